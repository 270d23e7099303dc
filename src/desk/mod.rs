//! A shift as a list of commands. Undo, saving and the audit trail are all readings of that list.

mod change;
mod footing;
mod gesture;
mod outlook;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use self::change::{Costs, Edit};
pub use self::footing::{Flag, Footing};
pub use self::gesture::{Acceptance, Gesture};
pub use self::outlook::{Commitment, Outlook, Suggestion};
use crate::model::{Instant, Override};
use crate::roadside::Scenario;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    Edit(Edit),
    Undo,
    Redo,
}

/// A command as it is stored.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// The wall clock.
    pub at: Instant,
    pub summary: String,
    pub command: Command,
}

/// Why the desk does not do something.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct Refusal {
    pub reason: String,
    /// Lifting these would remove the reason.
    pub in_the_way: Vec<Override>,
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self { reason, in_the_way: Vec::new() }
    }
}

impl From<&str> for Refusal {
    fn from(reason: &str) -> Self {
        reason.to_owned().into()
    }
}

/// A command that has been worked out but not yet taken, so that it can be stored first.
pub struct Step {
    pub entry: Entry,
    pub scenario: Scenario,
}

pub struct Desk {
    scenario: Scenario,
    done: Vec<Edit>,
    undone: Vec<Edit>,
}

impl Desk {
    pub fn new(scenario: Scenario) -> Self {
        Self { scenario, done: Vec::new(), undone: Vec::new() }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub fn next_undo(&self) -> Option<&Edit> {
        self.done.last()
    }

    pub fn next_redo(&self) -> Option<&Edit> {
        self.undone.last()
    }

    pub fn prepare(&self, command: Command, at: Instant) -> Result<Step, Refusal> {
        let (edit, prefix) = match &command {
            Command::Edit(edit) => (edit.clone(), ""),
            Command::Undo => (self.next_undo().ok_or("There is nothing to undo.")?.reversed(), "Undo: "),
            Command::Redo => (self.next_redo().ok_or("There is nothing to redo.")?.clone(), "Redo: "),
        };
        let scenario = edit.applied_to(&self.scenario)?;
        Ok(Step { entry: Entry { at, summary: format!("{prefix}{}", edit.summary), command }, scenario })
    }

    /// The step must have been prepared since the last one was taken.
    pub fn take(&mut self, step: Step) {
        self.scenario = step.scenario;
        match step.entry.command {
            Command::Edit(edit) => {
                self.done.push(edit);
                self.undone.clear();
            }
            Command::Undo => self.undone.extend(self.done.pop()),
            Command::Redo => self.done.extend(self.undone.pop()),
        }
    }

    pub fn replay(&mut self, entry: &Entry) -> Result<(), Refusal> {
        self.prepare(entry.command.clone(), entry.at).map(|step| self.take(step))
    }
}
