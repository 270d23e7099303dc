//! A scenario's requests, vehicles and travel times as flat data.
//!
//! Times are minutes from the scenario's `now`, and are not rounded. Distances are driving minutes at one speed.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::calendar::{Pause, breaks_ahead};
use super::scenario::FreightScenario;
use crate::kinds::scenario::{Needs, Roster};
use crate::model::{Cost, Instant, Place, Seconds, StopIx, TaskIx, UnitIx};

/// No tour goes on for longer than this, or for longer than [`WAY_HOME`] after the last window.
const LONGEST_TOUR: Seconds = 31 * 86_400;
const WAY_HOME: Seconds = 4 * 86_400;
const NEIGHBOURS: usize = 120;
/// In ranking neighbours, what a minute between two windows counts as.
const DRIVING_PER_MINUTE_APART: f64 = 0.3;
/// Above this many places, shortest ways through a matrix take too long to find.
const MAX_CLOSURE: usize = 450;

/// A row of the travel table.
pub type Spot = u32;

/// A pickup or a delivery.
#[derive(Clone, Copy, Debug)]
pub struct Halt {
    pub spot: Spot,
    pub opens: f64,
    pub closes: f64,
    pub service: f64,
    /// Of the load on board.
    pub change: f64,
    pub task: TaskIx,
    pub is_pickup: bool,
    /// The request's next stop.
    pub next: Option<StopIx>,
}

pub struct Request {
    /// In order, and without the pickup if it is on board.
    pub stops: Vec<StopIx>,
    pub load: f64,
    pub carrier: Option<UnitIx>,
    pub is_within_horizon: bool,
}

#[derive(Clone, Debug)]
pub struct Vehicle {
    pub start: Spot,
    pub home: Spot,
    pub leaves: f64,
    pub until: f64,
    pub capacity: f64,
    /// For a minute of driving.
    pub rate: Cost,
    /// The driving that is paid for in any case: on each day, and on what is left of the first.
    pub daily_minimum: f64,
    pub first_minimum: f64,
    /// Zero if it is in use.
    pub fixed_cost: Cost,
    pub is_in_use: bool,
    pub breaks: Vec<Pause>,
    pub aboard: Vec<TaskIx>,
    /// For each request, whether this vehicle is one that could carry it.
    pub able: Arc<[bool]>,
}

pub struct Network {
    pub halts: Vec<Halt>,
    pub requests: Vec<Request>,
    pub vehicles: Vec<Vehicle>,
    pub places: Vec<Place>,
    pub sleeping_spots: Vec<Spot>,
    minutes: Vec<f64>,
    pub km_per_minute: f64,
    pub alpha: f64,
    pub night_allowance: Cost,
    /// Whether no detour is ever quicker.
    pub is_metric: bool,
    shortest: OnceLock<Vec<f64>>,
    neighbours: Vec<OnceLock<Vec<StopIx>>>,
}

#[derive(Default)]
struct Spots {
    places: Vec<Place>,
    known: FxHashMap<(u64, u64, Option<usize>), Spot>,
}

impl Spots {
    fn of(&mut self, place: Place) -> Spot {
        *self.known.entry((place.lat.to_bits(), place.lon.to_bits(), place.index)).or_insert_with(|| {
            self.places.push(place);
            self.places.len() as Spot - 1
        })
    }
}

