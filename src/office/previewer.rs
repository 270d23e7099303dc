//! Works out what a drop would do, on a thread of its own, so that neither the window nor the desk waits for it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crossbeam_channel::Sender;

use crate::desk::{Desk, Gesture, Outlook, Stamp};
use crate::kinds::solving::panic_message;
use crate::protocol::{Effect, Newest, Preview, SeatId};

struct Question {
    gesture: Gesture,
    desk: Desk,
    shown: Arc<Outlook>,
    stamp: Stamp,
}

pub struct Previewer {
    /// The pointer may move on before an answer comes, and then only the last question matters.
    questions: Newest<Question>,
    pub latest: Option<Preview>,
}

impl Previewer {
    pub fn spawn(seat: SeatId, outbox: Sender<(SeatId, Preview)>) -> Self {
        let questions = Newest::<Question>::new(1);
        let inbox = questions.receiver();
        std::thread::spawn(move || {
            for question in inbox {
                let effect = catch_unwind(AssertUnwindSafe(|| question.effect()));
                let effect = effect.unwrap_or_else(|panic| Err(panic_message(&*panic)));
                outbox.send((seat, Preview { gesture: question.gesture, effect })).ok();
            }
        });
        Self { questions, latest: None }
    }

    pub fn ask(&mut self, gesture: Gesture, desk: &Desk, shown: &Arc<Outlook>, stamp: Stamp) {
        self.latest = None;
        self.questions.send(Question { gesture, desk: desk.clone(), shown: shown.clone(), stamp });
    }
}

impl Question {
    fn effect(&self) -> Result<Effect, String> {
        match self.shown.after(&self.gesture, &self.desk, self.stamp.clone()) {
            Ok((summary, after)) => Ok(Effect {
                summary,
                extra_cost: after.plan.cost - self.shown.plan.cost,
                later_cost: after.later_cost_over(&self.shown),
                outlook: Arc::new(after),
            }),
            Err(refusal) => Err(refusal.to_string()),
        }
    }
}
