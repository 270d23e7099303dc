//! Alerts about calls.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Alert, Concern};
use crate::desk::{Author, Job, Outlook, State};
use crate::model::{Instant, JobStatus, Override, Seconds, duration};

const DEADLINE_NEAR: Seconds = 10 * 60;
/// A promise is kept if help comes within this of it.
const PROMISE_GRACE: Seconds = 60;
const CONTRACTOR_GRACE: Seconds = 5 * 60;
const OVERRUN_GRACE: Seconds = 10 * 60;
const RAISED_FOR: Seconds = 15 * 60;

struct Watch<'a> {
    state: &'a State,
    outlook: &'a Outlook,
    clock: Instant,
    known_skills: BTreeSet<&'a str>,
    /// Why the plan leaves a job for later, by its id.
    deferred: FxHashMap<&'a str, &'a str>,
}

pub fn alerts(state: &State, outlook: &Outlook, clock: Instant) -> Vec<Alert> {
    let deferred = outlook.plan.deferred.iter().filter(|_| !outlook.is_bare);
    let deferred = deferred.map(|job| (job.event.as_str(), job.reason.as_str())).collect();
    let watch = Watch { state, outlook, clock, known_skills: state.scenario.known_skills(), deferred };

    let mut jobs: Vec<&Job> = state.jobs.iter().map(AsRef::as_ref).filter(|job| !job.status().is_over()).collect();
    jobs.sort_by(|a, b| b.event.priority.total_cmp(&a.event.priority).then(a.event.deadline.cmp(&b.event.deadline)));
    let mut alerts = Vec::new();
    for job in jobs {
        alerts.extend(watch.unserved(job).or_else(|| watch.open(job)));
        alerts.extend(watch.raised_priority(job));
        alerts.extend(watch.promise(job).or_else(|| watch.deadline(job)));
        alerts.extend(watch.overdue(job));
        if state.scenario.lacks_a_destination(&job.event) {
            alerts.push(Alert::new(Concern::NoDestination, job.id(), "is a tow, and has no destination".to_owned()));
        }
    }
    alerts
}

impl Watch<'_> {
    fn unserved(&self, job: &Job) -> Option<Alert> {
        let alert = |concern, text| Some(Alert::new(concern, job.id(), text));
        if job.awaits_a_place() {
            let phone = job.event.record.phone.as_ref().map(|phone| format!("; ring {phone}"));
            return alert(Concern::Unlocated, format!("has no place{}", phone.unwrap_or_default()));
        }
        if job.status() != JobStatus::Open {
            return None;
        }
        if let Some(skill) = job.event.skills.iter().find(|skill| !self.known_skills.contains(skill.as_str())) {
            return alert(Concern::UnknownSkill, format!("needs \"{skill}\", which is no skill of this office"));
        }
        let reason = self.deferred.get(job.id())?;
        alert(Concern::NobodyCanServe, format!("gets no help. {reason}"))
    }

    /// A call that has come in, or come back, and that nobody has been given.
    fn open(&self, job: &Job) -> Option<Alert> {
        let last = job.history.last().filter(|last| last.status == JobStatus::Open)?;
        let (concern, text) = match (job.lapsed_offer(), self.declined_by(job)) {
            (Some(to), _) => (Concern::OfferLapsed, format!("is open again, since {to} has not answered")),
            (_, Some(to)) => (Concern::Declined, format!("is open again, since {to} has declined it")),
            _ if job.history.len() > 1 => (Concern::NewCall, "is open again".to_owned()),
            // It was in the file that the shift began with.
            _ if last.by == Author::Desk => return None,
            _ => (Concern::NewCall, format!("is new, since {}", last.at.clock())),
        };
        Some(Alert { since: Some(last.at), ..Alert::new(concern, job.id(), text) })
    }

    /// Whoever had it last, if they have turned it down from the field. A dispatcher who records that knows it.
    fn declined_by<'a>(&self, job: &'a Job) -> Option<&'a str> {
        let [.., before, last] = job.history.as_slice() else { return None };
        let to = before.to.as_deref().filter(|_| matches!(last.by, Author::Remote(_) | Author::Feed))?;
        let ban = Override::Forbid { event: job.id().to_owned(), to: to.to_owned() };
        self.state.scenario.overrides.contains(&ban).then_some(to)
    }

    fn raised_priority(&self, job: &Job) -> Option<Alert> {
        let raised = job.priority_raised_at.filter(|&raised| self.clock.since(raised) <= RAISED_FOR)?;
        if job.service().is_some() {
            return None;
        }
        let text = format!("has had its priority raised to {}", job.event.priority);
        Some(Alert { since: Some(raised), ..Alert::new(Concern::PriorityRaised, job.id(), text) })
    }

    fn expected_start(&self, job: &Job) -> Option<Instant> {
        match &job.progress.visit {
            Some(visit) => Some(visit.start),
            None => self.outlook.events[self.outlook.case.ground.task(job.id())?].start,
        }
    }

    fn promise(&self, job: &Job) -> Option<Alert> {
        let promised = job.event.record.promised.filter(|_| job.service().is_none())?;
        let prospect = match self.expected_start(job) {
            Some(start) if start.max(self.clock).since(promised) <= PROMISE_GRACE => return None,
            Some(start) if start > self.clock => format!("help comes at {}", start.clock()),
            Some(_) => "help is not there yet".to_owned(),
            None if promised.since(self.clock) > DEADLINE_NEAR => return None,
            None => "nobody is sent".to_owned(),
        };
        let text = format!("was promised for {}, and {prospect}", promised.clock());
        Some(Alert { since: Some(promised), ..Alert::new(Concern::PromiseAtRisk, job.id(), text) })
    }

    fn deadline(&self, job: &Job) -> Option<Alert> {
        let planned = &self.outlook.events[self.outlook.case.ground.task(job.id()).filter(|_| job.is_planned())?];
        let left = job.event.deadline.since(self.clock);
        let is_near = (0..=DEADLINE_NEAR).contains(&left);
        let text = if is_near && planned.start.is_none() {
            format!("is due in {}, and nobody is sent", duration(left))
        } else if is_near && planned.late > 0 {
            format!("is due in {}, and will be late", duration(left))
        } else if left < 0 && planned.start.is_none() {
            format!("is {} overdue, and nobody is sent", duration(-left))
        } else {
            return None;
        };
        Some(Alert::new(Concern::AboutToBeLate, job.id(), text))
    }

    fn overdue(&self, job: &Job) -> Option<Alert> {
        let to = job.to()?;
        let visit = job.progress.visit.as_ref()?;
        let has_arrived = job.service().is_some();
        let expected = if has_arrived { visit.end } else { visit.start };
        let overdue = self.clock.since(expected);
        let alert = if self.state.is_contractor(to) && overdue > CONTRACTOR_GRACE {
            let what = if has_arrived { "done" } else { "there" };
            let text = format!("has no word from {to}, who should have been {what} at {}", expected.clock());
            Alert::new(Concern::ContractorSilent, job.id(), text)
        } else if overdue > OVERRUN_GRACE {
            Alert::new(Concern::JobOverrun, job.id(), format!("keeps {to} {} longer than expected", duration(overdue)))
        } else {
            return None;
        };
        Some(Alert { since: Some(expected), ..alert })
    }
}
