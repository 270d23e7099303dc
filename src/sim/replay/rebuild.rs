//! Rebuilds a day from the entries of its shift.

use super::calls::{self, Scope};
use super::duty::Duties;
use super::ledger::Ledger;
use super::period::FOLLOW_UP;
use super::{Day, Period, ReplayError, Role, Run};
use crate::desk::{Change, Cue, Desk, Entry, State};
use crate::kinds::scenario::Contractor;
use crate::model::{Instant, Override};
use crate::sim::{SimError, closing_time};
use crate::travel::Travel;

/// `desk` is from before the period, and `entries` are those that follow it. All of the day is driven by `travel`.
pub fn rebuild(mut desk: Desk, entries: &[Entry], period: Period, travel: &Travel) -> Result<Day, ReplayError> {
    *desk.travel_mut() = travel.clone();
    let mut entries = entries.iter().peekable();
    while let Some(entry) = entries.next_if(|entry| !desk.state().is_running() || period.is_after(entry.clock)) {
        apply(&mut desk, entry, travel)?;
    }
    let mut reader = Reader::new(desk.state(), period);
    let is_within_reach = |entry: &&Entry| period.horizon().is_none_or(|horizon| entry.clock <= horizon);
    while let Some(entry) = entries.next_if(is_within_reach) {
        let before = desk.state().clone();
        apply(&mut desk, entry, travel)?;
        reader.follow(entry, &before, desk.state());
    }
    let progress = if entries.peek().is_some() { Progress::LongOver } else { Progress::AtThePresent };
    reader.finish(desk.state(), progress)
}

fn apply(desk: &mut Desk, entry: &Entry, travel: &Travel) -> Result<(), SimError> {
    desk.apply(entry).map_err(|refusal| SimError::refused(entry.clock, refusal))?;
    if entry.changes.iter().any(|change| matches!(change, Change::Travel(_))) {
        *desk.travel_mut() = travel.clone();
    }
    Ok(())
}

/// Where the reading has ended.
#[derive(PartialEq)]
enum Progress {
    AtThePresent,
    LongOver,
}

struct Reader {
    opening: State,
    scope: Scope,
    duties: Duties,
    ledger: Ledger,
    /// Each as it last stood, also those that were removed.
    contractors: Vec<Contractor>,
}

impl Reader {
    fn new(state: &State, period: Period) -> Self {
        let mut opening = state.clone();
        opening.scenario.now = period.from.into_iter().fold(state.now(), Instant::max);
        let scope = Scope::at_opening(&opening, period);
        let duties = Duties::at_opening(&opening, |id| opening.job(id).is_ok_and(|job| scope.has(job)));
        let ledger = Ledger::new(opening.now());
        Self { contractors: opening.scenario.contractors.clone(), opening, scope, duties, ledger }
    }

    fn follow(&mut self, entry: &Entry, before: &State, after: &State) {
        self.duties.follow(entry, before, after);
        self.ledger.follow(entry, before, after, &self.scope);
        for change in &entry.changes {
            let Change::Contractor { after: Some(changed), .. } = change else { continue };
            match self.contractors.iter_mut().find(|known| known.id == changed.id) {
                Some(known) => known.clone_from(changed),
                None => self.contractors.push(Contractor::clone(changed)),
            }
        }
    }

    fn finish(mut self, state: &State, progress: Progress) -> Result<Day, ReplayError> {
        let mut day = self.day(state)?;
        let closing = closing_time(Desk::new(day.scenario.clone()).state());
        let is_over = progress == Progress::LongOver || state.now() >= closing || self.has_nothing_left(state);
        day.notes = self.notes(state);
        let (role, report) = if is_over {
            (Role::AsPlayed, self.ledger.final_report(state, &self.scope, closing))
        } else {
            (Role::AsPlayedSoFar, self.ledger.report_so_far(state, &self.scope))
        };
        if report.figures.served == 0 {
            return Ok(day);
        }
        if !is_over {
            day.notes.insert(0, "The day is not over yet, but a replay plays it to its end.".to_owned());
        }
        day.as_played = Some(Run { role, report });
        Ok(day)
    }

    fn day(&self, state: &State) -> Result<Day, ReplayError> {
        let mut day = Day::of(state.scenario.clone());
        day.scenario.now = self.opening.now();
        day.scenario.contractors.clone_from(&self.contractors);
        calls::add_calls(&mut day, state, &self.scope);
        // A real unit's hours may go on for months.
        let last_moment = day.scenario.events.iter().map(|event| event.release).fold(state.now(), Instant::max);
        let end_of_work = state.is_real().then(|| last_moment.plus(FOLLOW_UP));
        self.duties.staff(&mut day, self.scope.period.horizon().or(end_of_work));
        calls::add_mishaps(&mut day, state);
        day.scenario.overrides =
            self.opening.scenario.overrides.iter().filter(|rule| fits(rule, &day)).cloned().collect();
        if day.scenario.events.is_empty() {
            return Err(ReplayError::NoCalls);
        }
        day.scenario.validate()?;
        Ok(day)
    }

    fn has_nothing_left(&self, state: &State) -> bool {
        let mut to_come = state.cues_to_come().iter().filter_map(Cue::call);
        let has_calls_to_come = to_come.any(|event| self.scope.period.contains(event.release));
        let has_work = state.jobs.iter().any(|job| self.scope.has(job) && !job.status().is_over());
        !has_calls_to_come && !has_work
    }

    fn notes(&self, state: &State) -> Vec<String> {
        let mut notes = Vec::new();
        if state.is_real() {
            notes.push(
                "A replay drives at the planned times, so it leaves out real traffic and the seconds that people need \
                 to decide. It knows each call's real time on scene in advance, and no contractor declines."
                    .to_owned(),
            );
        } else {
            notes.push("A replay has the same calls and mishaps, but none of the decisions.".to_owned());
        }
        let period = self.scope.period;
        let earlier = self.opening.jobs.iter().filter(|job| !job.status().is_over() && !job.event.is_unlocated);
        let earlier = earlier.filter(|job| !self.scope.has(job) && !period.is_before(job.event.release)).count();
        if earlier > 0 {
            notes.push(format!("Earlier calls that were not finished when it began are left out: {earlier}."));
        }
        let unlocated = state.jobs.iter().filter(|job| job.event.is_unlocated && period.contains(job.event.release));
        let unlocated = unlocated.count();
        if unlocated > 0 {
            notes.push(format!("Calls that never got a place are left out: {unlocated}."));
        }
        notes
    }
}

/// Whether the day has all that an override names.
fn fits(rule: &Override, day: &Day) -> bool {
    let scenario = &day.scenario;
    let has_call = |id: &String| scenario.events.iter().any(|event| event.id == *id);
    let has_server = |id: &str| {
        scenario.units.iter().any(|unit| unit.id == id) || scenario.contractors.iter().any(|other| other.id == id)
    };
    rule.events().iter().all(has_call) && rule.server().is_none_or(has_server)
}
