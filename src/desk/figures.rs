//! How a shift has gone so far.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Activity, Job, State};
use crate::model::{Breakdown, Cost, Instant, Seconds, UnitIx, in_minutes};

/// Times are in minutes. Waiting and lateness are of the jobs whose service has begun.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    /// Incurred so far, with the lateness that waiting jobs have run up.
    pub cost: Cost,
    pub breakdown: Breakdown,
    pub served: usize,
    pub mean_wait_min: f64,
    pub p90_wait_min: f64,
    pub longest_wait_min: f64,
    pub on_time_share: f64,
    /// The sum of all lateness.
    pub lateness_l1: f64,
    /// The root of the sum of its squares.
    pub lateness_l2: f64,
    pub driving_min: f64,
    pub overtime_min: f64,
    /// Planned jobs for each unit on duty.
    pub load_ratio: f64,
}

/// What the figures need beyond the jobs that are on the desk.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    /// The cost of driving that served nobody: home, to waiting places, and toward jobs that were taken away.
    pub empty_driving: Cost,
    pub driven: Seconds,
    archived: Arc<Tally>,
    /// What the margins of the last archived jobs should have been, oldest first; see [`State::quote`].
    #[serde(default)]
    pub(super) needed_multiples: Arc<VecDeque<f64>>,
}

/// Sums over jobs whose service has begun.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Tally {
    costs: Breakdown,
    served: usize,
    late: usize,
    total_wait: Seconds,
    longest_wait: Seconds,
    late_minutes: f64,
    late_minutes_squared: f64,
    /// How many jobs waited for how long.
    waits: BTreeMap<Seconds, usize>,
}

impl Totals {
    pub(super) fn has_archived_jobs(&self) -> bool {
        self.archived.served > 0
    }
}

impl Tally {
    /// For the percentile, the wait is rounded up to a multiple of `grain`.
    fn add(&mut self, job: &Job, grain: Seconds) {
        let Some(visit) = job.service() else { return };
        let wait = visit.start.since(job.event.release);
        let late = in_minutes(visit.start.since(job.event.deadline).max(0));
        self.costs += visit.costs;
        self.served += 1;
        self.late += usize::from(late > 0.0);
        self.total_wait += wait;
        self.longest_wait = self.longest_wait.max(wait);
        self.late_minutes += late;
        self.late_minutes_squared += late * late;
        *self.waits.entry((wait + grain - 1) / grain * grain).or_default() += 1;
    }

    /// Nine in ten waited no longer than this.
    fn p90_wait(&self) -> Seconds {
        let mut left = (9 * self.served).div_ceil(10);
        for (&wait, &count) in &self.waits {
            if count >= left {
                return wait.min(self.longest_wait);
            }
            left -= count;
        }
        0
    }
}

impl State {
    /// Returns the ids of the jobs that leave the desk.
    pub(super) fn archive(&mut self, before: Instant) -> FxHashSet<String> {
        Arc::make_mut(&mut self.moves).retain(|ended| ended.arrived >= before);
        let mut archived = FxHashSet::default();
        for job in std::mem::take(&mut self.jobs) {
            if job.ended_at().is_some_and(|ended| ended < before) {
                // Whole minutes keep the table of waits small.
                Arc::make_mut(&mut self.totals.archived).add(&job, 60);
                self.remember_arrival(&job);
                archived.insert(job.id().to_owned());
            } else {
                self.jobs.push(job);
            }
        }
        archived
    }

    /// How long after its shift the unit came home, or has been away so far.
    fn overtime(&self, unit: UnitIx) -> Seconds {
        let shift_end = self.scenario.units[unit].shift_end;
        let idle_since = self.crews[unit].idle_since;
        if !self.is_at_home(unit) && !self.scenario.units[unit].is_logged_off {
            return self.now().since(shift_end).max(0);
        }
        let has_never_moved = idle_since == self.began;
        if has_never_moved { 0 } else { idle_since.since(shift_end).max(0) }
    }

    /// When the earliest job that is still under way was dispatched.
    pub fn first_unfinished_dispatch(&self) -> Option<Instant> {
        let in_hand = self.jobs.iter().filter(|job| job.is_in_hand());
        let visits = in_hand.filter_map(|job| job.progress.visit.as_ref()).map(|visit| visit.dispatched);
        let drives = self.crews.iter().filter_map(|crew| match crew.activity {
            Activity::Driving { job: Some(_), departed, .. } => Some(departed),
            _ => None,
        });
        visits.chain(drives).min()
    }

    fn load_ratio(&self) -> f64 {
        let is_on_duty = |&unit: &UnitIx| {
            let details = &self.scenario.units[unit];
            !details.out_of_service && !self.is_off_duty(unit) && details.shift_start <= self.now()
        };
        self.scenario.events.len() as f64 / self.units().filter(is_on_duty).count().max(1) as f64
    }

    pub fn figures(&self) -> Figures {
        let mut tally = (*self.totals.archived).clone();
        let mut breakdown = Breakdown { driving: self.totals.empty_driving, ..Breakdown::default() };
        for job in &self.jobs {
            tally.add(job, 1);
            if job.service().is_none() && !job.status().is_over() {
                breakdown.lateness += self.scenario.kind.lateness_cost(&self.scenario, &job.event, self.now());
                breakdown += job.progress.visit.as_ref().map(|visit| visit.costs).unwrap_or_default();
            }
        }
        breakdown += tally.costs;

        let mut overtime_min = 0.0;
        for unit in self.units() {
            let minutes = in_minutes(self.overtime(unit));
            if minutes > 0.0 {
                let rates = self.scenario.unit_rates(unit);
                breakdown.overtime += minutes * (rates.overtime_per_min + rates.overtime_per_min2 * minutes);
                overtime_min += minutes;
            }
        }
        let count = tally.served.max(1) as f64;
        Figures {
            cost: breakdown.total(),
            breakdown,
            served: tally.served,
            mean_wait_min: in_minutes(tally.total_wait) / count,
            p90_wait_min: in_minutes(tally.p90_wait()),
            longest_wait_min: in_minutes(tally.longest_wait),
            on_time_share: 1.0 - tally.late as f64 / count,
            lateness_l1: tally.late_minutes,
            lateness_l2: tally.late_minutes_squared.sqrt(),
            driving_min: in_minutes(self.totals.driven),
            overtime_min,
            load_ratio: self.load_ratio(),
        }
    }
}
