//! Looks for better plans, sharing its time between three heuristics by what each has been saving.

use super::annealing::{Annealing, geometric};
use super::groups::{Guide, resolve_group};
use super::parts::{Part, Subproblem};
use super::price_guided::PriceGuided;
use super::{Board, Budget, Cooling, Improvable, MILLISECOND, Solution, SolverError, Work};
use crate::model::Cost;

/// The tasks and units of the first group, and the milliseconds of work that it may take.
const FIRST_GROUP_ROWS: f64 = 80.0;
const FIRST_GROUP_WORK: f64 = 18.0;
/// No heuristic gets less of the time, and no run of one is longer.
const LEAST_SHARE: f64 = 0.12;
const LONGEST_RUN: Work = 8000 * MILLISECOND;
const FIRST_SEARCH_WORK_PER_TASK: Work = 30_000;
/// Local search starts at between this share of its full heat and all of it.
const MILDEST: f64 = 0.1;
/// A price-guided search takes a part of between so many tasks.
const PART_SIZES: [f64; 2] = [150.0, 500.0];
/// Its work, in its usual work: at first, and after many searches that saved nothing.
const FIRST_EFFORT: f64 = 1.5;
const MOST_EFFORT: f64 = 10.0;
const EFFORT_GROWTH: f64 = 1.3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Heuristic {
    /// Annealing from the best plan.
    LocalSearch,
    /// A new plan from the best prices.
    PriceGuided,
    /// An exact solve of a group of units.
    Group,
}

/// How one heuristic has been doing.
#[derive(Default)]
struct Record {
    recent_saving: Cost,
    recent_work: f64,
    total_work: Work,
    /// Its share of all work so far, less what it has had.
    credit: f64,
    next_work: Work,
}

impl Record {
    fn starting_with(next_work: Work) -> Self {
        Self { next_work, ..Self::default() }
    }

    fn note(&mut self, saved: Cost, work: Work) {
        // What happened in the last third of the time so far counts most.
        let fading = (-3.0 * work as f64 / (self.total_work + work + 1) as f64).exp();
        self.recent_saving = fading * self.recent_saving + saved;
        self.recent_work = fading * self.recent_work + work as f64;
        self.total_work += work;
        self.credit -= work as f64;
    }

    fn rate(&self) -> f64 {
        self.recent_saving / (self.recent_work + 1.0) + 1e-15
    }
}

pub struct PrimalHeuristics<'a> {
    problem: &'a dyn Improvable,
    board: &'a Board<'a>,
    budget: &'a Budget<'a>,
    rng: fastrand::Rng,
    /// In the order of [`Heuristic`].
    records: [Record; 3],
    group_rows: f64,
    /// The work of a price-guided search, in its usual work.
    effort: f64,
}

impl<'a> PrimalHeuristics<'a> {
    pub fn new(problem: &'a dyn Improvable, board: &'a Board<'a>, budget: &'a Budget<'a>, seed: u64) -> Self {
        let local_search = (FIRST_SEARCH_WORK_PER_TASK * problem.task_count() as Work).max(MILLISECOND / 4);
        let price_guided = PriceGuided { problem, board, threads: 1 }.usual_work().min(100 * MILLISECOND);
        let group = (FIRST_GROUP_WORK * MILLISECOND as f64) as Work;
        let records = [local_search, price_guided, group].map(Record::starting_with);
        Self {
            problem,
            board,
            budget,
            rng: fastrand::Rng::with_seed(seed),
            records,
            group_rows: FIRST_GROUP_ROWS,
            effort: FIRST_EFFORT,
        }
    }

    pub fn work_done(&self) -> Work {
        self.records.iter().map(|record| record.total_work).sum()
    }

    /// Runs one heuristic, and returns whether the plan improved.
    pub fn step(&mut self, guide: Option<&Guide>) -> Result<bool, SolverError> {
        let price_guided = PriceGuided { problem: self.problem, board: self.board, threads: 1 };
        let prices = self.board.incumbent().prices.filter(|_| price_guided.is_promising());
        // A group is solved by bounds too.
        let guide = guide.filter(|_| !self.board.has_dropped_bound());
        let mut available = Vec::from_iter(guide.map(|_| Heuristic::Group));
        available.extend(prices.as_ref().map(|_| Heuristic::PriceGuided));
        available.push(Heuristic::LocalSearch);
        let shares = self.shares(&available);
        let chosen = self.most_due(&shares);

        let meter = self.budget.slice(Work::MAX);
        let saved = match (chosen, guide, &prices) {
            (Heuristic::Group, Some(guide), _) => self.resolve_group(guide, &meter)?,
            (Heuristic::PriceGuided, _, Some(prices)) => self.follow_prices(prices, &meter),
            _ => self.search_locally(&meter),
        };
        meter.spend(1000);
        self.records[chosen as usize].note(saved, meter.spent());
        for (heuristic, share) in shares {
            self.records[heuristic as usize].credit += share * meter.spent() as f64;
        }
        Ok(saved > 0.0)
    }

