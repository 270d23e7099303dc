//! Reads a request's body, within limits of size and time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::{FromRequest, Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use tokio_stream::StreamExt;

use super::failure::Failure;

pub const MAX_BODY_KB: usize = 64;
/// For what can hold the roster of a large fleet.
pub const LARGE_BODY_KB: usize = 4096;

/// All the bytes of a body.
pub struct WholeBody<const MAX_KB: usize = MAX_BODY_KB>(pub Vec<u8>);

/// Travels with each request.
#[derive(Clone)]
struct Reading {
    timeout: Duration,
    is_complete: Arc<AtomicBool>,
}

/// The next request cannot be found behind a body that was not read, so the connection ends, and the response says so.
pub async fn close_if_unread(State(timeout): State<Duration>, mut request: Request, next: Next) -> Response {
    let is_complete = Arc::new(AtomicBool::new(request.body().is_end_stream()));
    request.extensions_mut().insert(Reading { timeout, is_complete: is_complete.clone() });
    let mut response = next.run(request).await;
    if !is_complete.load(Ordering::Relaxed) {
        response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response
}

impl<S: Sync, const MAX_KB: usize> FromRequest<S> for WholeBody<MAX_KB> {
    type Rejection = Failure;

    async fn from_request(mut request: Request, _: &S) -> Result<Self, Failure> {
        let reading: Reading = request.extensions_mut().remove().expect("`close_if_unread` is around every route");
        let in_time = tokio::time::timeout(reading.timeout, read(request.into_body(), MAX_KB)).await;
        let bytes = in_time.map_err(|_| Failure::TooSlow)??;
        reading.is_complete.store(true, Ordering::Relaxed);
        Ok(Self(bytes))
    }
}

async fn read(body: Body, max_kb: usize) -> Result<Vec<u8>, Failure> {
    let max_bytes = max_kb * 1024;
    let announced = body.size_hint().lower();
    if announced > max_bytes as u64 {
        return Err(Failure::TooLarge(max_kb));
    }
    let mut bytes = Vec::new();
    let mut chunks = body.into_data_stream();
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(Failure::BrokenBody)?;
        if bytes.len() + chunk.len() > max_bytes {
            return Err(Failure::TooLarge(max_kb));
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}
