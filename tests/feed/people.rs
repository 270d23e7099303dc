//! Tokens, roles and limits.

use std::collections::BTreeSet;
use std::fs;

use super::*;

/// Each route, and who gets past its guard beside the office's own token: **d**ispatcher, **v**iewer, the **n**orth's
/// driver, the **g**arage, and `-` without a token. `{id}` is the north, or its call.
const RIGHTS: [(&str, &str); 49] = [
    ("GET /calls", "dv"),
    ("POST /calls", "d"),
    ("GET /calls/{id}", "dvn"),
    ("PATCH /calls/{id}", "d"),
    ("PUT /calls/{id}", "d"),
    ("DELETE /calls/{id}", "d"),
    ("GET /suggestions", "dv"),
    ("GET /orders", "dvng"),
    ("POST /orders", "d"),
    ("GET /orders/stream", "dvng"),
    ("DELETE /orders/stream", "d"),
    ("DELETE /orders/{event}", "d"),
    ("POST /moves", "d"),
    ("DELETE /moves/{unit}", "d"),
    ("GET /units", "dv"),
    ("POST /units", "d"),
    ("GET /contractors", "dv"),
    ("GET /roster", "dv"),
    ("PUT /roster", "d"),
    ("GET /units/{id}/jobs", "dvn"),
    ("POST /units/{id}/status", "dn"),
    ("POST /units/{id}/position", "dn"),
    ("GET /units/{id}/page", "dvn"),
    ("GET /units/{id}/worker.js", "dvn"),
    ("GET /osmand", "dn"),
    ("POST /osmand", "dn"),
    ("GET /", "dn"),
    ("POST /", "dn"),
    ("POST /owntracks", "dn"),
    ("PATCH /units/{id}", "d"),
    ("DELETE /units/{id}", "d"),
    ("GET /forecast", "dv"),
    ("GET /plan", "dv"),
    ("GET /times", "dv"),
    ("PATCH /times", "d"),
    ("GET /report", "dv"),
    ("GET /report/calls.csv", "dv"),
    ("GET /report/calls.xlsx", "dv"),
    ("GET /seat", "dv"),
    ("POST /seat/{id}", "dv"),
    ("GET /roads", "dv"),
    ("GET /people", ""),
    ("POST /people", ""),
    ("DELETE /people/{name}", ""),
    ("GET /backup", "d"),
    ("GET /metrics", "dv"),
    ("GET /openapi.json", "dv"),
    ("GET /health", "dvng-"),
    ("GET /track/{token}", "dvng-"),
];

impl Desk {
    pub fn add_person(&self, name: &str, role: &str, speaks_for: Option<&str>) -> String {
        let (status, answer) = self.send("POST /people", json!({"name": name, "role": role, "for": speaks_for}));
        assert_eq!(status, 201, "{answer}");
        answer["token"].as_str().unwrap().to_owned()
    }

    fn order(&self, event: &str, to: &str) {
        assert_eq!(self.status("POST /orders", json!({"event": event, "to": to})), 201);
    }
}

#[test]
fn every_route_checks_every_role() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let mut described = BTreeSet::new();
    for (path, operations) in desk.get("/openapi.json")["paths"].as_object().unwrap() {
        described
            .extend(operations.as_object().unwrap().keys().map(|method| format!("{} {path}", method.to_uppercase())));
    }
    assert_eq!(described, RIGHTS.iter().map(|(route, _)| route.to_string()).collect());

    desk.order("battery", "north");
    let revoked = desk.add_person("gone", "dispatcher", None);
    assert_eq!(desk.status("DELETE /people/gone", Value::Null), 200);
    let tokens = [
        ('-', String::new()),
        ('-', revoked),
        ('v', desk.add_person("v", "viewer", None)),
        ('g', desk.add_person("g", "contractor", Some("garage"))),
        ('n', desk.add_person("n", "driver", Some("north"))),
        ('s', desk.add_person("s", "driver", Some("south"))),
        ('d', desk.add_person("d", "dispatcher", None)),
        ('*', TOKEN.to_owned()),
    ];
    for (route, admitted) in RIGHTS {
        let id = if route.contains("/calls") { "battery" } else { "north" };
        let path = route.replace("{id}", id).replace(['{', '}'], "");
        let body = if route.starts_with("POST") { r#"{"_type": "location", "lat": 49.5, "lon": 8.5}"# } else { "" };
        for (holder, token) in &tokens {
            let request = format!("{path}?id=north&lat=49.5&lon=8.5&token={token}");
            let status = desk.request(&request, &[], body.to_owned()).status().as_u16();
            let is_like_the_garage = *holder == 's' && admitted.contains('g');
            if *holder == '*' || admitted.contains(*holder) || is_like_the_garage {
                assert!(![401, 403, 405, 500].contains(&status), "{route} for {holder}: {status}");
            } else {
                assert_eq!(status, if *holder == '-' { 401 } else { 403 }, "{route} for {holder}");
            }
        }
    }
}

