//! The way from a request to the office and back.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use crossbeam_channel::{Sender, TrySendError};
use tokio::sync::{oneshot, watch};

use super::allowance::{Allowance, Rate};
use super::caller::Caller;
use super::failure::Failure;
use super::metrics::Counters;
use super::seats::Seats;
use crate::protocol::feed::{FeedCall, FeedQuery, FeedRequest, FeedResponse, FeedUpdate, Orders};
use crate::protocol::{Accounts, Author, SeatCall, ServiceRequest, View};

/// What needs no token gets too little to fill the office's queue.
const PUBLIC_RATE: Rate = Rate { per_second: 50.0, burst: 100.0 };

pub type Reply = Result<FeedResponse, Failure>;
/// `None` until the office has published its first view.
pub type Latest<T> = Option<Arc<T>>;

/// The server's end of its channels to the office, and what its routes share.
pub struct Office {
    calls: Sender<FeedCall>,
    pub accounts: watch::Receiver<Accounts>,
    pub view: watch::Sender<Latest<View>>,
    /// It changes only when the orders do.
    pub orders: watch::Sender<Latest<Orders>>,
    pub seats: Seats,
    pub counters: Counters,
    pub tracking_allowance: Allowance,
    pub health_allowance: Allowance,
}

impl Office {
    pub fn new(
        calls: Sender<FeedCall>,
        seat_calls: Sender<SeatCall>,
        accounts: watch::Receiver<Accounts>,
    ) -> Arc<Self> {
        Arc::new(Self {
            calls,
            accounts,
            view: watch::Sender::new(None),
            orders: watch::Sender::new(None),
            seats: Seats::new(seat_calls),
            counters: Counters::default(),
            tracking_allowance: Allowance::full(PUBLIC_RATE),
            health_allowance: Allowance::full(PUBLIC_RATE),
        })
    }

    /// A rejection is an `Ok` too.
    pub async fn ask(&self, author: Author, request: FeedRequest) -> Reply {
        let (sender, response) = oneshot::channel();
        // The client may have hung up by then.
        let reply = Box::new(move |response| drop(sender.send(response)));
        match self.calls.try_send(FeedCall { author, request, reply }) {
            Ok(()) => {}
            Err(TrySendError::Full(_)) => return Err(Failure::Busy),
            Err(TrySendError::Disconnected(_)) => return Err(Failure::Closing),
        }
        response.await.map_err(|_| Failure::Closing)
    }

    pub async fn service(&self, request: ServiceRequest) -> Reply {
        self.ask(Author::Feed, FeedRequest::Service(request)).await
    }
}

/// The sender of a request that has passed the guard.
pub struct Client {
    pub office: Arc<Office>,
    pub caller: Arc<Caller>,
    idempotency_key: Option<String>,
}

impl FromRequestParts<Arc<Office>> for Client {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, office: &Arc<Office>) -> Result<Self, Failure> {
        let caller = parts.extensions.get::<Arc<Caller>>().ok_or(Failure::NoToken)?.clone();
        let key = parts.headers.get("idempotency-key").filter(|key| !key.is_empty());
        let idempotency_key = key.map(|key| String::from_utf8_lossy(key.as_bytes()).into_owned());
        Ok(Self { office: office.clone(), caller, idempotency_key })
    }
}

impl Client {
    pub async fn read(&self, query: FeedQuery) -> Reply {
        self.ask(FeedRequest::Read(query)).await
    }

    pub async fn write(&self, update: FeedUpdate) -> Reply {
        self.caller.check_owns(update.reporter())?;
        self.ask(FeedRequest::Write { update: Box::new(update), idempotency_key: self.idempotency_key.clone() }).await
    }

    pub async fn service(&self, request: ServiceRequest) -> Reply {
        self.ask(FeedRequest::Service(request)).await
    }

    pub fn is_revoked(&self) -> bool {
        self.caller.is_revoked(&self.office.accounts.borrow())
    }

    /// A body can take long to arrive, and the token may have been revoked meanwhile.
    async fn ask(&self, request: FeedRequest) -> Reply {
        if self.is_revoked() {
            return Err(Failure::NoToken);
        }
        self.office.ask(self.caller.author(), request).await
    }
}
