//! The default method: an opening by heuristics, then the exact search on this thread and primal heuristics beside it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::ascent::marginal_prices;
use super::branch_and_price::{BranchAndPrice, Callbacks, Limits, WIDE_GAP};
use super::groups::Guide;
use super::opening::Opening;
use super::primal_heuristics::PrimalHeuristics;
use super::relaxation::Relaxation;
use super::tree::{Tree, TreeWorker};
use super::*;
use crate::model::Cost;

/// After a dive, the proof waits until this many tries in a row have not improved the plan.
const PATIENCE: usize = 3;
/// Marginal costs overstate the prices, since tasks share their detours.
const MARGINAL_SHARE: f64 = 0.6;
/// Local search has this much for each task first, where there is no price-guided opening.
const OPENING_WORK: Work = 60_000;
/// While the gap is wide, the tree gets one step for this many of the heuristics'.
const IMPROVING_IF_WIDE: Work = 4;

/// What one solve hands to the next, on a problem that has changed a little.
#[derive(Clone, Default)]
pub struct PricesAndColumns {
    /// For each task, or empty.
    pub prices: Vec<Option<Cost>>,
    pub columns: Vec<Column>,
}

impl PricesAndColumns {
    /// Whether most tasks are new.
    fn knows_little(&self) -> bool {
        2 * self.prices.iter().flatten().count() <= self.prices.len()
    }
}

#[derive(Clone, Copy)]
pub struct Resources {
    pub threads: usize,
    pub seed: u64,
    /// The first second counts from here.
    pub started: Instant,
}

/// The newest of something that the exact search hands to the other threads.
struct Slot<T>(Mutex<Option<Arc<T>>>);

impl<T> Slot<T> {
    fn get(&self) -> Option<Arc<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn set(&self, value: Arc<T>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(value);
    }
}

/// What all threads of one solve share.
struct Solve<'a> {
    problem: &'a dyn Improvable,
    board: &'a Board<'a>,
    budget: &'a Budget<'a>,
    guide: Slot<Guide>,
    tree: Slot<Tree>,
}

/// Ends the budget when a thread returns or panics, so that the others do not run on alone.
pub struct EndOnExit<'a>(pub &'a Budget<'a>);

impl Drop for EndOnExit<'_> {
    fn drop(&mut self) {
        self.0.end();
    }
}

/// Improves the board's plan and bound until `budget`, which must be the board's own, is over.
pub fn solve(
    problem: &dyn Improvable,
    board: &Board,
    budget: &Budget,
    Resources { threads, seed, started }: Resources,
    mut carried: PricesAndColumns,
) -> Result<PricesAndColumns, SolverError> {
    if problem.unit_count() == 0 {
        board.prove(board.best().cost());
        return Ok(carried);
    }
    let Some(first_prices) = starting_prices(problem, board, &carried, budget) else { return Ok(carried) };
    let opening = Opening { problem, board, started, first_prices: &first_prices };
    let mut opens_on_each_thread = carried.knows_little() && opening.is_worth_while(budget);
    if opens_on_each_thread && opening.useful_threads(threads) > 1 {
        carried = opening.run(opening.useful_threads(threads), true, seed, budget);
        opens_on_each_thread = false;
    }
    let solve = Solve { problem, board, budget, guide: Slot(Mutex::default()), tree: Slot(Mutex::default()) };
    std::thread::scope(|scope| {
        let (solve, opening) = (&solve, &opening);
        let help = move |seed| {
            let _end = EndOnExit(budget);
            if opens_on_each_thread {
                opening.run(1, true, seed, budget);
            }
            solve.help(seed)
        };
        let helpers: Vec<_> =
            (1..threads as u64).map(|helper| scope.spawn(move || help(seed.wrapping_add(helper)))).collect();
        let remembered = {
            let _end = EndOnExit(budget);
            if opens_on_each_thread {
                carried = opening.run(1, threads == 1, seed, budget);
            }
            solve.prove(threads, seed, carried)
        };
        for helper in helpers {
            helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        }
        remembered
    })
}

/// The remembered prices, and for the other tasks a guess from the best plan. `None` if the time ran out.
fn starting_prices(
    problem: &dyn Improvable,
    board: &Board,
    carried: &PricesAndColumns,
    budget: &Budget,
) -> Option<Vec<Cost>> {
    let mut prices = marginal_prices(problem, &board.best(), budget)?;
    for (task, price) in prices.iter_mut().enumerate() {
        *price = carried.prices.get(task).copied().flatten().unwrap_or(MARGINAL_SHARE * *price);
    }
    Some(prices)
}

