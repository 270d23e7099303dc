//! Calls that are given to a unit or a contractor, and taken back.

use super::{FeedContext, check_is_unit_or_contractor, too_late};
use crate::desk::{Command, Gesture, PlanningCase, Refusal, State};
use crate::office::rivalry::origin_of_order;
use crate::protocol::feed::{Acknowledgement, NewOrder, Rejection};
use crate::store::Batch;

/// An order shows itself impossible only once it is in the batch, so the caller must drop the batch if this fails.
pub fn give(context: &FeedContext, batch: &mut Batch, order: &NewOrder) -> Result<Acknowledgement, Rejection> {
    let NewOrder { event, to, replace } = order.clone();
    let owner = owner_of(context, batch.desk.state(), &event)?;
    check_is_unit_or_contractor(batch.desk.state(), &to)?;

    let mut gesture = Gesture::Order { event: event.clone(), to: to.clone() };
    if let Some(owner) = owner.filter(|owner| *owner != to) {
        if !replace {
            let origin = origin_of_order(batch.desk.state(), &event).unwrap_or_default();
            let taken = Refusal::Taken { job: event, owner };
            return Err(Rejection::Conflict(format!(
                "{taken}{origin} Send \"replace\": true to give it to {to} instead."
            )));
        }
        gesture = Gesture::Several(vec![Gesture::TakeBack { event, from: owner }, gesture]);
    }
    let entry = match batch.execute(context.stamp(), &Command::Decide(gesture)) {
        Ok(entry) if !entry.changes.is_empty() => entry,
        Ok(_) | Err(Refusal::AlreadySo) => return Ok(Acknowledgement::AlreadyKnown),
        Err(refusal) => return Err(refusal.into()),
    };
    let planning = PlanningCase::of(&batch.desk.state().snapshot(), Some(&context.outlook.case.ground))?;
    planning.admit(&entry)?;
    Ok(Acknowledgement::Created)
}

pub fn take_back(context: &FeedContext, batch: &mut Batch, id: &str) -> Result<Acknowledgement, Rejection> {
    let Some(from) = owner_of(context, batch.desk.state(), id)? else {
        return Ok(Acknowledgement::AlreadyKnown);
    };
    context.execute(batch, &Command::Decide(Gesture::TakeBack { event: id.to_owned(), from }))
}

/// Rejects a call that is unknown or over.
fn owner_of(context: &FeedContext, state: &State, id: &str) -> Result<Option<String>, Rejection> {
    let job = context.job(state, id)?;
    if job.status().is_over() {
        return Err(too_late(&job));
    }
    Ok(state.owner(id).map(str::to_owned))
}
