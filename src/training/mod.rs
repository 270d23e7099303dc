//! Drills: a simulated shift with a lesson, a score and a debrief.

mod debrief;
mod drill;
mod page;
mod results;
#[cfg(test)]
mod tests;

pub use debrief::{Debrief, Decision};
pub use drill::{Autopilot, Drill, Help, score};
pub use page::Sketch;
pub use results::Attempt;
