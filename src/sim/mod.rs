//! Drives a desk from a recorded day.

mod hindsight;
mod run;
mod strategy;
#[cfg(test)]
mod tests;
pub mod week;
pub mod world;

pub use hindsight::{Hindsight, MAX_WINDOW, hindsight};
pub use run::{Point, Report, Simulation, auto_accept, is_free};
pub use strategy::{Model, Policy, Strategy};
