//! The first second of a solve from scratch: a price-guided search, whose prices and tours the exact search starts from.

use std::time::{Duration, Instant};

use super::price_guided::PriceGuided;
use super::{Board, Budget, Improvable, PricesAndColumns};
use crate::model::Cost;

/// A dispatcher should have a good plan within a second, however slow the machine.
const ENDS_AFTER: Duration = Duration::from_millis(850);
/// Unless loading has used up that second, or the problem is huge.
const LEAST_TIME_PER_TASK: Duration = Duration::from_micros(250);
/// Below this many tasks for each thread, the threads would mostly wait for each other.
const TASKS_PER_THREAD: usize = 240;
/// Several threads on a large problem make use of their second.
const MORE_WORK_IF_SHARED: f64 = 1.6;

pub struct Opening<'a> {
    pub problem: &'a dyn Improvable,
    pub board: &'a Board<'a>,
    /// Of the solve, or of the program if it was started for it.
    pub started: Instant,
    pub first_prices: &'a [Cost],
}

impl Opening<'_> {
    pub fn is_worth_while(&self, budget: &Budget) -> bool {
        let search = PriceGuided { problem: self.problem, board: self.board, threads: 1 };
        search.is_promising() && budget.work_left() >= search.usual_work()
    }

    /// How many of the threads can work on one opening together.
    pub fn useful_threads(&self, threads: usize) -> usize {
        (self.problem.task_count() / TASKS_PER_THREAD).clamp(1, threads)
    }

    /// If another thread is sure to anneal, this one may stop once it has the prices.
    pub fn run(&self, threads: usize, anneals: bool, seed: u64, budget: &Budget) -> PricesAndColumns {
        let pool = (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten();
        let search =
            PriceGuided { problem: self.problem, board: self.board, threads: if pool.is_some() { threads } else { 1 } };
        let least_time = LEAST_TIME_PER_TASK * self.problem.task_count() as u32;
        let end = (self.started + ENDS_AFTER).max(Instant::now() + least_time);
        let budget = budget.until(Some(end).filter(|_| budget.follows_clock()));
        let mut work = search.usual_work() as f64 * if pool.is_some() { MORE_WORK_IF_SHARED } else { 1.0 };
        let mut annealing_share = search.annealing_share();
        if !anneals {
            work *= 1.0 - annealing_share;
            annealing_share = 0.0;
        }
        let run = || {
            search.run(self.first_prices, work as u64, annealing_share, &mut fastrand::Rng::with_seed(seed), &budget)
        };
        let carried = pool.as_ref().map_or_else(run, |pool| pool.install(run)).carried;
        self.board.update(|incumbent| {
            incumbent.prices.get_or_insert_with(|| carried.prices.iter().flatten().copied().collect());
        });
        carried
    }
}
