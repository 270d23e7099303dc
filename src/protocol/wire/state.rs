//! A scenario or a desk's state, as its difference from one that the reader has.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::WireError;
use super::list::{ListDelta, ValueDelta, is_identical, list_of};
use crate::desk::{Course, Crew, Fix, Job, Move, Script, State, Totals};
use crate::kinds::scenario::{Event, Scenario, Unit};
use crate::model::{Instant, Override};
use crate::travel::Travel;

#[derive(Serialize, Deserialize)]
pub struct ScenarioDelta {
    now: Instant,
    travel: ValueDelta<Travel>,
    units: ListDelta<Arc<Unit>>,
    events: ListDelta<Arc<Event>>,
    overrides: ListDelta<Override>,
    rest: ValueDelta<Box<Scenario>>,
}

/// What seldom changes.
fn rest_of(scenario: &Scenario) -> Box<Scenario> {
    Box::new(Scenario {
        now: Instant::EPOCH,
        travel: Travel::Plane { speed_kmh: 0.0 },
        units: Vec::new(),
        events: Vec::new(),
        overrides: Vec::new(),
        format: scenario.format,
        kind: scenario.kind,
        name: scenario.name.clone(),
        lateness: scenario.lateness,
        defer_after_min: scenario.defer_after_min,
        rates: scenario.rates,
        rush_hours: scenario.rush_hours.clone(),
        office: scenario.office.clone(),
        contractors: scenario.contractors.clone(),
        depots: scenario.depots.clone(),
        details: scenario.details.clone(),
    })
}

impl ScenarioDelta {
    pub fn between(old: Option<&Scenario>, new: &Scenario) -> Self {
        Self {
            now: new.now,
            travel: ValueDelta::between(old.map(|old| &old.travel), &new.travel, Travel::is_same),
            units: ListDelta::between_shared(list_of(old, |old| &old.units), &new.units),
            events: ListDelta::between_shared(list_of(old, |old| &old.events), &new.events),
            overrides: ListDelta::between(list_of(old, |old| &old.overrides), &new.overrides),
            rest: ValueDelta::between(old.map(rest_of).as_ref(), &rest_of(new), PartialEq::eq),
        }
    }

    /// `roads` stands in for travel times that only name a road map.
    pub fn apply(self, old: Option<&Scenario>, roads: Option<&Travel>) -> Result<Scenario, WireError> {
        let mut travel = self.travel.apply(old.map(|old| &old.travel))?;
        if let (Travel::Roads(_), Some(roads)) = (&travel, roads) {
            travel = roads.clone();
        }
        Ok(Scenario {
            now: self.now,
            travel,
            units: self.units.apply(list_of(old, |old| &old.units))?,
            events: self.events.apply(list_of(old, |old| &old.events))?,
            overrides: self.overrides.apply(list_of(old, |old| &old.overrides))?,
            ..*self.rest.apply(old.map(rest_of).as_ref())?
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct StateDelta {
    scenario: ScenarioDelta,
    began: Instant,
    jobs: ListDelta<Arc<Job>>,
    next_job_number: u64,
    crews: ListDelta<Arc<Crew>>,
    fixes: ListDelta<Option<Fix>>,
    course: Course,
    script: ValueDelta<Option<Arc<Script>>>,
    totals: ValueDelta<Totals>,
    moves: ListDelta<Move>,
}

impl StateDelta {
    pub fn between(old: Option<&State>, new: &State) -> Self {
        Self {
            scenario: ScenarioDelta::between(old.map(|old| &old.scenario), &new.scenario),
            began: new.began,
            jobs: ListDelta::between_shared(list_of(old, |old| &old.jobs), &new.jobs),
            next_job_number: new.next_job_number,
            crews: ListDelta::between_shared(list_of(old, |old| &old.crews), &new.crews),
            fixes: ListDelta::between(list_of(old, |old| &old.fixes), &new.fixes),
            course: new.course.clone(),
            script: ValueDelta::between(old.map(|old| &old.script), &new.script, is_identical),
            totals: ValueDelta::between(old.map(|old| &old.totals), &new.totals, PartialEq::eq),
            moves: ListDelta::between(list_of(old, |old| &old.moves), &new.moves),
        }
    }

    pub fn apply(self, old: Option<&State>, roads: Option<&Travel>) -> Result<State, WireError> {
        Ok(State {
            scenario: self.scenario.apply(old.map(|old| &old.scenario), roads)?,
            began: self.began,
            jobs: self.jobs.apply(list_of(old, |old| &old.jobs))?,
            next_job_number: self.next_job_number,
            crews: self.crews.apply(list_of(old, |old| &old.crews))?,
            fixes: self.fixes.apply(list_of(old, |old| &old.fixes))?,
            course: self.course,
            script: self.script.apply(old.map(|old| &old.script))?,
            totals: self.totals.apply(old.map(|old| &old.totals))?,
            moves: Arc::new(self.moves.apply(list_of(old, |old| &old.moves))?),
        })
    }
}
