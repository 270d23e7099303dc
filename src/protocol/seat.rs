//! A seat is one console's place at an office. It has an author, and answers of its own.

use serde::{Deserialize, Serialize};

use super::{Author, Outlet, Request};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SeatId(pub u64);

impl SeatId {
    /// The console in the office's own process.
    pub const HOST: Self = Self(0);
}

/// Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rights {
    Read,
    Dispatch,
    /// The office's own token, which can add people.
    Manage,
    /// Only the host reaches the files of the office's machine.
    Host,
}

impl Rights {
    /// What to tell somebody who lacks them.
    pub fn refusal(self) -> &'static str {
        match self {
            Self::Read | Self::Dispatch => "A viewer can look at everything, and change nothing.",
            Self::Manage => "Only the office's own token can add or revoke people.",
            Self::Host => "That cannot be done from a console that has joined an office.",
        }
    }
}

/// Who sits at a console.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Presence {
    pub name: String,
    pub rights: Rights,
    /// The id of a job.
    pub selected: Option<String>,
}

impl Presence {
    pub fn author(&self) -> Author {
        Author::Person(self.name.clone())
    }
}

/// What the server tells the office about the consoles that it serves.
pub enum SeatCall {
    Join(SeatId, Presence, Outlet),
    /// `done` is called once all of them have been dealt with.
    Ask {
        seat: SeatId,
        requests: Vec<Request>,
        done: Box<dyn FnOnce() + Send>,
    },
    Leave(SeatId),
}
