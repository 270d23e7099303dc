//! The default method. Every thread runs local search. One also proves bounds: first from relaxations, then from the
//! root LP with the search's tours in its pool, and last by the engine's cuts, listing and tree.

use super::bound::{Lagrangian, Relaxations};
use super::generation::{Generation, Pricing};
use super::search::{Search, SharedTours};
use super::{Case, Instance};
use crate::engine::*;
use crate::kinds::solving::Options;

const POOL_SIZE: usize = 60_000;
/// The search has this much work for each request before the first bound, but no more than the second.
const OPENING_WORK: Work = MILLISECOND;
const LONGEST_OPENING: Work = 500 * MILLISECOND;
/// An integer program now and then combines this many of the search's newest tours.
const COMBINED_TOURS: usize = 1500;
/// The most work on anything else for each step of an LP that is unlikely to be solved.
const MOST_PER_LP_STEP: f64 = 15.0;
/// With this many requests, or stops on a tour, the LP gets half of its thread. With more it gets far less.
const USUAL_REQUESTS: f64 = 80.0;
const USUAL_STOPS: f64 = 10.0;
/// A large case gets the Lagrangian bound as if its LP had had this much work already.
const LAGRANGIAN_HEAD_START: Work = 100 * MILLISECOND;
/// Until the LP has had this much, it may well be solved before the Lagrangian bound could be of use.
const LP_HEAD_START: Work = 20 * MILLISECOND;

/// Improves the board's plan and bound until the budget is over. `known` are tours from an earlier solve.
pub fn search_and_prove(
    case: &Case,
    options: &Options,
    known: &[Column],
    board: &Board,
    budget: &Budget,
) -> Result<Option<PricesAndColumns>, SolverError> {
    let (instance, shared_tours) = (&case.instance, &SharedTours::default());
    let search =
        |seed| Search::new(instance, &case.skeleton, board, shared_tours, options.seed.wrapping_add(seed), budget);
    std::thread::scope(|scope| {
        for helper in 1..options.threads as u64 {
            scope.spawn(move || {
                let _end = EndOnExit(budget);
                let mut search = search(helper);
                while !budget.is_over() {
                    search.step(budget);
                }
            });
        }
        let _end = EndOnExit(budget);
        let proof_budget = &budget.slice(Work::MAX);
        let mut search = search(0);
        let opening = budget.slice((OPENING_WORK * instance.task_count() as Work).min(LONGEST_OPENING));
        while !opening.is_over() {
            search.step(&opening);
        }
        let (is_alone, owed) = (options.threads <= 1, search.work_done);
        let mut interleaved = Interleaved { search, board, budget, proof_budget, is_alone, proof_work: 0, owed };
        if budget.is_out_of_time() {
            return Ok(None);
        }
        let relaxations = Relaxations::new(instance);
        relaxations.prove_quickly(budget, |bound| board.prove(bound));

        let mut generation = Generation::new(case, board, proof_budget, known, options.seed)?;
        generation.pool_size = POOL_SIZE;
        let mut root_work = RootWork {
            instance,
            interleaved: &mut interleaved,
            shared_tours,
            lagrangian: relaxations.lagrangian(&board.best()),
            lagrangian_budget: budget.slice(Work::MAX),
            recent_tours: Vec::new(),
            combine_at: 400 * MILLISECOND,
        };
        let root =
            generation.solve_root(Pricing::HeuristicThenExact, &mut |relaxation, _| root_work.run(relaxation))?;
        if let Some(root) = root.filter(|root| !root.certificate.proves_nothing() && !budget.is_over()) {
            BranchAndPrice::new(&mut generation.relaxation, Limits::WHOLE, &mut interleaved)
                .resume(&root.certificate)?;
        }
        let unproved = || PricesAndColumns {
            prices: Vec::new(),
            columns: generation.relaxation.master.columns().cloned().collect(),
        };
        Ok(Some(generation.relaxation.prices_and_columns().unwrap_or_else(unproved)))
    })
}

/// Gives the search its share of the proof's thread.
struct Interleaved<'a> {
    search: Search<'a>,
    board: &'a Board<'a>,
    budget: &'a Budget<'a>,
    proof_budget: &'a Budget<'a>,
    /// Whether no other thread searches.
    is_alone: bool,
    /// The proof's work at the last pause, and how much searching is due by now.
    proof_work: Work,
    owed: Work,
}

