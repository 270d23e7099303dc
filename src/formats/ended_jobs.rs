//! Jobs that are done or cancelled, as a table with a row for each.

use std::path::Path;

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::tables::{Cell, to_csv, to_xlsx};
use crate::desk::Job;
use crate::model::{Instant, JobStatus, in_minutes};

const HEADER: [&str; 24] = [
    "id",
    "status",
    "outcome",
    "problem",
    "called",
    "due",
    "promised",
    "dispatched",
    "on_scene",
    "ended",
    "wait_min",
    "late_min",
    "to",
    "ordered_by",
    "cost",
    "contractor_fee",
    "place",
    "lat",
    "lon",
    "caller",
    "phone",
    "vehicle",
    "plate",
    "notes",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TableFormat {
    Csv,
    Xlsx,
}

impl TableFormat {
    /// By the file's ending.
    pub fn of(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        [Self::Csv, Self::Xlsx].into_iter().find(|format| ending.eq_ignore_ascii_case(format.ending()))
    }

    pub fn ending(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
        }
    }
}

/// Times are by the clocks of `zone`.
pub fn ended_jobs_table(jobs: &[Job], zone: &TimeZone, format: TableFormat) -> Result<Vec<u8>, String> {
    let rows = jobs.iter().map(|job| row(job, zone));
    match format {
        TableFormat::Csv => Ok(to_csv(&HEADER, rows)),
        TableFormat::Xlsx => to_xlsx("Ended calls", &HEADER, rows).map_err(|error| error.to_string()),
    }
}

fn row(job: &Job, zone: &TimeZone) -> Vec<Cell> {
    let event = &job.event;
    let record = &event.record;
    let visit = job.service();
    let text = |text: Option<&str>| Cell::Text(text.unwrap_or_default().to_owned());
    let time = |instant: Option<Instant>| Cell::Time(instant.map(|instant| instant.shown_in(zone)));
    let rounded = |number: Option<f64>| Cell::Number(number.map(|number| (100.0 * number).round() / 100.0));
    let minutes_after = |instant| rounded(visit.map(|visit| in_minutes(visit.start.since(instant).max(0))));
    let order = job.history.iter().rfind(|step| step.status == JobStatus::Accepted && step.eta.is_none());
    let place = Some(event.position).filter(|_| !event.is_unlocated);
    vec![
        text(Some(job.id())),
        text(Some(job.status().key())),
        text(job.progress.outcome.map(|outcome| outcome.to_string()).as_deref()),
        text(record.problem.as_deref()),
        time(Some(event.release)),
        time(Some(event.deadline)),
        time(record.promised),
        time(visit.map(|visit| visit.dispatched)),
        time(visit.map(|visit| visit.start)),
        time(job.ended_at()),
        minutes_after(event.release),
        minutes_after(event.deadline),
        text(job.to()),
        text(order.filter(|_| visit.is_some()).map(|step| step.by.to_string()).as_deref()),
        rounded(visit.map(|visit| visit.costs.total())),
        rounded(visit.map(|visit| visit.costs.contractor_fees)),
        text(event.label.as_deref()),
        Cell::Number(place.map(|place| place.lat)),
        Cell::Number(place.map(|place| place.lon)),
        text(record.caller.as_deref()),
        text(record.phone.as_deref()),
        text(record.vehicle.as_deref()),
        text(record.plate.as_deref()),
        text(record.notes.as_deref()),
    ]
}
