//! The command line.

mod bench;
mod check;
mod generate;
mod output;
mod solve;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Parser, Subcommand};

use self::output::tell;
use crate::formats::InputError;

/// Plans tours for roadside assistance, and proves how close to the best they are.
///
/// Without a command it opens the console, on FILE or on the built-in demo.
#[derive(Parser)]
#[command(name = "tourdesk", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    console: ConsoleArguments,
}

#[derive(clap::Args)]
struct ConsoleArguments {
    /// A scenario, or a saved shift
    file: Option<PathBuf>,
    /// Fetch no map tiles
    #[arg(long, env = "TOURDESK_OFFLINE", value_parser = clap::builder::FalseyValueParser::new())]
    offline: bool,
    /// Where map tiles come from, with {z}, {x} and {y}
    #[arg(long, env = "TOURDESK_TILE_URL", value_name = "URL")]
    tile_url: Option<String>,
    /// Where shifts, settings and map tiles are kept [default: the user's data folder]
    #[arg(long, env = "TOURDESK_DATA_DIR", value_name = "FOLDER")]
    data_dir: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// Plan a scenario, and write the plan as JSON
    Solve(solve::Arguments),
    /// Price a plan, and list what it breaks
    Check(check::Arguments),
    /// Make a seeded scenario
    Generate(generate::Arguments),
    /// Run methods over scenarios, and tabulate their progress
    Bench(bench::Arguments),
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Other(String),
}

/// Runs the `tourdesk` program on the process's arguments.
pub fn main() -> ExitCode {
    let started = Instant::now();
    let arguments = Arguments::parse();
    let result = match arguments.command {
        Some(Command::Solve(arguments)) => solve::run(&arguments, started),
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Generate(arguments)) => generate::run(&arguments),
        Some(Command::Bench(arguments)) => bench::run(&arguments),
        None => open_console(arguments.console, started),
    };
    let Err(failure) = result else { return ExitCode::SUCCESS };
    tell(format_args!("error: {failure}"));
    ExitCode::from(if matches!(failure, Failure::Other(_)) { 1 } else { 2 })
}

#[cfg(feature = "console")]
fn open_console(arguments: ConsoleArguments, started: Instant) -> Result<(), Failure> {
    let ConsoleArguments { file, offline, tile_url, data_dir } = arguments;
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos"))) && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") {
        tell("There is no display, so this is solved in the terminal.");
        return solve::in_terminal(file.as_deref(), started);
    }
    let own_folder = || directories::ProjectDirs::from("", "", "tourdesk").map(|folders| folders.data_dir().to_owned());
    let folder = data_dir
        .or_else(own_folder)
        .ok_or_else(|| Failure::Usage("there is no home folder; name one with --data-dir".to_owned()))?;
    let launch = crate::console::Launch { file, folder, offline, tile_url };
    crate::console::run(launch).map_err(|error| Failure::Other(format!("the window cannot be opened: {error}")))
}

#[cfg(not(feature = "console"))]
fn open_console(arguments: ConsoleArguments, started: Instant) -> Result<(), Failure> {
    tell("This build has no console, so this is solved in the terminal.");
    solve::in_terminal(arguments.file.as_deref(), started)
}

fn non_negative(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number >= 0.0)
        .ok_or_else(|| "expected a number, 0 or more".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(non_negative(text)?).map_err(|_| "that is too many seconds".to_owned())
}
