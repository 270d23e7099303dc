//! The prices that the look-ahead adds to a case's objective.

use super::cover::Cover;
use super::demand::Demand;
use super::fleet::{Fleet, Responder, Standby};
use super::futures::Futures;
use super::words::Roles;
use super::{Idea, Lookahead, minutes};
use crate::engine::{Problem, Restriction, Server, Solution};
use crate::kinds::roadside::{Case, EndPrices, LookaheadPrices};
use crate::kinds::solving::Method;
use crate::model::{Cost, Seconds, TaskIx, UnitIx, in_minutes};
use crate::travel::NO_WAY;

/// For each unit of load, the price of a late minute and of a busy one, in those of [`Demand`].
const LATE_HASTE: f32 = 1.4;
const BUSY_HASTE: f32 = 0.45;
/// The share of a unit's worth that counts. The rest is in the price of its busy minutes.
const COVER_WEIGHT: f32 = 0.8;
/// Cover is worked out for so many units for each call: those that can be done with it first.
const NEAR_UNITS: usize = 12;
/// With more calls than this waiting for each unit, the next calls are known ones, and cover is not priced.
const MAX_BACKLOG: f32 = 1.5;
/// A case with more pairs of a unit and a call gets no end prices.
const MAX_PAIRS: usize = 250_000;
/// A call that nobody will be left to serve is priced at this many times what it then costs.
const STRANDED: Cost = 3.0;
/// Futures are played for so many plans of at most so many open calls.
const MAX_PLANS: usize = 4;
const MAX_OPEN_CALLS: usize = 6;
/// A plan that is worse than the best by more than this many late minutes is not worth playing out.
const MARGIN: f32 = 10.0;
/// How far the futures are trusted over the prices.
const FUTURES_WEIGHT: Cost = 0.6;

pub fn of(lookahead: Lookahead, case: &Case, method: Method) -> LookaheadPrices {
    let ideas = lookahead.ideas;
    let demand = Demand::new(lookahead, case);
    let haste = if ideas.has(Idea::Haste) { demand.load } else { 0.0 };
    let mut prices = LookaheadPrices {
        per_late_min: Cost::from(LATE_HASTE * haste * demand.late_minute()),
        deferrals: if ideas.has(Idea::Closing) { stranding_prices(case) } else { Vec::new() },
        ..LookaheadPrices::default()
    };
    // The papers' methods prune by rules of their own, which know no end prices.
    let pairs = case.instance.unit_count() * case.instance.task_count();
    if method != Method::Default || pairs > MAX_PAIRS || demand.shares.is_empty() {
        return prices;
    }
    prices.per_busy_min = Cost::from(BUSY_HASTE * haste * demand.busy_minute());

    let fleet = Fleet::new(case, lookahead.state, &demand);
    let open = case.open_tasks();
    let mut rows = homeward_prices(case, &demand, &fleet, prices.per_busy_min);
    if ideas.has(Idea::Cover) && open.len() as f32 <= MAX_BACKLOG * fleet.responders.len() as f32 {
        prices.roles = subtract_worth(&mut rows, case, &demand, &fleet, &open);
    }
    let ends = EndPrices::new(rows);
    prices.ends = Some(ends.clone());
    if ideas.has(Idea::Futures)
        && (1..=MAX_OPEN_CALLS).contains(&open.len())
        && let Some(corrected) = corrected_by_futures(&ends, case, &case.looking_ahead(&prices), &demand, &fleet)
    {
        prices.ends = Some(corrected);
    }
    prices
}

/// Leaving a call for later usually means that it is served a little later. Near the end of the last shift that can
/// serve it, it means that it is never served.
fn stranding_prices(case: &Case) -> Vec<Cost> {
    let network = &case.ground.network;
    let defer_after = case.ground.roadside.defer_after_min.seconds();
    let mut prices = Vec::new();
    for task in network.tasks() {
        let job = &network.jobs[task];
        let able = network.units().filter(|&unit| network.is_able(unit, task));
        let closing = able.map(|unit| network.vehicles[unit].latest_home).max().unwrap_or(0);
        let deferral = case.ground.deferral(task);
        let is_last_chance = closing < deferral.start + defer_after;
        let stranded = job.lateness_cost(deferral.start.max(closing + defer_after));
        prices.push(if is_last_chance { STRANDED * stranded - deferral.cost } else { 0.0 });
    }
    prices
}

