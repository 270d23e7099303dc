//! What the look-ahead does on a small map with a town in the north and one in the south, and over whole days.

use std::sync::Arc;

use proptest::{prop_assert, prop_assert_eq, proptest};

use super::*;
use crate::desk::{Desk, Disturbances, PlanningCase};
use crate::engine::Cancel;
use crate::forecast::{History, PastCall};
use crate::kinds::roadside::testing::{awkward_field_case, awkward_limited_case};
use crate::kinds::scenario::{Event, Lateness, Post, Scenario, Unit};
use crate::kinds::solving::Options;
use crate::kinds::testing::seeded;
use crate::model::{Instant, Minutes, Place};
use crate::sim::tests::{assert_is_physically_possible, stormy};
use crate::sim::{Policy, Report, Simulation, Strategy, world};
use crate::travel::Travel;

const HOUR: Seconds = 3600;
/// The towns are half an hour apart.
const NORTH: f64 = 49.6;
const SOUTH: f64 = 49.42;

fn at(lat: f64) -> Place {
    Place::new(lat, 8.5)
}

fn noon() -> Instant {
    "2026-01-12T12:00:00+01:00".parse().unwrap()
}

/// With a unit at each latitude, which is on duty for eight hours.
fn office(units: &[f64]) -> Scenario {
    let mut scenario = Scenario::new("two towns".into(), noon(), Travel::Crow { speed_kmh: 52.0, detour: 1.3 });
    scenario.lateness = Lateness { per_min: 0.1, per_min2: 0.05 };
    for (number, &lat) in units.iter().enumerate() {
        scenario.units.push(Arc::new(Unit::new(format!("U{}", number + 1), at(lat), noon(), noon().plus(8 * HOUR))));
    }
    scenario
}

fn call(id: &str, place: Place, release: Instant) -> Arc<Event> {
    Arc::new(Event::new(id.to_owned(), place, release, release.plus(900), Minutes(20.0)))
}

/// About three calls an hour, in both towns alike.
fn random_calls(seed: u64, from: Instant, until: Instant) -> Vec<(Instant, Place)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut calls = Vec::new();
    let mut clock = from.plus(rng.i64(1..2400));
    while clock < until {
        let town = if rng.bool() { NORTH } else { SOUTH };
        calls.push((clock, Place::new(town + 0.04 * (rng.f64() - 0.5), 8.5 + 0.06 * (rng.f64() - 0.5))));
        clock = clock.plus(rng.i64(1..2400));
    }
    calls
}

fn past_calls() -> Vec<PastCall> {
    let calls = random_calls(0, noon().plus(-14 * 24 * HOUR), noon());
    calls.into_iter().map(|(time, place)| PastCall::new(time, place)).collect()
}

/// No unit is based in the north.
fn afternoon(seed: u64) -> Scenario {
    let mut scenario = office(&[SOUTH, SOUTH, SOUTH, SOUTH - 0.1]);
    for (number, (release, place)) in random_calls(seed, noon(), noon().plus(7 * HOUR)).into_iter().enumerate() {
        scenario.events.push(call(&format!("E{number}"), place, release));
    }
    scenario
}

fn begun(scenario: &Scenario, disturbances: Disturbances) -> Desk {
    world::begin(scenario, world::script(scenario, disturbances)).unwrap()
}

fn played(scenario: &Scenario, policy: Policy, history: &Arc<History>, disturbances: Disturbances) -> Report {
    let strategy = Strategy { policy, ..Strategy::default() };
    let simulation = Simulation::new(begun(scenario, disturbances), strategy, Options::repeatable(4));
    let mut simulation = simulation.with_history(history.clone());
    simulation.run(&Cancel::default(), |_| {}).unwrap();
    simulation.report()
}

/// The plan and the moves of the scenario's first moment.
fn advice(scenario: &Scenario, past_calls: Vec<PastCall>, ideas: Ideas) -> (Outlook, Vec<MoveSuggestion>) {
    let desk = begun(scenario, Disturbances::default());
    let forecast = Forecast::of(&History::new(past_calls), desk.state());
    let lookahead = Lookahead::of(desk.state(), &forecast, ideas).unwrap();
    let case = PlanningCase::of(&desk.state().snapshot(), None).unwrap().case;
    let outlook = Outlook::solved(lookahead.price(&case, Method::Default), None, 20);
    let moves = lookahead.moves(&outlook, &[]);
    (outlook, moves)
}

fn first_choice(outlook: &Outlook) -> &str {
    &outlook.suggestions[0].acceptance.to
}

