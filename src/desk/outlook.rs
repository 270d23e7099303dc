//! A plan as the dispatcher reads it: event by event, and as a queue of suggestions.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Acceptance, Command, Desk, Gesture, PlanningCase, Refusal, Stamp};
use crate::engine::{Difference, Solution};
use crate::kinds::case::Case;
use crate::kinds::scenario::{Proposal, Provider, Scenario};
use crate::kinds::solving::{Alternative, Options, Run};
use crate::model::{Cost, Instant, Minutes, Override, Place, Plan, Seconds, TaskIx, UnitIx};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Commitment {
    Suggested,
    /// An override ties it to its unit or to another event, but its place in the tour is open.
    Pinned,
    Accepted,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EventOutlook {
    pub provider: Option<Provider>,
    /// Of its first stop; `None` if it is left for later.
    pub start: Option<Instant>,
    pub late: Seconds,
    pub commitment: Commitment,
    pub is_overridden: bool,
}

/// A unit's next job that is not yet accepted, or a job for a contractor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Suggestion {
    pub event: String,
    pub acceptance: Acceptance,
    pub start: Instant,
    pub late: Seconds,
}

pub struct Outlook {
    pub case: Arc<Case>,
    pub solution: Arc<Solution>,
    pub plan: Plan,
    pub events: Vec<EventOutlook>,
    /// Most urgent first: what can start now before what must follow an accepted job, then by priority and deadline.
    pub suggestions: Vec<Suggestion>,
    /// Whether it holds only what has been decided, and nothing of the optimizer's.
    pub is_bare: bool,
    /// For each unit, the way along the roads to each waypoint and then home, once it has been traced.
    pub ways: OnceLock<Vec<Vec<Vec<Place>>>>,
    pub relayed: Option<Relayed>,
}

/// A console on another machine has a look-ahead's case without its end prices, which are too many to send. The office
/// tells it what follows from them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relayed {
    pub objective: Cost,
    /// The event that the console has selected.
    pub task: Option<TaskIx>,
    /// For those that could be given that event instead.
    pub later_costs: Vec<(Provider, Cost)>,
}

impl Outlook {
    pub fn new(case: Arc<Case>, solution: Arc<Solution>) -> Self {
        let (ground, restrictions, plan) = (&case.ground, case.restrictions(), case.plan(&solution));
        let blank = |task| {
            let commitment = match (restrictions.owner(task), restrictions.in_head(task)) {
                (Some(crate::engine::Server::Outside), _) | (_, true) => Commitment::Accepted,
                (None, _) if !restrictions.is_chained(task) => Commitment::Suggested,
                _ => Commitment::Pinned,
            };
            EventOutlook {
                provider: case.provider_of(&solution, task),
                start: None,
                late: 0,
                commitment,
                is_overridden: false,
            }
        };
        let mut events: Vec<EventOutlook> = ground.tasks().map(blank).collect();
        let stops = plan.tours.iter().flat_map(|tour| &tour.stops).map(|stop| (stop.task, stop.start, stop.late_min));
        let contracted =
            plan.contracted.iter().filter_map(|job| Some((ground.task(&job.event)?, job.start, job.late_min)));
        for (task, start, late_min) in stops.chain(contracted) {
            events[task].start.get_or_insert(start);
            events[task].late = events[task].late.max(Minutes(late_min).seconds());
        }
        let pins =
            case.overrides.iter().filter(|rule| !matches!(rule, Override::Head { .. })).flat_map(Override::events);
        pins.filter_map(|id| ground.task(id)).for_each(|task| events[task].is_overridden = true);

        let (suggestions, ways) = (Vec::new(), OnceLock::new());
        let mut outlook = Self { case, solution, plan, events, suggestions, is_bare: false, ways, relayed: None };
        outlook.suggestions = outlook.queue();
        outlook
    }

    pub fn bare(case: Arc<Case>) -> Self {
        let mut outlook = Self { is_bare: true, ..Self::new(case.clone(), Arc::new(case.skeleton().clone())) };
        for event in outlook.events.iter_mut().filter(|event| {
            event.commitment != Commitment::Accepted && event.provider.and_then(Provider::unit).is_none()
        }) {
            (event.provider, event.start, event.late) = (None, None, 0);
        }
        outlook.suggestions = outlook.queue();
        outlook
    }

    /// Solves on the calling thread, with the same result every time.
    pub fn solved(case: Arc<Case>, start_plan: Option<&Proposal>, work_limit: u64) -> Self {
        let (options, started, cancel) =
            (&Options::repeatable(work_limit), std::time::Instant::now(), &Default::default());
        let ending = case.solve(&Run { options, started, cancel, start_plan, warm_start: None, observer: &|_| {} });
        Self::new(case, ending.incumbent.solution)
    }

    /// Routing takes too long for a frame, so it is done before the plan is shown.
    pub fn trace_roads(&self) {
        let scenario = self.scenario();
        if scenario.travel.road_map().is_none() || self.ways.get().is_some() {
            return;
        }
        let mut ways = Vec::new();
        for (tour, unit) in self.plan.tours.iter().zip(&scenario.units) {
            let mut places = vec![unit.position];
            places.extend(tour.waypoints().map(|waypoint| waypoint.place));
            places.push(scenario.reachable_home(unit));
            ways.push(places.windows(2).map(|leg| scenario.travel.way(leg[0], leg[1])).collect());
        }
        self.ways.get_or_init(|| ways);
    }

    pub fn scenario(&self) -> &Scenario {
        self.case.scenario()
    }

