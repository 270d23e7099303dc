//! The roster: the hours that each unit works, week after week.

use jiff::civil::Time;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::traffic::weekly_period;
use super::{Day, Scenario, at_most};
use crate::model::{Flaw, Instant};

const MAX_LINES: usize = 10_000;

/// A line of the roster, by the clocks of the office's time zone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a line of the roster with `unit`, `days`, `from` and `until`")]
pub struct WeeklyDuty {
    pub unit: String,
    /// The days on which it begins.
    pub days: Vec<Day>,
    pub from: Time,
    /// If it is not after `from`, it is on the next day.
    pub until: Time,
}

/// One day's hours of a line of the roster.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DutyHours {
    pub from: Instant,
    pub until: Instant,
}

impl WeeklyDuty {
    /// Those that begin yesterday, today or tomorrow.
    pub fn hours_around(&self, instant: Instant, zone: &TimeZone) -> impl Iterator<Item = DutyHours> {
        let today = instant.date_in(zone);
        let dates = [today.yesterday(), Ok(today), today.tomorrow()].into_iter().flatten();
        let periods = dates.filter_map(|date| weekly_period(&self.days, [self.from, self.until], date, zone));
        // A short duty can fall wholly into the hour that a clock change skips.
        periods.map(|[from, until]| DutyHours { from, until }).filter(|hours| hours.from < hours.until)
    }
}

impl Scenario {
    pub(super) fn validate_roster(&self) -> Result<(), Flaw> {
        let roster = &self.office.roster;
        at_most("office.roster", roster.len(), MAX_LINES)?;
        if roster.is_empty() {
            return Ok(());
        }
        let ids: rustc_hash::FxHashSet<&str> = self.units.iter().map(|unit| unit.id.as_str()).collect();
        for (position, line) in roster.iter().enumerate() {
            let path = |key| format!("office.roster[{position}].{key}");
            if !ids.contains(line.unit.as_str()) {
                return Err(Flaw::new(path("unit"), format_args!("there is no unit \"{}\"", line.unit)));
            }
            if line.days.is_empty() {
                return Err(Flaw::new(path("days"), format_args!("a duty of {} has no day", line.unit)));
            }
        }
        Ok(())
    }
}
