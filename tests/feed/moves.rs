//! Idle units that are sent to waiting places.

use super::*;

fn south(desk: &Desk) -> Value {
    desk.get("/units")["items"][1].clone()
}

/// The two vans, in an office that has named a waiting place.
fn with_a_market(folder: &Path) -> Desk {
    let mut scenario: Value = serde_json::from_str(include_str!("../../fixtures/two-vans.json")).unwrap();
    scenario["office"] = json!({"waiting_places": [{"name": "Market", "position": {"lat": 49.49, "lon": 8.55}}]});
    let file = folder.join("market.json");
    std::fs::write(&file, scenario.to_string()).unwrap();
    Desk::start(&file, folder, &[])
}

#[test]
fn a_move_is_ordered_shown_and_reported_and_outlives_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let desk = with_a_market(folder.path());
    let order = json!({"unit": "south", "post": "Market"});
    assert_eq!(desk.status("POST /moves", order.clone()), 201);
    assert_eq!(desk.send("POST /moves", order).1["result"], "already_known");
    drop(desk);

    let desk = Desk::start(&saved_shift(folder.path()), folder.path(), &[]);
    let post = json!({"name": "Market", "lat": 49.49, "lon": 8.55});
    assert_eq!(south(&desk)["status"], "moving");
    assert_eq!(south(&desk)["post"], post);
    let position = json!({"lat": 49.49, "lon": 8.55});
    assert_eq!(desk.get("/orders"), json!([]));
    assert_eq!(
        desk.get("/orders?moves=true"),
        json!([{"to": "south", "status": "moving", "position": position, "post": post}])
    );

    for result in ["stored", "already_known"] {
        assert_eq!(desk.send("POST /units/south/status", json!({"status": "at_post"})).1["result"], result);
    }
    assert_eq!(south(&desk)["status"], "idle");
    assert_eq!(south(&desk)["position"], position);
    assert_eq!(desk.get("/orders?moves=true"), json!([]));
}

#[test]
fn a_move_to_any_place_ends_when_it_is_called_off_or_the_unit_gets_a_call() {
    let folder = tempfile::tempdir().unwrap();
    let desk = with_a_market(folder.path());
    let order = json!({"unit": "south", "post": {"lat": 49.5, "lon": 8.6}});
    assert_eq!(desk.status("POST /moves", order.clone()), 201);
    for result in ["stored", "already_known"] {
        assert_eq!(desk.send("DELETE /moves/south", Value::Null).1["result"], result);
    }
    assert_eq!(desk.status("POST /moves", order.clone()), 201);
    assert_eq!(desk.status("POST /orders", json!({"event": "tyre", "to": "south"})), 201);
    assert_eq!(south(&desk)["post"], Value::Null);
    assert_eq!(desk.status("POST /moves", order), 409);
}

#[test]
fn a_bad_move_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let desk = with_a_market(folder.path());
    let cases = [
        ("nobody", json!("Market"), 404, "no unit nobody"),
        ("south", json!("Harbour"), 404, "no waiting place Harbour"),
        ("south", json!({"lat": 49.5}), 400, "lon"),
        ("south", json!({"lat": 94.5, "lon": 8.6}), 400, "out of range"),
        ("south", json!(7), 400, "the name of a waiting place"),
    ];
    for (unit, post, status, cause) in cases {
        let (found, answer) = desk.send("POST /moves", json!({"unit": unit, "post": post}));
        assert_eq!(found, status, "{answer}");
        assert!(answer["error"].as_str().unwrap().contains(cause), "{answer}");
    }
    assert_eq!(desk.status("POST /units/north/status", json!({"status": "at_post"})), 409);
}
