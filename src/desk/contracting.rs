//! A contractor's job: it is offered, and then accepted with an arrival time, declined, or left to lapse.

use super::{Author, Job, JobProgress, Refusal, State, Visit};
use crate::kinds::scenario::Contractor;
use crate::model::{Breakdown, Instant, JobStatus, Override};

impl Job {
    /// Who let its offer lapse, as long as nothing else has happened to the job since.
    pub fn lapsed_offer(&self) -> Option<&str> {
        let [.., offer, last] = self.history.as_slice() else { return None };
        let has_lapsed = last.status == JobStatus::Open && last.by == Author::Desk;
        offer.to.as_deref().filter(|_| has_lapsed)
    }
}

impl State {
    pub fn contractor(&self, id: &str) -> Result<&Contractor, Refusal> {
        let found = self.scenario.contractors.iter().find(|contractor| contractor.id == id);
        found.ok_or_else(|| Refusal::Unknown { noun: "contractor", id: id.to_owned() })
    }

    /// When the job's offer lapses, if it is with a contractor that has not answered yet.
    pub fn offer_lapses_at(&self, job: &Job) -> Option<Instant> {
        if job.status() != JobStatus::Accepted || job.progress.visit.is_some() {
            return None;
        }
        let contractor = self.contractor(job.to()?).ok()?;
        let offered = job.history.last()?.at.max(self.course.live_since.unwrap_or(self.began));
        let can_answer_from = offered.max(contractor.available_from.unwrap_or(offered));
        Some(can_answer_from.plus(contractor.time_to_answer()))
    }

    /// The jobs whose offers have run out by `clock`.
    pub fn unanswered_offers(&self, clock: Instant) -> Vec<String> {
        let has_run_out = |job: &Job| self.offer_lapses_at(job).is_some_and(|lapses| lapses <= clock);
        self.jobs.iter().filter(|job| has_run_out(job)).map(|job| job.id().to_owned()).collect()
    }

    /// The job is open again, and is not suggested for that contractor any more.
    pub(super) fn lapse(&mut self, id: &str) -> Result<String, Refusal> {
        let job = self.job(id)?;
        let to = job.to().filter(|_| self.offer_lapses_at(job).is_some()).ok_or(Refusal::AlreadySo)?.to_owned();
        self.reopen(id)?;
        let summary = format!("{to} has not answered, so {id} is open again");
        self.scenario.overrides.push(Override::Forbid { event: id.to_owned(), to });
        Ok(summary)
    }

    /// A late answer still counts while nobody else has been given the job.
    pub(super) fn renew_lapsed_offer(&mut self, id: &str, by: &str) -> Result<(), Refusal> {
        if self.job(id)?.lapsed_offer() == Some(by) && self.owner(id).is_none() {
            self.job_mut(id)?.progress = JobProgress::ordered(JobStatus::Accepted, by);
        }
        Ok(())
    }

    /// The contractor takes the job, or corrects its arrival. The job needs no more planning.
    pub(super) fn take_acceptance(&mut self, id: &str, by: &str, eta: Option<Instant>) -> Result<String, Refusal> {
        self.contractor(by)?;
        self.renew_lapsed_offer(id, by)?;
        let job = self.current_job(id)?;
        if job.to() != Some(by) {
            return Err(Refusal::NotGiven { job: id.to_owned(), to: by.to_owned() });
        }
        let status = job.status();
        if status > JobStatus::EnRoute {
            return Err(Refusal::TooLate { job: id.to_owned(), status });
        }
        let arrival = self.engage(id, by, status, eta)?;
        Ok(format!("{by} accepts {id}, and will be there at {}", arrival.clock()))
    }

    /// The contractor has set out. The job stays on the desk until it is done.
    pub fn hand_over(&mut self, id: &str, by: &str, eta: Option<Instant>) -> Result<(), Refusal> {
        self.engage(id, by, JobStatus::EnRoute, eta)?;
        Ok(())
    }

    /// Returns the arrival: `eta`, or else the one that was agreed, or else the planner's estimate.
    fn engage(&mut self, id: &str, by: &str, status: JobStatus, eta: Option<Instant>) -> Result<Instant, Refusal> {
        let job = self.job(id)?;
        let contractor = self.contractor(by)?;
        let agreed = job.progress.visit.as_ref();
        let start = match eta.or(agreed.map(|visit| visit.start)) {
            // In the shift's own offset, which its clocks show.
            Some(start) => self.now().plus(start.since(self.now()).max(0)),
            None => {
                let needs = contractor.start(&self.scenario, &job.event);
                self.now().plus(needs.map_err(|why| Refusal::Impossible(format!("for {id}, {by} {why}")))?)
            }
        };
        let visit = Visit {
            origin: None,
            dispatched: agreed.map_or(self.now(), |visit| visit.dispatched),
            start,
            end: start.plus(job.event.service_min.seconds()),
            costs: agreed
                .map_or(Breakdown { contractor_fees: contractor.fee, ..Breakdown::default() }, |visit| visit.costs),
            planned_service: None,
        };
        self.job_mut(id)?.progress = JobProgress { visit: Some(visit), ..JobProgress::ordered(status, by) };
        self.strike(id, |_| true);
        Ok(start)
    }

    /// The contractors as the planner sees them: what one has in hand counts against its limit.
    pub(super) fn contractors_as_planned(&self) -> Vec<Contractor> {
        let mut contractors = self.scenario.contractors.clone();
        for contractor in &mut contractors {
            let Some(limit) = contractor.max_jobs else { continue };
            let in_hand = self.jobs.iter().filter(|job| job.is_in_hand() && job.to() == Some(&contractor.id));
            contractor.max_jobs = Some(limit.saturating_sub(in_hand.count()));
        }
        contractors
    }
}
