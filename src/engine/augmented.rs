//! An augmented Lagrangian heuristic, which finds good plans and good prices long before an LP would.
//!
//! The units take turns. Each picks its best tour at the tasks' prices, with a bonus for a task that no other unit has
//! and a penalty for one that another has. After each sweep over the units, a task without a unit gets dearer and one
//! with several cheaper. The steps shrink and the penalty grows until the tours fit together. This is the alternating
//! direction method of multipliers, with the units as its blocks.

use rayon::prelude::*;

use super::candidates::{Candidates, Price};
use super::{Budget, Column, HeuristicPricer, Improvable, Server, Solution, Work};
use crate::model::{Cost, TaskIx, UnitIx};

/// The weight of a task's own price, against the mean of all, in the scale of its penalty and of its step.
const OWN_SHARE_OF_PENALTY: Price = 0.5;
const OWN_SHARE_OF_STEP: Price = 0.25;
/// In each sweep a task's penalty goes this share of the way to the setting's.
const PENALTY_ADAPTATION: Price = 0.05;
/// For each sweep that a task is in conflict, its penalty grows by the first share, and its step by the second.
const PENALTY_GROWTH: Price = 0.007;
const STEP_GROWTH: Price = 0.05;
/// In the task's own price.
const HIGHEST_PENALTY: Price = 2.0;

/// How far a sweep moves the prices, and how hard it pushes the tours apart. Both are shares of a price.
#[derive(Clone, Copy)]
pub struct Setting {
    pub step: f64,
    pub penalty: f64,
    /// A unit looks for new tours once in this many sweeps.
    pub pricing_interval: usize,
}

pub struct AugmentedLagrangian<'a> {
    problem: &'a dyn Improvable,
    rng: fastrand::Rng,
    regions: Vec<Region<'a>>,
    market: Market,
    /// For how many sweeps in a row each task has had no unit, or if negative, several.
    streaks: Vec<i16>,
    /// What a place in each quota costs on top of its bid.
    tolls: Vec<Price>,
    sweeps: usize,
}

/// What all units see at the start of a sweep. Each list is by task.
struct Market {
    prices: Vec<Price>,
    /// What a task costs outside, and so the most that it is worth.
    ceilings: Vec<Price>,
    /// How many of the chosen tours have it.
    covers: Vec<i16>,
    /// Half of it is the bonus for being the only unit with the task.
    penalties: Vec<Price>,
}

/// Units that take their turns on one thread. They learn of the other regions' choices only after the sweep.
struct Region<'a> {
    units: Vec<(UnitIx, Candidates)>,
    pricer: Box<dyn HeuristicPricer + 'a>,
    covers: Vec<i16>,
    /// What each task is worth to the unit whose turn it is.
    offers: Vec<Price>,
    tour: Vec<TaskIx>,
}

#[inline(always)]
fn offer(price: Price, ceiling: Price, covers: i16, penalty: Price) -> Price {
    let offer = price + penalty * (0.5 - Price::from(covers));
    if offer < ceiling { offer } else { ceiling }
}

impl Market {
    fn new(problem: &dyn Improvable, plan: &Solution, first_prices: &[Cost]) -> Self {
        let (mut prices, mut ceilings, mut covers) = (Vec::new(), Vec::new(), Vec::new());
        for task in TaskIx::all(problem.task_count()) {
            let mut ceiling = problem.outside_cost(task, problem.restrictions());
            let mut price = first_prices[task].min(ceiling);
            // A task that must stay on its tour is worth that whole tour, so that its unit has no reason to drop it.
            if let Server::Unit(unit) = plan.server(task)
                && ceiling.is_infinite()
                && !problem.restrictions().in_head(task)
            {
                price = price.max(plan.tours()[unit].cost + 1.0);
                ceiling = 100.0 * price;
            }
            prices.push(price as Price);
            ceilings.push(ceiling as Price);
            covers.push(i16::from(plan.server(task) != Server::Outside));
        }
        Self { prices, ceilings, covers, penalties: vec![0.0; problem.task_count()] }
    }

    /// Of the tasks on tours. One that no unit can serve has any price at all.
    fn mean_price(&self) -> Price {
        let (mut sum, mut count) = (0.0, 0);
        for (price, &covers) in self.prices.iter().zip(&self.covers) {
            sum += if covers > 0 { price.abs() } else { 0.0 };
            count += usize::from(covers > 0);
        }
        (sum / count.max(1) as Price).max(1e-3)
    }
}

