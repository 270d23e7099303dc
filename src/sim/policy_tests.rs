//! Each policy's rule, on days along one road that can be worked out by hand.

use serde_json::{Value, json};

use super::tests::{morning, played};
use super::{Policy, Report, Strategy};
use crate::desk::Disturbances;
use crate::kinds::scenario::Scenario;
use crate::model::Instant;

/// Places are numbered by their minutes of driving from the start of the road.
const ROAD_LENGTH: i64 = 60;

pub(super) fn at(minute: i64) -> Instant {
    "2026-01-12T08:00:00+01:00".parse::<Instant>().unwrap().plus(60 * minute)
}

pub(super) fn place(index: i64) -> Value {
    json!({"lat": 49.0, "lon": 8.0, "index": index})
}

pub(super) fn unit(id: &str, position: i64) -> Value {
    json!({"id": id, "position": place(position), "shift_start": at(0), "shift_end": at(600)})
}

/// It takes 20 minutes, and is due 15 after it comes in.
pub(super) fn call(id: &str, position: i64, release: i64) -> Value {
    json!({"id": id, "position": place(position), "release": at(release), "deadline": at(release + 15), "service_min": 20})
}

pub(super) fn with(mut object: Value, key: &str, value: Value) -> Value {
    object[key] = value;
    object
}

pub(super) fn day(units: &[Value], calls: &[Value]) -> Value {
    let row = |from: i64| (0..=ROAD_LENGTH).map(|to| 60 * (to - from).abs()).collect::<Vec<_>>();
    let seconds: Vec<_> = (0..=ROAD_LENGTH).map(row).collect();
    json!({
        "format": "tourdesk-scenario/1", "kind": "roadside", "name": "one road", "now": at(0),
        "travel": {"kind": "matrix", "seconds": seconds}, "lateness": {"per_min": 1}, "defer_after_min": 500,
        "units": units, "events": calls
    })
}

pub(super) fn report(scenario: &Scenario, policy: Policy) -> Report {
    played(scenario, Strategy { policy, ..Strategy::default() }, Disturbances::default()).report()
}

/// Each visit as "call by whom at which minute", in the order of their starts.
pub(super) fn visits(day: &Value, policy: Policy) -> Vec<String> {
    let mut visits = report(&serde_json::from_str(&day.to_string()).unwrap(), policy).visits;
    visits.sort_by_key(|visit| visit.start);
    visits.iter().map(|visit| format!("{} by {} at {}", visit.event, visit.by, visit.start.since(at(0)) / 60)).collect()
}

#[test]
fn a_unit_about_to_finish_nearby_goes_before_a_free_one_far_away() {
    let day = day(&[unit("near", 0), unit("far", 50)], &[call("first", 0, 0), call("second", 2, 15)]);
    for policy in [Policy::Nearest, Policy::Greedy] {
        assert_eq!(visits(&day, policy), ["first by near at 0", "second by near at 22"], "{policy}");
    }
}

#[test]
fn nearest_takes_the_closer_call_first_and_greedy_keeps_the_order_of_calling() {
    let day = day(&[unit("van", 0)], &[call("first", 0, 0), call("far", 30, 5), call("close", 2, 10)]);
    assert_eq!(visits(&day, Policy::Nearest), ["first by van at 0", "close by van at 22", "far by van at 70"]);
    assert_eq!(visits(&day, Policy::Greedy), ["first by van at 0", "far by van at 50", "close by van at 98"]);
}

#[test]
fn nearest_puts_an_urgent_or_long_overdue_call_before_a_closer_one() {
    let urgent = with(call("far", 10, 0), "priority", json!(5));
    for far in [urgent, call("far", 10, -120)] {
        let day = day(&[unit("van", 0)], &[call("close", 4, 0), far]);
        assert_eq!(visits(&day, Policy::Nearest), ["far by van at 10", "close by van at 36"]);
    }
}

