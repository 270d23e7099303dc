//! The papers' methods, as strategies over the engine's parts.

mod arc_mip;
mod assignment_bound;
mod rccg;
mod tree_search;
mod zibdip;

use std::fmt;

use clap::ValueEnum;

use self::zibdip::Switches;
use super::search::{Draft, two_exchange};
use super::{Instance, Options, Scenario};
use crate::engine::{Board, Budget, SolverError};

/// A way to solve a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Branch-cut-and-price, with local search and exact re-solving of groups of units
    #[default]
    Default,
    /// Dynamic Pricing Control (Krumke, Rambau and Torres)
    Zibdip,
    /// ZIBDIP on the whole search space, taking every negative column
    ZibdipAllOff,
    /// ZIBDIP that stops each unit's search at its first negative column
    ZibdipEarlyStop,
    /// ZIBDIP without the acceptance threshold
    ZibdipNoThreshold,
    /// ZIBDIP that always sorts by reduced cost
    ZibdipReducedCostOrder,
    /// ZIBDIP without the start heuristic
    ZibdipNoStartHeuristic,
    /// ZIBDIP pruned by Westphal's assignment bound
    ZibdipAssignmentBound,
    /// ZIBDIP with Westphal's bucket labelling for columns and bounds
    Rccg,
    /// Westphal's arc model as one integer program, for small scenarios
    ArcMip,
    /// Each event goes where it costs least
    BestInsert,
    /// Best insertion, then swaps of two events
    TwoExchange,
}

impl Method {
    fn switches(self) -> Option<Switches> {
        let paper = Switches::default();
        Some(match self {
            Self::Zibdip => paper,
            Self::ZibdipAllOff => Switches::ALL_OFF,
            Self::ZibdipEarlyStop => Switches { early_stop: true, ..Switches::ALL_OFF },
            Self::ZibdipNoThreshold => Switches { threshold: false, ..paper },
            Self::ZibdipReducedCostOrder => Switches { alternate_orders: false, ..paper },
            Self::ZibdipNoStartHeuristic => Switches { start_heuristic: false, ..paper },
            Self::ZibdipAssignmentBound => Switches { assignment_bound: true, ..paper },
            Self::Rccg => Switches { labelling: true, ..paper },
            Self::Default | Self::ArcMip | Self::BestInsert | Self::TwoExchange => return None,
        })
    }

    pub(crate) fn starts_with_insertion(self) -> bool {
        self.switches().is_none_or(|switches| switches.start_heuristic)
    }

    /// Why the method cannot take a scenario of this size.
    pub(crate) fn refusal(self, scenario: &Scenario) -> Option<String> {
        let arcs = scenario.units.len() * (scenario.events.len() + 1).pow(2);
        (self == Self::ArcMip && arcs > arc_mip::MAX_ARCS).then(|| {
            format!(
                "arc-mip is for small scenarios: units × (events + 1)² is {arcs}, above its limit of {}",
                arc_mip::MAX_ARCS
            )
        })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.to_possible_value().as_ref().map_or("", |value| value.get_name()))
    }
}

/// Goes on from the board's first plan with any method but the default.
pub fn run(options: &Options, instance: &Instance, board: &Board, budget: &Budget) -> Result<(), SolverError> {
    let method = options.method;
    if method != Method::BestInsert && method.starts_with_insertion() {
        let mut draft = Draft::new(instance, &board.best());
        two_exchange(&mut draft, |_| instance.network.tasks(), budget);
        if let Some(solution) = draft.solution() {
            board.offer(&solution);
        }
    }
    match method.switches() {
        Some(switches) => zibdip::run(instance, switches, options, board, budget),
        None if method == Method::ArcMip => arc_mip::run(instance, board, budget),
        None => Ok(()),
    }
}
