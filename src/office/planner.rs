//! Keeps the plan on screen up to date with the optimizer.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::worker::{Job, JobId, Report, SolverFailure, Worker};
use crate::desk::{MoveSuggestion, Outlook};

use crate::kinds::case::Case;
use crate::kinds::scenario::Proposal;

use crate::kinds::solving::{Method, Options};
use crate::model::Cost;
use crate::protocol::{Session, Settings, Trace};
use crate::sim::{Lookahead, Strategy};

/// A plan needs at least this long before it is accepted unseen.
const RIPE_AFTER: Duration = Duration::from_millis(80);

/// How the plan is to be made.
#[derive(Clone)]
pub struct Brief {
    options: Options,
    strategy: Strategy,
    /// In a drill without suggestions, no plan is made at all.
    is_bare: bool,
}

impl Brief {
    /// The default method stands in for one that cannot take the case.
    pub fn new(settings: &Settings, case: &Case, strategy: Strategy, session: Option<&Session>) -> Self {
        let mut options = settings.options();
        options.method = case.unsuited(options.method).map_or(options.method, |_| Method::Default);
        let strategy = case.roadside().map_or(Strategy::PLAIN, |_| strategy);
        // The other strategies show their plan only when they are done.
        if !strategy.is_anytime() {
            options.time_limit = Some(RIPE_AFTER);
        }
        Self { options, strategy, is_bare: session.is_some_and(Session::hides_the_optimizer) }
    }

    /// The other methods take no end prices, which are the slow part of a look-ahead.
    pub fn takes_end_prices(&self) -> bool {
        !self.is_bare && self.options.method == Method::Default
    }

    /// The case with the objective that it is to be planned by.
    pub fn objective_of(&self, case: &Arc<Case>, lookahead: Option<Lookahead>) -> Arc<Case> {
        match lookahead {
            Some(lookahead) if !self.is_bare => lookahead.price(case, self.options.method),
            _ => case.clone(),
        }
    }
}

pub struct Planner {
    pub worker: Worker,
    job: Option<JobId>,
    /// Whether the optimizer waits for the look-ahead's prices of the case on screen.
    pub awaits_prices: bool,
    pub outlook: Arc<Outlook>,
    /// Suggested with the plan. [`crate::desk::State::open_moves`] says which of them still hold.
    pub moves: Vec<MoveSuggestion>,
    /// Whether the moves are those of an earlier plan.
    are_moves_stale: bool,
    /// What was on screen before the last command. While there is one, the plan changes only for a real saving.
    anchor: Option<Arc<Outlook>>,
    pub trace: Arc<Trace>,
    trace_offset: f64,
    pub dual_prices: Option<Arc<[Cost]>>,
    strategy: Strategy,
    pub planned_at: Instant,
}

impl Planner {
    pub fn new(worker: Worker, case: Arc<Case>, plan: Option<&Proposal>, brief: Brief) -> Self {
        let outlook = Arc::new(first_outlook(&case, plan.unwrap_or(&Proposal::default()), &brief));
        let (anchor, trace) = (plan.map(|_| outlook.clone()), Trace::new(brief.options.method, case));
        let mut planner = Self {
            worker,
            job: None,
            awaits_prices: false,
            outlook,
            moves: Vec::new(),
            are_moves_stale: true,
            anchor,
            trace,
            trace_offset: 0.0,
            dual_prices: None,
            strategy: brief.strategy,
            planned_at: Instant::now(),
        };
        planner.start(brief, plan.cloned());
        planner
    }

    fn start(&mut self, Brief { options, strategy, is_bare }: Brief, start_plan: Option<Proposal>) {
        self.trace_offset = self.trace.last().map_or(0.0, |last| last.seconds);
        self.strategy = strategy;
        self.planned_at = Instant::now();
        self.are_moves_stale = true;
        self.worker.stop();
        self.job = (!is_bare)
            .then(|| self.worker.submit(Job { case: self.outlook.case.clone(), options, strategy, start_plan }));
    }

    /// Shows a plan that obeys the new case at once, and sets the optimizer to work on it.
    pub fn replan(&mut self, case: Arc<Case>, brief: Brief) {
        self.carry_over(case, &brief);
        self.start_from_the_screen(brief);
    }

    /// The same for a case that has only the prices of the one before. The optimizer waits for [`Self::reprice`].
    pub fn replan_without_prices(&mut self, case: &Arc<Case>, brief: &Brief) {
        self.carry_over(case.priced_like(&self.outlook.case), brief);
        self.worker.stop();
        self.job = None;
        self.awaits_prices = true;
        self.planned_at = Instant::now();
    }

    /// The plan on screen stays, under the prices of that case.
    pub fn reprice(&mut self, priced: &Arc<Case>, brief: Brief) {
        let plain = self.outlook.case.plain();
        let is_current = Arc::ptr_eq(priced.plain(), plain);
        let case = if is_current { priced.clone() } else { plain.priced_like(priced) };
        let solution = case.restore(&(&self.outlook.plan).into());
        self.outlook = Arc::new(Outlook::new(case.clone(), Arc::new(solution)));
        self.trace = Trace::new(brief.options.method, case);
        self.awaits_prices = !is_current;
        self.start_from_the_screen(brief);
    }

