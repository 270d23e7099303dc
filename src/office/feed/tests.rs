mod phones;
mod positions;
mod whole_job;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::*;
use crate::desk::{Activity, Desk, Gesture, PlanningCase, Post, Report};
use crate::kinds::scenario::Event;
use crate::model::JobStatus::{self, Accepted, Cancelled, Done, EnRoute, OnScene, Open};
use crate::protocol::feed::Acknowledgement::{AlreadyKnown, Created, Stored};
use crate::protocol::feed::{CallRecord, FeedQuery, JobQuery, NewOrder, UnitStatus};

type Outcome = Result<Acknowledgement, Rejection>;

/// The two vans, live, with a store in memory.
struct Shift {
    desk: Desk,
    store: Store,
    outlook: Arc<Outlook>,
    moves: Vec<MoveSuggestion>,
    clock: Instant,
    /// How far the wall clock is ahead of the shift's.
    wall_lead: i64,
}

fn parsed<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

fn new_call(id: &str) -> FeedUpdate {
    FeedUpdate::AddCall(parsed(json!({"id": id, "position": {"lat": 49.47, "lon": 8.5}})))
}

fn change(id: &str, fields: Value) -> FeedUpdate {
    FeedUpdate::ChangeCall { id: id.to_owned(), fields: parsed(fields) }
}

#[track_caller]
fn conflict(outcome: Outcome) -> String {
    match outcome {
        Err(Rejection::Conflict(cause)) => cause,
        other => panic!("expected a conflict, got {other:?}"),
    }
}

impl Shift {
    fn new() -> Self {
        let desk = Desk::new(serde_json::from_str(include_str!("../../../fixtures/two-vans.json")).unwrap());
        let case = PlanningCase::of(desk.scenario(), None).unwrap().case;
        let mut shift = Self {
            store: Store::in_memory(&desk).unwrap(),
            outlook: Arc::new(Outlook::solved(case, None, 10_000)),
            clock: desk.state().now(),
            moves: Vec::new(),
            wall_lead: 0,
            desk,
        };
        shift.dispatcher(Command::GoLive { follows_wall_clock: false }).unwrap();
        shift
    }

    fn dispatcher(&mut self, command: Command) -> Result<u64, Refusal> {
        let mut batch = Batch::new(&self.desk);
        let entry = batch.execute(Stamp::simulated(Author::dispatcher(), self.clock), &command)?;
        self.desk = self.store.commit(batch).unwrap();
        Ok(entry.number)
    }

    fn ask_together(&mut self, requests: &[FeedRequest]) -> Vec<FeedResponse> {
        let Self { store, outlook, clock, .. } = &*self;
        let context = FeedContext {
            store,
            outlook,
            moves: &self.moves,
            lower_bound: None,
            objective_bound: None,
            forecast: None,
            clock: *clock,
            wall: clock.plus(self.wall_lead),
            author: Author::Feed,
            happened: None,
        };
        let mut batch = Batch::new(&self.desk);
        let responses = requests.iter().map(|request| answer(&context, &mut batch, request)).collect();
        self.desk = self.store.commit(batch).unwrap();
        responses
    }

    fn read(&mut self, query: FeedQuery) -> FeedResponse {
        self.ask_together(&[FeedRequest::Read(query)]).remove(0)
    }

    fn write_with_key(&mut self, update: FeedUpdate, key: Option<&str>) -> Outcome {
        match self
            .ask_together(&[FeedRequest::Write { update: Box::new(update), idempotency_key: key.map(str::to_owned) }])
            .remove(0)
        {
            FeedResponse::Acknowledged(acknowledgement) => Ok(acknowledgement),
            FeedResponse::Rejected(rejection) => Err(rejection),
            _ => panic!("an update was answered like a query"),
        }
    }

    fn write(&mut self, update: FeedUpdate) -> Outcome {
        self.write_with_key(update, None)
    }

    fn order(&mut self, event: &str, to: &str) -> Outcome {
        self.write(FeedUpdate::GiveOrder(NewOrder { event: event.to_owned(), to: to.to_owned(), replace: false }))
    }

