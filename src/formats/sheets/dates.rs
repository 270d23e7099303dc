//! Dates and times as people and spreadsheets write them.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::model::Instant;

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar mär mrz mae", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"];
const FILLERS: &str = "t at um uhr h st nd rd th mon tue tues wed thu thur thurs fri sat sun mo di mi do fr sa so monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// 12/01/2026 is in January
    #[value(alias = "dmy")]
    DayFirst,
    /// 01/12/2026 is in January
    #[value(alias = "mdy")]
    MonthFirst,
}

/// A cell taken apart, before the open questions are settled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Written {
    /// Year, month and day; or, if `is_order_open`, the year and the other two as they were written.
    date: Option<[i32; 3]>,
    is_order_open: bool,
    /// Since midnight; it may be the whole day.
    seconds: Option<f64>,
    offset: Option<i32>,
}

impl Written {
    pub fn parse(text: &str) -> Result<Self, String> {
        let lower = text.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm").replace('−', "-");
        let parsed = match lower.replace(',', ".").parse::<f64>() {
            Ok(number) => Self::from_number(number),
            Err(_) => Self::from_words(&lower),
        };
        parsed.ok_or_else(|| format!("\"{text}\" is not a date and time; write it like 2026-01-12 08:30"))
    }

    /// A spreadsheet's day number, or seconds or milliseconds since 1970.
    fn from_number(number: f64) -> Option<Self> {
        let (days, offset) = match number {
            30_000.0..80_000.0 => (number - 25_569.0, None),
            5e8..4e9 => (number / 86_400.0, Some(0)),
            5e11..4e12 => (number / 86_400_000.0, Some(0)),
            _ => return None,
        };
        let date =
            Date::constant(1970, 1, 1).checked_add(jiff::Span::new().try_days(days.floor() as i64).ok()?).ok()?;
        let seconds = Some((86_400.0 * days.fract()).round()).filter(|&seconds| seconds > 0.0 || offset.is_some());
        Some(Self {
            date: Some([date.year().into(), date.month().into(), date.day().into()]),
            is_order_open: false,
            seconds: seconds.or(Some(0.0)),
            offset,
        })
    }

