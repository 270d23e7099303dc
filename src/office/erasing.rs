//! When old callers' details and tracks are erased.

use super::coordinator::Coordinator;
use crate::model::{Instant, Seconds};
use crate::store::{Erasing, StoreError};

const DAY: Seconds = 86_400;
const PASS_EVERY: Seconds = 3600;
/// Nothing can bring them back, so a new setting leaves time to notice a slip.
const GRACE: Seconds = 10 * 60;

struct Schedule {
    /// The setting as it was last seen.
    days: Option<u16>,
    next_pass: Instant,
}

#[derive(Default)]
pub struct Eraser {
    schedule: Option<Schedule>,
    /// Up to when the pass that is under way erases.
    pass: Option<Instant>,
    has_erased: bool,
}

impl Eraser {
    /// Up to when to erase, if a pass is due or under way.
    fn cutoff(&mut self, days: Option<u16>, now: Instant) -> Option<Instant> {
        let schedule = self.schedule.get_or_insert(Schedule { days, next_pass: now });
        if schedule.days != days {
            *schedule = Schedule { days, next_pass: now.plus(GRACE) };
            self.pass = None;
        }
        if now < schedule.next_pass {
            return None;
        }
        let kept_for = DAY * Seconds::from(days?);
        Some(*self.pass.get_or_insert(now.plus(-kept_for)))
    }

    fn end_pass(&mut self, days: Option<u16>, now: Instant) {
        self.pass = None;
        self.schedule = Some(Schedule { days, next_pass: now.plus(PASS_EVERY) });
    }
}

impl Coordinator {
    /// One short step with each tick, so that a long backlog holds up nobody.
    pub fn erase_what_is_due(&mut self) {
        let state = self.shift.state();
        let now = self.clock.now;
        let days = state.scenario.office.erase_after_days.filter(|_| state.is_real());
        let Some(before) = self.workspace.eraser.cutoff(days, now) else { return };
        let is_complete = self.erase_before(before).unwrap_or_else(|error| {
            self.seats.complain(format!("Old details cannot be erased, and that is tried again in an hour. {error}"));
            true
        });
        if is_complete {
            self.workspace.eraser.end_pass(days, now);
        }
    }

    /// Returns whether the pass is complete.
    fn erase_before(&mut self, before: Instant) -> Result<bool, StoreError> {
        let eraser = &mut self.workspace.eraser;
        let step = self.shift.store.erase_some(before)?;
        eraser.has_erased |= step == Erasing::Progressed;
        if step != Erasing::Complete {
            return Ok(false);
        }
        if std::mem::take(&mut eraser.has_erased) {
            self.shift.store.wipe_traces()?;
            tracing::info!(%before, "callers' details and tracks are erased");
        }
        Ok(true)
    }
}
