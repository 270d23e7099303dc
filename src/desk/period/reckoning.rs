//! Adds a period up, from its jobs and entries as they are read.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;

use super::decisions::DecisionBook;
use super::duty::{DutyBook, Stint};
use super::{ContractorUse, Decisions, Grain, Outcomes, PeriodReport, PersonsDecisions, Sums, UnitUse, start_of};
use crate::desk::{Entry, Job, State, Visit};
use crate::model::{Instant, JobStatus, Outcome, Seconds, in_minutes};

/// A promise names a minute, and holds until that is over.
const MINUTE: Seconds = 60;
const HOUR: Seconds = 3600;
const MOST_HOURS: Seconds = 50 * HOUR;
const MOST_DAYS: Seconds = 93 * 24 * HOUR;

struct Tally {
    sums: Sums,
    until: Instant,
    waits: Vec<Seconds>,
}

pub struct Reckoning {
    grain: Grain,
    now: Instant,
    /// The whole period, and then its steps.
    tallies: Vec<Tally>,
    units: BTreeMap<String, UnitUse>,
    contractors: BTreeMap<String, ContractorUse>,
    duty: DutyBook,
    decisions: DecisionBook,
}

impl Reckoning {
    /// `earlier` is the shift at or before the period's start, from where on it is going to be given the entries.
    pub fn new([from, until]: [Instant; 2], earlier: &State, present: &State, now: Instant) -> Self {
        let zone = present.scenario.office_zone();
        let grain = match until.since(from) {
            length if length <= MOST_HOURS => Grain::Hour,
            length if length <= MOST_DAYS => Grain::Day,
            _ => Grain::Month,
        };
        let mut start = from.shown_in(&zone);
        let until = until.shown_in(&zone);
        let mut tallies = vec![Tally::new(start, until)];
        while start < until {
            let end = next_step(start, grain, &zone).unwrap_or(until).min(until);
            tallies.push(Tally::new(start, end));
            start = end;
        }
        let running_since = present.course.live_since.unwrap_or(present.began);
        Self {
            grain,
            now,
            tallies,
            units: BTreeMap::new(),
            contractors: BTreeMap::new(),
            duty: DutyBook::new(earlier.scenario.units.iter().map(|unit| &**unit), running_since),
            decisions: DecisionBook::default(),
        }
    }

    /// The whole period's, and those of the steps that overlap this stretch of time.
    fn tallies_of(&mut self, from: Instant, until: Instant) -> impl Iterator<Item = &mut Tally> {
        let (whole, steps) = self.tallies.split_at_mut(1);
        let first = steps.partition_point(|step| step.until <= from);
        let overlapping = steps[first..].iter_mut().take_while(move |step| step.sums.from < until);
        whole.iter_mut().filter(move |whole| whole.overlap(from, until) > 0).chain(overlapping)
    }

    /// One that came in during the period.
    pub fn add_job(&mut self, job: &Job) {
        let release = job.event.release;
        for tally in self.tallies_of(release, release.plus(1)) {
            tally.add_job(job);
        }
        let (Some(to), Some(visit)) = (job.to(), &job.progress.visit) else { return };
        if is_contracted(visit) {
            let contractor = self.contractors.entry(to.to_owned()).or_default();
            contractor.jobs += 1;
            contractor.spend += visit.costs.contractor_fees;
            return;
        }
        let end = if job.status().is_over() { visit.end } else { self.now };
        for tally in self.tallies_of(visit.dispatched, end) {
            tally.sums.busy_hours += in_hours(tally.overlap(visit.dispatched, end));
        }
        let unit = self.units.entry(to.to_owned()).or_default();
        unit.jobs += 1;
        unit.busy_hours += in_hours(self.tallies[0].overlap(visit.dispatched, end));
    }

    /// In order. Those that change no override and no unit's hours can be left out.
    pub fn add_entry(&mut self, entry: &Entry) {
        self.duty.follow(entry);
        self.decisions.follow(entry);
    }

    pub fn finish(mut self) -> PeriodReport {
        let duty = std::mem::replace(&mut self.duty, DutyBook::new(std::iter::empty(), self.now));
        for stint in duty.close(self.now) {
            self.add_stint(stint);
        }
        let people = self.count_decisions();
        let until = self.tallies[0].until;
        let mut steps: Vec<Sums> = self.tallies.into_iter().map(Tally::finish).collect();
        let total = steps.remove(0);
        PeriodReport {
            from: total.from,
            until,
            total,
            step: self.grain,
            steps,
            units: self.units.into_iter().map(|(id, unit)| UnitUse { id, ..unit }).collect(),
            contractors: self.contractors.into_iter().map(|(id, firm)| ContractorUse { id, ..firm }).collect(),
            people: people.into_iter().map(|(name, decisions)| PersonsDecisions { name, decisions }).collect(),
        }
    }

