//! Promises in `simulate`, and `tourdesk times`.

use super::TWO_VANS;
use super::folder::{Folder, messages, number};

#[test]
fn a_simulated_day_reports_its_promises_and_its_times() {
    let folder = Folder::with(Folder::with("").run("generate day --events 120 --units 16").stdout);
    let report = folder.json("simulate in.json --policy nearest --disturb traffic");
    let visits = report["visits"].as_array().unwrap();
    let kept = visits.iter().filter(|visit| visit["start"].as_str().unwrap() <= visit["promised"].as_str().unwrap());
    let share = kept.count() as f64 / number(&report["promises"]);
    assert!((number(&report["promises_kept_share"]) - share).abs() < 1e-9);
    assert!(number(&report["mean_margin_min"]) > 0.0);
    // Half of the drives take up to 60% longer.
    assert!((number(&report["times"]["offer"]["drive_factor"]) - 1.15).abs() < 0.08, "{}", report["times"]);
}

#[test]
fn times_says_when_there_is_too_little_and_refuses_what_is_no_shift() {
    let output = Folder::with(TWO_VANS).run("times in.json");
    assert!(output.status.success() && messages(&output).contains("too few to tell"), "{}", messages(&output));
    let output = Folder::with("{").run("times in.json");
    assert_eq!(output.status.code(), Some(2));
    assert!(messages(&output).contains("in.json"));
}
