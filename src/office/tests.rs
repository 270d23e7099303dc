mod erasing;
mod forecast;
mod replays;

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::time::Duration;

use tempfile::TempDir;

use super::*;
use crate::desk::{Disturbances, Gesture, Mode, Report};
use crate::model::JobStatus;
use crate::protocol::{Confirmation, Notice, Pace, Reply, Request, Source, Tone, View};

/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(120);
const HOUR: i64 = 3600;

/// A data folder, and a wall clock that stands at the demo's time until a test moves it.
struct Machine {
    folder: TempDir,
    elapsed: Arc<AtomicI64>,
    breaks_once: Arc<AtomicBool>,
}

struct Client {
    connection: Connection,
    office: Office,
}

impl Machine {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), elapsed: Arc::default(), breaks_once: Arc::default() }
    }

    fn pass(&self, seconds: i64) {
        self.elapsed.fetch_add(seconds, Ordering::SeqCst);
    }

    fn start(&self, file: Option<PathBuf>) -> Client {
        self.start_with(Setup { file, ..Setup::new(self.folder.path()) })
    }

    fn start_with(&self, setup: Setup) -> Client {
        let elapsed = self.elapsed.clone();
        let breaks_once = self.breaks_once.clone();
        let began = demo().now;
        let wall_clock = Arc::new(move || {
            assert!(!breaks_once.swap(false, Ordering::SeqCst), "planted");
            began.plus(elapsed.load(Ordering::SeqCst))
        });
        let (office, connection) = Office::open(Setup { wall_clock, ..setup }, || {});
        Client { connection, office }
    }

    /// The demo, live, with E01 given to U01.
    fn start_live(&self) -> Client {
        let client = self.start(None);
        client.send(Request::Run(Pace::Live, Disturbances::default()));
        assert_eq!(client.ask(order("E01", "U01")).tone, Tone::Done);
        client
    }
}

impl Client {
    fn send(&self, request: Request) {
        self.connection.send(request).unwrap();
    }

    fn reply(&self) -> Reply {
        loop {
            match self.connection.replies.recv_timeout(PATIENCE).unwrap() {
                Reply::LastShift(_) | Reply::Times(_) => {}
                reply => return reply,
            }
        }
    }

    fn ask(&self, request: Request) -> Notice {
        self.send(request);
        let Reply::Notice(notice) = self.reply() else { panic!("no notice") };
        *notice
    }

    fn question_about(&self, request: Request) -> Confirmation {
        self.send(request);
        let Reply::Confirm(question) = self.reply() else { panic!("no question") };
        *question
    }

    fn view_when(&self, condition: impl Fn(&View) -> bool) -> Arc<View> {
        let deadline = std::time::Instant::now() + PATIENCE;
        // Every request is answered with a view.
        self.send(Request::PriceOverrides(false));
        loop {
            let view = self.connection.views.recv_deadline(deadline).unwrap();
            if condition(&view) {
                return view;
            }
        }
    }

    fn view(&self) -> Arc<View> {
        self.view_when(|_| true)
    }
}

fn demo() -> crate::kinds::scenario::Scenario {
    crate::formats::demo(Default::default()).whole_scenario()
}

fn order(event: &str, to: &str) -> Request {
    Request::Do(Gesture::Order { event: event.to_owned(), to: to.to_owned() })
}

fn play() -> Request {
    Request::Run(Pace::Simulated(600.0), Disturbances::default())
}

#[test]
fn a_live_shift_resumes_live_at_the_time_of_day() {
    let machine = Machine::new();
    let path = machine.start_live().view().saved_at.clone();
    machine.pass(2 * HOUR);
    let resumed = machine.start(path);
    let view = resumed.view();
    assert_eq!(view.pace, Pace::Live);
    assert_eq!(view.stage.clock, demo().now.plus(2 * HOUR));
    assert_eq!(view.stage.state.owner("E01"), Some("U01"));
    assert_eq!(resumed.ask(Request::Run(Pace::Paused, Disturbances::default())).tone, Tone::Error);
}

