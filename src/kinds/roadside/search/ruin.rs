//! Ruin and recreate under simulated annealing, with string removals (Christiaens and Vanden Berghe) and tail swaps.

use super::Draft;
use crate::engine::{Annealed, Budget, Cooling, MILLISECOND, Problem, Schedule, Sequential, Server, Solution};
use crate::kinds::roadside::Instance;
use crate::model::{Cost, TaskIx, UnitIx};

const MOST_REMOVED: usize = 9;
const LONGEST_STRING: usize = 5;
/// An event is tried on the tours of this many events nearby, and on this many units that start nearby.
const NEAR_TOURS: usize = 14;
const NEAR_UNITS: usize = 8;
const EVENTS_PER_POLL: usize = 64;

struct Annealer<'a> {
    draft: Draft<'a>,
    rng: fastrand::Rng,
    /// The tours that this move has changed, as ranges of `undo_tasks`.
    undo: Vec<(UnitIx, std::ops::Range<usize>)>,
    undo_tasks: Vec<TaskIx>,
    removed: Vec<TaskIx>,
    candidates: Vec<UnitIx>,
    /// Counts the gatherings of candidates, so that `seen_in` never needs clearing.
    gathering: u64,
    seen_in: Vec<u64>,
    buffer: Vec<TaskIx>,
    tails: [Vec<TaskIx>; 2],
}

/// A plan of these tours, with each other event at its cheapest place nearby. Tours that are not possible lose stops.
pub fn complete(instance: &Instance, tours: &[Vec<TaskIx>], budget: &Budget) -> Option<Solution> {
    let mut columns = Vec::new();
    for (unit, tour) in instance.network.units().zip(tours) {
        columns.push((0..=tour.len()).rev().find_map(|stops| instance.column(unit, &tour[..stops]))?);
    }
    let start = Solution::new(instance, columns)?;
    let mut annealer = Annealer::new(instance, &start, 0);
    let unserved: Vec<TaskIx> =
        instance.network.tasks().filter(|&task| start.server(task) == Server::Outside).collect();
    if let Some(places) = &mut annealer.draft.places {
        for &task in &unserved {
            places.release(task);
        }
    }
    for tasks in unserved.chunks(EVENTS_PER_POLL).take_while(|_| !budget.has_ended()) {
        tasks.clone_into(&mut annealer.removed);
        annealer.recreate(Cost::INFINITY);
        budget.spend(std::mem::take(&mut annealer.draft.work));
    }
    annealer.draft.solution()
}

pub fn ruin_and_recreate(
    instance: &Instance,
    start: &Solution,
    cooling: Cooling,
    seed: u64,
    budget: &Budget,
) -> Annealed {
    if instance.task_count() == 0 || instance.unit_count() == 0 {
        budget.spend(cooling.work);
        return Annealed { best: start.clone(), last: start.clone() };
    }
    let mut annealer = Annealer::new(instance, start, seed);
    let (mut best_cost, mut best_tours) =
        (annealer.draft.cost(), start.tours().iter().map(|tour| tour.tasks.clone()).collect::<Vec<_>>());
    let (mut changed, mut is_changed) = (Vec::new(), vec![false; instance.unit_count()]);
    let schedule = Schedule::new(budget, cooling.work);
    while let progress @ ..1.0 = schedule.progress() {
        let temperature = cooling.temperature(progress);
        for _ in 0..16 {
            // On very long tours, a few moves take as long as thousands do otherwise.
            if annealer.draft.work > MILLISECOND && budget.is_out_of_time() {
                break;
            }
            if annealer.try_move(temperature) {
                changed.extend(
                    annealer
                        .undo
                        .iter()
                        .map(|(unit, _)| *unit)
                        .filter(|&unit| !std::mem::replace(&mut is_changed[unit], true)),
                );
                if annealer.draft.cost() < best_cost - 1e-7 {
                    best_cost = annealer.draft.cost();
                    for unit in changed.drain(..) {
                        is_changed[unit] = false;
                        annealer.draft.tour(unit).clone_into(&mut best_tours[unit]);
                    }
                }
            }
        }
        schedule.budget().spend(2000 + std::mem::take(&mut annealer.draft.work));
    }
    // The last plan can hold good pieces even where it is worse as a whole.
    let best = Solution::from_tasks(instance, &best_tours).unwrap_or_else(|| start.clone());
    let last = annealer.draft.solution().unwrap_or_else(|| best.clone());
    let best = best.adopt(instance, &last, |difference| difference.saving > 0.0).unwrap_or(best);
    Annealed { best, last }
}

