//! Plays a day without a window.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::auto_accept::{RECHECK, is_time_to_decide, ready_at};
use super::promises;
use super::report::closing_time;
use super::{
    Break, Ideas, Lookahead, Point, Report, SimError, Strategy, accept_moves, auto_accept, breaks, contractors,
    due_breaks, lookahead, world,
};
use crate::desk::{self, Author, Change, Command, Desk, MoveSuggestion, Outlook, PlanningCase, State};
use crate::engine::Cancel;
use crate::forecast::{Forecast, History};
use crate::kinds::case::Case;
use crate::kinds::scenario::Proposal;
use crate::kinds::solving::{Method, Options, Run, WarmStart};
use crate::model::{Instant, JobStatus, Seconds};

pub(super) const POINT_EVERY: Seconds = 600;

pub struct Simulation {
    pub desk: Desk,
    strategy: Strategy,
    options: Options,
    history: Arc<History>,
    ideas: Ideas,
    last_plan: Option<Proposal>,
    warm_start: Option<WarmStart>,
    replans: usize,
    series: Vec<Point>,
    breaks: Vec<Break>,
    widest_gap: Option<f64>,
    /// Whether anything has happened that the last plan does not know of.
    is_stale: bool,
    /// For each job, the entry after which it needed no more planning. It orders what happens in the same second.
    left_the_plan: FxHashMap<String, u64>,
}

impl Simulation {
    /// The desk must have a script. `options` limit each re-plan.
    pub fn new(desk: Desk, strategy: Strategy, options: Options) -> Self {
        Self {
            desk,
            strategy,
            options,
            history: Arc::default(),
            ideas: Ideas::default(),
            last_plan: None,
            warm_start: None,
            replans: 0,
            series: Vec::new(),
            breaks: Vec::new(),
            widest_gap: None,
            is_stale: true,
            left_the_plan: FxHashMap::default(),
        }
    }

    /// The past calls that the policy may forecast from.
    pub fn with_history(mut self, history: Arc<History>) -> Self {
        self.history = history;
        self
    }

    /// The parts of the look-ahead that the policy may use.
    pub fn with_ideas(mut self, ideas: Ideas) -> Self {
        self.ideas = ideas;
        self
    }

    pub fn series(&self) -> &[Point] {
        &self.series
    }

    fn method(&self) -> Option<Method> {
        self.strategy.policy.method(self.options.method)
    }

    pub fn report(&self) -> Report {
        let mut report = Report::of(self.desk.state(), self.strategy, self.replans, self.series.clone());
        report.method = self.method();
        report.breaks.clone_from(&self.breaks);
        report.visits.sort_by_key(|visit| self.left_the_plan.get(&visit.event).copied());
        report.cancelled.sort_by_key(|id| self.left_the_plan.get(id).copied());
        report
    }

    /// Plays until `cancel`, or until nobody but a contractor without a limit has anything left to do.
    pub fn run(&mut self, cancel: &Cancel, mut on_step: impl FnMut(&Self)) -> Result<(), SimError> {
        while !cancel.is_cancelled() && self.step(cancel)? {
            on_step(self);
        }
        self.add_point();
        Ok(())
    }

    /// Decides what can be decided now, then lets the next thing happen. Returns false at the end of the day.
    pub(super) fn step(&mut self, cancel: &Cancel) -> Result<bool, SimError> {
        let now = self.desk.state().now();
        let mut next = world::next_for_planner(self.desk.state());
        // Whatever else happens in the same second belongs to the same burst.
        let ends_the_burst =
            |(at, command): &(Instant, Command)| *at > now || forgoes_a_break(self.desk.state(), command);
        if self.is_stale && next.as_ref().is_none_or(ends_the_burst) {
            self.is_stale = false;
            self.decide(cancel)?;
            promises::quote_new_calls(&mut self.desk, self.last_plan.as_ref())?;
            next = world::next_for_planner(self.desk.state());
        }
        let look = self.strategy.looks_ahead().then(|| lookahead::next_look(self.desk.state())).flatten();
        let recheck = recheck_times(self.desk.state()).into_iter().chain(look).min().map(|at| (at, Command::Tick));
        let Some((at, command)) = next.into_iter().chain(recheck).min_by_key(|(at, _)| *at) else {
            return Ok(false);
        };
        self.is_stale |= calls_for_a_new_plan(self.desk.state(), &command);
        contractors::advance(&mut self.desk, at)?;
        self.execute(Author::Simulator, at, &command)?;

        let hours = at.since(self.desk.state().began) as f64 / 3600.0;
        if self.series.last().is_none_or(|last| 3600.0 * (hours - last.hours) >= POINT_EVERY as f64) {
            self.add_point();
        }
        Ok(true)
    }

    /// Accepts those of the suggested moves that still hold.
    pub fn order_moves(&mut self, suggestions: &[MoveSuggestion]) -> Result<(), SimError> {
        let now = self.desk.state().now();
        for command in accept_moves(self.desk.state(), suggestions) {
            self.execute(Author::AutoAccept, now, &command)?;
        }
        Ok(())
    }