    fn add_stint(&mut self, Stint { unit, from, until }: Stint) {
        for tally in self.tallies_of(from, until) {
            tally.sums.duty_hours += in_hours(tally.overlap(from, until));
        }
        let seconds = self.tallies[0].overlap(from, until);
        if seconds > 0 {
            self.units.entry(unit).or_default().duty_hours += in_hours(seconds);
        }
    }

    /// Returns them by their authors.
    fn count_decisions(&mut self) -> BTreeMap<String, Decisions> {
        let mut people = BTreeMap::<String, Decisions>::new();
        for decision in std::mem::take(&mut self.decisions.standing).into_values() {
            let (from, until) = (decision.at, decision.at.plus(1));
            for tally in self.tallies_of(from, until) {
                tally.sums.decisions.add(decision.counts);
            }
            if self.tallies[0].overlap(from, until) > 0 {
                people.entry(decision.author.to_string()).or_default().add(decision.counts);
            }
        }
        people
    }
}

fn next_step(start: Instant, grain: Grain, zone: &TimeZone) -> Option<Instant> {
    let day = start.date_in(zone);
    match grain {
        Grain::Hour => Some(start.plus(HOUR - start.second_of_day() % HOUR).shown_in(zone)),
        Grain::Day => start_of(day.tomorrow().ok()?, zone),
        Grain::Month => start_of(day.last_of_month().tomorrow().ok()?, zone),
    }
}

fn is_contracted(visit: &Visit) -> bool {
    visit.origin.is_none()
}

fn in_hours(seconds: Seconds) -> f64 {
    seconds as f64 / HOUR as f64
}

impl Tally {
    fn new(from: Instant, until: Instant) -> Self {
        let sums = Sums {
            from,
            calls: 0,
            reached: 0,
            mean_wait_min: None,
            p90_wait_min: None,
            promises: 0,
            promises_kept: 0,
            busy_hours: 0.0,
            duty_hours: 0.0,
            outcomes: Outcomes::default(),
            contractor_jobs: 0,
            contractor_spend: 0.0,
            decisions: Decisions::default(),
        };
        Self { sums, until, waits: Vec::new() }
    }

    fn overlap(&self, from: Instant, until: Instant) -> Seconds {
        until.min(self.until).since(from.max(self.sums.from)).max(0)
    }

    fn add_job(&mut self, job: &Job) {
        let sums = &mut self.sums;
        sums.calls += 1;
        match (job.status(), job.progress.outcome) {
            (JobStatus::Cancelled, _) => sums.outcomes.cancelled += 1,
            (JobStatus::Done, Some(Outcome::Fixed) | None) => sums.outcomes.fixed += 1,
            (JobStatus::Done, Some(Outcome::Towed)) => sums.outcomes.towed += 1,
            (JobStatus::Done, Some(Outcome::GoneOnArrival)) => sums.outcomes.gone_on_arrival += 1,
            (JobStatus::Done, Some(Outcome::NotFixed)) => sums.outcomes.not_fixed += 1,
            _ => sums.outcomes.not_ended += 1,
        }
        if let Some(visit) = job.progress.visit.as_ref().filter(|visit| is_contracted(visit)) {
            sums.contractor_jobs += 1;
            sums.contractor_spend += visit.costs.contractor_fees;
        }
        let Some(visit) = job.service() else { return };
        self.waits.push(visit.start.since(job.event.release).max(0));
        if let Some(promised) = job.event.record.promised {
            sums.promises += 1;
            sums.promises_kept += usize::from(visit.start.since(promised) < MINUTE);
        }
    }

    fn finish(mut self) -> Sums {
        self.waits.sort_unstable();
        let reached = self.waits.len();
        let p90 = (9 * reached).div_ceil(10).checked_sub(1).map(|position| in_minutes(self.waits[position]));
        let mean = (reached > 0).then(|| in_minutes(self.waits.iter().sum()) / reached as f64);
        Sums { reached, mean_wait_min: mean, p90_wait_min: p90, ..self.sums }
    }
}
