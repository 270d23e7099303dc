//! Where an office is, and the token that opens it.

use std::fmt;

use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue};
use reqwest::{Client, RequestBuilder, Response, StatusCode, Url, redirect};

use super::LineError;
use crate::server::is_on_this_machine;

#[derive(Clone)]
pub struct Address {
    url: Url,
    authorization: HeaderValue,
}

impl Address {
    /// Without a scheme it is plain HTTP, and a bare port is on this machine, as for `--listen`.
    pub fn new(text: &str, token: &str) -> Result<Self, LineError> {
        let text = text.trim();
        let whole = match text.trim_start_matches(':').parse::<u16>() {
            Ok(port) => format!("http://127.0.0.1:{port}"),
            Err(_) if text.contains("://") => text.to_owned(),
            Err(_) => format!("http://{text}"),
        };
        let url = Url::parse(&whole).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
        let mut url = url.ok_or_else(|| LineError::BadAddress(text.to_owned()))?;
        url.set_query(None);
        url.set_fragment(None);
        let mut authorization =
            HeaderValue::from_str(&format!("Bearer {}", token.trim())).or(Err(LineError::BadToken))?;
        authorization.set_sensitive(true);
        Ok(Self { url, authorization })
    }

    /// Whether others on the way could read the token.
    pub fn is_exposed(&self) -> bool {
        self.url.scheme() == "http" && !is_on_this_machine(&self.url)
    }

    pub(super) fn client(&self) -> Result<Client, LineError> {
        let headers = HeaderMap::from_iter([(AUTHORIZATION, self.authorization.clone())]);
        let mut builder = Client::builder().default_headers(headers).redirect(redirect::Policy::none());
        if is_on_this_machine(&self.url) {
            builder = builder.no_proxy();
        }
        // Plain HTTP must work on a machine that has no certificates.
        if self.url.scheme() == "http" {
            builder = builder.tls_certs_only([]);
        }
        Ok(builder.build()?)
    }

    pub(super) fn of(&self, route: &str) -> String {
        format!("{self}{route}")
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.url.as_str().trim_end_matches('/'))
    }
}

/// Any status but success is an error.
pub async fn send(request: RequestBuilder) -> Result<Response, LineError> {
    #[derive(serde::Deserialize)]
    struct Failure {
        error: String,
    }

    let response = request.send().await?;
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    let failure = serde_json::from_slice::<Failure>(&response.bytes().await?).ok();
    Err(match (status, failure) {
        (StatusCode::UNAUTHORIZED, _) => LineError::UnknownToken,
        (StatusCode::FORBIDDEN | StatusCode::CONFLICT, Some(failure)) => LineError::Refused(failure.error),
        (_, Some(failure)) => LineError::Unreachable(failure.error),
        // As a proxy answers while the office is down.
        _ if status.is_server_error() => LineError::Unreachable(format!("the answer was {status}")),
        _ => LineError::NotAnOffice,
    })
}
