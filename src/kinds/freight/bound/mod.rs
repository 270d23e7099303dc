//! Bounds for cases in which exact pricing does not end. Each comes from a relaxation of the problem.

mod assignment;
mod due;
mod hungarian;
mod labelling;
mod lagrangian;
mod relaxed_driver;
mod route_pool;
#[cfg(test)]
mod tests;
mod vehicles;
mod windows;

use self::assignment::{MovedCosts, assignment_bound};
pub use self::lagrangian::Lagrangian;
use self::vehicles::vehicle_shares;
use self::windows::Windows;
use super::Instance;
use crate::engine::{Budget, MILLISECOND, Problem, Solution, Work};
use crate::model::{Cost, TaskIx};

/// An assignment problem, or the search for a clique, that is cut short after this much work still gives a bound.
const WORK_PER_STEP: Work = 400 * MILLISECOND;
/// Subgradient steps do badly where more than this many like vehicles, on average, want the same route.
const MOST_TWINS: usize = 3;

/// What all relaxations of one case start from.
pub struct Relaxations<'a> {
    instance: &'a Instance,
    windows: Windows,
    /// The requests that some tour might hold.
    servable: Vec<TaskIx>,
}

impl<'a> Relaxations<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let network = instance.network();
        let windows = Windows::new(network);
        let servable = instance.ground.tasks().filter(|&task| windows.may_serve(network, task)).collect();
        Self { instance, windows, servable }
    }

    /// The assignment bound; and where every vehicle has a fixed cost, that with a bound on how many are needed.
    pub fn prove_quickly(&self, budget: &Budget, mut on_bound: impl FnMut(Cost)) {
        let (instance, network) = (self.instance, self.instance.network());
        let mut prove = |moved: MovedCosts| {
            let slice = budget.slice(WORK_PER_STEP);
            if let Some(bound) = assignment_bound(instance, &self.windows, &self.servable, &moved, &slice) {
                on_bound(bound);
            }
        };
        prove(MovedCosts { per_vehicle: 0.0, per_request: vec![0.0; instance.task_count()] });
        let per_vehicle = network.vehicles.iter().map(|vehicle| vehicle.fixed_cost).fold(Cost::INFINITY, Cost::min);
        if per_vehicle > 0.0 && !budget.is_over() {
            let shares = vehicle_shares(network, &self.windows, &self.servable, &budget.slice(WORK_PER_STEP));
            let moved = |task: TaskIx| (per_vehicle * shares[task]).min(instance.fallback_cost(task));
            prove(MovedCosts { per_vehicle, per_request: instance.ground.tasks().map(moved).collect() });
        }
    }

    /// `None` where it could not be expected to prove much.
    pub fn lagrangian(&self, plan: &Solution) -> Option<Lagrangian<'_>> {
        let instance = self.instance;
        let kinds_of_vehicle = instance.ground.units().filter(|&unit| instance.twins.copies(unit) > 0).count();
        let in_use = plan.tours().iter().filter(|tour| tour.is_used()).count();
        let is_promising = instance.network().knows_shortest_ways() && in_use <= MOST_TWINS * kinds_of_vehicle;
        is_promising.then(|| Lagrangian::new(instance, &self.windows, &self.servable))
    }
}
