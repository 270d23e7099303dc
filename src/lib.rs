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
mod cli;
#[cfg(feature = "console")]
mod console;
mod desk;
mod engine;
mod files;
mod forecast;
mod formats;
mod kinds;
mod model;
mod office;
mod protocol;
mod remote;
mod server;
mod sim;
mod store;
mod training;
mod travel;

pub use api::{Proposal, Scenario, SolveError};
pub use cli::main;
pub use engine::{Cancel, Phase};
pub use files::InputError;
pub use kinds::scenario::Verdict;
pub use kinds::solving::{Method, Options, Progress};
pub use model::{
    Break, BreakKind, Breakdown, Contracted, Cost, Deferred, Instant, Plan, Published, Status, Stop, Tour, TowTimes,
};
