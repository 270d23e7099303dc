//! A unit's break, and its cheapest place in a tour.

use super::network::{Network, Obstacle, Vehicle};
use crate::kinds::scenario::BreakWindow;
use crate::model::{Cost, Instant, Seconds, TaskIx, UnitIx, in_minutes};

/// Costs this close count as equal. The later place is then taken, so that callers wait less.
const TIE: Cost = 1e-9;

/// A break that is still to be taken.
#[derive(Clone, Copy, Debug)]
pub struct Pause {
    pub earliest: Seconds,
    /// It can follow only a job that ends by then.
    pub latest: Seconds,
    pub length: Seconds,
}

/// A break as it is taken.
#[derive(Clone, Copy, Debug)]
pub struct Rest {
    pub start: Seconds,
    pub end: Seconds,
    /// Of waiting for it. The break itself is free.
    pub cost: Cost,
}

impl Pause {
    pub fn of(window: BreakWindow, now: Instant) -> Self {
        Self {
            earliest: window.earliest.since(now),
            latest: window.latest.since(now),
            length: window.minutes.seconds(),
        }
    }

    pub fn take(&self, vehicle: &Vehicle, free_at: Seconds) -> Rest {
        let start = free_at.max(self.earliest);
        Rest { start, end: start + self.length, cost: vehicle.rates.wait_per_min * in_minutes(start - free_at) }
    }

    /// The most that it puts off the next drive of a unit that is free at `free_at` or later.
    pub fn longest_delay(&self, free_at: Seconds) -> Seconds {
        (self.earliest - free_at).max(0) + self.length
    }
}

/// A unit between two drives.
#[derive(Clone, Copy, Debug)]
pub struct TourState {
    pub free_at: Seconds,
    /// Of the tour so far.
    pub cost: Cost,
}

/// A tour's break at one of its allowed places.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub after_stops: usize,
    pub rest: Rest,
    /// Where the stops end that were asked for.
    pub end: TourState,
}

impl Network {
    /// Shows `consider` each allowed place of the break, in order, with the unit as it ends the last of `tasks`.
    /// Fails if the unit cannot get that far.
    pub fn place_breaks(
        &self,
        unit: UnitIx,
        pause: Pause,
        tasks: &[TaskIx],
        mut consider: impl FnMut(Placement),
    ) -> Result<(), Obstacle> {
        let vehicle = &self.vehicles[unit];
        let mut before = TourState { free_at: vehicle.leaves, cost: 0.0 };
        for after_stops in 0..=tasks.len() {
            if after_stops > 0 {
                before = self.advance(unit, before, &tasks[..after_stops])?;
                if before.free_at > pause.latest {
                    break;
                }
            }
            let rest = pause.take(vehicle, before.free_at);
            let mut end = TourState { free_at: rest.end, cost: before.cost + rest.cost };
            for stops in after_stops + 1..=tasks.len() {
                end = self.advance(unit, end, &tasks[..stops])?;
            }
            consider(Placement { after_stops, rest, end });
        }
        Ok(())
    }

    /// The cheapest place that has the unit home by `latest_home`; if there is none, the one that has it home soonest.
    /// Its `end` is at home.
    pub fn best_break(
        &self,
        unit: UnitIx,
        pause: Pause,
        tasks: &[TaskIx],
        latest_home: Seconds,
    ) -> Result<Placement, Obstacle> {
        let last = tasks.last().copied();
        let mut best: Option<Placement> = None;
        self.place_breaks(unit, pause, tasks, |placement| {
            let Some(home) = self.step(unit, placement.end.free_at, last, None) else { return };
            let end = TourState { free_at: home.end, cost: placement.end.cost + home.cost() };
            let is_better = match best {
                None => true,
                Some(best) if best.end.free_at > latest_home => end.free_at <= best.end.free_at,
                Some(best) => end.free_at <= latest_home && end.cost <= best.end.cost + TIE,
            };
            if is_better {
                best = Some(Placement { end, ..placement });
            }
        })?;
        best.ok_or(Obstacle::NoRoad { from: last, to: None })
    }

    /// Serves the last of `tasks`, coming from the one before.
    #[inline(always)]
    fn advance(&self, unit: UnitIx, state: TourState, tasks: &[TaskIx]) -> Result<TourState, Obstacle> {
        let Some((&task, before)) = tasks.split_last() else { return Ok(state) };
        let visit = self.checked_step(unit, state.free_at, before.last().copied(), Some(task))?;
        Ok(TourState { free_at: visit.end, cost: state.cost + visit.cost() })
    }
}
