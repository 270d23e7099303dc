//! `simulate --history`.

use crate::TWO_VANS;
use crate::folder::{Folder, messages};

const SIMULATE: &str = "simulate in.json --replan-work 2 --history past.csv";

fn with_history(table: &str) -> Folder {
    let folder = Folder::with(TWO_VANS);
    folder.write("past.csv", table);
    folder
}

/// Two calls an hour for a week, at the place of the first van.
fn a_week(header: &str) -> String {
    let scenario: serde_json::Value = serde_json::from_str(TWO_VANS).unwrap();
    let place = &scenario["units"][0]["position"];
    let mut table = format!("{header}\n");
    for day in 13..20 {
        for half_hour in 0..48 {
            let clock = format!("{:02}:{:02}", half_hour / 2, 30 * (half_hour % 2));
            table += &format!("{day}.10.2025 {clock};{};{}\n", place["lat"], place["lon"]);
        }
    }
    table
}

#[track_caller]
fn assert_says(folder: &Folder, line: &str, status: i32, expected: &[&str]) {
    let output = folder.run(line);
    let said = messages(&output);
    assert_eq!(output.status.code(), Some(status), "{said}");
    for words in expected {
        assert!(said.contains(words), "{words} is not in {said}");
    }
}

#[test]
fn a_history_is_read_as_spreadsheets_are_and_what_is_left_out_is_named() {
    let odd_rows = "yesterday;49.5;8.5\n14.10.2025 08:00;95;8.5\n14.10.2025 08:00;0;0\n14.10.2099 08:00;49.5;8.5\n";
    let folder = with_history(&(a_week("Received;Latitude;Lng") + odd_rows));
    let expected = [
        "\"Received\" as release",
        "past.csv: row 338, column \"Received\": \"yesterday\" is not a date",
        "row 339, column \"Latitude\": \"95\" is out of range",
        "336 past calls on 7 days",
        "1 past call more than 100 km outside",
        "1 call of the history from after the start",
    ];
    assert_says(&folder, SIMULATE, 0, &expected);
}

#[test]
fn a_column_with_an_unknown_name_can_be_picked() {
    let folder = with_history(&a_week("when;lat;lon"));
    assert_says(&folder, SIMULATE, 2, &["past.csv: header: there is no column for `release`"]);
    assert_says(&folder, &format!("{SIMULATE} --column release=when"), 0, &["336 past calls"]);
}

#[test]
fn a_history_that_cannot_be_used_is_refused_and_never_overwritten() {
    assert_says(&Folder::with(TWO_VANS), SIMULATE, 2, &["past.csv"]);
    assert_says(&with_history("call_time,lat,lon\n08:00,49.5,8.5\n"), SIMULATE, 2, &["no row can be read", "no date"]);
    let endless = format!("call_time,lat,lon\n{}", "1\n".repeat(200_001));
    assert_says(&with_history(&endless), SIMULATE, 2, &["the limit of 200000 rows"]);
    let folder = with_history(&a_week("call_time;lat;lon"));
    assert_says(&folder, &format!("{SIMULATE} --out past.csv"), 2, &["would destroy the input"]);
}
