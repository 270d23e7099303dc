//! Reasons in plain words, and what it would take for another vehicle to serve a request.

use super::drive::SLACK;
use super::tour::{Effort, Tour};
use super::trail::Marks;
use super::{Ground, Instance};
use crate::engine::{Problem, Server, Solution};
use crate::kinds::scenario::{Abilities, Provider, missing_skill};
use crate::kinds::solving::{Alternative, Offer};
use crate::model::{Cost, Minutes, TaskIx, UnitIx};

impl Abilities for Ground {
    fn inability(&self, provider: Provider, task: TaskIx) -> Option<String> {
        let unit = provider.unit().filter(|&unit| !self.network.can_carry(unit, task))?;
        let (vehicle, event, request) =
            (&self.freight.vehicles[unit], &self.freight.requests[task], &self.network.requests[task]);
        let (id, name) = (&vehicle.id, &event.id);
        Some(match (&event.on_board, missing_skill(&event.features, &vehicle.features)) {
            (Some(carrier), _) => format!("{name} is on board {carrier}"),
            _ if !request.is_within_horizon => format!("{name} is beyond the planning horizon"),
            _ if vehicle.out_of_service => format!("{id} is out of service"),
            (_, Some(feature)) => format!("{id} lacks the feature {feature}, which {name} needs"),
            _ => format!("{id} takes {}, and {name} is {}", self.network.vehicles[unit].capacity, request.load),
        })
    }

    fn obstacle_between(&self, first: TaskIx, second: TaskIx) -> Option<String> {
        let (network, [one, other]) = (&self.network, [first, second].map(|task| self.event_id(task)));
        let (from, to) = (&network.halts[first.get()], &network.halts[second.get()]);
        if let Some(task) = [first, second].into_iter().find(|&task| !network.requests[task].is_within_horizon) {
            return Some(format!("{} is beyond the planning horizon", self.event_id(task)));
        }
        if network.requests[second].carrier.is_some() {
            return Some(format!("{other} has been picked up already"));
        }
        if network.requests[first].carrier.is_none() && network.least_time(from.spot, to.spot).is_infinite() {
            return Some(format!("there is no road from the pickup of {one} to that of {other}"));
        }
        let is_late = network.requests[first].carrier.is_none()
            && from.opens + from.service + network.least_time(from.spot, to.spot) > to.closes + SLACK;
        is_late.then(|| format!("the pickup of {other} closes before a vehicle can come from that of {one}"))
    }
}

impl Ground {
    /// What stops the vehicle from serving the request, even with nothing else to do.
    fn why_not_alone(&self, unit: UnitIx, task: TaskIx) -> Option<String> {
        let stops = &self.network.requests[task].stops;
        let obstacle = self.network.driver(unit).route::<()>(stops).err()?;
        Some(self.why_not_drivable(unit, stops, obstacle))
    }

    /// Why no vehicle can carry a request that is within the horizon.
    fn why_none_can_carry(&self, task: TaskIx) -> String {
        let vehicles = &self.freight.vehicles;
        let features = &self.freight.requests[task].features;
        let load = self.network.requests[task].load;
        if vehicles.iter().all(|vehicle| vehicle.out_of_service) {
            return "There is no vehicle in service.".to_owned();
        }
        let is_rare = |feature: &&String| vehicles.iter().all(|vehicle| !vehicle.features.contains(feature));
        if let Some(feature) = features.iter().find(is_rare) {
            return format!("No vehicle has the feature {feature}.");
        }
        let equipped = vehicles.iter().filter(|vehicle| missing_skill(features, &vehicle.features).is_none());
        let Some(most_room) = equipped.map(|vehicle| vehicle.truck.capacity).reduce(f64::max) else {
            return format!("No one vehicle has all of the features {}.", features.join(", "));
        };
        if load <= most_room + SLACK {
            return "Every vehicle that could carry it is out of service.".to_owned();
        }
        let needs = if features.is_empty() { String::new() } else { format!(" with {}", features.join(" and ")) };
        format!("No vehicle{needs} has room for its load of {load}.")
    }
}

impl Instance {
    pub fn why_not_together(&self, unit: UnitIx, tasks: &[TaskIx]) -> String {
        let ground = &self.ground;
        let alone = |&task: &TaskIx| {
            let is_barred = self.restrictions().bars(task, Server::Unit(unit));
            let barred = || {
                is_barred.then(|| format!("{} must and must not serve {}", ground.unit_id(unit), ground.event_id(task)))
            };
            ground.inability(Provider::Unit(unit), task).or_else(barred).or_else(|| ground.why_not_alone(unit, task))
        };
        let together = || {
            format!(
                "no route of {} was found that fits {} within their windows, its hours and breaks, and its capacity",
                ground.unit_id(unit),
                ground.event_ids(tasks).join(", ")
            )
        };
        tasks.iter().find_map(alone).unwrap_or_else(together)
    }

