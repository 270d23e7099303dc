//! Takes out of a case the lateness and overtime that no plan can avoid, where that would dwarf all other costs.
//!
//! A call that is a year late costs a million times as much as the others together. The solver's tolerances,
//! temperatures and prices all follow the size of the costs, so the other calls would be lost in their rounding.
//! Lateness is quadratic, and so what it adds after the earliest possible start is quadratic too: the same call with a
//! later deadline and a steeper rate. Every plan of the changed case costs the same amount less.

use std::sync::{Arc, Mutex, PoisonError};

use super::neighbours::Neighbours;
use super::network::{FOREVER, Job, Network, Vehicle};
use super::pricing::Shortcuts;
use super::{Case, Instance};
use crate::engine::{Budget, Incumbent, Problem, Server, Solution};
use crate::kinds::solving::{Ending, Run};
use crate::model::{Cost, Seconds, TaskIx, UnitIx, in_minutes};

/// Calls and shifts that are less overdue than this are left as they are.
const LONG_OVERDUE: Seconds = 6 * 3600;
/// A bound is rounded down by this share of what is added to it.
const ROUNDING: f64 = 1e-12;

/// A case without its sunk costs.
pub struct Reduced<'a> {
    whole: &'a Case,
    case: Case,
    /// For each call.
    sunk_lateness: Vec<Cost>,
    sunk_cost: Cost,
    /// The latest plan of the reduced case, and the same plan of the whole one.
    repriced: Mutex<[Arc<Solution>; 2]>,
}

impl<'a> Reduced<'a> {
    /// `None` if nothing is long overdue, or the budget ran out.
    pub fn of(whole: &'a Case, budget: &Budget) -> Option<Self> {
        let instance = &whole.instance;
        let tasks: Vec<TaskIx> =
            instance.network.tasks().filter(|&task| is_call_overdue(&instance.network.jobs[task])).collect();
        let units: Vec<UnitIx> =
            instance.network.units().filter(|&unit| is_shift_overdue(&instance.network.vehicles[unit])).collect();
        if tasks.is_empty() && units.is_empty() {
            return None;
        }
        let starts = earliest_starts(instance, &tasks, budget)?;

        let mut network = Network::clone(&instance.network);
        let mut fallback_costs = instance.fallback_costs.clone();
        let mut quotas = instance.quotas.clone();
        let mut sunk_lateness = vec![0.0; instance.task_count()];
        for task in tasks {
            let job = &mut network.jobs[task];
            // No more is sunk than it costs to leave the call out.
            let bids = quotas.as_mut().map_or(&mut [][..], |quotas| &mut quotas.bids[task]);
            let outside = instance.outside_cost(task, instance.restrictions());
            let as_dear_as_outside = job.latest_start(bids.iter().map(|bid| bid.cost).fold(outside, Cost::min)) - 1;
            sunk_lateness[task] = move_deadline(job, starts[task].min(as_dear_as_outside));
            // This would be negative only for a call that must be served, whose fallback is never paid.
            fallback_costs[task] = (fallback_costs[task] - sunk_lateness[task]).max(0.0);
            bids.iter_mut().for_each(|bid| bid.cost -= sunk_lateness[task]);
        }
        let mut sunk_cost: Cost = sunk_lateness.iter().sum();
        for unit in units {
            sunk_cost += move_shift_end(&mut network.vehicles[unit], earliest_homecoming(instance, unit));
        }

        let neighbours = Arc::new(Neighbours::new(instance.task_count(), instance.unit_count()));
        let instance = Instance { network: Arc::new(network), neighbours, fallback_costs, quotas, ..instance.clone() };
        let skeleton = instance.repriced(&whole.skeleton)?;
        let repriced = Mutex::new([Arc::new(skeleton.clone()), Arc::new(whole.skeleton.clone())]);
        let case = whole.with_instance(instance, skeleton);
        Some(Self { whole, case, sunk_lateness, sunk_cost, repriced })
    }

