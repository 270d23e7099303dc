//! The routes, each of which makes one request to the office.

use std::convert::Infallible;

use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use axum::routing::{delete, get, patch, post};
use axum::{Router, middleware};
use crossbeam_channel::{Sender, TrySendError};
use tokio::sync::{oneshot, watch};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::WatchStream;

use super::body::WholeBody;
use super::failure::Failure;
use super::guard::{self, Guard};
use super::parse::{self, RawQuery};
use super::respond::order_array;
use super::tracker::Protocol;
use super::{LatestOrders, tracking};
use crate::protocol::feed::{Acknowledgement, FeedCall, FeedQuery, FeedRequest, FeedResponse, FeedUpdate, Orders};

type Reply = Result<FeedResponse, Failure>;
/// A tracker app is not refused for its body as others are.
type TrackerBody = Result<WholeBody, Failure>;

/// The server's end of its channels to the office.
#[derive(Clone)]
pub struct Office {
    pub calls: Sender<FeedCall>,
    pub latest_orders: watch::Receiver<LatestOrders>,
}

impl Office {
    async fn read(&self, query: FeedQuery) -> Reply {
        self.ask(FeedRequest::Read(query)).await
    }

    async fn write(&self, headers: &HeaderMap, update: FeedUpdate) -> Reply {
        let key = headers.get("idempotency-key").filter(|key| !key.is_empty());
        let idempotency_key = key.map(|key| String::from_utf8_lossy(key.as_bytes()).into_owned());
        self.ask(FeedRequest::Write { update: Box::new(update), idempotency_key }).await
    }

    async fn take_from_tracker(
        &self,
        protocol: Protocol,
        headers: &HeaderMap,
        query: RawQuery,
        body: TrackerBody,
    ) -> Response {
        let body = match body {
            Ok(WholeBody(body)) => body,
            Err(failure) => return protocol.answer(Err(failure)),
        };
        let protocol = protocol.or_that_of(&body);
        let update = parse::parameters(query).and_then(|query| protocol.read(query, headers, &body));
        let reply = match update {
            Ok(Some(update)) => self.write(headers, update).await,
            Ok(None) => Ok(FeedResponse::Acknowledged(Acknowledgement::Ignored)),
            Err(failure) => Err(failure),
        };
        protocol.answer(reply)
    }

    async fn ask(&self, request: FeedRequest) -> Reply {
        let (sender, response) = oneshot::channel();
        // The client may have hung up by then.
        let reply = Box::new(move |response| drop(sender.send(response)));
        match self.calls.try_send(FeedCall { request, reply }) {
            Ok(()) => {}
            Err(TrySendError::Full(_)) => return Err(Failure::Busy),
            Err(TrySendError::Disconnected(_)) => return Err(Failure::Closing),
        }
        response.await.map_err(|_| Failure::Closing)
    }
}

pub fn router(office: Office, token: String) -> Router {
    let guard = Guard::new(token);
    let tracking_page = get(track).layer(middleware::from_fn_with_state(guard.clone(), guard::limit_public));
    Router::new()
        .route("/calls", get(list_calls).post(add_call))
        .route("/calls/{id}", get(show_call).patch(change_call).put(change_call).delete(cancel_call))
        .route("/units", get(list_units).post(add_unit))
        .route("/units/{id}", patch(change_unit).delete(remove_unit))
        .route("/contractors", get(list_contractors))
        .route("/units/{id}/status", post(report_status))
        .route("/units/{id}/position", post(report_position))
        .route("/osmand", get(report_from_osmand).post(report_from_osmand))
        .route("/", get(report_from_osmand).post(report_from_osmand))
        .route("/owntracks", post(report_from_owntracks))
        .route("/suggestions", get(list_suggestions))
        .route("/orders", get(list_orders).post(give_order))
        .route("/orders/stream", get(stream_orders).delete(take_back_order_named_stream))
        .route("/orders/{event}", delete(take_back_order))
        .route("/moves", post(order_move))
        .route("/moves/{unit}", delete(call_off_move))
        .route("/forecast", get(show_forecast))
        .route("/plan", get(show_plan))
        .route("/times", get(review_times).patch(correct_times))
        .fallback(|| async { Failure::NoRoute })
        .layer(middleware::from_fn_with_state(guard, guard::require_token))
        // A layer covers only the routes above it.
        .route(tracking::ROUTE, tracking_page)
        .with_state(office)
}

async fn list_calls(office: State<Office>, query: RawQuery) -> Reply {
    let filter = parse::call_filter(&parse::parameters(query)?)?;
    office.read(FeedQuery::Calls(filter)).await
}

async fn add_call(office: State<Office>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::AddCall(parse::json(body)?)).await
}

