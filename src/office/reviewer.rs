//! Compares planned with real times on a thread of its own, since that routes thousands of past drives.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;

use super::coordinator::Coordinator;
use super::shift::Shift;
use super::{OfficeError, opening};
use crate::desk::TimesReview;
use crate::formats::FeedOptions;
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::panic_message;
use crate::protocol::feed::{FeedCall, FeedResponse};
use crate::protocol::{Reply, SeatId};
use crate::store::DoneJobs;

/// Only the latest count, which bounds time and memory, and lets the office's times change over the years.
const MOST_JOBS: usize = 10_000;
/// Each review holds its jobs in memory.
const MOST_AT_ONCE: usize = 3;

/// All that a review needs of a shift.
struct Evidence {
    scenario: Scenario,
    jobs: DoneJobs,
}

impl Evidence {
    fn of(shift: &Shift) -> Result<Self, OfficeError> {
        shift.state().can_run()?;
        Ok(Self { scenario: shift.desk.scenario().clone(), jobs: shift.store.done_jobs(MOST_JOBS)? })
    }

    fn review(self) -> Result<TimesReview, OfficeError> {
        Ok(TimesReview::of(&self.scenario, &self.jobs.decode()?))
    }
}

#[derive(Default)]
pub struct Reviewer {
    threads: Vec<JoinHandle<()>>,
}

impl Reviewer {
    fn start(&mut self, shift: &Shift, answer: impl FnOnce(Result<TimesReview, OfficeError>) + Send + 'static) {
        self.threads.retain(|thread| !thread.is_finished());
        if self.threads.len() >= MOST_AT_ONCE {
            return answer(Err(OfficeError::BusyReviewing));
        }
        let evidence = Evidence::of(shift);
        self.threads.push(std::thread::spawn(move || {
            let review = catch_unwind(AssertUnwindSafe(|| evidence?.review()));
            answer(review.unwrap_or_else(|panic| Err(OfficeError::Panicked(panic_message(&*panic)))));
        }));
    }
}

impl Coordinator {
    pub fn review_times_for_the_console(&mut self, seat: SeatId) {
        let outlet = self.seats[seat].outlet.clone();
        self.workspace.reviewer.start(&self.shift, move |review| {
            outlet.tell(Reply::Times(review.map(Arc::new).map_err(|error| error.to_string())));
        });
    }

    pub fn review_times_for_the_feed(&mut self, call: FeedCall) {
        self.workspace.reviewer.start(&self.shift, move |review| {
            (call.reply)(match review {
                Ok(review) => FeedResponse::Times(Arc::new(review)),
                Err(error) => FeedResponse::unavailable(error.to_string()),
            });
        });
    }
}

/// The review of a saved shift, and what there is to say about opening it. Road maps are cached in `folder`.
pub fn times_of_file(path: &Path, folder: Option<&Path>) -> Result<(TimesReview, Option<String>), OfficeError> {
    let opened = opening::open_file(path, folder, FeedOptions::default())?;
    Ok((Evidence::of(&opened.shift)?.review()?, opened.warning))
}
