//! An integer solution, and how two of them combine.

use super::{Column, Problem, Sequential, Server};
use crate::model::{Cost, TaskIx, UnitIx};

/// A tour for every unit, in order. A task on none of them goes outside.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    tours: Vec<Column>,
    servers: Vec<Server>,
    cost: Cost,
}

/// Units whose tours differ between two solutions and that share no task with any other such unit.
pub struct Difference {
    pub units: Vec<UnitIx>,
    pub saving: Cost,
}

impl Solution {
    /// `None` unless each task is served at most once, and each that must be on a tour is.
    pub fn new(problem: &dyn Problem, tours: Vec<Column>) -> Option<Self> {
        if !tours.iter().map(|tour| tour.unit).eq(UnitIx::all(problem.unit_count())) {
            return None;
        }
        let mut servers = vec![Server::Outside; problem.task_count()];
        for tour in &tours {
            for &task in &tour.tasks {
                if std::mem::replace(&mut servers[task], Server::Unit(tour.unit)) != Server::Outside {
                    return None;
                }
            }
        }
        let outside = TaskIx::all(servers.len()).filter(|&task| servers[task] == Server::Outside);
        let costs = outside.map(|task| problem.outside_cost(task, problem.restrictions()));
        let reserve = problem.fleet().and_then(|fleet| fleet.reserve.as_ref());
        let shortfall = reserve.map(|reserve| reserve.price * reserve.shortfall(&tours));
        let cost = costs.chain(shortfall).chain(tours.iter().map(|tour| tour.cost)).fold(0.0, |sum, cost| sum + cost);
        cost.is_finite().then_some(Self { tours, servers, cost })
    }

    /// From the master's columns and their shares, each rounded to a whole number of units.
    pub fn from_shares<'a>(problem: &dyn Problem, shares: impl Iterator<Item = (&'a Column, f64)>) -> Option<Self> {
        let whole = shares.filter(|(_, share)| *share > 0.5);
        let tours = match problem.fleet() {
            Some(fleet) => fleet.spread(whole.map(|(column, share)| (column, share.round() as usize)))?,
            None => {
                let mut tours: Vec<Column> = whole.map(|(column, _)| column.clone()).collect();
                tours.sort_by_key(|tour| tour.unit);
                tours
            }
        };
        Self::new(problem, tours)
    }

    /// Prices and checks one list of tasks for each unit.
    pub fn from_tasks<'a>(problem: &dyn Sequential, tours: impl IntoIterator<Item = &'a Vec<TaskIx>>) -> Option<Self> {
        let columns = tours.into_iter().enumerate().map(|(unit, tasks)| problem.column(UnitIx::new(unit), tasks));
        Self::new(problem, columns.collect::<Option<_>>()?)
    }

    pub fn cost(&self) -> Cost {
        self.cost
    }

    pub fn tours(&self) -> &[Column] {
        &self.tours
    }

    pub fn server(&self, task: TaskIx) -> Server {
        self.servers[task]
    }

    /// The independent pieces in which `other` differs. Each can be adopted without the rest.
    fn differences(&self, problem: &dyn Problem, other: &Self) -> Vec<Difference> {
        let mut seen: Vec<bool> = self
            .tours
            .iter()
            .zip(&other.tours)
            .map(|(old, new)| old.tasks == new.tasks && old.route == new.route)
            .collect();
        // A reserve ties all units together.
        if problem.fleet().is_some_and(|fleet| fleet.reserve.is_some()) {
            return vec![Difference {
                units: UnitIx::all(seen.len()).filter(|&unit| !seen[unit]).collect(),
                saving: self.cost - other.cost,
            }];
        }
        let mut differences = Vec::new();
        for first in UnitIx::all(seen.len()) {
            if std::mem::replace(&mut seen[first], true) {
                continue;
            }
            let (mut units, mut saving, mut visited) = (vec![first], 0.0, 0);
            while let Some(&unit) = units.get(visited) {
                visited += 1;
                for (tour, opposite, sign) in [(&self.tours[unit], other, 1.0), (&other.tours[unit], self, -1.0)] {
                    saving += sign * tour.cost;
                    for &task in &tour.tasks {
                        match opposite.server(task) {
                            Server::Outside => saving -= sign * problem.fallback_cost(task),
                            Server::Unit(linked) if !std::mem::replace(&mut seen[linked], true) => units.push(linked),
                            Server::Unit(_) => {}
                        }
                    }
                }
            }
            differences.push(Difference { units, saving });
        }
        differences
    }

    /// This solution with those pieces of `other` that `wanted` picks; `None` if it picks none.
    pub fn adopt(&self, problem: &dyn Problem, other: &Self, wanted: impl Fn(&Difference) -> bool) -> Option<Self> {
        let mut taken = self.differences(problem, other).into_iter().filter(wanted).peekable();
        taken.peek()?;
        let mut tours = self.tours.clone();
        for unit in taken.flat_map(|difference| difference.units) {
            tours[unit].clone_from(&other.tours[unit]);
        }
        Self::new(problem, tours)
    }
}
