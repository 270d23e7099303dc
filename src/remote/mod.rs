//! A console's line to an office on another machine. To the console it is a [`Connection`] like any other.
//!
//! One thread receives views, and dials again whenever the line drops. Another sends requests.

mod address;
mod receiver;
mod roads;
mod sender;
#[cfg(test)]
pub mod tests;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;

pub use self::address::Address;
use crate::office::Preferences;
use crate::protocol::wire::WireError;
use crate::protocol::{self, Connection, Line, OfficeEnd, Outlet, View, Wake};

#[derive(Debug, thiserror::Error)]
pub enum LineError {
    #[error("\"{0}\" is not an office's address, such as https://dispatch.example.org:8443")]
    BadAddress(String),
    #[error("a token has only letters, digits and common signs")]
    BadToken,
    #[error("the office does not know this token; it may have been revoked")]
    UnknownToken,
    /// In the office's words.
    #[error("{0}")]
    Refused(String),
    #[error("what answers at that address is not a Tourdesk office")]
    NotAnOffice,
    #[error("{0}")]
    Unreachable(String),
    #[error("no office is listening at that address and port")]
    NobodyThere,
    #[error("the office has fallen silent")]
    Silent,
    #[error("the office has ended the connection")]
    Ended,
    #[error(transparent)]
    Wire(#[from] WireError),
    #[error("the office's road map cannot be used here: {0}")]
    NoRoads(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl LineError {
    fn is_final(&self) -> bool {
        matches!(self, Self::UnknownToken | Self::Refused(_) | Self::NotAnOffice | Self::NoRoads(_))
    }
}

/// Only the innermost cause says what is wrong.
impl From<reqwest::Error> for LineError {
    fn from(error: reqwest::Error) -> Self {
        let mut cause: &dyn std::error::Error = &error;
        while let Some(deeper) = cause.source() {
            cause = deeper;
        }
        match cause.downcast_ref::<std::io::Error>().map(std::io::Error::kind) {
            Some(std::io::ErrorKind::ConnectionRefused) => Self::NobodyThere,
            _ => Self::Unreachable(cause.to_string()),
        }
    }
}

/// What the two threads share.
pub struct Link {
    address: Address,
    /// The console's own data folder.
    folder: PathBuf,
    outlet: Outlet,
    line: watch::Sender<Line>,
    is_closed: AtomicBool,
    received_bytes: AtomicU64,
    shared: Mutex<Shared>,
}

struct Shared {
    /// The office's id for this console, while the line is up.
    seat: Option<String>,
    /// The latest, as the office sent it.
    view: Option<Arc<View>>,
    preferences: Preferences,
    /// Where exports that have been asked for are to go. The office can write nowhere else.
    awaited_files: Vec<PathBuf>,
}

/// Returns at once; the connection's line tells how the joining goes. It ends when the connection is dropped.
pub fn join(address: Address, folder: PathBuf, wake: Wake) -> Result<(Connection, Arc<Link>), LineError> {
    let (connection, OfficeEnd { requests, outlet, line }) = protocol::connect(wake);
    let (preferences, unreadable) = Preferences::load(folder.clone());
    if let Some(error) = unreadable {
        outlet.complain(format!("{error}. The default settings apply."));
    }
    line.send_replace(Line::Connecting(format!("Joining {address}…")));
    let link = Arc::new(Link {
        address,
        folder,
        outlet,
        line,
        is_closed: AtomicBool::new(false),
        received_bytes: AtomicU64::new(0),
        shared: Mutex::new(Shared { seat: None, view: None, preferences, awaited_files: Vec::new() }),
    });
    let receiver = receiver::Receiver::new(link.clone())?;
    let sender = sender::Sender::new(link.clone(), requests)?;
    let (for_receiving, for_sending) = (runtime()?, runtime()?);
    std::thread::spawn(move || for_receiving.block_on(receiver.run()));
    std::thread::spawn(move || sender.run(for_sending));
    Ok((connection, link))
}

fn runtime() -> std::io::Result<Runtime> {
    Builder::new_current_thread().enable_all().build()
}

impl Link {
    pub fn received_bytes(&self) -> u64 {
        self.received_bytes.load(Ordering::Relaxed)
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }

    fn set_line(&self, line: Line) {
        if self.line.send_replace(line.clone()) != line {
            (self.outlet.wake)();
        }
    }

    /// The latest view, with this console's own settings.
    fn show(&self, shared: &Shared) {
        let Some(view) = &shared.view else { return };
        let settings = shared.preferences.settings.with_shared(&view.settings);
        self.outlet.show(Arc::new(View { settings, ..View::clone(view) }));
    }
}
