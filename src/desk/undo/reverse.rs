//! Takes one command's changes back, if everything is still as that command left it.

use std::sync::Arc;

use super::moves::{is_start_of_move, without_spent_moves};
use crate::desk::{Activity, Change, Crew, JobProgress, Patch, Refusal, State, change};
use crate::kinds::scenario::Contractor;
use crate::model::Override;

/// Where a unit is follows from its moves and its tracker. After a move is undone, a later word on that stands.
const WHEREABOUTS: [&str; 2] = ["/position", "/available_from"];

#[derive(Debug, thiserror::Error)]
pub enum Obstacle {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{0} has moved on since.")]
    MovedOn(String),
    #[error("There is nothing left of it.")]
    NothingLeft,
}

pub fn reversed(changes: &[Change], current: &State) -> Result<State, Obstacle> {
    let changes = &without_spent_moves(changes, current);
    let mut state = current.clone();
    // Overrides come last, since what is left of one depends on which jobs are planned again.
    for change in changes {
        match change {
            Change::Added { event, .. } => take_off_the_desk(&mut state, &event.id)?,
            Change::Progress { job, before, after } => restore_progress(&mut state, job, before, after)?,
            Change::Event { job, patch } => {
                let event = patch.reversed().applied_to(job, &state.current_job(job)?.event)?;
                state.replace_event(event)?;
            }
            Change::Unit { unit, patch } => restore_unit(&mut state, unit, patch, changes)?,
            Change::UnitAdded(unit) => take_unit_off(&mut state, &unit.id)?,
            Change::Contractor { id, before, after } => {
                restore_contractor(&mut state, id, before.as_deref(), after.as_deref())?;
            }
            Change::Crew { unit, before, after } => restore_crew(&mut state, unit, before, after)?,
            Change::Driven { seconds, empty_cost } => {
                state.totals.driven -= seconds;
                state.totals.empty_driving -= empty_cost;
            }
            Change::MoveEnded(ended) => Arc::make_mut(&mut state.moves).retain(|other| other != &**ended),
            Change::MoveResumed(resumed) => Arc::make_mut(&mut state.moves).push((**resumed).clone()),
            Change::Terms(patch) => {
                let terms = patch.reversed().applied_to("The rates", &state.scenario.terms())?;
                state.scenario.set_terms(terms);
            }
            Change::Course(patch) => state.course = patch.reversed().applied_to("The exercise", &state.course)?,
            Change::Quoted { .. } => {}
            Change::Overrides { .. } | Change::Hidden { .. } | Change::Script(_) | Change::Travel(_) => {}
        }
    }
    for change in changes {
        if let Change::Overrides { removed, added } = change {
            let queued_since = detach_later_orders(&mut state, removed, added);
            restore_overrides(&mut state, removed, added)?;
            for (unit, jobs) in queued_since {
                let head = [state.head_of(&unit), jobs].concat();
                state.set_head(&unit, head)?;
            }
        }
    }
    check_nothing_is_stranded(&state, current)?;
    check_no_driver_is_stopped(&state, changes)?;
    if change::between(current, &state).is_empty() {
        return Err(Obstacle::NothingLeft);
    }
    Ok(state)
}

/// A job is a record for life, so it is cancelled rather than erased.
fn take_off_the_desk(state: &mut State, id: &str) -> Result<(), Obstacle> {
    if !state.job(id)?.progress.is_planned() {
        return Err(Obstacle::MovedOn(id.to_owned()));
    }
    Ok(state.cancel(id)?)
}

/// A unit stays in the list for life too, so it is logged off.
fn take_unit_off(state: &mut State, id: &str) -> Result<(), Obstacle> {
    if !state.jobs_of(state.unit(id)?).is_empty() {
        return Err(Obstacle::MovedOn(id.to_owned()));
    }
    state.log_off(id)?;
    Ok(())
}

fn restore_contractor(
    state: &mut State,
    id: &str,
    before: Option<&Contractor>,
    after: Option<&Contractor>,
) -> Result<(), Obstacle> {
    match (before, after) {
        (Some(before), Some(after)) => state.edit_contractor(id, &Patch::between(after, before))?,
        (Some(before), None) => state.add_contractor(before.clone())?,
        (None, _) => state.remove_contractor(id)?,
    };
    Ok(())
}

fn restore_progress(state: &mut State, id: &str, before: &JobProgress, after: &JobProgress) -> Result<(), Obstacle> {
    let job = state.job_mut(id)?;
    // A planned job's status follows from its order and its unit, which are restored by themselves.
    if before.is_planned() && after.is_planned() && job.progress.is_planned() {
        return Ok(());
    }
    if job.progress.status != after.status || job.progress.to != after.to {
        return Err(Obstacle::MovedOn(id.to_owned()));
    }
    job.progress = before.clone();
    Ok(())
}

