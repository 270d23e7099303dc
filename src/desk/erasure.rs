//! Takes a caller's details out of whatever holds them. What plans and figures need stays: times, skills, coordinates.

use std::sync::Arc;

use super::{Change, Checkpoint, Entry, Job};
use crate::kinds::scenario::{CallRecord, Event};

/// As a patch names them. The two labels are usually addresses.
const PERSONAL_FIELDS: [&str; 7] =
    ["/label", "/destination_label", "/caller", "/phone", "/vehicle", "/plate", "/notes"];

fn erase(event: &mut Arc<Event>) {
    let event = Arc::make_mut(event);
    let CallRecord { problem, promised, follow_up_of, .. } = std::mem::take(&mut event.record);
    event.record = CallRecord { problem, promised, follow_up_of, ..CallRecord::default() };
    event.label = None;
    if let Some(tow) = &mut event.tow {
        tow.label = None;
    }
}

impl Job {
    pub fn erase_details(&mut self) {
        erase(&mut self.event);
    }
}

impl Change {
    pub(super) fn erase_details(&mut self) {
        match self {
            Self::Added { event, .. } => erase(event),
            Self::Event { patch, .. } => patch.leave_out(&PERSONAL_FIELDS),
            _ => {}
        }
    }
}

impl Entry {
    pub fn erase_details(&mut self) {
        for change in &mut self.changes {
            change.erase_details();
        }
    }
}

impl Checkpoint {
    pub fn erase_details(&mut self) {
        for job in &mut self.state.jobs {
            Arc::make_mut(job).erase_details();
        }
        self.undo.erase_details();
    }
}
