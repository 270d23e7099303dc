//! Jobs, units and orders: commands in, state out.
//!
//! Mouse, feed and simulator all hand the desk a [`Command`]. It answers with a [`Refusal`], or with an [`Entry`] that
//! says what the command changed. Only entries alter the state, so reading them back restores it exactly.

mod alerts;
mod change;
mod command;
mod contracting;
mod crew;
mod duplicates;
mod edits;
mod entry;
mod erasure;
mod figures;
mod gesture;
mod job;
mod late_reports;
mod move_suggestions;
mod moves;
mod on_scene;
mod orders;
mod outlook;
mod patch;
mod period;
mod planning;
mod promise;
mod refusal;
mod reports;
mod roster;
mod script;
mod snapshot;
mod staffing;
mod state;
#[cfg(test)]
mod tests;
mod times;
mod tracking;
mod undo;

use serde::{Deserialize, Serialize};

pub use self::alerts::{Alert, Concern, alerts};
pub use self::change::Change;
pub use self::command::{Author, Command, Report, Stamp};
pub use self::crew::{Activity, Crew};
pub use self::entry::{Entry, Role};
pub use self::figures::{Figures, Totals};
pub use self::gesture::{Acceptance, Gesture};
pub use self::job::{Job, JobProgress, JobSearch, Milestone, Visit};
pub use self::move_suggestions::MoveSuggestion;
pub use self::moves::Move;
pub use self::outlook::{Commitment, Outlook, Relayed, Suggestion};
pub use self::patch::{Clash, Patch};
pub use self::period::{Decisions, Grain, Period, PeriodReport, Reckoning, Sums};
pub use self::planning::{Flag, PlanningCase};
pub use self::promise::Quote;
pub use self::refusal::Refusal;
pub use self::script::{Cue, Disturbances, Happening, Script};
pub use self::state::{Course, Jam, Mode, State};
pub use self::times::{Comparison, Correction, Finding, TimesReview};
pub use self::tracking::{Fix, Sighting};
use self::undo::UndoLists;
pub use self::undo::{Topic, UndoStep};
pub use crate::kinds::scenario::Post;
use crate::kinds::scenario::Scenario;
use crate::model::Instant;
use crate::travel::Travel;

/// Clones are cheap, so that commands can be tried and stored before they take effect.
#[derive(Clone, Debug, PartialEq)]
pub struct Desk {
    state: State,
    undo: UndoLists,
    /// The number of the last entry.
    entries: u64,
}

/// A whole desk, as it is stored.
#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    state: State,
    undo: UndoLists,
    entries: u64,
}

impl Checkpoint {
    pub fn travel_mut(&mut self) -> &mut Travel {
        &mut self.state.scenario.travel
    }
}

impl Desk {
    pub fn new(scenario: Scenario) -> Self {
        Self { state: State::new(scenario), undo: UndoLists::default(), entries: 0 }
    }

    pub fn restore(checkpoint: Checkpoint) -> Self {
        let Checkpoint { mut state, undo, entries } = checkpoint;
        state.list_planned_events();
        Self { state, undo, entries }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let mut state = self.state.clone();
        // The jobs hold them too.
        state.scenario.events.clear();
        Checkpoint { state, undo: self.undo.clone(), entries: self.entries }
    }

    /// A new desk for a simulator to play on from this moment, with no past of its own.
    pub fn copy_as_exercise(&self) -> Self {
        let mut state = self.state.clone();
        state.course.mode = Mode::Exercise;
        state.scenario.name = format!("{} (exercise)", state.scenario.name);
        state.fixes.fill(None);
        Self { state, undo: UndoLists::default(), entries: 0 }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn scenario(&self) -> &Scenario {
        &self.state.scenario
    }

    /// Lets a road map that was loaded again be attached.
    pub fn travel_mut(&mut self) -> &mut Travel {
        &mut self.state.scenario.travel
    }

    pub fn entry_count(&self) -> u64 {
        self.entries
    }

    pub fn next_undo(&self, author: &Author) -> Option<&UndoStep> {
        self.undo.next_undo(author)
    }

    pub fn next_redo(&self, author: &Author) -> Option<&UndoStep> {
        self.undo.next_redo(author)
    }

    /// Carries out the command. A refused one changes nothing.
    pub fn execute(&mut self, stamp: Stamp, command: &Command) -> Result<Entry, Refusal> {
        let mut next = self.state_at(stamp.clock);
        next.admit(&stamp.author, command)?;
        let happened = match command {
            Command::LateReport { report, happened } => Some(next.time_of(report, *happened)),
            _ => None,
        };
        let (role, summary) = match command {
            Command::Undo { step } => self.undo.undo(&stamp.author, *step, &mut next)?,
            Command::Redo { step } => self.undo.redo(&stamp.author, *step, &mut next)?,
            _ => (command.role(), next.perform(command)?),
        };
        let mut entry = self.entry_for(stamp, role, summary, next);
        entry.happened = happened;
        entry.confirms = command.topics();
        entry.confirms.retain(|topic| self.undo.would_overtake(&entry.author, topic));
        let must_change_something = matches!(role, Role::Decision | Role::Report);
        if must_change_something && entry.changes.is_empty() && entry.confirms.is_empty() {
            return Err(Refusal::AlreadySo);
        }
        self.apply(&entry)?;
        Ok(entry)
    }

    /// Makes an entry of whatever `work` does to the state, under none of a command's rules. This is how a shift of
    /// an earlier release, which had other rules, is taken over.
    pub fn transcribe(
        &mut self,
        stamp: Stamp,
        role: Role,
        summary: String,
        work: impl FnOnce(&mut State) -> Result<(), Refusal>,
    ) -> Result<Entry, Refusal> {
        let mut next = self.state_at(stamp.clock);
        work(&mut next)?;
        let entry = self.entry_for(stamp, role, summary, next);
        self.apply(&entry)?;
        Ok(entry)
    }

    /// Takes in an entry: a new one, or one that was stored. It fails only if the entry is not of this desk.
    pub fn apply(&mut self, entry: &Entry) -> Result<(), Refusal> {
        self.state.apply(entry)?;
        self.undo.follow(entry);
        self.entries = entry.number;
        Ok(())
    }

    /// Positions are no commands: only the latest counts, and nobody undoes them.
    pub fn track(&mut self, sighting: &Sighting) {
        self.state.track(sighting);
    }

    /// Lets go of the jobs and moves that ended before `before`. The figures still count them.
    pub fn archive(&mut self, before: Instant) {
        let archived = self.state.archive(before);
        self.undo.forget_jobs(&archived);
    }

    /// The shift's clock never runs backwards. It keeps its own UTC offset, unless a real office names its time zone.
    fn state_at(&self, clock: Instant) -> State {
        let mut state = self.state.clone();
        let passed = clock.since(state.now()).max(0);
        state.scenario.now = state.now().plus(passed);
        if state.is_real() && state.scenario.office.time_zone.is_some() {
            state.scenario.now = state.now().shown_in(&state.scenario.office_zone());
        }
        state
    }

    fn entry_for(&self, stamp: Stamp, role: Role, summary: String, mut next: State) -> Entry {
        next.reconcile();
        Entry {
            number: self.entries + 1,
            at: stamp.at,
            clock: next.now(),
            happened: None,
            author: stamp.author,
            summary,
            role,
            changes: change::between(&self.state, &next),
            confirms: Vec::new(),
        }
    }
}
