//! When old callers' details and tracks are erased.

use super::coordinator::Coordinator;
use crate::model::{Instant, Seconds};
use crate::store::{Erasing, StoreError};

const DAY: Seconds = 86_400;
const PASS_EVERY: Seconds = 3600;
/// Nothing can bring them back, so a new setting leaves time to notice a slip.
const GRACE: Seconds = 10 * 60;

#[derive(Default)]
pub struct Eraser {
    /// The setting as it was last seen, and when the next pass by it is due.
    schedule: Option<(Option<u16>, Instant)>,
    /// Up to when the pass that is under way erases.
    pass: Option<Instant>,
    has_erased: bool,
}

impl Coordinator {
    /// One short step with each tick, so that a long backlog holds up nobody.
    pub fn erase_what_is_due(&mut self) {
        let state = self.shift.state();
        let now = self.clock.now;
        let days = state.scenario.office.erase_after_days.filter(|_| state.is_real());
        let (known, due) = self.workspace.eraser.schedule.get_or_insert((days, now));
        if *known != days {
            *known = days;
            *due = now.plus(GRACE);
            self.workspace.eraser.pass = None;
        }
        let Some(days) = days.filter(|_| *due <= now) else { return };
        let before = *self.workspace.eraser.pass.get_or_insert(now.plus(-DAY * Seconds::from(days)));
        let is_complete = self.erase_before(before).unwrap_or_else(|error| {
            self.seats.complain(format!("Old details cannot be erased, and that is tried again in an hour. {error}"));
            true
        });
        if is_complete {
            self.workspace.eraser.pass = None;
            self.workspace.eraser.schedule = Some((Some(days), now.plus(PASS_EVERY)));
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
