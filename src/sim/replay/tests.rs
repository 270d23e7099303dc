use std::sync::Arc;

use super::*;
use crate::desk::{Author, Command, Desk, Disturbances, Entry, Gesture, Happening, Report, Stamp};
use crate::engine::Cancel;
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::scenario::{Event, Scenario, Unit};
use crate::kinds::solving::Options;
use crate::model::{Instant, JobStatus, Minutes, Seconds};
use crate::sim::{self, Policy, Strategy, world};

const MINUTE: Seconds = 60;
const HOUR: Seconds = 3600;
const DAY: Seconds = 24 * HOUR;

fn nearest() -> Strategy {
    Strategy { policy: Policy::Nearest, ..Strategy::default() }
}

fn play(day: &Day) -> sim::Report {
    let mut simulation = day.simulation(nearest(), Options::repeatable(1)).unwrap();
    simulation.run(&Cancel::default(), |_| {}).unwrap();
    simulation.report()
}

/// A desk with every entry that it has made.
struct Shift {
    start: Desk,
    desk: Desk,
    entries: Vec<Entry>,
}

impl Shift {
    fn of(scenario: Scenario) -> Self {
        let desk = Desk::new(scenario);
        Self { start: desk.clone(), desk, entries: Vec::new() }
    }

    /// The two vans from 08:00 on, without their calls and their contractor.
    fn live() -> Self {
        let mut shift = Self::of(Scenario { events: Vec::new(), contractors: Vec::new(), ..two_vans() });
        shift.execute(0, Author::Desk, Command::GoLive { follows_wall_clock: true });
        shift
    }

    fn time(&self, seconds: Seconds) -> Instant {
        self.start.state().now().plus(seconds)
    }

    fn execute(&mut self, seconds: Seconds, author: Author, command: Command) {
        let entry = self.desk.execute(Stamp::simulated(author, self.time(seconds)), &command).unwrap();
        self.entries.push(entry);
    }

    fn decide(&mut self, seconds: Seconds, gesture: Gesture) {
        self.execute(seconds, Author::dispatcher(), Command::Decide(gesture));
    }

    fn report(&mut self, seconds: Seconds, report: Report) {
        self.execute(seconds, Author::Feed, Command::Report(report));
    }

    fn call(&mut self, seconds: Seconds, id: &str) {
        let call = Event::with_defaults(id.to_owned(), two_vans().events[0].position, self.time(seconds));
        self.decide(seconds, Gesture::AddEvent(Arc::new(call)));
    }

    /// The unit needs 10 minutes to get there, and stays for 35.
    fn serve(&mut self, seconds: Seconds, id: &str, unit: &str) {
        self.decide(seconds, Gesture::Order { event: id.to_owned(), to: unit.to_owned() });
        self.report(seconds, Report::step(id, unit, JobStatus::EnRoute));
        self.report(seconds + 10 * MINUTE, Report::step(id, unit, JobStatus::OnScene));
        self.report(seconds + 45 * MINUTE, Report::step(id, unit, JobStatus::Done));
    }

    /// `number` counts the days from 0.
    fn day(&self, number: Option<Seconds>) -> Result<Day, ReplayError> {
        let zone = self.desk.scenario().office_zone();
        let date = number.map(|number| self.time(number * DAY).date_in(&zone));
        let period = Period::of(self.desk.state(), date)?;
        rebuild(self.start.clone(), &self.entries, period, &self.desk.scenario().travel)
    }
}

fn two_vans() -> Scenario {
    serde_json::from_str(include_str!("../../../fixtures/two-vans.json")).unwrap()
}

fn call_ids(day: &Day) -> Vec<&str> {
    day.scenario.events.iter().map(|event| event.id.as_str()).collect()
}

fn unit_ids(day: &Day) -> Vec<&str> {
    day.scenario.units.iter().map(|unit| unit.id.as_str()).collect()
}