    fn shares(&self, available: &[Heuristic]) -> Vec<(Heuristic, f64)> {
        let rate = |heuristic: Heuristic| self.records[heuristic as usize].rate();
        let total: f64 = available.iter().map(|&heuristic| rate(heuristic)).sum();
        let earned = 1.0 - LEAST_SHARE * available.len() as f64;
        available.iter().map(|&heuristic| (heuristic, LEAST_SHARE + earned * rate(heuristic) / total)).collect()
    }

    /// The one whose share is the first to pay for half of its next run.
    fn most_due(&self, shares: &[(Heuristic, f64)]) -> Heuristic {
        let wait = |&(heuristic, share): &(Heuristic, f64)| {
            let record = &self.records[heuristic as usize];
            (0.5 * record.next_work as f64 - record.credit) / share
        };
        shares.iter().min_by(|a, b| wait(a).total_cmp(&wait(b))).map_or(Heuristic::LocalSearch, |entry| entry.0)
    }

    fn search_locally(&mut self, budget: &Budget) -> Cost {
        let record = &mut self.records[Heuristic::LocalSearch as usize];
        let start = self.board.best();
        let cooling = Cooling::new(self.problem, &start, record.next_work).milder(MILDEST.powf(self.rng.f64()));
        // Each run is longer than the last, so that it can cool more slowly.
        record.next_work = (record.next_work * 3 / 2).min(LONGEST_RUN);
        Annealing { problem: self.problem, board: self.board, threads: 1 }.run(&start, cooling, &mut self.rng, budget)
    }

    /// On a large problem it takes one part, whose new plan need not wait for all others to be better too.
    fn follow_prices(&mut self, prices: &[Cost], budget: &Budget) -> Cost {
        let (problem, best) = (self.problem, self.board.best());
        let size = geometric(PART_SIZES, self.rng.f64());
        let count = (problem.task_count() as f64 / size).round() as usize;
        let mut parts = Part::whole(problem).split(count, problem, &best, &mut self.rng);
        let part = parts.swap_remove(self.rng.usize(..parts.len()));
        let subproblem = Subproblem::new(problem, part, &best, budget);
        let Some(start) = subproblem.local_plan(&best) else { return 0.0 };
        let prices: Vec<Cost> = subproblem.part.tasks.iter().map(|&task| prices[task]).collect();

        let board = Board::new(&*subproblem.problem, start, 0.0, budget, &|_| {});
        let search = PriceGuided { problem: &*subproblem.problem, board: &board, threads: 1 };
        let work = ((self.effort * search.usual_work() as f64) as Work).min(LONGEST_RUN);
        search.run(&prices, work, search.annealing_share(), &mut self.rng, budget);
        let mut tours = best.tours().to_vec();
        subproblem.write_back(&board.best(), &mut tours);
        let saved = Solution::new(problem, tours).map_or(0.0, |plan| self.board.offer(&plan));
        if saved == 0.0 {
            self.effort = (self.effort * EFFORT_GROWTH.powf(1.0 / count.max(1) as f64)).min(MOST_EFFORT);
        }
        self.records[Heuristic::PriceGuided as usize].next_work = work;
        saved
    }

    /// Groups grow while they are solved in time and yield nothing, and shrink when they are not solved.
    fn resolve_group(&mut self, guide: &Guide, budget: &Budget) -> Result<Cost, SolverError> {
        let record = &mut self.records[Heuristic::Group as usize];
        let (best, rows) = (self.board.best(), self.group_rows as usize);
        let resolved = resolve_group(self.problem, &best, guide, rows, &mut self.rng, &budget.slice(record.next_work))?;
        if resolved.as_ref().is_some_and(|resolved| resolved.bound_dropped) {
            self.board.drop_bound();
        }
        let saved = resolved.as_ref().map_or(0.0, |resolved| self.board.offer(&resolved.solution));
        if saved > 0.0 {
            return Ok(saved);
        }
        let growth = if resolved.is_some_and(|resolved| resolved.is_exact) { 1.04 } else { 0.95 };
        let all_rows = (self.problem.task_count() + self.problem.unit_count()) as f64;
        self.group_rows = (self.group_rows * growth).min(0.8 * all_rows).max(20.0);
        record.next_work = (record.next_work + record.next_work / 50).min(2000 * MILLISECOND);
        Ok(0.0)
    }
}
