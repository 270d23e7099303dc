//! Drives a desk from a recorded day.

mod auto_accept;
mod breaks;
mod contractors;
mod drivers;
mod error;
#[cfg(test)]
mod field_tests;
mod hindsight;
#[cfg(test)]
mod learning_tests;
mod lookahead;
mod models;
mod moving;
#[cfg(test)]
mod moving_tests;
mod policy;
#[cfg(test)]
mod policy_tests;
mod promises;
pub mod replay;
mod report;
mod rules;
mod run;
mod strategy;
#[cfg(test)]
mod tests;
pub mod week;
pub mod world;

pub use auto_accept::{accept_moves, auto_accept, due_acceptances, is_free};
pub use breaks::due_breaks;
pub use error::SimError;
pub use hindsight::{Hindsight, MAX_WINDOW, hindsight};
pub use lookahead::{Idea, Ideas, Lookahead};
pub use models::Model;
pub use policy::Policy;
pub use report::{Break, Point, Report, closing_time};
pub use run::Simulation;
pub use strategy::Strategy;
