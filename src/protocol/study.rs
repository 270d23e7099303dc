//! Replays of a day: what is asked for, and what comes of it.

use std::sync::Arc;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{Disturbances, FleetChange, Hindsight, Run, Strategy};
use crate::model::Instant;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReplayChoice {
    /// `None` is the whole shift.
    pub date: Option<Date>,
    pub strategies: Vec<Strategy>,
    /// Unless it is empty, each strategy is played with and without it.
    pub fleet: FleetChange,
    /// For a shift that has not begun. Any other has its own mishaps.
    pub disturbances: Disturbances,
}

/// What has been worked out about the shift as a whole.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Study {
    pub replayed: Option<Arc<ReplayedDay>>,
    /// Of that day: first as it was played, if it was, and then each replay as it ends.
    pub runs: Vec<Arc<Run>>,
    pub hindsight: Option<Hindsight>,
    /// What is being worked on, and how far it is.
    pub progress: Option<(String, f32)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReplayedDay {
    /// `None` is the whole shift.
    pub date: Option<Date>,
    /// The runs' hours count from this.
    pub began: Instant,
    pub calls: usize,
    /// What a replay leaves out, in sentences.
    pub notes: Vec<String>,
}
