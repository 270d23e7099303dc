//! What the office says once, beside its views.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Gesture, Invitation, Period, PeriodReport, Request, TimesReview};
use crate::files::write_atomically;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Notice(Box<Notice>),
    /// Nothing has been done yet.
    Confirm(Box<Confirmation>),
    /// A shift from an earlier run that could be resumed.
    LastShift(PathBuf),
    /// The answer to [`Request::ReviewTimes`], or why there is none.
    Times(Result<Arc<TimesReview>, String>),
    /// The answer to [`Request::ReportOn`], or why there is none.
    Period(Period, Result<Arc<PeriodReport>, String>),
    /// The answer to [`Request::AddPerson`], or why there is none.
    Invited(Result<Invitation, String>),
    /// The answer to a [`Request::Export`] from another machine, which is to write the file itself.
    Exported(ExportedFile),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ExportedFile {
    pub path: PathBuf,
    #[serde(with = "super::wire::in_base64")]
    pub bytes: Vec<u8>,
    /// What the user should know about its content.
    pub notes: Vec<String>,
}

impl ExportedFile {
    /// Returns what to tell the user.
    pub fn write(&self) -> Notice {
        let path = self.path.display();
        if let Err(cause) = write_atomically(&self.path, &self.bytes) {
            return Notice::new(Tone::Error, format!("{path}: cannot be written: {cause}"));
        }
        if self.notes.is_empty() {
            return Notice::new(Tone::Done, format!("Saved {path}"));
        }
        // A warning stays until it is dismissed, so there is time to read it.
        Notice::new(Tone::Warning, format!("Saved {path}\n{}", self.notes.join("\n")))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tone {
    Done,
    Warning,
    Error,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Notice {
    pub tone: Tone,
    pub text: String,
    pub remedy: Option<Remedy>,
}

/// What would get past a refusal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Remedy {
    pub label: String,
    pub gesture: Gesture,
}

/// A question to the user. To say yes is to send `request`; to say no is to send nothing.
#[derive(Clone, Serialize, Deserialize)]
pub struct Confirmation {
    pub title: String,
    pub text: String,
    /// For the button that says yes.
    pub label: String,
    pub request: Request,
}

impl Notice {
    pub fn new(tone: Tone, text: impl ToString) -> Self {
        Self { tone, text: text.to_string(), remedy: None }
    }
}

impl From<Notice> for Reply {
    fn from(notice: Notice) -> Self {
        Self::Notice(Box::new(notice))
    }
}
