use std::io::{BufRead, BufReader};
use std::process::{Command as Process, Stdio};

use serde_json::json;

use super::*;
use crate::desk::{Command, Desk, Edit};

const CHILD: &str = "TOURDESK_TEST_WRITER";

fn scenario() -> Scenario {
    serde_json::from_str(include_str!("../../fixtures/two-vans.json")).unwrap()
}

fn entry(summary: String) -> Entry {
    Entry {
        at: scenario().now,
        summary: summary.clone(),
        command: Command::Edit(Edit { summary, changes: Vec::new() }.into()),
    }
}

fn new_shift() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shift.tourdesk");
    Store::create(&path, &scenario(), &[entry("'); DROP TABLE commands; --".into())]).unwrap();
    (folder, path)
}

/// Also checks that the attempt left the file as it was.
fn trouble_opening(path: &Path) -> Trouble {
    let before = std::fs::read(path).unwrap();
    let trouble = Store::open(path).err().unwrap().trouble;
    assert_eq!(std::fs::read(path).unwrap(), before);
    trouble
}

/// The test runs itself as the writer, which reports each command once it is confirmed.
#[test]
fn a_kill_at_any_moment_loses_no_confirmed_command() {
    if let Some(path) = std::env::var_os(CHILD) {
        let (mut store, saved) = Store::open(Path::new(&path)).unwrap();
        for number in saved.entries.len()..saved.entries.len() + 100_000 {
            store.append(&[entry(format!("{number} {}", "x".repeat(3000)))]).unwrap();
            eprintln!("{number}");
        }
        return;
    }
    let ((_folder, path), mut rng) = (new_shift(), fastrand::Rng::with_seed(1));
    for _ in 0..25 {
        let mut writer = Process::new(std::env::current_exe().unwrap());
        writer
            .args(["a_kill_at_any_moment", "--nocapture"])
            .env(CHILD, &path)
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        let mut writer = writer.spawn().unwrap();
        let mut confirmed =
            BufReader::new(writer.stderr.take().unwrap()).lines().map_while(|line| line.ok()?.parse::<usize>().ok());
        let first = confirmed.next().unwrap();
        assert_eq!(Store::open(&path).err().unwrap().trouble, Trouble::InUse);
        std::thread::sleep(std::time::Duration::from_micros(rng.u64(..20_000)));
        writer.kill().unwrap();
        writer.wait().unwrap();
        let last = confirmed.last().unwrap_or(first);
        let entries = Store::open(&path).unwrap().1.entries;
        assert!(entries[last].summary.starts_with(&format!("{last} ")));
    }
}

#[test]
fn what_is_stored_comes_back_and_text_stays_text() {
    let (_folder, path) = new_shift();
    let saved = Store::open(&path).unwrap().1;
    assert_eq!((saved.scenario, saved.entries), (scenario(), vec![entry("'); DROP TABLE commands; --".into())]));
}

#[test]
fn a_full_disk_refuses_the_command_and_keeps_the_rest() {
    let (_folder, path) = new_shift();
    let (mut store, _) = Store::open(&path).unwrap();
    store.connection.pragma_update(None, "max_page_count", 1).unwrap();
    assert_eq!(store.append(&[entry("x".repeat(100_000))]).unwrap_err().trouble, Trouble::Full);
    store.connection.pragma_update(None, "max_page_count", 1000).unwrap();
    store.append(&[entry("after".into())]).unwrap();
    drop(store);
    assert_eq!(Store::open(&path).unwrap().1.entries.len(), 2);
}

#[test]
fn a_place_that_cannot_be_written_is_named() {
    let (_folder, path) = new_shift();
    let (mut store, _) = Store::open(&path).unwrap();
    store.connection.pragma_update(None, "query_only", true).unwrap();
    assert_eq!(store.append(&[entry("no".into())]).unwrap_err().trouble, Trouble::ReadOnly);
    let error = Store::create(&path.join("below-a-file.tourdesk"), &scenario(), &[]).err().unwrap();
    assert!(error.to_string().ends_with("below-a-file.tourdesk: the file or its folder is missing or read-only"));
}

#[test]
fn newer_damaged_and_foreign_files_are_refused_untouched() {
    let (_folder, path) = new_shift();
    let whole = std::fs::read(&path).unwrap();
    let altered = |sql: &str| {
        std::fs::write(&path, &whole).unwrap();
        Connection::open(&path).unwrap().execute_batch(sql).unwrap();
        trouble_opening(&path)
    };
    assert_eq!(altered("PRAGMA user_version = 3"), Trouble::Newer(3));
    assert_eq!(altered("PRAGMA application_id = 7"), Trouble::Foreign);
    assert!(
        matches!(altered("UPDATE commands SET command = '{'"), Trouble::Damaged(cause) if cause.starts_with("command 1"))
    );
    assert!(matches!(altered("UPDATE commands SET number = 2"), Trouble::Damaged(cause) if cause.contains("missing")));
    std::fs::write(&path, &whole[..whole.len() / 2]).unwrap();
    assert!(matches!(trouble_opening(&path), Trouble::Damaged(_)));
}

#[test]
fn a_shift_of_format_version_1_opens() {
    let (_folder, path) = new_shift();
    std::fs::write(&path, include_bytes!("../../fixtures/shift-v1.tourdesk")).unwrap();
    let saved = Store::open(&path).unwrap().1;
    let mut desk = Desk::new(saved.scenario);
    saved.entries.iter().for_each(|entry| drop(desk.apply(&entry.command).unwrap()));
    let expected: Scenario = serde_json::from_str(include_str!("../../fixtures/shift-v1-result.json")).unwrap();
    assert_eq!(desk.scenario(), &expected);
    assert!(saved.plan.is_some() && desk.next_undo().is_some());
}

#[test]
fn shifts_of_format_version_2_open() {
    let replayed = |bytes: &[u8]| {
        let (_folder, path) = new_shift();
        std::fs::write(&path, bytes).unwrap();
        let saved = Store::open(&path).unwrap().1;
        let mut desk = Desk::new(saved.scenario);
        saved.entries.iter().for_each(|entry| drop(desk.apply(&entry.command).unwrap()));
        assert!(saved.plan.is_some() && desk.next_undo().is_some());
        desk.scenario().clone()
    };
    let edited = |text: &str, edit: &dyn Fn(&mut serde_json::Value)| {
        let mut file = serde_json::from_str(text).unwrap();
        edit(&mut file);
        crate::formats::parse_case("", file.to_string().as_bytes(), Default::default()).unwrap().whole_scenario()
    };
    let freight = edited(include_str!("../../fixtures/two-lorries.json"), &|file| {
        file["requests"].as_array_mut().unwrap().remove(2);
        file["overrides"] = json!([{"kind": "head", "unit": "own", "events": ["bricks", "fruit"]}]);
    });
    assert_eq!(replayed(include_bytes!("../../fixtures/shift-v2-freight.tourdesk")), freight);
    let timetable = edited(include_str!("../../fixtures/two-depots.json"), &|file| {
        file["trips"][3]["departure"] = json!("2026-01-13T08:50:00+01:00");
        file["trips"][3]["arrival"] = json!("2026-01-13T09:20:00+01:00");
        file["overrides"] = json!([
            {"kind": "head", "unit": "west-1", "events": ["out"]},
            {"kind": "forbid", "event": "school", "to": "east"}
        ]);
    });
    let replayed = replayed(include_bytes!("../../fixtures/shift-v2-timetable.tourdesk"));
    assert_eq!(crate::formats::scenario_to_json(&replayed), crate::formats::scenario_to_json(&timetable));
}
