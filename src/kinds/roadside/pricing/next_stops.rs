//! The likeliest next stops after an event or a unit's start, laid out for the beam search's vector arithmetic.

use crate::kinds::roadside::neighbours::Nearest;
use crate::kinds::roadside::network::Network;
use crate::model::{Seconds, TaskIx, UnitIx};
use crate::travel::{Leg, NO_WAY};

pub const LANES: usize = 16;
const COUNT: usize = 4 * LANES;
/// In ranking the stops, this many seconds of waiting count as one of driving, and this many of lateness.
const WAITING_PER_DRIVE: f32 = 4.0;
const LATENESS_PER_DRIVE: f32 = 2.0;

/// Some stops, with one lane for each. Times are seconds. An unused lane is too far to be worth a visit.
#[derive(Clone)]
pub struct NextStops {
    pub tasks: [TaskIx; LANES],
    pub legs: [f32; LANES],
    pub releases: [f32; LANES],
    pub deadlines: [f32; LANES],
    /// From the start of service until the unit goes on.
    pub durations: [f32; LANES],
    pub lateness_rates: [f32; LANES],
    pub squared_lateness_rates: [f32; LANES],
}

const TOO_FAR: f32 = 1e12;

impl NextStops {
    pub fn after_event(network: &Network, task: TaskIx) -> Box<[Self]> {
        let job = &network.jobs[task];
        let free = [job.release, job.deadline].map(|start| start.max(0) + job.handling());
        Self::likeliest(network, network.between.row(task.get()), free, |other| other != task)
    }

    pub fn after_start(network: &Network, unit: UnitIx) -> Box<[Self]> {
        let free = [network.vehicles[unit].leaves; 2];
        let legs = network.from_unit.row(unit.get());
        Self::likeliest(network, legs, free, |task| network.is_able(unit, task))
    }

    /// For a unit that is free between two times: those that are near, and neither due long before nor released long
    /// after.
    fn likeliest(
        network: &Network,
        legs: &[Leg],
        [earliest, latest]: [Seconds; 2],
        is_eligible: impl Fn(TaskIx) -> bool,
    ) -> Box<[Self]> {
        let mut nearest = Nearest::new(COUNT);
        for ((&leg, job), task) in legs.iter().zip(&network.jobs).zip(network.tasks()) {
            if leg as u32 >= nearest.limit() || leg == NO_WAY || !is_eligible(task) {
                continue;
            }
            let waiting = (job.release - latest - Seconds::from(leg)).max(0) as f32;
            let lateness = (earliest - job.deadline.max(earliest.min(job.handling()))).max(0) as f32;
            nearest.add((leg as f32 + waiting / WAITING_PER_DRIVE + lateness / LATENESS_PER_DRIVE) as u32, task.get());
        }
        let tasks: Vec<TaskIx> = nearest.in_order().map(TaskIx::new).collect();
        tasks.chunks(LANES).map(|tasks| Self::of(network, tasks, |task| legs[task])).collect()
    }

    /// At most [`LANES`] stops.
    fn of(network: &Network, tasks: &[TaskIx], leg_to: impl Fn(TaskIx) -> Leg) -> Self {
        let mut stops = Self {
            tasks: [TaskIx::default(); LANES],
            legs: [TOO_FAR; LANES],
            releases: [0.0; LANES],
            deadlines: [0.0; LANES],
            durations: [0.0; LANES],
            lateness_rates: [1.0; LANES],
            squared_lateness_rates: [0.0; LANES],
        };
        for (lane, &task) in tasks.iter().enumerate() {
            let job = &network.jobs[task];
            stops.tasks[lane] = task;
            stops.legs[lane] = leg_to(task) as f32;
            stops.releases[lane] = job.release as f32;
            stops.deadlines[lane] = job.deadline as f32;
            stops.durations[lane] = (job.handling() + Seconds::from(job.tow)) as f32;
            stops.lateness_rates[lane] = (job.lateness.per_min / 60.0) as f32;
            stops.squared_lateness_rates[lane] = (job.lateness.per_min2 / 3600.0) as f32;
        }
        stops
    }
}
