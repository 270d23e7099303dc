//! Answers the feed: an update becomes desk commands, and a query is read from the desk or the store.

mod calls;
mod fleet;
mod moves;
mod orders;
mod positions;
mod queries;
mod reports;
#[cfg(test)]
mod tests;
mod trackers;

use std::sync::Arc;

use serde::Serialize;

pub use self::queries::call_record;
pub use self::trackers::TrackerWarnings;
use super::execution::{self, NotExecuted};
use crate::desk::{Author, Command, Gesture, Job, MoveSuggestion, Outlook, Refusal, Stamp, State};
use crate::forecast::Forecast;
use crate::model::{Cost, Instant};
use crate::protocol::feed::{Acknowledgement, FeedRequest, FeedResponse, FeedUpdate, Rejection};
use crate::store::{Batch, Receipt, Store, StoreError};

#[derive(Clone)]
pub struct FeedContext<'a> {
    pub store: &'a Store,
    pub outlook: &'a Arc<Outlook>,
    pub moves: &'a [MoveSuggestion],
    /// At the scenario's own rates.
    pub lower_bound: Option<Cost>,
    /// For the outlook's objective.
    pub objective_bound: Option<Cost>,
    pub forecast: Option<&'a Arc<Forecast>>,
    /// The shift's clock.
    pub clock: Instant,
    pub wall: Instant,
    pub author: Author,
    /// On the shift's clock, if the request reports what happened a while ago.
    pub happened: Option<Instant>,
}

/// A rejected request leaves the batch as it was. The response holds only once the batch is committed.
pub fn answer(context: &FeedContext, batch: &mut Batch, request: &FeedRequest) -> FeedResponse {
    let response = match request {
        FeedRequest::Read(query) => queries::read(context, batch.desk.state(), query),
        FeedRequest::Write { update, idempotency_key } => {
            write_once(context, batch, update, idempotency_key.as_deref()).map(FeedResponse::Acknowledged)
        }
        FeedRequest::Service(_) => Err(Rejection::Invalid("That is not about the desk.".to_owned())),
    };
    response.unwrap_or_else(FeedResponse::Rejected)
}

fn write_once(
    context: &FeedContext,
    batch: &mut Batch,
    update: &FeedUpdate,
    key: Option<&str>,
) -> Result<Acknowledgement, Rejection> {
    let Some(key) = key else { return write(context, batch, update) };
    // Each person has keys of their own.
    let key = match &context.author {
        Author::Remote(name) => format!("key of {name}\n{key}"),
        _ => format!("key {key}"),
    };
    let mut receipt = Receipt::new(&key).for_request(&as_sent(update)?);
    match context.earlier_receipt(batch, &receipt)? {
        Some(earlier) if earlier.is_for_another_request_than(&receipt) => return Err(Rejection::KeyReused),
        Some(_) => return Ok(Acknowledgement::AlreadyKnown),
        None => {}
    }
    let acknowledgement = write(context, batch, update)?;
    // Positions are too many to remember for good, and an old one does no lasting harm.
    if matches!(update, FeedUpdate::Position { .. } | FeedUpdate::Tracker { .. }) {
        receipt = receipt.expiring();
    }
    batch.add_receipt(receipt);
    Ok(acknowledgement)
}

/// The same text for the same request, whatever its spacing and the order of its keys.
fn as_sent(request: &impl Serialize) -> Result<String, Rejection> {
    serde_json::to_string(request).map_err(|error| Rejection::Invalid(error.to_string()))
}

