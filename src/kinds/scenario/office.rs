//! What an office sets for itself: its time zone, its weekly traffic, kinds of problem, waiting places and roster.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::{Event, Scenario, Unit, WeeklyDuty, WeeklyRush};
use crate::model::{Minutes, Place};

pub const DRIVE_FACTORS: RangeInclusive<f64> = 0.1..=10.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object of the office's settings")]
pub struct OfficeSettings {
    /// A name such as `Europe/Berlin`. Without one, the offset of `now` holds all year.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// Every drive of the office's own units takes this many times as long, at all hours.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive_factor: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub traffic_profile: Vec<WeeklyRush>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub problems: Vec<ProblemType>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub waiting_places: Vec<Post>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roster: Vec<WeeklyDuty>,
    /// A real shift erases callers' details and units' tracks once they are this old. Without it, they stay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub erase_after_days: Option<u16>,
}

impl OfficeSettings {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn drive_factor(&self) -> f64 {
        self.drive_factor.unwrap_or(1.0)
    }

    pub fn set_drive_factor(&mut self, factor: f64) {
        self.drive_factor = (factor != 1.0).then_some(factor);
    }
}

/// A waiting place: where an idle unit can be sent to wait for its next call.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a waiting place with `name` and `position`")]
pub struct Post {
    pub name: String,
    #[serde(rename = "position")]
    pub place: Place,
}

/// What choosing it for a call sets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a kind of problem with `name` and `service_min`")]
pub struct ProblemType {
    pub name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skills: Vec<String>,
    pub service_min: Minutes,
    /// Whether the vehicle is taken away. A call that is not fixed is followed by the first such kind.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tow: bool,
}

/// Each with the skill that it usually needs, and its minutes on scene.
const USUAL_PROBLEMS: [(&str, &str, f64); 6] = [
    ("Breakdown", "", 20.0),
    ("Flat battery", "battery", 15.0),
    ("Flat tyre", "tyre", 20.0),
    ("Locked out", "lockout", 15.0),
    ("Out of fuel", "fuel", 10.0),
    ("Tow", "tow", 15.0),
];

impl Scenario {
    /// What the unit's travel times are multiplied by: its own factor and the office's.
    pub fn travel_factor(&self, unit: &Unit) -> f64 {
        unit.travel_factor * self.office.drive_factor()
    }

    pub fn office_zone(&self) -> TimeZone {
        let named = self.office.time_zone.as_deref().and_then(|name| TimeZone::get(name).ok());
        named.unwrap_or_else(|| self.now.fixed_zone())
    }

    /// The office's list. Until it has one, a usual one that asks only for skills that somebody here has.
    pub fn problems(&self) -> Vec<ProblemType> {
        if !self.office.problems.is_empty() {
            return self.office.problems.clone();
        }
        let known = self.known_skills();
        let mut problems = Vec::new();
        for (name, skill, minutes) in USUAL_PROBLEMS {
            let skills = known.get(skill).map(|&skill| skill.to_owned()).into_iter().collect();
            problems.push(ProblemType {
                name: name.to_owned(),
                skills,
                service_min: Minutes(minutes),
                tow: skill == "tow",
            });
        }
        problems
    }

    /// Whether the call's problem is a tow, and nobody has said where to.
    pub fn lacks_a_destination(&self, call: &Event) -> bool {
        let Some(name) = call.record.problem.as_ref().filter(|_| call.tow.is_none()) else { return false };
        self.problems().iter().any(|problem| problem.tow && problem.name == *name)
    }

    /// Those that a unit or a contractor has, or that a kind of problem needs.
    pub fn known_skills(&self) -> BTreeSet<&str> {
        let of_units = self.units.iter().flat_map(|unit| &unit.skills);
        let of_contractors = self.contractors.iter().flat_map(|contractor| &contractor.skills);
        let of_problems = self.office.problems.iter().flat_map(|problem| &problem.skills);
        of_units.chain(of_contractors).chain(of_problems).map(String::as_str).collect()
    }
}
