//! ZIBDIP's and Westphal's pricing against the list of all tours, and against the papers' own figures.

use std::collections::BTreeSet;

use proptest::prelude::*;
use serde_json::json;

use super::pruning::{Pruning, Subtree};
use super::round::Round;
use super::tails::{Found, NEGATIVE, Tails};
use super::tree_search::{Limits, Order};
use super::{rccg, tree_search};
use crate::engine::{Budget, Column, Duals, LpSolution, Problem};
use crate::kinds::roadside::pricing::Shortcuts;
use crate::kinds::roadside::testing::{all_tours, awkward_case};
use crate::kinds::roadside::{Case, Instance, LoadClass, generate};
use crate::kinds::solving::Method;
use crate::kinds::testing::{pick, seeded, solved};
use crate::model::{Cost, TaskIx, UnitIx};

const EVENTS: usize = 6;
const UNITS: usize = 2;

fn lp_with(prices: Vec<Cost>, unit_duals: Vec<Cost>) -> LpSolution {
    let duals = Duals::new(prices, []);
    LpSolution {
        value: 0.0,
        duals,
        unit_duals,
        support: Vec::new(),
        uses_artificials: false,
        is_at_box_limit: Vec::new(),
    }
}

fn random_lp(seed: u64) -> LpSolution {
    let mut rng = fastrand::Rng::with_seed(!seed);
    let scale = pick(&mut rng, &[20.0, 150.0, 2000.0]);
    let prices = (0..EVENTS).map(|_| scale * (rng.f64() - 0.1)).collect();
    lp_with(prices, (0..UNITS).map(|_| scale * (0.5 - rng.f64())).collect())
}

fn round<'a>(instance: &'a Instance, lp: &'a LpSolution) -> Round<'a> {
    Round::new(instance, Shortcuts::of(instance, &Budget::unlimited()).unwrap(), lp)
}

fn limits(depth: usize, threshold: Cost, pruning: Pruning) -> Limits {
    Limits { depth, degree: usize::MAX, threshold, columns: usize::MAX, order: Order::ReducedCost, pruning }
}

/// By brute force, the unit's tours that go beyond its head and serve no further event too late to pay.
fn useful_tours(instance: &Instance, round: &Round, unit: UnitIx) -> Vec<Column> {
    let head = instance.restrictions().head(unit).len();
    let mut tours = all_tours(instance, instance.restrictions(), unit);
    tours.retain(|tour| {
        let mut starts = Vec::new();
        instance.drive(unit, &tour.tasks, |visit| starts.push(visit.start)).unwrap();
        let mut tail = tour.tasks.iter().zip(starts).skip(head);
        tour.tasks.len() > head && tail.all(|(&task, start)| start <= round.latest_starts[task])
    });
    tours
}

fn sequences<'a>(columns: impl IntoIterator<Item = &'a Column>) -> BTreeSet<&'a [TaskIx]> {
    columns.into_iter().map(|column| column.tasks.as_slice()).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The threshold is just above the best tour, so a bound that overshoots at all loses it.
    #[test]
    fn neither_bound_prunes_a_tour_that_passes_the_threshold(seed: u64, depth in 1..=EVENTS) {
        let instance = &awkward_case(seed, EVENTS, UNITS).instance;
        let lp = random_lp(seed);
        let round = round(instance, &lp);
        for unit in UnitIx::all(UNITS) {
            let head = instance.restrictions().head(unit);
            let tours = useful_tours(instance, &round, unit);
            let shallow: Vec<&Column> = tours.iter().filter(|tour| tour.tasks.len() <= head.len() + depth).collect();
            let threshold = shallow.iter().map(|tour| lp.reduced_cost(tour)).fold(0.0, Cost::min) + 1e-4;
            let expected = sequences(shallow.into_iter().filter(|tour| lp.reduced_cost(tour) < threshold));

            for pruning in [Pruning::MaximalGain, Pruning::Assignment] {
                let limits = limits(depth, threshold, pruning);
                let found = round.price_unit(unit, |tails| tree_search::search(tails, limits, &Budget::unlimited()));
                let longer = found.columns.iter().filter(|column| column.tasks != head);
                prop_assert_eq!(&sequences(longer), &expected, "{:?}", pruning);
                prop_assert!(tours.iter().all(|tour| found.floor <= lp.duals.value_of(tour) + 1e-6), "{pruning:?}");
            }
        }
    }

    #[test]
    fn labels_bound_every_tour_at_each_bucket_width(seed: u64) {
        let instance = &awkward_case(seed, EVENTS, UNITS).instance;
        let lp = random_lp(seed);
        let round = round(instance, &lp);
        for unit in UnitIx::all(UNITS) {
            let tours = useful_tours(instance, &round, unit);
            for width in [0, 5, 10].map(rccg::bucket_width) {
                let found = round.price_unit(unit, |tails| rccg::search(tails, width, &Budget::unlimited()));
                prop_assert!(tours.iter().all(|tour| found.floor <= lp.duals.value_of(tour) + 1e-6), "{width} s");
                prop_assert!(found.columns.iter().all(|column| lp.reduced_cost(column) < 0.0));
            }
        }
    }
}

