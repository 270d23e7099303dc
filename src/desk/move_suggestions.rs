//! Suggestions to move an idle unit, and which of them still hold.

use serde::{Deserialize, Serialize};

use super::{Activity, Gesture, State};
use crate::kinds::scenario::Post;
use crate::model::{Cost, Seconds};

/// After a unit is moved, or a suggestion for it is dismissed, no suggestion to move it holds for this long.
const QUIET: Seconds = 30 * 60;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MoveSuggestion {
    pub unit: String,
    pub post: Post,
    pub drive: Seconds,
    /// An estimate, net of the drive.
    pub saving: Cost,
    pub reason: String,
}

impl MoveSuggestion {
    pub fn acceptance(&self) -> Gesture {
        Gesture::Move { unit: self.unit.clone(), post: self.post.clone() }
    }

    pub fn dismissal(&self) -> Gesture {
        Gesture::DismissMove { unit: self.unit.clone() }
    }
}

impl State {
    /// Those of the suggestions that can be accepted now. They may have been made for an earlier state.
    pub fn open_moves(&self, suggestions: &[MoveSuggestion]) -> Vec<MoveSuggestion> {
        suggestions.iter().filter(|suggestion| self.is_open_move(suggestion)).cloned().collect()
    }

    fn is_open_move(&self, suggestion: &MoveSuggestion) -> bool {
        let Ok(unit) = self.unit(&suggestion.unit) else { return false };
        let is_quiet = self.last_move(unit).is_some_and(|last| self.now().since(last) < QUIET);
        self.crews[unit].activity == Activity::Idle
            && !is_quiet
            && self.check_can_move(unit).is_ok()
            && self.drive_to_post(unit, &suggestion.post).is_ok()
    }
}
