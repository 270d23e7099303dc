//! The assignment relaxation: each stop and each vehicle's start gets one successor, and nothing else is asked.
//!
//! Loads, breaks and overrides are left out, a delivery need not be on the tour of its pickup, and a tour may end at
//! another vehicle's home or be a cycle. A stop that is its own successor is not served.

use super::hungarian::CostMatrix;
use super::windows::Windows;
use crate::engine::{Budget, Problem, Work};
use crate::kinds::freight::Instance;
use crate::kinds::freight::network::{Network, Spot};
use crate::model::{BreakKind, Cost, StopIx, TaskIx, UnitIx};

/// A part of the vehicles' fixed costs, moved onto the requests. A tour's requests never bear more than `per_vehicle`.
pub struct MovedCosts {
    pub per_vehicle: Cost,
    /// For each request, and no more than it costs unserved.
    pub per_request: Vec<Cost>,
}

/// `tasks` are all the requests that some tour might hold.
pub fn assignment_bound(
    instance: &Instance,
    windows: &Windows,
    tasks: &[TaskIx],
    moved: &MovedCosts,
    budget: &Budget,
) -> Option<Cost> {
    let network = instance.network();
    let stops: Vec<StopIx> = tasks.iter().flat_map(|&task| &network.requests[task].stops).copied().collect();
    let has_nights =
        network.vehicles.iter().flat_map(|vehicle| &vehicle.breaks).any(|pause| pause.kind == BreakKind::Night);
    let lowest_rate = network.vehicles.iter().map(|vehicle| vehicle.rate).fold(Cost::INFINITY, Cost::min);
    let arcs = Arcs { instance, network, windows, stops: &stops, moved, has_nights, lowest_rate };

    // The stops come first, then the vehicles: their starts as rows, and their homes as columns.
    let mut costs = CostMatrix::new(stops.len() + instance.unit_count());
    for row in 0..stops.len() {
        if budget.is_out_of_time() {
            return None;
        }
        arcs.leave_stop(row, &mut costs);
    }
    for unit in instance.ground.units() {
        arcs.leave_start(unit, &mut costs);
    }
    budget.spend(8 * (stops.len() * stops.len()) as Work);

    let mut is_listed = vec![false; instance.task_count()];
    for &task in tasks {
        is_listed[task] = true;
    }
    let own_cost = |task: TaskIx| if is_listed[task] { moved.per_request[task] } else { instance.fallback_cost(task) };
    let constant: Cost = instance.ground.tasks().map(own_cost).sum();
    Some(constant * (1.0 - 1e-11) + costs.lower_bound(budget))
}

struct Arcs<'a> {
    instance: &'a Instance,
    network: &'a Network,
    windows: &'a Windows,
    stops: &'a [StopIx],
    moved: &'a MovedCosts,
    has_nights: bool,
    lowest_rate: Cost,
}

impl Arcs<'_> {
    /// `None` if there is no road. A way by a sleeping place can be a short cut.
    fn least_driving(&self, from: Spot, to: Spot) -> Option<f64> {
        let minutes = if self.has_nights { self.network.least_time(from, to) } else { self.network.time(from, to) };
        minutes.is_finite().then_some(minutes)
    }

    fn leave_stop(&self, row: usize, costs: &mut CostMatrix) {
        let (network, stop) = (self.network, self.stops[row]);
        let halt = &network.halts[stop];
        for (column, &next) in self.stops.iter().enumerate() {
            let is_in_order = network.halts[next].task != halt.task || halt.next == Some(next);
            if is_in_order
                && self.windows.may_precede(network, stop, next)
                && let Some(minutes) = self.least_driving(halt.spot, network.halts[next].spot)
            {
                costs.set(row, column, self.lowest_rate * minutes);
            }
        }
        let unserved = self.instance.fallback_cost(halt.task) - self.moved.per_request[halt.task];
        costs.set(row, row, unserved / network.requests[halt.task].stops.len() as Cost);
        if halt.next.is_some() {
            return;
        }
        for (column, vehicle) in (self.stops.len()..).zip(&network.vehicles) {
            if let Some(minutes) = self.least_driving(halt.spot, vehicle.home) {
                costs.set(row, column, vehicle.rate * minutes);
            }
        }
    }

    fn leave_start(&self, unit: UnitIx, costs: &mut CostMatrix) {
        let (network, row) = (self.network, self.stops.len() + unit.get());
        let vehicle = &network.vehicles[unit];
        costs.set(row, row, self.instance.ground.idle_costs[unit]);
        for (column, &stop) in self.stops.iter().enumerate() {
            let halt = &network.halts[stop];
            let may_be_first = network.requests[halt.task].stops[0] == stop && network.can_carry(unit, halt.task);
            if may_be_first
                && let Some(minutes) = self.least_driving(vehicle.start, halt.spot)
                && vehicle.leaves + minutes <= self.windows.latest[stop]
            {
                costs.set(row, column, vehicle.fixed_cost - self.moved.per_vehicle + vehicle.rate * minutes);
            }
        }
    }
}
