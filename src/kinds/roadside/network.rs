//! A scenario's units, events and travel times as flat data, and the one function that prices a tour.
//!
//! Times are seconds from the scenario's `now`.

use rustc_hash::FxHashMap;

use super::breaks::{Pause, Placement};
use super::lookahead::EndPrices;
use super::scenario::RoadsideScenario;
use crate::kinds::scenario::{Event, Lateness, Needs, Rates, Scenario, Traffic, Unit};
use crate::model::{Breakdown, Cost, Place, Seconds, TaskIx, UnitIx, in_minutes};
use crate::travel::{Leg, LegTable, NO_WAY};

#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub release: Seconds,
    pub deadline: Seconds,
    /// At the scene.
    pub service: Seconds,
    /// From the scene to the destination; 0 without a tow. [`Network::new`] measures it.
    pub tow: Leg,
    pub unload: Seconds,
    /// With the priority multiplied in.
    pub lateness: Lateness,
}

impl Job {
    pub fn of(scenario: &Scenario, event: &Event) -> Self {
        let Lateness { per_min, per_min2 } = scenario.lateness;
        Self {
            release: event.release.since(scenario.now),
            deadline: event.deadline.since(scenario.now),
            service: event.service_min.seconds(),
            tow: 0,
            unload: event.unload_seconds(),
            lateness: Lateness { per_min: event.priority * per_min, per_min2: event.priority * per_min2 },
        }
    }

    /// The time that is paid at the service rate.
    pub fn handling(&self) -> Seconds {
        self.service + self.unload
    }

    pub fn lateness_cost(&self, start: Seconds) -> Cost {
        let late = in_minutes((start - self.deadline).max(0));
        late * (self.lateness.per_min + self.lateness.per_min2 * late)
    }

    /// No start after this costs at most `limit` in lateness.
    pub fn latest_start(&self, limit: Cost) -> Seconds {
        let Lateness { per_min, per_min2 } = self.lateness;
        if limit < 0.0 {
            return -FOREVER;
        }
        if limit == Cost::INFINITY || per_min + per_min2 == 0.0 {
            return FOREVER;
        }
        let minutes = 2.0 * limit / (per_min + (per_min * per_min + 4.0 * per_min2 * limit).sqrt()).max(1e-300);
        self.deadline + (60.0 * minutes).min(FOREVER as f64) as Seconds + 1
    }
}

/// Later than any valid time, and safe to add to.
pub const FOREVER: Seconds = 1 << 50;

#[derive(Clone, Copy, Debug)]
pub struct Vehicle {
    pub leaves: Seconds,
    pub shift_end: Seconds,
    /// The end of the shift plus the overtime cap.
    pub latest_home: Seconds,
    pub travel_factor: f64,
    pub rates: Rates,
    pub pause: Option<Pause>,
}

impl Vehicle {
    pub fn of(scenario: &Scenario, unit: &Unit) -> Self {
        let shift_end = unit.shift_end.since(scenario.now);
        Self {
            leaves: unit.shift_start.max(unit.available_from.unwrap_or(scenario.now)).since(scenario.now).max(0),
            shift_end,
            latest_home: shift_end + unit.max_overtime_min.seconds(),
            travel_factor: scenario.travel_factor(unit),
            rates: unit.rates.over(scenario.rates()),
            pause: unit.break_window.map(|window| Pause::of(window, scenario.now)),
        }
    }

    /// Outside the rush hours.
    pub fn drive_time(&self, leg: Leg) -> Seconds {
        if self.travel_factor == 1.0 { leg.into() } else { (f64::from(leg) * self.travel_factor + 0.5) as Seconds }
    }

    pub fn overtime_cost(&self, home: Seconds) -> Cost {
        let over = in_minutes((home - self.shift_end).max(0));
        over * (self.rates.overtime_per_min + self.rates.overtime_per_min2 * over)
    }

