//! What the pages for phones share. Each is one response, and may reach nothing but the office.

use aws_lc_rs::digest::{SHA256, digest};
use axum::http::header;
use axum::response::{Html, IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{DOCTYPE, Markup, PreEscaped, html};

const STYLE: &str = include_str!("../../assets/phone/style.css");

pub struct Page<'a> {
    pub title: &'a str,
    pub body: Markup,
    pub liveliness: Liveliness,
}

/// How a page stays up to date.
pub enum Liveliness {
    Still,
    Reloads,
    Script(&'static str),
}

impl IntoResponse for Page<'_> {
    fn into_response(self) -> Response {
        let mut policy =
            format!("default-src 'none'; base-uri 'none'; frame-ancestors 'none'; style-src {}", hash(STYLE));
        if let Liveliness::Script(script) = self.liveliness {
            policy += &format!("; script-src {}; connect-src 'self'; worker-src 'self'", hash(script));
        }
        // The address holds a secret, so no link may pass it on.
        let headers = [
            (header::CACHE_CONTROL, "no-store"),
            (header::REFERRER_POLICY, "no-referrer"),
            (header::CONTENT_SECURITY_POLICY, policy.as_str()),
        ];
        (headers, Html(self.document().into_string())).into_response()
    }
}

impl Page<'_> {
    fn document(&self) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta name="robots" content="noindex";
                    @if let Liveliness::Reloads = self.liveliness {
                        meta http-equiv="refresh" content="30";
                    }
                    title { (self.title) }
                    style { (PreEscaped(STYLE)) }
                }
                body {
                    (self.body)
                    @if let Liveliness::Script(script) = self.liveliness {
                        script { (PreEscaped(script)) }
                    }
                }
            }
        }
    }
}

/// A browser hashes the text after it has made all line ends LF.
fn hash(source: &str) -> String {
    format!("'sha256-{}'", STANDARD.encode(digest(&SHA256, source.replace("\r\n", "\n").as_bytes())))
}
