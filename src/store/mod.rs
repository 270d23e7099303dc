//! A saved shift: one SQLite file with every entry, checkpoints of the desk, and all jobs there have been.
//!
//! Opening reads the last checkpoint and the entries after it, so it takes no longer for a shift that has run for
//! months. A shift that has no file yet has the same tables in memory.

mod batch;
mod checkpoints;
mod encoding;
mod entries;
mod erasure;
mod error;
mod excerpt;
mod file;
pub mod history;
mod jobs;
mod legacy;
pub mod people;
mod period;
mod positions;
#[cfg(test)]
mod property;
mod receipts;
mod replay;
pub mod results;
mod snapshot;
#[cfg(test)]
mod tests;
mod upkeep;

use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension, TransactionBehavior};

pub use self::batch::Batch;
use self::encoding::to_json;
pub use self::erasure::Erasing;
pub use self::error::{StoreError, Trouble};
pub use self::file::is_database;
pub use self::jobs::{DoneJobs, JobPage, JobQuery, StoredJob};
pub use self::receipts::Receipt;
pub use self::snapshot::Snapshot;
use crate::desk::{Desk, Entry, Move};
use crate::kinds::scenario::Proposal;
use crate::model::{Instant, Seconds};
use crate::travel::Travel;

pub const EXTENSION: &str = "tourdesk";
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"TDSK");
const VERSION: i32 = 3;
const SCHEMA: &str = include_str!("schema.sql");

const ENTRIES_PER_CHECKPOINT: u64 = 1000;
/// A job of a real shift stays on the desk for this long after its end.
const ARCHIVE_AFTER: Seconds = 3600;
/// Pruning reads all receipts, so it is not done at every commit.
const PRUNE_EVERY: Seconds = 600;

/// Whether the file is one, or is named like one. See [`is_database`] for when not to ask.
pub fn is_saved_shift(path: &Path) -> bool {
    is_database(path) || path.extension().is_some_and(|extension| extension == EXTENSION)
}

fn has_table(connection: &Connection, name: &str) -> Result<bool, Trouble> {
    let select = "SELECT count(*) FROM sqlite_schema WHERE type = 'table' AND name = ?1";
    Ok(connection.query_row(select, [name], |row| row.get(0))?)
}

pub struct Saved {
    pub desk: Desk,
    /// The last plan that was shown, so that a resumed shift looks as it was left.
    pub plan: Option<Proposal>,
    /// Where the file of an earlier version has been kept, if it has just been migrated.
    pub original: Option<PathBuf>,
}

/// Holds the file's lock for as long as it lives.
pub struct Store {
    connection: Connection,
    path: Option<PathBuf>,
    last_entry: u64,
    /// The number of the entry after which the last checkpoint was taken.
    last_checkpoint: u64,
    wants_checkpoint: bool,
    pruned_at: Instant,
}

impl Store {
    /// A shift that starts from this desk.
    pub fn in_memory(desk: &Desk) -> Result<Self, StoreError> {
        Self::create(desk).map_err(|trouble| StoreError::at(None, trouble))
    }

    fn create(desk: &Desk) -> Result<Self, Trouble> {
        let mut connection = Connection::open_in_memory()?;
        connection.pragma_update(None, "application_id", APPLICATION_ID)?;
        connection.pragma_update(None, "user_version", VERSION)?;
        let transaction = connection.transaction()?;
        transaction.execute_batch(SCHEMA)?;
        checkpoints::insert_travel(&transaction, desk.entry_count(), &desk.scenario().travel)?;
        checkpoints::insert(&transaction, desk, desk.state().now())?;
        for job in &desk.state().jobs {
            jobs::upsert(&transaction, job)?;
        }
        transaction.commit()?;
        let last_entry = desk.entry_count();
        Ok(Self::on(connection, None, last_entry, last_entry))
    }

    fn on(connection: Connection, path: Option<PathBuf>, last_entry: u64, last_checkpoint: u64) -> Self {
        Self { connection, path, last_entry, last_checkpoint, wants_checkpoint: false, pruned_at: Instant::EPOCH }
    }

    /// A file of an earlier version is migrated. If it is read-only, that happens in memory, and the store has no path.
    pub fn open(path: &Path, attach_roads: &mut dyn FnMut(&mut Travel)) -> Result<(Self, Saved), StoreError> {
        Self::load(path, attach_roads).map_err(|trouble| StoreError::at(Some(path), trouble))
    }

