//! What a unit is worth where it stands: how much cheaper it makes the calls to come than the others would.
//!
//! This is the expected cover of Jagtenberg, Bhulai and van der Mei's DMEXCLP, with costs in place of a response time
//! and with time added. A call comes in one of a few periods and zones. The units are ranked by what it would cost to
//! send them, and each may have been taken by another call by then.

use multiversion::multiversion;

use super::demand::Demand;
use super::fleet::Standby;
use super::{greater, lesser};

/// The middle and the length of each period, in cycles.
const PERIODS: [[f32; 2]; 6] = [[0.11, 0.23], [0.37, 0.31], [0.71, 0.37], [1.14, 0.51], [1.71, 0.69], [2.57, 1.14]];
/// So many other units count for each zone. If all are taken, the call waits for one to come back.
const RANKS: usize = 4;
/// Where a unit stands matters less and less, as calls scatter the fleet. This is the time constant, in cycles.
const FADING_CYCLES: f32 = 2.0;
/// The chance that a unit has been taken rises to the first plus the second times the utilisation, over so many cycles.
const TAKEN_AT_LEAST: f32 = 0.2;
const TAKEN_PER_UTILISATION: f32 = 0.6;
const TAKEN_CYCLES: f32 = 1.3;
/// For each unit of load, what a minute's drive and a late minute cost more, since they keep a unit from other calls.
const DRIVE_HASTE: f32 = 0.9;
const LATE_HASTE: f32 = 2.2;
/// A call that waits for a taken unit costs twice what the best would have, and a delay of this many cycles.
const DELAY_AT_LEAST: f32 = 0.15;
const DELAY_PER_LOAD: f32 = 0.6;
const UNABLE: f32 = 1e20;

struct Period {
    at: f32,
    /// The calls that are expected in it, faded.
    calls: f32,
    /// The chance that a unit has been taken by then.
    taken: f32,
}

/// For each rank, a cost for each zone. The ranks rise.
type Ranking = [Vec<f32>; RANKS + 1];

pub struct Cover<'a> {
    demand: &'a Demand<'a>,
    periods: Vec<Period>,
    /// Of all units, for each period and each class of calls.
    rankings: Vec<Vec<Ranking>>,
}

/// What the calls to come would cost without one unit, for each period and each class that it can serve. The last rank
/// is the cost if all the others are taken.
pub struct Rivals(Vec<Vec<(f32, Ranking)>>);

impl<'a> Cover<'a> {
    pub fn new(demand: &'a Demand<'a>, standbys: &[Standby]) -> Self {
        let unranked: Ranking = std::array::from_fn(|_| vec![UNABLE; demand.shares.len()]);
        let mut rankings = Vec::new();
        let periods = periods(demand);
        for period in &periods {
            let mut by_class = vec![unranked.clone(); demand.classes.len()];
            for standby in standbys {
                let Some(costs) = costs(demand, standby, period.at) else { continue };
                for (class, ranking) in demand.classes.iter().zip(&mut by_class) {
                    if class.is_able[standby.responder.unit] {
                        insert(ranking, costs.clone());
                    }
                }
            }
            rankings.push(by_class);
        }
        Self { demand, periods, rankings }
    }

    /// The standby must be one of those that the cover was made of.
    pub fn rivals(&self, standby: &Standby) -> Rivals {
        let demand = self.demand;
        let delay = demand.busy_minute() * demand.cycle * (DELAY_AT_LEAST + DELAY_PER_LOAD * demand.load);
        let mut by_period = Vec::new();
        for (period, by_class) in self.periods.iter().zip(&self.rankings) {
            let own = costs(demand, standby, period.at).unwrap_or_else(|| vec![UNABLE; demand.shares.len()]);
            let mut rivals = Vec::new();
            for (class, ranking) in demand.classes.iter().zip(by_class) {
                if class.is_able[standby.responder.unit] {
                    rivals.push((class.share, without(ranking, &own, delay, class.outside_cost)));
                }
            }
            by_period.push(rivals);
        }
        Rivals(by_period)
    }

    /// What the unit saves on the calls to come if it stands by like this, while its rivals stay as they are.
    pub fn worth(&self, rivals: &Rivals, standby: &Standby) -> f32 {
        self.worth_by_zone(rivals, standby).iter().sum()
    }

