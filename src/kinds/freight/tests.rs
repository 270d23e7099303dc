//! Schedules against their rules, and the pricer and whole solves against brute force.

use std::sync::Arc;

use clap::ValueEnum;
use jiff::civil::Time;
use proptest::prelude::*;

use super::{Class, Ground, Instance, generate};
use crate::engine::*;
use crate::kinds::case::Case;
use crate::kinds::scenario::freight::{Breaks, Cargo, DailyBreak, Delivery, Freight, SleepingPlace, Truck};
use crate::kinds::scenario::{Details, Event, EventDetails, Kind, Proposal, Roster, Scenario, Unit, UnitDetails};
use crate::kinds::solving::{Method, Options};
use crate::kinds::testing::{
    assert_method_is_sound, assert_method_proves, assert_proves, optimum, pick, seeded, solved, solved_with,
    with_random_overrides,
};
use crate::model::*;
use crate::travel::Travel;

const HOUR: Seconds = 3600;

/// It has, each at times: breaks, a weekend, loads on board, several deliveries, like vehicles, a reserve, closed roads,
/// and a matrix with short cuts.
fn awkward_scenario(rng: &mut fastrand::Rng, requests: usize, vehicles: usize) -> Scenario {
    let now: Instant = pick(rng, &["2026-01-13T09:00:00+01:00", "2026-01-16T12:00:00+01:00"]).parse().unwrap();
    let (closed, is_matrix) = (pick(rng, &[0, 20]), rng.u8(..3) == 0);
    let mut entry =
        |from, to| if from == to { Some(0.0) } else { (rng.u8(..) >= closed).then(|| 9000.0 * rng.f64().powi(2)) };
    let seconds = Arc::new((0..12).map(|from| (0..12).map(|to| entry(from, to)).collect()).collect());
    let travel = if is_matrix { Travel::Matrix { seconds } } else { Travel::Crow { speed_kmh: 60.0, detour: 1.2 } };
    let places: Vec<Place> = (0..12)
        .map(|index| Place { index: Some(index), ..Place::new(51.0 + rng.f64(), 4.0 + 1.5 * rng.f64()) })
        .collect();
    let daily = |from, to, minutes| DailyBreak {
        earliest: Time::constant(from, 0, 0, 0),
        latest: Time::constant(to, 0, 0, 0),
        minutes: Minutes(minutes),
    };
    let sleeping_places = (0..rng.usize(..3))
        .map(|place| SleepingPlace { id: format!("S{place}"), position: pick(rng, &places) })
        .collect();
    let breaks = Breaks {
        lunch: rng.bool().then(|| daily(11, 13, 45.0)),
        night: rng.bool().then(|| daily(17, 20, 660.0)),
        sleeping_places,
        works_weekends: rng.bool(),
    };
    let freight = Freight {
        alpha: pick(rng, &[0.0, 0.5, 1.0]),
        night_allowance: 40.0,
        unserved_cost: pick(rng, &[300.0, 20_000.0]),
        keep_capacity: pick(rng, &[0.0, 0.0, 14.0]),
        breaks,
        ..Freight::default()
    };
    let mut scenario = Scenario {
        kind: Kind::Freight,
        details: Details::Freight(freight),
        ..Scenario::new("awkward".into(), now, travel)
    };
    let cooled = |is: bool| if is { vec!["cooled".to_owned()] } else { Vec::new() };
    for number in 0..vehicles {
        let truck = Truck {
            capacity: pick(rng, &[6.0, 10.0]),
            per_km: pick(rng, &[0.8, 1.0]),
            daily_minimum_km: pick(rng, &[0.0, 150.0]),
            fixed_cost: pick(rng, &[0.0, 2000.0]),
            in_use: rng.u8(..3) == 0,
            ..Truck::default()
        };
        let unit = Unit::new(String::new(), pick(rng, &places), now, now.plus(HOUR * pick(rng, &[10, 34, 100])));
        let fresh = Unit {
            home: Some(pick(rng, &places)),
            skills: cooled(rng.bool()),
            details: UnitDetails::Truck(truck),
            ..unit
        };
        let like = scenario.units.last().filter(|_| rng.bool()).map_or(fresh, |last| (**last).clone());
        scenario.units.push(Arc::new(Unit { id: format!("V{number}"), ..like }));
    }
    let (spread, width) = (pick(rng, &[4, 26]), pick(rng, &[2, 6, 30]));
    for number in 0..requests {
        let (id, opens) = (format!("R{number}"), now.plus(rng.i64(0..spread * HOUR)));
        let delivery = |part: i64| Delivery {
            id: format!("{id}/{part}"),
            position: pick(rng, &places),
            earliest: opens,
            latest: opens.plus((width + 2 * part) * HOUR),
            service_min: Minutes(pick(rng, &[0.0, 30.0])),
            load: f64::from(rng.u8(1..4)),
        };
        let deliveries = (1..=1 + i64::from(number % 3 == 2)).map(delivery).collect();
        let on_board = (number == 0 && rng.u8(..3) == 0).then(|| "V0".to_owned());
        let event =
            Event::new(id, pick(rng, &places), opens, opens.plus(width * HOUR), Minutes(pick(rng, &[0.0, 20.0])));
        scenario.events.push(Arc::new(Event {
            skills: cooled(rng.u8(..5) == 0),
            details: EventDetails::Cargo(Cargo { deliveries, called: None, on_board }),
            ..event
        }));
    }
    scenario
}

