//! The labelling pricer against the list of all tours.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::Shortcuts;
use super::shortcuts::latest_start_before_break;
use crate::engine::*;
use crate::kinds::roadside::Case;
use crate::kinds::roadside::testing::{all_tours, awkward_case, awkward_field_case, random_prices};
use crate::kinds::testing::seeded;
use crate::model::{Cost, TaskIx, UnitIx};

const TASKS: usize = 6;
const UNITS: usize = 3;

fn random_duals(rng: &mut fastrand::Rng) -> Duals {
    let scale = [20.0, 150.0, 2000.0][rng.usize(..3)];
    let mut rows: Vec<Row> = TaskIx::all(TASKS).map(Row::Task).chain([Row::Unit(UnitIx::new(0))]).collect();
    let mut cuts = BTreeMap::new();
    for _ in 0..rng.usize(..6) {
        rng.shuffle(&mut rows);
        cuts.insert(Cut::new(&rows[..[3, 3, 5, 7][rng.usize(..4)]]), rng.f64() * scale / 2.0);
    }
    Duals::new((0..TASKS).map(|_| (rng.f64() - 0.1) * scale).collect(), cuts)
}

/// The root's restrictions, at times with a branching decision on top.
fn random_node(case: &Case, rng: &mut fastrand::Rng) -> Restrictions {
    let root = case.instance.restrictions();
    let (first, second) = (TaskIx::new(rng.usize(..3)), TaskIx::new(rng.usize(3..TASKS)));
    match rng.u8(..4) {
        0 => root.with(&[Restriction::NotFollow(first, second), Restriction::NotFollow(second, first)]),
        1 if !root.is_chained(first) && !root.is_chained(second) && root.is_empty() => {
            root.with(&[Restriction::Follow(first, second)])
        }
        _ => root.clone(),
    }
}

/// Each set's least value, among the tours that keep the hard deadlines.
fn values(case: &Case, restrictions: &Restrictions, duals: &Duals, unit: UnitIx) -> BTreeMap<Vec<TaskIx>, Cost> {
    let shortcuts = Shortcuts::of(&case.instance, &Budget::unlimited()).unwrap();
    let mut least = BTreeMap::new();
    for Column { mut tasks, cost, .. } in all_tours(&case.instance, restrictions, unit) {
        let mut starts = Vec::new();
        case.instance.drive(unit, &tasks, |visit| starts.push(visit.start)).unwrap();
        let network = &case.instance.network;
        let deadline = |task: TaskIx| {
            let before_break = latest_start_before_break(&network.vehicles[unit], &network.jobs[task]);
            shortcuts.hard_deadline(&case.instance, task).max(before_break)
        };
        if tasks.iter().zip(starts).all(|(&task, start)| start <= deadline(task)) {
            let value = duals.value(unit, &tasks, cost);
            tasks.sort();
            least.entry(tasks).and_modify(|known: &mut Cost| *known = known.min(value)).or_insert(value);
        }
    }
    least
}

/// Every other case gets a look-ahead's prices.
fn at_times_looking_ahead(case: Case, seed: u64) -> Case {
    if seed.is_multiple_of(2) {
        return case;
    }
    let rng = &mut fastrand::Rng::with_seed(seed.rotate_left(7));
    case.looking_ahead(&random_prices(rng, case.instance.task_count(), case.instance.unit_count()))
}

fn setting(seed: u64) -> (Case, Restrictions, Duals) {
    let random_case = if seed.is_multiple_of(3) { awkward_case } else { awkward_field_case };
    let case = at_times_looking_ahead(random_case(seed, TASKS, UNITS), seed);
    let mut rng = fastrand::Rng::with_seed(!seed);
    let (restrictions, duals) = (random_node(&case, &mut rng), random_duals(&mut rng));
    (case, restrictions, duals)
}

/// Each unit's answer, from one thread and then from two.
fn priced_on_one_and_two_threads(case: &Case, request: &PricingRequest) -> Vec<(UnitIx, Priced)> {
    let budget = Budget::unlimited();
    let mut answers = Vec::new();
    for threads in [1, 2] {
        let priced = case.instance.pricer(threads, &budget).unwrap().price(request, &budget);
        assert_eq!(priced.len(), UNITS);
        answers.extend(UnitIx::all(UNITS).zip(priced));
    }
    answers
}

