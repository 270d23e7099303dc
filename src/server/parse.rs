//! Reads bodies and query strings.

use std::collections::HashMap;

use axum::extract::Query;
use axum::extract::rejection::QueryRejection;
use serde::de::DeserializeOwned;

use super::body::WholeBody;
use super::failure::Failure;
use crate::files::decode;
use crate::formats::parse_json;
use crate::model::{Instant, JobStatus};
use crate::protocol::feed::{JobQuery, Keys, Orders, StatusReport};

const DEFAULT_PAGE: usize = 100;
const MAX_PAGE: usize = 1000;

pub type Parameters = HashMap<String, String>;
/// Handlers take the extractor's error too, so that it is answered in JSON like all others.
pub type RawQuery = Result<Query<Parameters>, QueryRejection>;

pub fn json<T: DeserializeOwned>(WholeBody(bytes): WholeBody) -> Result<T, Failure> {
    json_of(&bytes)
}

pub fn json_of<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Failure> {
    let text = decode("body", bytes).map_err(Failure::invalid)?;
    parse_json("body", &text).map_err(Failure::invalid)
}

pub fn parameters(query: RawQuery) -> Result<Parameters, Failure> {
    let Query(parameters) = query.map_err(|error| Failure::invalid(error.body_text()))?;
    Ok(parameters)
}

/// A move has no `event`, which a client that only knows jobs relies on. So moves are listed only on request.
pub struct WantedOrders {
    has_moves: bool,
    /// The one unit or contractor whose orders they are, if not everybody's.
    only_to: Option<String>,
}

impl WantedOrders {
    pub fn of(&self, orders: &Orders) -> Orders {
        let is_wanted = |to: &String| self.only_to.as_ref().is_none_or(|only| only == to);
        Orders {
            jobs: orders.jobs.iter().filter(|order| is_wanted(&order.to)).cloned().collect(),
            moves: orders.moves.iter().filter(|order| self.has_moves && is_wanted(&order.to)).cloned().collect(),
        }
    }
}

pub fn wanted_orders(query: RawQuery, only_to: Option<&str>) -> Result<WantedOrders, Failure> {
    let has_moves = match parameters(query)?.get("moves").map(String::as_str) {
        None | Some("" | "false") => false,
        Some("true") => true,
        Some(_) => return Err(Failure::invalid("moves: expected true or false")),
    };
    Ok(WantedOrders { has_moves, only_to: only_to.map(str::to_owned) })
}

/// Any status may come with the `time` at which it was so.
pub fn status_report(body: WholeBody) -> Result<(StatusReport, Option<Instant>), Failure> {
    let mut keys: Keys = json_of(&body.0).unwrap_or_default();
    let Some(time) = keys.remove("time") else { return Ok((json(body)?, None)) };
    let time = serde_json::from_value(time).map_err(|cause| Failure::invalid(format!("time: {cause}")))?;
    let report = serde_json::from_value(keys.into()).map_err(|cause| Failure::invalid(format!("body: {cause}")))?;
    Ok((report, time))
}

/// An empty parameter counts as left out.
pub fn call_filter(parameters: &Parameters) -> Result<JobQuery, Failure> {
    let mut filter = JobQuery { limit: DEFAULT_PAGE, ..JobQuery::default() };
    for (name, text) in parameters.iter().filter(|(_, text)| !text.is_empty()) {
        match name.as_str() {
            "q" => filter.text = text.clone(),
            "status" => filter.statuses = text.split(',').map(status).collect::<Result<_, _>>()?,
            "from" => filter.from = Some(instant(name, text)?),
            "until" => filter.until = Some(instant(name, text)?),
            "after" => filter.after = Some(cursor(text)?),
            "limit" => filter.limit = page_size(text)?,
            _ => {}
        }
    }
    Ok(filter)
}

fn status(key: &str) -> Result<JobStatus, Failure> {
    JobStatus::ALL.into_iter().find(|status| status.key() == key.trim()).ok_or_else(|| {
        let known = JobStatus::ALL.map(JobStatus::key).join(", ");
        Failure::invalid(format!("status: \"{key}\" is none of {known}"))
    })
}

pub fn instant(name: &str, text: &str) -> Result<Instant, Failure> {
    // The plus of an offset arrives as a space unless it was escaped.
    if let Some((time, offset)) = text.rsplit_once(' ')
        && let Ok(instant) = format!("{time}+{offset}").parse()
    {
        return Ok(instant);
    }
    text.parse().map_err(|cause| Failure::invalid(format!("{name}: {cause}")))
}

fn cursor(text: &str) -> Result<u64, Failure> {
    text.parse().map_err(|_| Failure::invalid("after: must be the `next` of an earlier page"))
}

fn page_size(text: &str) -> Result<usize, Failure> {
    match text.parse() {
        Ok(size @ 1..=MAX_PAGE) => Ok(size),
        _ => Err(Failure::invalid(format!("limit: must be a number from 1 to {MAX_PAGE}"))),
    }
}

#[cfg(test)]
mod tests {
    use axum::http::StatusCode;

    use super::*;

    fn filter(query: &str) -> Result<JobQuery, Failure> {
        let uri = format!("/calls?{query}").parse().unwrap();
        call_filter(&parameters(Query::try_from_uri(&uri))?)
    }

    #[test]
    fn a_filter_takes_several_statuses_and_an_unescaped_offset() {
        let filter = filter("status=open,en_route&from=2026-01-12T08:00:00+01:00&after=&token=t").unwrap();
        assert_eq!(filter.statuses, [JobStatus::Open, JobStatus::EnRoute]);
        assert_eq!(filter.from, "2026-01-12T07:00:00Z".parse().ok());
        assert_eq!((filter.after, filter.limit), (None, DEFAULT_PAGE));
    }

    #[test]
    fn a_bad_parameter_is_named() {
        for (name, text) in [("status", "lost"), ("until", "noon"), ("after", "-1"), ("limit", "0")] {
            let failure = filter(&format!("{name}={text}")).unwrap_err();
            assert_eq!(failure.status(), StatusCode::BAD_REQUEST);
            assert!(failure.to_string().starts_with(name), "{failure}");
        }
    }
}
