//! Spells a solution out as a plan, with ids, stop times and costs.

use super::breaks::Placement;
use super::case::{Fallback, Ground};
use super::network::Visit;
use super::{Case, wording};
use crate::engine::{Budget, Server, Solution};
use crate::kinds::solving::UNEXPLAINED;
use crate::model::*;

fn late_min(ground: &Ground, task: TaskIx, start: Seconds) -> f64 {
    in_minutes((start - ground.network.jobs[task].deadline).max(0))
}

/// As much of the tour as can be driven.
pub fn tour(case: &Case, unit: UnitIx, tasks: &[TaskIx]) -> Tour {
    let ground = &case.ground;
    let (now, vehicle) = (ground.roadside.now, &ground.network.vehicles[unit]);
    let (mut visits, mut breakdown) = (Vec::<Visit>::new(), Breakdown::default());
    let placement = case.instance.best_break_in(&ground.network, unit, tasks);
    let driven = ground.network.drive_with(unit, tasks, placement, |visit| visits.push(*visit));
    visits.iter().for_each(|visit| breakdown += visit.costs);
    let home = driven.map_or(vehicle.leaves, |(_, home)| home);
    let stops = tasks.iter().zip(&visits).map(|(&task, visit)| stop(ground, task, visit)).collect();
    let first_break = placement.filter(|placement| placement.after_stops == 0);
    let leaves = first_break.map_or(vehicle.leaves, |placement| placement.rest.end);
    let breaks = placement.map(|Placement { after_stops, rest, .. }| Break {
        kind: BreakKind::Lunch,
        start: now.plus(rest.start),
        end: now.plus(rest.end),
        at: None,
        after_stops,
        place: None,
    });
    Tour {
        overtime_min: in_minutes((home - vehicle.shift_end).max(0)),
        breaks: breaks.into_iter().collect(),
        ..Tour::new(ground.unit_id(unit), breakdown, [now.plus(leaves), now.plus(home)], stops)
    }
}

fn stop(ground: &Ground, task: TaskIx, visit: &Visit) -> Stop {
    let (now, call) = (ground.roadside.now, &ground.roadside.calls[task]);
    let times = [visit.arrival, visit.start, visit.end].map(|time| now.plus(time));
    let tow = call.destination.map(|_| TowTimes {
        leaves: now.plus(visit.start + call.job.service),
        arrives: now.plus(visit.end - call.job.unload),
    });
    Stop {
        late_min: late_min(ground, task, visit.start),
        lateness_cost: visit.costs.lateness,
        tow,
        ..Stop::new(ground.event_id(task), task, [call.position, call.end_position()], times)
    }
}

/// Puts tours and fallbacks together, with no bound.
pub fn assemble(
    ground: &Ground,
    tours: Vec<Tour>,
    fallbacks: impl Iterator<Item = (TaskIx, Fallback)>,
    reason: impl Fn(TaskIx) -> String,
) -> Plan {
    let (mut breakdown, mut contracted, mut deferred) = (Breakdown::default(), Vec::new(), Vec::new());
    tours.iter().for_each(|tour| breakdown += tour.breakdown);
    for (task, Fallback { contractor, start, cost }) in fallbacks {
        let event = ground.event_id(task).to_owned();
        if let Some(contractor) = contractor.map(|contractor| &ground.roadside.contractors[contractor]) {
            breakdown.contractor_fees += contractor.fee;
            breakdown.lateness += cost - contractor.fee;
            let (late_min, start) = (late_min(ground, task, start), ground.roadside.now.plus(start));
            contracted.push(Contracted { event, contractor: contractor.id.clone(), start, late_min, cost });
        } else {
            breakdown.deferral += cost;
            deferred.push(Deferred { event, reason: reason(task), cost });
        }
    }
    Plan { contracted, ..Plan::new(breakdown, tours, deferred) }
}

impl Case {
    pub fn plan(&self, solution: &Solution) -> Plan {
        self.plan_within(solution, &Budget::unlimited())
    }

    pub fn plan_within(&self, solution: &Solution, budget: &Budget) -> Plan {
        let tours = solution.tours().iter().map(|column| tour(self, column.unit, &column.tasks)).collect();
        let outside = self.ground.network.tasks().filter(|&task| solution.server(task) == Server::Outside);
        assemble(&self.ground, tours, outside.map(|task| (task, self.fallback_in(solution, task))), |task| {
            if budget.is_over() { UNEXPLAINED.to_owned() } else { wording::deferral(self, task) }
        })
    }
}
