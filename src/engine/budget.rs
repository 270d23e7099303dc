//! When to stop: the clock, a cancel, or an amount of work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// Effort counted by the algorithms themselves, so that it repeats exactly. One step is roughly a nanosecond.
pub type Work = u64;

pub const MILLISECOND: Work = 1_000_000;

/// Stops a running solve from any thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// A tree of allowances: work spent in a slice also counts against what it was cut from.
pub struct Budget<'a> {
    parent: Option<&'a Budget<'a>>,
    deadline: Option<Instant>,
    cancel: Cancel,
    ended: AtomicBool,
    limit: Work,
    spent: AtomicU64,
}

impl<'a> Budget<'a> {
    pub fn new(deadline: Option<Instant>, limit: Option<Work>, cancel: Cancel) -> Self {
        let limit = limit.unwrap_or(Work::MAX);
        Self { parent: None, deadline, cancel, ended: false.into(), limit, spent: 0.into() }
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(None, None, Cancel::default())
    }

    pub fn slice(&'a self, limit: Work) -> Self {
        Self { parent: Some(self), ..Self::new(None, Some(limit), self.cancel.clone()) }
    }

    /// A slice that also ends at `deadline`.
    pub fn until(&'a self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self.slice(Work::MAX) }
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
        self.ended.load(Relaxed)
            || self.spent() >= self.limit
            || self.cancel.is_cancelled()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.parent.is_some_and(Budget::is_over)
    }
}

/// Lets other threads go before this one, and before those that it starts. Only Linux can do that for one thread.
pub fn give_way() {
    #[cfg(target_os = "linux")]
    rustix::process::nice(6).ok();
}