    /// When the unit is done with a job that it starts at `start`.
    #[inline(always)]
    pub fn finish(&self, traffic: &Traffic, start: Seconds, job: &Job) -> Seconds {
        if job.tow == 0 {
            return start + job.handling();
        }
        traffic.arrival(start + job.service, self.drive_time(job.tow)) + job.unload
    }

    /// Drives `leg` from `free_at`, waits for the release, serves, and tows.
    #[inline(always)]
    pub fn visit(&self, traffic: &Traffic, free_at: Seconds, leg: Leg, job: &Job) -> Visit {
        let arrival = traffic.arrival(free_at, self.drive_time(leg));
        let start = arrival.max(job.release);
        let end = self.finish(traffic, start, job);
        let towing = end - start - job.handling();
        let costs = Breakdown {
            driving: self.rates.drive_per_min * in_minutes(arrival - free_at + towing),
            waiting: self.rates.wait_per_min * in_minutes(start - arrival),
            service: self.rates.service_per_min * in_minutes(job.handling()),
            lateness: job.lateness_cost(start),
            ..Breakdown::default()
        };
        Visit { arrival, start, end, costs }
    }

    /// Drives `leg` home from `free_at`.
    #[inline(always)]
    pub fn homecoming(&self, traffic: &Traffic, free_at: Seconds, leg: Leg) -> Visit {
        let home = traffic.arrival(free_at, self.drive_time(leg));
        let driving = self.rates.drive_per_min * in_minutes(home - free_at);
        let costs = Breakdown { driving, overtime: self.overtime_cost(home), ..Breakdown::default() };
        Visit { arrival: home, start: home, end: home, costs }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub arrival: Seconds,
    pub start: Seconds,
    pub end: Seconds,
    pub costs: Breakdown,
}

impl Visit {
    #[inline(always)]
    pub fn cost(&self) -> Cost {
        let Breakdown { driving, waiting, service, lateness, overtime, .. } = self.costs;
        driving + waiting + service + lateness + overtime
    }
}

/// Why a unit cannot drive a tour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// It lacks a skill or is out of service, or no road leads to the tow's destination.
    Unable(TaskIx),
    /// `None` is its position, or its home.
    NoRoad {
        from: Option<TaskIx>,
        to: Option<TaskIx>,
    },
    Overtime(Seconds),
}

#[derive(Clone, Debug)]
pub struct Network {
    pub jobs: Vec<Job>,
    pub vehicles: Vec<Vehicle>,
    pub traffic: Traffic,
    /// From where one event ends to the scene of another.
    pub between: LegTable,
    /// A row for each unit, a column for each event; so too the next two.
    pub from_unit: LegTable,
    pub to_home: LegTable,
    able: Vec<bool>,
    /// From each unit's position straight home.
    idle_legs: Vec<Leg>,
    pub is_metric: bool,
    /// Whether a way by another stop is so seldom quicker that a heuristic need not look for one.
    pub is_nearly_metric: bool,
    pub is_symmetric: bool,
    /// For each event's place and each unit's position, [`crate::travel::Travel::is_regular`]. No tow is.
    pub is_regular_task: Vec<bool>,
    pub is_regular_unit: Vec<bool>,
    /// Only in a case that looks ahead.
    pub end_prices: Option<EndPrices>,
}

