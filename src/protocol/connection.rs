//! The channels between a console and an office. All are bounded, so a side that stops reading costs no memory.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, TrySendError, bounded};
use tokio::sync::watch;

use super::feed::FeedCall;
use super::{Account, Reply, Request, View};

const MAX_REQUESTS: usize = 256;
const MAX_REPLIES: usize = 64;

/// Tells a console that there is something to read.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error("The desk is busy, so that was not done. Try again in a moment.")]
    Full,
    #[error("The desk has stopped. Everything that it confirmed is saved; start Tourdesk again to go on.")]
    Closed,
}

/// The console's end.
pub struct Connection {
    requests: Sender<Request>,
    pub replies: Receiver<Reply>,
    /// Holds only the latest.
    pub views: Receiver<Arc<View>>,
}

impl Connection {
    /// Never waits.
    pub fn send(&self, request: Request) -> Result<(), LinkError> {
        self.requests.try_send(request).map_err(|error| match error {
            TrySendError::Full(_) => LinkError::Full,
            TrySendError::Disconnected(_) => LinkError::Closed,
        })
    }
}

/// The office's end.
#[derive(Clone)]
pub struct OfficeEnd {
    pub requests: Receiver<Request>,
    pub replies: Newest<Reply>,
    pub views: Newest<Arc<View>>,
}

pub type Accounts = Arc<[Account]>;

/// The HTTP server's end.
#[derive(Clone)]
pub struct FeedPort {
    pub calls: Sender<FeedCall>,
    /// Holds only the latest.
    pub views: Receiver<Arc<View>>,
    /// It changes before the office confirms the change, so a token that is revoked opens nothing from then on.
    pub accounts: watch::Receiver<Accounts>,
}

pub fn connect() -> (Connection, OfficeEnd) {
    let (request_sender, requests) = bounded(MAX_REQUESTS);
    let replies = Newest::new(MAX_REPLIES);
    let views = Newest::new(1);
    let connection = Connection { requests: request_sender, replies: replies.receiver(), views: views.receiver() };
    (connection, OfficeEnd { requests, replies, views })
}

/// A sender that never waits: when the channel is full, its oldest message makes room.
#[derive(Clone)]
pub struct Newest<T> {
    sender: Sender<T>,
    receiver: Receiver<T>,
}

impl<T> Newest<T> {
    pub fn new(capacity: usize) -> Self {
        let (sender, receiver) = bounded(capacity);
        Self { sender, receiver }
    }

    pub fn receiver(&self) -> Receiver<T> {
        self.receiver.clone()
    }

    pub fn send(&self, mut message: T) {
        while let Err(TrySendError::Full(returned)) = self.sender.try_send(message) {
            message = returned;
            self.receiver.try_recv().ok();
        }
    }
}
