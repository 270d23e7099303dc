//! Whose token a request carries, and what that person may do.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::allowance::{Allowance, Rate};
use super::failure::Failure;
use crate::protocol::{Account, Author, PersonRole};

/// One system may speak for a whole fleet.
const OFFICE_RATE: Rate = Rate { per_second: 1000.0, burst: 3000.0 };
const VIEWER_RATE: Rate = Rate { per_second: 100.0, burst: 300.0 };
/// The burst is for a phone that finds its signal again.
const FIELD_RATE: Rate = Rate { per_second: 20.0, burst: 200.0 };
const OFFICE_STREAMS: usize = 2000;
const OTHER_STREAMS: usize = 32;

/// Who may use a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// No token is needed.
    Anyone,
    Read,
    /// Drivers and contractors too, each for what is its own. The route's handler sees to that.
    ReadOwn,
    Dispatch,
    /// Like `ReadOwn`, for a change.
    ReportOwn,
    /// Only the office's own token.
    Manage,
}

impl Access {
    pub fn admits(self, role: PersonRole) -> bool {
        match self {
            Self::Anyone | Self::ReadOwn => true,
            Self::Read => !role.is_in_the_field(),
            Self::Dispatch => role == PersonRole::Dispatcher,
            Self::ReportOwn => role != PersonRole::Viewer,
            Self::Manage => false,
        }
    }
}

pub struct Caller {
    /// `None` for the office's own token.
    pub account: Option<Account>,
    pub allowance: Allowance,
    streams: Arc<Semaphore>,
}

impl Caller {
    pub fn new(account: Option<Account>) -> Self {
        let (rate, streams) = match account.as_ref().map(|account| account.person.role) {
            None | Some(PersonRole::Dispatcher) => (OFFICE_RATE, OFFICE_STREAMS),
            Some(PersonRole::Viewer) => (VIEWER_RATE, OTHER_STREAMS),
            Some(PersonRole::Driver | PersonRole::Contractor) => (FIELD_RATE, OTHER_STREAMS),
        };
        Self { account, allowance: Allowance::full(rate), streams: Arc::new(Semaphore::new(streams)) }
    }

    pub fn author(&self) -> Author {
        self.account.as_ref().map_or(Author::Feed, |account| Author::Remote(account.person.name.clone()))
    }

    /// The one unit or contractor that the caller is confined to.
    pub fn confined_to(&self) -> Option<&str> {
        self.account.as_ref()?.person.speaks_for.as_deref()
    }

    pub fn check(&self, access: Access) -> Result<(), Failure> {
        match &self.account {
            Some(Account { person, .. }) if !access.admits(person.role) => Err(Failure::WrongRole(person.role)),
            _ => Ok(()),
        }
    }

    /// `owner` is the unit or contractor that the request is about, if there is one.
    pub fn check_owns(&self, owner: Option<&str>) -> Result<(), Failure> {
        match self.confined_to() {
            Some(own) if owner != Some(own) => Err(Failure::NotOwn(own.to_owned())),
            _ => Ok(()),
        }
    }

    pub fn is_revoked(&self, accounts: &[Account]) -> bool {
        self.account.as_ref().is_some_and(|own| accounts.iter().all(|other| other.token_hash != own.token_hash))
    }

    /// The stream counts until the permit is dropped.
    pub fn open_stream(&self) -> Result<OwnedSemaphorePermit, Failure> {
        self.streams.clone().try_acquire_owned().map_err(|_| Failure::TooManyStreams)
    }
}
