//! A weekly roster from a table: a row for each duty, or a row for each unit with a column for each weekday.

mod spelling;
#[cfg(test)]
mod tests;

use std::path::Path;

use jiff::civil::Time;

use self::spelling::{day_named, read_days, read_duties, read_time};
use super::count_of;
use super::table::{MAX_TITLE_ROWS, Row, Sheet};
use crate::files::{InputError, read_bytes};
use crate::kinds::scenario::{Day, Scenario, WeeklyDuty};

const MAX_ROWS: usize = 10_000;
const UNIT: [&str; 10] =
    ["unit", "id", "unitid", "vehicle", "van", "truck", "callsign", "fahrzeug", "einheit", "wagen"];
const DAYS: [&str; 8] = ["days", "day", "weekdays", "weekday", "tage", "tag", "wochentage", "wochentag"];
const FROM: [&str; 8] = ["from", "start", "starttime", "shiftstart", "begin", "von", "beginn", "ab"];
const UNTIL: [&str; 7] = ["until", "to", "end", "endtime", "shiftend", "bis", "ende"];

#[derive(Debug, PartialEq)]
pub struct ReadRoster {
    pub duties: Vec<WeeklyDuty>,
    /// What was assumed.
    pub notes: Vec<String>,
}

/// Each number is a column.
enum Hours {
    OneDuty { days: usize, from: usize, until: usize },
    ByWeekday(Vec<(Day, usize)>),
}

struct Reader<'a> {
    file: &'a str,
    header: &'a Row,
    unit: usize,
    hours: Hours,
}

impl ReadRoster {
    pub fn of_file(path: &Path, scenario: &Scenario) -> Result<Self, InputError> {
        Self::parse(&path.display().to_string(), &read_bytes(path)?, scenario)
    }

    /// One bad cell refuses it all, since a duty that is left out would go unnoticed.
    fn parse(file: &str, bytes: &[u8], scenario: &Scenario) -> Result<Self, InputError> {
        for sheet in Sheet::all_in(file, bytes, MAX_ROWS)? {
            let mut candidates = sheet.rows.iter().take(MAX_TITLE_ROWS);
            let Some(reader) = candidates.find_map(|header| Reader::under(header, file)) else { continue };
            if sheet.is_cut_off {
                return Err(InputError::new(file, format_args!("it is larger than the limit of {MAX_ROWS} rows")));
            }
            return reader.read(&sheet, scenario);
        }
        Err(InputError::new(
            file,
            "no row names a roster's columns: unit, days, from and until; or unit, and Mon to Sun",
        ))
    }
}

impl<'a> Reader<'a> {
    /// `None` unless the row is a roster's header.
    fn under(header: &'a Row, file: &'a str) -> Option<Self> {
        let letters = |cell: &String| cell.to_lowercase().replace(|sign: char| !sign.is_alphabetic(), "");
        let names: Vec<String> = header.cells.iter().map(letters).collect();
        let column = |known: &[&str]| known.iter().find_map(|word| names.iter().position(|name| name == word));
        let weekdays: Vec<(Day, usize)> =
            names.iter().enumerate().filter_map(|(column, name)| Some((day_named(name)?, column))).collect();
        let hours = match (column(&DAYS), column(&FROM), column(&UNTIL)) {
            (Some(days), Some(from), Some(until)) => Hours::OneDuty { days, from, until },
            (_, None, None) if !weekdays.is_empty() => Hours::ByWeekday(weekdays),
            _ => return None,
        };
        Some(Self { file, header, unit: column(&UNIT)?, hours })
    }

    fn read(&self, sheet: &Sheet, scenario: &Scenario) -> Result<ReadRoster, InputError> {
        let is_data = |row: &&Row| row.number > self.header.number && row.cells != self.header.cells;
        let rows: Vec<&Row> = sheet.rows.iter().filter(is_data).collect();
        let mut duties = Vec::new();
        for row in &rows {
            duties.extend(self.duties_in(row, scenario)?);
        }
        if duties.is_empty() {
            return Err(InputError::new(self.file, "it has no duties"));
        }
        if duties.len() > MAX_ROWS {
            return Err(InputError::new(self.file, format_args!("it has more than the limit of {MAX_ROWS} duties")));
        }
        let mut notes = sheet.notes.clone();
        let hidden = rows.iter().filter(|row| row.is_hidden).count();
        if hidden > 0 {
            notes.push(format!("it has {}, read like the others", count_of(hidden, "hidden row")));
        }
        let cells = self.header.cells.iter().enumerate();
        let unused: Vec<&str> = cells
            .filter(|(column, name)| !name.is_empty() && !self.uses(*column))
            .map(|(_, name)| name.as_str())
            .collect();
        if !unused.is_empty() {
            notes.push(format!("not used: {}", unused.join(", ")));
        }
        Ok(ReadRoster { duties, notes })
    }

    fn uses(&self, column: usize) -> bool {
        let has_hours = match &self.hours {
            Hours::OneDuty { days, from, until } => [*days, *from, *until].contains(&column),
            Hours::ByWeekday(weekdays) => weekdays.iter().any(|&(_, own)| own == column),
        };
        has_hours || column == self.unit
    }

    fn duties_in(&self, row: &Row, scenario: &Scenario) -> Result<Vec<WeeklyDuty>, InputError> {
        let known = |id: &str| scenario.units.iter().find(|unit| unit.id == id).map(|unit| unit.id.clone());
        let unit = self.cell(row, self.unit, "the id of a unit of this shift", known)?;
        if row.cells.iter().skip(self.header.cells.len()).any(|cell| !cell.is_empty()) {
            let cause = "it has more cells than the header; put quotes around a cell with a comma";
            return Err(InputError { place: Some(format!("row {}", row.number)), ..InputError::new(self.file, cause) });
        }
        let weekdays = match &self.hours {
            Hours::ByWeekday(weekdays) => weekdays,
            &Hours::OneDuty { days, from, until } => {
                let time = |column| self.cell(row, column, "a time of day, such as 07:30", read_time);
                let days = self.cell(row, days, "a list of days, such as Mon-Fri or Sat, Sun", read_days)?;
                return Ok(vec![WeeklyDuty { unit, days, from: time(from)?, until: time(until)? }]);
            }
        };
        let mut duties = Vec::new();
        for &(day, column) in weekdays {
            for hours in self.cell(row, column, "a day's hours, such as 07:00-15:30, or off", read_duties)? {
                add_day(&mut duties, &unit, day, hours);
            }
        }
        Ok(duties)
    }

    fn cell<T>(
        &self,
        row: &Row,
        column: usize,
        expected: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Result<T, InputError> {
        let text = row.cells.get(column).map_or("", String::as_str);
        read(text).ok_or_else(|| {
            let shown: String = text.chars().take(60).collect();
            InputError {
                place: Some(format!("row {}, column {}", row.number, self.header.cells[column])),
                ..InputError::new(self.file, format_args!("{shown:?} is not {expected}"))
            }
        })
    }
}

/// Days with the same hours become one line.
fn add_day(duties: &mut Vec<WeeklyDuty>, unit: &str, day: Day, [from, until]: [Time; 2]) {
    match duties.iter_mut().find(|duty| duty.from == from && duty.until == until) {
        Some(duty) if duty.days.contains(&day) => {}
        Some(duty) => duty.days.push(day),
        None => duties.push(WeeklyDuty { unit: unit.to_owned(), days: vec![day], from, until }),
    }
}
