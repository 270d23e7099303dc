//! One solve: its options, and what guards it whatever the problem.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Method;
use crate::engine::{Board, Budget, Cancel, Incumbent, MILLISECOND, PricesAndColumns, Problem, Solution, SolverError};
use crate::kinds::scenario::{Proposal, Roster};
use crate::model::Cost;

/// After the time limit or a cancel, the first plan may go on with care for this long, and in haste for this long.
const CAREFUL_GRACE: Duration = Duration::from_millis(60);
const HASTY_GRACE: Duration = Duration::from_millis(200);
/// Until then the plan's deferred events get their reasons.
const REPORT_GRACE: Duration = Duration::from_millis(300);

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
    pub warm_start: Option<&'a WarmStart>,
    /// Called, from any of the solver's threads, at every change. It must be quick.
    pub observer: &'a (dyn Fn(&Incumbent) + Sync),
}

pub struct Ending {
    pub incumbent: Incumbent,
    pub warm_start: Option<WarmStart>,
    /// The incumbent is still valid after a failure.
    pub failure: Option<String>,
}

/// The engine's prices and columns, with the scenario whose indices it uses.
#[derive(Clone)]
pub struct WarmStart {
    pub roster: Arc<Roster>,
    pub carried: PricesAndColumns,
}

impl WarmStart {
    /// The prices of the events that `new` has too.
    pub fn prices_for(&self, new: &Roster) -> Vec<Option<Cost>> {
        let price = |task| *self.carried.prices.get(self.roster.task(new.event_id(task))?.get())?;
        if self.carried.prices.is_empty() { Vec::new() } else { new.tasks().map(price).collect() }
    }
}

impl Run<'_> {
    pub fn budget(&self) -> Budget<'static> {
        let work_limit = self.options.work_limit.map(|millions| millions.saturating_mul(MILLISECOND));
        Budget::new(self.deadline(), work_limit, self.cancel.clone())
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.options.time_limit.and_then(|limit| self.started.checked_add(limit))
    }

    /// For building the first plan with care, within half of the time that is left. No work limit cuts it short.
    pub fn careful_budget(&self) -> Budget<'static> {
        let now = Instant::now();
        let early = |deadline: Instant| deadline.min(now + deadline.saturating_duration_since(now) / 2);
        Budget::with_grace(self.deadline().map(early), self.cancel.clone(), CAREFUL_GRACE)
    }

    /// For finishing the first plan in haste.
    pub fn hasty_budget(&self) -> Budget<'static> {
        Budget::with_grace(self.deadline(), self.cancel.clone(), HASTY_GRACE)
    }

    /// For spelling out the plan after the solve.
    pub fn report_budget(&self) -> Budget<'static> {
        Budget::with_grace(self.deadline(), self.cancel.clone(), REPORT_GRACE)
    }

    /// Lets `work` improve on `first` within this run's limits. An error or a panic in it loses nothing.
    pub fn supervise(
        &self,
        problem: &dyn Problem,
        first: Solution,
        work: impl FnOnce(&Board, &Budget) -> Result<Option<WarmStart>, SolverError>,
    ) -> Ending {
        let budget = self.budget();
        let board = Board::new(problem, first, self.options.gap, &budget, self.observer);
        let (warm_start, failure) =
            match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&board, &budget))) {
                Ok(Ok(warm_start)) => (warm_start, None),
                Ok(Err(error)) => (None, Some(error.to_string())),
                Err(panic) => (None, Some(panic_message(&*panic))),
            };
        Ending { incumbent: board.incumbent(), warm_start, failure }
    }
}

pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("internal error: {}", text.unwrap_or("unknown cause"))
}
