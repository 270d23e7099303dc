//! The calls to come, and what serving them will cost: a forecast in the look-ahead's terms.

use super::{Lookahead, greater, minutes, seconds};
use crate::forecast::{Forecast, Need};
use crate::kinds::roadside::Case;
use crate::kinds::scenario::{Contractor, Scenario};
use crate::model::TaskIx;

/// The drive to a call, until the shift has made some. It weighs as much as so many of them.
const USUAL_DRIVE: f32 = 15.0;
const USUAL_DRIVE_WEIGHT: f32 = 5.0;
/// Beyond this, more calls no longer make the units busier.
const MAX_UTILISATION: f32 = 1.3;
/// Each call that waits for each unit on duty adds this to the load.
const LOAD_PER_BACKLOG: f32 = 0.5;
/// A busy minute costs as much as a late one if this many usual drives take all the time to a deadline.
const TIGHTNESS: f32 = 1.2;
/// A call that finds no unit is seldom left for as long as the scenario's price assumes.
const SHARE_OF_DEFERRAL: f32 = 0.6;
/// Rarer mixes of skills are left out.
const MAX_CLASSES: usize = 4;

/// Calls that the same units can serve.
pub struct Class {
    /// Those of its commonest kind of call.
    pub skills: Vec<String>,
    pub share: f32,
    /// For each unit.
    pub is_able: Vec<bool>,
    /// What such a call costs if no unit takes it.
    pub outside_cost: f32,
}

pub struct Demand<'a> {
    pub forecast: &'a Forecast,
    /// For each zone.
    pub shares: Vec<f32>,
    pub classes: Vec<Class>,
    pub service: f32,
    /// How long a call takes a unit: the drive there and the service. It is the look-ahead's unit of time.
    pub cycle: f32,
    pub grace: f32,
    lateness_per_min: f32,
    lateness_per_min2: f32,
    /// When each unit that is in service can next set out, and when its shift ends.
    duties: Vec<[f32; 2]>,
    busy_minute: f32,
    /// About 1 if the calls of the next hour, with those that wait, take all the time of the units on duty.
    pub load: f32,
}

impl<'a> Demand<'a> {
    pub fn new(lookahead: Lookahead<'a>, case: &Case) -> Self {
        let forecast = lookahead.forecast;
        let scenario = case.scenario();
        let service = minutes(forecast.service);
        let mut demand = Self {
            forecast,
            shares: forecast.zones.iter().map(|zone| zone.share as f32).collect(),
            classes: Vec::new(),
            service,
            cycle: service + usual_drive(lookahead),
            grace: minutes(forecast.grace),
            lateness_per_min: scenario.lateness.per_min as f32,
            lateness_per_min2: scenario.lateness.per_min2 as f32,
            duties: duties(case),
            busy_minute: 0.0,
            load: 0.0,
        };
        let tightness = TIGHTNESS * (demand.cycle - service) / demand.grace.max(1.0);
        demand.busy_minute = demand.late_minute() * tightness.min(1.0);
        demand.classes = demand.classes(scenario);
        let soon = 0.7 * demand.cycle;
        let is_released = |&task: &TaskIx| case.ground.network.jobs[task].release <= seconds(soon);
        let backlog = case.open_tasks().into_iter().filter(is_released).count().saturating_sub(1);
        demand.load = demand.utilisation(soon) + LOAD_PER_BACKLOG * backlog as f32 / demand.units_on_duty(soon);
        demand
    }

    pub fn calls_per_min(&self, at: f32) -> f32 {
        self.forecast.calls_per_hour(self.forecast.at.plus(seconds(at))) as f32 / 60.0
    }

    /// The share of their time that new calls take from the units on duty.
    pub fn utilisation(&self, at: f32) -> f32 {
        (self.calls_per_min(at) * self.cycle / self.units_on_duty(at)).min(MAX_UTILISATION)
    }

    /// Those that could do most of a call that comes in then. It is at least 1, so that it can be divided by.
    pub fn units_on_duty(&self, at: f32) -> f32 {
        let is_on_duty = |[from, until]: &&[f32; 2]| *from < at + 1.3 * self.cycle && *until > at + 0.4 * self.cycle;
        self.duties.iter().filter(is_on_duty).count().max(1) as f32
    }

    #[inline(always)]
    pub fn lateness_cost(&self, wait: f32) -> f32 {
        let late = greater(wait - self.grace, 0.0);
        late * (self.lateness_per_min + self.lateness_per_min2 * late)
    }

    /// What one more minute costs at a call that is half a service time late. A unit that loses a minute now is that
    /// much later at a call that is not known yet, so the prices of time are multiples of this.
    pub fn late_minute(&self) -> f32 {
        self.lateness_per_min + self.lateness_per_min2 * self.service
    }

    /// The same for a minute that makes no known call late. It counts for less where deadlines leave much room.
    pub fn busy_minute(&self) -> f32 {
        self.busy_minute
    }

    fn classes(&self, scenario: &Scenario) -> Vec<Class> {
        let mut classes: Vec<Class> = Vec::new();
        for Need { skills, share } in &self.forecast.needs {
            let is_able: Vec<bool> = scenario.units.iter().map(|unit| has_all(&unit.skills, skills)).collect();
            if let Some(class) = classes.iter_mut().find(|class| class.is_able == is_able) {
                class.share += *share as f32;
            } else if is_able.contains(&true) {
                let outside_cost = self.outside_cost(scenario, skills);
                classes.push(Class { skills: skills.clone(), share: *share as f32, is_able, outside_cost });
            }
        }
        classes.truncate(MAX_CLASSES);
        classes
    }

    fn outside_cost(&self, scenario: &Scenario, skills: &[String]) -> f32 {
        let left_for_later = self.lateness_cost(self.grace + SHARE_OF_DEFERRAL * scenario.defer_after_min.0 as f32);
        let can_be_called = |firm: &&Contractor| {
            let is_open = firm.available_from.is_none_or(|from| from <= scenario.now)
                && firm.available_until.is_none_or(|until| until > scenario.now);
            is_open && firm.max_jobs != Some(0) && has_all(&firm.skills, skills)
        };
        let contract = |firm: &Contractor| {
            let drive = if firm.position.is_some() { self.cycle - self.service } else { 0.0 };
            firm.fee as f32 + self.lateness_cost(firm.response_min.0 as f32 + drive)
        };
        scenario.contractors.iter().filter(can_be_called).map(contract).fold(left_for_later, f32::min)
    }
}

fn has_all(skills: &[String], needed: &[String]) -> bool {
    needed.iter().all(|skill| skills.contains(skill))
}

/// All of the shift's driving, for each call that it has served.
fn usual_drive(lookahead: Lookahead) -> f32 {
    let figures = lookahead.state.figures();
    let driving = figures.driving_min as f32 + USUAL_DRIVE_WEIGHT * USUAL_DRIVE;
    (driving / (figures.served as f32 + USUAL_DRIVE_WEIGHT)).clamp(USUAL_DRIVE / 5.0, 3.0 * USUAL_DRIVE)
}

fn duties(case: &Case) -> Vec<[f32; 2]> {
    let mut duties = Vec::new();
    for unit in case.ground.roadside.units.iter().filter(|unit| !unit.out_of_service) {
        duties.push([minutes(unit.vehicle.leaves), minutes(unit.vehicle.shift_end)]);
    }
    duties
}
