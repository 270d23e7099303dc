//! Long work on a thread of its own. One task runs at a time; a new one cancels it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};

use super::OfficeError;
use crate::engine::Cancel;
use crate::kinds::solving::panic_message;
use crate::protocol::ReplayedDay;
use crate::sim::Hindsight;
use crate::sim::replay::Run;
use crate::training::Debrief;
use crate::travel::Travel;

const MAX_MESSAGES: usize = 64;

pub enum TaskMessage {
    /// What is being worked on, and how far it is.
    Progress(String, f32),
    Roads(Travel),
    /// Its runs follow.
    Day(ReplayedDay),
    Run(Arc<Run>),
    Hindsight(Hindsight),
    Debrief(Arc<Debrief>),
    End(Result<(), OfficeError>),
}

/// The task's own end.
pub struct Task {
    sender: Sender<TaskMessage>,
    pub cancel: Cancel,
}

impl Task {
    /// Nobody listens to a task that has been cancelled.
    pub fn send(&self, message: TaskMessage) {
        self.sender.send(message).ok();
    }

    pub fn progress(&self, label: &str, share: f32) {
        self.send(TaskMessage::Progress(label.to_owned(), share));
    }
}

pub struct Tasks {
    pub messages: Receiver<TaskMessage>,
    cancel: Cancel,
}

impl Default for Tasks {
    fn default() -> Self {
        Self { messages: crossbeam_channel::never(), cancel: Cancel::default() }
    }
}

impl Drop for Tasks {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Tasks {
    pub fn cancel(&mut self) {
        *self = Self::default();
    }

    pub fn start(&mut self, label: &str, work: impl FnOnce(&Task) -> Result<(), OfficeError> + Send + 'static) {
        let (sender, messages) = crossbeam_channel::bounded(MAX_MESSAGES);
        *self = Self { messages, cancel: Cancel::default() };
        let task = Task { sender, cancel: self.cancel.clone() };
        task.progress(label, 0.0);
        std::thread::spawn(move || {
            let end = match catch_unwind(AssertUnwindSafe(|| work(&task))) {
                Ok(end) => end,
                Err(panic) => Err(OfficeError::Panicked(panic_message(&*panic))),
            };
            task.send(TaskMessage::End(end));
        });
    }
}
