//! A plan under construction, which prices small changes without driving whole tours again.

use std::ops::Range;

use crate::engine::{Problem, Server, Solution, Work};
use crate::model::{Cost, Seconds, TaskIx, UnitIx};
use crate::roadside::Instance;

#[derive(Clone, Default)]
struct Route {
    tasks: Vec<TaskIx>,
    /// When the unit is free and what it has cost: at the start, after each stop, and at home.
    states: Vec<(Seconds, Cost)>,
}

impl Route {
    fn end(&self) -> (Seconds, Cost) {
        self.states.last().copied().unwrap_or_default()
    }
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
    /// With every unserved event at its fallback cost.
    cost: Cost,
    pub work: Work,
}

impl<'a> Draft<'a> {
    pub fn new(instance: &'a Instance, solution: &Solution) -> Self {
        let mut draft = Self {
            instance,
            routes: vec![Route::default(); instance.unit_count()],
            owners: vec![None; instance.task_count()],
            spare: Route::default(),
            cost: instance.fallback_costs.iter().sum(),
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
        self.cost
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

    /// When the unit is free before the stop at `position`.
    pub fn free_at(&self, unit: UnitIx, position: usize) -> Seconds {
        self.routes[unit].states[position].0
    }

    /// Replaces a tour, unless the unit cannot drive it. Restrictions are the caller's to check.
    pub fn set_tour(&mut self, unit: UnitIx, tasks: &[TaskIx]) -> bool {
        let (instance, states) = (self.instance, &mut self.spare.states);
        states.clear();
        states.push((instance.network.vehicles[unit].leaves, 0.0));
        self.work += 30 + 20 * tasks.len() as Work;
        if instance.drive(unit, tasks, |visit| states.push((visit.end, states[states.len() - 1].1 + visit.cost()))).is_err() {
            return false;
        }
        self.spare.tasks.clear();
        self.spare.tasks.extend_from_slice(tasks);
        std::mem::swap(&mut self.spare, &mut self.routes[unit]);
        self.cost += self.routes[unit].end().1 - self.spare.end().1;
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
        let (network, route) = (&*self.instance.network, &self.routes[unit]);
        let latest_home = network.vehicles[unit].latest_home;
        let (mut clock, mut cost) = route.states[range.start];
        let mut from = route.tasks[..range.start].last().copied();
        for &task in block {
            let visit = network.step(unit, clock, from, Some(task)).filter(|_| network.is_able(unit, task))?;
            (from, clock, cost) = (Some(task), visit.end, cost + visit.cost());
            self.work += 8;
        }
        let mut extra = 0.0;
        for (position, &(old_clock, old_cost)) in route.states.iter().enumerate().skip(range.end + 1) {
            let to = route.tasks.get(position - 1).copied();
            let visit = network.step(unit, clock, from, to)?;
            (from, clock, cost) = (to, visit.end, cost + visit.cost());
            extra = cost - old_cost;
            self.work += 8;
            if clock >= old_clock && extra >= limit {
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

    /// The cheapest place for `block` in one tour, if it is cheaper than `limit`.
    pub fn best_slot_in(&mut self, unit: UnitIx, block: &[TaskIx], mut limit: Cost) -> Option<Slot> {
        let (job, mut best) = (&self.instance.network.jobs[block[0]], None);
        if !self.instance.network.is_able(unit, block[0]) {
            return None;
        }
        for position in 0..=self.tour(unit).len() {
            if job.lateness_cost(self.free_at(unit, position)) > limit.max(0.0) {
                break;
            }
            if let Some(extra_cost) = self.splice_cost(unit, position..position, block, limit) {
                (limit, best) = (extra_cost, Some(Slot { unit, position, extra_cost }));
            }
        }
        best
    }

    /// The cheapest place for `block` among `units`, if that beats leaving it outside.
    pub fn best_slot(&mut self, units: impl Iterator<Item = UnitIx>, block: &[TaskIx]) -> Option<Slot> {
        let outside = block.iter().map(|&task| self.instance.outside_cost(task, self.instance.restrictions())).sum();
        units.fold(None, |best, unit| self.best_slot_in(unit, block, best.map_or(outside, |slot: Slot| slot.extra_cost)).or(best))
    }

    pub fn insert(&mut self, slot: Slot, block: &[TaskIx], buffer: &mut Vec<TaskIx>) {
        let before = self.routes[slot.unit].end().1;
        self.splice(slot.unit, slot.position..slot.position, block, buffer);
        let extra = self.routes[slot.unit].end().1 - before;
        debug_assert!((extra - slot.extra_cost).abs() <= 1e-6 * (1.0 + before.abs() + extra.abs()));
    }
}
