//! Results out: a plan's tours as CSV, XLSX, GeoJSON, or a printable sheet for each driver.

use std::path::Path;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::{Value, json};

use super::tables::{Cell, to_csv, to_xlsx};
use crate::model::{Instant, Place, Plan, Tour};
use crate::roadside::{Event, Ground, Unit};

const HEADER: [&str; 13] =
    ["by", "stop", "event", "label", "lat", "lon", "deadline", "arrival", "start", "end", "late_min", "skills", "note"];
const PAGE_STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;margin:2em auto;max-width:60em;padding:0 1em;color:#14181f}\
    table{border-collapse:collapse;width:100%}th,td{border-bottom:1px solid #ccd;padding:.45em .6em;text-align:left;vertical-align:top}\
    section{break-inside:avoid;margin-bottom:2.5em}.sheet+.sheet{break-before:page}.late{color:#b3201a;font-weight:600}small{color:#535d6b}";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum TourFormat {
    Csv,
    Xlsx,
    Geojson,
    Html,
}

impl TourFormat {
    pub fn of(path: &Path) -> Option<Self> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }

    pub fn write(self, ground: &Ground, plan: &Plan) -> Result<Vec<u8>, String> {
        let tours = Tours { ground, plan };
        match self {
            Self::Csv => Ok(to_csv(&HEADER, tours.rows())),
            Self::Xlsx => to_xlsx("Tours", &HEADER, tours.rows()).map_err(|error| error.to_string()),
            Self::Geojson => Ok(tours.geojson().to_string().into()),
            Self::Html => Ok(tours.sheets().into_string().into()),
        }
    }
}

/// One event as the plan deals with it.
struct Job<'a> {
    by: &'a str,
    stop: Option<usize>,
    event: &'a Event,
    /// Arrival, start and end.
    times: [Option<Instant>; 3],
    late_min: Option<f64>,
    note: &'a str,
}

struct Tours<'a> {
    ground: &'a Ground,
    plan: &'a Plan,
}

