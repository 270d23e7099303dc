//! The units that can take the calls to come, and their drives to the forecast's zones.

use std::cell::OnceCell;

use super::demand::Demand;
use super::{greater, minutes};
use crate::desk::State;
use crate::engine::Problem;
use crate::kinds::roadside::Case;
use crate::model::{Place, Seconds, TaskIx, UnitIx};
use crate::travel::{Leg, LegTable, NO_WAY};

/// Longer than any shift, and small enough to square.
const NO_ROAD: f32 = 1e5;
/// A call lies off its zone's place. Each kilometre of a zone's spread counts as this much of a drive at right angles.
const MINUTES_PER_SPREAD_KM: f32 = 1.2;
/// Units whose shifts begin later than this many cycles from now are left out.
const LOOK_CYCLES: f32 = 3.5;
/// How sure it is that a unit will drive home from where it stands fades over so many cycles before its shift ends.
const HOMEWARD_CYCLES: f32 = 8.0;

/// A unit that is on duty, or soon will be.
pub struct Responder {
    pub unit: UnitIx,
    /// Its drives over those on empty roads.
    pub pace: f32,
    pub drive_per_min: f32,
    pub overtime_per_min: f32,
    pub shift_end: f32,
    pub max_overtime: f32,
    home: Place,
    /// From each zone.
    pub drives_home: Vec<f32>,
}

/// A place as one unit sees it.
#[derive(Clone, Copy)]
pub struct Spot<'a> {
    /// To each zone, on empty roads.
    pub drives: &'a [f32],
    pub drive_home: f32,
}

/// Where and when a unit is free for the calls to come.
#[derive(Clone, Copy)]
pub struct Standby<'a> {
    pub responder: &'a Responder,
    pub free_at: f32,
    pub spot: Spot<'a>,
    pub heading: Option<Heading<'a>>,
}

/// A move that a unit is on.
#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub to: Spot<'a>,
    pub drive: f32,
}

impl Responder {
    /// The share of the drive home that counts when the unit is free at that time. Any later call makes it another.
    pub fn homeward_share(&self, demand: &Demand, free_at: f32) -> f32 {
        (-greater(self.shift_end - free_at, 0.0) / (HOMEWARD_CYCLES * demand.cycle)).exp()
    }
}

impl<'a> Standby<'a> {
    /// The two ends of its way, and the share of it that is behind the unit by then. The way is taken to be straight.
    #[inline(always)]
    pub fn way_at(&self, at: f32) -> (Spot<'a>, Spot<'a>, f32) {
        match self.heading {
            Some(Heading { to, drive }) => (self.spot, to, (at / drive).min(1.0)),
            None => (self.spot, self.spot, 0.0),
        }
    }
}

pub struct Fleet<'a> {
    case: &'a Case,
    state: &'a State,
    pub responders: Vec<Responder>,
    /// The zones, the units' positions, where the units are moving to, where each call ends, and the waiting places.
    places: Vec<Place>,
    legs: LegTable,
    /// For each place, worked out when it is first needed.
    drives: Vec<OnceCell<Vec<f32>>>,
    spreads: Vec<f32>,
}

impl<'a> Fleet<'a> {
    pub fn new(case: &'a Case, state: &'a State, demand: &Demand) -> Self {
        let scenario = &case.ground.roadside;
        let zones: Vec<Place> = demand.forecast.zones.iter().map(|zone| zone.place).collect();
        let goal = |unit: UnitIx| state.post_of(unit).map_or(scenario.units[unit].position, |post| post.place);
        let mut places = zones.clone();
        places.extend(scenario.units.iter().map(|unit| unit.position));
        places.extend(case.ground.units().map(goal));
        places.extend(scenario.calls.iter().map(|call| call.end_position()));
        places.extend(case.scenario().office.waiting_places.iter().map(|post| post.place));
        Self {
            case,
            state,
            responders: responders(case, demand, &zones),
            legs: scenario.travel.table(&places, &zones),
            drives: vec![OnceCell::new(); places.len()],
            places,
            spreads: demand.forecast.zones.iter().map(|zone| MINUTES_PER_SPREAD_KM * zone.spread_km as f32).collect(),
        }
    }

    /// From one of the places to each zone. The zones come first among the places.
    pub fn drives_from(&self, place: usize) -> &[f32] {
        self.drives[place].get_or_init(|| {
            let legs = self.legs.row(place).iter().zip(&self.spreads);
            legs.map(|(&leg, spread)| (in_minutes(leg).powi(2) + spread * spread).sqrt()).collect()
        })
    }

    pub fn place(&self, place: usize) -> Place {
        self.places[place]
    }

    pub fn has_named_posts(&self) -> bool {
        !self.case.scenario().office.waiting_places.is_empty()
    }

    /// Where units may be sent to wait: the office's own places, or else the zones.
    pub fn posts(&self) -> std::ops::Range<usize> {
        match self.case.scenario().office.waiting_places.len() {
            0 => 0..self.spreads.len(),
            named => self.places.len() - named..self.places.len(),
        }
    }

