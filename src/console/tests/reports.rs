//! The report on a period, and the form that erases old details.

use super::*;

#[test]
fn a_report_shows_the_day_refuses_a_bad_period_and_exports_its_ended_calls() {
    let mut bench = Bench::live();
    bench.select("tyre");
    bench.key(Key::Delete);
    bench.logs("Cancel tyre");
    bench.menu("Shift", "Reports");
    bench.sees("Calls: 3; fixed on scene: 0");
    bench.click("Yesterday");
    bench.sees("Calls: 0;");
    bench.fill("First day", "2026-01-12");
    bench.sees("The period must end after it begins.");
    bench.fill("Last day", "soon");
    bench.sees("\"soon\" is not a day");
    bench.fill("Last day", "2026-12-31");
    bench.sees("Calls: 3;");

    bench.click("Export ended calls as CSV…");
    let table = std::fs::read_to_string(bench.save("calls.csv")).unwrap();
    assert_eq!(table.lines().count(), 2);
    assert!(table.contains("\ntyre,cancelled,,,2026-01-12T07:58:00+01:00,"), "{table}");
}

#[test]
fn erasing_is_off_until_it_is_asked_for() {
    let mut bench = Bench::live();
    assert_eq!(bench.view().scenario().office.erase_after_days, None);
    bench.menu("Edit", "Erase old details");
    bench.harness.run_steps(5);
    bench.click("Erase them after");
    bench.click("OK");
    bench.logs("Erase old details after 90 days");
    assert_eq!(bench.view().scenario().office.erase_after_days, Some(90));
}
