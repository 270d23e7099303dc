//! The office itself: its people, its health and its backup.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Json;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::IntoResponse;

use crate::protocol::ServiceRequest;
use crate::protocol::feed::FeedResponse;
use crate::server::body::WholeBody;
use crate::server::client::{Client, Office, Reply};
use crate::server::failure::Failure;
use crate::server::{metrics, openapi, parse};

/// An office that takes longer to answer is as good as down.
const HEALTH_PATIENCE: Duration = Duration::from_secs(10);

pub async fn list_people(client: Client) -> Reply {
    client.service(ServiceRequest::People).await
}

pub async fn add_person(client: Client, body: WholeBody) -> Reply {
    client.service(ServiceRequest::AddPerson(parse::json(body)?)).await
}

pub async fn remove_person(client: Client, Path(name): Path<String>) -> Reply {
    client.service(ServiceRequest::RemovePerson(name)).await
}

pub async fn backup(client: Client) -> Reply {
    client.service(ServiceRequest::Backup).await
}

pub async fn metrics(client: Client) -> impl IntoResponse {
    let view = client.office.view.borrow().clone();
    let text = metrics::text(view.as_deref(), &client.office.counters);
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text)
}

pub async fn openapi() -> impl IntoResponse {
    Json(openapi::document())
}

/// Anybody can ask, so the cause is not told: it may name the office's files.
pub async fn health(State(office): State<Arc<Office>>) -> Reply {
    if !office.health_allowance.take(Instant::now()) {
        return Err(Failure::TooMany(office.health_allowance.rate.per_second));
    }
    match tokio::time::timeout(HEALTH_PATIENCE, office.service(ServiceRequest::Health)).await {
        Ok(Ok(FeedResponse::Healthy)) => Ok(FeedResponse::Healthy),
        _ => Err(Failure::Unhealthy),
    }
}