    pub fn worth_by_zone(&self, rivals: &Rivals, standby: &Standby) -> Vec<f32> {
        let mut savings = vec![0.0; self.demand.shares.len()];
        for (period, by_class) in self.periods.iter().zip(&rivals.0) {
            let Some(costs) = costs(self.demand, standby, period.at) else { continue };
            for (share, ranking) in by_class {
                add_savings(&mut savings, ranking, &costs, period.calls * share, period.taken);
            }
        }
        for (saving, share) in savings.iter_mut().zip(&self.demand.shares) {
            *saving *= share;
        }
        savings
    }
}

fn periods(demand: &Demand) -> Vec<Period> {
    let mut periods = Vec::new();
    for [middle, length] in PERIODS {
        let at = middle * demand.cycle;
        let calls = demand.calls_per_min(at) * length * demand.cycle;
        let taken_in_the_end = (TAKEN_AT_LEAST + TAKEN_PER_UTILISATION * demand.utilisation(at)).min(0.95);
        periods.push(Period {
            at,
            calls: calls * (-middle / FADING_CYCLES).exp(),
            taken: taken_in_the_end * (1.0 - (-middle / TAKEN_CYCLES).exp()),
        });
    }
    periods
}

/// What it costs to send the unit to each zone for a call that comes in then. `None` if it has gone home.
#[multiversion(targets("x86_64+avx2"))]
fn costs(demand: &Demand, standby: &Standby, at: f32) -> Option<Vec<f32>> {
    let responder = standby.responder;
    let (from, to, share) = standby.way_at(at);
    let drive_home = from.drive_home + share * (to.drive_home - from.drive_home);
    if at > responder.shift_end {
        return None;
    }
    let wait = greater(standby.free_at - at, 0.0);
    let per_drive_min = responder.drive_per_min + DRIVE_HASTE * demand.load * demand.busy_minute();
    let per_late_min = LATE_HASTE * demand.load * demand.late_minute();
    let per_homeward_min = responder.drive_per_min * responder.homeward_share(demand, at + 1.4 * demand.cycle);
    let time_left = responder.shift_end - at - wait - demand.service;

    let mut costs = vec![0.0; demand.shares.len()];
    let zones = from.drives.iter().zip(to.drives).zip(&responder.drives_home);
    for (cost, ((&from, &to), &back)) in costs.iter_mut().zip(zones) {
        let drive = responder.pace * (from + share * (to - from));
        let late = greater(wait + drive - demand.grace, 0.0);
        let overtime = greater(drive + back - time_left, 0.0);
        let there = per_drive_min * drive + demand.lateness_cost(wait + drive) + per_late_min * late;
        let home = per_homeward_min * (back - drive_home) + responder.overtime_per_min * overtime;
        *cost = if overtime > responder.max_overtime { UNABLE } else { there + home };
    }
    Some(costs)
}

fn insert(ranking: &mut Ranking, mut costs: Vec<f32>) {
    for rank in ranking {
        for (ranked, cost) in rank.iter_mut().zip(&mut costs) {
            (*ranked, *cost) = (lesser(*ranked, *cost), greater(*ranked, *cost));
        }
    }
}

/// The ranking without a unit that has these costs. No rank is dearer than waiting, or than going without a unit.
fn without(ranking: &Ranking, own: &[f32], delay: f32, outside_cost: f32) -> Ranking {
    let other = |rank: usize| {
        let pairs = ranking[rank].iter().zip(&ranking[rank + 1]);
        pairs.zip(own).map(|((&this, &next), &own)| if this < own { this } else { next })
    };
    let waiting: Vec<f32> = other(0).map(|best| lesser(best + greater(best, 0.0) + delay, outside_cost)).collect();
    std::array::from_fn(|rank| match rank {
        RANKS => waiting.clone(),
        _ => other(rank).zip(&waiting).map(|(cost, &waiting)| lesser(cost, waiting)).collect(),
    })
}

/// A rival gets the call if it is not taken, and all before it are.
#[multiversion(targets("x86_64+avx2"))]
fn add_savings(savings: &mut [f32], rivals: &Ranking, costs: &[f32], calls: f32, taken: f32) {
    let mut calls_left = calls;
    for (rank, rival_costs) in rivals.iter().enumerate() {
        let calls = if rank < RANKS { calls_left * (1.0 - taken) } else { calls_left };
        calls_left -= calls;
        for ((saving, rival), own) in savings.iter_mut().zip(rival_costs).zip(costs) {
            *saving += calls * greater(rival - own, 0.0);
        }
    }
}
