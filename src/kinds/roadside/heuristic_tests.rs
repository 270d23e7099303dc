//! The heuristics that need dozens of events before they run, on awkward cases of that size.

use std::time::Instant;

use super::testing::{all_tours, awkward_case, awkward_field_case};
use super::{LoadClass, generate};
use crate::engine::{Budget, Improvable, Price, Problem, Sequential};
use crate::kinds::case::Case;
use crate::kinds::solving::{Method, Options, Run};
use crate::kinds::testing::{solved, solved_with, with_random_overrides};
use crate::model::{Cost, TaskIx, UnitIx};

#[test]
fn the_beam_offers_tours_without_repeats_and_mostly_finds_the_best() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut searches, mut best_found) = (0, 0);
    for seed in 0..60 {
        let case = super::Case::of(&generate(LoadClass::Demo, seed, Some(6), Some(3))).unwrap();
        let instance = &case.instance;
        let prices: Vec<Price> = (0..6).map(|_| 40.0 * rng.f32()).collect();
        let value =
            |tasks: &[TaskIx], cost: Cost| cost - tasks.iter().map(|&task| Cost::from(prices[task])).sum::<Cost>();
        let mut beam = instance.heuristic_pricer(seed);
        for unit in UnitIx::all(3) {
            let mut least = Cost::INFINITY;
            beam.search(unit, &prices, &[], &mut |tasks| {
                assert!((0..tasks.len()).all(|stop| !tasks[..stop].contains(&tasks[stop])));
                least = least.min(instance.allowed_cost(unit, tasks).map_or(Cost::INFINITY, |cost| value(tasks, cost)));
            });
            let tours = all_tours(instance, instance.restrictions(), unit);
            let best = tours.iter().map(|tour| value(&tour.tasks, tour.cost)).fold(Cost::INFINITY, Cost::min);
            searches += 1;
            best_found += usize::from(least <= best + 1e-3);
        }
    }
    assert!(10 * best_found >= 8 * searches, "{best_found} of {searches}");
}

#[test]
fn completing_a_plan_keeps_its_tours_and_serves_what_pays() {
    let case = super::Case::of(&generate(LoadClass::Demo, 1, Some(20), Some(10))).unwrap();
    let instance = &case.instance;
    let first = TaskIx::new(0);
    let unit = UnitIx::all(10).find(|&unit| instance.column(unit, &[first]).is_some()).unwrap();
    let mut tours = vec![Vec::new(); 10];
    tours[unit] = vec![first];
    let plan = instance.complete(&tours, &Budget::unlimited()).unwrap();
    assert!(plan.tours()[unit].tasks.contains(&first));
    assert!(plan.cost() < 0.5 * case.skeleton.cost(), "{} against {}", plan.cost(), case.skeleton.cost());
}

/// `solved_with` has the plan checked, and a bound above any plan ends the tests.
#[test]
fn with_overrides_closed_roads_breaks_and_limits_plans_stay_valid_and_beat_insertion() {
    let mut better = 0;
    for seed in 0..16 {
        let random_case = if seed % 2 == 0 { awkward_case } else { awkward_field_case };
        let case = Case::of(&random_case(seed, 45, 14).whole_scenario()).unwrap();
        let inserted = solved(&case, Method::BestInsert, 100, None).0.incumbent.solution.cost();
        let options = Options { threads: 1 + seed as usize % 2, ..Options::repeatable(120) };
        let cost = solved_with(&case, &options, None).0.incumbent.solution.cost();
        assert!(cost <= inserted + 1e-6);
        better += usize::from(cost < inserted - 1e-6);
    }
    assert!(better >= 14, "{better}");
}

#[test]
fn the_opening_alone_comes_near_the_bound_that_follows() {
    for (class, events, units, threads) in [(LoadClass::FieldHigh, 100, 46, 1), (LoadClass::Metro, 500, 190, 2)] {
        let scenario = generate(class, 3, Some(events), Some(units));
        let case = with_random_overrides(&mut fastrand::Rng::with_seed(2), &scenario).unwrap();
        let before_any_bound = std::sync::Mutex::new(Cost::INFINITY);
        let ending = case.solve(&Run {
            options: &Options { threads, gap: 0.02, ..Options::repeatable(100_000) },
            started: Instant::now(),
            cancel: &Default::default(),
            start_plan: None,
            warm_start: None,
            observer: &|incumbent| {
                if incumbent.lower_bound.is_none() {
                    *before_any_bound.lock().unwrap() = incumbent.solution.cost();
                }
            },
        });
        assert_eq!(ending.failure, None);
        assert_eq!(case.check(&(&case.plan(&ending.incumbent.solution)).into()).violations, [""; 0]);
        let (opened, bound) = (before_any_bound.into_inner().unwrap(), ending.incumbent.lower_bound.unwrap());
        assert!(opened <= 1.05 * bound, "{class:?}: {opened} against a bound of {bound}");
    }
}

#[test]
fn parts_hold_every_unit_and_event_once() {
    let case = super::Case::of(&generate(LoadClass::Dense, 1, Some(200), Some(30))).unwrap();
    let plan = case.instance.complete(&vec![Vec::new(); 30], &Budget::unlimited()).unwrap();
    for count in 1..8 {
        let rng = &mut fastrand::Rng::with_seed(count as u64);
        let parts = crate::engine::Part::whole(&case.instance).split(count, &case.instance, &plan, rng);
        let mut units: Vec<UnitIx> = parts.iter().flat_map(|part| part.units.clone()).collect();
        let mut tasks: Vec<TaskIx> = parts.iter().flat_map(|part| part.tasks.clone()).collect();
        units.sort_unstable();
        tasks.sort_unstable();
        assert_eq!((parts.len(), units, tasks), (count, UnitIx::all(30).collect(), TaskIx::all(200).collect()));
        for part in &parts {
            assert!(
                part.units.iter().flat_map(|&unit| &plan.tours()[unit].tasks).all(|task| part.tasks.contains(task))
            );
        }
    }
}