fn plain(outlook: &Outlook) -> Outlook {
    Outlook::solved(outlook.case.plain().clone(), None, 20)
}

fn role(outlook: &Outlook, unit: &str) -> String {
    let prices = &outlook.case.lookahead.as_ref().unwrap().prices;
    prices.role(outlook.case.ground.unit(unit).unwrap()).unwrap_or_default().to_owned()
}

#[test]
fn the_only_unit_in_the_north_stays_there_although_it_is_nearer() {
    let mut scenario = office(&[NORTH, SOUTH, SOUTH, SOUTH]);
    scenario.events.push(call("between", at((NORTH + SOUTH) / 2.0 + 0.005), noon()));
    let (outlook, _) = advice(&scenario, past_calls(), Ideas::default());
    assert_eq!(first_choice(&plain(&outlook)), "U1");
    assert_ne!(first_choice(&outlook), "U1");
    assert!(role(&outlook, "U1").starts_with("it is the only unit for the north"), "{}", role(&outlook, "U1"));
    assert_eq!(role(&outlook, "U2"), "");

    let task = outlook.case.ground.task("between").unwrap();
    let alternatives = outlook.case.alternatives(&outlook.solution, task);
    let of_the_nearer = alternatives.iter().find(|other| other.provider.unit() == outlook.case.ground.unit("U1"));
    let offer = of_the_nearer.unwrap().offer.as_ref().unwrap();
    assert!((offer.extra_cost - (plain(&outlook).plan.cost - outlook.plan.cost)).abs() < 1e-6);
    assert!(offer.extra_cost < 0.0 && offer.in_all() > 0.0);
}

#[test]
fn the_only_tow_truck_is_kept_for_a_tow() {
    let mut scenario = office(&[SOUTH + 0.01, SOUTH + 0.02, NORTH]);
    Arc::make_mut(&mut scenario.units[0]).skills = vec!["tow".to_owned()];
    scenario.events.push(call("battery", at(SOUTH), noon()));
    let mut history = past_calls();
    for (number, call) in history.iter_mut().enumerate() {
        call.skills = Some(if number % 4 == 0 { vec!["tow".to_owned()] } else { Vec::new() });
    }
    let (outlook, _) = advice(&scenario, history, Ideas::default());
    assert_eq!([first_choice(&plain(&outlook)), first_choice(&outlook)], ["U1", "U2"]);
    assert_eq!(role(&outlook, "U1"), "it is the only unit with the skill tow on duty");
}

#[test]
fn a_call_is_not_left_for_later_when_nobody_will_be_left() {
    let mut scenario = office(&[SOUTH]);
    scenario.lateness = Lateness { per_min: 0.2, per_min2: 0.0 };
    Arc::make_mut(&mut scenario.units[0]).shift_end = noon().plus(HOUR);
    scenario.events.push(call("far", at(NORTH), noon()));
    let (outlook, _) = advice(&scenario, past_calls(), Ideas::default());
    assert_eq!([plain(&outlook).plan.deferred.len(), outlook.plan.deferred.len()], [1, 0]);
}

#[test]
fn one_of_several_units_in_the_south_is_moved_to_the_north() {
    let mut scenario = office(&[SOUTH, SOUTH, SOUTH, SOUTH]);
    let posts = [("Station", NORTH - 0.02), ("Harbour", SOUTH - 0.05)];
    scenario.office.waiting_places = posts.map(|(name, lat)| Post { name: name.to_owned(), place: at(lat) }).to_vec();
    let (_, moves) = advice(&scenario, past_calls(), Ideas::default());
    assert!((1..=2).contains(&moves.len()), "{moves:?}");
    assert!(moves.iter().all(|it| it.post.name == "Station" && it.saving > 0.0));
    assert!(moves[0].reason.starts_with("Cuts the wait in the north from"), "{}", moves[0].reason);
    assert_eq!(advice(&scenario, past_calls(), Ideas::without(&[Idea::Moves])).1, []);
}

#[test]
fn units_that_stand_well_are_left_alone() {
    assert_eq!(advice(&office(&[NORTH, NORTH, SOUTH, SOUTH]), past_calls(), Ideas::default()).1, []);
}

#[test]
fn a_unit_is_sent_home_in_time_and_takes_a_call_on_the_way() {
    let mut scenario = office(&[NORTH]);
    let unit = Arc::make_mut(&mut scenario.units[0]);
    unit.home = Some(at(SOUTH));
    unit.shift_end = noon().plus(33 * 60);
    scenario.events.push(call("on the way", at(SOUTH + 0.03), noon().plus(15 * 60)));
    let history = Arc::new(History::new(past_calls()));
    let [myopic, replan] =
        [Policy::Myopic, Policy::Replan].map(|policy| played(&scenario, policy, &history, Disturbances::default()));
    assert_eq!([myopic.unserved.len(), replan.unserved.len()], [1, 0]);
    assert_eq!(replan.moves[0].post, "its base");
}

