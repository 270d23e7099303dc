//! The open shift: a desk whose every command is stored before it takes effect.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::OfficeError;
use crate::desk::{Desk, Entry, PlanningCase, Refusal, State};
use crate::kinds::case::Case;
use crate::model::Instant;
use crate::protocol::{Found, LogLine};
use crate::store::{self, Batch, JobQuery, Store, StoreError};
use crate::training::Drill;
use crate::travel::Travel;

/// A view holds this many of the log's latest lines.
const LOG_LINES: usize = 1000;
const MAX_FOUND: usize = 200;
/// Jobs and entries are read from the store this many at a time.
const PAGE: usize = 1000;

/// When a shift gets a file. Until then it is stored in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saving {
    /// With its first command, so that looking at a scenario leaves no file behind.
    Automatic,
    /// Likewise, but the next start offers the real shift that this is a copy of.
    AsCopy,
    /// A drill or a demonstration.
    OnRequest,
}

pub struct Shift {
    pub desk: Desk,
    pub store: Store,
    /// Of a recent snapshot; while the clock runs it can lag behind the desk.
    pub planning: PlanningCase,
    pub log: Arc<Vec<Arc<LogLine>>>,
    pub saving: Saving,
}

impl Shift {
    pub fn of(case: Case, saving: Saving) -> Result<Self, OfficeError> {
        let desk = Desk::new(case.whole_scenario());
        let store = Store::in_memory(&desk)?;
        let planning = PlanningCase { case: Arc::new(case), flags: Vec::new() };
        Ok(Self { desk, store, planning, log: Arc::default(), saving })
    }

    pub fn starting_from(desk: Desk, saving: Saving) -> Result<Self, OfficeError> {
        let store = Store::in_memory(&desk)?;
        Self::resume(desk, store, saving)
    }

    pub fn resume(desk: Desk, store: Store, saving: Saving) -> Result<Self, OfficeError> {
        let planning = PlanningCase::of(&desk.state().snapshot(), None)?;
        let log = log_lines(&store.log(LOG_LINES)?);
        Ok(Self { desk, store, planning, log: Arc::new(log), saving })
    }

    pub fn state(&self) -> &State {
        self.desk.state()
    }

    pub fn last_entry(&self) -> Option<Entry> {
        let before = self.desk.entry_count().checked_sub(1)?;
        self.store.entries(before, 1).ok()?.pop()
    }

    pub fn batch(&self) -> Batch {
        Batch::new(&self.desk)
    }

    pub fn commit(&mut self, batch: Batch) -> Result<(), StoreError> {
        let lines = log_lines(&batch.entries);
        self.desk = self.store.commit(batch)?;
        if !lines.is_empty() {
            let log = Arc::make_mut(&mut self.log);
            log.extend(lines);
            log.drain(..log.len().saturating_sub(LOG_LINES));
        }
        Ok(())
    }

    /// The planning case of a state of this shift.
    pub fn planning_for(&self, state: &State) -> Result<PlanningCase, Refusal> {
        PlanningCase::of(&state.snapshot(), Some(&self.planning.case.ground))
    }

    pub fn update_planning(&mut self) -> Result<(), Refusal> {
        self.planning = self.planning_for(self.state())?;
        Ok(())
    }

    /// The desk before its first entry.
    pub fn start(&self) -> Result<Desk, StoreError> {
        Ok(self.with_roads(self.store.start()?))
    }

    pub fn desk_at(&self, clock: Instant) -> Result<Desk, StoreError> {
        Ok(self.with_roads(self.store.desk_at(clock)?))
    }

    /// A stored desk only names its road map; the one that is loaded stands in.
    fn with_roads(&self, mut earlier: Desk) -> Desk {
        let loaded = &self.desk.scenario().travel;
        if matches!(earlier.scenario().travel, Travel::Roads(_)) && loaded.road_map().is_some() {
            *earlier.travel_mut() = loaded.clone();
        }
        earlier
    }

    /// Gives `read` every entry in turn, without holding them all.
    pub fn each_entry(&self, mut read: impl FnMut(Entry)) -> Result<(), StoreError> {
        let mut after = 0;
        loop {
            let entries = self.store.entries(after, PAGE)?;
            let Some(last) = entries.last() else { return Ok(()) };
            after = last.number;
            for entry in entries {
                read(entry);
            }
        }
    }

    /// The present state with every job that the shift has had, the archived ones too.
    pub fn whole_state(&self) -> Result<State, StoreError> {
        let mut state = self.state().clone();
        if !state.is_real() {
            return Ok(state);
        }
        state.jobs.clear();
        state.totals = Default::default();
        state.moves = Arc::new(self.store.moves()?);
        let mut query = JobQuery { limit: PAGE, ..JobQuery::default() };
        loop {
            let page = self.store.search(&query)?;
            state.jobs.extend(page.items.into_iter().map(|stored| stored.job));
            if page.next.is_none() {
                return Ok(state);
            }
            query.after = page.next;
        }
    }

    pub fn search(&self, text: String) -> Result<Found, StoreError> {
        if text.trim().is_empty() {
            return Ok(Found::default());
        }
        let query =
            JobQuery { text: text.trim().to_owned(), limit: MAX_FOUND, newest_first: true, ..JobQuery::default() };
        let page = self.store.search(&query)?;
        let jobs = page.items.into_iter().map(|stored| stored.job).collect();
        Ok(Found { text, jobs, has_more: page.next.is_some() })
    }

    /// `origin` is the drill that the shift is of, if it is one. Its history goes with it.
    pub fn as_drill(&self, origin: Option<&Drill>) -> Result<Drill, OfficeError> {
        self.state().can_run()?;
        let mut drill = Drill::from_shift(self.start()?.scenario(), &self.whole_state()?);
        drill.history = origin.map(|origin| origin.history.clone()).unwrap_or_default();
        Ok(drill)
    }

    /// A name in `folder` that no file has yet.
    pub fn autosave_path(&self, folder: &Path) -> PathBuf {
        let title = &self.desk.scenario().name;
        let words: Vec<&str> =
            title.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let name: String = words.join("-").chars().take(40).collect();
        let stamp = Instant::now().date_and_time().replace(':', "").replace(' ', "-");
        let mut number = 1;
        loop {
            let file = format!("{stamp}-{name}-{}-{number}.{}", std::process::id(), store::EXTENSION);
            let path = folder.join("shifts").join(file);
            if !path.exists() {
                return path;
            }
            number += 1;
        }
    }
}

fn log_lines(entries: &[Entry]) -> Vec<Arc<LogLine>> {
    let mut lines = Vec::new();
    for entry in entries.iter().filter(|entry| !entry.summary.is_empty()) {
        lines.push(Arc::new(LogLine {
            number: entry.number,
            at: entry.at,
            clock: entry.clock,
            author: entry.author.clone(),
            summary: entry.summary.clone(),
        }));
    }
    lines
}
