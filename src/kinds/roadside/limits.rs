//! Contractors that take only so many calls, as the engine's quotas.

use super::case::{Case, Fallback, Ground};
use crate::engine::{Bid, Quotas, Server, Solution};
use crate::kinds::scenario::{Conflict, Provider, Rules};
use crate::model::{Cost, Override, TaskIx};

impl Ground {
    /// The contractor's `max_jobs`, unless that is enough for every call.
    pub fn limit(&self, contractor: usize) -> Option<usize> {
        self.roadside.contractors[contractor].max_jobs.filter(|&limit| limit < self.roadside.calls.len())
    }

    /// The contractors with a limit, in the order of their quotas.
    pub fn limited_contractors(&self) -> impl Iterator<Item = usize> {
        (0..self.roadside.contractors.len()).filter(|&contractor| self.limit(contractor).is_some())
    }

    /// Says that the contractor cannot have this many calls; `None` if it can.
    pub fn overrun(&self, contractor: usize, calls: usize) -> Option<String> {
        let firm = &self.roadside.contractors[contractor];
        let limit = firm.max_jobs.filter(|&limit| calls > limit)?;
        Some(format!("{} has room for {} (max_jobs), but is given {calls}", firm.id, count_calls(limit)))
    }
}

fn count_calls(count: usize) -> String {
    match count {
        0 => "no more calls".to_owned(),
        1 => "1 call".to_owned(),
        _ => format!("{count} calls"),
    }
}

/// The places that the overrides leave, and the calls that would cost less in one than by their `fallbacks`. `None` if
/// there are no such calls.
pub fn quotas(
    ground: &Ground,
    rules: &Rules,
    overrides: &[Override],
    fallbacks: &[Fallback],
) -> Result<Option<Quotas>, Conflict> {
    let mut quotas = Quotas { limits: Vec::new(), bids: vec![Vec::new(); fallbacks.len()] };
    for (quota, contractor) in ground.limited_contractors().enumerate() {
        let room = room_left(ground, rules, overrides, contractor)?;
        quotas.limits.push(room);
        if room == 0 {
            continue;
        }
        for task in ground.network.tasks() {
            if rules.owner(task).is_some() || rules.bans(task, Provider::Contractor(contractor)) {
                continue;
            }
            let contract = ground.contract(contractor, task).filter(|contract| contract.cost < fallbacks[task].cost);
            quotas.bids[task].extend(contract.map(|contract| Bid { quota, cost: contract.cost }));
        }
    }
    let has_bids = quotas.all_bids().next().is_some();
    Ok(has_bids.then_some(quotas))
}

fn room_left(ground: &Ground, rules: &Rules, overrides: &[Override], contractor: usize) -> Result<usize, Conflict> {
    let firm = &ground.roadside.contractors[contractor];
    let is_ordered = |&task: &TaskIx| rules.owner(task) == Some(Provider::Contractor(contractor));
    let ordered = ground.network.tasks().filter(is_ordered).count();
    if let Some(cause) = ground.overrun(contractor, ordered) {
        let culprits = (0..overrides.len()).filter(|&position| overrides[position].ordered_server() == Some(&firm.id));
        return Err(Conflict::new(culprits, cause));
    }
    Ok(firm.max_jobs.unwrap_or(usize::MAX) - ordered)
}

impl Case {
    /// What happens in the plan to a call that no unit serves.
    pub fn fallback_in(&self, solution: &Solution, task: TaskIx) -> Fallback {
        let contractor = solution.bid_taken(task).and_then(|bid| self.ground.limited_contractors().nth(bid.quota));
        contractor.and_then(|contractor| self.ground.contract(contractor, task)).unwrap_or(self.fallbacks[task])
    }

    /// What the other calls would cost more if this one had a place of the contractor. `None` if the overrides have
    /// filled them all.
    pub fn cost_of_a_place(&self, solution: &Solution, contractor: usize, task: TaskIx) -> Option<Cost> {
        let Some(quota) = self.ground.limited_contractors().position(|other| other == contractor) else {
            return Some(0.0);
        };
        let ordered = self.fallbacks.iter().filter(|fallback| fallback.contractor == Some(contractor)).count();
        if self.ground.limit(contractor) == Some(ordered) {
            return None;
        }
        Some(self.worth_to_others(solution, quota, task))
    }

    /// What the plan would save without a call that no unit serves. Another call may get its place.
    pub fn share_outside(&self, solution: &Solution, task: TaskIx) -> Cost {
        let Some(bid) = solution.bid_taken(task) else { return self.instance.fallback_costs[task] };
        bid.cost + self.worth_to_others(solution, bid.quota, task)
    }

    /// What the quota's last place would save the other calls that no unit serves.
    fn worth_to_others(&self, solution: &Solution, quota: usize, task: TaskIx) -> Cost {
        let Some(quotas) = &self.instance.quotas else { return 0.0 };
        let mut fewer = quotas.clone();
        fewer.limits[quota] -= 1;
        let competes = |other: TaskIx| other != task && solution.server(other) == Server::Outside;
        let otherwise = |other: TaskIx| competes(other).then_some(self.instance.fallback_costs[other]);
        quotas.allot(otherwise).most_saved - fewer.allot(otherwise).most_saved
    }
}
