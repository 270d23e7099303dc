//! The form for how a table of past calls is read. Most tables need none of its fields.

use std::path::Path;

use clap::ValueEnum;

use super::feed::list;
use crate::formats::sheets::{HistoryTable, ImportOptions};
use crate::kinds::form::{Field, FormError, Reader, Sheet};

pub fn sheet(path: &Path) -> Sheet {
    let fields = vec![
        Field::new("Time zone", "", "of times without an offset; empty for the office's"),
        Field::new("Dates", "", "day-first or month-first; empty for what the table shows"),
        Field::new("Columns", "", "release=Logged; lat=Y; lon=X\nEmpty to find them by their names"),
        Field::new("Skill separator", "", "comma or space; empty for what the table shows"),
        Field::new("Hidden rows", "", "read; empty to leave them out"),
    ];
    let name = path.file_name().unwrap_or_default();
    Sheet { title: format!("Import the past calls of {}", name.display()), fields }
}

pub fn read(reader: &Reader, path: &Path) -> Result<HistoryTable, FormError> {
    let known_zone = |name: &str| jiff::tz::TimeZone::get(name).ok().map(|_| Some(name.to_owned()));
    let options = ImportOptions {
        time_zone: reader.value("Time zone", None, "a name such as Europe/Berlin", known_zone)?,
        date_order: reader.value("Dates", None, "day-first or month-first", choice)?,
        skill_separator: reader.value("Skill separator", None, "comma or space", choice)?,
        reads_hidden_rows: reader
            .value("Hidden rows", false, "read, or nothing", |text| (text == "read").then_some(true))?,
        ..ImportOptions::default()
    };
    Ok(HistoryTable { path: path.to_owned(), columns: list(reader, "Columns", &[';'], str::parse)?, options })
}

fn choice<T: ValueEnum>(text: &str) -> Option<Option<T>> {
    T::from_str(text, true).ok().map(Some)
}