impl<'a> AugmentedLagrangian<'a> {
    /// Each list of units is a region. Together they must be all.
    pub fn new(
        problem: &'a dyn Improvable,
        plan: &Solution,
        prices: &[Cost],
        regions: &[Vec<UnitIx>],
        seed: u64,
    ) -> Self {
        let market = Market::new(problem, plan, prices);
        let mut rng = fastrand::Rng::with_seed(seed);
        let regions = regions.iter().map(|units| Region::new(problem, plan, units, &mut rng)).collect();
        let tolls = vec![0.0; problem.quotas().map_or(0, |quotas| quotas.limits.len())];
        Self { problem, rng, regions, market, streaks: vec![0; problem.task_count()], tolls, sweeps: 0 }
    }

    pub fn prices(&self) -> impl ExactSizeIterator<Item = Cost> {
        self.market.prices.iter().map(|&price| price.into())
    }

    fn units(&self) -> impl Iterator<Item = &(UnitIx, Candidates)> {
        self.regions.iter().flat_map(|region| &region.units)
    }

    /// The tours that the units have been choosing from.
    pub fn tours(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for (unit, candidates) in self.units() {
            columns.extend(candidates.tours().filter_map(|tasks| self.problem.column(*unit, &tasks)));
        }
        columns
    }

    /// Gives each unit a turn, and moves the prices. Returns how many tasks are in conflict: on several tours, or on
    /// none although they would be cheaper on one. Several regions take their turns in rayon's current pool.
    pub fn sweep(&mut self, setting: Setting, budget: &Budget) -> usize {
        let mean_price = self.market.mean_price();
        self.adapt_penalties(setting.penalty as Price, mean_price);

        let (problem, market, sweep) = (self.problem, &self.market, self.sweeps);
        let take_turns = |region: &mut Region| region.sweep(problem, market, sweep, setting.pricing_interval, budget);
        match &mut self.regions[..] {
            [region] => take_turns(region),
            regions => regions.par_iter_mut().for_each(take_turns),
        }
        for (task, covers) in self.market.covers.iter_mut().enumerate() {
            *covers += self.regions.iter().map(|region| region.covers[task] - *covers).sum::<i16>();
        }
        self.sweeps += 1;
        budget.spend(200 + 6 * self.streaks.len() as Work);
        let step = setting.step as Price;
        self.adjust_tolls(step * mean_price) + self.adjust_prices(step, mean_price)
    }

    fn adapt_penalties(&mut self, share: Price, mean_price: Price) {
        let adaptation = if self.sweeps == 0 { 1.0 } else { PENALTY_ADAPTATION };
        for (penalty, &price) in self.market.penalties.iter_mut().zip(&self.market.prices) {
            let scale = mean_price + OWN_SHARE_OF_PENALTY * (price.abs() - mean_price);
            *penalty += adaptation * (share * scale - *penalty);
        }
    }

    /// Returns how many tasks are in conflict.
    fn adjust_prices(&mut self, share: Price, mean_price: Price) -> usize {
        let Market { prices, ceilings, covers, penalties } = &mut self.market;
        let step = share * mean_price;
        let mut conflicts = 0;
        for (task, streak) in self.streaks.iter_mut().enumerate() {
            if covers[task] == 1 {
                *streak = 0;
                continue;
            }
            if covers[task] == 0 && prices[task] + 0.5 * penalties[task] >= ceilings[task] {
                *streak = 0;
                prices[task] = (prices[task] + step).min(ceilings[task]);
                continue;
            }
            conflicts += 1;
            let sign = if covers[task] == 0 { 1 } else { -1 };
            *streak = if streak.signum() == sign { (*streak + sign).clamp(-1000, 1000) } else { sign };
            penalties[task] =
                (penalties[task] * (1.0 + PENALTY_GROWTH)).min(HIGHEST_PENALTY * prices[task].abs() + step);
            let scale = mean_price + OWN_SHARE_OF_STEP * (prices[task].abs() - mean_price);
            // The noise keeps two units from taking and dropping a task in step.
            let noise = 0.5 + self.rng.f32();
            let length = share * scale * (1.0 + STEP_GROWTH * Price::from(streak.abs())) * noise;
            prices[task] = (prices[task] + Price::from(sign) * length).min(ceilings[task]);
        }
        conflicts
    }

