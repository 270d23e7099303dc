//! A case whose objective also prices what a plan leaves for the calls to come.
//!
//! Every price is a cost of a single tour or of a single call, so pricing and bound hold as they do without them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::case::Fallback;
use super::neighbours::Neighbours;
use super::network::Network;
use super::search::{Draft, best_insert, ruin_and_recreate};
use super::{Case, Instance};
use crate::engine::{Budget, Cooling, MILLISECOND, Problem, Restriction, Solution, Work};
use crate::kinds::scenario::Roster;
use crate::model::{Cost, TaskIx, UnitIx, in_minutes};

/// What a quick plan spends on each open call.
const QUICK_WORK: Work = MILLISECOND / 10;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LookaheadPrices {
    /// For each minute that a call of priority 1 is late.
    pub per_late_min: Cost,
    /// For each minute that a unit drives or serves.
    pub per_busy_min: Cost,
    pub ends: Option<EndPrices>,
    /// For each call, what it costs more to leave it for later. Empty for nothing.
    pub deferrals: Vec<Cost>,
    /// For each unit, what it is good for where it stands, as a clause that can follow "but". Empty for nothing.
    pub roles: Vec<Option<String>>,
}

/// For each unit, a price for each stop that its tour can end with. None is negative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EndPrices {
    /// A row has a price for each call, and then one for the empty tour.
    rows: Vec<Vec<Cost>>,
}

impl EndPrices {
    /// Only differences within a row matter, so each row is moved until its least price is 0.
    pub fn new(mut rows: Vec<Vec<Cost>>) -> Self {
        for row in &mut rows {
            let least = row.iter().copied().fold(Cost::INFINITY, Cost::min);
            for price in row {
                *price -= least;
            }
        }
        Self { rows }
    }

    /// `None` is the empty tour.
    #[inline(always)]
    pub fn get(&self, unit: UnitIx, last: Option<TaskIx>) -> Cost {
        let row = &self.rows[unit];
        row[last.map_or(row.len() - 1, TaskIx::get)]
    }

    /// The same with some prices lowered by `rebate`.
    pub fn with_rebate(&self, ends: &[(UnitIx, Option<TaskIx>)], rebate: Cost) -> Self {
        let mut rows = self.rows.clone();
        for &(unit, last) in ends {
            let row = &mut rows[unit];
            let column = last.map_or(row.len() - 1, TaskIx::get);
            row[column] -= rebate;
        }
        Self::new(rows)
    }

    /// For each call, the most by which the price can rise when a tour that ended with it ends otherwise.
    pub(super) fn largest_rises(&self, tasks: usize) -> Vec<Cost> {
        let mut rises = vec![0.0; tasks];
        for row in &self.rows {
            let dearest = dearest(row);
            for (rise, price) in rises.iter_mut().zip(row) {
                *rise = Cost::max(*rise, dearest - price);
            }
        }
        rises
    }

    pub(super) fn select(&self, units: &[UnitIx], tasks: &[TaskIx]) -> Self {
        let ends = || tasks.iter().copied().map(Some).chain([None]);
        Self { rows: units.iter().map(|&unit| ends().map(|last| self.get(unit, last)).collect()).collect() }
    }

    /// `None` stands for a unit or call that has no prices here.
    fn carried_over(&self, units: &[Option<UnitIx>], tasks: &[Option<TaskIx>]) -> Self {
        let mut rows = Vec::new();
        for &unit in units {
            let Some(unit) = unit else {
                rows.push(vec![0.0; tasks.len() + 1]);
                continue;
            };
            let unknown = dearest(&self.rows[unit]);
            let mut row: Vec<Cost> =
                tasks.iter().map(|task| task.map_or(unknown, |task| self.get(unit, Some(task)))).collect();
            row.push(self.get(unit, None));
            rows.push(row);
        }
        Self { rows }
    }
}

fn dearest(prices: &[Cost]) -> Cost {
    prices.iter().copied().fold(0.0, Cost::max)
}

impl LookaheadPrices {
    /// The same prices for a scenario with other units or calls, so that plans of both can be compared.
    pub fn carried_over(&self, old: &Roster, new: &Roster) -> Self {
        let units: Vec<Option<UnitIx>> = new.units().map(|unit| old.unit(new.unit_id(unit))).collect();
        let tasks: Vec<Option<TaskIx>> = new.tasks().map(|task| old.task(new.event_id(task))).collect();
        Self {
            ends: self.ends.as_ref().map(|ends| ends.carried_over(&units, &tasks)),
            deferrals: tasks.iter().map(|task| task.map_or(0.0, |task| self.deferral(task))).collect(),
            roles: units.iter().map(|unit| Some(self.role((*unit)?)?.to_owned())).collect(),
            ..*self
        }
    }

