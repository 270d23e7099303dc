//! `tourdesk latency`: how long the dispatcher waits for a frame, an override, a cancel, a road map and a place.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Failure;
use super::output::{deliver, markdown_row};

use crate::model::Place;
use crate::office::{Office, Setup};
use crate::protocol::{Connection, Gesture, Reply, Request, Tone, View};
use crate::travel::finder;
use crate::travel::roads::{MapOptions, RoadMap};
use crate::{Cancel, Options, Scenario};

const TRIALS: usize = 8;
const SAMPLE_STREETS: usize = 50;
const MATRIX_PLACES: usize = 1000;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Measure {
    /// Layout and tessellation of one 1500 x 920 frame, while the optimizer runs
    #[cfg(feature = "console")]
    Frame,
    /// From rejecting a suggestion to a plan that obeys, and to one within 1% of the best for it
    Override,
    /// From a cancel to the solver's return
    Cancel,
    /// Loading a road map, a 1000 x 1000 matrix, and one more place
    Roads,
    /// Each keystroke of addresses, crossings and junctions typed into the place finder
    Find,
}

#[derive(clap::Args)]
pub struct Arguments {
    measure: Measure,
    /// A scenario; for `roads` and `find`, an .osm.pbf file
    file: PathBuf,
}

type Timings = Vec<(&'static str, Vec<Duration>)>;

pub fn run(Arguments { measure, file }: &Arguments) -> Result<(), Failure> {
    let folder = tempfile::tempdir().map_err(|error| Failure::Other(format!("no temporary folder: {error}")))?;
    let open = || {
        let setup = Setup { file: Some(file.clone()), ..Setup::new(folder.path()) };
        Scenario::load(file).map(|_| Office::open(setup, || {}))
    };
    let timings = match measure {
        #[cfg(feature = "console")]
        Measure::Frame => {
            let (_office, connection) = open()?;
            let launch = crate::console::Launch { tile_cache: folder.path().join("tiles"), ..Default::default() };
            vec![("frame", crate::console::time_frames(|_| connection, launch, Duration::from_secs(8)))]
        }
        Measure::Override => {
            let (_office, connection) = open()?;
            overrides(&connection)?
        }
        Measure::Cancel => cancels(&Scenario::load(file)?),
        Measure::Roads => roads(file, folder.path())?,
        Measure::Find => keystrokes(file)?,
    };
    let mut table = "| measure | samples | median ms | 95% ms | worst ms |\n|---|---|---|---|---|\n".to_owned();
    for (name, mut times) in timings.into_iter().filter(|(_, times)| !times.is_empty()) {
        times.sort();
        let at =
            |percent: usize| format!("{:.1}", 1e3 * times[((times.len() - 1) * percent).div_ceil(100)].as_secs_f64());
        table += &markdown_row([name.to_owned(), times.len().to_string(), at(50), at(95), at(100)]);
    }
    deliver(table, None)
}

/// The first view that meets the condition, unless the office reports an error before.
pub fn wait_for(office: &Connection, mut condition: impl FnMut(&View) -> bool) -> Result<Arc<View>, Failure> {
    let stopped = |_| Failure::Other("the desk has stopped".to_owned());
    loop {
        crossbeam_channel::select! {
            recv(office.views) -> view => {
                let view = view.map_err(stopped)?;
                if condition(&view) {
                    return Ok(view);
                }
            },
            recv(office.replies) -> reply => {
                if let Reply::Notice(notice) = reply.map_err(stopped)?
                    && notice.tone == Tone::Error
                {
                    return Err(Failure::Other(notice.text));
                }
            },
        }
    }
}

/// The overrides add up, as they do in a shift. Each is timed through the saved shift to the view that the window draws.
fn overrides(office: &Connection) -> Result<Timings, Failure> {
    let (mut obeyed, mut close, mut rng) = (Vec::new(), Vec::new(), fastrand::Rng::with_seed(1));
    let mut view = wait_for(office, |view| !view.is_solving && !view.outlook().is_bare)?;
    for _ in 0..TRIALS {
        let Some(suggestion) = rng.choice(&view.outlook().suggestions) else { break };
        let (known, began, mut costs) = (view.outlook().case.overrides.len(), Instant::now(), Vec::new());
        let rejection = Gesture::Reject { event: suggestion.event.clone(), to: suggestion.acceptance.to.clone() };
        office.send(Request::Do(rejection)).map_err(|error| Failure::Other(error.to_string()))?;
        view = wait_for(office, |view| {
            let obeys = view.outlook().case.overrides.len() > known;
            costs.extend(obeys.then(|| (began.elapsed(), view.outlook().plan.cost)));
            obeys && !view.is_solving
        })?;
        let best = view.trace.last().map_or(f64::INFINITY, |last| last.cost).min(view.outlook().objective());
        obeyed.extend(costs.first().map(|(time, _)| time));
        close.push(costs.iter().find(|(_, cost)| *cost <= 1.01 * best).map_or(began.elapsed(), |(time, _)| *time));
    }
    Ok(vec![("a plan that obeys", obeyed), ("within 1% of the best", close)])
}

fn cancels(scenario: &Scenario) -> Timings {
    let cancel_after = |delay| {
        let cancel = Cancel::default();
        std::thread::scope(|scope| {
            let solver = scope.spawn(|| scenario.solve(&Options::default(), None, &cancel, |_| {}));
            std::thread::sleep(delay);
            let began = Instant::now();
            cancel.cancel();
            solver.join().ok().map(|_| began.elapsed())
        })
    };
    vec![(
        "cancel",
        (1..=TRIALS as u32).filter_map(|trial| cancel_after(trial * trial * Duration::from_millis(60))).collect(),
    )]
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let began = Instant::now();
    (work(), began.elapsed())
}

fn keystrokes(file: &Path) -> Result<Timings, Failure> {
    let map = RoadMap::load(file, MapOptions::default(), None, &|_| {})?;
    let mut rng = fastrand::Rng::with_seed(1);
    let near = map.router.random_junction(&mut rng);
    let mut times = Vec::new();
    for text in finder::sample_texts(&map, SAMPLE_STREETS, &mut rng) {
        let mut typed = String::new();
        for letter in text.chars() {
            typed.push(letter);
            times.push(timed(|| finder::find(&typed, Some(&map), Some(near), 8)).1);
        }
    }
    Ok(vec![("keystroke", times)])
}

fn roads(file: &Path, cache: &Path) -> Result<Timings, Failure> {
    let load = || timed(|| RoadMap::load(file, MapOptions::default(), Some(cache), &|_| {}));
    let (first, (map, cached)) = (load().1, load());
    let (router, mut rng) = (map?.router, fastrand::Rng::with_seed(1));
    let all: Vec<Place> = (0..MATRIX_PLACES + 100).map(|_| router.random_junction(&mut rng)).collect();
    let (known, new) = all.split_at(MATRIX_PLACES);
    let ask =
        |from: &[Place], to: &[Place]| timed(|| router.seconds(from, to, |time| _ = std::hint::black_box(time))).1;
    let matrix = ask(known, known);
    let calls = new.chunks(1).map(|call| ask(call, known) + ask(known, call)).collect();
    Ok(vec![("first load", vec![first]), ("cached load", vec![cached]), ("matrix", vec![matrix]), ("new call", calls)])
}
