//! Lagrange multipliers, and the bound that they prove.

use std::collections::BTreeMap;

use super::cuts::{Cut, Row};
use super::{Problem, Restrictions};
use crate::model::{Cost, TaskIx, UnitIx};

/// A price for each task and a positive penalty for some cuts.
#[derive(Clone, Debug)]
pub struct Duals {
    prices: Vec<Cost>,
    cuts: Vec<(Cut, Cost)>,
    cuts_of_task: Vec<Vec<u32>>,
    cuts_of_unit: Vec<Vec<u32>>,
}

impl Duals {
    pub fn new(prices: Vec<Cost>, cuts: impl IntoIterator<Item = (Cut, Cost)>) -> Self {
        let cuts: Vec<_> = cuts.into_iter().filter(|&(_, penalty)| penalty > 1e-9).collect();
        let (mut cuts_of_task, mut cuts_of_unit) = (Vec::<Vec<u32>>::new(), Vec::new());
        for (index, (cut, _)) in cuts.iter().enumerate() {
            for row in cut.rows() {
                let (lists, position) = match row {
                    Row::Task(task) => (&mut cuts_of_task, task.get()),
                    Row::Unit(unit) => (&mut cuts_of_unit, unit.get()),
                };
                lists.resize(lists.len().max(position + 1), Vec::new());
                lists[position].push(index as u32);
            }
        }
        Self { prices, cuts, cuts_of_task, cuts_of_unit }
    }

    pub fn prices(&self) -> &[Cost] {
        &self.prices
    }

    pub fn cuts(&self) -> impl Iterator<Item = Cut> {
        self.cuts.iter().map(|&(cut, _)| cut)
    }

    pub fn has_no_cuts(&self) -> bool {
        self.cuts.is_empty()
    }

    /// The penalised cuts that hold the task's row, in rising order.
    pub fn cuts_of_task(&self, task: TaskIx) -> &[u32] {
        self.cuts_of_task.get(task.get()).map_or(&[], Vec::as_slice)
    }

    pub fn cuts_of_unit(&self, unit: UnitIx) -> &[u32] {
        self.cuts_of_unit.get(unit.get()).map_or(&[], Vec::as_slice)
    }

    pub fn penalty(&self, cut: u32) -> Cost {
        self.cuts[cut as usize].1
    }

    pub fn earnings(&self, tasks: &[TaskIx]) -> Cost {
        tasks.iter().map(|&task| self.prices[task]).sum()
    }

    /// What a tour pays for the cuts of which it covers two rows.
    pub fn penalties(&self, unit: UnitIx, tasks: &[TaskIx]) -> Cost {
        if self.cuts.is_empty() {
            return 0.0;
        }
        let mut total = 0.0;
        for (position, &task) in tasks.iter().enumerate() {
            for cut in self.cuts_of_task(task) {
                let earlier = tasks[..position].iter().filter(|&&other| self.cuts_of_task(other).contains(cut));
                if earlier.count() + usize::from(self.cuts_of_unit(unit).contains(cut)) == 1 {
                    total += self.penalty(*cut);
                }
            }
        }
        total
    }

    /// A tour's reduced cost, but for its unit's own dual.
    pub fn value(&self, unit: UnitIx, tasks: &[TaskIx], cost: Cost) -> Cost {
        cost - self.earnings(tasks) + self.penalties(unit, tasks)
    }

    /// `weight` of these multipliers and the rest of `other`.
    pub fn blend(&self, weight: f64, other: &Self) -> Self {
        let prices = self.prices.iter().zip(&other.prices).map(|(own, other)| weight * own + (1.0 - weight) * other);
        let mut cuts = BTreeMap::new();
        for (duals, share) in [(self, weight), (other, 1.0 - weight)] {
            for &(cut, penalty) in &duals.cuts {
                *cuts.entry(cut).or_insert(0.0) += share * penalty;
            }
        }
        Self::new(prices.collect(), cuts)
    }

    /// The Lagrangian bound, given a proved floor under each unit's tour values. It is rounded down.
    pub fn bound(&self, problem: &dyn Problem, restrictions: &Restrictions, floors: &[Cost]) -> Cost {
        if floors.contains(&Cost::INFINITY) {
            return Cost::INFINITY;
        }
        let tasks =
            TaskIx::all(self.prices.len()).map(|task| self.prices[task].min(problem.outside_cost(task, restrictions)));
        let terms = tasks.chain(floors.iter().copied()).chain(self.cuts.iter().map(|(_, penalty)| -penalty));
        let (sum, magnitude) = terms.fold((0.0, 0.0), |(sum, magnitude), term| (sum + term, magnitude + term.abs()));
        sum - 1e-12 * magnitude
    }
}

/// Multipliers together with what exact pricing proved for them.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub duals: Duals,
    pub floors: Vec<Cost>,
    pub bound: Cost,
}

impl Certificate {
    /// Every solution with this tour costs at least this much more than the bound.
    pub fn reduced_cost(&self, unit: UnitIx, tasks: &[TaskIx], cost: Cost) -> Cost {
        self.duals.value(unit, tasks, cost) - self.floors[unit]
    }
}