fn restore_unit(state: &mut State, id: &str, patch: &Patch, changes: &[Change]) -> Result<(), Obstacle> {
    let details = state.unit_mut(state.unit(id)?);
    let current = details.with_home();
    let has_moved = changes.iter().any(|change| matches!(change, Change::Crew { unit, .. } if unit == id));
    let reverse = if has_moved { patch.reversed().yielding(&WHEREABOUTS, &current) } else { patch.reversed() };
    *details = reverse.applied_to(id, &current)?;
    Ok(())
}

fn restore_crew(state: &mut State, id: &str, before: &Arc<Crew>, after: &Crew) -> Result<(), Obstacle> {
    let unit = state.unit(id)?;
    let crew = &state.crews[unit];
    if !crew.activity.is_like(&after.activity) || crew.idle_since != after.idle_since {
        return Err(Obstacle::MovedOn(id.to_owned()));
    }
    if is_start_of_move(before, after) && after.last_move != Some(state.now()) {
        // The unit has been driving, so it stops where it has got to.
        state.halt(unit);
        state.crew_mut(unit).last_move = before.last_move;
        return Ok(());
    }
    state.crews[unit] = before.clone();
    Ok(())
}

/// The override without the jobs that are no longer planned.
fn what_is_left(state: &State, rule: &Override) -> Option<Override> {
    let mut left = rule.clone();
    for id in rule.events() {
        if !state.job(id).is_ok_and(|job| job.is_planned()) {
            left = left.without(id)?;
        }
    }
    Some(left)
}

/// Takes off the heads that a command changed whatever has been queued behind them since. Returns that, by unit.
fn detach_later_orders(
    state: &mut State,
    removed: &[(usize, Override)],
    added: &[(usize, Override)],
) -> Vec<(String, Vec<String>)> {
    let changed = || removed.iter().chain(added).map(|(_, rule)| rule);
    let mut detached = Vec::new();
    for mut rule in std::mem::take(&mut state.scenario.overrides) {
        if let Override::Head { unit, events } = &mut rule
            && changed().any(|other| other.is_head_of(unit))
        {
            let is_known = |job: &String| changed().any(|other| other.is_head_of(unit) && other.names(job));
            let known = events.iter().rposition(is_known).map_or(0, |last| last + 1);
            if known < events.len() {
                detached.push((unit.clone(), events.split_off(known)));
                if events.is_empty() {
                    continue;
                }
            }
        }
        state.scenario.overrides.push(rule);
    }
    detached
}

fn restore_overrides(
    state: &mut State,
    removed: &[(usize, Override)],
    added: &[(usize, Override)],
) -> Result<(), Obstacle> {
    for (_, rule) in added {
        let left = what_is_left(state, rule);
        let position = state.scenario.overrides.iter().position(|other| other == rule || Some(other) == left.as_ref());
        match (position, left) {
            (Some(position), _) => _ = state.scenario.overrides.remove(position),
            (None, Some(left)) => return Err(Refusal::NotInForce(left).into()),
            (None, None) => {}
        }
    }
    for (position, rule) in removed {
        let Some(left) = what_is_left(state, rule) else { continue };
        if state.scenario.overrides.contains(&left) {
            continue;
        }
        state.check_override(&left)?;
        let rules = &mut state.scenario.overrides;
        rules.insert(rules.len().min(*position), left);
    }
    Ok(())
}

/// No override may name a job that is no longer planned, and no job may be left with a unit that is out of service.
fn check_nothing_is_stranded(state: &State, current: &State) -> Result<(), Obstacle> {
    for job in current.jobs.iter().filter(|job| job.is_planned()) {
        let is_named = state.scenario.overrides.iter().any(|rule| rule.names(job.id()));
        if is_named && !state.job(job.id())?.is_planned() {
            return Err(Obstacle::MovedOn(job.id().to_owned()));
        }
    }
    for unit in state.units() {
        let details = &state.scenario.units[unit];
        let has_changed = state.crews[unit] != current.crews[unit] || *details != current.scenario.units[unit];
        if has_changed && details.out_of_service && !state.jobs_of(unit).is_empty() {
            return Err(Obstacle::MovedOn(details.id.clone()));
        }
    }
    Ok(())
}

/// A job that is put back in front would stop a driver who has since set out for another. Only a simulated one may be.
fn check_no_driver_is_stopped(state: &State, changes: &[Change]) -> Result<(), Obstacle> {
    if !state.is_real() {
        return Ok(());
    }
    for unit in state.units() {
        let Activity::Driving { job: Some(job), .. } = &state.crews[unit].activity else { continue };
        let is_own_job = changes.iter().any(|change| change.job() == Some(job));
        if !is_own_job && state.orders(unit).first() != Some(job) {
            return Err(Obstacle::MovedOn(state.scenario.units[unit].id.clone()));
        }
    }
    Ok(())
}
