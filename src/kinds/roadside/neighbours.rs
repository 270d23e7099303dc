//! What is near each event, worked out on first use.

use std::sync::OnceLock;

use super::network::Network;
use super::pricing::NextStops;
use crate::model::{Seconds, TaskIx, UnitIx};
use crate::travel::{Leg, NO_WAY};

const NEAR_EVENTS: usize = 40;
const NEAR_UNITS: usize = 10;

#[derive(Default)]
struct Lists {
    successors: OnceLock<Box<[(Leg, TaskIx)]>>,
    next_stops: OnceLock<Box<[NextStops]>>,
    events: OnceLock<Box<[TaskIx]>>,
    units: OnceLock<Box<[UnitIx]>>,
}

pub struct Neighbours {
    of_events: Vec<Lists>,
    first_stops: Vec<OnceLock<Box<[NextStops]>>>,
}

impl Neighbours {
    pub fn new(tasks: usize, units: usize) -> Self {
        let of_events = std::iter::repeat_with(Lists::default).take(tasks).collect();
        Self { of_events, first_stops: vec![OnceLock::new(); units] }
    }

    /// The events that are likeliest to come directly after `from`, or to be the unit's first.
    #[inline]
    pub fn next_stops(&self, network: &Network, unit: UnitIx, from: Option<TaskIx>) -> &[NextStops] {
        match from {
            Some(task) => self.of_events[task].next_stops.get_or_init(|| NextStops::after_event(network, task)),
            None => self.first_stops[unit].get_or_init(|| NextStops::after_start(network, unit)),
        }
    }

    /// Every event that can be driven to from this one, nearest first.
    pub fn successors(&self, network: &Network, task: TaskIx) -> &[(Leg, TaskIx)] {
        self.of_events[task].successors.get_or_init(|| {
            let legs = network.between.row(task.get()).iter().copied().zip(network.tasks());
            let mut legs: Box<[_]> = legs.filter(|&(leg, other)| leg != NO_WAY && other != task).collect();
            legs.sort_unstable_by_key(|&(leg, other)| (i64::from(leg) << 16) | other.get() as i64);
            legs
        })
    }

    /// The events nearest in place and time.
    pub fn events(&self, network: &Network, task: TaskIx) -> &[TaskIx] {
        self.of_events[task].events.get_or_init(|| {
            let job = &network.jobs[task];
            let mut nearest = Nearest::new(NEAR_EVENTS);
            for (&leg, other) in network.between.row(task.get()).iter().zip(network.tasks()) {
                // A tow is near both the events around its scene and those around its destination.
                let leg = if job.tow == 0 { leg } else { leg.min(network.between.get(other.get(), task.get())) };
                if (leg as u32) < nearest.limit() && other != task {
                    let near = &network.jobs[other];
                    let apart =
                        (near.release - job.deadline - job.service).max(job.release - near.deadline - near.service);
                    nearest.add(as_key(Seconds::from(leg) + apart.max(0) / 8), other.get());
                }
            }
            nearest.in_order().map(TaskIx::new).collect()
        })
    }

    /// The able units that could be there soonest, and on their way home.
    pub fn units(&self, network: &Network, task: TaskIx) -> &[UnitIx] {
        self.of_events[task].units.get_or_init(|| {
            let job = &network.jobs[task];
            let mut nearest = Nearest::new(NEAR_UNITS);
            for unit in network.units().filter(|&unit| network.is_able(unit, task)) {
                let vehicle = &network.vehicles[unit];
                let [there, back, idle] = [(None, Some(task)), (Some(task), None), (None, None)]
                    .map(|(from, to)| Seconds::from(network.leg(unit, from, to)));
                let off_shift = (vehicle.leaves - job.deadline.max(0)).max(0)
                    + (job.release + job.service - vehicle.shift_end).max(0);
                nearest.add(as_key(there + (back - idle) / 3 + vehicle.leaves.min(1800) / 3 + off_shift), unit.get());
            }
            nearest.in_order().map(UnitIx::new).collect()
        })
    }
}

fn as_key(seconds: Seconds) -> u32 {
    seconds.clamp(0, Seconds::from(u32::MAX - 1)) as u32
}

/// The few indices of least key among very many.
pub struct Nearest {
    count: usize,
    /// Each key in the high half, and its index in the low.
    entries: Vec<u64>,
    limit: u32,
}

impl Nearest {
    pub fn new(count: usize) -> Self {
        Self { count, entries: Vec::with_capacity(2 * count), limit: u32::MAX }
    }

    /// No key from this on can be among them.
    #[inline(always)]
    pub fn limit(&self) -> u32 {
        self.limit
    }

    #[inline(always)]
    pub fn add(&mut self, key: u32, index: usize) {
        if key >= self.limit {
            return;
        }
        self.entries.push(u64::from(key) << 32 | index as u64);
        if self.entries.len() == 2 * self.count {
            self.limit = (*self.entries.select_nth_unstable(self.count - 1).1 >> 32) as u32;
            self.entries.truncate(self.count);
        }
    }

    pub fn in_order(mut self) -> impl Iterator<Item = usize> {
        self.entries.sort_unstable();
        self.entries.into_iter().take(self.count).map(|entry| entry as u32 as usize)
    }
}
