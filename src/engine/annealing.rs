//! Simulated annealing over a whole plan. A large one is cut into parts anew for each stage of the cooling.

use std::time::Instant;

use rayon::prelude::*;

use super::parts::{Part, Subproblem};
use super::{Board, Budget, Improvable, Solution, Work};
use crate::model::Cost;

/// Temperatures, in typical costs of one task: for a search that is to leave the plan's region, and for its end.
const HOTTEST: f64 = 4.0;
const COLDEST: f64 = 0.03;
/// The tables of a part of this size fit into the processor's cache.
const TASKS_PER_PART: usize = 400;
/// Cutting a part out must not take long beside the search in it.
const LEAST_STAGE_WORK_PER_TASK: Work = 25_000;
const MOST_STAGES: Work = 12;

/// The temperature falls geometrically from the first to the last, over this much work.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub temperatures: [Cost; 2],
    pub work: Work,
}

pub struct Annealed {
    pub best: Solution,
    /// Where the search stood at its end.
    pub last: Solution,
}

pub fn geometric([first, last]: [f64; 2], progress: f64) -> f64 {
    first * (last / first).powf(progress)
}

impl Cooling {
    pub fn new(problem: &dyn Improvable, start: &Solution, work: Work) -> Self {
        // A short run cannot recover from much heat.
        let work_per_task = work as f64 / problem.task_count().max(1) as f64;
        let heat = HOTTEST * (work_per_task / 1e6).powf(0.3).min(1.0);
        let typical = problem.typical_cost(start);
        Self { temperatures: [heat * typical, COLDEST * typical], work }
    }

    /// With only this share of the first temperature.
    pub fn milder(self, share: f64) -> Self {
        let [first, last] = self.temperatures;
        Self { temperatures: [(share * first).max(last), last], ..self }
    }

    pub fn temperature(&self, progress: f64) -> Cost {
        geometric(self.temperatures, progress)
    }
}

pub struct Annealing<'a> {
    pub problem: &'a dyn Improvable,
    pub board: &'a Board<'a>,
    /// More than one must be those of rayon's current pool.
    pub threads: usize,
}

impl Annealing<'_> {
    /// Offers the board what it finds, and returns what that saved. It cools faster if the budget's time is short.
    pub fn run(&self, start: &Solution, cooling: Cooling, rng: &mut fastrand::Rng, budget: &Budget) -> Cost {
        let tasks = self.problem.task_count();
        let per_thread = (tasks as f64 / (TASKS_PER_PART as f64 * self.threads as f64)).round().max(1.0);
        let parts = self.threads * per_thread as usize;
        if parts == 1 {
            return self.board.offer(&self.problem.anneal(start, cooling, rng.u64(..), budget).best);
        }
        let stages = (cooling.work / (LEAST_STAGE_WORK_PER_TASK * tasks as Work).max(1)).clamp(1, MOST_STAGES);
        let (mut plan, mut saved) = (start.clone(), 0.0);
        for stage in (0..stages).take_while(|_| !budget.is_over()) {
            let temperatures = [stage, stage + 1].map(|stage| cooling.temperature(stage as f64 / stages as f64));
            let share_of_time = 1.0 / ((stages - stage) as f64 * per_thread);
            let cooling = Cooling { temperatures, work: cooling.work / stages };
            let Some(annealed) = self.run_stage(&plan, parts, cooling, share_of_time, rng, budget) else { break };
            saved += self.board.offer(&annealed.best);
            plan = annealed.last;
        }
        saved
    }

    /// Each part may take `share_of_time` of the time that is left.
    fn run_stage(
        &self,
        plan: &Solution,
        count: usize,
        cooling: Cooling,
        share_of_time: f64,
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Option<Annealed> {
        let problem = self.problem;
        let parts = Part::whole(problem).split(count, problem, plan, rng);
        let seed = rng.u64(..);
        let allowed_time = budget.time_left().map(|left| left.mul_f64(share_of_time));
        let anneal = |part: Part| {
            let budget = budget.until(allowed_time.map(|time| Instant::now() + time));
            let work = (cooling.work as f64 * part.tasks.len() as f64 / problem.task_count() as f64) as Work;
            let subproblem = Subproblem::new(problem, part, plan, &budget);
            let start = subproblem.local_plan(plan)?;
            let annealed = subproblem.problem.anneal(&start, Cooling { work, ..cooling }, seed, &budget);
            Some((subproblem, annealed))
        };
        let results: Vec<_> = if self.threads > 1 {
            parts.into_par_iter().with_max_len(1).filter_map(anneal).collect()
        } else {
            parts.into_iter().filter_map(anneal).collect()
        };
        let (mut best, mut last) = (plan.tours().to_vec(), plan.tours().to_vec());
        for (subproblem, annealed) in &results {
            subproblem.write_back(&annealed.best, &mut best);
            subproblem.write_back(&annealed.last, &mut last);
        }
        Some(Annealed { best: Solution::new(problem, best)?, last: Solution::new(problem, last)? })
    }
}
