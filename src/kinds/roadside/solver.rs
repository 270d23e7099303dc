//! Runs one method on one case, and shows the case to the desk.

use super::search::{Draft, append_in_haste, best_insert, two_exchange};
use super::sunk::Reduced;
use super::{Case, check, methods};
use crate::engine::{self, Budget, Problem, Resources, Solution};
use crate::kinds::scenario::{Abilities, Conflict, Proposal, Provider};
use crate::kinds::solving::{Alternative, Ending, Method, Planning, Run, WarmStart};
use crate::model::{Plan, Seconds, TaskIx};

const NEAR_PARTNERS: usize = 16;
/// From scratch on more events, exchanges would only hold up the engine's opening, which makes a new plan anyway.
const EXCHANGES_UP_TO: usize = 300;

pub fn solve(case: &Case, run: &Run) -> Ending {
    match Reduced::of(case, &run.budget()) {
        Some(reduced) => reduced.solve(run, solve_as_it_is),
        None => solve_as_it_is(case, run),
    }
}

fn solve_as_it_is(case: &Case, run: &Run) -> Ending {
    let (options, instance) = (run.options, &case.instance);
    let careful = run.careful_budget();
    let start = run.start_plan.map_or_else(|| case.skeleton.clone(), |plan| case.salvage_within(plan, &careful));
    let mut draft = Draft::new(instance, &start);
    if methods::starts_with_insertion(options.method) {
        let left = best_insert(&mut draft, &careful);
        append_in_haste(&mut draft, &left, &run.hasty_budget());
    }
    run.supervise(instance, draft.solution().unwrap_or_else(|| case.skeleton.clone()), |board, budget| {
        if options.method != Method::Default {
            return methods::run(options, instance, board, budget).map(|()| None);
        }
        let partners = |task| instance.neighbours.events(&instance.network, task).iter().copied().take(NEAR_PARTNERS);
        if run.warm_start.is_some() || instance.task_count() < EXCHANGES_UP_TO {
            two_exchange(&mut draft, partners, budget);
        }
        if let Some(solution) = draft.solution() {
            board.offer(&solution);
        }
        let carried = run.warm_start.map(|warm_start| case.recall(warm_start)).unwrap_or_default();
        let resources = Resources { threads: options.threads.max(1), seed: options.seed, started: run.started };
        let carried = engine::solve(instance, board, budget, resources, carried)?;
        Ok(Some(WarmStart { roster: case.ground.roster.clone(), carried }))
    })
}

impl Planning for Case {
    fn problem(&self) -> &dyn Problem {
        &self.instance
    }

    fn skeleton(&self) -> &Solution {
        &self.skeleton
    }

    fn dead_chains(&self) -> &[Conflict] {
        &self.dead_chains
    }

    fn refusal(&self, method: Method) -> Option<String> {
        methods::refusal(method, &self.ground)
    }

    fn solve(&self, run: &Run) -> Ending {
        solve(self, run)
    }

    fn plan_within(&self, solution: &Solution, budget: &Budget) -> Plan {
        Self::plan_within(self, solution, budget)
    }

    fn review(&self, proposal: &Proposal) -> (Plan, Vec<String>) {
        check::review(self, proposal)
    }

    fn repair(&self, proposal: &Proposal) -> Solution {
        Self::repair(self, proposal)
    }

    fn restore(&self, proposal: &Proposal) -> Solution {
        self.salvage(proposal)
    }

    fn provider_of(&self, solution: &Solution, task: TaskIx) -> Option<Provider> {
        Self::provider_of(self, solution, task)
    }

    fn offers(&self, solution: &Solution, task: TaskIx) -> Vec<Alternative> {
        self.alternatives(solution, task)
    }

    fn time_between(&self, first: TaskIx, second: TaskIx) -> Result<Seconds, String> {
        self.ground
            .obstacle_between(first, second)
            .map_or(Ok(self.ground.network.between.get(first.get(), second.get()).into()), Err)
    }
}
