//! A plan under construction, which prices small changes without driving whole tours again.

use std::ops::Range;

use super::places::Places;
use crate::engine::{Problem, Sequential, Server, Solution, Work};
use crate::kinds::roadside::Instance;
use crate::kinds::roadside::network::Visit;
use crate::model::{Cost, Seconds, TaskIx, UnitIx, in_minutes};
use crate::travel::Leg;

#[derive(Clone, Default)]
struct Route {
    tasks: Vec<TaskIx>,
    /// When the unit is free and what it has cost: at the start, after each stop, and at home. They leave out the
    /// break, whose best place can move with any change.
    states: Vec<(Seconds, Cost)>,
    /// What the break adds to that cost.
    break_cost: Cost,
    /// One for each leg; empty until they are needed.
    gaps: Vec<Gap>,
}

/// What it costs at least to squeeze a stop into one leg of a tour.
#[derive(Clone, Copy)]
struct Gap {
    leg: Leg,
    arrival: Seconds,
    /// Arriving this much later costs nothing.
    slack: Seconds,
    /// Each further second costs at least this.
    slope: Cost,
}

impl Route {
    fn end(&self) -> (Seconds, Cost) {
        self.states.last().copied().unwrap_or_default()
    }

    fn cost(&self) -> Cost {
        self.end().1 + self.break_cost
    }
}

/// The work of trying each place of a break in a tour of this many stops.
fn break_work(stops: usize) -> Work {
    40 + 40 * stops as Work
}

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub unit: UnitIx,
    pub position: usize,
    pub extra_cost: Cost,
}

pub struct Draft<'a> {
    pub instance: &'a Instance,
    routes: Vec<Route>,
    owners: Vec<Option<UnitIx>>,
    spare: Route,
    /// A changed tour that is being priced with its break.
    trial: Vec<TaskIx>,
    /// With every unserved event at its fallback cost.
    cost: Cost,
    /// `None` unless some contractor has a limit.
    pub places: Option<Places<'a>>,
    pub work: Work,
}

impl<'a> Draft<'a> {
    pub fn new(instance: &'a Instance, solution: &Solution) -> Self {
        let mut draft = Self {
            instance,
            routes: vec![Route::default(); instance.unit_count()],
            owners: vec![None; instance.task_count()],
            spare: Route::default(),
            trial: Vec::new(),
            cost: instance.fallback_costs.iter().sum(),
            places: instance.quotas.as_ref().map(|quotas| Places::new(quotas, &instance.fallback_costs, solution)),
            work: 0,
        };
        for tour in solution.tours() {
            draft.set_tour(tour.unit, &tour.tasks);
        }
        draft
    }

    pub fn solution(&self) -> Option<Solution> {
        Solution::from_tasks(self.instance, self.routes.iter().map(|route| &route.tasks))
    }

    pub fn cost(&self) -> Cost {
        self.cost - self.places.as_ref().map_or(0.0, Places::saving)
    }

    /// What the event would cost off all tours, with a contractor's place if it has one or one is free.
    pub fn cost_outside(&self, task: TaskIx) -> Cost {
        let place = self.places.as_ref().and_then(|places| places.open_to(task));
        place.map_or_else(|| self.instance.outside_cost(task, self.instance.restrictions()), |bid| bid.cost)
    }

    /// What an event that is on no tour costs as things stand.
    pub fn cost_unserved(&self, task: TaskIx) -> Cost {
        let place = self.places.as_ref().and_then(|places| places.held(task));
        place.map_or(self.instance.fallback_costs[task], |bid| bid.cost)
    }

    /// Gives events that are on no tour the contractors' free places, where that pays.
    pub fn leave_outside(&mut self, tasks: &[TaskIx]) {
        if let Some(places) = &mut self.places {
            tasks.iter().for_each(|&task| places.take(task));
        }
    }

    pub fn tour(&self, unit: UnitIx) -> &[TaskIx] {
        &self.routes[unit].tasks
    }

    pub fn owner(&self, task: TaskIx) -> Option<UnitIx> {
        self.owners[task]
    }

