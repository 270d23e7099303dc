//! Heuristics that work on whole plans.

mod draft;
mod exchange;
mod places;
mod ruin;

pub use draft::Draft;
pub use exchange::{append_in_haste, best_insert, two_exchange};
pub use ruin::{complete, ruin_and_recreate, typical_cost};
