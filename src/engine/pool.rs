//! The known tours, stored flat so that scanning them is a cheap way to price.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Budget, Certificate, Column, Duals, Restrictions};
use crate::model::{Cost, TaskIx, UnitIx};

#[derive(Clone, Default)]
struct Shelf {
    /// Each tour's cost, and where it ends in `tasks`.
    tours: Vec<(Cost, u32)>,
    tasks: Vec<TaskIx>,
    fingerprints: FxHashSet<u64>,
}

impl Shelf {
    fn iter(&self) -> impl Iterator<Item = (&[TaskIx], Cost)> {
        let mut start = 0;
        self.tours
            .iter()
            .map(move |&(cost, end)| (&self.tasks[std::mem::replace(&mut start, end as usize)..end as usize], cost))
    }

    fn push(&mut self, tasks: &[TaskIx], cost: Cost) {
        // The hash only filters: a bound over the pool needs every tour, so a match is confirmed.
        let fresh = self.fingerprints.insert(FxBuildHasher.hash_one(tasks));
        if fresh || self.iter().all(|(known, _)| known != tasks) {
            self.tasks.extend_from_slice(tasks);
            self.tours.push((cost, self.tasks.len() as u32));
        }
    }
}

#[derive(Clone, Default)]
pub struct Pool {
    shelves: Vec<Shelf>,
}

impl Pool {
    pub fn new(units: usize) -> Self {
        Self { shelves: vec![Shelf::default(); units] }
    }

    pub fn len(&self) -> usize {
        self.shelves.iter().map(|shelf| shelf.tours.len()).sum()
    }

    pub fn add(&mut self, column: &Column) {
        self.shelves[column.unit].push(&column.tasks, column.cost);
    }

    pub fn tours(&self, unit: UnitIx) -> impl Iterator<Item = (&[TaskIx], Cost)> {
        self.shelves[unit].iter()
    }

    /// The unit's `count` allowed tours of least value, best first, each with its value.
    pub fn best(
        &self,
        unit: UnitIx,
        duals: &Duals,
        restrictions: &Restrictions,
        count: usize,
        budget: &Budget,
    ) -> Vec<(Column, Cost)> {
        let mut best: Vec<(Cost, &[TaskIx], Cost)> = Vec::with_capacity(count + 1);
        let mut cutoff = Cost::INFINITY;
        for (tasks, cost) in self.tours(unit) {
            let unpenalised = cost - duals.earnings(tasks);
            if unpenalised >= cutoff || !restrictions.allows_tour(unit, tasks) {
                continue;
            }
            let value = unpenalised + duals.penalties(unit, tasks);
            best.insert(best.partition_point(|entry| entry.0 <= value), (value, tasks, cost));
            if best.len() >= count {
                best.truncate(count);
                cutoff = best[count - 1].0;
            }
        }
        budget.spend(300 + 3 * self.shelves[unit].tasks.len() as u64);
        best.into_iter().map(|(value, tasks, cost)| (Column { unit, tasks: tasks.to_vec(), cost }, value)).collect()
    }

    /// For each unit, at most `count` tours of least reduced cost and none above `margin`, best first.
    pub fn shortlist(&self, certificate: &Certificate, count: usize, margin: Cost) -> Self {
        let mut short = Self::new(self.shelves.len());
        for unit in UnitIx::all(self.shelves.len()) {
            let ranked =
                self.tours(unit).map(|(tasks, cost)| (certificate.reduced_cost(unit, tasks, cost), tasks, cost));
            let mut ranked: Vec<_> = ranked.filter(|entry| entry.0 <= margin).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            ranked.iter().take(count).for_each(|&(_, tasks, cost)| short.shelves[unit].push(tasks, cost));
        }
        short
    }
}
