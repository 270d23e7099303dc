//! One way in which a day went, and how it differs from another.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::FleetChange;
use crate::model::{Instant, Seconds, in_minutes};
use crate::sim::report::Visit;
use crate::sim::run::POINT_EVERY;
use crate::sim::{Point, Report};

pub(super) const POINT_EVERY_HOURS: f64 = POINT_EVERY as f64 / 3600.0;
const MAX_CHART_POINTS: f64 = 500.0;

/// What a curve shows of a point.
pub type Measure = fn(&Point) -> f64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    AsPlayed,
    /// The day is not over yet.
    AsPlayedSoFar,
    /// With the fleet as it was.
    Replay,
    ReplayWith(FleetChange),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub role: Role,
    /// Its strategy means nothing for the day as it was played.
    pub report: Report,
}

impl Role {
    pub fn of(change: &FleetChange) -> Self {
        if change.is_empty() { Self::Replay } else { Self::ReplayWith(change.clone()) }
    }

    pub fn label(&self, strategy: &str) -> String {
        match self {
            Self::AsPlayed => "as played".to_owned(),
            Self::AsPlayedSoFar => "as played so far".to_owned(),
            Self::Replay => strategy.to_owned(),
            Self::ReplayWith(change) => format!("{strategy} {change}"),
        }
    }
}

impl Run {
    pub const COLUMNS: [&str; 5] = ["Cost", "Mean wait", "On time", "Unserved", "Driving"];

    pub fn label(&self) -> String {
        self.role.label(&self.report.label())
    }

    /// Whether it covers only a part of the day, so that its figures cannot be set against a replay's.
    pub fn is_unfinished(&self) -> bool {
        self.role == Role::AsPlayedSoFar
    }

    pub fn cells(&self) -> [String; 5] {
        let figures = &self.report.figures;
        let of_served = |text: String| if figures.served == 0 { "–".to_owned() } else { text };
        [
            format!("{:.0}", figures.cost),
            of_served(format!("{:.1} min", figures.mean_wait_min)),
            of_served(format!("{:.0}%", 100.0 * figures.on_time_share)),
            self.report.unserved.len().to_string(),
            format!("{:.1} h", figures.driving_min / 60.0),
        ]
    }

