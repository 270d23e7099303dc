//! A job from the arrival to its end: more time, the tow, the outcome, and the follow-up call.

use std::sync::Arc;

use super::{Activity, Refusal, State};
use crate::kinds::scenario::{CallRecord, Event};
use crate::model::{Flaw, Instant, JobStatus, Minutes, Outcome, Seconds, UnitIx, in_minutes};
use crate::travel::NO_WAY;

/// A follow-up call is promised within this, if the call before it had no such time.
const USUAL_PROMISE: Seconds = 30 * 60;
const LONGEST_EXTENSION: Minutes = Minutes(1440.0);

impl State {
    pub(super) fn begin_service(&mut self, id: &str) -> Result<(), Refusal> {
        self.begin_service_at(id, self.now())
    }

    pub fn begin_service_at(&mut self, id: &str, arrival: Instant) -> Result<(), Refusal> {
        let event = self.job(id)?.event.clone();
        let start = arrival.plus(event.release.since(arrival).max(0));
        let lateness = self.scenario.kind.lateness_cost(&self.scenario, &event, start);
        let progress = &mut self.job_mut(id)?.progress;
        progress.status = JobStatus::OnScene;
        if let Some(visit) = &mut progress.visit {
            visit.start = start;
            visit.end = start.plus(event.service_min.seconds());
            visit.costs.lateness = lateness;
        }
        Ok(())
    }

    /// The time is added to what was expected, or to the present if the job has overrun that.
    pub(super) fn allow_more_time(&mut self, id: &str, more: Minutes) -> Result<String, Refusal> {
        let job = self.current_job(id)?;
        if more.0 <= 0.0 || more.0 > LONGEST_EXTENSION.0 {
            return Err(
                Flaw::new("minutes", format_args!("must be above 0, and {} at most", LONGEST_EXTENSION.0)).into()
            );
        }
        let mut event = Event::clone(&job.event);
        let overrun = job.service().map_or(0, |visit| self.now().since(visit.end).max(0));
        let longer = overrun + more.seconds();
        let minutes = match &mut event.tow {
            Some(tow) if job.status() == JobStatus::Towing => &mut tow.unload_min,
            _ => &mut event.service_min,
        };
        *minutes = Minutes((minutes.seconds() + longer) as f64 / 60.0);
        self.scenario.validate_event(String::new(), &event)?;
        self.replace_event(Arc::new(event))?;

        let mut summary = format!("{id} takes {} min more", more.0);
        if let Some(visit) = &mut self.job_mut(id)?.progress.visit {
            visit.end = visit.end.plus(longer);
            summary += &format!(", until {}", visit.end.clock());
        }
        Ok(summary)
    }

    /// Without a destination nobody knows where it goes, and the unit is where its tracker says.
    pub(super) fn start_tow(&mut self, id: &str, eta: Option<Instant>) -> Result<(), Refusal> {
        let event = self.job(id)?.event.clone();
        let unit = self.unit_of(id);
        let now = self.now();
        let to = event.end_position();
        let eta = eta.unwrap_or_else(|| now.plus(self.tow_time(&event, unit, now))).max(now);
        let progress = &mut self.job_mut(id)?.progress;
        progress.status = JobStatus::Towing;
        if let Some(visit) = &mut progress.visit {
            visit.end = eta.plus(event.unload_seconds());
        }
        if let Some(unit) = unit {
            self.crew_mut(unit).activity = Activity::Towing { job: id.to_owned(), to, departed: now, since: now, eta };
        }
        Ok(())
    }

    /// The tow has a new destination, and goes there from where it is.
    pub(super) fn redirect_tow(&mut self, id: &str) -> Result<(), Refusal> {
        let Some(unit) = self.unit_of(id) else { return Ok(()) };
        let event = self.job(id)?.event.clone();
        let now = self.now();
        self.place(unit, self.position(unit, now));
        let arrival = now.plus(self.drive_time(unit, event.end_position()).unwrap_or(0));
        if let Activity::Towing { to, since, eta, .. } = &mut self.crew_mut(unit).activity {
            *to = event.end_position();
            *since = now;
            *eta = arrival;
        }
        if let Some(visit) = &mut self.job_mut(id)?.progress.visit {
            visit.end = arrival.plus(event.unload_seconds());
        }
        Ok(())
    }

    fn unit_of(&self, job: &str) -> Option<UnitIx> {
        self.unit(self.job(job).ok()?.to()?).ok()
    }

    /// How long the drive to the tow's destination takes; `None` for the unit is a contractor.
    pub fn tow_time(&self, event: &Event, unit: Option<UnitIx>, leaving: Instant) -> Seconds {
        let Some(tow) = &event.tow else { return 0 };
        if let Some(unit) = unit {
            return self.drive_time_at(unit, event.position, tow.destination, leaving).unwrap_or(0);
        }
        match self.scenario.travel.leg(event.position, tow.destination) {
            NO_WAY => 0,
            leg => self.in_traffic(leg.into(), leaving),
        }
    }

    /// What a job's end means when nobody says.
    pub fn usual_outcome(&self, id: &str) -> Result<Outcome, Refusal> {
        let job = self.job(id)?;
        let is_tow = job.event.tow.is_some() || job.status() == JobStatus::Towing;
        Ok(if is_tow { Outcome::Towed } else { Outcome::Fixed })
    }

    /// The summary for a job that is done. A tow ends far from its call's place.
    pub(super) fn describe_end(&self, id: &str, by: &str) -> String {
        let is_towed = self.job(id).is_ok_and(|job| job.progress.outcome == Some(Outcome::Towed));
        if is_towed { format!("{by} has finished towing {id}") } else { format!("{by} is done at {id}") }
    }

