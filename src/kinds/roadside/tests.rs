//! Whole solves against brute force.

use clap::ValueEnum;
use proptest::prelude::*;

use super::testing::{awkward_case, optimum};
use crate::kinds::testing::seeded;

use super::{LoadClass, generate};
use crate::engine::{Cancel, MILLISECOND};
use crate::kinds::case::Case;
use crate::kinds::scenario::Proposal;
use crate::kinds::solving::{Ending, Method, Options, Run};
use crate::kinds::testing::{assert_method_is_sound, assert_method_proves, assert_proves, solved};
use crate::model::{Cost, with_wrong_bounds};

/// An awkward case, and its optimum.
fn known_case(seed: u64, events: usize, units: usize) -> (Case, Cost) {
    let case = awkward_case(seed, events, units);
    (Case::of(&case.whole_scenario()).unwrap(), optimum(&case.instance))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_default_method_proves_the_optimum(seed: u64, units in 1..5_usize) {
        let (case, best) = known_case(seed, 7, units);
        assert_method_proves(best, &case, Method::Default, None);
    }

    #[test]
    fn a_warm_start_from_other_overrides_proves_the_optimum(seed: u64) {
        let (case, best) = known_case(seed, 6, 3);
        let free = Case::new(case.ground.clone(), Vec::new()).unwrap();
        let (before, _) = solved(&free, Method::Default, 20_000, None);
        let plan = Proposal::from(&free.plan(&before.incumbent.solution));
        let earlier = Some((&plan, before.warm_start.as_ref()));
        assert_method_proves(best, &case, Method::Default, earlier);
    }

    /// Without local search in the way, so that cuts, listing and branching have to find the plan.
    #[test]
    fn the_exact_search_alone_proves_the_optimum(seed: u64, may_list: bool) {
        let case = awkward_case(seed, 7, 4);
        let incumbent = crate::engine::exact_search_alone(&case.instance, case.skeleton.clone(), may_list);
        let bound = incumbent.lower_bound.unwrap();
        assert_proves(optimum(&case.instance), &(Ending { incumbent, warm_start: None, failure: None }, bound));
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn no_method_proves_too_much(seed: u64) {
        let (case, best) = known_case(seed, 6, 3);
        for method in Method::all_for(case.scenario().kind).filter(|&method| method != Method::ArcMip) {
            let bound = assert_method_is_sound(best, &case, method, 3000);
            let is_heuristic = matches!(method, Method::BestInsert | Method::TwoExchange);
            prop_assert_eq!(bound.is_none(), is_heuristic, "{}", method);
        }
    }

    #[test]
    fn the_arc_model_proves_the_optimum(seed: u64) {
        let (case, best) = known_case(seed, 4, 2);
        assert_method_proves(best, &case, Method::ArcMip, None);
    }
}

#[test]
fn after_a_wrong_bound_the_solve_goes_on_to_its_limit_without_any() {
    let case = super::Case::of(&generate(LoadClass::Demo, 1, Some(12), Some(4))).unwrap();
    let run = Run {
        options: &Options::repeatable(20),
        started: std::time::Instant::now(),
        cancel: &Cancel::default(),
        start_plan: None,
        warm_start: None,
        observer: &|incumbent| assert_eq!(incumbent.lower_bound, None),
    };
    let log = with_wrong_bounds(|| {
        let ending = run.supervise(&case.instance, case.skeleton.clone(), |board, budget| {
            board.prove(2.0 * case.skeleton.cost());
            let resources = crate::engine::Resources { threads: 1, seed: 0, started: run.started };
            crate::engine::solve(&case.instance, board, budget, resources, Default::default())?;
            assert!(budget.spent() >= 20 * MILLISECOND);
            Ok(None)
        });
        assert_eq!(ending.failure, None);
        assert!(ending.incumbent.bound_dropped);
        assert!(ending.incumbent.solution.cost() < case.skeleton.cost());
    });
    assert_eq!(log.len(), 1);
}

#[test]
fn one_thread_and_a_work_limit_repeat_exactly() {
    let case = Case::of(&generate(LoadClass::High, 5, None, None)).unwrap();
    for method in [Method::Default, Method::Zibdip] {
        let [first, second] = [(); 2].map(|()| solved(&case, method, 600, None).0.incumbent);
        assert_eq!(
            (first.solution, first.lower_bound, first.rounds),
            (second.solution, second.lower_bound, second.rounds)
        );
    }
}

#[test]
fn every_load_class_is_valid_and_seeded() {
    for &class in LoadClass::value_variants() {
        let scenario = generate(class, 7, None, None);
        assert_eq!(scenario.validate(), Ok(()));
        assert_eq!(scenario, generate(class, 7, None, None));
        assert_ne!(scenario.events, generate(class, 8, None, None).events);
    }
}
