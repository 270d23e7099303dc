//! Each stop's window, narrowed by the request's other stops and by where the vehicles start and end.

use crate::kinds::freight::drive::SLACK;
use crate::kinds::freight::network::Network;
use crate::model::{StopIx, TaskIx};

/// More than the rounding that the pricing of a route forgives, summed over a request's stops.
pub const TOLERANCE: f64 = 1000.0 * SLACK;

/// No tour starts a service outside of these times.
pub struct Windows {
    pub earliest: Vec<f64>,
    pub latest: Vec<f64>,
}

impl Windows {
    pub fn new(network: &Network) -> Self {
        let mut windows = Self {
            earliest: network.halts.iter().map(|halt| halt.opens).collect(),
            latest: network.halts.iter().map(|halt| halt.closes + TOLERANCE).collect(),
        };
        for request in network.requests.iter().filter(|request| request.is_within_horizon) {
            windows.narrow(network, &request.stops);
        }
        windows
    }

    fn narrow(&mut self, network: &Network, stops: &[StopIx]) {
        let (Some(&first), Some(&last)) = (stops.first(), stops.last()) else { return };
        let mut soonest_there = f64::INFINITY;
        let mut last_departure = f64::NEG_INFINITY;
        for vehicle in &network.vehicles {
            let arrival = vehicle.leaves + network.least_time(vehicle.start, network.halts[first].spot);
            soonest_there = soonest_there.min(arrival);
            let departure = vehicle.until - network.least_time(network.halts[last].spot, vehicle.home);
            last_departure = last_departure.max(departure + TOLERANCE);
        }
        self.earliest[first] = self.earliest[first].max(soonest_there);
        self.latest[last] = self.latest[last].min(last_departure - network.halts[last].service);
        for pair in stops.windows(2) {
            let arrival = self.earliest[pair[0]] + least_interval(network, pair[0], pair[1]);
            self.earliest[pair[1]] = self.earliest[pair[1]].max(arrival);
        }
        for pair in stops.windows(2).rev() {
            let start = self.latest[pair[1]] - least_interval(network, pair[0], pair[1]);
            self.latest[pair[0]] = self.latest[pair[0]].min(start);
        }
    }

    /// False only if no tour can hold the request.
    pub fn may_serve(&self, network: &Network, task: TaskIx) -> bool {
        let request = &network.requests[task];
        request.is_within_horizon && request.stops.iter().all(|&stop| self.earliest[stop] <= self.latest[stop])
    }

    /// False only if no tour serves `second` at any time after `first`.
    pub fn may_precede(&self, network: &Network, first: StopIx, second: StopIx) -> bool {
        self.earliest[first] + least_interval(network, first, second) <= self.latest[second]
    }
}

/// From the start of one service to the start of a later one.
pub fn least_interval(network: &Network, first: StopIx, second: StopIx) -> f64 {
    let (first, second) = (&network.halts[first], &network.halts[second]);
    first.service + network.least_time(first.spot, second.spot)
}
