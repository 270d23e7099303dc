//! `tourdesk generate`.

use std::path::PathBuf;

use super::Failure;
use super::output::deliver;
use crate::formats::to_json;
use crate::roadside::{LoadClass, MAX_EVENTS, MAX_UNITS, generate};

#[derive(clap::Args)]
pub struct Arguments {
    /// The load class
    #[arg(value_enum, default_value_t = LoadClass::High)]
    class: LoadClass,
    /// The same seed gives the same scenario
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many events [default: the class's]
    #[arg(long, value_parser = clap::value_parser!(u16).range(..=MAX_EVENTS as i64))]
    events: Option<u16>,
    /// How many units [default: the class's]
    #[arg(long, value_parser = clap::value_parser!(u16).range(..=MAX_UNITS as i64))]
    units: Option<u16>,
    /// Write the scenario here, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let scenario =
        generate(arguments.class, arguments.seed, arguments.events.map(usize::from), arguments.units.map(usize::from));
    deliver(to_json(&scenario), arguments.out.as_deref())
}
