//! Days on which idle units are moved at random.

use std::sync::Arc;

use proptest::{prop_assert, prop_assume, proptest};

use super::tests::{assert_is_physically_possible, morning, stormy};
use super::*;
use crate::desk::{Disturbances, MoveSuggestion, Post};
use crate::engine::Cancel;
use crate::kinds::roadside::testing::awkward_case;
use crate::kinds::scenario::{BreakWindow, RushHour, Scenario, Unit};
use crate::kinds::solving::Options;
use crate::kinds::testing::seeded;
use crate::model::{Cost, Instant, Minutes, Place, Seconds, in_minutes, whole_seconds};

/// So few calls that units are often idle.
fn quiet_morning(seed: u64) -> Scenario {
    let mut scenario = morning(seed);
    scenario.contractors.clear();
    scenario.events = scenario.events.iter().step_by(3).cloned().collect();
    Arc::make_mut(&mut scenario.units[0]).travel_factor = 1.3;
    let from = scenario.now.plus(3600);
    scenario.rush_hours = vec![RushHour { from, until: from.plus(5400), factor: 1.7 }];
    scenario
}

fn suggestion(unit: &str, post: Post) -> MoveSuggestion {
    MoveSuggestion { unit: unit.to_owned(), post, drive: 0, saving: 0.0, reason: String::new() }
}

/// Every unit that can be moved is sent to where some call of the day is.
fn played_with_moves(scenario: &Scenario, disturbances: Disturbances) -> Simulation {
    let desk = world::begin(scenario, world::script(scenario, disturbances)).unwrap();
    let strategy = Strategy { policy: Policy::Nearest, ..Strategy::default() };
    let mut simulation = Simulation::new(desk, strategy, Options::repeatable(4));
    let mut dice = fastrand::Rng::with_seed(disturbances.seed);
    while simulation.step(&Cancel::default()).unwrap() {
        let mut suggestions = Vec::new();
        for unit in &scenario.units {
            let post = Post { name: "Post".to_owned(), place: dice.choice(&scenario.events).unwrap().position };
            suggestions.push(suggestion(&unit.id, post));
        }
        simulation.order_moves(&suggestions).unwrap();
    }
    simulation
}

fn drive_by_rule(scenario: &Scenario, unit: &Unit, from: Place, to: Place, leaving: Instant) -> Seconds {
    let on_empty_roads = whole_seconds(f64::from(scenario.travel.leg(from, to)) * unit.travel_factor);
    let leaving = leaving.since(scenario.now);
    scenario.traffic().arrival(leaving, on_empty_roads) - leaving
}

