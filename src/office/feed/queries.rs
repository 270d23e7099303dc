//! What the feed can read. Calls come from the store, which also has those that ended long ago.

use super::{FeedContext, check_is_unit_or_contractor, no_such_call};
use crate::desk::{Activity, Job, State};
use crate::model::{Instant, JobStatus, Seconds, UnitIx, in_minutes};
use crate::protocol::feed::{
    CallRecord, Duty, FeedQuery, FeedResponse, HistoryLine, OrderRecord, Orders, PostRecord, Rejection, SuggestedMove,
    SuggestedOrder, TrackedCall, UnitRecord, UnitStatus,
};
use crate::store::StoredJob;

/// How long a tracking link still works after its call has ended, so that the customer sees that it has.
const TRACKING_GRACE: Seconds = 1800;

pub fn read(context: &FeedContext, state: &State, query: &FeedQuery) -> Result<FeedResponse, Rejection> {
    Ok(match query {
        FeedQuery::Call(id) => {
            let stored = context.store.job(id)?.ok_or_else(|| no_such_call(id))?;
            FeedResponse::Call(call_record(context, state, stored))
        }
        FeedQuery::Calls(query) => {
            let page = context.store.search(query)?;
            FeedResponse::Calls {
                items: page.items.into_iter().map(|stored| call_record(context, state, stored)).collect(),
                next: page.next,
            }
        }
        FeedQuery::Tracking(token) => FeedResponse::Tracking(tracked_call(context, state, token)?),
        FeedQuery::Duty(id) => FeedResponse::Duty(Box::new(duty(context, state, id)?)),
        FeedQuery::Units => {
            let logged_on = state.units().filter(|&unit| !state.scenario.units[unit].is_logged_off);
            FeedResponse::Units(logged_on.map(|unit| unit_record(state, unit, context.clock)).collect())
        }
        FeedQuery::Contractors => FeedResponse::Contractors(state.scenario.contractors.clone()),
        FeedQuery::Roster => FeedResponse::Roster(state.scenario.office.roster.clone()),
        FeedQuery::Suggestions => FeedResponse::Suggestions {
            calls: suggestions(context, state),
            moves: state.open_moves(context.moves).iter().map(SuggestedMove::of).collect(),
        },
        FeedQuery::Orders => FeedResponse::Orders(Orders::of(state)),
        FeedQuery::Forecast => {
            let missing = || Rejection::Unknown("This shift has no forecast.".to_owned());
            FeedResponse::Forecast(context.forecast.ok_or_else(missing)?.clone())
        }
        FeedQuery::Plan => FeedResponse::Plan {
            outlook: context.outlook.clone(),
            lower_bound: context.lower_bound,
            objective_bound: context.objective_bound,
        },
        FeedQuery::Times | FeedQuery::Report(..) => FeedResponse::unavailable("That is for another thread.".to_owned()),
    })
}

fn tracked_call(context: &FeedContext, state: &State, token: &str) -> Result<TrackedCall, Rejection> {
    let stored = context.store.job_by_token(token)?;
    let job = stored.ok_or_else(|| Rejection::Unknown("There is no such call.".to_owned()))?.job;
    if job.ended_at().is_some_and(|end| context.clock.since(end) > TRACKING_GRACE) {
        return Err(Rejection::Expired("This link has expired.".to_owned()));
    }
    let eta = expected_arrival(state, &job).or_else(|| planned_arrival(context, &job));
    // Help that is overdue is not announced for a time that has passed.
    Ok(TrackedCall { id: job.id().to_owned(), status: job.status(), eta: eta.map(|eta| eta.max(context.clock)) })
}

/// Only once the call is given to somebody: a suggestion changes too often to tell the customer.
fn planned_arrival(context: &FeedContext, job: &Job) -> Option<Instant> {
    let ground = &context.outlook.case.ground;
    let planned = &context.outlook.events[ground.task(job.id())?];
    let is_as_ordered = job.status() == JobStatus::Accepted && planned.provider == ground.provider(job.to()?);
    planned.start.filter(|_| is_as_ordered)
}

