//! A stretch of a shift, taken out quickly so that another thread can do the slow work of decoding it.

use std::path::PathBuf;

use rusqlite::Connection;

use super::encoding::{from_json, integer};
use super::{Store, StoreError, Trouble, checkpoints};
use crate::desk::{Desk, Entry};
use crate::model::Instant;

pub struct Excerpt {
    /// From before the stretch. No road map is attached to it.
    pub desk: Desk,
    /// As they are stored.
    entries: Vec<String>,
    path: Option<PathBuf>,
}

impl Excerpt {
    /// Those that follow the desk. They go beyond the stretch if the shift does.
    pub fn entries(&self) -> Result<Vec<Entry>, StoreError> {
        let mut entries = Vec::new();
        for (number, json) in (self.desk.entry_count() + 1..).zip(&self.entries) {
            let entry = from_json(format_args!("entry {number}"), json);
            entries.push(entry.map_err(|trouble| StoreError::at(self.path.as_deref(), trouble))?);
        }
        Ok(entries)
    }
}

impl Store {
    /// `None` is the start of the shift, or its end.
    pub fn excerpt(&self, from: Option<Instant>, until: Option<Instant>) -> Result<Excerpt, StoreError> {
        let desk = match from {
            Some(from) => self.desk_before(from)?,
            None => self.start()?,
        };
        let entries = self.named(stored_entries(&self.connection, desk.entry_count(), until))?;
        Ok(Excerpt { desk, entries, path: self.path.clone() })
    }
}

/// Up to the first checkpoint after `until`.
fn stored_entries(connection: &Connection, after: u64, until: Option<Instant>) -> Result<Vec<String>, Trouble> {
    let last = match until {
        Some(until) => checkpoints::first_after_clock(connection, until)?,
        None => None,
    };
    let mut select =
        connection.prepare("SELECT entry FROM entries WHERE number > ?1 AND number <= ?2 ORDER BY number")?;
    let entries = select.query_map([integer(after), last.unwrap_or(i64::MAX)], |row| row.get(0))?;
    Ok(entries.collect::<Result<_, _>>()?)
}