    /// Runs `solve` on the reduced case, and reports in the costs of the whole one. So the run's target gap is one of
    /// the costs that can be avoided.
    pub fn solve(&self, run: &Run, solve: fn(&Case, &Run) -> Ending) -> Ending {
        let observer = |incumbent: &Incumbent| (run.observer)(&self.in_whole_costs(incumbent));
        let ending = solve(&self.case, &Run { observer: &observer, ..*run });
        Ending { incumbent: self.in_whole_costs(&ending.incumbent), ..ending }
    }

    fn in_whole_costs(&self, incumbent: &Incumbent) -> Incumbent {
        let whole_prices =
            |prices: &Arc<[Cost]>| prices.iter().zip(&self.sunk_lateness).map(|(price, sunk)| price + sunk).collect();
        Incumbent {
            solution: self.repriced(&incumbent.solution),
            lower_bound: incumbent.lower_bound.map(|bound| bound + (1.0 - ROUNDING) * self.sunk_cost),
            lp_value: incumbent.lp_value.map(|value| value + self.sunk_cost),
            prices: incumbent.prices.as_ref().map(whole_prices),
            ..incumbent.clone()
        }
    }

    fn repriced(&self, solution: &Arc<Solution>) -> Arc<Solution> {
        let [reduced, whole] = &mut *self.repriced.lock().unwrap_or_else(PoisonError::into_inner);
        if !Arc::ptr_eq(reduced, solution) {
            *whole = Arc::new(self.whole.instance.repriced(solution).expect("both cases allow the same tours"));
            *reduced = solution.clone();
        }
        whole.clone()
    }
}

fn is_call_overdue(job: &Job) -> bool {
    job.release.max(0) - job.deadline > LONG_OVERDUE && job.lateness_cost(job.deadline + LONG_OVERDUE) > 0.0
}

fn is_shift_overdue(vehicle: &Vehicle) -> bool {
    vehicle.leaves - vehicle.shift_end > LONG_OVERDUE
}

/// Returns the lateness that the job no longer costs, at any start from `deadline` on.
fn move_deadline(job: &mut Job, deadline: Seconds) -> Cost {
    if deadline <= job.deadline {
        return 0.0;
    }
    let sunk = job.lateness_cost(deadline);
    job.lateness.per_min += 2.0 * job.lateness.per_min2 * in_minutes(deadline - job.deadline);
    job.deadline = deadline;
    sunk
}

/// Returns the overtime that the vehicle no longer costs, if it is home at `shift_end` or later.
fn move_shift_end(vehicle: &mut Vehicle, shift_end: Seconds) -> Cost {
    let sunk = vehicle.overtime_cost(shift_end);
    vehicle.rates.overtime_per_min += 2.0 * vehicle.rates.overtime_per_min2 * in_minutes(shift_end - vehicle.shift_end);
    vehicle.shift_end = shift_end;
    sunk
}

/// No tour of the unit ends earlier.
fn earliest_homecoming(instance: &Instance, unit: UnitIx) -> Seconds {
    let vehicle = &instance.network.vehicles[unit];
    let can_serve = vehicle.leaves <= vehicle.latest_home || instance.ordered_for.contains(&Some(unit));
    match instance.network.step(unit, vehicle.leaves, None, None) {
        Some(straight_home) if !can_serve => straight_home.arrival,
        _ => vehicle.leaves,
    }
}

