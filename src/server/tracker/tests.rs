use axum::extract::Query;
use axum::http::StatusCode;

use super::*;
use crate::protocol::feed::{PositionReport, TrackerReport};

fn read(query: &str, body: &str) -> Result<Option<FeedUpdate>, Failure> {
    let Query(query) = Query::try_from_uri(&format!("/?{query}").parse().unwrap()).unwrap();
    let protocol = Protocol::OsmAnd.or_that_of(body.as_bytes());
    protocol.read(query, &HeaderMap::new(), body.as_bytes())
}

#[track_caller]
fn report(query: &str, body: &str) -> TrackerReport {
    match read(query, body) {
        Ok(Some(FeedUpdate::Tracker { unit, report })) if unit == "van 7" => report,
        other => panic!("{query} {body} gives {other:?}"),
    }
}

#[track_caller]
fn position(query: &str, body: &str) -> PositionReport {
    match report(query, body) {
        TrackerReport::Position { position, .. } => position,
        other => panic!("{query} {body} gives {other:?}"),
    }
}

#[test]
fn a_time_is_read_in_every_form_that_the_apps_use() {
    for time in [
        "1768201300",
        "1768201300.25",
        "1768201300250",
        "2026-01-12T07%3A01%3A40Z",
        "2026-01-12T07:01:40.250Z",
        "2026-01-12T08:01:40%2B01:00",
        "2026-01-12T08:01:40+01:00",
        "2026-01-12T02:01:40-0500",
        "2026-01-12T07:01:40",
        "2026-01-12+07:01:40",
    ] {
        let position = position(&format!("id=van+7&lat=49&lon=8&timestamp={time}"), "");
        assert_eq!(position.time, "2026-01-12T07:01:40Z".parse().ok(), "{time}");
    }
}

#[test]
fn a_position_is_the_same_in_a_query_a_form_and_json() {
    let expected = PositionReport { heading: Some(90.0), ..PositionReport::at(49.5, -8.25) };
    for (query, body) in [
        ("deviceid=van%207&location=49.5,-8.25&heading=90&timestamp=", ""),
        ("", "id=van 7&lat=49.5&lon=-8.25&bearing=90&note=Ölspur\n"),
        ("id=van+7", r#"{"lat": 49.5, "lon": "-8.25", "cog": 90, "timestamp": null}"#),
        (
            "",
            r#"{"device_id": "van 7", "location": {"coords": {"latitude": 49.5, "longitude": -8.25, "heading": 90}}}"#,
        ),
        ("u=van+7", r#"{"_type": "location", "lat": 49.5, "lon": -8.25, "cog": 90, "tid": "v7"}"#),
    ] {
        assert_eq!(position(query, body), expected, "{query} {body}");
    }
}

#[test]
fn a_heading_counts_only_if_it_is_known_and_the_phone_moves() {
    let heading = |more: &str| position(&format!("id=van+7&lat=49&lon=8&{more}"), "").heading;
    for known in ["bearing=0", "bearing=0&speed=12.5", "bearing=0&speed=-1"] {
        assert_eq!(heading(known), Some(0.0), "{known}");
    }
    for unknown in ["bearing=-1", "bearing=0.0&speed=0.0", "bearing=70&speed=0.3", "bearing=511", "bearing=NaN", "cog="]
    {
        assert_eq!(heading(unknown), None, "{unknown}");
    }
}

#[test]
fn a_fix_can_say_that_it_is_invalid() {
    for (text, valid) in [("true", true), ("True", true), ("1", true), ("false", false), ("0", false)] {
        assert_eq!(position(&format!("id=van+7&lat=49&lon=8&valid={text}"), "").valid, Some(valid));
    }
}

#[test]
fn no_coordinates_are_a_heartbeat_and_broken_ones_are_not() {
    assert_eq!(report("id=van+7&batt=80&lat=&lon=", ""), TrackerReport::Heartbeat { time: None });
    for (more, body) in [
        ("lat=49", ""),
        ("lat={0}&lon={1}", ""),
        ("lat=49&lon=8&timestamp=noon", ""),
        ("lat=49&lon=8&timestamp=NaN", ""),
        ("", r#"{"location": {"coords""#),
        ("", r#"{"location": [{"coords": {"latitude": 49, "longitude": 8}}]}"#),
        ("", r#"{"_type": "encrypted", "data": "AAAA"}"#),
    ] {
        assert!(matches!(report(&format!("id=van+7&{more}"), body), TrackerReport::Unreadable(_)), "{more} {body}");
    }
}

#[test]
fn owntracks_is_refused_only_what_a_retry_can_mend() {
    let status = |failure| Protocol::OwnTracks.answer(Err(failure)).status();
    for rejection in [Rejection::Invalid, Rejection::Unknown, Rejection::Conflict] {
        assert_eq!(status(rejection(String::new()).into()), StatusCode::OK);
    }
    assert_eq!(status(Failure::TooLarge(64)), StatusCode::OK);
    assert_eq!(status(Rejection::Unavailable(String::new()).into()), StatusCode::SERVICE_UNAVAILABLE);
    assert_eq!(status(Failure::TooSlow), StatusCode::REQUEST_TIMEOUT);
    assert_eq!(status(read("lat=49&lon=8", "").unwrap_err()), StatusCode::BAD_REQUEST);
}
