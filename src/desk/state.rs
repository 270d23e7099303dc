//! Everything that is known at one moment of a shift.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::crew::Drive;
use super::{Activity, Author, Crew, Cue, Fix, Job, JobProgress, Milestone, Move, Refusal, Script, Totals};
use crate::kinds::scenario::{Event, MAX_EVENTS, Scenario, Unit};
use crate::model::{Instant, Place, Seconds, UnitIx, whole_seconds};
use crate::travel::NO_WAY;

/// A shift leaves `Draft` once, and is then real or an exercise for good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// A snapshot whose clock has never run.
    #[default]
    Draft,
    /// One that does not follow the wall clock was made from a scenario of another day, and runs on from there.
    Real {
        follows_wall_clock: bool,
    },
    Exercise,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Jam {
    pub until: Instant,
    pub factor: f64,
}

/// What holds for the shift as a whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Course {
    pub mode: Mode,
    /// When a real shift went live.
    pub live_since: Option<Instant>,
    pub jam: Option<Jam>,
    pub cues_played: usize,
    /// The mishaps that an instructor has added.
    pub injected: Vec<Cue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// Its events are those of the jobs that are still planned. Its `now` is the shift's clock.
    pub scenario: Scenario,
    pub began: Instant,
    /// By number. Those that ended a while ago may have been archived.
    pub jobs: Vec<Arc<Job>>,
    pub next_job_number: u64,
    /// One for each unit.
    pub crews: Vec<Arc<Crew>>,
    /// For each unit, its last report of its position.
    pub fixes: Vec<Option<Fix>>,
    pub course: Course,
    /// What the simulator has in store. The planner never sees it.
    pub script: Option<Arc<Script>>,
    pub totals: Totals,
    /// Those that are over, in the order in which they ended. Older ones are archived like jobs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub moves: Arc<Vec<Move>>,
}

impl State {
    pub(super) fn new(scenario: Scenario) -> Self {
        let crew = Arc::new(Crew::idle(scenario.now));
        let mut state = Self {
            began: scenario.now,
            jobs: Vec::new(),
            next_job_number: 1,
            crews: vec![crew; scenario.units.len()],
            fixes: vec![None; scenario.units.len()],
            course: Course::default(),
            script: None,
            totals: Totals::default(),
            moves: Arc::default(),
            scenario,
        };
        for event in state.scenario.events.clone() {
            state.push_job(state.next_job_number, event);
        }
        state.reconcile();
        for job in &mut state.jobs {
            let job = Arc::make_mut(job);
            let JobProgress { status, to, .. } = job.progress.clone();
            job.history.push(Milestone { at: state.began, status, by: Author::Desk, to, eta: None, is_undo: false });
        }
        state
    }

    pub fn now(&self) -> Instant {
        self.scenario.now
    }

    /// Whether anything has happened since the snapshot that the shift started from.
    pub fn is_running(&self) -> bool {
        self.course.mode != Mode::Draft
    }

    pub fn is_real(&self) -> bool {
        matches!(self.course.mode, Mode::Real { .. })
    }

    /// A kind without steps has nothing that a clock could move on.
    pub fn can_run(&self) -> Result<(), Refusal> {
        if self.scenario.kind.steps().is_empty() {
            return Err(Refusal::HasNoClock(self.scenario.kind));
        }
        Ok(())
    }

    pub fn units(&self) -> impl Iterator<Item = UnitIx> + Clone + use<> {
        UnitIx::all(self.crews.len())
    }

    pub fn unit(&self, id: &str) -> Result<UnitIx, Refusal> {
        let found = self.units().find(|&unit| self.scenario.units[unit].id == id);
        found.ok_or_else(|| Refusal::Unknown { noun: self.scenario.kind.words().unit, id: id.to_owned() })
    }

    pub fn is_contractor(&self, id: &str) -> bool {
        self.scenario.contractors.iter().any(|contractor| contractor.id == id)
    }

    fn job_position(&self, id: &str) -> Result<usize, Refusal> {
        let found = self.jobs.iter().rposition(|job| job.id() == id);
        found.ok_or_else(|| Refusal::Unknown { noun: self.scenario.kind.words().job, id: id.to_owned() })
    }

    pub fn job(&self, id: &str) -> Result<&Arc<Job>, Refusal> {
        Ok(&self.jobs[self.job_position(id)?])
    }

    pub(super) fn job_mut(&mut self, id: &str) -> Result<&mut Job, Refusal> {
        let position = self.job_position(id)?;
        Ok(Arc::make_mut(&mut self.jobs[position]))
    }

    /// A job that is neither done nor cancelled.
    pub fn current_job(&self, id: &str) -> Result<&Arc<Job>, Refusal> {
        let job = self.job(id)?;
        if job.status().is_over() {
            return Err(Refusal::TooLate { job: id.to_owned(), status: job.status() });
        }
        Ok(job)
    }