/// For each call, a time before which no tour starts it. Only those of `tasks` are worked out. Breaks are left
/// aside, since they only make a tour later.
fn earliest_starts(instance: &Instance, tasks: &[TaskIx], budget: &Budget) -> Option<Vec<Seconds>> {
    let network = &instance.network;
    let restrictions = instance.restrictions();
    let direct_is_quickest = Shortcuts::of(instance, budget)?.direct_is_quickest;
    let mut starts = vec![FOREVER; instance.task_count()];
    for unit in network.units() {
        if budget.is_over() {
            return None;
        }
        let vehicle = &network.vehicles[unit];
        let mut last = None;
        let mut free_at = vehicle.leaves;
        for &task in restrictions.head(unit) {
            let visit = network.step(unit, free_at, last, Some(task))?;
            starts[task] = visit.start;
            last = Some(task);
            free_at = visit.end;
        }
        if restrictions.is_locked(unit) {
            continue;
        }
        let drive = |from, to| vehicle.drive_time(network.leg(unit, from, to));
        for &task in tasks {
            let is_allowed = !restrictions.in_head(task) && restrictions.allows(task, Server::Unit(unit));
            if !is_allowed || !network.is_able(unit, task) {
                continue;
            }
            let job = &network.jobs[task];
            let start = network.traffic.arrival(free_at, drive(last, Some(task))).max(job.release);
            let way_home = if direct_is_quickest { drive(Some(task), None) } else { 0 };
            let home = network.traffic.arrival(vehicle.finish(&network.traffic, start, job), way_home);
            if home <= vehicle.latest_home || instance.ordered_for[task] == Some(unit) {
                starts[task] = starts[task].min(start);
            }
        }
    }
    if !direct_is_quickest {
        let by_others = earliest_starts_after_another_call(network, budget)?;
        for &task in tasks.iter().filter(|&&task| !restrictions.in_head(task)) {
            starts[task] = starts[task].min(by_others[task]);
        }
    }
    Some(starts)
}

