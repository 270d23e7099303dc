//! Contractors' limits and hours: whole solves against brute force, and what is said when they are overrun.

use std::sync::Arc;

use proptest::prelude::*;

use super::Case;
use super::search::{Draft, best_insert, ruin_and_recreate};
use super::testing::{awkward_limited_case, optimum};
use crate::engine::{Budget, MILLISECOND};
use crate::kinds::scenario::{Contractor, Event, Proposal, Scenario};
use crate::kinds::solving::{Ending, Method};
use crate::kinds::testing::{assert_proves, seeded, solved};
use crate::model::{Instant, Minutes, Override, Place, TaskIx};
use crate::travel::Travel;

fn at(minutes: i64) -> Instant {
    "2026-01-12T08:00:00+01:00".parse::<Instant>().unwrap().plus(60 * minutes)
}

/// No units, three calls of rising priority, and a cheap contractor that takes two.
fn three_calls() -> Scenario {
    let mut scenario = Scenario::new(String::new(), at(0), Travel::Crow { speed_kmh: 35.0, detour: 1.3 });
    scenario.lateness.per_min = 1.0;
    for number in 1..=3 {
        let call = Event::new(format!("E{number}"), Place::new(49.4, 8.4), at(0), at(30), Minutes(20.0));
        scenario.events.push(Arc::new(Event { priority: f64::from(number), ..call }));
    }
    scenario.contractors.push(Contractor { max_jobs: Some(2), ..Contractor::new("yard".into(), 10.0, Minutes(20.0)) });
    scenario
}

fn assign(event: &str) -> Override {
    Override::Assign { event: event.into(), to: "yard".into() }
}

fn contracted(scenario: &Scenario) -> Vec<String> {
    let case = Case::of(scenario).unwrap();
    case.plan(&case.skeleton).contracted.into_iter().map(|job| job.event).collect()
}

#[test]
fn the_places_go_to_the_ordered_calls_and_then_to_those_that_gain_most() {
    let mut scenario = three_calls();
    assert_eq!(contracted(&scenario), ["E2", "E3"]);
    scenario.overrides = vec![assign("E1"), assign("E1")];
    assert_eq!(contracted(&scenario), ["E1", "E3"]);
    scenario.overrides.push(Override::Forbid { event: "E3".into(), to: "yard".into() });
    assert_eq!(contracted(&scenario), ["E1", "E2"]);
}

#[test]
fn overrides_past_a_limit_or_the_hours_are_named() {
    let mut scenario = three_calls();
    scenario.overrides = ["E1", "E2", "E3"].map(assign).into();
    let flaw = Case::of(&scenario).err().unwrap().to_string();
    for expected in
        ["overrides[0]", "overrides[1]", "overrides[2]", "yard has room for 2 calls (max_jobs), but is given 3"]
    {
        assert!(flaw.contains(expected), "{flaw}");
    }

    scenario.overrides.truncate(1);
    scenario.contractors[0].available_until = Some(at(-1));
    let flaw = Case::of(&scenario).err().unwrap().to_string();
    assert!(flaw.contains("overrides[0]") && flaw.contains("yard cannot be called after 07:59"), "{flaw}");
}

#[test]
fn the_check_finds_a_plan_past_a_limit() {
    let mut scenario = three_calls();
    scenario.contractors[0].max_jobs = None;
    let free = Case::of(&scenario).unwrap();
    let proposal = Proposal::from(&free.plan(&free.skeleton));
    let (_, violations) = super::check::review(&Case::of(&three_calls()).unwrap(), &proposal);
    assert_eq!(violations, ["yard has room for 2 calls (max_jobs), but is given 3"]);
}

#[test]
fn a_call_that_is_left_for_later_names_the_limit_or_the_hours() {
    let reason = |scenario: &Scenario| {
        let case = Case::of(scenario).unwrap();
        case.plan(&case.skeleton).deferred.remove(0).reason
    };
    let mut scenario = three_calls();
    let full = reason(&scenario);
    assert!(full.ends_with("yard would cost less, but is at its limit of calls."), "{full}");
    scenario.contractors[0].available_until = Some(at(-1));
    let closed = reason(&scenario);
    assert!(closed.ends_with("yard cannot be called after 07:59 (available_until)."), "{closed}");
}

#[test]
fn a_full_contractor_is_offered_at_the_cost_of_the_call_that_gives_way() {
    let offer = |scenario: &Scenario| {
        let case = Case::of(scenario).unwrap();
        case.alternatives(&case.skeleton, TaskIx::new(0)).remove(0).offer
    };
    let cost = |scenario: &Scenario| Case::of(scenario).unwrap().skeleton.cost();
    let free = three_calls();
    let mut ordered = Scenario { overrides: vec![assign("E1")], ..three_calls() };
    assert_eq!(offer(&free).unwrap().extra_cost, cost(&ordered) - cost(&free));
    ordered.overrides = vec![assign("E2"), assign("E3")];
    assert_eq!(offer(&ordered).err().unwrap(), "yard is at its limit of calls");
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_default_method_proves_the_optimum(seed: u64, units in 1..4_usize) {
        let case = awkward_limited_case(seed, 6, units);
        let whole = crate::kinds::case::Case::of(&case.whole_scenario()).unwrap();
        assert_proves(optimum(&case.instance), &solved(&whole, Method::Default, 20_000, None));
    }

    #[test]
    fn calls_that_are_long_overdue_do_not_mislead_the_proof(seed: u64) {
        let mut scenario = awkward_limited_case(seed, 5, 2).whole_scenario();
        for call in &mut scenario.events[..2] {
            let call = Arc::make_mut(call);
            call.release = call.release.plus(-86_400);
            call.deadline = call.deadline.plus(-86_400);
        }
        let (Ok(case), Ok(whole)) = (Case::of(&scenario), crate::kinds::case::Case::of(&scenario)) else { return Ok(()) };
        assert_proves(optimum(&case.instance), &solved(&whole, Method::Default, 20_000, None));
    }

    #[test]
    fn the_exact_search_alone_proves_the_optimum(seed: u64, may_list: bool) {
        let case = awkward_limited_case(seed, 6, 3);
        let incumbent = crate::engine::exact_search_alone(&case.instance, case.skeleton.clone(), may_list);
        let bound = incumbent.lower_bound.unwrap();
        assert_proves(optimum(&case.instance), &(Ending { incumbent, warm_start: None, failure: None }, bound));
    }

    #[test]
    fn local_search_and_adoption_never_make_a_plan_dearer(seed: u64) {
        let case = awkward_limited_case(seed, 12, 4);
        let instance = &case.instance;
        let mut draft = Draft::new(instance, &case.skeleton);
        best_insert(&mut draft, &Budget::unlimited());
        let first = draft.solution().unwrap();
        prop_assert!(first.cost() <= draft.cost() + 1e-6);
        let cooling = crate::engine::Cooling::new(instance, &case.skeleton, MILLISECOND / 10);
        let searched = ruin_and_recreate(instance, &case.skeleton, cooling, seed, &Budget::unlimited()).best;
        prop_assert!(searched.cost() <= case.skeleton.cost() + 1e-6);
        let merged = first.adopt(instance, &searched, |piece| piece.saving > 0.0).unwrap_or(first.clone());
        prop_assert!(merged.cost() <= first.cost().min(searched.cost()) + 1e-6);
    }
}
