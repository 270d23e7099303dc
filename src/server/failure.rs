//! Why a request fails, and the status that says so.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use crate::protocol::PersonRole;
use crate::protocol::feed::Rejection;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error("send the token as `Authorization: Bearer TOKEN` or `?token=TOKEN`")]
    NoToken,
    #[error("a {0} may not do that")]
    WrongRole(PersonRole),
    #[error("this token is only for {0}, and for the calls that it has been given")]
    NotOwn(String),
    #[error("there is no such route")]
    NoRoute,
    #[error("`id` must name the unit")]
    NoUnit,
    #[error("the body cannot be read: {0}")]
    BrokenBody(axum::Error),
    #[error("the body did not arrive in time; nothing was stored, so send it again")]
    TooSlow,
    #[error("the body is larger than {0} kB")]
    TooLarge(usize),
    #[error("more than {0} requests a second; nothing was stored, so send it again")]
    TooMany(f64),
    #[error("this token has too many streams open")]
    TooManyStreams,
    #[error("the office has its limit of {0} consoles")]
    TooManySeats(usize),
    #[error("the office cannot store commands")]
    Unhealthy,
    #[error("the desk is too busy; nothing was stored, so send it again")]
    Busy,
    #[error("the desk is closing")]
    Closing,
}

impl Failure {
    pub fn invalid(cause: impl ToString) -> Self {
        Self::Rejected(Rejection::Invalid(cause.to_string()))
    }

    pub fn status(&self) -> StatusCode {
        match self {
            Self::Rejected(Rejection::Invalid(_)) | Self::NoUnit | Self::BrokenBody(_) => StatusCode::BAD_REQUEST,
            Self::NoToken => StatusCode::UNAUTHORIZED,
            Self::WrongRole(_) | Self::NotOwn(_) => StatusCode::FORBIDDEN,
            Self::Rejected(Rejection::Expired(_)) => StatusCode::GONE,
            Self::Rejected(Rejection::Unknown(_)) | Self::NoRoute => StatusCode::NOT_FOUND,
            Self::Rejected(Rejection::Conflict(_)) => StatusCode::CONFLICT,
            Self::TooSlow => StatusCode::REQUEST_TIMEOUT,
            Self::Rejected(Rejection::KeyReused) => StatusCode::UNPROCESSABLE_ENTITY,
            Self::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::TooMany(_) | Self::TooManyStreams | Self::TooManySeats(_) => StatusCode::TOO_MANY_REQUESTS,
            Self::Rejected(Rejection::Unavailable(_)) | Self::Unhealthy | Self::Busy | Self::Closing => {
                StatusCode::SERVICE_UNAVAILABLE
            }
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = (self.status(), Json(json!({ "error": self.to_string() }))).into_response();
        let (name, value) = match self {
            Self::NoToken => (header::WWW_AUTHENTICATE, "Bearer"),
            Self::TooMany(_) | Self::Busy => (header::RETRY_AFTER, "1"),
            _ => return response,
        };
        response.headers_mut().insert(name, HeaderValue::from_static(value));
        response
    }
}
