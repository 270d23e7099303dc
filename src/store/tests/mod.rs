mod excerpts;
mod faults;
mod history;
mod migration;
mod search;

use std::sync::Arc;

use tempfile::TempDir;

use super::*;
use crate::desk::{Author, Command, Fix, Gesture, Report, Stamp};
use crate::kinds::scenario::{Event, Scenario};
use crate::model::{JobStatus, Place, UnitIx};

fn scenario() -> Scenario {
    serde_json::from_str(include_str!("../../../fixtures/two-vans.json")).unwrap()
}

/// So many seconds into the shift.
fn at(seconds: Seconds) -> Instant {
    "2026-01-12T08:00:00+01:00".parse::<Instant>().unwrap().plus(seconds)
}

fn open(path: &Path) -> Result<(Store, Saved), StoreError> {
    Store::open(path, &mut |_| {})
}

/// Also checks that the attempt left the file as it was.
fn trouble_opening(path: &Path) -> Trouble {
    let before = std::fs::read(path).unwrap();
    let trouble = open(path).err().unwrap().trouble;
    assert_eq!(std::fs::read(path).unwrap(), before);
    trouble
}

fn run(batch: &mut Batch, seconds: Seconds, command: Command) -> Entry {
    batch.execute(Stamp::simulated(Author::dispatcher(), at(seconds)), &command).unwrap()
}

fn add(batch: &mut Batch, seconds: Seconds, id: &str, label: &str) -> Entry {
    let mut event = Event::with_defaults(id.to_owned(), Place::new(49.47, 8.53), at(seconds));
    event.label = Some(label.to_owned());
    run(batch, seconds, Command::Decide(Gesture::AddEvent(Arc::new(event))))
}

fn has_receipt(store: &Store, key: &str) -> bool {
    store.receipt_like(&Receipt::new(key)).unwrap().is_some()
}

fn send_north(batch: &mut Batch, seconds: Seconds, id: &str) {
    run(batch, seconds, Command::Decide(Gesture::Order { event: id.to_owned(), to: "north".to_owned() }));
    run(batch, seconds, Command::Report(Report::step(id, "north", JobStatus::EnRoute)));
}

fn locate(batch: &mut Batch, seconds: Seconds, unit: usize, place: Place) {
    let sighting = batch.desk.state().sighting(UnitIx::new(unit), place, at(seconds), Fix::fresh(at(seconds)));
    batch.track(sighting);
}

/// A call's whole life, in five entries and a minute.
fn serve(batch: &mut Batch, seconds: Seconds, id: &str) {
    add(batch, seconds, id, "Flat tyre");
    send_north(batch, seconds + 10, id);
    locate(batch, seconds + 20, 0, Place::new(49.5, 8.5));
    run(batch, seconds + 30, Command::Report(Report::step(id, "north", JobStatus::OnScene)));
    run(batch, seconds + 50, Command::Report(Report::step(id, "north", JobStatus::Done)));
}

/// A real shift in a file of its own.
struct Shift {
    store: Store,
    desk: Desk,
    path: PathBuf,
    folder: TempDir,
}

impl Shift {
    fn new() -> Self {
        Self::of(scenario())
    }

    fn of(scenario: Scenario) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("shift.tourdesk");
        let desk = Desk::new(scenario);
        let mut shift = Self { store: Store::in_memory(&desk).unwrap(), desk, path, folder };
        shift.commit(|batch| run(batch, 0, Command::GoLive { follows_wall_clock: false }));
        shift.store.save_as(&shift.path).unwrap();
        shift
    }

    fn try_commit<T>(&mut self, work: impl FnOnce(&mut Batch) -> T) -> Result<T, StoreError> {
        let mut batch = Batch::new(&self.desk);
        let outcome = work(&mut batch);
        self.desk = self.store.commit(batch)?;
        Ok(outcome)
    }

    fn commit<T>(&mut self, work: impl FnOnce(&mut Batch) -> T) -> T {
        self.try_commit(work).unwrap()
    }

    /// Gives up the file's lock.
    fn close(&mut self) {
        self.store = Store::in_memory(&self.desk).unwrap();
    }

    /// Checks that the desk comes back as it was.
    fn reopen(&mut self) {
        self.close();
        let (store, saved) = open(&self.path).unwrap();
        assert_eq!(saved.desk, self.desk);
        self.store = store;
    }

    fn bytes(&self) -> u64 {
        std::fs::metadata(&self.path).unwrap().len()
    }

    fn rows(&self, table: &str) -> i64 {
        self.store.connection.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0)).unwrap()
    }
}
