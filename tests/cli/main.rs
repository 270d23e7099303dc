//! The command line, as a real process.

mod find;
mod folder;
mod gtfs;
mod history;
mod kinds;
mod replay;
mod roads;
mod sheets;
mod simulate;
mod times;
mod warnings;
mod whole_job;

use std::path::Path;
use std::process::{Command, Stdio};

use folder::{Folder, messages, number};
use serde_json::{Value, json};

const TWO_VANS: &str = include_str!("../../fixtures/two-vans.json");

fn changed(change: impl FnOnce(&mut Value)) -> String {
    let mut scenario = serde_json::from_str(TWO_VANS).unwrap();
    change(&mut scenario);
    scenario.to_string()
}

fn assert_refused(scenario: impl AsRef<[u8]>, expected: &[&str]) {
    let output = Folder::with(scenario).run("solve in.json");
    let message = messages(&output);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{message}");
    assert!(message.contains("in.json") && expected.iter().all(|part| message.contains(part)), "{message}");
}

/// Worked out by hand: 10 minutes' drive, 5 of waiting, 30 of service, 20 home, and so 25 of overtime.
#[test]
fn a_tour_costs_what_the_format_says() {
    let place = |index| json!({"lat": 49.0, "lon": 8.0, "index": index});
    let scenario = json!({
        "format": "tourdesk-scenario/1", "kind": "roadside", "name": "by hand", "now": "2026-01-12T08:00:00+01:00",
        "travel": {"kind": "matrix", "seconds": [[0, 300], [600, 0]]},
        "lateness": {"per_min": 1, "per_min2": 0.5},
        "rates": {"wait_per_min": 0.2, "service_per_min": 0.1, "overtime_per_min2": 0.01},
        "units": [{"id": "U", "position": place(0), "travel_factor": 2, "shift_start": "2026-01-12T06:00:00+01:00", "shift_end": "2026-01-12T07:40:00Z"}],
        "events": [{"id": "E", "position": place(1), "release": "2026-01-12T08:15:00+01:00", "deadline": "2026-01-12T08:11:00+01:00", "service_min": 30, "priority": 3}]
    });
    let plan = Folder::with(scenario.to_string()).json("solve in.json");
    let expected = 30.0 * 0.5 + 5.0 * 0.2 + 30.0 * 0.1 + 3.0 * (4.0 + 0.5 * 16.0) + 25.0 + 0.01 * 625.0;
    assert!((plan["cost"].as_f64().unwrap() - expected).abs() < 1e-9, "{plan}");
    assert_eq!(
        (&plan["status"], &plan["tours"][0]["stops"][0]["start"]),
        (&json!("optimal"), &json!("2026-01-12T08:15:00+01:00"))
    );
}

