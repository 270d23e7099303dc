use std::sync::Arc;

use super::drill::WORK;
use super::*;
use crate::desk::{Acceptance, Command, Desk, Entry, Fact, Footing, Gesture, Outlook, State};
use crate::sim::{Strategy, auto_accept, world};

#[test]
fn on_every_drill_the_optimizer_beats_nearest_and_nearest_beats_idle() {
    for drill in Drill::built_in() {
        let costs = [Autopilot::Optimizer, Autopilot::Nearest, Autopilot::Idle]
            .map(|pilot| drill.autoplay(pilot).unwrap().figures.cost);
        let scores = costs.map(|cost| score(cost, costs[0]));
        assert!(scores[0] == 100.0 && scores[1] < 95.0 && scores[2] < scores[1], "{}: {scores:?}", drill.name);
        assert!((5.0..=15.0).contains(&drill.minutes()), "{}", drill.name);
    }
}

/// Plays as the optimizer would, except where `meddle` makes another move, or holds back with an empty one.
fn play(drill: &Drill, mut meddle: impl FnMut(&State, &Outlook) -> Option<Vec<Acceptance>>) -> Vec<Entry> {
    let (mut desk, mut entries) = (Desk::new(drill.scenario.clone()), Vec::new());
    let mut run = |desk: &mut Desk, command: Command| {
        entries.push(Entry { at: drill.scenario.now, summary: desk.apply(&command).unwrap(), command })
    };
    run(&mut desk, drill.beginning());
    while !drill.is_over(desk.state()) {
        let state = desk.state().clone();
        let outlook = Outlook::solved(Footing::of(&state.snapshot(), None).unwrap().case, None, WORK);
        let edit = match (meddle(&state, &outlook), auto_accept(&state, &outlook, Strategy::default())) {
            (Some(acceptances), _) => Gesture::Accept(acceptances).edit(&state.scenario).ok().map(Arc::new),
            (None, Some(Fact::Decided(edit))) => Some(edit),
            _ => None,
        };
        edit.into_iter().for_each(|edit| run(&mut desk, Command::Edit(edit)));
        let soon = state.now().plus(120);
        let (at, fact) = world::next(desk.state()).filter(|(at, _)| *at <= soon).unwrap_or((soon, Fact::Clock));
        run(&mut desk, Command::Fact(at, fact));
    }
    entries
}

#[test]
fn flawless_play_has_nothing_to_regret() {
    let drill = &Drill::built_in()[1];
    let debrief = Debrief::of(drill, &play(drill, |_, _| None)).unwrap();
    assert!(debrief.score > 95.0 && debrief.decisions.is_empty() && debrief.hindsight.is_some());
}

#[test]
fn a_planted_bad_decision_is_ranked_first() {
    let (drill, mut planted) = (&Drill::built_in()[1], None);
    let entries = play(drill, |state, outlook| {
        let task = outlook
            .case
            .ground
            .task(&outlook.suggestions.first().filter(|_| planted.is_none() && !state.endings.is_empty())?.event)?;
        let alternatives = outlook.case.alternatives(&outlook.solution, task);
        let worst = alternatives.iter().rfind(|other| {
            other.offer.is_ok() && other.provider.unit().is_some_and(|unit| state.orders(unit).is_empty())
        })?;
        let acceptance = Acceptance {
            to: outlook.case.ground.provider_id(worst.provider).to_owned(),
            events: vec![outlook.case.ground.event_id(task).to_owned()],
        };
        Some(vec![planted.insert(acceptance).clone()])
    });
    let (debrief, planted) = (Debrief::of(drill, &entries).unwrap(), planted.unwrap());
    assert_eq!(debrief.decisions[0].what, format!("Accept {} for {}", planted.events[0], planted.to));
    assert!(debrief.decisions[0].why.starts_with("The better plan has "));

    let page = debrief.page("<script>alert(1)</script>");
    assert!(
        page.contains("&lt;script&gt;") && page.contains("<svg") && !page.contains("<script") && !page.contains("src=")
    );
}

#[test]
fn leaving_a_call_waiting_is_a_decision() {
    let drill = &Drill::built_in()[0];
    let debrief =
        Debrief::of(drill, &play(drill, |state, _| (state.now().since(state.began) < 2400).then(Vec::new))).unwrap();
    assert!(debrief.score < 80.0 && debrief.decisions[0].what.starts_with("Left "), "{}", debrief.decisions[0].what);
}

#[test]
fn a_drill_made_from_a_played_shift_is_the_same_day() {
    let drill = &Drill::built_in()[5];
    let (entries, mut desk) = (play(drill, |_, _| None), Desk::new(drill.scenario.clone()));
    entries[..entries.len() / 2].iter().for_each(|entry| drop(desk.apply(&entry.command).unwrap()));
    let file = crate::formats::to_json(&Drill::from_shift(&drill.scenario, desk.state(), &entries));
    assert_eq!(
        Drill::parse("made.json", file.as_bytes()).unwrap().autoplay(Autopilot::Nearest),
        drill.autoplay(Autopilot::Nearest)
    );
}