/// For each call, a time before which no tour starts it as its second stop or later. It is Dijkstra's algorithm from
/// all units at once, each as fast as the fastest.
fn earliest_starts_after_another_call(network: &Network, budget: &Budget) -> Option<Vec<Seconds>> {
    let mut starts = vec![FOREVER; network.jobs.len()];
    let Some(fastest) = network.vehicles.iter().min_by(|a, b| a.travel_factor.total_cmp(&b.travel_factor)) else {
        return Some(starts);
    };
    let mut ends = vec![FOREVER; network.jobs.len()];
    for unit in network.units() {
        for task in network.tasks() {
            if let Some(visit) = network.step(unit, network.vehicles[unit].leaves, None, Some(task)) {
                ends[task] = ends[task].min(visit.end);
            }
        }
    }
    let mut open: Vec<TaskIx> = network.tasks().collect();
    while let Some(position) = (0..open.len()).min_by_key(|&position| ends[open[position]]) {
        if budget.is_over() {
            return None;
        }
        let from = open.swap_remove(position);
        for to in network.tasks().filter(|&to| to != from) {
            let leg = network.between.get(from.get(), to.get());
            let visit = fastest.visit(&network.traffic, ends[from], leg, &network.jobs[to]);
            starts[to] = starts[to].min(visit.start);
            ends[to] = ends[to].min(visit.end);
        }
    }
    Some(starts)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::kinds::roadside::testing::{all_tours, awkward_case, awkward_field_case, optimum};
    use crate::kinds::roadside::{LoadClass, generate};
    use crate::kinds::scenario::Scenario;
    use crate::kinds::solving::Options;
    use crate::kinds::testing::{pick, seeded, solved_with};

    const YEAR: Seconds = 365 * 86_400;

    fn move_call(scenario: &mut Scenario, position: usize, by: Seconds) {
        let call = Arc::make_mut(&mut scenario.events[position]);
        call.release = call.release.plus(by);
        call.deadline = call.deadline.plus(by);
    }

    /// An awkward case in which one call, at times a second one, and at times a shift are long overdue.
    fn overdue_case(seed: u64) -> Case {
        let rng = &mut fastrand::Rng::with_seed(!seed);
        loop {
            let random_case = if rng.bool() { awkward_case } else { awkward_field_case };
            let mut scenario = random_case(rng.u64(..), 5, 3).whole_scenario();
            move_call(&mut scenario, 0, -pick(rng, &[86_400, YEAR]));
            move_call(&mut scenario, 1, -pick(rng, &[0, 0, YEAR]));
            let unit = Arc::make_mut(&mut scenario.units[0]);
            let by = -pick(rng, &[0, 0, YEAR]);
            unit.shift_start = unit.shift_start.plus(by);
            unit.shift_end = unit.shift_end.plus(by);
            if let Ok(case) = Case::of(&scenario) {
                return case;
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(150))]

        #[test]
        fn every_tour_and_every_fallback_costs_just_what_is_sunk_less(seed: u64) {
            let whole = overdue_case(seed);
            let reduced = Reduced::of(&whole, &Budget::unlimited()).unwrap();
            let [before, after] = [&whole.instance, &reduced.case.instance];
            let tolerance = 1e-6 + 1e-13 * reduced.sunk_cost;
            let mut sunk_overtime = 0.0;
            for unit in before.network.units() {
                let tours = [before, after].map(|instance| all_tours(instance, instance.restrictions(), unit));
                prop_assert_eq!(tours[0].len(), tours[1].len());
                let saved = |position: usize| {
                    let lateness: Cost = tours[0][position].tasks.iter().map(|&task| reduced.sunk_lateness[task]).sum();
                    tours[0][position].cost - tours[1][position].cost - lateness
                };
                prop_assert!((0..tours[0].len()).all(|position| (saved(position) - saved(0)).abs() < tolerance));
                sunk_overtime += saved(0);
            }
            prop_assert!((sunk_overtime + reduced.sunk_lateness.iter().sum::<Cost>() - reduced.sunk_cost).abs() < tolerance);
            for task in before.network.tasks().filter(|&task| before.restrictions().allows(task, Server::Outside)) {
                let saved = before.fallback_cost(task) - after.fallback_cost(task);
                prop_assert!((saved - reduced.sunk_lateness[task]).abs() < tolerance);
            }
        }

        #[test]
        fn the_optimum_is_found_and_proved_as_closely_as_without_what_is_sunk(seed: u64, threads in 1..=2_usize) {
            let whole = overdue_case(seed);
            let best = optimum(&whole.instance);
            let sunk = Reduced::of(&whole, &Budget::unlimited()).unwrap().sunk_cost;
            let case = crate::kinds::case::Case::of(&whole.whole_scenario()).unwrap();
            let (ending, bound) = solved_with(&case, &Options { threads, ..Options::repeatable(1_000_000) }, None);
            let cost = ending.incumbent.solution.cost();
            prop_assert!(bound <= best + 1e-6 + 1e-13 * best, "bound {bound}, optimum {best}");
            prop_assert!(cost - bound <= 0.01 + 1e-6 * (best - sunk) + 2.0 * ROUNDING * sunk, "cost {cost}, bound {bound}");
        }
    }

    /// A call without service could be a short cut, as one on a road map can.
    #[test]
    fn as_much_is_sunk_where_another_call_could_be_a_short_cut() {
        let sunk_with_service = |minutes: f64| {
            let mut scenario = generate(LoadClass::Metro, 1, Some(60), Some(24));
            move_call(&mut scenario, 0, -YEAR);
            Arc::make_mut(&mut scenario.events[1]).service_min.0 = minutes;
            let case = Case::of(&scenario).unwrap();
            let shortcuts = Shortcuts::of(&case.instance, &Budget::unlimited()).unwrap();
            assert_eq!(shortcuts.direct_is_quickest, minutes > 0.0);
            Reduced::of(&case, &Budget::unlimited()).unwrap().sunk_cost
        };
        assert_eq!(sunk_with_service(0.0), sunk_with_service(20.0));
    }

    #[test]
    fn a_call_in_the_wrong_year_leaves_the_others_planned_as_well_as_ever() {
        let options = Options { gap: 0.01, ..Options::repeatable(20_000) };
        for by in [-YEAR, YEAR] {
            let mut scenario = generate(LoadClass::Metro, 1, Some(60), Some(24));
            assert!(scenario.lateness.per_min2 > 0.0);
            move_call(&mut scenario, 0, by);
            let case = crate::kinds::case::Case::of(&scenario).unwrap();
            let (ending, bound) = solved_with(&case, &options, None);
            let plan = case.plan(&ending.incumbent.solution);
            let stops = plan.tours.iter().flat_map(|tour| &tour.stops);
            let its_lateness: Cost = stops.filter(|stop| stop.task.get() == 0).map(|stop| stop.lateness_cost).sum();
            assert_eq!(its_lateness > 1e9, by < 0);
            assert!(plan.cost - bound <= 0.0101 * (plan.cost - its_lateness), "{} against {bound}", plan.cost);
        }
    }
}
