//! The models of Hiller, Krumke and Rambau. Each is the ordinary problem with other prices for leaving an event out.

use std::fmt;
use std::ops::Range;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::engine::{Problem, Restriction, Server};
use crate::kinds::roadside::{self, Case};
use crate::kinds::solving::{Ending, Method, Options, Run};
use crate::model::{Cost, Seconds, TaskIx, UnitIx};

/// The simplified models apply above this many open events for each unit on duty.
const HIGH_LOAD: f64 = 2.0;
const CLOSEST: usize = 4;
const COVER_PER_UNIT: usize = 2;
const COVER_TRIES: u32 = 4;
/// Where every event must be served, leaving one costs as much as this much further lateness.
const NEVER: Seconds = 48 * 3600;
/// The share of its limits that the shadow price model spends on finding the prices.
const PRICING_SHARE: f64 = 0.6;
const WHOLE_RUN: Range<f64> = 0.0..1.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// A call may be left for later, at a price
    #[default]
    Dummy,
    /// Every call that can be served is planned
    Full,
    /// Under high load, only calls among the four closest to some unit are planned
    KClosest,
    /// Under high load, any calls are planned, twice as many as there are units
    PrescribedCover,
    /// Under high load, a call is planned only if its dual price pays for it
    ShadowPrice,
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.to_possible_value().as_ref().map_or("", |value| value.get_name()))
    }
}

impl Model {
    /// Whether it needs dual prices, and this method finds none.
    pub fn lacks_prices_from(self, method: Method) -> bool {
        self == Self::ShadowPrice && matches!(method, Method::BestInsert | Method::TwoExchange | Method::ArcMip)
    }

    /// The ending's costs and bound are the model's own.
    pub(super) fn solve(self, case: &Case, run: &Run) -> Ending {
        let solver = ModelSolver::new(case, run);
        let is_high_load = case.instance.task_count() as f64 > HIGH_LOAD * solver.on_duty.len() as f64;
        match self {
            Self::Dummy => roadside::solve(case, run),
            Self::KClosest if is_high_load => solver.k_closest(),
            Self::PrescribedCover if is_high_load => solver.prescribed_cover(),
            Self::ShadowPrice if is_high_load => solver.shadow_price(),
            _ => solver.full(WHOLE_RUN),
        }
    }
}

/// Infinite if no contractor takes the event.
pub(super) fn contract_cost(case: &Case, task: TaskIx) -> Cost {
    if case.fallbacks[task].contractor.is_some() { case.instance.fallback_cost(task) } else { Cost::INFINITY }
}

struct ModelSolver<'a> {
    case: &'a Case,
    run: &'a Run<'a>,
    on_duty: Vec<UnitIx>,
}

impl<'a> ModelSolver<'a> {
    fn new(case: &'a Case, run: &'a Run<'a>) -> Self {
        let scenario = case.scenario();
        let is_on_duty = |&unit: &UnitIx| {
            let details = &scenario.units[unit];
            !details.out_of_service && details.shift_start <= scenario.now
        };
        Self { case, run, on_duty: case.ground.network.units().filter(is_on_duty).collect() }
    }

    /// The cost of leaving out an event that must be served.
    fn unserved_cost(&self, task: TaskIx) -> Cost {
        let job = &self.case.instance.network.jobs[task];
        contract_cost(self.case, task).min(job.lateness_cost(job.deadline.max(0) + NEVER))
    }

    /// `part` says between which shares of the run's limits this solve takes place.
    fn solve(&self, outside_cost: impl Fn(TaskIx) -> Cost, more: Vec<Restriction>, part: Range<f64>) -> Ending {
        let limits = self.run.options;
        let options = Options {
            time_limit: limits.time_limit.map(|limit| limit.mul_f64(part.end)),
            work_limit: limits.work_limit.map(|limit| (limit as f64 * (part.end - part.start)).ceil() as u64),
            ..limits.clone()
        };
        let run = Run { options: &options, observer: &|_| {}, ..*self.run };
        roadside::solve(&self.case.reshaped(outside_cost, more), &run)
    }

    fn full(&self, part: Range<f64>) -> Ending {
        self.solve(|task| self.unserved_cost(task), Vec::new(), part)
    }

    fn k_closest(&self) -> Ending {
        let is_close = self.closest_events();
        let restrictions = self.case.instance.restrictions();
        let mut left_out = Vec::new();
        for task in self.case.ground.network.tasks() {
            if !is_close[task] && restrictions.owner(task).is_none() && !restrictions.is_chained(task) {
                left_out.push(Restriction::Assign(task, Server::Outside));
            }
        }
        self.solve(|task| if is_close[task] { self.unserved_cost(task) } else { 0.0 }, left_out, WHOLE_RUN)
    }

    fn closest_events(&self) -> Vec<bool> {
        let network = &self.case.ground.network;
        let restrictions = self.case.instance.restrictions();
        let mut is_close = vec![false; network.jobs.len()];
        for &unit in &self.on_duty {
            let is_open = |&task: &TaskIx| network.is_able(unit, task) && restrictions.owner(task).is_none();
            let mut open: Vec<TaskIx> = network.tasks().filter(is_open).collect();
            open.sort_by_key(|&task| network.leg(unit, None, Some(task)));
            for task in open.into_iter().take(CLOSEST) {
                is_close[task] = true;
            }
        }
        is_close
    }

    /// The cardinality row is relaxed: every event earns the same prize, bisected until just enough are served.
    fn prescribed_cover(&self) -> Ending {
        let wanted = COVER_PER_UNIT * self.on_duty.len();
        let is_enough = |ending: &Ending| {
            let served: usize = ending.incumbent.solution.tours().iter().map(|tour| tour.tasks.len()).sum();
            served >= wanted
        };
        let solve = |prize: Cost, attempt: u32| {
            let part = f64::from(attempt) / f64::from(COVER_TRIES)..f64::from(attempt + 1) / f64::from(COVER_TRIES);
            self.solve(|task| contract_cost(self.case, task).min(prize), Vec::new(), part)
        };

        let jobs = &self.case.instance.network.jobs;
        let mut costs_in_an_hour: Vec<Cost> = jobs.iter().map(|job| job.lateness_cost(3600)).collect();
        costs_in_an_hour.sort_by(f64::total_cmp);
        let mut prize = costs_in_an_hour.get(wanted).map_or(1.0, |cost| cost.max(10.0));
        let mut stride: f64 = 3.0;
        let mut best = solve(prize, 0);
        let mut was_last_enough = is_enough(&best);
        for attempt in 1..COVER_TRIES {
            if is_enough(&best) {
                stride = stride.sqrt();
            }
            prize = if was_last_enough { prize / stride } else { prize * stride };
            let ending = solve(prize, attempt);
            was_last_enough = is_enough(&ending);
            if was_last_enough || !is_enough(&best) {
                best = ending;
            }
        }
        best
    }

    /// Packing under reduced costs is partitioning where an event that is left out costs its dual price.
    fn shadow_price(&self) -> Ending {
        let relaxed = self.full(0.0..PRICING_SHARE);
        let Some(prices) = relaxed.incumbent.prices.clone() else { return relaxed };
        // A hair on top, as the LP's own tours would otherwise tie with staying home.
        let outside_cost = |task: TaskIx| contract_cost(self.case, task).min(1.01 * prices[task].max(0.0) + 0.01);
        self.solve(outside_cost, Vec::new(), PRICING_SHARE..1.0)
    }
}