/// When the unit would be done with the call if it went there right after its accepted jobs.
fn done_with(case: &Case, unit: UnitIx, committed: (Option<TaskIx>, Seconds), task: TaskIx) -> Option<Seconds> {
    let (last, free_at) = committed;
    Some(case.ground.network.checked_step(unit, free_at, last, Some(task)).ok()?.end)
}

/// For each unit a row of end prices that takes back most of the way home: the objective has every tour end at home,
/// but only the last of a shift does. Nor is time after the end of its shift missing for any other call.
fn homeward_prices(case: &Case, demand: &Demand, fleet: &Fleet, per_busy_min: Cost) -> Vec<Vec<Cost>> {
    let network = &case.ground.network;
    let mut rows = vec![vec![0.0; network.jobs.len() + 1]; network.vehicles.len()];
    for responder in &fleet.responders {
        let unit = responder.unit;
        let vehicle = &network.vehicles[unit];
        let committed = fleet.end_of_head(unit);
        let ends = network.tasks().map(Some).chain([None]);
        for (price, last) in rows[unit].iter_mut().zip(ends) {
            let leg = network.leg(unit, last, None);
            if leg == NO_WAY {
                continue;
            }
            let further = last.filter(|_| last != committed.0);
            let free_at = further.and_then(|task| done_with(case, unit, committed, task)).unwrap_or(committed.1);
            let home = network.traffic.arrival(free_at, vehicle.drive_time(leg));
            let share = Cost::from(responder.homeward_share(demand, minutes(home)));
            let per_min = per_busy_min + (1.0 - share) * vehicle.rates.drive_per_min;
            let after_hours = (free_at - vehicle.shift_end.max(committed.1)).max(0);
            *price = -per_min * in_minutes(home - free_at) - per_busy_min * in_minutes(after_hours);
        }
    }
    rows
}

/// Lowers the price of each end by what the unit is worth there. Returns each unit's role.
fn subtract_worth(
    rows: &mut [Vec<Cost>],
    case: &Case,
    demand: &Demand,
    fleet: &Fleet,
    open: &[TaskIx],
) -> Vec<Option<String>> {
    let standbys: Vec<Standby> = fleet.responders.iter().map(|responder| fleet.committed(responder)).collect();
    let cover = Cover::new(demand, &standbys);
    let wording = Roles::new(demand, &standbys);
    let mut roles = vec![None; rows.len()];
    for (standby, calls) in standbys.iter().zip(near_calls(case, fleet, open)) {
        let unit = standby.responder.unit;
        let rivals = cover.rivals(standby);
        let worth_by_zone = cover.worth_by_zone(&rivals, standby);
        let row = &mut rows[unit];
        let as_committed = fleet.end_of_head(unit).0.map_or(row.len() - 1, TaskIx::get);
        row[as_committed] -= Cost::from(COVER_WEIGHT * worth_by_zone.iter().sum::<f32>());
        for (task, done_at) in calls {
            let after = fleet.after(standby.responder, Some(task), done_at);
            row[task] -= Cost::from(COVER_WEIGHT * cover.worth(&rivals, &after));
        }
        roles[unit] = wording.of(standby, &worth_by_zone);
    }
    roles
}

/// For each responder, the calls that it is among the first to be done with, and when it would be.
fn near_calls(case: &Case, fleet: &Fleet, open: &[TaskIx]) -> Vec<Vec<(TaskIx, Seconds)>> {
    let committed: Vec<_> = fleet.responders.iter().map(|responder| fleet.end_of_head(responder.unit)).collect();
    let mut calls = vec![Vec::new(); fleet.responders.len()];
    for &task in open {
        let mut ends = Vec::new();
        for (position, Responder { unit, .. }) in fleet.responders.iter().enumerate() {
            ends.extend(done_with(case, *unit, committed[position], task).map(|done_at| (done_at, position)));
        }
        ends.sort_unstable();
        for (done_at, position) in ends.into_iter().take(NEAR_UNITS) {
            calls[position].push((task, done_at));
        }
    }
    calls
}