    fn load(path: &Path, attach_roads: &mut dyn FnMut(&mut Travel)) -> Result<(Self, Saved), Trouble> {
        let connection = file::lock(path)?;
        file::check_if_small(&connection)?;
        if file::version(&connection)? < VERSION {
            return legacy::migrate(connection, path, attach_roads);
        }
        let mut desk = checkpoints::last_up_to_entry(&connection, u64::MAX)?;
        let last_checkpoint = desk.entry_count();
        replay::to_the_end(&connection, &mut desk)?;
        attach_roads(desk.travel_mut());

        let plan: Option<String> = connection.query_row("SELECT plan FROM plan", [], |row| row.get(0)).optional()?;
        let plan = plan.and_then(|plan| serde_json::from_str(&plan).ok());
        let store = Self::on(connection, Some(path.to_owned()), desk.entry_count(), last_checkpoint);
        Ok((store, Saved { desk, plan, original: None }))
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn is_at(&self, path: &Path) -> bool {
        let Some(Ok(own)) = self.path().map(Path::canonicalize) else { return false };
        path.canonicalize().is_ok_and(|path| path == own)
    }

    /// The shift goes on in that file. If it cannot be written, the shift goes on where it was.
    pub fn save_as(&mut self, path: &Path) -> Result<(), StoreError> {
        if self.is_at(path) {
            return Ok(());
        }
        let saved = file::save_copy(&self.connection, path);
        self.connection = saved.map_err(|trouble| StoreError::at(Some(path), trouble))?;
        self.path = Some(path.to_owned());
        Ok(())
    }

    /// Finds out now what the next commit would. It changes nothing.
    pub fn check_is_writable(&self) -> Result<(), StoreError> {
        self.named(file::try_writing(&self.connection))
    }

    /// Finds out now whether a file can be made there. It leaves none behind.
    pub fn check_can_be_saved_as(path: &Path) -> Result<(), StoreError> {
        file::try_creating(path).map_err(|trouble| StoreError::at(Some(path), trouble))
    }

    /// All of the batch is on disk when this returns, or nothing of it. Returns the desk to go on with.
    pub fn commit(&mut self, batch: Batch) -> Result<Desk, StoreError> {
        let written = self.write(batch);
        self.named(written)
    }

    fn write(&mut self, batch: Batch) -> Result<Desk, Trouble> {
        let last_entry = batch.desk.entry_count();
        if self.last_entry + batch.entries.len() as u64 != last_entry {
            return Err(Trouble::OtherDesk);
        }
        if batch.is_empty() {
            return Ok(batch.desk);
        }
        let clock = batch.clock();
        let entries_between = if self.wants_checkpoint { 1 } else { ENTRIES_PER_CHECKPOINT };
        let is_checkpoint_due = last_entry - self.last_checkpoint >= entries_between;
        let is_pruning_due = clock.since(self.pruned_at) >= PRUNE_EVERY;

        let transaction = self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        entries::insert(&transaction, &batch.entries)?;
        jobs::follow(&transaction, &batch.entries, batch.desk.state())?;
        positions::insert(&transaction, &batch.positions)?;
        if is_pruning_due {
            receipts::prune(&transaction, clock)?;
        }
        receipts::insert(&transaction, &batch.receipts, clock)?;
        let mut desk = batch.desk;
        if is_checkpoint_due {
            if desk.state().is_real() {
                desk.archive(clock.plus(-ARCHIVE_AFTER));
            }
            checkpoints::insert(&transaction, &desk, clock)?;
        }
        transaction.commit()?;

        self.last_entry = last_entry;
        if is_checkpoint_due {
            self.last_checkpoint = last_entry;
            self.wants_checkpoint = false;
        }
        if is_pruning_due {
            self.pruned_at = clock;
        }
        Ok(desk)
    }

    pub fn keep_plan(&mut self, plan: &Proposal) -> Result<(), StoreError> {
        self.named(self.write_plan(plan))
    }

    fn write_plan(&self, plan: &Proposal) -> Result<(), Trouble> {
        self.connection.execute("INSERT OR REPLACE INTO plan (id, plan) VALUES (1, ?1)", [to_json(plan)?])?;
        Ok(())
    }

    /// The stored receipt with the same key.
    pub fn receipt_like(&self, receipt: &Receipt) -> Result<Option<Receipt>, StoreError> {
        self.named(receipts::with_key_of(&self.connection, receipt))
    }

    /// The desk before the first entry. No road map is attached to it.
    pub fn start(&self) -> Result<Desk, StoreError> {
        self.named(checkpoints::last_up_to_entry(&self.connection, 0))
    }

    /// The desk at a time on the shift's clock, with positions from the thinned track. No road map is attached to it.
    pub fn desk_at(&self, clock: Instant) -> Result<Desk, StoreError> {
        self.named(replay::desk_at(&self.connection, clock))
    }

    /// Oldest first.
    pub fn entries(&self, after: u64, limit: usize) -> Result<Vec<Entry>, StoreError> {
        self.named(entries::after(&self.connection, after, limit))
    }

    /// The latest entries that have a summary, oldest first.
    pub fn log(&self, limit: usize) -> Result<Vec<Entry>, StoreError> {
        self.named(entries::log(&self.connection, limit))
    }

    /// Every move to a waiting place that is over.
    pub fn moves(&self) -> Result<Vec<Move>, StoreError> {
        self.named(entries::moves(&self.connection))
    }

    /// Any job, however long ago it ended. If its id has been used again, the later one.
    pub fn job(&self, id: &str) -> Result<Option<StoredJob>, StoreError> {
        self.named(jobs::by_id(&self.connection, id))
    }

    pub fn job_by_token(&self, token: &str) -> Result<Option<StoredJob>, StoreError> {
        self.named(jobs::by_token(&self.connection, token))
    }

    pub fn search(&self, query: &JobQuery) -> Result<JobPage, StoreError> {
        self.named(jobs::search(&self.connection, query))
    }

    /// The latest jobs that are done, archived or not.
    pub fn done_jobs(&self, limit: usize) -> Result<DoneJobs, StoreError> {
        let records = self.named(jobs::latest_done(&self.connection, limit))?;
        Ok(DoneJobs { path: self.path.clone(), records })
    }

    fn named<T>(&self, result: Result<T, Trouble>) -> Result<T, StoreError> {
        result.map_err(|trouble| StoreError::at(self.path(), trouble))
    }
}
