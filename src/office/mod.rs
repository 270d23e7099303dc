//! The thread behind the console. It owns the desk, the saved shift and the optimizer, so the window waits for none of
//! them: requests go in, and immutable views come out.

mod analyst;
mod clerk;
mod files;
mod planner;
mod settings;
mod shift;
mod view;

use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};

pub use self::analyst::{Price, WhatIf};
pub use self::files::Export;
pub use self::planner::{Sample, Trace};
pub use self::settings::{Settings, Theme};
pub use self::view::{News, Notice, Tone, View};
use crate::desk::Gesture;
use crate::roadside::Method;
use crate::worker::Worker;

pub enum Request {
    /// A scenario or a saved shift; `None` is the demo.
    Open(Option<PathBuf>),
    Do(Gesture),
    Undo,
    Redo,
    /// From scratch, for the usual time.
    Solve,
    KeepImproving,
    Stop,
    /// Plans as if the gesture had been made; `None` ends that.
    WhatIf(Option<Gesture>),
    /// Whether anyone is looking at what the overrides cost.
    PriceOverrides(bool),
    Compare(Vec<Method>),
    Configure(Settings),
    Export(Export, PathBuf),
    Close,
}

pub struct Setup {
    /// Shifts and settings are kept here.
    pub folder: PathBuf,
    pub file: Option<PathBuf>,
    pub spawn_worker: fn() -> Worker,
    /// Called when there is news.
    pub wake: Arc<dyn Fn() + Send + Sync>,
}

pub struct Office {
    requests: Sender<Request>,
    pub news: Receiver<News>,
    thread: Option<JoinHandle<()>>,
}

impl Office {
    pub fn open(setup: Setup) -> Self {
        let ((requests, inbox), (outbox, news)) = (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let thread = std::thread::spawn(move || clerk::serve(setup, &inbox, outbox));
        Self { requests, news, thread: Some(thread) }
    }

    pub fn send(&self, request: Request) {
        self.requests.send(request).ok();
    }
}

/// Waits for the requests already sent, so that closing the window loses none.
impl Drop for Office {
    fn drop(&mut self) {
        self.send(Request::Close);
        self.thread.take().map(JoinHandle::join);
    }
}
