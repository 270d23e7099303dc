//! Screens the places for a request in one route, each in constant time and without the breaks.

use super::network::{Halt, Network, Request, Spot};
use super::tour::Effort;
use crate::engine::Work;
use crate::kinds::scenario::freight::MAX_DELIVERIES;
use crate::model::StopIx;

/// Tighter than the slack of the full pricing, which so accepts whatever passes here.
pub const SLACK: f64 = 1e-9;
pub const MOST_DETOURS: usize = 3;
/// Limits the search for a request with many deliveries.
const MAX_BRANCHES: Work = 20_000;
/// From this many nodes on, it pays to bound the delivery's detour before trying pairs of places.
const LONG_ROUTE: usize = 150;

/// The start, a stop, or home.
#[derive(Clone, Copy)]
pub struct Node {
    pub spot: Spot,
    pub opens: f64,
    pub service: f64,
    /// The earliest departure, and the latest start that leaves the rest on time.
    pub leaves: f64,
    pub latest: f64,
    /// Afterwards.
    pub load: f64,
    /// The drive to the next node.
    pub onward: f64,
}

/// For each of a request's stops, how many of the route's come before it.
pub type Positions = [u16; MAX_DELIVERIES + 1];

/// Added minutes of driving, shortest first, and infinite where there are no more.
pub type Detours = [(f64, Positions); MOST_DETOURS];

/// A vehicle between two nodes, with some of a request's stops behind it.
#[derive(Clone, Copy)]
struct Cursor {
    gap: usize,
    spot: Spot,
    leaves: f64,
    carried: f64,
    detour: f64,
}

/// The search for the shortest detours that are on time without breaks.
pub struct Scan<'a> {
    pub network: &'a Network,
    pub nodes: &'a [Node],
    pub capacity: f64,
    /// After which nodes the pickup may come; `None` for all.
    pub gaps: Option<Vec<bool>>,
    /// No detour of this length or more is of interest.
    pub longest: f64,
    pub wanted: usize,
    pub found: Detours,
    pub effort: &'a mut Effort,
}

