//! Why the desk does not do something.

use super::Clash;
use crate::kinds::Kind;
use crate::kinds::scenario::MAX_EVENTS;
use crate::model::{Flaw, JobStatus, Override};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("There is no {noun} {id}.")]
    Unknown { noun: &'static str, id: String },
    #[error("There has already been a {noun} {id} in this shift.")]
    IdInUse { noun: &'static str, id: String },
    #[error("The desk holds its limit of {MAX_EVENTS} open jobs.")]
    Full,
    #[error(transparent)]
    Invalid(#[from] Flaw),
    #[error("That is already so.")]
    AlreadySo,

    #[error("{subject} has changed meanwhile, so nothing was changed. {}", listed(clashes))]
    Stale { subject: String, clashes: Vec<Clash> },
    #[error("{job} is {status} by now, and you saw it {seen}.")]
    StatusChanged { job: String, seen: JobStatus, status: JobStatus },
    #[error("The jobs of {unit} have changed: you saw {}, and it has {}.", jobs(seen), jobs(found))]
    OrdersChanged { unit: String, seen: Vec<String>, found: Vec<String> },
    #[error("\"{0}\" is no longer in force.")]
    NotInForce(Override),

    #[error("{job} is already {status}.")]
    TooLate { job: String, status: JobStatus },
    #[error("{0} has no place yet. Edit it, and find one first.")]
    Unlocated(String),
    #[error("{job} is already given to {owner}.")]
    Taken { job: String, owner: String },
    #[error("{job} has not been given to {to}.")]
    NotGiven { job: String, to: String },
    #[error("{job} is not the next job of {unit}; {first} comes first.")]
    NotNext { job: String, unit: String, first: String },
    #[error("{job} is {status}, so it cannot be {wanted} next.")]
    OutOfStep { job: String, status: JobStatus, wanted: JobStatus },
    #[error("{unit} is still at {job}.")]
    Busy { unit: String, job: String },
    #[error("{0} is not on its way there.")]
    NotDriving(String),
    #[error("{0} is out of service.")]
    OutOfService(String),
    #[error("{unit} cannot be moved: {cause}.")]
    NotIdle { unit: String, cause: String },
    #[error("{0} is not on its way to a waiting place.")]
    NotMoving(String),

    #[error("Not possible: {0}.")]
    Impossible(String),
    /// Lifting the overrides that are in the way would remove the cause.
    #[error("That conflicts with {}: {cause}.", quoted(in_the_way))]
    Conflict { cause: String, in_the_way: Vec<Override> },

    #[error("This is a real shift, so nothing simulated goes into it.")]
    RealShift,
    #[error("This shift is an exercise, and cannot go live.")]
    Exercise,
    #[error("This shift's clock has not been started.")]
    NotRunning,
    #[error("Only a roadside shift runs on the clock, and this is a {0} one.")]
    HasNoClock(Kind),
    #[error("The script has no more cues.")]
    ScriptIsOver,
    #[error("That is not the last thing that you did, so nothing was changed.")]
    NotYourLast,
}

fn listed(clashes: &[Clash]) -> String {
    clashes.iter().map(Clash::to_string).collect::<Vec<_>>().join(" ")
}

fn jobs(ids: &[String]) -> String {
    if ids.is_empty() { "none".to_owned() } else { ids.join(", ") }
}

pub fn quoted(rules: &[Override]) -> String {
    match rules.len() {
        0..=3 => rules.iter().map(|rule| format!("\"{rule}\"")).collect::<Vec<_>>().join(" and "),
        count => format!("{} and {} more", quoted(&rules[..2]), count - 2),
    }
}
