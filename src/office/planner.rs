//! Keeps the plan on screen up to date with the optimizer.

use std::sync::Arc;

use crate::desk::Outlook;
use crate::engine::{Solution, Standing};
use crate::model::Cost;
use crate::progress::Progress;
use crate::roadside::{Case, Method, Options, Proposal};
use crate::worker::{Job, JobId, Report, Worker};

#[derive(Clone)]
pub struct Sample {
    pub progress: Progress,
    pub solution: Arc<Solution>,
}

/// The course of one method on one case.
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
    pub fn record(self: &mut Arc<Self>, mut progress: Progress, standing: &Standing, offset: f64) {
        let samples = &mut Arc::make_mut(self).samples;
        progress.seconds += offset;
        if let Some(proved) = samples.last().and_then(|last| last.progress.lower_bound) {
            progress.lower_bound = Some(progress.lower_bound.unwrap_or(proved).max(proved).min(progress.cost));
        }
        samples.push(Sample { progress, solution: standing.solution.clone() });
    }

    pub fn last(&self) -> Option<&Progress> {
        self.samples.last().map(|sample| &sample.progress)
    }
}

pub struct Planner {
    pub worker: Worker,
    job: Option<JobId>,
    pub outlook: Arc<Outlook>,
    /// What was on screen before the last command. While there is one, the plan changes only for a real saving.
    anchor: Option<Arc<Outlook>>,
    pub trace: Arc<Trace>,
    trace_offset: f64,
    pub dual_prices: Option<Arc<[Cost]>>,
}

impl Planner {
    pub fn new(worker: Worker, case: Arc<Case>, plan: Option<&Proposal>, options: Options) -> Self {
        let outlook = Arc::new(Outlook::new(case.clone(), Arc::new(case.repair(plan.unwrap_or(&Proposal::default())))));
        let (anchor, trace) = (plan.map(|_| outlook.clone()), Trace::new(options.method, case));
        let mut planner = Self { worker, job: None, outlook, anchor, trace, trace_offset: 0.0, dual_prices: None };
        planner.start(options, plan.cloned());
        planner
    }

    fn start(&mut self, options: Options, start_plan: Option<Proposal>) {
        self.trace_offset = self.trace.last().map_or(0.0, |last| last.seconds);
        self.job = Some(self.worker.submit(Job { case: self.outlook.case.clone(), options, start_plan }));
    }

    /// Shows a plan that obeys the new case at once, and sets the optimizer to work on it.
    pub fn replan(&mut self, case: Arc<Case>, options: Options) {
        let carried = Arc::new(self.outlook.carried_over(case.clone()));
        self.anchor = Some(std::mem::replace(&mut self.outlook, carried));
        self.dual_prices = self.dual_prices.take().filter(|_| Arc::ptr_eq(&case.ground, &self.trace.case.ground));
        self.trace = Trace::new(options.method, case);
        self.start(options, Some((&self.outlook.plan).into()));
    }

    /// The plan on screen stays until the new run beats it.
    pub fn solve_afresh(&mut self, options: Options) {
        (self.anchor, self.trace) = (None, Trace::new(options.method, self.outlook.case.clone()));
        self.start(options, None);
    }

    pub fn keep_improving(&mut self, options: Options) {
        let best = self.trace.samples.last().map_or(&self.outlook.solution, |sample| &sample.solution);
        let plan = (&self.outlook.case.plan(best)).into();
        self.start(Options { time_limit: None, ..options }, Some(plan));
    }

    pub fn is_solving(&self) -> bool {
        self.job.is_some()
    }

    /// Returns how the job ended, if this is its last report.
    pub fn take(&mut self, report: Report) -> Option<Result<(), String>> {
        if Some(report.job) != self.job {
            return None;
        }
        if let Some((progress, standing)) = report.sample {
            self.trace.record(progress, &standing, self.trace_offset);
            self.dual_prices = standing.prices.or(self.dual_prices.take());
        }
        report.end.inspect(|_| self.job = None)
    }

    /// Brings the plan on screen up to the optimizer's best, as far as calm allows.
    pub fn catch_up(&mut self, calm_threshold: Cost) {
        let Some(best) = self.trace.samples.last() else { return };
        let (anchor, threshold) = self.anchor.as_ref().map_or((&self.outlook, 0.0), |anchor| (anchor, calm_threshold));
        if let Some(improved) = self.outlook.calmly_improved(&best.solution, anchor, threshold) {
            self.outlook = Arc::new(improved);
        }
    }

    pub fn changed_units(&self) -> Vec<bool> {
        let units = self.outlook.case.ground.network.units();
        units.map(|unit| self.anchor.as_ref().is_some_and(|anchor| self.outlook.differs_from(anchor, unit))).collect()
    }

    pub fn lower_bound(&self) -> Option<Cost> {
        self.trace.last()?.lower_bound
    }
}
