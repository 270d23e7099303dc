//! The notes on one table: how its columns were read, and what was assumed for which rows.

use jiff::civil::Date;

use super::columns::Field;
use super::dates::DateOrder;
use super::error::count_of;
use super::names::Header;
use super::options::ImportOptions;
use super::table::Table;
use super::times::SHIFT_HOURS;
use crate::model::{Instant, Minutes};

/// So many rows are named in a note.
const MAX_NAMED: usize = 6;
/// So many guesses of one table get a note each.
const MAX_GUESSES: usize = 12;

/// What a row did not say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assumption {
    Id { letter: char },
    CallIsNow,
    Deadline { minutes: i64 },
    Service(Minutes),
    Priority(f64),
    ShiftStartsNow,
    ShiftLength,
    Response(Minutes),
    Day(Field, Date),
    ClockChange(Field, Instant),
}

impl Assumption {
    fn is_a_guess(self) -> bool {
        matches!(self, Self::Day(..) | Self::ClockChange(..))
    }

    fn describe(self, table: &Table) -> String {
        match self {
            Self::Id { letter } => format!("no id, so they are numbered {letter}1, {letter}2 and so on by position"),
            Self::CallIsNow => "no time of call, so it is `now`".to_owned(),
            Self::Deadline { minutes } => format!("no deadline, so it is {minutes} minutes after the call"),
            Self::Service(minutes) => format!("no service time, so it is {} minutes", minutes.0),
            Self::Priority(weight) => format!("no priority, so its weight is {weight}"),
            Self::ShiftStartsNow => "no shift start, so it is `now`".to_owned(),
            Self::ShiftLength => format!("no shift end, so it is {SHIFT_HOURS} hours after the start"),
            Self::Response(minutes) => format!("no response time, so it is {} minutes", minutes.0),
            Self::Day(field, day) => {
                format!("\"{}\" has a clock time without a date, which was put on {day}", table.header(field))
            }
            Self::ClockChange(field, instant) => format!(
                "\"{}\" is in the hour that the clock change repeats or skips, and was read as {instant}",
                table.header(field)
            ),
        }
    }
}

/// The assumptions made in one table, each with the numbers of its rows.
#[derive(Default)]
pub struct Assumptions(Vec<(Assumption, Vec<u64>)>);

impl Assumptions {
    pub fn add(&mut self, assumed: &[Assumption], row: u64) {
        for &assumption in assumed {
            match self.0.iter_mut().rfind(|(known, _)| *known == assumption) {
                Some((_, rows)) => rows.push(row),
                None => self.0.push((assumption, vec![row])),
            }
        }
    }

    pub fn notes(&self, table: &Table) -> Vec<String> {
        let mut notes = Vec::new();
        let mut guesses = 0;
        for (assumption, rows) in &self.0 {
            if !assumption.is_a_guess() {
                notes.push(format!("{} ({})", assumption.describe(table), count_of(rows.len(), "row")));
                continue;
            }
            guesses += 1;
            if guesses <= MAX_GUESSES {
                notes.push(format!("{} ({})", assumption.describe(table), name_rows(rows)));
            }
        }
        if guesses > MAX_GUESSES {
            notes.push("further clock times without a date were put on their days in the same way".to_owned());
        }
        notes
    }
}

/// "row 2", or "rows 2, 3, 5".
pub fn name_rows(rows: &[u64]) -> String {
    let named: Vec<String> = rows.iter().take(MAX_NAMED).map(u64::to_string).collect();
    match rows.len() {
        1 => format!("row {}", named[0]),
        count if count <= MAX_NAMED => format!("rows {}", named.join(", ")),
        count => format!("rows {} and {} more", named.join(", "), count - MAX_NAMED),
    }
}

/// How every column is read, and which are not.
pub fn on_columns(table: &Table) -> Vec<String> {
    let mut read = Vec::new();
    let mut unused = Vec::new();
    for column in table.filled_columns() {
        let name = table.column_name(column);
        match (table.fields[column], table.misfits[column]) {
            (Some(field), _) if Header::new(&name).is_utc => {
                read.push(format!("\"{name}\" as {} in UTC", field.name()))
            }
            (Some(field), _) => read.push(format!("\"{name}\" as {}", field.name())),
            (None, Some(field)) => unused.push(format!("{name} ({})", why_unfit(field))),
            (None, None) => unused.push(name),
        }
    }
    let mut notes = vec![format!("columns read: {}", read.join(", "))];
    if !unused.is_empty() {
        notes.push(format!("unused columns: {}; --column FIELD=HEADER reads one", unused.join(", ")));
    }
    notes
}

/// Why a column that is named like the field is not read as it.
pub fn why_unfit(field: Field) -> String {
    match field {
        Field::Id => "not an id, since its values repeat".to_owned(),
        Field::Lat | Field::Lon | Field::Position => "it holds no degrees".to_owned(),
        Field::Release | Field::Deadline | Field::ShiftStart | Field::ShiftEnd | Field::AvailableFrom => {
            "it holds no times of day".to_owned()
        }
        _ => format!("its values do not suit {}", field.name()),
    }
}

/// `shown` is the order that some of the dates can only be read in.
pub fn on_date_order(shown: Option<DateOrder>, options: &ImportOptions) -> Option<String> {
    let order = shown.filter(|_| options.date_order.is_none())?;
    let first = if order == DateOrder::DayFirst { "day" } else { "month" };
    Some(format!("dates were read with the {first} first, since some can only be read so"))
}

pub fn on_hidden_rows(table: &Table, options: &ImportOptions) -> Option<String> {
    let hidden: Vec<u64> = table.rows.iter().filter(|row| row.is_hidden).map(|row| row.number).collect();
    if hidden.is_empty() {
        return None;
    }
    let rows = name_rows(&hidden);
    Some(if options.reads_hidden_rows {
        format!("rows that are hidden or filtered out were read too ({rows})")
    } else {
        format!("rows that are hidden or filtered out were left out ({rows}); --hidden-rows reads them too")
    })
}
