//! Small, awkward random scenarios, and brute force to judge the solver by.

use std::sync::Arc;

use super::scenario::{Contractor, Lateness, RateChanges};
use super::{Case, Event, Ground, Scenario, Unit};
use crate::engine::{Column, Problem, Restrictions};
use crate::model::{Cost, Instant, Minutes, Override, Place, TaskIx, UnitIx};
use crate::travel::Travel;

fn pick<T: Copy>(rng: &mut fastrand::Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

/// It has future releases, paid waiting, services of no length, closed roads and non-metric matrices, each at times.
pub fn awkward_scenario(rng: &mut fastrand::Rng, events: usize, units: usize) -> Scenario {
    let now: Instant = "2026-01-12T08:00:00+01:00".parse().unwrap();
    let places = events + 2 * units + 1;
    let (closed, longest) = (pick(rng, &[0, 0, 25]), pick(rng, &[3.0, 900.0, 3000.0]));
    let travel = if rng.bool() {
        Travel::Crow { speed_kmh: 35.0, detour: 1.3 }
    } else {
        let mut entry = |is_diagonal: bool| {
            if is_diagonal { Some(0.0) } else { (rng.u8(..) >= closed).then(|| rng.f64().powi(2) * longest) }
        };
        Travel::Matrix {
            seconds: Arc::new((0..places).map(|from| (0..places).map(|to| entry(from == to)).collect()).collect()),
        }
    };
    let mut scenario = Scenario::new("awkward".into(), now, travel);
    scenario.lateness = Lateness { per_min: pick(rng, &[0.1, 1.0, 10.0]), per_min2: pick(rng, &[0.0, 0.05]) };
    scenario.defer_after_min = Minutes(pick(rng, &[30.0, 135.0]));
    let (spread, mut index) = (pick(rng, &[0.0, 0.02, 0.2, 0.2]), 0..);
    let mut place = |rng: &mut fastrand::Rng| Place {
        lat: 49.4 + spread * rng.f64(),
        lon: 8.4 + spread * rng.f64(),
        index: index.next(),
    };
    let tow = |has: bool| if has { vec!["tow".to_owned()] } else { Vec::new() };
    let (services, last_release) =
        (pick(rng, &[&[15.0, 20.0, 40.0], &[0.0, 1.0, 20.0], &[4.0, 5.0, 7.5]]), pick(rng, &[1, 3600, 9000]));
    for number in 0..events {
        let release = now.plus(rng.i64(-1800..last_release));
        let mut event = Event::new(
            format!("E{number}"),
            place(rng),
            release,
            release.plus(rng.i64(0..3600)),
            Minutes(pick(rng, services)),
        );
        (event.skills, event.priority) = (tow(rng.u8(..4) == 0), pick(rng, &[1.0, 1.0, 3.0]));
        scenario.events.push(Arc::new(event));
    }
    for number in 0..units {
        let start = now.plus(rng.i64(-9000..900));
        let mut unit = Unit::new(format!("U{number}"), place(rng), start, start.plus(rng.i64(3600..20_000)));
        (unit.home, unit.skills) = (Some(place(rng)), tow(rng.bool()));
        (unit.max_overtime_min, unit.travel_factor) =
            (Minutes(pick(rng, &[0.0, 60.0])), pick(rng, &[1.0, 1.0, 0.8, 1.25]));
        unit.rates = RateChanges {
            wait_per_min: pick(rng, &[None, None, Some(0.2), Some(2.0)]),
            service_per_min: pick(rng, &[None, Some(0.3)]),
            overtime_per_min2: pick(rng, &[None, Some(0.02)]),
            ..RateChanges::default()
        };
        scenario.units.push(Arc::new(unit));
    }
    if rng.bool() {
        let position = Some(place(rng));
        scenario.contractors.push(Contractor {
            id: "C0".into(),
            label: None,
            position,
            fee: 60.0,
            response_min: Minutes(20.0),
            skills: tow(rng.bool()),
        });
    }
    scenario
}

pub fn random_override(rng: &mut fastrand::Rng, scenario: &Scenario) -> Override {
    let event = |rng: &mut fastrand::Rng| scenario.events[rng.usize(..scenario.events.len())].id.clone();
    let unit = scenario.units[rng.usize(..scenario.units.len())].id.clone();
    let to = scenario
        .contractors
        .first()
        .filter(|_| rng.u8(..4) == 0)
        .map_or(unit.clone(), |contractor| contractor.id.clone());
    match rng.u8(..8) {
        0 | 1 => Override::Assign { event: event(rng), to },
        2 | 3 => Override::Forbid { event: event(rng), to },
        4 | 5 => Override::Follow { events: [event(rng), event(rng)] },
        6 => Override::Head { unit, events: (0..rng.usize(1..3)).map(|_| event(rng)).collect() },
        _ => Override::Lock { unit, events: (0..rng.usize(..3)).map(|_| event(rng)).collect() },
    }
}

/// An awkward scenario with those of some random overrides that can hold together.
pub fn awkward_case(seed: u64, events: usize, units: usize) -> Case {
    let mut rng = fastrand::Rng::with_seed(seed);
    loop {
        let scenario = awkward_scenario(&mut rng, events, units);
        let ground = Ground::new(&scenario).unwrap();
        let Ok(mut case) = Case::new(ground.clone(), Vec::new()) else { continue };
        for _ in 0..pick(&mut rng, &[0, 1, 3, 5]) {
            let more = [case.overrides.clone(), vec![random_override(&mut rng, &scenario)]].concat();
            case = Case::new(ground.clone(), more).unwrap_or(case);
        }
        return case;
    }
}

/// Every tour that the unit can drive and the restrictions allow.
pub fn all_tours(problem: &dyn Problem, restrictions: &Restrictions, unit: UnitIx) -> Vec<Column> {
    let (mut open, mut tours) = (vec![Vec::new()], Vec::new());
    while let Some(tour) = open.pop() {
        tours.extend(problem.column(unit, &tour).filter(|_| restrictions.allows_tour(unit, &tour)));
        let unvisited = TaskIx::all(problem.task_count()).filter(|task| !tour.contains(task));
        open.extend(unvisited.map(|task| [&tour[..], &[task]].concat()));
    }
    tours
}

/// By dynamic programming over sets of tasks.
pub fn optimum(problem: &dyn Problem) -> Cost {
    let (tasks, restrictions) = (problem.task_count(), problem.restrictions());
    let members = |set: usize| TaskIx::all(tasks).filter(move |task| set >> task.get() & 1 == 1);
    let mut best: Vec<Cost> =
        (0..1 << tasks).map(|set| members(set).map(|task| problem.outside_cost(task, restrictions)).sum()).collect();
    for unit in UnitIx::all(problem.unit_count()) {
        let mut cheapest = vec![Cost::INFINITY; best.len()];
        for tour in all_tours(problem, restrictions, unit) {
            let set: usize = tour.tasks.iter().map(|task| 1 << task.get()).sum();
            cheapest[set] = cheapest[set].min(tour.cost);
        }
        let with_unit = |set: usize| {
            (0..=set)
                .filter(|own| own & set == *own)
                .map(|own| cheapest[own] + best[set ^ own])
                .fold(Cost::INFINITY, Cost::min)
        };
        best = (0..best.len()).map(with_unit).collect();
    }
    best[best.len() - 1]
}

/// Property tests run the same cases every time.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}
