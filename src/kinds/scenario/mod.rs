//! A scenario of any kind: units, events and overrides, and what freight and timetables add to them.

mod audit;
mod call;
mod contractor;
mod details;
pub mod freight;
mod json;
mod needs;
mod office;
mod roster;
mod rules;
mod terms;
pub mod timetable;
mod traffic;
mod validate;
mod validate_roadside;
mod warnings;
mod weekly_duty;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::audit::{Proposal, ProposedTour, Verdict, disobeyed, false_claims, miscounted};
pub use self::call::{CallRecord, Tow};
pub use self::contractor::{Callout, Contractor, Unavailable};
pub use self::details::{Details, EventDetails, UnitDetails};
pub use self::needs::Needs;
pub use self::office::{DRIVE_FACTORS, OfficeSettings, Post, ProblemType};
pub use self::roster::{Provider, Roster};
pub use self::rules::{Abilities, Conflict, Rules};
pub use self::terms::Terms;
use self::timetable::Depot;
pub use self::traffic::{Day, RushHour, Traffic, WeeklyRush};
pub(super) use self::validate::{Fields, MAX_RATE, at_most};
pub use self::validate::{MAX_EVENTS, MAX_UNITS};
pub use self::validate_roadside::MAX_CONTRACTORS;
pub use self::weekly_duty::{DutyHours, WeeklyDuty};
pub use super::Kind;
pub(crate) use crate::model::Flaw;
use crate::model::{Instant, Minutes, Override, Place, Seconds, UnitIx};
use crate::travel::Travel;

/// The position of a call that has none.
const NOWHERE: Place = Place::new(0.0, 0.0);

/// A snapshot of units, contractors and events, with the dispatcher's overrides.
/// This is the form of a roadside file, and of every kind in a saved shift.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "json::ScenarioJson", into = "json::ScenarioJson")]
pub struct Scenario {
    pub format: Format,
    pub kind: Kind,
    pub name: String,
    pub now: Instant,
    pub travel: Travel,
    pub lateness: Lateness,
    pub defer_after_min: Minutes,
    pub rates: RateChanges,
    pub rush_hours: Vec<RushHour>,
    pub office: OfficeSettings,
    pub units: Vec<Arc<Unit>>,
    pub contractors: Vec<Contractor>,
    pub events: Vec<Arc<Event>>,
    pub overrides: Vec<Override>,
    pub depots: Vec<Depot>,
    pub details: Details,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    #[serde(rename = "tourdesk-scenario/1")]
    V1,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object of lateness rates")]
pub struct Lateness {
    pub per_min: f64,
    pub per_min2: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rates {
    pub drive_per_min: f64,
    pub wait_per_min: f64,
    pub service_per_min: f64,
    pub overtime_per_min: f64,
    pub overtime_per_min2: f64,
}

impl Default for Rates {
    fn default() -> Self {
        Self {
            drive_per_min: 0.5,
            wait_per_min: 0.0,
            service_per_min: 0.0,
            overtime_per_min: 1.0,
            overtime_per_min2: 0.0,
        }
    }
}

/// The rates that a scenario or a unit sets; the others are inherited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object of rates")]
pub struct RateChanges {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive_per_min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wait_per_min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_per_min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overtime_per_min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overtime_per_min2: Option<f64>,
}

impl RateChanges {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn over(self, base: Rates) -> Rates {
        Rates {
            drive_per_min: self.drive_per_min.unwrap_or(base.drive_per_min),
            wait_per_min: self.wait_per_min.unwrap_or(base.wait_per_min),
            service_per_min: self.service_per_min.unwrap_or(base.service_per_min),
            overtime_per_min: self.overtime_per_min.unwrap_or(base.overtime_per_min),
            overtime_per_min2: self.overtime_per_min2.unwrap_or(base.overtime_per_min2),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "json::UnitJson", into = "json::UnitJson")]
pub struct Unit {
    pub id: String,
    pub label: Option<String>,
    pub position: Place,
    pub home: Option<Place>,
    pub shift_start: Instant,
    pub shift_end: Instant,
    pub available_from: Option<Instant>,
    pub max_overtime_min: Minutes,
    pub skills: Vec<String>,
    pub travel_factor: f64,
    pub rates: RateChanges,
    pub break_window: Option<BreakWindow>,
    /// It takes no events, and drives home.
    pub out_of_service: bool,
    /// It has left a running shift, and is out of service and out of sight until it logs on again.
    pub is_logged_off: bool,
    /// The id of a timetabled vehicle's depot.
    pub depot: Option<String>,
    pub details: UnitDetails,
}

impl Unit {
    pub fn new(id: String, position: Place, shift_start: Instant, shift_end: Instant) -> Self {
        Self {
            id,
            label: None,
            position,
            home: None,
            shift_start,
            shift_end,
            available_from: None,
            max_overtime_min: default_overtime(),
            skills: Vec::new(),
            travel_factor: 1.0,
            rates: RateChanges::default(),
            break_window: None,
            out_of_service: false,
            is_logged_off: false,
            depot: None,
            details: UnitDetails::None,
        }
    }

    pub fn home(&self) -> Place {
        self.home.unwrap_or(self.position)
    }

