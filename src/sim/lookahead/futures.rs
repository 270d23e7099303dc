//! Futures that are sampled from the forecast and played out by a simple rule, after Bent and Van Hentenryck.
//!
//! They see what the cover model cannot: that one call takes the unit that the next one needed. Every plan meets the
//! same futures, and the seed is fixed, so that chance changes no suggestion.

use super::demand::Demand;
use super::fleet::{Fleet, Standby};
use super::{greater, lesser};

const HORIZON_CYCLES: f32 = 2.9;
/// The forecast's rate is taken to be steady over each of so many steps.
const STEPS: usize = 10;
/// For one plan, so many pairs of a call and a unit are looked at.
const EFFORT: f32 = 200_000.0;
const MAX_FUTURES: usize = 1024;
/// Fewer would be more noise than knowledge.
const MIN_FUTURES: usize = 128;
/// The rule counts a minute's drive and a late minute as this much dearer than they are.
const DRIVE_HASTE: f32 = 0.5;
const LATE_HASTE: f32 = 0.8;
/// What a unit that is still busy at the horizon costs for each minute.
const OVERHANG: f32 = 0.3;

struct Call {
    at: f32,
    zone: usize,
    class: usize,
    /// The share of the way home that the rule counts for each unit is worked out once for each step.
    step: usize,
}

pub struct Futures<'a> {
    demand: &'a Demand<'a>,
    fleet: &'a Fleet<'a>,
    horizon: f32,
    futures: Vec<Vec<Call>>,
    /// For each step and each responder.
    per_homeward_min: Vec<Vec<f32>>,
}

/// What sending a unit to a call comes to.
struct Dispatch {
    /// What the rule goes by.
    score: f32,
    cost: f32,
    responder: usize,
    done_at: f32,
}

impl<'a> Futures<'a> {
    /// `None` if the office is too large for enough of them.
    pub fn sample(demand: &'a Demand<'a>, fleet: &'a Fleet<'a>) -> Option<Self> {
        let horizon = HORIZON_CYCLES * demand.cycle;
        let step = horizon / STEPS as f32;
        let middles = || (0..STEPS).map(|number| (number as f32 + 0.5) * step);
        let calls_by_step: Vec<f32> = middles().map(|at| demand.calls_per_min(at) * step).collect();
        let pairs = calls_by_step.iter().sum::<f32>() * fleet.responders.len() as f32;
        let count = ((EFFORT / pairs) as usize).min(MAX_FUTURES);
        if count < MIN_FUTURES || demand.classes.is_empty() {
            return None;
        }
        let zones = running_sums(demand.shares.iter().copied());
        let classes = running_sums(demand.classes.iter().map(|class| class.share));
        let steps = running_sums(calls_by_step.iter().copied());
        let futures = (0..count).map(|seed| future(seed as u64, &steps, step, &zones, &classes)).collect();

        let mut per_homeward_min = Vec::new();
        for at in middles() {
            let shares = fleet.responders.iter().map(|unit| (unit, unit.homeward_share(demand, at + demand.cycle)));
            per_homeward_min.push(shares.map(|(unit, share)| unit.drive_per_min * share).collect());
        }
        Some(Self { demand, fleet, horizon, futures, per_homeward_min })
    }

