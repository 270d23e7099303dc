//! Spreadsheets through `import`, `solve` and `export`.

use serde_json::json;

use crate::folder::{Folder, messages};

const IMPORT: &str = "import --events calls.csv --units units.csv --time-zone Europe/Berlin";

fn with_calls(calls: &str) -> Folder {
    let folder = Folder::with("");
    folder.write("calls.csv", calls);
    folder.write("units.csv", "id,lat,lon\nvan,49.49,8.47\n");
    folder
}

#[test]
fn the_switch_that_the_note_names_puts_rank_one_first() {
    let folder = with_calls(
        "id,lat,lon,release,priority\nfire,49.56,8.47,2026-01-13 08:00,1\nflat,49.42,8.47,2026-01-13 08:00,3\n",
    );
    assert!(messages(&folder.run(IMPORT)).contains("--priority-is-rank"));
    for (switch, order) in [("", ["flat", "fire"]), ("--priority-is-rank", ["fire", "flat"])] {
        folder.write("in.json", folder.json(&format!("{IMPORT} {switch}")).to_string());
        assert_eq!(folder.json("solve in.json")["tours"][0]["events"], json!(order));
    }
}

#[test]
fn each_refusal_names_the_flag_that_gets_past_it() {
    let folder = with_calls("id,wann,lat,lon\n1,2026-01-13 08:00,49.5,8.48\n2,2026-01-13 08:05,,\n3,never,49.5,8.48\n");
    for (flags, expected) in
        [("", "--column release=HEADER"), ("--column release=wann", "2 rows cannot be read; --skip-bad-rows")]
    {
        let output = folder.run(&format!("{IMPORT} {flags}"));
        assert_eq!(output.status.code(), Some(2));
        assert!(messages(&output).contains(expected), "{}", messages(&output));
    }
    let scenario = folder.json(&format!("{IMPORT} --column release=wann --skip-bad-rows"));
    assert_eq!(scenario["events"].as_array().unwrap().len(), 1);
}

#[test]
fn exported_tours_are_imported_again_with_their_skills_whole() {
    for skills in [json!(["heavy tow"]), json!(["heavy tow", "winch"])] {
        let folder = with_calls("id,lat,lon,release,label\nlorry,49.5,8.48,2026-01-13 08:00,Panne;=1+1;\n");
        let mut scenario = folder.json(IMPORT);
        scenario["events"][0]["skills"] = skills.clone();
        folder.write("in.json", scenario.to_string());
        folder.write("plan.json", folder.json("solve in.json").to_string());
        for file in ["tours.csv", "tours.xlsx"] {
            assert!(folder.run(&format!("export in.json plan.json --out {file}")).status.success());
            let again = folder.json(&format!("import --events {file} --now 2026-01-13T08:00:00+01:00"));
            assert_eq!(again["events"][0]["id"], "lorry");
            assert_eq!(again["events"][0]["skills"], skills);
        }
        assert!(folder.read("tours.csv").contains(",\"Panne;'=1+1;\","));
    }
}

#[test]
fn a_roster_comes_with_its_units_and_their_time_zone() {
    let folder = with_calls("id,lat,lon,release\n1,49.5,8.48,2026-01-13 08:00\n");
    folder.write("roster.csv", "unit,days,from,until\nvan,Sat-Sun,22:00,6\n");
    let office = &folder.json(&format!("{IMPORT} --roster roster.csv"))["office"];
    assert_eq!(office["time_zone"], "Europe/Berlin");
    assert_eq!(
        office["roster"],
        json!([{"unit": "van", "days": ["sat", "sun"], "from": "22:00:00", "until": "06:00:00"}])
    );
}