pub(super) fn awkward_case(seed: u64, requests: usize, vehicles: usize) -> (Case, super::Case) {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let case = std::iter::repeat_with(|| {
        let scenario = awkward_scenario(rng, requests, vehicles);
        with_random_overrides(rng, &scenario)
    })
    .flatten()
    .next()
    .unwrap();
    let typed = super::Case::new(Ground::new(Roster::new(case.scenario()).unwrap()).unwrap(), &case.overrides).unwrap();
    (case, typed)
}

/// Every tour that the vehicle can and may drive.
pub(super) fn all_tours(instance: &Instance, unit: UnitIx) -> Vec<Column> {
    let (network, mut open) = (instance.network(), vec![Vec::<StopIx>::new()]);
    let mut tours: Vec<Column> =
        instance.may_stand_by(unit).then(|| instance.ground.standby(unit)).into_iter().collect();
    while let Some(route) = open.pop() {
        let next = |task: TaskIx| network.requests[task].stops.iter().copied().find(|stop| !route.contains(stop));
        if network.tasks(unit, &route).into_iter().all(|task| next(task).is_none()) {
            tours.extend(instance.priced(unit, &route));
        }
        let (driver, mut duties) = (network.driver(unit), vec![network.driver(unit).start::<()>()]);
        route.iter().for_each(|&stop| driver.visit(&std::mem::take(&mut duties), &network.halts[stop], &mut duties));
        let stops = instance
            .ground
            .tasks()
            .filter(|&task| network.can_carry(unit, task) && !duties.is_empty())
            .filter_map(next);
        open.extend(stops.map(|stop| [&route[..], &[stop]].concat()));
    }
    tours
}

pub(super) fn best_cost(case: &super::Case) -> Cost {
    optimum(&case.instance, |unit| all_tours(&case.instance, unit))
}

