//! The thread behind the console. It owns the desk, the saved shift and the optimizer, so the window waits for none of
//! them. All that it says and hears is in [`crate::protocol`].

mod analyst;
mod clock;
mod commands;
mod coordinator;
mod drills;
mod erasing;
mod error;
mod execution;
mod exports;
mod feed;
mod forecasting;
mod foresight;
mod notifications;
mod opening;
mod people;
mod planner;
mod preferences;
mod previewer;
mod publishing;
mod replanning;
mod replays;
mod reporting;
mod requests;
mod reviewer;
mod rivalry;
mod running;
mod seats;
mod service;
mod shift;
mod studies;
mod tasks;
#[cfg(test)]
mod tests;
pub mod worker;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded};

pub use self::clock::WallClock;
use self::coordinator::{Channels, Coordinator};
pub use self::error::OfficeError;
pub use self::preferences::Preferences;
pub use self::reviewer::times_of_file;
use self::worker::Worker;
use crate::formats::sheets::HistoryTable;
use crate::formats::{FeedOptions, RoadChoice};
use crate::model::Instant;
use crate::protocol::{self, Accounts, Connection, FeedPort, Newest};
use crate::training::Drill;

/// Past this many waiting feed requests, the server asks its callers to try again.
const MAX_WAITING_CALLS: usize = 4096;

pub struct Setup {
    /// Shifts, settings, results and caches are kept here.
    pub folder: PathBuf,
    pub file: Option<PathBuf>,
    /// How to read the file, if it is a GTFS zip.
    pub feed: FeedOptions,
    pub roads: Option<RoadChoice>,
    /// Past calls for this run, in place of the table that was imported.
    pub history: Option<HistoryTable>,
    /// Whether the shift goes live at once, for a feed to write to.
    pub takes_feed: bool,
    /// Where that feed is served, for the console to show.
    pub listening_on: Option<String>,
    /// Whether the server is going to ask what to tell a webhook.
    pub has_webhook: bool,
    pub auto_accept: bool,
    pub spawn_worker: fn() -> Worker,
    pub wall_clock: WallClock,
}

impl Setup {
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            file: None,
            feed: FeedOptions::default(),
            roads: None,
            history: None,
            takes_feed: false,
            listening_on: None,
            has_webhook: false,
            auto_accept: false,
            spawn_worker: Worker::spawn,
            wall_clock: Arc::new(Instant::now),
        }
    }
}

/// The running office. Dropping it waits for the requests already sent, so that closing the window loses none.
pub struct Office {
    feed_port: FeedPort,
    /// Dropping it tells the thread to close.
    stay_open: Option<Sender<()>>,
    started: Receiver<Result<(), OfficeError>>,
    thread: Option<JoinHandle<()>>,
}

impl Office {
    /// `wake` is called whenever the connection has something new to read.
    pub fn open(setup: Setup, wake: impl Fn() + Send + Sync + 'static) -> (Self, Connection) {
        let (connection, console) = protocol::connect(Arc::new(wake));
        let (call_sender, feed_calls) = bounded(MAX_WAITING_CALLS);
        let (seat_call_sender, seat_calls) = bounded(MAX_WAITING_CALLS);
        let (stay_open, closing) = bounded(0);
        let (start_sender, started) = bounded(1);
        let feed_views = Newest::new(1);
        let accounts = tokio::sync::watch::Sender::new(Accounts::default());
        let feed_port = FeedPort {
            calls: call_sender,
            seat_calls: seat_call_sender,
            views: feed_views.receiver(),
            accounts: accounts.subscribe(),
        };
        let channels =
            Channels { console, seat_calls, feed_calls, feed_views, accounts, closing, started: start_sender };
        let thread = std::thread::spawn(move || Coordinator::run(setup, channels));
        (Self { feed_port, stay_open: Some(stay_open), started, thread: Some(thread) }, connection)
    }

    /// Waits until the first shift is open. With a feed, that fails unless the shift can take one.
    pub fn once_started(self) -> Result<Self, OfficeError> {
        match self.started.recv() {
            Ok(Err(error)) => Err(error),
            _ => Ok(self),
        }
    }

    pub fn feed_port(&self) -> FeedPort {
        self.feed_port.clone()
    }

    pub fn has_stopped(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for Office {
    fn drop(&mut self) {
        self.stay_open = None;
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

/// The calls and incidents of a scenario or a saved shift.
pub fn drill_from_file(path: &Path, folder: Option<&Path>) -> Result<Drill, OfficeError> {
    let opened = opening::open_file(path, folder, FeedOptions::default())?;
    opened.shift.as_drill(opened.drill.as_deref())
}