    /// The run that differs from this one in a single cause: for a changed fleet the same policy with the fleet as
    /// it was, and otherwise the first run, which is the day as played if there is one.
    pub fn baseline<'a>(&self, runs: &'a [Arc<Self>]) -> Option<&'a Self> {
        let is_same_policy = |other: &Self| other.role == Role::Replay && other.report.label() == self.report.label();
        let mut runs = runs.iter().map(AsRef::as_ref);
        match self.role {
            Role::AsPlayed | Role::AsPlayedSoFar => None,
            Role::Replay => runs.next().filter(|first| !is_same_policy(first)),
            Role::ReplayWith(_) => runs.find(|other| is_same_policy(other)),
        }
    }

    /// Times from the start of the day to the run's end, close enough together for a chart.
    pub fn chart_hours(&self) -> impl Iterator<Item = f64> {
        let end = self.hours();
        let step = POINT_EVERY_HOURS.max(end / MAX_CHART_POINTS);
        (0..=(end / step).ceil() as usize).map(move |number| end.min(number as f64 * step))
    }

    /// The measure at any time of the day. A long gap between two points means that nothing happened but at its ends.
    pub fn value_at(&self, hours: f64, measure: Measure) -> f64 {
        let series = &self.report.series;
        let passed = series.partition_point(|point| point.hours <= hours);
        let Some(before) = series[..passed].last() else { return 0.0 };
        let Some(after) = series.get(passed) else { return measure(before) };
        let busy_hours = (after.hours - before.hours).min(POINT_EVERY_HOURS);
        let share = ((hours - before.hours) / busy_hours).min(1.0);
        measure(before) + share * (measure(after) - measure(before))
    }

    /// How much more this run has than the baseline, at a time that the baseline has reached.
    pub fn excess_at(&self, baseline: &Self, hours: f64, measure: Measure) -> Option<f64> {
        let is_still_to_come = baseline.is_unfinished() && hours > baseline.hours();
        (!is_still_to_come).then(|| self.value_at(hours, measure) - baseline.value_at(hours, measure))
    }

    fn hours(&self) -> f64 {
        self.report.series.last().map_or(0.0, |last| last.hours)
    }

    /// A sentence for each run that has a baseline. Those about a changed fleet come first.
    pub fn differences_in_words(runs: &[Arc<Self>]) -> Vec<String> {
        let mut in_order: Vec<&Arc<Self>> = runs.iter().collect();
        in_order.sort_by_key(|run| run.role == Role::Replay);
        in_order.into_iter().filter_map(|run| Some(run.difference_in_words(run.baseline(runs)?))).collect()
    }

    /// Such as "Under replan, callers would have waited 2.1 min less, and the day would have cost 8% less."
    fn difference_in_words(&self, baseline: &Self) -> String {
        let policy = self.report.label();
        let cause = match (&self.role, &baseline.role) {
            (Role::ReplayWith(change), _) => format!("With {} under {policy}", change.in_words()),
            (_, Role::AsPlayedSoFar) => return self.difference_so_far_in_words(baseline),
            (_, Role::AsPlayed) => format!("Under {policy}"),
            _ => format!("Under {policy} in place of {}", baseline.label()),
        };
        let own = &self.report.figures;
        let other = &baseline.report.figures;
        let mut effects = Vec::new();
        if own.served > 0 && other.served > 0 {
            effects
                .push(format!("callers would have waited {}", wait_in_words(own.mean_wait_min - other.mean_wait_min)));
        }
        effects.extend(unserved_in_words(self.report.unserved.len(), baseline.report.unserved.len()));
        let and = if effects.is_empty() { "" } else { "and " };
        effects.push(format!("{and}the day would have cost {}", cost_in_words(own.cost, other.cost)));
        format!("{cause}, {}.", effects.join(", "))
    }

    /// Of a day that is not over, only the waits of the calls that both runs have reached can be compared.
    fn difference_so_far_in_words(&self, as_played: &Self) -> String {
        let starts: FxHashMap<&str, Instant> =
            self.report.visits.iter().map(|visit| (visit.event.as_str(), visit.start)).collect();
        let delay = |real: &Visit| Some(starts.get(real.event.as_str())?.since(real.start));
        let delays: Vec<Seconds> = as_played.report.visits.iter().filter_map(delay).collect();
        let policy = self.report.label();
        if delays.is_empty() {
            return format!("Under {policy}, none of the callers who were reached so far would have been.");
        }
        let mean_delay = in_minutes(delays.iter().sum()) / delays.len() as f64;
        format!("Under {policy}, the callers who were reached so far would have waited {}.", wait_in_words(mean_delay))
    }
}

fn wait_in_words(more_minutes: f64) -> String {
    match more_minutes {
        ..=-0.05 => format!("{:.1} min less", -more_minutes),
        0.05.. => format!("{more_minutes:.1} min longer"),
        _ => "just as long".to_owned(),
    }
}

fn unserved_in_words(own: usize, other: usize) -> Option<String> {
    let direction = if own > other { "more" } else { "fewer" };
    match own.abs_diff(other) {
        0 => None,
        1 => Some(format!("one call {direction} would have gone unserved")),
        count => Some(format!("{count} calls {direction} would have gone unserved")),
    }
}

fn cost_in_words(own: f64, other: f64) -> String {
    let direction = if own > other { "more" } else { "less" };
    let difference = (own - other).abs();
    if difference <= 0.005 * other {
        return "about the same".to_owned();
    }
    if other < 1.0 {
        return format!("{difference:.1} {direction}");
    }
    if own > 3.0 * other {
        return format!("{:.0} times as much", own / other);
    }
    format!("{:.0}% {direction}", 100.0 * difference / other)
}
