//! Branch-cut-and-price over tours, for any [`Problem`].

mod annealing;
mod ascent;
mod augmented;
mod board;
mod branch_and_price;
mod branching;
mod budget;
mod candidates;
mod column_generation;
mod cuts;
mod dive;
mod duals;
mod fleet;
mod groups;
mod highs;
mod master;
mod mip;
mod opening;
mod parts;
mod pool;
mod price_guided;
mod primal_heuristics;
mod problem;
mod quotas;
mod relaxation;
mod restriction;
mod schedule;
mod separation;
mod solution;
mod solve;
mod tree;

pub(crate) use annealing::{Annealed, Cooling};
pub use board::Phase;
pub(crate) use board::{Board, Incumbent};
pub(crate) use branch_and_price::{BranchAndPrice, Callbacks, Limits};
pub(crate) use branching::{BranchingCandidate, branching_candidates};
pub use budget::Cancel;
pub(crate) use budget::{Budget, MILLISECOND, Work, give_way};
pub(crate) use candidates::Price;
pub(crate) use column_generation::{
    ColumnGeneration, NodeLp, PricingHeuristic, Purpose, Selection, Stabilisation, Strategy,
};
#[cfg(test)]
pub(crate) use cuts::{Cut, Row};
pub(crate) use duals::{Certificate, Duals};
pub(crate) use fleet::{Fleet, Reserve};
pub(crate) use highs::exit_if_highs_is_busy;
pub(crate) use master::{LpSolution, Master};
pub(crate) use mip::{Mip, best_combination};
#[cfg(test)]
pub(crate) use parts::Part;
pub(crate) use problem::{
    Column, Goal, HeuristicPricer, Improvable, Priced, Pricer, PricingRequest, Problem, Route, Sequential,
};
pub(crate) use quotas::{Bid, Quotas};
pub(crate) use relaxation::Relaxation;
pub(crate) use restriction::{Restriction, Restrictions, Server};
pub(crate) use schedule::Schedule;
pub(crate) use solution::{Difference, Solution};
pub(crate) use solve::{EndOnExit, PricesAndColumns, Resources, solve};

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum SolverError {
    #[error("HiGHS could not {0}")]
    Call(&'static str),
    #[error("HiGHS ended with model status {0}")]
    Status(i32),
}
#[cfg(test)]
pub(crate) use branch_and_price::exact_search_alone;