async fn show_call(office: State<Office>, Path(id): Path<String>) -> Reply {
    office.read(FeedQuery::Call(id)).await
}

async fn change_call(office: State<Office>, Path(id): Path<String>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::ChangeCall { id, fields: parse::json(body)? }).await
}

async fn cancel_call(office: State<Office>, Path(id): Path<String>, headers: HeaderMap) -> Reply {
    office.write(&headers, FeedUpdate::CancelCall(id)).await
}

async fn list_units(office: State<Office>) -> Reply {
    office.read(FeedQuery::Units).await
}

async fn list_contractors(office: State<Office>) -> Reply {
    office.read(FeedQuery::Contractors).await
}

async fn add_unit(office: State<Office>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::AddUnit(parse::json(body)?)).await
}

async fn change_unit(office: State<Office>, Path(id): Path<String>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::ChangeUnit { id, keys: parse::json(body)? }).await
}

async fn remove_unit(office: State<Office>, Path(id): Path<String>, headers: HeaderMap) -> Reply {
    office.write(&headers, FeedUpdate::RemoveUnit(id)).await
}

async fn report_status(office: State<Office>, Path(by): Path<String>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::Status { by, report: parse::json(body)? }).await
}

async fn report_position(
    office: State<Office>,
    Path(unit): Path<String>,
    headers: HeaderMap,
    body: WholeBody,
) -> Reply {
    office.write(&headers, FeedUpdate::Position { unit, report: parse::json(body)? }).await
}

async fn report_from_osmand(office: State<Office>, headers: HeaderMap, query: RawQuery, body: TrackerBody) -> Response {
    office.take_from_tracker(Protocol::OsmAnd, &headers, query, body).await
}

async fn report_from_owntracks(
    office: State<Office>,
    headers: HeaderMap,
    query: RawQuery,
    body: TrackerBody,
) -> Response {
    office.take_from_tracker(Protocol::OwnTracks, &headers, query, body).await
}

async fn list_suggestions(office: State<Office>) -> Reply {
    office.read(FeedQuery::Suggestions).await
}

async fn list_orders(office: State<Office>, query: RawQuery) -> Reply {
    let wanted = parse::wanted_orders(query)?;
    Ok(match office.read(FeedQuery::Orders).await? {
        FeedResponse::Orders(orders) => FeedResponse::Orders(wanted.of(orders)),
        other => other,
    })
}

async fn give_order(office: State<Office>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::GiveOrder(parse::json(body)?)).await
}

async fn take_back_order(office: State<Office>, Path(event): Path<String>, headers: HeaderMap) -> Reply {
    office.write(&headers, FeedUpdate::TakeBackOrder(event)).await
}

/// The stream's route would otherwise hide a call with this id.
async fn take_back_order_named_stream(office: State<Office>, headers: HeaderMap) -> Reply {
    take_back_order(office, Path("stream".to_owned()), headers).await
}

/// Every event holds all current orders, so a client that reconnects has missed nothing.
async fn stream_orders(State(office): State<Office>, query: RawQuery) -> Result<impl IntoResponse, Failure> {
    let wanted = parse::wanted_orders(query)?;
    let events = WatchStream::new(office.latest_orders).filter_map(move |orders| {
        let orders = wanted.of(Orders::clone(&*orders.as_ref()?));
        let event = Event::default().event("orders").data(order_array(&orders).to_string());
        Some(Ok::<_, Infallible>(event))
    });
    Ok(Sse::new(events).keep_alive(KeepAlive::default()))
}

async fn order_move(office: State<Office>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::OrderMove(parse::json(body)?)).await
}

async fn call_off_move(office: State<Office>, Path(unit): Path<String>, headers: HeaderMap) -> Reply {
    office.write(&headers, FeedUpdate::CallOffMove(unit)).await
}

async fn show_forecast(office: State<Office>) -> Reply {
    office.read(FeedQuery::Forecast).await
}

async fn show_plan(office: State<Office>) -> Reply {
    office.read(FeedQuery::Plan).await
}

async fn review_times(office: State<Office>) -> Reply {
    office.read(FeedQuery::Times).await
}

async fn correct_times(office: State<Office>, headers: HeaderMap, body: WholeBody) -> Reply {
    office.write(&headers, FeedUpdate::CorrectTimes(parse::json(body)?)).await
}

async fn track(office: State<Office>, Path(token): Path<String>) -> Response {
    match office.read(FeedQuery::Tracking(token)).await {
        Ok(FeedResponse::Rejected(rejection)) => tracking::page(Err(rejection.into())),
        Ok(response) => response.into_response(),
        Err(failure) => tracking::page(Err(failure)),
    }
}
