//! Files in and out.

mod atomic;
mod json;
pub(crate) mod sheets;
mod tables;
mod text;
mod tours;

use std::path::{Path, PathBuf};

pub(crate) use atomic::{check_writable, write_atomically};
pub(crate) use json::{parse_json, to_json};
pub(crate) use tables::{Cell, to_csv};
pub(crate) use text::{decode, read_bytes};
pub(crate) use tours::{TourFormat, page};

use crate::roads::RoadMap;
use crate::roadside::{Case, Flaw, Scenario};
use crate::travel::Travel;

/// A file that cannot be used: which, where in it, and why.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {}{cause}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct InputError {
    pub file: String,
    /// A JSON path, a line and column, or both.
    pub place: Option<String>,
    pub cause: String,
}

impl InputError {
    pub(crate) fn new(file: &str, cause: impl ToString) -> Self {
        Self { file: file.to_owned(), place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(file: &str, flaw: Flaw) -> Self {
        Self { file: file.to_owned(), place: Some(flaw.path), cause: flaw.cause }
    }
}

/// `travel` replaces the scenario's own. Road maps are cached in the data `folder`.
pub(crate) fn parse_case(
    file: &str,
    bytes: &[u8],
    travel: Option<Travel>,
    folder: Option<&Path>,
) -> Result<Case, InputError> {
    if [".csv", ".tsv", ".xlsx"].iter().any(|ending| file.to_lowercase().ends_with(ending)) {
        return Err(InputError::new(
            file,
            "this is a table, not a scenario; File > Import spreadsheets or `tourdesk import` makes one of it",
        ));
    }
    let mut scenario: Scenario = parse_json(file, &decode(file, bytes)?)?;
    scenario.travel = travel.unwrap_or(scenario.travel);
    if let Travel::Roads(roads) = &mut scenario.travel {
        roads.file = Path::new(file).parent().unwrap_or(Path::new("")).join(&roads.file);
    }
    attach_roads(&mut scenario.travel, folder)
        .map_err(|error| InputError::at(file, Flaw::new("travel.file", error)))?;
    Case::of(&scenario).map_err(|flaw| InputError::at(file, flaw))
}

pub(crate) fn road_cache(folder: &Path) -> PathBuf {
    folder.join("roads")
}

/// Loads the road map that stored travel names, if it names one.
pub(crate) fn attach_roads(travel: &mut Travel, folder: Option<&Path>) -> Result<(), InputError> {
    let Travel::Roads(roads @ crate::travel::Roads { map: None, .. }) = travel else { return Ok(()) };
    let map = RoadMap::load(&roads.file, folder.map(road_cache).as_deref(), &|_| {})?;
    if roads.fingerprint.as_ref().is_some_and(|known| *known != map.fingerprint) {
        return Err(InputError::new(&roads.file.display().to_string(), "the road map has changed since it was used"));
    }
    *travel = Travel::roads(map, roads.traffic);
    Ok(())
}

pub(crate) fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, InputError> {
    let file = path.display().to_string();
    parse_json(&file, &decode(&file, &read_bytes(path)?)?)
}

/// The built-in demo.
pub(crate) fn demo() -> Case {
    parse_case("demo", include_bytes!("../../assets/demo.json"), None, None).expect("the demo is valid")
}
