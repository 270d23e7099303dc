//! Puts one request into a draft, where it costs least.

use super::draft::Draft;
use super::tour::{Effort, Slot, Tour};
use crate::engine::{Budget, MILLISECOND, Problem, Server, Work};
use crate::model::{Cost, StopIx, TaskIx, UnitIx};

/// A try that took this much work has priced a route with its breaks, which can take far longer than is counted.
const DEAR_TRY: Work = 600;
/// With more vehicles in use than this, it pays to try only those that pass nearby.
const LARGE_FLEET: usize = 20;
/// A tour passes near a stop if it holds one of this many of its neighbours.
const NEAR_STOPS: usize = 15;

/// Which vehicles are tried.
#[derive(Clone, Copy)]
enum Reach {
    Only(UnitIx),
    Nearby,
    All,
}

impl Draft<'_> {
    /// Puts an unserved request where it costs least, if that is less than `limit`. A chain goes in with its first.
    /// When the time runs out, it takes the best place that it has seen.
    pub fn place(&mut self, task: TaskIx, only: Option<UnitIx>, limit: Cost, budget: &Budget) -> bool {
        self.place_within(task, only.map_or(Reach::All, Reach::Only), limit, budget)
    }

    /// Like [`Self::place`], but of a large fleet it tries only the tours that have changed or pass nearby.
    pub fn place_nearby(&mut self, task: TaskIx, limit: Cost, budget: &Budget) -> bool {
        let reach = if self.in_use_at_start > LARGE_FLEET { Reach::Nearby } else { Reach::All };
        self.place_within(task, reach, limit, budget)
    }

    /// Like [`Self::place`], and commits the result if it obeys the restrictions, or else undoes it.
    pub fn place_for_good(&mut self, task: TaskIx, only: Option<UnitIx>, limit: Cost, budget: &Budget) {
        if self.place(task, only, limit, budget) && self.obeys() {
            self.commit();
        } else {
            self.undo();
        }
    }

    fn place_within(&mut self, task: TaskIx, reach: Reach, limit: Cost, budget: &Budget) -> bool {
        let rules = self.instance.restrictions();
        if self.owner(task).is_some() || rules.previous(task).is_some() {
            return self.owner(task).is_some();
        }
        // Reading the clock is worth while only after much work.
        if self.effort.work > MILLISECOND && budget.is_out_of_time() {
            return false;
        }
        let mut units = std::mem::take(&mut self.units_to_try);
        units.clear();
        match (reach, rules.owner(task).and_then(Server::unit)) {
            (Reach::Only(unit), _) | (_, Some(unit)) => units.push(unit),
            (Reach::Nearby, None) => self.gather_nearby(task, &mut units),
            (Reach::All, None) => {
                units.extend(self.candidates().map(|tour| tour.unit));
                self.effort.work += 2 * self.tours.len() as Work;
            }
        }
        let is_placed = if rules.next(task).is_some() {
            self.place_chain(&rules.chain(task), &units, limit, budget)
        } else {
            self.cheapest_slot(task, &units, limit, budget).is_some_and(|(unit, slot)| self.insert(task, unit, &slot))
        };
        self.units_to_try = units;
        is_placed
    }

    fn gather_nearby(&mut self, task: TaskIx, units: &mut Vec<UnitIx>) {
        let network = self.instance.network();
        units.extend(self.changed().filter(|tour| !tour.stops.is_empty() || self.may_start()).map(|tour| tour.unit));
        let stops = &network.requests[task].stops;
        let near = |stop: StopIx| network.neighbours(stop).iter().take(NEAR_STOPS);
        for &stop in near(stops[0]).chain(near(stops[stops.len() - 1])) {
            if let Some(unit) = self.owner(network.halts[stop].task)
                && !units.contains(&unit)
            {
                units.push(unit);
            }
        }
        self.effort.work += 100;
    }

    fn cheapest_slot(
        &mut self,
        task: TaskIx,
        units: &[UnitIx],
        mut limit: Cost,
        budget: &Budget,
    ) -> Option<(UnitIx, Slot)> {
        let instance = self.instance;
        let is_reserve_short = self.shortfall() > 0.0;
        let mut best = None;
        for &unit in units {
            let tour = &self.tours[unit];
            // A vehicle that starts need not stand by.
            let saves_standby = is_reserve_short && tour.stops.is_empty() && instance.may_stand_by(unit);
            let saving = if saves_standby { instance.network().driver(unit).standby() } else { 0.0 };
            let work_before = self.effort.work;
            if let Some(slot) =
                tour.best_slot(instance, instance.restrictions(), task, limit + saving, &mut self.effort)
            {
                limit = slot.extra - saving;
                best = Some((unit, slot));
            }
            if self.effort.work - work_before >= DEAR_TRY && budget.is_out_of_time() {
                break;
            }
        }
        best
    }

    fn place_chain(&mut self, chain: &[TaskIx], units: &[UnitIx], limit: Cost, budget: &Budget) -> bool {
        let (instance, mut effort) = (self.instance, Effort::new(0));
        let mut with_chain = |old: &Tour| {
            let mut tour = old.clone();
            for &task in chain {
                if budget.is_out_of_time() {
                    return None;
                }
                let slot = tour.best_slot(instance, instance.restrictions(), task, Cost::INFINITY, &mut effort)?;
                tour.insert(instance, task, &slot, &mut effort.work).then_some(())?;
            }
            Some((tour.cost - old.cost, tour)).filter(|(extra, _)| *extra < limit * chain.len() as Cost)
        };
        let tries = units.iter().filter_map(|&unit| with_chain(&self.tours[unit]));
        let best = tries.min_by(|a, b| a.0.total_cmp(&b.0));
        self.effort.work += effort.work;
        let Some((_, tour)) = best else { return false };
        self.replace_tour(tour, chain);
        true
    }
}