    pub fn locate(&self, task: TaskIx) -> Option<(UnitIx, usize)> {
        let unit = self.owners[task]?;
        Some((unit, self.tour(unit).iter().position(|&other| other == task)?))
    }

    /// Replaces a tour, unless the unit cannot drive it. Restrictions are the caller's to check.
    pub fn set_tour(&mut self, unit: UnitIx, tasks: &[TaskIx]) -> bool {
        let (instance, states) = (self.instance, &mut self.spare.states);
        states.clear();
        states.push((instance.network.vehicles[unit].leaves, 0.0));
        self.work += 60 + 25 * tasks.len() as Work;
        let record = |visit: &Visit| states.push((visit.end, states[states.len() - 1].1 + visit.cost()));
        let Ok((unbroken_cost, home)) = instance.network.drive_with(unit, tasks, None, record) else { return false };
        if instance.check_overtime(unit, tasks, home).is_err() {
            return false;
        }
        self.spare.break_cost = 0.0;
        if instance.network.vehicles[unit].pause.is_some() {
            self.work += break_work(tasks.len());
            let Some(cost) = instance.tour_cost(unit, tasks) else { return false };
            self.spare.break_cost = cost - unbroken_cost;
        }
        self.spare.gaps.clear();
        self.spare.tasks.clear();
        self.spare.tasks.extend_from_slice(tasks);
        std::mem::swap(&mut self.spare, &mut self.routes[unit]);
        self.cost += self.routes[unit].cost() - self.spare.cost();
        for &task in &self.spare.tasks {
            // Another tour may have taken the event over already.
            if self.owners[task] == Some(unit) {
                self.owners[task] = None;
                self.cost += instance.fallback_costs[task];
            }
        }
        for &task in tasks {
            if self.owners[task].replace(unit).is_none() {
                self.cost -= instance.fallback_costs[task];
                if let Some(places) = &mut self.places {
                    places.release(task);
                }
            }
        }
        true
    }

    /// Puts `block` in place of the stops in `range`.
    pub fn splice(&mut self, unit: UnitIx, range: Range<usize>, block: &[TaskIx], buffer: &mut Vec<TaskIx>) -> bool {
        let tour = self.tour(unit);
        buffer.clear();
        buffer.extend(tour[..range.start].iter().chain(block).chain(&tour[range.end..]));
        self.set_tour(unit, buffer)
    }

    /// Adds unserved events to the end of a tour, without driving all of it again. [`Self::splice_cost`] must allow it.
    pub fn append(&mut self, unit: UnitIx, block: &[TaskIx]) {
        // A break may now be cheaper elsewhere, which changes all that comes after it.
        if self.instance.network.vehicles[unit].pause.is_some() {
            let tour = [self.tour(unit), block].concat();
            self.set_tour(unit, &tour);
            return;
        }
        let (instance, route) = (self.instance, &mut self.routes[unit]);
        self.cost -= route.end().1;
        route.states.pop();
        route.gaps.clear();
        for to in block.iter().copied().map(Some).chain([None]) {
            let (clock, cost) = route.end();
            let visit = instance.network.step(unit, clock, route.tasks.last().copied(), to).expect("it was priced");
            route.states.push((visit.end, cost + visit.cost()));
            route.tasks.extend(to);
        }
        self.cost += route.end().1;
        for &task in block {
            self.owners[task] = Some(unit);
            self.cost -= instance.fallback_costs[task];
            if let Some(places) = &mut self.places {
                places.release(task);
            }
        }
    }

    #[inline]
    fn allows_splice(&self, unit: UnitIx, range: &Range<usize>, block: &[TaskIx]) -> bool {
        let (restrictions, tour) = (self.instance.restrictions(), self.tour(unit));
        if restrictions.is_empty() {
            return true;
        }
        let (before, after) = (tour[..range.start].last().copied(), tour.get(range.end).copied());
        range.start >= restrictions.head(unit).len()
            && !restrictions.is_locked(unit)
            && block.iter().all(|&task| restrictions.allows(task, Server::Unit(unit)))
            && restrictions.allows_arc(before, block.first().copied().or(after))
            && block.last().is_none_or(|&last| restrictions.allows_arc(Some(last), after))
    }

