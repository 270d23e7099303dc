//! What a day cost as it was played, counted in the same way as a replay of it.

use super::calls::Scope;
use super::duty::starts_a_new_spell;
use super::run::POINT_EVERY_HOURS;
use crate::desk::{Activity, Change, Entry, Figures, State, Totals};
use crate::model::{Cost, Instant, Seconds, UnitIx, in_minutes};
use crate::sim::contractors::with_contractors_done;
use crate::sim::{Point, Report, Strategy};

#[derive(Clone, Copy, Default)]
struct Overtime {
    minutes: f64,
    cost: Cost,
}

pub(super) struct Ledger {
    began: Instant,
    totals: Totals,
    /// Of the spells of duty that have been settled.
    overtime: Overtime,
    /// From the next day's first call on, only the work on this day's calls counts.
    is_closed: bool,
    series: Vec<Point>,
}

impl Ledger {
    pub fn new(began: Instant) -> Self {
        Self { began, totals: Totals::default(), overtime: Overtime::default(), is_closed: false, series: Vec::new() }
    }

    pub fn follow(&mut self, entry: &Entry, before: &State, after: &State, scope: &Scope) {
        let jobs: Vec<_> = entry.jobs().filter_map(|id| after.job(id).ok()).collect();
        let is_of_the_day = jobs.iter().any(|job| scope.has(job));
        let is_of_a_later_day = jobs.iter().any(|job| scope.period.is_before(job.event.release));
        if is_of_a_later_day && scope.period.is_before(entry.clock) {
            self.close(before);
        }
        if self.is_closed && !is_of_the_day {
            return;
        }
        if is_of_the_day || jobs.is_empty() {
            self.add_driving(entry);
        }
        if !self.is_closed {
            self.follow_units(before, after);
        }
        let hours = entry.clock.since(self.began) as f64 / 3600.0;
        if self.series.last().is_none_or(|last| hours - last.hours >= POINT_EVERY_HOURS) {
            self.add_point(after, scope);
        }
    }

    fn add_driving(&mut self, entry: &Entry) {
        for change in &entry.changes {
            if let Change::Driven { seconds, empty_cost } = change {
                self.totals.driven += seconds;
                self.totals.empty_driving += empty_cost;
            }
        }
    }

    fn follow_units(&mut self, before: &State, after: &State) {
        for unit in before.units() {
            let old = &before.scenario.units[unit];
            let new = &after.scenario.units[unit];
            if starts_a_new_spell(old, new, after.now()) {
                self.settle(before, unit);
            } else if new.is_logged_off && !old.is_logged_off {
                self.add_drive_home(before, unit);
            }
        }
    }

    fn close(&mut self, state: &State) {
        if self.is_closed {
            return;
        }
        self.is_closed = true;
        for unit in state.units() {
            self.settle(state, unit);
        }
    }

    /// A replay ends with every unit at home, so the day as played must too.
    fn settle(&mut self, state: &State, unit: UnitIx) {
        self.add_drive_home(state, unit);
        self.overtime.add(state, unit, home_at(state, unit), self.began);
    }

    fn add_drive_home(&mut self, state: &State, unit: UnitIx) {
        let details = &state.scenario.units[unit];
        if details.shift_end.plus(details.max_overtime_min.seconds()) <= self.began {
            return;
        }
        let drive = drive_home(state, unit);
        self.totals.driven += drive;
        self.totals.empty_driving += state.scenario.unit_rates(unit).drive_per_min * in_minutes(drive);
    }

    fn add_point(&mut self, state: &State, scope: &Scope) {
        let own = self.own_part(state, scope);
        let mut overtime = self.overtime;
        if !self.is_closed {
            for unit in state.units() {
                overtime.add(state, unit, home_at(state, unit).min(state.now()), self.began);
            }
        }
        let mut point = Point::of(&own, None);
        point.cost += overtime.cost - own.figures().breakdown.overtime;
        self.series.push(point);
    }

    /// The state with only the day's jobs and driving. Its overtime is not the day's.
    fn own_part(&self, state: &State, scope: &Scope) -> State {
        let mut own = state.clone();
        own.began = self.began;
        own.totals = self.totals.clone();
        own.jobs.retain(|job| scope.has(job));
        own.scenario.events = own.jobs.iter().filter(|job| job.is_planned()).map(|job| job.event.clone()).collect();
        own
    }

    /// Calls that still wait count as unserved, and are priced from `closing` as in a replay.
    pub fn final_report(mut self, state: &State, scope: &Scope, closing: Instant) -> Report {
        self.close(state);
        let mut report = self.report_so_far(state, scope);
        let scenario = &state.scenario;
        let breakdown = &mut report.figures.breakdown;
        for event in &self.own_part(state, scope).scenario.events {
            let deferred_until = event.deadline.max(closing).plus(scenario.defer_after_min.seconds());
            breakdown.lateness -= scenario.kind.lateness_cost(scenario, event, state.now());
            breakdown.deferral += scenario.kind.lateness_cost(scenario, event, deferred_until);
            report.unserved.push(event.id.clone());
        }
        report.figures.cost = breakdown.total();
        report
    }

    pub fn report_so_far(&mut self, state: &State, scope: &Scope) -> Report {
        self.add_point(state, scope);
        let own = self.own_part(state, scope);
        let mut figures = Figures { overtime_min: self.overtime.minutes, ..with_contractors_done(&own).figures() };
        figures.breakdown.overtime = self.overtime.cost;
        figures.cost = figures.breakdown.total();
        Report { figures, unserved: Vec::new(), ..Report::of(&own, Strategy::default(), 0, self.series.clone()) }
    }
}

impl Overtime {
    /// For a unit that is away until then. What ended before the day began is not the day's.
    fn add(&mut self, state: &State, unit: UnitIx, until: Instant, began: Instant) {
        if until <= began {
            return;
        }
        let minutes = in_minutes(until.since(state.scenario.units[unit].shift_end).max(0));
        let rates = state.scenario.unit_rates(unit);
        self.minutes += minutes;
        self.cost += minutes * (rates.overtime_per_min + rates.overtime_per_min2 * minutes);
    }
}

/// What the unit has still to drive, from where it will next be free.
fn drive_home(state: &State, unit: UnitIx) -> Seconds {
    let (free, place) = state.next_free(unit);
    let home = state.scenario.units[unit].home();
    match state.crews[unit].activity {
        Activity::Driving { job: None, departed, eta, .. } if place == home => eta.since(departed),
        _ if place == home => 0,
        _ => state.drive_time_at(unit, place, home, free).unwrap_or(0),
    }
}

/// A driver who never reported the way home is taken to have left after the last job.
fn home_at(state: &State, unit: UnitIx) -> Instant {
    let crew = &state.crews[unit];
    let (free, place) = state.next_free(unit);
    match crew.activity {
        Activity::Idle => crew.idle_since.plus(drive_home(state, unit)),
        _ if place == state.scenario.units[unit].home() => free,
        _ => free.plus(drive_home(state, unit)),
    }
}