    fn replace_order(&mut self, event: &str, to: &str) -> Outcome {
        self.write(FeedUpdate::GiveOrder(NewOrder { event: event.to_owned(), to: to.to_owned(), replace: true }))
    }

    fn report(&mut self, by: &str, report: Value) -> Outcome {
        self.write(FeedUpdate::Status { by: by.to_owned(), report: parsed(report), time: None })
    }

    fn step(&mut self, by: &str, status: JobStatus, event: &str) -> Outcome {
        self.report(by, json!({"status": status, "event": event}))
    }

    fn call(&mut self, id: &str) -> CallRecord {
        let FeedResponse::Call(record) = self.read(FeedQuery::Call(id.to_owned())) else { panic!("no call {id}") };
        record
    }

    fn status(&mut self, id: &str) -> JobStatus {
        self.call(id).status
    }

    fn calls(&mut self, filter: JobQuery) -> (Vec<String>, Option<u64>) {
        let FeedResponse::Calls { items, next } = self.read(FeedQuery::Calls(filter)) else { panic!("no list") };
        (items.iter().map(|record| record.event.id.clone()).collect(), next)
    }

    fn orders(&mut self) -> Vec<(String, JobStatus)> {
        let FeedResponse::Orders(orders) = self.read(FeedQuery::Orders) else { panic!("no orders") };
        orders.jobs.into_iter().map(|order| (order.event, order.status)).collect()
    }
}

#[test]
fn skipped_steps_are_filled_in_and_late_ones_change_nothing() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    assert_eq!(shift.step("south", Done, "battery"), Ok(Stored));
    for status in [EnRoute, OnScene, Done] {
        assert_eq!(shift.step("south", status, "battery"), Ok(AlreadyKnown));
    }
    let history = shift.call("battery").history;
    let statuses: Vec<JobStatus> = history.iter().map(|line| line.status).collect();
    assert_eq!(statuses, [Open, Accepted, EnRoute, OnScene, Done]);
    assert_eq!(history[4].by, "feed");
}

#[test]
fn a_status_for_the_second_call_never_marks_the_first() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    shift.order("tyre", "south").unwrap();
    assert!(conflict(shift.step("south", OnScene, "tyre")).contains("battery comes first"));
    assert_eq!([shift.status("battery"), shift.status("tyre")], [Accepted, Accepted]);

    shift.step("south", OnScene, "battery").unwrap();
    assert_eq!(shift.orders(), [("battery".to_owned(), OnScene), ("tyre".to_owned(), Accepted)]);
    assert_eq!(shift.step("south", OnScene, "tyre"), Ok(Stored));
    assert_eq!([shift.status("battery"), shift.status("tyre")], [Done, OnScene]);
}

#[test]
fn a_rejected_status_does_not_finish_the_job_in_hand() {
    let mut shift = Shift::new();
    for id in ["crash", "battery", "tyre"] {
        shift.order(id, "north").unwrap();
    }
    shift.step("north", OnScene, "crash").unwrap();
    conflict(shift.step("north", EnRoute, "tyre"));
    conflict(shift.step("north", EnRoute, "unheard of"));
    conflict(shift.step("south", Done, "crash"));
    assert_eq!(shift.status("crash"), OnScene);
}

#[test]
fn a_contractors_job_stays_until_it_reports_done() {
    let mut shift = Shift::new();
    shift.order("crash", "garage").unwrap();
    for status in [EnRoute, OnScene] {
        assert_eq!(shift.step("garage", status, "crash"), Ok(Stored));
        shift.clock = shift.clock.plus(3 * 3600);
        shift.dispatcher(Command::Tick).unwrap();
        assert_eq!(shift.orders(), [("crash".to_owned(), status)]);
    }
    assert_eq!(shift.step("garage", Done, "crash"), Ok(Stored));
    assert_eq!(shift.orders(), []);
}

