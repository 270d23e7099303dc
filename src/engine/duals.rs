//! Lagrange multipliers, and the bound that they prove.

use std::collections::BTreeMap;

use super::cuts::{Cut, Row};
use super::quotas::Allotment;
use super::{Column, Problem, Restrictions};
use crate::model::{Cost, TaskIx, UnitIx};

/// A price for each task and a positive penalty for some cuts.
#[derive(Clone, Debug)]
pub struct Duals {
    prices: Vec<Cost>,
    cuts: Vec<(Cut, Cost)>,
    cuts_of_task: Vec<Vec<u32>>,
    cuts_of_unit: Vec<Vec<u32>>,
    /// What the fleet's rows pay each unit for being in use, if there are any, and what they add to the bound.
    rewards: Vec<Cost>,
    constant: Cost,
}

impl Duals {
    pub fn new(prices: Vec<Cost>, cuts: impl IntoIterator<Item = (Cut, Cost)>) -> Self {
        let cuts: Vec<_> = cuts.into_iter().filter(|&(_, penalty)| penalty > 1e-9).collect();
        let (mut cuts_of_task, mut cuts_of_unit) = (Vec::<Vec<u32>>::new(), Vec::new());
        for (index, (cut, _)) in cuts.iter().enumerate() {
            for &row in cut.rows() {
                let (lists, position) = match row {
                    Row::Task(task) => (&mut cuts_of_task, task.get()),
                    Row::Unit(unit) => (&mut cuts_of_unit, unit.get()),
                };
                lists.resize(lists.len().max(position + 1), Vec::new());
                lists[position].push(index as u32);
            }
        }
        Self { prices, cuts, cuts_of_task, cuts_of_unit, rewards: Vec::new(), constant: 0.0 }
    }

    pub fn with_rewards(self, rewards: Vec<Cost>, constant: Cost) -> Self {
        Self { rewards, constant, ..self }
    }

    pub fn reward(&self, unit: UnitIx) -> Cost {
        self.rewards.get(unit.get()).copied().unwrap_or(0.0)
    }

    pub fn prices(&self) -> &[Cost] {
        &self.prices
    }

    pub fn mean_price(&self) -> Cost {
        self.prices.iter().map(|price| price.abs()).sum::<Cost>() / self.prices.len().max(1) as Cost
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

    /// What a tour pays for each pair of a cut's rows that it covers.
    pub fn penalties(&self, unit: UnitIx, tasks: &[TaskIx]) -> Cost {
        if self.cuts.is_empty() {
            return 0.0;
        }
        let mut total = 0.0;
        for (position, &task) in tasks.iter().enumerate() {
            for cut in self.cuts_of_task(task) {
                let earlier = tasks[..position].iter().filter(|&&other| self.cuts_of_task(other).contains(cut));
                if (earlier.count() + usize::from(self.cuts_of_unit(unit).contains(cut))) % 2 == 1 {
                    total += self.penalty(*cut);
                }
            }
        }
        total
    }

    /// A tour's reduced cost, but for its unit's own dual.
    pub fn value(&self, unit: UnitIx, tasks: &[TaskIx], cost: Cost) -> Cost {
        let reward = if tasks.is_empty() { 0.0 } else { self.reward(unit) };
        cost - self.earnings(tasks) - reward + self.penalties(unit, tasks)
    }

    /// Like [`Self::value`], and right too for a unit that is in use without a task.
    pub fn value_of(&self, column: &Column) -> Cost {
        let reward = if column.tasks.is_empty() && column.is_used() { self.reward(column.unit) } else { 0.0 };
        self.value(column.unit, &column.tasks, column.cost) - reward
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
        let rewards = UnitIx::all(self.rewards.len().max(other.rewards.len()))
            .map(|unit| weight * self.reward(unit) + (1.0 - weight) * other.reward(unit));
        Self::new(prices.collect(), cuts)
            .with_rewards(rewards.collect(), weight * self.constant + (1.0 - weight) * other.constant)
    }

    /// The Lagrangian bound, given a proved floor under each unit's tour values. It is rounded down.
    pub fn bound(&self, problem: &dyn Problem, restrictions: &Restrictions, floors: &[Cost]) -> Cost {
        if floors.contains(&Cost::INFINITY) {
            return Cost::INFINITY;
        }
        let tasks =
            TaskIx::all(self.prices.len()).map(|task| self.prices[task].min(problem.outside_cost(task, restrictions)));
        let units = UnitIx::all(floors.len()).map(|unit| problem.copies(unit) as f64 * floors[unit]);
        let quotas = Allotment::at_prices(problem, restrictions, &self.prices).map(|allotment| -allotment.most_saved);
        let cuts = self.cuts.iter().map(|(cut, penalty)| -penalty * cut.most_pairs());
        let terms = tasks.chain(units).chain([self.constant]).chain(cuts).chain(quotas);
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
    /// Multipliers for which nothing has been proved yet.
    pub fn unproved(problem: &dyn Problem, prices: Vec<Cost>) -> Self {
        let floors = vec![Cost::NEG_INFINITY; problem.unit_count()];
        Self { duals: Duals::new(prices, []), floors, bound: Cost::NEG_INFINITY }
    }

    pub fn proves_nothing(&self) -> bool {
        self.bound == Cost::NEG_INFINITY || self.bound.is_nan()
    }

    /// Every solution with this tour costs at least this much more than the bound.
    pub fn reduced_cost(&self, column: &Column) -> Cost {
        self.duals.value_of(column) - self.floors[column.unit]
    }
}
