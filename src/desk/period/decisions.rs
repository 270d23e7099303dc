//! Counts the overrides that commands have added, by their kind. One that was undone does not count.

use std::mem::discriminant;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::desk::{Author, Change, Entry, Role};
use crate::model::{Instant, Override};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Decisions {
    /// Jobs fixed at the start of a unit's tour, as to accept a suggestion does.
    pub accepted: usize,
    /// Tied to a unit or given to a contractor.
    pub given: usize,
    /// Or declined.
    pub rejected: usize,
    pub chained: usize,
    pub locked: usize,
}

impl Decisions {
    /// What is left of a head or a lock when one of its jobs goes is no decision.
    fn of(entry: &Entry) -> Self {
        let mut counts = Self::default();
        for change in &entry.changes {
            let Change::Overrides { removed, added } = change else { continue };
            for (_, rule) in added {
                let is_alike =
                    |old: &&Override| discriminant(*old) == discriminant(rule) && old.server() == rule.server();
                let replaced = removed.iter().map(|(_, old)| old).find(is_alike);
                let new_jobs = rule.events().iter().filter(|job| replaced.is_none_or(|old| !old.names(job))).count();
                match rule {
                    Override::Head { .. } => counts.accepted += new_jobs,
                    Override::Assign { .. } => counts.given += 1,
                    Override::Forbid { .. } => counts.rejected += 1,
                    Override::Follow { .. } => counts.chained += 1,
                    Override::Lock { .. } => counts.locked += usize::from(replaced.is_none() || new_jobs > 0),
                }
            }
        }
        counts
    }

    pub(super) fn add(&mut self, other: Self) {
        self.accepted += other.accepted;
        self.given += other.given;
        self.rejected += other.rejected;
        self.chained += other.chained;
        self.locked += other.locked;
    }

    pub fn overrides(&self) -> usize {
        self.given + self.rejected + self.chained + self.locked
    }
}

pub struct Decision {
    pub at: Instant,
    pub author: Author,
    pub counts: Decisions,
}

/// The decisions that stand, and those that are undone. Each is under the entry that would reverse it.
#[derive(Default)]
pub struct DecisionBook {
    pub standing: FxHashMap<u64, Decision>,
    undone: FxHashMap<u64, Decision>,
}

impl DecisionBook {
    pub fn follow(&mut self, entry: &Entry) {
        let number = entry.number;
        match entry.role {
            Role::Decision => {
                let counts = Decisions::of(entry);
                if counts != Decisions::default() {
                    self.standing.insert(number, Decision { at: entry.clock, author: entry.author.clone(), counts });
                }
            }
            Role::Undo { of } => self.undone.extend(self.standing.remove(&of).map(|decision| (number, decision))),
            Role::Redo { of } => self.standing.extend(self.undone.remove(&of).map(|decision| (number, decision))),
            _ => {}
        }
    }
}