    /// With its home spelled out, so that it stays where it is when the unit moves.
    pub fn with_home(&self) -> Self {
        Self { home: Some(self.home()), ..self.clone() }
    }
}

/// One break, taken standing: before the unit leaves, or where a job ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a break with `earliest`, `latest` and `minutes`")]
pub struct BreakWindow {
    pub earliest: Instant,
    /// It can follow only a job that ends by then.
    pub latest: Instant,
    pub minutes: Minutes,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "json::EventJson", into = "json::EventJson")]
pub struct Event {
    pub id: String,
    pub label: Option<String>,
    /// It means nothing while the call is unlocated.
    pub position: Place,
    /// Nobody knows yet where it is, so it waits outside the plan.
    pub is_unlocated: bool,
    pub release: Instant,
    pub deadline: Instant,
    pub service_min: Minutes,
    pub skills: Vec<String>,
    pub priority: f64,
    /// In a simulation, it is known before its release.
    pub booked_ahead: bool,
    pub tow: Option<Tow>,
    pub record: CallRecord,
    pub details: EventDetails,
}

impl Event {
    pub fn new(id: String, position: Place, release: Instant, deadline: Instant, service_min: Minutes) -> Self {
        Self {
            id,
            label: None,
            position,
            is_unlocated: false,
            release,
            deadline,
            service_min,
            skills: Vec::new(),
            priority: 1.0,
            booked_ahead: false,
            tow: None,
            record: CallRecord::default(),
            details: EventDetails::None,
        }
    }

    /// For a call of which nobody has said more.
    pub fn with_defaults(id: String, position: Place, release: Instant) -> Self {
        Self::new(id, position, release, release.plus(30 * 60), Minutes(20.0))
    }

    /// The same call, with no place.
    pub fn unlocated(self) -> Self {
        Self { position: NOWHERE, is_unlocated: true, ..self }
    }

    /// For a call of which nobody has said anything yet.
    pub fn without_a_place(id: String, release: Instant) -> Self {
        Self::with_defaults(id, NOWHERE, release).unlocated()
    }

    /// Where its unit is free again: at the end of a trip or a tow, or else where it is.
    pub fn end_position(&self) -> Place {
        let towed_to = self.tow.as_ref().map(|tow| tow.destination);
        self.trip().map(|trip| trip.to).or(towed_to).unwrap_or(self.position)
    }

    pub fn unload_seconds(&self) -> Seconds {
        self.tow.as_ref().map_or(0, |tow| tow.unload_min.seconds())
    }

    /// The first skill that the event needs and that is not among `skills`.
    pub fn missing_skill(&self, skills: &[String]) -> Option<&str> {
        missing_skill(&self.skills, skills)
    }
}

impl Scenario {
    pub fn new(name: String, now: Instant, travel: Travel) -> Self {
        Self {
            format: Format::V1,
            kind: Kind::Roadside,
            name,
            now,
            travel,
            lateness: Lateness::default(),
            defer_after_min: default_deferral(),
            rates: RateChanges::default(),
            rush_hours: Vec::new(),
            office: OfficeSettings::default(),
            units: Vec::new(),
            contractors: Vec::new(),
            events: Vec::new(),
            overrides: Vec::new(),
            depots: Vec::new(),
            details: Details::Roadside,
        }
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        let units = self.units.iter().flat_map(|unit| [unit.position, unit.home()]);
        let contractors = self.contractors.iter().filter_map(|contractor| contractor.position);
        let events = self.events.iter().flat_map(|event| {
            [event.position, event.end_position()]
                .into_iter()
                .chain(event.deliveries().iter().map(|delivery| delivery.position))
        });
        events.chain(units).chain(contractors)
    }

    /// Where the unit's tour ends: at home, or where it starts if the road map has no way between the two.
    pub fn reachable_home(&self, unit: &Unit) -> Place {
        if self.travel.separates(unit.position, unit.home()) { unit.position } else { unit.home() }
    }

    /// Whether its places and times are real. A bare table of connections has neither.
    pub fn has_places(&self) -> bool {
        self.connections().is_none()
    }

    pub fn is_on_plane(&self) -> bool {
        matches!(self.travel, Travel::Plane { .. })
    }

    /// A matrix has no times for a new place, so it takes those of the nearest known one.
    pub fn new_place(&self, lat: f64, lon: f64) -> Place {
        let place = Place { is_on_plane: self.is_on_plane(), ..Place::new(lat, lon) };
        let nearest = self
            .places()
            .filter(|known| known.index.is_some() && !self.travel.knows_any_place())
            .min_by(|a, b| a.metres_to(place).total_cmp(&b.metres_to(place)));
        Place { index: nearest.and_then(|nearest| nearest.index), ..place }
    }

    pub fn rates(&self) -> Rates {
        self.rates.over(Rates::default())
    }

    pub fn unit_rates(&self, unit: UnitIx) -> Rates {
        self.units[unit].rates.over(self.rates())
    }
}

/// The first of the `needed` skills that is not among those `offered`.
pub fn missing_skill<'a>(needed: &'a [String], offered: &[String]) -> Option<&'a str> {
    needed.iter().find(|skill| !offered.contains(skill)).map(String::as_str)
}

fn default_deferral() -> Minutes {
    Minutes(135.0)
}

fn default_overtime() -> Minutes {
    Minutes(60.0)
}