/// The scale of the differences that annealing must step over: between a stop's driving cost and its whole cost.
pub fn typical_cost(instance: &Instance, solution: &Solution) -> Cost {
    let (mut driving, mut whole, mut stops) = (0.0, 0.0, 0);
    for tour in solution.tours().iter().filter(|tour| !tour.tasks.is_empty()) {
        whole += instance.drive(tour.unit, &tour.tasks, |visit| driving += visit.costs.driving).unwrap_or(0.0);
        stops += tour.tasks.len();
    }
    ((driving.max(0.05 * whole) * whole).sqrt() / stops.max(1) as Cost).max(1e-6)
}

impl<'a> Annealer<'a> {
    fn new(instance: &'a Instance, start: &Solution, seed: u64) -> Self {
        Self {
            draft: Draft::new(instance, start),
            rng: fastrand::Rng::with_seed(seed),
            undo: Vec::new(),
            undo_tasks: Vec::new(),
            removed: Vec::new(),
            candidates: Vec::new(),
            gathering: 0,
            seen_in: vec![0; instance.unit_count()],
            buffer: Vec::new(),
            tails: Default::default(),
        }
    }

    /// Returns whether the move was kept.
    fn try_move(&mut self, temperature: f64) -> bool {
        self.undo.clear();
        self.undo_tasks.clear();
        self.removed.clear();
        if let Some(places) = &mut self.draft.places {
            places.keep();
        }
        let allowance = -temperature * (1.0 - self.rng.f64()).ln();
        let limit = self.draft.cost() + allowance;
        let seed = TaskIx::new(self.rng.usize(..self.draft.instance.task_count()));
        let is_valid = if self.rng.u8(..4) == 0 {
            self.ruin(seed) && self.free_places() && self.recreate(limit)
        } else {
            self.swap_tails(seed, allowance).is_some()
        };
        if is_valid && self.draft.cost() < limit {
            return true;
        }
        for (unit, range) in &self.undo {
            self.draft.set_tour(*unit, &self.undo_tasks[range.clone()]);
        }
        if let Some(places) = &mut self.draft.places {
            places.undo();
        }
        false
    }

    fn is_touched(&self, unit: UnitIx) -> bool {
        self.undo.iter().any(|(other, _)| *other == unit)
    }

    fn touch(&mut self, unit: UnitIx) {
        if !self.is_touched(unit) {
            let start = self.undo_tasks.len();
            self.undo_tasks.extend(self.draft.tour(unit));
            self.undo.push((unit, start..self.undo_tasks.len()));
        }
    }

    /// Takes a string out of each of a few tours near the seed.
    fn ruin(&mut self, seed: TaskIx) -> bool {
        let instance = self.draft.instance;
        let restrictions = instance.restrictions();
        let wanted = self.removed.len() + self.rng.usize(2..=MOST_REMOVED);
        for &task in [seed].iter().chain(instance.neighbours.events(&instance.network, seed)) {
            if self.removed.len() >= wanted {
                break;
            }
            let Some((unit, position)) = self.draft.locate(task) else {
                if !self.removed.contains(&task) && (task == seed || self.rng.bool()) {
                    self.removed.push(task);
                }
                continue;
            };
            let (tour, fixed) = (self.draft.tour(unit), restrictions.head(unit).len());
            if position < fixed || self.is_touched(unit) {
                continue;
            }
            let length = self.rng.usize(1..=(tour.len() - fixed).min(LONGEST_STRING));
            let start =
                self.rng.usize((position + 1).saturating_sub(length).max(fixed)..=position.min(tour.len() - length));
            let string = start..start + length;
            let cuts_chain =
                restrictions.previous(tour[start]).is_some() || restrictions.next(tour[string.end - 1]).is_some();
            if !cuts_chain {
                self.removed.extend(&tour[string.clone()]);
                self.touch(unit);
                if !self.draft.splice(unit, string, &[], &mut self.buffer) {
                    return false;
                }
            }
        }
        true
    }

