//! When to stop: the clock, a cancel, or an amount of work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Effort counted by the algorithms themselves, so that it repeats exactly. One step is roughly a nanosecond.
pub type Work = u64;

pub const MILLISECOND: Work = 1_000_000;

/// A run should have ended this long after its deadline.
const LONGEST_OVERRUN: Duration = Duration::from_millis(500);
/// What a step with a grace gets, however late it starts.
const SHORTEST_GRACE: Duration = Duration::from_millis(25);

/// Stops a running solve from any thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<OnceLock<Instant>>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.get_or_init(Instant::now);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.get().is_some()
    }
}

/// How long a step that cannot be left out may go on after the deadline, or after a cancel.
#[derive(Clone, Copy)]
struct Grace {
    length: Duration,
    step_began: Instant,
}

impl Grace {
    fn end(self, stop: Instant) -> Instant {
        // Where loading alone has overrun the limit, to hurry even more would only spoil the plan.
        if self.step_began.saturating_duration_since(stop) > LONGEST_OVERRUN {
            return self.step_began + self.length;
        }
        let end = stop.checked_add(self.length).unwrap_or(stop);
        end.max(self.step_began + SHORTEST_GRACE)
    }
}

/// A tree of allowances: work spent in a slice also counts against what it was cut from.
pub struct Budget<'a> {
    parent: Option<&'a Budget<'a>>,
    deadline: Option<Instant>,
    /// A slice leaves this to its parent.
    cancel: Option<Cancel>,
    grace: Option<Grace>,
    ended: AtomicBool,
    limit: Work,
    spent: AtomicU64,
}

impl<'a> Budget<'a> {
    pub fn new(deadline: Option<Instant>, limit: Option<Work>, cancel: Cancel) -> Self {
        Self { deadline, cancel: Some(cancel), limit: limit.unwrap_or(Work::MAX), ..Self::unlimited() }
    }

    pub fn unlimited() -> Self {
        Self {
            parent: None,
            deadline: None,
            cancel: None,
            grace: None,
            ended: false.into(),
            limit: Work::MAX,
            spent: 0.into(),
        }
    }

    /// A budget whose deadline has passed.
    #[cfg(test)]
    pub fn expired() -> Self {
        Self { deadline: Some(Instant::now()), ..Self::unlimited() }
    }

    /// For a step that starts now, and may go on for `length` after the deadline or a cancel.
    pub fn with_grace(deadline: Option<Instant>, cancel: Cancel, length: Duration) -> Self {
        let grace = Grace { length, step_began: Instant::now() };
        Self { grace: Some(grace), ..Self::new(deadline, None, cancel) }
    }

    pub fn slice(&'a self, limit: Work) -> Self {
        Self { parent: Some(self), limit, ..Self::unlimited() }
    }

    /// A slice that also ends at `deadline`, if there is one.
    pub fn until(&'a self, deadline: impl Into<Option<Instant>>) -> Self {
        Self { deadline: deadline.into(), ..self.slice(Work::MAX) }
    }

    /// A slice that ends after this share of [`Self::time_left`].
    pub fn share_of_time(&'a self, share: f64) -> Self {
        self.until(self.time_left().map(|left| Instant::now() + left.mul_f64(share)))
    }

    /// Whether a search may plan by the clock. With a work limit it must not, or the run would not repeat.
    pub fn follows_clock(&self) -> bool {
        self.parent.map_or(self.limit == Work::MAX, Budget::follows_clock)
    }

    pub fn work_left(&self) -> Work {
        let own = self.limit.saturating_sub(self.spent());
        self.parent.map_or(own, |parent| own.min(parent.work_left()))
    }

    /// `None` if there is no deadline to plan by.
    pub fn time_left(&self) -> Option<Duration> {
        let deadlines = std::iter::successors(Some(self), |budget| budget.parent).filter_map(|budget| budget.deadline);
        let deadline = deadlines.min().filter(|_| self.follows_clock())?;
        Some(deadline.saturating_duration_since(Instant::now()))
    }

    pub fn spend(&self, work: Work) {
        self.spent.fetch_add(work, Relaxed);
        if let Some(parent) = self.parent {
            parent.spend(work);
        }
    }

    pub fn spent(&self) -> Work {
        self.spent.load(Relaxed)
    }

    /// Ends this budget and its slices early.
    pub fn end(&self) {
        self.ended.store(true, Relaxed);
    }

    pub fn is_over(&self) -> bool {
        self.is_used_up() || self.is_out_of_time()
    }

    /// Whether the whole solve is over, and not only this slice.
    pub fn has_ended(&self) -> bool {
        self.parent.map_or_else(|| self.is_over(), Budget::has_ended)
    }

    fn is_used_up(&self) -> bool {
        self.ended.load(Relaxed) || self.spent() >= self.limit || self.parent.is_some_and(Budget::is_used_up)
    }

    /// Whether the clock or a cancel has ended it. A work limit lets the step at hand finish; these two do not.
    pub fn is_out_of_time(&self) -> bool {
        let has_passed = |stop: Instant| Instant::now() >= self.grace.map_or(stop, |grace| grace.end(stop));
        let cancelled_at = self.cancel.as_ref().and_then(|cancel| cancel.0.get().copied());
        cancelled_at.is_some_and(has_passed)
            || self.deadline.is_some_and(has_passed)
            || self.parent.is_some_and(Budget::is_out_of_time)
    }
}

/// Lets other threads go before this one, and before those that it starts. Only Linux can do that for one thread.
pub fn give_way() {
    #[cfg(target_os = "linux")]
    rustix::process::nice(6).ok();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grace_counts_from_the_stop_and_leaves_a_late_step_some_time() {
        let stop = Instant::now();
        let at = |milliseconds| stop + Duration::from_millis(milliseconds);
        let end = |step_began| Grace { length: Duration::from_millis(200), step_began }.end(stop);
        assert_eq!([end(at(0)), end(at(100)), end(at(300)), end(at(900))], [at(200), at(200), at(325), at(1100)]);
    }

    #[test]
    fn slices_follow_a_cancel_unless_there_is_a_grace() {
        let cancel = Cancel::default();
        let strict = Budget::new(None, None, cancel.clone());
        let lenient = Budget::with_grace(None, cancel.clone(), Duration::from_secs(3600));
        assert!(strict.slice(0).is_over() && !strict.slice(0).is_out_of_time());
        cancel.cancel();
        assert!(strict.slice(1).is_out_of_time());
        assert!(!lenient.slice(1).is_over());
    }
}