impl Network {
    pub fn new(scenario: &RoadsideScenario) -> Self {
        let RoadsideScenario { travel, units, calls, .. } = scenario;
        let needs = Needs::new(calls.iter().map(|call| &call.skills[..]));
        let mut by_skills = FxHashMap::<&[String], Vec<bool>>::default();
        let mut able = Vec::with_capacity(units.len() * calls.len());
        for unit in units {
            if unit.out_of_service {
                able.resize(able.len() + calls.len(), false);
            } else {
                able.extend_from_slice(by_skills.entry(&unit.skills).or_insert_with(|| needs.met_by(&unit.skills)));
            }
        }
        let places: Vec<Place> = calls.iter().map(|call| call.position).collect();
        let (positions, homes): (Vec<Place>, Vec<Place>) = units.iter().map(|unit| (unit.position, unit.home)).unzip();
        let ends: Vec<Place> = calls.iter().map(|call| call.end_position()).collect();
        let destinations: Vec<Place> = calls.iter().filter_map(|call| call.destination).collect();
        travel.prepare(&[&places[..], &positions, &homes, &destinations].concat());
        let mut jobs: Vec<Job> = calls.iter().map(|call| call.job).collect();
        for (task, call) in calls.iter().enumerate() {
            jobs[task].tow = call.destination.map_or(0, |destination| travel.leg(call.position, destination));
            if jobs[task].tow == NO_WAY {
                for unit in 0..units.len() {
                    able[unit * calls.len() + task] = false;
                }
            }
        }
        Self {
            jobs,
            traffic: scenario.traffic.clone(),
            vehicles: units.iter().map(|unit| unit.vehicle).collect(),
            between: travel.table(&ends, &places),
            from_unit: travel.table(&positions, &places),
            to_home: travel.table_by_destination(&ends, &homes),
            able,
            idle_legs: positions.iter().zip(&homes).map(|(&position, &home)| travel.leg(position, home)).collect(),
            is_metric: travel.is_metric(),
            is_nearly_metric: travel.knows_any_place(),
            is_symmetric: travel.is_symmetric() && destinations.is_empty(),
            is_regular_task: calls
                .iter()
                .map(|call| call.destination.is_none() && travel.is_regular(call.position))
                .collect(),
            is_regular_unit: positions.iter().map(|&position| travel.is_regular(position)).collect(),
            end_prices: None,
        }
    }

    pub fn select(&self, units: &[UnitIx], tasks: &[TaskIx]) -> Self {
        let rows: Vec<usize> = units.iter().map(|unit| unit.get()).collect();
        let columns: Vec<usize> = tasks.iter().map(|task| task.get()).collect();
        Self {
            jobs: tasks.iter().map(|&task| self.jobs[task]).collect(),
            vehicles: units.iter().map(|&unit| self.vehicles[unit]).collect(),
            traffic: self.traffic.clone(),
            between: self.between.select(&columns, &columns),
            from_unit: self.from_unit.select(&rows, &columns),
            to_home: self.to_home.select(&rows, &columns),
            able: units.iter().flat_map(|&unit| tasks.iter().map(move |&task| self.is_able(unit, task))).collect(),
            idle_legs: units.iter().map(|&unit| self.idle_legs[unit]).collect(),
            is_metric: self.is_metric,
            is_nearly_metric: self.is_nearly_metric,
            is_symmetric: self.is_symmetric,
            is_regular_task: tasks.iter().map(|&task| self.is_regular_task[task]).collect(),
            is_regular_unit: units.iter().map(|&unit| self.is_regular_unit[unit]).collect(),
            end_prices: self.end_prices.as_ref().map(|prices| prices.select(units, tasks)),
        }
    }

    pub fn tasks(&self) -> impl DoubleEndedIterator<Item = TaskIx> + Clone + use<> {
        TaskIx::all(self.jobs.len())
    }

    pub fn units(&self) -> impl DoubleEndedIterator<Item = UnitIx> + Clone + use<> {
        UnitIx::all(self.vehicles.len())
    }

    #[inline]
    pub fn has_rush(&self) -> bool {
        !self.traffic.periods().is_empty()
    }

    pub fn is_able(&self, unit: UnitIx, task: TaskIx) -> bool {
        self.able[unit.get() * self.jobs.len() + task.get()]
    }

    /// For each event, whether the unit can serve it.
    pub fn able_row(&self, unit: UnitIx) -> &[bool] {
        &self.able[unit.get() * self.jobs.len()..][..self.jobs.len()]
    }

