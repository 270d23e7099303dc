//! Promises and learnt times over HTTP.

use serde_json::json;

use super::{Desk, call};

#[test]
fn a_new_call_gets_a_time_to_promise() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    assert_eq!(desk.status("POST /calls", call("C1")), 201);
    let quote = &desk.wait_for("GET /calls/C1", |call| !call["quote"].is_null())["quote"];
    assert!(quote["promise"].as_str().unwrap() > quote["expected"].as_str().unwrap(), "{quote}");
}

#[test]
fn times_are_reviewed_and_corrected() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let review = desk.get("/times");
    assert_eq!((&review["driving"][0]["finding"], &review["offer"]), (&json!("too_few"), &json!(null)));

    let correction = json!({"drive_factor": 0.8, "service_min": {"Flat tyre": 28}});
    assert_eq!(desk.send("PATCH /times", correction.clone()).1["result"], "stored");
    assert_eq!(desk.send("PATCH /times", correction).1["result"], "already_known");
    let mut tyre = call("C1");
    tyre["problem"] = json!("Flat tyre");
    assert_eq!(desk.status("POST /calls", tyre), 201);
    assert_eq!(desk.get("/calls/C1")["service_min"], 28.0);

    for bad in [json!({"drive_factor": 0}), json!({"service_min": {"Crane": 5}}), json!({"factor": 1})] {
        assert_eq!(desk.status("PATCH /times", bad), 400);
    }
}
