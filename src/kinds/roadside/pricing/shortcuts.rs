//! When an event is too late to be worth a visit.
//!
//! If leaving an event out of a tour never delays the rest, then a visit whose lateness costs more than its price
//! is in no best tour (Westphal's Proposition 4.7). That needs the triangle inequality and free waiting. Here each
//! event gets an allowance for what leaving it out can cost, so the rule stays valid without either.
//!
//! The job that a break follows is exempt: without it the break has to be taken elsewhere, which can delay the rest.

use super::gains::{ROUNDING, largest_gains};
use crate::engine::{Budget, Goal, PricingRequest, Problem};
use crate::kinds::roadside::Instance;
use crate::kinds::roadside::network::{FOREVER, Job, Network, Vehicle};
use crate::kinds::scenario::{Rates, Traffic};
use crate::model::{Cost, Seconds, TaskIx, in_minutes};
use crate::travel::Leg;

pub struct Shortcuts {
    /// The most that a tour's cost can rise, lateness aside, when the event is left out. Infinite if unknown.
    pub(super) allowances: Vec<Cost>,
    /// The least by which a visit to the event delays the rest of a tour: its service, less any driving that it saves.
    pub least_delays: Vec<Seconds>,
    /// Whether no event lies on a quicker way between two places, counting its service.
    pub direct_is_quickest: bool,
}

impl Shortcuts {
    /// `None` if the budget ran out first.
    pub fn of<'a>(instance: &'a Instance, budget: &Budget) -> Option<&'a Self> {
        if instance.shortcuts.get().is_none() {
            let measured = Self::measure(&instance.network, budget)?;
            instance.shortcuts.get_or_init(|| measured);
        }
        instance.shortcuts.get()
    }

    fn measure(network: &Network, budget: &Budget) -> Option<Self> {
        let base_gains = largest_gains(network, budget)?;
        let releases = network.jobs.iter().map(|job| job.release);
        let break_starts = network.vehicles.iter().filter_map(|vehicle| Some(vehicle.pause?.earliest));
        let last_release = releases.chain(break_starts).max().unwrap_or(0).max(0);
        let mut kinds: Vec<_> = network.vehicles.iter().map(|vehicle| (vehicle.travel_factor, vehicle.rates)).collect();
        kinds.dedup();
        let rush = Rush::of(&network.traffic);
        let mut allowances = Vec::with_capacity(network.jobs.len());
        let mut least_delays = Vec::with_capacity(network.jobs.len());
        for task in network.tasks() {
            let job = &network.jobs[task];
            let base_gain = if network.is_metric { ROUNDING } else { base_gains[task].saturating_sub(job.tow).max(0) };
            let service = job.handling();
            let gains = kinds.iter().map(|&(factor, _)| scaled_gain(base_gain, factor));
            least_delays.push(service - gains.max().unwrap_or(0));
            let each_kind = kinds.iter().map(|&(factor, rates)| {
                let gain = scaled_gain(base_gain, factor);
                if let Some(rush) = &rush {
                    return rush.allowance(job, gain, rates, last_release);
                }
                if gain > service {
                    return Cost::INFINITY;
                }
                // The time that it frees may turn into waiting, which ends at the last release.
                let freed =
                    if rates.wait_per_min <= rates.drive_per_min { service.min(last_release) } else { last_release };
                rates.drive_per_min * in_minutes(gain) + rates.wait_per_min * in_minutes(freed)
                    - rates.service_per_min * in_minutes(service)
            });
            allowances.push(each_kind.fold(Cost::NEG_INFINITY, Cost::max) + 1e-6);
            if (!network.is_metric && budget.is_over()) || budget.is_out_of_time() {
                return None;
            }
        }
        if let Some(prices) = &network.end_prices {
            for (allowance, rise) in allowances.iter_mut().zip(prices.largest_rises(network.jobs.len())) {
                *allowance += rise;
            }
        }
        Some(Self { direct_is_quickest: !allowances.contains(&Cost::INFINITY), allowances, least_delays })
    }

    pub fn select(&self, tasks: &[TaskIx]) -> Self {
        Self {
            allowances: tasks.iter().map(|&task| self.allowances[task]).collect(),
            least_delays: tasks.iter().map(|&task| self.least_delays[task]).collect(),
            ..*self
        }
    }

    /// Some best plan starts no event later than this, unless a break follows it. After it, the fallback is cheaper.
    pub fn hard_deadline(&self, instance: &Instance, task: TaskIx) -> Seconds {
        let root = instance.restrictions();
        let limit = if root.is_chained(task) { Cost::INFINITY } else { instance.outside_cost(task, root) };
        instance.network.jobs[task].latest_start(limit + self.allowances[task].max(0.0))
    }

    /// For each event, the latest start that the request needs to look at, unless a break follows it.
    pub fn latest_starts(&self, instance: &Instance, request: &PricingRequest) -> Vec<Seconds> {
        let margin = match request.goal {
            Goal::Best { .. } => 0.0,
            Goal::All { margin, .. } => margin,
        };
        let latest = |task: TaskIx| {
            let hard = self.hard_deadline(instance, task);
            // Leaving the event out could break a chain, or close a forbidden arc.
            if request.restrictions.is_chained(task) || request.restrictions.forbids_arcs() {
                return hard;
            }
            hard.min(
                instance.network.jobs[task].latest_start(request.duals.prices()[task] + self.allowances[task] + margin),
            )
        };
        instance.network.tasks().map(latest).collect()
    }
}

/// The latest start of a job that the unit's break can follow.
pub fn latest_start_before_break(vehicle: &Vehicle, job: &Job) -> Seconds {
    vehicle.pause.map_or(-FOREVER, |pause| pause.latest - job.handling())
}

/// The extremes of the traffic.
struct Rush {
    least_factor: f64,
    greatest_factor: f64,
}

impl Rush {
    fn of(traffic: &Traffic) -> Option<Self> {
        let extremes =
            Self { least_factor: traffic.least_factor(0, FOREVER), greatest_factor: traffic.greatest_factor() };
        (!traffic.periods().is_empty()).then_some(extremes)
    }

    /// The allowance of a job by way of which a drive is up to `gain` shorter on empty roads.
    fn allowance(&self, job: &Job, gain: Seconds, rates: Rates, last_release: Seconds) -> Cost {
        // The direct drive must make up for the gain, and for two rounded arrivals, while the other unit stands.
        let to_make_up = gain as f64 + 1.0 / self.least_factor;
        if to_make_up * self.greatest_factor > job.handling() as f64 {
            return Cost::INFINITY;
        }
        // The tour then ends no later, but the time that it frees may go into slower drives, or into waiting.
        let extra_for_waiting = rates.wait_per_min - rates.drive_per_min;
        let exchanged = if extra_for_waiting > 0.0 { last_release } else { job.release.max(0) };
        (rates.drive_per_min - rates.service_per_min) * in_minutes(job.handling())
            + extra_for_waiting.abs() * in_minutes(exchanged)
    }
}

/// The gain for a unit with this travel factor, whose legs are rounded once more.
fn scaled_gain(base_gain: Leg, factor: f64) -> Seconds {
    let rounding = if factor == 1.0 { 0 } else { Seconds::from(ROUNDING) };
    (f64::from(base_gain) * factor).ceil() as Seconds + rounding
}
