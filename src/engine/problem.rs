//! What the engine needs to know of a problem.

use super::{Budget, Duals, Restrictions, Server, Solution, Work};
use crate::model::{Cost, TaskIx, UnitIx};

/// One unit's tour: a variable of the master problem.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub unit: UnitIx,
    pub tasks: Vec<TaskIx>,
    pub cost: Cost,
}

/// Set partitioning over tours: each unit drives one, and each task is on one or goes outside. No cost is negative.
pub trait Problem: Sync {
    fn task_count(&self) -> usize;

    fn unit_count(&self) -> usize;

    /// The root of the search tree.
    fn restrictions(&self) -> &Restrictions;

    /// What it costs if no unit serves the task.
    fn fallback_cost(&self, task: TaskIx) -> Cost;

    /// `None` if the unit cannot drive the tour. Restrictions are not looked at.
    fn tour_cost(&self, unit: UnitIx, tasks: &[TaskIx]) -> Option<Cost>;

    /// `None` if the budget ran out while it was being set up.
    fn pricer(&self, threads: usize, budget: &Budget) -> Option<Box<dyn Pricer + '_>>;

    /// The problem of only these units and tasks, renumbered by position.
    fn part(&self, units: &[UnitIx], tasks: &[TaskIx]) -> Box<dyn Problem>;

    /// Searches heuristically from `start` for about `work`, and returns the best that it saw.
    fn improve(&self, start: &Solution, work: Work, seed: u64, budget: &Budget) -> Solution;

    /// Infinite where the restrictions demand a unit.
    fn outside_cost(&self, task: TaskIx, restrictions: &Restrictions) -> Cost {
        if restrictions.allows(task, Server::Outside) { self.fallback_cost(task) } else { Cost::INFINITY }
    }

    /// The tour as a column, if the unit can and may drive it.
    fn column(&self, unit: UnitIx, tasks: &[TaskIx]) -> Option<Column> {
        let cost = self.tour_cost(unit, tasks).filter(|_| self.restrictions().allows_tour(unit, tasks))?;
        Some(Column { unit, tasks: tasks.to_vec(), cost })
    }
}

/// Finds tours of low value: cost, less the tasks' prices, plus the cuts' penalties.
pub trait Pricer {
    /// One answer for each unit.
    fn price(&mut self, request: &PricingRequest, budget: &Budget) -> Vec<Priced>;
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