    /// Makes each quota dearer while more tasks want it than it takes. Returns how many too many those are.
    fn adjust_tolls(&mut self, step: Price) -> usize {
        let Some(quotas) = self.problem.quotas() else { return 0 };
        let Market { prices, ceilings, covers, penalties } = &mut self.market;
        let mut demands = vec![0; self.tolls.len()];
        for task in
            TaskIx::all(ceilings.len()).filter(|&task| self.problem.restrictions().allows(task, Server::Outside))
        {
            ceilings[task] = self.problem.fallback_cost(task) as Price;
            let mut wanted = None;
            for bid in &quotas.bids[task] {
                let cost = bid.cost as Price + self.tolls[bid.quota];
                if cost < ceilings[task] {
                    (ceilings[task], wanted) = (cost, Some(bid.quota));
                }
            }
            if let Some(quota) =
                wanted.filter(|_| covers[task] == 0 && prices[task] + 0.5 * penalties[task] >= ceilings[task])
            {
                demands[quota] += 1;
            }
        }
        let mut excess = 0;
        for (toll, (&demand, &limit)) in self.tolls.iter_mut().zip(demands.iter().zip(&quotas.limits)) {
            *toll = (*toll + step * (demand as Price - limit as Price).clamp(-1.0, 1.0)).max(0.0);
            excess += usize::saturating_sub(demand, limit);
        }
        excess
    }

    /// The chosen tours as a plan: a task stays on the first that has it, and those on none go where they fit.
    pub fn plan(&self, budget: &Budget) -> Option<Solution> {
        let mut is_taken = vec![false; self.problem.task_count()];
        let mut tours = vec![Vec::new(); self.problem.unit_count()];
        for (unit, candidates) in self.units() {
            for task in candidates.chosen() {
                if !is_taken[task] {
                    is_taken[task] = true;
                    tours[*unit].push(task);
                }
            }
        }
        budget.spend(400 * is_taken.len() as Work);
        self.problem.complete(&tours, budget)
    }
}

impl<'a> Region<'a> {
    fn new(problem: &'a dyn Improvable, plan: &Solution, units: &[UnitIx], rng: &mut fastrand::Rng) -> Self {
        let candidates = |&unit: &UnitIx| {
            let tour = &plan.tours()[unit];
            (unit, Candidates::new(problem.task_count(), &tour.tasks, tour.cost))
        };
        let mut units: Vec<_> = units.iter().map(candidates).collect();
        rng.shuffle(&mut units);
        let offers = vec![0.0; problem.task_count() + 1];
        Self { units, pricer: problem.heuristic_pricer(rng.u64(..)), covers: Vec::new(), offers, tour: Vec::new() }
    }

    fn sweep(&mut self, problem: &dyn Improvable, market: &Market, sweep: usize, interval: usize, budget: &Budget) {
        let Self { units, pricer, covers, offers, tour } = self;
        covers.clone_from(&market.covers);
        for (task, worth) in offers[..covers.len()].iter_mut().enumerate() {
            *worth = offer(market.prices[task], market.ceilings[task], covers[task], market.penalties[task]);
        }
        let mut work = 0;
        let mut next_priced = sweep % interval;
        for (position, (unit, candidates)) in units.iter_mut().enumerate() {
            for task in candidates.chosen() {
                covers[task] -= 1;
                offers[task] = offer(market.prices[task], market.ceilings[task], covers[task], market.penalties[task]);
            }
            if position == next_priced && !budget.has_ended() {
                next_priced += interval;
                tour.clear();
                tour.extend(candidates.chosen());
                work += pricer.search(*unit, offers, tour, &mut |tasks| {
                    if !candidates.contains(tasks)
                        && let Some(cost) = problem.allowed_cost(*unit, tasks)
                    {
                        candidates.add(tasks, cost);
                    }
                });
            }
            work += candidates.choose(offers);
            for task in candidates.chosen() {
                covers[task] += 1;
                offers[task] = offer(market.prices[task], market.ceilings[task], covers[task], market.penalties[task]);
            }
        }
        budget.spend(work);
    }
}
