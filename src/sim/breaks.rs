//! When a desk without a dispatcher sends simulated drivers on their breaks.

use crate::desk::{Command, Outlook, Report, State};
use crate::model::{Instant, UnitIx};

/// Starts each break that the plan has next, and whose time has come. Real drivers report their own.
pub fn due_breaks(state: &State, outlook: &Outlook) -> Vec<Command> {
    let mut commands = Vec::new();
    for unit in state.units() {
        if can_start_now(state, unit) && is_break_next(state, outlook, unit) {
            let unit = state.scenario.units[unit].id.clone();
            commands.push(Command::Report(Report::BreakStart { unit, until: None }));
        }
    }
    commands
}

/// Whether the plan has a simulated driver's break before any further job.
pub(super) fn is_break_next(state: &State, outlook: &Outlook, unit: UnitIx) -> bool {
    let details = &state.scenario.units[unit];
    if state.script.is_none() || details.break_window.is_none() {
        return false;
    }
    let tour = outlook.plan.tours.iter().find(|tour| tour.unit == details.id);
    tour.is_some_and(|tour| tour.breaks.iter().any(|pause| pause.after_stops == 0))
}

/// When the unit could start its break, if it is idle or on a move, and still has one to take.
pub(super) fn earliest_start(state: &State, unit: UnitIx) -> Option<Instant> {
    let details = &state.scenario.units[unit];
    let window = details.break_window?;
    let can_stop = state.crews[unit].activity.is_between_jobs() && !details.out_of_service;
    let starts = state.earliest_departure(unit).max(window.earliest);
    (can_stop && starts < details.shift_end).then_some(starts)
}

pub(super) fn can_start_now(state: &State, unit: UnitIx) -> bool {
    earliest_start(state, unit) == Some(state.now())
}