#[test]
fn a_live_shift_of_another_day_counts_a_short_closure_and_not_a_long_one() {
    let machine = Machine::new();
    machine.pass(100 * HOUR);
    let path = machine.start_live().view().saved_at.clone();
    machine.pass(30 * HOUR);
    assert_eq!(machine.start(path.clone()).view().stage.clock, demo().now);
    machine.pass(-29 * HOUR);
    assert_eq!(machine.start(path).view().stage.clock, demo().now.plus(HOUR));
}

#[test]
fn a_feed_that_starts_anew_offers_the_last_shift_and_takes_no_demo() {
    let machine = Machine::new();
    drop(machine.start_live());
    let client = machine.start_with(Setup { takes_feed: true, ..Setup::new(machine.folder.path()) });
    let Reply::Confirm(question) = client.reply() else { panic!("no question") };
    client.send(question.request);
    assert_eq!(client.view_when(|view| view.opening == 1).stage.state.owner("E01"), Some("U01"));
    assert_eq!(client.ask(Request::Open(Source::Demo(Default::default()))).tone, Tone::Error);
}

#[test]
fn the_live_clock_counts_the_time_that_the_computer_sleeps_and_never_runs_back() {
    let machine = Machine::new();
    let client = machine.start_live();
    machine.pass(3 * HOUR);
    client.ask(Request::Report(Report::step("E01", "U01", JobStatus::EnRoute)));
    let woken = demo().now.plus(3 * HOUR);
    assert_eq!(client.view().log.last().unwrap().clock, woken);
    machine.pass(-HOUR);
    client.ask(Request::Report(Report::step("E01", "U01", JobStatus::OnScene)));
    assert_eq!(client.view().log.last().unwrap().clock, woken);
}

#[test]
fn playing_a_real_shift_makes_a_copy_and_leaves_the_real_one_alone() {
    let machine = Machine::new();
    let client = machine.start_live();
    let before = client.view();
    let question = client.question_about(play());
    assert!(client.view().stage.state.is_real());

    client.send(question.request);
    let copy = client.view_when(|view| view.stage.state.job("E01").is_ok_and(|job| job.status() > JobStatus::Accepted));
    assert_eq!(copy.stage.state.course.mode, Mode::Exercise);
    assert_ne!(copy.saved_at, before.saved_at);
    assert_eq!(copy.settings.last_shift, before.saved_at);
    drop(client);

    let real = machine.start(before.saved_at.clone()).view();
    assert_eq!(real.log, before.log);
    assert_eq!(real.stage.state.job("E01").unwrap().status(), JobStatus::Accepted);
}

#[test]
fn an_exercise_never_goes_live() {
    let machine = Machine::new();
    let client = machine.start(None);
    client.send(play());
    let refusal = client.ask(Request::Run(Pace::Live, Disturbances::default()));
    assert_eq!(refusal.text, crate::desk::Refusal::Exercise.to_string());
}

#[test]
fn the_feed_reads_an_exercise_and_cannot_change_it() {
    use crate::protocol::feed::{FeedCall, FeedQuery, FeedRequest, FeedResponse, FeedUpdate, Rejection};

    let machine = Machine::new();
    let player = machine.start(None);
    player.send(Request::Run(Pace::Simulated(1.0), Disturbances::default()));
    let file = player.view_when(|view| view.saved_at.is_some()).saved_at.clone();
    drop(player);
    let client = machine.start_with(Setup { file, takes_feed: true, ..Setup::new(machine.folder.path()) });
    let call = |request| {
        let (sender, response) = bounded(1);
        let reply = Box::new(move |response| drop(sender.send(response)));
        client.office.feed_port().calls.send(FeedCall { author: crate::desk::Author::Feed, request, reply }).unwrap();
        response.recv_timeout(PATIENCE).unwrap()
    };
    assert!(matches!(call(FeedRequest::Read(FeedQuery::Call("E01".to_owned()))), FeedResponse::Call(_)));
    let update = Box::new(FeedUpdate::CancelCall("E01".to_owned()));
    let cancel = FeedRequest::Write { update, idempotency_key: None };
    assert!(matches!(call(cancel), FeedResponse::Rejected(Rejection::Conflict(_))));
    assert_eq!(client.view().pace, Pace::Paused);
}

