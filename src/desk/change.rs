//! The difference between two states, which is all that an entry stores of its command.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Crew, Entry, Job, JobProgress, Milestone, Move, Patch, Quote, Refusal, Role, Script, State};
use crate::kinds::scenario::{Contractor, Event, Unit};
use crate::model::{Cost, Override, Seconds};
use crate::travel::Travel;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Added {
        number: u64,
        event: Arc<Event>,
    },
    /// A script holds the job back until its cue.
    Hidden {
        job: String,
    },
    Event {
        job: String,
        patch: Patch,
    },
    Progress {
        job: String,
        before: Box<JobProgress>,
        after: Box<JobProgress>,
    },
    Quoted {
        job: String,
        quote: Quote,
    },
    /// Each with its position in the list: before for those removed, and afterwards for those added.
    Overrides {
        removed: Vec<(usize, Override)>,
        added: Vec<(usize, Override)>,
    },
    Unit {
        unit: String,
        patch: Patch,
    },
    UnitAdded(Arc<Unit>),
    /// `None` is before it was added, or after it was removed.
    Contractor {
        id: String,
        before: Option<Box<Contractor>>,
        after: Option<Box<Contractor>>,
    },
    Crew {
        unit: String,
        before: Arc<Crew>,
        after: Arc<Crew>,
    },
    /// What is added to the shift's totals.
    Driven {
        seconds: Seconds,
        empty_cost: Cost,
    },
    MoveEnded(Box<Move>),
    /// An undo has sent the unit on its way again.
    MoveResumed(Box<Move>),
    Terms(Patch),
    Course(Patch),
    Script(Arc<Script>),
    Travel(Travel),
}

impl Change {
    /// The job whose record it changes.
    pub fn job(&self) -> Option<&str> {
        match self {
            Self::Added { event, .. } => Some(&event.id),
            Self::Hidden { job } | Self::Event { job, .. } | Self::Progress { job, .. } => Some(job),
            Self::Quoted { job, .. } => Some(job),
            _ => None,
        }
    }
}

pub fn between(old: &State, new: &State) -> Vec<Change> {
    let mut changes = Vec::new();
    compare_jobs(&old.jobs, &new.jobs, &mut changes);
    compare_overrides(&old.scenario.overrides, &new.scenario.overrides, &mut changes);
    compare_units(old, new, &mut changes);
    compare_contractors(&old.scenario.contractors, &new.scenario.contractors, &mut changes);
    if !Arc::ptr_eq(&old.moves, &new.moves) {
        compare_moves(&old.moves, &new.moves, &mut changes);
    }

    let seconds = new.totals.driven - old.totals.driven;
    let empty_cost = new.totals.empty_driving - old.totals.empty_driving;
    if seconds != 0 || empty_cost != 0.0 {
        changes.push(Change::Driven { seconds, empty_cost });
    }
    if old.scenario.terms() != new.scenario.terms() {
        changes.push(Change::Terms(Patch::between(&old.scenario.terms(), &new.scenario.terms())));
    }
    if old.course != new.course {
        changes.push(Change::Course(Patch::between(&old.course, &new.course)));
    }
    if let (None, Some(script)) = (&old.script, &new.script) {
        changes.push(Change::Script(script.clone()));
    }
    if !old.scenario.travel.is_same(&new.scenario.travel) {
        changes.push(Change::Travel(new.scenario.travel.clone()));
    }
    changes
}

/// Both lists are in order of number, and new jobs come last.
fn compare_jobs(old: &[Arc<Job>], new: &[Arc<Job>], changes: &mut Vec<Change>) {
    let mut new = new.iter().peekable();
    for before in old {
        let Some(after) = new.next_if(|job| job.number == before.number) else {
            changes.push(Change::Hidden { job: before.id().to_owned() });
            continue;
        };
        if Arc::ptr_eq(before, after) {
            continue;
        }
        if before.event != after.event {
            let patch = Patch::between(&before.event, &after.event);
            changes.push(Change::Event { job: after.id().to_owned(), patch });
        }
        if let (None, Some(quote)) = (before.quote, after.quote) {
            changes.push(Change::Quoted { job: after.id().to_owned(), quote });
        }
        compare_progress(&before.progress, after, changes);
    }
    for added in new {
        changes.push(Change::Added { number: added.number, event: added.event.clone() });
        compare_progress(&JobProgress::OPEN, added, changes);
    }
}

fn compare_progress(before: &JobProgress, job: &Job, changes: &mut Vec<Change>) {
    if *before != job.progress {
        let after = Box::new(job.progress.clone());
        changes.push(Change::Progress { job: job.id().to_owned(), before: Box::new(before.clone()), after });
    }
}

fn compare_overrides(old: &[Override], new: &[Override], changes: &mut Vec<Change>) {
    if old == new {
        return;
    }
    let removed = missing_from(new, old);
    let added = missing_from(old, new);
    if !removed.is_empty() || !added.is_empty() {
        changes.push(Change::Overrides { removed, added });
    }
}

fn missing_from(others: &[Override], rules: &[Override]) -> Vec<(usize, Override)> {
    let others: FxHashSet<&Override> = others.iter().collect();
    let missing = rules.iter().enumerate().filter(|(_, rule)| !others.contains(rule));
    missing.map(|(position, rule)| (position, rule.clone())).collect()
}

