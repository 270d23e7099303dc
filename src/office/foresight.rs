//! A large fleet's look-ahead, on threads of its own. For a thousand units it takes a tenth of a second, which no
//! command is to wait for.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crossbeam_channel::Receiver;

use crate::desk::{MoveSuggestion, State};
use crate::forecast::Forecast;
use crate::kinds::case::Case;
use crate::protocol::Newest;
use crate::sim::{Ideas, Lookahead};

/// Up to here it takes a few milliseconds, and the office does it itself.
const SMALL_FLEET: usize = 200;

type Work<T> = Box<dyn FnOnce() -> Option<T> + Send>;

/// Of a burst of questions only the last is answered. An answer is `None` if the work has failed.
pub struct Helper<T> {
    questions: Newest<Work<T>>,
    pub answers: Receiver<Option<T>>,
}

impl<T: Send + 'static> Default for Helper<T> {
    fn default() -> Self {
        let questions = Newest::<Work<T>>::new(1);
        let inbox = questions.receiver();
        let (outbox, answers) = crossbeam_channel::bounded(1);
        std::thread::spawn(move || {
            crate::engine::give_way();
            for work in inbox {
                outbox.send(catch_unwind(AssertUnwindSafe(work)).ok().flatten()).ok();
            }
        });
        Self { questions, answers }
    }
}

impl<T> Helper<T> {
    pub fn ask(&self, state: &State, forecast: &Arc<Forecast>, work: impl FnOnce(Lookahead) -> T + Send + 'static) {
        let (state, forecast) = (state.clone(), forecast.clone());
        self.questions.send(Box::new(move || Lookahead::of(&state, &forecast, Ideas::default()).map(work)));
    }
}

#[derive(Default)]
pub struct Foresight {
    /// Each answer is a case with its prices.
    pub prices: Helper<Arc<Case>>,
    pub moves: Helper<Vec<MoveSuggestion>>,
}

pub fn is_large(state: &State) -> bool {
    state.crews.len() > SMALL_FLEET
}
