//! How many units the office has put on duty.

use super::{DAY, HOUR};
use crate::desk::State;
use crate::kinds::scenario::Unit;
use crate::model::{Instant, Seconds};

pub struct Roster {
    shifts: Vec<Shift>,
}

/// In seconds since 1970.
struct Shift {
    start: Seconds,
    end: Seconds,
}

impl Roster {
    /// As the office meant it, which says when it expects load.
    pub fn planned(state: &State) -> Self {
        let units = state.scenario.units.iter().filter(|unit| !unit.is_logged_off);
        Self { shifts: units.map(|unit| Shift::of(unit, unit.shift_start)).collect() }
    }

    /// Without the units that cannot work, for as long as they cannot.
    pub fn in_service(state: &State) -> Self {
        let units = state.scenario.units.iter().filter(|unit| !unit.out_of_service);
        let start_of = |unit: &Unit| unit.available_from.map_or(unit.shift_start, |from| from.max(unit.shift_start));
        Self { shifts: units.map(|unit| Shift::of(unit, start_of(unit))).collect() }
    }

    /// The mean number between the two.
    pub fn on_duty(&self, from: Instant, until: Instant) -> f64 {
        let (from, until) = (from.unix(), until.unix());
        let duty: Seconds = self.shifts.iter().map(|shift| (shift.end.min(until) - shift.start.max(from)).max(0)).sum();
        duty as f64 / (until - from).max(1) as f64
    }

    /// The mean number within an hour of `at`, since load does not jump when shifts overlap. That time of the day before
    /// or after counts if it has more: a roster ends, but the calls go on.
    pub fn usually_on_duty(&self, at: Instant) -> f64 {
        let around = |middle: Instant| self.on_duty(middle.plus(-HOUR), middle.plus(HOUR));
        around(at).max(around(at.plus(-DAY))).max(around(at.plus(DAY)))
    }
}

impl Shift {
    fn of(unit: &Unit, start: Instant) -> Self {
        Self { start: start.unix(), end: unit.shift_end.unix() }
    }
}
