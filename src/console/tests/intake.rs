//! Taking a call, and the office's settings that shape it.

use super::*;
use crate::kinds::scenario::Event;

impl Bench {
    /// Types into the field that has the keyboard, and moves on.
    fn tabs(&mut self, text: &str) {
        if !text.is_empty() {
            self.types(text);
        }
        self.key(Key::Tab);
    }

    fn call(&self, id: &str) -> Arc<Event> {
        self.view().stage.state.job(id).unwrap().event.clone()
    }
}

#[test]
fn a_tow_is_taken_by_keyboard_alone_and_ends_with_a_recorded_promise() {
    let mut bench = Bench::live();
    bench.key(Key::N);
    for text in ["49.52, 8.5", "to", "A. Caller", "0621 555 0100", "Golf", "MA-X 1", "Child on board", "49.55, 8.45"] {
        bench.tabs(text);
    }
    bench.key(Key::Enter);
    bench.sees("Help by");
    bench.sees("nine promises in ten are kept");
    bench.settle();
    let call = bench.call("E4");
    assert_eq!((call.position.lat, call.tow.as_ref().unwrap().destination.lat), (49.52, 49.55));
    assert_eq!(
        (call.record.problem.as_deref(), call.skills.join(""), call.service_min.0),
        (Some("Tow"), "tow".into(), 15.0)
    );
    assert_eq!((call.record.plate.as_deref(), call.record.notes.as_deref()), (Some("MA-X 1"), Some("Child on board")));

    let planned = bench.view().outlook().events[3].start.unwrap();
    bench.key(Key::Enter);
    bench.until("the promise", |bench| bench.call("E4").record.promised.is_some());
    let promised = bench.call("E4").record.promised.unwrap();
    assert!(promised > planned && promised.second_of_day() % 300 == 0, "{promised}");

    bench.key(Key::N);
    for text in ["49.3, 8.3", "", "", "+49 621 5550100"] {
        bench.tabs(text);
    }
    bench.sees("Likely a duplicate: E4 has the same phone");
}

#[test]
fn a_call_without_a_found_place_is_kept_unlocated_until_it_gets_one() {
    let mut bench = Bench::live();
    bench.key(Key::N);
    bench.types("behind the old mill");
    bench.sees("It will be kept as unlocated");
    bench.press(Modifiers::COMMAND, Key::Enter);
    bench.sees("No arrival time yet");
    bench.key(Key::Enter);
    bench.sees("E4 has no place");
    assert_eq!(bench.view().scenario().events.len(), 3);
    assert_eq!(bench.call("E4").label.as_deref(), Some("behind the old mill"));

    bench.key(Key::E);
    bench.types("49.47, 8.5");
    bench.press(Modifiers::COMMAND, Key::Enter);
    bench.logs("Locate E4");
    bench.sees("Help by");
    bench.enter("20");
    bench.logs("Promise E4 for 08:20");
    assert_eq!(bench.view().scenario().events[3].position.lat, 49.47);
}

#[test]
fn an_appointment_is_promised_for_its_time_and_a_mistake_keeps_the_form() {
    let mut bench = Bench::live();
    bench.key(Key::N);
    bench.tabs("49.45, 8.6");
    bench.fill("Skills", "crane");
    bench.sees("\"crane\" is no skill of this office");
    bench.harness.get_by_role_and_label(egui::Role::TextInput, "Appointment").focus();
    bench.harness.run_steps(2);
    bench.types("11:30");
    bench.fill("Skills", "tow");
    bench.sees("Help by 11:30");
    assert_eq!((bench.call("E4").release.clock(), bench.call("E4").deadline.clock()), ("11:30".into(), "11:45".into()));
}

#[test]
fn a_weekly_rush_hour_slows_the_plan_and_can_be_undone() {
    let mut bench = Bench::two_vans();
    let arrival =
        |bench: &Bench| bench.view().outlook().plan.tours[0].stops[0].arrival.since(bench.view().scenario().now);
    let on_empty_roads = arrival(&bench);
    bench.menu("Edit", "Problems and rush hours");
    bench.click("Add a rush hour");
    bench.fill("Time zone", "Europe/Bern");
    bench.click("OK");
    bench.sees("is no time zone");
    bench.fill("Time zone", "Europe/Berlin");
    bench.click("OK");
    bench.logs("Change the office's settings");
    assert_eq!(arrival(&bench), (1.4 * on_empty_roads as f64).round() as i64);
    bench.press(Modifiers::COMMAND, Key::Z);
    bench.logs("Undo: Change the office's settings");
    assert_eq!(arrival(&bench), on_empty_roads);
}
