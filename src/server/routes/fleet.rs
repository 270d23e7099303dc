//! Units and contractors, and what they report.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;

use crate::protocol::feed::{Acknowledgement, FeedQuery, FeedResponse, FeedUpdate};
use crate::server::body::{LARGE_BODY_KB, WholeBody};
use crate::server::client::{Client, Reply};
use crate::server::failure::Failure;
use crate::server::parse::{self, RawQuery};
use crate::server::tracker::Protocol;

/// A tracker app is not refused for its body as others are.
type TrackerBody = Result<WholeBody, Failure>;

pub async fn list_units(client: Client) -> Reply {
    client.read(FeedQuery::Units).await
}

pub async fn list_contractors(client: Client) -> Reply {
    client.read(FeedQuery::Contractors).await
}

pub async fn add_unit(client: Client, body: WholeBody) -> Reply {
    client.write(FeedUpdate::AddUnit(parse::json(body)?)).await
}

pub async fn change_unit(client: Client, Path(id): Path<String>, body: WholeBody) -> Reply {
    client.write(FeedUpdate::ChangeUnit { id, keys: parse::json(body)? }).await
}

pub async fn remove_unit(client: Client, Path(id): Path<String>) -> Reply {
    client.write(FeedUpdate::RemoveUnit(id)).await
}

pub async fn show_roster(client: Client) -> Reply {
    client.read(FeedQuery::Roster).await
}

pub async fn replace_roster(client: Client, body: WholeBody<LARGE_BODY_KB>) -> Reply {
    client.write(FeedUpdate::ReplaceRoster(parse::json_of(&body.0)?)).await
}

pub async fn show_duty(client: Client, Path(id): Path<String>) -> Reply {
    client.caller.check_owns(Some(&id))?;
    client.read(FeedQuery::Duty(id)).await
}

pub async fn report_status(client: Client, Path(by): Path<String>, body: WholeBody) -> Reply {
    client.caller.check_owns(Some(&by))?;
    let (report, time) = parse::status_report(body)?;
    client.write(FeedUpdate::Status { by, report, time }).await
}

pub async fn report_position(client: Client, Path(unit): Path<String>, body: WholeBody) -> Reply {
    client.caller.check_owns(Some(&unit))?;
    client.write(FeedUpdate::Position { unit, report: parse::json(body)? }).await
}

pub async fn take_osmand(client: Client, headers: HeaderMap, query: RawQuery, body: TrackerBody) -> Response {
    take_from_tracker(Protocol::OsmAnd, &client, &headers, query, body).await
}

pub async fn take_owntracks(client: Client, headers: HeaderMap, query: RawQuery, body: TrackerBody) -> Response {
    take_from_tracker(Protocol::OwnTracks, &client, &headers, query, body).await
}

async fn take_from_tracker(
    protocol: Protocol,
    client: &Client,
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
        Ok(Some(update)) => client.write(update).await,
        Ok(None) => Ok(FeedResponse::Acknowledged(Acknowledgement::Ignored)),
        Err(failure) => Err(failure),
    };
    protocol.answer(reply)
}
