use super::*;
use crate::desk::{Author, Command, Desk, Entry, Gesture, Stamp, State};
use crate::formats::drill::{built_in_drills, parse_drill};
use crate::formats::to_json;
use crate::model::JobStatus;
use crate::sim::world;

fn drill() -> &'static Drill {
    built_in_drills().iter().find(|drill| drill.name == "keeping-an-area-covered").unwrap()
}

/// `moves` names the unit that is moved after a job, and its waiting place. `units` are for E1, E2 and so on.
fn play(units: [&str; 11], moves: &[(&str, &str)]) -> Debrief {
    let drill = drill();
    let mut desk = Desk::new(drill.scenario.clone());
    let mut entries: Vec<Entry> = Vec::new();
    let mut next = Some((drill.scenario.now, drill.beginning()));
    while let Some((at, command)) = next {
        entries.push(desk.execute(Stamp::simulated(Author::Simulator, at), &command).unwrap());
        let changed = entries.last().unwrap().jobs().map(str::to_owned).collect::<Vec<_>>();
        for gesture in decisions(desk.state(), &changed, units, moves) {
            entries.push(desk.execute(Stamp::simulated(Author::dispatcher(), at), &Command::Decide(gesture)).unwrap());
        }
        next = world::next(desk.state()).filter(|_| !drill.is_over(desk.state()));
    }
    Debrief::of(drill, &entries).unwrap()
}

fn decisions(state: &State, changed: &[String], units: [&str; 11], moves: &[(&str, &str)]) -> Vec<Gesture> {
    let mut gestures = Vec::new();
    for (event, unit) in drill().scenario.events.iter().zip(units) {
        let Ok(job) = state.job(&event.id) else { continue };
        if job.status() == JobStatus::Open {
            gestures.push(Gesture::Order { event: event.id.clone(), to: unit.to_owned() });
        }
        let has_just_ended = changed.contains(&event.id) && job.status() == JobStatus::Done;
        if let Some((_, name)) = moves.iter().find(|(after, _)| *after == event.id && has_just_ended) {
            let post = state.scenario.office.waiting_places.iter().find(|post| post.name == *name).unwrap();
            gestures.push(Gesture::Move { unit: unit.to_owned(), post: post.clone() });
        }
    }
    gestures
}

fn assert_remarks(debrief: &Debrief, beginnings: &[&str]) {
    let remarks = &debrief.coverage_remarks;
    assert_eq!(remarks.len(), beginnings.len(), "{remarks:#?}");
    for (remark, beginning) in remarks.iter().zip(beginnings) {
        assert!(remark.starts_with(beginning), "{remarks:#?}");
    }
}

#[test]
fn who_keeps_the_areas_covered_does_clearly_better_than_nearest() {
    let units = ["U1", "U2", "U4", "U3", "U4", "U3", "U1", "U2", "U4", "U3", "U1"];
    let debrief = play(units, &[("E2", "Mannheim"), ("E3", "Weinheim"), ("E4", "Heidelberg")]);
    let [(_, trainee), _, (_, nearest)] = &debrief.rows;
    assert!(
        trainee.cost < 0.7 * nearest.cost && trainee.mean_wait_min < 0.8 * nearest.mean_wait_min,
        "{:?}",
        debrief.rows
    );
    let praise = [
        "Good move: you sent U4 to Weinheim at 10:34, so it reached E5",
        "Good move: you sent U3 to Heidelberg",
        "Good choice: you sent U2 to E8 although U4 was a little nearer, and so kept Weinheim covered.",
    ];
    assert_remarks(&debrief, &praise);
    assert!(debrief.decisions.iter().all(|decision| decision.event != "E8"));
}

#[test]
fn the_debrief_names_an_area_that_was_left_uncovered() {
    let debrief = play(["U2", "U1", "U4", "U3", "U4", "U3", "U2", "U4", "U1", "U3", "U2"], &[]);
    let criticism = [
        "Weinheim was left uncovered from 10:37, while Mannheim had a unit to spare. E5 came in there at 11:04",
        "Heidelberg was left uncovered",
        "At 11:42 you sent U4, the last free unit around Weinheim, to E8.",
    ];
    assert_remarks(&debrief, &criticism);
}

#[test]
fn a_history_holds_only_calls_from_before_the_drill() {
    let mut drill = drill().clone();
    assert_eq!(parse_drill("drill.json", to_json(&drill).as_bytes()).unwrap(), drill);
    drill.history[3].call_time = drill.scenario.now;
    let error = parse_drill("drill.json", to_json(&drill).as_bytes()).unwrap_err().to_string();
    assert!(error.contains("history[3].call_time") && error.contains("before the scenario's `now`"), "{error}");
}
