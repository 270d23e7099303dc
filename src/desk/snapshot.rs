//! What the planner gets to know of a running shift.

use std::sync::Arc;

use super::{Activity, State};
use crate::kinds::scenario::{BreakWindow, Scenario, Unit};
use crate::model::{Instant, Place, Seconds, UnitIx};
use crate::travel::NO_WAY;

/// A job that overruns is expected to take this much longer.
const OVERRUN: Seconds = 60;
/// A tow that has no destination is always expected to take this much longer.
const UNKNOWN_TOW: Seconds = 15 * 60;

impl State {
    /// A busy unit starts where and when it will next be free. One that is driving to a job has that job as the head
    /// of its tour, so it is never diverted.
    pub fn snapshot(&self) -> Scenario {
        let units = self.units().map(|unit| self.unstranded(self.as_planned(unit))).collect();
        Scenario { units, contractors: self.contractors_as_planned(), ..self.scenario.clone() }
    }

    /// Whether it is home, or on its way there, after the end of its shift.
    pub fn is_off_duty(&self, unit: UnitIx) -> bool {
        let is_going_home = matches!(self.crews[unit].activity, Activity::Driving { job: None, .. });
        if self.scenario.units[unit].is_logged_off {
            return true;
        }
        self.is_running()
            && (self.is_at_home(unit) || is_going_home)
            && self.next_free(unit).0 >= self.scenario.units[unit].shift_end
            && self.orders(unit).is_empty()
    }

    /// When the unit is next free, and where.
    pub fn next_free(&self, unit: UnitIx) -> (Instant, Place) {
        let position = self.scenario.units[unit].position;
        let soonest = self.now().plus(OVERRUN);
        let job = self.crews[unit].activity.job().and_then(|job| self.job(job).ok());
        let expected_end = job.and_then(|job| job.service()).map_or(soonest, |visit| visit.end.max(soonest));
        match &self.crews[unit].activity {
            Activity::Idle => (self.now(), position),
            Activity::Driving { to, eta, .. } => (*eta, *to),
            Activity::Moving { .. } if self.scenario.travel.knows_any_place() => {
                (self.now(), self.position(unit, self.now()))
            }
            Activity::Moving { post, eta, .. } => (self.now().max(*eta), post.place),
            Activity::OnBreak { until, .. } if *until > self.now() => (*until, position),
            Activity::OnBreak { .. } => (soonest, position),
            Activity::OnScene { .. } => match job.map(|job| &job.event).filter(|event| event.tow.is_some()) {
                Some(event) => {
                    let rest = self.tow_time(event, Some(unit), expected_end) + event.unload_seconds();
                    (expected_end.plus(rest), event.end_position())
                }
                None => (expected_end, position),
            },
            Activity::Towing { .. } if self.is_towing_to_nowhere(unit) => {
                (expected_end.max(self.now().plus(UNKNOWN_TOW)), position)
            }
            Activity::Towing { to, eta, .. } => {
                let unloading = job.map_or(0, |job| job.event.unload_seconds());
                (eta.plus(unloading).max(soonest), *to)
            }
        }
    }

    fn as_planned(&self, unit: UnitIx) -> Arc<Unit> {
        let details = &self.scenario.units[unit];
        if self.is_off_duty(unit) {
            return Arc::new(Unit {
                position: details.home(),
                available_from: None,
                shift_end: details.shift_end.max(self.now()),
                out_of_service: true,
                break_window: None,
                ..(**details).clone()
            });
        }
        let break_window = self.break_as_planned(unit);
        let is_as_declared = self.jam_factor() == 1.0 && break_window == details.break_window;
        if self.crews[unit].activity == Activity::Idle && is_as_declared {
            return details.clone();
        }
        let (free, position) = self.next_free(unit);
        Arc::new(Unit {
            position,
            home: Some(details.home()),
            available_from: Some(details.available_from.map_or(free, |from| from.max(free))),
            break_window,
            travel_factor: (details.travel_factor * self.jam_factor()).min(100.0),
            ..(**details).clone()
        })
    }

    /// A driver who is on the way to a job does not stop at the customer's door for lunch, but may after that job.
    fn break_as_planned(&self, unit: UnitIx) -> Option<BreakWindow> {
        let window = self.scenario.units[unit].break_window?;
        let Activity::Driving { job: Some(job), eta, .. } = &self.crews[unit].activity else { return Some(window) };
        let Some(event) = self.event(job) else { return Some(window) };
        let served = (*eta).max(event.release).max(self.now()).plus(event.service_min.seconds());
        let end = served.plus(self.tow_time(event, Some(unit), served) + event.unload_seconds());
        Some(BreakWindow { earliest: window.earliest.max(end), latest: window.latest.max(end.plus(OVERRUN)), ..window })
    }

    /// A matrix's closed roads can strand a unit; it is then planned as if it were at home.
    fn unstranded(&self, unit: Arc<Unit>) -> Arc<Unit> {
        let travel = &self.scenario.travel;
        if self.is_running() && !travel.knows_any_place() && travel.leg(unit.position, unit.home()) == NO_WAY {
            return Arc::new(Unit { home: None, ..(*unit).clone() });
        }
        unit
    }
}
