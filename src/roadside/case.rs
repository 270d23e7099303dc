//! A checked scenario, ready to be solved.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::neighbours::Neighbours;
use super::network::Network;
use super::overrides::{self, Conflict};
use super::pricing::Shortcuts;
use super::scenario::Scenario;
use super::{Flaw, Instance, skeleton};
use crate::engine::{Restriction, Solution};
use crate::model::{Cost, Override, Seconds, TaskIx, UnitIx};

/// Who can be given an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Provider {
    Unit(UnitIx),
    /// By position in the scenario.
    Contractor(usize),
}

impl Provider {
    pub fn unit(self) -> Option<UnitIx> {
        match self {
            Self::Unit(unit) => Some(unit),
            Self::Contractor(_) => None,
        }
    }
}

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
    pub network: Arc<Network>,
    neighbours: Arc<Neighbours>,
    shortcuts: Arc<OnceLock<Shortcuts>>,
    scenario: Scenario,
    tasks: FxHashMap<String, TaskIx>,
    providers: FxHashMap<String, Provider>,
}

impl Ground {
    pub fn new(scenario: &Scenario) -> Result<Arc<Self>, Flaw> {
        scenario.validate()?;
        let network = Arc::new(Network::new(scenario));
        let units =
            scenario.units.iter().zip(network.units()).map(|(unit, index)| (unit.id.clone(), Provider::Unit(index)));
        let contractors = scenario
            .contractors
            .iter()
            .enumerate()
            .map(|(index, contractor)| (contractor.id.clone(), Provider::Contractor(index)));
        Ok(Arc::new(Self {
            neighbours: Arc::new(Neighbours::new(scenario.events.len())),
            shortcuts: Arc::default(),
            scenario: Scenario { overrides: Vec::new(), ..scenario.clone() },
            tasks: scenario.events.iter().zip(network.tasks()).map(|(event, task)| (event.id.clone(), task)).collect(),
            providers: units.chain(contractors).collect(),
            network,
        }))
    }

    /// The scenario, without overrides.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub fn task(&self, id: &str) -> Option<TaskIx> {
        self.tasks.get(id).copied()
    }

    pub fn provider(&self, id: &str) -> Option<Provider> {
        self.providers.get(id).copied()
    }

    pub fn unit(&self, id: &str) -> Option<UnitIx> {
        self.provider(id)?.unit()
    }

    pub fn event_id(&self, task: TaskIx) -> &str {
        &self.scenario.events[task].id
    }

    pub fn unit_id(&self, unit: UnitIx) -> &str {
        &self.scenario.units[unit].id
    }

    pub fn provider_id(&self, provider: Provider) -> &str {
        match provider {
            Provider::Unit(unit) => self.unit_id(unit),
            Provider::Contractor(contractor) => &self.scenario.contractors[contractor].id,
        }
    }

    pub fn deferral(&self, task: TaskIx) -> Fallback {
        let job = &self.network.jobs[task];
        let start = job.deadline.max(0) + self.scenario.defer_after_min.seconds();
        Fallback { contractor: None, start, cost: job.lateness_cost(start) }
    }

    /// `None` if the contractor lacks a skill or a road.
    pub fn contract(&self, contractor: usize, task: TaskIx) -> Option<Fallback> {
        let firm = &self.scenario.contractors[contractor];
        let start = firm.start(&self.scenario, &self.scenario.events[task])?;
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
    /// For each event, what happens if no unit serves it.
    pub fallbacks: Vec<Fallback>,
    /// A plan that obeys the overrides and serves little else.
    pub skeleton: Solution,
    /// Chains that are obeyed only by serving none of their events with a unit.
    pub dead_chains: Vec<Conflict>,
}

impl Case {
    pub fn of(scenario: &Scenario) -> Result<Self, Flaw> {
        Self::new(Ground::new(scenario)?, scenario.overrides.clone())
            .map_err(|conflict| conflict.flaw(&scenario.overrides))
    }

    pub fn new(ground: Arc<Ground>, overrides: Vec<Override>) -> Result<Self, Conflict> {
        let rules = overrides::compile(&ground, &overrides)?;
        let fallbacks: Vec<Fallback> = ground.network.tasks().map(|task| rules.fallback(&ground, task)).collect();
        let instance = Instance {
            network: ground.network.clone(),
            neighbours: ground.neighbours.clone(),
            shortcuts: ground.shortcuts.clone(),
            restrictions: rules.restrictions,
            fallback_costs: fallbacks.iter().map(|fallback| fallback.cost).collect(),
            ordered_for: rules.ordered_for,
        };
        let skeleton = skeleton::build(&instance).map_err(|failure| overrides::blame(&ground, &overrides, &failure))?;
        Ok(Self { ground, overrides, instance, fallbacks, skeleton, dead_chains: rules.dead_chains })
    }

    /// The same case with other prices for leaving events out, and more restrictions, which must fit its own.
    pub fn reshaped(&self, fallback_cost: impl Fn(TaskIx) -> Cost, more: Vec<Restriction>) -> Self {
        let fallback_costs = self.ground.network.tasks().map(fallback_cost).collect();
        let instance =
            Instance { restrictions: self.instance.restrictions.with(&more), fallback_costs, ..self.instance.clone() };
        let (instance, skeleton) = match skeleton::build(&instance) {
            Ok(skeleton) => (instance, skeleton),
            Err(_) => (self.instance.clone(), self.skeleton.clone()),
        };
        Self {
            ground: self.ground.clone(),
            overrides: self.overrides.clone(),
            instance,
            fallbacks: self.fallbacks.clone(),
            skeleton,
            dead_chains: self.dead_chains.clone(),
        }
    }

    pub fn whole_scenario(&self) -> Scenario {
        Scenario { overrides: self.overrides.clone(), ..self.scenario().clone() }
    }

    /// The scenario, without overrides.
    pub fn scenario(&self) -> &Scenario {
        self.ground.scenario()
    }
}
