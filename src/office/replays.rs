//! Replays a day of the open shift in the background, under other strategies or with another fleet.

use std::sync::Arc;

use super::OfficeError;
use super::coordinator::Coordinator;
use super::tasks::{Task, TaskMessage};
use crate::kinds::solving::{Method, Options};
use crate::protocol::{ReplayChoice, ReplayedDay};
use crate::sim::Strategy;
use crate::sim::replay::{Day, Period, Role, Run, rebuild};

/// For each re-plan.
const REPLAN_WORK: u64 = 15;

impl Coordinator {
    /// The office only copies the day's entries, and the task does the rest.
    /// The default method stands in for that of the settings where it does not fit.
    pub fn replay_day(&mut self, choice: ReplayChoice) -> Result<(), OfficeError> {
        let state = self.shift.state();
        state.can_run()?;
        let period = Period::of(state, choice.date)?;
        let excerpt = self.shift.store.excerpt(period.from, period.horizon())?;
        let travel = state.scenario.travel.clone();
        let history = self.forecaster.history.clone();
        let has_begun = state.is_running();
        let method = self.preferences.settings.options().method;
        let method = if self.shift.planning.case.unsuited(method).is_some() { Method::Default } else { method };
        self.workspace.tasks.start("Reading the day", move |task| {
            let entries = excerpt.entries()?;
            let mut day = rebuild(excerpt.desk, &entries, period, &travel)?;
            drop(entries);
            day.history = Arc::new(history.before(day.scenario.now));
            if !has_begun {
                day.disturbances = choice.disturbances;
            }
            play_all(&day, &choice, method, task)
        });
        Ok(())
    }
}

fn play_all(day: &Day, choice: &ReplayChoice, method: Method, task: &Task) -> Result<(), OfficeError> {
    let changed_day = day.with_fleet(&choice.fleet)?;
    let mut fleets = vec![(Role::Replay, day)];
    fleets.extend(changed_day.iter().map(|day| (Role::of(&choice.fleet), day)));
    let notes = day.notes_with(&choice.fleet);
    let calls = day.scenario.events.len();
    task.send(TaskMessage::Day(ReplayedDay { date: choice.date, began: day.scenario.now, calls, notes }));
    if let Some(as_played) = &day.as_played {
        task.send(TaskMessage::Run(Arc::new(as_played.clone())));
    }
    let total = choice.strategies.len() * fleets.len();
    let mut done = 0;
    for &strategy in &choice.strategies {
        for (role, day) in &fleets {
            let method = if strategy.model.lacks_prices_from(method) { Method::Default } else { method };
            let run = play(day, role, strategy, method, task, |share| (done as f32 + share) / total as f32)?;
            if task.cancel.is_cancelled() {
                return Ok(());
            }
            task.send(TaskMessage::Run(Arc::new(run)));
            done += 1;
        }
    }
    Ok(())
}

/// `overall` turns a share of this day into a share of the whole task.
fn play(
    day: &Day,
    role: &Role,
    strategy: Strategy,
    method: Method,
    task: &Task,
    overall: impl Fn(f32) -> f32,
) -> Result<Run, OfficeError> {
    let options = Options { method, ..Options::repeatable(REPLAN_WORK) };
    let mut simulation = day.simulation(strategy, options)?;
    let label = format!("Playing {}", role.label(&strategy.to_string()));
    let mut points_told = 0;
    simulation.run(&task.cancel, |simulation| {
        if simulation.series().len() == points_told {
            return;
        }
        points_told = simulation.series().len();
        let ended = simulation.desk.state().jobs.iter().filter(|job| !job.is_planned()).count();
        task.progress(&label, overall(ended as f32 / day.scenario.events.len().max(1) as f32));
    })?;
    Ok(Run { role: role.clone(), report: simulation.report() })
}
