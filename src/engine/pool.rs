//! The known tours, stored flat so that scanning them is a cheap way to price.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Budget, Certificate, Column, Duals, Restrictions, Route};
use crate::model::{Cost, TaskIx, UnitIx};

#[derive(Clone, Copy)]
struct PooledTour<'a> {
    tasks: &'a [TaskIx],
    route: &'a Route,
    cost: Cost,
}

impl PooledTour<'_> {
    fn is_used(self) -> bool {
        !self.tasks.is_empty() || !self.route.is_empty()
    }

    /// Its value before the cuts' penalties.
    fn unpenalised(self, unit: UnitIx, duals: &Duals) -> Cost {
        self.cost - duals.earnings(self.tasks) - if self.is_used() { duals.reward(unit) } else { 0.0 }
    }

    fn column(self, unit: UnitIx) -> Column {
        Column { unit, tasks: self.tasks.to_vec(), route: self.route.clone(), cost: self.cost }
    }
}

#[derive(Clone, Default)]
struct UnitTours {
    /// Each tour's cost, where it ends in `tasks`, and its route.
    tours: Vec<(Cost, u32, Route)>,
    tasks: Vec<TaskIx>,
    fingerprints: FxHashSet<u64>,
}

impl UnitTours {
    fn iter(&self) -> impl Iterator<Item = PooledTour<'_>> {
        let mut start = 0;
        self.tours.iter().map(move |&(cost, end, ref route)| PooledTour {
            tasks: &self.tasks[std::mem::replace(&mut start, end as usize)..end as usize],
            route,
            cost,
        })
    }

    fn push(&mut self, PooledTour { tasks, route, cost }: PooledTour) {
        // The hash only filters: a bound over the pool needs every tour, so a match is confirmed.
        let fresh = self.fingerprints.insert(FxBuildHasher.hash_one((tasks, route)));
        if fresh || self.iter().all(|known| known.cost != cost || known.tasks != tasks || known.route != route) {
            self.tasks.extend_from_slice(tasks);
            self.tours.push((cost, self.tasks.len() as u32, route.clone()));
        }
    }
}

#[derive(Clone, Default)]
pub struct Pool {
    by_unit: Vec<UnitTours>,
}

impl Pool {
    pub fn new(units: usize) -> Self {
        Self { by_unit: vec![UnitTours::default(); units] }
    }

    pub fn len(&self) -> usize {
        self.by_unit.iter().map(|shelf| shelf.tours.len()).sum()
    }

    pub fn add(&mut self, Column { unit, tasks, route, cost }: &Column) {
        self.by_unit[*unit].push(PooledTour { tasks, route, cost: *cost });
    }

    pub fn tours(&self, unit: UnitIx) -> impl Iterator<Item = Column> {
        self.by_unit[unit].iter().map(move |tour| tour.column(unit))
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
        let mut best: Vec<(Cost, PooledTour)> = Vec::new();
        let mut cutoff = Cost::INFINITY;
        for tour in self.by_unit[unit].iter() {
            let unpenalised = tour.unpenalised(unit, duals);
            if unpenalised >= cutoff
                || !restrictions.allows_tour(unit, tour.tasks)
                || !restrictions.allows_use(unit, tour.is_used())
            {
                continue;
            }
            let value = unpenalised + duals.penalties(unit, tour.tasks);
            best.insert(best.partition_point(|entry| entry.0 <= value), (value, tour));
            if best.len() >= count {
                best.truncate(count);
                cutoff = best[count - 1].0;
            }
        }
        budget.spend(300 + 3 * self.by_unit[unit].tasks.len() as u64);
        best.into_iter().map(|(value, tour)| (tour.column(unit), value)).collect()
    }

    /// For each unit, at most `count` tours of least reduced cost and none above `margin`, best first.
    pub fn shortlist(&self, certificate: &Certificate, count: usize, margin: Cost) -> Self {
        let (mut short, duals) = (Self::new(self.by_unit.len()), &certificate.duals);
        for unit in UnitIx::all(self.by_unit.len()) {
            let reduced_cost = |tour: PooledTour| {
                tour.unpenalised(unit, duals) + duals.penalties(unit, tour.tasks) - certificate.floors[unit]
            };
            let ranked = self.by_unit[unit].iter().map(|tour| (reduced_cost(tour), tour));
            let mut ranked: Vec<_> = ranked.filter(|entry| entry.0 <= margin).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            ranked.iter().take(count).for_each(|&(_, tour)| short.by_unit[unit].push(tour));
        }
        short
    }
}
