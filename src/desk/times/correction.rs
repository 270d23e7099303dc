//! New values for the office's times.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::desk::{Gesture, Patch};
use crate::kinds::scenario::{Scenario, WeeklyRush};
use crate::model::{Flaw, Minutes};

/// It holds values and not ratios, so to take it twice changes nothing. What it leaves out stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object with `drive_factor`, `traffic_profile` or `service_min`")]
pub struct Correction {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive_factor: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traffic_profile: Option<Vec<WeeklyRush>>,
    /// By the name of a kind of problem.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub service_min: BTreeMap<String, Minutes>,
}

impl Correction {
    /// The one command that makes these changes to the settings that its author saw.
    pub fn gesture(&self, seen: &Scenario) -> Result<Gesture, Flaw> {
        let wanted = self.applied_to(seen)?;
        Ok(Gesture::EditTerms(Patch::between(&seen.terms(), &wanted.terms())))
    }

    pub(super) fn applied_to(&self, scenario: &Scenario) -> Result<Scenario, Flaw> {
        let mut corrected = scenario.clone();
        let office = &mut corrected.office;
        if let Some(factor) = self.drive_factor {
            office.set_drive_factor(factor);
        }
        if let Some(profile) = &self.traffic_profile {
            office.traffic_profile.clone_from(profile);
        }
        if !self.service_min.is_empty() {
            office.problems = scenario.problems();
        }
        for (name, &minutes) in &self.service_min {
            let Some(problem) = office.problems.iter_mut().find(|problem| problem.name == *name) else {
                return Err(Flaw::new("service_min", format_args!("\"{name}\" is no kind of problem of this office")));
            };
            problem.service_min = minutes;
        }
        corrected.validate_office()?;
        Ok(corrected)
    }

    /// What would lead back to the settings of `scenario`.
    pub(super) fn reversed(&self, scenario: &Scenario) -> Self {
        let changed = scenario.problems().into_iter().filter(|problem| self.service_min.contains_key(&problem.name));
        Self {
            drive_factor: self.drive_factor.map(|_| scenario.office.drive_factor()),
            traffic_profile: self.traffic_profile.as_ref().map(|_| scenario.office.traffic_profile.clone()),
            service_min: changed.map(|problem| (problem.name, problem.service_min)).collect(),
        }
    }
}
