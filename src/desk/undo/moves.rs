//! What is special about undoing a move, or the order that ended one: the driving that has been done stays done.

use crate::desk::{Activity, Change, Crew, State};
use crate::model::in_minutes;

/// Whether the change sent an idle unit on a move. One that only resumed a move leaves `last_move` as it was.
pub fn is_start_of_move(before: &Crew, after: &Crew) -> bool {
    let is_moving = matches!(after.activity, Activity::Moving { .. });
    before.activity == Activity::Idle && is_moving && after.last_move != before.last_move
}

/// The changes without those that ended the move of a unit that has since set out. Its order can still be undone,
/// but its move cannot be resumed from where it was.
pub fn without_spent_moves(changes: &[Change], state: &State) -> Vec<Change> {
    let mut changes = changes.to_vec();
    if !changes.iter().any(|change| matches!(change, Change::Overrides { .. })) {
        return changes;
    }
    for unit in state.units() {
        let id = &state.scenario.units[unit].id;
        let is_spent_move = |change: &Change| match change {
            Change::Crew { unit: changed, before, after } => {
                changed == id && matches!(before.activity, Activity::Moving { .. }) && state.crews[unit] != *after
            }
            _ => false,
        };
        if !changes.iter().any(is_spent_move) {
            continue;
        }
        let mut driving = 0;
        changes.retain(|change| match change {
            Change::Crew { unit, .. } | Change::Unit { unit, .. } => unit != id,
            Change::MoveEnded(ended) if ended.unit == *id => {
                driving = ended.driving();
                false
            }
            _ => true,
        });
        let cost = state.scenario.unit_rates(unit).drive_per_min * in_minutes(driving);
        changes.push(Change::Driven { seconds: -driving, empty_cost: -cost });
    }
    changes
}
