//! A day that can be played any number of times.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use crate::desk::{Cue, Disturbances, Script};
use crate::forecast::History;
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::Options;
use crate::sim::{SimError, Simulation, Strategy, world};

#[derive(Clone)]
pub struct Day {
    pub scenario: Scenario,
    pub disturbances: Disturbances,
    /// Cancellations, absences and jams, and the calls that reached the desk after their release.
    pub incidents: Vec<Cue>,
    /// The calls from before the day, which a policy may forecast from.
    pub history: Arc<History>,
    /// A unit that was on duty twice is two units here. This gives the real id for that of each later one.
    pub(super) real_ids: FxHashMap<String, String>,
    /// `None` if nobody has been served yet.
    pub as_played: Option<Run>,
    /// What a replay leaves out, in sentences.
    pub notes: Vec<String>,
}

impl Day {
    /// A day that nobody has played.
    pub fn of(scenario: Scenario) -> Self {
        Self {
            scenario,
            disturbances: Disturbances::default(),
            incidents: Vec::new(),
            history: Arc::default(),
            real_ids: FxHashMap::default(),
            as_played: None,
            notes: Vec::new(),
        }
    }

    /// `options` limit each re-plan.
    pub fn simulation(&self, strategy: Strategy, options: Options) -> Result<Simulation, SimError> {
        let desk = world::begin(&self.scenario, self.script())?;
        Ok(Simulation::new(desk, strategy, options).with_history(self.history.clone()))
    }

    fn script(&self) -> Script {
        let late_calls: FxHashSet<&str> =
            self.incidents.iter().filter_map(Cue::call).map(|event| event.id.as_str()).collect();
        let mut script = world::script(&self.scenario, self.disturbances);
        script.cues.retain(|cue| cue.call().is_none_or(|event| !late_calls.contains(event.id.as_str())));
        script.cues.extend(self.incidents.iter().cloned());
        script.cues.sort_by_key(|cue| cue.at);
        script
    }

    pub(super) fn real_id<'a>(&'a self, id: &'a str) -> &'a str {
        self.real_ids.get(id).map_or(id, String::as_str)
    }

    /// `wanted`, with a number if a unit or a contractor has that id.
    pub(super) fn free_unit_id(&self, wanted: &str) -> String {
        let Scenario { units, contractors, .. } = &self.scenario;
        free_id(wanted, |id| units.iter().any(|unit| unit.id == id) || contractors.iter().any(|other| other.id == id))
    }
}

pub(super) fn free_id(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut id = wanted.to_owned();
    let mut number = 1;
    while is_taken(&id) {
        number += 1;
        id = format!("{wanted} ({number})");
    }
    id
}
