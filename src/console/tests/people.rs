//! Who works for the office, and when: tokens, and the roster.

use super::*;

#[test]
fn a_driver_gets_a_code_once_and_revoking_takes_two_clicks() {
    let mut bench = Bench::two_vans();
    bench.menu("Shift", "Go live");
    bench.sees("Live shift");
    bench.menu("Edit", "People and phones");
    bench.harness.run_steps(5);
    bench.fill("Name of the person", "night driver");
    bench.harness.get_by_role_and_label(egui::Role::ComboBox, "for").click();
    bench.harness.run_steps(3);
    bench.harness.get_all_by_role_and_label(egui::Role::Button, "south").last().unwrap().click();
    bench.harness.run_steps(3);
    bench.click("Add this person");
    bench.sees("This is shown only once");
    bench.harness.run_steps(5);
    bench.fill("Address of the office", "https://office.example/");
    bench.sees("https://office.example/units/south/page?token=");
    bench.click("Done");
    bench.until("the address is kept", |bench| bench.view().settings.public_url == "https://office.example/");
    assert!(!bench.has_text("token="));

    bench.harness.run_steps(5);
    let menu = bench.harness.get_by_role_and_label(egui::Role::ComboBox, "for").rect().center();
    bench.click_at(menu, PointerButton::Primary);
    let entry = bench.harness.get_all_by_role_and_label(egui::Role::Button, "north").last().unwrap().rect().center();
    bench.click_at(entry, PointerButton::Primary);
    assert_eq!(bench.harness.get_by_role_and_label(egui::Role::ComboBox, "for").value().as_deref(), Some("north"));

    bench.click("Revoke night driver");
    assert_eq!(bench.view().people[0].speaks_for.as_deref(), Some("south"));
    bench.click("Yes, revoke night driver");
    bench.until("nobody is left", |bench| bench.view().people.is_empty());
}

#[test]
fn a_roster_names_a_wrong_unit_and_then_sets_the_hours() {
    let mut bench = Bench::two_vans();
    bench.menu("Shift", "Go live");
    bench.sees("Live shift");
    bench.menu("Edit", "Weekly roster");
    bench.harness.run_steps(5);
    bench.click("Add each missing unit, with its present hours");
    bench.fill("End of duty 1", "19:45");
    bench.fill("Unit of duty 2", "west");
    bench.click("OK");
    bench.sees("there is no unit \"west\"");
    bench.fill("Unit of duty 2", "south");
    bench.click("OK");
    bench.until("the new hours", |bench| bench.view().scenario().units[0].shift_end.clock() == "19:45");
}

#[test]
fn an_imported_roster_is_shown_before_it_is_taken() {
    let mut bench = Bench::live();
    let table = bench.folder.path().join("roster.csv");
    bench.menu("Edit", "Weekly roster");
    bench.harness.run_steps(5);
    for (hours, remark) in
        [("late", "row 2, column Mon: \"late\" is not"), ("7-17:30", "These lines replace the roster")]
    {
        std::fs::write(&table, format!("Unit;Mon;Tue\nsouth;{hours};off")).unwrap();
        bench.click("Import a table…");
        bench.enter(table.to_str().unwrap());
        bench.sees(remark);
    }
    assert!(bench.view().scenario().office.roster.is_empty());
    bench.click("OK");
    bench.until("the new hours", |bench| bench.view().scenario().units[1].shift_end.clock() == "17:30");
}
