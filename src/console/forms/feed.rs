//! The form for what a GTFS zip does not say.

use std::fmt::Display;
use std::path::Path;

use crate::formats::{FeedOptions, RouteFilter, parse_depot};
use crate::kinds::form::{Field, FormError, Reader, Sheet};
use crate::model::Minutes;

/// `None` for a file that is no zip.
pub fn sheet(path: &Path) -> Option<Sheet> {
    if !path.extension()?.eq_ignore_ascii_case("zip") {
        return None;
    }
    let fields = vec![
        Field::new("Date", "", "2026-01-12; empty for the busiest day"),
        Field::new("Layover", 0, "the least minutes between two trips"),
        Field::new("Depots", "", "North=42.29,-83.71,40; Pier=…,2,ferry\nEmpty for where most trips start"),
        Field::new("Modes", "", "bus, tram; empty for all"),
        Field::new("Agencies", "", "ids or names; empty for all"),
        Field::new("Routes", "", "ids or names; empty for all"),
    ];
    Some(Sheet { title: format!("Open {}", path.file_name()?.display()), fields })
}

pub fn read(reader: &Reader) -> Result<FeedOptions, FormError> {
    let date = reader.value("Date", None, "a date such as 2026-01-12", |text| text.parse().ok().map(Some))?;
    let layover = reader.optional_minutes("Layover", Some(Minutes(0.0)))?;
    let depots = list(reader, "Depots", &[';'], parse_depot)?;
    let filter = RouteFilter {
        modes: list(reader, "Modes", &[';', ','], str::parse)?,
        agencies: list(reader, "Agencies", &[';'], str::parse)?,
        routes: list(reader, "Routes", &[';'], str::parse)?,
    };
    Ok(FeedOptions { date, layover, depots, filter })
}

pub fn list<T, E: Display>(
    reader: &Reader,
    field: &str,
    separators: &[char],
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Vec<T>, FormError> {
    let items = reader.text(field).split(separators).map(str::trim).filter(|text| !text.is_empty());
    let invalid = |cause| FormError::Invalid { field: field.to_owned(), cause: format!("{cause}.") };
    items.map(|text| parse(text).map_err(invalid)).collect()
}
