//! The exact search, from the root's bound to the last node.

use super::ascent::ascend;
use super::column_generation::{NodeLp, Purpose, Strategy};
use super::dive::dive;
use super::groups::Guide;
use super::relaxation::Relaxation;
use super::separation::separate;
use super::tree::{Tree, TreeWorker};
use super::{Certificate, MILLISECOND, Phase, SolverError, Work};
use crate::model::Cost;
use std::sync::Arc;

/// In mean costs of a task: no tree closes a wider gap, and at the second there are too many tours to list.
pub const WIDE_GAP: f64 = 3.0;
const LISTING_GAP: f64 = 5.0;
/// A round of cuts is weak if it closes less than this share of the gap, or of one that a tree could close.
const WEAK_ROUND: f64 = 0.02;
const MOST_WEAK_ROUNDS: usize = 3;
/// With more tasks, a dive before the cuts takes seconds and seldom beats the heuristics.
const EARLY_DIVE_UP_TO: usize = 400;
const ROOT: Strategy = Strategy { tolerance: 0.01, ..Strategy::boxed(Purpose::Root, 0.08) };
const RECUT: Strategy = Strategy::boxed(Purpose::Root, 0.2);

/// How much of everything a search may use. A group of units gets far less than the whole problem.
pub struct Limits {
    pub ascent_steps: usize,
    pub listed_tours: usize,
    pub listing_work: Work,
    pub cut_rounds: usize,
}

impl Limits {
    pub const WHOLE: Self =
        Self { ascent_steps: 0, listed_tours: 600_000, listing_work: 3000 * MILLISECOND, cut_rounds: 50 };
}

/// Hears from the search between its steps.
pub trait Callbacks {
    /// The root LP has new prices and a new solution.
    fn guide(&mut self, _make: &mut dyn FnMut() -> Guide) {}

    fn dived(&mut self) {}

    fn share_tree(&mut self, _tree: &Arc<Tree>) {}

    /// A chance to do other work on this thread.
    fn pause(&mut self) -> Result<(), SolverError> {
        Ok(())
    }
}

impl Callbacks for () {}

pub struct BranchAndPrice<'a, 'b> {
    relaxation: &'b mut Relaxation<'a>,
    limits: Limits,
    callbacks: &'b mut dyn Callbacks,
    /// Listing is tried again once the gap is below this, or this much work has been done.
    listing_gap: Cost,
    listing_again_at: Work,
}

impl<'a, 'b> BranchAndPrice<'a, 'b> {
    pub fn new(relaxation: &'b mut Relaxation<'a>, limits: Limits, callbacks: &'b mut dyn Callbacks) -> Self {
        Self { relaxation, limits, callbacks, listing_gap: Cost::INFINITY, listing_again_at: 0 }
    }

    /// Runs until the board ends the budget or the budget runs out.
    pub fn run(&mut self, prices: Vec<Cost>) -> Result<(), SolverError> {
        let Some(centre) = self.ascend(prices)? else { return Ok(()) };
        self.resume(&centre)
    }

    /// Like [`Self::run`], from multipliers that are certified under the root's restrictions.
    pub fn resume(&mut self, centre: &Certificate) -> Result<(), SolverError> {
        let (budget, restrictions) = (self.relaxation.budget, self.relaxation.root.clone());
        self.relaxation.take_in(&restrictions, centre)?;
        let Some(mut root) = self.relaxation.solve(&restrictions, centre, ROOT)? else { return Ok(()) };
        self.share(&root);
        self.callbacks.pause()?;
        if self.relaxation.problem.task_count() < EARLY_DIVE_UP_TO {
            self.dive(&root)?;
        }
        while !budget.is_over() && !self.relaxation.board.has_dropped_bound() {
            root = self.tighten(root)?;
            self.dive(&root)?;
            self.branch(&root)?;
        }
        Ok(())
    }

    fn ascend(&mut self, prices: Vec<Cost>) -> Result<Option<Certificate>, SolverError> {
        let relaxation = &mut *self.relaxation;
        relaxation.board.enter(Phase::DualAscent);
        relaxation.take_in_best_plan()?;
        let centre = ascend(relaxation, prices, self.limits.ascent_steps);

        relaxation.board.update(|incumbent| {
            incumbent.phase = Phase::ColumnGeneration;
            incumbent.prices = Some(centre.duals.prices().into());
        });
        Ok((!relaxation.budget.is_over()).then_some(centre))
    }

    fn dive(&mut self, root: &NodeLp) -> Result<(), SolverError> {
        if self.relaxation.budget.is_over() {
            return Ok(());
        }
        self.relaxation.board.enter(Phase::Diving);
        dive(self.relaxation, self.relaxation.root.clone(), root)?;
        self.callbacks.dived();
        self.callbacks.pause()
    }

