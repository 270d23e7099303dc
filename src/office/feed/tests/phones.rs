//! Reports that come late, and the customer's link.

use super::*;

const MINUTE: i64 = 60;

impl Shift {
    fn report_as_of(&mut self, time: Instant, report: Value) -> Outcome {
        self.write(FeedUpdate::Status { by: "south".to_owned(), report: parsed(report), time: Some(time) })
    }

    fn minutes_of_history(&mut self, id: &str, start: Instant) -> Vec<i64> {
        self.call(id).history.iter().skip(1).map(|line| line.at.since(start) / MINUTE).collect()
    }
}

fn step(status: &str) -> Value {
    json!({"status": status, "event": "battery"})
}

#[test]
fn late_reports_count_from_when_they_were_made() {
    let mut shift = Shift::new();
    let start = shift.clock;
    shift.order("battery", "south").unwrap();
    shift.clock = start.plus(60 * MINUTE);
    for (minute, status) in [(2, "en_route"), (14, "on_scene"), (35, "done")] {
        assert_eq!(shift.report_as_of(start.plus(minute * MINUTE), step(status)), Ok(Stored));
    }
    assert_eq!(shift.minutes_of_history("battery", start), [0, 2, 14, 35]);

    let state = shift.desk.state();
    let visit = state.job("battery").unwrap().progress.visit.clone().unwrap();
    assert_eq!([visit.dispatched, visit.start, visit.end].map(|time| time.since(start) / MINUTE), [2, 14, 35]);
    assert_eq!((state.now(), state.figures().driving_min), (shift.clock, 12.0));
    assert_eq!(shift.store.desk_at(shift.clock).unwrap().state().jobs, state.jobs);
}

#[test]
fn a_wrong_clock_puts_no_step_before_the_last_one_or_into_the_future() {
    let mut shift = Shift::new();
    let start = shift.clock;
    shift.clock = start.plus(10 * MINUTE);
    shift.order("battery", "south").unwrap();
    shift.clock = start.plus(30 * MINUTE);
    shift.report_as_of(start.plus(-900 * MINUTE), step("en_route")).unwrap();
    shift.report_as_of(start.plus(900 * MINUTE), step("on_scene")).unwrap();
    shift.report_as_of(start.plus(20 * MINUTE), step("done")).unwrap();
    assert_eq!(shift.minutes_of_history("battery", start), [10, 10, 30, 30]);
}

#[test]
fn a_tracking_link_expires_half_an_hour_after_its_call() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    let query = FeedQuery::Tracking(shift.call("battery").tracking_token);
    shift.clock = shift.clock.plus(600 * MINUTE);
    shift.step("south", Done, "battery").unwrap();
    shift.clock = shift.clock.plus(30 * MINUTE);
    assert!(matches!(shift.read(query.clone()), FeedResponse::Tracking(_)));
    shift.clock = shift.clock.plus(1);
    assert!(matches!(shift.read(query), FeedResponse::Rejected(Rejection::Expired(_))));
}