impl Interleaved<'_> {
    /// Searches for `ratio` times the work that the proof has done since the last call.
    fn search(&mut self, ratio: f64) {
        let spent = self.proof_budget.spent();
        self.owed += (ratio * (spent - self.proof_work) as f64) as Work;
        self.proof_work = spent;
        while (self.search.work_done < self.owed || self.board.has_dropped_bound()) && !self.budget.is_over() {
            self.search.step(self.budget);
        }
    }
}

impl Callbacks for Interleaved<'_> {
    fn pause(&mut self) -> Result<(), SolverError> {
        let incumbent = self.board.incumbent();
        let gap = incumbent.lower_bound.map_or(1.0, |bound| crate::model::gap(incumbent.solution.cost(), bound));
        if gap > 0.01 {
            self.search(2.0);
        } else {
            self.search(if self.is_alone { 0.3 } else { 0.0 });
        }
        Ok(())
    }
}

/// What the proof's thread does between the rounds of the root LP.
struct RootWork<'a, 'b> {
    instance: &'a Instance,
    interleaved: &'b mut Interleaved<'a>,
    shared_tours: &'a SharedTours,
    lagrangian: Option<Lagrangian<'b>>,
    lagrangian_budget: Budget<'a>,
    recent_tours: Vec<Column>,
    /// The search's work at which its tours are next combined.
    combine_at: Work,
}

impl RootWork<'_, '_> {
    fn run(&mut self, relaxation: &mut Relaxation) -> Result<(), SolverError> {
        let best = self.interleaved.board.best();
        let requests = self.instance.task_count() as f64;
        let stops_per_tour = 2.0 * requests / best.tours().iter().filter(|tour| tour.is_used()).count().max(1) as f64;
        let by_size = (requests / USUAL_REQUESTS).powi(2);
        let by_length = (stops_per_tour / USUAL_STOPS).powi(2);
        let ratio =
            if relaxation.has_given_up() { MOST_PER_LP_STEP } else { by_size.max(by_length).min(MOST_PER_LP_STEP) };
        self.raise_lagrangian_bound(by_size);
        self.interleaved.search(ratio);
        self.pool_search_tours(relaxation);
        self.combine_search_tours()
    }

    /// Gives the relaxation `ratio` times the LP's work, and a large case its first stages at once.
    fn raise_lagrangian_bound(&mut self, ratio: f64) {
        let Interleaved { board, proof_budget, .. } = *self.interleaved;
        let head_start = if ratio > 1.0 { LAGRANGIAN_HEAD_START } else { 0 };
        let due = (ratio * (proof_budget.spent() + head_start) as f64) as Work;
        while let Some(lagrangian) = self.lagrangian.as_mut().filter(|lagrangian| !lagrangian.is_finished())
            && self.lagrangian_budget.spent() + LP_HEAD_START < due
        {
            let before = self.lagrangian_budget.spent();
            if let Some(bound) = lagrangian.next_stage(&board.best(), &self.lagrangian_budget) {
                board.prove(bound);
            }
            if self.interleaved.is_alone {
                self.interleaved.owed += self.lagrangian_budget.spent() - before;
                self.interleaved.search(0.0);
            }
        }
    }

    fn pool_search_tours(&mut self, relaxation: &mut Relaxation) {
        let found = self.shared_tours.take();
        for tour in &found {
            relaxation.pool.add(tour);
        }
        for tour in self.interleaved.board.best().tours() {
            relaxation.pool.add(&self.instance.pooled(tour));
        }
        self.recent_tours.extend(found);
        self.recent_tours.drain(..self.recent_tours.len().saturating_sub(COMBINED_TOURS));
    }

    fn combine_search_tours(&mut self) -> Result<(), SolverError> {
        let Interleaved { board, budget, ref search, .. } = *self.interleaved;
        if search.work_done <= self.combine_at {
            return Ok(());
        }
        self.combine_at = 2 * search.work_done;
        let vehicles = &self.instance.network().vehicles;
        let is_rented = |tour: &&Column| tour.is_used() && vehicles[tour.unit].fixed_cost > 0.0;
        let rented = board.best().tours().iter().filter(is_rented).count();
        best_combination(self.instance, self.recent_tours.iter(), rented, board, &budget.slice(10 * MILLISECOND))
    }
}
