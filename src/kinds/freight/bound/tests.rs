//! Each relaxation against brute force.

use proptest::prelude::*;

use super::labelling::{Offer, RelaxedLabelling};
use super::relaxed_driver::{NightDetours, RelaxedDriver};
use super::*;
use crate::kinds::freight::draft::Draft;
use crate::kinds::freight::tests::{all_tours, awkward_case, best_cost};
use crate::kinds::freight::{Case, Class, Ground, generate};
use crate::kinds::scenario::Roster;
use crate::kinds::testing::seeded;

fn case_of(scenario: &crate::kinds::scenario::Scenario) -> Case {
    Case::new(Ground::new(Roster::new(scenario).unwrap()).unwrap(), &[]).unwrap()
}

/// Awkward, or with the paper's tight windows and a fixed cost for every vehicle.
fn small_case(seed: u64) -> Case {
    if seed.is_multiple_of(4) {
        case_of(&generate(Class::A30, seed, Some(5), Some(3)))
    } else {
        awkward_case(seed, 4, 3).1
    }
}

fn inserted(case: &Case) -> Solution {
    let mut draft = Draft::new(&case.instance, &case.skeleton, 0);
    draft.fill(&Budget::unlimited());
    draft.solution().unwrap()
}

/// The quick bound, and the best of the Lagrangian stages.
fn bounds(case: &Case, budget: &Budget) -> [Option<Cost>; 2] {
    let (relaxations, plan) = (Relaxations::new(&case.instance), inserted(case));
    let mut lagrangian = Lagrangian::new(&case.instance, &relaxations.windows, &relaxations.servable);
    // With so few requests, the second stage has them all.
    let stages: Vec<Cost> = (0..2).map_while(|_| lagrangian.next_stage(&plan, budget)).collect();
    let mut quick = Vec::new();
    relaxations.prove_quickly(budget, |bound| quick.push(bound));
    [quick, stages].map(|bounds| bounds.into_iter().reduce(Cost::max))
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn no_bound_is_above_the_optimum(seed: u64) {
        let case = small_case(seed);
        let best = best_cost(&case);
        let [quick, lagrangian] = bounds(&case, &Budget::unlimited().slice(100 * MILLISECOND));
        prop_assert!(quick.unwrap() <= best + 1e-6, "{quick:?} is above {best}");
        prop_assert!(lagrangian.is_none_or(|bound| bound <= best + 1e-6), "{lagrangian:?} is above {best}");
        for cut_short in bounds(&case, &Budget::unlimited().slice(seed % 3000)).into_iter().flatten() {
            prop_assert!(cut_short <= best + 1e-6, "{cut_short} is above {best}");
        }
    }

    #[test]
    fn no_tour_holds_more_than_one_vehicle_of_shares(seed: u64) {
        let case = small_case(seed);
        let relaxations = Relaxations::new(&case.instance);
        let shares = vehicle_shares(case.instance.network(), &relaxations.windows, &relaxations.servable, &Budget::unlimited());
        for tour in case.instance.ground.units().flat_map(|unit| all_tours(&case.instance, unit)) {
            prop_assert!(tour.tasks.iter().all(|task| relaxations.servable.contains(task)));
            prop_assert!(tour.tasks.iter().map(|&task| shares[task]).sum::<f64>() <= 1.0 + 1e-9);
        }
    }

    #[test]
    fn no_tour_has_a_lower_value_than_the_best_relaxed_route(seed: u64) {
        let (case, mut rng) = (small_case(seed), fastrand::Rng::with_seed(!seed));
        let (instance, network) = (&case.instance, case.instance.network());
        let relaxations = Relaxations::new(instance);
        let (detours, mut labelling) = (NightDetours::new(network), RelaxedLabelling::new(network, &relaxations.windows));
        let is_waiting = |task: TaskIx| network.requests[task].carrier.is_none();
        let price = |task| if is_waiting(task) && rng.u8(..5) > 0 { 3000.0 * rng.f64().powi(3) } else { 0.0 };
        let prices: Vec<Cost> = instance.ground.tasks().map(price).collect();
        for unit in instance.ground.units() {
            let offered = relaxations.servable.iter().filter(|&&task| prices[task] > 0.0 && network.can_carry(unit, task));
            let mut offers: Vec<Offer> = offered.map(|&task| Offer::of(network, task, prices[task])).collect();
            offers.sort_by(|a, b| a.load.total_cmp(&b.load));
            let driver = RelaxedDriver::new(network, &detours, &network.vehicles[unit]);
            let found = labelling.search(&driver, &offers, &prices, None, &Budget::unlimited().slice(20 * MILLISECOND));
            let floor = found.routes.first().map_or(Cost::INFINITY, |route| route.value(&prices));
            for tour in all_tours(instance, unit).iter().filter(|tour| found.is_exact && !tour.tasks.is_empty()) {
                let value = tour.cost - tour.tasks.iter().map(|&task| prices[task]).sum::<Cost>();
                prop_assert!(floor <= value + 1e-6, "{floor} is above {value} of {tour:?}");
            }
        }
    }
}

#[test]
fn the_lagrangian_bound_is_near_the_optimum_with_breaks_and_loads_on_board() {
    let (mut bounds_in_all, mut optima_in_all) = (0.0, 0.0);
    for seed in 0..10 {
        let case = case_of(&generate(Class::Benelux, seed, Some(4), Some(4)));
        let (bound, best) = (bounds(&case, &Budget::unlimited())[1].unwrap(), best_cost(&case));
        assert!(bound <= best + 1e-6, "{bound} is above {best}");
        bounds_in_all += bound;
        optima_in_all += best;
    }
    assert!(bounds_in_all > 0.85 * optima_in_all, "{bounds_in_all} of {optima_in_all}");
}

#[test]
fn requests_that_are_due_at_once_in_different_places_each_need_a_vehicle() {
    let mut text = "5 10 1\n0 0 0 0 0 1000 0 0 0\n".to_owned();
    for (pickup, (x, y)) in [1, 3, 5].into_iter().zip([(50, 0), (0, 50), (-50, 0)]) {
        text += &format!("{pickup} {x} {y} 1 100 110 5 0 {}\n", pickup + 1);
        text += &format!("{} {x} {y} -1 0 900 5 {pickup} 0\n", pickup + 1);
    }
    let checked = crate::formats::parse_case("three.txt", text.as_bytes(), Default::default()).unwrap();
    let quick = bounds(&case_of(checked.scenario()), &Budget::unlimited())[0].unwrap();
    assert!((30_000.0..=30_300.0).contains(&quick), "{quick}");
}