    fn share(&mut self, root: &NodeLp) {
        let relaxation = &mut *self.relaxation;
        if root.certificate.duals.has_no_cuts() {
            relaxation.board.update(|incumbent| incumbent.prices = Some(root.certificate.duals.prices().into()));
        }
        self.callbacks.guide(&mut || Guide::new(relaxation, root));
    }

    /// Adds rounds of cuts for as long as they close a fair share of the gap.
    fn tighten(&mut self, mut root: NodeLp) -> Result<NodeLp, SolverError> {
        let (problem, board, budget) = (self.relaxation.problem, self.relaxation.board, self.relaxation.budget);
        let restrictions = self.relaxation.root.clone();
        self.relaxation.master.restrict(&restrictions)?;
        let mut weak_rounds = 0;
        for _ in 0..self.limits.cut_rounds {
            self.callbacks.pause()?;
            self.try_listing(&root);
            let cuts = separate(problem, &root.lp.support, 10 + problem.task_count() / 4, budget);
            if cuts.is_empty() || weak_rounds == MOST_WEAK_ROUNDS || budget.is_over() {
                break;
            }
            self.relaxation.take_in_best_plan()?;
            self.relaxation.master.add_cuts(&cuts)?;
            board.update(|incumbent| {
                (incumbent.phase, incumbent.cuts) = (Phase::Cutting, self.relaxation.master.cut_count())
            });
            let Some(tighter) = self.relaxation.solve(&restrictions, &root.certificate, RECUT)? else { break };
            let gap = board.gap_in_tasks(root.certificate.bound);
            let rise = gap - board.gap_in_tasks(tighter.certificate.bound);
            if rise < WEAK_ROUND * gap.min(WIDE_GAP) {
                weak_rounds += 1;
            }
            root = tighter;
            self.relaxation.eliminate(&root.certificate);
            self.share(&root);
        }
        Ok(root)
    }

    /// Returns whether the tours were listed just now.
    fn try_listing(&mut self, root: &NodeLp) -> bool {
        let relaxation = &mut *self.relaxation;
        let gap = relaxation.board.cutoff() - root.certificate.bound;
        if relaxation.is_enumerated()
            || relaxation.board.gap_in_tasks(root.certificate.bound) > LISTING_GAP
            || (gap >= self.listing_gap && relaxation.budget.spent() < self.listing_again_at)
            || relaxation.budget.is_over()
        {
            return false;
        }
        (self.listing_gap, self.listing_again_at) = (0.7 * gap, 3 * relaxation.budget.spent());
        let phase = relaxation.board.incumbent().phase;
        relaxation.board.enter(Phase::Enumerating);
        // Units differ widely in how many tours they have, so each may take several times its share.
        let problem = relaxation.problem;
        let units = crate::model::UnitIx::all(problem.unit_count())
            .filter(|&unit| problem.copies(unit) > 0)
            .count()
            .div_ceil(8);
        let work = self.limits.listing_work.min(relaxation.budget.spent() / 5 + MILLISECOND);
        let listed = relaxation.enumerate(&root.certificate, self.limits.listed_tours / units, work);
        relaxation.board.enter(phase);
        listed
    }

    /// Branches until the end, or until a better plan lets the tours be listed, which pays for a fresh start.
    fn branch(&mut self, root: &NodeLp) -> Result<(), SolverError> {
        let (board, budget) = (self.relaxation.board, self.relaxation.budget);
        board.enter(Phase::Branching);
        let listed = self.relaxation.is_enumerated().then(|| self.relaxation.pool.clone());
        let (tree, mut worker, mut cutoff) =
            (Arc::new(Tree::new(root.certificate.clone(), listed)), TreeWorker::default(), board.cutoff());
        self.callbacks.share_tree(&tree);
        while !tree.is_finished() && !budget.is_over() && !self.try_listing(root) {
            if board.cutoff() < cutoff {
                cutoff = board.cutoff();
                self.relaxation.eliminate(&root.certificate);
            }
            if !tree.step(self.relaxation, &mut worker)? {
                std::thread::sleep(std::time::Duration::from_micros(200));
            }
            self.callbacks.pause()?;
        }
        Ok(())
    }
}

/// Runs the exact search from `start` with no heuristics beside it and no cuts at the root.
#[cfg(test)]
pub fn exact_search_alone(problem: &dyn super::Problem, start: super::Solution, may_list: bool) -> super::Incumbent {
    let budget = super::Budget::new(None, Some(20_000 * MILLISECOND), super::Cancel::default());
    let board = super::Board::new(problem, start, 0.0, &budget, &|_| {});
    let mut relaxation = Relaxation::new(problem, problem.pricer(1, &budget).unwrap(), &board, &budget).unwrap();
    let limits = Limits {
        ascent_steps: 0,
        listed_tours: if may_list { 100_000 } else { 0 },
        listing_work: 100 * MILLISECOND,
        cut_rounds: 0,
    };
    BranchAndPrice::new(&mut relaxation, limits, &mut ()).run(vec![0.0; problem.task_count()]).unwrap();
    board.incumbent()
}
