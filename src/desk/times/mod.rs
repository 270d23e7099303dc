//! Compares planned with real driving and service times, and works out the settings that would fit them.
//!
//! Planned times are worked out anew from today's settings, so a correction that has been taken is not offered again.

mod correction;
mod estimate;
mod hours;
mod observations;
#[cfg(test)]
mod tests;
mod week;
mod wording;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::correction::Correction;
use self::estimate::{Estimate, Timing};
pub use self::observations::LeftOut;
use self::observations::{Observations, Service};
use self::week::Hours;
use super::Job;
use crate::kinds::scenario::{DRIVE_FACTORS, ProblemType, Scenario};
use crate::model::Minutes;

/// A difference of less than this share is not worth a correction.
const LEAST_CHANGE: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TimesReview {
    /// First the drives at all usual hours, and then those of the hours that stand out.
    pub driving: Vec<Comparison>,
    /// By kind of problem.
    pub service: Vec<Comparison>,
    pub left_out: LeftOut,
    /// The settings that would fit, if any differ beyond chance.
    pub offer: Option<Correction>,
    /// The same settings as they are.
    pub current: Option<Correction>,
}

/// Planned against real, as means over some drives or some visits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub subject: String,
    pub count: usize,
    pub planned_min: f64,
    pub real_min: f64,
    /// Real over planned.
    pub ratio: f64,
    /// How far the ratio may be off by chance.
    pub standard_error: f64,
    pub finding: Finding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    TooFew,
    AsPlanned,
    WithinNoise,
    Differs,
    /// The calls are of no kind in the office's list, so no setting holds their time.
    NoSetting,
}

impl Comparison {
    fn of(subject: String, estimate: &Estimate, finding: Finding) -> Self {
        Self {
            subject,
            count: estimate.count,
            planned_min: rounded(estimate.mean_planned / 60.0),
            real_min: rounded(estimate.mean_real / 60.0),
            ratio: rounded(estimate.ratio),
            standard_error: rounded(estimate.standard_error),
            finding,
        }
    }
}

impl TimesReview {
    /// Compares the jobs that the office's own units have done with the settings of `scenario`.
    pub fn of(scenario: &Scenario, jobs: &[Arc<Job>]) -> Self {
        let Observations { drives, services, left_out } = Observations::of(scenario, jobs);
        let mut review = Self { driving: Vec::new(), service: Vec::new(), left_out, offer: None, current: None };
        let mut offer = Correction::default();
        review.compare_drives(scenario, drives, &mut offer);
        review.compare_services(scenario, &services, &mut offer);
        if offer != Correction::default() {
            review.current = Some(offer.reversed(scenario));
            review.offer = Some(offer);
        }
        review
    }

    fn compare_drives(&mut self, scenario: &Scenario, drives: Vec<hours::Drive>, offer: &mut Correction) {
        let split = hours::split(drives);
        let usual = Estimate::of(&split.usual, estimate::DRIVES);
        let finding = usual.finding(estimate::DRIVES);
        let subject = if split.unusual.is_empty() { "All drives" } else { "Drives at other hours" };
        self.driving.push(Comparison::of(subject.to_owned(), &usual, finding));
        self.left_out.implausible += usual.outliers;

        let old_factor = scenario.office.drive_factor();
        let mut new_factor = old_factor;
        if finding == Finding::Differs {
            new_factor = rounded(old_factor * usual.ratio).clamp(*DRIVE_FACTORS.start(), *DRIVE_FACTORS.end());
            offer.drive_factor = Some(new_factor).filter(|&factor| factor != old_factor);
        }

        let mut changes: Vec<(Hours, f64)> = Vec::new();
        for (hours, timings) in split.unusual {
            let estimate = Estimate::of(&timings, estimate::DRIVES);
            // The new overall factor applies in these hours too.
            let change = estimate.ratio * old_factor / new_factor;
            let differs = (change - 1.0).abs() >= LEAST_CHANGE;
            let finding = if differs && (estimate.ratio - 1.0).abs() >= LEAST_CHANGE {
                Finding::Differs
            } else {
                Finding::AsPlanned
            };
            self.driving.push(Comparison::of(format!("Drives {hours}"), &estimate, finding));
            self.left_out.implausible += estimate.outliers;
            if differs {
                changes.push((hours, change));
            }
        }
        if !changes.is_empty() {
            offer.traffic_profile = Some(week::corrected_profile(&scenario.office.traffic_profile, &changes));
        }
    }

    fn compare_services(&mut self, scenario: &Scenario, services: &[Service], offer: &mut Correction) {
        let problems = scenario.problems();
        for problem in &problems {
            // A time of nothing has no ratio.
            let planned = problem.service_min.seconds().max(1);
            let visits = services.iter().filter(|service| service.is_for(problem));
            let timings: Vec<Timing> = visits.map(|service| Timing::new(planned, service.real)).collect();
            let Some(estimate) = self.estimate_service(&timings) else { continue };
            let minutes = Minutes((estimate.mean_real / 60.0).round());
            let mut finding = estimate.finding(estimate::SERVICES);
            if finding == Finding::Differs && minutes == problem.service_min {
                finding = Finding::AsPlanned;
            }
            if finding == Finding::Differs {
                offer.service_min.insert(problem.name.clone(), minutes);
            }
            self.service.push(Comparison::of(problem.name.clone(), &estimate, finding));
        }

        let has_no_kind = |service: &&Service| !problems.iter().any(|problem| service.is_for(problem));
        let others = services.iter().filter(has_no_kind);
        let timings: Vec<Timing> = others.map(|service| Timing::new(service.planned.max(1), service.real)).collect();
        if let Some(estimate) = self.estimate_service(&timings) {
            let finding = match estimate.finding(estimate::SERVICES) {
                Finding::Differs => Finding::NoSetting,
                other => other,
            };
            self.service.push(Comparison::of("Calls of no listed kind".to_owned(), &estimate, finding));
        }
    }

    fn estimate_service(&mut self, timings: &[Timing]) -> Option<Estimate> {
        let estimate = Estimate::of(timings, estimate::SERVICES);
        self.left_out.implausible += estimate.outliers;
        (estimate.count > 0).then_some(estimate)
    }
}

impl Service {
    fn is_for(&self, problem: &ProblemType) -> bool {
        self.problem.as_ref() == Some(&problem.name)
    }
}

/// To two decimals.
fn rounded(number: f64) -> f64 {
    (100.0 * number).round() / 100.0
}
