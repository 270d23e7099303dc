//! The course of one method on one case.

use std::sync::Arc;

use crate::engine::Solution;
use crate::kinds::case::Case;
use crate::kinds::solving::{Method, Progress};
use crate::model::{Cost, checked_bound};

#[derive(Clone)]
pub struct Sample {
    pub progress: Progress,
    pub solution: Arc<Solution>,
}

#[derive(Clone)]
pub struct Trace {
    pub method: Method,
    pub case: Arc<Case>,
    pub samples: Vec<Sample>,
}

impl Trace {
    pub fn new(method: Method, case: Arc<Case>) -> Arc<Self> {
        Arc::new(Self { method, case, samples: Vec::new() })
    }

    /// Adds a sample of a run that began `offset` seconds into the trace. What earlier runs proved still holds.
    pub fn record(self: &mut Arc<Self>, mut progress: Progress, solution: Arc<Solution>, offset: f64) {
        progress.seconds += offset;
        if let Some(last) = self.last() {
            progress.lower_bound = progress.lower_bound.into_iter().chain(last.lower_bound).reduce(Cost::max);
            progress.bound_dropped |= last.bound_dropped;
        }
        if progress.bound_dropped {
            progress.lower_bound = None;
        }
        Arc::make_mut(self).samples.push(Sample { progress, solution });
        self.check_bound(progress.cost);
    }

    /// Holds the latest bound against a plan of this case. If that refutes it, the trace has no bound from here on.
    pub fn check_bound(self: &mut Arc<Self>, cost: Cost) {
        let Some(Sample { progress, .. }) = Arc::make_mut(self).samples.last_mut() else { return };
        let Some(bound) = progress.lower_bound else { return };
        progress.lower_bound = checked_bound(cost, bound);
        progress.bound_dropped = progress.lower_bound.is_none();
    }

    pub fn last(&self) -> Option<&Progress> {
        self.samples.last().map(|sample| &sample.progress)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Incumbent;
    use crate::model::with_wrong_bounds;

    /// The bounds that a trace shows after samples with these costs and bounds.
    fn shown_bounds(samples: &[(Cost, Option<Cost>)]) -> Vec<Option<Cost>> {
        let case = Arc::new(crate::formats::demo(Default::default()));
        let incumbent = Incumbent::of(case.skeleton().clone());
        let mut trace = Trace::new(Method::Default, case);
        for &(cost, lower_bound) in samples {
            let progress = Progress { cost, lower_bound, ..Progress::of(&incumbent, 0.0) };
            trace.record(progress, incumbent.solution.clone(), 0.0);
        }
        trace.samples.iter().map(|sample| sample.progress.lower_bound).collect()
    }

    #[test]
    fn what_an_earlier_run_proved_still_holds() {
        let shown = shown_bounds(&[(100.0, Some(80.0)), (95.0, None), (90.0, Some(70.0)), (90.0, Some(85.0))]);
        assert_eq!(shown, [80.0, 80.0, 80.0, 85.0].map(Some));
    }

    #[test]
    fn an_earlier_bound_that_a_later_run_refutes_is_dropped_for_good() {
        let log = with_wrong_bounds(|| {
            let shown = shown_bounds(&[(100.0, Some(80.0)), (75.0, None), (75.0, Some(70.0))]);
            assert_eq!(shown, [Some(80.0), None, None]);
        });
        assert_eq!(log.len(), 1);
    }
}
