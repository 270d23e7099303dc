//! `simulate` on a roadside day.

use std::sync::Arc;

use serde::Serialize;

use super::runs::Run;
use super::{Arguments, Mishap, markdown_table, progress_bar};
use crate::cli::Failure;
use crate::cli::output::tell;
use crate::cli::solve::cancel_on_interrupt;
use crate::desk::Disturbances;
use crate::engine::Cancel;
use crate::forecast::History;
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::Options;
use crate::model::Instant;
use crate::sim::{Hindsight, MAX_WINDOW, Report, Simulation, hindsight, world};

#[derive(Serialize)]
struct Outcome {
    #[serde(flatten)]
    report: Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    hindsight: Option<Hindsight>,
}

pub fn play_all(arguments: &Arguments, scenario: &Scenario) -> Result<(), Failure> {
    let window = hindsight_window(arguments, scenario)?;
    let history = Arc::new(arguments.history.load(scenario)?);
    let cancel = cancel_on_interrupt();
    let mut outcomes = Vec::new();
    for run in arguments.runs()? {
        let simulation = play(arguments, scenario, &history, run, &cancel)?;
        let hindsight = window.and_then(|window| look_back(arguments, scenario, &simulation, window, &cancel));
        outcomes.push(Outcome { report: simulation.report(), hindsight });
    }

    arguments.deliver(&outcomes)?;
    let header = ["strategy", "cost", "mean wait min", "lateness L1", "lateness L2", "unserved", "replans"];
    tell(markdown_table(header, outcomes.iter().map(|outcome| row(&outcome.report))));
    for hindsight in outcomes.iter().filter_map(|outcome| outcome.hindsight.as_ref()) {
        tell(hindsight.in_words());
    }
    Ok(())
}

fn hindsight_window(arguments: &Arguments, scenario: &Scenario) -> Result<Option<[Instant; 2]>, Failure> {
    let Some(from) = arguments.hindsight else { return Ok(None) };
    let from = from.unwrap_or(scenario.now);
    let until = arguments.hindsight_until.unwrap_or(from.plus(MAX_WINDOW));
    if !(1..=MAX_WINDOW).contains(&until.since(from)) {
        let cause = "--hindsight-until must be after the window's start, by at most five hours";
        return Err(Failure::Usage(cause.to_owned()));
    }
    Ok(Some([from, until]))
}

fn disturbances(arguments: &Arguments) -> Disturbances {
    let has = |mishap| arguments.disturb.contains(&mishap) || arguments.disturb.contains(&Mishap::All);
    Disturbances {
        seed: arguments.seed,
        longer_service: has(Mishap::Service),
        traffic: has(Mishap::Traffic),
        breakdowns: has(Mishap::Breakdowns),
        cancellations: has(Mishap::Cancellations),
        declines: has(Mishap::Declines),
    }
}

fn play(
    arguments: &Arguments,
    scenario: &Scenario,
    history: &Arc<History>,
    run: Run,
    cancel: &Cancel,
) -> Result<Simulation, Failure> {
    let desk = world::begin(scenario, world::script(scenario, disturbances(arguments)))?;
    let bar = progress_bar(scenario, run);
    let mut simulation = Simulation::new(desk, run.strategy, arguments.options(run)).with_history(history.clone());
    let played = simulation.run(cancel, |simulation| {
        let state = simulation.desk.state();
        bar.set_position(state.jobs.iter().filter(|job| !job.is_planned()).count() as u64);
        bar.set_message(state.now().clock());
    });
    bar.finish_and_clear();
    played?;
    if cancel.is_cancelled() {
        return Err(Failure::Other("interrupted before the end of the day".to_owned()));
    }
    Ok(simulation)
}

fn look_back(
    arguments: &Arguments,
    scenario: &Scenario,
    simulation: &Simulation,
    window: [Instant; 2],
    cancel: &Cancel,
) -> Option<Hindsight> {
    let options = Options { time_limit: Some(arguments.hindsight_seconds), gap: 0.005, ..Options::default() };
    let found = hindsight(scenario, simulation.desk.state(), window, &options, cancel);
    found.inspect_err(|cause| tell(format_args!("warning: no hindsight: {cause}"))).ok()
}

fn row(report: &Report) -> [String; 7] {
    let figures = &report.figures;
    [
        report.label(),
        format!("{:.0}", figures.cost),
        format!("{:.1}", figures.mean_wait_min),
        format!("{:.0}", figures.lateness_l1),
        format!("{:.0}", figures.lateness_l2),
        report.unserved.len().to_string(),
        report.replans.to_string(),
    ]
}