impl Solve<'_> {
    fn prove(&self, threads: usize, seed: u64, carried: PricesAndColumns) -> Result<PricesAndColumns, SolverError> {
        let Self { problem, board, budget, .. } = *self;
        let mut heuristics = PrimalHeuristics::new(problem, board, budget, seed);
        let is_cold = carried.prices.is_empty();
        while is_cold && heuristics.work_done() < problem.task_count() as Work * OPENING_WORK && !budget.is_over() {
            heuristics.step(None)?;
        }

        let proof_budget = budget.slice(Work::MAX);
        let Some(prices) = starting_prices(problem, board, &carried, &proof_budget) else { return Ok(carried) };
        let Some(pricer) = problem.pricer(threads, &proof_budget) else { return Ok(carried) };
        let mut relaxation = Relaxation::new(problem, pricer, board, &proof_budget)?;
        for column in &carried.columns {
            relaxation.pool.add(column);
        }
        let mut callbacks = Interleaved {
            solve: self,
            heuristics,
            proof_budget: &proof_budget,
            is_alone: threads == 1,
            proof_work: 0,
            owed: 0,
            has_dived: false,
        };
        let limits = Limits { ascent_steps: if is_cold { 25 } else { 5 }, ..Limits::WHOLE };
        BranchAndPrice::new(&mut relaxation, limits, &mut callbacks).run(prices)?;
        Ok(relaxation.prices_and_columns().unwrap_or(carried))
    }

    /// Improves plans; and the longer that has yielded nothing, the more it works on the tree instead.
    fn help(&self, seed: u64) -> Result<(), SolverError> {
        let mut heuristics = PrimalHeuristics::new(self.problem, self.board, self.budget, seed);
        let tree_budget = self.budget.slice(Work::MAX);
        let (mut worker, mut relaxation) = (TreeWorker::default(), None);
        let mut tree_credit = 0;
        while !self.budget.is_over() {
            if tree_credit > tree_budget.spent() && self.work_on_tree(&mut worker, &mut relaxation, &tree_budget)? {
                continue;
            }
            let before = heuristics.work_done();
            if heuristics.step(self.guide.get().as_deref())? || self.is_gap_wide() || self.tree.get().is_none() {
                tree_credit = tree_budget.spent();
            } else {
                tree_credit += 2 * (heuristics.work_done() - before);
            }
        }
        Ok(())
    }

    /// Returns false if no node was free. The thread's own `relaxation` is made on first use.
    fn work_on_tree<'b>(
        &'b self,
        worker: &mut TreeWorker,
        relaxation: &mut Option<Relaxation<'b>>,
        budget: &'b Budget<'b>,
    ) -> Result<bool, SolverError> {
        let (Some(tree), Some(guide)) = (self.tree.get(), self.guide.get()) else { return Ok(false) };
        let relaxation = match relaxation {
            Some(relaxation) => relaxation,
            None => {
                let Some(pricer) = self.problem.pricer(1, budget) else { return Ok(false) };
                let fresh = relaxation.insert(Relaxation::new(self.problem, pricer, self.board, budget)?);
                fresh.pool = guide.shortlist().clone();
                fresh
            }
        };
        if let Some(listed) = tree.listed.as_ref().filter(|_| !relaxation.is_enumerated()) {
            relaxation.use_listed(listed.clone());
        }
        tree.step(relaxation, worker)
    }

    /// A wide gap that the root has not closed is mostly the plan's, and no tree will close it.
    fn is_gap_wide(&self) -> bool {
        let incumbent = self.board.incumbent();
        incumbent.lower_bound.is_some_and(|bound| self.board.gap_in_tasks(bound) > WIDE_GAP)
    }
}

/// Improves plans on the exact search's own thread, between its steps.
struct Interleaved<'a> {
    solve: &'a Solve<'a>,
    heuristics: PrimalHeuristics<'a>,
    proof_budget: &'a Budget<'a>,
    /// Whether no other thread improves plans.
    is_alone: bool,
    /// The proof's work at the last pause, and how much improving is due by now.
    proof_work: Work,
    owed: Work,
    has_dived: bool,
}

impl Callbacks for Interleaved<'_> {
    fn guide(&mut self, make: &mut dyn FnMut() -> Guide) {
        self.solve.guide.set(Arc::new(make()));
    }

    fn share_tree(&mut self, tree: &Arc<Tree>) {
        self.solve.tree.set(tree.clone());
    }

    fn dived(&mut self) {
        self.has_dived = true;
    }

    fn pause(&mut self) -> Result<(), SolverError> {
        let spent = self.proof_budget.spent();
        if self.solve.tree.get().is_some() && self.solve.is_gap_wide() {
            self.owed += IMPROVING_IF_WIDE * (spent - self.proof_work);
        } else if self.is_alone {
            self.owed += spent - self.proof_work;
        }
        self.proof_work = spent;

        // While plans improve readily, that closes the gap faster than the proof would.
        let mut patience = if std::mem::take(&mut self.has_dived) { PATIENCE } else { 0 };
        while (patience > 0 || self.heuristics.work_done() < self.owed) && !self.proof_budget.is_over() {
            let improved = self.heuristics.step(self.solve.guide.get().as_deref())?;
            patience = if improved { PATIENCE } else { patience.saturating_sub(1) };
        }
        while self.solve.board.has_dropped_bound() && !self.proof_budget.is_over() {
            self.heuristics.step(None)?;
        }
        Ok(())
    }
}
