//! What the feed says and hears of moves: idle units that are sent to a waiting place.

use serde::{Deserialize, Serialize};

use super::feed::{OrderRecord, UnitStatus};
use crate::desk::{MoveSuggestion, Post, State};
use crate::model::{Cost, Place, in_minutes};

/// A waiting place, as a place with a name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "the name of a waiting place, or an object with lat and lon")]
pub struct PostRecord {
    pub name: Option<String>,
    #[serde(flatten)]
    pub place: Place,
}

impl PostRecord {
    pub fn of(post: &Post) -> Self {
        Self { name: Some(post.name.clone()), place: post.place }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with unit and post")]
pub struct NewMove {
    pub unit: String,
    /// The name of one of the office's waiting places, or a [`PostRecord`].
    pub post: serde_json::Value,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SuggestedMove {
    pub unit: String,
    pub post: PostRecord,
    pub reason: String,
    pub drive_min: f64,
    pub saving: Cost,
}

impl SuggestedMove {
    pub fn of(suggestion: &MoveSuggestion) -> Self {
        Self {
            unit: suggestion.unit.clone(),
            post: PostRecord::of(&suggestion.post),
            reason: suggestion.reason.clone(),
            drive_min: in_minutes(suggestion.drive),
            saving: suggestion.saving,
        }
    }
}

/// A move that is under way, with the keys that it shares with the order for a job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MoveOrder {
    pub to: String,
    pub status: UnitStatus,
    pub position: Place,
    pub post: PostRecord,
}

/// All that units and contractors have been told to do, and have not finished.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Orders {
    pub jobs: Vec<OrderRecord>,
    pub moves: Vec<MoveOrder>,
}

impl Orders {
    pub fn of(state: &State) -> Self {
        let mut moves = Vec::new();
        for unit in state.units() {
            let Some(post) = state.post_of(unit) else { continue };
            moves.push(MoveOrder {
                to: state.scenario.units[unit].id.clone(),
                status: UnitStatus::Moving,
                position: post.place,
                post: PostRecord::of(post),
            });
        }
        Self { jobs: OrderRecord::all(state), moves }
    }
}
