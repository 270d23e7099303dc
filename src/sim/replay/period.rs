//! The part of a shift that is replayed: one day by the office's calendar, or all of it.

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use super::ReplayError;
use crate::desk::State;
use crate::kinds::scenario::MAX_EVENTS;
use crate::model::{Instant, Seconds};

/// A day's last calls are followed for this long after its end.
pub(super) const FOLLOW_UP: Seconds = 6 * 3600;
const LONGEST_WHOLE_SHIFT: Seconds = 14 * 86_400;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Period {
    /// `None` is the start of the shift.
    pub from: Option<Instant>,
    /// `None` is the end of the shift.
    pub until: Option<Instant>,
}

/// The first and the last day of the shift so far.
pub fn shift_dates(state: &State) -> [Date; 2] {
    let zone = state.scenario.office_zone();
    [state.began.date_in(&zone), state.now().date_in(&zone)]
}

pub(super) fn instant_at(date: Date, time: Time, zone: &TimeZone) -> Option<Instant> {
    let timestamp = zone.to_timestamp(date.to_datetime(time)).ok()?;
    Some(Instant::in_zone(timestamp, zone))
}

impl Period {
    /// Without a date it is the whole shift.
    pub fn of(state: &State, date: Option<Date>) -> Result<Self, ReplayError> {
        let [first, last] = shift_dates(state);
        let Some(date) = date else {
            if state.now().since(state.began) > LONGEST_WHOLE_SHIFT || state.figures().served > MAX_EVENTS {
                return Err(ReplayError::TooLong { first, last });
            }
            return Ok(Self::default());
        };
        if !(first..=last).contains(&date) {
            return Err(ReplayError::NoSuchDay { date, first, last });
        }
        let zone = state.scenario.office_zone();
        let midnight = |date: Date| instant_at(date, Time::midnight(), &zone);
        let from = if date == first { None } else { midnight(date) };
        Ok(Self { from, until: date.tomorrow().ok().and_then(midnight) })
    }

    /// Nothing after this is read.
    pub fn horizon(self) -> Option<Instant> {
        self.until.map(|until| until.plus(FOLLOW_UP))
    }

    pub(super) fn is_before(self, instant: Instant) -> bool {
        self.until.is_some_and(|until| until <= instant)
    }

    pub(super) fn is_after(self, instant: Instant) -> bool {
        self.from.is_some_and(|from| instant < from)
    }

    pub(super) fn contains(self, instant: Instant) -> bool {
        !self.is_before(instant) && !self.is_after(instant)
    }
}
