//! The feed, over real sockets on loopback, in a real process that is killed at the end of each test.

#[path = "feed/forecast.rs"]
mod forecast;
#[path = "feed/moves.rs"]
mod moves;
#[path = "feed/people.rs"]
mod people;
#[path = "feed/reports.rs"]
mod reports;
#[path = "feed/serving.rs"]
mod serving;
#[path = "feed/storing.rs"]
mod storing;
#[path = "feed/times.rs"]
mod times;
#[path = "feed/trackers.rs"]
mod trackers;
#[path = "feed/webhook.rs"]
mod webhook;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const TOKEN: &str = "test-token";

struct Desk {
    process: Child,
    url: String,
    agent: ureq::Agent,
}

impl Drop for Desk {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

impl Desk {
    fn start(file: &Path, folder: &Path, more: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tourdesk"));
        command.arg(file).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        Self::launch(command, folder, more)
    }

    fn serve(file: &Path, folder: &Path, more: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tourdesk"));
        // It must open no window, although there seems to be a display.
        command.arg("serve").arg(file).env_remove("DISPLAY").env("WAYLAND_DISPLAY", folder.join("no-display"));
        Self::launch(command, folder, more)
    }

    fn launch(mut command: Command, folder: &Path, more: &[&str]) -> Self {
        command.args(["--offline", "--listen", "0", "--token", TOKEN]).args(more).env("TOURDESK_DATA_DIR", folder);
        let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
        let first_line = BufReader::new(process.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        let url = first_line.strip_prefix("Listening on ").unwrap().to_owned();
        assert!(url.contains("://127.0.0.1:"));
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .timeout_global(Some(Duration::from_secs(60)))
            .build()
            .into();
        Self { process, url, agent }
    }

    fn two_vans(folder: &Path, more: &[&str]) -> Self {
        Self::start(&fixture("two-vans.json"), folder, more)
    }

    fn request(&self, route: &str, headers: &[(&str, &str)], body: String) -> ureq::http::Response<ureq::Body> {
        let (method, path) = route.split_once(' ').unwrap();
        let request = ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        if body.is_empty() {
            self.agent.run(request.body(()).unwrap())
        } else {
            self.agent.run(request.body(body).unwrap())
        }
        .unwrap()
    }

    fn send(&self, route: &str, body: Value) -> (u16, Value) {
        self.send_as(TOKEN, route, body)
    }

    fn send_as(&self, token: &str, route: &str, body: Value) -> (u16, Value) {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        let mut response = self.request(route, &[("Authorization", &format!("Bearer {token}"))], body);
        (response.status().as_u16(), serde_json::from_str(&response.body_mut().read_to_string().unwrap()).unwrap())
    }

    fn status(&self, route: &str, body: Value) -> u16 {
        self.send(route, body).0
    }

    fn get(&self, path: &str) -> Value {
        let (status, answer) = self.send(&format!("GET {path}"), Value::Null);
        assert_eq!(status, 200, "{answer}");
        answer
    }

    fn wait_for(&self, route: &str, condition: impl Fn(&Value) -> bool) -> Value {
        let began = Instant::now();
        loop {
            let (status, answer) = self.send(route, Value::Null);
            if status == 200 && condition(&answer) {
                return answer;
            }
            assert!(began.elapsed() < Duration::from_secs(60), "{answer}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

fn call(id: &str) -> Value {
    json!({"id": id, "position": {"lat": 49.47, "lon": 8.5}})
}

fn planned(plan: &Value) -> Vec<&str> {
    let on_tours = plan["tours"].as_array().unwrap().iter().flat_map(|tour| tour["events"].as_array().unwrap());
    let others =
        ["contracted", "deferred"].into_iter().flat_map(|key| plan[key].as_array().unwrap()).map(|job| &job["event"]);
    on_tours.chain(others).map(|id| id.as_str().unwrap()).collect()
}

fn saved_shift(folder: &Path) -> PathBuf {
    let files = std::fs::read_dir(folder.join("shifts")).unwrap().map(|entry| entry.unwrap().path());
    files.into_iter().find(|path| path.extension().is_some_and(|ending| ending == "tourdesk")).unwrap()
}

#[test]
fn calls_are_added_changed_and_cancelled_and_retries_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    assert_eq!(
        [
            desk.status("POST /calls", call("A")),
            desk.status("POST /calls", call("A")),
            desk.status("POST /calls", call("tyre"))
        ],
        [201, 200, 409]
    );
    assert_eq!(desk.status("PATCH /calls/A", json!({"skills": ["crane"]})), 200);
    desk.wait_for("GET /plan", |plan| plan["deferred"][0]["event"] == "A");
    assert_eq!(
        ["DELETE /calls/A", "DELETE /calls/A", "DELETE /calls/B"].map(|route| desk.status(route, Value::Null)),
        [200, 200, 404]
    );
    assert_eq!(desk.send("POST /calls", call("A")), (200, json!({"result": "already_known"})));
    desk.wait_for("GET /plan", |plan| planned(plan).len() == 3);
    assert_eq!(desk.send("GET /orders", Value::Null).1, json!([]));

    let keyed = |route: &str, body: Value| {
        desk.request(&format!("{route}?token={TOKEN}"), &[("Idempotency-Key", "7")], body.to_string())
            .body_mut()
            .read_to_string()
            .unwrap()
    };
    assert!(keyed("PATCH /calls/tyre", json!({"priority": 2})).contains("stored"));
    desk.status("PATCH /calls/tyre", json!({"priority": 3}));
    assert!(keyed("PATCH /calls/tyre", json!({"priority": 2})).contains("already_known"));
}

#[test]
fn a_used_key_with_another_request_gets_422_also_after_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let keyed = |desk: &Desk, route: &str, body: &str| {
        let headers = [("Authorization", &*format!("bearer {TOKEN}")), ("Idempotency-Key", "\"k-1\"")];
        desk.request(route, &headers, body.to_owned()).status()
    };
    let desk = Desk::two_vans(folder.path(), &[]);
    assert_eq!(keyed(&desk, "POST /calls", &call("A").to_string()), 201);
    assert_eq!(keyed(&desk, "POST /calls", &call("B").to_string()), 422);
    drop(desk);

    let resumed = Desk::start(&saved_shift(folder.path()), folder.path(), &[]);
    assert_eq!(keyed(&resumed, "POST /calls", &call("B").to_string()), 422);
    assert_eq!(keyed(&resumed, "DELETE /calls/A", ""), 422);
    assert_eq!(keyed(&resumed, "POST /calls", r#"{ "position": {"lon": 8.50, "lat": 49.47}, "id": "A" }"#), 200);
    assert_eq!(resumed.status("GET /calls/B", Value::Null), 404);
    assert_eq!(resumed.get("/calls/A")["status"], "open");
}

#[test]
fn a_job_goes_from_order_to_done_and_orders_stream() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &["--auto-accept"]);
    let mut stream = BufReader::new(
        desk.request(&format!("GET /orders/stream?token={TOKEN}"), &[], String::new()).into_body().into_reader(),
    )
    .lines();
    let mut streams = |text: &str| assert!(stream.any(|line| line.unwrap().contains(text)));
    streams(r#""event":"battery""#);
    assert_eq!(desk.status("POST /units/north/status", json!({"status": "en_route", "event": "battery"})), 409);
    for status in ["en_route", "on_scene"] {
        assert_eq!(
            desk.send("POST /units/south/status", json!({"status": status, "event": "battery"})).1["result"],
            "stored"
        );
        streams(status);
    }
    assert_eq!(
        desk.send("POST /units/south/status", json!({"status": "en_route", "event": "battery"})).1["result"],
        "already_known"
    );
    desk.status("POST /units/south/status", json!({"status": "done", "event": "battery"}));
    desk.wait_for("GET /orders", |orders| orders[1]["event"] == "tyre" && orders[1]["status"] == "accepted");
}

#[test]
fn positions_come_in_the_osmand_protocol_too() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let fix = |query: &str, body: &str| {
        desk.request(&format!("POST /osmand?token={TOKEN}&{query}"), &[], body.to_owned())
            .body_mut()
            .read_to_string()
            .unwrap()
    };
    assert!(fix("id=north&lat=49.5&lon=8.46&timestamp=1768201300&speed=3", "").contains("stored"));
    assert!(fix("id=north&lat=49.9&lon=8.9&timestamp=1768201200000", "").contains("already_known"));
    assert!(
        fix("", "id=south&lat=49.42&lon=8.62").contains("stored")
            && fix("id=east&lat=1&lon=1", "").contains("no unit east")
    );
    assert!(
        fix("", r#"{"device_id": "south", "location": {"coords": {"latitude": 49.42, "longitude": 8.62}}}"#)
            .contains("stored")
    );
    desk.wait_for("GET /plan", |plan| {
        let tours = [0, 1].map(|unit| &plan["tours"][unit]);
        tours.iter().all(|tour| tour["stops"][0]["arrival"] == tour["leaves"].as_str().unwrap())
    });
}

#[test]
fn bad_requests_get_a_clear_status() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    for headers in [&[][..], &[("Authorization", "Bearer wrong")]] {
        assert_eq!(desk.request("GET /plan", headers, String::new()).status(), 401);
    }
    assert_eq!(desk.status("POST /calls", json!({"id": "A", "label": "x".repeat(70_000)})), 413);
    assert_eq!(desk.status("POST /units/north/position", json!({"lat": 94.0, "lon": 8.0})), 400);
    let (status, answer) = desk.send("POST /calls", json!({"id": "A", "positon": {}}));
    assert!(status == 400 && answer["error"].as_str().unwrap().contains("did you mean `position`"));
}

#[test]
fn nothing_acknowledged_is_lost_in_a_burst_or_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    std::thread::scope(|scope| {
        for sender in 0..10 {
            let desk = &desk;
            scope.spawn(move || {
                for number in 0..50 {
                    assert_eq!(desk.status("POST /calls", call(&format!("{sender}-{number}"))), 201);
                    assert_eq!(
                        desk.status(
                            "POST /units/north/position",
                            json!({"lat": 49.5, "lon": 8.4 + 0.001 * f64::from(number)})
                        ),
                        200
                    );
                }
            });
        }
    });
    drop(desk);
    let resumed = Desk::start(&saved_shift(folder.path()), folder.path(), &[]);
    assert_eq!(planned(&resumed.wait_for("GET /plan", |_| true)).len(), 503);
    assert_eq!(resumed.status("POST /calls", call("3-7")), 200);
}

fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}

#[test]
fn orders_are_given_replaced_and_taken_back() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    let suggestions = desk.wait_for("GET /suggestions", |list| each(&list["items"], "event").contains(&"battery"));
    assert!(each(&suggestions["items"], "to").contains(&"south"));

