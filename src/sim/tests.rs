use std::collections::BTreeMap;
use std::sync::Arc;

use proptest::{prop_assert, prop_assert_eq, proptest};

use super::*;
use crate::desk::{Author, Command, Desk, Disturbances, Gesture, Stamp};
use crate::engine::Cancel;
use crate::kinds::roadside::testing::awkward_case;
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::Options;
use crate::kinds::testing::seeded;
use crate::model::{JobStatus, Place};

pub(super) fn stormy(seed: u64) -> Disturbances {
    Disturbances { seed, longer_service: true, traffic: true, breakdowns: true, cancellations: true, declines: true }
}

pub(super) fn played(scenario: &Scenario, strategy: Strategy, disturbances: Disturbances) -> Simulation {
    let desk = world::begin(scenario, world::script(scenario, disturbances)).unwrap();
    let mut simulation = Simulation::new(desk, strategy, Options::repeatable(4));
    simulation.run(&Cancel::default(), |_| {}).unwrap();
    simulation
}

pub(super) fn morning(seed: u64) -> Scenario {
    let mut scenario = generate(LoadClass::Hindsight, seed, Some(36), Some(3));
    scenario.contractors.truncate(seed as usize % 2);
    scenario
}

pub(super) fn assert_is_physically_possible(scenario: &Scenario, report: &Report) {
    let mut ended: Vec<&String> =
        report.visits.iter().map(|visit| &visit.event).chain(&report.unserved).chain(&report.cancelled).collect();
    let mut called: Vec<&String> = scenario.events.iter().map(|event| &event.id).collect();
    ended.sort();
    called.sort();
    assert_eq!(ended, called, "each call ends exactly once");

    let mut last: BTreeMap<&str, _> = scenario
        .units
        .iter()
        .map(|unit| (unit.id.as_str(), (unit.position, unit.shift_start.max(scenario.now))))
        .collect();
    for visit in &report.visits {
        let event = scenario.events.iter().find(|event| event.id == visit.event).unwrap();
        assert!(visit.start.since(event.release) >= 0 && visit.start.since(visit.dispatched) >= 0);
        let is_known_early =
            event.booked_ahead || scenario.overrides.iter().any(|rule| rule.events().contains(&event.id));
        assert!(visit.dispatched.since(event.release) >= 0 || is_known_early);
        let Some(unit) = scenario.units.iter().find(|unit| unit.id == visit.by) else { continue };
        let (place, free) = last.insert(&unit.id, (event.end_position(), visit.end)).unwrap();
        assert!(
            visit.dispatched.since(free) >= 0 && event.missing_skill(&unit.skills).is_none(),
            "{} is in two places",
            unit.id
        );
        let drive = f64::from(scenario.travel.leg(place, event.position)) * unit.travel_factor;
        assert!(
            !scenario.travel.is_metric() || visit.start.since(free) as f64 >= drive - 4.0,
            "{} is too fast",
            unit.id
        );
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn under_every_strategy_no_unit_is_in_two_places_and_each_call_ends_once(seed: u64) {
        let scenario = morning(seed);
        for strategy in Strategy::usual() {
            assert_is_physically_possible(&scenario, &played(&scenario, strategy, stormy(seed)).report());
        }
    }

    #[test]
    fn changing_a_future_call_changes_no_earlier_decision(seed: u64) {
        let (scenario, mut other) = (morning(seed), morning(seed));
        let changed = Arc::make_mut(&mut other.events[20]);
        (changed.position, changed.priority) = (Place::new(49.5, 8.3), 9.0);
        let known_from = changed.release;
        other.events.truncate(30);
        let [ours, theirs] = [&scenario, &other].map(|scenario| {
            let visits = played(scenario, Strategy::default(), stormy(seed)).report().visits;
            // A drive that began earlier may still have been cut short by a breakdown, so only arrivals are compared.
            visits.into_iter().filter(|visit| visit.start.since(known_from) < 0).collect::<Vec<_>>()
        });
        prop_assert!(ours.len() > 5);
        prop_assert_eq!(ours, theirs);
    }

    #[test]
    fn hindsight_is_a_relaxation_of_what_was_played(seed: u64, is_stormy: bool) {
        let scenario = morning(seed);
        let simulation = played(&scenario, Strategy::default(), if is_stormy { stormy(seed) } else { Disturbances::default() });
        for window in [[0, 5], [1, 3]].map(|hours| hours.map(|hour| scenario.now.plus(3600 * hour))) {
            let found = hindsight(&scenario, simulation.desk.state(), window, &Options::repeatable(300), &Cancel::default()).unwrap();
            prop_assert!(0.0 < found.lower_bound && found.lower_bound <= found.offline_cost && found.offline_cost <= found.played_cost + 1e-6);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn awkward_scenarios_play_to_their_end(seed: u64) {
        let case = awkward_case(seed, 8, 3);
        let scenario = Scenario { overrides: case.overrides.clone(), ..case.scenario().clone() };
        for policy in [Policy::Replan, Policy::Nearest, Policy::Greedy, Policy::Ignore] {
            let strategy = Strategy { policy, ..Strategy::default() };
            assert_is_physically_possible(&scenario, &played(&scenario, strategy, stormy(seed)).report());
        }
    }
}

#[test]
fn a_call_that_is_booked_ahead_is_met_at_its_release() {
    let mut scenario: Scenario = serde_json::from_str(include_str!("../../fixtures/two-vans.json")).unwrap();
    let release = scenario.now.plus(7200);
    let waits = [false, true].map(|booked_ahead| {
        let event = Arc::make_mut(&mut scenario.events[2]);
        (event.release, event.deadline, event.booked_ahead) = (release, release, booked_ahead);
        played(&scenario, Strategy::default(), Disturbances::default()).report().visits[2].start.since(release)
    });
    assert!(waits[0] > 60 && waits[1] == 0, "{waits:?}");
}

#[test]
fn with_nothing_new_the_day_costs_what_the_plan_said() {
    let scenario: Scenario = serde_json::from_str(include_str!("../../fixtures/two-vans.json")).unwrap();
    let case = crate::kinds::case::Case::of(&scenario).unwrap();
    let plan = crate::desk::Outlook::solved(Arc::new(case), None, 100).plan;
    assert!(
        (played(&scenario, Strategy::default(), Disturbances::default()).report().figures.cost - plan.cost).abs()
            < 1e-6
    );
}

/// A desk whose first call has just been ordered from a contractor.
fn with_a_contractor_ordered() -> (Desk, String) {
    let mut scenario = morning(1);
    scenario.events.truncate(1);
    Arc::make_mut(&mut scenario.events[0]).skills.clear();
    scenario.now = scenario.events[0].release;
    let event = scenario.events[0].id.clone();
    let order = Gesture::Order { event: event.clone(), to: scenario.contractors[0].id.clone() };
    let mut desk = world::begin(&scenario, world::script(&scenario, Disturbances::default())).unwrap();
    desk.execute(Stamp::simulated(Author::dispatcher(), scenario.now), &Command::Decide(order)).unwrap();
    (desk, event)
}

#[test]
fn a_contractor_takes_each_step_at_its_estimated_time() {
    let (mut desk, id) = with_a_contractor_ordered();
    let mut steps = Vec::new();
    let mut estimates = Vec::new();
    while !desk.state().job(&id).unwrap().status().is_over() {
        let (at, command) = world::next(desk.state()).unwrap();
        desk.execute(Stamp::simulated(Author::Simulator, at), &command).unwrap();
        steps.push((desk.state().job(&id).unwrap().status(), at));
        estimates.push(Report::of(desk.state(), Strategy::default(), 0, Vec::new()));
    }
    let visit = &estimates[0].visits[0];
    let expected =
        [(JobStatus::EnRoute, visit.dispatched), (JobStatus::OnScene, visit.start), (JobStatus::Done, visit.end)];
    assert_eq!(steps, expected);
    assert_eq!(estimates[0].visits, estimates[2].visits);
    assert_eq!(estimates[0].figures.cost, desk.state().figures().cost);
}

#[test]
fn a_report_reads_back_from_its_json() {
    let report = played(&morning(1), Strategy::default(), stormy(1)).report();
    let read: Report = serde_json::from_str(&serde_json::to_string(&report).unwrap()).unwrap();
    assert_eq!((read.strategy, read.visits), (report.strategy, report.visits));
}

#[test]
fn hindsight_refuses_a_window_that_is_empty_or_too_long() {
    let scenario = morning(0);
    let desk = Desk::new(scenario.clone());
    for length in [0, MAX_WINDOW + 1] {
        let window = [scenario.now, scenario.now.plus(length)];
        let found = hindsight(&scenario, desk.state(), window, &Options::repeatable(1), &Cancel::default());
        assert_eq!(found, Err(SimError::BadWindow));
    }
}
