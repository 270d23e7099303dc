//! A drill's data, and how the built-in dispatchers play it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::PhoneCall;
use crate::desk::{Author, Command, Cue, Disturbances, Happening, Job, Script, State};
use crate::engine::Cancel;
use crate::forecast::{History, PastCall};
use crate::kinds::scenario::{Event, Scenario};
use crate::kinds::solving::Options;
use crate::model::{Cost, Instant, JobStatus, Seconds};
use crate::sim::{Idea, Ideas, Model, Policy, Report, SimError, Simulation, Strategy, world};

/// Enough to solve a drill's plans to optimality, and the same on every machine.
pub(super) const WORK: u64 = 100;
/// The trainee has this long after the last call.
const LAST_CHANCE: Seconds = 90 * 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Help {
    Suggestions,
    Hints,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Autopilot {
    /// Plans again after every change
    Optimizer,
    /// Sends whoever can be there first, as the policy of that name does
    Nearest,
    /// Sends nobody
    Idle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Format {
    #[serde(rename = "tourdesk-drill/1")]
    V1,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a drill object")]
pub struct Drill {
    format: Format,
    pub name: String,
    pub title: String,
    pub briefing: String,
    pub lesson: String,
    /// How much faster than real time the clock runs.
    pub speed: f64,
    #[serde(default)]
    pub disturbances: Disturbances,
    /// Breakdowns, jams and cancellations at set times.
    #[serde(default)]
    pub incidents: Vec<Cue>,
    /// They are no part of the scenario, and reach the desk only as the trainee enters them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub phone_calls: Vec<PhoneCall>,
    pub scenario: Scenario,
    /// All that the forecast knows of earlier days. The office's own history plays no part in a drill.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub history: Vec<EarlierCall>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a past call with `call_time`, `lat` and `lon`")]
pub struct EarlierCall {
    pub call_time: Instant,
    pub lat: f64,
    pub lon: f64,
}

/// From 0 to 100: the optimizer's cost as a share of this one.
pub fn score(cost: Cost, optimizer_cost: Cost) -> f64 {
    if cost <= optimizer_cost { 100.0 } else { (1000.0 * optimizer_cost / cost).floor() / 10.0 }
}

impl Drill {
    /// The calls and incidents of a shift, played or still to come, without any of its decisions.
    pub fn from_shift(start: &Scenario, state: &State) -> Self {
        let mut scenario = start.clone();
        scenario.events = calls_of(start, state);
        scenario.travel = state.scenario.travel.clone();
        let has_call = |id: &String| scenario.events.iter().any(|event| event.id == *id);
        let mut incidents = incidents_of(state);
        incidents.retain(|cue| !matches!(&cue.happening, Happening::Cancel { event } if !has_call(event)));
        scenario.overrides.retain(|rule| rule.events().iter().all(has_call));

        let mut disturbances = state.script.as_ref().map(|script| script.disturbances).unwrap_or_default();
        // Those that strike at set times are among the incidents now.
        disturbances.breakdowns = false;
        disturbances.cancellations = false;
        let span = scenario.events.iter().map(|event| event.release.since(start.now)).max().unwrap_or(0) + 1800;
        Self {
            format: Format::V1,
            name: slug(&start.name),
            title: start.name.clone(),
            briefing: format!(
                "You have {} units, and {} calls will need them. Keep driving, lateness and overtime low.",
                scenario.units.len(),
                scenario.events.len()
            ),
            lesson: "Weigh each decision against the calls that are already waiting.".to_owned(),
            speed: (span as f64 / 600.0).ceil().clamp(1.0, 600.0),
            disturbances,
            incidents,
            phone_calls: Vec::new(),
            scenario,
            history: Vec::new(),
        }
    }

    /// Its history, as a forecast takes it.
    pub fn past_calls(&self) -> History {
        let past_call = |call: &EarlierCall| PastCall::new(call.call_time, self.scenario.new_place(call.lat, call.lon));
        History::new(self.history.iter().map(past_call).collect())
    }

    /// The command that sets it going on a desk with its scenario.
    pub fn beginning(&self) -> Command {
        Command::Begin(Arc::new(self.script()))
    }

    fn script(&self) -> Script {
        let mut script = world::script(&self.scenario, self.disturbances);
        script.cues.extend(self.incidents.iter().cloned());
        script.cues.sort_by_key(|cue| cue.at);
        script
    }

    fn last_call(&self) -> Instant {
        let rings = self.phone_calls.iter().map(PhoneCall::last_ring);
        self.scenario.events.iter().map(|event| event.release).chain(rings).fold(self.scenario.now, Instant::max)
    }

    /// About how long it takes to play.
    pub fn minutes(&self) -> f64 {
        ((self.last_call().since(self.scenario.now) + 1200) as f64 / 60.0 / self.speed).round()
    }

    /// Whether the trainee has nothing left to decide, or no time left.
    pub fn is_over(&self, state: &State) -> bool {
        let is_all_decided =
            state.cues_to_come().is_empty() && !state.has_undecided_calls() && !self.has_calls_to_take(state);
        is_all_decided || state.now().since(self.last_call()) >= LAST_CHANCE
    }

    pub fn autoplay(&self, pilot: Autopilot) -> Result<Report, SimError> {
        let day = self.with_calls_entered();
        let mut desk = world::begin(&day.scenario, day.script())?;
        let policy = match pilot {
            Autopilot::Optimizer => Policy::Replan,
            Autopilot::Nearest => Policy::Nearest,
            Autopilot::Idle => {
                world::run_out(&mut desk)?;
                return Ok(Report::of(desk.state(), Strategy::default(), 0, Vec::new()));
            }
        };
        let strategy = Strategy { policy, model: Model::Dummy };
        let history = Arc::new(self.past_calls());
        let mut simulation = Simulation::new(desk, strategy, Options::repeatable(WORK)).with_history(history);
        let drill_is_over = Cancel::default();
        simulation.run(&drill_is_over, |simulation| {
            if day.is_over(simulation.desk.state()) {
                drill_is_over.cancel();
            }
        })?;
        // A trainee moves no unit after the end either.
        simulation = simulation.with_ideas(Ideas::without(&[Idea::Moves, Idea::Homeward]));
        simulation.run(&Cancel::default(), |_| {})?;
        Ok(simulation.report())
    }
}

fn slug(name: &str) -> String {
    let name = name.to_lowercase();
    let words = name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-")
}

/// Those of the starting scenario keep their order, and the others follow by their release.
fn calls_of(start: &Scenario, state: &State) -> Vec<Arc<Event>> {
    let on_the_desk = state.jobs.iter().filter(|job| !is_withdrawn(state, job)).map(|job| &job.event);
    let to_come = state.cues_to_come().iter().filter_map(Cue::call);
    let mut calls: Vec<Arc<Event>> = on_the_desk.chain(to_come).cloned().collect();
    for event in &start.events {
        let is_archived = state.job(&event.id).is_err() && calls.iter().all(|call| call.id != event.id);
        if is_archived {
            calls.push(event.clone());
        }
    }
    let place_at_start = |id: &str| start.events.iter().position(|event| event.id == id).unwrap_or(usize::MAX);
    calls.sort_by_cached_key(|event| (place_at_start(&event.id), event.release));
    calls
}

/// When the job was cancelled, and by whom.
fn cancellation(job: &Job) -> Option<(Instant, &Author)> {
    let last = job.history.last().filter(|last| last.status == JobStatus::Cancelled)?;
    Some((last.at, &last.by))
}

/// A call that the dispatcher took off the desk is no part of the day. One that an instructor cancelled is.
fn is_withdrawn(state: &State, job: &Job) -> bool {
    let cancels_it = |cue: &Cue| matches!(&cue.happening, Happening::Cancel { event } if event == job.id());
    matches!(cancellation(job), Some((_, Author::Person(_)))) && !state.course.injected.iter().any(cancels_it)
}

/// The script's mishaps, an instructor's, and the cancellations that came over the feed.
fn incidents_of(state: &State) -> Vec<Cue> {
    let scripted = state.script.iter().flat_map(|script| &script.cues);
    let mut incidents: Vec<Cue> =
        scripted.chain(&state.course.injected).filter(|cue| cue.call().is_none()).cloned().collect();
    for job in &state.jobs {
        if let Some((at, Author::Feed | Author::Remote(_))) = cancellation(job) {
            incidents.push(Cue { at, happening: Happening::Cancel { event: job.id().to_owned() } });
        }
    }
    incidents
}
