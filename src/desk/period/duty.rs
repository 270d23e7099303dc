//! When each unit was on duty: within its shift, and neither logged off nor out of service.

use std::collections::BTreeMap;

use crate::desk::{Change, Entry};
use crate::kinds::scenario::Unit;
use crate::model::Instant;

pub struct Stint {
    pub unit: String,
    pub from: Instant,
    pub until: Instant,
}

pub struct DutyBook {
    /// Each as it has been since that time.
    units: BTreeMap<String, (Unit, Instant)>,
    stints: Vec<Stint>,
}

impl DutyBook {
    pub fn new<'a>(units: impl Iterator<Item = &'a Unit>, since: Instant) -> Self {
        Self { units: units.map(|unit| (unit.id.clone(), (unit.clone(), since))).collect(), stints: Vec::new() }
    }

    pub fn follow(&mut self, entry: &Entry) {
        for change in &entry.changes {
            let changed = match change {
                Change::UnitAdded(unit) => Some(Unit::clone(unit)),
                Change::Unit { unit, patch } => {
                    self.units.get(unit).and_then(|(old, _)| patch.forced_on(unit, old).ok())
                }
                _ => None,
            };
            let Some(unit) = changed else { continue };
            let since = self.units.get(&unit.id).map_or(entry.clock, |(_, since)| entry.clock.max(*since));
            if let Some((old, old_since)) = self.units.insert(unit.id.clone(), (unit, since)) {
                self.stints.extend(stint(old, old_since, since));
            }
        }
    }

    pub fn close(mut self, now: Instant) -> Vec<Stint> {
        self.stints.extend(self.units.into_values().filter_map(|(unit, since)| stint(unit, since, now)));
        self.stints
    }
}

fn stint(unit: Unit, from: Instant, until: Instant) -> Option<Stint> {
    let from = from.max(unit.shift_start);
    let until = until.min(unit.shift_end);
    (from < until && !unit.out_of_service).then_some(Stint { unit: unit.id, from, until })
}
