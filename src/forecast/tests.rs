use std::sync::Arc;

use super::*;
use crate::desk::{Cue, Desk, Disturbances, Happening, Script};
use crate::kinds::scenario::{Event, Scenario, Tow, Unit};
use crate::model::{Minutes, Place};
use crate::travel::Travel;

const TOWN: Place = Place::new(49.5, 8.5);
const VILLAGE: Place = Place::new(49.7, 8.7);

/// A Monday in summer time. The clocks changed on 29 March.
fn monday(hours: f64) -> Instant {
    "2026-04-13T00:00:00+02:00".parse::<Instant>().unwrap().plus_minutes(60.0 * hours)
}

/// Two units all day, and four more in the afternoon.
fn scenario(calls: Vec<Event>) -> Scenario {
    let mut scenario = Scenario::new("Day".to_owned(), monday(0.0), Travel::Crow { speed_kmh: 40.0, detour: 1.3 });
    for number in 0..6 {
        let (home, start, end) = if number < 2 { (TOWN, 0.0, 24.0) } else { (VILLAGE, 12.0, 18.0) };
        scenario.units.push(Arc::new(Unit::new(format!("U{number}"), home, monday(start), monday(end))));
    }
    scenario.events = calls.into_iter().map(Arc::new).collect();
    scenario
}

fn state_at(hours: f64, calls: Vec<Event>) -> State {
    let mut state = Desk::new(scenario(calls)).state().clone();
    state.scenario.now = monday(hours);
    state
}

/// Evenly spread between two hours of Monday.
fn times(from: f64, until: f64, per_hour: f64) -> impl Iterator<Item = Instant> {
    let count = ((until - from) * per_hour).round() as usize;
    (0..count).map(move |number| monday(from + (number as f64 + 0.5) / per_hour))
}

fn calls(from: f64, until: f64, per_hour: f64, place: Place) -> Vec<Event> {
    times(from, until, per_hour).map(|at| Event::with_defaults(format!("{at} {}", place.lat), place, at)).collect()
}

fn past(from: f64, until: f64, per_hour: f64, place: Place) -> Vec<PastCall> {
    times(from, until, per_hour).map(|at| PastCall::new(at, place)).collect()
}

/// Four calls an hour in town, for so many days before Monday.
fn steady(days: i32) -> Vec<PastCall> {
    past(f64::from(-24 * days), 0.0, 4.0, TOWN)
}

