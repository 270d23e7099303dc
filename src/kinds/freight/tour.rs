//! One route while a heuristic changes it, and the cheapest place in it for another request.
//!
//! Places are screened in constant time without the breaks; with breaks, the best few are then priced in full.

use super::Instance;
use super::scan::{Detours, MOST_DETOURS, Node, Positions, SLACK, Scan};
use crate::engine::{Column, Problem, Restrictions, Server, Work};
use crate::model::{Cost, StopIx, TaskIx, UnitIx};

#[derive(Clone, Copy)]
pub struct Slot {
    pub extra: Cost,
    positions: Positions,
}

/// What a search carries from one insertion to the next.
pub struct Effort {
    pub rng: fastrand::Rng,
    /// Of 256 good places, how many to overlook, which varies a search.
    pub blink: u8,
    pub work: Work,
}

impl Effort {
    pub fn new(seed: u64) -> Self {
        Self { rng: fastrand::Rng::with_seed(seed), blink: 0, work: 0 }
    }
}

#[derive(Clone)]
pub struct Tour {
    pub unit: UnitIx,
    pub stops: Vec<StopIx>,
    pub cost: Cost,
    nodes: Vec<Node>,
    pub driving: f64,
}

impl Tour {
    /// `None` if the route cannot be driven.
    pub fn new(instance: &Instance, unit: UnitIx, stops: Vec<StopIx>) -> Option<Self> {
        let mut tour = Self { unit, stops, cost: 0.0, nodes: Vec::new(), driving: 0.0 };
        tour.refresh(instance, &mut 0).then_some(tour)
    }

    /// A vehicle that stands by is simply idle here.
    pub fn of(instance: &Instance, column: &Column) -> Self {
        let stops = if column.tasks.is_empty() { Vec::new() } else { column.route.to_vec() };
        let mut tour = Self { unit: column.unit, stops, cost: 0.0, nodes: Vec::new(), driving: 0.0 };
        tour.refresh(instance, &mut 0);
        tour
    }

