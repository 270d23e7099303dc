//! The arrival to promise a caller: the expected one, plus a margin that holds nine times in ten.
//!
//! The plan says how uncertain an arrival is, and the margin is a multiple of that spread. The multiple is a quantile
//! of those that the office's latest calls would have needed, as in conformal prediction.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Job, Outlook, Refusal, State};
use crate::kinds::scenario::{Event, Unit};
use crate::model::{Instant, JobStatus, Minutes, Seconds, in_minutes, whole_seconds};

/// Callers are told round times.
const STEP: Seconds = 5 * 60;
/// A little over nine in ten, since the learning lags behind a day that gets worse.
const SHARE_TO_KEEP: f64 = 0.92;
const REMEMBERED_CALLS: usize = 200;
/// The spread itself is the margin at first, and weighs as much as this many calls.
const WEIGHT_OF_THE_DEFAULT: f64 = 30.0;
const LEAST_MULTIPLE: f64 = 0.4;
const GREATEST_MULTIPLE: f64 = 6.0;

/// What was expected when a call came in, and the promise that followed from it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quote {
    pub at: Instant,
    pub expected: Instant,
    /// How uncertain the arrival is. It is 0 for an appointment, which is promised for its time.
    pub spread: Seconds,
    pub promise: Instant,
}

/// How help is to get to a call.
enum Prospect {
    /// Somebody can set out at once.
    Direct { arrival: Instant },
    /// A unit has other work first, which can overrun, and later calls can take its place.
    Queued { leaves: Instant, arrival: Instant },
    /// The plan leaves it for later.
    Deferred { arrival: Instant },
}

impl Prospect {
    fn arrival(&self) -> Instant {
        let (Self::Direct { arrival } | Self::Queued { arrival, .. } | Self::Deferred { arrival }) = *self;
        arrival
    }

    /// Fitted to disturbed simulations.
    fn spread(&self, from: Instant, backlog: f64) -> Seconds {
        let minutes = |start: Instant, end: Instant| in_minutes(end.since(start).max(0));
        let driving = |leaves, arrival| 1.0 + 0.33 * minutes(leaves, arrival);
        let queueing = |leaves| 13.0 + 0.1 * minutes(from, leaves) + 15.0 * backlog.min(4.0);
        let spread = match *self {
            Self::Direct { arrival } => driving(from, arrival),
            Self::Queued { leaves, arrival } => queueing(leaves) + driving(leaves, arrival),
            Self::Deferred { arrival } => queueing(arrival) + 30.0,
        };
        Minutes(spread).seconds()
    }
}

impl Job {
    /// The least multiple of its spread that would have kept its promise. A call that still waits counts as soon as
    /// its promise is broken, or a storm would be noticed only when it is over.
    fn needed_multiple(&self, clock: Instant) -> Option<f64> {
        let quote = self.quote.filter(|quote| quote.spread > 0)?;
        let arrival = match self.service() {
            Some(visit) => visit.start,
            None if clock > quote.promise && !self.status().is_over() => clock,
            None => return None,
        };
        let just_enough = rounded_up(arrival).plus(1 - STEP);
        Some(just_enough.since(quote.expected) as f64 / quote.spread as f64)
    }
}

impl State {
    /// What to promise for a call at this time. `None` if help is there already, or if none can be expected.
    pub fn quote(&self, job: &Job, outlook: &Outlook, clock: Instant) -> Option<Quote> {
        let call = &job.event;
        let from = clock.max(call.release);
        let prospect = self.prospect(job, outlook, from)?;
        let expected = prospect.arrival().max(clock);
        if call.booked_ahead && expected <= call.release {
            return Some(Quote { at: clock, expected, spread: 0, promise: call.release });
        }
        let spread = prospect.spread(from, self.backlog(job, outlook, clock));
        let margin = whole_seconds(self.learnt_multiple(clock) * spread as f64);
        Some(Quote { at: clock, expected, spread, promise: rounded_up(expected.plus(margin)) })
    }

    /// A quote for each call that has none yet, and can get one.
    pub fn new_quotes(&self, outlook: &Outlook, clock: Instant) -> impl Iterator<Item = (String, Quote)> {
        let unquoted = self.jobs.iter().filter(|job| job.quote.is_none() && job.is_planned());
        unquoted.filter_map(move |job| Some((job.id().to_owned(), self.quote(job, outlook, clock)?)))
    }

