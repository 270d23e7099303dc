//! What holds for a shift as a whole: its mode, and its list of entries.

use super::*;

const GO_LIVE: Command = Command::GoLive { follows_wall_clock: true };

fn begin(cues: Vec<Cue>) -> Command {
    Command::Begin(Arc::new(Script { cues, disturbances: Disturbances::default() }))
}

fn through_json<T: Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

pub(super) fn assert_replays(shift: &Shift) {
    let mut replayed = Desk::new(two_vans());
    for entry in &shift.entries {
        replayed.apply(&through_json(entry)).unwrap();
        assert_eq!(Desk::restore(through_json(&replayed.checkpoint())), replayed);
    }
    assert_eq!(replayed, shift.desk);
}

#[test]
fn a_real_shift_takes_nothing_simulated_and_is_played_as_a_copy() {
    let mut shift = Shift::live();
    shift.send("battery", "south", &[]);
    let departure = Report::step("battery", "south", EnRoute);
    let mishap = Command::Inject(Happening::Cancel { event: "tyre".into() });
    assert_eq!(shift.execute(early(), begin(Vec::new())), Err(Refusal::RealShift));
    assert_eq!(shift.execute(early(), mishap), Err(Refusal::RealShift));
    assert_eq!(shift.report(Author::Simulator, departure.clone()), Err(Refusal::RealShift));

    shift.desk = shift.desk.copy_as_exercise();
    shift.execute(Author::Simulator, begin(Vec::new())).unwrap();
    shift.report(Author::Simulator, departure).unwrap();
    assert_eq!((shift.state().course.mode, shift.status("battery")), (Mode::Exercise, EnRoute));
}

#[test]
fn an_exercise_never_goes_live() {
    let mut shift = Shift::draft(two_vans());
    shift.execute(early(), begin(Vec::new())).unwrap();
    assert_eq!(shift.desk.next_undo(&early()), None);
    assert_eq!(shift.execute(early(), GO_LIVE), Err(Refusal::Exercise));
    assert_eq!(shift.report(Author::Feed, in_service("south", false)), Err(Refusal::Exercise));
}

#[test]
fn a_draft_takes_no_reports_and_going_live_cannot_be_undone() {
    let mut shift = Shift::draft(two_vans());
    assert_eq!(shift.report(early(), in_service("south", false)), Err(Refusal::NotRunning));
    shift.execute(early(), GO_LIVE).unwrap();
    assert_eq!(shift.desk.next_undo(&early()), None);
}

#[test]
fn positions_are_no_entries_and_only_the_latest_is_kept() {
    let mut shift = Shift::live();
    shift.send("battery", "south", &[EnRoute]);
    let entry_count = shift.desk.entry_count();
    let place = Place::new(49.415, 8.64);
    let mut only_the_latest = shift.desk.clone();
    for step in 0..100 {
        shift.wait(1);
        shift.track("south", Place::new(49.41, 8.66 - 1e-4 * f64::from(step)));
    }
    shift.track("south", place);

    let south = shift.state().unit("south").unwrap();
    only_the_latest.track(&only_the_latest.state().sighting(south, place, shift.clock, Fix::fresh(shift.clock)));
    assert_eq!(shift.desk, only_the_latest);
    assert_eq!((shift.desk.entry_count(), shift.unit("south").position), (entry_count, place));
}

#[test]
fn the_entries_of_a_real_shift_replay_to_the_same_desk() {
    let mut shift = Shift::live();
    shift.send("crash", "garage", &[EnRoute]);
    shift.send("battery", "south", &[EnRoute]);
    shift.decide(late(), with_priority(&shift.event("tyre"), 3.0)).unwrap();
    shift.wait(7);
    shift.report(early(), Report::step("battery", "south", OnScene)).unwrap();
    assert!(shift.undo(early()));
    assert!(shift.redo(early()));
    shift.report(Author::Feed, in_service("south", false)).unwrap();
    assert!(!shift.undo(early()));
    assert_replays(&shift);
}

#[test]
fn the_entries_of_an_exercise_replay_to_the_same_desk() {
    let mut shift = Shift::draft(two_vans());
    let call = Cue { at: shift.clock.plus(60), happening: Happening::Call(Arc::new(shift.event("tyre"))) };
    shift.execute(Author::Simulator, begin(vec![call])).unwrap();
    assert!(!shift.is_queued("tyre"));
    shift.wait(1);
    shift.execute(Author::Simulator, Command::Cue).unwrap();
    shift.send("tyre", "south", &[EnRoute]);
    shift.wait(2);
    let until = shift.clock.plus(900);
    shift.execute(late(), Command::Inject(Happening::Jam { until, factor: 2.0 })).unwrap();
    shift.execute(late(), Command::Inject(Happening::Breakdown { unit: "south".into(), until })).unwrap();
    assert_eq!(shift.status("tyre"), Open);
    assert_replays(&shift);
}
