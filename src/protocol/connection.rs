//! The channels between a console and an office. All are bounded, so a side that stops reading costs no memory.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, TrySendError, bounded};
use tokio::sync::watch;

use super::feed::FeedCall;
use super::{Account, Notice, Reply, Request, SeatCall, Tone, View};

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
    #[error("There is no line to the office, so that was not done.")]
    Down,
}

/// Whether a console reaches its office. One in the same process always does.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Line {
    #[default]
    Up,
    /// With what is being done.
    Connecting(String),
    /// With the cause. It is being tried again.
    Down(String),
    /// With the cause. Trying again would not help.
    Refused(String),
}

/// The console's end.
pub struct Connection {
    requests: Sender<Request>,
    pub replies: Receiver<Reply>,
    /// Holds only the latest.
    pub views: Receiver<Arc<View>>,
    line: watch::Receiver<Line>,
}

impl Connection {
    pub fn line(&self) -> Line {
        self.line.borrow().clone()
    }

    /// Never waits.
    pub fn send(&self, request: Request) -> Result<(), LinkError> {
        if request.is_command() && self.line() != Line::Up {
            return Err(LinkError::Down);
        }
        self.requests.try_send(request).map_err(|error| match error {
            TrySendError::Full(_) => LinkError::Full,
            TrySendError::Disconnected(_) => LinkError::Closed,
        })
    }
}

/// The office's end.
pub struct OfficeEnd {
    pub requests: Receiver<Request>,
    pub outlet: Outlet,
    pub line: watch::Sender<Line>,
}

/// Where one console's views and replies go.
#[derive(Clone)]
pub struct Outlet {
    replies: Newest<Reply>,
    views: Newest<Arc<View>>,
    pub wake: Wake,
}

impl Outlet {
    /// With the ends to read from.
    pub fn new(wake: Wake) -> (Self, Receiver<Reply>, Receiver<Arc<View>>) {
        let outlet = Self { replies: Newest::new(MAX_REPLIES), views: Newest::new(1), wake };
        let replies = outlet.replies.receiver();
        let views = outlet.views.receiver();
        (outlet, replies, views)
    }

    pub fn show(&self, view: Arc<View>) {
        self.views.send(view);
        (self.wake)();
    }

    pub fn tell(&self, reply: Reply) {
        self.replies.send(reply);
        (self.wake)();
    }

    pub fn complain(&self, error: impl ToString) {
        let text = error.to_string();
        tracing::error!(?text);
        self.tell(Notice::new(Tone::Error, text).into());
    }
}

pub type Accounts = Arc<[Account]>;

/// The HTTP server's end.
#[derive(Clone)]
pub struct FeedPort {
    pub calls: Sender<FeedCall>,
    pub seat_calls: Sender<SeatCall>,
    /// Holds only the latest.
    pub views: Receiver<Arc<View>>,
    /// It changes before the office confirms the change, so a token that is revoked opens nothing from then on.
    pub accounts: watch::Receiver<Accounts>,
}

pub fn connect(wake: Wake) -> (Connection, OfficeEnd) {
    let (request_sender, requests) = bounded(MAX_REQUESTS);
    let (outlet, replies, views) = Outlet::new(wake);
    let line = watch::Sender::new(Line::Up);
    let connection = Connection { requests: request_sender, replies, views, line: line.subscribe() };
    (connection, OfficeEnd { requests, outlet, line })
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
