//! Checks the values of a roadside scenario.

use jiff::tz::TimeZone;
use rustc_hash::FxHashMap;

use super::validate::validate_travel;
use super::{
    Contractor, DRIVE_FACTORS, Details, Event, EventDetails, Fields, MAX_EVENTS, MAX_RATE, MAX_UNITS, Post, RushHour,
    Scenario, Unit, UnitDetails, at_most,
};
use crate::model::{Flaw, Instant};

pub const MAX_CONTRACTORS: usize = 2_500;
const MAX_RUSH_HOURS: usize = 2_000;
const MAX_OFFICE_ROWS: usize = 200;
const MAX_TEXT_CHARACTERS: usize = 2_000;
const MAX_NAME_CHARACTERS: usize = 200;
const LEAST_FACTOR: f64 = 0.1;
const GREATEST_FACTOR: f64 = 100.0;

impl Scenario {
    pub(super) fn validate_roadside(&self) -> Result<(), Flaw> {
        at_most("events", self.events.len(), MAX_EVENTS)?;
        at_most("units", self.units.len(), MAX_UNITS)?;
        at_most("contractors", self.contractors.len(), MAX_CONTRACTORS)?;
        validate_travel(&self.travel)?;
        let is_mixed = self.is_on_plane()
            || self.details != Details::Roadside
            || !self.depots.is_empty()
            || self.units.iter().any(|unit| unit.details != UnitDetails::None || unit.depot.is_some())
            || self.events.iter().any(|event| event.details != EventDetails::None);
        if is_mixed {
            return Err(Flaw::new("kind", "a roadside scenario has no plane, loads, trips or depots"));
        }
        let top = self.fields(String::new());
        top.number("lateness.per_min", self.lateness.per_min, 0.0, MAX_RATE)?;
        top.number("lateness.per_min2", self.lateness.per_min2, 0.0, MAX_RATE)?;
        top.minutes("defer_after_min", self.defer_after_min)?;
        top.rates(&self.rates)?;
        self.validate_rush_hours()?;
        self.validate_office()?;

        let mut servers = FxHashMap::default();
        for (position, unit) in self.units.iter().enumerate() {
            let prefix = format!("units[{position}].");
            self.fields(prefix.clone()).id(&unit.id, &mut servers)?;
            self.validate_unit(prefix, unit)?;
        }
        for (position, contractor) in self.contractors.iter().enumerate() {
            let prefix = format!("contractors[{position}].");
            self.fields(prefix.clone()).id(&contractor.id, &mut servers)?;
            self.validate_contractor(prefix, contractor)?;
        }
        let mut events = FxHashMap::default();
        for (position, event) in self.events.iter().enumerate() {
            let prefix = format!("events[{position}].");
            let fields = self.fields(prefix.clone());
            fields.id(&event.id, &mut events)?;
            if event.is_unlocated {
                return fields.flaw("unlocated", "a call without a position cannot be planned");
            }
            self.validate_event(prefix, event)?;
        }
        Ok(())
    }

    /// The path of a flaw starts with `prefix`, here and in the next two.
    pub fn validate_unit(&self, prefix: String, unit: &Unit) -> Result<(), Flaw> {
        let fields = self.fields(prefix);
        fields.id(&unit.id, &mut FxHashMap::default())?;
        fields.place("position", unit.position)?;
        fields.place("home", unit.home())?;
        fields.instant("shift_start", unit.shift_start)?;
        fields.instant("shift_end", unit.shift_end)?;
        fields.instant("available_from", unit.available_from.unwrap_or(self.now))?;
        if unit.shift_end < unit.shift_start {
            return fields.flaw("shift_end", format_args!("the shift ends before it starts, at {}", unit.shift_start));
        }
        fields.minutes("max_overtime_min", unit.max_overtime_min)?;
        fields.number("travel_factor", unit.travel_factor, 0.01, 100.0)?;
        if let Some(window) = unit.break_window {
            ordered(&fields, ("break.earliest", window.earliest), ("break.latest", window.latest))?;
            fields.minutes("break.minutes", window.minutes)?;
        }
        fields.rates(&unit.rates)
    }

    pub fn validate_contractor(&self, prefix: String, contractor: &Contractor) -> Result<(), Flaw> {
        let fields = self.fields(prefix);
        fields.id(&contractor.id, &mut FxHashMap::default())?;
        if let Some(position) = contractor.position {
            fields.place("position", position)?;
        }
        fields.number("fee", contractor.fee, 0.0, 1e9)?;
        fields.minutes("response_min", contractor.response_min)?;
        fields.minutes("answer_min", contractor.answer_min.unwrap_or_default())?;
        fields.instant("available_from", contractor.available_from.unwrap_or(self.now))?;
        fields.instant("available_until", contractor.available_until.unwrap_or(self.now))?;
        if let (Some(from), Some(until)) = (contractor.available_from, contractor.available_until) {
            ordered(&fields, ("available_from", from), ("available_until", until))?;
        }
        Ok(())
    }

