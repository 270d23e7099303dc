//! One round of ZIBDIP's pricing: a search for each unit, at the prices of one LP solution.

use rayon::prelude::*;

use super::tails::{Found, NEGATIVE, Tails};
use crate::engine::{Goal, LpSolution, PricingRequest, Problem, Work};
use crate::kinds::roadside::Instance;
use crate::kinds::roadside::pricing::{Shortcuts, head_alone, sources};
use crate::model::{Cost, Seconds, UnitIx};

pub struct Round<'a> {
    instance: &'a Instance,
    shortcuts: &'a Shortcuts,
    lp: &'a LpSolution,
    cutoffs: Vec<Cost>,
    pub latest_starts: Vec<Seconds>,
}

impl<'a> Round<'a> {
    pub fn new(instance: &'a Instance, shortcuts: &'a Shortcuts, lp: &'a LpSolution) -> Self {
        let cutoffs = lp.unit_duals.iter().map(|dual| dual + NEGATIVE).collect();
        let mut round = Self { instance, shortcuts, lp, cutoffs, latest_starts: Vec::new() };
        round.latest_starts = shortcuts.latest_starts(instance, &round.request());
        round
    }

    fn request(&self) -> PricingRequest<'_> {
        PricingRequest {
            duals: &self.lp.duals,
            restrictions: self.instance.restrictions(),
            cutoffs: &self.cutoffs,
            goal: Goal::Best { count: 1 },
            effort: Work::MAX,
        }
    }

    pub fn price_unit(&self, unit: UnitIx, search: impl Fn(&Tails) -> Found) -> Found {
        let request = self.request();
        let head = head_alone(self.instance, &request, unit);
        let mut all = Found { columns: head.columns, floor: head.floor, nodes: 0 };
        for source in sources(self.instance, &request, unit).into_iter().flatten() {
            let found = search(&Tails::new(self.instance, &source, self.lp, &self.latest_starts, self.shortcuts));
            all.columns.extend(found.columns);
            all.floor = all.floor.min(found.floor);
            all.nodes += found.nodes;
        }
        all
    }

    /// Without a pool, the searches run on the calling thread.
    pub fn price_all(&self, pool: Option<&rayon::ThreadPool>, search: impl Fn(&Tails) -> Found + Sync) -> Vec<Found> {
        let units = 0..self.instance.unit_count();
        let price = |unit: usize| self.price_unit(UnitIx::new(unit), &search);
        match pool {
            Some(pool) => pool.install(|| units.into_par_iter().map(price).collect()),
            None => units.map(price).collect(),
        }
    }

    /// Forced early stop: the units take turns from `first` on, and the first column ends the round.
    pub fn price_until_first_column(&self, first: usize, search: impl Fn(&Tails) -> Found) -> Vec<Found> {
        let units = self.instance.unit_count();
        let mut found: Vec<Found> = (0..units).map(|_| Found::nothing()).collect();
        for turn in 0..units {
            let unit = (first + turn) % units;
            found[unit] = self.price_unit(UnitIx::new(unit), &search);
            found[unit].columns.truncate(1);
            if !found[unit].columns.is_empty() {
                break;
            }
        }
        found
    }
}