impl<'a> Tours<'a> {
    fn event(&self, id: &str) -> Option<&'a Event> {
        Some(&self.ground.scenario().events[self.ground.task(id)?])
    }

    fn unit(&self, tour: &Tour) -> Option<&'a Unit> {
        Some(&self.ground.scenario().units[self.ground.unit(&tour.unit)?])
    }

    fn stops(&self, tour: &'a Tour) -> impl Iterator<Item = Job<'a>> {
        tour.stops.iter().zip(1..).filter_map(|(stop, number)| {
            let times = [stop.arrival, stop.start, stop.end].map(Some);
            Some(Job {
                by: &tour.unit,
                stop: Some(number),
                event: self.event(&stop.event)?,
                times,
                late_min: Some(stop.late_min),
                note: "",
            })
        })
    }

    fn others(&self) -> impl Iterator<Item = Job<'a>> {
        let contracted = self.plan.contracted.iter().filter_map(|job| {
            Some(Job {
                by: &job.contractor,
                stop: None,
                event: self.event(&job.event)?,
                times: [None, Some(job.start), None],
                late_min: Some(job.late_min),
                note: "contractor",
            })
        });
        let deferred = self.plan.deferred.iter().filter_map(|job| {
            Some(Job {
                by: "",
                stop: None,
                event: self.event(&job.event)?,
                times: [None; 3],
                late_min: None,
                note: &job.reason,
            })
        });
        contracted.chain(deferred)
    }

    fn jobs(&self) -> impl Iterator<Item = Job<'a>> {
        self.plan.tours.iter().flat_map(|tour| self.stops(tour)).chain(self.others())
    }

    fn rows(&self) -> impl Iterator<Item = Vec<Cell>> {
        self.jobs().map(|Job { by, stop, event, times: [arrival, start, end], late_min, note }| {
            let text = |text: &str| Cell::Text(text.to_owned());
            let mut row = vec![
                text(by),
                Cell::Number(stop.map(|stop| stop as f64)),
                text(&event.id),
                text(event.label.as_deref().unwrap_or("")),
            ];
            row.extend([event.position.lat, event.position.lon].map(|degrees| Cell::Number(Some(degrees))));
            row.extend([Some(event.deadline), arrival, start, end].map(Cell::Time));
            row.extend([
                Cell::Number(late_min.map(|minutes| (10.0 * minutes).round() / 10.0)),
                text(&event.skills.join(" ")),
                text(note),
            ]);
            row
        })
    }

    fn geojson(&self) -> Value {
        let position = |place: Place| json!([place.lon, place.lat]);
        let feature = |kind: &str, coordinates: Value, properties: Value| json!({ "type": "Feature", "geometry": { "type": kind, "coordinates": coordinates }, "properties": properties });
        let lines = self.plan.tours.iter().filter(|tour| !tour.stops.is_empty()).filter_map(|tour| {
            let unit = self.unit(tour)?;
            let places: Vec<Place> = [unit.position]
                .into_iter()
                .chain(self.stops(tour).map(|job| job.event.position))
                .chain([unit.home()])
                .collect();
            let mut way: Vec<Place> =
                places.windows(2).flat_map(|leg| self.ground.scenario().travel.way(leg[0], leg[1])).collect();
            way.dedup();
            way.resize(way.len().max(2), unit.home());
            Some(feature(
                "LineString",
                way.into_iter().map(position).collect(),
                json!({ "unit": tour.unit, "events": tour.events, "cost": tour.cost, "home": tour.home }),
            ))
        });
        let points = self.jobs().map(|job| {
            let by = Some(job.by).filter(|by| !by.is_empty());
            let properties = json!({ "event": job.event.id, "label": job.event.label, "by": by, "stop": job.stop, "start": job.times[1], "late_min": job.late_min });
            feature("Point", position(job.event.position), properties)
        });
        json!({ "type": "FeatureCollection", "features": lines.chain(points).collect::<Vec<_>>() })
    }

    fn sheets(&self) -> Markup {
        let scenario = self.ground.scenario();
        let table = |jobs: Vec<Job>| {
            html! {
                table {
                    tr { th { "Stop" } th { "Start" } th { "Due" } th { "Job" } th { "Position" } th { "Service" } th { "Done" } }
                    @for job in jobs {
                        tr {
                            td { (job.stop.map_or(job.by.to_owned(), |stop| stop.to_string())) }
                            td { (job.times[1].map(Instant::clock).unwrap_or_default()) @if let Some(late) = job.late_min.filter(|&late| late >= 0.5) { br; span.late { (format!("{late:.0} min late")) } } }
                            td { (job.event.deadline.clock()) }
                            td { b { (job.event.id) } " " (job.event.label.as_deref().unwrap_or("")) br; small { (job.event.skills.join(", ")) " " (job.note) } }
                            td { (format!("{:.5}, {:.5}", job.event.position.lat, job.event.position.lon)) }
                            td { (job.event.service_min.0) " min" }
                            td { "☐" }
                        }
                    }
                }
            }
        };
        let others: Vec<Job> = self.others().collect();
        page(
            &scenario.name,
            html! {
                @for (tour, unit) in self.plan.tours.iter().filter(|tour| !tour.stops.is_empty()).filter_map(|tour| Some((tour, self.unit(tour)?))) {
                    section.sheet {
                        h1 { (unit.id) " " (unit.label.as_deref().unwrap_or("")) }
                        p { (scenario.name) ", planned at " (scenario.now.date_and_time()) ". Leave at " (tour.leaves.clock()) ", home at " (tour.home.clock()) "; the shift ends at " (unit.shift_end.clock()) "." }
                        (table(self.stops(tour).collect()))
                    }
                }
                @if !others.is_empty() {
                    section.sheet { h1 { "Contractors, and left for later" } (table(others)) }
                }
            },
        )
    }
}

/// A page that needs no other file.
pub fn page(title: &str, body: Markup) -> Markup {
    html! { (DOCTYPE) html lang="en" { head { meta charset="utf-8"; title { (title) } style { (PreEscaped(PAGE_STYLE)) } } body { (body) } } }
}
