//! What a simulated driver does next, if the desk says nothing more.

use super::auto_accept::is_sent_home;
use super::moving;
use super::world::{dice, stretched};
use crate::desk::{Activity, Disturbances, Job, Report, State};
use crate::kinds::scenario::Event;
use crate::model::{Instant, JobStatus, Place, Seconds, UnitIx};

/// A unit that could go home waits this long for another job.
pub(super) const LINGER: Seconds = 60;

/// What a driver will report, and when.
pub(super) type NextReport = (Instant, Report);

pub(super) fn next_report(state: &State, unit: UnitIx, disturbances: &Disturbances) -> Option<NextReport> {
    let id = &state.scenario.units[unit].id;
    match &state.crews[unit].activity {
        Activity::Driving { job: Some(job), eta, .. } => Some((*eta, Report::step(job, id, JobStatus::OnScene))),
        Activity::Driving { job: None, eta, .. } => Some((*eta, Report::AtHome { unit: id.clone() })),
        Activity::Moving { .. } => moving::next_report(state, unit, disturbances),
        Activity::OnScene { job } => end_of_service(state, unit, state.job(job).ok()?, disturbances),
        Activity::Towing { job, .. } => {
            Some((state.job(job).ok()?.service()?.end, Report::step(job, id, JobStatus::Done)))
        }
        Activity::OnBreak { until, .. } => Some((*until, Report::BreakEnd { unit: id.clone() })),
        Activity::Idle => report_for_job(state, unit, disturbances).or_else(|| report_without_job(state, unit)),
    }
}

/// The job is done, or its tow sets out.
fn end_of_service(state: &State, unit: UnitIx, job: &Job, disturbances: &Disturbances) -> Option<NextReport> {
    let chance = if disturbances.longer_service { 0.35 } else { 0.0 };
    let service = stretched(job.event.service_min.seconds(), dice(disturbances, "service", job.id()), chance, 1.0);
    let end = job.service()?.start.plus(service).max(state.now());
    let status = job.next_step(state.scenario.kind.steps())?;
    let eta = (status == JobStatus::Towing).then(|| {
        let expected = state.tow_time(&job.event, Some(unit), end);
        end.plus(disturbed_drive(expected, disturbances, "tow", job.id()))
    });
    Some((end, Report::Step { job: job.id().to_owned(), by: state.scenario.units[unit].id.clone(), status, eta }))
}

pub(super) fn disturbed_drive(expected: Seconds, disturbances: &Disturbances, purpose: &str, id: &str) -> Seconds {
    let chance = if disturbances.traffic { 0.5 } else { 0.0 };
    stretched(expected, dice(disturbances, purpose, id), chance, 0.6)
}

fn drive_time(state: &State, unit: UnitIx, to: Place, leaving: Instant) -> Option<Seconds> {
    state.drive_time_at(unit, state.scenario.units[unit].position, to, leaving)
}

/// The last moment to leave and be there by `wanted`, or else the first at which the unit can leave.
fn departure_to_arrive(state: &State, unit: UnitIx, to: Place, wanted: Instant) -> Option<Instant> {
    let ready = state.earliest_departure(unit);
    let drive = drive_time(state, unit, to, ready)?;
    let in_the_same_traffic = wanted.plus(-drive);
    if in_the_same_traffic <= ready {
        return Some(ready);
    }
    if drive_time(state, unit, to, in_the_same_traffic)? == drive {
        return Some(in_the_same_traffic);
    }
    // Leaving later never means arriving sooner, so bisection finds it.
    let mut in_time = ready;
    let mut too_late = wanted.plus(1);
    while too_late.since(in_time) > 1 {
        let middle = in_time.plus(too_late.since(in_time) / 2);
        if middle.plus(drive_time(state, unit, to, middle)?) <= wanted {
            in_time = middle;
        } else {
            too_late = middle;
        }
    }
    Some(in_time)
}

/// The unit's first order, if it is able to carry that out.
fn next_order(state: &State, unit: UnitIx) -> Option<&Event> {
    let details = &state.scenario.units[unit];
    let job = state.job(state.orders(unit).first()?).ok()?;
    let is_able = !details.out_of_service && job.event.missing_skill(&details.skills).is_none();
    (is_able && job.to() == Some(&details.id)).then_some(job.event.as_ref())
}

/// The driver sets out, but takes the break first if the job would end too late for it.
fn report_for_job(state: &State, unit: UnitIx, disturbances: &Disturbances) -> Option<NextReport> {
    let details = &state.scenario.units[unit];
    let event = next_order(state, unit)?;
    let leaves = departure_to_arrive(state, unit, event.position, event.release)?;
    let expected = drive_time(state, unit, event.position, leaves)?;
    if let Some(window) = details.break_window {
        let served = leaves.plus(expected).max(event.release).plus(event.service_min.seconds());
        let ends = served.plus(state.tow_time(event, Some(unit), served) + event.unload_seconds());
        if ends > window.latest {
            return break_before(state, unit, leaves);
        }
    }
    let eta = Some(leaves.plus(disturbed_drive(expected, disturbances, "traffic", &event.id)));
    Some((leaves, Report::Step { job: event.id.clone(), by: details.id.clone(), status: JobStatus::EnRoute, eta }))
}

/// The break, or the way home, whichever cannot wait any longer.
fn report_without_job(state: &State, unit: UnitIx) -> Option<NextReport> {
    let shift_end = state.scenario.units[unit].shift_end;
    let Some(going_home) = departure_for_home(state, unit) else {
        return break_before(state, unit, shift_end).filter(|(starts, _)| *starts < shift_end);
    };
    let (leaves, _) = going_home;
    break_before(state, unit, leaves).filter(|(starts, _)| *starts <= leaves).or(Some(going_home))
}

/// The break as late as its window allows, and if possible over by `wanted_end`. Until then the desk may have a plan.
pub(super) fn break_before(state: &State, unit: UnitIx, wanted_end: Instant) -> Option<NextReport> {
    let details = &state.scenario.units[unit];
    let window = details.break_window.filter(|_| !details.out_of_service)?;
    let at_the_latest = window.latest.min(wanted_end.plus(-window.minutes.seconds()));
    let starts = state.earliest_departure(unit).max(window.earliest).max(at_the_latest);
    Some((starts, Report::BreakStart { unit: details.id.clone(), until: None }))
}

/// An idle unit stays where it is, as the next call may be near, until it must leave to be home on time.
fn departure_for_home(state: &State, unit: UnitIx) -> Option<NextReport> {
    if state.is_at_home(unit) {
        return None;
    }
    let details = &state.scenario.units[unit];
    let mut leaves = state.earliest_departure(unit);
    if !details.out_of_service && !is_sent_home(state, unit) {
        let last_moment = departure_to_arrive(state, unit, details.home(), details.shift_end)?;
        leaves = last_moment.max(state.crews[unit].idle_since.plus(LINGER));
    }
    let drive = drive_time(state, unit, details.home(), leaves)?;
    Some((leaves, Report::GoingHome { unit: details.id.clone(), eta: Some(leaves.plus(drive)) }))
}
