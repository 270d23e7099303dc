//! Who has which job. Orders are overrides, so that they bind the planner; a planned job's status follows from them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Activity, JobProgress, Refusal, State};
use crate::model::{JobStatus, Override, UnitIx};

impl State {
    /// The jobs that the unit has accepted or is locked to, and has not reached yet, in order.
    pub fn orders(&self, unit: UnitIx) -> &[String] {
        Override::prefix_of(&self.scenario.overrides, &self.scenario.units[unit].id)
    }

    pub fn has_undecided_calls(&self) -> bool {
        self.scenario.events.len() > self.units().map(|unit| self.orders(unit).len()).sum()
    }

    /// Who has the job, or is pinned to it.
    pub fn owner(&self, id: &str) -> Option<&str> {
        let pinned = || self.scenario.overrides.iter().filter(|rule| rule.names(id)).find_map(Override::ordered_server);
        self.job(id).ok()?.to().or_else(pinned)
    }

    /// Refuses an override that is about to be added, if it would give a job two owners or a unit two next jobs.
    pub(super) fn check_override(&self, rule: &Override) -> Result<(), Refusal> {
        for id in rule.events() {
            let job = self.current_job(id)?;
            if job.event.is_unlocated {
                return Err(Refusal::Unlocated(id.clone()));
            }
            if let (false, Some(owner)) = (job.is_planned(), job.to()) {
                return Err(Refusal::Taken { job: id.clone(), owner: owner.to_owned() });
            }
        }
        let Some(to) = rule.ordered_server() else { return Ok(()) };
        for other in &self.scenario.overrides {
            let Some(owner) = other.ordered_server() else { continue };
            if owner == to && !rule.can_start_like(other) {
                let cause = "one tour cannot start in both ways".to_owned();
                return Err(Refusal::Conflict { cause, in_the_way: vec![other.clone()] });
            }
            // A depot and one of its vehicles are no rivals.
            if let Some(job) = rule.events().iter().find(|id| other.names(id))
                && self.rivals(owner, to)
            {
                return Err(Refusal::Taken { job: job.clone(), owner: owner.to_owned() });
            }
        }
        let is_out = self.unit(to).is_ok_and(|unit| self.scenario.units[unit].out_of_service);
        if is_out && !rule.events().is_empty() {
            return Err(Refusal::OutOfService(to.to_owned()));
        }
        Ok(())
    }

    fn rivals(&self, one: &str, other: &str) -> bool {
        one != other
            && self.scenario.server_for(one.to_owned()) != other
            && self.scenario.server_for(other.to_owned()) != one
    }

    /// Takes the job out of the overrides that `concerns` picks. The rest of a head or a lock stays.
    pub(super) fn strike(&mut self, id: &str, concerns: impl Fn(&Override) -> bool) {
        for rule in std::mem::take(&mut self.scenario.overrides) {
            if rule.names(id) && concerns(&rule) {
                self.scenario.overrides.extend(rule.without(id));
            } else {
                self.scenario.overrides.push(rule);
            }
        }
    }

    /// Makes the job open again, wherever it stood. What was driven for it has served nobody.
    pub fn reopen(&mut self, id: &str) -> Result<(), Refusal> {
        self.strike(id, |rule| rule.ordered_server().is_some());
        let progress = std::mem::replace(&mut self.job_mut(id)?.progress, JobProgress::OPEN);
        let (Some(to), Some(visit)) = (progress.to, progress.visit) else { return Ok(()) };
        self.totals.empty_driving += visit.costs.driving;
        if let Ok(unit) = self.unit(&to) {
            self.abandon_tow(unit)?;
            self.make_idle(unit);
        }
        Ok(())
    }

    pub fn cancel(&mut self, id: &str) -> Result<(), Refusal> {
        self.reopen(id)?;
        self.strike(id, |_| true);
        self.job_mut(id)?.progress = JobProgress::CANCELLED;
        Ok(())
    }

    /// The jobs that would be stranded if the unit dropped out: the one that it is at, and all that it is given.
    pub(super) fn jobs_of(&self, unit: UnitIx) -> Vec<String> {
        let id = self.scenario.units[unit].id.as_str();
        let mut jobs: Vec<String> = self.crews[unit].activity.job().map(str::to_owned).into_iter().collect();
        for rule in self.scenario.overrides.iter().filter(|rule| rule.ordered_server() == Some(id)) {
            for job in rule.events() {
                if !jobs.contains(job) {
                    jobs.push(job.clone());
                }
            }
        }
        jobs
    }

    /// Puts a unit's jobs back in the queue. Returns the end of a sentence that says so.
    pub(super) fn give_back(&mut self, unit: UnitIx) -> Result<String, Refusal> {
        let jobs = self.jobs_of(unit);
        if jobs.is_empty() {
            return Ok(String::new());
        }
        // An emptied lock would send the unit home once it is back.
        let id = self.scenario.units[unit].id.clone();
        self.scenario.overrides.retain(|rule| rule.ordered_server() != Some(&id));
        for job in &jobs {
            self.reopen(job)?;
        }
        Ok(format!("; {} {} open again", jobs.join(", "), if jobs.len() == 1 { "is" } else { "are" }))
    }

    /// After every command: a unit stops if its job is taken away or its move is overtaken, and each planned job gets
    /// the status of its order.
    pub(super) fn reconcile(&mut self) {
        self.list_planned_events();
        for unit in self.units() {
            if self.is_move_overtaken(unit) {
                self.halt(unit);
            }
            let Activity::Driving { job: Some(id), to, .. } = &self.crews[unit].activity else { continue };
            let is_wanted = self.orders(unit).first() == Some(id) && !self.scenario.units[unit].out_of_service;
            let is_still_there = self.event(id).is_some_and(|event| event.position == *to);
            if !is_wanted || !is_still_there {
                self.halt(unit);
            }
        }
        let mut ordered = self.ordered_progress();
        for job in self.jobs.iter_mut().filter(|job| job.is_planned()) {
            let progress = ordered.remove(job.id()).unwrap_or(JobProgress::OPEN);
            if job.progress != progress {
                Arc::make_mut(job).progress = progress;
            }
        }
    }

    /// A job that is only pinned to a unit has no place in its tour yet, so it is still open.
    fn ordered_progress(&self) -> FxHashMap<String, JobProgress> {
        let mut ordered = FxHashMap::default();
        let mut order = |job: &str, to: &str, status| {
            ordered.insert(job.to_owned(), JobProgress::ordered(status, to));
        };
        for rule in &self.scenario.overrides {
            match rule {
                Override::Head { unit, events } | Override::Lock { unit, events } => {
                    for job in events {
                        order(job, unit, JobStatus::Accepted);
                    }
                }
                Override::Assign { event, to } if self.is_contractor(to) => order(event, to, JobStatus::Accepted),
                _ => {}
            }
        }
        for (crew, unit) in self.crews.iter().zip(&self.scenario.units) {
            if let Activity::Driving { job: Some(job), .. } = &crew.activity {
                order(job, &unit.id, JobStatus::EnRoute);
            }
        }
        ordered
    }
}