fn share_at(forecast: &Forecast, place: Place) -> f64 {
    forecast.zones.iter().filter(|zone| zone.place.metres_to(place) < 3000.0).map(|zone| zone.share).sum()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

#[test]
fn no_call_is_seen_before_its_release() {
    let history = History::new(steady(7));
    let known = calls(0.0, 6.0, 4.0, TOWN);
    let expected = Forecast::of(&history, &state_at(6.0, known.clone()));

    let mut unknown = calls(6.0, 9.0, 30.0, VILLAGE);
    unknown.extend(calls(4.0, 6.0, 9.0, VILLAGE).into_iter().map(|call| Event { booked_ahead: true, ..call }));
    for call in &mut unknown {
        call.skills = vec!["tow".to_owned()];
        call.service_min = Minutes(90.0);
        call.deadline = call.release;
    }
    let cue_of = |call: &Event| Cue { at: call.release, happening: Happening::Call(Arc::new(call.clone())) };
    let script = Script { cues: unknown.iter().map(cue_of).collect(), disturbances: Disturbances::default() };
    let mut state = state_at(6.0, [known, unknown].concat());
    state.script = Some(Arc::new(script));
    assert_eq!(Forecast::of(&history, &state), expected);
}

#[test]
fn a_history_that_holds_the_day_itself_and_later_ones_gives_nothing_away() {
    let state = state_at(6.0, calls(0.0, 6.0, 4.0, TOWN));
    let expected = Forecast::of(&History::new(steady(7)), &state);

    let earlier = [past(0.0, 72.0, 10.0, VILLAGE), steady(7)].concat();
    let own = past(6.0, 72.0, 10.0, VILLAGE);
    let mut forecast = Forecast::of(&History::with_own_calls(earlier, own), &state);
    assert_eq!(forecast.basis.later_calls, 720);
    forecast.basis.later_calls = 0;
    assert_eq!(forecast, expected);
}

#[test]
fn rates_follow_weekday_and_hour_across_a_clock_change() {
    let berlin = jiff::tz::TimeZone::get("Europe/Berlin").unwrap();
    let mut history = steady(56);
    for week in 1..=8 {
        let in_winter = if week > 2 { 1.0 } else { 0.0 };
        let eight = 8.0 - 168.0 * f64::from(week) + in_winter;
        history.extend(past(eight, eight + 1.0, 30.0, TOWN));
    }
    let written_in = |zone: &jiff::tz::TimeZone| {
        History::new(history.iter().map(|call| PastCall::new(call.at.shown_in(zone), call.place)).collect())
    };
    let mut state = state_at(0.0, Vec::new());
    let by_offsets = Forecast::of(&written_in(&berlin), &state);
    assert!(by_offsets.calls_per_hour(monday(8.5)) > 15.0);
    assert!(by_offsets.calls_per_hour(monday(9.5)) < 7.0);

    state.scenario.office.time_zone = Some("Europe/Berlin".to_owned());
    let history_in_utc = written_in(&jiff::tz::TimeZone::UTC);
    assert_eq!(Forecast::of(&history_in_utc, &state).rates, by_offsets.rates);

    state.began = monday(24.0);
    state.scenario.now = state.began;
    assert!(Forecast::of(&history_in_utc, &state).calls_per_hour(monday(32.5)) < 8.0);
}

#[test]
fn storms_and_missing_weeks_in_the_history_hardly_move_the_usual_rate() {
    let mut history = steady(42);
    history.retain(|call| !(monday(-30.0 * 24.0)..monday(-16.0 * 24.0)).contains(&call.at));
    history.extend(past(-168.0, -144.0, 60.0, TOWN));
    let forecast = Forecast::of(&History::new(history), &state_at(0.0, Vec::new()));
    assert_near(forecast.calls_per_hour(monday(12.0)), 4.0, 0.4);
}

#[test]
fn days_without_a_call_count_in_a_small_office() {
    let history = History::new(past(-24.0 * 120.0, 0.0, 1.0 / 41.0, TOWN));
    let forecast = Forecast::of(&history, &state_at(0.0, Vec::new()));
    let calls: f64 = (0..24).map(|hour| forecast.calls_per_hour(monday(f64::from(hour)))).sum();
    assert_near(calls, 24.0 / 41.0, 0.1);
}

#[test]
fn a_storm_is_noticed_within_the_hour_where_it_is_and_is_expected_to_pass() {
    let history = History::new(steady(14));
    let day = [calls(0.0, 11.0, 4.0, TOWN), calls(10.0, 11.0, 16.0, VILLAGE)].concat();
    let before = Forecast::of(&history, &state_at(10.0, day.clone()));
    assert_near(before.surge, 1.0, 0.1);
    assert_eq!(share_at(&before, VILLAGE), 0.0);

    let during = Forecast::of(&history, &state_at(11.0, day));
    assert!(during.surge > 2.0, "{}", during.surge);
    assert_near(during.calls_per_hour(monday(11.0)), 4.0 * during.surge, 0.2);
    assert!(during.calls_per_hour(monday(23.0)) < 5.0);
    assert!(share_at(&during, VILLAGE) > 0.04);
}

#[test]
fn calls_that_have_left_the_desk_still_count_and_none_counts_twice() {
    let day = calls(0.0, 6.0, 12.0, VILLAGE);
    let whole = state_at(6.0, day.clone());
    let own = whole.jobs.iter().filter_map(|job| PastCall::of(job, whole.now())).take(60).collect();
    let archived = Forecast::of(&History::with_own_calls(steady(7), own), &state_at(6.0, day[40..].to_vec()));
    assert_eq!(archived, Forecast::of(&History::new(steady(7)), &whole));
}

#[test]
fn without_a_history_it_starts_from_the_roster_and_learns_from_the_shift() {
    let first = Forecast::of(&History::default(), &state_at(0.0, Vec::new()));
    assert_eq!(first.basis.rates, RateSource::Roster);
    assert_near(first.calls_per_hour(monday(15.0)) / first.calls_per_hour(monday(6.0)), 3.0, 0.01);
    assert_near(share_at(&first, VILLAGE), 4.0 / 6.0, 1e-9);
    assert_eq!(first.needs, [Need { skills: Vec::new(), share: 1.0 }]);

    let suburb = Place::new(49.6, 8.4);
    let later = Forecast::of(&History::default(), &state_at(8.0, calls(0.0, 8.0, 10.0, suburb)));
    assert_near(later.calls_per_hour(monday(8.0)), 10.0, 2.5);
    assert!(share_at(&later, suburb) > 0.8);
}

#[test]
fn zones_lie_at_real_calls_and_keep_their_places() {
    let mut dice = fastrand::Rng::with_seed(1);
    let mut anywhere = || Place::new(49.2 + 0.8 * dice.f64(), 8.2 + 0.8 * dice.f64());
    let past: Vec<PastCall> = steady(10).iter().map(|call| PastCall::new(call.at, anywhere())).collect();
    let day: Vec<Event> =
        calls(0.0, 20.0, 20.0, TOWN).into_iter().map(|call| Event { position: anywhere(), ..call }).collect();
    let history = History::new(past.clone());
    let places_at = |hours| {
        let zones = Forecast::of(&history, &state_at(hours, day.clone())).zones;
        assert_near(zones.iter().map(|zone| zone.share).sum(), 1.0, 1e-9);
        zones.iter().map(|zone| zone.place).collect::<Vec<_>>()
    };
    assert!(places_at(0.0).iter().all(|place| past.iter().any(|call| call.place == *place)));
    assert!(places_at(1.0).starts_with(&places_at(0.0)));
    assert!(places_at(20.0).starts_with(&places_at(1.0)));
    assert_eq!(places_at(20.0).len(), 150);
}

#[test]
fn calls_of_another_region_are_left_out_and_that_is_said() {
    let history = History::new([steady(7), past(-48.0, 0.0, 1.0, Place::new(0.0, 0.0))].concat());
    let forecast = Forecast::of(&history, &state_at(0.0, Vec::new()));
    assert_near(share_at(&forecast, TOWN), 1.0, 1e-9);
    assert_eq!(forecast.basis.in_words(), "The forecast rests on 672 past calls on 7 days.");
    assert_eq!(
        forecast.basis.omissions(),
        ["The forecast leaves out 48 past calls more than 100 km outside the units' area."]
    );
}

#[test]
fn with_a_matrix_every_zone_is_a_place_that_it_knows() {
    let mut state = state_at(2.0, calls(0.0, 2.0, 3.0, Place { index: Some(1), ..VILLAGE }));
    state.scenario.travel = Travel::Matrix { seconds: Arc::new(vec![vec![Some(600.0); 2]; 2]) };
    for unit in state.units() {
        state.unit_mut(unit).home = Some(Place { index: Some(0), ..TOWN });
    }
    let forecast = Forecast::of(&History::new(steady(7)), &state);
    assert_eq!(forecast.zones.iter().map(|zone| zone.place.index).collect::<Vec<_>>(), [Some(0), Some(1)]);
    assert_eq!(forecast.basis.rates, RateSource::History);
}

#[test]
fn skills_service_and_grace_are_those_of_the_calls() {
    let mut day = calls(0.0, 1.0, 4.0, TOWN);
    day[0].skills = vec!["tow".to_owned(), "heavy".to_owned()];
    day[0].tow = Some(Tow { unload_min: Minutes(20.0), ..Tow::to(TOWN) });
    day[0].deadline = day[0].release;
    let forecast = Forecast::of(&History::new(steady(7)), &state_at(1.0, day));
    let towing = Need { skills: vec!["heavy".to_owned(), "tow".to_owned()], share: 0.25 };
    assert_eq!(forecast.needs, [Need { skills: Vec::new(), share: 0.75 }, towing]);
    assert_eq!(forecast.service, 25 * 60);
    assert_eq!(forecast.grace, 30 * 60);
}

#[test]
fn the_load_of_each_hour_stands_against_the_units_that_can_work() {
    let mut state = state_at(10.25, calls(0.0, 10.25, 4.0, TOWN));
    let last = state.units().last().unwrap();
    state.unit_mut(last).available_from = Some(monday(13.5));
    let hours = Forecast::of(&History::new(steady(7)), &state).hours;
    assert_eq!(hours[0].from, monday(10.0));
    assert_eq!(hours[..5].iter().map(|hour| hour.units_on_duty).collect::<Vec<_>>(), [2.0, 2.0, 5.0, 5.5, 6.0]);
    assert_near(hours[1].units_needed, 4.0 * (20.0 + 12.0) / 60.0, 0.05);
}
