//! A day with units left out or added.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use jiff::civil::Time;
use serde::{Deserialize, Serialize};

use super::period::instant_at;
use super::{Day, ReplayError};
use crate::desk::Happening;
use crate::kinds::scenario::{BreakWindow, Unit};
use crate::model::Instant;

/// An error names no more units than this.
const UNITS_NAMED: usize = 12;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FleetChange {
    /// The ids of the units that are left out.
    pub without: Vec<String>,
    /// The ids of the units that get a twin.
    pub extra: Vec<String>,
    /// The twins' hours, if they are not those of their units.
    pub extra_hours: Option<Hours>,
}

/// Hours of duty on the office's clock. They end on the next day unless `until` is after `from`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hours {
    from: Time,
    until: Time,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("expected hours such as 14:00-22:00")]
pub struct NotHours;

impl FromStr for Hours {
    type Err = NotHours;

    fn from_str(text: &str) -> Result<Self, NotHours> {
        let (from, until) = text.split_once(['-', '–']).ok_or(NotHours)?;
        Ok(Self { from: time_of_day(from).ok_or(NotHours)?, until: time_of_day(until).ok_or(NotHours)? })
    }
}

fn time_of_day(text: &str) -> Option<Time> {
    let (hour, minute) = text.split_once(':').unwrap_or((text, "0"));
    match (hour.trim().parse().ok()?, minute.trim().parse().ok()?) {
        (24, 0) => Some(Time::midnight()),
        (hour, minute) => Time::new(hour, minute, 0, 0).ok(),
    }
}

impl fmt::Display for Hours {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}-{}", self.from.strftime("%H:%M"), self.until.strftime("%H:%M"))
    }
}

impl FleetChange {
    pub fn is_empty(&self) -> bool {
        self.without.is_empty() && self.extra.is_empty()
    }

    /// Such as "one unit more".
    pub(super) fn in_words(&self) -> String {
        match (self.extra.len(), self.without.len()) {
            (1, 0) => "one unit more".to_owned(),
            (0, 1) => "one unit less".to_owned(),
            (more, 0) => format!("{more} units more"),
            (0, fewer) => format!("{fewer} units less"),
            _ => "the changed fleet".to_owned(),
        }
    }
}

/// Such as "−U3 +U7".
impl fmt::Display for FleetChange {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut parts: Vec<String> = self.without.iter().map(|id| format!("−{id}")).collect();
        parts.extend(self.extra.iter().map(|id| format!("+{id}")));
        formatter.write_str(&parts.join(" "))
    }
}

impl Day {
    pub fn notes_with(&self, change: &FleetChange) -> Vec<String> {
        let mut notes = self.notes.clone();
        if !change.is_empty() {
            notes.push("The cost leaves out what it costs to have a unit on duty, such as wages.".to_owned());
        }
        notes
    }

    /// `None` if the change is empty.
    pub fn with_fleet(&self, change: &FleetChange) -> Result<Option<Self>, ReplayError> {
        if change.is_empty() {
            return Ok(None);
        }
        let mut day = self.clone();
        for id in &change.extra {
            for twin in self.twins_of(id, change.extra_hours)? {
                let id = day.free_unit_id(&format!("{id}-twin"));
                day.scenario.units.push(Arc::new(Unit { id, ..twin }));
            }
        }
        for id in &change.without {
            for unit in self.spells_of(id)? {
                day.leave_out(&unit.id);
            }
        }
        day.scenario.validate()?;
        Ok(Some(day))
    }

    /// The unit, once for each time that it was on duty.
    fn spells_of(&self, id: &str) -> Result<Vec<&Unit>, ReplayError> {
        let units = self.scenario.units.iter().map(AsRef::as_ref);
        let spells: Vec<&Unit> = units.clone().filter(|unit| self.real_id(&unit.id) == id).collect();
        if !spells.is_empty() {
            return Ok(spells);
        }
        let mut known: Vec<&str> = units.map(|unit| unit.id.as_str()).filter(|&id| self.real_id(id) == id).collect();
        if known.len() > UNITS_NAMED {
            known.truncate(UNITS_NAMED);
            known.push("…");
        }
        Err(ReplayError::UnknownUnit { id: id.to_owned(), known: known.join(", ") })
    }

    fn leave_out(&mut self, id: &str) {
        self.scenario.units.retain(|unit| unit.id != id);
        self.scenario.overrides.retain(|rule| rule.server() != Some(id));
        self.incidents.retain(|cue| !matches!(&cue.happening, Happening::Breakdown { unit, .. } if unit == id));
    }

    /// A twin starts at home, and shares none of its unit's mishaps.
    fn twins_of(&self, id: &str, hours: Option<Hours>) -> Result<Vec<Unit>, ReplayError> {
        let mut twins = Vec::new();
        for unit in self.spells_of(id)? {
            twins.push(Unit { position: unit.home(), available_from: None, out_of_service: false, ..unit.clone() });
        }
        let Some(hours) = hours else { return Ok(twins) };
        let shifts = self.shifts_with(hours);
        if shifts.is_empty() {
            return Err(ReplayError::UselessHours(hours));
        }
        Ok(shifts.into_iter().map(|shift| with_shift(&twins[0], shift)).collect())
    }

    /// The start and end of these hours on each date of the replay, where they can be of use.
    fn shifts_with(&self, hours: Hours) -> Vec<[Instant; 2]> {
        let zone = self.scenario.office_zone();
        let began = self.scenario.now;
        let last_call = self.scenario.events.iter().map(|event| event.release).fold(began, Instant::max);
        let mut shifts = Vec::new();
        let mut date = began.date_in(&zone);
        while let Ok(next_date) = date.tomorrow() {
            let end_date = if hours.until > hours.from { date } else { next_date };
            let shift = instant_at(date, hours.from, &zone).zip(instant_at(end_date, hours.until, &zone));
            let Some((start, end)) = shift.filter(|(start, _)| *start <= last_call) else { break };
            if end > began {
                shifts.push([start, end]);
            }
            date = next_date;
        }
        shifts
    }
}

/// The break comes as long after the start as before, if the shift lasts that long.
fn with_shift(unit: &Unit, [shift_start, shift_end]: [Instant; 2]) -> Unit {
    let later = shift_start.since(unit.shift_start);
    let moved = unit.break_window.map(|window| BreakWindow {
        earliest: window.earliest.plus(later),
        latest: window.latest.plus(later),
        ..window
    });
    let break_window = moved.filter(|window| window.latest < shift_end);
    Unit { shift_start, shift_end, break_window, ..unit.clone() }
}