fn compare_units(old: &State, new: &State, changes: &mut Vec<Change>) {
    for unit in old.units() {
        let before = &old.scenario.units[unit];
        let after = &new.scenario.units[unit];
        if !Arc::ptr_eq(before, after) {
            let patch = Patch::between(&before.with_home(), &after.with_home());
            if !patch.is_empty() {
                changes.push(Change::Unit { unit: after.id.clone(), patch });
            }
        }
        let old_crew = &old.crews[unit];
        let new_crew = &new.crews[unit];
        if !Arc::ptr_eq(old_crew, new_crew) && old_crew != new_crew {
            changes.push(Change::Crew { unit: after.id.clone(), before: old_crew.clone(), after: new_crew.clone() });
        }
    }
    // Units are only ever added, and at the end.
    for added in &new.scenario.units[old.scenario.units.len()..] {
        changes.push(Change::UnitAdded(added.clone()));
    }
}

fn compare_contractors(old: &[Contractor], new: &[Contractor], changes: &mut Vec<Change>) {
    if old == new {
        return;
    }
    let find = |list: &[Contractor], id: &str| list.iter().find(|known| known.id == id).cloned().map(Box::new);
    let added = new.iter().filter(|contractor| find(old, &contractor.id).is_none());
    for Contractor { id, .. } in old.iter().chain(added) {
        let before = find(old, id);
        let after = find(new, id);
        if before != after {
            changes.push(Change::Contractor { id: id.clone(), before, after });
        }
    }
}

fn compare_moves(old: &[Move], new: &[Move], changes: &mut Vec<Change>) {
    let shared = old.iter().zip(new).take_while(|(before, after)| before == after).count();
    let old = &old[shared..];
    let new = &new[shared..];
    for resumed in old.iter().filter(|ended| !new.contains(ended)) {
        changes.push(Change::MoveResumed(Box::new(resumed.clone())));
    }
    for ended in new.iter().filter(|ended| !old.contains(ended)) {
        changes.push(Change::MoveEnded(Box::new(ended.clone())));
    }
}

impl State {
    pub(super) fn apply(&mut self, entry: &Entry) -> Result<(), Refusal> {
        self.scenario.now = entry.clock;
        for change in &entry.changes {
            self.apply_change(change)?;
            if let Change::Added { event, .. } = change {
                self.note_milestone(&event.id, entry)?;
            }
            if let Change::Progress { job, .. } = change {
                self.note_milestone(job, entry)?;
            }
        }
        if entry.jobs().next().is_some() {
            self.list_planned_events();
        }
        Ok(())
    }

    fn apply_change(&mut self, change: &Change) -> Result<(), Refusal> {
        match change {
            Change::Added { number, event } => self.push_job(*number, event.clone()),
            Change::Hidden { job } => self.jobs.retain(|other| other.id() != job),
            Change::Event { job, patch } => {
                let event = patch.forced_on(job, &self.job(job)?.event)?;
                self.replace_event(event)?;
            }
            Change::Progress { job, after, .. } => self.job_mut(job)?.progress = (**after).clone(),
            Change::Quoted { job, quote } => self.job_mut(job)?.quote = Some(*quote),
            Change::Overrides { removed, added } => {
                let removed: FxHashSet<&Override> = removed.iter().map(|(_, rule)| rule).collect();
                let rules = &mut self.scenario.overrides;
                rules.retain(|rule| !removed.contains(rule));
                for (position, rule) in added {
                    rules.insert(rules.len().min(*position), rule.clone());
                }
            }
            Change::Unit { unit, patch } => {
                let details = self.unit_mut(self.unit(unit)?);
                *details = patch.forced_on(unit, &details.with_home())?;
            }
            Change::UnitAdded(unit) => self.push_unit(unit.clone()),
            Change::Contractor { after: Some(after), .. } => self.put_contractor((**after).clone()),
            Change::Contractor { id, after: None, .. } => self.scenario.contractors.retain(|known| known.id != *id),
            Change::Crew { unit, after, .. } => {
                let unit = self.unit(unit)?;
                self.crews[unit] = after.clone();
            }
            Change::Driven { seconds, empty_cost } => {
                self.totals.driven += seconds;
                self.totals.empty_driving += empty_cost;
            }
            Change::MoveEnded(ended) => Arc::make_mut(&mut self.moves).push((**ended).clone()),
            Change::MoveResumed(resumed) => Arc::make_mut(&mut self.moves).retain(|ended| ended != &**resumed),
            Change::Terms(patch) => {
                let terms = patch.forced_on("terms", &self.scenario.terms())?;
                self.scenario.set_terms(terms);
            }
            Change::Course(patch) => self.course = patch.forced_on("course", &self.course)?,
            Change::Script(script) => self.script = Some(script.clone()),
            Change::Travel(travel) => self.scenario.travel = travel.clone(),
        }
        Ok(())
    }

    fn note_milestone(&mut self, id: &str, entry: &Entry) -> Result<(), Refusal> {
        let job = self.job_mut(id)?;
        let JobProgress { status, to, .. } = job.progress.clone();
        let eta = job.progress.agreed_arrival();
        if job.history.last().is_none_or(|last| last.status != status || last.to != to || last.eta != eta) {
            let is_undo = matches!(entry.role, Role::Undo { .. });
            job.history.push(Milestone {
                at: entry.effective_at(),
                status,
                by: entry.author.clone(),
                to,
                eta,
                is_undo,
            });
        }
        Ok(())
    }
}
