//! How many vehicles the requests need at least.
//!
//! Each argument gives every request a share of a vehicle, so that the shares on one tour never add up to more than one.

use super::windows::{TOLERANCE, Windows, least_interval};
use crate::engine::{Budget, Work};
use crate::kinds::freight::drive::SLACK;
use crate::kinds::freight::network::Network;
use crate::model::{StopIx, TaskIx};

/// The greedy search for a clique starts from this many requests.
const CLIQUE_STARTS: usize = 60;
/// Two requests whose stops can be merged in more ways than this are taken to fit together.
const MOST_MERGE_STEPS: usize = 200;

/// For each request; the best of the arguments that the budget left time for.
pub fn vehicle_shares(network: &Network, windows: &Windows, tasks: &[TaskIx], budget: &Budget) -> Vec<f64> {
    let by_time = shares_of_time(network, windows, tasks, budget);
    let by_conflicts = shares_of_clique(network, windows, tasks, budget);
    if by_time.iter().sum::<f64>() > by_conflicts.iter().sum() { by_time } else { by_conflicts }
}

/// A stop takes up its service, and the least time that passes between the end of any other and its start.
fn shares_of_time(network: &Network, windows: &Windows, tasks: &[TaskIx], budget: &Budget) -> Vec<f64> {
    let mut shares = vec![0.0; network.requests.len()];
    let longest_duty = network.vehicles.iter().map(|vehicle| vehicle.until - vehicle.leaves).fold(0.0, f64::max);
    let stops: Vec<StopIx> = tasks.iter().flat_map(|&task| &network.requests[task].stops).copied().collect();
    for &stop in stops.iter().take_while(|_| !budget.is_out_of_time()) {
        let halt = &network.halts[stop];
        let mut approach = f64::INFINITY;
        for vehicle in &network.vehicles {
            let drive = network.least_time(vehicle.start, halt.spot);
            approach = approach.min(drive.max(windows.earliest[stop] - vehicle.leaves));
        }
        for &before in stops.iter().filter(|&&before| before != stop && windows.may_precede(network, before, stop)) {
            let interval = least_interval(network, before, stop).max(windows.earliest[stop] - windows.latest[before]);
            approach = approach.min(interval - network.halts[before].service);
        }
        if approach.is_finite() {
            shares[halt.task] += (approach.max(0.0) + halt.service) / (longest_duty + TOLERANCE);
        }
        budget.spend(5 * stops.len() as Work);
    }
    shares
}

/// Of some requests, no two can share a vehicle. Each of these has a share of one.
fn shares_of_clique(network: &Network, windows: &Windows, tasks: &[TaskIx], budget: &Budget) -> Vec<f64> {
    let capacity = network.vehicles.iter().map(|vehicle| vehicle.capacity).fold(0.0, f64::max);
    let mut conflicts = vec![vec![false; tasks.len()]; tasks.len()];
    for first in (0..tasks.len()).take_while(|_| !budget.is_out_of_time()) {
        for second in 0..first {
            let mut merge = Merge { network, windows, capacity, steps: 0 };
            let conflict = !merge.may_share([tasks[first], tasks[second]]);
            conflicts[first][second] = conflict;
            conflicts[second][first] = conflict;
        }
        budget.spend(60 * first as Work);
    }
    let mut shares = vec![0.0; network.requests.len()];
    for member in large_clique(&conflicts, budget) {
        shares[tasks[member]] = 1.0;
    }
    shares
}

/// Grows cliques greedily, always by the candidate that keeps most other candidates.
fn large_clique(adjacent: &[Vec<bool>], budget: &Budget) -> Vec<usize> {
    let degree = |node: usize, among: &[usize]| among.iter().filter(|&&other| adjacent[node][other]).count();
    let nodes: Vec<usize> = (0..adjacent.len()).collect();
    let mut starts = nodes.clone();
    starts.sort_by_cached_key(|&node| std::cmp::Reverse(degree(node, &nodes)));
    let mut best = Vec::new();
    for &start in starts.iter().take(CLIQUE_STARTS) {
        let mut clique = Vec::new();
        let mut candidates = nodes.clone();
        let mut next = Some(start);
        while let Some(member) = next.filter(|_| !budget.is_out_of_time()) {
            clique.push(member);
            candidates.retain(|&other| adjacent[member][other]);
            next = candidates.iter().copied().max_by_key(|&node| degree(node, &candidates));
            budget.spend((candidates.len() * candidates.len()) as Work);
        }
        if clique.len() > best.len() {
            best = clique;
        }
        if budget.is_over() {
            break;
        }
    }
    best
}

/// Tries the ways to merge the stops of two requests into one tour.
struct Merge<'a> {
    network: &'a Network,
    windows: &'a Windows,
    capacity: f64,
    steps: usize,
}

impl Merge<'_> {
    fn may_share(&mut self, tasks: [TaskIx; 2]) -> bool {
        let requests = tasks.map(|task| &self.network.requests[task]);
        let on_board = requests.iter().filter(|request| request.carrier.is_some()).map(|request| request.load).sum();
        self.may_finish(requests.map(|request| &request.stops[..]), None, on_board)
    }

    /// `last` is the stop before, with the start of its service.
    fn may_finish(&mut self, ahead: [&[StopIx]; 2], last: Option<(StopIx, f64)>, load: f64) -> bool {
        self.steps += 1;
        if ahead.iter().all(|stops| stops.is_empty()) || self.steps > MOST_MERGE_STEPS {
            return true;
        }
        for side in 0..2 {
            let Some((&stop, rest)) = ahead[side].split_first() else { continue };
            let arrival = last.map_or(f64::MIN, |(before, start)| start + least_interval(self.network, before, stop));
            let start = arrival.max(self.windows.earliest[stop]);
            let load = load + self.network.halts[stop].change;
            let mut still_ahead = ahead;
            still_ahead[side] = rest;
            if start <= self.windows.latest[stop]
                && load <= self.capacity + 2.0 * SLACK
                && self.may_finish(still_ahead, Some((stop, start)), load)
            {
                return true;
            }
        }
        false
    }
}