/// Plays the best few plans out. If another than the first wins, its ends get a rebate that makes it the best by as
/// much as it won by.
fn corrected_by_futures(
    ends: &EndPrices,
    plain: &Case,
    priced: &Case,
    demand: &Demand,
    fleet: &Fleet,
) -> Option<EndPrices> {
    let plans = best_plans(priced, Cost::from(MARGIN * demand.late_minute()));
    if plans.len() < 2 {
        return None;
    }
    let futures = Futures::sample(demand, fleet)?;
    let score = |plan: &Solution| {
        let tour = |responder: &Responder| &plan.tours()[responder.unit].tasks;
        let standbys: Vec<Standby> = fleet.responders.iter().map(|it| fleet.after_tour(it, tour(it))).collect();
        let played = cost_of_known_calls(plain, priced, plan) + Cost::from(futures.cost(&standbys));
        FUTURES_WEIGHT * played + (1.0 - FUTURES_WEIGHT) * plan.cost()
    };
    let scores: Vec<Cost> = plans.iter().map(score).collect();
    let winner = (0..plans.len()).min_by(|&a, &b| scores[a].total_cmp(&scores[b]))?;

    let last_stop = |plan: &Solution, unit: UnitIx| plan.tours()[unit].tasks.last().copied();
    let mut own_ends = Vec::new();
    for unit in plain.ground.units() {
        if last_stop(&plans[winner], unit) != last_stop(&plans[0], unit) {
            own_ends.push((unit, last_stop(&plans[winner], unit)));
        }
    }
    if own_ends.is_empty() {
        return None;
    }
    let rebate = plans[winner].cost() - plans[0].cost() + scores[0] - scores[winner];
    Some(ends.with_rebate(&own_ends, rebate / own_ends.len() as Cost))
}

/// The best plan, and others in which a call that is due to be given out goes to another unit.
fn best_plans(case: &Case, margin: Cost) -> Vec<Solution> {
    let mut plans = vec![case.quick_plan(Vec::new())];
    let mut bans = vec![Vec::new()];
    let mut next = 0;
    while next < plans.len() {
        for ban in next_jobs(case, &plans[next]) {
            if plans.len() == MAX_PLANS {
                return plans;
            }
            let more = [&bans[next][..], &[ban]].concat();
            let plan = case.quick_plan(more.clone());
            if plan.cost() < plans[0].cost() + margin && !plans.contains(&plan) {
                plans.push(plan);
                bans.push(more);
            }
        }
        next += 1;
    }
    plans
}

/// A ban on each unit's next suggested job. Of several calls, those of busy units can wait for a later plan.
fn next_jobs(case: &Case, plan: &Solution) -> Vec<Restriction> {
    let restrictions = case.instance.restrictions();
    let is_only_call = case.open_tasks().len() == 1;
    let mut bans = Vec::new();
    for tour in plan.tours() {
        let head = restrictions.head(tour.unit);
        let is_free = head.is_empty() && case.ground.network.vehicles[tour.unit].leaves == 0;
        let Some(&task) = tour.tasks.get(head.len()) else { continue };
        if (is_free || is_only_call) && restrictions.owner(task).is_none() && !restrictions.is_chained(task) {
            bans.push(Restriction::Forbid(task, Server::Unit(tour.unit)));
        }
    }
    bans
}

/// At the scenario's own rates, without the ways home. A call that is left out keeps its price, which may be a warning.
fn cost_of_known_calls(plain: &Case, priced: &Case, plan: &Solution) -> Cost {
    let mut cost = 0.0;
    for tour in plan.tours() {
        let mut visits = Vec::new();
        plain.instance.drive(tour.unit, &tour.tasks, |visit| visits.push(visit.cost())).ok();
        cost += visits.iter().take(tour.tasks.len()).sum::<Cost>();
    }
    for task in plain.ground.tasks().filter(|&task| plan.server(task) == Server::Outside) {
        let fallback = plain.fallback_in(plan, task);
        cost += if fallback.contractor.is_some() { fallback.cost } else { priced.instance.fallback_cost(task) };
    }
    cost
}
