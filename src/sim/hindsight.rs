//! How much a finished stretch of a shift cost over what perfect foresight could have done.
//!
//! The offline problem has the calls that were dispatched in the window, and each unit where and when it was free
//! before them. Service takes as long as it did. Driving is no slower than it was, waiting is free, and no overtime
//! limit is below the overtime that was worked. Both sides end with every unit driving straight home.
//!
//! Moves to waiting places are part of what was played. Perfect foresight needs none: it drives straight to each call.
//!
//! Breaks, contractors' limits and slow traffic are left out. A plan never waits for a rush hour to end or for a
//! contractor to have room, as a dispatcher can, so with them its bound would prove nothing.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::SimError;
use super::contractors::with_contractors_done;
use super::report::unplanned_jobs;
use crate::desk::{Job, Move, State, Visit};
use crate::engine::{Cancel, Solution};
use crate::kinds::roadside::{self, Case, Vehicle};
use crate::kinds::scenario::{Event, RushHour, Scenario, Unit};
use crate::kinds::solving::{Options, Run};
use crate::model::{Cost, Instant, JobStatus, Minutes, Outcome, Place, Seconds, TaskIx, in_minutes};
use crate::travel::NO_WAY;

pub const MAX_WINDOW: Seconds = 5 * 3600;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hindsight {
    pub from: Instant,
    pub to: Instant,
    pub calls: usize,
    pub played_cost: Cost,
    /// The best plan found with perfect foresight.
    pub offline_cost: Cost,
    pub lower_bound: Cost,
    /// The share by which the played cost is at most above perfect foresight; `None` while the bound is zero.
    pub at_most_above: Option<f64>,
}

impl Hindsight {
    pub fn in_words(&self) -> String {
        let window = format!("From {} to {}, with {} calls", self.from.clock(), self.to.clock(), self.calls);
        match self.at_most_above {
            Some(share) if share > 9.0 => format!(
                "{window}, this shift cost at most {:.0} times as much as perfect foresight.",
                (1.0 + share).ceil()
            ),
            Some(share) => {
                format!("{window}, this shift cost at most {:.0}% more than perfect foresight.", (100.0 * share).ceil())
            }
            None => format!("{window}, no bound above zero has been proved."),
        }
    }
}

struct Offline {
    scenario: Scenario,
    /// What was played, by the scenario's indices.
    tours: Vec<Vec<TaskIx>>,
    played_cost: Cost,
}

/// A job whose service has begun.
#[derive(Clone, Copy)]
struct Served<'a> {
    event: &'a Event,
    by: &'a str,
    visit: &'a Visit,
    /// When its tow set out, if that was reported.
    towed_from: Option<Instant>,
    is_towed: bool,
}

impl<'a> Served<'a> {
    fn of(job: &'a Job) -> Option<Self> {
        let last_step = job.history.iter().rfind(|milestone| milestone.status != JobStatus::Done);
        Some(Self {
            event: &job.event,
            by: job.to()?,
            visit: job.service()?,
            towed_from: last_step.filter(|step| step.status == JobStatus::Towing).map(|step| step.at),
            is_towed: job.event.tow.is_some() && job.progress.outcome.is_none_or(|outcome| outcome == Outcome::Towed),
        })
    }

    fn end_position(&self) -> Place {
        if self.is_towed { self.event.end_position() } else { self.event.position }
    }

    /// The event with the service that it had, and without a tow that did not take place.
    fn as_played(&self) -> Event {
        let mut event = self.event.clone();
        let mut service = self.visit.end.since(self.visit.start);
        if self.is_towed {
            let expected = event.service_min.seconds().min(service);
            service = self.towed_from.map_or(expected, |left| left.since(self.visit.start).max(0));
        } else {
            event.tow = None;
        }
        event.service_min = Minutes(in_minutes(service));
        event
    }
}

/// What one unit did in the window, and last before it.
struct UnitDay<'a> {
    last_before: Option<&'a Served<'a>>,
    moved_before: Option<&'a Move>,
    jobs: Vec<Served<'a>>,
    moves: Vec<&'a Move>,
}

