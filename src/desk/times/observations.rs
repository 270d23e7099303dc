//! Reads how long each job's drive and service took, and leaves out what its reports cannot tell.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::estimate::Timing;
use super::hours::Drive;
use crate::desk::{Job, Visit};
use crate::kinds::scenario::Scenario;
use crate::model::{Instant, JobStatus, Outcome, Seconds, whole_seconds};
use crate::travel::NO_WAY;

/// Parking and pressing a button outweigh a drive that is planned to take less.
const SHORTEST_DRIVE: Seconds = 120;
/// Two steps this close were reported together, after the fact.
const TOGETHER: Seconds = 30;

/// How many jobs, drives or visits say nothing about the usual times, by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LeftOut {
    pub contractors: usize,
    pub undone: usize,
    pub reported_together: usize,
    pub short_drives: usize,
    /// Drives in a rush hour that is listed for its date, which is no part of the usual week.
    pub dated_rush_hours: usize,
    /// Far from the others, as when a status was forgotten.
    pub implausible: usize,
}

pub struct Service {
    pub problem: Option<String>,
    pub planned: Seconds,
    pub real: Seconds,
}

#[derive(Default)]
pub struct Observations {
    pub drives: Vec<Drive>,
    pub services: Vec<Service>,
    pub left_out: LeftOut,
}

impl Observations {
    pub fn of(scenario: &Scenario, jobs: &[Arc<Job>]) -> Self {
        let mut observations = Self::default();
        for job in jobs.iter().filter(|job| job.status() == JobStatus::Done) {
            observations.add(scenario, job);
        }
        observations
    }

    fn add(&mut self, scenario: &Scenario, job: &Job) {
        let Some(visit) = &job.progress.visit else { return };
        if visit.origin.is_none() {
            self.left_out.contractors += 1;
            return;
        }
        if job.history.iter().any(|milestone| milestone.is_undo && milestone.status >= JobStatus::EnRoute) {
            self.left_out.undone += 1;
            return;
        }
        // Without a stay on scene, nobody knows where the drive ended and the work began.
        let leaves = reported(job, JobStatus::Towing).unwrap_or(visit.end);
        let Some(arrival) = reported(job, JobStatus::OnScene).filter(|&arrival| leaves.since(arrival) >= TOGETHER)
        else {
            self.left_out.reported_together += 1;
            return;
        };
        self.add_drive(scenario, job, visit, arrival);
        self.add_service(job, visit, leaves);
    }

    fn add_drive(&mut self, scenario: &Scenario, job: &Job, visit: &Visit, arrival: Instant) {
        let Some(on_empty_roads) = drive_on_empty_roads(scenario, job, visit) else { return };
        let real = arrival.since(visit.dispatched);
        if on_empty_roads < SHORTEST_DRIVE {
            self.left_out.short_drives += 1;
        } else if real < TOGETHER {
            self.left_out.reported_together += 1;
        } else if scenario.rush_hours.iter().any(|rush| rush.from < arrival && visit.dispatched < rush.until) {
            self.left_out.dated_rush_hours += 1;
        } else {
            let planned = scenario.weekly_traffic_from(visit.dispatched).arrival(0, on_empty_roads);
            let middle = visit.dispatched.plus(real / 2).shown_in(&scenario.office_zone());
            self.drives.push(Drive {
                day: middle.weekday().to_monday_zero_offset() as usize,
                hour: (middle.second_of_day() / 3600) as usize,
                timing: Timing::new(planned, real),
            });
        }
    }

    fn add_service(&mut self, job: &Job, visit: &Visit, leaves: Instant) {
        let outcome = job.progress.outcome;
        let includes_the_tow = outcome == Some(Outcome::Towed) && reported(job, JobStatus::Towing).is_none();
        let real = leaves.since(visit.start);
        if includes_the_tow || outcome == Some(Outcome::GoneOnArrival) || real < TOGETHER {
            return;
        }
        let planned = visit.planned_service.unwrap_or(job.event.service_min).seconds();
        self.services.push(Service { problem: job.event.record.problem.clone(), planned, real });
    }
}

/// When the unit that finished the job reported that step. One that had it before may have got there too.
fn reported(job: &Job, status: JobStatus) -> Option<Instant> {
    let mut last_attempt = job.history.iter().rev().take_while(|milestone| milestone.status > JobStatus::EnRoute);
    last_attempt.find(|milestone| milestone.status == status).map(|milestone| milestone.at)
}

fn drive_on_empty_roads(scenario: &Scenario, job: &Job, visit: &Visit) -> Option<Seconds> {
    let unit = scenario.units.iter().find(|unit| Some(unit.id.as_str()) == job.to())?;
    let leg = scenario.travel.past_leg(visit.origin?, job.event.position);
    (leg != NO_WAY).then(|| whole_seconds(f64::from(leg) * scenario.travel_factor(unit)))
}