    /// What [`Self::splice`] would add to the tour's cost; `None` if it is not allowed or looks dearer than `limit`.
    #[inline]
    pub fn splice_cost(&mut self, unit: UnitIx, range: Range<usize>, block: &[TaskIx], limit: Cost) -> Option<Cost> {
        if !self.allows_splice(unit, &range, block) {
            return None;
        }
        if self.instance.network.vehicles[unit].pause.is_none() {
            return self.unbroken_splice_cost(unit, range, block, limit);
        }
        self.unbroken_splice_cost(unit, range.clone(), block, limit + self.break_leeway(unit))?;
        let route = &self.routes[unit];
        self.trial.clear();
        self.trial.extend(route.tasks[..range.start].iter().chain(block).chain(&route.tasks[range.end..]));
        self.work += break_work(self.trial.len());
        let extra = self.instance.tour_cost(unit, &self.trial)? - route.cost();
        (extra < limit).then_some(extra)
    }

    /// The most by which a change can cost less with the break than without it.
    #[inline]
    fn break_leeway(&self, unit: UnitIx) -> Cost {
        let network = &self.instance.network;
        let vehicle = &network.vehicles[unit];
        let Some(pause) = vehicle.pause else { return 0.0 };
        // A break can fill paid waiting, or sit out a rush hour.
        let saving = network.rush_risk(unit).max(vehicle.rates.wait_per_min / 60.0);
        self.routes[unit].break_cost + saving * pause.longest_delay(vehicle.leaves) as Cost
    }

    /// [`Self::splice_cost`] as if the unit had no break.
    #[inline(always)]
    fn unbroken_splice_cost(
        &mut self,
        unit: UnitIx,
        range: Range<usize>,
        block: &[TaskIx],
        limit: Cost,
    ) -> Option<Cost> {
        let (network, route) = (&*self.instance.network, &self.routes[unit]);
        let rush_risk = network.rush_risk(unit);
        let latest_home = network.vehicles[unit].latest_home;
        let (mut clock, mut cost) = route.states[range.start];
        let mut from = route.tasks[..range.start].last().copied();
        for &task in block {
            let visit = network.step(unit, clock, from, Some(task)).filter(|_| network.is_able(unit, task))?;
            (from, clock, cost) = (Some(task), visit.end, cost + visit.cost());
            self.work += 15;
        }
        let mut extra = 0.0;
        for (position, &(old_clock, old_cost)) in route.states.iter().enumerate().skip(range.end + 1) {
            let to = route.tasks.get(position - 1).copied();
            let visit = network.step(unit, clock, from, to)?;
            (from, clock, cost) = (to, visit.end, cost + visit.cost());
            extra = cost - old_cost;
            self.work += 15;
            if clock >= old_clock && extra >= limit && extra - rush_risk * (clock - old_clock) as Cost >= limit {
                return None;
            }
            if clock == old_clock {
                clock = route.end().0;
                break;
            }
        }
        let kept = route.tasks[..range.start].iter().chain(block).chain(&route.tasks[range.end..]);
        let is_exempt = || kept.clone().all(|&task| self.instance.ordered_for[task] == Some(unit));
        (extra < limit && (clock <= latest_home || is_exempt())).then_some(extra)
    }

    fn measure_gaps(&mut self, unit: UnitIx) {
        let (network, Route { tasks, states, gaps, .. }) = (&*self.instance.network, &mut self.routes[unit]);
        let vehicle = &network.vehicles[unit];
        let (mut slack, mut slope) = (Seconds::MAX, 0.0);
        for position in (0..=tasks.len()).rev() {
            let to = tasks.get(position).copied();
            let leg = network.leg(unit, tasks[..position].last().copied(), to);
            let arrival = states[position].0 + vehicle.drive_time(leg);
            let (start, due, linear, square) = match to.map(|task| &network.jobs[task]) {
                Some(job) => (arrival.max(job.release), job.deadline, job.lateness.per_min, job.lateness.per_min2),
                None => (arrival, vehicle.shift_end, vehicle.rates.overtime_per_min, vehicle.rates.overtime_per_min2),
            };
            let (own_slack, own_slope) =
                ((due - start).max(0), (linear + 2.0 * square * in_minutes((start - due).max(0))) / 60.0);
            if own_slack <= slack {
                (slack, slope) = (own_slack, own_slope + if own_slack == slack { slope } else { 0.0 });
            }
            slack += start - arrival;
            gaps.push(Gap { leg, arrival, slack, slope });
        }
        gaps.reverse();
        self.work += 20 * gaps.len() as Work;
    }

