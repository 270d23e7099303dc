//! The simulated field: what happens next, given the desk's state. It keeps no state of its own, so a simulation can
//! be resumed from any moment.

use std::sync::Arc;

use super::{SimError, contractors, drivers};
use crate::desk::{Author, Command, Cue, Desk, Disturbances, Entry, Happening, Script, Stamp, State};
use crate::kinds::scenario::Scenario;
use crate::model::{Instant, Seconds, whole_seconds};

/// A generator that depends on nothing but the seed, the purpose and the id.
pub(super) fn dice(disturbances: &Disturbances, purpose: &str, id: &str) -> fastrand::Rng {
    // FNV-1a, which unlike a library's hasher stays the same in every release.
    let bytes = disturbances.seed.to_le_bytes().into_iter().chain(purpose.bytes()).chain(id.bytes());
    fastrand::Rng::with_seed(
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)),
    )
}

/// Stretches a duration, at times, by up to `most`.
pub(super) fn stretched(duration: Seconds, mut dice: fastrand::Rng, chance: f64, most: f64) -> Seconds {
    if dice.f64() < chance { whole_seconds(duration as f64 * (1.0 + most * dice.f64())) } else { duration }
}

/// The scenario's future calls, and the mishaps that strike at set times. Calls that are booked ahead, or that an
/// override names, are known from the start.
pub fn script(scenario: &Scenario, disturbances: Disturbances) -> Script {
    let mut cues = Vec::new();
    for event in &scenario.events {
        let is_known = event.booked_ahead || scenario.overrides.iter().any(|rule| rule.events().contains(&event.id));
        if event.release.since(scenario.now) > 0 && !is_known {
            cues.push(Cue { at: event.release, happening: Happening::Call(event.clone()) });
        }
        let mut dice = dice(&disturbances, "cancel", &event.id);
        if disturbances.cancellations && dice.f64() < 0.06 {
            cues.push(Cue {
                at: event.release.max(scenario.now).plus(dice.i64(120..1500)),
                happening: Happening::Cancel { event: event.id.clone() },
            });
        }
    }
    for unit in &scenario.units {
        let mut dice = dice(&disturbances, "breakdown", &unit.id);
        let from = unit.shift_start.max(scenario.now);
        if disturbances.breakdowns && unit.shift_end.since(from) > 0 && dice.f64() < 0.12 {
            let at = from.plus(dice.i64(0..unit.shift_end.since(from)));
            cues.push(Cue {
                at,
                happening: Happening::Breakdown { unit: unit.id.clone(), until: at.plus(dice.i64(1800..5400)) },
            });
        }
    }
    cues.sort_by_key(|cue| cue.at.since(scenario.now));
    Script { cues, disturbances }
}

/// A new desk on which the script has begun.
pub fn begin(scenario: &Scenario, script: Script) -> Result<Desk, SimError> {
    let mut desk = Desk::new(scenario.clone());
    execute(&mut desk, Author::Simulator, scenario.now, &Command::Begin(Arc::new(script)))?;
    Ok(desk)
}

pub(super) fn execute(desk: &mut Desk, author: Author, at: Instant, command: &Command) -> Result<Entry, SimError> {
    desk.execute(Stamp::simulated(author, at), command).map_err(|refusal| SimError::refused(at, refusal))
}

/// The next thing to happen, if nobody decides anything before. Its author is the simulator.
pub fn next(state: &State) -> Option<(Instant, Command)> {
    state.script.as_ref()?;
    earliest(state, contractors::next_unlimited_step(state).into_iter().chain(next_for_planner(state)))
}

/// Like [`next`], without the steps of contractors who have set out and have no limit: no plan depends on those.
pub(super) fn next_for_planner(state: &State) -> Option<(Instant, Command)> {
    let disturbances = &state.script.as_ref()?.disturbances;
    let reply = contractors::next_reply(state, disturbances);
    let step = contractors::next_limited_step(state);
    let cue = state.cues_to_come().first().map(|cue| (cue.at, Command::Cue));
    let reports = state.units().filter_map(|unit| drivers::next_report(state, unit, disturbances));
    let reports = reports.map(|(at, report)| (at, Command::Report(report)));
    earliest(state, reply.into_iter().chain(step).chain(cue).chain(reports))
}

/// What is overdue happens now. Of two at the same time, the first wins.
pub(super) fn earliest(
    state: &State,
    candidates: impl Iterator<Item = (Instant, Command)>,
) -> Option<(Instant, Command)> {
    candidates.map(|(at, command)| (at.max(state.now()), command)).min_by_key(|(at, _)| *at)
}

/// Lets the day end with no further decision.
pub fn run_out(desk: &mut Desk) -> Result<(), SimError> {
    while let Some((at, command)) = next_for_planner(desk.state()) {
        contractors::advance(desk, at)?;
        execute(desk, Author::Simulator, at, &command)?;
    }
    Ok(())
}
