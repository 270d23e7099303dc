//! What the webhook is to tell. It is read from the stored entries, so a restart loses none of it.

use super::OfficeError;
use super::coordinator::Coordinator;
use super::feed;
use crate::desk::{Change, Entry};
use crate::model::JobStatus;
use crate::protocol::{Bookmark, Notification};

/// So many entries are read for one request, so that a backlog does not hold up the office.
const ENTRIES_AT_ONCE: usize = 200;

impl Coordinator {
    /// A shift that has never had a webhook tells nothing of its past.
    pub fn begin_notifying(&mut self) -> Result<(), OfficeError> {
        if !self.has_webhook || !self.shift.state().is_real() {
            return Ok(());
        }
        if let Some(mark) = self.shift.store.webhook_mark()? {
            self.workspace.notified = Some(mark);
            return Ok(());
        }
        let present = self.shift.desk.entry_count();
        self.workspace.notified = Some(present);
        Ok(self.shift.store.set_webhook_mark(present)?)
    }

    pub fn next_notifications(&mut self) -> Result<Vec<Notification>, OfficeError> {
        let Some(notified) = self.workspace.notified else { return Ok(Vec::new()) };
        let entries = self.shift.store.entries(notified, ENTRIES_AT_ONCE)?;
        let context = self.feed_context();
        let mut notifications = Vec::new();
        for entry in &entries {
            for (id, status) in new_statuses(entry) {
                let Some(stored) = self.shift.store.job(id)? else { continue };
                notifications.push(Notification {
                    bookmark: Bookmark { opening: self.publisher.openings, entry: entry.number },
                    stored_at: entry.at,
                    at: entry.effective_at(),
                    status,
                    call: feed::call_record(&context, self.shift.state(), stored),
                });
            }
        }
        if notifications.is_empty() {
            self.workspace.notified = Some(entries.last().map_or(notified, |last| last.number));
        }
        Ok(notifications)
    }

    pub fn mark_as_notified(&mut self, bookmark: Bookmark) -> Result<(), OfficeError> {
        if bookmark.opening != self.publisher.openings {
            return Ok(());
        }
        // Even on a full disk, nothing is sent again until a restart.
        self.workspace.notified = Some(bookmark.entry);
        Ok(self.shift.store.set_webhook_mark(bookmark.entry)?)
    }
}

/// The calls that the entry adds, or gives another status or to somebody else.
fn new_statuses(entry: &Entry) -> Vec<(&str, JobStatus)> {
    let mut statuses = Vec::new();
    for change in &entry.changes {
        match change {
            Change::Added { event, .. } => statuses.push((event.id.as_str(), JobStatus::Open)),
            Change::Progress { job, before, after } if before.status != after.status || before.to != after.to => {
                statuses.push((job.as_str(), after.status));
            }
            _ => {}
        }
    }
    statuses
}