impl Scan<'_> {
    #[inline(always)]
    pub fn run(mut self, request: &Request) -> Detours {
        match request.stops[..] {
            [pickup, delivery] if request.carrier.is_none() => {
                let (pickup, delivery) = (&self.network.halts[pickup], &self.network.halts[delivery]);
                if self.nodes.len() < LONG_ROUTE {
                    self.pair(pickup, delivery, |_| f64::NEG_INFINITY);
                } else {
                    let floors = self.least_detours(delivery);
                    self.pair(pickup, delivery, |gap| floors[gap]);
                }
            }
            _ => {
                let start = self.nodes[0];
                let carried = if request.carrier.is_some() { request.load } else { 0.0 };
                let from = Cursor { gap: 0, spot: start.spot, leaves: start.leaves, carried, detour: 0.0 };
                let last_work = self.effort.work + MAX_BRANCHES;
                if start.load + carried <= self.capacity {
                    self.branch(&request.stops, 0, from, &mut Positions::default(), last_work);
                }
            }
        }
        self.found
    }

    /// For each node, the least that the delivery adds if it comes after that node or a later one.
    fn least_detours(&mut self, delivery: &Halt) -> Vec<f64> {
        let mut floors = vec![f64::INFINITY; self.nodes.len()];
        for (gap, ends) in self.nodes.windows(2).enumerate().rev() {
            let (node, next) = (&ends[0], &ends[1]);
            let onward = self.network.time(delivery.spot, next.spot);
            let detour = self.network.time_into(node.spot, delivery.spot) + onward - node.onward;
            let is_in_time = delivery.opens + delivery.service + onward <= next.latest;
            floors[gap] = if is_in_time { floors[gap + 1].min(detour - SLACK) } else { floors[gap + 1] };
        }
        self.effort.work += 5 * floors.len() as Work;
        floors
    }

    fn note(&mut self, detour: f64, positions: &[u16]) {
        if self.effort.blink > 0 && self.effort.rng.u8(..) < self.effort.blink {
            return;
        }
        let found = &mut self.found[..self.wanted];
        let rank = found.partition_point(|known| known.0 <= detour).min(self.wanted - 1);
        found[rank..].rotate_right(1);
        found[rank].0 = detour;
        found[rank].1[..positions.len()].copy_from_slice(positions);
        self.longest = self.longest.min(found[self.wanted - 1].0);
    }

    /// The common case, in two plain loops. `floor` is as [`Self::least_detours`], or lower.
    #[inline(always)]
    fn pair(&mut self, pickup: &Halt, delivery: &Halt, floor: impl Fn(usize) -> f64) {
        let (network, nodes, room) = (self.network, self.nodes, self.capacity - pickup.change);
        let (mut steps, direct) = (0, network.time(pickup.spot, delivery.spot));
        for (first, ends) in nodes.windows(2).enumerate() {
            let (before, after) = (&ends[0], &ends[1]);
            if before.leaves > pickup.closes {
                break;
            }
            steps += 1;
            if before.load > room || after.latest < pickup.opens {
                continue;
            }
            let approach = network.time_into(before.spot, pickup.spot);
            let start = (before.leaves + approach).max(pickup.opens);
            if start > pickup.closes + SLACK || self.gaps.as_ref().is_some_and(|gaps| !gaps[first]) {
                continue;
            }
            let replaced = if before.onward.is_finite() { before.onward } else { 0.0 };
            let (mut leaves, mut leg) = (start + pickup.service, network.time(pickup.spot, after.spot));
            let pickup_detour = approach + leg - replaced;
            let fits = |leaves: f64, to_delivery: f64, onward: f64, next: &Node| {
                let start = (leaves + to_delivery).max(delivery.opens);
                start <= delivery.closes + SLACK && start + delivery.service + onward <= next.latest
            };
            let onward = network.time(delivery.spot, after.spot);
            let detour = approach + direct + onward - replaced;
            if detour < self.longest && fits(leaves, direct, onward, after) {
                self.note(detour, &[first as u16; 2]);
            }
            for (second, ends) in nodes.windows(2).enumerate().skip(first + 1) {
                let (node, next) = (&ends[0], &ends[1]);
                let start = (leaves + leg).max(node.opens);
                (leaves, leg) = (start + node.service, node.onward);
                let is_hopeless = pickup_detour >= self.longest || pickup_detour + floor(second) >= self.longest;
                if is_hopeless || start > node.latest || node.load > room || leaves > delivery.closes {
                    break;
                }
                steps += 1;
                let (to_delivery, onward) =
                    (network.time_into(node.spot, delivery.spot), network.time(delivery.spot, next.spot));
                let detour = pickup_detour + to_delivery + onward - node.onward;
                if detour < self.longest && fits(leaves, to_delivery, onward, next) {
                    self.note(detour, &[first as u16, second as u16]);
                }
            }
        }
        self.effort.work += 25 + 7 * steps;
    }

    /// Places the stops from `placed` on. The cursor's detour is as if it went on to the next node now.
    fn branch(
        &mut self,
        stops: &[StopIx],
        placed: usize,
        mut from: Cursor,
        positions: &mut Positions,
        last_work: Work,
    ) {
        let network = self.network;
        let halt = &network.halts[stops[placed]];
        while let [node, next, ..] = &self.nodes[from.gap..]
            && from.leaves <= halt.closes
            && self.effort.work < last_work
        {
            self.effort.work += 12;
            let (approach, direct, onward) = (
                network.time(from.spot, halt.spot),
                network.time(from.spot, next.spot),
                network.time(halt.spot, next.spot),
            );
            let start = (from.leaves + approach).max(halt.opens);
            let to = Cursor {
                spot: halt.spot,
                leaves: start + halt.service,
                carried: from.carried + halt.change,
                detour: from.detour + approach + onward - direct,
                ..from
            };
            let is_allowed = !halt.is_pickup || self.gaps.as_ref().is_none_or(|gaps| gaps[from.gap]);
            if is_allowed
                && to.detour < self.longest
                && start <= halt.closes + SLACK
                && node.load + to.carried <= self.capacity
                && to.leaves + onward <= next.latest
            {
                positions[placed] = from.gap as u16;
                if placed + 1 == stops.len() {
                    self.note(to.detour, &positions[..stops.len()]);
                } else {
                    self.branch(stops, placed + 1, to, positions, last_work);
                }
            }
            let start = (from.leaves + direct).max(next.opens);
            if start > next.latest || next.load + from.carried > self.capacity {
                break;
            }
            from = Cursor { gap: from.gap + 1, spot: next.spot, leaves: start + next.service, ..from };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use crate::engine::{Budget, Problem};
    use crate::kinds::freight::draft::Draft;
    use crate::kinds::freight::tour::Effort;
    use crate::kinds::freight::{Case, Ground};
    use crate::kinds::scenario::Roster;
    use crate::model::{Cost, Override, TaskIx, UnitIx};

    const REQUESTS: usize = 85;

    /// One vehicle, and wide windows.
    fn long_day(overrides: &[Override]) -> Case {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut text = "1 12 1\n0 0 0 0 0 90000 0 0 0\n".to_owned();
        for pickup in (1..2 * REQUESTS).step_by(2) {
            let (delivery, [x, y, to_x, to_y]) = (pickup + 1, [(); 4].map(|()| rng.u8(..100)));
            writeln!(text, "{pickup} {x} {y} 1 0 80000 1 0 {delivery}").unwrap();
            writeln!(text, "{delivery} {to_x} {to_y} -1 0 80000 1 {pickup} 0").unwrap();
        }
        let case = crate::formats::parse_case("long.txt", text.as_bytes(), Default::default()).unwrap();
        Case::new(Ground::new(Roster::new(case.scenario()).unwrap()).unwrap(), overrides).unwrap()
    }

    #[test]
    fn a_long_route_gets_the_cheapest_of_all_pairs_of_places() {
        let (case, unit) = (long_day(&[]), UnitIx::new(0));
        let (instance, mut draft) = (&case.instance, Draft::new(&case.instance, &case.skeleton, 0));
        draft.fill(&Budget::unlimited());
        for task in TaskIx::all(3) {
            let mut tour = draft.tours[unit].clone();
            assert!(tour.remove(instance, |other| other == task, &mut 0) && tour.stops.len() > super::LONG_ROUTE);
            let (stops, mut least) = (&instance.network().requests[task].stops, Cost::INFINITY);
            for second in 0..=tour.stops.len() {
                for first in 0..=second {
                    let mut route = tour.stops.clone();
                    route.insert(second, stops[1]);
                    route.insert(first, stops[0]);
                    let driven = instance.network().driver(unit).route::<()>(&route);
                    least = driven.map_or(least, |duty| least.min(duty.cost));
                }
            }
            let slot = tour.best_slot(instance, instance.restrictions(), task, Cost::INFINITY, &mut Effort::new(0));
            assert!((tour.cost + slot.unwrap().extra - least).abs() < 1e-6);
        }
    }

    #[test]
    fn a_long_route_of_assigned_requests_is_arranged() {
        let assign = |request: usize| Override::Assign { event: (2 * request + 1).to_string(), to: "V1".to_owned() };
        let case = long_day(&(0..REQUESTS).map(assign).collect::<Vec<_>>());
        assert_eq!(case.skeleton.tours()[0].route.len(), 2 * REQUESTS);
    }
}
