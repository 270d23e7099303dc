//! What an office that never closes needs of its file: a check for room, backups, and how far its webhook has got.

use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension};

use super::encoding::integer;
use super::{Store, StoreError, Trouble, file, has_table};

/// It is made when a webhook is first used.
const WEBHOOK_TABLE: &str =
    "CREATE TABLE IF NOT EXISTS webhook (id INTEGER PRIMARY KEY CHECK (id = 1), after_entry INTEGER NOT NULL) STRICT";

impl Store {
    /// Writes more than a usual command does, and takes it back.
    pub fn check_has_room(&self) -> Result<(), StoreError> {
        self.named(try_growing(&self.connection))
    }

    /// A whole copy under a hidden name in `folder`. It stays until the caller removes it, or the next copy does.
    pub fn copy_into(&self, folder: &Path) -> Result<PathBuf, StoreError> {
        let staged = file::stage_copy(&self.connection, &folder.join("backup"));
        let kept = staged.and_then(|staged| staged.keep().map_err(|error| error.error.into()));
        kept.map_err(|trouble| StoreError::at(Some(folder), trouble))
    }

    /// The number of the last entry that the webhook is done with. `None` if the shift has never had one.
    pub fn webhook_mark(&self) -> Result<Option<u64>, StoreError> {
        self.named(read_mark(&self.connection))
    }

    pub fn set_webhook_mark(&mut self, entry: u64) -> Result<(), StoreError> {
        self.named(write_mark(&self.connection, entry))
    }
}

fn try_growing(connection: &Connection) -> Result<(), Trouble> {
    let transaction = connection.unchecked_transaction()?;
    transaction.execute_batch("CREATE TABLE probe AS SELECT zeroblob(65536)")?;
    transaction.cache_flush()?;
    Ok(transaction.rollback()?)
}

fn read_mark(connection: &Connection) -> Result<Option<u64>, Trouble> {
    if !has_table(connection, "webhook")? {
        return Ok(None);
    }
    let mark: Option<i64> = connection.query_row("SELECT after_entry FROM webhook", [], |row| row.get(0)).optional()?;
    Ok(mark.map(i64::unsigned_abs))
}

fn write_mark(connection: &Connection, entry: u64) -> Result<(), Trouble> {
    connection.execute(WEBHOOK_TABLE, [])?;
    connection.execute("INSERT OR REPLACE INTO webhook (id, after_entry) VALUES (1, ?1)", [integer(entry)])?;
    Ok(())
}