#[test]
fn solve_writes_a_plan_and_progress_that_check_accepts() {
    let folder = Folder::with(Folder::with("").run("generate demo --seed 3").stdout);
    assert!(
        folder
            .run("solve in.json --gap 0.01 --time-limit 60 --out plan.json --progress progress.jsonl")
            .status
            .success()
    );
    let plan: Value = serde_json::from_str(&folder.read("plan.json")).unwrap();
    assert!(plan["gap"].as_f64().unwrap() <= 0.01);
    assert_eq!(number(&folder.json("check in.json plan.json")["cost"]), number(&plan["cost"]));

    let lines: Vec<Value> =
        folder.read("progress.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!([lines[0].get("lower_bound"), lines[0].get("lp_value")], [Some(&Value::Null); 2]);
    let costs: Vec<f64> = lines.iter().map(|line| number(&line["cost"])).collect();
    assert!(costs.iter().rev().is_sorted());
    let with_bound = lines.iter().skip_while(|line| line["lower_bound"].is_null());
    let bounds: Vec<f64> = with_bound.map(|line| number(&line["lower_bound"])).collect();
    assert!(bounds.is_sorted());
    assert!((costs.last().unwrap() - number(&plan["cost"])).abs() < 1e-6);
    assert!((bounds.last().unwrap() - number(&plan["lower_bound"])).abs() < 1e-6);

    let warm = folder.json("solve in.json --warm-start plan.json --time-limit 0");
    assert!(warm["cost"].as_f64().unwrap() <= plan["cost"].as_f64().unwrap() + 1e-6);
}

#[test]
fn check_lists_everything_that_a_plan_breaks() {
    let folder = Folder::with(changed(|scenario| {
        scenario["overrides"] = json!([{"kind": "assign", "event": "tyre", "to": "north"}])
    }));
    folder.write("plan.json", json!({"tours": [{"unit": "south", "events": ["crash", "tyre", "ghost"]}]}).to_string());
    let output = folder.run("check in.json plan.json");
    assert_eq!(output.status.code(), Some(1));
    for fault in [
        "no event \"ghost\"",
        "south lacks the skill tow",
        "unit north has 0 tours",
        "event battery is missing",
        "overrides[0] is not obeyed",
    ] {
        assert!(messages(&output).contains(fault), "{}", messages(&output));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_best_plan_so_far() {
    let folder = Folder::with(Folder::with("").run("generate uniform").stdout);
    let solver = folder
        .command("solve in.json --time-limit 600 --progress progress.jsonl")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    while !folder.has_written("progress.jsonl") {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", solver.id())]).status().unwrap().success());
    let output = solver.wait_with_output().unwrap();
    assert!(output.status.success());
    folder.write("plan.json", output.stdout);
    assert_eq!(folder.json("check in.json plan.json")["valid"], true);
}

#[test]
fn bad_input_names_the_path_and_the_cause() {
    assert_refused(
        TWO_VANS.replace("service_min\": 15", "sevice_min\": 15"),
        &["events[1].sevice_min", "did you mean `service_min`"],
    );
    assert_refused(
        TWO_VANS.replace("\"garage\"", "\"north\""),
        &["contractors[0].id", "duplicate id \"north\"", "units[0]"],
    );
    assert_refused(TWO_VANS.replace("service_min\": 15", "service_min\": -15"), &["events[1].service_min", "negative"]);
    assert_refused(TWO_VANS.replace("120", "1e300"), &["contractors[0].fee", "out of range"]);
    assert_refused(TWO_VANS.replace("120", "1e999"), &["contractors[0].fee", "too large"]);
    assert_refused(TWO_VANS.replace("49.42", "94.2"), &["events[1].position.lat", "between -90 and 90"]);
    assert_refused(TWO_VANS.replace("07:58:00+01:00", "07:58:00"), &["events[2].release", "offset"]);
    assert_refused(TWO_VANS.replace("scenario/1", "scenario/2"), &["format", "tourdesk-scenario/1"]);
    assert_refused(&TWO_VANS[..TWO_VANS.len() - 60], &["events[2]", "truncated"]);
    assert_refused("", &["empty"]);
    assert_refused(b"{\n\"name\": \"K\xf6ln\"}", &["line 2", "UTF-8"]);
    assert_refused(
        changed(|scenario| scenario["events"][0]["position"] = json!([8.4, 49.5])),
        &["events[0].position", "\"lat\""],
    );
    assert_refused(
        changed(|scenario| scenario["travel"] = json!({"kind": "matrix", "seconds": [[0, 1], [1]]})),
        &["travel.seconds[1]", "square"],
    );
    assert_refused(
        changed(|scenario| scenario["travel"] = json!({"kind": "matrix", "seconds": [[0]]})),
        &["units[0].position.index", "missing"],
    );
    assert_refused(
        changed(|scenario| scenario["events"] = vec![scenario["events"][0].clone(); 6001].into()),
        &["events", "limit of 6000"],
    );
}

#[test]
fn impossible_overrides_are_named() {
    let with = |overrides: Value| changed(|scenario| scenario["overrides"] = overrides);
    let assign = |event, to| json!({"kind": "assign", "event": event, "to": to});
    assert_refused(with(json!([assign("crash", "south")])), &["overrides[0]", "lacks the skill tow"]);
    assert_refused(with(json!([assign("ghost", "south")])), &["overrides[0]", "no event \"ghost\""]);
    assert_refused(
        with(json!([assign("tyre", "south"), {"kind": "forbid", "event": "tyre", "to": "south"}])),
        &["overrides[0]", "overrides[1]"],
    );
    assert_refused(
        with(json!([assign("tyre", "south"), {"kind": "lock", "unit": "south", "events": []}])),
        &["overrides[0]", "overrides[1]"],
    );
    assert_refused(
        with(json!([assign("tyre", "south"), {"kind": "follow", "events": ["tyre", "crash"]}])),
        &["overrides[0]", "overrides[1]", "tow"],
    );
}

#[test]
fn byte_order_marks_utf16_and_crlf_read_like_a_clean_file() {
    let expected = Folder::with(TWO_VANS).json("solve in.json")["tours"].take();
    assert_eq!(expected.as_array().unwrap().len(), 2);
    let windows = format!("\u{feff}{}", TWO_VANS.replace('\n', "\r\n"));
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    for bytes in [
        windows.clone().into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(TWO_VANS, u16::to_le_bytes),
    ] {
        assert_eq!(Folder::with(bytes).json("solve in.json")["tours"], expected);
    }
}

#[test]
fn swapped_coordinates_get_a_warning() {
    let output =
        Folder::with(changed(|scenario| scenario["events"][2]["position"] = json!({"lat": 8.6, "lon": 49.45})))
            .run("solve in.json");
    assert!(output.status.success());
    assert!(
        ["events[2].position", "far from every unit", "swapping"].iter().all(|part| messages(&output).contains(part))
    );
}

#[test]
fn nothing_to_do_and_nobody_to_do_it_are_valid() {
    for method in ["default", "zibdip", "rccg", "arc-mip"] {
        let solve =
            |change: fn(&mut Value)| Folder::with(changed(change)).json(&format!("solve in.json --method {method}"));
        let idle = solve(|scenario| scenario["events"] = json!([]));
        assert_eq!((&idle["cost"], &idle["status"], &idle["gap"]), (&json!(0.0), &json!("optimal"), &json!(0.0)));
        let unstaffed = solve(|scenario| (scenario["units"], scenario["contractors"]) = (json!([]), json!([])));
        assert_eq!(
            (&unstaffed["deferred"][2]["reason"], &unstaffed["status"]),
            (&json!("There is no unit on shift."), &json!("optimal"))
        );
        let unskilled = solve(|scenario| scenario["events"][0]["skills"] = json!(["crane"]));
        assert_eq!(
            unskilled["deferred"][0]["reason"],
            "No unit on shift has the skill crane. No contractor can serve it."
        );
    }
}

#[test]
fn bad_usage_exits_2_and_destroys_nothing() {
    let folder = Folder::with(TWO_VANS);
    for line in [
        "solve in.json --time-limit -1",
        "solve in.json --threads 0",
        "solve in.json --method magic",
        "solve absent.json",
        "solve in.json --out in.json",
        "solve in.json --out no/plan.json",
    ] {
        assert_eq!(folder.run(line).status.code(), Some(2), "{line}");
    }
    assert_eq!(folder.read("in.json"), TWO_VANS);
}

#[test]
fn bench_has_a_row_for_each_method() {
    let table =
        String::from_utf8(Folder::with(TWO_VANS).run("bench in.json --method default,best-insert --at 30").stdout)
            .unwrap();
    let rows: Vec<&str> = table.lines().skip(2).collect();
    assert!(rows.len() == 2 && !rows[0].contains('–') && rows[1].starts_with("| in | best-insert |"), "{table}");
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_the_demo_is_solved_in_the_terminal() {
    let output = Folder::with("").run("");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("the best possible"));
}

#[test]
fn the_demo_is_what_generate_makes() {
    let demo = std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/demo.json")).unwrap();
    assert_eq!(Folder::with("").json("generate demo"), serde_json::from_slice::<Value>(&demo).unwrap());
}

#[test]
fn a_chain_that_no_tour_can_hold_keeps_its_events_off_the_tours() {
    let follow = |first, second| json!({"kind": "follow", "events": [first, second]});
    let plan = Folder::with(changed(|scenario| {
        scenario["overrides"] = json!([follow("tyre", "battery"), follow("battery", "tyre")])
    }))
    .json("solve in.json");
    assert_eq!((&plan["tours"][1]["events"], plan["contracted"].as_array().unwrap().len()), (&json!([]), 2));
}

#[test]
fn simulate_reports_a_day_and_compares_policies() {
    let folder = Folder::with(Folder::with("").run("generate hindsight --events 40 --units 4").stdout);
    let report = folder.json("simulate in.json --replan-work 5 --hindsight --hindsight-seconds 30");
    assert_eq!((report["visits"].as_array().unwrap().len(), &report["unserved"]), (40, &json!([])));
    assert!(
        ["cost", "mean_wait_min", "lateness_l1", "lateness_l2", "replans"]
            .iter()
            .all(|key| report[key].as_f64().unwrap() > 0.0)
    );
    let [bound, offline, played] =
        ["lower_bound", "offline_cost", "played_cost"].map(|key| number(&report["hindsight"][key]));
    assert!(0.0 < bound && bound <= offline && offline <= played + 1e-6, "{}", report["hindsight"]);
    let runs = folder.json("simulate in.json --replan-work 5 --policy replan,greedy")["runs"].take();
    assert_eq!(number(&runs[0]["cost"]), number(&report["cost"]));
    assert_eq!(runs[1]["policy"], "greedy");
    assert!(number(&runs[1]["mean_wait_min"]) > number(&report["mean_wait_min"]));
}

#[test]
fn tables_are_imported_solved_on_roads_and_exported() {
    let folder = Folder::with("");
    folder.write("calls.csv", "Nr;Name;Breite;Länge;Eingang\n=1+1;<b>Bold</b>;49,46;8,55;12.01.2026 07:50\n");
    folder.write("units.csv", "id,lat,lon,shift_start,shift_end\nU1,49.41,8.46,06:00,14:00\n");
    folder.write("town.osm.pbf", include_bytes!("../../fixtures/grid-town.osm.pbf"));
    assert!(folder.run("import --events calls.csv --units units.csv --time-zone Europe/Berlin --now 2026-01-12T08:20:00+01:00 --out in.json").status.success());
    assert!(folder.run("solve in.json --roads town.osm.pbf --out plan.json").status.success());
    assert_eq!(folder.run("check in.json plan.json").status.code(), Some(1), "by crow flight it costs something else");

    for name in ["tours.csv", "tours.xlsx", "tours.geojson", "sheets.html"] {
        assert!(folder.run(&format!("export in.json plan.json --roads town.osm.pbf --out {name}")).status.success());
    }
    assert!(folder.read("tours.csv").contains("U1,1,'=1+1,") && folder.read("sheets.html").contains("&lt;b&gt;Bold"));
    let geojson: Value = serde_json::from_str(&folder.read("tours.geojson")).unwrap();
    assert!(geojson["features"][0]["geometry"]["coordinates"].as_array().unwrap().len() > 20);
    assert_eq!(geojson["features"][1]["geometry"]["coordinates"], json!([8.55, 49.46]));
    let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(folder.0.path().join("tours.xlsx")).unwrap();
    assert_eq!(
        calamine::Reader::worksheet_range(&mut workbook, "Tours").unwrap()[(1, 2)],
        calamine::Data::String("=1+1".into())
    );

    let output = folder.run("solve in.json --roads calls.csv");
    assert!(output.status.code() == Some(2) && messages(&output).contains("calls.csv: this is not an OpenStreetMap"));
}

#[test]
fn drills_are_listed_played_and_made() {
    let folder = Folder::with(TWO_VANS);
    let names = String::from_utf8(folder.run("drill").stdout).unwrap();
    assert_eq!(names.lines().count(), 9);
    assert_eq!(folder.json(&format!("drill {} --autoplay optimizer", names.lines().next().unwrap()))["score"], 100.0);
    assert!(folder.run("drill --from in.json --seed 7 --out own.json").status.success());
    assert!(folder.json("drill own.json --autoplay idle")["score"].as_f64().unwrap() < 10.0);
    assert_eq!(folder.run("drill absent --autoplay idle").status.code(), Some(2));
}