    let order = |event: &str, to: &str| desk.send("POST /orders", json!({"event": event, "to": to}));
    assert_eq!([order("battery", "south").0, order("battery", "south").0, order("tyre", "south").0], [201, 200, 201]);
    assert_eq!(desk.get("/units")["items"][1]["orders"], json!(["battery", "tyre"]));
    let (status, answer) = order("tyre", "garage");
    assert_eq!(status, 409);
    assert!(answer["error"].as_str().unwrap().contains("south"));
    assert_eq!([order("crash", "south").0, order("crash", "east").0, order("fire", "north").0], [409, 404, 404]);

    assert_eq!(desk.status("POST /orders", json!({"event": "tyre", "to": "garage", "replace": true})), 201);
    assert_eq!(each(&desk.get("/orders"), "to"), ["south", "garage"]);
    assert_eq!(desk.status("DELETE /orders/tyre", Value::Null), 200);
    let tyre = desk.get("/calls/tyre");
    assert_eq!((&tyre["status"], &tyre["to"]), (&json!("open"), &Value::Null));
}

#[test]
fn calls_are_listed_by_status_text_and_time_in_pages() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    desk.status("DELETE /calls/battery", Value::Null);
    let lists = |query: &str, ids: &[&str]| assert_eq!(each(&desk.get(&format!("/calls?{query}"))["items"], "id"), ids);
    lists("status=cancelled", &["battery"]);
    lists("status=open,accepted&q=TYRE", &["tyre"]);
    lists("from=2026-01-12T07:48:00+01:00&until=2026-01-12T06:55:00Z", &["battery"]);