#[test]
fn a_driver_sees_only_its_own_work_and_its_name_is_in_the_history() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let driver = desk.add_person("night driver", "driver", Some("north"));
    let first = desk.add_person("first desk", "dispatcher", None);
    assert_eq!(desk.send_as(&first, "POST /orders", json!({"event": "battery", "to": "north"})).0, 201);
    desk.order("crash", "garage");
    let (status, refusal) = desk.send("POST /orders", json!({"event": "battery", "to": "south"}));
    assert!(status == 409 && refusal["error"].as_str().unwrap().contains("from first desk"), "{refusal}");

    assert_eq!(each(&desk.send_as(&driver, "GET /orders", Value::Null).1, "event"), ["battery"]);
    assert_eq!(each(&desk.send_as(&driver, "GET /units/north/jobs", Value::Null).1["jobs"], "id"), ["battery"]);
    for call in ["crash", "tyre", "unknown"] {
        assert_eq!(desk.send_as(&driver, &format!("GET /calls/{call}"), Value::Null).0, 403);
    }
    let report = |event| json!({"status": "en_route", "event": event});
    assert_eq!(desk.send_as(&driver, "POST /units/north/status", report("crash")).0, 409);
    assert_eq!(desk.send_as(&driver, "POST /units/north/status", report("battery")).0, 200);
    assert_eq!(each(&desk.get("/calls/battery")["history"], "by")[1..], ["first desk", "night driver"]);
}

#[test]
fn revoking_a_token_ends_its_stream() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let token = desk.add_person("driver", "driver", Some("north"));
    let response = desk.request(&format!("GET /orders/stream?token={token}"), &[], String::new());
    let lines = BufReader::new(response.into_body().into_reader()).lines().map(Result::unwrap);
    let mut events = lines.filter(|line| line.starts_with("data:"));
    assert_eq!(events.next().unwrap(), "data: []");
    desk.order("crash", "garage");
    desk.order("battery", "north");
    let event = events.next().unwrap();
    assert!(event.contains("battery") && !event.contains("crash"), "{event}");
    assert_eq!(desk.status("DELETE /people/driver", Value::Null), 200);
    assert_eq!(events.next(), None);
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

#[test]
fn people_outlast_a_kill_and_no_file_has_their_tokens() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let kept = desk.add_person("'; DROP TABLE people; --", "viewer", None);
    let revoked = desk.add_person("a/b c", "viewer", None);
    assert_eq!(desk.status(&format!("GET /calls/unknown?token={kept}"), Value::Null), 404);
    assert_eq!(desk.status("DELETE /people/a%2Fb%20c", Value::Null), 200);
    drop(desk);
    for file in files_in(folder.path()) {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        assert!([&kept, &revoked, TOKEN].iter().all(|token| !text.contains(token)), "{}", file.display());
    }
    let resumed = Desk::serve(&saved_shift(folder.path()), folder.path(), &[]);
    assert_eq!([kept, revoked].map(|token| resumed.send_as(&token, "GET /units", Value::Null).0), [200, 401]);
    assert_eq!(each(&resumed.get("/people")["items"], "name"), ["'; DROP TABLE people; --"]);
}

#[test]
fn a_person_that_makes_no_sense_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    desk.add_person("taken", "viewer", None);
    for (person, expected, cause) in [
        (json!({"name": "taken", "role": "viewer"}), 409, "already"),
        (json!({"name": "", "role": "viewer"}), 400, "name"),
        (json!({"name": "two\nlines", "role": "viewer"}), 400, "name"),
        (json!({"name": "feed", "role": "viewer"}), 400, "name"),
        (json!({"name": "new", "role": "boss"}), 400, "role"),
        (json!({"name": "new", "role": "driver"}), 400, "for"),
        (json!({"name": "new", "role": "driver", "for": "garage"}), 400, "no unit garage"),
        (json!({"name": "new", "role": "contractor", "for": "north"}), 400, "no contractor north"),
        (json!({"name": "new", "role": "viewer", "for": "north"}), 400, "for"),
    ] {
        let (status, answer) = desk.send("POST /people", person);
        assert!(status == expected && answer["error"].as_str().unwrap().contains(cause), "{status} {answer}");
    }
    assert_eq!(desk.status("DELETE /people/new", Value::Null), 404);
}

#[test]
fn one_phone_uses_up_neither_the_allowance_nor_the_keys_of_another() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let [mad, calm] = ["north", "south"].map(|unit| desk.add_person(unit, "driver", Some(unit)));
    let report = |unit: &str, token: &str| {
        let route = format!("POST /units/{unit}/status?token={token}");
        desk.request(&route, &[("Idempotency-Key", "1")], json!({"status": "on_break"}).to_string()).status()
    };
    assert_eq!(report("north", &mad), 200);
    assert!((0..5000).any(|_| desk.send_as(&mad, "GET /nowhere", Value::Null).0 == 429));
    assert_eq!(report("south", &calm), 200);
    assert_eq!(each(&desk.get("/units")["items"], "status"), ["on_break", "on_break"]);
}