/// Reads the plan's times against the scenario alone.
fn assert_keeps_the_rules(scenario: &Scenario, plan: &Plan) {
    let rules = &scenario.freight().unwrap().breaks;
    assert_eq!(plan.tours.len(), scenario.units.len());
    for (tour, unit) in plan.tours.iter().zip(&scenario.units).filter(|(tour, _)| !tour.stops.is_empty()) {
        let nights = tour.breaks.iter().filter_map(|pause| Some((pause.place?, [pause.start, pause.end])));
        let mut visits: Vec<_> =
            tour.stops.iter().map(|stop| (stop.places[0], [stop.start, stop.end])).chain(nights).collect();
        visits.sort_by_key(|(_, times)| *times);
        let (mut place, mut free) = (unit.position, tour.leaves);
        for (next, [start, end]) in visits.into_iter().chain([(unit.home(), [tour.home; 2])]) {
            let lunches = tour
                .breaks
                .iter()
                .filter(|pause| pause.kind == BreakKind::Lunch && (free..start).contains(&pause.start));
            let needed = Seconds::from(scenario.travel.leg(place, next))
                + lunches.map(|lunch| lunch.end.since(lunch.start)).sum::<Seconds>();
            assert!(start.since(free) >= needed - 2, "{} is too quick to {start}", tour.unit);
            (place, free) = (next, end);
        }
        for (rule, kind) in [(rules.lunch, BreakKind::Lunch), (rules.night, BreakKind::Night)] {
            let Some(rule) = rule else { continue };
            for midnight in (0..7).map(|day| scenario.now.midnight().plus(day * 24 * HOUR)) {
                let ([opens, closes], weekday) =
                    (rule.window().map(|time| midnight.plus(time)), midnight.weekday().to_monday_one_offset());
                let keeps_weekends = rules.night.is_some() && !rules.works_weekends;
                if closes < tour.leaves || closes >= tour.home || (keeps_weekends && weekday > 5) {
                    continue;
                }
                let pause = tour
                    .breaks
                    .iter()
                    .find(|pause| pause.kind == kind && (opens..=closes).contains(&pause.start))
                    .expect("a break is missing");
                assert!(pause.end.since(pause.start) >= rule.minutes.seconds());
                assert!(tour.stops.iter().all(|stop| stop.end <= pause.start || stop.start >= pause.end));
                assert!(
                    kind == BreakKind::Lunch || !keeps_weekends || weekday != 5 || pause.at.as_deref() == Some("home")
                );
            }
        }
        for stop in &tour.stops {
            assert!(stop.load.unwrap() <= unit.truck().unwrap().capacity);
            assert!(stop.late_min == 0.0 || scenario.events[stop.task].carrier().is_some());
        }
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_default_method_proves_the_optimum(seed: u64, vehicles in 1..4_usize) {
        let (case, typed) = awkward_case(seed, 4, vehicles);
        assert_method_proves(best_cost(&typed), &case, Method::Default, None);
        let (ending, _) = solved(&case, Method::Default, 20_000, None);
        assert_keeps_the_rules(case.scenario(), &case.plan(&ending.incumbent.solution));
    }

    #[test]
    fn the_exact_variants_prove_the_optimum_and_the_others_never_too_much(seed: u64) {
        let (case, typed) = awkward_case(seed, 4, 3);
        let best = best_cost(&typed);
        for method in [Method::O1, Method::O2] {
            assert_method_proves(best, &case, method, None);
        }
        for method in [Method::A1, Method::A2, Method::A3, Method::BestInsert] {
            let bound = assert_method_is_sound(best, &case, method, 20_000);
            prop_assert_eq!(bound.is_some(), matches!(method, Method::A2 | Method::A3), "{}", method);
        }
    }

    /// Without heuristics in the way, so that cuts, listing and branching on groups have to find the plan.
    #[test]
    fn the_engine_alone_proves_the_optimum(seed: u64, may_list: bool) {
        let (_, case) = awkward_case(seed, 4, 3);
        let incumbent = exact_search_alone(&case.instance, case.skeleton.clone(), may_list);
        let bound = incumbent.lower_bound.unwrap();
        assert_proves(best_cost(&case), &(crate::kinds::solving::Ending { incumbent, warm_start: None, failure: None }, bound));
    }

    #[test]
    fn a_warm_start_from_other_overrides_proves_the_optimum(seed: u64) {
        let (case, typed) = awkward_case(seed, 4, 2);
        let free = Case::new(case.ground.clone(), Vec::new()).unwrap();
        let (before, _) = solved(&free, Method::Default, 20_000, None);
        let plan = Proposal::from(&free.plan(&before.incumbent.solution));
        assert_method_proves(best_cost(&typed), &case, Method::Default, Some((&plan, before.warm_start.as_ref())));
    }

    #[test]
    fn labelling_finds_the_best_tour_and_lists_every_set(seed: u64) {
        let (rng, (_, case)) = (&mut fastrand::Rng::with_seed(!seed), awkward_case(seed, 4, 2));
        let (instance, task) = (&case.instance, |rng: &mut fastrand::Rng| TaskIx::new(rng.usize(..4)));
        let spared = task(rng);
        let others: Vec<Row> = instance.ground.tasks().filter(|&task| task != spared).map(Row::Task).collect();
        let all = [&others[..], &[Row::Task(spared), Row::Unit(UnitIx::new(0))]].concat();
        let cuts = [Cut::new(all), Cut::new([others[0], others[1], others[2]]), Cut::new([others[0], Row::Task(spared), Row::Unit(UnitIx::new(0))])];
        let duals = Duals::new((0..4).map(|_| 600.0 * rng.f64() - 50.0).collect(), cuts.map(|cut| (cut, 150.0 * rng.f64()))).with_rewards(vec![2000.0 * rng.f64(); 2], 0.0);
        let restrictions = instance.restrictions().with(&[Restriction::NotFollow(task(rng), task(rng))]);
        let (budget, cutoff) = (Budget::unlimited(), 500.0);
        let mut pricer = instance.pricer(1, &budget).unwrap();
        let [best, listed] = [Goal::Best { count: 3 }, Goal::All { count: 1000, margin: 1e9 }].map(|goal| {
            pricer.price(&PricingRequest { duals: &duals, restrictions: &restrictions, cutoffs: &[cutoff; 2], goal, effort: Work::MAX }, &budget)
        });
        for unit in instance.ground.units().filter(|&unit| instance.copies(unit) > 0) {
            let tours: Vec<Column> = all_tours(instance, unit).into_iter().filter(|tour| restrictions.allows_column(tour) && duals.value_of(tour) < cutoff - 1e-6).collect();
            let least = |tours: &[Column]| tours.iter().map(|tour| duals.value_of(tour)).fold(cutoff, Cost::min);
            prop_assert!(best[unit].complete && (best[unit].floor - least(&tours)).abs() < 1e-4 && (least(&best[unit].columns) - least(&tours)).abs() < 1e-6);
            let set = |tour: &Column| (tour.tasks.iter().map(|task| 1 << task.get()).sum::<usize>(), tour.is_used());
            prop_assert!(tours.iter().all(|tour| listed[unit].columns.iter().any(|other| set(other) == set(tour) && other.cost <= tour.cost + 1e-6)));
        }
    }
}

fn fixture() -> Case {
    crate::formats::parse_case(
        "two-lorries.json",
        include_bytes!("../../../fixtures/two-lorries.json"),
        Default::default(),
    )
    .unwrap()
}

#[test]
fn a_small_case_costs_what_it_does_by_hand() {
    let case = fixture();
    let plan = case.plan(&solved(&case, Method::Default, 5000, None).0.incumbent.solution);
    let (tour, reasons) =
        (&plan.tours[0], plan.deferred.iter().map(|request| request.reason.as_str()).collect::<Vec<_>>());
    assert_eq!(tour.events, ["bricks/1", "fruit", "fruit/1", "fruit/2"]);
    let breaks: Vec<_> = tour.breaks.iter().map(|pause| (pause.start.day_and_clock(), pause.at.as_deref())).collect();
    assert_eq!(breaks, [("Tue 12:50".to_owned(), None), ("Tue 18:00".to_owned(), Some("motel"))]);
    // 300 km, then 40 km to the delivery and 60 km home, of which half of the 100 km short of the minimum is paid too.
    let Breakdown { driving, minimum_pay, night_allowance, deferral, .. } = plan.breakdown;
    assert_eq!([driving, minimum_pay, night_allowance, deferral].map(f64::round), [400.0, 50.0, 40.0, 2000.0]);
    assert_eq!(
        reasons,
        [
            "No vehicle has the feature crane.",
            "No vehicle has room for its load of 30.",
            "Its pickup is beyond the planning horizon."
        ]
    );
}

#[test]
fn the_reserve_keeps_a_vehicle_without_work() {
    let mut scenario = fixture().whole_scenario();
    scenario.freight_mut().unwrap().keep_capacity = 30.0;
    let case = Case::of(&scenario).unwrap();
    let plan = case.plan(&solved(&case, Method::Default, 5000, None).0.incumbent.solution);
    assert!(plan.tours[1].standby && plan.tours[1].stops.is_empty());
    assert_eq!((plan.breakdown.vehicles, plan.breakdown.missing_capacity), (500.0, 0.0));
}

#[test]
fn a_load_on_board_is_delivered_even_if_late() {
    let mut scenario = fixture().whole_scenario();
    let delivery = &mut Arc::make_mut(&mut scenario.events[0]).cargo_mut().unwrap().deliveries[0];
    (delivery.earliest, delivery.latest) = (scenario.now, scenario.now.plus(600));
    let case = Case::of(&scenario).unwrap();
    let plan = case.plan(&solved(&case, Method::Default, 5000, None).0.incumbent.solution);
    assert_eq!((plan.tours[0].stops[0].event.as_str(), plan.tours[0].stops[0].late_min), ("bricks/1", 50.0));
}

#[test]
fn impossible_overrides_are_named() {
    let assign = |event: &str, to: &str| Override::Assign { event: event.into(), to: to.into() };
    for (rule, cause) in [
        (assign("bricks", "spare"), "bricks is on board own"),
        (Override::Forbid { event: "bricks".into(), to: "own".into() }, "own must and must not serve bricks"),
        (assign("fruit/1", "own"), "fruit/1 is a delivery; name its request, fruit"),
        (assign("steel", "own"), "own takes 20, and steel is 30"),
    ] {
        let flaw = Case::of(&Scenario { overrides: vec![rule], ..fixture().whole_scenario() }).err().unwrap();
        assert!(flaw.path == "overrides[0]" && flaw.cause.ends_with(cause), "{flaw}");
    }
}

#[test]
fn every_class_is_valid_seeded_and_survives_its_file() {
    for &class in Class::value_variants() {
        let scenario = generate(class, 7, Some(40), None);
        assert_eq!(scenario, generate(class, 7, Some(40), None));
        assert_ne!(scenario.events, generate(class, 8, Some(40), None).events);
        let text = crate::formats::scenario_to_json(&scenario);
        assert_eq!(
            crate::formats::parse_case("file", text.as_bytes(), Default::default()).unwrap().whole_scenario(),
            scenario
        );
    }
}

#[test]
fn one_thread_and_a_work_limit_repeat_exactly() {
    let case = Case::of(&generate(Class::Benelux, 2, Some(40), Some(16))).unwrap();
    let [first, second] = [(); 2].map(|()| solved(&case, Method::Default, 300, None).0.incumbent);
    assert_eq!((&first.solution, first.lower_bound), (&second.solution, second.lower_bound));
    assert_keeps_the_rules(case.scenario(), &case.plan(&first.solution));
}

#[test]
fn a_request_in_the_wrong_year_does_not_widen_the_target_gap_of_the_others() {
    for days in [-365, 365] {
        let mut scenario = generate(Class::A30, 1, Some(14), None);
        scenario.freight_mut().unwrap().unserved_cost = 1e7;
        let request = Arc::make_mut(&mut scenario.events[0]);
        let delivery = &mut request.cargo_mut().unwrap().deliveries[0];
        delivery.earliest = delivery.earliest.plus(days * 24 * HOUR);
        delivery.latest = delivery.latest.plus(days * 24 * HOUR);
        let case = Case::of(&scenario).unwrap();
        assert_eq!(case.problem().sunk_cost(), 1e7);
        let options = Options { gap: 0.01, ..Options::repeatable(20_000) };
        let (ending, bound) = solved_with(&case, &options, None);
        let cost = ending.incumbent.solution.cost();
        assert!(cost - bound <= 0.01 * (cost - 1e7), "cost {cost}, bound {bound}");
    }
}

#[test]
fn a_week_serves_each_stop_once_in_its_window_and_beats_insertion() {
    let scenario = generate(Class::BeneluxWeek, 1, Some(120), Some(16));
    let play = |method| {
        crate::sim::week::play(&scenario, &Options { method, ..Options::repeatable(8) }, &Cancel::default(), |_, _| {})
            .unwrap()
    };
    let (report, inserted) = (play(Method::Default), play(Method::BestInsert));
    assert!(report.cost < inserted.cost, "{} against {}", report.cost, inserted.cost);
    assert!(report.unserved.len() < scenario.events.len() / 2, "{} are not served", report.unserved.len());
    let mut last = rustc_hash::FxHashMap::default();
    let visit = |id: &str| report.visits.iter().filter(|visit| visit.event == id).collect::<Vec<_>>();
    for request in scenario.events.iter().filter(|request| !report.unserved.contains(&request.id)) {
        let [pickup] = visit(&request.id)[..] else { panic!("{} is not picked up once", request.id) };
        assert!(
            (request.release..=request.deadline).contains(&pickup.start)
                && pickup.dispatched >= request.cargo().unwrap().called.unwrap()
        );
        for delivery in request.deliveries() {
            let [made] = visit(&delivery.id)[..] else { panic!("{} is not made once", delivery.id) };
            assert!(
                made.by == pickup.by
                    && made.start >= pickup.end
                    && (delivery.earliest..=delivery.latest.plus(2)).contains(&made.start),
                "{made:?}"
            );
        }
    }
    let roster = Roster::new(&scenario).unwrap();
    for visit in &report.visits {
        let (task, part) = roster.part(roster.stop(&visit.event).unwrap());
        let place =
            part.map_or(scenario.events[task].position, |part| scenario.events[task].deliveries()[part].position);
        let before: Option<(Place, Instant)> = last.insert(&visit.by, (place, visit.end));
        assert!(
            before.is_none_or(|(from, free)| visit.start.since(free) + 2 >= scenario.travel.leg(from, place).into()),
            "{visit:?}"
        );
    }
}
