use super::*;
use crate::desk::{Acceptance, Author, Command, Desk, Entry, Gesture, Happening, Outlook, Stamp, State};
use crate::formats::drill::{built_in_drills, parse_drill};
use crate::formats::{debrief_page, to_json};
use crate::sim::{Strategy, due_acceptances, world};

#[test]
fn on_every_drill_the_optimizer_beats_nearest_and_nearest_beats_idle() {
    for drill in built_in_drills() {
        let costs = [Autopilot::Optimizer, Autopilot::Nearest, Autopilot::Idle]
            .map(|pilot| drill.autoplay(pilot).unwrap().figures.cost);
        let scores = costs.map(|cost| score(cost, costs[0]));
        assert!(scores[0] == 100.0 && scores[1] < 98.0 && scores[2] < scores[1], "{}: {scores:?}", drill.name);
        assert!((5.0..=15.0).contains(&drill.minutes()), "{}", drill.name);
    }
}

fn act(desk: &mut Desk, command: Command) -> Entry {
    desk.execute(Stamp::simulated(Author::dispatcher(), desk.state().now()), &command).unwrap()
}

/// Plays as the optimizer would, except where `meddle` makes another move, or holds back with an empty one.
fn play(drill: &Drill, mut meddle: impl FnMut(&State, &Outlook) -> Option<Vec<Acceptance>>) -> Vec<Entry> {
    let mut desk = Desk::new(drill.scenario.clone());
    let adviser = Adviser::of(drill);
    let mut entries = vec![act(&mut desk, drill.beginning())];
    while !drill.is_over(desk.state()) {
        let state = desk.state().clone();
        let outlook = adviser.best_plan(&state).unwrap();
        let accepted =
            meddle(&state, &outlook).unwrap_or_else(|| due_acceptances(&state, &outlook, Strategy::default()));
        if !accepted.is_empty() {
            entries.push(act(&mut desk, Command::Decide(Gesture::Accept(accepted))));
        }
        let soon = state.now().plus(120);
        let (at, command) = world::next(desk.state()).filter(|(at, _)| *at <= soon).unwrap_or((soon, Command::Tick));
        entries.push(desk.execute(Stamp::simulated(Author::Simulator, at), &command).unwrap());
    }
    entries
}

#[test]
fn flawless_play_has_nothing_to_regret() {
    let drill = &built_in_drills()[1];
    let debrief = Debrief::of(drill, &play(drill, |_, _| None)).unwrap();
    assert!(debrief.score > 95.0 && debrief.decisions.is_empty() && debrief.hindsight.is_some());
}

#[test]
fn a_planted_bad_decision_is_ranked_first() {
    let (drill, mut planted) = (&built_in_drills()[1], None);
    let entries = play(drill, |state, outlook| {
        let task = outlook.case.ground.task(
            &outlook
                .suggestions
                .first()
                .filter(|_| planted.is_none() && state.jobs.iter().any(|job| !job.is_planned()))?
                .event,
        )?;
        let alternatives = outlook.case.alternatives(&outlook.solution, task);
        let worst = alternatives.iter().rfind(|other| {
            other.offer.is_ok() && other.provider.unit().is_some_and(|unit| state.orders(unit).is_empty())
        })?;
        let acceptance = Acceptance {
            to: outlook.case.ground.provider_id(worst.provider).to_owned(),
            behind: Vec::new(),
            events: vec![outlook.case.ground.event_id(task).to_owned()],
        };
        Some(vec![planted.insert(acceptance).clone()])
    });
    let (debrief, planted) = (Debrief::of(drill, &entries).unwrap(), planted.unwrap());
    assert_eq!(debrief.decisions[0].what, format!("Accept {} for {}", planted.events[0], planted.to));
    assert!(debrief.decisions[0].why.starts_with("The better plan has "));
    let first_dropped_by_a_retry = &entries[debrief.decisions[0].commands_before as usize];
    assert_eq!(first_dropped_by_a_retry.summary, debrief.decisions[0].what);

    let page = debrief_page(&debrief, "<script>alert(1)</script>");
    assert!(
        page.contains("&lt;script&gt;") && page.contains("<svg") && !page.contains("<script") && !page.contains("src=")
    );
}

#[test]
fn leaving_a_call_waiting_is_a_decision() {
    let drill = &built_in_drills()[0];
    let debrief =
        Debrief::of(drill, &play(drill, |state, _| (state.now().since(state.began) < 2400).then(Vec::new))).unwrap();
    assert!(debrief.score < 80.0 && debrief.decisions[0].what.starts_with("Left "), "{}", debrief.decisions[0].what);
}

#[test]
fn a_drill_made_from_a_played_shift_is_the_same_day() {
    let drill = &built_in_drills()[5];
    let (entries, mut desk) = (play(drill, |_, _| None), Desk::new(drill.scenario.clone()));
    for entry in &entries[..entries.len() / 2] {
        desk.apply(entry).unwrap();
    }
    let file = to_json(&Drill::from_shift(&drill.scenario, desk.state()));
    assert_eq!(
        parse_drill("made.json", file.as_bytes()).unwrap().autoplay(Autopilot::Nearest),
        drill.autoplay(Autopilot::Nearest)
    );
}

#[test]
fn a_drill_keeps_a_call_that_an_instructor_cancelled_but_not_one_that_the_dispatcher_withdrew() {
    let mut scenario = built_in_drills()[0].scenario.clone();
    scenario.now = scenario.events.iter().map(|event| event.release).max().unwrap();
    let mut desk = world::begin(&scenario, world::script(&scenario, Default::default())).unwrap();
    let withdrawn = scenario.events[0].id.clone();
    let mishap = Happening::Cancel { event: scenario.events[1].id.clone() };
    act(&mut desk, Command::Decide(Gesture::Cancel { event: withdrawn, seen: crate::model::JobStatus::Open }));
    act(&mut desk, Command::Inject(mishap.clone()));

    let made = Drill::from_shift(&scenario, desk.state());
    assert_eq!(made.scenario.events, scenario.events[1..]);
    assert_eq!(made.incidents.iter().map(|cue| &cue.happening).collect::<Vec<_>>(), [&mishap]);
}
