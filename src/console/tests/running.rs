//! Live and simulated shifts, roads, spreadsheets, and training.

use super::*;
use crate::protocol::Pace;

#[test]
fn a_simulation_steps_plays_and_replays() {
    let mut bench = Bench::two_vans();
    bench.click("Accept north → crash");
    bench.logs("Accept crash for north");
    bench.key(Key::Period);
    bench.logs("north is on scene at crash");
    bench.sees("could have left for battery");
    bench.select("south");
    bench.key(Key::B);
    bench.logs("south has broken down until 08:52");
    bench.play_fast();
    bench.key(Key::U);
    bench.key(Key::Space);
    bench.until("the last call", |bench| {
        bench.view().figures.served == 3 && bench.view().stage.state.first_unfinished_dispatch().is_none()
    });
    bench.key(Key::Space);
    bench.until("the pause", |bench| bench.view().pace == Pace::Paused);

    bench.key(Key::Num5);
    bench.click("Hindsight");
    bench.sees("more than perfect foresight");
    let slider = bench.harness.get_by_role(egui::Role::Slider).rect();
    bench.click_at(slider.left_center() + vec2(12.0, 0.0), PointerButton::Primary);
    bench.sees("Replay: the shift as it was at 08:0");
    assert!(bench.view().replay.as_ref().unwrap().state.figures().served < 2);
    bench.click("Compare policies or fleets…");
    bench.click("One unit less");
    bench.click("Play the day with each");
    bench.until("five runs", |bench| bench.view().study.runs.len() == 5);
    let labels: Vec<String> = bench.view().study.runs.iter().map(|run| run.label()).collect();
    assert_eq!(labels, ["as played", "replan", "replan −north", "nearest", "nearest −north"]);
    bench.sees("With one unit less under replan, callers would have waited");
}

#[test]
fn live_work_by_hand() {
    let mut bench = Bench::two_vans();
    bench.menu("Shift", "Go live");
    bench.sees("● live");
    bench.click("Accept south → battery");
    bench.logs("Accept battery for south");
    for summary in ["south is en route to battery", "south is on scene at battery", "south is done at battery"] {
        bench.select("south");
        bench.key(Key::S);
        bench.logs(summary);
    }
}

#[test]
fn pasted_rows_are_previewed_mapped_and_imported() {
    let mut bench = Bench::two_vans();
    bench.press(Modifiers::COMMAND, Key::I);
    bench
        .harness
        .event(egui::Event::Paste("Ticket\tLatitude\tEastings\tcall_time\n=A1\t49,5\t8,5\t2026-01-12 07:50\n".into()));
    bench.sees("there is no column for `lon`");
    bench.click("Read Eastings as");
    bench.click("lon");
    bench.sees("Ready: 1 call,");
    bench.click("Import");
    bench.until("the import", |bench| bench.view().opening == 1);
    assert_eq!(
        (bench.view().scenario().events[0].id.as_str(), bench.view().scenario().events[0].position.lon),
        ("=A1", 8.5)
    );
    bench.menu("File", "Export tours as CSV");
    assert!(std::fs::read_to_string(bench.save("tours.csv")).unwrap().contains(",'=A1,"));
}

#[test]
fn a_drill_from_briefing_to_debrief_and_back() {
    let mut bench = Bench::open(None);
    bench.click("Training");
    bench.click("First calls");
    bench.sees("Hints on request");
    bench.fill("Trainee", "Trainee 1");
    bench.until("the start", |bench| bench.view().pace != Pace::Paused);
    bench.key(Key::Space);
    bench.key(Key::I);
    bench.sees("Hint: give E1 to");
    assert!(bench.view().outlook().suggestions.is_empty());
    bench.select("E1");
    bench.key(Key::G);
    bench.key(Key::ArrowDown);
    bench.key(Key::Enter);
    bench.until("the order", |bench| {
        bench.view().next_undo.as_ref().is_some_and(|step| step.summary.starts_with("Accept E1 for"))
    });
    bench.click("Debrief");
    bench.sees("Your costliest decisions");
    assert!(matches!(&bench.view().attempts[..], [only] if only.trainee == "Trainee 1" && only.hints == 1));
    assert_eq!(crate::store::results::all(bench.folder.path()), **bench.view().attempts);
    bench.click("Export debrief…");
    assert!(std::fs::read_to_string(bench.save("debrief.html")).unwrap().contains("Trainee 1"));
    bench.click("Try again from here");
    bench.sees("You are back at");
    assert!(bench.view().scenario().overrides.is_empty());
}

#[test]
fn in_the_drill_on_taking_calls_the_phone_rings_until_the_call_is_entered() {
    let mut bench = Bench::open(None);
    bench.click("Training");
    bench.click("Taking calls");
    bench.sees("Today you answer the phone");
    bench.click("Start");
    bench.sees("On the phone since");
    bench.key(Key::Space);
    let call = bench.view().session.as_ref().unwrap().drill.phone_calls[0].clone();
    bench.key(Key::N);
    bench.sees(&call.says);
    bench.types(&call.place);
    bench.press(Modifiers::COMMAND, Key::Enter);
    bench.until("the end of the call", |bench| !bench.has_text(&call.says));
    let entered = bench.view().scenario().events.last().unwrap().clone();
    assert_eq!((entered.position, entered.deadline), (call.event.position, call.event.deadline));
    bench.key(Key::Escape);
    let second_ring = bench.view().session.as_ref().unwrap().drill.phone_calls[1].event.release;
    bench.click("Step");
    bench.until("the second ring", |bench| bench.view().stage.clock == second_ring);
    bench.click("Debrief");
    bench.sees("You ended the drill before the call of");
}

#[test]
fn the_guided_tour_shows_an_override_and_a_day_and_presentation_mode_hides_the_panels() {
    let mut bench = Bench::open(None);
    let opening = bench.view().opening;
    bench.click("Guided tour");
    bench.sees("The gap closes");
    bench.until("the tour's demo", |bench| bench.view().opening > opening);
    bench.settle();
    (0..2).for_each(|_| bench.click("Next"));
    bench.until("the override's cost", |bench| !bench.view().override_prices.is_empty());
    bench.click("Next");
    bench.until("a served call", |bench| bench.view().figures.served > 0);
    bench.click("Skip the tour");
    bench.until("the demo", |bench| bench.view().pace == Pace::Paused && bench.view().log.is_empty());
    bench.key(Key::F11);
    bench.sees("Gap chart");
    assert!(!bench.has_text("Suggestions") && !bench.folder.path().join("shifts").exists());
}