#[test]
fn a_driver_who_drops_out_on_scene_gives_the_job_back() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    shift.step("south", OnScene, "battery").unwrap();
    assert_eq!(shift.report("south", json!({"status": "out_of_service"})), Ok(Stored));
    assert_eq!(shift.report("south", json!({"status": "out_of_service"})), Ok(AlreadyKnown));
    let call = shift.call("battery");
    assert_eq!((call.status, call.to), (Open, None));
    assert_eq!(shift.order("battery", "north"), Ok(Created));
}

#[test]
fn a_unit_that_is_home_has_finished_its_job() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    shift.step("south", OnScene, "battery").unwrap();
    assert_eq!(shift.report("south", json!({"status": "at_home"})), Ok(Stored));
    assert_eq!(shift.report("south", json!({"status": "going_home"})), Ok(AlreadyKnown));
    assert_eq!(shift.status("battery"), Done);
    let FeedResponse::Units(units) = shift.read(FeedQuery::Units) else { panic!("no units") };
    assert_eq!(units[1].status, UnitStatus::AtHome);
}

#[test]
fn undo_does_not_reverse_what_the_driver_has_confirmed() {
    let mut shift = Shift::new();
    let out = Report::InService { unit: "south".to_owned(), in_service: false };
    let step = shift.dispatcher(Command::Report(out)).unwrap();
    assert_eq!(shift.report("south", json!({"status": "out_of_service"})), Ok(AlreadyKnown));
    shift.dispatcher(Command::Undo { step }).ok();
    assert!(shift.desk.scenario().units[1].out_of_service);
}

#[test]
fn a_change_writes_only_the_given_fields() {
    let mut shift = Shift::new();
    let seen = shift.call("tyre").event;
    assert_eq!(shift.write(change("tyre", json!({"priority": 2}))), Ok(Stored));
    let labelled = Event { label: Some("Red estate".to_owned()), ..(*seen).clone() };
    shift.dispatcher(Command::Decide(Gesture::edit_event(&seen, &labelled))).unwrap();
    assert_eq!(shift.write(change("tyre", json!({"priority": 2}))), Ok(AlreadyKnown));
    assert_eq!(*shift.call("tyre").event, Event { priority: 2.0, ..labelled });
    assert!(matches!(shift.write(change("tyre", json!({"id": "other"}))), Err(Rejection::Invalid(_))));
}

#[test]
fn a_call_on_scene_is_neither_changed_nor_cancelled() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    shift.step("south", OnScene, "battery").unwrap();
    conflict(shift.write(FeedUpdate::CancelCall("battery".to_owned())));
    conflict(shift.write(change("battery", json!({"priority": 2}))));
    assert_eq!(shift.write(FeedUpdate::CancelCall("tyre".to_owned())), Ok(Stored));
    assert_eq!(shift.write(FeedUpdate::CancelCall("tyre".to_owned())), Ok(AlreadyKnown));
    assert_eq!([shift.status("battery"), shift.status("tyre")], [OnScene, Cancelled]);
}

#[test]
fn a_key_is_carried_out_once_but_is_not_used_up_by_a_rejection() {
    let mut shift = Shift::new();
    let urgent = || change("A", json!({"priority": 2}));
    assert!(matches!(shift.write_with_key(urgent(), Some("7")), Err(Rejection::Unknown(_))));
    shift.write(new_call("A")).unwrap();
    assert_eq!(shift.write_with_key(urgent(), Some("7")), Ok(Stored));
    shift.write(change("A", json!({"priority": 3}))).unwrap();
    assert_eq!(shift.write_with_key(urgent(), Some("7")), Ok(AlreadyKnown));
    assert_eq!(shift.call("A").event.priority, 3.0);
}