impl UnitDay<'_> {
    /// Where the unit first set out from in the window, or else where it rested.
    fn starting_place(&self, at_start: &Unit) -> Place {
        let first_job = self.jobs.first().map(|job| job.visit);
        let is_first = |ended: &&&Move| first_job.is_none_or(|visit| ended.dispatched < visit.dispatched);
        if let Some(first_move) = self.moves.first().filter(is_first) {
            return first_move.from;
        }
        if let Some(origin) = first_job.and_then(|visit| visit.origin) {
            return origin;
        }
        let is_latest = |ended: &&Move| self.last_before.is_none_or(|job| job.visit.dispatched < ended.arrived);
        match self.moved_before.filter(is_latest) {
            Some(last_move) => last_move.to,
            None => self.last_before.map_or(at_start.position, Served::end_position),
        }
    }
}

/// `start` is the scenario that the shift began with.
pub fn hindsight(
    start: &Scenario,
    state: &State,
    [from, to]: [Instant; 2],
    options: &Options,
    cancel: &Cancel,
) -> Result<Hindsight, SimError> {
    if !(1..=MAX_WINDOW).contains(&to.since(from)) {
        return Err(SimError::BadWindow);
    }
    let started = std::time::Instant::now();
    // When a real contractor will be done is not known before it says so.
    let state = if state.is_real() { state.clone() } else { with_contractors_done(state) };
    if let Some(dispatched) = state.first_unfinished_dispatch().filter(|&dispatched| dispatched < to) {
        return Err(SimError::Unfinished { dispatched });
    }
    let Offline { scenario, tours, played_cost } = Offline::of(start, &state, from..to);
    let case = Case::of(&scenario)?;
    // The claim stands only if what was played is a plan of the offline problem, and no dearer there.
    let played = Solution::from_tasks(&case.instance, &tours).ok_or(SimError::NoBound)?;
    if played.cost() > played_cost * (1.0 + 1e-9) + 1e-6 {
        return Err(SimError::NoBound);
    }
    let start_plan = (&case.plan(&played)).into();
    let run = Run { options, started, cancel, start_plan: Some(&start_plan), warm_start: None, observer: &|_| {} };
    let ending = roadside::solve(&case, &run);
    if let Some(failure) = ending.failure {
        return Err(SimError::Solver(failure));
    }
    let lower_bound = ending.incumbent.lower_bound.unwrap_or(0.0);
    Ok(Hindsight {
        from,
        to,
        calls: scenario.events.len(),
        played_cost,
        offline_cost: ending.incumbent.solution.cost(),
        lower_bound,
        at_most_above: (lower_bound > 0.0).then(|| (played_cost / lower_bound - 1.0).max(0.0)),
    })
}

/// If any period from `from` on is quicker than empty roads, the quickest of them lasts throughout.
fn quickest_traffic(played: &Scenario, from: Instant) -> Option<RushHour> {
    let traffic = Scenario { now: from, ..played.clone() }.traffic();
    let last = traffic.periods().last()?;
    let factor = traffic.least_factor(0, last.end);
    (factor < 1.0).then(|| RushHour { from, until: from.plus(last.end), factor })
}

impl Offline {
    fn of(start: &Scenario, state: &State, window: Range<Instant>) -> Self {
        let mut scenario = state.scenario.clone();
        scenario.now = window.start;
        scenario.units.clear();
        scenario.events.clear();
        scenario.overrides.clear();
        scenario.rush_hours = quickest_traffic(&state.scenario, window.start).into_iter().collect();
        scenario.office.traffic_profile.clear();
        for contractor in &mut scenario.contractors {
            contractor.max_jobs = None;
        }
        let mut offline = Self { scenario, tours: Vec::new(), played_cost: 0.0 };

        let served = unplanned_jobs(state).into_iter().filter_map(Served::of);
        let (earlier, mut inside): (Vec<_>, Vec<_>) = served.partition(|job| job.visit.dispatched < window.start);
        inside.retain(|job| job.visit.dispatched < window.end);
        for unit in state.units() {
            let details = &state.scenario.units[unit];
            let last_before = earlier.iter().rfind(|job| job.by == details.id);
            let own: Vec<Served> = inside.iter().copied().filter(|job| job.by == details.id).collect();
            // A unit may have logged on since.
            let at_start = start.units.get(unit.get()).unwrap_or(details);
            let moves: Vec<&Move> = state.moves.iter().filter(|ended| ended.unit == details.id).collect();
            let day = UnitDay {
                last_before,
                moved_before: moves.iter().copied().rfind(|ended| ended.dispatched < window.start),
                jobs: own,
                moves: moves.into_iter().filter(|ended| window.contains(&ended.dispatched)).collect(),
            };
            offline.add_unit(at_start, details, &day);
        }
        for job in inside.iter().filter(|job| job.visit.origin.is_none()) {
            offline.add_served(job);
        }
        // A call of the window that nobody has served has cost at least what leaving it for later would.
        let played = &state.scenario;
        for event in played.events.iter().filter(|event| window.contains(&event.release.max(state.began))) {
            let deferred_until = event.deadline.max(state.now()).plus(played.defer_after_min.seconds());
            offline.played_cost += played.kind.lateness_cost(played, event, deferred_until);
            offline.scenario.events.push(event.clone());
        }
        offline
    }

