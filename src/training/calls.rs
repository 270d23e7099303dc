//! Calls that the trainee must take on the phone, and what a slow or wrong entry costs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Drill;
use crate::desk::{Job, State};
use crate::kinds::scenario::{Event, Scenario};
use crate::model::{Cost, Instant, JobStatus, Seconds, duration, in_minutes};
use crate::travel::NO_WAY;

/// A driver sees the vehicle from this far.
const NEAR_ENOUGH_M: f64 = 300.0;
/// A driver who came for another problem needs this long to fetch the right gear.
const FETCHING: Seconds = 20 * 60;
/// An entry that takes longer on the wall clock is worth a word.
const QUICK_ENTRY_SECONDS: f64 = 45.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a phone call with `says`, `place` and `event`")]
pub struct PhoneCall {
    pub says: String,
    /// As the caller gives it.
    pub place: String,
    /// The right entry. The phone rings at its release.
    pub event: Arc<Event>,
    /// Somebody rings about the same vehicle once more.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub again: Option<Ring>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a second call with `at`, `says` and `place`")]
pub struct Ring {
    pub at: Instant,
    pub says: String,
    pub place: String,
}

/// How the calls were taken.
#[derive(Default)]
pub(super) struct Review {
    pub remarks: Vec<String>,
    /// Beyond what the played shift shows.
    pub extra_cost: Cost,
    pub missed: usize,
}

impl PhoneCall {
    fn rings(&self) -> impl Iterator<Item = Ring> {
        let first = Ring { at: self.event.release, says: self.says.clone(), place: self.place.clone() };
        [first].into_iter().chain(self.again.clone())
    }

    pub(super) fn last_ring(&self) -> Instant {
        self.again.as_ref().map_or(self.event.release, |again| again.at)
    }

    fn has_plate_of(&self, entry: &Event) -> bool {
        let signs = |event: &Event| {
            let plate = event.record.plate.as_deref().unwrap_or_default();
            plate.to_uppercase().chars().filter(|sign| sign.is_alphanumeric()).collect::<String>()
        };
        !signs(entry).is_empty() && signs(entry) == signs(&self.event)
    }

    fn is_near(&self, entry: &Event) -> bool {
        !entry.is_unlocated && entry.position.metres_to(self.event.position) <= NEAR_ENOUGH_M
    }
}

impl Drill {
    /// Which call an entry is meant for: by its plate, by its place, or else the one that has rung longest.
    fn call_meant(&self, entry: &Event, made: Instant, entries: &[Vec<&Job>]) -> Option<usize> {
        let calls = &self.phone_calls;
        let rung = || (0..calls.len()).filter(|&call| calls[call].event.release <= made);
        let by_plate = rung().find(|&call| calls[call].has_plate_of(entry));
        let by_place = rung().find(|&call| calls[call].is_near(entry));
        let waiting = rung().filter(|&call| entries[call].is_empty());
        by_plate.or(by_place).or(waiting.min_by_key(|&call| calls[call].event.release))
    }