fn halts_and_requests(scenario: &FreightScenario, roster: &Roster, spots: &mut Spots) -> (Vec<Halt>, Vec<Request>) {
    let minutes = |instant: Instant| instant.since(scenario.now) as f64 / 60.0;
    let mut requests: Vec<Request> = scenario
        .requests
        .iter()
        .map(|event| Request {
            stops: Vec::new(),
            load: event.load(),
            carrier: event.on_board.as_deref().and_then(|id| roster.unit(id)),
            is_within_horizon: scenario.is_within_horizon(event),
        })
        .collect();
    let mut halts: Vec<Halt> = Vec::new();
    for stop in roster.stops() {
        let (task, part) = roster.part(stop);
        let (event, request) = (&scenario.requests[task], &mut requests[task]);
        let (place, [opens, closes], service, change) = match part.map(|part| &event.deliveries[part]) {
            Some(delivery) => {
                (delivery.position, [delivery.earliest, delivery.latest], delivery.service_min, -delivery.load)
            }
            None => {
                let pickup = &event.pickup;
                (pickup.position, [pickup.earliest, pickup.latest], pickup.service_min, request.load)
            }
        };
        let is_ahead = part.is_some() || request.carrier.is_none();
        let spot = if is_ahead && request.is_within_horizon { spots.of(place) } else { 0 };
        halts.push(Halt {
            spot,
            opens: minutes(opens),
            closes: minutes(closes),
            service: service.seconds() as f64 / 60.0,
            change,
            task,
            is_pickup: part.is_none(),
            next: None,
        });
        if is_ahead {
            request.stops.last().into_iter().for_each(|&before| halts[before].next = Some(stop));
            request.stops.push(stop);
        }
    }
    (halts, requests)
}

impl Network {
    pub fn new(scenario: &FreightScenario, roster: &Roster) -> Self {
        let mut spots = Spots::default();
        let terms = &scenario.terms;
        let (halts, requests) = halts_and_requests(scenario, roster, &mut spots);
        let km_per_minute = scenario.travel.straight_speed_kmh().unwrap_or(terms.mean_speed_kmh) / 60.0;
        let last_window = halts.iter().map(|halt| 60.0 * halt.closes).fold(0.0, f64::max) as Seconds;
        let needs = Needs::new(scenario.requests.iter().map(|request| &request.features[..]));
        let mut abilities = FxHashMap::<(&[String], u64, bool), Arc<[bool]>>::default();
        let mut vehicles = Vec::new();
        for (index, unit) in roster.units().zip(&scenario.vehicles) {
            let (truck, from) = (unit.truck, unit.available_from.since(scenario.now).max(0));
            let mut until = unit.available_until.since(scenario.now);
            if terms.breaks.lunch.or(terms.breaks.night).is_some() {
                until = until.min(last_window.max(from) + WAY_HOME).min(from + LONGEST_TOUR);
            }
            let (leaves, mut breaks) = breaks_ahead(&terms.breaks, scenario.now, [from, until], truck.had_lunch);
            breaks.retain(|pause| 60.0 * pause.latest < until as f64);
            let able =
                abilities.entry((&unit.features, truck.capacity.to_bits(), unit.out_of_service)).or_insert_with(|| {
                    let is_equipped = needs.met_by(&unit.features);
                    let fits = |request: &Request| {
                        request.is_within_horizon
                            && request.carrier.is_none()
                            && request.load <= truck.capacity + super::drive::SLACK
                    };
                    roster
                        .tasks()
                        .map(|task| !unit.out_of_service && is_equipped[task] && fits(&requests[task]))
                        .collect()
                });
            let aboard: Vec<TaskIx> = roster.tasks().filter(|&task| requests[task].carrier == Some(index)).collect();
            let is_in_use = truck.in_use || truck.permanent || !aboard.is_empty();
            vehicles.push(Vehicle {
                start: spots.of(unit.position),
                home: spots.of(unit.home),
                leaves,
                until: until as f64 / 60.0,
                capacity: truck.capacity,
                rate: truck.per_km * km_per_minute,
                daily_minimum: truck.daily_minimum_km / km_per_minute,
                first_minimum: (truck.daily_minimum_km - truck.driven_today_km).max(0.0) / km_per_minute,
                fixed_cost: if is_in_use { 0.0 } else { truck.fixed_cost },
                is_in_use,
                breaks,
                aboard,
                able: able.clone(),
            });
        }
        let sleeping_spots = terms.breaks.sleeping_places.iter().map(|place| spots.of(place.position)).collect();
        Self {
            minutes: scenario.travel.minutes_between(&spots.places),
            places: spots.places,
            neighbours: vec![OnceLock::new(); halts.len()],
            halts,
            requests,
            vehicles,
            sleeping_spots,
            km_per_minute,
            alpha: terms.alpha,
            night_allowance: terms.night_allowance,
            is_metric: scenario.travel.straight_speed_kmh().is_some(),
            shortest: OnceLock::new(),
        }
    }

