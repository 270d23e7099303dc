use super::*;
use crate::formats::drill::built_in_drills;
use crate::protocol::{FleetChange, Help, Policy, ReplayChoice, Strategy};

fn replay_without(unit: &str) -> Request {
    Request::CompareStrategies(ReplayChoice {
        strategies: vec![Strategy { policy: Policy::Greedy, ..Strategy::default() }],
        fleet: FleetChange { without: vec![unit.to_owned()], ..FleetChange::default() },
        ..ReplayChoice::default()
    })
}

#[test]
fn a_replay_leaves_the_live_shift_alone() {
    let machine = Machine::new();
    let client = machine.start_live();
    let before = client.view().stage.state.clone();
    let refusal = client.ask(replay_without("U99"));
    assert!(refusal.text.starts_with("No replay: no unit \"U99\""), "{}", refusal.text);

    client.send(replay_without("U01"));
    let view = client.view_when(|view| view.study.runs.len() == 2);
    let uses_it = |run: usize| view.study.runs[run].report.visits.iter().any(|visit| visit.by == "U01");
    assert!(uses_it(0) && !uses_it(1));
    assert_eq!((&view.stage.state, view.pace), (&before, Pace::Live));
}

#[test]
fn a_drill_forecasts_from_its_own_history_and_can_be_stepped_to_its_debrief() {
    let machine = Machine::new();
    let client = machine.start(None);
    let mut drill = Drill::clone(built_in_drills().iter().find(|drill| !drill.history.is_empty()).unwrap());
    drill.scenario.events.truncate(1);
    let past_calls = drill.history.len();
    client.send(Request::Open(Source::Drill(Arc::new(drill))));
    client.send(Request::StartDrill(String::new(), Help::None));
    client.send(Request::Run(Pace::Paused, Disturbances::default()));
    let view = client.view_when(|view| view.session.is_some());
    assert_eq!(view.forecast.as_ref().unwrap().basis.past_calls, past_calls);

    client.send(order("E1", "U1"));
    client.send(Request::Step(Disturbances::default()));
    client.view_when(|view| view.session.as_ref().is_some_and(|session| session.debrief.is_some()));
}