/// What the unit's driving costs, worked out from nothing but where it was sent and when. Checks each drive on the way.
fn cost_of_driving(scenario: &Scenario, unit: &Unit, report: &Report) -> Cost {
    let mut drives = Vec::new();
    for ended in report.moves.iter().filter(|ended| ended.unit == unit.id) {
        drives.push((ended.dispatched, ended.to, ended.arrived));
    }
    for visit in report.visits.iter().filter(|visit| visit.by == unit.id) {
        let event = scenario.events.iter().find(|event| event.id == visit.event).unwrap();
        drives.push((visit.dispatched, event.position, visit.start));
    }
    drives.sort_by_key(|(dispatched, ..)| *dispatched);

    let mut place = unit.position;
    let mut free = scenario.now;
    let mut seconds = 0;
    for (dispatched, to, arrived) in drives {
        assert!(dispatched >= free);
        assert_eq!(arrived.since(dispatched), drive_by_rule(scenario, unit, place, to, dispatched));
        seconds += arrived.since(dispatched);
        place = to;
        free = arrived;
    }
    // The rush hour is over by then.
    seconds += drive_by_rule(scenario, unit, place, unit.home(), unit.shift_end);
    unit.rates.over(scenario.rates()).drive_per_min * in_minutes(seconds)
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_cost_of_driving_follows_from_the_visits_and_moves(seed: u64) {
        let scenario = quiet_morning(seed);
        let report = played_with_moves(&scenario, Disturbances { seed, ..Disturbances::default() }).report();
        assert_is_physically_possible(&scenario, &report);
        let is_cut_short = |to: Place| scenario.events.iter().all(|event| event.position != to);
        prop_assert!(report.moves.iter().any(|ended| is_cut_short(ended.to)));
        let cost: Cost = scenario.units.iter().map(|unit| cost_of_driving(&scenario, unit, &report)).sum();
        prop_assert!((cost - report.figures.breakdown.driving).abs() < 1e-6);
    }

    #[test]
    fn hindsight_holds_on_a_day_with_moves(seed: u64, is_stormy: bool) {
        let scenario = quiet_morning(seed);
        let disturbances = if is_stormy { stormy(seed) } else { Disturbances { seed, ..Disturbances::default() } };
        let simulation = played_with_moves(&scenario, disturbances);
        let mut without_moves = simulation.desk.state().clone();
        without_moves.moves = Arc::default();
        for hours in [[0, 5], [1, 3]] {
            let window = hours.map(|hour| scenario.now.plus(3600 * hour));
            let judge = |state| hindsight(&scenario, state, window, &Options::repeatable(30), &Cancel::default());
            let found = judge(simulation.desk.state()).unwrap();
            prop_assert!(found.lower_bound <= found.offline_cost && found.offline_cost <= found.played_cost + 1e-6);
            if let (Ok(unaware), [0, 5]) = (judge(&without_moves), hours) {
                prop_assert!(unaware.played_cost < found.played_cost);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn awkward_scenarios_with_moves_play_to_their_end(seed: u64) {
        let case = awkward_case(seed, 8, 3);
        let scenario = Scenario { overrides: case.overrides.clone(), ..case.scenario().clone() };
        prop_assume!(!scenario.events.is_empty());
        assert_is_physically_possible(&scenario, &played_with_moves(&scenario, stormy(seed)).report());
    }
}

/// One unit, no calls, and a post two hours' drive away.
fn long_move(change: impl FnOnce(&mut Unit), disturbances: Disturbances) -> Simulation {
    let mut scenario: Scenario = serde_json::from_str(include_str!("../../fixtures/two-vans.json")).unwrap();
    scenario.events.clear();
    scenario.units.truncate(1);
    change(Arc::make_mut(&mut scenario.units[0]));
    let desk = world::begin(&scenario, world::script(&scenario, disturbances)).unwrap();
    let mut simulation = Simulation::new(desk, Strategy::default(), Options::repeatable(4));
    let post = Post { name: "Far".to_owned(), place: Place::new(50.083, 8.48) };
    simulation.order_moves(&[suggestion("north", post)]).unwrap();
    simulation.run(&Cancel::default(), |_| {}).unwrap();
    simulation
}

#[test]
fn a_driver_turns_round_in_time_for_the_end_of_the_shift() {
    let report = long_move(|unit| unit.shift_end = unit.shift_start.plus(4 * 3600), Disturbances::default()).report();
    assert_eq!((report.figures.overtime_min, report.replans), (0.0, 0));
    assert!((3500..3600).contains(&report.moves[0].driving()));
}

#[test]
fn a_driver_stops_on_the_way_for_the_break() {
    let give_break = |unit: &mut Unit| {
        let earliest = unit.shift_start.plus(9000);
        unit.break_window = Some(BreakWindow { earliest, latest: earliest.plus(1800), minutes: Minutes(30.0) });
    };
    let report = long_move(give_break, Disturbances::default()).report();
    assert!((1800..=3600).contains(&report.moves[0].driving()));
    assert_eq!(report.breaks[0].start, report.moves[0].arrived);
}

#[test]
fn traffic_slows_some_moves() {
    let driving = |disturbances| long_move(|_| {}, disturbances).report().moves[0].driving();
    let undisturbed = driving(Disturbances::default());
    let disturbed: Vec<Seconds> =
        (0..8).map(|seed| driving(Disturbances { seed, traffic: true, ..Disturbances::default() })).collect();
    assert!(disturbed.iter().all(|&drive| drive >= undisturbed));
    assert!(disturbed.iter().any(|&drive| drive > undisturbed));
}
