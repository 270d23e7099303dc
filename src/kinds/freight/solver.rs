//! Runs one method on one case, and shows the case to the desk.

use rustc_hash::FxHashMap;

use super::default_method::search_and_prove;
use super::draft::Draft;
use super::generation::Generation;
use super::{Case, branching};
use crate::engine::*;
use crate::kinds::scenario::{Abilities, Conflict, Proposal};
use crate::kinds::solving::{Alternative, Ending, Method, Planning, Run, WarmStart};
use crate::model::{Cost, Plan, Seconds, StopIx, TaskIx, UnitIx};

impl Case {
    /// Those of the stops that make whole requests, in order, which the vehicle could carry and `is_free` accepts.
    fn surviving(
        &self,
        unit: UnitIx,
        stops: impl Iterator<Item = StopIx>,
        is_free: impl Fn(TaskIx) -> bool,
    ) -> Vec<StopIx> {
        let network = self.instance.network();
        let mut stops: Vec<StopIx> =
            stops.filter(|stop| network.requests[network.halts[*stop].task].stops.contains(stop)).collect();
        let mut visits = FxHashMap::<TaskIx, Vec<StopIx>>::default();
        for &stop in &stops {
            visits.entry(network.halts[stop].task).or_default().push(stop);
        }
        stops.retain(|&stop| {
            let task = network.halts[stop].task;
            visits[&task] == network.requests[task].stops
                && network.can_carry(unit, task)
                && self.instance.restrictions().allows(task, Server::Unit(unit))
                && is_free(task)
        });
        stops
    }

    /// As much of an earlier plan as obeys this case, and then cheapest insertion, in haste if the time is short.
    fn first_plan(&self, run: &Run) -> Draft<'_> {
        let careful = run.careful_budget();
        let mut draft = self.surviving_tours(run.start_plan, &careful);
        let left = draft.fill(&careful);
        draft.fill_in_haste(&left, &run.hasty_budget());
        draft
    }

    /// Once the budget is over, a tour that does not fit as it is stays unmended.
    fn surviving_tours(&self, proposal: Option<&Proposal>, budget: &Budget) -> Draft<'_> {
        let (instance, mut draft) = (&self.instance, Draft::new(&self.instance, &self.skeleton, 0));
        let tours = proposal.map_or(&[][..], |proposal| &proposal.tours);
        for (tour, unit) in tours.iter().zip(instance.vehicles_of(tours)).filter_map(|(tour, unit)| Some((tour, unit?)))
        {
            let stops = tour.events.iter().filter_map(|id| instance.ground.stop(id));
            let route = self.surviving(unit, stops, |task| draft.owner(task).is_none_or(|owner| owner == unit));
            let tasks = instance.network().tasks(unit, &route);
            if !draft.set_route(unit, route) {
                for task in tasks.into_iter().take_while(|_| !budget.is_over()) {
                    draft.place_for_good(task, Some(unit), instance.fallback_cost(task), budget);
                }
            }
        }
        draft
    }

    /// The last run's columns, without the requests that are gone, and around what the vehicles now have on board.
    fn recall(&self, WarmStart { roster, carried }: &WarmStart, budget: &Budget) -> Vec<Column> {
        let (instance, mut effort) = (&self.instance, super::tour::Effort::new(0));
        let in_time = carried.columns.iter().take_while(|_| !budget.is_out_of_time());
        let recalled = in_time.filter(|column| !column.tasks.is_empty()).filter_map(|column| {
            let unit = instance.ground.unit(roster.unit_id(column.unit))?;
            let route = self.surviving(
                unit,
                column.route.iter().filter_map(|&stop| instance.ground.stop(roster.stop_id(stop))),
                |_| true,
            );
            let mut tour = super::tour::Tour::of(instance, &self.skeleton.tours()[unit]);
            if tour.stops.iter().all(|stop| route.contains(stop))
                && let Some(whole) = instance.priced(unit, &route)
            {
                return Some(whole);
            }
            for task in instance
                .network()
                .tasks(unit, &route)
                .into_iter()
                .filter(|&task| self.skeleton.server(task) == Server::Outside)
            {
                let slot = tour.best_slot(instance, instance.restrictions(), task, Cost::INFINITY, &mut effort);
                slot.iter().for_each(|slot| _ = tour.insert(instance, task, slot, &mut effort.work));
            }
            instance.priced(unit, &tour.stops)
        });
        recalled.collect()
    }
}

impl Planning for Case {
    fn problem(&self) -> &dyn Problem {
        &self.instance
    }

    fn skeleton(&self) -> &Solution {
        &self.skeleton
    }

    fn dead_chains(&self) -> &[Conflict] {
        &self.dead_chains
    }

    fn solve(&self, run: &Run) -> Ending {
        let (options, mut draft) = (run.options, self.first_plan(run));
        run.supervise(&self.instance, draft.solution().unwrap_or_else(|| self.skeleton.clone()), |board, budget| {
            if options.method == Method::BestInsert {
                return Ok(None);
            }
            if self.instance.unit_count() == 0 {
                board.prove(board.best().cost());
                return Ok(None);
            }
            let known = run.warm_start.map(|warm_start| self.recall(warm_start, budget)).unwrap_or_default();
            let carried = if options.method == Method::Default {
                search_and_prove(self, options, &known, board, budget)?
            } else {
                draft.descend(budget);
                draft.solution().iter().for_each(|plan| _ = board.offer(plan));
                branching::run(Generation::new(self, board, budget, &known, options.seed)?, options.method)?
            };
            Ok(carried.map(|carried| WarmStart { roster: self.instance.ground.roster.clone(), carried }))
        })
    }

    fn plan_within(&self, solution: &Solution, budget: &Budget) -> Plan {
        self.instance.plan(solution, budget)
    }

    fn review(&self, proposal: &Proposal) -> (Plan, Vec<String>) {
        super::report::review(self, proposal)
    }

    fn repair(&self, proposal: &Proposal) -> Solution {
        let budget = Budget::unlimited();
        let mut draft = self.surviving_tours(Some(proposal), &budget);
        draft.fill(&budget);
        draft.solution().unwrap_or_else(|| self.skeleton.clone())
    }

    fn restore(&self, proposal: &Proposal) -> Solution {
        self.surviving_tours(Some(proposal), &Budget::unlimited()).solution().unwrap_or_else(|| self.skeleton.clone())
    }

    fn offers(&self, solution: &Solution, task: TaskIx) -> Vec<Alternative> {
        self.instance.offers(solution, task)
    }

    fn time_between(&self, first: TaskIx, second: TaskIx) -> Result<Seconds, String> {
        let network = self.instance.network();
        let minutes = || network.time(network.halts[first.get()].spot, network.halts[second.get()].spot);
        self.instance
            .ground
            .obstacle_between(first, second)
            .map_or_else(|| Ok(crate::model::Minutes(minutes().min(1e6)).seconds()), Err)
    }
}
