//! Checks a scenario's values, and warns of those that are valid but unlikely.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::scenario::{RateChanges, Scenario};
use crate::model::{Instant, Minutes, Place, Seconds};
use crate::travel::Travel;

pub const MAX_EVENTS: usize = 6_000;
pub const MAX_UNITS: usize = 2_500;
const MAX_CONTRACTORS: usize = 2_500;
const MAX_OVERRIDES: usize = 50_000;
const MAX_MINUTES: f64 = 100_000.0;
const MAX_RATE: f64 = 1e6;
const MAX_LEG_SECONDS: f64 = 1e7;
const MAX_YEARS_FROM_NOW: Seconds = 30;
const OFF_ROAD_M: f64 = 1500.0;
const FAR_M: f64 = 150_000.0;
/// Closer than [`FAR_M`], an event is far only if it is this far and much farther than the others.
const OUTLIER_M: f64 = 40_000.0;

/// What is wrong with an input, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{path}: {cause}")]
pub struct Flaw {
    /// A JSON path, such as `events[3].deadline`.
    pub path: String,
    pub cause: String,
}

impl Flaw {
    pub fn new(path: impl Display, cause: impl Display) -> Self {
        Self { path: path.to_string(), cause: cause.to_string() }
    }
}

fn within(path: impl Display, value: f64, low: f64, high: f64) -> Result<(), Flaw> {
    match value {
        _ if (low..=high).contains(&value) => Ok(()),
        _ if value < 0.0 && low >= 0.0 => {
            Err(Flaw::new(path, format_args!("{value:?} is negative; it must be between {low} and {high}")))
        }
        _ => Err(Flaw::new(path, format_args!("{value:?} is out of range; it must be between {low} and {high}"))),
    }
}

/// Checks the fields of one object.
struct Fields<'a> {
    scenario: &'a Scenario,
    prefix: String,
}

impl Fields<'_> {
    fn number(&self, key: &str, value: f64, low: f64, high: f64) -> Result<(), Flaw> {
        within(format_args!("{}{key}", self.prefix), value, low, high)
    }

    fn flaw(&self, key: &str, cause: impl Display) -> Result<(), Flaw> {
        Err(Flaw::new(format_args!("{}{key}", self.prefix), cause))
    }

    fn minutes(&self, key: &str, minutes: Minutes) -> Result<(), Flaw> {
        self.number(key, minutes.0, 0.0, MAX_MINUTES)
    }

    fn instant(&self, key: &str, instant: Instant) -> Result<(), Flaw> {
        if instant.since(self.scenario.now).abs() > MAX_YEARS_FROM_NOW * 366 * 86_400 {
            return self.flaw(key, format_args!("{instant} is more than {MAX_YEARS_FROM_NOW} years from `now`"));
        }
        Ok(())
    }

    fn place(&self, key: &str, place: Place) -> Result<(), Flaw> {
        within(format_args!("{}{key}.lat", self.prefix), place.lat, -90.0, 90.0)?;
        within(format_args!("{}{key}.lon", self.prefix), place.lon, -180.0, 180.0)?;
        let Travel::Matrix { seconds } = &self.scenario.travel else { return Ok(()) };
        match place.index {
            None => self.flaw(&format!("{key}.index"), "missing; with matrix travel every place needs an index"),
            Some(index) if index >= seconds.len() => self.flaw(
                &format!("{key}.index"),
                format_args!("{index} is outside the matrix travel.seconds, which has {} rows", seconds.len()),
            ),
            Some(_) => Ok(()),
        }
    }

    fn rates(&self, rates: &RateChanges) -> Result<(), Flaw> {
        [
            ("rates.drive_per_min", rates.drive_per_min),
            ("rates.wait_per_min", rates.wait_per_min),
            ("rates.service_per_min", rates.service_per_min),
            ("rates.overtime_per_min", rates.overtime_per_min),
            ("rates.overtime_per_min2", rates.overtime_per_min2),
        ]
        .into_iter()
        .try_for_each(|(key, rate)| self.number(key, rate.unwrap_or(0.0), 0.0, MAX_RATE))
    }

    fn id<'a>(&self, id: &'a str, seen: &mut FxHashMap<&'a str, String>) -> Result<(), Flaw> {
        if id.trim().is_empty() {
            return self.flaw("id", "an id must not be empty");
        }
        match seen.insert(id, self.prefix.clone()) {
            Some(first) => self.flaw("id", format_args!("duplicate id \"{id}\", already used at {first}id")),
            None => Ok(()),
        }
    }
}

