//! What it would take for each unit or contractor to serve an event, or why it cannot.

use super::network::Obstacle;
use super::{Case, wording};
use crate::engine::{Problem, Server, Solution};
use crate::kinds::scenario::Provider;
use crate::kinds::solving::{Alternative, Offer};
use crate::model::{Cost, Override, Seconds, TaskIx, UnitIx};

impl Case {
    /// Who serves the event in the plan; `None` if it is left for later.
    pub fn provider_of(&self, solution: &Solution, task: TaskIx) -> Option<Provider> {
        match solution.server(task) {
            Server::Unit(unit) => Some(Provider::Unit(unit)),
            Server::Outside => self.fallback_in(solution, task).contractor.map(Provider::Contractor),
        }
    }

    /// Every provider but the event's own.
    pub fn alternatives(&self, solution: &Solution, task: TaskIx) -> Vec<Alternative> {
        let others = self.ground.providers().filter(|&other| Some(other) != self.provider_of(solution, task));
        others.map(|provider| Alternative { provider, offer: self.offer(solution, task, provider) }).collect()
    }

    pub fn is_forbidden(&self, provider: Provider, task: TaskIx) -> bool {
        if let Provider::Unit(unit) = provider {
            return self.instance.restrictions().bars(task, Server::Unit(unit));
        }
        let (event, to) = (self.ground.event_id(task), self.ground.provider_id(provider));
        self.overrides.contains(&Override::Forbid { event: event.to_owned(), to: to.to_owned() })
    }

    fn offer(&self, solution: &Solution, task: TaskIx, provider: Provider) -> Result<Offer, String> {
        let (event, to) = (self.ground.event_id(task), self.ground.provider_id(provider));
        if let Some(cause) = wording::inability(&self.ground, provider, task) {
            return Err(cause);
        }
        if self.is_forbidden(provider, task) {
            return Err(format!("{to} is forbidden to serve {event}"));
        }
        let (start, cost) = match provider {
            Provider::Unit(unit) => self.best_place(solution, task, unit)?,
            Provider::Contractor(contractor) => {
                let contract = self.ground.contract(contractor, task).ok_or("no road")?;
                let giving_way = self.cost_of_a_place(solution, contractor, task);
                let cost = self.priced_by(&self.instance.network, task, contract);
                (contract.start, cost + giving_way.ok_or_else(|| format!("{to} is at its limit of calls"))?)
            }
            Provider::Depot(_) => return Err("there are no depots".to_owned()),
        };
        let network = &self.ground.network;
        let approach = provider.unit().map(|unit| {
            let vehicle = &network.vehicles[unit];
            let drive = vehicle.drive_time(network.leg(unit, None, Some(task)));
            network.traffic.arrival(vehicle.leaves, drive) - vehicle.leaves
        });
        Ok(Offer {
            later_cost: 0.0,
            start,
            approach: approach.filter(|&drive| drive < 86_400),
            extra_cost: cost - self.share_of(solution, task),
        })
    }

    /// What the plan would save if the event vanished.
    fn share_of(&self, solution: &Solution, task: TaskIx) -> Cost {
        let Server::Unit(unit) = solution.server(task) else { return self.share_outside(solution, task) };
        let tour = &solution.tours()[unit];
        let rest: Vec<TaskIx> = tour.tasks.iter().copied().filter(|&other| other != task).collect();
        self.instance.network.drive(unit, &rest, |_| {}).map_or(0.0, |(cost, _)| tour.cost - cost)
    }

    /// The start and the added cost at the cheapest place in the unit's free tail.
    fn best_place(&self, solution: &Solution, task: TaskIx, unit: UnitIx) -> Result<(Seconds, Cost), String> {
        let (tour, restrictions) = (&solution.tours()[unit], self.instance.restrictions());
        if restrictions.is_locked(unit) {
            return Err(format!("the tour of {} is locked", self.ground.unit_id(unit)));
        }
        let splits_chain =
            |&position: &usize| tour.tasks.get(position).is_some_and(|&next| restrictions.previous(next).is_some());
        let try_at = |position: usize| -> Result<(Seconds, Cost), Obstacle> {
            let (mut stops, mut start) = (0, 0);
            let cost = self.instance.drive(
                unit,
                &[&tour.tasks[..position], &[task], &tour.tasks[position..]].concat(),
                |visit| {
                    start = if stops == position { visit.start } else { start };
                    stops += 1;
                },
            )?;
            Ok((start, cost - tour.cost))
        };
        let tries =
            (restrictions.head(unit).len()..tour.tasks.len()).filter(|position| !splits_chain(position)).map(try_at);
        let better =
            |best: Result<(Seconds, Cost), Obstacle>, other: Result<(Seconds, Cost), Obstacle>| match (best, other) {
                (Ok(best), Ok(other)) if other.1 < best.1 => Ok(other),
                (Err(_), Ok(other)) => Ok(other),
                _ => best,
            };
        tries.fold(try_at(tour.tasks.len()), better).map_err(|obstacle| wording::obstacle(&self.ground, unit, obstacle))
    }
}
