//! The paper's column generation, section 3.2.1, as a strategy of the engine's loop: a pool with disjoint selection,
//! heuristics before exact pricing, and the cut on the fleet's size.

use super::Case;
use super::pricing::Heuristics;
use super::tour::Effort;
use crate::engine::*;
use crate::model::Cost;

/// The paper's limits: on one vehicle's columns from one exact search, and on the reduced cost that stays in the pool.
const COLUMNS_PER_VEHICLE: usize = 200;
const POOL_THRESHOLD: Cost = 10.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pricing {
    Heuristic,
    Exact,
    HeuristicThenExact,
}

/// What the caller does before each round of pricing.
pub type Interlude<'a, 'b> = dyn FnMut(&mut Relaxation<'a>, &LpSolution) -> Result<(), SolverError> + 'b;

pub struct Generation<'a> {
    pub case: &'a Case,
    pub relaxation: Relaxation<'a>,
    /// Above this many columns the pool is cleaned.
    pub pool_size: usize,
    effort: Effort,
}

impl<'a> Generation<'a> {
    pub fn new(
        case: &'a Case,
        board: &'a Board<'a>,
        budget: &'a Budget<'a>,
        known: &[Column],
        seed: u64,
    ) -> Result<Self, SolverError> {
        let instance = &case.instance;
        let pricer = Box::new(super::pricing::Labelling::new(instance));
        let mut relaxation = Relaxation::new(instance, pricer, board, budget)?;
        for column in known {
            relaxation.pool.add(&instance.pooled(column));
        }
        relaxation.master.add_columns(case.skeleton.tours().iter().map(|tour| instance.pooled(tour)))?;
        relaxation.take_in_best_plan()?;
        Ok(Self { case, relaxation, pool_size: 0, effort: Effort::new(seed) })
    }

    /// The root LP. If it uses a fraction of a vehicle, and no better plan can use fewer, the root gets the cut that
    /// rounds the fleet up. `None` if the budget ran out.
    pub fn solve_root(
        &mut self,
        pricing: Pricing,
        interlude: &mut Interlude<'a, '_>,
    ) -> Result<Option<NodeLp>, SolverError> {
        let board = self.relaxation.board;
        board.enter(Phase::ColumnGeneration);
        loop {
            let root = self.relaxation.root.clone();
            let Some(relaxed) = self.solve(&root, pricing, Purpose::Root, interlude)? else { return Ok(None) };
            board.update(|incumbent| incumbent.prices = Some(relaxed.lp.duals.prices().into()));
            let candidates = branching_candidates(self.relaxation.problem, &root, &relaxed.lp);
            let [(candidate @ BranchingCandidate::UsesMoreThan(_), _)] = candidates[..] else {
                return Ok(Some(relaxed));
            };
            let [fewer, more] = candidate.branches();
            let Some(with_fewer) = self.solve(&root.with(&fewer), pricing, Purpose::Node, interlude)? else {
                return Ok(None);
            };
            if with_fewer.estimate() < board.cutoff() {
                return Ok(Some(relaxed));
            }
            board.set_aside(with_fewer.certificate.bound);
            self.relaxation.root = root.with(&more);
            board.update(|incumbent| incumbent.cuts += 1);
        }
    }

    /// `None` if the budget ran out.
    pub fn solve(
        &mut self,
        restrictions: &Restrictions,
        pricing: Pricing,
        purpose: Purpose,
        interlude: &mut Interlude<'a, '_>,
    ) -> Result<Option<NodeLp>, SolverError> {
        let instance = &self.case.instance;
        let strategy = Strategy {
            purpose,
            stabilisation: Stabilisation::Off,
            selection: Selection::Disjoint { per_search: COLUMNS_PER_VEHICLE },
            prices_exactly: pricing != Pricing::Heuristic,
            tolerance: 0.0,
            max_rounds: usize::MAX,
        };
        let mut heuristic = ApproximatePricing {
            case: self.case,
            pool_size: self.pool_size,
            effort: (pricing != Pricing::Exact).then_some(&mut self.effort),
            interlude,
        };
        let start = Certificate::unproved(instance, vec![0.0; instance.task_count()]);
        ColumnGeneration::new(&mut self.relaxation, restrictions, start, strategy).with_heuristic(&mut heuristic).run()
    }
}

/// All that happens once the pool has no improving column, short of exact pricing.
struct ApproximatePricing<'a, 'b> {
    case: &'a Case,
    pool_size: usize,
    /// `None` if the method does without the paper's heuristics.
    effort: Option<&'b mut Effort>,
    interlude: &'b mut Interlude<'a, 'b>,
}

impl<'a> PricingHeuristic<'a> for ApproximatePricing<'a, '_> {
    fn extend_pool(
        &mut self,
        relaxation: &mut Relaxation<'a>,
        lp: &LpSolution,
        rules: &Restrictions,
    ) -> Result<(), SolverError> {
        if relaxation.pool.len() > self.pool_size {
            let prices =
                Certificate { duals: lp.duals.clone(), floors: lp.unit_duals.clone(), bound: Cost::NEG_INFINITY };
            relaxation.pool = relaxation.pool.shortlist(&prices, usize::MAX, POOL_THRESHOLD);
        }
        (self.interlude)(relaxation, lp)?;
        let Some(effort) = &mut self.effort else { return Ok(()) };
        let mut heuristics = Heuristics { instance: &self.case.instance, rules, lp, effort, budget: relaxation.budget };
        for column in heuristics.columns(&self.case.skeleton) {
            relaxation.pool.add(&column);
        }
        relaxation.board.update(|incumbent| {
            incumbent.rounds += 1;
            incumbent.columns = relaxation.pool.len();
        });
        Ok(())
    }
}
