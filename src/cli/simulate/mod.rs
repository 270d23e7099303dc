//! `tourdesk simulate`.

mod day;
mod runs;
mod saved;
mod week;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::history::HistoryArguments;
use super::output::{check_target, deliver, markdown_row};
use super::solve::load;
use super::{Failure, seconds};
use crate::formats::to_json;
use crate::kinds::case::Case;
use crate::kinds::scenario::{Kind, Scenario};
use crate::kinds::solving::{Method, Options};
use crate::model::Instant;
use crate::sim::replay::{Day, FleetChange, Hours};
use crate::sim::{Idea, Model, Policy, SimError};
use crate::store;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Mishap {
    Service,
    Traffic,
    Breakdowns,
    Cancellations,
    Declines,
    All,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A scenario, whose future calls become known at their release; or a saved shift, which is only read
    file: PathBuf,
    /// Replay only this day of a saved shift, such as 2026-01-12 [default: all of it]
    #[arg(long, value_name = "DATE")]
    day: Option<jiff::civil::Date>,
    /// Play without this unit, and compare with the whole fleet; repeat it for more
    #[arg(long, value_name = "ID")]
    without_unit: Vec<String>,
    /// Play with a twin of this unit, and compare with the fleet as it is; repeat it for more
    #[arg(long, value_name = "ID")]
    extra_unit: Vec<String>,
    /// The twins' hours, such as 14:00-22:00 [default: those of their units]
    #[arg(long, value_name = "FROM-UNTIL", requires = "extra_unit")]
    extra_hours: Option<Hours>,
    /// How to dispatch. With several policies, models or methods, the reports are listed under "runs"
    #[arg(long, value_name = "P", value_enum, value_delimiter = ',', default_value = "replan")]
    policy: Vec<Policy>,
    /// What each plan must cover
    #[arg(long, value_name = "M", value_enum, value_delimiter = ',', default_value = "dummy")]
    model: Vec<Model>,
    /// What the policies replan, myopic and ignore plan with
    #[arg(long, value_name = "M", value_enum, ignore_case = true, value_delimiter = ',', default_value = "default")]
    method: Vec<Method>,
    /// The time limit of each re-plan
    #[arg(long, value_name = "S", value_parser = seconds, default_value = "0.1", allow_negative_numbers = true)]
    replan_seconds: Duration,
    /// Limit each re-plan by millions of steps on one thread instead, so that the day repeats exactly
    #[arg(long, value_name = "W", conflicts_with = "replan_seconds")]
    replan_work: Option<u64>,
    /// The parts of replan's look-ahead to leave out, to measure what they gain
    #[arg(long, value_name = "LIST", value_enum, value_delimiter = ',')]
    without_idea: Vec<Idea>,
    /// What goes wrong
    #[arg(long, value_name = "LIST", value_enum, value_delimiter = ',')]
    disturb: Vec<Mishap>,
    /// Seeds the disturbances
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Compare the five hours from this instant, or from the start, with perfect foresight
    #[arg(long, value_name = "INSTANT", num_args = 0..=1)]
    hindsight: Option<Option<Instant>>,
    /// End that window here instead
    #[arg(long, value_name = "INSTANT", requires = "hindsight")]
    hindsight_until: Option<Instant>,
    /// The time limit for the hindsight bound
    #[arg(long, value_name = "S", value_parser = seconds, default_value = "20")]
    hindsight_seconds: Duration,
    #[command(flatten)]
    history: HistoryArguments,
    #[command(flatten)]
    input: super::InputArguments,
    /// Write the report here, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl From<SimError> for Failure {
    fn from(error: SimError) -> Self {
        match error {
            SimError::Unsuited { .. } => Self::Usage(error.to_string()),
            _ => Self::Other(error.to_string()),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if let Some(table) = arguments.history.table() {
        check_target(arguments.out.as_deref(), &table.path)?;
    }
    if store::is_saved_shift(&arguments.file) {
        check_target(arguments.out.as_deref(), &arguments.file)?;
        let day = saved::read_day(arguments)?;
        arguments.check_methods(&Case::of(&day.scenario).map_err(|flaw| arguments.misuse(flaw))?)?;
        return day::play_all(arguments, day);
    }
    let case = load(&arguments.file, &arguments.input)?.0;
    check_target(arguments.out.as_deref(), &arguments.file)?;
    if arguments.day.is_some() {
        return Err(arguments.misuse("--day chooses a day of a saved shift, and this is a scenario"));
    }
    let scenario = case.whole_scenario();
    if arguments.history.table().is_some() && scenario.kind != Kind::Roadside {
        return Err(Failure::Usage("--history is for roadside scenarios".to_owned()));
    }
    match scenario.kind {
        Kind::Roadside => {
            arguments.check_methods(&case)?;
            let mut day = Day::of(scenario);
            day.history = Arc::new(arguments.history.load(&day.scenario, Vec::new())?);
            day::play_all(arguments, day)
        }
        Kind::Freight if !arguments.fleet_change().is_empty() => {
            Err(arguments.misuse("--without-unit and --extra-unit are for roadside days"))
        }
        Kind::Freight => {
            arguments.check_methods(&case)?;
            week::play_all(arguments, &scenario)
        }
        Kind::Timetable => {
            let cause = "a timetable is known in full, so there is nothing to simulate; use `tourdesk solve`";
            Err(Failure::Usage(cause.to_owned()))
        }
    }
}

impl Arguments {
    /// What is wrong with the file, or with the flags for it.
    fn misuse(&self, cause: impl Display) -> Failure {
        Failure::Usage(format!("{}: {cause}", self.file.display()))
    }

    /// A method's limit on size is checked at each re-plan, which has only the calls that are open then.
    fn check_methods(&self, case: &Case) -> Result<(), Failure> {
        let mut of_other_kinds = self.method.iter().filter(|method| !method.suits(case.scenario().kind));
        match of_other_kinds.find_map(|&method| case.unsuited(method)) {
            Some(cause) => Err(self.misuse(cause)),
            None => Ok(()),
        }
    }

    fn fleet_change(&self) -> FleetChange {
        let mut without = self.without_unit.clone();
        without.sort();
        without.dedup();
        FleetChange { without, extra: self.extra_unit.clone(), extra_hours: self.extra_hours }
    }

    fn runs(&self) -> Result<Vec<runs::Run>, Failure> {
        runs::combine(&self.policy, &self.model, &self.method).map_err(|misfit| Failure::Usage(misfit.to_string()))
    }

    fn options(&self, run: runs::Run) -> Options {
        let limits = match self.replan_work {
            Some(work) => Options::repeatable(work),
            None => Options { time_limit: Some(self.replan_seconds), ..Options::default() },
        };
        Options { method: run.method.unwrap_or_default(), ..limits }
    }

    fn deliver(&self, reports: &[impl Serialize]) -> Result<(), Failure> {
        let text = match reports {
            [only] => to_json(only),
            runs => to_json(&BTreeMap::from([("runs", runs)])),
        };
        deliver(text, self.out.as_deref())
    }
}

fn progress_bar(scenario: &Scenario, run: runs::Run) -> ProgressBar {
    let template = format!("{{prefix}} {{bar:30}} {{pos}} of {{len}} {}s, {{msg}}", scenario.kind.words().event);
    let style = ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(scenario.events.len() as u64).with_prefix(run.label()).with_style(style)
}

fn markdown_table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> String {
    let mut table = markdown_row(header.map(str::to_owned));
    table += &markdown_row(header.map(|_| "---".to_owned()));
    for row in rows {
        table += &markdown_row(row);
    }
    table.trim_end().to_owned()
}
