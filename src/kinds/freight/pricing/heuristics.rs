//! The paper's approximate pricing, section 3.2.2: construction, swaps, and a variable-depth search.

use crate::engine::{Budget, Column, LpSolution, Problem, Restrictions, Solution};
use crate::kinds::freight::Instance;
use crate::kinds::freight::tour::{Effort, Slot, Tour};
use crate::model::{Cost, TaskIx};

/// Construction also starts from each of this many requests.
const SEEDS: usize = 3;
const DEPTH: usize = 6;

pub struct Heuristics<'a> {
    pub instance: &'a Instance,
    pub rules: &'a Restrictions,
    pub lp: &'a LpSolution,
    pub effort: &'a mut Effort,
    pub budget: &'a Budget<'a>,
}

impl Heuristics<'_> {
    /// Columns of negative reduced cost. The variable-depth search runs only if the quicker two find none.
    pub fn columns(&mut self, skeleton: &Solution) -> Vec<Column> {
        let (instance, lp, budget, mut found) = (self.instance, self.lp, self.budget, Vec::new());
        for bare in
            skeleton.tours().iter().filter(|tour| instance.copies(tour.unit) > 0).take_while(|_| !budget.is_over())
        {
            let bare = Tour::of(instance, bare);
            self.keep(&bare, &mut found);
            let standby = instance.may_stand_by(bare.unit).then(|| instance.ground.standby(bare.unit));
            found.extend(standby.filter(|tour| self.is_wanted(tour)));
            let seeds: Vec<Option<TaskIx>> =
                (0..SEEDS).map(|_| self.effort.rng.choice(instance.ground.tasks().collect::<Vec<_>>())).collect();
            for seed in seeds.into_iter().chain([None]) {
                let mut tour = bare.clone();
                if let Some((task, slot, _)) =
                    self.best_addition(&tour, Cost::INFINITY, |task| seed.is_none_or(|seed| seed == task))
                {
                    tour.insert(instance, task, &slot, &mut self.effort.work);
                    self.construct(tour, &mut found);
                }
            }
        }
        let basic = || {
            lp.support
                .iter()
                .filter(|(tour, _)| !tour.tasks.is_empty())
                .take_while(|_| !budget.is_over())
                .map(|(tour, _)| Tour::of(instance, tour))
        };
        for mut tour in basic() {
            while let Some((swapped, _)) = self.best_swap(&tour, -1e-6, &[]) {
                tour = swapped;
            }
            self.construct(tour, &mut found);
        }
        if found.is_empty() {
            basic().for_each(|tour| self.vary_depth(tour, &mut found));
        }
        found
    }

    fn is_wanted(&self, tour: &Column) -> bool {
        self.lp.reduced_cost(tour) < -1e-6 && self.rules.allows_column(tour)
    }

    fn keep(&mut self, tour: &Tour, found: &mut Vec<Column>) {
        self.budget.spend(std::mem::take(&mut self.effort.work));
        found.extend(Some(tour.column(self.instance)).filter(|tour| self.is_wanted(tour)));
    }

    /// The request whose insertion changes the reduced cost least, if by less than `limit`.
    fn best_addition(
        &mut self,
        tour: &Tour,
        mut limit: Cost,
        is_candidate: impl Fn(TaskIx) -> bool,
    ) -> Option<(TaskIx, Slot, Cost)> {
        if self.budget.is_out_of_time() {
            return None;
        }
        let (own, mut best) = (self.instance.network().tasks(tour.unit, &tour.stops), None);
        for task in self
            .instance
            .ground
            .tasks()
            .filter(|&task| is_candidate(task) && !own.contains(&task) && !self.rules.is_chained(task))
        {
            if task.get() % 64 == 63 && self.budget.is_out_of_time() {
                return None;
            }
            let price = self.lp.duals.prices()[task];
            if let Some(slot) = tour.best_slot(self.instance, self.rules, task, limit + price, self.effort) {
                limit = slot.extra - price;
                best = Some((task, slot, limit));
            }
        }
        best
    }

    /// Inserts requests for as long as one pays for itself.
    fn construct(&mut self, mut tour: Tour, found: &mut Vec<Column>) {
        while let Some((task, slot, _)) = self.best_addition(&tour, -1e-6, |_| true) {
            tour.insert(self.instance, task, &slot, &mut self.effort.work);
        }
        self.keep(&tour, found);
    }

    /// The tour after the best exchange of one request for another, and the one that left.
    fn best_swap(&mut self, tour: &Tour, mut limit: Cost, barred: &[TaskIx]) -> Option<(Tour, TaskIx)> {
        let (instance, rules, mut best) = (self.instance, self.rules, None);
        for leaving in instance
            .network()
            .tasks(tour.unit, &tour.stops)
            .into_iter()
            .filter(|&task| !rules.in_head(task) && !rules.is_chained(task))
        {
            if self.budget.is_out_of_time() {
                return None;
            }
            let mut rest = tour.clone();
            if !rest.remove(instance, |task| task == leaving, &mut self.effort.work) {
                continue;
            }
            let change = rest.cost - tour.cost + self.lp.duals.prices()[leaving];
            if let Some((task, slot, added)) =
                self.best_addition(&rest, limit - change, |task| task != leaving && !barred.contains(&task))
            {
                rest.insert(instance, task, &slot, &mut self.effort.work);
                (limit, best) = (change + added, Some((rest, leaving)));
            }
        }
        best
    }

    /// Makes the best swap even if it costs, and never takes back what has left.
    fn vary_depth(&mut self, mut tour: Tour, found: &mut Vec<Column>) {
        let mut barred = Vec::new();
        while barred.len() < DEPTH
            && let Some((swapped, left)) = self.best_swap(&tour, Cost::INFINITY, &barred)
        {
            barred.push(left);
            tour = swapped;
            self.construct(tour.clone(), found);
        }
    }
}
