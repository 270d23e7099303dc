//! What a unit's crew is doing.

use serde::{Deserialize, Serialize};

use crate::kinds::scenario::{DutyHours, Post};
use crate::model::{Instant, Place};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Activity {
    #[default]
    Idle,
    /// From the unit's position, which is where it was at `since`.
    Driving {
        /// `None` is the way home.
        job: Option<String>,
        to: Place,
        origin: Place,
        departed: Instant,
        since: Instant,
        eta: Instant,
    },
    /// Like driving, but to a waiting place, and free for calls all the way.
    Moving {
        post: Post,
        origin: Place,
        departed: Instant,
        /// The arrival as it was expected on setting out. Unlike `eta`, it does not follow the unit's positions.
        due: Instant,
        since: Instant,
        eta: Instant,
    },
    OnScene {
        job: String,
    },
    /// Like driving. After `eta` it unloads.
    Towing {
        job: String,
        to: Place,
        departed: Instant,
        since: Instant,
        eta: Instant,
    },
    OnBreak {
        since: Instant,
        /// As expected; it lasts until its end is reported.
        until: Instant,
    },
}

impl Activity {
    pub fn job(&self) -> Option<&str> {
        match self {
            Self::Idle | Self::Moving { .. } | Self::OnBreak { .. } => None,
            Self::Driving { job, .. } => job.as_deref(),
            Self::OnScene { job } | Self::Towing { job, .. } => Some(job),
        }
    }

    /// Whether the unit is only waiting for its next job, where it stands or on its way to a waiting place.
    pub fn is_between_jobs(&self) -> bool {
        matches!(self, Self::Idle | Self::Moving { .. })
    }

    /// What is left of the drive, if the unit is on the road.
    pub fn drive(&self) -> Option<Drive> {
        match *self {
            Self::Driving { to, departed, since, eta, .. }
            | Self::Towing { to, departed, since, eta, .. }
            | Self::Moving { post: Post { place: to, .. }, departed, since, eta, .. } => {
                Some(Drive { to, departed, since, eta })
            }
            Self::Idle | Self::OnScene { .. } | Self::OnBreak { .. } => None,
        }
    }

    /// Whether both are the same thing to do, however far it has come.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other) && self.job() == other.job()
    }
}

/// What every activity on the road has. The unit was at its position at `since`.
#[derive(Clone, Copy)]
pub struct Drive {
    pub to: Place,
    pub departed: Instant,
    pub since: Instant,
    pub eta: Instant,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crew {
    pub activity: Activity,
    /// When it last became idle.
    pub idle_since: Instant,
    /// When it was last sent to a waiting place, or a suggestion to do so was dismissed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_move: Option<Instant>,
    /// The hours that the roster last gave it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rostered: Option<DutyHours>,
    /// Whether it was out of service when the roster logged it off, and so is at its next duty too.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub was_out_of_service: bool,
}

impl Crew {
    pub(super) fn idle(since: Instant) -> Self {
        Self { activity: Activity::Idle, idle_since: since, last_move: None, rostered: None, was_out_of_service: false }
    }
}
