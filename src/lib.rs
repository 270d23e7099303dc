//! Tourdesk plans tours for vehicles, keeps improving them, and proves how close to the best they are.
//!
//! ```
//! use tourdesk::{Cancel, Options, Scenario};
//!
//! let scenario = Scenario::demo();
//! let mut options = Options::default();
//! options.gap = 0.01;
//! let plan = scenario.solve(&options, None, &Cancel::default(), |progress| println!("{:.2}", progress.cost))?;
//! assert!(scenario.check(&(&plan).into()).valid);
//! # Ok::<(), tourdesk::SolveError>(())
//! ```
#![cfg_attr(not(feature = "console"), allow(dead_code, unused_imports, reason = "the desk serves the console"))]

mod api;
mod case;
mod cli;
#[cfg(feature = "console")]
mod console;
mod desk;
mod engine;
mod feed;
mod formats;
mod freight;
mod model;
mod office;
mod progress;
mod roads;
mod roadside;
mod scenario;
mod sim;
mod solving;
mod store;
#[cfg(test)]
mod testing;
mod timetable;
mod towns;
mod training;
mod travel;
mod worker;

pub use api::{Proposal, Scenario, SolveError};
pub use cli::main;
pub use engine::{Cancel, Phase};
pub use formats::InputError;
pub use model::{
    Break, BreakKind, Breakdown, Contracted, Cost, Deferred, Instant, Plan, Published, Status, Stop, Tour,
};
pub use progress::Progress;
pub use scenario::Verdict;
pub use solving::{Method, Options};
