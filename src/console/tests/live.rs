//! A real shift: steps reported by hand, a feed beside the dispatcher, and what must never replace the shift unasked.

use serde_json::json;

use super::*;
use crate::model::JobStatus::{self, *};
use crate::protocol::feed::{FeedCall, FeedRequest, FeedResponse, FeedUpdate};
use crate::protocol::{Mode, Pace};

impl Bench {
    pub(super) fn live() -> Self {
        let mut bench = Self::two_vans();
        bench.menu("Shift", "Go live");
        bench.sees("Live shift");
        bench.settle();
        bench
    }

    /// Live, with south on its way to battery, which is selected.
    pub(super) fn en_route() -> Self {
        let mut bench = Self::live();
        bench.select("battery");
        bench.key(Key::A);
        bench.logs("Accept battery for south");
        bench.next_step("south is en route to battery");
        bench
    }

    pub(super) fn next_step(&mut self, summary: &str) {
        self.key(Key::S);
        self.logs(summary);
    }

    pub(super) fn status(&self, id: &str) -> JobStatus {
        self.view().stage.state.job(id).unwrap().status()
    }

    fn is_selected(&self, id: &str) -> bool {
        self.console().focus.selection == Some(Selection::Event(id.to_owned()))
    }

    fn has_label(&self, label: &str) -> bool {
        self.harness.query_all_by_label(label).next().is_some()
    }

    /// Sends each priority over the feed, and waits until all are stored.
    pub(super) fn feed_priorities(&self, id: &str, priorities: &[f64]) {
        let (sender, responses) = crossbeam_channel::bounded(priorities.len());
        for priority in priorities {
            let fields = serde_json::from_value(json!({ "priority": priority })).unwrap();
            let update = FeedUpdate::ChangeCall { id: id.to_owned(), fields };
            let request = FeedRequest::Write { update: Box::new(update), idempotency_key: None };
            let sender = sender.clone();
            let reply = Box::new(move |response| sender.send(response).unwrap());
            self.office
                .as_ref()
                .unwrap()
                .feed_port()
                .calls
                .send(FeedCall { author: crate::protocol::Author::Feed, request, reply })
                .unwrap();
        }
        for _ in priorities {
            assert!(matches!(responses.recv_timeout(PATIENCE), Ok(FeedResponse::Acknowledged(_))));
        }
    }

    /// A click on the map and one on the timeline each select the job, and the list has its status.
    fn assert_shown_everywhere(&mut self, id: &str) {
        self.key(Key::Escape);
        for place in ["on the map", "on the timeline"] {
            self.click(&format!("{id} {place}"));
            assert!(self.is_selected(id), "{place}");
            self.key(Key::Escape);
            assert!(!self.is_selected(id));
        }
        let status = self.status(id).to_string();
        let in_list = self.harness.get_all_by_label(&status).next().unwrap().rect().center();
        self.click_at(in_list, PointerButton::Primary);
        assert!(self.is_selected(id), "in the list");
    }
}

#[test]
fn steps_on_a_units_second_call_never_mark_its_first() {
    let mut bench = Bench::en_route();
    bench.select("tyre");
    bench.key(Key::A);
    bench.logs("Accept tyre for south");
    bench.key(Key::S);
    bench.sees("tyre is not the next job of south; battery comes first.");
    assert!(!bench.has_text("On scene"));

    bench.select("battery");
    assert_eq!([bench.status("battery"), bench.status("tyre")], [EnRoute, Accepted]);
    bench.next_step("south is on scene at battery");
    bench.next_step("south is done at battery");
    bench.select("tyre");
    bench.next_step("south is en route to tyre");
    bench.click("On scene: tyre");
    bench.logs("south is on scene at tyre");
    assert_eq!([bench.status("battery"), bench.status("tyre")], [Done, OnScene]);
}

#[test]
fn accept_and_its_steps_stay_on_one_call() {
    let mut bench = Bench::live();
    bench.key(Key::ArrowDown);
    bench.key(Key::A);
    bench.logs("Accept crash for north");
    for summary in ["north is en route to crash", "north is on scene at crash", "north is done at crash"] {
        bench.next_step(summary);
        assert!(bench.is_selected("crash"));
    }
    bench.key(Key::S);
    bench.sees("crash is already done.");
    assert_eq!([bench.status("battery"), bench.status("tyre")], [Open, Open]);
    assert!(bench.view().log.iter().all(|line| !line.summary.contains("south")));
}

#[test]
fn a_call_that_is_not_accepted_offers_no_step() {
    let mut bench = Bench::en_route();
    bench.next_step("south is on scene at battery");
    bench.next_step("south is done at battery");
    bench.select("south");
    bench.sees("Going home: south");
    bench.select("tyre");
    bench.key(Key::S);
    bench.sees("tyre has not been accepted yet.");
    assert!(!bench.has_text("Going home"));
    assert_eq!(bench.view().log.last().unwrap().summary, "south is done at battery");
}

#[test]
fn undo_takes_back_the_last_step_and_nothing_older() {
    let mut bench = Bench::en_route();
    bench.next_step("south is on scene at battery");
    bench.press(Modifiers::COMMAND, Key::Z);
    bench.logs("Undo: south is on scene at battery");
    assert_eq!(bench.status("battery"), EnRoute);
    assert_eq!(bench.overrides(), ["south starts with battery"]);
    bench.sees("En route · south (by undo)");
}