proptest! {
    #![proptest_config(seeded(900))]

    #[test]
    fn leaving_out_an_event_costs_no_more_than_its_allowance(seed: u64) {
        let case = at_times_looking_ahead(awkward_field_case(seed, 4, 2), seed);
        let (instance, network) = (&case.instance, &case.instance.network);
        let shortcuts = Shortcuts::of(instance, &Budget::unlimited()).unwrap();
        for Column { unit, tasks, cost, .. } in network.units().flat_map(|unit| all_tours(instance, instance.restrictions(), unit)) {
            let mut visits = Vec::new();
            instance.drive(unit, &tasks, |visit| visits.push(*visit)).unwrap();
            let after_stops = instance.best_break(unit, &tasks).map(|placement| placement.after_stops);
            for position in (0..tasks.len()).filter(|position| after_stops != Some(position + 1)) {
                let shorter = [&tasks[..position], &tasks[position + 1..]].concat();
                let most = cost - visits[position].costs.lateness + shortcuts.allowances[tasks[position]];
                prop_assert!(instance.tour_cost(unit, &shorter).unwrap_or(Cost::INFINITY) <= most, "{tasks:?} {position}");
            }
        }
    }

    #[test]
    fn finds_the_best_tour(seed: u64) {
        let (case, restrictions, duals) = setting(seed);
        let request = PricingRequest { duals: &duals, restrictions: &restrictions, cutoffs: &[Cost::INFINITY; UNITS], goal: Goal::Best { count: 2 }, effort: Work::MAX };
        for (unit, priced) in priced_on_one_and_two_threads(&case, &request) {
            let least = values(&case, &restrictions, &duals, unit).into_values().fold(Cost::INFINITY, Cost::min);
            let found = priced.columns.iter().map(|column| duals.value(unit, &column.tasks, column.cost)).fold(Cost::INFINITY, Cost::min);
            prop_assert!(priced.complete && priced.floor <= least, "floor {} above {least}", priced.floor);
            prop_assert!(found <= least + 1e-6 && priced.floor >= found - 1e-6, "found {found}, least {least}");
            prop_assert!(priced.columns.iter().all(|column| restrictions.allows_tour(unit, &column.tasks)));
        }
    }

    #[test]
    fn a_search_cut_short_still_proves_its_floor(seed: u64) {
        let (case, restrictions, duals) = setting(seed);
        let request = PricingRequest { duals: &duals, restrictions: &restrictions, cutoffs: &[1e9; UNITS], goal: Goal::Best { count: 50 }, effort: 1 };
        for (unit, priced) in priced_on_one_and_two_threads(&case, &request) {
            prop_assert!(values(&case, &restrictions, &duals, unit).into_values().all(|value| priced.floor <= value));
        }
    }

    #[test]
    fn lists_every_set_within_the_margin(seed: u64, margin in 0.0..300.0) {
        let (case, restrictions, duals) = setting(seed);
        let expected: Vec<_> = UnitIx::all(UNITS).map(|unit| values(&case, &restrictions, &duals, unit)).collect();
        let cutoffs: Vec<Cost> = expected.iter().map(|sets| sets.values().copied().fold(1e9, Cost::min) + margin).collect();
        let request = PricingRequest { duals: &duals, restrictions: &restrictions, cutoffs: &cutoffs, goal: Goal::All { count: usize::MAX, margin }, effort: Work::MAX };
        for (unit, priced) in priced_on_one_and_two_threads(&case, &request) {
            for (set, value) in expected[unit].iter().filter(|(_, value)| **value < cutoffs[unit] - 1e-6) {
                let matches = |column: &Column| column.tasks.len() == set.len() && set.iter().all(|task| column.tasks.contains(task));
                let listed = priced.columns.iter().filter(|column| matches(column)).map(|column| duals.value(unit, &column.tasks, column.cost));
                prop_assert!(listed.fold(Cost::INFINITY, Cost::min) <= value + 1e-6, "{set:?} is missing");
            }
        }
    }
}
