//! Which column is read as which field: as the user chose, or else by its name and by what it holds.

use std::str::FromStr;

use rustc_hash::FxHashSet;

use super::columns::{Content, Field};
use super::dates::Written;
use super::error::CellError;
use super::names::{Header, Naming};
use super::places::{self, Axis};
use super::priority::Priority;
use super::table::{Table, is_blank};
use super::{cells, numbers};

/// So many cells show what a column holds.
const SAMPLE_SIZE: usize = 50;
/// A column that mentions one of these is not where the call or the unit is.
const OTHER_PLACES: &str = "home base depot heimat dest dropoff ziel";

/// One `--column [TABLE.]FIELD=HEADER`.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ColumnChoice {
    /// By default, every table that has the field and the header.
    content: Option<Content>,
    field: Field,
    /// Empty if no column is to be read as the field.
    header: String,
}

#[derive(Debug, thiserror::Error)]
pub enum ChoiceError {
    #[error("write the field and the column's header like release=\"Created Date\"")]
    NoEqualsSign,
    #[error("\"{0}\" is not a table; the tables are calls, units and contractors")]
    UnknownTable(String),
    #[error("\"{name}\" is not a field; the fields are {}", known.join(", "))]
    UnknownField { name: String, known: Vec<&'static str> },
    #[error("--column {}: there is no column \"{header}\" among {headers}", field.name())]
    UnknownHeader { field: Field, header: String, headers: String },
    #[error("--column {}: none of the given tables has that field", .0.name())]
    NoTable(Field),
}

impl FromStr for ColumnChoice {
    type Err = ChoiceError;

    fn from_str(text: &str) -> Result<Self, ChoiceError> {
        let (target, header) = text.split_once('=').ok_or(ChoiceError::NoEqualsSign)?;
        let target = target.trim().to_lowercase();
        let (content, name) = match target.split_once('.') {
            Some((table, name)) => (Some(content_named(table)?), name),
            None => (None, target.as_str()),
        };
        let mut known = Vec::new();
        for table in Content::ALL.into_iter().filter(|&table| content.is_none_or(|only| only == table)) {
            for &field in table.fields() {
                if field.name() == name {
                    return Ok(Self { content, field, header: header.trim().to_owned() });
                }
                if !known.contains(&field.name()) {
                    known.push(field.name());
                }
            }
        }
        Err(ChoiceError::UnknownField { name: name.to_owned(), known })
    }
}

fn content_named(name: &str) -> Result<Content, ChoiceError> {
    let content = Content::ALL.into_iter().find(|content| content.name() == name || content.key() == name);
    content.ok_or_else(|| ChoiceError::UnknownTable(name.to_owned()))
}

impl ColumnChoice {
    fn applies_to(&self, content: Content) -> bool {
        self.content.is_none_or(|only| only == content) && content.fields().contains(&self.field)
    }

    fn column_in(&self, headers: &[String]) -> Option<usize> {
        let wanted = self.header.to_lowercase();
        headers.iter().position(|header| !header.is_empty() && header.to_lowercase() == wanted)
    }
}

/// Refuses a choice that had no effect on any of the tables.
pub fn check_choices(choices: &[ColumnChoice], tables: &[&Table]) -> Result<(), ChoiceError> {
    for choice in choices {
        let concerned: Vec<&Table> = tables.iter().copied().filter(|table| choice.applies_to(table.content)).collect();
        if concerned.is_empty() {
            return Err(ChoiceError::NoTable(choice.field));
        }
        if choice.header.is_empty() || concerned.iter().any(|table| choice.column_in(&table.headers).is_some()) {
            continue;
        }
        let lists: Vec<String> =
            concerned.iter().map(|table| format!("{} in {}", table.header_list(), table.file)).collect();
        let header = choice.header.clone();
        return Err(ChoiceError::UnknownHeader { field: choice.field, header, headers: lists.join(", or ") });
    }
    Ok(())
}

/// How many fields the cells would name, if they were the header.
pub fn count_named_fields(cells: &[String], content: Content, choices: &[ColumnChoice]) -> usize {
    let headers: Vec<Header> = cells.iter().filter(|cell| !cell.is_empty()).map(|cell| Header::new(cell)).collect();
    let is_named = |field: Field| {
        choices.iter().any(|choice| choice.field == field && choice.column_in(cells).is_some())
            || headers.iter().any(|header| Naming::of(header, field, content).is_some())
    };
    // A line that was not split, or a title, is one cell however many names it mentions.
    content.fields().iter().filter(|&&field| is_named(field)).count().min(headers.len())
}

/// Fills in the table's `fields` and `misfits`.
pub fn map_columns(table: &mut Table, choices: &[ColumnChoice]) {
    let content = table.content;
    let mut chosen = Vec::new();
    for choice in choices.iter().filter(|choice| choice.applies_to(content)) {
        if let Some(column) = choice.column_in(&table.headers) {
            table.read_column_as(column, Some(choice.field));
        } else if !choice.header.is_empty() {
            continue;
        }
        chosen.push(choice.field);
    }
    for &field in content.fields() {
        if !chosen.contains(&field) && is_wanted(table, field) {
            recognise(table, field);
        }
    }
}

/// Some fields only stand in for others, or complete them.
fn is_wanted(table: &Table, field: Field) -> bool {
    match field {
        Field::Lat | Field::Lon => !table.has(Field::Position),
        Field::Position => !table.has(Field::Lat) && !table.has(Field::Lon),
        Field::Date => table.content == Content::Units || table.has(Field::Release),
        Field::EndDate => table.has(Field::Deadline) || table.has(Field::ShiftEnd),
        _ => true,
    }
}

/// How well a column's cells suit a field. The best comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Good,
    /// Dates at 00:00, as databases write those whose time is in another column.
    OnlyMidnights,
    Empty,
    Bad,
}

