//! The Lagrangian bound over relaxed routes.
//!
//! Subgradient steps find the prices, on a pool of routes that a beam search keeps feeding. An exact search then proves
//! the bound. What makes it slow are small loads, of which many fit on a vehicle together. So at first the smallest and
//! cheapest requests get no price, which is to leave them out, and fewer of them from stage to stage.

use std::time::{Duration, Instant};

use super::labelling::{Offer, RelaxedLabelling};
use super::relaxed_driver::{NightDetours, RelaxedDriver};
use super::route_pool::RoutePool;
use super::windows::Windows;
use crate::engine::{Budget, MILLISECOND, Problem, Server, Solution, Work};
use crate::kinds::freight::Instance;
use crate::model::{Cost, TaskIx, UnitIx};

/// For each stage, the share of the requests that get a price, and the width of the beam.
const STAGES: [(f64, usize); 5] = [(0.5, 12), (0.8, 36), (0.88, 80), (0.95, 120), (1.0, 120)];
/// A stage takes about this many times as long as the one before.
const STAGE_GROWTH: u32 = 3;
/// Before the first stage, with all requests.
const FIRST_ASCENT: Ascent = Ascent { rounds: 12, width: 8, steps: [0.04, 0.01] };
/// The first prices add up to this share of what the plan's tours cost.
const FIRST_SHARE: f64 = 0.7;
const STEPS_PER_ROUND: usize = 30;
/// No exact search for one vehicle gets more.
const WORK_PER_VEHICLE: Work = 2000 * MILLISECOND;

/// Rounds of beam search, each followed by subgradient steps.
#[derive(Clone, Copy)]
struct Ascent {
    rounds: usize,
    width: usize,
    /// The first and the last, as shares of the mean price.
    steps: [f64; 2],
}

pub struct Lagrangian<'a> {
    instance: &'a Instance,
    detours: NightDetours<'a>,
    labelling: RelaxedLabelling<'a>,
    /// The requests that some tour might pick up, smallest load first.
    tasks: Vec<TaskIx>,
    /// What the requests cost that no tour can hold.
    unservable: Cost,
    prices: Vec<Cost>,
    /// The prices with no request left out.
    free_prices: Vec<Cost>,
    ceilings: Vec<Cost>,
    /// For each vehicle that leads its twins.
    pools: Vec<RoutePool>,
    stage: usize,
    last_stage_took: Duration,
}

impl<'a> Lagrangian<'a> {
    /// `servable` are all the requests that some tour might hold, in rising order.
    pub fn new(instance: &'a Instance, windows: &'a Windows, servable: &[TaskIx]) -> Self {
        let network = instance.network();
        let is_waiting = |&task: &TaskIx| network.requests[task].carrier.is_none();
        let mut tasks: Vec<TaskIx> = servable.iter().copied().filter(is_waiting).collect();
        tasks.sort_by(|&a, &b| network.requests[a].load.total_cmp(&network.requests[b].load));
        let left_out = instance.ground.tasks().filter(|task| servable.binary_search(task).is_err());
        let pool = |unit: UnitIx| {
            let may_idle = network.vehicles[unit].aboard.is_empty();
            RoutePool::new(if may_idle { instance.ground.idle_costs[unit] } else { Cost::INFINITY })
        };
        Self {
            instance,
            detours: NightDetours::new(network),
            labelling: RelaxedLabelling::new(network, windows),
            tasks,
            unservable: left_out.map(|task| instance.fallback_cost(task)).sum(),
            prices: vec![0.0; instance.task_count()],
            free_prices: Vec::new(),
            ceilings: instance.ground.tasks().map(|task| instance.fallback_cost(task)).collect(),
            pools: instance.ground.units().map(pool).collect(),
            stage: 0,
            last_stage_took: Duration::ZERO,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.stage == STAGES.len()
    }

    /// Works through one stage, and returns its bound. After a stage that proves none there is no other.
    pub fn next_stage(&mut self, plan: &Solution, budget: &Budget) -> Option<Cost> {
        let began = Instant::now();
        let has_time = budget.time_left().is_none_or(|left| left >= STAGE_GROWTH * self.last_stage_took);
        let bound = if has_time { self.run_stage(plan, budget) } else { None };
        self.stage = if bound.is_some() { self.stage + 1 } else { STAGES.len() };
        self.last_stage_took = began.elapsed();
        bound
    }

    fn run_stage(&mut self, plan: &Solution, budget: &Budget) -> Option<Cost> {
        if self.stage == 0 {
            self.guess_prices(plan);
            self.ascend(FIRST_ASCENT, budget);
            self.free_prices.clone_from(&self.prices);
        }
        let (share, width) = STAGES[self.stage];
        self.price_only(share);
        self.ascend(Ascent { rounds: 6, width, steps: [0.01, 0.004] }, budget);
        self.prove(budget)
    }

    /// Shares out the plan's cost by how long each request takes, and how much room.
    fn guess_prices(&mut self, plan: &Solution) {
        let network = self.instance.network();
        let capacity = self.largest_capacity();
        let weight = |task: TaskIx| {
            let request = &network.requests[task];
            let spots = || request.stops.iter().map(|&stop| network.halts[stop].spot);
            let driving: f64 = spots().zip(spots().skip(1)).map(|(from, to)| network.least_time(from, to)).sum();
            let service: f64 = request.stops.iter().map(|&stop| network.halts[stop].service).sum();
            1.0 + 0.5 * service + driving * (0.4 + 0.8 * request.load / capacity)
        };
        let is_served = |&task: &TaskIx| plan.server(task) != Server::Outside;
        let weights: f64 = self.instance.ground.tasks().filter(is_served).map(weight).sum();
        let cost: Cost = plan.tours().iter().map(|tour| tour.cost).sum();
        for &task in &self.tasks {
            let guess = FIRST_SHARE * cost * weight(task) / weights.max(1.0);
            self.prices[task] = guess.min(self.ceilings[task]);
        }
    }

    fn largest_capacity(&self) -> f64 {
        self.instance.network().vehicles.iter().map(|vehicle| vehicle.capacity).fold(1e-9, f64::max)
    }

    /// Gives a price to this share of the requests: those that have most load and are worth most.
    fn price_only(&mut self, share: f64) {
        let weight = |task: TaskIx| self.free_prices[task] * self.instance.network().requests[task].load.powf(1.5);
        let mut ranked = self.tasks.clone();
        ranked.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        let (priced, left_out) = ranked.split_at((share * ranked.len() as f64).ceil() as usize);
        for &task in priced {
            self.ceilings[task] = self.instance.fallback_cost(task);
        }
        for &task in left_out {
            self.ceilings[task] = 0.0;
        }
        for &task in &self.tasks {
            self.prices[task] = self.free_prices[task].min(self.ceilings[task]);
        }
    }

    fn leaders(&self) -> impl Iterator<Item = UnitIx> + use<'a> {
        let instance = self.instance;
        instance.ground.units().filter(move |&unit| instance.twins.copies(unit) > 0)
    }