    pub fn validate_event(&self, prefix: String, event: &Event) -> Result<(), Flaw> {
        let fields = self.fields(prefix);
        fields.id(&event.id, &mut FxHashMap::default())?;
        if !event.is_unlocated {
            fields.place("position", event.position)?;
        }
        fields.instant("release", event.release)?;
        fields.instant("deadline", event.deadline)?;
        fields.minutes("service_min", event.service_min)?;
        if let Some(tow) = &event.tow {
            fields.place("destination", tow.destination)?;
            fields.minutes("unload_min", tow.unload_min)?;
        }
        for (key, text) in event.record.texts() {
            if text.chars().count() > MAX_TEXT_CHARACTERS {
                return fields.flaw(key, format_args!("longer than the limit of {MAX_TEXT_CHARACTERS} characters"));
            }
        }
        fields.instant("promised", event.record.promised.unwrap_or(self.now))?;
        fields.number("priority", event.priority, 0.0, MAX_RATE)
    }

    fn validate_rush_hours(&self) -> Result<(), Flaw> {
        at_most("rush_hours", self.rush_hours.len(), MAX_RUSH_HOURS)?;
        let mut in_order: Vec<(usize, &RushHour)> = self.rush_hours.iter().enumerate().collect();
        in_order.sort_by_key(|(_, rush)| (rush.from, rush.until));
        let mut previous: Option<(usize, &RushHour)> = None;
        for (position, rush) in in_order {
            let fields = self.fields(format!("rush_hours[{position}]."));
            ordered(&fields, ("from", rush.from), ("until", rush.until))?;
            fields.number("factor", rush.factor, LEAST_FACTOR, GREATEST_FACTOR)?;
            if let Some((other, earlier)) = previous.filter(|(_, earlier)| rush.from < earlier.until) {
                let cause = format_args!("it overlaps rush_hours[{other}], which lasts until {}", earlier.until);
                return fields.flaw("from", cause);
            }
            previous = Some((position, rush));
        }
        Ok(())
    }

    pub fn validate_office(&self) -> Result<(), Flaw> {
        let office = &self.office;
        if let Some(name) = office.time_zone.as_deref().filter(|name| TimeZone::get(name).is_err()) {
            return Err(Flaw::new(
                "office.time_zone",
                format_args!("\"{name}\" is no time zone, such as Europe/Berlin"),
            ));
        }
        let fields = self.fields("office.".to_owned());
        fields.number("drive_factor", office.drive_factor(), *DRIVE_FACTORS.start(), *DRIVE_FACTORS.end())?;
        if office.erase_after_days == Some(0) {
            return Err(Flaw::new("office.erase_after_days", "must be 1 or more; leave it out to erase nothing"));
        }
        at_most("office.traffic_profile", office.traffic_profile.len(), MAX_OFFICE_ROWS)?;
        for (position, weekly) in office.traffic_profile.iter().enumerate() {
            let fields = self.fields(format!("office.traffic_profile[{position}]."));
            fields.number("factor", weekly.factor, LEAST_FACTOR, GREATEST_FACTOR)?;
        }
        at_most("office.problems", office.problems.len(), MAX_OFFICE_ROWS)?;
        for (position, problem) in office.problems.iter().enumerate() {
            let fields = self.fields(format!("office.problems[{position}]."));
            if problem.name.trim().is_empty() {
                return fields.flaw("name", "a name must not be empty");
            }
            if office.problems[..position].iter().any(|earlier| earlier.name == problem.name) {
                return fields.flaw("name", format_args!("\"{}\" is in the list twice", problem.name));
            }
            fields.minutes("service_min", problem.service_min)?;
        }
        self.validate_waiting_places()?;
        self.validate_roster()
    }

    fn validate_waiting_places(&self) -> Result<(), Flaw> {
        let posts = &self.office.waiting_places;
        at_most("office.waiting_places", posts.len(), MAX_OFFICE_ROWS)?;
        for (position, post) in posts.iter().enumerate() {
            let prefix = format!("office.waiting_places[{position}].");
            if posts[..position].iter().any(|earlier| earlier.name == post.name) {
                return self.fields(prefix).flaw("name", format_args!("\"{}\" is in the list twice", post.name));
            }
            self.validate_post(prefix, post)?;
        }
        Ok(())
    }

    /// The path of a flaw starts with `prefix`.
    pub fn validate_post(&self, prefix: String, post: &Post) -> Result<(), Flaw> {
        let fields = self.fields(prefix);
        if post.name.trim().is_empty() {
            return fields.flaw("name", "a name must not be empty");
        }
        if post.name.chars().count() > MAX_NAME_CHARACTERS {
            return fields.flaw("name", format_args!("longer than the limit of {MAX_NAME_CHARACTERS} characters"));
        }
        fields.place("position", post.place)
    }
}

/// Checks the two ends of a period, each with its key.
fn ordered(fields: &Fields, start: (&str, Instant), end: (&str, Instant)) -> Result<(), Flaw> {
    let (start_key, start) = start;
    let (end_key, end) = end;
    fields.instant(start_key, start)?;
    fields.instant(end_key, end)?;
    if end < start {
        return fields.flaw(end_key, format_args!("it is before {start_key}, which is {start}"));
    }
    Ok(())
}