#[test]
fn a_snapshot_without_a_history_is_planned_as_it_stands() {
    let desk = begun(&afternoon(1), Disturbances::default());
    let forecast = Forecast::of(&History::default(), desk.state());
    assert!(Lookahead::of(desk.state(), &forecast, Ideas::default()).is_none());
}

#[test]
fn over_several_days_it_costs_less_and_callers_wait_less() {
    let history = Arc::new(History::new(past_calls()));
    let totals = |policy| {
        let days = (1..=6).map(|seed| played(&afternoon(seed), policy, &history, Disturbances::default()).figures);
        days.fold([0.0; 2], |[cost, wait], day| [cost + day.cost, wait + day.mean_wait_min])
    };
    let [myopic, replan] = [Policy::Myopic, Policy::Replan].map(totals);
    assert!(replan[0] < 0.95 * myopic[0] && replan[1] < 0.95 * myopic[1], "{replan:?} against {myopic:?}");
}

/// Who was sent where, and when.
fn decisions_before(report: &Report, instant: Instant) -> Vec<(Instant, String, String)> {
    let visits = report.visits.iter().map(|visit| (visit.dispatched, visit.by.clone(), visit.event.clone()));
    let moves = report.moves.iter().map(|ended| (ended.dispatched, ended.unit.clone(), ended.post.clone()));
    let mut decisions: Vec<_> = visits.chain(moves).filter(|(dispatched, ..)| *dispatched < instant).collect();
    decisions.sort();
    decisions
}

proptest! {
    #![proptest_config(seeded(4))]

    /// One day has no calls after the cut, one has other calls, and one has its own future in the history.
    #[test]
    fn nothing_that_it_does_depends_on_a_call_before_its_release(seed: u64, hours in 2..6_i64) {
        let cut = noon().plus(hours * HOUR);
        let day = afternoon(seed);
        let mut ended = day.clone();
        ended.events.retain(|event| event.release < cut);
        let mut flooded = ended.clone();
        for number in 0..8 {
            flooded.events.push(call(&format!("flood {number}"), at(NORTH + 0.05), cut.plus(60 * number)));
        }
        let mut leaky = past_calls();
        leaky.extend(flooded.events.iter().map(|event| PastCall::new(event.release, event.position)));

        let history = Arc::new(History::new(past_calls()));
        let decided = |scenario, history| {
            decisions_before(&played(scenario, Policy::Replan, history, Disturbances::default()), cut)
        };
        let expected = decided(&day, &history);
        prop_assert!(expected.len() > ended.events.len() / 2);
        prop_assert_eq!(&decided(&ended, &history), &expected);
        prop_assert_eq!(&decided(&flooded, &history), &expected);
        let leaky = Arc::new(History::new(leaky));
        prop_assert_eq!(&decided(&flooded, &leaky), &expected);
    }

    #[test]
    fn no_unit_is_moved_twice_in_an_hour(seed: u64) {
        let scenario = afternoon(seed);
        let report = played(&scenario, Policy::Replan, &Arc::new(History::new(past_calls())), stormy(seed));
        assert_is_physically_possible(&scenario, &report);
        prop_assert!(!report.moves.is_empty());
        for unit in &scenario.units {
            let times: Vec<Instant> = report.moves.iter().filter(|it| it.unit == unit.id).map(|it| it.dispatched).collect();
            prop_assert!(times.windows(2).all(|pair| pair[1].since(pair[0]) >= HOUR));
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// They have closed roads, free lateness, services of no length and no free unit, each at times.
    #[test]
    fn awkward_scenarios_get_finite_prices_and_play_to_their_end(seed: u64, has_limits: bool) {
        let case = if has_limits { awkward_limited_case(seed, 6, 3) } else { awkward_field_case(seed, 6, 3) };
        let scenario = case.whole_scenario();
        let history: Vec<PastCall> = (1..200).map(|hour| PastCall::new(scenario.now.plus(-1200 * hour), at(SOUTH))).collect();
        prop_assert!(advice(&scenario, history.clone(), Ideas::default()).0.objective().is_finite());
        let report = played(&scenario, Policy::Replan, &Arc::new(History::new(history)), stormy(seed));
        prop_assert!(report.figures.cost.is_finite());
    }
}
