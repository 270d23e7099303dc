//! A whole plan while a heuristic changes it, with undo.

use super::Instance;
use super::tour::{Effort, Slot, Tour};
use crate::engine::{Budget, Problem, Solution};
use crate::model::{Cost, StopIx, TaskIx, UnitIx};

/// For an exchange, each request meets those of this many nearby stops.
const PARTNERS: usize = 30;

pub struct Draft<'a> {
    pub instance: &'a Instance,
    pub tours: Vec<Tour>,
    owners: Vec<Option<UnitIx>>,
    /// The tours as they were at the last commit. Those past `touched` are only buffers.
    saved: Vec<Tour>,
    touched: usize,
    /// No vehicle is started while this many are in use.
    pub most_in_use: usize,
    pub effort: Effort,
    pub(super) in_use_at_start: usize,
    /// Only a buffer.
    pub(super) units_to_try: Vec<UnitIx>,
}

impl<'a> Draft<'a> {
    pub fn new(instance: &'a Instance, start: &Solution, seed: u64) -> Self {
        let tours = start.tours().iter().map(|tour| Tour::of(instance, tour)).collect();
        let owners = instance.ground.tasks().map(|task| start.server(task).unit()).collect();
        Self {
            instance,
            tours,
            owners,
            saved: Vec::new(),
            touched: 0,
            most_in_use: usize::MAX,
            effort: Effort::new(seed),
            in_use_at_start: start.tours().iter().filter(|tour| tour.is_used()).count(),
            units_to_try: Vec::new(),
        }
    }

    pub fn owner(&self, task: TaskIx) -> Option<UnitIx> {
        self.owners[task]
    }

    pub fn unserved(&self) -> impl Iterator<Item = TaskIx> {
        TaskIx::all(self.owners.len()).filter(|&task| self.owners[task].is_none())
    }

    pub fn in_use(&self) -> impl Iterator<Item = &Tour> + Clone {
        self.tours.iter().filter(|tour| !tour.stops.is_empty())
    }

    /// The tours that have changed since the last commit.
    pub fn changed(&self) -> impl Iterator<Item = &Tour> {
        self.saved[..self.touched].iter().map(|old| &self.tours[old.unit])
    }

    /// What the changed tours cost more than at the last commit.
    pub fn growth(&self) -> Cost {
        self.saved[..self.touched].iter().map(|old| self.tours[old.unit].cost - old.cost).sum()
    }

    fn touch(&mut self, unit: UnitIx) {
        if self.saved[..self.touched].iter().all(|old| old.unit != unit) {
            match self.saved.get_mut(self.touched) {
                Some(buffer) => buffer.copy_from(&self.tours[unit]),
                None => self.saved.push(self.tours[unit].clone()),
            }
            self.touched += 1;
        }
    }

    pub fn commit(&mut self) {
        self.touched = 0;
    }

    pub fn undo(&mut self) {
        let (halts, saved) = (&self.instance.network().halts, &mut self.saved[..std::mem::take(&mut self.touched)]);
        saved.iter().flat_map(|old| &self.tours[old.unit].stops).for_each(|&stop| self.owners[halts[stop].task] = None);
        for old in saved {
            old.stops.iter().for_each(|&stop| self.owners[halts[stop].task] = Some(old.unit));
            let unit = old.unit;
            std::mem::swap(old, &mut self.tours[unit]);
        }
    }

    /// Takes a route of whole, unserved or own requests, if it can be driven, and keeps what the vehicle must serve.
    pub fn set_route(&mut self, unit: UnitIx, route: Vec<StopIx>) -> bool {
        let (network, rules) = (self.instance.network(), self.instance.restrictions());
        let (old, tasks) = (network.tasks(unit, &self.tours[unit].stops), network.tasks(unit, &route));
        let keeps_duties = self.tours[unit].stops.iter().all(|stop| route.contains(stop));
        let Some(tour) =
            Tour::new(self.instance, unit, route).filter(|_| keeps_duties && rules.allows_tour(unit, &tasks))
        else {
            return false;
        };
        old.into_iter().for_each(|task| self.owners[task] = None);
        tasks.into_iter().for_each(|task| self.owners[task] = Some(unit));
        self.tours[unit] = tour;
        true
    }

    /// Takes the vehicle's listed requests off it, with those chained to them, and adds them all to `removed`. Returns
    /// whether the rest can be driven.
    pub fn remove(&mut self, unit: UnitIx, tasks: impl IntoIterator<Item = TaskIx>, removed: &mut Vec<TaskIx>) -> bool {
        let rules = self.instance.restrictions();
        self.touch(unit);
        let mut free = |task: TaskIx| removed.extend(self.owners[task].take().map(|_| task));
        tasks.into_iter().for_each(|task| {
            if rules.is_chained(task) { rules.chain(task).into_iter().for_each(&mut free) } else { free(task) }
        });
        self.tours[unit].remove(self.instance, |task| self.owners[task].is_none(), &mut self.effort.work)
    }

    /// Whether another vehicle may come into use.
    pub fn may_start(&self) -> bool {
        self.most_in_use == usize::MAX || self.in_use().count() < self.most_in_use
    }

