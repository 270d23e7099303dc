//! Positions that units report, and other signs of life.

use serde::{Deserialize, Serialize};

use super::crew::Drive;
use super::{Activity, State};
use crate::model::{Instant, Place, UnitIx};

/// When a unit last reported. A phone without a signal keeps its reports, so they can be heard long after they were made.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    /// Of its last position, by the unit's own clock. It tells which of two positions is the later.
    pub taken: Option<Instant>,
    /// When its last report was made, by the shift's clock.
    pub alive: Instant,
    /// When that report came in, by the shift's clock.
    pub heard: Instant,
}

impl Fix {
    /// For a position that is heard the moment that it is taken.
    pub fn fresh(clock: Instant) -> Self {
        Self { taken: Some(clock), alive: clock, heard: clock }
    }
}

/// A report, with all that follows from it. So a unit's last sighting makes its earlier ones needless.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sighting {
    pub unit: UnitIx,
    pub place: Place,
    /// When the unit was there, by the shift's clock.
    pub since: Instant,
    pub fix: Fix,
    /// When a unit that is driving will now arrive.
    pub eta: Option<Instant>,
    /// Whether the place is only the one that the desk had before.
    pub is_heartbeat: bool,
}

impl Sighting {
    /// For a replay, which knows no more than where the unit was.
    pub fn on_track(unit: UnitIx, place: Place, clock: Instant) -> Self {
        Self { unit, place, since: clock, fix: Fix::fresh(clock), eta: None, is_heartbeat: false }
    }
}

impl State {
    /// What it comes to that the unit was at `place` at the time `since`. It changes nothing yet.
    pub fn sighting(&self, unit: UnitIx, place: Place, since: Instant, fix: Fix) -> Sighting {
        let mut sighting = Sighting { unit, place, since, fix, eta: None, is_heartbeat: false };
        if let Some(Drive { to, departed, .. }) = self.crews[unit].activity.drive() {
            // A place from before the drive is where the drive began.
            sighting.since = since.max(departed);
            sighting.eta = self.drive_time_from(unit, place, to).map(|rest| sighting.since.plus(rest));
        }
        sighting
    }

    /// A sign of life that leaves the unit, and any drive of it, as they are. It changes nothing yet.
    pub fn heartbeat(&self, unit: UnitIx, fix: Fix) -> Sighting {
        let since = self.crews[unit].activity.drive().map_or(fix.alive, |drive| drive.since);
        Sighting { unit, place: self.scenario.units[unit].position, since, fix, eta: None, is_heartbeat: true }
    }

    /// When the unit last stopped or finished a job, which said where it was without any position.
    pub fn last_stop(&self, unit: UnitIx) -> Option<Instant> {
        let since = self.crews[unit].idle_since;
        (since > self.began).then_some(since)
    }

    pub(super) fn track(&mut self, sighting: &Sighting) {
        let unit = sighting.unit;
        if unit.get() >= self.crews.len() {
            return;
        }
        self.fixes[unit] = Some(sighting.fix);
        self.place(unit, sighting.place);
        if let Activity::Driving { since, eta, .. }
        | Activity::Towing { since, eta, .. }
        | Activity::Moving { since, eta, .. } = &mut self.crew_mut(unit).activity
        {
            *since = sighting.since;
            *eta = sighting.eta.unwrap_or(*eta);
        }
    }
}
