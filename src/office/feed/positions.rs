//! Positions and heartbeats. Each is as old as its time, however late it comes in.

use super::FeedContext;
use crate::desk::{Fix, Mode, Refusal, State};
use crate::model::{Instant, Place, Seconds, UnitIx};
use crate::protocol::feed::{Acknowledgement, PositionReport, Rejection, TrackerReport};
use crate::store::Batch;

/// A phone's clock and the desk's may differ by this much.
const CLOCK_TOLERANCE: Seconds = 60;
/// A program that plays a recorded day may run this far ahead of the shift's clock.
const PLAYBACK_LEAD: Seconds = 3600;
/// A unit that is this near to its last position still points the way that it came.
const STANDING_WITHIN_METRES: f64 = 30.0;

/// When a report was made.
#[derive(Clone, Copy)]
struct ReportTime {
    /// By the unit's own clock; `None` if the report does not say, or cannot be believed.
    stated: Option<Instant>,
    /// By the shift's clock, and never in its future.
    clock: Instant,
}

pub fn from_tracker(
    context: &FeedContext,
    batch: &mut Batch,
    id: &str,
    report: &TrackerReport,
) -> Result<Acknowledgement, Rejection> {
    let unit = reporting_unit(batch.desk.state(), id)?;
    match report {
        TrackerReport::Position { position, sent } => {
            let acknowledgement = locate(context, batch, unit, position)?;
            // A phone that stands still sends its last position again, in a new message.
            if sent.is_some() && acknowledgement != Acknowledgement::Ignored {
                note_alive(context, batch, unit, report_time(context, *sent));
            }
            Ok(acknowledgement)
        }
        TrackerReport::Heartbeat { time } => Ok(note_alive(context, batch, unit, report_time(context, *time))),
        TrackerReport::Unreadable(cause) => Err(Rejection::Invalid(format!("It cannot be read: {cause}."))),
    }
}

pub fn position(
    context: &FeedContext,
    batch: &mut Batch,
    id: &str,
    report: &PositionReport,
) -> Result<Acknowledgement, Rejection> {
    let unit = reporting_unit(batch.desk.state(), id)?;
    locate(context, batch, unit, report)
}

/// The desk keeps the feed's commands out of an exercise, but a position is no command.
fn reporting_unit(state: &State, id: &str) -> Result<UnitIx, Refusal> {
    if state.course.mode == Mode::Exercise {
        return Err(Refusal::Exercise);
    }
    state.unit(id)
}

fn locate(
    context: &FeedContext,
    batch: &mut Batch,
    unit: UnitIx,
    report: &PositionReport,
) -> Result<Acknowledgement, Rejection> {
    // A receiver that has not found itself yet gives 0,0.
    let is_at_zero = report.lat == 0.0 && report.lon == 0.0;
    if is_at_zero || report.valid == Some(false) {
        return Ok(Acknowledgement::Ignored);
    }
    let state = batch.desk.state();
    let place = place_of(state, unit, report)?;
    let time = report_time(context, report.time);
    if is_old_news(state, unit, place, time) {
        note_alive(context, batch, unit, time);
        return Ok(Acknowledgement::AlreadyKnown);
    }

    let last = state.fixes[unit];
    let taken = match (time.stated, report.time) {
        (Some(stated), _) => Some(stated),
        (None, None) => Some(context.wall),
        // A time from the future must not outrank the right ones that follow it.
        (None, Some(_)) => last.and_then(|last| last.taken),
    };
    let alive = last.map_or(time.clock, |last| last.alive.max(time.clock));
    let fix = Fix { taken, alive, heard: context.clock };
    batch.track(state.sighting(unit, place, time.clock, fix));
    Ok(Acknowledgement::Stored)
}

fn place_of(state: &State, unit: UnitIx, report: &PositionReport) -> Result<Place, Rejection> {
    let PositionReport { lat, lon, heading, .. } = *report;
    let is_on_the_globe = lat.abs() <= 90.0 && lon.abs() <= 180.0;
    if !is_on_the_globe {
        return Err(Rejection::Invalid(format!("{lat}, {lon} is not a latitude and a longitude")));
    }
    if heading.is_some_and(|degrees| degrees > 360.0) {
        return Err(Rejection::Invalid("heading: must be from 0 to 360 degrees, or negative if unknown".to_owned()));
    }
    let mut place = state.scenario.new_place(lat, lon);
    place.heading = heading.filter(|&degrees| degrees >= 0.0);
    let last = state.scenario.units[unit].position;
    if place.heading.is_none() && last.metres_to(place) <= STANDING_WITHIN_METRES {
        place.heading = last.heading;
    }
    Ok(place)
}

/// Whether the desk has this position already, or later word of where the unit is.
fn is_old_news(state: &State, unit: UnitIx, place: Place, time: ReportTime) -> bool {
    let has_stopped_since = state.last_stop(unit).is_some_and(|stop| stop.since(time.clock) > CLOCK_TOLERANCE);
    if has_stopped_since {
        return true;
    }
    let last_taken = state.fixes[unit].and_then(|fix| fix.taken);
    let (Some(taken), Some(last_taken)) = (time.stated, last_taken) else { return false };
    let is_repeated = taken == last_taken && place == state.scenario.units[unit].position;
    taken < last_taken || is_repeated
}

fn note_alive(context: &FeedContext, batch: &mut Batch, unit: UnitIx, time: ReportTime) -> Acknowledgement {
    let state = batch.desk.state();
    let last = state.fixes[unit];
    if last.is_some_and(|last| last.alive >= time.clock) {
        return Acknowledgement::AlreadyKnown;
    }
    let fix = Fix { taken: last.and_then(|last| last.taken), alive: time.clock, heard: context.clock };
    batch.track(state.heartbeat(unit, fix));
    Acknowledgement::Stored
}

pub fn on_the_shifts_clock(context: &FeedContext, stated: Instant) -> Instant {
    report_time(context, Some(stated)).clock
}

fn report_time(context: &FeedContext, stated: Option<Instant>) -> ReportTime {
    let just_now = ReportTime { stated: None, clock: context.clock };
    let Some(stated) = stated else { return just_now };
    // In a shift of another day, phones go by the wall clock, and a program that plays that day by the shift's.
    let by_wall = context.wall.since(stated);
    let by_shift = context.clock.since(stated);
    let goes_by_shift = by_shift.abs() < by_wall.abs() && by_shift >= -PLAYBACK_LEAD;
    if !goes_by_shift && by_wall < -CLOCK_TOLERANCE {
        return just_now;
    }
    let age = if goes_by_shift { by_shift } else { by_wall };
    ReportTime { stated: Some(stated), clock: context.clock.plus(-age.max(0)) }
}
