//! Why the office does not do something.

use std::path::PathBuf;

use super::people::PeopleError;
use super::reporting::ReportError;
use crate::desk::Refusal;
use crate::files::InputError;
use crate::model::Flaw;
use crate::protocol::Rights;
use crate::sim::SimError;
use crate::sim::replay::ReplayError;
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub enum OfficeError {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Invalid(#[from] Flaw),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Simulation(#[from] SimError),
    #[error(transparent)]
    People(#[from] PeopleError),
    #[error(transparent)]
    Report(#[from] ReportError),
    #[error("{}", .0.refusal())]
    Lacks(Rights),
    #[error("No replay: {0}.")]
    NoReplay(#[from] ReplayError),
    #[error("The times are being compared already. Ask again in a moment.")]
    BusyReviewing,
    #[error("No hindsight: {0}.")]
    NoHindsight(SimError),
    #[error("Not done, because it could not be saved. {0}. Use File > Save shift as to go on elsewhere.")]
    NotSaved(StoreError),
    #[error("{}: cannot be written: {cause}", path.display())]
    Unwritable { path: PathBuf, cause: String },
    #[error("{}: the settings cannot be saved: {cause}", path.display())]
    SettingsNotSaved { path: PathBuf, cause: std::io::Error },
    /// In the solver's words.
    #[error("{0}")]
    UnsuitedMethod(String),
    #[error("This scenario has no geography, so a road map does not apply.")]
    NoGeography,
    #[error("Past calls are for the forecast of a roadside shift.")]
    NoForecast,
    /// In the table reader's words.
    #[error("{0}")]
    PastCalls(String),
    #[error("There is no debrief yet.")]
    NoDebrief,
    #[error("Nothing more happens unless you decide something.")]
    NothingHappens,
    #[error("No live shift is open.")]
    NotLive,
    #[error("A real shift's clock cannot be paused.")]
    CannotPause,
    #[error("The feed is writing to this shift. Start another console for a demo or an exercise.")]
    FeedIsOn,
    #[error("A drill is not saved, so it cannot take a feed. Name a scenario or a saved shift.")]
    DrillTakesNoFeed,
    #[error("The feed confirms only what is on disk, and this shift cannot be saved. {0}.")]
    FeedCannotSave(StoreError),
    #[error("{0}")]
    Internal(String),
    #[error("A background calculation failed: {0}.")]
    Panicked(String),
}