    pub fn spot(&self, responder: &Responder, place: usize) -> Spot<'_> {
        let drive_home = match responder.drives_home.get(place) {
            Some(&from_zone) => from_zone,
            None => self.drive(responder, self.places[place], responder.home),
        };
        Spot { drives: self.drives_from(place), drive_home }
    }

    pub fn drive(&self, responder: &Responder, from: Place, to: Place) -> f32 {
        responder.pace * in_minutes(self.case.ground.roadside.travel.leg(from, to))
    }

    /// When a unit that is idle could be at each of [`Self::posts`].
    pub fn drives_to_posts(&self, responder: &Responder) -> Vec<f32> {
        let scenario = &self.case.ground.roadside;
        let legs = scenario.travel.table(&[scenario.units[responder.unit].position], &self.places[self.posts()]);
        legs.row(0).iter().map(|&leg| responder.pace * in_minutes(leg)).collect()
    }

    /// The unit after its accepted jobs.
    pub fn committed<'f>(&'f self, responder: &'f Responder) -> Standby<'f> {
        self.after_tour(responder, self.case.instance.restrictions().head(responder.unit))
    }

    pub fn after_tour<'f>(&'f self, responder: &'f Responder, tour: &[TaskIx]) -> Standby<'f> {
        let (last, free_at) = self.end_of(responder.unit, tour);
        self.after(responder, last, free_at)
    }

    /// The last of the unit's accepted jobs, and when it will be done with them.
    pub fn end_of_head(&self, unit: UnitIx) -> (Option<TaskIx>, Seconds) {
        self.end_of(unit, self.case.instance.restrictions().head(unit))
    }

    fn end_of(&self, unit: UnitIx, tour: &[TaskIx]) -> (Option<TaskIx>, Seconds) {
        let network = &self.case.ground.network;
        let mut free_at = network.vehicles[unit].leaves;
        let mut last = None;
        for &task in tour {
            free_at = network.step(unit, free_at, last, Some(task)).map_or(free_at, |visit| visit.end);
            last = Some(task);
        }
        (last, free_at)
    }

    /// The unit where a call ends, or without one where it is.
    pub fn after<'f>(&'f self, responder: &'f Responder, last: Option<TaskIx>, free_at: Seconds) -> Standby<'f> {
        let unit = responder.unit;
        let units = self.case.ground.roadside.units.len();
        let position = self.spreads.len() + unit.get();
        let place = last.map_or(position, |task| self.spreads.len() + 2 * units + task.get());
        let drive_home = responder.pace * in_minutes(self.case.ground.network.leg(unit, last, None));
        let spot = Spot { drives: self.drives_from(place), drive_home };

        let goal = position + units;
        let is_moving = last.is_none() && self.state.post_of(unit).is_some();
        let heading = is_moving.then(|| Heading {
            to: self.spot(responder, goal),
            drive: self.drive(responder, self.places[position], self.places[goal]).max(0.1),
        });
        Standby { responder, free_at: minutes(free_at), spot, heading }
    }
}

fn in_minutes(leg: Leg) -> f32 {
    if leg == NO_WAY { NO_ROAD } else { minutes(leg.into()) }
}

fn responders(case: &Case, demand: &Demand, zones: &[Place]) -> Vec<Responder> {
    let scenario = &case.ground.roadside;
    let is_responder = |&unit: &UnitIx| {
        let details = &scenario.units[unit];
        let is_soon_on_duty = minutes(details.vehicle.leaves) < LOOK_CYCLES * demand.cycle;
        is_soon_on_duty && !details.out_of_service && !case.instance.restrictions().is_locked(unit)
    };
    let units: Vec<UnitIx> = case.ground.units().filter(is_responder).collect();
    let homes: Vec<Place> = units.iter().map(|&unit| scenario.units[unit].home).collect();
    let legs_home = scenario.travel.table_by_destination(zones, &homes);
    let half_an_hour = 1800;
    let traffic = minutes(scenario.traffic.arrival(0, half_an_hour)) / minutes(half_an_hour);

    let mut responders = Vec::new();
    for (row, &unit) in units.iter().enumerate() {
        let vehicle = &scenario.units[unit].vehicle;
        let pace = traffic * vehicle.travel_factor as f32;
        responders.push(Responder {
            unit,
            pace,
            drive_per_min: vehicle.rates.drive_per_min as f32,
            overtime_per_min: (vehicle.overtime_cost(vehicle.shift_end + half_an_hour) / 30.0) as f32,
            shift_end: minutes(vehicle.shift_end),
            max_overtime: minutes(vehicle.latest_home - vehicle.shift_end),
            home: homes[row],
            drives_home: legs_home.row(row).iter().map(|&leg| pace * in_minutes(leg)).collect(),
        });
    }
    responders
}
