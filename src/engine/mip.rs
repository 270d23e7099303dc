//! Integer programs in HiGHS, for the methods that use one.

use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;

use super::highs::{Batch, Highs, Outcome};
use super::{Board, Budget, Cancel, Column, MILLISECOND, Problem, Solution, SolverError};
use crate::model::{Cost, TaskIx};

/// A minimisation whose first `integers` columns are integer.
#[derive(Default)]
pub struct Mip {
    pub columns: Batch,
    pub rows: Batch,
    pub integers: usize,
    pub skips_presolve: bool,
    pub start: Option<Vec<f64>>,
}

pub struct MipEnd {
    pub bound: Option<Cost>,
    pub is_solved: bool,
}

enum Report {
    Poll,
    Solution(Vec<f64>),
    End(Result<MipEnd, SolverError>),
}

impl Mip {
    /// Parts of the MIP solver poll for an interrupt only rarely. So it runs on a thread of its own, which is left to
    /// wind down when the budget is over.
    pub fn solve(self, budget: &Budget, mut on_solution: impl FnMut(&[f64])) -> Result<MipEnd, SolverError> {
        let (reports, inbox) = crossbeam_channel::bounded(0);
        let abandoned = Cancel::default();
        let flag = abandoned.clone();
        std::thread::spawn(move || {
            let should_stop = || flag.is_cancelled() || reports.send(Report::Poll).is_err();
            let end = self.run(&should_stop, &|values| drop(reports.send(Report::Solution(values.to_vec()))));
            drop(reports.send(Report::End(end)));
        });
        while !budget.is_over() {
            match inbox.recv_timeout(Duration::from_millis(5)) {
                Ok(Report::Poll) => budget.spend(MILLISECOND),
                Ok(Report::Solution(values)) => on_solution(&values),
                Ok(Report::End(end)) => return end,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(SolverError::Call("finish the integer program")),
            }
        }
        abandoned.cancel();
        Ok(MipEnd { bound: None, is_solved: false })
    }

    fn run(self, should_stop: &dyn Fn() -> bool, on_solution: &dyn Fn(&[f64])) -> Result<MipEnd, SolverError> {
        let mut highs = Highs::new()?;
        highs.set_option(c"mip_rel_gap", c"0")?;
        highs.set_option(c"mip_abs_gap", c"0.001")?;

        highs.set_option(c"presolve", if self.skips_presolve { c"off" } else { c"choose" })?;
        highs.add_columns(&self.columns)?;
        highs.add_rows(&self.rows)?;
        highs.make_integer(0..self.integers)?;
        if let Some(start) = &self.start {
            highs.suggest(start)?;
        }
        let is_solved = highs.run(should_stop, on_solution)? == Outcome::Optimal;
        if is_solved {
            on_solution(&highs.solution()[0]);
        }
        Ok(MipEnd { bound: highs.mip_bound().filter(|_| is_solved), is_solved })
    }
}

/// Offers the board the best plans made of `columns` and its own tours. That proves nothing about other plans.
pub fn best_combination<'a>(
    problem: &dyn Problem,
    columns: impl Iterator<Item = &'a Column>,
    board: &Board,
    budget: &Budget,
) -> Result<(), SolverError> {
    let (best, tasks) = (board.best(), problem.task_count());
    let mut tours = best.tours().to_vec();
    tours.extend(columns.filter(|column| **column != best.tours()[column.unit]).cloned());
    // On tours, presolve probes for seconds and removes little.
    let mut mip = Mip { integers: tours.len(), skips_presolve: true, ..Mip::default() };
    let mut start: Vec<f64> = (0..tours.len()).map(|position| f64::from(position < problem.unit_count())).collect();
    let mut rows = vec![Vec::new(); tasks + problem.unit_count()];
    for (position, tour) in tours.iter().enumerate() {
        mip.columns.push_column(tour.cost, [0.0, 1.0], []);
        let covered = tour.tasks.iter().map(|task| task.get()).chain([tasks + tour.unit.get()]);
        covered.for_each(|row| rows[row].push((position, 1.0)));
    }
    for task in TaskIx::all(tasks) {
        let cost = problem.outside_cost(task, problem.restrictions());
        if cost.is_finite() {
            rows[task].push((mip.columns.len(), 1.0));
            mip.columns.push_column(cost, [0.0, 1.0], []);
            start.push(f64::from(best.server(task) == super::Server::Outside));
        }
    }
    rows.into_iter().for_each(|entries| mip.rows.push_row([1.0, 1.0], entries));
    mip.start = Some(start);
    let offer = |values: &[f64]| {
        let mut chosen: Vec<Column> =
            tours.iter().zip(values).filter(|(_, value)| **value > 0.5).map(|(tour, _)| tour.clone()).collect();
        chosen.sort_by_key(|tour| tour.unit);
        if let Some(solution) = Solution::new(problem, chosen) {
            board.offer(&solution);
        }
    };
    mip.solve(budget, offer).map(drop)
}
