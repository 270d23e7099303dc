//! Every place in a scenario, with its name and its path in a file of that kind.

use rustc_hash::FxHashMap;

use super::{Finding, listed};
use crate::kinds::scenario::{Flaw, Kind, Scenario};
use crate::model::Place;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Where work is to be done.
    Job,
    /// Where a unit is, or is at home.
    Base,
    /// A contractor, or a place to wait or to sleep.
    Other,
}

struct Site {
    path: String,
    name: String,
    role: Role,
}

/// A place, with all that is there. A terminus of a hundred trips is one spot, and gets one warning.
pub struct Spot {
    pub place: Place,
    sites: Vec<Site>,
}

impl Spot {
    pub fn has(&self, role: Role) -> bool {
        self.sites.iter().any(|site| site.role == role)
    }

    /// `fault` ends a sentence that begins with the name of the first thing here.
    pub fn finding(&self, fault: &str) -> Finding {
        let first = &self.sites[0];
        let mut cause = format!("{} {fault}", first.name);
        if self.sites.len() > 1 {
            let others = listed(self.sites[1..].iter().map(|site| site.name.as_str()));
            cause += &format!("; at the same place: {others}");
        }
        Finding { name: first.name.clone(), flaw: Flaw::new(&first.path, cause) }
    }
}

#[derive(Default)]
struct Spots {
    spots: Vec<Spot>,
    positions: FxHashMap<[u64; 2], usize>,
}

/// Jobs come first.
pub fn by_place(scenario: &Scenario) -> Vec<Spot> {
    let mut spots = Spots::default();
    match scenario.kind {
        Kind::Roadside => spots.add_roadside(scenario),
        Kind::Freight => spots.add_freight(scenario),
        Kind::Timetable => spots.add_timetable(scenario),
    }
    spots.spots
}

impl Spots {
    fn add(&mut self, place: Place, role: Role, path: String, name: String) {
        let key = [place.lat.to_bits(), place.lon.to_bits()];
        let position = *self.positions.entry(key).or_insert(self.spots.len());
        if position == self.spots.len() {
            self.spots.push(Spot { place, sites: Vec::new() });
        }
        self.spots[position].sites.push(Site { path, name, role });
    }

    fn add_roadside(&mut self, scenario: &Scenario) {
        for (index, event) in scenario.events.iter().enumerate() {
            self.add(event.position, Role::Job, format!("events[{index}].position"), format!("event {}", event.id));
        }
        for (index, unit) in scenario.units.iter().enumerate() {
            let name = format!("unit {}", unit.id);
            self.add(unit.position, Role::Base, format!("units[{index}].position"), name.clone());
            if unit.home() != unit.position {
                self.add(unit.home(), Role::Base, format!("units[{index}].home"), format!("the home of {name}"));
            }
        }
        for (index, contractor) in scenario.contractors.iter().enumerate() {
            let Some(place) = contractor.position else { continue };
            let name = format!("contractor {}", contractor.id);
            self.add(place, Role::Other, format!("contractors[{index}].position"), name);
        }
        for (index, post) in scenario.office.waiting_places.iter().enumerate() {
            let path = format!("office.waiting_places[{index}].position");
            self.add(post.place, Role::Other, path, format!("waiting place {}", post.name));
        }
    }

    fn add_freight(&mut self, scenario: &Scenario) {
        for (index, request) in scenario.events.iter().enumerate() {
            if request.carrier().is_none() {
                let name = format!("the pickup of request {}", request.id);
                self.add(request.position, Role::Job, format!("requests[{index}].pickup.position"), name);
            }
            for (part, delivery) in request.deliveries().iter().enumerate() {
                let name = format!("delivery {} of request {}", delivery.id, request.id);
                let path = format!("requests[{index}].deliveries[{part}].position");
                self.add(delivery.position, Role::Job, path, name);
            }
        }
        for (index, vehicle) in scenario.units.iter().enumerate() {
            let name = format!("vehicle {}", vehicle.id);
            self.add(vehicle.home(), Role::Base, format!("vehicles[{index}].home"), format!("the home of {name}"));
            if vehicle.position != vehicle.home() {
                self.add(vehicle.position, Role::Base, format!("vehicles[{index}].position"), name);
            }
        }
        let Some(terms) = scenario.freight() else { return };
        for (index, place) in terms.breaks.sleeping_places.iter().enumerate() {
            let path = format!("breaks.sleeping_places[{index}].position");
            self.add(place.position, Role::Other, path, format!("sleeping place {}", place.id));
        }
    }

    fn add_timetable(&mut self, scenario: &Scenario) {
        for (index, trip) in scenario.events.iter().enumerate() {
            let id = &trip.id;
            self.add(trip.position, Role::Job, format!("trips[{index}].from"), format!("the start of trip {id}"));
            self.add(trip.end_position(), Role::Job, format!("trips[{index}].to"), format!("the end of trip {id}"));
        }
        for (index, depot) in scenario.depots.iter().enumerate() {
            self.add(depot.position, Role::Base, format!("depots[{index}].position"), format!("depot {}", depot.id));
        }
    }
}
