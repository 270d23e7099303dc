//! The optimizer as a drill consults it: with the policy of the desk, and the same answer every time.

use super::Drill;
use super::drill::WORK;
use crate::desk::{Outlook, PlanningCase, State};
use crate::forecast::{Forecast, History};
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::Method;
use crate::sim::{Ideas, Lookahead};

pub struct Adviser {
    history: History,
}

impl Adviser {
    pub fn of(drill: &Drill) -> Self {
        Self { history: drill.past_calls() }
    }

    pub(super) fn best_plan(&self, state: &State) -> Option<Outlook> {
        let mut case = PlanningCase::of(&state.snapshot(), None).ok()?.case;
        let forecast = Forecast::of(&self.history, state);
        if let Some(lookahead) = Lookahead::of(state, &forecast, Ideas::default()) {
            case = lookahead.price(&case, Method::Default);
        }
        Some(Outlook::solved(case, None, WORK))
    }

    /// What the optimizer would do next.
    pub fn hint(&self, state: &State) -> String {
        let nothing = "Hint: there is nothing to dispatch just now.".to_owned();
        let Some(outlook) = self.best_plan(state) else { return nothing };
        if let Some(next) = outlook.suggestions.iter().min_by_key(|next| (next.acceptance.depth(), next.start)) {
            let (event, to, start) = (&next.event, &next.acceptance.to, next.start.clock());
            return format!("Hint: give {event} to {to}, who would be there at {start}.");
        }
        let forecast = Forecast::of(&self.history, state);
        let lookahead = Lookahead::of(state, &forecast, Ideas::default());
        match lookahead.and_then(|lookahead| lookahead.moves(&outlook, &[]).into_iter().next()) {
            Some(first) => format!("Hint: move {} to {}. {}", first.unit, first.post.name, first.reason),
            None => nothing,
        }
    }
}

/// The best plan of another scenario by the objective of `plan`, so that the two can be compared.
pub(super) fn best_plan_like(plan: &Outlook, scenario: &Scenario) -> Option<Outlook> {
    let case = PlanningCase::of(scenario, None).ok()?.case;
    Some(Outlook::solved(case.priced_like(&plan.case), None, WORK))
}
