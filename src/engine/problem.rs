//! What the engine needs to know of a problem.

use std::sync::Arc;

use super::{Annealed, Budget, Cooling, Duals, Fleet, Price, Quotas, Restrictions, Server, Solution, Work};
use crate::model::{Cost, StopIx, TaskIx, UnitIx};

/// The stops of a tour whose tasks have several each; otherwise empty. Only the problem reads them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route(Option<Arc<[StopIx]>>);

impl From<&[StopIx]> for Route {
    fn from(stops: &[StopIx]) -> Self {
        Self((!stops.is_empty()).then(|| stops.into()))
    }
}

impl std::ops::Deref for Route {
    type Target = [StopIx];

    fn deref(&self) -> &[StopIx] {
        self.0.as_deref().unwrap_or_default()
    }
}

/// One unit's tour: a variable of the master problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub unit: UnitIx,
    /// In the order of their first stops.
    pub tasks: Vec<TaskIx>,
    pub route: Route,
    pub cost: Cost,
}

impl Column {
    pub fn new(unit: UnitIx, tasks: Vec<TaskIx>, cost: Cost) -> Self {
        Self { unit, tasks, route: Route::default(), cost }
    }

    /// Whether the unit counts as in use.
    pub fn is_used(&self) -> bool {
        !self.tasks.is_empty() || !self.route.is_empty()
    }
}

/// Set partitioning over tours: each unit drives one, and each task is on one or goes outside. No cost is negative.
pub trait Problem: Sync {
    fn task_count(&self) -> usize;

    fn unit_count(&self) -> usize;

    /// The root of the search tree.
    fn restrictions(&self) -> &Restrictions;

    /// What it costs if no unit serves the task.
    fn fallback_cost(&self, task: TaskIx) -> Cost;

    /// What every plan pays alike. A target gap is a share of the rest.
    fn sunk_cost(&self) -> Cost {
        0.0
    }

    /// `None` if the problem is not solved over tours, or the budget ran out while this was being set up.
    fn pricer(&self, _threads: usize, _budget: &Budget) -> Option<Box<dyn Pricer + '_>> {
        None
    }

    /// `None` if the units are all different, and no rule spans them.
    fn fleet(&self) -> Option<&Fleet> {
        None
    }

    /// Ways to go outside for less than the fallback, which not every task can have. A problem with a fleet has none.
    fn quotas(&self) -> Option<&Quotas> {
        None
    }

    /// How many units drive this unit's columns: its whole group if it leads one, and none if it follows.
    fn copies(&self, unit: UnitIx) -> usize {
        self.fleet().map_or(1, |fleet| fleet.copies(unit))
    }

    /// The tour as the master knows it, which is as its group leader's.
    fn pooled(&self, column: &Column) -> Column {
        Column { unit: self.fleet().map_or(column.unit, |fleet| fleet.leader(column.unit)), ..column.clone() }
    }

    /// Infinite where the restrictions demand a unit.
    fn outside_cost(&self, task: TaskIx, restrictions: &Restrictions) -> Cost {
        if restrictions.allows(task, Server::Outside) { self.fallback_cost(task) } else { Cost::INFINITY }
    }
}

/// A problem in which a tour is no more than its tasks in order.
pub trait Sequential: Problem {
    /// `None` if the unit cannot drive the tour. Restrictions are not looked at.
    fn tour_cost(&self, unit: UnitIx, tasks: &[TaskIx]) -> Option<Cost>;

    /// The tour's cost, if the unit can and may drive it.
    fn allowed_cost(&self, unit: UnitIx, tasks: &[TaskIx]) -> Option<Cost> {
        self.tour_cost(unit, tasks).filter(|_| self.restrictions().allows_tour(unit, tasks))
    }

    fn column(&self, unit: UnitIx, tasks: &[TaskIx]) -> Option<Column> {
        Some(Column::new(unit, tasks.to_vec(), self.allowed_cost(unit, tasks)?))
    }
}

/// A problem whose plans the engine improves itself, by local search and by re-solving parts.
pub trait Improvable: Sequential + Send {
    /// The problem of only these units and tasks, renumbered by position. The rest stays as in `plan`.
    fn part(&self, units: &[UnitIx], tasks: &[TaskIx], plan: &Solution) -> Box<dyn Improvable>;

    /// How far a tour is from a task, in any measure that is the same for all. It serves to cut the map into parts.
    fn distance(&self, unit: UnitIx, tour: &[TaskIx], task: TaskIx) -> f64;

    fn heuristic_pricer(&self, seed: u64) -> Box<dyn HeuristicPricer + '_>;

    /// A plan of these tours, which share no task, with the other tasks put in where that pays. A tour that is not
    /// possible is cut down. `None` if the restrictions are not met by that.
    fn complete(&self, tours: &[Vec<TaskIx>], budget: &Budget) -> Option<Solution>;

    /// The scale of the differences in cost that annealing must step over.
    fn typical_cost(&self, plan: &Solution) -> Cost;

    /// Local search from `start`.
    fn anneal(&self, start: &Solution, cooling: Cooling, seed: u64, budget: &Budget) -> Annealed;
}

/// Finds tours of low value: cost, less the tasks' prices, plus the cuts' penalties.
pub trait Pricer {
    /// One answer for each unit.
    fn price(&mut self, request: &PricingRequest, budget: &Budget) -> Vec<Priced>;
}

/// Finds tours of low value within microseconds, and proves nothing.
pub trait HeuristicPricer: Send {
    /// Searches for a unit whose tour is `current` for now, and shows `found` the best tours. The unit may be unable to
    /// drive some of them. Returns the work that it took.
    fn search(&mut self, unit: UnitIx, prices: &[Price], current: &[TaskIx], found: &mut dyn FnMut(&[TaskIx])) -> Work;
}

pub struct PricingRequest<'a> {
    pub duals: &'a Duals,
    pub restrictions: &'a Restrictions,
    /// For each unit, the value from which on tours are of no interest.
    pub cutoffs: &'a [Cost],
    pub goal: Goal,
    /// The most work to spend on one unit; for [`Goal::All`], on all of them.
    pub effort: Work,
}

#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// The tour of least value, and up to `count` in all.
    Best { count: usize },
    /// The cheapest order of every set of tasks below the cutoff, but no more than `count`. The caller knows that no
    /// tour is more than `margin` below its cutoff. The pricer may give up on all units once one has too many.
    All { count: usize, margin: Cost },
}

#[derive(Clone, Debug)]
pub struct Priced {
    pub columns: Vec<Column>,
    /// Proved. For [`Goal::Best`] no tour has a lower value; for [`Goal::All`] no set that is missing has.
    pub floor: Cost,
    /// Whether the search ended by itself rather than at a limit.
    pub complete: bool,
}
