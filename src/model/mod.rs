//! The vocabulary that every other module shares.

mod bound;
mod flaw;
mod heading;
mod index;
mod overrides;
mod place;
mod plan;
mod status;
mod time;

pub(crate) use bound::checked_bound;
#[cfg(test)]
pub(crate) use bound::testing::with_wrong_bounds;
pub(crate) use flaw::Flaw;
pub(crate) use heading::{compass_point, parse_heading};
pub(crate) use index::{StopIx, TaskIx, UnitIx};
pub(crate) use overrides::Override;
pub(crate) use place::{KM_PER_DEGREE, PLANE_LIMIT, Place};
pub use plan::{Break, BreakKind, Breakdown, Contracted, Deferred, Plan, Published, Status, Stop, Tour, TowTimes};
pub(crate) use plan::{Reason, gap, is_optimal};
pub(crate) use status::{JobStatus, Outcome};
pub use time::Instant;
pub(crate) use time::{Minutes, Seconds, duration, in_minutes, whole_seconds};

/// Money, in the scenario's own currency.
pub type Cost = f64;
