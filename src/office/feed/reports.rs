//! What drivers and contractors report. The desk takes one step at a time, so steps that they skip are filled in.

use std::sync::Arc;

use super::{FeedContext, check_is_unit_or_contractor, too_late};
use crate::desk::{Activity, Command, Gesture, Job, Refusal, Report, State};
use crate::model::{Instant, JobStatus, Outcome, Override};
use crate::protocol::feed::{Acknowledgement, Rejection, StatusReport};
use crate::store::Batch;

/// This may take several commands, so the caller must drop the batch if it fails.
pub fn status(
    context: &FeedContext,
    batch: &mut Batch,
    by: &str,
    report: &StatusReport,
) -> Result<Acknowledgement, Rejection> {
    let service = |in_service| Command::Report(Report::InService { unit: by.to_owned(), in_service });
    match report {
        StatusReport::EnRoute { event } => advance(context, batch, by, event, JobStatus::EnRoute),
        StatusReport::OnScene { event } => advance(context, batch, by, event, JobStatus::OnScene),
        StatusReport::Towing { event } => advance(context, batch, by, event, JobStatus::Towing),
        StatusReport::Done { event, outcome: None } => advance(context, batch, by, event, JobStatus::Done),
        StatusReport::Done { event, outcome: Some(outcome) } => finish(context, batch, by, event, *outcome),
        StatusReport::Accepted { event, eta } => accept(context, batch, by, event, *eta),
        StatusReport::Declined { event } => decline(context, batch, by, event),
        StatusReport::MoreTime { event, minutes } => {
            own_job(context, batch.desk.state(), by, event)?;
            context.execute(batch, &Command::Decide(Gesture::MoreTime { event: event.clone(), minutes: *minutes }))
        }
        StatusReport::OnBreak { until } => {
            leave_scene(context, batch, by)?;
            context.execute(batch, &Command::Report(Report::BreakStart { unit: by.to_owned(), until: *until }))
        }
        StatusReport::BreakOver => context.execute(batch, &Command::Report(Report::BreakEnd { unit: by.to_owned() })),
        StatusReport::AtPost => context.execute(batch, &Command::Report(Report::AtPost { unit: by.to_owned() })),
        StatusReport::GoingHome => go_home(context, batch, by),
        StatusReport::AtHome => {
            let departure = go_home(context, batch, by)?;
            let arrival = context.execute(batch, &Command::Report(Report::AtHome { unit: by.to_owned() }))?;
            Ok(if departure == Acknowledgement::Stored { departure } else { arrival })
        }
        StatusReport::OutOfService => context.execute(batch, &service(false)),
        StatusReport::InService => context.execute(batch, &service(true)),
    }
}

/// The job, if it is the reporter's, or was until its offer lapsed.
fn own_job(context: &FeedContext, state: &State, by: &str, id: &str) -> Result<Arc<Job>, Rejection> {
    check_is_unit_or_contractor(state, by)?;
    match context.find_job(state, id)? {
        Some(job) if job.status() == JobStatus::Cancelled => Err(too_late(&job)),
        Some(job) if job.to() == Some(by) || job.lapsed_offer() == Some(by) => Ok(job),
        _ => Err(Refusal::NotGiven { job: id.to_owned(), to: by.to_owned() }.into()),
    }
}

/// A driver's orders need no answer, so one changes nothing.
fn accept(
    context: &FeedContext,
    batch: &mut Batch,
    by: &str,
    id: &str,
    eta: Option<Instant>,
) -> Result<Acknowledgement, Rejection> {
    let state = batch.desk.state();
    let job = own_job(context, state, by, id)?;
    if !state.is_contractor(by) || job.status() >= JobStatus::OnScene {
        return Ok(Acknowledgement::AlreadyKnown);
    }
    context.execute(batch, &Command::Report(Report::Accept { job: id.to_owned(), by: by.to_owned(), eta }))
}

fn decline(context: &FeedContext, batch: &mut Batch, by: &str, id: &str) -> Result<Acknowledgement, Rejection> {
    let state = batch.desk.state();
    if state.scenario.overrides.contains(&Override::Forbid { event: id.to_owned(), to: by.to_owned() }) {
        return Ok(Acknowledgement::AlreadyKnown);
    }
    let job = own_job(context, state, by, id)?;
    if job.status().is_over() {
        return Err(too_late(&job));
    }
    context.execute(batch, &Command::Decide(Gesture::Decline { event: id.to_owned(), contractor: by.to_owned() }))
}

fn finish(
    context: &FeedContext,
    batch: &mut Batch,
    by: &str,
    id: &str,
    outcome: Outcome,
) -> Result<Acknowledgement, Rejection> {
    let job = own_job(context, batch.desk.state(), by, id)?;
    if job.progress.outcome == Some(outcome) {
        return Ok(Acknowledgement::AlreadyKnown);
    }
    if job.status().is_over() {
        return Err(too_late(&job));
    }
    advance(context, batch, by, id, JobStatus::OnScene)?;
    context.execute(batch, &Command::Report(Report::Finish { job: id.to_owned(), by: by.to_owned(), outcome }))
}

/// Brings the job that is named to the status that is reported.
fn advance(
    context: &FeedContext,
    batch: &mut Batch,
    by: &str,
    id: &str,
    wanted: JobStatus,
) -> Result<Acknowledgement, Rejection> {
    let state = batch.desk.state();
    let job = own_job(context, state, by, id)?;
    let is_archived = state.job(id).is_err();
    if is_archived || job.status() > wanted {
        return Ok(Acknowledgement::AlreadyKnown);
    }
    if job.status() == JobStatus::Accepted {
        leave_scene(context, batch, by)?;
    }
    step_to(context, batch, by, id, wanted)
}

fn step_to(
    context: &FeedContext,
    batch: &mut Batch,
    by: &str,
    id: &str,
    wanted: JobStatus,
) -> Result<Acknowledgement, Rejection> {
    let current = batch.desk.state().job(id)?.status();
    for &step in batch.desk.scenario().kind.steps() {
        // Nobody knows when a tow began that was not reported.
        if current < step && step < wanted && step != JobStatus::Towing {
            context.execute(batch, &Command::Report(Report::step(id, by, step)))?;
        }
    }
    context.execute(batch, &Command::Report(Report::step(id, by, wanted)))
}

/// A unit that drives on has finished the job that it was at. A contractor can be at many.
fn leave_scene(context: &FeedContext, batch: &mut Batch, by: &str) -> Result<(), Rejection> {
    let state = batch.desk.state();
    let Ok(unit) = state.unit(by) else { return Ok(()) };
    if let Activity::OnScene { job } | Activity::Towing { job, .. } = state.crews[unit].activity.clone() {
        step_to(context, batch, by, &job, JobStatus::Done)?;
    }
    Ok(())
}

fn go_home(context: &FeedContext, batch: &mut Batch, unit: &str) -> Result<Acknowledgement, Rejection> {
    let entries_before = batch.desk.entry_count();
    leave_scene(context, batch, unit)?;
    let has_finished_a_job = batch.desk.entry_count() > entries_before;
    let departure = context.execute(batch, &Command::Report(Report::GoingHome { unit: unit.to_owned(), eta: None }))?;
    Ok(if has_finished_a_job { Acknowledgement::Stored } else { departure })
}