/// Three jobs of 20 minutes are 18, 10 and 23 minutes away. Each is worth 100, less 1 for each minute that it waits.
#[test]
fn both_bounds_count_the_arrival_times_of_westphals_example_3_4() {
    let now = "2026-01-12T14:50:00+01:00";
    let minutes_along_the_road = [0_i32, 18, 10, 23];
    let seconds = minutes_along_the_road.map(|from| minutes_along_the_road.map(|to| 60 * (to - from).abs()));
    let place = |index: usize| json!({"lat": 49.0, "lon": 8.0, "index": index});
    let event = |index: usize| json!({"id": format!("e{index}"), "position": place(index), "release": now, "deadline": now, "service_min": 20});
    let scenario = json!({
        "format": "tourdesk-scenario/1", "kind": "roadside", "name": "Example 3.4", "now": now,
        "travel": {"kind": "matrix", "seconds": seconds},
        "lateness": {"per_min": 1},
        "units": [{"id": "u", "position": place(0), "shift_start": now, "shift_end": "2026-01-12T22:00:00+01:00"}],
        "events": [event(1), event(2), event(3)]
    });
    let case = Case::of(&serde_json::from_str(&scenario.to_string()).unwrap()).unwrap();
    let lp = lp_with(vec![100.0; 3], vec![0.0]);

    let maximal_gain = 18.0 + 10.0 + 23.0 - 300.0;
    for (pruning, bound) in [(Pruning::MaximalGain, maximal_gain), (Pruning::Assignment, maximal_gain + 20.0 + 40.0)] {
        let answers = std::cell::Cell::new(None);
        round(&case.instance, &lp).price_unit(UnitIx::new(0), |tails| {
            let subtree = Subtree::below(tails, &tails.root(), &[]);
            let may_pass = |margin: Cost| subtree.may_pass(bound + margin, 3, pruning, &Budget::unlimited());
            answers.set(Some([may_pass(-0.01), may_pass(0.01)]));
            Found::nothing()
        });
        assert_eq!(answers.get(), Some([false, true]), "{pruning:?}");
    }
}

#[test]
fn the_assignment_bound_finds_the_same_columns_in_fewer_nodes() {
    let scenario = generate(LoadClass::High, 1, Some(30), Some(8));
    let case = crate::kinds::case::Case::of(&scenario).unwrap();
    let prices = solved(&case, Method::Zibdip, 60, None).0.incumbent.prices.unwrap();
    let instance = &case.roadside().unwrap().instance;
    let lp = lp_with(prices.to_vec(), vec![0.0; 8]);
    let round = round(instance, &lp);
    let whole_space =
        |tails: &Tails| tree_search::search(tails, limits(30, NEGATIVE, Pruning::MaximalGain), &Budget::unlimited());

    let mut plain_nodes = 0;
    let mut assignment_nodes = 0;
    for unit in UnitIx::all(8) {
        // Near the LP's optimum, only a unit's best tours pass.
        let threshold = round.price_unit(unit, whole_space).floor + 1.0;
        let [plain, assignment] = [Pruning::MaximalGain, Pruning::Assignment].map(|pruning| {
            let limits = limits(6, threshold, pruning);
            round.price_unit(unit, |tails| tree_search::search(tails, limits, &Budget::unlimited()))
        });
        assert_eq!(sequences(&plain.columns), sequences(&assignment.columns));
        plain_nodes += plain.nodes;
        assignment_nodes += assignment.nodes;
    }
    assert!(10 * assignment_nodes < 9 * plain_nodes, "{assignment_nodes} of {plain_nodes} nodes");
}

#[test]
fn buckets_start_at_30_minutes_and_narrow_by_3_down_to_1() {
    let minutes = [0, 1, 9, 10, 1000].map(|round| rccg::bucket_width(round) / 60);
    assert_eq!(minutes, [30, 27, 3, 1, 1]);
}

#[test]
fn an_early_stop_adds_one_column_to_the_lp_however_many_units_there_are() {
    let case = crate::kinds::case::Case::of(&generate(LoadClass::High, 1, Some(30), Some(8))).unwrap();
    let [early, late] = [2, 6].map(|work| solved(&case, Method::ZibdipEarlyStop, work, None).0.incumbent);
    assert!(0 < early.rounds && early.rounds < late.rounds, "{} and {} rounds", early.rounds, late.rounds);
    assert_eq!(late.columns - early.columns, late.rounds - early.rounds);
}
