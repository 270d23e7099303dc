//! Roadside assistance: units and contractors serve events with soft deadlines.

mod breaks;
mod case;
mod check;
mod explain;
#[cfg(test)]
mod field_tests;
mod form;
mod generate;
#[cfg(test)]
mod heuristic_tests;
mod instance;
mod kind;
#[cfg(test)]
mod limit_tests;
mod limits;
mod lookahead;
#[cfg(test)]
mod lookahead_tests;
mod methods;
mod neighbours;
mod network;
mod overrides;
mod pricing;
mod report;
mod scenario;
mod search;
mod skeleton;
mod solver;
mod sunk;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

mod warm;
mod wording;

pub use case::{Case, Ground};
pub use generate::{LoadClass, generate};
use instance::Instance;
pub(super) use kind::RoadsideKind;
pub use lookahead::{EndPrices, LookaheadPrices};
pub use network::{Job, Vehicle};
pub use solver::solve;