    fn execute(&mut self, author: Author, at: Instant, command: &Command) -> Result<(), SimError> {
        let entry = world::execute(&mut self.desk, author, at, command)?;
        self.breaks.extend(Break::ended_by(&entry));
        for change in entry.changes {
            if let Change::Progress { job, before, after } = change
                && before.is_planned()
                && !after.is_planned()
            {
                self.left_the_plan.insert(job, entry.number);
            }
        }
        Ok(())
    }

    fn add_point(&mut self) {
        let gap = self.widest_gap.take();
        self.series.push(Point::of(self.desk.state(), gap));
    }

    /// A plan that nobody could act on yet is not worth its time, so it waits for the next change.
    fn decide(&mut self, cancel: &Cancel) -> Result<(), SimError> {
        let started = std::time::Instant::now();
        let state = self.desk.state().clone();
        let has_calls_to_give = state.has_undecided_calls() && is_time_to_decide(&state, self.strategy);
        let needs_a_plan = has_calls_to_give || state.units().any(|unit| breaks::can_start_now(&state, unit));
        let may_move = self.strategy.looks_ahead() && state.units().any(|unit| lookahead::may_move(&state, unit));
        if !needs_a_plan && !may_move {
            return Ok(());
        }
        let now = state.now();
        let case = PlanningCase::of(&state.snapshot(), None).map_err(|refusal| SimError::refused(now, refusal))?.case;
        let forecast = self.strategy.looks_ahead().then(|| Forecast::of(&self.history, &state));
        let lookahead = forecast.as_ref().and_then(|forecast| Lookahead::of(&state, forecast, self.ideas));

        let outlook = if needs_a_plan {
            let case = lookahead.map_or(case.clone(), |lookahead| lookahead.price(&case, self.options.method));
            self.plan(case, started, cancel)?
        } else {
            Outlook::bare(case)
        };
        if needs_a_plan {
            let mut commands = due_breaks(&state, &outlook);
            commands.extend(auto_accept(&state, &outlook, self.strategy));
            for command in &commands {
                self.execute(Author::AutoAccept, now, command)?;
            }
        }
        match lookahead {
            Some(lookahead) if may_move => self.order_moves(&lookahead.moves(&outlook, &[])),
            _ => Ok(()),
        }
    }

    /// The time limit counts from `started`.
    fn plan(&mut self, case: Arc<Case>, started: std::time::Instant, cancel: &Cancel) -> Result<Outlook, SimError> {
        if let Some(cause) = self.method().and_then(|method| case.unsuited(method)) {
            return Err(SimError::Unsuited { at: self.desk.state().now(), cause });
        }
        let run = Run {
            options: &self.options,
            started,
            cancel,
            start_plan: self.last_plan.as_ref(),
            warm_start: self.warm_start.as_ref(),
            observer: &|_| {},
        };
        let planned = self.strategy.plan(&case, &run);
        if let Some(failure) = planned.ending.failure {
            return Err(SimError::Solver(failure));
        }
        self.replans += 1;
        if let Some(gap) = planned.gap {
            self.widest_gap = Some(gap.max(self.widest_gap.unwrap_or(0.0)));
        }
        self.warm_start = planned.ending.warm_start;
        let outlook = Outlook::new(case, planned.ending.incumbent.solution);
        self.last_plan = Some((&outlook.plan).into());
        Ok(outlook)
    }
}

/// Whether a driver with orders is about to set out who could take the break now. The plan has a say in that.
fn forgoes_a_break(state: &State, command: &Command) -> bool {
    let Command::Report(desk::Report::Step { by, status: JobStatus::EnRoute, .. }) = command else { return false };
    state.unit(by).is_ok_and(|unit| breaks::can_start_now(state, unit))
}

/// When there may be something to decide although nothing else happens.
fn recheck_times(state: &State) -> Vec<Instant> {
    let mut times: Vec<Instant> = state.units().filter_map(|unit| breaks::earliest_start(state, unit)).collect();
    if state.has_undecided_calls() {
        times.extend(state.scenario.contractors.iter().map(|contractor| contractors::opens_at(state, contractor)));
    }
    times.extend(recheck_for_units(state));
    times.retain(|&time| time > state.now());
    times
}

/// When a waiting call may find a unit although nothing else happens.
fn recheck_for_units(state: &State) -> Option<Instant> {
    let now = state.now();
    let last_chance = state.scenario.events.iter().map(|event| event.release).fold(closing_time(state), Instant::max);
    if !state.has_undecided_calls() || now >= last_chance {
        return None;
    }
    let ready_times = state.units().filter_map(|unit| ready_at(state, unit));
    let waits = ready_times.map(|ready| ready.since(now)).filter(|&wait| wait > 0);
    Some(now.plus(waits.fold(RECHECK, Seconds::min)))
}

/// A unit that sets out or arrives only does what the plan expected of it.
fn calls_for_a_new_plan(state: &State, command: &Command) -> bool {
    match command {
        Command::Report(desk::Report::Step { by, status, .. }) => {
            *status == JobStatus::Done || (*status == JobStatus::EnRoute && state.is_contractor(by))
        }
        Command::Report(desk::Report::GoingHome { .. } | desk::Report::AtHome { .. }) => false,
        Command::Report(desk::Report::MoveDelayed { .. }) => false,
        Command::Report(desk::Report::AtPost { .. }) => state.has_undecided_calls(),
        _ => true,
    }
}
