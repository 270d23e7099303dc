//! What holds for the units together: which are interchangeable, and how much of them must stay in use.

use super::Column;
use crate::model::{Cost, UnitIx};

/// The units in use must have this much weight, or pay for what is missing.
#[derive(Clone, Debug)]
pub struct Reserve {
    pub weights: Vec<f64>,
    pub least: f64,
    pub price: Cost,
}

impl Reserve {
    pub fn shortfall(&self, tours: &[Column]) -> f64 {
        let kept: f64 = tours.iter().filter(|tour| tour.is_used()).map(|tour| self.weights[tour.unit]).sum();
        (self.least - kept).max(0.0)
    }
}

/// Interchangeable units form a group, which has one row in the master and one pricing problem: its leader's. Below
/// the root, a restriction that names a leader means its group.
#[derive(Clone, Debug)]
pub struct Fleet {
    leaders: Vec<UnitIx>,
    members: Vec<Vec<UnitIx>>,
    pub reserve: Option<Reserve>,
}

impl Fleet {
    /// Units with equal keys form a group.
    pub fn grouped<K: Eq + std::hash::Hash>(keys: impl Iterator<Item = K>, reserve: Option<Reserve>) -> Self {
        let mut first = rustc_hash::FxHashMap::default();
        let leaders: Vec<UnitIx> =
            keys.enumerate().map(|(unit, key)| *first.entry(key).or_insert(UnitIx::new(unit))).collect();
        let mut members = vec![Vec::new(); leaders.len()];
        UnitIx::all(leaders.len()).for_each(|unit| members[leaders[unit]].push(unit));
        Self { leaders, members, reserve }
    }

    pub fn leader(&self, unit: UnitIx) -> UnitIx {
        self.leaders[unit]
    }

    pub fn copies(&self, unit: UnitIx) -> usize {
        self.members[unit].len()
    }

    /// Hands leaders' tours out to their groups. `None` unless that makes one for each unit.
    pub fn spread<'a>(&self, tours: impl Iterator<Item = (&'a Column, usize)>) -> Option<Vec<Column>> {
        let mut tours: Vec<_> = tours.collect();
        tours.sort_by_key(|(tour, _)| !tour.is_used());
        let (mut handed, mut spread) = (vec![0; self.leaders.len()], vec![None; self.leaders.len()]);
        for tour in tours.into_iter().flat_map(|(tour, count)| std::iter::repeat_n(tour, count)) {
            let unit = *self.members[tour.unit].get(handed[tour.unit])?;
            handed[tour.unit] += 1;
            spread[unit] = Some(Column { unit, ..tour.clone() });
        }
        spread.into_iter().collect()
    }
}