    /// The vehicles in use, and one idle vehicle of each kind.
    pub fn candidates(&self) -> impl Iterator<Item = &Tour> + use<'a, '_> {
        let (may_start, twins) = (self.may_start(), &self.instance.twins);
        let mut last_leader = None;
        let idle =
            self.tours.iter().take_while(move |_| may_start).filter(move |tour| {
                tour.stops.is_empty() && last_leader.replace(twins.leader(tour.unit)) != last_leader
            });
        self.in_use().chain(idle)
    }

    /// Returns whether the tour can still be driven.
    pub fn insert(&mut self, task: TaskIx, unit: UnitIx, slot: &Slot) -> bool {
        self.touch(unit);
        self.owners[task] = Some(unit);
        self.tours[unit].insert(self.instance, task, slot, &mut self.effort.work)
    }

    /// Takes a tour that holds `added` besides all that its vehicle has now.
    pub fn replace_tour(&mut self, tour: Tour, added: &[TaskIx]) {
        let unit = tour.unit;
        self.touch(unit);
        for &task in added {
            self.owners[task] = Some(unit);
        }
        self.tours[unit] = tour;
    }

    /// Whether the changed tours can be driven, and obey the restrictions.
    pub fn obeys(&self) -> bool {
        let (network, rules) = (self.instance.network(), self.instance.restrictions());
        self.changed().all(|tour| {
            tour.cost.is_finite()
                && (rules.is_empty() || rules.allows_tour(tour.unit, &network.tasks(tour.unit, &tour.stops)))
        })
    }

    /// The paper's improvement: requests move or trade places for as long as that saves anything.
    pub fn descend(&mut self, budget: &Budget) {
        let (network, mut has_improved) = (self.instance.network(), true);
        while std::mem::take(&mut has_improved) {
            for task in self.instance.ground.tasks().take_while(|_| !budget.is_over()) {
                has_improved |= self.try_moves(&[(task, None)], budget);
                let Some(&first) = network.requests[task].stops.first().filter(|_| self.owners[task].is_some()) else {
                    continue;
                };
                for other in network.neighbours(first).iter().take(PARTNERS).map(|&stop| network.halts[stop].task) {
                    let [from, to] = [task, other].map(|task| self.owners[task]);
                    has_improved |= from != to && self.try_moves(&[(task, to), (other, from)], budget);
                }
                budget.spend(std::mem::take(&mut self.effort.work));
            }
        }
    }

    fn try_moves(&mut self, moves: &[(TaskIx, Option<UnitIx>)], budget: &Budget) -> bool {
        let mut removed = Vec::new();
        let is_better = moves
            .iter()
            .all(|&(task, _)| self.owners[task].is_some_and(|unit| self.remove(unit, [task], &mut removed)))
            && moves.iter().all(|&(task, to)| self.place(task, to, -self.growth() - 1e-6, budget))
            && removed.iter().all(|&task| self.owners[task].is_some())
            && self.growth() < -1e-6
            && self.obeys();
        if is_better {
            self.commit()
        } else {
            self.undo()
        }
        is_better
    }

    /// How much of the reserve the vehicles with work leave open.
    pub fn shortfall(&self) -> f64 {
        self.instance
            .fleet
            .reserve
            .as_ref()
            .map_or(0.0, |reserve| reserve.least - self.in_use().map(|tour| reserve.weights[tour.unit]).sum::<f64>())
    }

    /// The idle vehicles to keep for tomorrow, cheapest for their capacity first, and what the reserve then costs.
    pub fn top_up(&self) -> (Vec<UnitIx>, Cost) {
        let (instance, mut missing, mut kept, mut cost) = (self.instance, self.shortfall(), Vec::new(), 0.0);
        let Some(reserve) = instance.fleet.reserve.as_ref().filter(|_| missing > 0.0) else { return (kept, cost) };
        let idle = self.tours.iter().filter(|tour| tour.stops.is_empty() && instance.may_stand_by(tour.unit));
        let mut idle: Vec<(UnitIx, Cost)> =
            idle.map(|tour| (tour.unit, instance.network().driver(tour.unit).standby())).collect();
        while missing > 0.0 {
            let dearness = |&(unit, cost): &(UnitIx, Cost)| cost / reserve.weights[unit].min(missing);
            let best = (0..idle.len()).min_by(|&a, &b| dearness(&idle[a]).total_cmp(&dearness(&idle[b])));
            let Some(best) = best.filter(|&best| dearness(&idle[best]) < reserve.price) else { break };
            let (unit, standby) = idle.swap_remove(best);
            (missing, cost) = (missing - reserve.weights[unit], cost + standby);
            kept.push(unit);
        }
        (kept, cost + reserve.price * missing.max(0.0))
    }

    pub fn solution(&self) -> Option<Solution> {
        let mut tours: Vec<_> = self.tours.iter().map(|tour| tour.column(self.instance)).collect();
        self.top_up().0.into_iter().for_each(|unit| tours[unit] = self.instance.ground.standby(unit));
        Solution::new(self.instance, tours)
    }
}