fn write(context: &FeedContext, batch: &mut Batch, update: &FeedUpdate) -> Result<Acknowledgement, Rejection> {
    match update {
        FeedUpdate::AddCall(fields) => calls::add(context, batch, fields),
        FeedUpdate::ChangeCall { id, fields } => calls::change(context, batch, id, fields),
        FeedUpdate::CancelCall(id) => calls::cancel(context, batch, id),
        FeedUpdate::Status { by, report, time } => {
            let happened = time.map(|time| positions::on_the_shifts_clock(context, time));
            let context = FeedContext { happened, ..context.clone() };
            batch.attempt(|batch| reports::status(&context, batch, by, report))
        }
        FeedUpdate::Position { unit, report } => positions::position(context, batch, unit, report),
        FeedUpdate::Tracker { unit, report } => positions::from_tracker(context, batch, unit, report),
        FeedUpdate::GiveOrder(order) => batch.attempt(|batch| orders::give(context, batch, order)),
        FeedUpdate::TakeBackOrder(id) => orders::take_back(context, batch, id),
        FeedUpdate::OrderMove(order) => moves::order(context, batch, order),
        FeedUpdate::CallOffMove(unit) => moves::call_off(context, batch, unit),
        FeedUpdate::AddUnit(keys) => fleet::add(context, batch, keys),
        FeedUpdate::ChangeUnit { id, keys } => fleet::change(context, batch, id, keys),
        FeedUpdate::RemoveUnit(id) => fleet::remove(context, batch, id),
        FeedUpdate::ReplaceRoster(roster) => {
            let gesture = Gesture::replace_roster(batch.desk.scenario(), roster.clone()).map_err(Refusal::from)?;
            context.execute(batch, &Command::Decide(gesture))
        }
        FeedUpdate::CorrectTimes(correction) => {
            let gesture = correction.gesture(batch.desk.scenario()).map_err(Refusal::from)?;
            context.execute(batch, &Command::Decide(gesture))
        }
    }
}

impl FeedContext<'_> {
    fn stamp(&self) -> Stamp {
        Stamp { author: self.author.clone(), clock: self.clock, at: self.wall }
    }

    /// A command that changes nothing may still make an entry: it keeps an undo from reversing what it confirms.
    fn execute(&self, batch: &mut Batch, command: &Command) -> Result<Acknowledgement, Rejection> {
        let late = match (command, self.happened) {
            (Command::Report(report), Some(happened)) => Some(Command::LateReport { report: report.clone(), happened }),
            _ => None,
        };
        match execution::execute(self.store, batch, self.stamp(), late.as_ref().unwrap_or(command)) {
            Ok(entry) if entry.changes.is_empty() => Ok(Acknowledgement::AlreadyKnown),
            Ok(_) => Ok(Acknowledgement::Stored),
            Err(NotExecuted::Refused(Refusal::AlreadySo)) => Ok(Acknowledgement::AlreadyKnown),
            Err(NotExecuted::Refused(refusal)) => Err(refusal.into()),
            Err(NotExecuted::Store(error)) => Err(error.into()),
        }
    }

    /// The one with the same key, in this batch or in the store.
    fn earlier_receipt(&self, batch: &Batch, receipt: &Receipt) -> Result<Option<Receipt>, StoreError> {
        match batch.receipt_like(receipt) {
            Some(earlier) => Ok(Some(earlier)),
            None => self.store.receipt_like(receipt),
        }
    }

    /// Also finds a job that has been archived.
    fn find_job(&self, state: &State, id: &str) -> Result<Option<Arc<Job>>, StoreError> {
        if let Ok(job) = state.job(id) {
            return Ok(Some(job.clone()));
        }
        Ok(self.store.job(id)?.map(|stored| stored.job))
    }

    fn job(&self, state: &State, id: &str) -> Result<Arc<Job>, Rejection> {
        self.find_job(state, id)?.ok_or_else(|| no_such_call(id))
    }
}

fn no_such_call(id: &str) -> Rejection {
    Rejection::Unknown(format!("There is no call {id}."))
}

fn too_late(job: &Job) -> Rejection {
    Refusal::TooLate { job: job.id().to_owned(), status: job.status() }.into()
}

fn check_is_unit_or_contractor(state: &State, id: &str) -> Result<(), Rejection> {
    if state.unit(id).is_err() && !state.is_contractor(id) {
        return Err(Rejection::Unknown(format!("There is no unit or contractor {id}.")));
    }
    Ok(())
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        let cause = refusal.to_string();
        match refusal {
            Refusal::Unknown { .. } => Self::Unknown(cause),
            Refusal::Invalid(_) => Self::Invalid(cause),
            Refusal::IdInUse { noun: "call", id } => {
                Self::Conflict(format!("There is already another call {id}; PATCH /calls/{id} changes it."))
            }
            _ => Self::Conflict(cause),
        }
    }
}

impl From<StoreError> for Rejection {
    fn from(error: StoreError) -> Self {
        Self::Unavailable(error.to_string())
    }
}