impl Scenario {
    /// Checks everything but the overrides, which need an [`Instance`](super::Instance).
    pub fn validate(&self) -> Result<(), Flaw> {
        for (key, count, limit) in [
            ("events", self.events.len(), MAX_EVENTS),
            ("units", self.units.len(), MAX_UNITS),
            ("contractors", self.contractors.len(), MAX_CONTRACTORS),
            ("overrides", self.overrides.len(), MAX_OVERRIDES),
        ] {
            if count > limit {
                return Err(Flaw::new(key, format_args!("{count} {key} are more than the limit of {limit}")));
            }
        }
        validate_travel(&self.travel)?;
        let fields = |prefix: String| Fields { scenario: self, prefix };
        let top = fields(String::new());
        top.number("lateness.per_min", self.lateness.per_min, 0.0, MAX_RATE)?;
        top.number("lateness.per_min2", self.lateness.per_min2, 0.0, MAX_RATE)?;
        top.minutes("defer_after_min", self.defer_after_min)?;
        top.rates(&self.rates)?;

        let (mut servers, mut events) = Default::default();
        for (position, unit) in self.units.iter().enumerate() {
            let fields = fields(format!("units[{position}]."));
            fields.id(&unit.id, &mut servers)?;
            fields.place("position", unit.position)?;
            fields.place("home", unit.home())?;
            fields.instant("shift_start", unit.shift_start)?;
            fields.instant("shift_end", unit.shift_end)?;
            fields.instant("available_from", unit.available_from.unwrap_or(self.now))?;
            if unit.shift_end.since(unit.shift_start) < 0 {
                return fields
                    .flaw("shift_end", format_args!("the shift ends before it starts, at {}", unit.shift_start));
            }
            fields.minutes("max_overtime_min", unit.max_overtime_min)?;
            fields.number("travel_factor", unit.travel_factor, 0.01, 100.0)?;
            fields.rates(&unit.rates)?;
        }
        for (position, contractor) in self.contractors.iter().enumerate() {
            let fields = fields(format!("contractors[{position}]."));
            fields.id(&contractor.id, &mut servers)?;
            contractor.position.map_or(Ok(()), |place| fields.place("position", place))?;
            fields.number("fee", contractor.fee, 0.0, 1e9)?;
            fields.minutes("response_min", contractor.response_min)?;
        }
        for (position, event) in self.events.iter().enumerate() {
            let fields = fields(format!("events[{position}]."));
            fields.id(&event.id, &mut events)?;
            self.validate_event(fields.prefix, event)?;
        }
        Ok(())
    }

    /// The path of a flaw starts with `prefix`.
    pub fn validate_event(&self, prefix: String, event: &super::Event) -> Result<(), Flaw> {
        let fields = Fields { scenario: self, prefix };
        fields.id(&event.id, &mut FxHashMap::default())?;
        fields.place("position", event.position)?;
        fields.instant("release", event.release)?;
        fields.instant("deadline", event.deadline)?;
        fields.minutes("service_min", event.service_min)?;
        fields.number("priority", event.priority, 0.0, MAX_RATE)
    }