    fn describe_outcome(&self, id: &str, by: &str, outcome: Outcome) -> String {
        let end = self.describe_end(id, by);
        if outcome == Outcome::Towed { end } else { format!("{end}: {outcome}") }
    }

    /// Returns the summary.
    pub(super) fn take_outcome(&mut self, id: &str, by: &str, outcome: Outcome) -> Result<String, Refusal> {
        let job = self.job(id)?;
        let status = job.status();
        if status == JobStatus::Done && job.to() == Some(by) && job.progress.outcome == Some(outcome) {
            return Ok(self.describe_outcome(id, by, outcome));
        }
        // Who finds nobody there need not report the arrival first.
        if outcome == Outcome::GoneOnArrival && status == JobStatus::EnRoute {
            self.take_step(id, by, JobStatus::OnScene, None)?;
        }
        let job = self.current_job(id)?;
        if job.to() != Some(by) {
            return Err(Refusal::NotGiven { job: id.to_owned(), to: by.to_owned() });
        }
        if job.service().is_none() {
            return Err(Refusal::OutOfStep { job: id.to_owned(), status, wanted: JobStatus::Done });
        }
        if status == JobStatus::Towing && outcome != Outcome::Towed {
            return Err(Refusal::Impossible(format!("{id} is being towed, so it cannot end as {outcome}")));
        }
        self.finish_as(id, outcome, self.now())?;
        let mut summary = self.describe_outcome(id, by, outcome);
        if outcome == Outcome::NotFixed {
            summary += &format!("; {} follows it up", self.add_follow_up(id)?);
        }
        Ok(summary)
    }

    pub fn finish(&mut self, id: &str) -> Result<(), Refusal> {
        self.finish_at(id, self.now())
    }

    pub fn finish_at(&mut self, id: &str, end: Instant) -> Result<(), Refusal> {
        self.finish_as(id, self.usual_outcome(id)?, end)
    }

    fn finish_as(&mut self, id: &str, outcome: Outcome, end: Instant) -> Result<(), Refusal> {
        let unit = self.unit_of(id);
        let mut towing = 0;
        if let Some(unit) = unit {
            if outcome == Outcome::Towed {
                towing = self.end_tow(id, unit, end)?;
            }
            self.make_idle(unit);
        }
        let rates = unit.map(|unit| self.scenario.unit_rates(unit));
        let progress = &mut self.job_mut(id)?.progress;
        progress.status = JobStatus::Done;
        progress.outcome = Some(outcome);
        let Some(visit) = &mut progress.visit else { return Ok(()) };
        visit.end = end.max(visit.start);
        if let Some(rates) = rates {
            let working = (visit.end.since(visit.start) - towing).max(0);
            visit.costs.driving += rates.drive_per_min * in_minutes(towing);
            visit.costs.service = rates.service_per_min * in_minutes(working);
        }
        Ok(())
    }

    /// Leaves the unit at the destination, and returns how long it drove. An unreported tow took its expected time.
    fn end_tow(&mut self, id: &str, unit: UnitIx, end: Instant) -> Result<Seconds, Refusal> {
        let job = self.job(id)?.clone();
        let towing = match (&self.crews[unit].activity, &job.event.tow) {
            (Activity::Towing { departed, eta, .. }, Some(_)) => end.min(*eta).since(*departed),
            (Activity::Towing { departed, .. }, None) => end.since(*departed),
            _ => {
                let on_the_job = job.service().map_or(0, |visit| end.since(visit.start));
                self.tow_time(&job.event, Some(unit), end).min(on_the_job)
            }
        };
        if let Some(tow) = &job.event.tow {
            self.place(unit, tow.destination);
        }
        self.totals.driven += towing.max(0);
        Ok(towing.max(0))
    }

    /// A tow that is given up leaves the vehicle where the unit is, so that is where the call now waits.
    pub(super) fn abandon_tow(&mut self, unit: UnitIx) -> Result<(), Refusal> {
        let Activity::Towing { job, departed, eta, .. } = self.crews[unit].activity.clone() else { return Ok(()) };
        let now = self.now();
        let event = self.job(&job)?.event.clone();
        let place = if self.scenario.travel.knows_any_place() { self.position(unit, now) } else { event.position };
        self.totals.empty_driving += self.end_drive(unit, place, now.min(eta).since(departed));
        if place != event.position {
            let label = event.label.as_ref().map(|label| format!("On the way from {label}"));
            self.replace_event(Arc::new(Event { position: place, label, ..Event::clone(&event) }))?;
        }
        Ok(())
    }

    /// A tow for the same caller and place. Returns its id.
    fn add_follow_up(&mut self, id: &str) -> Result<String, Refusal> {
        let first = self.job(id)?.event.clone();
        let now = self.now();
        let promise = Some(first.deadline.since(first.release)).filter(|&within| within > 0).unwrap_or(USUAL_PROMISE);
        let record = CallRecord { promised: None, follow_up_of: Some(id.to_owned()), ..first.record.clone() };
        let mut next = Event {
            id: self.follow_up_id(id),
            release: now,
            deadline: now.plus(promise),
            booked_ahead: false,
            record,
            ..Event::clone(&first)
        };
        if let Some(tow) = self.scenario.problems().into_iter().find(|problem| problem.tow) {
            next.record.problem = Some(tow.name);
            next.skills = tow.skills;
            next.service_min = tow.service_min;
        }
        let id = next.id.clone();
        self.add_job(Arc::new(next))?;
        Ok(id)
    }

    fn follow_up_id(&self, id: &str) -> String {
        let mut number = 2;
        while self.job(&format!("{id}-{number}")).is_ok() {
            number += 1;
        }
        format!("{id}-{number}")
    }
}
