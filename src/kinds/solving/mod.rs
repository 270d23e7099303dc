//! What every kind of problem offers to the desk, the worker and the command line.

mod method;
mod progress;
mod run;
mod watchdog;

pub use self::method::Method;
pub use self::progress::Progress;
pub(crate) use self::progress::gap_in_words;
pub use self::run::{Ending, Options, Run, WarmStart, panic_message};
pub(crate) use self::watchdog::solve_in_time;
use crate::engine::{Budget, Problem, Solution};
use crate::kinds::scenario::{Conflict, Proposal, Provider};
use crate::model::{Cost, Plan, Seconds, TaskIx};

pub const UNEXPLAINED: &str = "The time ran out before a place for it, or the reason why it has none, was found.";

/// A scenario with its overrides, as one kind of problem.
pub trait Planning: Send + Sync {
    fn problem(&self) -> &dyn Problem;

    /// A plan that obeys the overrides, and does little else.
    fn skeleton(&self) -> &Solution;

    /// Chains that are obeyed only by serving none of their events with a unit.
    fn dead_chains(&self) -> &[Conflict] {
        &[]
    }

    /// Why one of this kind's methods cannot take the case.
    fn refusal(&self, _method: Method) -> Option<String> {
        None
    }

    fn solve(&self, run: &Run) -> Ending;

    /// With a tour for every unit, and no bound.
    fn plan(&self, solution: &Solution) -> Plan {
        self.plan_within(solution, &Budget::unlimited())
    }

    /// Like [`Self::plan`]. Once the budget is over, a deferred event gets [`UNEXPLAINED`] for its reason.
    fn plan_within(&self, solution: &Solution, budget: &Budget) -> Plan;

    /// The plan in full, as far as it can be driven, and what it breaks.
    fn review(&self, proposal: &Proposal) -> (Plan, Vec<String>);

    /// An earlier plan, changed just enough to obey this case, with unserved events put in where that pays.
    fn repair(&self, proposal: &Proposal) -> Solution;

    /// A plan of this very case, as it is. The default suits a kind whose plans leave nothing unserved.
    fn restore(&self, proposal: &Proposal) -> Solution {
        self.repair(proposal)
    }

    /// Who serves the event in the plan; `None` if it is left for later.
    fn provider_of(&self, solution: &Solution, task: TaskIx) -> Option<Provider> {
        solution.server(task).unit().map(Provider::Unit)
    }

    /// Who else might be given the event.
    fn offers(&self, solution: &Solution, task: TaskIx) -> Vec<Alternative>;

    /// How far apart two events are, or why the second cannot come directly after the first.
    fn time_between(&self, first: TaskIx, second: TaskIx) -> Result<Seconds, String>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offer {
    pub start: Seconds,
    /// The drive from where the unit is.
    pub approach: Option<Seconds>,
    /// The change in the plan's cost if this event moves, and nothing else that need not.
    pub extra_cost: Cost,
    /// What a look-ahead expects that to add to the cost of the calls to come.
    pub later_cost: Cost,
}

impl Offer {
    pub fn in_all(&self) -> Cost {
        self.extra_cost + self.later_cost
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub provider: Provider,
    pub offer: Result<Offer, String>,
}

impl Alternative {
    /// Those that are impossible come last.
    pub fn cheapest_first(&self, other: &Self) -> std::cmp::Ordering {
        let cost = |alternative: &Self| alternative.offer.as_ref().map_or(Cost::INFINITY, Offer::in_all);
        cost(self).total_cmp(&cost(other))
    }
}
