//! How well a trainee kept the areas covered. An area is all that lies nearest to one waiting place.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::desk::{Author, Change, Entry, Job, Role, State};
use crate::kinds::scenario::Post;
use crate::model::{Instant, JobStatus, Place, Seconds, UnitIx, duration};
use crate::sim::is_free;

/// A unit that needs no more than this much longer is nearly as close.
const NEARLY_AS_CLOSE: Seconds = 5 * 60;
/// A gain of less than this is not worth a word.
const LEAST_GAIN: Seconds = 3 * 60;
/// An area that had a unit to spare for less than this could hardly have been helped.
const TIME_TO_ACT: Seconds = 10 * 60;

/// Follows a played drill, and remarks on it.
#[derive(Default)]
pub(super) struct Coverage {
    pub remarks: Vec<String>,
    /// The numbers of the entries that sent a farther unit to keep an area covered.
    pub sound_detours: Vec<u64>,
    /// The numbers of their jobs.
    judged_arrivals: FxHashSet<u64>,
    /// By the name of the area.
    gaps: FxHashMap<String, Gap>,
    /// By the id of the call that came in during the gap.
    calls_in_gaps: FxHashMap<String, Gap>,
}

/// An area has no free unit, although another has more than one.
#[derive(Clone)]
struct Gap {
    area: String,
    since: Instant,
    /// The area that had a unit to spare when the gap opened.
    crowded: String,
}

fn area_of(state: &State, place: Place) -> Option<&Post> {
    let posts = state.scenario.office.waiting_places.iter();
    posts.min_by(|a, b| a.place.metres_to(place).total_cmp(&b.place.metres_to(place)))
}

/// A unit on a move counts for the area that it is going to.
fn area_covered_by(state: &State, unit: UnitIx) -> Option<&Post> {
    area_of(state, state.post_of(unit).map_or(state.scenario.units[unit].position, |post| post.place))
}

fn free_units_in(state: &State, area: &Post) -> usize {
    state.units().filter(|&unit| is_free(state, unit) && area_covered_by(state, unit) == Some(area)).count()
}

/// How many free units its area has, the unit itself included.
fn free_units_around(state: &State, unit: UnitIx) -> usize {
    area_covered_by(state, unit).map_or(0, |area| free_units_in(state, area))
}

impl Coverage {
    pub fn follow(&mut self, entry: &Entry, before: &State, after: &State) {
        for change in &entry.changes {
            match change {
                Change::Added { event, .. } => self.note_call(&event.id, event.position, after),
                Change::Progress { job, before: old, after: new } if old.status != new.status => {
                    let Ok(job) = after.job(job) else { continue };
                    let is_own_order = entry.role == Role::Decision && matches!(entry.author, Author::Person(_));
                    if new.status == JobStatus::Accepted && is_own_order {
                        self.judge_order(entry, job, before);
                    } else if new.status == JobStatus::OnScene {
                        self.judge_arrival(job, after);
                    }
                }
                _ => {}
            }
        }
        self.update_gaps(after);
    }

    /// `state` is the one after the last units have arrived. That happens after the drill, so no entry tells of it.
    pub fn finish(&mut self, state: &State) {
        for job in &state.jobs {
            self.judge_arrival(job, state);
        }
    }

    fn update_gaps(&mut self, state: &State) {
        let areas = &state.scenario.office.waiting_places;
        let crowded = areas.iter().find(|area| free_units_in(state, area) > 1);
        for area in areas {
            let Some(crowded) = crowded.filter(|_| free_units_in(state, area) == 0) else {
                self.gaps.remove(&area.name);
                continue;
            };
            let gap = Gap { area: area.name.clone(), since: state.now(), crowded: crowded.name.clone() };
            self.gaps.entry(area.name.clone()).or_insert(gap);
        }
    }

    fn note_call(&mut self, id: &str, place: Place, state: &State) {
        let gap = area_of(state, place).and_then(|area| self.gaps.get(&area.name));
        if let Some(gap) = gap.filter(|gap| state.now().since(gap.since) >= TIME_TO_ACT) {
            self.calls_in_gaps.insert(id.to_owned(), gap.clone());
        }
    }

    /// Compares the unit that was sent with the nearest other one.
    fn judge_order(&mut self, entry: &Entry, job: &Job, state: &State) -> Option<()> {
        let sent = state.unit(job.to()?).ok().filter(|&unit| is_free(state, unit))?;
        let drive =
            |unit| state.drive_time_at(unit, state.position(unit, entry.clock), job.event.position, entry.clock);
        let is_able = |unit: UnitIx| job.event.missing_skill(&state.scenario.units[unit].skills).is_none();
        let others = state.units().filter(|&unit| unit != sent && is_free(state, unit) && is_able(unit));
        let (other_drive, other) = others.filter_map(|unit| Some((drive(unit)?, unit))).min()?;
        let detour = drive(sent)? - other_drive;
        if detour.abs() > NEARLY_AS_CLOSE {
            return None;
        }

        let call = job.id();
        let sent_id = &state.scenario.units[sent].id;
        let other_id = &state.scenario.units[other].id;
        match (free_units_around(state, sent), free_units_around(state, other)) {
            (1, 2..) => self.remarks.push(format!(
                "At {} you sent {sent_id}, the last free unit around {}, to {call}. {other_id} was nearly as close, \
                 and {} could have spared it.",
                entry.clock.clock(),
                area_covered_by(state, sent)?.name,
                area_covered_by(state, other)?.name,
            )),
            (2.., 1) if detour > 0 => {
                self.remarks.push(format!(
                    "Good choice: you sent {sent_id} to {call} although {other_id} was a little nearer, and so kept {} \
                     covered.",
                    area_covered_by(state, other)?.name
                ));
                self.sound_detours.push(entry.number);
            }
            _ => {}
        }
        Some(())
    }

    fn judge_arrival(&mut self, job: &Job, state: &State) {
        let Some(visit) = job.service() else { return };
        if !self.judged_arrivals.insert(job.number) {
            return;
        }
        let late = visit.start.since(job.event.deadline);
        if let Some(gap) = self.calls_in_gaps.remove(job.id()).filter(|_| late >= 60) {
            self.remarks.push(format!(
                "{} was left uncovered from {}, while {} had a unit to spare. {} came in there at {}, and help was {} \
                 late.",
                gap.area,
                gap.since.clock(),
                gap.crowded,
                job.id(),
                job.event.release.clock(),
                duration(late)
            ));
        }
        self.remarks.extend(praise_for_a_move(job, state));
    }
}

/// If the unit set out for the job from where a move had taken it, and was there sooner for that.
fn praise_for_a_move(job: &Job, state: &State) -> Option<String> {
    let visit = job.service()?;
    let id = job.to()?;
    let unit = state.unit(id).ok()?;
    let last_move = state.moves.iter().rfind(|ended| ended.unit == id && Some(ended.to) == visit.origin)?;
    let with_move = state.drive_time_at(unit, last_move.to, job.event.position, visit.dispatched)?;
    let without = state.drive_time_at(unit, last_move.from, job.event.position, visit.dispatched)?;
    if without - with_move < LEAST_GAIN {
        return None;
    }
    Some(format!(
        "Good move: you sent {id} to {} at {}, so it reached {} {} sooner.",
        last_move.post,
        last_move.dispatched.clock(),
        job.id(),
        duration(without - with_move)
    ))
}
