//! The integer program over the columns so far, which gives ZIBDIP its plans while column generation goes on.

use std::time::{Duration, Instant};

use super::control::has_stalled;
use crate::engine::{Board, Budget, Column, LpSolution, Master, Phase, Problem, SolverError, Work, best_combination};
use crate::kinds::roadside::Instance;
use crate::kinds::solving::Options;
use crate::model::Cost;

/// The share of the time so far that one integer program may take (section 4.5).
const TIME_SHARE: f64 = 0.1;
/// The next one is due when the time so far has grown by this factor.
const PAUSE: f64 = 1.2;
const PAUSE_WHEN_STALLED: f64 = 2.0;
const COLUMNS_PER_ROW: usize = 4;

enum Clock {
    Since(Instant),
    /// So that a run with a work limit repeats exactly.
    Work,
}

pub struct PeriodicIp<'a> {
    instance: &'a Instance,
    board: &'a Board<'a>,
    budget: &'a Budget<'a>,
    clock: Clock,
    /// When the last one ended, and the LP's value then.
    last_time: f64,
    last_value: Cost,
}

impl<'a> PeriodicIp<'a> {
    pub fn new(instance: &'a Instance, options: &Options, board: &'a Board<'a>, budget: &'a Budget<'a>) -> Self {
        let clock = if options.work_limit.is_some() { Clock::Work } else { Clock::Since(Instant::now()) };
        Self { instance, board, budget, clock, last_time: 0.0, last_value: Cost::INFINITY }
    }

    /// In nanoseconds, or steps of work.
    fn elapsed(&self) -> f64 {
        match self.clock {
            Clock::Since(start) => start.elapsed().as_nanos() as f64,
            Clock::Work => self.budget.spent() as f64,
        }
    }

    pub fn solve_if_due(&mut self, master: &Master, lp: &LpSolution) -> Result<(), SolverError> {
        let pause = if has_stalled(self.last_value, lp.value) { PAUSE_WHEN_STALLED } else { PAUSE };
        if self.elapsed() <= pause * self.last_time || lp.value >= self.board.cutoff() {
            return Ok(());
        }
        let allowance = TIME_SHARE * self.elapsed();
        let slice = match self.clock {
            Clock::Since(_) => self.budget.until(Instant::now() + Duration::from_nanos(allowance as u64)),
            Clock::Work => self.budget.slice(allowance as Work),
        };
        self.solve(master, lp, &slice)?;
        self.board.enter(Phase::ColumnGeneration);
        self.last_time = self.elapsed();
        self.last_value = lp.value;
        Ok(())
    }

    /// Takes only the columns of least reduced cost. On all of them, HiGHS uses up a short limit before its first plan.
    pub fn solve(&self, master: &Master, lp: &LpSolution, budget: &Budget) -> Result<(), SolverError> {
        self.board.enter(Phase::IntegerProgram);
        if let Some(solution) = lp.as_solution(self.instance) {
            self.board.offer(&solution);
        }
        let mut ranked: Vec<(Cost, &Column)> =
            master.columns().map(|column| (lp.reduced_cost(column), column)).collect();
        ranked.sort_by(|(first, _), (second, _)| first.total_cmp(second));
        let rows = self.instance.task_count() + self.instance.unit_count();
        let shortlist = ranked.into_iter().take(COLUMNS_PER_ROW * rows).map(|(_, column)| column);
        best_combination(self.instance, shortlist, 0, self.board, budget)
    }
}
