//! How far a search of fixed length has come, such as one that cools as it goes.

use std::time::{Duration, Instant};

use super::{Budget, Work};

/// It goes by the work done, or by the clock if the budget's time would otherwise run out first.
pub struct Schedule<'a> {
    budget: Budget<'a>,
    work: Work,
    began: Instant,
    time: Option<Duration>,
}

impl<'a> Schedule<'a> {
    pub fn new(budget: &'a Budget<'a>, work: Work) -> Self {
        let work = work.min(budget.work_left());
        Self { budget: budget.slice(work), work, began: Instant::now(), time: budget.time_left() }
    }

    /// The search must spend from this.
    pub fn budget(&self) -> &Budget<'a> {
        &self.budget
    }

    /// From 0 to 1, which it is at whenever the budget is over.
    pub fn progress(&self) -> f64 {
        if self.budget.is_over() {
            return 1.0;
        }
        let by_work = self.budget.spent() as f64 / self.work as f64;
        let by_clock = self.time.map_or(0.0, |time| self.began.elapsed().div_duration_f64(time));
        by_work.max(by_clock).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Cancel;

    #[test]
    fn the_clock_counts_only_without_a_work_limit() {
        let soon = Instant::now() + Duration::from_secs(3600);
        let [timed, repeatable] = [None, Some(1000)].map(|limit| Budget::new(Some(soon), limit, Cancel::default()));
        let [by_clock, by_work] = [&timed, &repeatable].map(|budget| Schedule::new(budget, 100));
        std::thread::sleep(Duration::from_millis(1));
        assert!(by_clock.progress() > 0.0);
        assert_eq!(by_work.progress(), 0.0);
        by_work.budget().spend(25);
        assert_eq!(by_work.progress(), 0.25);
        repeatable.end();
        assert_eq!(by_work.progress(), 1.0);
    }
}
