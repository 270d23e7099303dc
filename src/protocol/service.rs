//! What the server asks of the office about the office itself, and not about the work on its desk.

use serde::{Deserialize, Serialize};

use super::Person;
use super::feed::CallRecord;
use crate::model::{Instant, JobStatus};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ServiceRequest {
    /// Whether a command could be stored now.
    Health,
    Backup,
    People,
    AddPerson(Person),
    RemovePerson(String),
    /// The next status changes that the webhook has not dealt with.
    Notifications,
    /// The webhook has dealt with all up to here.
    Notified(Bookmark),
}

/// A person who has just been added. The token is never shown again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Invitation {
    pub person: Person,
    pub token: String,
}

impl Invitation {
    /// Where a driver or a contractor finds its jobs, from the office's address on.
    pub fn page_path(&self) -> Option<String> {
        let id = percent_encoding::utf8_percent_encode(self.person.speaks_for.as_ref()?, IN_A_PATH);
        Some(format!("/units/{id}/page?token={}", self.token))
    }
}

const IN_A_PATH: &percent_encoding::AsciiSet = &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'_');

/// A place among the entries of one shift.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bookmark {
    /// As in a view.
    pub opening: u64,
    pub entry: u64,
}

/// A call has got another status, or another unit or contractor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Notification {
    pub bookmark: Bookmark,
    /// When the office learnt of it, on the wall clock.
    pub stored_at: Instant,
    /// When it happened, on the shift's clock.
    pub at: Instant,
    pub status: JobStatus,
    /// As it is by now.
    pub call: CallRecord,
}
