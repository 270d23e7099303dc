//! `tourdesk bench-office`: a served office under the traffic of a large fleet and several consoles, on loopback.

mod field;
mod ledger;
mod process;
mod seats;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use self::ledger::Ledger;
use self::process::OfficeProcess;
use self::seats::SeatRecord;
use super::Failure;
use super::output::{deliver, markdown_row};
use crate::formats::scenario_to_json;
use crate::kinds::roadside::{LoadClass, generate};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..=60))]
    seats: u16,
    /// Each reports its position every five seconds
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u16).range(1..=2500))]
    units: u16,
    /// For how long to measure
    #[arg(long, default_value_t = 120)]
    seconds: u16,
    /// In place of measuring, kill the office this often, and look each time for all that it had confirmed
    #[arg(long, default_value_t = 0)]
    kills: u16,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

/// What all threads of the traffic share.
struct Traffic {
    url: String,
    token: String,
    ledger: Ledger,
    is_over: AtomicBool,
}

impl Traffic {
    fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }
}

fn failed(cause: impl ToString) -> Failure {
    Failure::Other(cause.to_string())
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let folder = tempfile::tempdir().map_err(failed)?;
    let scenario = generate(LoadClass::High, arguments.seed, None, Some(arguments.units.into()));
    let file = folder.path().join("scenario.json");
    std::fs::write(&file, scenario_to_json(&scenario)).map_err(failed)?;
    let mut office = OfficeProcess::start(&file, folder.path())?;
    let traffic = Arc::new(Traffic {
        url: office.url.clone(),
        token: office.token.clone(),
        ledger: Ledger::default(),
        is_over: AtomicBool::new(false),
    });

    let mut seats = Vec::new();
    for number in 0..arguments.seats {
        seats.push(seats::start(number, traffic.clone(), folder.path().join(format!("seat-{number}")))?);
    }
    let field = field::start(scenario, traffic.clone())?;
    let outcome = match arguments.kills {
        0 => Ok(measure(&office, arguments.seconds)),
        kills => kill_again_and_again(&mut office, &traffic, kills),
    };
    traffic.is_over.store(true, Ordering::Relaxed);
    field.join().ok();
    let records: Vec<SeatRecord> = seats.into_iter().filter_map(|seat| seat.join().ok()).collect();

    let mut rows = outcome?;
    rows.extend(traffic.ledger.totals());
    if arguments.kills == 0 {
        rows.extend(seats::figures(&records, arguments.seconds));
    }
    let mut table = "| measure | value |\n|---|---|\n".to_owned();
    for (name, value) in rows {
        table += &markdown_row([name.to_owned(), value]);
    }
    deliver(table, None)
}

type Rows = Vec<(&'static str, String)>;

fn measure(office: &OfficeProcess, seconds: u16) -> Rows {
    std::thread::sleep(Duration::from_secs(seconds.into()));
    let peak = office.peak_megabytes().map_or("not known on this system".to_owned(), |peak| format!("{peak:.0}"));
    vec![("the office's peak memory, MB", peak)]
}

fn kill_again_and_again(office: &mut OfficeProcess, traffic: &Traffic, kills: u16) -> Result<Rows, Failure> {
    let mut rng = fastrand::Rng::with_seed(1);
    for kill in 1..=kills {
        // The consoles need a second to come back.
        std::thread::sleep(Duration::from_millis(rng.u64(1500..3500)));
        let file = office.kill()?;
        // What was confirmed just before is still on its way to the ledger.
        std::thread::sleep(Duration::from_millis(200));
        traffic.ledger.check(&file).map_err(|lost| failed(format!("after kill {kill}: {lost}")))?;
        office.restart(&file)?;
    }
    Ok(vec![("kills that lost nothing", kills.to_string())])
}
