//! Dates and times as people and spreadsheets write them.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::error::CellError;
use crate::model::{Instant, Seconds, whole_seconds};

const DAY: f64 = 86_400.0;
/// A roster may count on past midnight, so that 30:00 is the next morning.
const MAX_CLOCK: f64 = 3.0 * DAY;
/// A spreadsheet's number for 1970-01-01.
const UNIX_EPOCH_DAY: f64 = 25_569.0;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar mär mrz mae", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"];
const FILLERS: &str = "t at um uhr h st nd rd th mon tue tues wed thu thur thurs fri sat sun mo di mi do fr sa so \
    monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum DateOrder {
    /// 12/01/2026 is in January
    #[value(alias = "dmy")]
    DayFirst,
    /// 01/12/2026 is in January
    #[value(alias = "mdy")]
    MonthFirst,
}

#[derive(Clone, Copy, Debug)]
enum WrittenDate {
    Plain {
        year: i32,
        month: i32,
        day: i32,
    },
    /// Either of the two could be the day.
    Unordered {
        year: i32,
        first: i32,
        second: i32,
    },
}

/// A time of day.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Since midnight; it may be more than a day.
    pub seconds: Seconds,
    offset: Option<Offset>,
}

/// When the clocks of a zone show a time on a day.
pub enum Showing {
    Once(Instant),
    /// They go back, and repeat it.
    Twice(Instant, Instant),
    /// They go forward, and skip it. This is when they would have shown it.
    Never(Instant),
}

impl Clock {
    pub fn showing(self, day: Date, zone: &TimeZone) -> Result<Showing, CellError> {
        let civil = DateTime::from_parts(day, Time::midnight())
            .checked_add(jiff::SignedDuration::from_secs(self.seconds))
            .map_err(|_| CellError::OutOfRange)?;
        let at = |offset: Offset| match offset.to_timestamp(civil) {
            Ok(timestamp) => Ok(Instant::in_zone(timestamp, zone)),
            Err(_) => Err(CellError::OutOfRange),
        };
        if let Some(offset) = self.offset {
            return at(offset).map(Showing::Once);
        }
        Ok(match zone.to_ambiguous_timestamp(civil).offset() {
            AmbiguousOffset::Unambiguous { offset } => Showing::Once(at(offset)?),
            AmbiguousOffset::Fold { before, after } => Showing::Twice(at(before)?, at(after)?),
            AmbiguousOffset::Gap { before, .. } => Showing::Never(at(before)?),
        })
    }

    /// Refuses an hour that a clock change repeats or skips.
    pub fn on(self, day: Date, zone: &TimeZone) -> Result<Instant, CellError> {
        let offset = |instant: Instant| instant.fixed_zone().to_offset(jiff::Timestamp::UNIX_EPOCH);
        match self.showing(day, zone)? {
            Showing::Once(instant) => Ok(instant),
            Showing::Twice(first, second) => {
                Err(CellError::RepeatedHour { first: offset(first), second: offset(second) })
            }
            Showing::Never(_) => Err(CellError::SkippedHour),
        }
    }

    /// In UTC, unless it has an offset of its own.
    pub fn or_utc(self) -> Self {
        Self { offset: self.offset.or(Some(Offset::UTC)), ..self }
    }
}

/// A cell taken apart, before the open questions are settled.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    date: Option<WrittenDate>,
    clock: Option<Clock>,
}

impl Written {
    pub fn parse(text: &str) -> Result<Self, CellError> {
        let lower = text.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm").replace('−', "-");
        let parsed = match lower.replace(',', ".").parse::<f64>() {
            Ok(number) => Self::from_number(number),
            Err(_) => Self::from_words(&with_minutes(lower)),
        };
        parsed.ok_or(CellError::NotATime)
    }

    /// A spreadsheet's day number, or seconds or milliseconds since 1970.
    fn from_number(number: f64) -> Option<Self> {
        let (days, offset) = match number {
            30_000.0..80_000.0 => (number - UNIX_EPOCH_DAY, None),
            5e8..4e9 => (number / DAY, Some(Offset::UTC)),
            5e11..4e12 => (number / (1000.0 * DAY), Some(Offset::UTC)),
            _ => return None,
        };
        let since_epoch = jiff::Span::new().try_days(days.floor() as i64).ok()?;
        let date = Date::constant(1970, 1, 1).checked_add(since_epoch).ok()?;
        let date = WrittenDate::Plain { year: date.year().into(), month: date.month().into(), day: date.day().into() };
        let is_bare_date = days.fract() == 0.0 && offset.is_none();
        let clock = Clock { seconds: whole_seconds(DAY * days.fract()), offset };
        Some(Self { date: Some(date), clock: (!is_bare_date).then_some(clock) })
    }

    fn from_words(text: &str) -> Option<Self> {
        if let Ok(instant) = text.to_uppercase().parse::<Instant>() {
            return Self::from_number(instant.unix() as f64);
        }
        let Some(colon) = text.find(':') else {
            return Some(Self { date: Some(read_date(text).ok()??), clock: None });
        };
        let before = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
        let (clock, after) = read_clock(&text[before.len()..])?;
        let date = read_date(&format!("{before} {after}")).ok()?;
        Some(Self { date, clock: Some(clock) })
    }