    /// What the optimizer minimises, and its bound is about: the plan's cost, with a look-ahead's prices if any.
    pub fn objective(&self) -> Cost {
        if let Some(relayed) = &self.relayed {
            return relayed.objective;
        }
        if self.case.lookahead.is_some() { self.solution.cost() } else { self.plan.cost }
    }

    /// Those that could be given the event instead, cheapest first, and then those that cannot.
    pub fn alternatives(&self, task: TaskIx) -> Vec<Alternative> {
        let mut alternatives = self.case.alternatives(&self.solution, task);
        let Some(relayed) = self.relayed.as_ref().filter(|relayed| relayed.task == Some(task)) else {
            return alternatives;
        };
        let later_costs: FxHashMap<Provider, Cost> = relayed.later_costs.iter().copied().collect();
        for alternative in &mut alternatives {
            if let (Ok(offer), Some(&later_cost)) = (&mut alternative.offer, later_costs.get(&alternative.provider)) {
                offer.later_cost = later_cost;
            }
        }
        alternatives.sort_by(Alternative::cheapest_first);
        alternatives
    }

    /// What a look-ahead expects the calls to come to cost more after this plan than after the other.
    pub fn later_cost_over(&self, other: &Self) -> Cost {
        (self.objective() - self.plan.cost) - (other.objective() - other.plan.cost)
    }

    /// The unit's first job that is not accepted yet.
    pub fn next_job(&self, unit: UnitIx) -> Option<TaskIx> {
        next_job(&self.case, &self.solution, unit)
    }

    /// What accepting the event means: for a unit, also the stops before it.
    pub fn acceptance(&self, task: TaskIx) -> Option<Acceptance> {
        let ground = &self.case.ground;
        let provider = self.events[task].provider?;
        let to = ground.provider_id(provider);
        let tasks = match provider {
            Provider::Unit(unit) => self.solution.tours()[unit].tasks.split_inclusive(|&other| other == task).next()?,
            _ => &[task],
        };
        Some(Acceptance::of_tour(to, ground.event_ids(tasks), &self.case.overrides))
    }

    fn queue(&self) -> Vec<Suggestion> {
        let (ground, events) = (&self.case.ground, &self.scenario().events);
        let is_for_contractor = |&task: &TaskIx| {
            matches!(self.events[task].provider, Some(Provider::Contractor(_)))
                && self.events[task].commitment != Commitment::Accepted
        };
        let suggest = |task: TaskIx| {
            let EventOutlook { start, late, .. } = self.events[task];
            Some((
                task,
                Suggestion { event: events[task].id.clone(), acceptance: self.acceptance(task)?, start: start?, late },
            ))
        };
        let tasks =
            ground.units().filter_map(|unit| self.next_job(unit)).chain(ground.tasks().filter(is_for_contractor));
        let mut queue: Vec<_> = tasks.filter_map(suggest).collect();
        queue.sort_by_key(|(task, suggestion)| {
            (suggestion.acceptance.depth(), -(1e3 * events[*task].priority) as i64, events[*task].deadline)
        });
        queue.into_iter().map(|(_, suggestion)| suggestion).collect()
    }

    /// This plan, changed just enough to obey another case.
    pub fn carried_over(&self, case: Arc<Case>) -> Self {
        if self.is_bare {
            return Self::bare(case);
        }
        let solution = case.repair(&(&self.plan).into());
        Self::new(case, Arc::new(solution))
    }

    /// A gesture's summary, and the plan right after it, before the optimizer has had its say. Nothing is committed.
    pub fn after(&self, gesture: &Gesture, desk: &Desk, stamp: Stamp) -> Result<(String, Self), Refusal> {
        let mut desk = desk.clone();
        let entry = desk.execute(stamp, &Command::Decide(gesture.clone()))?;
        let planning = PlanningCase::of(&desk.state().snapshot(), Some(&self.case.ground))?;
        planning.admit(&entry)?;
        Ok((entry.summary, self.carried_over(planning.case.priced_like(&self.case))))
    }

    /// Whether the unit's next job here is another than the one that `earlier` showed, and that is still to be decided.
    pub fn differs_from(&self, earlier: &Self, unit: UnitIx) -> bool {
        let (ground, old) = (&self.case.ground, &earlier.case.ground);
        let Some(same_unit) = old.unit(ground.unit_id(unit)) else { return false };
        let old_tour =
            earlier.solution.tours()[same_unit].tasks.iter().filter_map(|&task| ground.task(old.event_id(task)));
        let head = self.case.restrictions().head(unit);
        old_tour.into_iter().find(|task| !head.contains(task)) != self.next_job(unit)
    }

    /// Takes those pieces of `better` that save more than `threshold` for each suggestion that they would disturb.
    /// A suggestion counts if it is still the one that `anchor` showed.
    pub fn calmly_improved(&self, better: &Solution, anchor: &Self, threshold: Cost) -> Option<Self> {
        let is_disturbed = |&&unit: &&UnitIx| {
            next_job(&self.case, better, unit) != self.next_job(unit) && !self.differs_from(anchor, unit)
        };
        let is_worth_it = |piece: &Difference| {
            piece.saving > 1e-7 + threshold * piece.units.iter().filter(is_disturbed).count() as Cost
        };
        let solution = self.solution.adopt(self.case.problem(), better, is_worth_it)?;
        Some(Self::new(self.case.clone(), Arc::new(solution)))
    }
}

fn next_job(case: &Case, solution: &Solution, unit: UnitIx) -> Option<TaskIx> {
    solution.tours()[unit].tasks.get(case.restrictions().head(unit).len()).copied()
}
