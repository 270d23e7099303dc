//! Of two who give the same job away, the second is told who was first.

use super::shift::Shift;
use crate::desk::{Author, Gesture, Refusal, State};
use crate::model::Instant;

/// A pin leaves no trace in its job's history, so it is looked for among so many of the latest commands.
const RECENT_COMMANDS: usize = 200;

/// A sentence to follow the refusal, if that is because of an earlier order.
pub fn who_came_first(shift: &Shift, gesture: &Gesture, refusal: &Refusal) -> Option<String> {
    let job = match refusal {
        Refusal::Taken { job, .. } | Refusal::NotGiven { job, .. } => job,
        Refusal::OrdersChanged { found, .. } => found.last()?,
        Refusal::AlreadySo => job_given_by(gesture)?,
        _ => return None,
    };
    origin_of_order(shift.state(), job).or_else(|| origin_of_pin(shift, job))
}

fn job_given_by(gesture: &Gesture) -> Option<&String> {
    match gesture {
        Gesture::Accept(acceptances) => acceptances.first()?.events.last(),
        Gesture::Order { event, .. } | Gesture::Assign { event, .. } | Gesture::Place { event, .. } => Some(event),
        _ => None,
    }
}

/// A sentence to follow another, on who gave the job away.
pub fn origin_of_order(state: &State, id: &str) -> Option<String> {
    let job = state.job(id).ok()?;
    let since_then = job.history.iter().rev().take_while(|step| step.to.is_some() && step.to.as_deref() == job.to());
    let order = since_then.last()?;
    Some(in_words(&order.by, order.at))
}

fn origin_of_pin(shift: &Shift, id: &str) -> Option<String> {
    let owner = shift.state().owner(id)?;
    let recent = shift.store.log(RECENT_COMMANDS).ok()?;
    let mut newest_first = recent.iter().rev();
    let pin = newest_first
        .find(|entry| entry.added_overrides().any(|rule| rule.names(id) && rule.ordered_server() == Some(owner)))?;
    Some(in_words(&pin.author, pin.clock))
}

fn in_words(author: &Author, at: Instant) -> String {
    format!(" The order came from {author} at {}.", at.clock())
}
