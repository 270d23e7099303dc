//! What other systems can ask of the office, and what it answers. Saying the same thing twice changes nothing.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use super::feed_moves::{NewMove, Orders, PostRecord, SuggestedMove};
use super::{Invitation, Notification, Person, ServiceRequest};
use crate::desk::{Author, Correction, Job, Outlook, Period, PeriodReport, Quote, State, TimesReview};
use crate::forecast::Forecast;
use crate::formats::TableFormat;
use crate::kinds::scenario::{Contractor, Event, Unit, WeeklyDuty};
use crate::model::{Cost, Instant, JobStatus, Minutes, Outcome, Place};
pub use crate::store::JobQuery;

/// A request, and the way back for its response. The office replies once all that it changed is stored.
pub struct FeedCall {
    pub author: Author,
    pub request: FeedRequest,
    pub reply: Box<dyn FnOnce(FeedResponse) + Send>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FeedRequest {
    Read(FeedQuery),
    /// Of all updates with the same key, only the first is carried out. One that differs from it is rejected.
    Write {
        update: Box<FeedUpdate>,
        idempotency_key: Option<String>,
    },
    Service(ServiceRequest),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FeedQuery {
    Call(String),
    Calls(JobQuery),
    /// What the holder of this tracking token may know of a call.
    Tracking(String),
    Units,
    /// What the phone of this unit or contractor shows.
    Duty(String),
    Contractors,
    Roster,
    Suggestions,
    Orders,
    Plan,
    Forecast,
    /// Planned against real times.
    Times,
    /// With a format, the table of ended jobs.
    Report(Period, Option<TableFormat>),
}

/// Saved shifts know a repeated update by its JSON, so a field that is added must be left out when it is `None`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FeedUpdate {
    AddCall(CallFields),
    ChangeCall {
        id: String,
        fields: CallFields,
    },
    CancelCall(String),
    Status {
        by: String,
        report: StatusReport,
        /// When it was so, if not just now.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        time: Option<Instant>,
    },
    Position {
        unit: String,
        report: PositionReport,
    },
    Tracker {
        unit: String,
        report: TrackerReport,
    },
    GiveOrder(NewOrder),
    TakeBackOrder(String),
    OrderMove(NewMove),
    /// Of this unit.
    CallOffMove(String),
    /// These three are for contractors too.
    AddUnit(Keys),
    ChangeUnit {
        id: String,
        keys: Keys,
    },
    RemoveUnit(String),
    CorrectTimes(Correction),
    ReplaceRoster(Vec<WeeklyDuty>),
}

impl FeedUpdate {
    /// The unit or contractor that says this of itself. `None` for a dispatcher's decision.
    pub fn reporter(&self) -> Option<&str> {
        match self {
            Self::Status { by: id, .. } | Self::Position { unit: id, .. } | Self::Tracker { unit: id, .. } => Some(id),
            _ => None,
        }
    }
}

/// Some of the keys that a scenario has for a unit or a contractor.
pub type Keys = serde_json::Map<String, serde_json::Value>;

/// Whatever a new call leaves out gets a default; whatever a change leaves out stays.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a call object")]
pub struct CallFields {
    pub id: Option<String>,
    pub label: Option<String>,
    pub position: Option<Place>,
    pub release: Option<Instant>,
    pub deadline: Option<Instant>,
    pub service_min: Option<Minutes>,
    pub skills: Option<Vec<String>>,
    pub priority: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unlocated: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub destination: Option<Place>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub destination_label: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unload_min: Option<Minutes>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub caller: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub phone: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plate: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub notes: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub promised: Option<Instant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case", deny_unknown_fields)]
pub enum StatusReport {
    EnRoute {
        event: String,
    },
    OnScene {
        event: String,
    },
    Towing {
        event: String,
    },
    Done {
        event: String,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        outcome: Option<Outcome>,
    },
    /// Only a contractor's `eta` counts.
    Accepted {
        event: String,
        eta: Option<Instant>,
    },
    Declined {
        event: String,
    },
    MoreTime {
        event: String,
        minutes: Minutes,
    },
    OnBreak {
        until: Option<Instant>,
    },
    BreakOver,
    AtPost,
    GoingHome,
    AtHome,
    OutOfService,
    InService,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with lat and lon")]
pub struct PositionReport {
    pub lat: f64,
    pub lon: f64,
    pub time: Option<Instant>,
    /// In degrees clockwise from north; negative if it is unknown.
    pub heading: Option<f32>,
    /// Whether the receiver trusts the position.
    pub valid: Option<bool>,
}

impl PositionReport {
    pub fn at(lat: f64, lon: f64) -> Self {
        Self { lat, lon, time: None, heading: None, valid: None }
    }
}

/// A tracker app's message. Its sender reads no answers, so the dispatcher is told if it cannot be used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TrackerReport {
    /// `sent` is when the message was made, which can be long after the position was taken.
    Position { position: PositionReport, sent: Option<Instant> },
    /// The unit is alive where it was.
    Heartbeat { time: Option<Instant> },
    /// With the cause.
    Unreadable(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with event and to")]
pub struct NewOrder {
    pub event: String,
    pub to: String,
    /// Whether to take the call from whoever has it.
    #[serde(default)]
    pub replace: bool,
}

#[derive(Clone)]
pub enum FeedResponse {
    Acknowledged(Acknowledgement),
    Rejected(Rejection),
    Call(CallRecord),
    Calls {
        items: Vec<CallRecord>,
        next: Option<u64>,
    },
    Tracking(TrackedCall),
    Units(Vec<UnitRecord>),
    Contractors(Vec<Contractor>),
    Roster(Vec<WeeklyDuty>),
    Suggestions {
        calls: Vec<SuggestedOrder>,
        moves: Vec<SuggestedMove>,
    },
    Orders(Orders),
    Forecast(Arc<Forecast>),
    Plan {
        outlook: Arc<Outlook>,
        lower_bound: Option<Cost>,
        objective_bound: Option<Cost>,
    },
    Times(Arc<TimesReview>),
    Report(Arc<PeriodReport>),
    Table(TableFormat, Vec<u8>),
    Duty(Box<Duty>),
    Healthy,
    /// A copy of the shift, which the receiver is to remove.
    Backup(PathBuf),
    People(Vec<Person>),
    Invited(Invitation),
    Notifications(Vec<Notification>),
}

impl FeedResponse {
    pub fn unavailable(cause: String) -> Self {
        Self::Rejected(Rejection::Unavailable(cause))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Acknowledgement {
    Created,
    Stored,
    AlreadyKnown,
    /// It holds nothing that can be used, and sending it again would not help.
    Ignored,
}

/// Why a request changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum Rejection {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    Unknown(String),
    #[error("{0}")]
    Expired(String),
    /// It is at odds with the shift's state.
    #[error("{0}")]
    Conflict(String),
    #[error("this Idempotency-Key was used for another request; nothing was stored, so send it with a new key")]
    KeyReused,
    /// It may succeed if it is sent again.
    #[error("{0}")]
    Unavailable(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallRecord {
    pub event: Arc<Event>,
    pub status: JobStatus,
    pub to: Option<String>,
    /// When help is expected, once a contractor has said so or a unit is on its way.
    pub eta: Option<Instant>,
    /// The arrival that was expected when the call came in, and the time to promise for it.
    pub quote: Option<Quote>,
    pub outcome: Option<Outcome>,
    pub history: Vec<HistoryLine>,
    pub tracking_token: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HistoryLine {
    pub at: Instant,
    pub status: JobStatus,
    pub by: String,
    pub to: Option<String>,
}

/// A tracking link may be passed on, so this holds neither names nor places.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrackedCall {
    pub id: String,
    pub status: JobStatus,
    /// When help that is on its way is expected.
    pub eta: Option<Instant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UnitRecord {
    /// With the position that it has now.
    pub unit: Unit,
    pub status: UnitStatus,
    /// The call that it is driving to, or is at.
    pub event: Option<String>,
    /// The waiting place that it is moving to.
    pub post: Option<PostRecord>,
    /// The calls that it has accepted and not reached yet, in order.
    pub orders: Vec<String>,
}

/// The work of one unit or contractor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Duty {
    /// The shift's clock.
    pub now: Instant,
    /// `None` for a contractor.
    pub unit: Option<UnitRecord>,
    /// Those that it has been given and has not finished, in order.
    pub jobs: Vec<CallRecord>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum UnitStatus {
    Idle,
    EnRoute,
    OnScene,
    Towing,
    OnBreak,
    /// To a waiting place, and free for calls.
    Moving,
    GoingHome,
    AtHome,
    OutOfService,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SuggestedOrder {
    pub event: String,
    pub to: String,
    pub start: Instant,
    pub late_min: f64,
}

/// A job that a unit or a contractor has been given, and has not finished.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OrderRecord {
    pub to: String,
    pub event: String,
    pub status: JobStatus,
    pub position: Place,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub deadline: Instant,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub destination: Option<Place>,
}

impl OrderRecord {
    /// Each unit's in the order in which it is to serve them, and then the contractors'.
    pub fn all(state: &State) -> Vec<Self> {
        let mut jobs: Vec<&Arc<Job>> = Vec::new();
        for unit in state.units() {
            let current = state.crews[unit].activity.job();
            let later = state.orders(unit).iter().map(String::as_str).filter(|&id| Some(id) != current);
            jobs.extend(current.into_iter().chain(later).filter_map(|id| state.job(id).ok()));
        }
        for job in &state.jobs {
            if !job.status().is_over() && job.to().is_some_and(|to| state.is_contractor(to)) {
                jobs.push(job);
            }
        }
        jobs.into_iter().filter_map(|job| Self::of(job)).collect()
    }

    fn of(job: &Job) -> Option<Self> {
        Some(Self {
            to: job.to()?.to_owned(),
            event: job.id().to_owned(),
            status: job.status(),
            position: job.event.position,
            label: job.event.label.clone(),
            deadline: job.event.deadline,
            destination: job.event.tow.as_ref().map(|tow| tow.destination),
        })
    }
}
