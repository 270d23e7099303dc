//! `simulate` on a saved shift, and with a unit more or less.

use crate::folder::{Folder, messages, number};

const TWO_VANS: &str = include_str!("../../fixtures/two-vans.json");
const SAVED_SHIFT: &[u8] = include_bytes!("../../fixtures/shift-v1.tourdesk");

#[test]
fn a_changed_fleet_stands_beside_the_unchanged_one() {
    let folder = Folder::with(TWO_VANS);
    let plain = folder.json("simulate in.json --policy nearest");
    assert!(plain.get("unchanged_fleet").is_none() && plain.get("notes").is_none());

    let line = "simulate in.json --policy nearest --without-unit south";
    let smaller = folder.json(line);
    assert_eq!(number(&smaller["unchanged_fleet"]["cost"]), number(&plain["cost"]));
    assert!(smaller["visits"].as_array().unwrap().iter().all(|visit| visit["by"] != "south"));
    assert!(messages(&folder.run(line)).contains("With one unit less under nearest, callers would have waited"));

    let swapped = folder.json(&format!("{line} --extra-unit south --extra-hours 07:00-16:00"));
    assert!(swapped["visits"].as_array().unwrap().iter().any(|visit| visit["by"] == "south-twin"));
}

#[test]
fn a_saved_shift_is_replayed_and_left_as_it_is() {
    let folder = Folder::with(TWO_VANS);
    folder.write("old.tourdesk", SAVED_SHIFT);
    let report = folder.json("simulate old.tourdesk --policy nearest");
    assert!(!report["visits"].as_array().unwrap().is_empty());
    assert!(!report["notes"].as_array().unwrap().is_empty());
    assert_eq!(std::fs::read(folder.0.path().join("old.tourdesk")).unwrap(), SAVED_SHIFT);
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 2);
}

#[test]
fn what_cannot_be_replayed_is_refused_with_its_cause() {
    let folder = Folder::with(TWO_VANS);
    folder.write("old.tourdesk", SAVED_SHIFT);
    folder.write("text.tourdesk", "no database");
    for (line, cause) in [
        (
            "in.json --without-unit east",
            "in.json: no unit \"east\" is on duty in that time; the units are north, south",
        ),
        ("in.json --extra-unit north --extra-hours soon", "expected hours such as 14:00-22:00"),
        ("in.json --day 2026-01-12", "--day chooses a day of a saved shift"),
        ("old.tourdesk --day 1999-01-01", "old.tourdesk: the shift has no day 1999-01-01; it runs from"),
        ("text.tourdesk", "text.tourdesk: this is not a saved shift"),
        ("missing.tourdesk", "missing.tourdesk: "),
    ] {
        let output = folder.run(&format!("simulate {line}"));
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(messages(&output).contains(cause), "{line}: {}", messages(&output));
    }
}
