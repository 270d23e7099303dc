//! The one thing that the selection's driver or contractor can report next, or why there is none.

use crate::console::focus::{Scene, Thing};
use crate::kinds::scenario::Provider;
use crate::model::{JobStatus, UnitIx};
use crate::protocol::{Activity, Job, Refusal, Report, State};

pub struct NextStep {
    /// Names both the step and its job, so that nobody has to guess what a press will mark.
    pub label: String,
    pub report: Report,
}

#[derive(Debug, thiserror::Error)]
pub enum NoStep {
    #[error("Steps are reported in a live shift. Start one with Go live, in the Shift menu.")]
    NotLive,
    #[error("In an exercise, the simulator reports the steps.")]
    Simulated,
    #[error("This is not the current plan. Press Esc to return to it.")]
    NotCurrent,
    #[error("Select a {0} first.")]
    NoJobSelected(&'static str),
    #[error("{0} has not been accepted yet.")]
    NotAccepted(String),
    #[error("{job} is already {status}.")]
    Over { job: String, status: JobStatus },
    #[error("{0} is at home, and has no orders.")]
    AtHome(String),
    #[error("{0} To swap them, drag it to the front of the tour on the timeline.")]
    NotNext(Box<Refusal>),
    #[error(transparent)]
    Refused(Box<Refusal>),
}

impl From<Refusal> for NoStep {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::NotNext { .. } => Self::NotNext(Box::new(refusal)),
            _ => Self::Refused(Box::new(refusal)),
        }
    }
}

pub fn next_step(scene: &Scene) -> Result<NextStep, NoStep> {
    let state = scene.state;
    if !state.is_running() {
        return Err(NoStep::NotLive);
    }
    if !state.is_real() {
        return Err(NoStep::Simulated);
    }
    if !scene.is_current() {
        return Err(NoStep::NotCurrent);
    }
    let selected = scene.selected();
    if let Some(Thing::Provider(Provider::Unit(unit))) = selected {
        return step_of_unit(state, unit);
    }
    match selected.and_then(|thing| thing.job(scene)) {
        Some(job) => step_of_job(state, job),
        None => Err(NoStep::NoJobSelected(scene.kind().words().job)),
    }
}

fn step_of_job(state: &State, job: &Job) -> Result<NextStep, NoStep> {
    let id = job.id();
    if job.status().is_over() {
        return Err(NoStep::Over { job: id.to_owned(), status: job.status() });
    }
    let (Some(by), Some(status)) = (job.to(), job.next_step(state.scenario.kind.steps())) else {
        return Err(NoStep::NotAccepted(id.to_owned()));
    };
    if job.status() == JobStatus::Accepted
        && let Ok(unit) = state.unit(by)
    {
        state.check_departure(unit, id)?;
    }
    Ok(NextStep { label: format!("{}: {id}", status.label()), report: Report::step(id, by, status) })
}

fn step_of_unit(state: &State, unit: UnitIx) -> Result<NextStep, NoStep> {
    let activity = &state.crews[unit].activity;
    let id = state.scenario.units[unit].id.clone();
    if matches!(activity, Activity::OnBreak { .. }) {
        return Ok(NextStep { label: format!("Break over: {id}"), report: Report::BreakEnd { unit: id } });
    }
    if let Some(post) = state.post_of(unit) {
        return Ok(NextStep { label: format!("At {}: {id}", post.name), report: Report::AtPost { unit: id } });
    }
    let next_order = state.orders(unit).first().map(String::as_str);
    if let Some(job) = activity.job().or(next_order) {
        return step_of_job(state, state.job(job)?);
    }
    if state.is_at_home(unit) {
        return Err(NoStep::AtHome(id));
    }
    if matches!(activity, Activity::Driving { .. }) {
        return Ok(NextStep { label: format!("At home: {id}"), report: Report::AtHome { unit: id } });
    }
    Ok(NextStep { label: format!("Going home: {id}"), report: Report::GoingHome { unit: id, eta: None } })
}
