//! The coming hours' work against the units on duty.

use serde::{Deserialize, Serialize};

use super::roster::Roster;
use super::{Forecast, HOUR, in_hours};
use crate::desk::State;
use crate::model::{Instant, Seconds};

const HOURS: Seconds = 12;
/// The drive to a call, until the shift's own say more. It weighs as much as so many of them.
const USUAL_DRIVE: Seconds = 12 * 60;
const USUAL_DRIVE_PRIOR: Seconds = 5;

/// One hour of the clock.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HourLoad {
    pub from: Instant,
    pub calls: f64,
    /// The unit-hours that those calls take, with the drives to them.
    pub units_needed: f64,
    /// The unit-hours on the roster.
    pub units_on_duty: f64,
}

/// From the present hour on.
pub fn coming_hours(forecast: &Forecast, state: &State) -> Vec<HourLoad> {
    let hours_per_call = in_hours(forecast.service + mean_drive(state));
    let roster = Roster::in_service(state);
    let first = state.now().plus(-(state.now().second_of_day() % HOUR));
    let zone = state.scenario.office_zone();
    let mut hours = Vec::new();
    for hour in 0..HOURS {
        let from = first.plus(hour * HOUR).shown_in(&zone);
        let calls = forecast.calls_per_hour(from.plus(HOUR / 2));
        let units_on_duty = roster.on_duty(from, from.plus(HOUR));
        hours.push(HourLoad { from, calls, units_needed: calls * hours_per_call, units_on_duty });
    }
    hours
}

fn mean_drive(state: &State) -> Seconds {
    let mut drives = USUAL_DRIVE_PRIOR;
    let mut total = USUAL_DRIVE_PRIOR * USUAL_DRIVE;
    // An appointment's unit may have waited there, and a contractor's drive is not the fleet's.
    for visit in state.jobs.iter().filter(|job| !job.event.booked_ahead).filter_map(|job| job.service()) {
        if visit.origin.is_some() {
            drives += 1;
            total += visit.start.since(visit.dispatched).max(0);
        }
    }
    total / drives
}