    /// The start, each stop, and home.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.unit, self.cost, self.driving) = (other.unit, other.cost, other.driving);
        self.stops.clone_from(&other.stops);
        self.nodes.clone_from(&other.nodes);
    }

    pub fn column(&self, instance: &Instance) -> Column {
        instance.ground.column(self.unit, &self.stops, self.cost)
    }

    /// Returns whether it can be driven.
    fn refresh(&mut self, instance: &Instance, work: &mut Work) -> bool {
        let (network, driver) = (instance.network(), instance.network().driver(self.unit));
        let vehicle = driver.vehicle;
        let load = if vehicle.aboard.is_empty() { 0.0 } else { network.first_load(&self.stops) };
        let mut last = Node {
            spot: vehicle.start,
            opens: f64::MIN,
            service: 0.0,
            leaves: vehicle.leaves,
            latest: f64::MAX,
            load,
            onward: 0.0,
        };
        let home = (vehicle.home, f64::MIN, vehicle.until, 0.0, 0.0);
        let stops = self
            .stops
            .iter()
            .map(|&stop| network.halts[stop])
            .map(|halt| (halt.spot, halt.opens, halt.closes, halt.service, halt.change));
        let mut is_feasible = true;
        self.nodes.clear();
        self.driving = 0.0;
        for (spot, opens, closes, service, change) in stops.chain([home]) {
            last.onward = network.time(last.spot, spot);
            self.driving += last.onward;
            self.nodes.push(last);
            let start = (last.leaves + last.onward).max(opens);
            last = Node {
                spot,
                opens,
                service,
                leaves: start + service,
                latest: closes + SLACK,
                load: last.load + change,
                onward: 0.0,
            };
            is_feasible &= start <= closes + super::drive::SLACK && last.load <= vehicle.capacity + super::drive::SLACK;
        }
        let mut latest = last.latest;
        for node in self.nodes.iter_mut().rev() {
            latest = node.latest.min(latest - node.onward - node.service);
            node.latest = latest;
        }
        self.nodes.push(last);
        *work += 30 + 12 * self.stops.len() as Work;
        let cost = if self.stops.is_empty() {
            Some(instance.ground.idle_costs[self.unit])
        } else if !is_feasible {
            None
        } else if vehicle.breaks.is_empty() {
            Some(driver.pay(self.driving))
        } else {
            price_in_full(instance, self.unit, &self.stops, work)
        };
        self.cost = cost.unwrap_or(Cost::INFINITY);
        cost.is_some()
    }

    /// Returns whether the rest can be driven.
    pub fn remove(&mut self, instance: &Instance, is_removed: impl Fn(TaskIx) -> bool, work: &mut Work) -> bool {
        self.stops.retain(|&stop| !is_removed(instance.network().halts[stop].task));
        self.refresh(instance, work)
    }

    pub fn insert(&mut self, instance: &Instance, task: TaskIx, slot: &Slot, work: &mut Work) -> bool {
        splice(&mut self.stops, &instance.network().requests[task].stops, &slot.positions);
        self.refresh(instance, work)
    }

    /// The cheapest place for the request, if it adds less than `limit`.
    pub fn best_slot(
        &self,
        instance: &Instance,
        rules: &Restrictions,
        task: TaskIx,
        limit: Cost,
        effort: &mut Effort,
    ) -> Option<Slot> {
        let driver = instance.network().driver(self.unit);
        let (vehicle, request, driving) = (driver.vehicle, &instance.network().requests[task], self.finite_driving());
        // No tour costs less than its fixed cost and its driving.
        let longest = (limit + self.cost - vehicle.fixed_cost) / vehicle.rate.max(1e-12) - driving;
        let wanted = if vehicle.breaks.is_empty() { 1 } else { MOST_DETOURS };
        let found = self.detours(instance, rules, task, longest, wanted, effort)?;
        let mut best = None::<Slot>;
        for (detour, positions) in found.into_iter().take(wanted).filter(|(detour, _)| detour.is_finite()) {
            let cost = if vehicle.breaks.is_empty() {
                Some(driver.pay(driving + detour))
            } else {
                let mut stops = self.stops.clone();
                splice(&mut stops, &request.stops, &positions);
                price_in_full(instance, self.unit, &stops, &mut effort.work)
            };
            let extra =
                cost.map(|cost| cost - self.cost).filter(|&extra| extra < best.map_or(limit, |best| best.extra));
            best = extra.map(|extra| Slot { extra, positions }).or(best);
        }
        best
    }

    /// The place with the shortest detour, if that adds less than `limit`. The breaks may make it dearer, or impossible.
    pub fn rough_slot(&self, instance: &Instance, task: TaskIx, limit: Cost, effort: &mut Effort) -> Option<Slot> {
        let driver = instance.network().driver(self.unit);
        let driving = self.finite_driving();
        let before = if self.stops.is_empty() { self.cost } else { driver.pay(driving) };
        let longest = (limit + before - driver.vehicle.fixed_cost) / driver.vehicle.rate.max(1e-12) - driving;
        let [(detour, positions), ..] = self.detours(instance, instance.restrictions(), task, longest, 1, effort)?;
        let extra = driver.pay(driving + detour) - before;
        (detour.is_finite() && extra < limit).then_some(Slot { extra, positions })
    }

    /// An idle vehicle may have no road home.
    fn finite_driving(&self) -> f64 {
        if self.driving.is_finite() { self.driving } else { 0.0 }
    }

    /// The `wanted` shortest detours below `longest` that are on time without breaks. `None` if the vehicle is ruled out.
    #[inline(always)]
    fn detours(
        &self,
        instance: &Instance,
        rules: &Restrictions,
        task: TaskIx,
        longest: f64,
        wanted: usize,
        effort: &mut Effort,
    ) -> Option<Detours> {
        let network = instance.network();
        effort.work += 8;
        if (longest < 0.0 && network.is_metric)
            || !network.can_carry(self.unit, task)
            || !rules.allows(task, Server::Unit(self.unit))
        {
            return None;
        }
        let scan = Scan {
            network,
            nodes: &self.nodes,
            capacity: network.vehicles[self.unit].capacity + SLACK,
            gaps: (!rules.is_empty()).then(|| self.gaps_for_pickup(instance, rules, task)),
            longest,
            wanted,
            found: [(f64::INFINITY, Positions::default()); MOST_DETOURS],
            effort,
        };
        Some(scan.run(&network.requests[task]))
    }

    /// After which nodes the restrictions let the request be picked up. Of a head or a chain, those before it must be
    /// there already.
    fn gaps_for_pickup(&self, instance: &Instance, rules: &Restrictions, task: TaskIx) -> Vec<bool> {
        let (network, head) = (instance.network(), rules.head(self.unit));
        let tasks = network.tasks(self.unit, &self.stops);
        let place_in_head = head.iter().position(|&other| other == task);
        let allows = |rank: usize| {
            place_in_head.map_or(rank >= head.len() && !rules.is_locked(self.unit), |place| place == rank)
                && rules.allows_arc(rank.checked_sub(1).map(|before| tasks[before]), Some(task))
                && tasks.get(rank).is_none_or(|&next| rules.previous(next).is_none_or(|previous| previous == task))
        };
        let mut rank = network.vehicles[self.unit].aboard.len();
        let first = allows(rank);
        let later = self.stops.iter().map(|&stop| {
            rank += usize::from(network.halts[stop].is_pickup);
            allows(rank)
        });
        std::iter::once(first).chain(later).collect()
    }
}

fn price_in_full(instance: &Instance, unit: UnitIx, stops: &[StopIx], work: &mut Work) -> Option<Cost> {
    *work += 300 + 150 * stops.len() as Work;
    instance.network().driver(unit).route::<()>(stops).ok().map(|duty| duty.cost)
}

fn splice(route: &mut Vec<StopIx>, stops: &[StopIx], positions: &Positions) {
    stops.iter().zip(positions).rev().for_each(|(&stop, &position)| route.insert(position.into(), stop));
}
