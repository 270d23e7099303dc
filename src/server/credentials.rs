//! The ways in which a request can carry the token.

use axum::extract::{Query, Request};
use axum::http::{HeaderMap, header};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

/// What HTTP Basic authentication sends.
#[derive(Debug, PartialEq)]
pub struct Login {
    pub user: String,
    pub password: String,
}

/// Most tracker apps cannot set a header, so the token may be a password, or in the query. A request can have several,
/// as when a proxy asks for a password of its own.
pub fn offered_tokens(request: &Request) -> Vec<String> {
    #[derive(serde::Deserialize)]
    struct InQuery {
        token: String,
    }

    let mut tokens = Vec::new();
    tokens.extend(authorization(request.headers(), "Bearer").map(str::to_owned));
    tokens.extend(login(request.headers()).map(|login| login.password));
    if let Ok(Query(InQuery { token })) = Query::try_from_uri(request.uri()) {
        tokens.push(token);
    }
    tokens
}

pub fn login(headers: &HeaderMap) -> Option<Login> {
    let bytes = STANDARD_NO_PAD.decode(authorization(headers, "Basic")?.trim_end_matches('=')).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    let (user, password) = text.split_once(':')?;
    Some(Login { user: user.to_owned(), password: password.to_owned() })
}

/// What follows the scheme, whose name may be in any case (RFC 9110, section 11.1).
fn authorization<'a>(headers: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    let value = headers.get(header::AUTHORIZATION)?.to_str().ok()?;
    let (name, credentials) = value.split_once(' ')?;
    name.eq_ignore_ascii_case(scheme).then_some(credentials.trim())
}

#[cfg(test)]
mod tests {
    use axum::body::Body;

    use super::*;

    fn offered(uri: &str, authorization: &str) -> Vec<String> {
        let request = Request::builder().uri(uri).header("Authorization", authorization);
        offered_tokens(&request.body(Body::empty()).unwrap())
    }

    #[test]
    fn a_scheme_is_known_in_any_case_and_the_token_keeps_its_own() {
        for header in ["Bearer aB", "bearer aB", "BEARER   aB", "basic dTphQg=="] {
            assert_eq!(offered("/", header), ["aB"], "{header}");
        }
        for header in ["Bearer", "Digest aB", "Basic ?", "Basic YUI="] {
            assert!(offered("/", header).is_empty(), "{header}");
        }
    }

    #[test]
    fn a_proxys_password_does_not_hide_the_token_in_the_query() {
        assert_eq!(offered("/osmand?token=t", "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="), ["open sesame", "t"]);
    }
}