    let first_page = desk.get("/calls?limit=2");
    lists(&format!("after={}", first_page["next"].as_str().unwrap()), &["tyre"]);
    assert_eq!(desk.get("/calls")["next"], Value::Null);
    assert_eq!(["GET /calls?status=lost", "GET /calls/fire"].map(|route| desk.status(route, Value::Null)), [400, 404]);
}

#[test]
fn a_call_keeps_its_history_and_its_tracking_page_through_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let desk = Desk::two_vans(folder.path(), &[]);
    desk.status("POST /orders", json!({"event": "crash", "to": "garage"}));
    desk.status("POST /units/garage/status", json!({"status": "on_scene", "event": "crash"}));
    assert_eq!(desk.status("DELETE /calls/crash", Value::Null), 409);
    let before = desk.get("/calls/crash");
    assert_eq!(each(&before["history"], "status"), ["open", "accepted", "en_route", "on_scene"]);
    drop(desk);

    let resumed = Desk::start(&saved_shift(folder.path()), folder.path(), &[]);
    assert_eq!(resumed.get("/calls/crash"), before);
    let without_token = |path: &str| resumed.request(&format!("GET {path}"), &[], String::new());
    let page = without_token(before["tracking_path"].as_str().unwrap()).body_mut().read_to_string().unwrap();
    assert!(page.contains("Help has arrived."), "{page}");
    assert_eq!(without_token("/track/crash").status(), 404);
    for path in ["/calls", "/calls/crash", "/units", "/suggestions", "/nowhere"] {
        assert_eq!(without_token(path).status(), 401);
    }
}