    /// The order that this date can only be in.
    pub fn evidence(&self) -> Option<DateOrder> {
        match self.date? {
            WrittenDate::Unordered { first: 13..=31, .. } => Some(DateOrder::DayFirst),
            WrittenDate::Unordered { second: 13..=31, .. } => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub fn needs_zone(&self) -> bool {
        self.clock.is_some_and(|clock| clock.offset.is_none())
    }

    pub fn has_date(&self) -> bool {
        self.date.is_some()
    }

    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    pub fn is_dated_midnight(&self) -> bool {
        self.has_date() && self.clock.is_some_and(|clock| clock.seconds == 0)
    }

    pub fn clock(&self) -> Result<Clock, CellError> {
        self.clock.ok_or(CellError::NoClock)
    }

    pub fn date(&self, order: Option<DateOrder>) -> Result<Option<Date>, CellError> {
        let (year, month, day) = match self.date {
            None => return Ok(None),
            Some(WrittenDate::Plain { year, month, day }) => (year, month, day),
            Some(WrittenDate::Unordered { year, first, second }) => match order {
                Some(DateOrder::DayFirst) => (year, second, first),
                Some(DateOrder::MonthFirst) => (year, first, second),
                None if first == second => (year, first, second),
                None => return Err(CellError::AmbiguousDate),
            },
        };
        let date = || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok();
        date().map(Some).ok_or(CellError::NoSuchDay { day, month })
    }
}

/// Turns `10 pm` into `10:00 pm`, and `22 Uhr` likewise.
fn with_minutes(text: String) -> String {
    let word = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let hour = &text[..text.len() - word.len()];
    if ["am", "pm", "uhr"].contains(&word.trim()) { format!("{hour}:00{word}") } else { text }
}

/// Reads the clock that the text starts with, and an AM, PM or offset after it. Also returns what follows those.
fn read_clock(text: &str) -> Option<(Clock, &str)> {
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit() || ":.,".contains(letter));
    let digits = text[..text.len() - rest.len()].trim_end_matches([',', '.']).replace(',', ".");
    let parts: Vec<f64> = digits.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (mut hour, minute, second) = match parts[..] {
        [hour, minute] => (hour, minute, 0.0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let mut rest = rest.trim();
    for (half, first_hour) in [("am", 0.0), ("pm", 12.0)] {
        let Some(after) = rest.strip_prefix(half) else { continue };
        if !(1.0..=12.0).contains(&hour) {
            return None;
        }
        hour = hour % 12.0 + first_hour;
        rest = after.trim_start();
    }
    let seconds = 3600.0 * hour + 60.0 * minute + second;
    if minute >= 60.0 || second >= 60.0 || seconds >= MAX_CLOCK {
        return None;
    }
    let mut offset = None;
    if let Some(after) = ["utc", "gmt", "z"].into_iter().find_map(|zone| rest.strip_prefix(zone)) {
        offset = Some(Offset::UTC);
        rest = after.trim_start();
    }
    if rest.starts_with(['+', '-']) {
        offset = Some(read_offset(rest)?);
        rest = "";
    }
    Some((Clock { seconds: whole_seconds(seconds), offset }, rest))
}

/// `+1`, `+0100` or `-05:30`.
fn read_offset(text: &str) -> Option<Offset> {
    let digits = text[1..].replace(':', "");
    let (hours, minutes) = if digits.len() > 2 { digits.split_at_checked(digits.len() - 2)? } else { (&*digits, "0") };
    let size = 3600 * i32::from(hours.parse::<u8>().ok()?) + 60 * i32::from(minutes.parse::<u8>().ok()?);
    Offset::from_seconds(if text.starts_with('-') { -size } else { size }).ok()
}

/// `None` if the text is only words such as "at".
fn read_date(text: &str) -> Result<Option<WrittenDate>, CellError> {
    let month = read_month(text)?;
    let runs: Vec<&str> = text.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let numbers: Vec<i32> =
        runs.iter().map(|run| run.parse().map_err(|_| CellError::NotATime)).collect::<Result<_, _>>()?;
    let in_full = |year: i32| if year < 100 { 2000 + year } else { year };
    let is_year_first = runs.first().is_some_and(|run| run.len() == 4);
    Ok(Some(match (&numbers[..], month) {
        ([], None) => return Ok(None),
        (&[year, day], Some(month)) if is_year_first => WrittenDate::Plain { year, month, day },
        (&[day, year], Some(month)) => WrittenDate::Plain { year: in_full(year), month, day },
        (&[year, month, day], None) if is_year_first => WrittenDate::Plain { year, month, day },
        // Dots are written only where the day comes first.
        (&[day, month, year], None) if text.contains('.') => WrittenDate::Plain { year: in_full(year), month, day },
        (&[first, second, year], None) if runs[2].len() == 4 || text.contains('/') => {
            WrittenDate::Unordered { year: in_full(year), first, second }
        }
        _ => return Err(CellError::NotATime),
    }))
}

/// The month that the text names. Any other word but a filler is an error.
fn read_month(text: &str) -> Result<Option<i32>, CellError> {
    let mut month = None;
    for word in text.split(|letter: char| !letter.is_alphabetic()) {
        if word.is_empty() || FILLERS.split(' ').any(|filler| filler == word) {
            continue;
        }
        let named = MONTHS.iter().position(|names| names.split(' ').any(|name| word.starts_with(name)));
        match (month, named) {
            (None, Some(index)) => month = Some(index as i32 + 1),
            _ => return Err(CellError::NotATime),
        }
    }
    Ok(month)
}
