//! Small, awkward random scenarios, and brute force to judge the solver by.

use std::sync::Arc;

use super::{Case, EndPrices, Ground, LookaheadPrices};
use crate::engine::{Column, Restrictions, Sequential};
use crate::kinds::scenario::{BreakWindow, Contractor, Lateness, RateChanges, RushHour, Tow};
use crate::kinds::scenario::{Event, Scenario, Unit};
use crate::kinds::testing::{pick, random_override};
use crate::model::{Cost, Instant, Minutes, Place, TaskIx, UnitIx};
use crate::travel::Travel;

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
        index: index.next(),
        ..Place::new(49.4 + spread * rng.f64(), 8.4 + spread * rng.f64())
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
            position,
            skills: tow(rng.bool()),
            ..Contractor::new("C0".into(), 60.0, Minutes(20.0))
        });
    }
    scenario
}

/// Adds tows, breaks and rush hours, each at times. A rush hour may be quicker than empty roads.
pub fn add_field_rules(rng: &mut fastrand::Rng, scenario: &mut Scenario) {
    let now = scenario.now;
    let scenes = scenario.events.iter().map(|event| event.position);
    let places: Vec<Place> = scenes.chain(scenario.units.iter().map(|unit| unit.home())).collect();
    let (tow_share, break_share) = (pick(rng, &[0.0, 0.3, 0.7]), pick(rng, &[0.0, 0.6, 1.0]));
    for event in &mut scenario.events {
        if rng.f64() < tow_share {
            let unload_min = Minutes(pick(rng, &[0.0, 0.5, 10.0]));
            Arc::make_mut(event).tow = Some(Tow { unload_min, ..Tow::to(pick(rng, &places)) });
        }
    }
    for unit in &mut scenario.units {
        if rng.f64() < break_share {
            let earliest = now.plus(rng.i64(-1800..7200));
            let latest = earliest.plus(pick(rng, &[0, 1200, 5400]));
            let minutes = Minutes(pick(rng, &[0.0, 5.0, 30.0]));
            Arc::make_mut(unit).break_window = Some(BreakWindow { earliest, latest, minutes });
        }
    }
    let mut from = now.plus(rng.i64(-1800..1800));
    for _ in 0..pick(rng, &[0, 1, 3, 6]) {
        let until = from.plus(rng.i64(1..3600));
        scenario.rush_hours.push(RushHour { from, until, factor: pick(rng, &[0.3, 0.8, 1.25, 1.5, 3.0, 10.0]) });
        from = until.plus(pick(rng, &[0, 0, 1500]));
    }
}

/// Adds up to three contractors, most of them with a limit, and some with hours.
pub fn add_limited_contractors(rng: &mut fastrand::Rng, scenario: &mut Scenario) {
    for number in 0..rng.usize(1..4) {
        let opens = scenario.now.plus(rng.i64(-1800..3600));
        let contractor = Contractor {
            position: Some(scenario.events[rng.usize(..scenario.events.len())].position),
            skills: if rng.bool() { vec!["tow".to_owned()] } else { Vec::new() },
            max_jobs: pick(rng, &[Some(0), Some(1), Some(1), Some(2), Some(3), None]),
            available_from: rng.bool().then_some(opens),
            available_until: (rng.u8(..3) == 0).then(|| opens.plus(rng.i64(1..3600))),
            ..Contractor::new(format!("L{number}"), pick(rng, &[0.0, 10.0, 40.0]), Minutes(pick(rng, &[0.0, 20.0])))
        };
        scenario.contractors.insert(0, contractor);
    }
}

/// An awkward scenario with those of some random overrides that can hold together.
pub fn awkward_case(seed: u64, events: usize, units: usize) -> Case {
    random_case(seed, |rng| awkward_scenario(rng, events, units))
}

/// The same with tows, breaks and rush hours.
pub fn awkward_field_case(seed: u64, events: usize, units: usize) -> Case {
    random_case(seed, |rng| {
        let mut scenario = awkward_scenario(rng, events, units);
        add_field_rules(rng, &mut scenario);
        scenario
    })
}

/// The same with contractors' limits and hours, and at times the other rules of the field.
pub fn awkward_limited_case(seed: u64, events: usize, units: usize) -> Case {
    random_case(seed, |rng| {
        let mut scenario = awkward_scenario(rng, events, units);
        add_limited_contractors(rng, &mut scenario);
        if rng.u8(..3) == 0 {
            add_field_rules(rng, &mut scenario);
        }
        scenario
    })
}

/// Prices that have nothing to do with the places, so that a stop can make a tour far cheaper.
pub fn random_prices(rng: &mut fastrand::Rng, events: usize, units: usize) -> LookaheadPrices {
    let scale = pick(rng, &[5.0, 50.0, 500.0]);
    let mut prices = |count: usize| (0..count).map(|_| scale * rng.f64()).collect::<Vec<Cost>>();
    LookaheadPrices {
        ends: Some(EndPrices::new((0..units).map(|_| prices(events + 1)).collect())),
        deferrals: prices(events),
        per_late_min: pick(rng, &[0.0, 1.5]),
        per_busy_min: pick(rng, &[0.0, 0.4]),
        roles: Vec::new(),
    }
}

fn random_case(seed: u64, random_scenario: impl Fn(&mut fastrand::Rng) -> Scenario) -> Case {
    let mut rng = fastrand::Rng::with_seed(seed);
    loop {
        let scenario = random_scenario(&mut rng);
        let ground = Ground::new(crate::kinds::scenario::Roster::new(&scenario).unwrap());
        let Ok(mut case) = Case::new(ground.clone(), Vec::new()) else { continue };
        for _ in 0..pick(&mut rng, &[0, 1, 3, 5]) {
            let more = [case.overrides.clone(), vec![random_override(&mut rng, &scenario)]].concat();
            case = Case::new(ground.clone(), more).unwrap_or(case);
        }
        return case;
    }
}

/// Every tour that the unit can drive and the restrictions allow.
pub fn all_tours(problem: &dyn Sequential, restrictions: &Restrictions, unit: UnitIx) -> Vec<Column> {
    let (mut open, mut tours) = (vec![Vec::new()], Vec::new());
    while let Some(tour) = open.pop() {
        tours.extend(problem.column(unit, &tour).filter(|_| restrictions.allows_tour(unit, &tour)));
        let unvisited = TaskIx::all(problem.task_count()).filter(|task| !tour.contains(task));
        open.extend(unvisited.map(|task| [&tour[..], &[task]].concat()));
    }
    tours
}

pub fn optimum(problem: &dyn Sequential) -> Cost {
    crate::kinds::testing::optimum(problem, |unit| all_tours(problem, problem.restrictions(), unit))
}
