//! Carries a plan, and what the solver has learnt, over to a case that has changed.

use super::Case;

use super::search::{Draft, best_insert};
use crate::engine::{Budget, PricesAndColumns, Problem, Sequential, Server, Solution};
use crate::kinds::scenario::Proposal;
use crate::kinds::solving::WarmStart;
use crate::model::{TaskIx, UnitIx};

impl Case {
    /// The prices of events that still exist, and the tours that can still be driven, at today's cost.
    pub fn recall(&self, warm_start: &WarmStart) -> PricesAndColumns {
        let (old, new) = (&warm_start.roster, &self.ground);
        let tasks: Vec<Option<TaskIx>> = old.tasks().map(|task| new.task(old.event_id(task))).collect();
        let columns = warm_start.carried.columns.iter().filter_map(|column| {
            let tour: Vec<TaskIx> = column.tasks.iter().filter_map(|&task| tasks[task]).collect();
            self.instance.column(new.unit(old.unit_id(column.unit))?, &tour)
        });
        PricesAndColumns { prices: warm_start.prices_for(new), columns: columns.collect() }
    }

    /// An earlier plan, changed just enough to obey this case, with unserved events put in where that pays.
    pub fn repair(&self, proposal: &Proposal) -> Solution {
        let salvaged = self.salvage(proposal);
        let mut draft = Draft::new(&self.instance, &salvaged);
        best_insert(&mut draft, &Budget::unlimited());
        draft.solution().unwrap_or(salvaged)
    }

    /// As much of an earlier plan as obeys this case. Events that had to leave it are unserved.
    pub fn salvage(&self, proposal: &Proposal) -> Solution {
        self.salvage_within(proposal, &Budget::unlimited())
    }

    /// Once the budget is over, a tour that does not fit as it is stays unmended.
    pub fn salvage_within(&self, proposal: &Proposal, budget: &Budget) -> Solution {
        let (instance, restrictions) = (&self.instance, self.instance.restrictions());
        let mut draft = Draft::new(instance, &self.skeleton);
        let mut buffer = Vec::new();
        for tour in &proposal.tours {
            let Some(unit) = self.ground.unit(&tour.unit) else { continue };
            let mut wanted: Vec<TaskIx> = Vec::new();
            for task in tour.events.iter().filter_map(|id| self.ground.task(id)) {
                let is_free = draft.owner(task).is_none_or(|owner| owner == unit)
                    && restrictions.allows(task, Server::Unit(unit));
                if is_free && !wanted.contains(&task) {
                    wanted.push(task);
                }
            }
            let keeps_duties = draft.tour(unit).iter().all(|task| wanted.contains(task));
            if !(keeps_duties && restrictions.allows_tour(unit, &wanted) && draft.set_tour(unit, &wanted)) {
                refill(&mut draft, unit, &wanted, &mut buffer, budget);
            }
        }
        draft.solution().unwrap_or_else(|| self.skeleton.clone())
    }
}

/// Adds the wanted events, where they pay, around those that the unit must serve.
fn refill(draft: &mut Draft, unit: UnitIx, wanted: &[TaskIx], buffer: &mut Vec<TaskIx>, budget: &Budget) {
    for &task in wanted.iter().take_while(|_| !budget.is_over()) {
        let block = draft.instance.restrictions().chain(task);
        if block.iter().all(|&link| draft.owner(link).is_none())
            && let Some(slot) = draft.best_slot([unit].into_iter(), &block)
        {
            draft.insert(slot, &block, buffer);
        }
    }
}