/// On each day north serves one call. On the second it has new hours, and south has none.
fn two_days() -> Shift {
    let mut shift = Shift::live();
    shift.call(HOUR, "monday");
    shift.serve(HOUR + 5 * MINUTE, "monday", "north");
    let north = shift.desk.scenario().units[0].clone();
    let next_hours =
        Unit { shift_start: shift.time(DAY), shift_end: shift.time(DAY + 4 * HOUR), ..Unit::clone(&north) };
    shift.decide(DAY - HOUR, Gesture::edit_unit(&north, next_hours));
    shift.call(DAY + HOUR, "tuesday");
    shift.serve(DAY + HOUR, "tuesday", "north");
    shift
}

#[test]
fn a_day_has_its_own_calls_hours_and_figures() {
    let shift = two_days();
    let monday = shift.day(Some(0)).unwrap();
    assert_eq!(call_ids(&monday), ["monday"]);
    assert_eq!(unit_ids(&monday), ["north", "south"]);
    assert_eq!(monday.scenario.events[0].service_min, Minutes(35.0));
    let played = monday.as_played.unwrap();
    assert_eq!(played.role, Role::AsPlayed);
    assert_eq!((played.report.figures.served, played.report.figures.mean_wait_min), (1, 15.0));
    assert_eq!(played.report.figures.overtime_min, 0.0, "north is taken to have driven home after its job");

    let tuesday = shift.day(Some(1)).unwrap();
    assert_eq!(call_ids(&tuesday), ["tuesday"]);
    assert_eq!(unit_ids(&tuesday), ["north"]);
    assert_eq!(tuesday.scenario.units[0].shift_start, shift.time(DAY));
    assert_eq!(tuesday.as_played.unwrap().report.figures.mean_wait_min, 10.0);
    assert!(matches!(shift.day(Some(2)), Err(ReplayError::NoSuchDay { .. })));
}

#[test]
fn a_unit_that_was_on_duty_twice_is_left_out_both_times() {
    let whole = two_days().day(None).unwrap();
    assert_eq!(unit_ids(&whole), ["north", "north (2)", "south"]);
    assert!(play(&whole).unserved.is_empty());
    let change = FleetChange { without: vec!["north".to_owned()], ..FleetChange::default() };
    let smaller = whole.with_fleet(&change).unwrap().unwrap();
    assert_eq!(unit_ids(&smaller), ["south"]);
    assert_eq!(play(&smaller).unserved, ["tuesday"]);
}

#[test]
fn cancellations_absences_and_late_entries_happen_again() {
    let mut shift = Shift::live();
    shift.report(0, Report::InService { unit: "north".to_owned(), in_service: false });
    shift.decide(MINUTE, Gesture::LogOff("south".to_owned()));
    shift.call(10 * MINUTE, "gone");
    shift.decide(12 * MINUTE, Gesture::Cancel { event: "gone".to_owned(), seen: JobStatus::Open });
    shift.report(90 * MINUTE, Report::InService { unit: "north".to_owned(), in_service: true });
    let late = Event::with_defaults("late".to_owned(), two_vans().events[0].position, shift.time(95 * MINUTE));
    shift.decide(2 * HOUR, Gesture::AddEvent(Arc::new(late)));

    let day = shift.day(None).unwrap();
    assert_eq!(day.scenario.units[1].shift_end, shift.time(MINUTE));
    let absence = Happening::Breakdown { unit: "north".to_owned(), until: shift.time(90 * MINUTE) };
    assert!(day.incidents.iter().any(|cue| cue.happening == absence));
    let report = play(&day);
    assert_eq!(report.cancelled, ["gone"]);
    assert_eq!(report.visits[0].dispatched, shift.time(2 * HOUR));
}

