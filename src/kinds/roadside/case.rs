//! A checked scenario, ready to be solved.

use std::sync::{Arc, OnceLock};

use super::neighbours::Neighbours;
use super::network::Network;
use super::overrides;
use super::pricing::Shortcuts;
use super::scenario::RoadsideScenario;
use super::{Instance, limits, skeleton, wording};
use crate::engine::{Restriction, Solution};
use crate::kinds::scenario::Scenario;
use crate::kinds::scenario::{Callout, Conflict, Flaw, Roster, Rules, Unavailable};
use crate::model::{Cost, Override, Seconds, TaskIx};

/// A way to deal with an event without a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fallback {
    /// `None` is deferral.
    pub contractor: Option<usize>,
    pub start: Seconds,
    pub cost: Cost,
}

/// Everything about a scenario that its overrides do not change. Cases that differ only in overrides share it.
pub struct Ground {
    pub roadside: RoadsideScenario,
    pub network: Arc<Network>,
    neighbours: Arc<Neighbours>,
    shortcuts: Arc<OnceLock<Shortcuts>>,
    pub roster: Arc<Roster>,
}

impl std::ops::Deref for Ground {
    type Target = Roster;

    fn deref(&self) -> &Roster {
        &self.roster
    }
}

impl Ground {
    pub fn new(roster: Arc<Roster>) -> Arc<Self> {
        let roadside = RoadsideScenario::of(roster.scenario());
        let network = Network::new(&roadside);
        let neighbours = Neighbours::new(roadside.calls.len(), roadside.units.len());
        Arc::new(Self {
            roadside,
            network: Arc::new(network),
            neighbours: Arc::new(neighbours),
            shortcuts: Arc::default(),
            roster,
        })
    }

    pub fn deferral(&self, task: TaskIx) -> Fallback {
        let job = &self.network.jobs[task];
        let start = job.deadline.max(0) + self.roadside.defer_after_min.seconds();
        Fallback { contractor: None, start, cost: job.lateness_cost(start) }
    }

    pub fn contractor_start(&self, contractor: usize, task: TaskIx) -> Result<Seconds, Unavailable> {
        let call = &self.roadside.calls[task];
        let RoadsideScenario { now, travel, traffic, .. } = &self.roadside;
        let callout = Callout { place: call.position, release: call.job.release, skills: &call.skills };
        self.roadside.contractors[contractor].start_at(*now, travel, traffic, callout)
    }

    /// `None` if the contractor lacks a skill or a road, or has closed.
    pub fn contract(&self, contractor: usize, task: TaskIx) -> Option<Fallback> {
        let firm = &self.roadside.contractors[contractor];
        let start = self.contractor_start(contractor, task).ok()?;
        Some(Fallback {
            contractor: Some(contractor),
            start,
            cost: firm.fee + self.network.jobs[task].lateness_cost(start),
        })
    }
}

pub struct Case {
    pub ground: Arc<Ground>,
    pub overrides: Vec<Override>,
    pub instance: Instance,
    /// For each event, what happens if no unit serves it, nor a contractor with a limit.
    pub fallbacks: Vec<Fallback>,
    /// A plan that obeys the overrides and serves little else.
    pub skeleton: Solution,
    /// Chains that are obeyed only by serving none of their events with a unit.
    pub dead_chains: Vec<Conflict>,
}

impl Case {
    pub fn of(scenario: &Scenario) -> Result<Self, Flaw> {
        Self::new(Ground::new(Roster::new(scenario)?), scenario.overrides.clone())
            .map_err(|conflict| conflict.flaw(scenario))
    }

    pub fn new(ground: Arc<Ground>, overrides: Vec<Override>) -> Result<Self, Conflict> {
        let rules = Rules::compile(&*ground, &overrides)?;
        let fallbacks = overrides::fallbacks(&ground, &rules);
        let instance = Instance {
            quotas: limits::quotas(&ground, &rules, &overrides, &fallbacks)?,
            network: ground.network.clone(),
            neighbours: ground.neighbours.clone(),
            shortcuts: ground.shortcuts.clone(),
            restrictions: rules.restrictions,
            fallback_costs: fallbacks.iter().map(|fallback| fallback.cost).collect(),
            ordered_for: rules.ordered_for,
        };
        let skeleton = skeleton::build(&instance).map_err(|failure| {
            let cause = failure.obstacle.map(|obstacle| wording::obstacle(&ground, failure.unit, obstacle));
            Conflict::of_tour(&ground, &overrides, failure.unit, &failure.tour, cause)
        })?;
        Ok(Self { ground, overrides, instance, fallbacks, skeleton, dead_chains: rules.dead_chains })
    }

    /// The same case with other prices for leaving events out, and more restrictions, which must fit its own.
    pub fn reshaped(&self, fallback_cost: impl Fn(TaskIx) -> Cost, more: Vec<Restriction>) -> Self {
        let fallback_costs = self.ground.network.tasks().map(fallback_cost).collect();
        let instance =
            Instance { restrictions: self.instance.restrictions.with(&more), fallback_costs, ..self.instance.clone() };
        match skeleton::build(&instance) {
            Ok(skeleton) => self.with_instance(instance, skeleton),
            Err(_) => self.with_instance(self.instance.clone(), self.skeleton.clone()),
        }
    }

    /// The same case, as another problem to solve.
    pub fn with_instance(&self, instance: Instance, skeleton: Solution) -> Self {
        Self {
            ground: self.ground.clone(),
            overrides: self.overrides.clone(),
            instance,
            fallbacks: self.fallbacks.clone(),
            skeleton,
            dead_chains: self.dead_chains.clone(),
        }
    }

    #[cfg(test)]
    pub fn whole_scenario(&self) -> Scenario {
        Scenario { overrides: self.overrides.clone(), ..self.scenario().clone() }
    }

    /// The scenario, without overrides.
    pub fn scenario(&self) -> &Scenario {
        self.ground.scenario()
    }
}
