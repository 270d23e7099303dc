//! The roadside problem as the engine sees it.

use std::sync::{Arc, OnceLock};

use super::breaks::Placement;
use super::neighbours::Neighbours;
use super::network::{FOREVER, Network, Obstacle, Visit};
use super::pricing::{Beam, Labelling, Shortcuts};
use super::search;
use crate::engine::{
    Annealed, Budget, Cooling, HeuristicPricer, Improvable, Pricer, Problem, Quotas, Restrictions, Sequential, Solution,
};
use crate::model::{Cost, Seconds, TaskIx, UnitIx};

#[derive(Clone)]
pub struct Instance {
    pub network: Arc<Network>,
    pub neighbours: Arc<Neighbours>,
    pub restrictions: Restrictions,
    /// The cheapest allowed contractor without a limit, or deferral.
    pub fallback_costs: Vec<Cost>,
    /// The contractors with a limit.
    pub quotas: Option<Quotas>,
    /// The unit that the dispatcher put each event on. A tour of only such events has no overtime cap.
    pub ordered_for: Vec<Option<UnitIx>>,
    pub shortcuts: Arc<OnceLock<Shortcuts>>,
}

impl Instance {
    /// Prices a tour, showing `observe` each stop and then the homecoming.
    #[inline]
    pub fn drive(&self, unit: UnitIx, tasks: &[TaskIx], observe: impl FnMut(&Visit)) -> Result<Cost, Obstacle> {
        let (cost, home) = self.network.drive_with(unit, tasks, self.best_break(unit, tasks), observe)?;
        self.check_overtime(unit, tasks, home)?;
        Ok(cost)
    }

    /// The cheapest allowed place of the unit's break. `None` if it has none, or cannot drive the tour at all.
    #[inline]
    pub fn best_break(&self, unit: UnitIx, tasks: &[TaskIx]) -> Option<Placement> {
        self.best_break_in(&self.network, unit, tasks)
    }

    /// The same at the rates of another network.
    #[inline]
    pub fn best_break_in(&self, network: &Network, unit: UnitIx, tasks: &[TaskIx]) -> Option<Placement> {
        let vehicle = &network.vehicles[unit];
        let pause = vehicle.pause?;
        let latest_home = if self.is_ordered(unit, tasks) { FOREVER } else { vehicle.latest_home };
        network.best_break(unit, pause, tasks, latest_home).ok()
    }

    /// The same tours at this instance's costs. `None` if it does not allow them.
    pub fn repriced(&self, solution: &Solution) -> Option<Solution> {
        Solution::from_tasks(self, solution.tours().iter().map(|tour| &tour.tasks))
    }

    #[inline]
    pub fn check_overtime(&self, unit: UnitIx, tasks: &[TaskIx], home: Seconds) -> Result<(), Obstacle> {
        let vehicle = &self.network.vehicles[unit];
        if home > vehicle.latest_home && !self.is_ordered(unit, tasks) {
            return Err(Obstacle::Overtime(home - vehicle.shift_end));
        }
        Ok(())
    }

    fn is_ordered(&self, unit: UnitIx, tasks: &[TaskIx]) -> bool {
        tasks.iter().all(|&task| self.ordered_for[task] == Some(unit))
    }
}

impl Problem for Instance {
    fn task_count(&self) -> usize {
        self.network.jobs.len()
    }

    fn unit_count(&self) -> usize {
        self.network.vehicles.len()
    }

    fn restrictions(&self) -> &Restrictions {
        &self.restrictions
    }

    fn fallback_cost(&self, task: TaskIx) -> Cost {
        self.fallback_costs[task]
    }

    fn quotas(&self) -> Option<&Quotas> {
        self.quotas.as_ref()
    }

    fn pricer(&self, threads: usize, budget: &Budget) -> Option<Box<dyn Pricer + '_>> {
        Some(Box::new(Labelling::new(self, Shortcuts::of(self, budget)?, threads)))
    }
}

impl Sequential for Instance {
    fn tour_cost(&self, unit: UnitIx, tasks: &[TaskIx]) -> Option<Cost> {
        let Some(Placement { end, .. }) = self.best_break(unit, tasks) else {
            return self.drive(unit, tasks, |_| {}).ok();
        };
        self.check_overtime(unit, tasks, end.free_at).ok().map(|()| end.cost)
    }
}

impl Improvable for Instance {
    fn part(&self, units: &[UnitIx], tasks: &[TaskIx], plan: &Solution) -> Box<dyn Improvable> {
        let renumber = |old: UnitIx| units.iter().position(|&unit| unit == old).map(UnitIx::new);
        let shortcuts = self.shortcuts.get().map_or_else(OnceLock::new, |shortcuts| shortcuts.select(tasks).into());
        Box::new(Self {
            network: Arc::new(self.network.select(units, tasks)),
            neighbours: Arc::new(Neighbours::new(tasks.len(), units.len())),
            restrictions: self.restrictions.select(units, tasks),
            fallback_costs: tasks.iter().map(|&task| self.fallback_costs[task]).collect(),
            quotas: self.quotas.as_ref().map(|quotas| quotas.select(tasks, |task| plan.bid_taken(task))),
            ordered_for: tasks.iter().map(|&task| self.ordered_for[task].and_then(renumber)).collect(),
            shortcuts: Arc::new(shortcuts),
        })
    }

    fn distance(&self, unit: UnitIx, tour: &[TaskIx], task: TaskIx) -> f64 {
        // A day stands in for a closed road.
        let leg_from = |from| f64::from(self.network.leg(unit, from, Some(task)).min(86_400));
        let from_stops: f64 = tour.iter().map(|&stop| leg_from(Some(stop))).sum();
        (leg_from(None) + from_stops) / (1 + tour.len()) as f64
    }

    fn heuristic_pricer(&self, seed: u64) -> Box<dyn HeuristicPricer + '_> {
        Box::new(Beam::new(self, seed))
    }

    fn complete(&self, tours: &[Vec<TaskIx>], budget: &Budget) -> Option<Solution> {
        search::complete(self, tours, budget)
    }

    fn typical_cost(&self, plan: &Solution) -> Cost {
        search::typical_cost(self, plan)
    }

    fn anneal(&self, start: &Solution, cooling: Cooling, seed: u64, budget: &Budget) -> Annealed {
        search::ruin_and_recreate(self, start, cooling, seed, budget)
    }
}
