//! Runs one method on one case.

use std::time::{Duration, Instant};

use super::methods::{self, Method};
use super::search::{Draft, best_insert, two_exchange};
use super::warm::Experience;
use super::{Case, Proposal};
use crate::engine::{self, Board, Budget, Cancel, MILLISECOND, SolverError, Standing};

const NEAR_PARTNERS: usize = 16;

/// How to solve, and when to stop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub method: Method,
    /// `None` goes on until the plan is proved optimal.
    pub time_limit: Option<Duration>,
    /// In millions of counted steps. With one thread and no time limit, a run repeats exactly.
    pub work_limit: Option<u64>,
    /// Stop once the proved gap is at most this share of the cost.
    pub gap: f64,
    pub threads: usize,
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            time_limit: Some(Duration::from_secs(10)),
            work_limit: None,
            gap: 0.0,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
        }
    }
}

impl Options {
    pub(crate) fn repeatable(work_limit: u64) -> Self {
        Self { time_limit: None, work_limit: Some(work_limit), threads: 1, ..Self::default() }
    }
}

pub struct Run<'a> {
    pub options: &'a Options,
    /// The time limit counts from here.
    pub started: Instant,
    pub cancel: &'a Cancel,
    pub start_plan: Option<&'a Proposal>,
    pub experience: Option<&'a Experience>,
    /// Called, from any of the solver's threads, at every change. It must be quick.
    pub observer: &'a (dyn Fn(&Standing) + Sync),
}

pub struct Ending {
    pub standing: Standing,
    pub experience: Option<Experience>,
    /// The standing is still valid after a failure.
    pub failure: Option<String>,
}

pub fn solve(case: &Case, run: &Run) -> Ending {
    let options = run.options;
    let deadline = options.time_limit.and_then(|limit| run.started.checked_add(limit));
    let work_limit = options.work_limit.map(|millions| millions.saturating_mul(MILLISECOND));
    let budget = Budget::new(deadline, work_limit, run.cancel.clone());

    let mut draft =
        Draft::new(&case.instance, &run.start_plan.map_or_else(|| case.skeleton.clone(), |plan| case.salvage(plan)));
    if options.method.starts_with_insertion() {
        best_insert(&mut draft);
    }
    let first = draft.solution().unwrap_or_else(|| case.skeleton.clone());
    let board = Board::new(&case.instance, first, options.gap, &budget, run.observer);

    let work = std::panic::AssertUnwindSafe(|| -> Result<Option<Experience>, SolverError> {
        if options.method != Method::Default {
            return methods::run(options, &case.instance, &board, &budget).map(|()| None);
        }
        let instance = &case.instance;
        let partners = |task| instance.neighbours.events(&instance.network, task).iter().copied().take(NEAR_PARTNERS);
        two_exchange(&mut draft, partners, &budget);
        if let Some(solution) = draft.solution() {
            board.offer(&solution);
        }
        let memory = run.experience.map(|experience| experience.recall(case)).unwrap_or_default();
        let memory = engine::solve(instance, &board, &budget, options.threads.max(1), options.seed, memory)?;
        Ok(Some(Experience { ground: case.ground.clone(), memory }))
    });
    let (experience, failure) = match std::panic::catch_unwind(work) {
        Ok(Ok(experience)) => (experience, None),
        Ok(Err(error)) => (None, Some(error.to_string())),
        Err(panic) => (None, Some(panic_message(&*panic))),
    };
    Ending { standing: board.standing(), experience, failure }
}

pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("internal error: {}", text.unwrap_or("unknown cause"))
}