    /// The cheapest place for `block` in one tour, if it is cheaper than `limit`.
    fn best_slot_in(&mut self, unit: UnitIx, block: &[TaskIx], mut limit: Cost) -> Option<Slot> {
        let (network, task, mut best) = (&*self.instance.network, block[0], None);
        let (job, vehicle) = (&network.jobs[task], &network.vehicles[unit]);
        self.work += 12;
        if !network.is_able(unit, task) {
            return None;
        }
        if self.routes[unit].gaps.is_empty() {
            self.measure_gaps(unit);
        }
        let onward = network.between.row(task.get());
        // A new last stop may save the price of the tour's end.
        let end_price = network.end_price(unit, self.tour(unit).last().copied());
        let leeway = self.break_leeway(unit) + network.rush_risk(unit) * job.handling() as Cost + end_price;
        // Waiting that the stop would fill is a saving that the estimate below does not see; so is a rush hour avoided.
        let has_estimate = block.len() == 1 && vehicle.rates.wait_per_min == 0.0 && !network.has_rush();
        let towing = vehicle.drive_time(job.tow);
        for position in 0..=self.tour(unit).len() {
            let route = &self.routes[unit];
            let (free_at, gap) = (route.states[position].0, &route.gaps[position]);
            let inward = match position.checked_sub(1).map(|before| route.tasks[before]) {
                // Reading the event's own row spares a cache miss.
                Some(before) if network.is_symmetric => onward[before],
                before => network.leg(unit, before, Some(task)),
            };
            self.work += 10;
            let start = network.traffic.arrival(free_at, vehicle.drive_time(inward)).max(job.release);
            let lateness = job.lateness_cost(start);
            if lateness > limit.max(0.0) + leeway && network.is_nearly_metric {
                break;
            }
            if has_estimate {
                let outward = route
                    .tasks
                    .get(position)
                    .map_or_else(|| network.leg(unit, Some(task), None), |&after| onward[after]);
                let detour =
                    vehicle.drive_time(inward) + towing + vehicle.drive_time(outward) - vehicle.drive_time(gap.leg);
                let delay = start + job.handling() + towing + vehicle.drive_time(outward) - gap.arrival;
                let pushed = gap.slope * (delay - gap.slack).max(0) as Cost;
                if delay >= 0 && lateness + vehicle.rates.drive_per_min * in_minutes(detour) + pushed >= limit + leeway
                {
                    continue;
                }
            }
            if let Some(extra_cost) = self.splice_cost(unit, position..position, block, limit) {
                (limit, best) = (extra_cost, Some(Slot { unit, position, extra_cost }));
            }
        }
        best
    }

    /// The cheapest place for `block` among `units`, if that beats leaving it outside.
    pub fn best_slot(&mut self, units: impl Iterator<Item = UnitIx>, block: &[TaskIx]) -> Option<Slot> {
        let outside = block.iter().map(|&task| self.cost_outside(task)).sum();
        units.fold(None, |best, unit| {
            self.best_slot_in(unit, block, best.map_or(outside, |slot: Slot| slot.extra_cost)).or(best)
        })
    }

    pub fn insert(&mut self, slot: Slot, block: &[TaskIx], buffer: &mut Vec<TaskIx>) {
        let before = self.routes[slot.unit].cost();
        self.splice(slot.unit, slot.position..slot.position, block, buffer);
        let extra = self.routes[slot.unit].cost() - before;
        debug_assert!((extra - slot.extra_cost).abs() <= 1e-6 * (1.0 + before.abs() + extra.abs()));
    }
}
