//! Idle units that are sent to waiting places.

use super::shift::assert_replays;
use super::*;
use crate::travel::Travel;

fn market() -> Post {
    Post { name: "Market".to_owned(), place: Place::new(49.49, 8.55) }
}

fn move_south() -> Gesture {
    Gesture::Move { unit: "south".to_owned(), post: market() }
}

fn at_post() -> Report {
    Report::AtPost { unit: "south".to_owned() }
}

/// South has driven 10 of its 23 minutes to the market.
fn on_the_way() -> Shift {
    let mut shift = Shift::live();
    assert_eq!(shift.decide(early(), move_south()).unwrap().summary, "Move south to Market");
    shift.wait(10);
    shift.execute(Author::Desk, Command::Tick).unwrap();
    shift
}

fn is_moving(shift: &Shift) -> bool {
    matches!(shift.activity("south"), Activity::Moving { .. })
}

fn assert_stopped_on_the_way(shift: &Shift) {
    let [ended] = shift.state().moves.as_slice() else { panic!("not one move") };
    assert!(!is_moving(shift));
    assert_eq!(ended.driving(), 600);
    assert_eq!(shift.desk.scenario().travel.leg(ended.from, ended.to), 600);
    assert!((shift.state().totals.empty_driving - 5.0).abs() < 1e-9);
    assert_replays(shift);
}

#[test]
fn a_unit_on_a_move_is_planned_where_it_is_and_waits_at_its_post() {
    let mut shift = on_the_way();
    let planned = shift.planned_unit("south");
    let start = shift.unit("south").position;
    assert_eq!(planned.available_from, Some(shift.clock));
    assert_eq!(planned.home(), start);
    assert!(shift.desk.scenario().travel.leg(start, planned.position).abs_diff(600) <= 1);

    shift.wait(14);
    assert_eq!(shift.report(Author::Feed, at_post()).unwrap().summary, "south is waiting at Market");
    assert_eq!(shift.unit("south").position, market().place);
    assert_eq!(shift.state().figures().breakdown.driving, 12.0);
    assert_eq!(shift.report(Author::Feed, at_post()), Err(Refusal::AlreadySo));
    assert_replays(&shift);
}

#[test]
fn whatever_matters_more_ends_a_move_where_the_unit_is() {
    let unit = || "south".to_owned();
    let commands = [
        Command::Decide(order("tyre", "south")),
        Command::Decide(Gesture::CallOffMove { unit: unit() }),
        Command::Decide(Gesture::Lock { unit: unit(), events: Vec::new() }),
        Command::Report(Report::BreakStart { unit: unit(), until: None }),
        Command::Report(Report::GoingHome { unit: unit(), eta: None }),
        Command::Report(in_service("south", false)),
    ];
    for command in commands {
        let mut shift = on_the_way();
        let before = shift.state().clone();
        shift.execute(late(), command).unwrap();
        assert_stopped_on_the_way(&shift);
        assert!(shift.undo(late()));
        assert_eq!((&shift.state().crews, &shift.state().moves), (&before.crews, &before.moves));
        assert_eq!(shift.state().figures(), before.figures());
    }
}

#[test]
fn undoing_a_move_stops_the_unit_and_keeps_what_it_has_driven() {
    let mut shift = on_the_way();
    assert!(shift.undo(early()));
    assert_stopped_on_the_way(&shift);
    assert_eq!(shift.state().last_move(shift.state().unit("south").unwrap()), None);
    assert!(shift.redo(early()));
    assert!(is_moving(&shift) && shift.state().moves.is_empty());
    assert_replays(&shift);
}

#[test]
fn the_order_that_ended_a_move_can_be_undone_after_a_simulated_driver_has_set_out() {
    let mut shift = on_the_way();
    shift.desk = shift.desk.copy_as_exercise();
    shift.decide(early(), order("tyre", "south")).unwrap();
    let stopped_at = shift.unit("south").position;
    shift.report(Author::Simulator, Report::step("tyre", "south", EnRoute)).unwrap();
    assert!(shift.undo(early()));
    assert_eq!((shift.status("tyre"), shift.activity("south")), (Open, &Activity::Idle));
    assert_eq!((shift.unit("south").position, shift.state().moves.len()), (stopped_at, 1));
    assert_eq!(shift.state().totals.driven, 600);
}

