//! Which suggestions a desk without a dispatcher accepts, and when.

use super::policy::Commitment;
use super::{Strategy, breaks, contractors};
use crate::desk::{Acceptance, Activity, Command, Gesture, Job, MoveSuggestion, Outlook, State, Suggestion};
use crate::kinds::scenario::Provider;
use crate::model::{Instant, JobStatus, Seconds, UnitIx};

/// While calls wait, the plan is looked at again at least this often.
pub(super) const RECHECK: Seconds = 300;

/// Accepts what the policy makes final now. Everything else can still change.
pub fn auto_accept(state: &State, outlook: &Outlook, strategy: Strategy) -> Option<Command> {
    let due = due_acceptances(state, outlook, strategy);
    if due.is_empty() {
        return None;
    }
    Some(Command::Decide(Gesture::Accept(due)))
}

/// A command for each suggested move that still holds. Calls come first, so `state` has their acceptances already.
pub fn accept_moves(state: &State, suggestions: &[MoveSuggestion]) -> Vec<Command> {
    state.open_moves(suggestions).iter().map(|suggestion| Command::Decide(suggestion.acceptance())).collect()
}

/// The suggestions that cannot wait for the next plan. Each is of one job, unless the policy gives out whole tours.
pub fn due_acceptances(state: &State, outlook: &Outlook, strategy: Strategy) -> Vec<Acceptance> {
    if !is_time_to_decide(state, strategy) {
        return Vec::new();
    }
    let commitment = strategy.policy.commitment();
    outlook.suggestions.iter().filter_map(|suggestion| due_part(state, outlook, commitment, suggestion)).collect()
}

/// False if nothing of any plan would be accepted now.
pub(super) fn is_time_to_decide(state: &State, strategy: Strategy) -> bool {
    match strategy.policy.commitment() {
        Commitment::NextJobs => {
            !state.scenario.contractors.is_empty() || state.units().any(|unit| is_free(state, unit))
        }
        Commitment::Tours => true,
        Commitment::ToursWhenOneEnds => {
            let is_any_free = state.units().any(|unit| is_free(state, unit) && !is_sent_home(state, unit));
            // With nobody on duty, the calls must not wait for the end of a tour.
            is_any_free || !state.units().any(|unit| is_on_tour(state, unit))
        }
    }
}

/// What to accept now of a suggestion, and of the tour behind it.
fn due_part(state: &State, outlook: &Outlook, commitment: Commitment, suggestion: &Suggestion) -> Option<Acceptance> {
    let ground = &outlook.case.ground;
    let to = suggestion.acceptance.to.as_str();
    let Provider::Unit(unit) = ground.provider(to)? else {
        let until_release = open_job(state, &suggestion.event, to)?.event.release.since(state.now());
        let is_open = contractors::opens_at(state, state.contractor(to).ok()?) == state.now();
        return (is_open && until_release <= RECHECK).then(|| suggestion.acceptance.clone());
    };
    if is_sent_home(state, unit) {
        return None;
    }
    let is_due = |id: &str| open_job(state, id, to).is_some_and(|job| is_time_to_leave(state, unit, job));
    if commitment == Commitment::NextJobs {
        let waits_for_break =
            breaks::earliest_start(state, unit).is_some() && breaks::is_break_next(state, outlook, unit);
        let is_next = suggestion.acceptance.depth() == 1 && is_free(state, unit) && !waits_for_break;
        return (is_next && is_due(&suggestion.event)).then(|| suggestion.acceptance.clone());
    }
    let suggested = &outlook.solution.tours()[unit].tasks[suggestion.acceptance.behind.len()..];
    let last_due = suggested.iter().take_while(|&&task| is_due(ground.event_id(task))).last()?;
    outlook.acceptance(*last_due)
}

/// The job, if it can still be given to this unit or contractor.
fn open_job<'a>(state: &'a State, id: &str, to: &str) -> Option<&'a Job> {
    let job = state.job(id).ok()?;
    let is_pinned_elsewhere = state.owner(id).is_some_and(|owner| owner != to);
    (job.status() == JobStatus::Open && !is_pinned_elsewhere).then_some(job)
}

/// A call that is booked ahead is not given out long before its time.
fn is_time_to_leave(state: &State, unit: UnitIx, job: &Job) -> bool {
    let until_release = job.event.release.since(state.now());
    state.drive_time(unit, job.event.position).is_some_and(|drive| until_release - drive <= RECHECK)
}

fn is_on_tour(state: &State, unit: UnitIx) -> bool {
    !state.orders(unit).is_empty()
        || matches!(state.crews[unit].activity, Activity::OnScene { .. } | Activity::Towing { .. })
}

/// Whether the unit is locked to a tour with no jobs.
pub(super) fn is_sent_home(state: &State, unit: UnitIx) -> bool {
    state.order_to_go_home(unit).is_some()
}

/// When the unit can next set out, if it has nothing else to do.
pub(super) fn ready_at(state: &State, unit: UnitIx) -> Option<Instant> {
    let details = &state.scenario.units[unit];
    let is_idle = state.crews[unit].activity.is_between_jobs()
        && !details.out_of_service
        && state.orders(unit).is_empty()
        && !state.is_off_duty(unit);
    is_idle.then(|| state.earliest_departure(unit))
}

pub fn is_free(state: &State, unit: UnitIx) -> bool {
    ready_at(state, unit).is_some_and(|ready| ready <= state.now())
}
