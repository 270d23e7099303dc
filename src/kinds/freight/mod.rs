//! Freight: vehicles pick loads up and deliver them within hard windows, with their drivers' breaks, after Savelsbergh
//! and Sol's DRIVE.

mod arrange;
mod bound;
mod branching;
mod calendar;
mod case;
mod cause;
mod default_method;
mod draft;
mod drive;
mod explain;
mod fill;
mod form;
mod generate;
mod generation;
mod kind;
mod network;
mod placing;
mod pricing;
mod report;
mod scan;
mod scenario;
mod search;
mod solver;
#[cfg(test)]
mod tests;
mod tour;
mod trail;
mod validate;

use case::Instance;
pub use case::{Case, Ground};
pub use generate::{Class, generate};
pub(super) use kind::FreightKind;
pub use validate::validate;