#[test]
fn an_edit_keeps_a_priority_that_came_over_the_feed_meanwhile() {
    let mut bench = Bench::live();
    bench.select("tyre");
    bench.key(Key::E);
    bench.feed_priorities("tyre", &[3.0]);
    bench.until("the priority", |bench| bench.view().stage.state.event("tyre").unwrap().priority == 3.0);
    bench.fill("Due", "9:05");
    bench.until("the edit", |bench| bench.view().next_undo.is_some());
    let tyre = bench.view().stage.state.event("tyre").unwrap().clone();
    assert_eq!((tyre.priority, tyre.deadline.clock().as_str()), (3.0, "09:05"));

    bench.key(Key::Escape);
    bench.key(Key::Num4);
    assert!(bench.has_label("feed") && bench.has_label("dispatcher"));
    assert!(bench.has_label("2026-01-12 08:00:00"));
}

#[test]
fn a_call_is_shown_on_scene_and_found_with_its_history_when_done() {
    let mut bench = Bench::en_route();
    bench.next_step("south is on scene at battery");
    bench.assert_shown_everywhere("battery");
    bench.key(Key::Escape);
    bench.select("batt");
    assert!(bench.is_selected("battery"));

    bench.next_step("south is done at battery");
    bench.key(Key::Escape);
    assert!(!bench.has_label("battery") && !bench.has_text("battery on the"));
    bench.select("batt");
    assert!(bench.is_selected("battery") && bench.has_label("battery on the map"));
    for line in ["Open", "Accepted · south", "En route · south", "On scene · south", "Done · south"] {
        assert!(bench.has_label(line), "{line}");
    }
}

#[test]
fn a_contractors_call_is_shown_until_it_is_done() {
    let mut bench = Bench::live();
    bench.select("crash");
    bench.key(Key::G);
    bench.enter("garage");
    bench.logs("Give crash to garage");
    bench.next_step("garage is en route to crash");
    bench.assert_shown_everywhere("crash");
    bench.sees("En route: garage expected at");
    bench.next_step("garage is on scene at crash");
    bench.next_step("garage is done at crash");
    assert!(!bench.has_label("crash on the timeline"));
}

#[test]
fn a_cancelled_call_is_found_after_it_has_been_archived() {
    let mut bench = Bench::live();
    bench.select("tyre");
    bench.key(Key::Delete);
    bench.logs("Cancel tyre");
    bench.key(Key::Escape);
    bench.wall_seconds.fetch_add(5 * 3600, Ordering::SeqCst);
    // Jobs are archived at a checkpoint, which takes this many entries.
    bench.feed_priorities("crash", &[2.0, 3.0].repeat(500));
    bench.until("the archive", |bench| bench.view().stage.state.job("tyre").is_err());

    bench.key(Key::Slash);
    bench.types("tyr");
    bench.until("the result", |bench| bench.has_label("cancelled"));
    bench.key(Key::Enter);
    assert!(bench.is_selected("tyre"));
    bench.sees("Cancelled at 08:00");
}

#[test]
fn importing_or_opening_over_a_live_shift_asks_first() {
    let mut bench = Bench::en_route();
    bench.press(Modifiers::COMMAND, Key::I);
    bench.harness.event(egui::Event::Paste("id\tlat\tlon\tcall_time\nA1\t49.5\t8.5\t2026-01-12 07:50\n".into()));
    bench.sees("Ready: 1 call,");
    bench.click("Import");
    bench.sees("Leave the live shift?");
    bench.click("Cancel");
    bench.next_step("south is on scene at battery");

    bench.press(Modifiers::COMMAND, Key::O);
    bench.enter(fixture("two-lorries.json").to_str().unwrap());
    bench.sees("Leave the live shift?");
    assert_eq!(bench.status("battery"), OnScene);
    bench.click("Leave it and open");
    bench.sees("fruit on the map");
    assert!(!bench.has_label("Live shift"));
}

#[test]
fn playing_a_real_shift_makes_a_copy() {
    let mut bench = Bench::en_route();
    let real = bench.view().saved_at.clone();
    bench.key(Key::Space);
    bench.sees("Play a copy of this shift?");
    bench.click("Play a copy");
    bench.until("the exercise", |bench| bench.has_label("Exercise"));
    bench.play_fast();
    bench.until("the simulated steps", |bench| bench.view().figures.served == 1);
    assert_ne!(bench.view().saved_at, real);

    let folder = bench.folder.clone();
    drop(bench);
    let resumed = Bench::launch(folder, real, None, Worker::spawn);
    assert!(matches!(resumed.view().stage.state.course.mode, Mode::Real { .. }));
    assert_eq!((resumed.view().pace, resumed.status("battery")), (Pace::Live, EnRoute));
}

#[test]
fn the_guided_tour_is_not_offered_in_a_real_shift() {
    for (mut bench, is_offered) in [(Bench::two_vans(), true), (Bench::live(), false)] {
        bench.click("Training");
        bench.sees("Presentation mode");
        assert_eq!(bench.has_text("Guided tour"), is_offered);
    }
}
