//! The page on which a driver or a contractor sees its jobs, and reports. Its script is in `assets/phone`.

use axum::extract::Path;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use maud::html;

use super::client::Client;
use super::failure::Failure;
use super::page::{Liveliness, Page};

const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("../../assets/phone/link.js"),
    include_str!("../../assets/phone/screen.js"),
);
const WORKER: &str = include_str!("../../assets/phone/worker.js");

pub async fn page(client: Client, Path(id): Path<String>) -> Result<Response, Failure> {
    client.caller.check_owns(Some(&id))?;
    let body = html! {
        header { h1 { (id) } p #line role="status" {} }
        main #screen { noscript { "This page needs JavaScript." } }
    };
    Ok(Page { title: &id, body, liveliness: Liveliness::Script(SCRIPT) }.into_response())
}

pub async fn worker(client: Client, Path(id): Path<String>) -> Result<Response, Failure> {
    client.caller.check_owns(Some(&id))?;
    Ok(([(header::CONTENT_TYPE, "text/javascript")], WORKER).into_response())
}