    /// The event of a job that is still planned.
    pub fn event(&self, id: &str) -> Option<&Arc<Event>> {
        self.scenario.events.iter().find(|event| event.id == id)
    }

    pub(super) fn push_job(&mut self, number: u64, event: Arc<Event>) {
        self.jobs.push(Arc::new(Job {
            number,
            event,
            progress: JobProgress::OPEN,
            history: Vec::new(),
            priority_raised_at: None,
            quote: None,
        }));
        self.next_job_number = number + 1;
    }

    pub fn add_job(&mut self, event: Arc<Event>) -> Result<(), Refusal> {
        if self.job(&event.id).is_ok() {
            return Err(Refusal::IdInUse { noun: self.scenario.kind.words().job, id: event.id.clone() });
        }
        if self.scenario.events.len() >= MAX_EVENTS {
            return Err(Refusal::Full);
        }
        self.push_job(self.next_job_number, event);
        Ok(())
    }

    pub fn replace_event(&mut self, event: Arc<Event>) -> Result<(), Refusal> {
        let now = self.now();
        let job = self.job_mut(&event.id)?;
        if event.priority != job.event.priority {
            job.priority_raised_at = (event.priority > job.event.priority).then_some(now);
        }
        job.event = event;
        Ok(())
    }

    pub(super) fn list_planned_events(&mut self) {
        let planned = self.jobs.iter().filter(|job| job.is_planned());
        self.scenario.events = planned.map(|job| job.event.clone()).collect();
    }

    pub(super) fn jam_factor(&self) -> f64 {
        self.course.jam.filter(|jam| jam.until > self.now()).map_or(1.0, |jam| jam.factor)
    }

    /// How long the unit is expected to need from its position; `None` if there is no road.
    pub fn drive_time(&self, unit: UnitIx, to: Place) -> Option<Seconds> {
        self.drive_time_from(unit, self.scenario.units[unit].position, to)
    }

    pub(super) fn drive_time_from(&self, unit: UnitIx, from: Place, to: Place) -> Option<Seconds> {
        self.drive_time_at(unit, from, to, self.now())
    }

    /// The same for a drive that begins at `leaving`, with the rush hours of that time.
    pub fn drive_time_at(&self, unit: UnitIx, from: Place, to: Place, leaving: Instant) -> Option<Seconds> {
        let leg = self.scenario.travel.leg(from, to);
        if leg == NO_WAY {
            return None;
        }
        let factor = self.scenario.travel_factor(&self.scenario.units[unit]);
        Some(self.in_traffic(whole_seconds(f64::from(leg) * factor * self.jam_factor()), leaving))
    }

    /// How long a drive takes that needs `drive` on empty roads.
    pub(super) fn in_traffic(&self, drive: Seconds, leaving: Instant) -> Seconds {
        let leaving = leaving.since(self.now()).max(0);
        self.scenario.traffic().arrival(leaving, drive) - leaving
    }

    /// Where the unit is at a time not long after the state's own.
    pub fn position(&self, unit: UnitIx, clock: Instant) -> Place {
        let from = self.scenario.units[unit].position;
        let Some(Drive { to, since, eta, .. }) = self.crews[unit].activity.drive() else { return from };
        if self.is_towing_to_nowhere(unit) {
            return from;
        }
        let share = clock.since(since) as f64 / eta.since(since).max(1) as f64;
        self.scenario.travel.along(from, to, share.clamp(0.0, 1.0))
    }

    /// Whether the unit tows a vehicle, and nobody has said where to.
    pub fn is_towing_to_nowhere(&self, unit: UnitIx) -> bool {
        let Activity::Towing { job, .. } = &self.crews[unit].activity else { return false };
        self.job(job).is_ok_and(|job| job.event.tow.is_none())
    }

    pub fn is_at_home(&self, unit: UnitIx) -> bool {
        let details = &self.scenario.units[unit];
        self.crews[unit].activity == Activity::Idle && details.position == details.home()
    }

    /// Whether any call has come in since the shift began, so that more are to be expected.
    pub fn has_had_calls(&self) -> bool {
        let has_come_in =
            |event: &Event| event.release > self.began && event.release <= self.now() && !event.booked_ahead;
        self.totals.has_archived_jobs() || self.jobs.iter().any(|job| has_come_in(&job.event))
    }

    /// Moves the unit, and leaves its home where it is.
    pub(super) fn place(&mut self, unit: UnitIx, place: Place) {
        let details = self.unit_mut(unit);
        details.home = Some(details.home());
        details.position = place;
    }

    pub fn unit_mut(&mut self, unit: UnitIx) -> &mut Unit {
        Arc::make_mut(&mut self.scenario.units[unit])
    }

    pub(super) fn crew_mut(&mut self, unit: UnitIx) -> &mut Crew {
        Arc::make_mut(&mut self.crews[unit])
    }
}
