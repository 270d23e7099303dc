//! A plan as users see and store it.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::{Cost, Instant};

pub const PLAN_FORMAT: &str = "tourdesk-plan/1";

/// The share of `cost` that a better plan could save at most.
pub fn gap(cost: Cost, lower_bound: Cost) -> f64 {
    if cost > lower_bound && cost > 0.0 { (cost - lower_bound) / cost } else { 0.0 }
}

pub fn is_optimal(cost: Cost, lower_bound: Cost) -> bool {
    cost - lower_bound <= 0.01 + 1e-6 * cost
}

/// Who serves which event, when, and at what cost. Serialises as `tourdesk-plan/1`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    pub format: &'static str,
    pub status: Status,
    pub cost: Cost,
    /// No plan that obeys the scenario's overrides costs less.
    pub lower_bound: Option<Cost>,
    /// `(cost - lower_bound) / cost`.
    pub gap: Option<f64>,
    /// How long the solver ran.
    pub seconds: f64,
    pub breakdown: Breakdown,
    /// One for every unit, in the scenario's order.
    pub tours: Vec<Tour>,
    pub contracted: Vec<Contracted>,
    pub deferred: Vec<Deferred>,
}

impl Plan {
    pub(crate) fn with_bound(self, lower_bound: Option<Cost>) -> Self {
        let lower_bound = lower_bound.map(|bound| bound.min(self.cost));
        let optimal = lower_bound.is_some_and(|bound| is_optimal(self.cost, bound));
        Self {
            status: if optimal { Status::Optimal } else { Status::Feasible },
            gap: lower_bound.map(|bound| gap(self.cost, bound)),
            lower_bound,
            ..self
        }
    }
}

/// Whether a plan is proved to be the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    Feasible,
    Optimal,
}

/// One unit's way from its position to its home.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tour {
    pub unit: String,
    pub events: Vec<String>,
    pub cost: Cost,
    pub breakdown: Breakdown,
    pub leaves: Instant,
    pub stops: Vec<Stop>,
    pub home: Instant,
    pub overtime_min: f64,
}

/// A unit's visit to an event.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stop {
    pub event: String,
    pub arrival: Instant,
    pub start: Instant,
    pub end: Instant,
    pub late_min: f64,
    pub lateness_cost: Cost,
}

/// An event that a contractor serves.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contracted {
    pub event: String,
    pub contractor: String,
    pub start: Instant,
    pub late_min: f64,
    pub cost: Cost,
}

/// An event that is left for later.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Deferred {
    pub event: String,
    pub reason: String,
    pub cost: Cost,
}

/// A cost by its causes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Breakdown {
    pub driving: Cost,
    pub waiting: Cost,
    pub service: Cost,
    pub lateness: Cost,
    pub overtime: Cost,
    pub contractor_fees: Cost,
    pub deferral: Cost,
}

impl Breakdown {
    pub(crate) fn parts(&self) -> [(&'static str, Cost); 7] {
        [
            ("Driving", self.driving),
            ("Waiting", self.waiting),
            ("Service", self.service),
            ("Lateness", self.lateness),
            ("Overtime", self.overtime),
            ("Contractor fees", self.contractor_fees),
            ("Left for later", self.deferral),
        ]
    }

    pub fn total(&self) -> Cost {
        self.parts().iter().map(|(_, cost)| cost).sum()
    }
}

impl AddAssign for Breakdown {
    fn add_assign(&mut self, other: Self) {
        self.driving += other.driving;
        self.waiting += other.waiting;
        self.service += other.service;
        self.lateness += other.lateness;
        self.overtime += other.overtime;
        self.contractor_fees += other.contractor_fees;
        self.deferral += other.deferral;
    }
}
