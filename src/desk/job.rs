//! A job: one record from the call to its end, whether or not it is still to be planned.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Author, Quote};
use crate::kinds::scenario::Event;
use crate::model::{Breakdown, Instant, JobStatus, Minutes, Outcome, Place};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    /// Rises with each job of the shift.
    pub number: u64,
    pub event: Arc<Event>,
    pub progress: JobProgress,
    /// Every status that it has had, oldest first.
    pub history: Vec<Milestone>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub priority_raised_at: Option<Instant>,
    /// From the first plan that had an arrival for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quote: Option<Quote>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JobProgress {
    pub status: JobStatus,
    /// The unit or contractor that has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<String>,
    /// From a unit's arrival on, or from a contractor's acceptance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub visit: Option<Visit>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outcome: Option<Outcome>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    /// Where the unit set out from; `None` for a contractor.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<Place>,
    pub dispatched: Instant,
    /// As expected, until it is reported.
    pub start: Instant,
    /// As expected, until it is reported.
    pub end: Instant,
    pub costs: Breakdown,
    /// The service time that was planned when a unit arrived. The job's own grows with each "more time".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub planned_service: Option<Minutes>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Milestone {
    pub at: Instant,
    pub status: JobStatus,
    pub by: Author,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<String>,
    /// The arrival that a contractor has agreed to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub eta: Option<Instant>,
    /// Whether an undo led back to this status.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_undo: bool,
}

impl JobProgress {
    pub const OPEN: Self = Self { status: JobStatus::Open, to: None, visit: None, outcome: None };
    pub const CANCELLED: Self = Self { status: JobStatus::Cancelled, to: None, visit: None, outcome: None };

    pub fn ordered(status: JobStatus, to: &str) -> Self {
        Self { status, to: Some(to.to_owned()), ..Self::OPEN }
    }

    /// The arrival that a contractor has agreed to, until it sets out.
    pub fn agreed_arrival(&self) -> Option<Instant> {
        self.visit.as_ref().filter(|_| self.status == JobStatus::Accepted).map(|visit| visit.start)
    }

    /// Whether the job is part of the planning problem.
    pub fn is_planned(&self) -> bool {
        self.visit.is_none() && !self.status.is_over()
    }
}

impl Job {
    pub fn id(&self) -> &str {
        &self.event.id
    }

    pub fn status(&self) -> JobStatus {
        self.progress.status
    }

    pub fn to(&self) -> Option<&str> {
        self.progress.to.as_deref()
    }

    pub fn is_planned(&self) -> bool {
        self.progress.is_planned() && !self.event.is_unlocated
    }

    /// Whether it waits for somebody to find out where it is.
    pub fn awaits_a_place(&self) -> bool {
        self.event.is_unlocated && !self.status().is_over()
    }

    /// Whether somebody is at work on it, and it needs no more planning.
    pub fn is_in_hand(&self) -> bool {
        self.progress.visit.is_some() && !self.status().is_over()
    }

    /// Its visit, once service has begun.
    pub fn service(&self) -> Option<&Visit> {
        self.progress.visit.as_ref().filter(|_| self.status() >= JobStatus::OnScene)
    }

    pub fn ended_at(&self) -> Option<Instant> {
        self.history.last().filter(|_| self.status().is_over()).map(|last| last.at)
    }

    /// The state machine: the status that its unit or contractor usually reports next, of a kind's `steps`.
    ///
    /// A job goes from open to accepted by an order, and through the steps by reports. Until the last of them it can be
    /// cancelled, or taken back, which makes it open again. Only an undo leaves done or cancelled.
    pub fn next_step(&self, steps: &[JobStatus]) -> Option<JobStatus> {
        match self.status() {
            JobStatus::Open | JobStatus::Done | JobStatus::Cancelled => None,
            status => steps.iter().copied().find(|&step| step > status && self.usually_has(step)),
        }
    }

    fn usually_has(&self, step: JobStatus) -> bool {
        step != JobStatus::Towing || self.event.tow.is_some()
    }

    /// On scene, any job may turn into a tow, and a tow may end without a word on the way.
    pub fn may_step_to(&self, wanted: JobStatus, steps: &[JobStatus]) -> bool {
        let leaves_the_scene = self.status() == JobStatus::OnScene && wanted > JobStatus::OnScene;
        self.next_step(steps) == Some(wanted) || (leaves_the_scene && steps.contains(&wanted))
    }

    /// What a search looks in, in lower case.
    pub fn search_text(&self) -> String {
        let mut words = vec![self.id()];
        words.extend(self.event.label.as_deref());
        words.extend(self.event.skills.iter().map(String::as_str));
        words.extend(self.event.record.texts().map(|(_, text)| text));
        words.extend(self.to());
        words.join(" ").to_lowercase()
    }
}

/// The words that jobs are looked for by, on the desk and in the archive alike.
pub struct JobSearch(String);

impl JobSearch {
    pub fn new(text: &str) -> Self {
        Self(text.to_lowercase())
    }

    /// Each word must be part of a job's search text, or a whole word of its status.
    pub fn finds(&self, search_text: &str, status: JobStatus) -> bool {
        let names_status = |word: &str| word == status.key() || status.key().split('_').any(|part| part == word);
        self.0.split_whitespace().all(|word| search_text.contains(word) || names_status(word))
    }
}
