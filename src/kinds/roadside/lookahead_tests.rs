//! The solver under a look-ahead's prices, against brute force.

use std::sync::Arc;

use proptest::prelude::*;

use super::testing::{awkward_case, awkward_field_case, awkward_limited_case, optimum, random_prices};
use crate::engine::{Restriction, Server};
use crate::kinds::case::Case;
use crate::kinds::solving::{Ending, Method};
use crate::kinds::testing::{assert_method_proves, assert_proves, pick, seeded, solved};

fn random_case(seed: u64, events: usize, units: usize) -> Arc<Case> {
    let rng = &mut fastrand::Rng::with_seed(!seed);
    let kind_of_case = pick(rng, &[awkward_case, awkward_field_case, awkward_limited_case]);
    let plain = Arc::new(Case::of(&kind_of_case(seed, events, units).whole_scenario()).unwrap());
    plain.looking_ahead(random_prices(rng, events, units))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_optimum_of_the_objective_in_use_is_proved(seed: u64, units in 1..4_usize) {
        let case = random_case(seed, 6, units);
        assert_method_proves(optimum(&case.roadside().unwrap().instance), &case, Method::Default, None);
    }

    #[test]
    fn the_exact_search_alone_proves_it_too(seed: u64, may_list: bool) {
        let case = random_case(seed, 6, 3);
        let case = case.roadside().unwrap();
        let incumbent = crate::engine::exact_search_alone(&case.instance, case.skeleton.clone(), may_list);
        let bound = incumbent.lower_bound.unwrap();
        assert_proves(optimum(&case.instance), &(Ending { incumbent, warm_start: None, failure: None }, bound));
    }

    #[test]
    fn a_plan_reports_the_scenarios_own_cost(seed: u64) {
        let case = random_case(seed, 6, 3);
        let solution = solved(&case, Method::Default, 50, None).0.incumbent.solution;
        let plan = case.plan(&solution);
        let verdict = case.plain().check(&(&plan).into());
        prop_assert!(verdict.valid, "{:?}", verdict.violations);
        prop_assert!((verdict.cost - plan.cost).abs() < 1e-6);
        prop_assert!(plan.cost <= solution.cost() + 1e-6);
    }

    #[test]
    fn prices_that_are_carried_over_to_the_same_scenario_stay_as_they_are(seed: u64) {
        let case = random_case(seed, 5, 3);
        prop_assert_eq!(case.plain().priced_like(&case).skeleton().cost(), case.skeleton().cost());
    }

    #[test]
    fn a_quick_plan_keeps_a_unit_from_a_call_when_asked(seed: u64) {
        let case = random_case(seed, 5, 3);
        let case = case.roadside().unwrap();
        prop_assume!(case.overrides.is_empty());
        let first = case.quick_plan(Vec::new());
        for task in case.ground.tasks().filter(|&task| first.server(task) != Server::Outside) {
            let other = case.quick_plan(vec![Restriction::Forbid(task, first.server(task))]);
            prop_assert_ne!(other.server(task), first.server(task));
        }
    }
}
