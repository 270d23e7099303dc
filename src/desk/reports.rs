//! What drivers and contractors report, and what that does to units and jobs.

use super::{Activity, Refusal, Report, State, Visit};
use crate::model::{Breakdown, Cost, Instant, JobStatus, Override, Place, Seconds, UnitIx, in_minutes};

impl State {
    /// Returns the summary. To say again what is known changes nothing.
    pub(super) fn take_report(&mut self, report: &Report) -> Result<String, Refusal> {
        match report {
            Report::Step { job, by, status, eta } => {
                self.take_step(job, by, *status, *eta)?;
                Ok(match status {
                    JobStatus::Done => self.describe_end(job, by),
                    JobStatus::EnRoute => format!("{by} is {status} to {job}"),
                    JobStatus::Towing => format!("{by} is {status} {job}"),
                    _ => format!("{by} is {status} at {job}"),
                })
            }
            Report::Accept { job, by, eta } => self.take_acceptance(job, by, *eta),
            Report::Finish { job, by, outcome } => self.take_outcome(job, by, *outcome),
            Report::BreakStart { unit, until } => self.start_break(unit, *until),
            Report::BreakEnd { unit } => self.end_break(unit),
            Report::GoingHome { unit, eta } => {
                self.go_home(self.unit(unit)?, *eta)?;
                Ok(format!("{unit} drives home"))
            }
            Report::AtHome { unit } => {
                self.come_home(self.unit(unit)?)?;
                Ok(format!("{unit} is home"))
            }
            Report::MoveDelayed { unit, eta } => self.delay_move(unit, *eta),
            Report::AtPost { unit } => self.reach_post(unit),
            Report::InService { unit, in_service: true } => {
                let details = self.unit_mut(self.unit(unit)?);
                details.out_of_service = false;
                details.is_logged_off = false;
                Ok(format!("{unit} is back in service"))
            }
            Report::InService { unit, in_service: false } => {
                let index = self.unit(unit)?;
                self.unit_mut(index).out_of_service = true;
                Ok(format!("{unit} is out of service{}", self.give_back(index)?))
            }
        }
    }

    pub(super) fn take_step(
        &mut self,
        id: &str,
        by: &str,
        wanted: JobStatus,
        eta: Option<Instant>,
    ) -> Result<(), Refusal> {
        self.renew_lapsed_offer(id, by)?;
        let job = self.job(id)?;
        let status = job.status();
        if status == JobStatus::Cancelled {
            return Err(Refusal::TooLate { job: id.to_owned(), status });
        }
        if job.to() != Some(by) {
            return Err(Refusal::NotGiven { job: id.to_owned(), to: by.to_owned() });
        }
        if status == wanted {
            return Ok(());
        }
        if !job.may_step_to(wanted, self.scenario.kind.steps()) {
            return Err(Refusal::OutOfStep { job: id.to_owned(), status, wanted });
        }
        match (self.unit(by), wanted) {
            (Ok(unit), JobStatus::EnRoute) => self.depart(unit, Some(id), eta),
            (Ok(unit), JobStatus::OnScene) => self.arrive(unit),
            (Err(_), JobStatus::EnRoute) => self.hand_over(id, by, eta),
            (Err(_), JobStatus::OnScene) => self.begin_service(id),
            (_, JobStatus::Towing) => self.start_tow(id, eta),
            _ => self.finish(id),
        }
    }

    /// Why the unit cannot set out for the job just now, if it cannot.
    pub fn check_departure(&self, unit: UnitIx, job: &str) -> Result<(), Refusal> {
        let id = self.scenario.units[unit].id.clone();
        self.check_is_off_scene(unit)?;
        match self.orders(unit).first() {
            None => Err(Refusal::NotGiven { job: job.to_owned(), to: id }),
            Some(first) if first != job => {
                Err(Refusal::NotNext { job: job.to_owned(), unit: id, first: first.clone() })
            }
            Some(_) if self.scenario.units[unit].out_of_service => Err(Refusal::OutOfService(id)),
            Some(_) => Ok(()),
        }
    }

    pub(super) fn check_is_off_scene(&self, unit: UnitIx) -> Result<(), Refusal> {
        match &self.crews[unit].activity {
            Activity::OnScene { job } | Activity::Towing { job, .. } => {
                Err(Refusal::Busy { unit: self.scenario.units[unit].id.clone(), job: job.clone() })
            }
            _ => Ok(()),
        }
    }

