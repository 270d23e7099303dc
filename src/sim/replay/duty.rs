//! The hours that each unit really had, read from a shift's entries.

use std::sync::Arc;

use super::Day;
use crate::desk::{Activity, Cue, Entry, Happening, State};
use crate::kinds::scenario::{BreakWindow, Unit};
use crate::model::{Instant, Minutes, UnitIx, in_minutes};
use crate::sim::Break;

/// One time on duty. A unit that gets new hours after its old ones begins another.
struct Spell {
    /// As it started, with what was corrected later.
    unit: Unit,
    /// It was there from then on, whatever its hours say.
    logged_on: Option<Instant>,
    /// Since when it has been out of service or logged off.
    absent_since: Option<Instant>,
    /// The start and end of each absence that it came back from.
    absences: Vec<[Instant; 2]>,
}

pub(super) struct Duties {
    /// One for each unit of the desk.
    current: Vec<Spell>,
    ended: Vec<Spell>,
}

/// Whether the unit's new hours are another shift, and no correction of the old one.
pub(super) fn starts_a_new_spell(old: &Unit, new: &Unit, now: Instant) -> bool {
    let was_over = now > old.shift_end.plus(old.max_overtime_min.seconds());
    new.shift_end > old.shift_end && (new.shift_start >= old.shift_end || was_over)
}

impl Spell {
    fn new(unit: Unit, logged_on: Option<Instant>, now: Instant) -> Self {
        let absent_since = unit.out_of_service.then_some(now);
        Self { unit, logged_on, absent_since, absences: Vec::new() }
    }

    fn correct(&mut self, details: &Unit, now: Instant) {
        self.unit = Unit {
            position: self.unit.position,
            available_from: self.unit.available_from,
            // The desk forgets a break when it starts.
            break_window: details.break_window.or(self.unit.break_window),
            ..details.with_home()
        };
        if details.out_of_service {
            self.absent_since.get_or_insert(now);
        } else if let Some(since) = self.absent_since.take() {
            self.absences.push([since, now]);
        }
    }

    /// The unit with the hours that it had between these times; `None` if it had none.
    fn on_duty(&self, began: Instant, horizon: Option<Instant>) -> Option<Unit> {
        let mut unit = Unit { out_of_service: false, is_logged_off: false, ..self.unit.clone() };
        unit.shift_start = self.logged_on.into_iter().fold(unit.shift_start, Instant::max);
        let left = self.absent_since.into_iter().chain(horizon).min();
        if let Some(left) = left {
            if left <= unit.shift_start.max(began) {
                return None;
            }
            unit.shift_end = unit.shift_end.min(left);
            unit.break_window = unit.break_window.filter(|window| window.earliest < left);
        }
        let last_chance = unit.shift_end.plus(unit.max_overtime_min.seconds());
        (unit.shift_start <= unit.shift_end && last_chance > began).then_some(unit)
    }
}

impl Duties {
    /// `is_replayed` tells the ids of the calls that belong to the day.
    pub fn at_opening(state: &State, is_replayed: impl Fn(&str) -> bool) -> Self {
        let spell = |unit| Spell::new(as_found(state, unit, &is_replayed), None, state.now());
        Self { current: state.units().map(spell).collect(), ended: Vec::new() }
    }

    pub fn follow(&mut self, entry: &Entry, before: &State, after: &State) {
        let now = entry.clock;
        for unit in after.units() {
            let details = &after.scenario.units[unit];
            let new_spell = || Spell::new(Unit { available_from: None, ..details.with_home() }, Some(now), now);
            let Some(old) = before.scenario.units.get(unit.get()) else {
                self.current.push(new_spell());
                continue;
            };
            if starts_a_new_spell(old, details, now) {
                self.ended.push(std::mem::replace(&mut self.current[unit], new_spell()));
            } else if !Arc::ptr_eq(old, details) {
                self.current[unit].correct(details, now);
            }
        }
        for taken in Break::ended_by(entry) {
            let Ok(unit) = after.unit(&taken.unit) else { continue };
            let minutes = Minutes(in_minutes(taken.end.since(taken.start)));
            let unplanned = BreakWindow { earliest: taken.start, latest: taken.start, minutes };
            self.current[unit].unit.break_window.get_or_insert(unplanned);
        }
    }

    /// Gives the day its units, and their absences. Nobody's hours go on beyond `horizon`.
    pub fn staff(&self, day: &mut Day, horizon: Option<Instant>) {
        day.scenario.units.clear();
        for spell in self.ended.iter().chain(&self.current) {
            let Some(unit) = spell.on_duty(day.scenario.now, horizon) else { continue };
            let id = day.free_unit_id(&unit.id);
            for &[at, until] in &spell.absences {
                let until = until.min(unit.shift_end);
                day.incidents.push(Cue { at, happening: Happening::Breakdown { unit: id.clone(), until } });
            }
            if id != unit.id {
                day.real_ids.insert(id.clone(), unit.id.clone());
            }
            day.scenario.units.push(Arc::new(Unit { id, ..unit }));
        }
    }
}

/// A unit that is busy with an earlier call starts where and when it will be done with that.
fn as_found(state: &State, unit: UnitIx, is_replayed: impl Fn(&str) -> bool) -> Unit {
    let details = state.scenario.units[unit].with_home();
    let activity = &state.crews[unit].activity;
    let (mut free, mut position) = state.next_free(unit);
    match activity {
        Activity::Idle => return details,
        Activity::Driving { job: Some(job), .. } if is_replayed(job) => {
            return Unit { position: state.position(unit, state.now()), ..details };
        }
        Activity::Driving { job: Some(job), .. } => {
            if let Some(event) = state.event(job) {
                free = free.plus(event.service_min.seconds());
                free = free.plus(state.tow_time(event, Some(unit), free) + event.unload_seconds());
                position = event.end_position();
            }
        }
        _ => {}
    }
    Unit { position, available_from: Some(free), ..details }
}
