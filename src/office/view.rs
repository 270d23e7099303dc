//! What the office tells the console.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Price, Settings, Trace, WhatIf};
use crate::desk::{Entry, Flag, Gesture, Outlook};
use crate::model::{Cost, Override};
use crate::roadside::Scenario;

pub enum News {
    View(Arc<View>),
    Notice(Notice),
    /// A shift from an earlier run that could be resumed.
    LastShift(PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Done,
    Warning,
    Error,
}

#[derive(Clone, Debug)]
pub struct Notice {
    pub tone: Tone,
    pub text: String,
    /// For a refusal, the gesture that would get past it.
    pub remedy: Option<Gesture>,
}

impl Notice {
    pub fn new(tone: Tone, text: impl ToString) -> Self {
        Self { tone, text: text.to_string(), remedy: None }
    }
}

pub struct View {
    /// Rises whenever another scenario or shift is opened.
    pub opening: u64,
    /// With all overrides, flagged or not.
    pub scenario: Arc<Scenario>,
    pub flags: Vec<Flag>,
    pub outlook: Arc<Outlook>,
    /// For each unit, whether its suggestion has changed since the last command.
    pub changed: Vec<bool>,
    /// Holds for the outlook's case, overrides included.
    pub lower_bound: Option<Cost>,
    pub dual_prices: Option<Arc<[Cost]>>,
    pub is_solving: bool,
    pub trace: Arc<Trace>,
    pub comparison: Vec<Arc<Trace>>,
    pub is_comparing: bool,
    pub override_prices: Vec<(Override, Price)>,
    pub what_if: Option<WhatIf>,
    pub log: Arc<Vec<Arc<Entry>>>,
    pub next_undo: Option<String>,
    pub next_redo: Option<String>,
    pub saved_at: Option<PathBuf>,
    pub settings: Settings,
}
