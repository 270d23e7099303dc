//! Where all parts of a solve post their results: the best plan, the best bound, and the progress made.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Budget, Problem, Solution};
use crate::model::{Cost, checked_bound, is_optimal};

/// What the optimizer is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Phase {
    FirstPlan,
    DualAscent,
    ColumnGeneration,
    Diving,
    Cutting,
    Enumerating,
    Branching,
    IntegerProgram,
}

impl std::fmt::Display for Phase {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::FirstPlan => "first plan",
            Self::DualAscent => "dual ascent",
            Self::ColumnGeneration => "column generation",
            Self::Diving => "diving",
            Self::Cutting => "cutting planes",
            Self::Enumerating => "listing tours",
            Self::Branching => "branching",
            Self::IntegerProgram => "integer program",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Incumbent {
    pub solution: Arc<Solution>,
    pub lower_bound: Option<Cost>,
    /// A plan has refuted a bound, so no bound of this solve is trusted any more.
    pub bound_dropped: bool,
    /// The restricted master's value, which is not a bound.
    pub lp_value: Option<Cost>,
    /// The tasks' dual prices at the best root bound.
    pub prices: Option<Arc<[Cost]>>,
    pub phase: Phase,
    pub columns: usize,
    pub rounds: usize,
    pub cuts: usize,
    pub nodes: usize,
}

impl Incumbent {
    pub fn of(solution: Solution) -> Self {
        Self {
            solution: Arc::new(solution),
            lower_bound: None,
            bound_dropped: false,
            lp_value: None,
            prices: None,
            phase: Phase::FirstPlan,
            columns: 0,
            rounds: 0,
            cuts: 0,
            nodes: 0,
        }
    }

    fn check_bound(&mut self) {
        let Some(bound) = self.lower_bound else { return };
        self.lower_bound = checked_bound(self.solution.cost(), bound);
        self.bound_dropped = self.lower_bound.is_none();
    }
}

pub struct Board<'a> {
    problem: &'a dyn Problem,
    incumbent: Mutex<Incumbent>,
    /// The least that any plan costs which the search has set aside.
    bound_set_aside: Mutex<Cost>,
    sunk_cost: Cost,
    target_gap: f64,
    budget: &'a Budget<'a>,
    observer: &'a (dyn Fn(&Incumbent) + Sync),
}

impl<'a> Board<'a> {
    /// The board ends `budget` as soon as the gap is at most `target_gap`.
    pub fn new(
        problem: &'a dyn Problem,
        first: Solution,
        target_gap: f64,
        budget: &'a Budget<'a>,
        observer: &'a (dyn Fn(&Incumbent) + Sync),
    ) -> Self {
        let incumbent = Incumbent::of(first);
        observer(&incumbent);
        let bound_set_aside = Mutex::new(Cost::INFINITY);
        let sunk_cost = problem.sunk_cost();
        Self { problem, incumbent: Mutex::new(incumbent), bound_set_aside, sunk_cost, target_gap, budget, observer }
    }

    fn lock(&self) -> MutexGuard<'_, Incumbent> {
        self.incumbent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn incumbent(&self) -> Incumbent {
        self.lock().clone()
    }

    pub fn best(&self) -> Arc<Solution> {
        self.lock().solution.clone()
    }

    /// For when a bound of a part of the problem has been refuted, which the same pricer proved.
    pub fn drop_bound(&self) {
        self.update(|incumbent| {
            incumbent.lower_bound = None;
            incumbent.bound_dropped = true;
        });
    }

    /// Once this is so, a proof is of no more use, but better plans still are.
    pub fn has_dropped_bound(&self) -> bool {
        self.lock().bound_dropped
    }

    /// Whatever is bounded at or above this cannot improve on the best plan by enough to matter.
    pub fn cutoff(&self) -> Cost {
        let cost = self.lock().solution.cost();
        cost - 0.005 - 5e-7 * cost
    }

    /// The gap to `bound`, in mean costs of a task. How hard a proof is depends on that, and not on its share.
    pub fn gap_in_tasks(&self, bound: Cost) -> f64 {
        let cost = self.best().cost();
        (cost - bound) * self.problem.task_count() as f64 / (cost - self.sunk_cost).max(1e-9)
    }

