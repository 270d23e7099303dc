//! An attempt to serve every request with a given number of vehicles: guided ejection search (Nagata and Kobayashi).
//!
//! A request that fits nowhere pushes out those that have so far been easiest to fit in. Between two such steps the
//! plan is shaken by string removals, which must not leave harder requests out than before.

use super::ejection::cheapest_ejection;
use super::ruin::{order_for_insertion, remove_strings};
use crate::engine::{Budget, Problem, Server, Solution, Work};
use crate::kinds::freight::draft::Draft;
use crate::model::{Cost, TaskIx};

const MOST_EJECTED: usize = 2;
const SHAKES_PER_STEP: usize = 3;
/// A shake takes out about this many stops.
const SHAKE_SIZE: f64 = 5.0;

pub struct FleetMinimisation<'a> {
    draft: Draft<'a>,
    /// The requests that are still to be fitted in; the last is next.
    missing: Vec<TaskIx>,
    /// For each request, one more than how often it has fitted nowhere. One that overrides bind has the greatest.
    penalties: Vec<u32>,
    removed: Vec<TaskIx>,
    pub work: Work,
}

impl<'a> FleetMinimisation<'a> {
    /// The draft says how many vehicles may be in use.
    pub fn new(draft: Draft<'a>, servable: &[TaskIx]) -> Self {
        let (instance, rules) = (draft.instance, draft.instance.restrictions());
        let missing = servable.iter().copied().filter(|&task| draft.owner(task).is_none()).collect();
        let is_bound = |task| rules.owner(task).is_some() || rules.is_chained(task);
        let penalties = instance.ground.tasks().map(|task| if is_bound(task) { u32::MAX } else { 1 }).collect();
        Self { draft, missing, penalties, removed: Vec::new(), work: 0 }
    }

    pub fn most_in_use(&self) -> usize {
        self.draft.most_in_use
    }

    pub fn is_done(&self) -> bool {
        self.missing.is_empty()
    }

    pub fn solution(&self) -> Option<Solution> {
        self.draft.solution()
    }

    /// Goes on until it is done, or the budget is over.
    pub fn run(&mut self, servable: &[TaskIx], rng: &mut fastrand::Rng, budget: &Budget) {
        while !budget.is_over()
            && let Some(task) = self.missing.pop()
        {
            self.fit_in(task, budget);
            for _ in 0..SHAKES_PER_STEP {
                self.shake(servable, rng, budget);
            }
            let work = 100 + std::mem::take(&mut self.draft.effort.work);
            self.work += work;
            budget.spend(work);
        }
    }

    fn fit_in(&mut self, task: TaskIx, budget: &Budget) {
        self.draft.place_for_good(task, None, Cost::INFINITY, budget);
        if self.draft.owner(task).is_some() {
            return;
        }
        self.penalties[task] = self.penalties[task].saturating_add(1);
        self.removed.clear();
        if let Some(ejection) = cheapest_ejection(&mut self.draft, task, &self.penalties, MOST_EJECTED)
            && self.draft.remove(ejection.unit, ejection.tasks, &mut self.removed)
            && self.draft.place(task, Some(ejection.unit), Cost::INFINITY, budget)
            && self.draft.obeys()
        {
            self.draft.commit();
            self.missing.extend(&self.removed);
        } else {
            self.draft.undo();
            self.missing.insert(0, task);
        }
    }

    fn shake(&mut self, servable: &[TaskIx], rng: &mut fastrand::Rng, budget: &Budget) {
        if self.is_done() {
            return;
        }
        let seeds = if rng.bool() { &self.missing } else { servable };
        let seed = seeds[rng.usize(..seeds.len())];
        if remove_strings(&mut self.draft, seed, SHAKE_SIZE, rng, &mut self.removed)
            && let Some(left_out) = self.recreate(rng, budget)
            && self.draft.obeys()
        {
            self.draft.commit();
            self.missing = left_out;
        } else {
            self.draft.undo();
        }
    }

    /// Puts in the removed and the missing requests, and returns those that are left. `None` if that is a step back.
    fn recreate(&mut self, rng: &mut fastrand::Rng, budget: &Budget) -> Option<Vec<TaskIx>> {
        let instance = self.draft.instance;
        let penalty = |tasks: &[TaskIx]| tasks.iter().map(|&task| u64::from(self.penalties[task])).sum::<u64>();
        let limit = penalty(&self.missing);
        self.removed.extend(&self.missing);
        order_for_insertion(instance, &mut self.removed, rng);
        if rng.bool() {
            self.removed.sort_by_key(|task| !self.missing.contains(task));
        }
        let mut left_out = Vec::new();
        for &task in &self.removed {
            if self.draft.place_nearby(task, Cost::INFINITY, budget) {
                continue;
            }
            left_out.push(task);
            let is_step_back = left_out.len() >= self.missing.len() && penalty(&left_out) > limit;
            if is_step_back || !instance.restrictions().allows(task, Server::Outside) {
                return None;
            }
        }
        Some(left_out)
    }
}
