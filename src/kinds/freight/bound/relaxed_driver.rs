//! Times and costs along a route that are never later and never dearer than the real ones, and far quicker to work out.
//!
//! There is no lunch, and every drive takes the shortest way. Of a night only the detour counts, and not where along it
//! the driver sleeps. Leaving out a stop never makes a route later or dearer, which lets the labelling drop requests.

use std::cell::OnceCell;

use super::windows::TOLERANCE;
use crate::kinds::freight::calendar::Pause;
use crate::kinds::freight::network::{Network, Spot, Vehicle};
use crate::model::{BreakKind, Cost};

/// A driver who is free to go on.
#[derive(Clone, Copy, Debug)]
pub struct RelaxedDuty {
    pub spot: Spot,
    /// How many have passed.
    pub nights: u32,
    pub time: f64,
    pub cost: Cost,
    /// The driving that today's minimum has paid for already.
    pub prepaid: f64,
}

/// The shortest ways that pass a sleeping place, worked out on first use.
pub struct NightDetours<'a> {
    network: &'a Network,
    /// For each place, the drive to it from the nearest sleeping place.
    from_nearest: Vec<f64>,
    rows: Vec<OnceCell<Vec<f64>>>,
}

impl<'a> NightDetours<'a> {
    pub fn new(network: &'a Network) -> Self {
        let from_nearest = |to| network.sleeping_spots.iter().map(move |&bed| network.least_time(bed, to));
        let spots = 0..network.places.len() as Spot;
        Self {
            network,
            from_nearest: spots.map(|to| from_nearest(to).fold(f64::INFINITY, f64::min)).collect(),
            rows: vec![OnceCell::new(); network.places.len()],
        }
    }

    fn minutes(&self, from: Spot, to: Spot) -> f64 {
        let network = self.network;
        let row = self.rows[from as usize].get_or_init(|| {
            let mut row = vec![f64::INFINITY; network.places.len()];
            for &bed in &network.sleeping_spots {
                let evening = network.least_time(from, bed);
                for (least, to) in row.iter_mut().zip(0..) {
                    *least = least.min(evening + network.least_time(bed, to));
                }
            }
            row
        });
        row[to as usize]
    }
}

pub struct RelaxedDriver<'a> {
    network: &'a Network,
    detours: &'a NightDetours<'a>,
    pub vehicle: &'a Vehicle,
    nights: Vec<Pause>,
    prepaid_rate: Cost,
}

/// Where a visit is, and when its service may start.
#[derive(Clone, Copy)]
pub struct Target {
    pub spot: Spot,
    pub earliest: f64,
    pub latest: f64,
    pub service: f64,
}

impl<'a> RelaxedDriver<'a> {
    pub fn new(network: &'a Network, detours: &'a NightDetours<'a>, vehicle: &'a Vehicle) -> Self {
        let nights = vehicle.breaks.iter().copied().filter(|pause| pause.kind == BreakKind::Night).collect();
        Self { network, detours, vehicle, nights, prepaid_rate: network.alpha * vehicle.rate }
    }

    pub fn start(&self) -> RelaxedDuty {
        let &Vehicle { start, leaves, fixed_cost, first_minimum, .. } = self.vehicle;
        let cost = fixed_cost + self.prepaid_rate * first_minimum;
        RelaxedDuty { spot: start, nights: 0, time: leaves, cost, prepaid: first_minimum }
    }

    pub fn home(&self) -> Target {
        Target { spot: self.vehicle.home, earliest: f64::MIN, latest: self.vehicle.until + TOLERANCE, service: 0.0 }
    }

    /// Whether `first` can do all that `second` can, at no greater cost. Both must be at one place on one day.
    #[inline(always)]
    pub fn dominates(&self, first: &RelaxedDuty, second: &RelaxedDuty) -> bool {
        first.time <= second.time
            && first.cost + self.prepaid_rate * (second.prepaid - first.prepaid).max(0.0) <= second.cost
    }