/// Gives the field to the best of the free columns that are named like it.
fn recognise(table: &mut Table, field: Field) {
    let mut candidates = Vec::new();
    for column in 0..table.headers.len() {
        let header = Header::new(&table.headers[column]);
        let is_elsewhere = matches!(field, Field::Lat | Field::Lon) && header.mentions(OTHER_PLACES);
        if table.fields[column].is_some() || is_elsewhere {
            continue;
        }
        let Some(naming) = Naming::of(&header, field, table.content) else { continue };
        let fit = if naming.is_canonical() { Fit::Good } else { fit(table, column, field) };
        if naming.is_sure || fit < Fit::Empty {
            candidates.push((fit, naming, column));
        } else if fit == Fit::Bad {
            table.misfits[column].get_or_insert(field);
        }
    }
    let Some(&(.., best)) = candidates.iter().min() else { return };
    // A second column of the same name gets the field too, so that the import asks which is meant.
    for (.., column) in candidates {
        if table.headers[column].eq_ignore_ascii_case(&table.headers[best]) {
            table.fields[column] = Some(field);
            table.misfits[column] = None;
        }
    }
}

fn fit(table: &Table, column: usize, field: Field) -> Fit {
    let cells = table.rows.iter().filter_map(|row| row.cells.get(column)).filter(|cell| !is_blank(cell, field));
    if field == Field::Id {
        let mut seen = FxHashSet::default();
        for cell in cells {
            if !seen.insert(cell) {
                return Fit::Bad;
            }
        }
        return if seen.is_empty() { Fit::Empty } else { Fit::Good };
    }
    let sample: Vec<&String> = cells.take(SAMPLE_SIZE).collect();
    if sample.is_empty() {
        return Fit::Empty;
    }
    let suitable = sample.iter().filter(|cell| suits(cell, field)).count();
    if 2 * suitable < sample.len() {
        return Fit::Bad;
    }
    let is_midnight = |cell: &&String| Written::parse(cell).is_ok_and(|time| time.is_dated_midnight());
    let is_named_date = Header::new(&table.headers[column]).mentions("date datum");
    if field != Field::Date && is_named_date && sample.iter().all(is_midnight) { Fit::OnlyMidnights } else { Fit::Good }
}

fn suits(cell: &str, field: Field) -> bool {
    let is_on = |axis: Axis| places::degrees(cell, axis).is_ok_and(|degrees| degrees.abs() <= axis.limit());
    match field {
        Field::Id | Field::Label | Field::Skills => true,
        Field::Problem | Field::Caller | Field::Phone | Field::Vehicle | Field::Plate | Field::Notes => true,
        Field::Lat | Field::HomeLat | Field::DestinationLat => is_on(Axis::Latitude),
        Field::Lon | Field::HomeLon | Field::DestinationLon => is_on(Axis::Longitude),
        Field::Position => places::position(cell).is_ok(),
        Field::Heading => places::heading(cell).is_ok(),
        Field::Date | Field::EndDate => Written::parse(cell).is_ok_and(|time| time.has_date()),
        // A mistyped time is still meant as one, and is better refused than passed over.
        Field::Release
        | Field::Deadline
        | Field::ShiftStart
        | Field::ShiftEnd
        | Field::AvailableFrom
        | Field::AvailableUntil
        | Field::BreakEarliest
        | Field::BreakLatest => Written::parse(cell).map_or(cell.contains(':'), |time| time.has_clock()),
        Field::Service | Field::MaxOvertime | Field::Response | Field::Unload | Field::BreakLength => {
            !matches!(numbers::minutes(cell, Some('.')), Err(CellError::NotMinutes))
        }
        Field::MaxJobs => cells::count(cell).is_ok(),
        Field::Priority => Priority::parse(cell, Some('.')).is_ok(),
        Field::BookedAhead => cells::yes_or_no(cell).is_ok(),
        Field::TravelFactor | Field::Fee => numbers::number(cell, Some('.')).is_ok(),
    }
}