    /// Why a good plan leaves the request unserved.
    pub fn why_unserved(&self, task: TaskIx) -> String {
        let ground = &self.ground;
        let rules = self.restrictions();
        let request = &ground.network.requests[task];
        if !request.is_within_horizon {
            return "Its pickup is beyond the planning horizon.".to_owned();
        }
        if !ground.units().any(|unit| ground.network.can_carry(unit, task)) {
            return ground.why_none_can_carry(task);
        }

        let is_allowed = |&unit: &UnitIx| {
            ground.network.can_carry(unit, task) && rules.allows(task, Server::Unit(unit)) && !rules.is_locked(unit)
        };
        let mut nearest_miss = None;
        let mut is_too_dear = false;
        for unit in ground.units().filter(|&unit| self.twins.leader(unit) == unit).filter(is_allowed) {
            match ground.network.driver(unit).route::<()>(&request.stops) {
                Err(obstacle) => {
                    let cause = ground.cause(unit, &request.stops, obstacle);
                    nearest_miss = nearest_miss.max(Some((cause, unit)));
                }
                Ok(_) if rules.is_chained(task) => {
                    return "It is chained to another request, and no vehicle has time and room for both.".to_owned();
                }
                Ok(alone) if alone.cost - ground.idle_costs[unit] > self.fallback_cost(task) => is_too_dear = true,
                Ok(_) => return "The vehicles that could serve it are busy with others.".to_owned(),
            }
        }
        if is_too_dear {
            return "A tour for it would cost more than leaving it, and no other tour takes it for less.".to_owned();
        }
        match nearest_miss {
            Some((cause, unit)) => ground.why_none_can_serve(unit, &request.stops, cause),
            None => "Overrides rule out every vehicle that could serve it.".to_owned(),
        }
    }

    pub fn offers(&self, solution: &Solution, task: TaskIx) -> Vec<Alternative> {
        let share = match solution.server(task) {
            Server::Outside => self.fallback_cost(task),
            Server::Unit(unit) => {
                let mut rest = Tour::of(self, &solution.tours()[unit]);
                if rest.remove(self, |other| other == task, &mut 0) {
                    solution.tours()[unit].cost - rest.cost
                } else {
                    0.0
                }
            }
        };
        // One idle vehicle speaks for all that are like it.
        let mut shown = rustc_hash::FxHashSet::default();
        let is_new = |&unit: &UnitIx| solution.tours()[unit].is_used() || shown.insert(self.twins.leader(unit));
        let others = self.ground.units().filter(|&unit| solution.server(task) != Server::Unit(unit)).filter(is_new);
        let offer = |unit| {
            self.offer(solution, task, unit).map(|offer| Offer { extra_cost: offer.extra_cost - share, ..offer })
        };
        others.map(|unit| Alternative { provider: Provider::Unit(unit), offer: offer(unit) }).collect()
    }

    fn offer(&self, solution: &Solution, task: TaskIx, unit: UnitIx) -> Result<Offer, String> {
        let (ground, network, rules) = (&self.ground, self.network(), self.restrictions());
        let (id, event) = (ground.unit_id(unit), ground.event_id(task));
        ground.inability(Provider::Unit(unit), task).map_or(Ok(()), Err)?;
        if rules.bars(task, Server::Unit(unit)) {
            return Err(format!("{id} is forbidden to serve {event}"));
        }
        if rules.is_locked(unit) {
            return Err(format!("the tour of {id} is locked"));
        }
        // What binds the request itself would be lifted by moving it.
        let own = &solution.tours()[unit];
        let mut kept = crate::engine::Restrictions::none(self.task_count(), self.unit_count());
        kept.add(crate::engine::Restriction::Head(unit, rules.head(unit).to_vec()));
        let mut tour = Tour::of(self, own);
        let Some(slot) = tour.best_slot(self, &kept, task, Cost::INFINITY, &mut Effort::new(0)) else {
            let busy = || format!("{id} has no time or room for it between its other stops");
            return Err(ground.why_not_alone(unit, task).unwrap_or_else(busy));
        };
        tour.insert(self, task, &slot, &mut 0);
        let driven = network
            .driver(unit)
            .route::<Marks>(&tour.stops)
            .map_err(|obstacle| ground.why_not_drivable(unit, &tour.stops, obstacle))?;
        let starts = driven.trail.starts();
        let start = starts
            .zip(&tour.stops)
            .find(|(_, stop)| network.halts[**stop].task == task)
            .map_or(0.0, |(start, _)| start);
        let approach = network.time(network.vehicles[unit].start, network.halts[task.get()].spot);
        Ok(Offer {
            later_cost: 0.0,
            start: Minutes(start).seconds(),
            approach: approach.is_finite().then(|| Minutes(approach).seconds()),
            extra_cost: tour.cost - own.cost,
        })
    }
}
