//! What tracker apps send, and what they must be told.
//!
//! An app keeps a message until it gets a 2xx status, and holds back all later ones behind it. So all that a
//! well set-up app sends is answered with 200, also a heartbeat or a fix that is of no use.

mod osmand;
mod owntracks;
#[cfg(test)]
mod tests;
mod values;

use axum::Json;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::failure::Failure;
use super::parse::Parameters;
use crate::protocol::feed::{FeedResponse, FeedUpdate, Rejection};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    OsmAnd,
    OwnTracks,
}

impl Protocol {
    /// OwnTracks is known by its messages too, at any tracker's address.
    pub fn or_that_of(self, body: &[u8]) -> Self {
        if owntracks::is_message(body) { Self::OwnTracks } else { self }
    }

    /// `None` for a message that says nothing of a unit.
    pub fn read(self, query: Parameters, headers: &HeaderMap, body: &[u8]) -> Result<Option<FeedUpdate>, Failure> {
        match self {
            Self::OsmAnd => osmand::read(query, body).map(Some),
            Self::OwnTracks => owntracks::read(&query, headers, body),
        }
    }

    pub fn answer(self, outcome: Result<FeedResponse, Failure>) -> Response {
        let failure = match outcome {
            Ok(FeedResponse::Rejected(rejection)) => Failure::from(rejection),
            Ok(response) => return self.confirm(response.into_response()),
            Err(failure) => failure,
        };
        let is_final = matches!(
            failure,
            Failure::TooLarge(_)
                | Failure::Rejected(Rejection::Invalid(_) | Rejection::Unknown(_) | Rejection::Conflict(_))
        );
        // Programs post to the OsmAnd route too, and rely on being told of a wrong id or broken coordinates.
        if !is_final || self == Self::OsmAnd {
            return failure.into_response();
        }
        Json(json!([])).into_response()
    }

    /// OwnTracks reads an answer as a list of messages for the phone.
    fn confirm(self, response: Response) -> Response {
        match self {
            Self::OsmAnd => response,
            Self::OwnTracks => Json(json!([])).into_response(),
        }
    }
}
