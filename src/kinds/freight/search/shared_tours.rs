//! Good tours that the searches have come across, on their way to the master.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

use crate::engine::{Column, Route};
use crate::model::UnitIx;

/// After this many tours it forgets which it has seen.
const CAPACITY: usize = 100_000;

#[derive(Default)]
pub struct SharedTours(Mutex<Tours>);

#[derive(Default)]
struct Tours {
    fresh: Vec<Column>,
    known: FxHashSet<(UnitIx, Route)>,
}

impl SharedTours {
    pub fn add(&self, found: Vec<Column>) {
        let mut tours = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if tours.known.len() > CAPACITY {
            *tours = Tours::default();
        }
        for tour in found {
            if tours.known.insert((tour.unit, tour.route.clone())) {
                tours.fresh.push(tour);
            }
        }
    }

    /// Those that are new since the last call.
    pub fn take(&self) -> Vec<Column> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).fresh)
    }
}
