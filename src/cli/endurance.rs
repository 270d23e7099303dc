//! `tourdesk endurance`: what weeks of a busy feed do to a live shift's memory and file.
//!
//! It drives the real office, optimizer included, through the feed's requests, with a wall clock that it moves itself.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use super::Failure;
use super::latency::wait_for;
use super::output::{deliver, markdown_row};
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::scenario::Scenario;
use crate::model::{Place, Seconds};
use crate::office::{Office, Setup};
use crate::protocol::feed::{
    CallFields, FeedCall, FeedRequest, FeedResponse, FeedUpdate, NewOrder, PositionReport, StatusReport,
};
use crate::protocol::{Connection, Request, Source};

const MINUTES_A_DAY: i64 = 1440;
/// Minutes from a call to its order, the arrival and the end.
const ORDERED_AFTER: i64 = 3;
const REACHED_AFTER: i64 = 18;
const DONE_AFTER: i64 = 45;
const MEGABYTE: f64 = 1e6;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(i64).range(1..=366))]
    days: i64,
    /// Calls a day, for 150 units
    #[arg(long, default_value_t = 2500, value_parser = clap::value_parser!(i64).range(1..=4000))]
    calls: i64,
    /// Seconds between two positions of a unit; 0 for none
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(i64).range(0..=86_400))]
    report_seconds: Seconds,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let folder = tempfile::tempdir().map_err(|error| Failure::Other(format!("no temporary folder: {error}")))?;
    let field = Field::new(arguments);
    let elapsed = Arc::new(AtomicI64::new(0));
    let setup = || {
        let began = field.scenario.now;
        let elapsed = elapsed.clone();
        let wall_clock = Arc::new(move || began.plus(elapsed.load(Ordering::Relaxed)));
        Setup { takes_feed: true, wall_clock, ..Setup::new(folder.path()) }
    };
    let (office, console) = Office::open(setup(), || {});
    let empty = Scenario { events: Vec::new(), ..field.scenario.clone() };
    let open = Request::Confirmed(Box::new(Request::Open(Source::Imported(Box::new(empty)))));
    console.send(open).map_err(|error| Failure::Other(error.to_string()))?;
    wait_for(&console, |view| view.opening == 1)?;

    deliver("| day | mean memory MB | file MB |\n|---|---|---|\n", None)?;
    for day in 0..arguments.days {
        let mut memory = 0.0;
        for minute in day * MINUTES_A_DAY..(day + 1) * MINUTES_A_DAY {
            elapsed.store(60 * (minute + 1), Ordering::Relaxed);
            send(&office, field.updates(minute))?;
            memory += resident_megabytes() / MINUTES_A_DAY as f64;
        }
        let file = file_megabytes(&saved_at(&console)?);
        deliver(markdown_row([(day + 1).to_string(), format!("{memory:.1}"), format!("{file:.1}")]), None)?;
    }

    let path = saved_at(&console)?;
    drop(office);
    let began = std::time::Instant::now();
    let (_office, console) = Office::open(Setup { file: Some(path), ..setup() }, || {});
    wait_for(&console, |view| view.saved_at.is_some())?;
    deliver(format!("\nThe shift opens in {:.3} s.\n", began.elapsed().as_secs_f64()), None)
}

/// The callers and drivers. The units take the calls in turn.
struct Field {
    /// Its events are one day's calls.
    scenario: Scenario,
    report_seconds: Seconds,
}

impl Field {
    fn new(arguments: &Arguments) -> Self {
        let mut scenario = generate(LoadClass::Uniform, 1, Some(arguments.calls as usize), Some(150));
        for unit in &mut scenario.units {
            let unit = Arc::make_mut(unit);
            unit.shift_start = scenario.now;
            unit.shift_end = scenario.now.plus(60 * MINUTES_A_DAY * (arguments.days + 1));
        }
        Self { scenario, report_seconds: arguments.report_seconds }
    }