#[test]
fn an_exercise_is_counted_like_its_replay_and_repeats_exactly() {
    let scenario = generate(LoadClass::Hindsight, 3, Some(20), Some(3));
    let disturbances =
        Disturbances { seed: 5, longer_service: true, traffic: true, cancellations: true, ..Disturbances::default() };
    let mut shift = Shift::of(scenario.clone());
    shift.execute(0, Author::Simulator, Command::Begin(Arc::new(world::script(&scenario, disturbances))));
    // Each call goes to the units in turn.
    let mut given = 0;
    while let Some((at, command)) = world::next(shift.desk.state()) {
        let seconds = at.since(scenario.now);
        shift.execute(seconds, Author::Simulator, command);
        let state = shift.desk.state().clone();
        for job in state.jobs.iter().filter(|job| job.status() == JobStatus::Open) {
            let able = scenario.units.iter().filter(|unit| job.event.missing_skill(&unit.skills).is_none());
            let Some(unit) = able.cycle().nth(given) else { continue };
            shift.decide(seconds, Gesture::Order { event: job.id().to_owned(), to: unit.id.clone() });
            given += 1;
        }
    }

    let day = shift.day(None).unwrap();
    let counted = &day.as_played.as_ref().unwrap().report.figures;
    let real = sim::Report::of(shift.desk.state(), nearest(), 0, Vec::new()).figures;
    assert!(real.served > 10 && (counted.cost - real.cost).abs() < 1e-6, "{counted:?} {real:?}");
    assert_eq!((counted.mean_wait_min, counted.driving_min), (real.mean_wait_min, real.driving_min));
    let mut original = Day::of(scenario);
    original.disturbances = disturbances;
    assert_eq!(play(&day).visits, play(&original).visits);
}

#[test]
fn a_day_that_is_not_over_is_compared_by_the_calls_that_were_reached() {
    let mut shift = Shift::live();
    shift.call(0, "served");
    shift.serve(20 * MINUTE, "served", "north");
    shift.call(70 * MINUTE, "waiting");
    let day = shift.day(None).unwrap();
    let as_played = day.as_played.clone().unwrap();
    assert!(as_played.role == Role::AsPlayedSoFar && as_played.report.unserved.is_empty());

    let report = play(&day);
    let sooner = shift.time(30 * MINUTE).since(report.visits[0].start) as f64 / 60.0;
    let runs = [as_played, Run { role: Role::Replay, report }].map(Arc::new);
    let expected =
        format!("Under nearest, the callers who were reached so far would have waited {sooner:.1} min less.");
    assert_eq!(Run::differences_in_words(&runs), [expected]);
}

#[test]
fn a_twin_can_have_other_hours() {
    let day = Day::of(two_vans());
    let twin_with = |hours: &str| {
        let extra_hours = Some(hours.parse().unwrap());
        day.with_fleet(&FleetChange { extra: vec!["north".to_owned()], extra_hours, ..FleetChange::default() })
    };
    let twin = twin_with("7-2:30").unwrap().unwrap().scenario.units[2].clone();
    assert_eq!((twin.id.as_str(), twin.shift_start.clock().as_str()), ("north-twin", "07:00"));
    assert_eq!(twin.shift_end.since(twin.shift_start), 19 * HOUR + 30 * MINUTE);
    assert!(matches!(twin_with("02:00-05:00"), Err(ReplayError::UselessHours(_))));
    assert_eq!("14:00".parse::<Hours>(), Err(NotHours));
    assert_eq!("14:00-25:00".parse::<Hours>(), Err(NotHours));
}

#[test]
fn a_changed_fleet_is_measured_against_the_same_policy() {
    let day = two_days().day(Some(0)).unwrap();
    let change = FleetChange { extra: vec!["north".to_owned()], ..FleetChange::default() };
    let run = |role, wait, cost| {
        let mut report = play(&day);
        report.figures.mean_wait_min = wait;
        report.figures.cost = cost;
        Arc::new(Run { role, report })
    };
    let runs = [run(Role::AsPlayed, 20.0, 200.0), run(Role::Replay, 21.0, 100.0), run(Role::of(&change), 18.9, 92.0)];
    let expected = [
        "With one unit more under nearest, callers would have waited 2.1 min less, and the day would have cost 8% less.",
        "Under nearest, callers would have waited 1.0 min longer, and the day would have cost 50% less.",
    ];
    assert_eq!(Run::differences_in_words(&runs), expected);
}
