//! How a played day went.

use serde::{Deserialize, Serialize};

use super::Strategy;
use super::contractors::with_contractors_done;
use super::promises::Promises;
use crate::desk::{Activity, Change, Entry, Figures, Job, Move, State};
use crate::kinds::solving::Method;
use crate::model::{Cost, Instant, JobStatus};

/// The state of a played day at one time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub hours: f64,
    pub cost: Cost,
    /// Of the calls that have been reached.
    #[serde(default)]
    pub mean_wait_min: f64,
    pub lateness_l1: f64,
    pub lateness_l2: f64,
    pub load_ratio: f64,
    /// The widest proved gap of the plans since the point before, each in its own model.
    pub gap: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    pub event: String,
    pub by: String,
    pub dispatched: Instant,
    pub start: Instant,
    /// For a tow, this is after unloading.
    pub end: Instant,
    /// What the caller would have been told. `None` if no help could be expected then.
    #[serde(default)]
    pub promised: Option<Instant>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Break {
    pub unit: String,
    pub start: Instant,
    pub end: Instant,
}

impl Break {
    pub fn ended_by(entry: &Entry) -> Vec<Self> {
        let mut breaks = Vec::new();
        for change in &entry.changes {
            if let Change::Crew { unit, before, after } = change
                && let Activity::OnBreak { since, .. } = before.activity
                && !matches!(after.activity, Activity::OnBreak { .. })
            {
                breaks.push(Self { unit: unit.clone(), start: since, end: entry.clock });
            }
        }
        breaks
    }
}

/// A job that a contractor has set out for counts as served, at the estimated times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    #[serde(flatten)]
    pub strategy: Strategy,
    /// What the plans were made with. `None` if they followed a rule, or a person.
    #[serde(default)]
    pub method: Option<Method>,
    /// Unserved events are priced as left for later at the end of the last shift.
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(flatten)]
    pub promises: Promises,
    pub replans: usize,
    pub unserved: Vec<String>,
    pub cancelled: Vec<String>,
    /// In the order in which a unit arrived, or a contractor set out.
    pub visits: Vec<Visit>,
    /// Of idle units to waiting places, in the order in which they set out. Their driving is in the cost.
    #[serde(default)]
    pub moves: Vec<Move>,
    /// In the order in which they ended. A state does not keep them, so they come from the entries.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breaks: Vec<Break>,
    pub series: Vec<Point>,
}

impl Point {
    pub(super) fn of(state: &State, gap: Option<f64>) -> Self {
        let Figures { cost, mean_wait_min, lateness_l1, lateness_l2, load_ratio, .. } =
            with_contractors_done(state).figures();
        let hours = state.now().since(state.began) as f64 / 3600.0;
        Self { hours, cost, mean_wait_min, lateness_l1, lateness_l2, load_ratio, gap }
    }
}

impl Visit {
    fn of(job: &Job) -> Option<Self> {
        let service = job.service()?;
        Some(Self {
            event: job.id().to_owned(),
            by: job.to()?.to_owned(),
            dispatched: service.dispatched,
            start: service.start,
            end: service.end,
            promised: job.quote.map(|quote| quote.promise),
        })
    }
}

impl Report {
    /// Its name in a comparison.
    pub fn label(&self) -> String {
        self.strategy.label(self.method)
    }

    pub fn of(state: &State, strategy: Strategy, replans: usize, series: Vec<Point>) -> Self {
        let state = with_contractors_done(state);
        let jobs = unplanned_jobs(&state);
        let cancelled = jobs.iter().filter(|job| job.status() == JobStatus::Cancelled);
        let mut moves = state.moves.to_vec();
        moves.sort_by_key(|ended| ended.dispatched);
        Self {
            strategy,
            method: None,
            figures: final_figures(&state),
            promises: Promises::of(&state),
            replans,
            unserved: state.scenario.events.iter().map(|event| event.id.clone()).collect(),
            cancelled: cancelled.map(|job| job.id().to_owned()).collect(),
            visits: jobs.iter().filter_map(|job| Visit::of(job)).collect(),
            moves,
            breaks: Vec::new(),
            series,
        }
    }
}

fn final_figures(state: &State) -> Figures {
    let scenario = &state.scenario;
    let closing = closing_time(state);
    let mut figures = state.figures();
    for event in &scenario.events {
        let deferred_until = event.deadline.max(closing).plus(scenario.defer_after_min.seconds());
        figures.breakdown.lateness -= scenario.kind.lateness_cost(scenario, event, state.now());
        figures.breakdown.deferral += scenario.kind.lateness_cost(scenario, event, deferred_until);
    }
    figures.cost = figures.breakdown.total();
    figures
}

/// The jobs that need no more planning, in the order in which that came about.
pub(super) fn unplanned_jobs(state: &State) -> Vec<&Job> {
    let mut jobs: Vec<&Job> = state.jobs.iter().map(AsRef::as_ref).filter(|job| !job.is_planned()).collect();
    jobs.sort_by_key(|job| left_the_plan_at(job));
    jobs
}

fn left_the_plan_at(job: &Job) -> Option<Instant> {
    let Some(visit) = &job.progress.visit else { return job.ended_at() };
    if visit.origin.is_none() {
        return Some(visit.dispatched);
    }
    let arrival = job.history.iter().rfind(|milestone| milestone.status == JobStatus::OnScene && !milestone.is_undo);
    Some(arrival.map_or(visit.start, |milestone| milestone.at))
}

/// After this no unit may set out any more.
pub fn closing_time(state: &State) -> Instant {
    let limits = state.scenario.units.iter().map(|unit| unit.shift_end.plus(unit.max_overtime_min.seconds()));
    limits.fold(state.began, Instant::max)
}
