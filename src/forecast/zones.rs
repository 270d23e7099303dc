//! Where the next calls come: where they usually do at this time of day, and where they have come of late.
//!
//! The history's clusters come first, then the units' homes if they are needed, and then a zone for each call of the
//! shift that is far from all before it. So a new call leaves the places of the zones as they are.

use serde::{Deserialize, Serialize};

use super::area::{Area, Point};
use super::arrivals::Arrivals;
use super::usual::Usual;
use super::{HOUR, faded};
use crate::desk::State;
use crate::model::{Place, Seconds};

const MAX_ZONES: usize = 150;
/// The homes leave room for zones of calls.
const MAX_ZONES_WITH_HOMES: usize = 110;
/// With so many past calls, the homes add nothing.
const ENOUGH_PAST_CALLS: usize = 100;
/// Together, the homes weigh as much as so many calls.
const HOMES_PRIOR: f64 = 15.0;
/// So many calls at a time of day weigh as much as the shares over the whole day.
const TIME_OF_DAY_PRIOR: f64 = 1000.0;
/// So many calls of the last hours weigh as much as the usual shares.
const RECENT_PRIOR: f64 = 300.0;
const RECENT_HALF_LIFE: Seconds = 2 * HOUR;
const MIN_RADIUS_KM: f64 = 2.0;
const RADII_PER_DIAGONAL: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    /// That of a call near its centre, or a unit's home.
    pub place: Place,
    /// Of all calls in the next hours.
    pub share: f64,
    /// The root mean square of its calls' distances from `place`.
    pub spread_km: f64,
}

pub fn expected(usual: &Usual, arrivals: &Arrivals, state: &State) -> Vec<Zone> {
    let mut zoning = Zoning::new(&usual.area);
    // A matrix has no times for the places of the history.
    let knows_past_places = state.scenario.travel.knows_any_place();
    if knows_past_places {
        zoning.add_history(usual, state);
    }
    if !knows_past_places || usual.calls < ENOUGH_PAST_CALLS {
        zoning.add_homes(state);
    }
    for call in &arrivals.calls {
        let is_usable = |place: &Place| usual.area.reaches(*place) && (knows_past_places || place.index.is_some());
        if let Some(place) = call.place.filter(is_usable) {
            let tally = zoning.add(place, 1.0, MAX_ZONES);
            tally.recent += faded(call.age, RECENT_HALF_LIFE);
        }
    }
    zoning.into_zones()
}

struct Zoning<'a> {
    area: &'a Area,
    /// A place that is farther than this from every zone starts a new one.
    radius_km: f64,
    /// One for each tally.
    points: Vec<Point>,
    tallies: Vec<Tally>,
}

struct Tally {
    place: Place,
    calls: f64,
    /// The sum over those calls, from `place`.
    squared_km: f64,
    /// Its calls of the last hours, faded by their age.
    recent: f64,
}

impl<'a> Zoning<'a> {
    fn new(area: &'a Area) -> Self {
        let radius_km = (area.diagonal_km() / RADII_PER_DIAGONAL).max(MIN_RADIUS_KM);
        Self { area, radius_km, points: Vec::new(), tallies: Vec::new() }
    }

    fn open(&mut self, place: Place) -> usize {
        self.points.push(self.area.point(place));
        self.tallies.push(Tally { place, calls: 0.0, squared_km: 0.0, recent: 0.0 });
        self.tallies.len() - 1
    }

    fn add_history(&mut self, usual: &Usual, state: &State) {
        let soon = usual.clock.time_of(state.now().plus(HOUR));
        let alike: Vec<f64> = usual.clusters.iter().map(|cluster| cluster.calls_around(soon)).collect();
        let all_alike: f64 = alike.iter().sum();
        let all_calls: f64 = usual.clusters.iter().map(|cluster| cluster.calls).sum();
        for (cluster, alike) in usual.clusters.iter().zip(alike) {
            let share = (alike + TIME_OF_DAY_PRIOR * cluster.calls / all_calls) / (all_alike + TIME_OF_DAY_PRIOR);
            let zone = self.open(cluster.place);
            let tally = &mut self.tallies[zone];
            tally.calls = share * all_calls;
            tally.squared_km = tally.calls * cluster.squared_km / cluster.calls;
        }
    }

    fn add_homes(&mut self, state: &State) {
        let units = &state.scenario.units;
        for unit in units {
            self.add(unit.home(), HOMES_PRIOR / units.len() as f64, MAX_ZONES_WITH_HOMES);
        }
    }

    fn add(&mut self, place: Place, calls: f64, max_zones: usize) -> &mut Tally {
        let point = self.area.point(place);
        let is_full = self.tallies.len() >= max_zones;
        let is_near = |zone: &usize| point.squared_km_to(self.points[*zone]) <= self.radius_km * self.radius_km;
        let zone = match point.nearest(&self.points).filter(|zone| is_full || is_near(zone)) {
            Some(zone) => zone,
            None => self.open(place),
        };
        let tally = &mut self.tallies[zone];
        tally.calls += calls;
        tally.squared_km += calls * point.squared_km_to(self.points[zone]);
        tally
    }

    fn into_zones(self) -> Vec<Zone> {
        let all_calls: f64 = self.tallies.iter().map(|tally| tally.calls).sum();
        let all_recent: f64 = self.tallies.iter().map(|tally| tally.recent).sum();
        // A zone of one call is not a point: it starts as if it had another at its edge.
        let at_the_edge = self.radius_km * self.radius_km;
        let zone_of = |tally: &Tally| Zone {
            place: tally.place,
            share: (RECENT_PRIOR * tally.calls / all_calls + tally.recent) / (RECENT_PRIOR + all_recent),
            spread_km: ((tally.squared_km + at_the_edge) / (tally.calls + 1.0)).sqrt(),
        };
        self.tallies.iter().map(zone_of).collect()
    }
}