    /// All but the one large table.
    pub fn without_ends(&self) -> Self {
        Self { ends: None, deferrals: self.deferrals.clone(), roles: self.roles.clone(), ..*self }
    }

    /// Whether they can be those of this scenario.
    pub fn fit(&self, roster: &Roster) -> bool {
        let Some(ends) = &self.ends else { return true };
        let columns = roster.tasks().count() + 1;
        ends.rows.len() == roster.units().count() && ends.rows.iter().all(|row| row.len() == columns)
    }

    pub fn role(&self, unit: UnitIx) -> Option<&str> {
        self.roles.get(unit.get())?.as_deref()
    }

    fn deferral(&self, task: TaskIx) -> Cost {
        self.deferrals.get(task.get()).copied().unwrap_or(0.0)
    }
}

impl Case {
    /// This case, which must be a plain one, with the prices in its objective. Its plans report their own costs.
    pub fn looking_ahead(&self, prices: &LookaheadPrices) -> Self {
        let mut network = Network::clone(&self.ground.network);
        for (job, event) in network.jobs.iter_mut().zip(&self.scenario().events) {
            job.lateness.per_min += event.priority * prices.per_late_min;
        }
        for vehicle in &mut network.vehicles {
            vehicle.rates.drive_per_min += prices.per_busy_min;
            vehicle.rates.service_per_min += prices.per_busy_min;
        }
        network.end_prices.clone_from(&prices.ends);

        let mut instance = Instance {
            network: Arc::new(network),
            neighbours: Arc::new(Neighbours::new(self.instance.task_count(), self.instance.unit_count())),
            shortcuts: Arc::default(),
            ..self.instance.clone()
        };
        let limited: Vec<usize> = self.ground.limited_contractors().collect();
        for task in self.ground.tasks() {
            let fallback = self.fallbacks[task];
            instance.fallback_costs[task] = self.priced_by(&instance.network, task, fallback);
            if fallback.contractor.is_none() {
                instance.fallback_costs[task] += prices.deferral(task);
            }
            let Some(quotas) = &mut instance.quotas else { continue };
            for bid in &mut quotas.bids[task] {
                let contract = self.ground.contract(limited[bid.quota], task).expect("a bid is a contract");
                bid.cost = self.priced_by(&instance.network, task, contract);
            }
        }
        let skeleton = instance.repriced(&self.skeleton).expect("both cases allow the same tours");
        self.with_instance(instance, skeleton)
    }

    /// What the fallback costs at that network's rate of lateness.
    pub(super) fn priced_by(&self, network: &Network, task: TaskIx, fallback: Fallback) -> Cost {
        let own = &self.ground.network.jobs[task];
        let extra_rate = network.jobs[task].lateness.per_min - own.lateness.per_min;
        fallback.cost + extra_rate * in_minutes((fallback.start - own.deadline).max(0))
    }

    /// A good plan for a few open calls under more restrictions, by local search alone. It is the same every time.
    pub fn quick_plan(&self, more: Vec<Restriction>) -> Solution {
        let case = self.reshaped(|task| self.instance.fallback_costs[task], more);
        let budget = Budget::unlimited();
        let mut draft = Draft::new(&case.instance, &case.skeleton);
        best_insert(&mut draft, &budget);
        let inserted = draft.solution().unwrap_or_else(|| case.skeleton.clone());
        match self.open_tasks().len() {
            0 | 1 => inserted,
            open => {
                let cooling = Cooling::new(&case.instance, &inserted, QUICK_WORK * open as Work);
                ruin_and_recreate(&case.instance, &inserted, cooling, 0, &budget).best
            }
        }
    }

    /// The calls that a unit may still get, and whose place in its tour is not settled.
    pub fn open_tasks(&self) -> Vec<TaskIx> {
        let restrictions = self.instance.restrictions();
        let is_open = |&task: &TaskIx| {
            !restrictions.in_head(task) && restrictions.owner(task).is_none_or(|owner| owner.unit().is_some())
        };
        self.ground.tasks().filter(is_open).collect()
    }
}
