//! Side questions for a second optimizer: a what-if, a comparison of methods, what each override costs, and a bound on
//! the own cost of a plan that looks ahead.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::planner::Planner;
use super::worker::{Job, JobId, Report, SolverFailure, Worker};
use crate::desk::Outlook;
use crate::kinds::case::Case;
use crate::kinds::solving::{Method, Options};
use crate::model::{Cost, Override, is_optimal};
use crate::protocol::{Price, SeatId, Trace, WhatIf};

const WHAT_IF_TIME: Duration = Duration::from_secs(3);
const PRICING_TIME: Duration = Duration::from_millis(1500);

enum Question {
    WhatIf(SeatId),
    Method,
    Price(Override),
    OwnBound,
}

pub struct Analyst {
    pub worker: Worker,
    job: Option<(JobId, Question)>,
    pub what_ifs: BTreeMap<SeatId, WhatIf>,
    pub comparison: Vec<Arc<Trace>>,
    waiting: VecDeque<(Arc<Case>, Options)>,
    pub wants_prices: bool,
    /// For each override, the best cost found without it and whether that is proved.
    costs_without: Vec<(Override, Cost, bool)>,
    pub wants_own_bound: bool,
    /// The last plain case that a bound was sought for, and the best one yet.
    own_bound: Option<(Arc<Case>, Option<Cost>)>,
}

impl Analyst {
    pub fn new(worker: Worker) -> Self {
        Self {
            worker,
            job: None,
            what_ifs: BTreeMap::new(),
            comparison: Vec::new(),
            waiting: VecDeque::new(),
            wants_prices: false,
            costs_without: Vec::new(),
            wants_own_bound: false,
            own_bound: None,
        }
    }

    /// Ends all work in hand. A real change always comes first.
    pub fn stop(&mut self) {
        self.interrupt();
        for what_if in self.what_ifs.values_mut() {
            what_if.is_settled = true;
        }
    }

    fn interrupt(&mut self) {
        self.worker.stop();
        self.waiting.clear();
        if let Some((_, Question::OwnBound)) = self.job.take() {
            self.own_bound = None;
        }
    }

    pub fn forget_case(&mut self) {
        self.stop();
        self.what_ifs.clear();
        self.costs_without.clear();
    }

    pub fn ask(&mut self, seat: SeatId, what_if: WhatIf) {
        self.interrupt();
        self.what_ifs.insert(seat, what_if);
    }

    pub fn drop_what_if(&mut self, seat: SeatId) {
        if self.what_ifs.remove(&seat).is_some() {
            self.interrupt();
        }
    }

    pub fn compare(&mut self, methods: &[Method], case: &Arc<Case>, options: &Options) {
        self.stop();
        self.comparison.clear();
        self.waiting = methods.iter().map(|&method| (case.clone(), Options { method, ..options.clone() })).collect();
    }

    pub fn is_comparing(&self) -> bool {
        !self.waiting.is_empty() || matches!(self.job, Some((_, Question::Method)))
    }