#[test]
fn an_import_replaces_a_live_shift_only_after_a_yes() {
    let machine = Machine::new();
    let client = machine.start_live();
    let question = client.question_about(Request::Open(Source::Imported(Box::new(demo()))));
    assert_eq!(client.view().stage.state.owner("E01"), Some("U01"));
    client.send(question.request);
    assert_eq!(client.view_when(|view| view.opening == 1).stage.state.owner("E01"), None);
}

#[test]
fn a_console_that_reads_nothing_holds_one_view_and_that_is_the_latest() {
    let machine = Machine::new();
    let Client { connection, office } = machine.start(None);
    for _ in 0..100 {
        connection.send(Request::SwitchTheme).unwrap();
    }
    connection.send(order("E01", "U01")).unwrap();
    drop(office);
    let views: Vec<_> = connection.views.try_iter().collect();
    assert_eq!(views.len(), 1);
    assert_eq!(views[0].stage.state.owner("E01"), Some("U01"));
}

#[test]
fn a_panic_in_the_office_is_told_and_loses_nothing() {
    let machine = Machine::new();
    let client = machine.start_live();
    machine.breaks_once.store(true, Ordering::SeqCst);
    let Reply::Notice(notice) = client.reply() else { panic!("no notice") };
    assert_eq!(notice.tone, Tone::Error);
    assert!(notice.text.contains("planted"), "{}", notice.text);
    assert_eq!(client.ask(Request::Report(Report::step("E01", "U01", JobStatus::EnRoute))).tone, Tone::Done);
    assert!(!client.office.has_stopped());
}

#[test]
fn a_preview_changes_nothing() {
    let machine = Machine::new();
    let client = machine.start(None);
    let gesture = Gesture::Assign { event: "E01".to_owned(), to: "C01".to_owned() };
    client.send(Request::Preview(gesture.clone()));
    let view = client.view_when(|view| view.preview.is_some());
    let preview = view.preview.clone().unwrap();
    assert_eq!(preview.gesture, gesture);
    assert!(preview.effect.unwrap().outlook.plan.contracted.iter().any(|job| job.event == "E01"));
    assert!(view.scenario().overrides.is_empty() && view.saved_at.is_none());
}

#[test]
fn a_large_fleets_plan_gets_its_own_prices_after_each_command() {
    use crate::kinds::roadside::{LoadClass, generate};

    let machine = Machine::new();
    let file = machine.folder.path().join("fleet.json");
    std::fs::write(&file, crate::formats::scenario_to_json(&generate(LoadClass::High, 1, Some(8), Some(220)))).unwrap();
    let client = machine.start(Some(file));
    client.send(Request::Run(Pace::Live, Disturbances::default()));
    client.view_when(|view| view.pace == Pace::Live);
    machine.pass(60);
    let now = client.view_when(|view| view.stage.state.now() > demo().now).stage.clock;
    for number in 0..3 {
        let call =
            crate::kinds::scenario::Event::with_defaults(format!("new {number}"), demo().events[number].position, now);
        client.ask(Request::Do(Gesture::AddEvent(Arc::new(call))));
    }
    let view = client.view_when(|view| view.outlook().events.len() == 11 && !view.is_solving);
    let case = &view.outlook().case;
    let lookahead = crate::sim::Lookahead::of(&view.stage.state, view.forecast.as_ref().unwrap(), Default::default());
    let priced = lookahead.unwrap().price(case, crate::kinds::solving::Method::Default);
    assert_eq!(case.lookahead.as_ref().unwrap().prices.ends, priced.lookahead.as_ref().unwrap().prices.ends);
    assert!(view.lower_bound.is_some_and(|bound| bound <= view.outlook().objective() + 1e-6));
}
