//! How many units the office has put on duty.

use super::{DAY, HOUR, in_hours};
use crate::desk::State;
use crate::model::{Instant, Seconds};

pub struct Roster {
    /// In seconds since 1970.
    shifts: Vec<Shift>,
}

struct Shift {
    start: Seconds,
    end: Seconds,
}

impl Roster {
    pub fn of(state: &State) -> Self {
        let units = state.scenario.units.iter().filter(|unit| !unit.is_logged_off);
        Self {
            shifts: units.map(|unit| Shift { start: unit.shift_start.unix(), end: unit.shift_end.unix() }).collect(),
        }
    }

    /// The mean number on duty within an hour of `at`, or at that time of the day before or after if it is higher: a
    /// roster ends, but the calls go on. Load does not jump when shifts overlap.
    pub fn usually_on_duty(&self, at: Instant) -> f64 {
        let around = |middle: Seconds| in_hours(self.duty_between(middle - HOUR, middle + HOUR)) / 2.0;
        let at = at.unix();
        around(at).max(around(at - DAY)).max(around(at + DAY))
    }

    fn duty_between(&self, from: Seconds, until: Seconds) -> Seconds {
        self.shifts.iter().map(|shift| (shift.end.min(until) - shift.start.max(from)).max(0)).sum()
    }
}
