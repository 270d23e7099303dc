//! The benchmark's consoles: the real line to the office, without a window. Each selects a call, and then decides it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::{Failure, Rows, Traffic, failed};
use crate::protocol::{Connection, Gesture, Request, View};
use crate::remote::{self, Address};

/// From one step to the next. Two steps make a command.
const PAUSE_MS: std::ops::Range<u64> = 1000..4000;

#[derive(Default)]
pub struct SeatRecord {
    /// When it sent each of its commands, by the number of the entry.
    sent: Vec<(u64, Instant)>,
    /// When it first had a view with each entry.
    shown: HashMap<u64, Instant>,
    bytes: u64,
}

struct Seat {
    connection: Connection,
    traffic: Arc<Traffic>,
    rng: fastrand::Rng,
    record: SeatRecord,
    selected: Option<String>,
    /// When the command was sent that no view has shown yet. One that is refused never shows.
    awaited: Option<Instant>,
}

pub fn start(number: u16, traffic: Arc<Traffic>, folder: PathBuf) -> Result<JoinHandle<SeatRecord>, Failure> {
    let address = Address::new(&traffic.url, &traffic.token).map_err(failed)?;
    let (connection, link) = remote::join(address, folder, Arc::new(|| {})).map_err(failed)?;
    let first = connection.views.recv_timeout(Duration::from_secs(60)).map_err(|_| failed("a console cannot join"))?;
    let rng = fastrand::Rng::with_seed(number.into());
    let seat = Seat { connection, traffic, rng, record: SeatRecord::default(), selected: None, awaited: None };
    Ok(std::thread::spawn(move || {
        let record = seat.run(first);
        SeatRecord { bytes: link.received_bytes(), ..record }
    }))
}

impl Seat {
    fn run(mut self, mut view: Arc<View>) -> SeatRecord {
        let mut due = Instant::now();
        // The last commands get their time to show.
        let mut end = None;
        while end.is_none_or(|end| Instant::now() < end) {
            if self.traffic.is_over() {
                due = *end.get_or_insert(Instant::now() + Duration::from_secs(2));
            } else if Instant::now() >= due {
                self.step(&view);
                due = Instant::now() + Duration::from_millis(self.rng.u64(PAUSE_MS));
            }
            if let Ok(next) = self.connection.views.recv_deadline(due) {
                view = next;
                self.note_new_lines(&view);
            }
        }
        self.record
    }

    fn note_new_lines(&mut self, view: &View) {
        let now = Instant::now();
        for line in view.log.iter().rev() {
            if self.record.shown.contains_key(&line.number) {
                return;
            }
            self.record.shown.insert(line.number, now);
            self.traffic.ledger.confirmed().lines.insert(line.number, line.clone());
            if let Some(sent_at) = self.awaited.take_if(|_| line.author == view.seat.author()) {
                self.record.sent.push((line.number, sent_at));
            }
        }
    }

    fn step(&mut self, view: &View) {
        let suggestions = &view.outlook().suggestions;
        let selected = self.selected.take();
        let Some(suggestion) = suggestions.iter().find(|suggestion| Some(&suggestion.event) == selected.as_ref())
        else {
            self.selected = self.rng.choice(suggestions).map(|suggestion| suggestion.event.clone());
            self.connection.send(Request::Select(self.selected.clone())).ok();
            return;
        };
        let gesture = match self.rng.bool() {
            true => Gesture::Accept(vec![suggestion.acceptance.clone()]),
            false => Gesture::Reject { event: suggestion.event.clone(), to: suggestion.acceptance.to.clone() },
        };
        self.awaited = Some(Instant::now());
        self.connection.send(Request::Do(gesture)).ok();
    }
}

pub fn figures(records: &[SeatRecord], seconds: u16) -> Rows {
    let mut delays = Vec::new();
    for &(number, sent_at) in records.iter().flat_map(|record| &record.sent) {
        let delay_at =
            |record: &SeatRecord| record.shown.get(&number).map_or(f64::INFINITY, |at| (*at - sent_at).as_secs_f64());
        delays.push(records.iter().map(delay_at).fold(0.0, f64::max));
    }
    delays.sort_by(f64::total_cmp);
    let at = |percent: usize| {
        let delay = delays.get((delays.len() * percent).div_ceil(100).saturating_sub(1));
        delay.map_or("–".to_owned(), |delay| format!("{:.0}", 1e3 * delay))
    };
    let most_bytes = records.iter().map(|record| record.bytes).max().unwrap_or(0);
    vec![
        ("consoles' commands", delays.len().to_string()),
        ("until a command is at every seat, median ms", at(50)),
        ("the same, 99th percentile", at(99)),
        ("the same, worst", at(100)),
        ("kB/s to the busiest seat", format!("{:.0}", most_bytes as f64 / 1e3 / f64::from(seconds.max(1)))),
    ]
}
