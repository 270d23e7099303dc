//! A live shift that looks ahead: what the console says of it, and its switch.

use serde_json::json;

use super::*;
use crate::model::is_optimal;

impl Bench {
    /// One unit is in the north and two are in the south. The north has had calls, and the open one lies between.
    fn between_two_towns() -> Self {
        let time =
            |minutes: i64| "2026-01-12T08:00:00+01:00".parse::<crate::model::Instant>().unwrap().plus(60 * minutes);
        let place = |lat: f64| json!({"lat": lat, "lon": 8.5});
        let unit =
            |id: &str, lat| json!({"id": id, "position": place(lat), "shift_start": time(0), "shift_end": time(480)});
        let scenario = json!({
            "format": "tourdesk-scenario/1", "kind": "roadside", "name": "Two towns", "now": time(0),
            "travel": {"kind": "crow", "speed_kmh": 52}, "lateness": {"per_min": 0.1, "per_min2": 0.05},
            "units": [unit("U1", 49.6), unit("U2", 49.42), unit("U3", 49.41), unit("U4", 49.4)],
            "events": [{"id": "C1", "position": place(49.52), "release": time(0), "deadline": time(15), "service_min": 20}],
        });
        let mut table = "call_time,lat,lon\n".to_owned();
        for number in 1..1000 {
            table += &format!("{},{},8.5\n", time(-20 * number), if number % 2 == 0 { 49.6 } else { 49.42 });
        }
        let folder = Arc::new(tempfile::tempdir().unwrap());
        let [file, history] = ["towns.json", "history.csv"].map(|name| folder.path().join(name));
        std::fs::write(&file, scenario.to_string()).unwrap();
        std::fs::write(&history, table).unwrap();
        let mut bench = Self::launch(folder, Some(file), None, Worker::spawn);
        bench.menu("Shift", "Go live");
        bench.sees("Live shift");
        bench.menu("File", "Import past calls…");
        bench.enter(history.to_str().unwrap());
        bench.sees("Import the past calls of history.csv");
        bench.key(Key::Enter);
        bench.until("the plan looks ahead", |bench| bench.view().outlook().case.lookahead.is_some());
        bench.settle();
        bench
    }
}

#[test]
fn the_console_says_why_a_nearer_unit_stays_and_which_objective_is_proved() {
    let mut bench = Bench::between_two_towns();
    bench.sees("Looking ahead: proved to be the best possible");
    let view = bench.view();
    assert_eq!(view.outlook().suggestions[0].acceptance.to, "U2");
    assert!(is_optimal(view.outlook().objective(), view.lower_bound.unwrap()));
    let verdict = view.outlook().case.plain().check(&(&view.outlook().plan).into());
    assert!((verdict.cost - view.outlook().plan.cost).abs() < 1e-9);

    bench.select("C1");
    bench.sees("U1 is nearer, but it is the only unit for the north");

    let received = crate::protocol::wire::ViewDelta::between(None, &view).apply(None, None).unwrap();
    assert_eq!(received.outlook().objective(), view.outlook().objective());
}

#[test]
fn with_the_look_ahead_off_the_cheapest_unit_is_suggested() {
    let mut bench = Bench::between_two_towns();
    bench.press(Modifiers::COMMAND, Key::Comma);
    bench.click("Plan for the calls to come");
    bench.click("OK");
    bench.until("the plan is plain", |bench| bench.view().outlook().case.lookahead.is_none());
    bench.settle();
    assert_eq!(bench.view().outlook().suggestions[0].acceptance.to, "U1");
    assert!(bench.view().moves.is_empty() && !bench.has_text("Looking ahead"));

    bench.click("Policy ▾");
    bench.click("Look ahead");
    bench.sees("Looking ahead: proved");
}