    fn add_served(&mut self, job: &Served) -> TaskIx {
        self.scenario.events.push(Arc::new(job.as_played()));
        self.played_cost += job.visit.costs.total();
        TaskIx::new(self.scenario.events.len() - 1)
    }

    /// Adds the unit with its limits relaxed to what it did, its visits and moves, and its drive home after them.
    fn add_unit(&mut self, at_start: &Unit, details: &Unit, day: &UnitDay) {
        let scenario = &self.scenario;
        let inside = &day.jobs;
        if inside.is_empty() && details.shift_end <= scenario.now {
            return;
        }
        let mut relaxed = details.clone();
        relaxed.position = day.starting_place(at_start);
        relaxed.home = Some(details.home());
        let home = scenario.reachable_home(&relaxed);
        relaxed.available_from = day.last_before.map(|job| job.visit.end).or(at_start.available_from);
        relaxed.out_of_service = false;
        relaxed.break_window = None;
        relaxed.rates.wait_per_min = Some(0.0);

        let mut place = relaxed.position;
        let mut clock = Vehicle::of(scenario, &relaxed).leaves;
        let mut moves = day.moves.iter().peekable();
        let mut moving = 0;
        for job in inside {
            let mut moving_before = 0;
            while let Some(ended) = moves.next_if(|ended| ended.dispatched < job.visit.dispatched) {
                moving_before += ended.driving();
            }
            moving += moving_before;
            // Where a driver beat the estimate, the whole unit is taken to be that fast.
            let leg = scenario.travel.leg(place, job.event.position);
            let taken = (moving_before + job.visit.start.since(job.visit.dispatched)) as f64;
            let usual = f64::from(leg) * scenario.office.drive_factor();
            if leg != NO_WAY && leg > 0 && taken + 0.5 < usual * relaxed.travel_factor {
                relaxed.travel_factor = (taken / usual).max(0.01);
            }
            place = job.end_position();
            clock = job.visit.end.since(scenario.now);
        }
        let vehicle = Vehicle::of(scenario, details);
        let homecoming = vehicle.homecoming(&scenario.traffic(), clock, scenario.travel.leg(place, home));
        let overtime_min = in_minutes(homecoming.arrival - vehicle.shift_end).ceil();
        relaxed.max_overtime_min.0 = relaxed.max_overtime_min.0.max(overtime_min);

        let driving_cost = |seconds| details.rates.over(scenario.rates()).drive_per_min * in_minutes(seconds);
        // After its last job, the unit may have gone home by way of waiting places.
        let mut way_home = homecoming.cost();
        if let Some(last) = moves.clone().last() {
            let from_post = vehicle.homecoming(&scenario.traffic(), clock, scenario.travel.leg(last.to, home));
            let last_moves: Seconds = moves.map(|ended| ended.driving()).sum();
            way_home = way_home.max(driving_cost(last_moves) + from_post.cost());
        }
        self.played_cost += driving_cost(moving) + way_home;
        self.scenario.units.push(Arc::new(relaxed));
        let mut tour = Vec::new();
        for job in inside {
            tour.push(self.add_served(job));
        }
        self.tours.push(tour);
    }
}
