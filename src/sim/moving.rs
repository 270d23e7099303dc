//! What a simulated driver does on the way to a waiting place.

use super::drivers::{LINGER, NextReport, break_before, disturbed_drive};
use crate::desk::{Activity, Disturbances, Report, State};
use crate::model::{Instant, UnitIx};

/// The driver goes on to the post, unless the break or the way home cannot wait that long.
pub(super) fn next_report(state: &State, unit: UnitIx, disturbances: &Disturbances) -> Option<NextReport> {
    let Activity::Moving { eta, .. } = state.crews[unit].activity else { return None };
    if let Some(delay) = delay(state, unit, disturbances) {
        return Some(delay);
    }
    let id = &state.scenario.units[unit].id;
    let arrival = (eta, Report::AtPost { unit: id.clone() });
    if !state.scenario.travel.knows_any_place() {
        return Some(arrival);
    }
    let turn = turn_for_home(state, unit, eta).map(|at| (at, Report::GoingHome { unit: id.clone(), eta: None }));
    let reports = [Some(arrival), break_on_the_way(state, unit, eta), turn];
    reports.into_iter().flatten().min_by_key(|(at, _)| *at)
}

/// A driver who meets heavy traffic says so on setting out.
fn delay(state: &State, unit: UnitIx, disturbances: &Disturbances) -> Option<NextReport> {
    let Activity::Moving { ref post, departed, eta, .. } = state.crews[unit].activity else { return None };
    if !disturbances.traffic || departed != state.now() {
        return None;
    }
    let id = &state.scenario.units[unit].id;
    let expected = state.drive_time(unit, post.place)?;
    let delayed = departed.plus(disturbed_drive(expected, disturbances, "move", &format!("{id} {departed}")));
    (delayed > eta).then(|| (departed, Report::MoveDelayed { unit: id.clone(), eta: delayed }))
}

/// When the unit would have to leave the place where it will be at `clock`, to be home at the end of its shift.
fn departure_for_home(state: &State, unit: UnitIx, clock: Instant) -> Instant {
    let details = &state.scenario.units[unit];
    let drive = state.drive_time_at(unit, state.position(unit, clock), details.home(), clock);
    details.shift_end.plus(-drive.unwrap_or(0))
}

/// The last moment to turn round, if the unit cannot go as far as its post and still be home in time.
fn turn_for_home(state: &State, unit: UnitIx, eta: Instant) -> Option<Instant> {
    let is_in_time = |clock: Instant| clock.plus(LINGER) <= departure_for_home(state, unit, clock);
    if is_in_time(eta) {
        return None;
    }
    let mut in_time = state.now();
    let mut too_late = eta;
    while too_late.since(in_time) > 1 {
        let middle = in_time.plus(too_late.since(in_time) / 2);
        if is_in_time(middle) {
            in_time = middle;
        } else {
            too_late = middle;
        }
    }
    Some(in_time)
}

/// The break must be over in time to get home from either end of the way.
fn break_on_the_way(state: &State, unit: UnitIx, eta: Instant) -> Option<NextReport> {
    state.scenario.units[unit].break_window?;
    let leaves = departure_for_home(state, unit, state.now()).min(departure_for_home(state, unit, eta));
    break_before(state, unit, leaves).filter(|(starts, _)| *starts <= leaves)
}