    /// The mean cost from here on, with one standby for each of the fleet's responders.
    pub fn cost(&self, standbys: &[Standby<'a>]) -> f32 {
        let moves: f32 = standbys.iter().map(|standby| standby.responder.drive_per_min * way_left(standby, 0.0)).sum();
        let mut total = 0.0;
        let mut played = standbys.to_vec();
        for future in &self.futures {
            played.copy_from_slice(standbys);
            for call in future {
                total += f64::from(self.serve(call, &mut played));
            }
            total += f64::from(self.cost_at_the_horizon(&played));
        }
        moves + (total / self.futures.len() as f64) as f32
    }

    /// Gives the call for good to the unit that the rule likes best, and returns its cost.
    fn serve(&self, call: &Call, standbys: &mut [Standby<'a>]) -> f32 {
        let class = &self.demand.classes[call.class];
        let mut best: Option<Dispatch> = None;
        let mut best_score = 2.0 * class.outside_cost;
        for (responder, standby) in standbys.iter().enumerate() {
            if !class.is_able[standby.responder.unit] {
                continue;
            }
            if let Some(dispatch) = self.dispatch(call, responder, standby).filter(|it| it.score < best_score) {
                best_score = dispatch.score;
                best = Some(dispatch);
            }
        }
        let Some(best) = best.filter(|best| best.cost < class.outside_cost) else { return class.outside_cost };
        let standby = &mut standbys[best.responder];
        standby.free_at = best.done_at;
        standby.spot = self.fleet.spot(standby.responder, call.zone);
        standby.heading = None;
        best.cost
    }

    #[inline(always)]
    fn dispatch(&self, call: &Call, responder: usize, standby: &Standby) -> Option<Dispatch> {
        let (demand, unit) = (self.demand, standby.responder);
        let (from, to, share) = standby.way_at(call.at);
        let drive = unit.pace * (from.drives[call.zone] + share * (to.drives[call.zone] - from.drives[call.zone]));
        let wait = greater(standby.free_at - call.at, 0.0) + drive;
        let done_at = call.at + wait + demand.service;
        let back = unit.drives_home[call.zone];
        let overtime = greater(done_at + back - unit.shift_end, 0.0);
        if call.at > unit.shift_end || overtime > unit.max_overtime {
            return None;
        }
        // The rest of a move is paid for already, and is now not driven.
        let cost = unit.drive_per_min * (drive - way_left(standby, call.at)) + demand.lateness_cost(wait);
        let late = greater(wait - demand.grace, 0.0);
        let haste = DRIVE_HASTE * demand.busy_minute() * drive + LATE_HASTE * demand.late_minute() * late;
        let homeward = self.per_homeward_min[call.step][responder] * (back - to.drive_home);
        let more_overtime = unit.overtime_per_min * (overtime - overtime_of(standby));
        Some(Dispatch { score: cost + haste + homeward + more_overtime, cost, responder, done_at })
    }

    fn cost_at_the_horizon(&self, standbys: &[Standby]) -> f32 {
        let per_busy_min = OVERHANG * self.demand.busy_minute();
        let mut cost = 0.0;
        for (standby, per_homeward_min) in standbys.iter().zip(&self.per_homeward_min[STEPS - 1]) {
            let unit = standby.responder;
            let (_, to, _) = standby.way_at(self.horizon);
            cost += per_homeward_min * to.drive_home + unit.overtime_per_min * overtime_of(standby);
            cost += per_busy_min * greater(lesser(standby.free_at, unit.shift_end) - self.horizon, 0.0);
        }
        cost
    }
}

#[inline(always)]
fn way_left(standby: &Standby, at: f32) -> f32 {
    standby.heading.map_or(0.0, |heading| greater(heading.drive - at, 0.0))
}

/// If it takes no further call.
#[inline(always)]
fn overtime_of(standby: &Standby) -> f32 {
    greater(standby.free_at + standby.spot.drive_home - standby.responder.shift_end, 0.0)
}

fn running_sums(weights: impl Iterator<Item = f32>) -> Vec<f32> {
    let mut sums = Vec::new();
    let mut sum = 0.0;
    for weight in weights {
        sum += weight;
        sums.push(sum);
    }
    sums
}

/// A position, each with the chance of its weight.
fn draw(running_sums: &[f32], rng: &mut fastrand::Rng) -> usize {
    let drawn = rng.f32() * running_sums[running_sums.len() - 1];
    running_sums.partition_point(|&sum| sum <= drawn).min(running_sums.len() - 1)
}

/// A Poisson process. `steps` has the calls that are expected up to the end of each step.
fn future(seed: u64, steps: &[f32], step_length: f32, zones: &[f32], classes: &[f32]) -> Vec<Call> {
    // Neighbouring seeds of this generator begin alike, so each is scrambled first.
    let rng = &mut fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..));
    let mut calls = Vec::new();
    let mut expected = 0.0;
    loop {
        expected -= (1.0 - rng.f32()).ln();
        let step = steps.partition_point(|&sum| sum <= expected);
        let Some(&by_the_end) = steps.get(step) else { return calls };
        let before = if step == 0 { 0.0 } else { steps[step - 1] };
        let at = step_length * (step as f32 + (expected - before) / (by_the_end - before));
        calls.push(Call { at, zone: draw(zones, rng), class: draw(classes, rng), step });
    }
}
