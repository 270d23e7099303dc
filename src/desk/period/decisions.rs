//! Counts commands by the kind of override that they added. One that was undone does not count.

use std::mem::discriminant;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::desk::{Author, Change, Entry, Role};
use crate::model::{Instant, Override};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Decisions {
    /// Fixed at the start of a unit's tour, as to accept a suggestion does.
    pub accepted: usize,
    /// Tied to a unit or given to a contractor.
    pub given: usize,
    /// Or declined.
    pub rejected: usize,
    pub chained: usize,
    pub locked: usize,
}

impl Decisions {
    pub(super) fn count(&mut self, rule: &Override) {
        match rule {
            Override::Head { .. } => self.accepted += 1,
            Override::Assign { .. } => self.given += 1,
            Override::Forbid { .. } => self.rejected += 1,
            Override::Follow { .. } => self.chained += 1,
            Override::Lock { .. } => self.locked += 1,
        }
    }

    pub fn overrides(&self) -> usize {
        self.given + self.rejected + self.chained + self.locked
    }
}

pub struct Decision {
    pub at: Instant,
    pub author: Author,
    pub rule: Override,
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
                let Some(rule) = new_rule(entry).cloned() else { return };
                self.standing.insert(number, Decision { at: entry.clock, author: entry.author.clone(), rule });
            }
            Role::Undo { of } => self.undone.extend(self.standing.remove(&of).map(|decision| (number, decision))),
            Role::Redo { of } => self.standing.extend(self.undone.remove(&of).map(|decision| (number, decision))),
            _ => {}
        }
    }
}

/// What is left of a head or a lock when one of its jobs goes is not new.
fn new_rule(entry: &Entry) -> Option<&Override> {
    let (removed, added) = entry.changes.iter().find_map(|change| match change {
        Change::Overrides { removed, added } => Some((removed, added)),
        _ => None,
    })?;
    let is_rest_of = |rule: &Override, old: &Override| {
        let is_alike = discriminant(rule) == discriminant(old) && rule.server() == old.server();
        is_alike && rule.events().len() < old.events().len()
    };
    added.iter().map(|(_, rule)| rule).find(|rule| removed.iter().all(|(_, old)| !is_rest_of(rule, old)))
}
