//! The calls that have come in during the last day of the shift.

use rustc_hash::FxHashSet;

use super::{DAY, History};
use crate::desk::{Job, State};
use crate::kinds::scenario::Event;
use crate::model::{Instant, JobStatus, Place, Seconds, whole_seconds};

/// As the crow flies. A mean of tows that are still to be driven needs no routes.
const TOW_METRES_PER_SECOND: f64 = 8.5;

pub struct Arrival<'a> {
    pub age: Seconds,
    pub place: Option<Place>,
    pub skills: &'a [String],
    pub service: Option<Seconds>,
}

pub struct Arrivals<'a> {
    /// In an order that new calls leave as it is.
    pub calls: Vec<Arrival<'a>>,
}

impl<'a> Arrivals<'a> {
    pub fn of(history: &'a History, state: &'a State) -> Self {
        let now = state.now();
        let mut calls = Vec::with_capacity(state.jobs.len());
        let recorded = history.recent_calls(now);
        if !recorded.is_empty() {
            let on_the_desk: FxHashSet<_> =
                state.jobs.iter().map(|job| identity(job.event.release, job.event.position)).collect();
            for call in recorded.iter().filter(|call| !on_the_desk.contains(&call.identity())) {
                let skills = call.skills.as_deref().unwrap_or_default();
                calls.push(Arrival { age: now.since(call.at), place: Some(call.place), skills, service: call.service });
            }
        }
        for job in &state.jobs {
            let call = &job.event;
            let age = now.since(call.release);
            if has_come_in(call, now) && age <= DAY {
                let place = (!call.is_unlocated).then_some(call.position);
                calls.push(Arrival { age, place, skills: &call.skills, service: Some(time_held(job)) });
            }
        }
        Self { calls }
    }
}

pub fn identity(at: Instant, place: Place) -> (Seconds, u64) {
    (at.unix(), place.lat.to_bits())
}

/// An appointment is no arrival: it was known before.
pub fn has_come_in(call: &Event, now: Instant) -> bool {
    call.release <= now && !call.booked_ahead
}

/// From a unit's arrival until it is free: as it was, or else as it is planned.
pub fn time_held(job: &Job) -> Seconds {
    if let Some(visit) = &job.progress.visit
        && job.status() == JobStatus::Done
        && visit.origin.is_some()
    {
        return visit.end.since(visit.start).max(0);
    }
    let call = &job.event;
    let tow_metres = call.tow.as_ref().map_or(0.0, |tow| call.position.metres_to(tow.destination));
    call.service_min.seconds() + whole_seconds(tow_metres / TOW_METRES_PER_SECOND) + call.unload_seconds()
}
