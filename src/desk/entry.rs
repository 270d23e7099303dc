//! A command as it is stored: who gave it, when, and what it changed.

use serde::{Deserialize, Serialize};

use super::{Author, Change, Topic};
use crate::model::{Instant, Override};

/// It holds values and not intentions, so it reads the same in every release, and needs no solver or road map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// Counts from 1, without gaps.
    pub number: u64,
    /// On the wall clock.
    pub at: Instant,
    /// On the shift's clock.
    pub clock: Instant,
    /// Of a late report, when it was so in the field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub happened: Option<Instant>,
    pub author: Author,
    /// Empty for what is not worth a line in the log.
    pub summary: String,
    pub role: Role,
    pub changes: Vec<Change>,
    /// What it says once more, so that nobody else can take that back by an undo.
    pub confirms: Vec<Topic>,
}

/// What an entry is to its author's undo list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Decision,
    Report,
    Undo {
        of: u64,
    },
    Redo {
        of: u64,
    },
    /// That step cannot be reversed any more. It leaves the list, so that it blocks none before it.
    PassOver {
        of: u64,
    },
    /// It cannot be undone.
    Routine,
}

impl Entry {
    /// When its changes count from, on the shift's clock.
    pub fn effective_at(&self) -> Instant {
        self.happened.unwrap_or(self.clock)
    }

    pub fn added_overrides(&self) -> impl Iterator<Item = &Override> {
        let added = self.changes.iter().flat_map(|change| match change {
            Change::Overrides { added, .. } => added.as_slice(),
            _ => &[],
        });
        added.map(|(_, rule)| rule)
    }

    /// The ids of the jobs whose records it changes.
    pub fn jobs(&self) -> impl Iterator<Item = &str> {
        self.changes.iter().filter_map(Change::job)
    }
}