    /// Starts on the most pressing question, if none is being worked on.
    pub fn proceed(&mut self, planner: &Planner) {
        let plain = planner.outlook.case.lookahead.as_ref().map(|lookahead| &lookahead.plain);
        let unbounded = plain.filter(|plain| self.wants_own_bound && !self.has_sought_bound_of(plain));
        let is_outdated = unbounded.is_some() && matches!(self.job, Some((_, Question::OwnBound)));
        if self.job.is_some() && !is_outdated {
            return;
        }
        let brief = |case: Arc<Case>, from: &Outlook, time| Job {
            case,
            options: Options { time_limit: Some(time), ..Options::default() },
            strategy: crate::sim::Strategy::PLAIN,
            start_plan: Some((&from.plan).into()),
        };
        let shown = &planner.outlook;
        let unpriced =
            || shown.case.overrides.iter().filter(|rule| self.costs_without.iter().all(|(known, ..)| known != *rule));
        let without = |rule: &Override| {
            let rest = shown.case.overrides.iter().filter(|other| *other != rule).cloned().collect();
            Some((rule.clone(), Arc::new(Case::new(shown.case.ground.clone(), rest).ok()?).priced_like(&shown.case)))
        };
        let (job, question) = if let Some((&seat, what_if)) = self.what_ifs.iter().find(|(_, it)| !it.is_settled) {
            (brief(what_if.outlook.case.clone(), &what_if.outlook, WHAT_IF_TIME), Question::WhatIf(seat))
        } else if let Some((case, options)) = self.waiting.pop_front() {
            self.comparison.push(Trace::new(options.method, case.clone()));
            (Job { case, options, strategy: crate::sim::Strategy::PLAIN, start_plan: None }, Question::Method)
        } else if let Some(plain) = unbounded {
            self.own_bound = Some((plain.clone(), None));
            (brief(plain.clone(), shown, PRICING_TIME), Question::OwnBound)
        } else if self.wants_prices
            && (!planner.is_solving()
                || planner.trace.last().is_some_and(|last| last.seconds > PRICING_TIME.as_secs_f64()))
            && let Some((rule, case)) = unpriced().rev().find_map(without)
        {
            (brief(case, shown, PRICING_TIME), Question::Price(rule))
        } else {
            return;
        };
        self.job = Some((self.worker.submit(job), question));
    }

    fn has_sought_bound_of(&self, plain: &Arc<Case>) -> bool {
        self.own_bound.as_ref().is_some_and(|(case, _)| Arc::ptr_eq(case, plain))
    }

    pub fn bound_of(&self, plain: &Arc<Case>) -> Option<Cost> {
        self.own_bound.as_ref().filter(|_| self.has_sought_bound_of(plain))?.1
    }

    /// Returns why the job failed, if it did.
    pub fn take(&mut self, report: Report) -> Option<SolverFailure> {
        let (_, question) = self.job.as_ref().filter(|(job, _)| *job == report.job)?;
        match (question, &report.sample) {
            (Question::WhatIf(seat), sample) => {
                let what_if = self.what_ifs.get_mut(seat)?;
                if let Some((_, incumbent)) =
                    sample.as_ref().filter(|(progress, _)| progress.cost < what_if.outlook.objective() - 1e-7)
                {
                    what_if.outlook = Arc::new(Outlook::new(what_if.outlook.case.clone(), incumbent.solution.clone()));
                }
                what_if.is_settled = report.end.is_some();
            }
            (Question::Method, Some((progress, incumbent))) => {
                self.comparison.last_mut()?.record(*progress, incumbent.solution.clone(), 0.0)
            }
            (Question::Price(rule), sample) if report.end.is_some() => {
                let (cost, bound) =
                    sample.as_ref().map_or((Cost::NAN, None), |(progress, _)| (progress.cost, progress.lower_bound));
                self.costs_without.push((rule.clone(), cost, bound.is_some_and(|bound| is_optimal(cost, bound))));
            }
            (Question::OwnBound, Some((progress, _))) => self.own_bound.as_mut()?.1 = progress.lower_bound,
            _ => {}
        }
        report.end.inspect(|_| self.job = None)?.err()
    }

    pub fn prices(&self, planner: &Planner) -> Vec<(Override, Price)> {
        let best = planner.trace.last().map_or(Cost::INFINITY, |last| last.cost).min(planner.outlook.objective());
        let is_proved = planner.lower_bound().is_some_and(|bound| is_optimal(best, bound));
        let known = self.costs_without.iter().filter(|(_, cost, _)| cost.is_finite());
        known
            .map(|(rule, cost, is_exact)| {
                (rule.clone(), Price { cost: (best - cost).max(0.0), is_exact: is_proved && *is_exact })
            })
            .collect()
    }
}