    fn from_words(text: &str) -> Option<Self> {
        if let Ok(instant) = text.to_uppercase().parse::<Instant>() {
            return Self::from_number(instant.since(Instant::EPOCH) as f64);
        }
        let mut written = Self::default();
        let date_part = match text.find(':') {
            None => text.to_owned(),
            Some(colon) => {
                let start = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len();
                let end = colon
                    + text[colon..]
                        .find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter))
                        .unwrap_or(text.len() - colon);
                let rest = written.read_time(text[start..end].trim_end_matches([',', '.']), text[end..].trim())?;
                format!("{} {rest}", &text[..start])
            }
        };
        written.read_date(&date_part)?;
        (written.date.is_some() || written.seconds.is_some()).then_some(written)
    }

    /// Reads the clock, and the AM, PM or offset after it. Returns what follows those.
    fn read_time<'a>(&mut self, clock: &str, mut rest: &'a str) -> Option<&'a str> {
        let parts: Vec<f64> =
            clock.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
        let (mut hour, minute, second) = (parts[0], *parts.get(1)?, parts.get(2).copied().unwrap_or(0.0));
        for (suffix, noon) in [("am", 0.0), ("pm", 12.0)] {
            if let Some(after) = rest.strip_prefix(suffix) {
                (hour, rest) = ((1.0..=12.0).contains(&hour).then_some(hour % 12.0 + noon)?, after.trim_start());
            }
        }
        let seconds = 3600.0 * hour + 60.0 * minute + second;
        self.seconds =
            Some((parts.len() <= 3 && minute < 60.0 && second < 60.0 && seconds <= 86_400.0).then_some(seconds)?);
        if let Some(after) = ["utc", "gmt", "z"].into_iter().find_map(|zone| rest.strip_prefix(zone)) {
            (self.offset, rest) = (Some(0), after.trim_start());
        }
        if rest.starts_with(['+', '-']) {
            let digits = rest[1..].replace(':', "");
            let (hours, minutes) =
                digits.split_at_checked(if digits.len() > 2 { digits.len() - 2 } else { digits.len() })?;
            let size = 3600 * i32::from(hours.parse::<u8>().ok()?)
                + 60 * i32::from(if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? });
            (self.offset, rest) = (Some(if rest.starts_with('-') { -size } else { size }), "");
        }
        Some(rest)
    }

    fn read_date(&mut self, text: &str) -> Option<()> {
        let mut month = None;
        for word in text
            .split(|letter: char| !letter.is_alphabetic())
            .filter(|word| !word.is_empty() && !FILLERS.split(' ').any(|filler| filler == *word))
        {
            month = Some(
                MONTHS
                    .iter()
                    .position(|names| names.split(' ').any(|name| word.starts_with(name)))
                    .filter(|_| month.is_none())? as i32
                    + 1,
            );
        }
        let runs: Vec<&str> =
            text.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
        let numbers: Vec<i32> = runs.iter().map(|run| run.parse().ok()).collect::<Option<_>>()?;
        let year = |year: i32| if year < 100 { 2000 + year } else { year };
        let is_year_first = runs.first().is_some_and(|run| run.len() == 4);
        self.date = match (&numbers[..], month) {
            ([], None) => None,
            (&[first, day], Some(month)) if is_year_first => Some([first, month, day]),
            (&[day, last], Some(month)) => Some([year(last), month, day]),
            (&[first, month, day], None) if is_year_first => Some([first, month, day]),
            // Dots are written only where the day comes first.
            (&[day, month, last], None) if text.contains('.') => Some([year(last), month, day]),
            (&[first, second, last], None) if runs[2].len() == 4 || text.contains('/') => {
                self.is_order_open = true;
                Some([year(last), first, second])
            }
            _ => return None,
        };
        Some(())
    }

    /// The order that this date can only be in.
    pub fn evidence(&self) -> Option<DateOrder> {
        match self.date.filter(|_| self.is_order_open)? {
            [_, 13..=31, _] => Some(DateOrder::DayFirst),
            [_, _, 13..=31] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub fn has_offset(&self) -> bool {
        self.offset.is_some()
    }

    pub fn has_date(&self) -> bool {
        self.date.is_some()
    }

    pub fn date(&self, order: Option<DateOrder>) -> Result<Option<Date>, String> {
        let Some([year, first, second]) = self.date else { return Ok(None) };
        let (month, day) = match (self.is_order_open && first != second, order) {
            (false, _) | (true, Some(DateOrder::MonthFirst)) => (first, second),
            (true, Some(DateOrder::DayFirst)) => (second, first),
            (true, None) => return Err("is ambiguous: the day or the month could come first. Say which with --date-order day-first or month-first, or write it like 2026-01-12".to_owned()),
        };
        let date = || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok();
        date().map(Some).ok_or_else(|| format!("has no day {day} in month {month}; all dates must have the same order"))
    }

    /// The error completes a sentence that starts with the cell's text.
    pub fn on(&self, date: Date, zone: &TimeZone) -> Result<Instant, String> {
        let seconds = self.seconds.ok_or("has no time of day; write it like 2026-01-12 08:30")?;
        let out_of_range = |_| "is out of range".to_owned();
        let civil = DateTime::from_parts(date, Time::midnight())
            .checked_add(jiff::SignedDuration::from_secs(crate::model::whole_seconds(seconds)))
            .map_err(out_of_range)?;
        let offset = match (self.offset, zone.to_ambiguous_timestamp(civil).offset()) {
            (Some(seconds), _) => Offset::from_seconds(seconds).map_err(out_of_range)?,
            (None, AmbiguousOffset::Unambiguous { offset }) => offset,
            (None, AmbiguousOffset::Fold { before, after }) => {
                return Err(format!(
                    "is ambiguous: that hour comes twice at the clock change. Add the offset, {before} for the first time or {after} for the second"
                ));
            }
            (None, AmbiguousOffset::Gap { .. }) => {
                return Err(
                    "does not exist: the clock change skips that hour. Correct it, or add its offset".to_owned()
                );
            }
        };
        Ok(Instant::in_zone(offset.to_timestamp(civil).map_err(out_of_range)?, zone))
    }
}
