//! Each person's own list of steps to undo and redo. An undo is a new command, and never reverses what another has
//! said since.

mod moves;
mod reverse;
mod topic;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub use self::topic::Topic;
use super::{Author, Change, Entry, Refusal, Role, State};

/// Older steps are forgotten.
const MAX_STEPS: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UndoStep {
    /// Of the entry that is to be reversed.
    pub number: u64,
    /// Of the command that it all began with.
    pub summary: String,
    changes: Vec<Change>,
    topics: Vec<Topic>,
    /// What another has said since about the same thing.
    overtaken_by: Option<String>,
}

/// Both have their newest step last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Steps {
    done: Vec<Arc<UndoStep>>,
    undone: Vec<Arc<UndoStep>>,
}

/// By the person's name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct UndoLists(BTreeMap<String, Steps>);

impl UndoStep {
    fn of(entry: &Entry, summary: String) -> Arc<Self> {
        let topics = Topic::of_entry(entry);
        Arc::new(Self { number: entry.number, summary, changes: entry.changes.clone(), topics, overtaken_by: None })
    }

    fn yields_to(&self, later: &Topic) -> bool {
        self.overtaken_by.is_none() && self.topics.iter().any(|own| own.is_touched_by(later))
    }

    /// Changes `state` back, or leaves it alone and says why.
    fn reverse(&self, state: &mut State) -> Result<(), String> {
        if let Some(later) = &self.overtaken_by {
            return Err(later.clone());
        }
        *state = reverse::reversed(&self.changes, state).map_err(|obstacle| obstacle.to_string())?;
        Ok(())
    }
}

fn is_own(author: &Author, person: &str) -> bool {
    matches!(author, Author::Person(name) if name == person)
}

impl UndoLists {
    fn steps_of(&self, author: &Author) -> Option<&Steps> {
        let Author::Person(name) = author else { return None };
        self.0.get(name)
    }

    pub fn next_undo(&self, author: &Author) -> Option<&UndoStep> {
        self.steps_of(author)?.done.last().map(Arc::as_ref)
    }

    pub fn next_redo(&self, author: &Author) -> Option<&UndoStep> {
        self.steps_of(author)?.undone.last().map(Arc::as_ref)
    }

    pub(super) fn undo(&self, author: &Author, of: u64, state: &mut State) -> Result<(Role, String), Refusal> {
        let step = self.next_undo(author).filter(|step| step.number == of).ok_or(Refusal::NotYourLast)?;
        Ok(match step.reverse(state) {
            Ok(()) => (Role::Undo { of }, format!("Undo: {}", step.summary)),
            Err(why) => (Role::PassOver { of }, format!("\"{}\" cannot be undone. {why}", step.summary)),
        })
    }

    pub(super) fn redo(&self, author: &Author, of: u64, state: &mut State) -> Result<(Role, String), Refusal> {
        let step = self.next_redo(author).filter(|step| step.number == of).ok_or(Refusal::NotYourLast)?;
        Ok(match step.reverse(state) {
            Ok(()) => (Role::Redo { of }, format!("Redo: {}", step.summary)),
            Err(why) => (Role::PassOver { of }, format!("\"{}\" cannot be redone. {why}", step.summary)),
        })
    }

    /// Whether `author`, by speaking of the topic, would keep another from reversing a step.
    pub(super) fn would_overtake(&self, author: &Author, topic: &Topic) -> bool {
        if *author == Author::Simulator {
            return false;
        }
        let others = self.0.iter().filter(|(person, _)| !is_own(author, person));
        others.flat_map(|(_, steps)| steps.done.iter().chain(&steps.undone)).any(|step| step.yields_to(topic))
    }

    pub(super) fn follow(&mut self, entry: &Entry) {
        self.overtake_others(entry);
        let Author::Person(name) = &entry.author else { return };
        let Steps { done, undone } = self.0.entry(name.clone()).or_default();
        match entry.role {
            Role::Decision | Role::Report if !entry.changes.is_empty() => {
                done.push(UndoStep::of(entry, entry.summary.clone()));
                undone.clear();
            }
            Role::Undo { of } => undone.extend(take(done, of).map(|step| UndoStep::of(entry, step.summary.clone()))),
            Role::Redo { of } => done.extend(take(undone, of).map(|step| UndoStep::of(entry, step.summary.clone()))),
            Role::PassOver { of } => {
                take(done, of);
                take(undone, of);
            }
            _ => {}
        }
        if done.len() > MAX_STEPS {
            done.remove(0);
        }
    }

    /// A simulated driver sets out at once, and says nothing that a trainee may not take back.
    fn overtake_others(&mut self, entry: &Entry) {
        if entry.author == Author::Simulator || self.0.is_empty() {
            return;
        }
        let topics = Topic::of_entry(entry);
        for (_, steps) in self.0.iter_mut().filter(|(person, _)| !is_own(&entry.author, person)) {
            for step in steps.done.iter_mut().chain(&mut steps.undone) {
                if topics.iter().any(|topic| step.yields_to(topic)) {
                    let later = format!("At {}, {} said: {}.", entry.clock.clock(), entry.author, entry.summary);
                    Arc::make_mut(step).overtaken_by = Some(later);
                }
            }
        }
    }

    pub(super) fn erase_details(&mut self) {
        for steps in self.0.values_mut() {
            for step in steps.done.iter_mut().chain(&mut steps.undone) {
                Arc::make_mut(step).changes.iter_mut().for_each(Change::erase_details);
            }
        }
    }

    /// The steps stay, so that an undo says why it does nothing, and does not reach past them to something older.
    pub(super) fn forget_jobs(&mut self, archived: &FxHashSet<String>) {
        for steps in self.0.values_mut() {
            for step in steps.done.iter_mut().chain(&mut steps.undone) {
                let gone = step.changes.iter().filter_map(Change::job).find(|job| archived.contains(*job));
                if let Some(why) = gone.map(|job| format!("{job} ended too long ago.")) {
                    let step = Arc::make_mut(step);
                    step.overtaken_by = Some(why);
                    step.changes.clear();
                }
            }
        }
    }
}

fn take(steps: &mut Vec<Arc<UndoStep>>, number: u64) -> Option<Arc<UndoStep>> {
    let position = steps.iter().rposition(|step| step.number == number)?;
    Some(steps.remove(position))
}