    pub(super) fn keep_quotes(&mut self, quotes: &[(String, Quote)]) -> Result<String, Refusal> {
        for (id, quote) in quotes {
            self.job_mut(id)?.quote = Some(*quote);
        }
        Ok(String::new())
    }

    fn prospect(&self, job: &Job, outlook: &Outlook, from: Instant) -> Option<Prospect> {
        if job.status() >= JobStatus::OnScene || outlook.is_bare {
            return None;
        }
        if let Some(visit) = &job.progress.visit {
            return Some(Prospect::Direct { arrival: visit.start });
        }
        let task = outlook.case.ground.task(job.id())?;
        let Some(arrival) = outlook.events[task].start else { return self.prospect_of_deferred(&job.event, from) };
        let leaves = outlook.plan.tours.iter().find_map(|tour| {
            let position = tour.stops.iter().position(|stop| stop.task == task)?;
            Some(tour.stops[..position].last().map_or(tour.leaves, |before| before.end))
        });
        Some(match leaves {
            Some(leaves) if leaves > from && job.status() != JobStatus::EnRoute => Prospect::Queued { leaves, arrival },
            _ => Prospect::Direct { arrival },
        })
    }

    /// It is expected when the plan prices it, provided that some unit could still take it.
    fn prospect_of_deferred(&self, call: &Event, from: Instant) -> Option<Prospect> {
        let could_take_it = |unit: &Arc<Unit>| {
            let last_moment = unit.shift_end.plus(unit.max_overtime_min.seconds());
            !unit.out_of_service && last_moment > from && call.missing_skill(&unit.skills).is_none()
        };
        let arrival = from.max(call.deadline).plus(self.scenario.defer_after_min.seconds());
        self.scenario.units.iter().any(could_take_it).then_some(Prospect::Deferred { arrival })
    }

    /// How many other open calls wait for a unit, for each unit on duty.
    fn backlog(&self, job: &Job, outlook: &Outlook, clock: Instant) -> f64 {
        let leaving = outlook.plan.tours.iter().filter(|tour| tour.leaves <= clock);
        let served_at_once: FxHashSet<&String> = leaving.filter_map(|tour| tour.events.first()).collect();
        let is_rival = |other: &&Arc<Job>| {
            let is_waiting = other.status() == JobStatus::Open && other.event.release <= clock;
            is_waiting && other.number != job.number && !served_at_once.contains(&other.event.id)
        };
        let is_on_duty =
            |unit: &&Arc<Unit>| !unit.out_of_service && (unit.shift_start..unit.shift_end).contains(&clock);
        let on_duty = self.scenario.units.iter().filter(is_on_duty).count();
        self.jobs.iter().filter(is_rival).count() as f64 / on_duty.max(1) as f64
    }

    fn learnt_multiple(&self, clock: Instant) -> f64 {
        let on_the_desk = self.jobs.iter().rev().filter_map(|job| job.needed_multiple(clock));
        let archived = self.totals.needed_multiples.iter().rev().copied();
        let mut needed: Vec<f64> = on_the_desk.chain(archived).take(REMEMBERED_CALLS).collect();
        if needed.is_empty() {
            return 1.0;
        }
        needed.sort_by(f64::total_cmp);
        let count = needed.len() as f64;
        let rank = (SHARE_TO_KEEP * (count + 1.0)).ceil().min(count) as usize;
        let multiple = (WEIGHT_OF_THE_DEFAULT + count * needed[rank - 1]) / (WEIGHT_OF_THE_DEFAULT + count);
        multiple.clamp(LEAST_MULTIPLE, GREATEST_MULTIPLE)
    }

    /// Keeps what a job that leaves the desk has taught.
    pub(super) fn remember_arrival(&mut self, job: &Job) {
        let Some(multiple) = job.needed_multiple(self.now()) else { return };
        let remembered = Arc::make_mut(&mut self.totals.needed_multiples);
        remembered.push_back(multiple);
        if remembered.len() > REMEMBERED_CALLS {
            remembered.pop_front();
        }
    }
}

fn rounded_up(time: Instant) -> Instant {
    time.plus((STEP - time.second_of_day() % STEP) % STEP)
}