    fn carry_over(&mut self, case: Arc<Case>, brief: &Brief) {
        self.awaits_prices = false;
        let carried = Arc::new(first_outlook(&case, &(&self.outlook.plan).into(), brief));
        self.anchor = Some(std::mem::replace(&mut self.outlook, carried)).filter(|before| !before.is_bare);
        self.dual_prices = self.dual_prices.take().filter(|_| Arc::ptr_eq(&case.ground, &self.trace.case.ground));
        self.trace = Trace::new(brief.options.method, case);
    }

    fn start_from_the_screen(&mut self, brief: Brief) {
        let start_plan = self.anchor.as_ref().map(|_| (&self.outlook.plan).into());
        self.start(brief, start_plan);
    }

    /// The next plan owes nothing to this one.
    pub fn forget(&mut self) {
        self.outlook = Arc::new(Outlook::bare(self.outlook.case.clone()));
    }

    /// The plan on screen stays until the new run beats it.
    pub fn solve_afresh(&mut self, brief: Brief) {
        self.anchor = None;
        self.trace = Trace::new(brief.options.method, self.outlook.case.clone());
        self.start(brief, None);
    }

    pub fn keep_improving(&mut self, mut brief: Brief) {
        let best = self.trace.samples.last().map_or(&self.outlook.solution, |sample| &sample.solution);
        let plan = (&self.outlook.case.plan(best)).into();
        brief.options.time_limit = brief.options.time_limit.filter(|_| !brief.strategy.is_anytime());
        self.start(brief, Some(plan));
    }

    pub fn is_ripe(&self) -> bool {
        let has_had_time = self.job.is_some() && self.strategy.is_anytime() && self.planned_at.elapsed() >= RIPE_AFTER;
        has_had_time || !self.is_solving()
    }

    pub fn is_solving(&self) -> bool {
        self.job.is_some() || self.awaits_prices
    }

    /// Returns how the job ended, if this is its last report.
    pub fn take(&mut self, report: Report) -> Option<Result<(), SolverFailure>> {
        if Some(report.job) != self.job {
            return None;
        }
        if let Some((progress, incumbent)) = report.sample {
            self.trace.record(progress, incumbent.solution, self.trace_offset);
            // The bound is shown beside the plan on screen, which may be better than any of this run.
            self.trace.check_bound(self.outlook.objective());
            self.dual_prices = incumbent.prices.or(self.dual_prices.take());
        }
        report.end.inspect(|_| self.job = None)
    }

    /// Brings the plan on screen up to the optimizer's best, as far as calm allows.
    pub fn catch_up(&mut self, calm_threshold: Cost) {
        let Some(best) = self.trace.samples.last() else { return };
        if !self.strategy.is_anytime() {
            if !self.is_solving() && !Arc::ptr_eq(&best.solution, &self.outlook.solution) {
                self.outlook = Arc::new(Outlook::new(self.outlook.case.clone(), best.solution.clone()));
            }
            return;
        }
        let (anchor, threshold) = self.anchor.as_ref().map_or((&self.outlook, 0.0), |anchor| (anchor, calm_threshold));
        if let Some(improved) = self.outlook.calmly_improved(&best.solution, anchor, threshold) {
            self.outlook = Arc::new(improved);
        }
    }

    /// Moves are worked out once for each plan, when it is ripe. Until then the last ones stay.
    pub fn takes_new_moves(&mut self) -> bool {
        self.is_ripe() && std::mem::take(&mut self.are_moves_stale)
    }

    pub fn drop_moves_of_busy_units(&mut self) {
        let Outlook { case, solution, .. } = &*self.outlook;
        let has_no_job = |id: &str| case.ground.unit(id).is_some_and(|unit| solution.tours()[unit].tasks.is_empty());
        self.moves.retain(|suggestion| has_no_job(&suggestion.unit));
    }

    pub fn changed_units(&self) -> Vec<bool> {
        let units = self.outlook.case.ground.units();
        units.map(|unit| self.anchor.as_ref().is_some_and(|anchor| self.outlook.differs_from(anchor, unit))).collect()
    }

    pub fn lower_bound(&self) -> Option<Cost> {
        self.trace.last()?.lower_bound
    }
}

/// What can be shown at once. Only the optimizer may place new events itself.
fn first_outlook(case: &Arc<Case>, earlier: &Proposal, brief: &Brief) -> Outlook {
    if brief.is_bare {
        return Outlook::bare(case.clone());
    }
    let solution = match case.roadside() {
        Some(roadside) if !brief.strategy.is_anytime() => roadside.salvage(earlier),
        _ => case.repair(earlier),
    };
    Outlook::new(case.clone(), Arc::new(solution))
}