    /// Shows `consider` the driver after the service at the target: today, and after each number of nights.
    #[inline(always)]
    pub fn visit(&self, from: &RelaxedDuty, target: &Target, mut consider: impl FnMut(RelaxedDuty)) {
        let direct = self.network.least_time(from.spot, target.spot);
        if from.time + direct > target.latest {
            return;
        }
        let arrived = RelaxedDuty { time: from.time + direct, ..self.pay_for(from, direct) };
        if let Some(served) = self.serve(arrived, target) {
            consider(served);
        }
        let ahead = &self.nights[from.nights as usize..];
        for count in 1..=ahead.len() {
            let nights = &ahead[..count];
            if nights[count - 1].end(from.time) > target.latest {
                break;
            }
            // Another night would come before the window opens.
            if ahead.get(count).is_some_and(|next| target.earliest + target.service > next.latest + TOLERANCE) {
                continue;
            }
            for arrived in self.arrivals_after(from, nights, target.spot) {
                if let Some(served) = arrived.and_then(|arrived| self.serve(arrived, target)) {
                    consider(served);
                }
            }
        }
    }

    /// By sleeping places alone, and with at least one night at home.
    #[inline]
    fn arrivals_after(&self, from: &RelaxedDuty, nights: &[Pause], to: Spot) -> [Option<RelaxedDuty>; 2] {
        let (network, home) = (self.network, self.vehicle.home);
        let may_stay_away = nights.iter().all(|night| !night.is_at_home);
        let away = may_stay_away.then(|| {
            let allowances = network.night_allowance * nights.len() as Cost;
            let duty = RelaxedDuty { cost: from.cost + allowances, ..*from };
            self.sleep(&duty, nights, self.detours.minutes(from.spot, to), self.detours.from_nearest[to as usize])
        });
        let from_home = network.least_time(home, to);
        let at_home = self.sleep(from, nights, network.least_time(from.spot, home) + from_home, from_home);
        [away.flatten(), at_home]
    }

    /// Drives for `minutes` around these nights. After a single one, at least `morning` of them are left to drive.
    #[inline(always)]
    fn sleep(&self, from: &RelaxedDuty, nights: &[Pause], minutes: f64, morning: f64) -> Option<RelaxedDuty> {
        if !minutes.is_finite() {
            return None;
        }
        let last = nights.last()?;
        let evening = (last.latest + TOLERANCE - from.time).max(0.0);
        let morning = if nights.len() == 1 { morning.max(minutes - evening) } else { 0.0 };
        let time = (from.time + minutes + last.length).max(last.earliest + last.length + morning);
        // The driving counts against whichever day has some of its minimum left.
        let minimums = self.vehicle.daily_minimum * nights.len() as f64;
        let paid =
            RelaxedDuty { cost: from.cost + self.prepaid_rate * minimums, prepaid: from.prepaid + minimums, ..*from };
        let driven = self.pay_for(&paid, minutes);
        let prepaid = driven.prepaid.min(self.vehicle.daily_minimum);
        Some(RelaxedDuty { nights: from.nights + nights.len() as u32, time, prepaid, ..driven })
    }

    #[inline(always)]
    fn pay_for(&self, from: &RelaxedDuty, minutes: f64) -> RelaxedDuty {
        let covered = minutes.min(from.prepaid);
        let cost = from.cost + self.vehicle.rate * minutes - self.prepaid_rate * covered;
        RelaxedDuty { cost, prepaid: from.prepaid - covered, ..*from }
    }

    #[inline(always)]
    fn serve(&self, arrived: RelaxedDuty, target: &Target) -> Option<RelaxedDuty> {
        let start = arrived.time.max(target.earliest);
        let end = start + target.service;
        let bedtime = self.nights.get(arrived.nights as usize).map_or(f64::MAX, |night| night.latest + TOLERANCE);
        (start <= target.latest && end <= bedtime).then_some(RelaxedDuty { spot: target.spot, time: end, ..arrived })
    }
}
