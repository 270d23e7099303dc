//! Replays a day of a shift with another policy or another fleet, and says what difference that makes.
//!
//! [`rebuild`] reads the shift's entries and gives a [`Day`]: its calls and its units, without its decisions.

mod calls;
mod day;
mod duty;
mod fleet;
mod ledger;
mod period;
mod rebuild;
mod run;
#[cfg(test)]
mod tests;

use jiff::civil::Date;

pub use self::day::Day;
pub use self::fleet::{FleetChange, Hours, NotHours};
pub use self::period::{Period, shift_dates};
pub use self::rebuild::rebuild;
pub use self::run::{Measure, Role, Run};
use super::SimError;
use crate::model::Flaw;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ReplayError {
    #[error("the shift has no day {date}; it runs from {first} to {last}")]
    NoSuchDay { date: Date, first: Date, last: Date },
    #[error("the shift is too long to be replayed as a whole; choose a day from {first} to {last}")]
    TooLong { first: Date, last: Date },
    #[error("there are no calls to replay in that time")]
    NoCalls,
    #[error("no unit \"{id}\" is on duty in that time; the units are {known}")]
    UnknownUnit { id: String, known: String },
    #[error("the hours {0} are over before the replay begins, or begin after its last call")]
    UselessHours(Hours),
    #[error("the day cannot be replayed: {0}")]
    Invalid(#[from] Flaw),
    #[error(transparent)]
    Simulation(#[from] SimError),
}
