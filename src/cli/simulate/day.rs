//! `simulate` on a roadside day.

use std::sync::Arc;

use serde::Serialize;

use super::runs::Run;
use super::{Arguments, Mishap, markdown_table, progress_bar};
use crate::cli::Failure;
use crate::cli::output::tell;
use crate::cli::solve::cancel_on_interrupt;
use crate::desk::{Disturbances, Figures, TimesReview};
use crate::engine::Cancel;
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::Options;
use crate::model::Instant;
use crate::sim::replay::{self, Day, FleetChange, Role};
use crate::sim::{Hindsight, Ideas, MAX_WINDOW, Point, Report, Simulation, hindsight};

#[derive(Serialize)]
struct Outcome {
    /// With the changed fleet, if there is one.
    #[serde(flatten)]
    report: Report,
    times: TimesReview,
    #[serde(skip_serializing_if = "Option::is_none")]
    hindsight: Option<Hindsight>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fleet_change: Option<FleetChange>,
    /// The same strategy without that change.
    #[serde(skip_serializing_if = "Option::is_none")]
    unchanged_fleet: Option<Summary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    as_played: Option<Summary>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

/// What a report is compared with.
#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    figures: Figures,
    unserved: Vec<String>,
    series: Vec<Point>,
}

impl Summary {
    fn of(report: &Report) -> Self {
        Self { figures: report.figures, unserved: report.unserved.clone(), series: report.series.clone() }
    }
}

pub fn play_all(arguments: &Arguments, mut day: Day) -> Result<(), Failure> {
    let window = hindsight_window(arguments, &day.scenario)?;
    // A saved exercise keeps its own, unless others are asked for.
    if !arguments.disturb.is_empty() {
        day.disturbances = disturbances(arguments);
    }
    let change = arguments.fleet_change();
    let changed_day = day.with_fleet(&change).map_err(|error| arguments.misuse(error))?;
    let notes = day.notes_with(&change);
    let cancel = cancel_on_interrupt();
    let mut compared: Vec<Arc<replay::Run>> = day.as_played.iter().cloned().map(Arc::new).collect();
    let mut outcomes = Vec::new();
    for run in arguments.runs()? {
        let mut unchanged_fleet = None;
        if changed_day.is_some() {
            let report = play(arguments, &day, run, &cancel)?.report();
            unchanged_fleet = Some(Summary::of(&report));
            compared.push(Arc::new(replay::Run { role: Role::Replay, report }));
        }
        let asked_for = changed_day.as_ref().unwrap_or(&day);
        let simulation = play(arguments, asked_for, run, &cancel)?;
        let report = simulation.report();
        compared.push(Arc::new(replay::Run { role: Role::of(&change), report: report.clone() }));
        outcomes.push(Outcome {
            report,
            times: TimesReview::of(&asked_for.scenario, &simulation.desk.state().jobs),
            hindsight: window
                .and_then(|window| look_back(arguments, &asked_for.scenario, &simulation, window, &cancel)),
            fleet_change: changed_day.is_some().then(|| change.clone()),
            unchanged_fleet,
            as_played: day.as_played.as_ref().map(|played| Summary::of(&played.report)),
            notes: notes.clone(),
        });
    }

    arguments.deliver(&outcomes)?;
    if day.as_played.is_some() || changed_day.is_some() {
        tell_differences(&compared);
    } else {
        let header =
            ["strategy", "cost", "mean wait min", "lateness L1", "lateness L2", "unserved", "replans", "promises kept"];
        tell(markdown_table(header, outcomes.iter().map(|outcome| row(&outcome.report))));
    }
    for hindsight in outcomes.iter().filter_map(|outcome| outcome.hindsight.as_ref()) {
        tell(hindsight.in_words());
    }
    for note in notes {
        tell(format_args!("note: {note}"));
    }
    Ok(())
}

fn tell_differences(runs: &[Arc<replay::Run>]) {
    let with_label = |label: String, [cost, wait, on_time, unserved, driving]: [String; 5]| {
        [label, cost, wait, on_time, unserved, driving]
    };
    let header = with_label("strategy".to_owned(), replay::Run::COLUMNS.map(str::to_lowercase));
    let rows = runs.iter().map(|run| with_label(run.label(), run.cells()));
    tell(markdown_table(header.each_ref().map(String::as_str), rows));
    for sentence in replay::Run::differences_in_words(runs) {
        tell(sentence);
    }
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

fn play(arguments: &Arguments, day: &Day, run: Run, cancel: &Cancel) -> Result<Simulation, Failure> {
    let bar = progress_bar(&day.scenario, run);
    let ideas = Ideas::without(&arguments.without_idea);
    let mut simulation = day.simulation(run.strategy, arguments.options(run))?.with_ideas(ideas);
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

fn row(report: &Report) -> [String; 8] {
    let figures = &report.figures;
    [
        report.label(),
        format!("{:.0}", figures.cost),
        format!("{:.1}", figures.mean_wait_min),
        format!("{:.0}", figures.lateness_l1),
        format!("{:.0}", figures.lateness_l2),
        report.unserved.len().to_string(),
        report.replans.to_string(),
        report.promises.promises_kept_share.map_or("–".to_owned(), |share| format!("{:.0}%", 100.0 * share)),
    ]
}
