//! Every job of the shift as it last stood, also those that have left the desk.

use std::path::PathBuf;
use std::sync::Arc;

use rusqlite::{Connection, Params, params};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::encoding::{from_json, integer, to_json};
use super::people::random_token;
use super::{StoreError, Trouble};
use crate::desk::{Change, Entry, Job, JobSearch, State};
use crate::model::{Instant, JobStatus};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredJob {
    pub job: Arc<Job>,
    /// Cannot be guessed, and stays the same for the job's life.
    pub tracking_token: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct JobQuery {
    /// Each of its words must occur in the job's search text or name its status, in any case.
    pub text: String,
    /// Empty for all.
    pub statuses: Vec<JobStatus>,
    /// Released at this time or later.
    pub from: Option<Instant>,
    /// Released before this time.
    pub until: Option<Instant>,
    /// The `next` of the page before.
    pub after: Option<u64>,
    /// A page has room for at least one job.
    pub limit: usize,
    pub newest_first: bool,
}

impl Default for JobQuery {
    fn default() -> Self {
        Self {
            text: String::new(),
            statuses: Vec::new(),
            from: None,
            until: None,
            after: None,
            limit: 100,
            newest_first: false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct JobPage {
    pub items: Vec<StoredJob>,
    /// `None` on the last page.
    pub next: Option<u64>,
}

/// Jobs as they are stored. Decoding takes far longer than reading, and can be left to another thread.
pub struct DoneJobs {
    pub(super) path: Option<PathBuf>,
    pub(super) records: Vec<String>,
}

impl DoneJobs {
    pub fn decode(self) -> Result<Vec<Arc<Job>>, StoreError> {
        let jobs: Result<_, Trouble> = self.records.into_iter().map(|record| from_json("job", &record)).collect();
        jobs.map_err(|trouble| StoreError::at(self.path.as_deref(), trouble))
    }
}

pub fn latest_done(connection: &Connection, limit: usize) -> Result<Vec<String>, Trouble> {
    let mut select = connection.prepare("SELECT job FROM jobs WHERE status = ?1 ORDER BY number DESC LIMIT ?2")?;
    let records = select.query_map(params![JobStatus::Done.key(), integer(limit)], |row| row.get(0))?;
    Ok(records.collect::<Result<_, _>>()?)
}

/// Brings the table up to `state`, to which the entries have led.
pub fn follow(connection: &Connection, entries: &[Entry], state: &State) -> Result<(), Trouble> {
    let mut changed = FxHashSet::default();
    for change in entries.iter().flat_map(|entry| &entry.changes) {
        if let Change::Hidden { job } = change {
            connection.prepare_cached("DELETE FROM jobs WHERE id = ?1")?.execute([job])?;
        }
        changed.extend(change.job());
    }
    for job in &state.jobs {
        if changed.contains(job.id()) {
            upsert(connection, job)?;
        }
    }
    Ok(())
}

pub fn upsert(connection: &Connection, job: &Job) -> Result<(), Trouble> {
    let mut upsert = connection.prepare_cached(
        "INSERT INTO jobs (number, id, tracking_token, status, released, search_text, job)
        VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
        ON CONFLICT (number) DO UPDATE SET status = ?4, released = ?5, search_text = ?6, job = ?7",
    )?;
    upsert.execute(params![
        integer(job.number),
        job.id(),
        random_token().map_err(Trouble::other)?,
        job.status().key(),
        job.event.release.unix(),
        job.search_text(),
        to_json(job)?,
    ])?;
    Ok(())
}

pub fn by_id(connection: &Connection, id: &str) -> Result<Option<StoredJob>, Trouble> {
    first(connection, "SELECT job, tracking_token FROM jobs WHERE id = ?1 ORDER BY number DESC", [id])
}

pub fn by_token(connection: &Connection, token: &str) -> Result<Option<StoredJob>, Trouble> {
    first(connection, "SELECT job, tracking_token FROM jobs WHERE tracking_token = ?1", [token])
}

fn first(connection: &Connection, select: &str, values: impl Params) -> Result<Option<StoredJob>, Trouble> {
    let mut select = connection.prepare_cached(select)?;
    let mut rows = select.query(values)?;
    let Some(row) = rows.next()? else { return Ok(None) };
    let job = from_json("job", &row.get::<_, String>(0)?)?;
    Ok(Some(StoredJob { job, tracking_token: row.get(1)? }))
}

pub fn search(connection: &Connection, query: &JobQuery) -> Result<JobPage, Trouble> {
    let mut page = JobPage::default();
    let limit = query.limit.max(1);
    // One more than fits tells whether there is another page.
    let numbers = matching_numbers(connection, query, limit.saturating_add(1))?;
    for number in numbers.iter().take(limit) {
        page.items.extend(first(connection, "SELECT job, tracking_token FROM jobs WHERE number = ?1", [number])?);
    }
    if numbers.len() > limit {
        page.next = page.items.last().map(|last| last.job.number);
    }
    Ok(page)
}

/// Reads only the index, which is a twentieth of the table.
fn matching_numbers(connection: &Connection, query: &JobQuery, limit: usize) -> Result<Vec<i64>, Trouble> {
    let (beyond, order, start) = if query.newest_first { ("<", "DESC", i64::MAX) } else { (">", "ASC", 0) };
    let mut select = connection.prepare_cached(&format!(
        "SELECT number, status, search_text FROM jobs INDEXED BY jobs_for_search
        WHERE number {beyond} ?1 AND released >= ?2 AND released < ?3 ORDER BY number {order}"
    ))?;
    let mut rows = select.query([
        query.after.map_or(start, integer),
        query.from.map_or(i64::MIN, Instant::unix),
        query.until.map_or(i64::MAX, Instant::unix),
    ])?;

    let search = JobSearch::new(&query.text);
    let mut numbers = Vec::new();
    while numbers.len() < limit {
        let Some(row) = rows.next()? else { break };
        let key: String = row.get(1)?;
        let status = JobStatus::ALL.into_iter().find(|status| status.key() == key);
        let status = status.ok_or_else(|| Trouble::damaged("job", "its status is unknown"))?;
        let text: String = row.get(2)?;
        let has_status = query.statuses.is_empty() || query.statuses.contains(&status);
        if has_status && search.finds(&text, status) {
            numbers.push(row.get(0)?);
        }
    }
    Ok(numbers)
}
