//! Roadside assistance: units and contractors serve events with soft deadlines.

mod case;
mod check;
mod explain;
mod generate;
mod instance;
mod methods;
mod neighbours;
mod network;
mod overrides;
mod pricing;
mod report;
pub mod scenario;
mod search;
mod skeleton;
mod solver;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod validate;
mod warm;
pub mod wording;

pub use case::{Case, Ground, Provider};
pub use check::{Proposal, Verdict, check, review};
pub use explain::Alternative;
pub use generate::{LoadClass, generate};
use instance::Instance;
pub use methods::Method;
pub use network::{Job, Vehicle};
pub use warm::Experience;

pub use scenario::{Event, Scenario, Unit};
pub use solver::{Ending, Options, Run, panic_message, solve};
pub use validate::{Flaw, MAX_EVENTS, MAX_UNITS};
