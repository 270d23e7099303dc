use super::*;
use crate::desk::{Patch, Period};
use crate::kinds::scenario::Event;
use crate::model::Place;
use crate::protocol::feed::{FeedCall, FeedRequest, FeedUpdate, PositionReport};
use crate::store::Store;

impl Client {
    fn decides(&self, gesture: Gesture) {
        let notice = self.ask(Request::Do(gesture));
        assert_eq!(notice.tone, Tone::Done, "{}", notice.text);
    }

    /// Each of its texts begins with the id.
    fn takes_call(&self, id: &str) {
        let text = |field: &str| Some(format!("{id}-secret-{field}"));
        let mut call = Event::with_defaults(id.to_owned(), Place::new(49.47, 8.53), self.view().stage.clock);
        (call.label, call.record.caller, call.record.phone) = (text("label"), text("caller"), text("phone"));
        self.decides(Gesture::AddEvent(Arc::new(call.clone())));
        let mut edited = call.clone();
        (edited.record.phone, edited.record.plate, edited.record.notes) = (text("new"), text("plate"), text("notes"));
        self.decides(Gesture::edit_event(&call, &edited));
    }

    fn cancels(&self, id: &str) {
        self.decides(Gesture::Cancel { event: id.to_owned(), seen: JobStatus::Open });
    }

    fn tracks(&self, unit: &str, lat: f64) {
        let update = Box::new(FeedUpdate::Position { unit: unit.to_owned(), report: PositionReport::at(lat, 8.5) });
        let (sender, stored) = crossbeam_channel::bounded(1);
        let reply = Box::new(move |_| sender.send(()).unwrap());
        let request = FeedRequest::Write { update, idempotency_key: None };
        self.office.feed_port().calls.send(FeedCall { author: crate::desk::Author::Feed, request, reply }).unwrap();
        stored.recv_timeout(PATIENCE).unwrap();
    }

    fn passes(&self, machine: &Machine, seconds: i64) {
        let later = self.view().stage.clock.plus(seconds);
        machine.pass(seconds);
        self.view_when(|view| view.stage.state.now() >= later);
    }
}

/// In the file or its journal, in use or not.
fn is_on_disk(path: &Path, text: &str) -> bool {
    let files = [path.to_owned(), format!("{}-journal", path.display()).into()];
    let bytes: Vec<u8> = files.iter().flat_map(|file| std::fs::read(file).unwrap_or_default()).collect();
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

#[test]
fn old_details_and_tracks_leave_no_trace_and_the_figures_stay() {
    let machine = Machine::new();
    let client = machine.start_live();
    let terms = client.view().scenario().terms();
    let mut wanted = terms.clone();
    wanted.office.erase_after_days = Some(2);
    client.decides(Gesture::EditTerms(Patch::between(&terms, &wanted)));
    for id in ["old", "open", "recent"] {
        client.takes_call(id);
    }
    client.cancels("old");
    client.tracks("U02", 49.123);
    client.passes(&machine, 36 * HOUR);
    client.tracks("U02", 49.456);
    client.cancels("recent");
    let path = client.view().saved_at.clone().unwrap();
    assert!(is_on_disk(&path, "old-secret"));

    client.passes(&machine, 24 * HOUR);
    let began = std::time::Instant::now();
    while is_on_disk(&path, "old-secret") {
        assert!(began.elapsed() < PATIENCE);
        client.passes(&machine, 30);
    }
    client.send(Request::ReportOn(Period::default()));
    let Reply::Period(_, Ok(report)) = client.reply() else { panic!("no report") };
    assert_eq!((report.total.outcomes.cancelled, report.total.decisions.accepted), (2, 1));
    drop(client);

    let (store, saved) = Store::open(&path, &mut |_| {}).unwrap();
    let caller = |id: &str| store.job(id).unwrap().unwrap().job.event.record.caller.clone();
    assert_eq!([caller("old"), caller("recent")], [None, Some("recent-secret-caller".to_owned())]);
    assert_eq!(saved.desk.state().job("open").unwrap().event.record.phone.as_deref(), Some("open-secret-new"));
    let at = |hours: i64| store.desk_at(demo().now.plus(hours * HOUR)).unwrap();
    assert!(!serde_json::to_string(&at(1).checkpoint()).unwrap().contains("secret"));
    let latitude = |hours| at(hours).scenario().units[1].position.lat;
    assert_eq!([latitude(1), latitude(37)], [demo().units[1].position.lat, 49.456]);
}