    /// The numbers of the calls that come in during a minute.
    fn calls_of(&self, minute: i64) -> std::ops::Range<usize> {
        let calls_before = |minute: i64| minute.max(0) as usize * self.scenario.events.len() / MINUTES_A_DAY as usize;
        calls_before(minute)..calls_before(minute + 1)
    }

    fn unit_for(&self, call: usize) -> String {
        self.scenario.units[call % self.scenario.units.len()].id.clone()
    }

    fn updates(&self, minute: i64) -> Vec<FeedUpdate> {
        let id = |call: usize| format!("C{call}");
        let status = |call, report| FeedUpdate::Status { by: self.unit_for(call), report, time: None };
        let mut updates = self.positions(minute);
        for call in self.calls_of(minute - DONE_AFTER) {
            updates.push(status(call, StatusReport::Done { event: id(call), outcome: None }));
        }
        for call in self.calls_of(minute - REACHED_AFTER) {
            updates.push(status(call, StatusReport::OnScene { event: id(call) }));
        }
        for call in self.calls_of(minute - ORDERED_AFTER) {
            updates.push(FeedUpdate::GiveOrder(NewOrder { event: id(call), to: self.unit_for(call), replace: false }));
            updates.push(status(call, StatusReport::EnRoute { event: id(call) }));
        }
        for call in self.calls_of(minute) {
            let model = &self.scenario.events[call % self.scenario.events.len()];
            updates.push(FeedUpdate::AddCall(CallFields {
                id: Some(id(call)),
                label: Some("Flat battery, silver estate on the hard shoulder".to_owned()),
                position: Some(model.position),
                service_min: Some(model.service_min),
                ..CallFields::default()
            }));
        }
        updates
    }

    fn positions(&self, minute: i64) -> Vec<FeedUpdate> {
        let mut updates = Vec::new();
        let mut dice = fastrand::Rng::with_seed(minute as u64);
        for second in 60 * minute..60 * (minute + 1) {
            if second.checked_rem(self.report_seconds) != Some(0) {
                continue;
            }
            let time = self.scenario.now.plus(second);
            for unit in &self.scenario.units {
                let Place { lat, lon, .. } = unit.position;
                let nearby = PositionReport::at(lat + 0.02 * dice.f64(), lon + 0.02 * dice.f64());
                let report = PositionReport { time: Some(time), heading: Some(360.0 * dice.f32()), ..nearby };
                updates.push(FeedUpdate::Position { unit: unit.id.clone(), report });
            }
        }
        updates
    }
}

/// Returns once the office has confirmed all of them.
fn send(office: &Office, updates: Vec<FeedUpdate>) -> Result<(), Failure> {
    let port = office.feed_port();
    let (sender, responses) = crossbeam_channel::bounded(updates.len());
    for update in updates {
        let sender = sender.clone();
        let call = FeedCall {
            author: crate::desk::Author::Feed,
            request: FeedRequest::Write { update: Box::new(update), idempotency_key: None },
            reply: Box::new(move |response| drop(sender.send(response))),
        };
        port.calls.send(call).map_err(|_| Failure::Other("the desk has stopped".to_owned()))?;
    }
    drop(sender);
    for response in responses {
        if let FeedResponse::Rejected(rejection) = response {
            return Err(Failure::Other(format!("the feed was refused: {rejection}")));
        }
    }
    Ok(())
}

fn saved_at(console: &Connection) -> Result<std::path::PathBuf, Failure> {
    let view = wait_for(console, |_| true)?;
    view.saved_at.clone().ok_or_else(|| Failure::Other("the shift has no file".to_owned()))
}

fn resident_megabytes() -> f64 {
    memory_stats::memory_stats().map_or(f64::NAN, |memory| memory.physical_mem as f64 / MEGABYTE)
}

fn file_megabytes(path: &Path) -> f64 {
    path.metadata().map_or(f64::NAN, |file| file.len() as f64 / MEGABYTE)
}
