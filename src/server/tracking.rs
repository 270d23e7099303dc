//! The page on which a customer follows a call. Its address is the only secret, so it needs no token.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use maud::{Markup, html};

use super::client::Office;
use super::failure::Failure;
use super::page::{Liveliness, Page};
use crate::model::JobStatus;
use crate::protocol::Author;
use crate::protocol::feed::{FeedQuery, FeedRequest, FeedResponse, TrackedCall};

pub fn path(token: &str) -> String {
    format!("/track/{token}")
}

pub async fn show(State(office): State<Arc<Office>>, Path(token): Path<String>) -> Response {
    if !office.tracking_allowance.take(Instant::now()) {
        return page(Err(Failure::TooMany(office.tracking_allowance.rate.per_second)));
    }
    match office.ask(Author::Feed, FeedRequest::Read(FeedQuery::Tracking(token))).await {
        Ok(FeedResponse::Rejected(rejection)) => page(Err(rejection.into())),
        Ok(response) => response.into_response(),
        Err(failure) => page(Err(failure)),
    }
}

/// The cause of a failure is not shown, since it may name the office's files.
pub fn page(call: Result<TrackedCall, Failure>) -> Response {
    let status = call.as_ref().map_or_else(Failure::status, |_| StatusCode::OK);
    let (content, liveliness) = match (call, status) {
        (Ok(call), _) => (progress(&call), Liveliness::Reloads),
        (_, StatusCode::NOT_FOUND) => (html! { p { "This link belongs to no call." } }, Liveliness::Still),
        (_, StatusCode::GONE) => (html! { p { "This call is over, and its link has expired." } }, Liveliness::Still),
        _ => (html! { p { "The status is not available just now. This page will try again." } }, Liveliness::Reloads),
    };
    let body = html! { main { section { (content) } } };
    (status, Page { title: "Your call", body, liveliness }).into_response()
}

fn progress(call: &TrackedCall) -> Markup {
    let sentence = match call.status {
        JobStatus::Open => "We have your call, and are finding help.",
        JobStatus::Accepted => "Help has been assigned.",
        JobStatus::EnRoute => "Help is on its way.",
        JobStatus::OnScene => "Help has arrived.",
        JobStatus::Towing => "Your vehicle is being towed.",
        JobStatus::Done => "The job is done.",
        JobStatus::Cancelled => "The call was cancelled.",
    };
    html! {
        h1 { "Call " (call.id) }
        h2 { (sentence) }
        @if let Some(eta) = call.eta {
            p { "It is expected at about " (eta.clock()) "." }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_escapes_the_id_and_gives_the_arrival() {
        let eta = "2026-01-12T08:25:00+01:00".parse().ok();
        let text = progress(&TrackedCall { id: "<b>&".to_owned(), status: JobStatus::EnRoute, eta }).into_string();
        assert!(text.contains("Call &lt;b&gt;&amp;"), "{text}");
        assert!(text.contains("08:25"), "{text}");
    }
}