#[test]
fn a_key_with_another_request_is_rejected_and_changes_nothing() {
    let mut shift = Shift::new();
    assert_eq!(shift.write_with_key(new_call("A"), Some("7")), Ok(Created));
    let before = shift.desk.clone();
    for other in [new_call("B"), FeedUpdate::CancelCall("A".to_owned()), change("A", json!({"priority": 2}))] {
        assert_eq!(shift.write_with_key(other, Some("7")), Err(Rejection::KeyReused));
    }
    assert_eq!(shift.desk, before);
    assert_eq!(shift.write_with_key(new_call("A"), Some("7")), Ok(AlreadyKnown));

    let keyed = |id| FeedRequest::Write { update: Box::new(new_call(id)), idempotency_key: Some("8".to_owned()) };
    let together = shift.ask_together(&[keyed("B"), keyed("C")]);
    assert!(matches!(
        together[..],
        [FeedResponse::Acknowledged(Created), FeedResponse::Rejected(Rejection::KeyReused)]
    ));
}

#[test]
fn a_key_that_a_migrated_shift_has_without_its_request_is_a_retry() {
    let mut shift = Shift::new();
    let mut batch = Batch::new(&shift.desk);
    batch.add_receipt(Receipt::new("key 7"));
    shift.store.commit(batch).unwrap();
    assert_eq!(shift.write_with_key(new_call("A"), Some("7")), Ok(AlreadyKnown));
}

#[test]
fn a_calls_position_has_the_heading_that_was_sent_with_it() {
    let mut shift = Shift::new();
    let facing = |heading: f32| json!({"lat": 49.47, "lon": 8.5, "heading": heading});
    shift.write(FeedUpdate::AddCall(parsed(json!({"id": "A", "position": facing(10.5)})))).unwrap();
    assert_eq!(shift.call("A").event.position.heading, Some(10.5));
    assert_eq!(shift.write(change("A", json!({"position": facing(190.0)}))), Ok(Stored));
    shift.write(change("A", json!({"priority": 2}))).unwrap();
    assert_eq!(shift.call("A").event.position.heading, Some(190.0));
}

#[test]
fn an_archived_id_is_taken_for_the_dispatcher_too_and_among_several_gestures() {
    let mut shift = Shift::new();
    let tyre = shift.call("tyre").event;
    shift.write(FeedUpdate::CancelCall("tyre".to_owned())).unwrap();
    shift.desk.archive(shift.clock.plus(86_400));
    let fresh = Gesture::AddEvent(Arc::new(Event { id: "fresh".to_owned(), ..(*tyre).clone() }));
    let again = Gesture::AddEvent(tyre);
    for gesture in [again.clone(), Gesture::Several(vec![fresh, again])] {
        let mut batch = Batch::new(&shift.desk);
        let stamp = Stamp::simulated(Author::dispatcher(), shift.clock);
        let outcome = execution::execute(&shift.store, &mut batch, stamp, &Command::Decide(gesture));
        assert!(matches!(outcome, Err(NotExecuted::Refused(Refusal::IdInUse { id, .. })) if id == "tyre"));
        assert!(batch.is_empty());
    }
}

#[test]
fn a_retry_in_the_same_batch_is_known() {
    let request = FeedRequest::Write { update: Box::new(new_call("A")), idempotency_key: None };
    let responses = Shift::new().ask_together(&[request.clone(), request]);
    assert!(matches!(responses[..], [FeedResponse::Acknowledged(Created), FeedResponse::Acknowledged(AlreadyKnown)]));
}

#[test]
fn an_archived_call_keeps_its_id_and_can_be_read() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    shift.step("south", Done, "battery").unwrap();
    shift.write(FeedUpdate::CancelCall("tyre".to_owned())).unwrap();
    shift.desk.archive(shift.clock.plus(86_400));
    assert!(shift.desk.state().job("battery").is_err());

    assert_eq!(shift.call("battery").to.as_deref(), Some("south"));
    conflict(shift.write(new_call("battery")));
    conflict(shift.order("battery", "north"));
    assert_eq!(shift.step("south", Done, "battery"), Ok(AlreadyKnown));
    assert_eq!(shift.write(FeedUpdate::CancelCall("tyre".to_owned())), Ok(AlreadyKnown));
}

