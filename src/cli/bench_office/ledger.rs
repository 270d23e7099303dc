//! All that the office has confirmed, to be looked for in its file after a kill.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Rows;
use crate::model::{Instant, JobStatus};
use crate::protocol::LogLine;
use crate::store::Snapshot;

#[derive(Default)]
pub struct Ledger(Mutex<Confirmed>);

#[derive(Default)]
pub struct Confirmed {
    /// Every line that any console has shown, by its number.
    pub lines: BTreeMap<u64, Arc<LogLine>>,
    /// Each status that a call was given over HTTP. A new one is open.
    pub statuses: Vec<(String, JobStatus)>,
    /// When each unit's last position was taken.
    pub last_positions: BTreeMap<String, Instant>,
    pub positions: usize,
}

impl Ledger {
    pub fn confirmed(&self) -> MutexGuard<'_, Confirmed> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// It reads a copy, so that the office itself is the one to recover the file. The error says what is lost.
    pub fn check(&self, file: &Path) -> Result<(), Box<dyn std::error::Error>> {
        let Snapshot { store, desk, .. } = &Snapshot::of(file, &mut |_| {})?;
        let confirmed = self.confirmed();
        for (&number, line) in &confirmed.lines {
            let entry = store.entries(number - 1, 1)?.pop();
            if entry.is_none_or(|entry| entry.summary != line.summary || entry.at != line.at) {
                return Err(format!("entry {number} is lost: {}", line.summary).into());
            }
        }
        for (id, status) in &confirmed.statuses {
            if store.job(id)?.is_none_or(|stored| stored.job.history.iter().all(|step| step.status != *status)) {
                return Err(format!("that {id} was {status} is lost").into());
            }
        }
        for (id, taken) in &confirmed.last_positions {
            let fix = desk.state().fixes[desk.state().unit(id)?];
            if fix.and_then(|fix| fix.taken).is_none_or(|stored| stored < *taken) {
                return Err(format!("the position of {id} at {taken} is lost").into());
            }
        }
        Ok(())
    }

    pub fn totals(&self) -> Rows {
        let confirmed = self.confirmed();
        vec![
            ("positions confirmed", confirmed.positions.to_string()),
            ("new calls and drivers' reports confirmed", confirmed.statuses.len().to_string()),
            ("lines of the log shown", confirmed.lines.len().to_string()),
        ]
    }
}
