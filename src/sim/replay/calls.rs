//! A day's calls as they came in, and what became of them that no decision caused.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::day::free_id;
use super::{Day, Period};
use crate::desk::{Author, Cue, Happening, Job, State};
use crate::kinds::scenario::Event;
use crate::model::{Instant, JobStatus, Minutes, Seconds, in_minutes};

/// A call that was entered this long before its release is an appointment.
const BOOKED_AHEAD: Seconds = 5 * 60;

/// Which jobs belong to the day.
pub(super) struct Scope {
    pub period: Period,
    /// The numbers of the jobs that somebody had in hand, or that were over, when the day began.
    settled: FxHashSet<u64>,
}

impl Scope {
    pub fn at_opening(state: &State, period: Period) -> Self {
        let settled = state.jobs.iter().filter(|job| !job.progress.is_planned());
        Self { period, settled: settled.map(|job| job.number).collect() }
    }

    pub fn has(&self, job: &Job) -> bool {
        self.period.contains(job.event.release) && !self.settled.contains(&job.number) && !job.event.is_unlocated
    }
}

/// Gives the day its calls. `state` is the shift's after the day.
pub(super) fn add_calls(day: &mut Day, state: &State, scope: &Scope) {
    day.scenario.events.clear();
    let mut ids = FxHashSet::default();
    for job in state.jobs.iter().filter(|job| scope.has(job)) {
        // An id can be used again once its job has been archived.
        let id = free_id(job.id(), |id| ids.contains(id));
        ids.insert(id.clone());
        add_call(day, job, Event { id, ..as_it_turned_out(job, state) });
    }
    let to_come = state.cues_to_come().iter().filter_map(Cue::call);
    day.scenario.events.extend(to_come.filter(|event| scope.period.contains(event.release)).cloned());
}

fn add_call(day: &mut Day, job: &Job, event: Event) {
    let event = Arc::new(event);
    let entered = job.history.first().map_or(event.release, |first| first.at);
    let known_from = entered.max(event.release);
    if entered > event.release.max(day.scenario.now) {
        day.incidents.push(Cue { at: entered, happening: Happening::Call(event.clone()) });
    }
    if let Some(cancelled) = job.ended_at().filter(|_| job.status() == JobStatus::Cancelled) {
        // A call cannot be cancelled before the replay knows of it.
        let at = if event.booked_ahead { cancelled } else { cancelled.max(known_from) };
        day.incidents.push(Cue { at, happening: Happening::Cancel { event: event.id.clone() } });
    }
    day.scenario.events.push(event);
}

/// An exercise keeps its planned service times, since its seed stretches them in the same way again.
fn as_it_turned_out(job: &Job, state: &State) -> Event {
    let mut event = Event::clone(&job.event);
    if let Some(service) = time_on_scene(job).filter(|_| state.is_real()) {
        event.service_min = Minutes(in_minutes(service));
    }
    if let Some(first) = job.history.first().filter(|first| first.by != Author::Desk) {
        event.booked_ahead |= event.release.since(first.at) > BOOKED_AHEAD;
    }
    event
}

/// Of a tow it is known only if the driver reported setting out with the vehicle.
fn time_on_scene(job: &Job) -> Option<Seconds> {
    let visit = job.service().filter(|_| job.status() == JobStatus::Done)?;
    let left: Instant = match job.event.tow {
        Some(_) => job.history.iter().rfind(|milestone| milestone.status == JobStatus::Towing)?.at,
        None => visit.end,
    };
    Some(left.since(visit.start).max(0))
}

/// Gives the day the mishaps of an exercise's script and of its instructor. It has its calls and units by now.
pub(super) fn add_mishaps(day: &mut Day, state: &State) {
    let began = day.scenario.now;
    let scripted = state.script.iter().flat_map(|script| &script.cues);
    for cue in scripted.chain(&state.course.injected) {
        let applies = match &cue.happening {
            Happening::Call(_) => false,
            Happening::Cancel { event } => {
                day.scenario.events.iter().any(|call| call.id == *event) && !day.incidents.contains(cue)
            }
            Happening::Breakdown { unit, until } => {
                *until > began && day.scenario.units.iter().any(|known| known.id == *unit)
            }
            Happening::Jam { until, .. } => *until > began,
        };
        if applies {
            day.incidents.push(cue.clone());
        }
    }
    if let Some(script) = &state.script {
        day.disturbances = script.disturbances;
        // Those that strike at set times are among the incidents.
        day.disturbances.breakdowns = false;
        day.disturbances.cancellations = false;
    }
}
