//! How a period went: waiting, promises, use of units, outcomes, contractors and decisions.
//!
//! A call counts where it came in, whenever it ended. Hours and decisions count where they fall.

mod decisions;
mod duty;
mod reckoning;
#[cfg(test)]
mod tests;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

pub use self::decisions::Decisions;
pub use self::reckoning::Reckoning;
use crate::model::{Cost, Instant};

/// An end that is left out is the shift's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Period {
    pub from: Option<Instant>,
    /// It is not part of the period.
    pub until: Option<Instant>,
}

impl Period {
    /// From the start of the first day to the end of the last. `None` at the ends of the calendar.
    pub fn of_days(first: Date, last: Date, zone: &TimeZone) -> Option<Self> {
        Some(Self { from: Some(start_of(first, zone)?), until: Some(start_of(last.tomorrow().ok()?, zone)?) })
    }
}

fn start_of(day: Date, zone: &TimeZone) -> Option<Instant> {
    Some(Instant::in_zone(zone.to_timestamp(day.at(0, 0, 0, 0)).ok()?, zone))
}

/// How long each step of a report is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Grain {
    Hour,
    Day,
    Month,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PeriodReport {
    pub from: Instant,
    pub until: Instant,
    pub total: Sums,
    pub step: Grain,
    pub steps: Vec<Sums>,
    pub units: Vec<UnitUse>,
    pub contractors: Vec<ContractorUse>,
    pub people: Vec<PersonsDecisions>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sums {
    pub from: Instant,
    pub calls: usize,
    /// Those that help has come to. The waits are theirs.
    pub reached: usize,
    pub mean_wait_min: Option<f64>,
    pub p90_wait_min: Option<f64>,
    /// Those reached whose caller had been told a time.
    pub promises: usize,
    pub promises_kept: usize,
    /// From setting out for a job to its end.
    pub busy_hours: f64,
    pub duty_hours: f64,
    pub outcomes: Outcomes,
    pub contractor_jobs: usize,
    pub contractor_spend: Cost,
    pub decisions: Decisions,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcomes {
    pub fixed: usize,
    pub towed: usize,
    pub gone_on_arrival: usize,
    pub not_fixed: usize,
    pub cancelled: usize,
    pub not_ended: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct UnitUse {
    pub id: String,
    pub jobs: usize,
    pub busy_hours: f64,
    pub duty_hours: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ContractorUse {
    pub id: String,
    pub jobs: usize,
    pub spend: Cost,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PersonsDecisions {
    pub name: String,
    pub decisions: Decisions,
}
