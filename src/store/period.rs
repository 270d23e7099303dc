//! What a report reads, in pages that are quick to fetch. Another thread decodes them.

use std::path::PathBuf;

use rusqlite::{Connection, params};
use serde::de::DeserializeOwned;

use super::encoding::{from_json, integer};
use super::{Store, StoreError, Trouble, checkpoints};
use crate::desk::Desk;
use crate::model::Instant;

/// So many rows are looked at for one page.
const ROWS: u64 = 2000;

/// Jobs or entries as they are stored.
pub struct Page {
    records: Vec<String>,
    path: Option<PathBuf>,
    /// What to ask for next, unless this is the last.
    pub next: Option<u64>,
}

impl Page {
    pub fn decode<T: DeserializeOwned>(&self) -> Result<Vec<T>, StoreError> {
        let items: Result<_, Trouble> = self.records.iter().map(|record| from_json("record", record)).collect();
        items.map_err(|trouble| StoreError::at(self.path.as_deref(), trouble))
    }
}

impl Store {
    /// When the earliest job came in, in seconds since 1970.
    pub fn first_release(&self) -> Result<Option<i64>, StoreError> {
        let select = "SELECT min(released) FROM jobs INDEXED BY jobs_for_search";
        self.named(self.connection.query_row(select, [], |row| row.get(0)).map_err(Trouble::from))
    }

    /// Of those that came in during the period.
    pub fn count_ended_jobs(&self, [from, until]: [Instant; 2]) -> Result<i64, StoreError> {
        let select = "SELECT count(*) FROM jobs INDEXED BY jobs_for_search
            WHERE released >= ?1 AND released < ?2 AND status IN ('done', 'cancelled')";
        let count = self.connection.query_row(select, [from.unix(), until.unix()], |row| row.get(0));
        self.named(count.map_err(Trouble::from))
    }

    /// Those that came in during the period, and have a higher number than `after`.
    pub fn jobs_released(&self, [from, until]: [Instant; 2], after: u64) -> Result<Page, StoreError> {
        let select = "SELECT job FROM jobs INDEXED BY jobs_for_search
            WHERE number > ?1 AND number <= ?2 AND released >= ?3 AND released < ?4 ORDER BY number";
        let page = || {
            let last: Option<i64> = self.connection.query_row("SELECT max(number) FROM jobs", [], |row| row.get(0))?;
            let values = params![integer(after), integer(after + ROWS), from.unix(), until.unix()];
            Ok(self.page(records(&self.connection, select, values)?, after, last.unwrap_or(0)))
        };
        self.named(page())
    }

    /// A desk from before that time, or the first. No road map is attached to it.
    pub fn desk_before(&self, clock: Instant) -> Result<Desk, StoreError> {
        self.named(checkpoints::last_up_to_clock(&self.connection, clock.plus(-1)))
    }

    /// The entries that change an override or a unit's hours, up to the first checkpoint after `until`.
    pub fn decisions_and_duties(&self, after: u64, until: Instant) -> Result<Page, StoreError> {
        let select = r#"SELECT entry FROM entries WHERE number > ?1 AND number <= ?2 AND (
            instr(entry, '{"overrides":') OR instr(entry, '{"unit_added":')
            OR instr(entry, '"/shift_') OR instr(entry, '"/out_of_service"') OR instr(entry, '"/logged_off"')
        ) ORDER BY number"#;
        let page = || {
            let last = checkpoints::first_after_clock(&self.connection, until)?;
            let records = records(&self.connection, select, params![integer(after), integer(after + ROWS)])?;
            Ok(self.page(records, after, last.unwrap_or(integer(self.last_entry))))
        };
        self.named(page())
    }

    fn page(&self, records: Vec<String>, after: u64, last: i64) -> Page {
        Page { records, path: self.path.clone(), next: Some(after + ROWS).filter(|&next| integer(next) < last) }
    }
}

fn records(connection: &Connection, select: &str, values: impl rusqlite::Params) -> Result<Vec<String>, Trouble> {
    let mut select = connection.prepare_cached(select)?;
    let records = select.query_map(values, |row| row.get(0))?;
    Ok(records.collect::<Result<_, _>>()?)
}
