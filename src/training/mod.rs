//! Drills: a simulated shift with a lesson, a score and a debrief.

mod adviser;
mod attempt;
#[cfg(test)]
mod call_tests;
mod calls;
mod coverage;
#[cfg(test)]
mod coverage_tests;
mod debrief;
mod drill;
mod judge;
mod sketch;
#[cfg(test)]
mod tests;

pub use adviser::Adviser;
pub use attempt::Attempt;
pub use calls::{PhoneCall, Ring};
pub use debrief::Debrief;
pub use drill::{Autopilot, Drill, Help, score};
pub use judge::Decision;
pub use sketch::Sketch;