    /// For each phone call, the jobs that were entered for it and not cancelled, oldest first.
    fn entries<'a>(&self, state: &'a State) -> Vec<Vec<&'a Job>> {
        let mut entries = vec![Vec::new(); self.phone_calls.len()];
        for job in &state.jobs {
            let is_given = self.scenario.events.iter().any(|event| event.id == job.id());
            if is_given || job.status() == JobStatus::Cancelled || job.event.record.follow_up_of.is_some() {
                continue;
            }
            if let Some(call) = self.call_meant(&job.event, entered_at(job), &entries) {
                entries[call].push(job.as_ref());
            }
        }
        entries
    }

    /// The callers who have rung by `clock` and got no entry, oldest first.
    pub fn ringing(&self, state: &State, clock: Instant) -> Vec<Ring> {
        let mut ringing = Vec::new();
        for (call, entries) in self.phone_calls.iter().zip(self.entries(state)) {
            ringing.extend(call.rings().skip(entries.len()).filter(|ring| ring.at <= clock));
        }
        ringing.sort_by_key(|ring| ring.at);
        ringing
    }

    pub fn next_ring(&self, after: Instant) -> Option<Instant> {
        let rings = self.phone_calls.iter().flat_map(PhoneCall::rings);
        rings.map(|ring| ring.at).filter(|&at| at > after).min()
    }

    /// Whether the phone will still ring, or a call has no entry with a place yet.
    pub fn has_calls_to_take(&self, state: &State) -> bool {
        let is_taken = |(call, entries): (&PhoneCall, Vec<&Job>)| {
            call.last_ring() < state.now() && entries.iter().any(|job| !job.event.is_unlocated)
        };
        !self.phone_calls.iter().zip(self.entries(state)).all(is_taken)
    }

    /// The caller has been waiting since the ring, however long the entry took.
    pub fn counted_from_the_ring(&self, state: &State, entry: Arc<Event>, clock: Instant) -> Arc<Event> {
        let Some(call) = self.call_meant(&entry, clock, &self.entries(state)) else { return entry };
        let Event { release, deadline, .. } = *self.phone_calls[call].event;
        Arc::new(Event { release, deadline, ..Event::clone(&entry) })
    }

    /// The drill as it is for somebody who enters every call at once, and rightly.
    pub(super) fn with_calls_entered(&self) -> Self {
        let mut entered = self.clone();
        let calls = std::mem::take(&mut entered.phone_calls);
        entered.scenario.events.extend(calls.into_iter().map(|call| call.event));
        entered
    }

    /// The trainee stopped at `ended`, and the last unit goes off duty at `closing`.
    pub(super) fn review_calls(&self, state: &State, ended: Instant, closing: Instant) -> Review {
        let scenario = &state.scenario;
        let mut review = Review::default();
        for (call, entries) in self.phone_calls.iter().zip(self.entries(state)) {
            let rang = call.event.release.clock();
            let Some(job) = entries.iter().find(|job| !job.event.is_unlocated) else {
                let deferred_until = call.event.deadline.max(closing).plus(scenario.defer_after_min.seconds());
                let cost = scenario.kind.lateness_cost(scenario, &call.event, deferred_until);
                let mistake = if call.event.release > ended {
                    format!("You ended the drill before the call of {rang}")
                } else {
                    format!("The call of {rang} was never entered with a place")
                };
                review.charge(mistake, cost);
                review.missed += 1;
                continue;
            };
            let id = job.id();
            let taken = entered_at(job).since(call.event.release);
            if taken as f64 > QUICK_ENTRY_SECONDS * self.speed {
                let taken = duration(taken);
                review
                    .remarks
                    .push(format!("{id} was entered {taken} after the ring, and the caller waited that much longer."));
            }
            review.check_entry(scenario, call, job);
            for duplicate in entries.iter().filter(|other| other.id() != id) {
                let duplicate = duplicate.id();
                review
                    .remarks
                    .push(format!("{duplicate} is the same vehicle as {id}, so all that it cost was wasted."));
            }
        }
        review
    }
}

impl Review {
    fn charge(&mut self, mistake: String, cost: Cost) {
        self.remarks.push(format!("{mistake}: {cost:.0} in extra cost."));
        self.extra_cost += cost;
    }

    /// Each mistake means more driving, and help that comes that much later.
    fn check_entry(&mut self, scenario: &Scenario, call: &PhoneCall, job: &Job) {
        let id = job.id();
        let right = &call.event;
        let mut start = job.service().map_or(right.deadline, |visit| visit.start);
        if !call.is_near(&job.event) {
            let km = job.event.position.metres_to(right.position) / 1000.0;
            let leg = scenario.travel.leg(job.event.position, right.position);
            let detour = if leg == NO_WAY { FETCHING } else { leg.into() };
            self.charge(
                format!("{id} was entered {km:.1} km from the vehicle"),
                cost_of_delay(scenario, right, start, detour),
            );
            start = start.plus(detour);
        }
        if let Some(problem) = &right.record.problem
            && job.event.record.problem.as_ref() != Some(problem)
        {
            let mistake = format!("{id} was not entered as \"{problem}\", so the driver lacked the gear");
            self.charge(mistake, cost_of_delay(scenario, right, start, FETCHING));
        }
        if let Some(plate) = right.record.plate.as_ref().filter(|_| !call.has_plate_of(&job.event)) {
            self.remarks.push(format!("{id} lacks the plate {plate}, by which a second call is recognised."));
        }
    }
}

/// Help that would have started at `start` drives for `delay` longer.
fn cost_of_delay(scenario: &Scenario, call: &Event, start: Instant, delay: Seconds) -> Cost {
    let lateness = |start: Instant| scenario.kind.lateness_cost(scenario, call, start);
    scenario.rates().drive_per_min * in_minutes(delay) + lateness(start.plus(delay)) - lateness(start)
}

fn entered_at(job: &Job) -> Instant {
    job.history.first().map_or(job.event.release, |first| first.at)
}
