//! Which units share a completion bound.
//!
//! A shared bound is cheap but loose; a unit's own is tight but dear. Clusters split in two where labelling costs more
//! than the bound, and join again where it costs far less.

use crate::engine::Work;
use crate::kinds::roadside::Instance;
use crate::model::{Cost, TaskIx, UnitIx, in_minutes};

#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub table: Work,
    pub labels: Work,
}

pub struct Clusters {
    units: Vec<UnitIx>,
    halves: Option<Box<[Clusters; 2]>>,
    /// Of the last call, if this cluster was priced whole.
    effort: Option<Effort>,
    /// At least this many clusters, so that every thread has work.
    least: usize,
}

impl Clusters {
    pub fn new(units: usize, threads: usize) -> Self {
        Self { units: UnitIx::all(units).collect(), halves: None, effort: None, least: threads }
    }

    pub fn current(&self) -> Vec<&[UnitIx]> {
        match &self.halves {
            Some(halves) => halves.iter().flat_map(Self::current).collect(),
            None => vec![&self.units],
        }
    }

    /// Takes one effort for each current cluster, and returns the rest.
    pub fn record<'a>(&mut self, efforts: &'a [Effort]) -> &'a [Effort] {
        match &mut self.halves {
            Some(halves) => halves.iter_mut().fold(efforts, |rest, half| half.record(rest)),
            None => {
                self.effort = Some(efforts[0]);
                &efforts[1..]
            }
        }
    }

    pub fn regroup(&mut self, instance: &Instance, prices: &[Cost]) {
        let is_idle = |half: &Self| half.effort.is_some_and(|effort| effort.labels as f64 * 5.0 < effort.table as f64);
        let is_busy = self.effort.take().is_some_and(|effort| effort.labels as f64 > 1.5 * effort.table as f64);
        if self.least <= 1 && self.halves.as_ref().is_some_and(|halves| halves.iter().all(is_idle)) {
            self.halves = None;
        } else if self.halves.is_none() && self.units.len() > 1 && (is_busy || self.least > 1) {
            let least = self.least.div_ceil(2);
            let halves = bisect(instance, prices, &self.units);
            self.halves = Some(Box::new(halves.map(|units| Self { units, halves: None, effort: None, least })));
        }
        self.halves.iter_mut().flat_map(|halves| halves.iter_mut()).for_each(|half| half.regroup(instance, prices));
    }
}

/// Splits at the event on whose worth the units disagree most, through their skills or their way home.
fn bisect(instance: &Instance, prices: &[Cost], units: &[UnitIx]) -> [Vec<UnitIx>; 2] {
    let network = &instance.network;
    let burden = |unit: UnitIx, task: TaskIx| {
        let vehicle = &network.vehicles[unit];
        let home = vehicle.rates.drive_per_min
            * in_minutes(vehicle.drive_time(network.leg(unit, Some(task), None)).min(86_400));
        home + if network.is_able(unit, task) { 0.0 } else { prices[task].max(0.0) }
    };
    let mean = |task: TaskIx| units.iter().map(|&unit| burden(unit, task)).sum::<Cost>() / units.len() as Cost;
    let spread = |task: TaskIx| {
        let mean = mean(task);
        units.iter().map(|&unit| (burden(unit, task) - mean).powi(2)).sum::<Cost>()
    };
    let sample = network.tasks().step_by(1 + network.jobs.len() / 400);
    let halves = sample.map(|task| (spread(task), task)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, task)| {
        let mean = mean(task);
        units.iter().partition::<Vec<_>, _>(|&&unit| burden(unit, task) < mean)
    });
    match halves {
        Some((near, far)) if !near.is_empty() && !far.is_empty() => [near, far],
        _ => <[&[UnitIx]; 2]>::from(units.split_at(units.len() / 2)).map(<[UnitIx]>::to_vec),
    }
}
