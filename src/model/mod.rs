//! The vocabulary that every other module shares.

mod index;
mod overrides;
mod place;
mod plan;
mod time;

pub(crate) use index::{TaskIx, UnitIx};
pub(crate) use overrides::Override;
pub(crate) use place::Place;
pub use plan::{Breakdown, Contracted, Deferred, Plan, Status, Stop, Tour};
pub(crate) use plan::{PLAN_FORMAT, gap, is_optimal};
pub use time::Instant;
pub(crate) use time::{Minutes, Seconds, in_minutes, whole_seconds};

/// Money, in the scenario's own currency.
pub type Cost = f64;