    /// One warning for each place that lies far from the rest, or from every road.
    pub fn warnings(&self) -> Vec<Flaw> {
        let (units, events): (Vec<Place>, Vec<Place>) = (
            self.units.iter().map(|unit| unit.position).collect(),
            self.events.iter().map(|event| event.position).collect(),
        );
        let centre =
            Place::new(median(events.iter().map(|place| place.lat)), median(events.iter().map(|place| place.lon)));
        let nearest_unit = |place: Place| {
            let squeeze = place.lat.to_radians().cos();
            let flat = |other: &Place| (other.lat - place.lat).powi(2) + ((other.lon - place.lon) * squeeze).powi(2);
            units
                .iter()
                .map(|unit| (flat(unit), unit))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(0.0, |(_, nearest)| nearest.metres_to(place))
        };
        let from_units = self.outliers(nearest_unit, FAR_M, "every unit");
        // Where there are no units, or all are elsewhere, a stray event shows only against the others.
        let is_uninformative = units.is_empty() || from_units.len() == events.len();
        let from_events = if is_uninformative {
            self.outliers(|place| place.metres_to(centre), f64::INFINITY, "the other events")
        } else {
            Vec::new()
        };
        [from_events, from_units, self.off_road()].concat()
    }

    fn outliers(&self, distance: impl Fn(Place) -> f64, always_far: f64, from: &str) -> Vec<Flaw> {
        let distances: Vec<f64> = self.events.iter().map(|event| distance(event.position)).collect();
        let far = (10.0 * median(distances.iter().copied())).clamp(OUTLIER_M, always_far);
        let warn = |position: usize| {
            let event = &self.events[position];
            let swapped = Place::new(event.position.lon, event.position.lat);
            let hint = if swapped.lat.abs() <= 90.0 && distance(swapped) < far {
                "; swapping its latitude and longitude would explain that"
            } else {
                ""
            };
            let cause = format!("event {} is far from {from} ({:.0} km){hint}", event.id, distances[position] / 1000.0);
            Flaw::new(format_args!("events[{position}].position"), cause)
        };
        (0..distances.len()).filter(|&position| distances[position] > far).map(warn).collect()
    }

    fn off_road(&self) -> Vec<Flaw> {
        let Some(map) = self.travel.road_map() else { return Vec::new() };
        let events = self
            .events
            .iter()
            .enumerate()
            .map(|(index, event)| (format!("events[{index}].position"), &event.id, event.position));
        let units = self.units.iter().enumerate().flat_map(|(index, unit)| {
            [("position", Some(unit.position)), ("home", unit.home)]
                .into_iter()
                .filter_map(move |(key, place)| Some((format!("units[{index}].{key}"), &unit.id, place?)))
        });
        let contractors = self.contractors.iter().enumerate().filter_map(|(index, contractor)| {
            Some((format!("contractors[{index}].position"), &contractor.id, contractor.position?))
        });
        let warn = |(path, id, place)| {
            let metres = Some(map.router.snap(place).1).filter(|&metres| metres > OFF_ROAD_M)?;
            Some(Flaw::new(
                path,
                format_args!(
                    "{id} is far from any road on the map ({:.1} km); that stretch is timed as a slow, straight drive",
                    metres / 1000.0
                ),
            ))
        };
        events.chain(units).chain(contractors).filter_map(warn).collect()
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

fn validate_travel(travel: &Travel) -> Result<(), Flaw> {
    match travel {
        Travel::Roads(roads) => within("travel.traffic", roads.traffic, 0.1, 10.0),
        &Travel::Crow { speed_kmh, detour } => {
            within("travel.speed_kmh", speed_kmh, 1.0, 2000.0)?;
            within("travel.detour", detour, 0.1, 10.0)
        }
        Travel::Matrix { seconds } => seconds.iter().enumerate().try_for_each(|(from, row)| {
            if row.len() != seconds.len() {
                let cause = format!(
                    "this row has {} entries, but the matrix has {} rows and must be square",
                    row.len(),
                    seconds.len()
                );
                return Err(Flaw::new(format_args!("travel.seconds[{from}]"), cause));
            }
            row.iter().enumerate().try_for_each(|(to, entry)| {
                within(format_args!("travel.seconds[{from}][{to}]"), entry.unwrap_or(0.0), 0.0, MAX_LEG_SECONDS)
            })
        }),
    }
}