fn duty(context: &FeedContext, state: &State, id: &str) -> Result<Duty, Rejection> {
    check_is_unit_or_contractor(state, id)?;
    let mut jobs = Vec::new();
    for order in OrderRecord::all(state).iter().filter(|order| order.to == id) {
        jobs.extend(context.store.job(&order.event)?.map(|stored| call_record(context, state, stored)));
    }
    let unit = state.unit(id).ok().map(|unit| unit_record(state, unit, context.clock));
    Ok(Duty { now: context.clock, unit, jobs })
}

pub fn call_record(context: &FeedContext, state: &State, StoredJob { job, tracking_token }: StoredJob) -> CallRecord {
    let history = job.history.iter().map(|milestone| HistoryLine {
        at: milestone.at,
        status: milestone.status,
        by: milestone.by.to_string(),
        to: milestone.to.clone(),
    });
    CallRecord {
        event: job.event.clone(),
        status: job.status(),
        to: job.to().map(str::to_owned),
        eta: expected_arrival(state, &job),
        quote: job.quote.or_else(|| state.quote(&job, context.outlook, context.clock)),
        outcome: job.progress.outcome,
        history: history.collect(),
        tracking_token,
    }
}

fn expected_arrival(state: &State, job: &Job) -> Option<Instant> {
    if !matches!(job.status(), JobStatus::Accepted | JobStatus::EnRoute) {
        return None;
    }
    if let Some(visit) = &job.progress.visit {
        return Some(visit.start);
    }
    let unit = state.unit(job.to()?).ok()?;
    match &state.crews[unit].activity {
        Activity::Driving { job: Some(goal), eta, .. } if goal == job.id() => Some(*eta),
        _ => None,
    }
}

fn unit_record(state: &State, unit: UnitIx, clock: Instant) -> UnitRecord {
    let mut details = state.scenario.units[unit].with_home();
    let last_known = details.position;
    details.position = state.position(unit, clock);
    // A unit that is reckoned to have driven on from its last position points as it did there.
    if state.fixes[unit].is_some() {
        details.position.heading = last_known.heading.or(details.position.heading);
    }
    let activity = &state.crews[unit].activity;
    let status = match activity {
        _ if details.out_of_service => UnitStatus::OutOfService,
        Activity::OnScene { .. } => UnitStatus::OnScene,
        Activity::Towing { .. } => UnitStatus::Towing,
        Activity::OnBreak { .. } => UnitStatus::OnBreak,
        Activity::Driving { job: Some(_), .. } => UnitStatus::EnRoute,
        Activity::Driving { job: None, .. } => UnitStatus::GoingHome,
        Activity::Moving { .. } => UnitStatus::Moving,
        Activity::Idle if state.is_at_home(unit) => UnitStatus::AtHome,
        Activity::Idle => UnitStatus::Idle,
    };
    UnitRecord {
        unit: details,
        status,
        event: activity.job().map(str::to_owned),
        post: state.post_of(unit).map(PostRecord::of),
        orders: state.orders(unit).to_vec(),
    }
}

/// The plan can be a moment behind the desk, so what has been overtaken since is left out.
fn suggestions(context: &FeedContext, state: &State) -> Vec<SuggestedOrder> {
    let mut suggested = Vec::new();
    for suggestion in &context.outlook.suggestions {
        let to = &suggestion.acceptance.to;
        let is_open = state.job(&suggestion.event).is_ok_and(|job| job.status() == JobStatus::Open);
        let has_dropped_out = state.unit(to).is_ok_and(|unit| state.scenario.units[unit].out_of_service);
        if is_open && !has_dropped_out {
            suggested.push(SuggestedOrder {
                event: suggestion.event.clone(),
                to: to.clone(),
                start: suggestion.start,
                late_min: in_minutes(suggestion.late),
            });
        }
    }
    suggested
}