#[test]
fn nearest_passes_over_a_unit_that_lacks_the_skill_or_would_work_overtime() {
    let skilled = |unit: Value| with(unit, "skills", json!(["tow"]));
    let leaving = with(skilled(unit("leaving", 1)), "shift_end", json!(at(5)));
    let day = day(&[unit("unskilled", 0), leaving, skilled(unit("truck", 9))], &[skilled(call("tow", 0, 0))]);
    assert_eq!(visits(&day, Policy::Nearest), ["tow by truck at 9"]);
}

#[test]
fn nearest_calls_a_contractor_only_where_no_unit_is_in_time() {
    let garage = json!({"id": "garage", "fee": 20, "response_min": 10});
    let day = day(&[unit("van", 0)], &[call("close", 14, 0), call("remote", 60, 1)]);
    let day = with(day, "contractors", json!([garage]));
    assert_eq!(visits(&day, Policy::Nearest), ["remote by garage at 11", "close by van at 14"]);
}

#[test]
fn ignore_appends_to_a_running_tour_but_never_changes_it() {
    let calls = [call("first", 0, 0), call("planned", 10, 0), with(call("urgent", 1, 5), "priority", json!(9))];
    // The second unit has no tour, so each call is planned as it comes; but it is too slow to be sent.
    let day = day(&[unit("van", 0), with(unit("slow", 60), "travel_factor", json!(4))], &calls);
    assert_eq!(visits(&day, Policy::Ignore), ["first by van at 0", "planned by van at 30", "urgent by van at 59"]);
    assert_eq!(visits(&day, Policy::Myopic), ["first by van at 0", "urgent by van at 21", "planned by van at 50"]);
}

#[test]
fn ignore_collects_new_calls_until_a_tour_ends() {
    let day = day(&[unit("van", 0)], &[call("first", 0, 0), call("far", 30, 5), call("close", 2, 10)]);
    assert_eq!(visits(&day, Policy::Ignore), ["first by van at 0", "close by van at 22", "far by van at 70"]);
    assert_eq!(report(&serde_json::from_str(&day.to_string()).unwrap(), Policy::Ignore).replans, 2);
}

#[test]
fn with_nobody_on_duty_each_policy_calls_a_contractor() {
    let gone = with(unit("gone", 0), "shift_end", json!(at(10)));
    let garage = json!({"id": "garage", "fee": 20, "response_min": 10});
    let day = with(day(&[gone], &[call("late", 5, 200)]), "contractors", json!([garage]));
    for strategy in Strategy::policies() {
        assert_eq!(visits(&day, strategy.policy), ["late by garage at 210"], "{strategy}");
    }
}

#[test]
fn each_policy_uses_a_contractor_up_to_its_limit_and_no_further() {
    let garage = json!({"id": "garage", "fee": 1, "response_min": 10, "max_jobs": 1});
    let day = day(&[unit("van", 0)], &[call("a", 58, 0), call("b", 59, 0), call("c", 60, 0)]);
    let day = with(day, "contractors", json!([garage]));
    for strategy in Strategy::policies() {
        let visits = visits(&day, strategy.policy);
        let called_at_once = visits.iter().filter(|visit| visit.ends_with("by garage at 10")).count();
        assert_eq!((visits.len(), called_at_once), (3, 1), "{strategy}: {visits:?}");
    }
}

#[test]
fn a_call_booked_far_ahead_holds_up_no_other() {
    let booked = with(call("booked", 5, 120), "booked_ahead", json!(true));
    let day = day(&[unit("van", 0)], &[booked, call("now", 3, 10)]);
    for policy in [Policy::Nearest, Policy::Greedy, Policy::Ignore] {
        assert_eq!(visits(&day, policy), ["now by van at 13", "booked by van at 120"], "{policy}");
    }
}

#[test]
fn over_several_mornings_nearest_is_dearer_than_the_optimizer_but_not_by_far() {
    let total = |policy| (0..6).map(|seed| report(&morning(seed), policy).figures.cost).sum::<f64>();
    let [replan, myopic, nearest] = [Policy::Replan, Policy::Myopic, Policy::Nearest].map(total);
    assert!(replan < nearest && nearest < 1.5 * myopic, "{nearest} against {replan} and {myopic}");
}
