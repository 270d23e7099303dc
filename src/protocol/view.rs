//! Everything that a console draws.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Alert, Attempt, Author, Debrief, Drill, Figures, Flag, Forecast, Gesture, Help, Job, MoveSuggestion, Outlook, Pace,
    Person, Presence, Settings, State, Strategy, Study, Trace,
};
use crate::kinds::scenario::Scenario;
use crate::model::{Cost, Instant, Override};

#[derive(Clone)]
pub struct View {
    /// Rises whenever another scenario or shift is opened.
    pub opening: u64,
    /// Rises with each of this seat's own commands, and when the fleet changes.
    pub decisions: u64,
    /// Rises whenever the view holds a new answer to one of this seat's requests.
    pub answered: u64,
    pub seat: Presence,
    /// Whoever else has a console open on this shift.
    pub colleagues: Vec<Presence>,
    pub stage: Stage,
    /// An earlier moment, while the shift is being replayed.
    pub replay: Option<Stage>,
    pub flags: Vec<Flag>,
    /// For each unit, whether its suggestion has changed since the last command.
    pub changed: Vec<bool>,
    /// Idle units that would do better to wait somewhere else.
    pub moves: Vec<MoveSuggestion>,
    /// Holds for the outlook's objective, overrides included.
    pub lower_bound: Option<Cost>,
    pub dual_prices: Option<Arc<[Cost]>>,
    pub is_solving: bool,
    pub trace: Arc<Trace>,
    pub comparison: Vec<Arc<Trace>>,
    pub is_comparing: bool,
    pub override_prices: Vec<(Override, Price)>,
    pub what_if: Option<WhatIf>,
    /// The answer to the last `Request::Preview`.
    pub preview: Option<Preview>,
    /// The answer to the last `Request::Search`.
    pub found: Arc<Found>,
    /// The latest lines, oldest first. The export has all of them.
    pub log: Arc<Vec<Arc<LogLine>>>,
    pub next_undo: Option<Step>,
    pub next_redo: Option<Step>,
    pub saved_at: Option<PathBuf>,
    pub settings: Settings,
    pub pace: Pace,
    pub auto_accept: bool,
    pub strategy: Strategy,
    pub alerts: Vec<Alert>,
    pub figures: Figures,
    /// `None` for a kind that runs no shifts.
    pub forecast: Option<Arc<Forecast>>,
    /// The table of past calls that the forecast draws on.
    pub history_table: Option<TableSummary>,
    pub study: Study,
    /// Such as `https://127.0.0.1:8080`.
    pub listening_on: Option<String>,
    pub people: Arc<[Person]>,
    pub session: Option<Session>,
    pub attempts: Arc<Vec<Attempt>>,
}

impl View {
    /// As it was declared, with all overrides, flagged or not.
    pub fn scenario(&self) -> &Scenario {
        &self.stage.state.scenario
    }

    pub fn outlook(&self) -> &Arc<Outlook> {
        &self.stage.outlook
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TableSummary {
    pub file: String,
    pub calls: usize,
    /// How it was read, and which rows were left out.
    pub notes: Vec<String>,
}

/// One moment of a shift.
#[derive(Clone)]
pub struct Stage {
    pub state: Arc<State>,
    /// A little past the state's own `now` while nothing happens.
    pub clock: Instant,
    pub outlook: Arc<Outlook>,
}

/// A command that can be undone or redone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub number: u64,
    pub summary: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LogLine {
    pub number: u64,
    /// On the wall clock.
    pub at: Instant,
    /// On the shift's clock.
    pub clock: Instant,
    pub author: Author,
    pub summary: String,
}

/// What the best plan would save without one override.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Price {
    pub cost: Cost,
    /// Whether both plans are proved optimal.
    pub is_exact: bool,
}

#[derive(Clone)]
pub struct WhatIf {
    pub gesture: Gesture,
    pub summary: String,
    pub outlook: Arc<Outlook>,
    pub is_settled: bool,
}

/// What a gesture would do before the optimizer has had its say, or the words with which it would be refused.
#[derive(Clone)]
pub struct Preview {
    pub gesture: Gesture,
    pub effect: Result<Effect, String>,
}

#[derive(Clone)]
pub struct Effect {
    pub summary: String,
    pub extra_cost: Cost,
    /// What a look-ahead expects it to add to the cost of the calls to come.
    pub later_cost: Cost,
    /// The plan right after it.
    pub outlook: Arc<Outlook>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Found {
    pub text: String,
    /// Newest first, as they were when the search was made. The state has the present record of those that it holds.
    pub jobs: Vec<Arc<Job>>,
    pub has_more: bool,
}

/// A drill that is being played.
#[derive(Clone)]
pub struct Session {
    pub drill: Arc<Drill>,
    /// `None` during the briefing.
    pub help: Option<Help>,
    pub hints: usize,
    pub is_retry: bool,
    pub is_over: bool,
    pub debrief: Option<Arc<Debrief>>,
}

impl Session {
    pub fn new(drill: Arc<Drill>) -> Self {
        Self { drill, help: None, hints: 0, is_retry: false, is_over: false, debrief: None }
    }

    pub fn hides_the_optimizer(&self) -> bool {
        self.help != Some(Help::Suggestions)
    }
}