    /// Sets out for the unit's next job, or for home.
    pub fn depart(&mut self, unit: UnitIx, job: Option<&str>, eta: Option<Instant>) -> Result<(), Refusal> {
        let to = match job {
            Some(job) => {
                self.check_departure(unit, job)?;
                self.job(job)?.event.position
            }
            None => {
                self.check_is_off_scene(unit)?;
                self.scenario.units[unit].home()
            }
        };
        self.halt(unit);
        let now = self.now();
        let eta = eta.unwrap_or_else(|| now.plus(self.drive_time(unit, to).unwrap_or(0)));
        self.crew_mut(unit).activity = Activity::Driving {
            job: job.map(str::to_owned),
            to,
            origin: self.scenario.units[unit].position,
            departed: now,
            since: now,
            eta: eta.max(now),
        };
        Ok(())
    }

    fn is_going_home(&self, unit: UnitIx) -> bool {
        matches!(self.crews[unit].activity, Activity::Driving { job: None, .. })
    }

    fn go_home(&mut self, unit: UnitIx, eta: Option<Instant>) -> Result<(), Refusal> {
        if self.is_going_home(unit) || self.is_at_home(unit) {
            return Ok(());
        }
        self.depart(unit, None, eta)
    }

    fn come_home(&mut self, unit: UnitIx) -> Result<(), Refusal> {
        if self.is_at_home(unit) {
            return Ok(());
        }
        if !self.is_going_home(unit) {
            return Err(Refusal::NotDriving(self.scenario.units[unit].id.clone()));
        }
        self.arrive(unit)
    }

    /// Ends the unit's drive at its goal. A job that it reaches needs no more planning.
    pub fn arrive(&mut self, unit: UnitIx) -> Result<(), Refusal> {
        let by = self.scenario.units[unit].id.clone();
        let Activity::Driving { job, to, origin, departed, .. } = self.crews[unit].activity.clone() else {
            return Err(Refusal::NotDriving(by));
        };
        let now = self.now();
        let driving = self.end_drive(unit, to, now.since(departed));
        let Some(id) = job else {
            self.totals.empty_driving += driving;
            return Ok(());
        };
        let early = self.job(&id)?.event.release.since(now).max(0);
        let waiting = self.scenario.unit_rates(unit).wait_per_min * in_minutes(early);
        let costs = Breakdown { driving, waiting, ..Breakdown::default() };
        let planned_service = Some(self.job(&id)?.event.service_min);
        let visit = Visit { origin: Some(origin), dispatched: departed, start: now, end: now, costs, planned_service };
        self.job_mut(&id)?.progress.visit = Some(visit);
        self.begin_service(&id)?;
        self.crew_mut(unit).activity = Activity::OnScene { job: id.clone() };

        let chained = self.scenario.overrides.iter().find_map(|rule| match rule {
            Override::Follow { events: [first, second] } if *first == id => Some(second.clone()),
            _ => None,
        });
        self.strike(&id, |_| true);
        // The other half of a chain is now this unit's next job.
        if let Some(next) = chained {
            let head = Override::Head { unit: by, events: vec![next] };
            if self.orders(unit).is_empty() && self.check_override(&head).is_ok() {
                self.scenario.overrides.push(head);
            }
        }
        Ok(())
    }

    /// Ends a drive that serves nobody. A matrix knows no places on the way, so there the unit drives on to the end.
    pub fn halt(&mut self, unit: UnitIx) {
        self.cut_move_short(unit);
        let Activity::Driving { to, departed, eta, .. } = self.crews[unit].activity else { return };
        let now = self.now();
        let (place, stops_at) =
            if self.scenario.travel.knows_any_place() { (self.position(unit, now), now) } else { (to, eta.max(now)) };
        self.totals.empty_driving += self.end_drive(unit, place, stops_at.since(departed));
        if stops_at != now {
            self.unit_mut(unit).available_from = Some(stops_at);
        }
    }

    /// Returns what the drive cost.
    pub(super) fn end_drive(&mut self, unit: UnitIx, place: Place, duration: Seconds) -> Cost {
        self.place(unit, place);
        self.make_idle(unit);
        self.totals.driven += duration;
        self.scenario.unit_rates(unit).drive_per_min * in_minutes(duration)
    }

    pub(super) fn make_idle(&mut self, unit: UnitIx) {
        let now = self.now();
        let crew = self.crew_mut(unit);
        crew.activity = Activity::Idle;
        crew.idle_since = now;
    }
}
