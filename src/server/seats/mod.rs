//! Consoles on other machines. Each holds a stream open for its views, and posts its requests.

mod stream;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use axum::body::Body;
use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use crossbeam_channel::Sender;
use tokio::sync::oneshot;

use super::body::{LARGE_BODY_KB, WholeBody};
use super::caller::Caller;
use super::client::Client;
use super::download;
use super::failure::Failure;
use super::parse::{self, RawQuery};
use crate::protocol::feed::Rejection;
use crate::protocol::{PersonRole, Presence, Request, Rights, SeatCall, SeatId, wire};

const MAX_SEATS: usize = 64;
const MAX_TAG_LENGTH: usize = 16;

pub struct Seats {
    calls: Sender<SeatCall>,
    taken: Mutex<HashMap<SeatId, Occupant>>,
}

struct Occupant {
    caller: Arc<Caller>,
    last_heard: Instant,
}

impl Seats {
    pub fn new(calls: Sender<SeatCall>) -> Self {
        Self { calls, taken: Mutex::default() }
    }

    fn taken(&self) -> MutexGuard<'_, HashMap<SeatId, Occupant>> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The id is random, so that a request from before a restart finds no seat.
    fn take(&self, caller: &Arc<Caller>) -> Result<SeatId, Failure> {
        let mut taken = self.taken();
        if taken.len() >= MAX_SEATS {
            return Err(Failure::TooManySeats(MAX_SEATS));
        }
        let seat = SeatId(fastrand::u64(1..));
        taken.insert(seat, Occupant { caller: caller.clone(), last_heard: Instant::now() });
        Ok(seat)
    }

    /// Returns the seat, if the caller is the one who has it.
    fn hear_from(&self, id: &str, caller: &Arc<Caller>) -> Option<SeatId> {
        let seat = SeatId(id.parse().ok()?);
        let mut taken = self.taken();
        let occupant = taken.get_mut(&seat).filter(|occupant| Arc::ptr_eq(&occupant.caller, caller))?;
        occupant.last_heard = Instant::now();
        Some(seat)
    }
}

pub async fn join(client: Client, query: RawQuery) -> Result<Response, Failure> {
    let parameters = parse::parameters(query)?;
    if parameters.get("version").is_none_or(|version| version != wire::VERSION) {
        let cause = format!("this office runs Tourdesk {}, and takes only consoles of that version", wire::VERSION);
        return Err(Rejection::Conflict(cause).into());
    }
    let presence = presence_of(&client.caller, parameters.get("tag").map_or("", String::as_str));
    let permit = client.caller.open_stream()?;
    let seat = client.office.seats.take(&client.caller)?;
    let headers = [
        (header::CONTENT_TYPE.as_str(), "application/octet-stream".to_owned()),
        (header::CACHE_CONTROL.as_str(), "no-store".to_owned()),
        // Keeps nginx from holding frames back.
        ("x-accel-buffering", "no".to_owned()),
        (wire::SEAT_HEADER, seat.0.to_string()),
    ];
    Ok((headers, Body::from_stream(stream::open(client, seat, presence, permit))).into_response())
}

/// Consoles that share the office's own token are told apart by their tags, so that each undoes only its own commands.
fn presence_of(caller: &Caller, tag: &str) -> Presence {
    let Some(account) = &caller.account else {
        let tag: String = tag.chars().filter(char::is_ascii_alphanumeric).take(MAX_TAG_LENGTH).collect();
        return Presence { name: format!("{tag} console"), rights: Rights::Manage, selected: None };
    };
    let rights = if account.person.role == PersonRole::Dispatcher { Rights::Dispatch } else { Rights::Read };
    Presence { name: account.person.name.clone(), rights, selected: None }
}

/// It is answered once the office has dealt with the requests. What came of them is in the stream. No requests are a
/// sign of life.
pub async fn ask(
    client: Client,
    Path(id): Path<String>,
    body: WholeBody<LARGE_BODY_KB>,
) -> Result<StatusCode, Failure> {
    let seats = &client.office.seats;
    let seat = seats.hear_from(&id, &client.caller).ok_or(Rejection::Unknown("that seat is gone".to_owned()))?;
    let requests: Vec<Request> = parse::json_of(&body.0)?;
    if client.is_revoked() {
        return Err(Failure::NoToken);
    }
    if !requests.is_empty() {
        let (sender, is_done) = oneshot::channel();
        let done = Box::new(move || _ = sender.send(()));
        seats.calls.try_send(SeatCall::Ask { seat, requests, done }).map_err(|_| Failure::Busy)?;
        is_done.await.map_err(|_| Failure::Closing)?;
    }
    Ok(StatusCode::NO_CONTENT)
}

pub async fn road_map(client: Client) -> Result<Response, Failure> {
    let view = client.office.view.borrow().clone();
    let map = view.as_ref().and_then(|view| view.scenario().travel.road_map());
    let map = map.ok_or(Rejection::Unknown("this office plans without a road map".to_owned()))?;
    download::send(&map.file, "roads.osm.pbf", || {})
}
