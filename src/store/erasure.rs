//! Erases old callers' details and tracks, a little at a time.
//!
//! Entries and checkpoints are rewritten in place. The present desk comes from a later checkpoint, so it is not touched.

use rusqlite::{Connection, OptionalExtension, params};

use super::encoding::{from_zipped_json, integer, to_json, to_zipped_json};
use super::{ARCHIVE_AFTER, Store, StoreError, Trouble, entries, file, has_table, jobs};
use crate::desk::{Checkpoint, Entry, Job};
use crate::model::Instant;

const ENTRIES_AT_A_TIME: usize = 100;
/// It is made when something is first erased. Both are the last that have been dealt with.
const TABLE: &str = "CREATE TABLE IF NOT EXISTS erased (
    id INTEGER PRIMARY KEY CHECK (id = 1), entry INTEGER NOT NULL, checkpoint INTEGER NOT NULL
) STRICT";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Erasing {
    /// The desk may hold jobs that are due. They leave it with the next entry.
    AwaitsACheckpoint,
    Progressed,
    Complete,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Mark {
    entry: i64,
    checkpoint: i64,
}

impl Store {
    /// Erases some of what is older than `before`, on the shift's clock.
    pub fn erase_some(&mut self, before: Instant) -> Result<Erasing, StoreError> {
        let outcome = self.erase_next(before);
        self.named(outcome)
    }

    fn erase_next(&mut self, before: Instant) -> Result<Erasing, Trouble> {
        // A checkpoint holds the jobs that ended shortly before it.
        let checkpoints_until = before.plus(ARCHIVE_AFTER).unix();
        let select = "SELECT max(clock) FROM checkpoints INDEXED BY checkpoints_by_clock";
        if self.connection.query_row(select, [], |row| row.get::<_, i64>(0))? <= checkpoints_until {
            self.wants_checkpoint = true;
            return Ok(Erasing::AwaitsACheckpoint);
        }
        let old = read_mark(&self.connection)?;
        let transaction = self.connection.transaction()?;
        let new = Mark {
            entry: erase_entries(&transaction, old.entry, before)?,
            checkpoint: erase_checkpoint(&transaction, old.checkpoint, checkpoints_until)?,
        };
        if new == old {
            return Ok(Erasing::Complete);
        }
        transaction.execute(TABLE, [])?;
        transaction.execute("INSERT OR REPLACE INTO erased VALUES (1, ?1, ?2)", [new.entry, new.checkpoint])?;
        transaction.commit()?;
        Ok(Erasing::Progressed)
    }

    /// After erasing, so that no copy of it lies around in the file or its journal.
    pub fn wipe_traces(&mut self) -> Result<(), StoreError> {
        self.named(file::wipe_traces(&self.connection))
    }
}

fn read_mark(connection: &Connection) -> Result<Mark, Trouble> {
    if !has_table(connection, "erased")? {
        return Ok(Mark { entry: 0, checkpoint: -1 });
    }
    let select = "SELECT entry, checkpoint FROM erased";
    Ok(connection.query_row(select, [], |row| Ok(Mark { entry: row.get(0)?, checkpoint: row.get(1)? }))?)
}

/// With their jobs and the track between them. Returns the number of the last.
fn erase_entries(connection: &Connection, after: i64, before: Instant) -> Result<i64, Trouble> {
    let mut last = after;
    let page = entries::after(connection, after.unsigned_abs(), ENTRIES_AT_A_TIME)?;
    for entry in page.into_iter().take_while(|entry| entry.clock < before) {
        last = integer(entry.number);
        for id in entry.jobs() {
            erase_job(connection, id, before)?;
        }
        let mut erased: Entry = entry.clone();
        erased.erase_details();
        if erased != entry {
            connection.execute("UPDATE entries SET entry = ?2 WHERE number = ?1", params![last, to_json(&erased)?])?;
        }
    }
    connection.execute("DELETE FROM track WHERE after_entry <= ?1 AND clock < ?2", [last, before.unix()])?;
    Ok(last)
}

/// One that is still open keeps its details until the entry that ends it is due.
fn erase_job(connection: &Connection, id: &str, before: Instant) -> Result<(), Trouble> {
    let Some(stored) = jobs::by_id(connection, id)? else { return Ok(()) };
    let mut erased = Job::clone(&stored.job);
    erased.erase_details();
    if erased != *stored.job && erased.ended_at().is_some_and(|ended| ended < before) {
        jobs::upsert(connection, &erased)?;
    }
    Ok(())
}

/// The next one, if it is due. Returns the last that has been dealt with.
fn erase_checkpoint(connection: &Connection, after: i64, until: i64) -> Result<i64, Trouble> {
    let select = "SELECT after_entry, clock, desk FROM checkpoints WHERE after_entry > ?1 ORDER BY after_entry LIMIT 1";
    let next = connection.query_row(select, [after], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?))).optional()?;
    let next: Option<(i64, i64, Vec<u8>)> = next;
    let Some((number, _, desk)) = next.filter(|(_, clock, _)| *clock <= until) else { return Ok(after) };
    let mut checkpoint: Checkpoint = from_zipped_json("checkpoint", &desk)?;
    checkpoint.erase_details();
    let update = "UPDATE checkpoints SET desk = ?2 WHERE after_entry = ?1";
    connection.execute(update, params![number, to_zipped_json(&checkpoint)?])?;
    Ok(number)
}
