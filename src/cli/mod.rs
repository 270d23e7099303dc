//! The command line.

mod bench;
mod bench_office;
mod bench_roads;
mod check;
mod desk;
mod drill;
mod endurance;
mod find;
mod generate;
mod generate_map;
mod gtfs;
mod history;
mod import;
mod latency;
mod log;
mod output;
mod roads;
mod serving;
mod simulate;
mod solve;
mod tables;
mod times;
#[cfg(feature = "console")]
mod window;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Parser, Subcommand};

use self::output::tell;
use crate::formats::{FeedOptions, InputError};

/// Plans tours for roadside assistance, freight and timetabled vehicles, and proves how close to the best they are.
///
/// Without a command it opens the console, on FILE or on the built-in demo.
#[derive(Parser)]
#[command(name = "tourdesk", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    desk: desk::Arguments,
}

#[derive(clap::Args)]
struct InputArguments {
    #[command(flatten)]
    roads: roads::RoadArguments,
    #[command(flatten)]
    gtfs: gtfs::GtfsArguments,
}

impl InputArguments {
    fn feed(&self) -> FeedOptions {
        self.gtfs.options()
    }
}

fn own_folder() -> Option<PathBuf> {
    let usual = || directories::ProjectDirs::from("", "", "tourdesk").map(|folders| folders.data_dir().to_owned());
    std::env::var_os("TOURDESK_DATA_DIR").map(PathBuf::from).or_else(usual)
}

#[derive(Subcommand)]
enum Command {
    /// Plan a scenario, and write the plan as JSON
    Solve(solve::Arguments),
    /// Run the office without a window, for phones and other systems
    Serve(Box<desk::Arguments>),
    /// Price a plan, and list what it breaks
    Check(check::Arguments),
    /// Play a day of calls or a week of freight, and report how it went
    Simulate(Box<simulate::Arguments>),
    /// Compare a saved shift's planned and real times, and offer corrected ones
    Times(times::Arguments),
    /// Make a scenario from spreadsheets, or from a GTFS feed or a benchmark file
    Import(import::Arguments),
    /// Write a plan's tours as CSV, XLSX, GeoJSON, printable HTML, a GTFS feed or its trips.txt
    Export(tables::Export),
    /// Find an address, a crossing or a point of a motorway on a road map
    Find(find::Arguments),
    /// List, play or make training drills
    Drill(drill::Arguments),
    /// Make a seeded scenario
    Generate(generate::Arguments),
    /// Make an invented country as an OpenStreetMap file, to try out a large map
    GenerateMap(generate_map::Arguments),
    /// Run methods over scenarios, and tabulate their progress
    Bench(bench::Arguments),
    /// Load a served office with consoles and a fleet on loopback, and time it or kill it
    BenchOffice(bench_office::Arguments),
    /// Check road times along motorways against plain Dijkstra
    BenchRoads(bench_roads::Arguments),
    /// Time what a dispatcher waits for
    Latency(latency::Arguments),
    /// Feed a live shift for simulated days, and measure its memory, its file and the time to open it
    Endurance(endurance::Arguments),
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
    // An office keeps its log in a file. The consoles of its benchmark would only report each kill.
    if !matches!(arguments.command, None | Some(Command::Serve(_) | Command::BenchOffice(_))) {
        log::start_on_standard_error();
    }
    let result = match arguments.command {
        Some(Command::Solve(arguments)) => solve::run(&arguments, started),
        Some(Command::Serve(arguments)) => desk::serve(*arguments),
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Generate(arguments)) => generate::run(&arguments),
        Some(Command::GenerateMap(arguments)) => generate_map::run(&arguments),
        Some(Command::Bench(arguments)) => bench::run(&arguments),
        Some(Command::BenchOffice(arguments)) => bench_office::run(&arguments),
        Some(Command::BenchRoads(arguments)) => bench_roads::run(&arguments),
        Some(Command::Latency(arguments)) => latency::run(&arguments),
        Some(Command::Endurance(arguments)) => endurance::run(&arguments),
        Some(Command::Simulate(arguments)) => simulate::run(&arguments),
        Some(Command::Times(arguments)) => times::run(&arguments),
        Some(Command::Import(arguments)) => import::run(&arguments),
        Some(Command::Export(arguments)) => tables::export(&arguments),
        Some(Command::Find(arguments)) => find::run(&arguments),
        Some(Command::Drill(arguments)) => drill::run(&arguments),
        None => desk::run(arguments.desk, started),
    };
    let status = match &result {
        Ok(()) => 0,
        Err(Failure::Other(_)) => 1,
        Err(_) => 2,
    };
    if let Err(failure) = result {
        tell(format_args!("error: {failure}"));
    }
    std::io::stdout().flush().ok();
    crate::engine::exit_if_highs_is_busy(status);
    ExitCode::from(status)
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