    fn ascend(&mut self, Ascent { rounds, width, steps: [first, last] }: Ascent, budget: &Budget) {
        for round in (0..rounds).take_while(|_| !budget.is_over()) {
            for unit in self.leaders().take_while(|_| !budget.is_over()) {
                self.search(unit, Some(width), budget);
            }
            let mean_price = self.prices.iter().sum::<Cost>() / self.tasks.len().max(1) as Cost;
            let share = first * (last / first).powf(round as f64 / rounds as f64);
            self.take_steps(share * mean_price.max(1e-3), budget);
        }
    }

    /// Subgradient steps over the pools. The prices end at their mean over the later half of the steps.
    fn take_steps(&mut self, step: Cost, budget: &Budget) {
        let mut sums = vec![0.0; self.prices.len()];
        for done in 0..STEPS_PER_ROUND {
            let mut uncovered = vec![1.0; self.prices.len()];
            for unit in self.leaders() {
                for &task in self.pools[unit].best(&self.prices).1 {
                    uncovered[task] -= self.instance.twins.copies(unit) as f64;
                }
                budget.spend(self.pools[unit].work());
            }
            for &task in &self.tasks {
                // One route that many vehicles want must not throw its prices far off.
                let moved = self.prices[task] + step * uncovered[task].max(-4.0);
                self.prices[task] = moved.clamp(0.0, self.ceilings[task]);
                if done >= STEPS_PER_ROUND / 2 {
                    sums[task] += self.prices[task];
                }
            }
        }
        for &task in &self.tasks {
            self.prices[task] = (sums[task] / (STEPS_PER_ROUND / 2) as f64).min(self.ceilings[task]);
        }
    }

    /// Searches for the vehicle's best routes, and adds them to its pool. Returns whether it has proved the best.
    fn search(&mut self, unit: UnitIx, width: Option<usize>, budget: &Budget) -> bool {
        let (network, rules) = (self.instance.network(), self.instance.restrictions());
        let mut offers = Vec::new();
        for &task in &self.tasks {
            let price = self.prices[task];
            if price > 0.0 && network.can_carry(unit, task) && rules.allows(task, Server::Unit(unit)) {
                offers.push(Offer::of(network, task, price));
            }
        }
        let driver = RelaxedDriver::new(network, &self.detours, &network.vehicles[unit]);
        let found = self.labelling.search(&driver, &offers, &self.prices, width, &budget.slice(WORK_PER_VEHICLE));
        self.pools[unit].add(found.routes, &self.prices);
        found.is_exact
    }

    /// `None` if an exact search gave up.
    fn prove(&mut self, budget: &Budget) -> Option<Cost> {
        let is_exact = self.leaders().all(|unit| !budget.is_over() && self.search(unit, None, budget));
        Some(self.pooled_bound()).filter(|bound| is_exact && bound.is_finite())
    }

    /// It is a bound if each pool holds its vehicle's best route. It is rounded down.
    fn pooled_bound(&self) -> Cost {
        let mut bound = self.unservable + self.prices.iter().sum::<Cost>();
        let mut magnitude = bound;
        for unit in self.leaders() {
            let floor = self.instance.twins.copies(unit) as Cost * self.pools[unit].best(&self.prices).0;
            bound += floor;
            magnitude += floor.abs();
        }
        bound - 1e-9 * magnitude
    }
}
