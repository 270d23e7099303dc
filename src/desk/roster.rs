//! Puts units on and off duty by the office's weekly roster.
//!
//! A unit takes each duty once. So what a dispatcher changes about it afterwards stands until the next one.

use rustc_hash::FxHashMap;

use super::{Command, Gesture, Patch, Refusal, State};
use crate::kinds::scenario::{DutyHours, Scenario, WeeklyDuty};
use crate::model::{Flaw, Instant, Seconds, UnitIx};

/// A unit that is off duty gets its next hours this long before, so that plans and the forecast count on it.
const NOTICE: Seconds = 12 * 3600;

impl Gesture {
    pub fn replace_roster(seen: &Scenario, roster: Vec<WeeklyDuty>) -> Result<Self, Flaw> {
        let mut wanted = seen.clone();
        wanted.office.roster = roster;
        wanted.validate_office()?;
        Ok(Self::EditTerms(Patch::between(&seen.terms(), &wanted.terms())))
    }
}

impl State {
    /// What the roster asks for at this time.
    pub fn roster_commands(&self, clock: Instant) -> Vec<Command> {
        if self.scenario.office.roster.is_empty() {
            return Vec::new();
        }
        let zone = self.scenario.office_zone();
        let mut duties_by_unit: FxHashMap<&str, Vec<DutyHours>> = FxHashMap::default();
        for line in &self.scenario.office.roster {
            duties_by_unit.entry(&line.unit).or_default().extend(line.hours_around(clock, &zone));
        }
        let mut commands = Vec::new();
        for unit in self.units() {
            if let Some(duties) = duties_by_unit.get(self.scenario.units[unit].id.as_str()) {
                commands.extend(self.roster_command(unit, duties, clock));
            }
        }
        commands
    }

    fn roster_command(&self, unit: UnitIx, duties: &[DutyHours], clock: Instant) -> Option<Command> {
        let id = &self.scenario.units[unit].id;
        if let Some(hours) = duty_at(duties, clock) {
            let is_new = self.crews[unit].rostered != Some(hours);
            let has_begun = hours.from <= clock;
            if is_new && (has_begun || self.awaits_a_duty(unit, clock)) {
                return Some(Command::BeginDuty { unit: id.clone(), hours });
            }
        }
        self.has_finished_its_duty(unit, clock).then(|| Command::EndDuty(id.clone()))
    }

    fn awaits_a_duty(&self, unit: UnitIx, clock: Instant) -> bool {
        let details = &self.scenario.units[unit];
        details.is_logged_off || (details.shift_start > clock && !self.has_work(unit))
    }

    fn has_work(&self, unit: UnitIx) -> bool {
        self.crews[unit].activity.job().is_some() || !self.orders(unit).is_empty()
    }

    /// A unit that does not report its return is taken to be home once it may work no more overtime.
    fn has_finished_its_duty(&self, unit: UnitIx, clock: Instant) -> bool {
        let details = &self.scenario.units[unit];
        let allowance = if self.is_at_home(unit) { 0 } else { details.max_overtime_min.seconds() };
        !details.is_logged_off && !self.has_work(unit) && clock.since(details.shift_end) >= allowance
    }

    /// A unit that is at work goes on with it.
    pub(super) fn begin_duty(&mut self, id: &str, hours: DutyHours) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        let was_broken = self.crews[unit].was_out_of_service;
        let details = self.unit_mut(unit);
        if details.is_logged_off {
            details.is_logged_off = false;
            details.out_of_service = was_broken;
        }
        details.shift_start = hours.from;
        details.shift_end = hours.until;
        // A planned break belongs to the hours that it was planned in.
        details.break_window.take_if(|window| window.latest < hours.from || window.earliest > hours.until);
        let crew = self.crew_mut(unit);
        crew.rostered = Some(hours);
        crew.was_out_of_service = false;
        Ok(format!("{id} has duty from {} to {}", hours.from.day_and_clock(), hours.until.clock()))
    }

    pub(super) fn end_duty(&mut self, id: &str) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        self.crew_mut(unit).was_out_of_service = self.scenario.units[unit].out_of_service;
        self.end_break(id)?;
        self.log_off(id)?;
        Ok(format!("{id} is off duty"))
    }
}

/// Of those under way the one that began last, and otherwise the next, if that is soon.
fn duty_at(duties: &[DutyHours], clock: Instant) -> Option<DutyHours> {
    let not_over = || duties.iter().copied().filter(|hours| hours.until > clock);
    let current = not_over().filter(|hours| hours.from <= clock).max_by_key(|hours| hours.from);
    current.or(not_over().filter(|hours| hours.from.since(clock) <= NOTICE).min_by_key(|hours| hours.from))
}