    /// Takes the contractors' places from the removed events. At times another holder is removed too, wherever it is,
    /// so that its place can pass to one of them.
    fn free_places(&mut self) -> bool {
        let Some(places) = &self.draft.places else { return true };
        let holder = self.rng.choice(places.holders()).copied();
        if let Some(holder) = holder.filter(|_| self.rng.u8(..4) == 0)
            && !self.ruin(holder)
        {
            return false;
        }
        if let Some(places) = &mut self.draft.places {
            self.removed.iter().for_each(|&task| places.release(task));
        }
        true
    }

    /// Puts the removed events back one by one, and gives up once the plan must cost more than `limit`.
    fn recreate(&mut self, limit: Cost) -> bool {
        let instance = self.draft.instance;
        let (network, restrictions) = (&instance.network, instance.restrictions());
        self.rng.shuffle(&mut self.removed);
        match self.rng.u8(..6) {
            0 => self.removed.sort_by_key(|&task| network.jobs[task].deadline),
            1 => self.removed.sort_by_key(|&task| network.jobs[task].service),
            _ => {}
        }
        let mut undecided: Cost = self.removed.iter().map(|&task| instance.fallback_cost(task)).sum();
        for position in 0..self.removed.len() {
            let task = self.removed[position];
            if restrictions.previous(task).is_none() {
                let chain = restrictions.next(task).map(|_| restrictions.chain(task));
                let block = chain.as_deref().unwrap_or(std::slice::from_ref(&task));
                self.gather_candidates(task);
                match self.draft.best_slot(self.candidates.iter().copied(), block) {
                    Some(slot) => {
                        self.touch(slot.unit);
                        self.draft.insert(slot, block, &mut self.buffer);
                    }
                    None if block.iter().any(|&task| !restrictions.allows(task, Server::Outside)) => return false,
                    None => self.draft.leave_outside(block),
                }
                undecided -= instance.fallback_cost(task);
            }
            if self.draft.cost() - undecided >= limit {
                return false;
            }
        }
        true
    }

    fn gather_candidates(&mut self, task: TaskIx) {
        let instance = self.draft.instance;
        self.candidates.clear();
        self.gathering += 1;
        if let Some(Server::Unit(unit)) = instance.restrictions().owner(task) {
            self.candidates.push(unit);
            return;
        }
        let touched = self.undo.iter().map(|(unit, _)| *unit);
        let passing = instance
            .neighbours
            .events(&instance.network, task)
            .iter()
            .take(NEAR_TOURS)
            .filter_map(|&near| self.draft.owner(near));
        for unit in touched
            .chain(passing)
            .chain(instance.neighbours.units(&instance.network, task).iter().copied().take(NEAR_UNITS))
        {
            // Overlooking a unit now and then keeps the rebuilt plans varied.
            if std::mem::replace(&mut self.seen_in[unit], self.gathering) != self.gathering && self.rng.u8(..) > 4 {
                self.candidates.push(unit);
            }
        }
        self.draft.work += 150;
    }

    /// Gives the seed's tour from the seed on to a nearby unit, in return for that unit's own tail.
    fn swap_tails(&mut self, seed: TaskIx, allowance: Cost) -> Option<()> {
        let instance = self.draft.instance;
        let (unit, position) = self.draft.locate(seed)?;
        let (other, at) = if self.rng.u8(..3) == 0 {
            (*self.rng.choice(instance.neighbours.units(&instance.network, seed))?, 0)
        } else {
            let near = instance.neighbours.events(&instance.network, seed);
            let (other, at) = self.draft.locate(*self.rng.choice(&near[..near.len().min(20)])?)?;
            (other, at + self.rng.usize(..2))
        };
        self.draft.work += 60;
        if other == unit {
            return None;
        }
        let [mine, theirs] = &mut self.tails;
        self.draft.tour(unit)[position..].clone_into(mine);
        self.draft.tour(other)[at..].clone_into(theirs);
        let (my_range, their_range) = (position..position + mine.len(), at..at + theirs.len());
        let extra = self.draft.splice_cost(unit, my_range.clone(), theirs, Cost::INFINITY)?;
        self.draft.splice_cost(other, their_range.clone(), mine, allowance - extra)?;
        self.touch(unit);
        self.touch(other);
        self.draft.splice(unit, my_range, &self.tails[1], &mut self.buffer);
        self.draft.splice(other, their_range, &self.tails[0], &mut self.buffer);
        Some(())
    }
}