    /// `None` is the unit's position as origin, and its home as destination.
    #[inline(always)]
    pub fn leg(&self, unit: UnitIx, from: Option<TaskIx>, to: Option<TaskIx>) -> Leg {
        match (from, to) {
            (Some(from), Some(to)) => self.between.get(from.get(), to.get()),
            (None, Some(to)) => self.from_unit.get(unit.get(), to.get()),
            (Some(from), None) => self.to_home.get(unit.get(), from.get()),
            (None, None) => self.idle_legs[unit],
        }
    }

    /// One step of a tour: to an event, or home.
    #[inline(always)]
    pub fn step(&self, unit: UnitIx, free_at: Seconds, from: Option<TaskIx>, to: Option<TaskIx>) -> Option<Visit> {
        let (vehicle, leg) = (&self.vehicles[unit], self.leg(unit, from, to));
        if leg == NO_WAY {
            return None;
        }
        if let Some(task) = to {
            return Some(vehicle.visit(&self.traffic, free_at, leg, &self.jobs[task]));
        }
        let mut homecoming = vehicle.homecoming(&self.traffic, free_at, leg);
        homecoming.costs.driving += self.end_price(unit, from);
        Some(homecoming)
    }

    /// What the way home costs more after this last stop.
    #[inline(always)]
    pub fn end_price(&self, unit: UnitIx, last: Option<TaskIx>) -> Cost {
        self.end_prices.as_ref().map_or(0.0, |prices| prices.get(unit, last))
    }

    /// A step that also checks whether the unit can serve the event.
    #[inline(always)]
    pub fn checked_step(
        &self,
        unit: UnitIx,
        free_at: Seconds,
        from: Option<TaskIx>,
        to: Option<TaskIx>,
    ) -> Result<Visit, Obstacle> {
        if let Some(task) = to.filter(|&task| !self.is_able(unit, task)) {
            return Err(Obstacle::Unable(task));
        }
        self.step(unit, free_at, from, to).ok_or(Obstacle::NoRoad { from, to })
    }

    /// Prices a tour as if overtime had no cap, showing `observe` each stop and then the homecoming.
    #[inline(always)]
    pub fn drive(
        &self,
        unit: UnitIx,
        tasks: &[TaskIx],
        observe: impl FnMut(&Visit),
    ) -> Result<(Cost, Seconds), Obstacle> {
        let pause = self.vehicles[unit].pause;
        let placement = pause.and_then(|pause| self.best_break(unit, pause, tasks, FOREVER).ok());
        self.drive_with(unit, tasks, placement, observe)
    }

    /// Prices a tour with its break at the given place, or without it. The wait for a break counts to the next visit.
    #[inline(always)]
    pub fn drive_with(
        &self,
        unit: UnitIx,
        tasks: &[TaskIx],
        placement: Option<Placement>,
        mut observe: impl FnMut(&Visit),
    ) -> Result<(Cost, Seconds), Obstacle> {
        let (mut from, mut clock, mut cost) = (None, self.vehicles[unit].leaves, 0.0);
        for (stops, to) in tasks.iter().copied().map(Some).chain([None]).enumerate() {
            let rest = placement.filter(|placement| placement.after_stops == stops).map(|placement| placement.rest);
            let mut visit = self.checked_step(unit, rest.map_or(clock, |rest| rest.end), from, to)?;
            if let Some(rest) = rest {
                visit.costs.waiting += rest.cost;
            }
            observe(&visit);
            (from, clock, cost) = (to, visit.end, cost + visit.cost());
        }
        Ok((cost, clock))
    }

    /// What a second's head start can cost a unit in driving, by taking it into a rush hour or past a quiet one.
    #[inline]
    pub fn rush_risk(&self, unit: UnitIx) -> Cost {
        if !self.has_rush() {
            return 0.0;
        }
        let rates = &self.vehicles[unit].rates;
        rates.drive_per_min.max(rates.wait_per_min) / 60.0
    }
}