#[test]
fn an_order_names_who_has_the_call_unless_it_replaces() {
    let mut shift = Shift::new();
    assert_eq!([shift.order("tyre", "south"), shift.order("tyre", "south")], [Ok(Created), Ok(AlreadyKnown)]);
    shift.step("south", EnRoute, "tyre").unwrap();
    assert!(conflict(shift.order("tyre", "garage")).contains("given to south"));
    assert_eq!(shift.replace_order("tyre", "garage"), Ok(Created));
    assert_eq!(shift.call("tyre").to.as_deref(), Some("garage"));
    assert_eq!(shift.desk.state().crews[1].activity, Activity::Idle);

    let take_back = || FeedUpdate::TakeBackOrder("tyre".to_owned());
    assert_eq!([shift.write(take_back()), shift.write(take_back())], [Ok(Stored), Ok(AlreadyKnown)]);
    assert_eq!(shift.status("tyre"), Open);
    assert!(matches!(shift.order("tyre", "east"), Err(Rejection::Unknown(_))));
}

#[test]
fn an_impossible_order_leaves_the_call_with_its_owner() {
    let mut shift = Shift::new();
    shift.order("crash", "north").unwrap();
    let before = shift.desk.clone();
    assert!(conflict(shift.replace_order("crash", "south")).contains("tow"));
    assert_eq!(shift.desk, before);
}

#[test]
fn calls_are_filtered_and_paged() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    shift.step("south", OnScene, "battery").unwrap();
    let all = JobQuery { limit: 2, ..JobQuery::default() };
    let (first, next) = shift.calls(all.clone());
    assert_eq!(first, ["crash", "battery"]);
    assert_eq!(shift.calls(JobQuery { after: next, ..all.clone() }), (vec!["tyre".to_owned()], None));
    assert_eq!(shift.calls(JobQuery { statuses: vec![OnScene], ..all.clone() }).0, ["battery"]);
    assert_eq!(shift.calls(JobQuery { text: "TYR".to_owned(), ..all }).0, ["tyre"]);
}

#[test]
fn a_suggestion_is_gone_once_its_call_is_given() {
    let mut shift = Shift::new();
    let FeedResponse::Suggestions { calls: before, .. } = shift.read(FeedQuery::Suggestions) else { panic!("no list") };
    assert_eq!(shift.order(&before[0].event, &before[0].to), Ok(Created));
    let FeedResponse::Suggestions { calls: after, .. } = shift.read(FeedQuery::Suggestions) else { panic!("no list") };
    assert!(after.iter().all(|suggestion| suggestion.event != before[0].event));
}

#[test]
fn a_tracking_token_shows_its_own_call_only() {
    let mut shift = Shift::new();
    shift.order("battery", "south").unwrap();
    shift.step("south", EnRoute, "battery").unwrap();
    let token = shift.call("battery").tracking_token;
    let FeedResponse::Tracking(call) = shift.read(FeedQuery::Tracking(token)) else { panic!("not tracked") };
    assert_eq!((call.id.as_str(), call.status), ("battery", EnRoute));
    assert!(call.eta > Some(shift.clock));
    let by_id = shift.read(FeedQuery::Tracking("battery".to_owned()));
    assert!(matches!(by_id, FeedResponse::Rejected(Rejection::Unknown(_))));
}

#[test]
fn a_suggested_move_can_be_ordered_as_it_is_listed_and_is_then_listed_no_more() {
    let mut shift = Shift::new();
    let post = Post { name: "Market".to_owned(), place: crate::model::Place::new(49.49, 8.55) };
    shift.moves = vec![MoveSuggestion { unit: "south".into(), post, drive: 1380, saving: 9.0, reason: "Why".into() }];
    let listed = |shift: &mut Shift| match shift.read(FeedQuery::Suggestions) {
        FeedResponse::Suggestions { moves, .. } => json!(moves),
        _ => panic!("no list"),
    };
    let suggestion = listed(&mut shift)[0].clone();
    assert_eq!(suggestion["post"], json!({"name": "Market", "lat": 49.49, "lon": 8.55}));
    let order = json!({"unit": suggestion["unit"], "post": suggestion["post"]});
    assert_eq!(shift.write(FeedUpdate::OrderMove(parsed(order))), Ok(Created));
    assert_eq!(listed(&mut shift), json!([]));
}
