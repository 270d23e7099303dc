//! Ruin and recreate under simulated annealing, on the plan's cost.

use super::ruin::{order_for_insertion, remove_strings};
use crate::engine::{Board, Budget, Column, MILLISECOND, Problem, Schedule, Solution, Work};
use crate::kinds::freight::draft::Draft;
use crate::model::{Cost, TaskIx};

/// Temperatures, in mean legs.
const HOTTEST: f64 = 2.0;
const COLDEST: f64 = 0.05;
/// A move takes out about this many stops.
const RUIN_SIZE: f64 = 7.5;
/// This share of the moves tries every vehicle, and the others only those nearby.
const FAR_REACHING: f64 = 0.1;
const MOVES_PER_POLL: usize = 16;
/// A move gives this many of the requests that were unserved before it another chance.
const UNSERVED_PER_MOVE: usize = 3;
const WORK_BETWEEN_OFFERS: Work = 10 * MILLISECOND;

pub struct Annealing<'a, 'b> {
    draft: Draft<'a>,
    servable: &'b [TaskIx],
    rng: &'b mut fastrand::Rng,
    removed: Vec<TaskIx>,
    cost: Cost,
    /// The part of that cost which is not the tours'.
    side_costs: Cost,
    best_cost: Cost,
    /// The best plan, until it has been offered.
    best_plan: Option<Solution>,
    legs: usize,
    mean_leg: Cost,
    good_tours: Vec<Column>,
}

impl<'a, 'b> Annealing<'a, 'b> {
    pub fn new(draft: Draft<'a>, servable: &'b [TaskIx], rng: &'b mut fastrand::Rng) -> Self {
        let vehicles = &draft.instance.network().vehicles;
        let legs: usize = draft.in_use().map(|tour| tour.stops.len() + 1).sum();
        let driving: Cost = draft.in_use().map(|tour| vehicles[tour.unit].rate * tour.driving).sum();
        let side_costs = side_costs(&draft);
        let cost = draft.tours.iter().map(|tour| tour.cost).sum::<Cost>() + side_costs;
        Self {
            draft,
            servable,
            rng,
            removed: Vec::new(),
            cost,
            side_costs,
            best_cost: cost,
            best_plan: None,
            legs,
            mean_leg: driving / legs.max(1) as Cost,
            good_tours: Vec::new(),
        }
    }

    /// Cools over `length` of work, and returns the tours of the plans that came near the best.
    pub fn run(mut self, length: Work, board: &Board, budget: &Budget) -> Vec<Column> {
        let schedule = Schedule::new(budget, length);
        let budget = schedule.budget();
        let hottest = HOTTEST * 0.3_f64.powf(self.rng.f64());
        let mut offered_at = 0;
        while let progress @ ..1.0 = schedule.progress() {
            let temperature = self.mean_leg * hottest * (COLDEST / hottest).powf(progress);
            for _ in 0..MOVES_PER_POLL {
                self.try_move(temperature, budget);
            }
            budget.spend(std::mem::take(&mut self.draft.effort.work));
            if budget.spent() > offered_at + WORK_BETWEEN_OFFERS
                && let Some(plan) = self.best_plan.take()
            {
                board.offer(&plan);
                offered_at = budget.spent();
            }
        }
        if let Some(plan) = &self.best_plan {
            board.offer(plan);
        }
        self.good_tours
    }

    fn try_move(&mut self, temperature: f64, budget: &Budget) {
        let allowed = self.side_costs - temperature * self.rng.f64().ln();
        if !self.ruin() || !self.recreate(allowed, budget) || !self.draft.obeys() {
            return self.draft.undo();
        }
        let side_costs = side_costs(&self.draft);
        if self.draft.growth() + side_costs >= allowed {
            return self.draft.undo();
        }
        let change = self.draft.growth() + side_costs - self.side_costs;
        self.cost += change;
        self.side_costs = side_costs;
        let near_best = self.best_cost + self.mean_leg * (self.legs as f64).sqrt() / 10.0;
        if self.cost < near_best && change.abs() > 1e-9 {
            let instance = self.draft.instance;
            let changed = self.draft.changed().filter(|tour| !tour.stops.is_empty());
            self.good_tours.extend(changed.map(|tour| instance.pooled(&tour.column(instance))));
        }
        self.draft.commit();
        if self.cost < self.best_cost - 1e-6 {
            self.best_cost = self.cost;
            self.best_plan = self.draft.solution();
            self.draft.effort.work += 100 * self.legs as Work;
        }
    }

    fn ruin(&mut self) -> bool {
        let seed = self.servable[self.rng.usize(..self.servable.len())];
        if !remove_strings(&mut self.draft, seed, RUIN_SIZE, self.rng, &mut self.removed) {
            return false;
        }
        let rules = self.draft.instance.restrictions();
        let is_waiting = |&task: &TaskIx| {
            self.draft.owner(task).is_none() && rules.previous(task).is_none() && !self.removed.contains(&task)
        };
        let mut waiting: Vec<TaskIx> = self.servable.iter().copied().filter(is_waiting).collect();
        self.rng.shuffle(&mut waiting);
        self.removed.extend(waiting.into_iter().take(UNSERVED_PER_MOVE).flat_map(|task| rules.chain(task)));
        true
    }

    /// Insertions only add, so an attempt ends as soon as it has grown by more than is allowed.
    fn recreate(&mut self, allowed: Cost, budget: &Budget) -> bool {
        let instance = self.draft.instance;
        order_for_insertion(instance, &mut self.removed, self.rng);
        let anywhere = self.rng.f64() < FAR_REACHING;
        let mut left_out = 0.0;
        for &task in &self.removed {
            let outside = instance.outside_cost(task, instance.restrictions());
            let room = allowed - self.draft.growth() - left_out;
            let is_placed = if anywhere {
                self.draft.place(task, None, room.min(outside), budget)
            } else {
                self.draft.place_nearby(task, room.min(outside), budget)
            };
            if !is_placed {
                left_out += outside;
            }
            if self.draft.growth() + left_out > allowed {
                return false;
            }
        }
        true
    }
}

/// What the unserved requests and the reserve cost.
fn side_costs(draft: &Draft) -> Cost {
    let instance = draft.instance;
    let unserved: Cost = draft.unserved().map(|task| instance.outside_cost(task, instance.restrictions())).sum();
    unserved + draft.top_up().1
}
