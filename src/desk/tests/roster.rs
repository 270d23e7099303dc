//! The weekly roster. The two vans begin on Monday at 08:00.

use serde_json::{Value, json};

use super::*;

impl Shift {
    fn with_roster(now: &str, roster: Value) -> Self {
        let mut scenario = two_vans();
        scenario.office = serde_json::from_value(json!({"time_zone": "Europe/Berlin", "roster": roster})).unwrap();
        let mut shift = Self::draft(scenario);
        shift.execute(Author::Desk, Command::GoLive { follows_wall_clock: false }).unwrap();
        shift.run_until(now);
        shift
    }

    /// Leaps to the time, as an office does that was closed.
    fn run_until(&mut self, time: &str) {
        self.clock = format!("2026-{time}").parse().unwrap();
        for _ in 0..2 {
            for command in self.desk.state().roster_commands(self.clock) {
                self.execute(Author::Desk, command).unwrap();
            }
        }
        assert_eq!(self.desk.state().roster_commands(self.clock), []);
    }

    fn north(&self) -> &Unit {
        &self.desk.scenario().units[0]
    }

    fn hours_of_north(&self) -> String {
        let north = self.north();
        if north.is_logged_off {
            return "off".to_owned();
        }
        let [from, until] = [north.shift_start, north.shift_end].map(Instant::date_and_time);
        format!("{} to {}", &from[..16], &until[..16])
    }
}

fn line(days: &[&str], from: &str, until: &str) -> Value {
    json!({"unit": "north", "days": days, "from": from, "until": until})
}

#[test]
fn a_night_duty_follows_the_clocks_when_they_change() {
    let mut shift = Shift::with_roster("03-28T09:59:00+01:00", json!([line(&["sat"], "22:00", "06:00")]));
    assert_eq!(shift.hours_of_north(), "off");
    shift.run_until("03-28T10:00:00+01:00");
    assert_eq!(shift.hours_of_north(), "2026-03-28 22:00 to 2026-03-29 06:00");
    assert_eq!(shift.north().shift_end.since(shift.north().shift_start), 7 * 3600);
    shift.run_until("03-29T06:00:00+02:00");
    assert_eq!(shift.hours_of_north(), "off");

    shift.run_until("10-25T05:00:00+01:00");
    assert_eq!(shift.north().shift_end.since(shift.north().shift_start), 9 * 3600);
    assert!(!shift.north().out_of_service);
    assert_eq!(shift.desk.scenario().units[1], two_vans().units[1]);
}

#[test]
fn a_unit_finishes_its_job_before_it_goes_off_duty() {
    let mut shift = Shift::with_roster("01-12T08:00:00+01:00", json!([line(&["mon"], "06:00", "09:00")]));
    shift.send("battery", "north", &[EnRoute, OnScene]);
    shift.run_until("01-12T11:00:00+01:00");
    assert_eq!(shift.hours_of_north(), "2026-01-12 06:00 to 2026-01-12 09:00");
    shift.report(early(), Report::step("battery", "north", Done)).unwrap();
    shift.run_until("01-12T11:01:00+01:00");
    assert_eq!(shift.hours_of_north(), "off");
}

#[test]
fn a_duty_that_follows_at_once_keeps_the_units_job() {
    let roster = json!([line(&["mon"], "06:00", "14:00"), line(&["mon"], "14:00", "22:00")]);
    let mut shift = Shift::with_roster("01-12T13:50:00+01:00", roster);
    shift.send("battery", "north", &[EnRoute]);
    shift.run_until("01-12T14:00:00+01:00");
    assert_eq!(shift.hours_of_north(), "2026-01-12 14:00 to 2026-01-12 22:00");
    assert_eq!(shift.desk.state().job("battery").unwrap().status(), EnRoute);
}

#[test]
fn a_unit_that_is_logged_off_by_hand_is_back_for_its_next_duty_and_a_broken_one_is_not() {
    let mut shift = Shift::with_roster("01-12T08:00:00+01:00", json!([line(&["mon", "tue", "wed"], "06:00", "14:00")]));
    shift.decide(early(), Gesture::LogOff("north".to_owned())).unwrap();
    shift.run_until("01-12T09:00:00+01:00");
    assert_eq!(shift.hours_of_north(), "off");
    shift.run_until("01-13T06:00:00+01:00");
    assert!(!shift.north().out_of_service);

    shift.report(early(), in_service("north", false)).unwrap();
    shift.run_until("01-13T15:00:00+01:00");
    shift.run_until("01-14T06:00:00+01:00");
    assert_eq!(shift.hours_of_north(), "2026-01-14 06:00 to 2026-01-14 14:00");
    assert!(shift.north().out_of_service);
}

#[test]
fn a_real_shifts_clock_changes_with_the_offices() {
    let mut shift = Shift::with_roster("03-29T01:59:00+01:00", json!([]));
    shift.wait(2);
    shift.execute(Author::Desk, Command::Tick).unwrap();
    assert_eq!(shift.state().now().to_string(), "2026-03-29T03:01:00+02:00");
}
