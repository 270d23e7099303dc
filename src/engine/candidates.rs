//! A few dozen tours of one unit, laid out so that the best at any prices is found in about a hundred nanoseconds.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Work;
use crate::model::{Cost, TaskIx};

const CAPACITY: usize = 32;
/// The weight of the newest choice in a tour's running mean of how far it is behind the best.
const LAG_WEIGHT: Price = 0.1;

/// Single precision is enough to choose a tour, and twice as quick. No bound rests on it.
pub type Price = f32;

pub struct Candidates {
    /// Stands in where a tour has no more stops. Its price is 0.
    padding: TaskIx,
    /// The first stop of every tour, then the second, and so on.
    stops: Vec<[TaskIx; CAPACITY]>,
    /// Infinite in a free slot; so too the lags.
    costs: [Price; CAPACITY],
    lags: [Price; CAPACITY],
    fingerprints: [u32; CAPACITY],
    /// The slot of the tour that the unit drives for now.
    chosen: usize,
}

fn fingerprint(tasks: &[TaskIx]) -> u32 {
    FxBuildHasher.hash_one(tasks) as u32 | 1
}

impl Candidates {
    /// Starts with one tour, which is the chosen one.
    pub fn new(task_count: usize, tasks: &[TaskIx], cost: Cost) -> Self {
        let mut candidates = Self {
            padding: TaskIx::new(task_count),
            stops: Vec::new(),
            costs: [Price::INFINITY; CAPACITY],
            lags: [Price::INFINITY; CAPACITY],
            fingerprints: [0; CAPACITY],
            chosen: 0,
        };
        candidates.put(0, tasks, cost);
        candidates
    }

    #[inline(always)]
    fn tour(&self, slot: usize) -> impl Iterator<Item = TaskIx> {
        self.stops.iter().map(move |stops| stops[slot]).take_while(|&task| task != self.padding)
    }

    #[inline(always)]
    pub fn chosen(&self) -> impl Iterator<Item = TaskIx> {
        self.tour(self.chosen)
    }

    pub fn tours(&self) -> impl Iterator<Item = Vec<TaskIx>> {
        (0..CAPACITY).filter(|&slot| self.costs[slot].is_finite()).map(|slot| self.tour(slot).collect())
    }

    /// Very rarely it mistakes a new tour for a known one.
    pub fn contains(&self, tasks: &[TaskIx]) -> bool {
        self.fingerprints.contains(&fingerprint(tasks))
    }

    /// Puts the tour in place of the one that has been furthest behind.
    pub fn add(&mut self, tasks: &[TaskIx], cost: Cost) {
        self.lags[self.chosen] = -1.0;
        let longest_lag = fold_lanes(&self.lags, |a, b| if a > b { a } else { b });
        let slot = self.lags.iter().position(|&lag| lag == longest_lag);
        self.lags[self.chosen] = 0.0;
        if let Some(slot) = slot.filter(|&slot| slot != self.chosen) {
            self.put(slot, tasks, cost);
        }
    }

    fn put(&mut self, slot: usize, tasks: &[TaskIx], cost: Cost) {
        if self.stops.len() < tasks.len() {
            self.stops.resize(tasks.len(), [self.padding; CAPACITY]);
        }
        for (position, stops) in self.stops.iter_mut().enumerate() {
            stops[slot] = tasks.get(position).copied().unwrap_or(self.padding);
        }
        while self.stops.last() == Some(&[self.padding; CAPACITY]) {
            self.stops.pop();
        }
        self.costs[slot] = cost as Price;
        self.lags[slot] = 0.0;
        self.fingerprints[slot] = fingerprint(tasks);
    }

    /// Chooses the tour whose cost less its tasks' prices is least. After the tasks' prices there must be a 0.
    #[inline(always)]
    pub fn choose(&mut self, prices: &[Price]) -> Work {
        let mut values = self.costs;
        for stops in &self.stops {
            for (value, &task) in values.iter_mut().zip(stops) {
                *value -= prices[task];
            }
        }
        let least = fold_lanes(&values, |a, b| if a < b { a } else { b });
        for (lag, value) in self.lags.iter_mut().zip(&values) {
            *lag = (1.0 - LAG_WEIGHT) * *lag + LAG_WEIGHT * (value - least);
        }
        if values[self.chosen] > least {
            self.chosen = values.iter().position(|&value| value == least).unwrap_or(self.chosen);
        }
        40 + 12 * self.stops.len() as Work
    }
}

/// Eight at a time, which the compiler turns into vectors.
#[inline(always)]
fn fold_lanes(values: &[Price; CAPACITY], pick: impl Fn(Price, Price) -> Price) -> Price {
    let mut lanes = [values[0]; 8];
    for chunk in values.chunks_exact(8) {
        for (lane, &value) in lanes.iter_mut().zip(chunk) {
            *lane = pick(*lane, value);
        }
    }
    lanes.into_iter().fold(values[0], pick)
}
