//! Files in and out.

mod benchmarks;
mod debrief;
pub(crate) mod drill;
mod ended_jobs;
mod foreign;
mod freight;
mod gtfs;
mod json;
mod roads;
pub(crate) mod sheets;
mod tables;
mod timetable;
mod tours;

use std::path::Path;

pub(crate) use benchmarks::to_inp;
pub(crate) use debrief::debrief_page;
pub(crate) use ended_jobs::{TableFormat, ended_jobs_table};
#[cfg(all(test, feature = "console"))]
pub(crate) use gtfs::tests::TestFeed;
pub(crate) use gtfs::{FeedOptions, FeedSearch, Mode, RouteFilter, is_feed, parse_depot};
pub(crate) use json::{parse_json, to_json};
pub(crate) use roads::{MapLoader, RoadChoice};
pub(crate) use tables::{Cell, to_csv};
pub(crate) use tours::{TourFormat, page};

pub(crate) use crate::files::{InputError, check_writable, decode, read_bytes, write_atomically};
use crate::kinds::case::Case;
use crate::kinds::scenario::Kind;
use crate::kinds::scenario::{Flaw, Scenario};
use crate::travel::Travel;

/// What is given beside a scenario's file.
#[derive(Default)]
pub(crate) struct Reading<'a> {
    /// They replace the scenario's own travel.
    pub roads: Option<RoadChoice>,
    pub maps: MapLoader<'a>,
    pub feed: FeedOptions,
}

pub(crate) fn is_table(path: &Path) -> bool {
    path.extension().is_some_and(|ending| {
        ["csv", "tsv", "xlsx", "xls", "ods"].iter().any(|table| ending.eq_ignore_ascii_case(table))
    })
}

/// Every format is known by its content.
fn parse_scenario(file: &str, bytes: &[u8], feed: &FeedOptions) -> Result<Scenario, InputError> {
    if is_table(Path::new(file)) {
        return Err(InputError::new(
            file,
            "this is a table, not a scenario; File > Import spreadsheets or `tourdesk import` makes one of it",
        ));
    }
    if is_feed(bytes) {
        return gtfs::parse(file, bytes, feed);
    }
    if *feed != FeedOptions::default() {
        return Err(InputError::new(
            file,
            "a date, a layover, depots and filters are for a GTFS zip, and this is none",
        ));
    }
    if let Some(refusal) = foreign::refuse_binary(file, bytes) {
        return Err(refusal);
    }
    let text = decode(file, bytes)?;
    let scenario = match benchmarks::parse(file, &text) {
        Some(scenario) => scenario,
        None => parse_own_json(file, &text).map_err(|error| foreign::refuse_unknown(file, &text).unwrap_or(error)),
    };
    scenario.map_err(|error| foreign::refuse_known(file, &text).unwrap_or(error))
}

fn parse_own_json(file: &str, text: &str) -> Result<Scenario, InputError> {
    #[derive(serde::Deserialize)]
    #[serde(expecting = "a scenario object")]
    struct Kinded {
        kind: Kind,
    }

    // Looking for the kind costs a pass over the text, which a large roadside matrix is spared.
    let may_be_other = text.contains("\"freight\"") || text.contains("\"timetable\"");
    match if may_be_other { parse_json::<Kinded>(file, text)?.kind } else { Kind::Roadside } {
        Kind::Roadside => parse_json(file, text),
        Kind::Freight => {
            parse_json::<freight::File>(file, text)?.into_scenario().map_err(|flaw| InputError::at(file, flaw))
        }
        Kind::Timetable => parse_json::<timetable::File>(file, text)?
            .into_scenario(Path::new(file))
            .map_err(|flaw| InputError::at(file, flaw)),
    }
}

/// The scenario as a file of its kind.
pub(crate) fn scenario_to_json(scenario: &Scenario) -> String {
    match scenario.kind {
        Kind::Roadside => to_json(scenario),
        Kind::Freight => to_json(&freight::File::of(scenario)),
        Kind::Timetable => to_json(&timetable::File::of(scenario)),
    }
}

pub(crate) fn parse_case(file: &str, bytes: &[u8], reading: Reading) -> Result<Case, InputError> {
    let Reading { roads, maps, feed } = reading;
    let mut scenario = parse_scenario(file, bytes, &feed)?;
    let usual_profile = scenario.kind.road_profile();
    if let Some(choice) = &roads {
        if scenario.is_on_plane() {
            return Err(InputError::new(file, "it has no geography, so a road map does not apply"));
        }
        scenario.travel = maps.load(choice, usual_profile)?;
    } else if let Travel::Roads(named) = &mut scenario.travel {
        named.file = Path::new(file).parent().unwrap_or(Path::new("")).join(&named.file);
        maps.attach(&mut scenario.travel, usual_profile)
            .map_err(|error| InputError::at(file, Flaw::new("travel.file", error)))?;
    }
    Case::of(&scenario).map_err(|flaw| InputError::at(file, flaw))
}

pub(crate) fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, InputError> {
    let file = path.display().to_string();
    parse_json(&file, &decode(&file, &read_bytes(path)?)?)
}

/// The built-in demo of each kind.
pub(crate) fn demo(kind: Kind) -> Case {
    let scenario = match kind {
        Kind::Roadside => parse_scenario("demo", include_bytes!("../../assets/demo.json"), &FeedOptions::default())
            .expect("the demo is a scenario"),
        Kind::Freight => crate::kinds::freight::generate(crate::kinds::freight::Class::Benelux, 3, Some(26), Some(12)),
        Kind::Timetable => crate::kinds::timetable::regional_buses(),
    };
    Case::of(&scenario).expect("the demos are valid")
}