#[test]
fn only_an_idle_unit_of_a_running_shift_is_moved() {
    assert_eq!(Shift::draft(two_vans()).decide(early(), move_south()), Err(Refusal::NotRunning));
    let mut shift = Shift::live();
    let nowhere = Gesture::Move { unit: "south".to_owned(), post: Post { place: Place::new(99.0, 8.0), ..market() } };
    assert!(matches!(shift.decide(early(), nowhere), Err(Refusal::Invalid(_))));
    shift.send("tyre", "south", &[]);
    let refusal = shift.decide(early(), move_south()).unwrap_err();
    assert_eq!(refusal.to_string(), "south cannot be moved: it has accepted tyre.");
}

#[test]
fn a_move_that_is_never_reported_lapses_and_costs_only_its_drive() {
    let mut shift = on_the_way();
    let drive = shift.state().drive_time(shift.state().unit("south").unwrap(), market().place).unwrap();
    shift.wait(20);
    assert!(shift.state().unreported_moves(shift.clock).is_empty());
    shift.wait(20);
    assert_eq!(shift.state().unreported_moves(shift.clock), ["south"]);
    shift.execute(Author::Desk, Command::LapseMove("south".to_owned())).unwrap();
    assert_eq!((shift.unit("south").position, shift.state().totals.driven), (market().place, drive));
}

#[test]
fn a_tracker_at_the_post_ends_the_move() {
    let mut shift = on_the_way();
    shift.track("south", Place::new(49.47, 8.58));
    assert!(shift.state().unreported_moves(shift.clock).is_empty());
    shift.track("south", Place::new(49.4905, 8.55));
    assert_eq!(shift.state().unreported_moves(shift.clock), ["south"]);
}

#[test]
fn with_a_matrix_the_unit_is_free_at_its_post_on_arrival() {
    let mut scenario = two_vans();
    scenario.events.clear();
    scenario.contractors.clear();
    let matrix = r#"{"kind": "matrix", "seconds": [[0, 1200], [1200, 0]]}"#;
    scenario.travel = serde_json::from_str::<Travel>(matrix).unwrap();
    for unit in &mut scenario.units {
        Arc::make_mut(unit).position.index = Some(0);
    }
    let post = Post { place: Place { index: Some(1), ..market().place }, ..market() };
    let mut shift = Shift::draft(scenario);
    shift.execute(Author::Desk, Command::GoLive { follows_wall_clock: false }).unwrap();
    shift.decide(early(), Gesture::Move { unit: "south".to_owned(), post: post.clone() }).unwrap();
    let arrival = shift.clock.plus(1200);
    for command in [Command::Tick, Command::Decide(Gesture::CallOffMove { unit: "south".to_owned() })] {
        shift.wait(5);
        shift.execute(early(), command).unwrap();
        let planned = shift.planned_unit("south");
        assert_eq!((planned.position, planned.available_from), (post.place, Some(arrival)));
    }
    assert_eq!(shift.state().totals.driven, 1200);
}

#[test]
fn a_suggestion_holds_only_for_an_idle_unit_that_was_not_moved_or_dismissed_lately() {
    let suggestion =
        MoveSuggestion { unit: "south".to_owned(), post: market(), drive: 1400, saving: 9.0, reason: String::new() };
    let is_open = |shift: &Shift| !shift.state().open_moves(std::slice::from_ref(&suggestion)).is_empty();
    let mut shift = Shift::live();
    assert!(is_open(&shift));
    for gesture in [suggestion.acceptance(), suggestion.dismissal(), order("tyre", "south")] {
        shift.decide(early(), gesture).unwrap();
        assert!(!is_open(&shift));
        assert!(shift.undo(early()));
        assert!(is_open(&shift));
    }
    shift.decide(early(), suggestion.dismissal()).unwrap();
    assert_eq!(shift.state().last_move(shift.state().unit("south").unwrap()), Some(shift.clock));
    shift.wait(60);
    shift.execute(Author::Desk, Command::Tick).unwrap();
    assert!(is_open(&shift));
}