    pub fn update(&self, change: impl FnOnce(&mut Incumbent)) {
        let mut incumbent = self.lock();
        change(&mut incumbent);
        incumbent.check_bound();
        let cost = incumbent.solution.cost();
        let is_near = |bound: Cost| cost - bound <= self.target_gap * (cost - self.sunk_cost);
        if incumbent.lower_bound.is_some_and(|bound| is_optimal(cost, bound) || is_near(bound)) {
            self.budget.end();
        }
        (self.observer)(&incumbent);
    }

    pub fn enter(&self, phase: Phase) {
        self.update(|incumbent| incumbent.phase = phase);
    }

    /// Takes every piece of `candidate` that improves the best plan, and returns what that saved.
    pub fn offer(&self, candidate: &Solution) -> Cost {
        let mut saving = 0.0;
        self.update(|incumbent| {
            let best = &incumbent.solution;
            if let Some(better) = best.adopt(self.problem, candidate, |difference| difference.saving > 1e-7) {
                saving = best.cost() - better.cost();
                incumbent.solution = Arc::new(better);
            }
        });
        saving
    }

    /// The search leaves out some plans for good, of which none costs less than `bound`. The best plan may be among
    /// them, so what is proved of the rest counts only up to that.
    pub fn set_aside(&self, bound: Cost) {
        let mut least = self.bound_set_aside.lock().unwrap_or_else(PoisonError::into_inner);
        *least = least.min(bound);
    }

    /// Posts a bound that holds for every plan that has not been set aside.
    pub fn prove(&self, bound: Cost) {
        if bound.is_nan() {
            return;
        }
        let bound = bound.min(*self.bound_set_aside.lock().unwrap_or_else(PoisonError::into_inner));
        if bound == Cost::NEG_INFINITY {
            return;
        }
        self.update(|incumbent| {
            if !incumbent.bound_dropped {
                // No cost is negative.
                let known = incumbent.lower_bound.unwrap_or(0.0);
                incumbent.lower_bound = Some(bound.max(known));
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Column;
    use crate::engine::Restrictions;
    use crate::model::{TaskIx, UnitIx, with_wrong_bounds};

    /// One unit and one task, which costs 100 if it is left out.
    struct OneTask(Restrictions);

    impl Problem for OneTask {
        fn task_count(&self) -> usize {
            1
        }

        fn unit_count(&self) -> usize {
            1
        }

        fn restrictions(&self) -> &Restrictions {
            &self.0
        }

        fn fallback_cost(&self, _: TaskIx) -> Cost {
            100.0
        }
    }

    /// Shows `test` a board whose plan costs 100, and a plan that costs 60.
    fn with_board(test: impl FnOnce(&Board, &Solution)) {
        let problem = OneTask(Restrictions::none(1, 1));
        let plan = |tasks, cost| Solution::new(&problem, vec![Column::new(UnitIx::new(0), tasks, cost)]).unwrap();
        let budget = Budget::unlimited();
        let board = Board::new(&problem, plan(Vec::new(), 0.0), 0.0, &budget, &|_| {});
        test(&board, &plan(vec![TaskIx::new(0)], 60.0));
    }

    #[test]
    fn a_bound_within_rounding_of_the_cost_ends_the_solve() {
        with_board(|board, _| {
            board.prove(100.0 + 1e-9);
            assert_eq!(board.incumbent().lower_bound, Some(100.0));
            assert!(board.budget.is_over());
        });
    }

    #[test]
    fn a_bound_that_a_later_plan_refutes_is_dropped_for_good_and_logged_once() {
        with_board(|board, better| {
            board.prove(80.0);
            let log = with_wrong_bounds(|| {
                board.offer(better);
                board.prove(50.0);
                board.prove(70.0);
            });
            assert_eq!(log.len(), 1, "{log:?}");
            assert_eq!((board.best().cost(), board.incumbent().lower_bound), (60.0, None));
            assert!(board.has_dropped_bound());
            assert!(!board.budget.is_over());
        });
    }

    #[test]
    fn a_bound_counts_only_up_to_that_of_the_plans_set_aside() {
        with_board(|board, _| {
            board.set_aside(99.999);
            board.prove(Cost::INFINITY);
            assert_eq!(board.incumbent().lower_bound, Some(99.999));
        });
    }
}
