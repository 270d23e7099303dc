//! Who is there to do the work: units that log on and off and take their breaks, and contractors.

use std::sync::Arc;

use super::{Activity, Crew, Patch, Refusal, State};
use crate::kinds::scenario::{Contractor, MAX_CONTRACTORS, MAX_UNITS, Unit};
use crate::model::{Instant, Seconds, UnitIx};

/// For a break that nobody had planned.
const USUAL_BREAK: Seconds = 30 * 60;

impl State {
    fn check_id_is_free(&self, id: &str) -> Result<(), Refusal> {
        if self.is_contractor(id) {
            return Err(Refusal::IdInUse { noun: "contractor", id: id.to_owned() });
        }
        if self.unit(id).is_ok() {
            return Err(Refusal::IdInUse { noun: self.scenario.kind.words().unit, id: id.to_owned() });
        }
        Ok(())
    }

    /// A new unit, or one that had logged off and comes back with these details.
    pub(super) fn log_on(&mut self, details: &Unit) -> Result<String, Refusal> {
        let details = Unit { is_logged_off: false, ..details.with_home() };
        let summary = format!("{} logs on", details.id);
        self.scenario.validate_unit(String::new(), &details)?;
        match self.unit(&details.id) {
            Ok(unit) if self.scenario.units[unit].is_logged_off => {
                *self.unit_mut(unit) = details;
                self.make_idle(unit);
                self.crew_mut(unit).was_out_of_service = false;
            }
            _ => {
                self.check_id_is_free(&details.id)?;
                if self.scenario.units.len() >= MAX_UNITS {
                    return Err(Refusal::Impossible(format!("a shift has {MAX_UNITS} units at most")));
                }
                self.push_unit(Arc::new(details));
            }
        }
        Ok(summary)
    }

    pub(super) fn push_unit(&mut self, details: Arc<Unit>) {
        self.scenario.units.push(details);
        self.crews.push(Arc::new(Crew::idle(self.now())));
        self.fixes.push(None);
    }

    /// The unit keeps its record and its place in the list, since the shift's past refers to both.
    pub(super) fn log_off(&mut self, id: &str) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        if self.scenario.units[unit].is_logged_off {
            return Err(Refusal::AlreadySo);
        }
        let given_back = self.give_back(unit)?;
        self.halt(unit);
        if !self.is_at_home(unit) {
            self.place(unit, self.scenario.units[unit].home());
            self.make_idle(unit);
        }
        let details = self.unit_mut(unit);
        details.is_logged_off = true;
        details.out_of_service = true;
        Ok(format!("{id} logs off{given_back}"))
    }

    /// A break is taken standing, and not at a job. It uses up the one that was planned.
    pub(super) fn start_break(&mut self, id: &str, until: Option<Instant>) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        if !matches!(self.crews[unit].activity, Activity::OnBreak { .. }) {
            self.check_can_pause(unit)?;
            self.halt(unit);
            let now = self.now();
            let planned = self.unit_mut(unit).break_window.take();
            let lasts = planned.map_or(USUAL_BREAK, |window| window.minutes.seconds());
            let lasts = until.map_or(lasts, |until| until.since(now).max(0));
            self.crew_mut(unit).activity = Activity::OnBreak { since: now, until: now.plus(lasts) };
        }
        let (free, _) = self.next_free(unit);
        Ok(format!("{id} takes a break until {}", free.clock()))
    }

    /// Why the unit cannot start a break just now, if it cannot.
    pub fn check_can_pause(&self, unit: UnitIx) -> Result<(), Refusal> {
        self.check_is_off_scene(unit)?;
        let details = &self.scenario.units[unit];
        if details.out_of_service {
            return Err(Refusal::OutOfService(details.id.clone()));
        }
        Ok(())
    }

    pub(super) fn end_break(&mut self, id: &str) -> Result<String, Refusal> {
        let unit = self.unit(id)?;
        if matches!(self.crews[unit].activity, Activity::OnBreak { .. }) {
            self.make_idle(unit);
        }
        Ok(format!("{id} is back from its break"))
    }

    pub(super) fn add_contractor(&mut self, contractor: Contractor) -> Result<String, Refusal> {
        self.scenario.validate_contractor(String::new(), &contractor)?;
        self.check_id_is_free(&contractor.id)?;
        if self.scenario.contractors.len() >= MAX_CONTRACTORS {
            return Err(Refusal::Impossible(format!("a shift has {MAX_CONTRACTORS} contractors at most")));
        }
        let summary = format!("Add the contractor {}", contractor.id);
        self.scenario.contractors.push(contractor);
        Ok(summary)
    }

    pub(super) fn edit_contractor(&mut self, id: &str, patch: &Patch) -> Result<String, Refusal> {
        let changed = patch.applied_to(id, self.contractor(id)?)?;
        self.scenario.validate_contractor(String::new(), &changed)?;
        self.put_contractor(changed);
        Ok(format!("Edit {id}"))
    }

    /// In place of the one with its id, or else as a new one.
    pub(super) fn put_contractor(&mut self, contractor: Contractor) {
        let contractors = &mut self.scenario.contractors;
        match contractors.iter_mut().find(|known| known.id == contractor.id) {
            Some(known) => *known = contractor,
            None => contractors.push(contractor),
        }
    }

    /// Only one that nothing refers to can go.
    pub(super) fn remove_contractor(&mut self, id: &str) -> Result<String, Refusal> {
        self.contractor(id)?;
        if let Some(job) = self.jobs.iter().find(|job| job.to() == Some(id) && !job.status().is_over()) {
            return Err(Refusal::Impossible(format!("{id} still has {}", job.id())));
        }
        self.scenario.overrides.retain(|rule| rule.server() != Some(id));
        self.scenario.contractors.retain(|contractor| contractor.id != id);
        Ok(format!("Remove the contractor {id}"))
    }
}
