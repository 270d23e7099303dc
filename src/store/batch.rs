//! Commands, positions and receipts that have been tried on a copy of the desk, and are stored together or not at all.

use super::Receipt;
use crate::desk::{Activity, Command, Desk, Entry, Refusal, Sighting, Stamp};
use crate::model::Instant;

pub struct Batch {
    /// As it will be once the batch is stored.
    pub desk: Desk,
    pub entries: Vec<Entry>,
    pub(super) positions: Vec<Position>,
    pub(super) receipts: Vec<Receipt>,
}

/// A sighting, with its place among the entries.
pub(super) struct Position {
    pub after_entry: u64,
    pub sighting: Sighting,
}

impl Batch {
    pub fn new(desk: &Desk) -> Self {
        Self { desk: desk.clone(), entries: Vec::new(), positions: Vec::new(), receipts: Vec::new() }
    }

    pub fn execute(&mut self, stamp: Stamp, command: &Command) -> Result<Entry, Refusal> {
        let entry = self.desk.execute(stamp, command)?;
        self.entries.push(entry.clone());
        Ok(entry)
    }

    pub fn track(&mut self, mut sighting: Sighting) {
        self.desk.track(&sighting);
        let Some(crew) = self.desk.state().crews.get(sighting.unit.get()) else { return };
        // Only a unit's last sighting is kept whole, so it must not rely on the arrival that an earlier one gave.
        if let Activity::Driving { eta, .. } | Activity::Moving { eta, .. } = crew.activity {
            sighting.eta = Some(eta);
        }
        self.positions.push(Position { after_entry: self.desk.entry_count(), sighting });
    }

    pub fn add_receipt(&mut self, receipt: Receipt) {
        self.receipts.push(receipt);
    }

    /// The receipt with the same key. It looks only in this batch; the store knows the earlier ones.
    pub fn receipt_like(&self, receipt: &Receipt) -> Option<Receipt> {
        self.receipts.iter().find(|earlier| earlier.has_key_of(receipt)).copied()
    }

    pub fn has_receipts(&self) -> bool {
        !self.receipts.is_empty()
    }

    pub fn has_positions(&self) -> bool {
        !self.positions.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && !self.has_positions() && !self.has_receipts()
    }

    /// Keeps all that `work` adds, or nothing if it fails.
    pub fn attempt<T, E>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let desk = self.desk.clone();
        let entries = self.entries.len();
        let positions = self.positions.len();
        let receipts = self.receipts.len();
        let outcome = work(self);
        if outcome.is_err() {
            self.desk = desk;
            self.entries.truncate(entries);
            self.positions.truncate(positions);
            self.receipts.truncate(receipts);
        }
        outcome
    }

    /// The latest time on the shift's clock that it knows of. Positions do not move the desk's own clock.
    pub(super) fn clock(&self) -> Instant {
        let heard = self.positions.iter().map(|position| position.sighting.fix.heard);
        heard.fold(self.desk.state().now(), Instant::max)
    }
}
