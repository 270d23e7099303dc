//! Whole solves against brute force.

use std::sync::Mutex;
use std::time::Instant;

use clap::ValueEnum;
use proptest::prelude::*;

use super::testing::{awkward_case, optimum, seeded};

use super::*;
use crate::engine::{Cancel, Standing};
use crate::model::{Cost, is_optimal};

fn options(method: Method, work_limit: u64) -> Options {
    Options { method, ..Options::repeatable(work_limit) }
}

/// Also checks the plan, and returns the highest bound that was ever shown.
fn solved(case: &Case, options: &Options, earlier: Option<(&Proposal, &Experience)>) -> (Ending, Cost) {
    let highest = Mutex::new(0.0);
    let observer = |standing: &Standing| {
        let mut highest = highest.lock().unwrap();
        *highest = standing.lower_bound.unwrap_or(0.0).max(*highest);
    };
    let (start_plan, experience) = earlier.unzip();
    let ending = solve(
        case,
        &Run {
            options,
            started: Instant::now(),
            cancel: &Cancel::default(),
            start_plan,
            experience,
            observer: &observer,
        },
    );
    assert_eq!(ending.failure, None);
    let plan = case.plan(&ending.standing.solution).with_bound(ending.standing.lower_bound);
    assert_eq!(check(case, &(&plan).into()).violations, [""; 0]);
    assert!((plan.cost - ending.standing.solution.cost()).abs() < 1e-6);
    (ending, highest.into_inner().unwrap())
}

fn assert_proves_optimum(case: &Case, (ending, bound): &(Ending, Cost)) {
    let (best, cost) = (optimum(&case.instance), ending.standing.solution.cost());
    assert!(*bound <= best + 1e-6, "bound {bound} above the optimum {best}");
    assert!(is_optimal(cost, *bound), "cost {cost}, bound {bound}, optimum {best}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_default_method_proves_the_optimum(seed: u64, units in 1..5_usize) {
        let case = awkward_case(seed, 7, units);
        assert_proves_optimum(&case, &solved(&case, &options(Method::Default, 20_000), None));
    }

    #[test]
    fn a_warm_start_from_other_overrides_proves_the_optimum(seed: u64) {
        let case = awkward_case(seed, 6, 3);
        let free = Case::new(case.ground.clone(), Vec::new()).unwrap();
        let (before, _) = solved(&free, &options(Method::Default, 20_000), None);
        let plan = Proposal::from(&free.plan(&before.standing.solution));
        let earlier = before.experience.as_ref().map(|experience| (&plan, experience));
        assert_proves_optimum(&case, &solved(&case, &options(Method::Default, 20_000), earlier));
    }

    /// Without local search in the way, so that cuts, listing and branching have to find the plan.
    #[test]
    fn the_exact_search_alone_proves_the_optimum(seed: u64, may_list: bool) {
        let case = awkward_case(seed, 7, 4);
        let standing = crate::engine::exact_search_alone(&case.instance, case.skeleton.clone(), may_list);
        let bound = standing.lower_bound.unwrap();
        assert_proves_optimum(&case, &(Ending { standing, experience: None, failure: None }, bound));
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn no_method_proves_too_much(seed: u64) {
        let case = awkward_case(seed, 6, 3);
        let best = optimum(&case.instance);
        for &method in Method::value_variants().iter().filter(|&&method| method != Method::ArcMip) {
            let (ending, bound) = solved(&case, &options(method, 3000), None);
            prop_assert!(bound <= best + 1e-6 && ending.standing.solution.cost() >= best - 1e-6, "{method}: {bound} > {best}");
            let is_heuristic = matches!(method, Method::BestInsert | Method::TwoExchange);
            prop_assert_eq!(ending.standing.lower_bound.is_none(), is_heuristic, "{}", method);
        }
    }

    #[test]
    fn the_arc_model_proves_the_optimum(seed: u64) {
        let case = awkward_case(seed, 4, 2);
        assert_proves_optimum(&case, &solved(&case, &options(Method::ArcMip, 1_000_000), None));
    }
}

#[test]
fn one_thread_and_a_work_limit_repeat_exactly() {
    let case = Case::of(&generate(LoadClass::High, 5, None, None)).unwrap();
    for method in [Method::Default, Method::Zibdip] {
        let [first, second] = [(); 2].map(|()| solved(&case, &options(method, 600), None).0.standing);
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