    #[inline(always)]
    pub fn time(&self, from: Spot, to: Spot) -> f64 {
        self.minutes[from as usize * self.places.len() + to as usize]
    }

    /// Like [`Self::time`], and kinder to the cache where many origins share one destination.
    #[inline(always)]
    pub fn time_into(&self, from: Spot, to: Spot) -> f64 {
        // Straight lines are as long both ways.
        if self.is_metric { self.time(to, from) } else { self.time(from, to) }
    }

    /// No way from one to the other, by any stops, takes less.
    #[inline(always)]
    pub fn least_time(&self, from: Spot, to: Spot) -> f64 {
        if self.is_metric { self.time(from, to) - 1e-9 } else { self.shortest_way(from, to) }
    }

    /// Like [`Self::least_time`], and kinder to the cache where many origins share one destination.
    #[inline(always)]
    pub fn least_time_into(&self, from: Spot, to: Spot) -> f64 {
        if self.is_metric { self.least_time(to, from) } else { self.shortest_way(from, to) }
    }

    /// Otherwise [`Self::least_time`] is always 0.
    pub fn knows_shortest_ways(&self) -> bool {
        self.is_metric || self.places.len() <= MAX_CLOSURE
    }

    fn shortest_way(&self, from: Spot, to: Spot) -> f64 {
        let size = self.places.len();
        if !self.knows_shortest_ways() {
            return 0.0;
        }
        let closure = || {
            let mut table = self.minutes.clone();
            for via in 0..size {
                let onward = table[via * size..][..size].to_vec();
                for row in table.chunks_mut(size) {
                    let first = row[via];
                    row.iter_mut().zip(&onward).for_each(|(direct, second)| *direct = direct.min(first + second));
                }
            }
            table
        };
        self.shortest.get_or_init(closure)[from as usize * size + to as usize]
    }

    /// The stops that are nearest in place and time, itself first.
    pub fn neighbours(&self, stop: StopIx) -> &[StopIx] {
        self.neighbours[stop].get_or_init(|| {
            let own = &self.halts[stop];
            let distance = |other: StopIx| {
                let halt = &self.halts[other];
                let apart = (halt.opens - own.closes).max(own.opens - halt.closes).max(0.0);
                if other == stop { -1.0 } else { self.time(own.spot, halt.spot) + DRIVING_PER_MINUTE_APART * apart }
            };
            let planned = self.requests.iter().filter(|request| request.is_within_horizon);
            let stops = planned.flat_map(|request| &request.stops);
            let mut others: Vec<(f64, StopIx)> = stops.map(|&other| (distance(other), other)).collect();
            let nearest_first = |a: &(f64, StopIx), b: &(f64, StopIx)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            if others.len() > NEIGHBOURS {
                others.select_nth_unstable_by(NEIGHBOURS, nearest_first);
                others.truncate(NEIGHBOURS);
            }
            others.sort_unstable_by(nearest_first);
            others.into_iter().map(|(_, other)| other).collect()
        })
    }

    pub fn can_carry(&self, unit: UnitIx, task: TaskIx) -> bool {
        self.vehicles[unit].able[task.get()] || self.requests[task].carrier == Some(unit)
    }

    /// A route's requests: those on board, then the others in the order of their pickups.
    pub fn tasks(&self, unit: UnitIx, route: &[StopIx]) -> Vec<TaskIx> {
        let pickups = route.iter().map(|&stop| &self.halts[stop]).filter(|halt| halt.is_pickup).map(|halt| halt.task);
        self.vehicles[unit].aboard.iter().copied().chain(pickups).collect()
    }

    /// What must be on board at the start of a route.
    pub fn first_load(&self, route: &[StopIx]) -> f64 {
        -route.iter().map(|&stop| self.halts[stop].change).sum::<f64>()
    }
}
