//! Opens a scenario, a drill or a saved shift, and never leaves a real shift without asking.

use std::path::Path;
use std::sync::Arc;

use super::clock::Clock;
use super::coordinator::{Coordinator, Outcome, Workspace, notice};
use super::shift::{Saving, Shift};
use super::{OfficeError, Setup};
use crate::desk::{Author, Desk, Mode, Refusal, Stamp};
use crate::formats::{self, FeedOptions, MapLoader, Reading};
use crate::kinds::Kind;
use crate::kinds::case::Case;
use crate::kinds::roadside::{LoadClass, generate};
use crate::kinds::scenario::{Proposal, Scenario};
use crate::model::Instant;
use crate::protocol::{Confirmation, Reply, Request, Session, Source, Tone};
use crate::store::{self, Store};
use crate::training::Drill;
use crate::travel::Travel;
use crate::travel::roads::Profile;

pub struct Opened {
    pub shift: Shift,
    pub plan: Option<Proposal>,
    pub drill: Option<Arc<Drill>>,
    pub warning: Option<String>,
}

impl From<Shift> for Opened {
    fn from(shift: Shift) -> Self {
        Self { shift, plan: None, drill: None, warning: None }
    }
}

impl Opened {
    /// Whether the feed can at least read the shift, and all that it may write would reach the disk.
    fn check_feed(&self, folder: &Path) -> Result<(), OfficeError> {
        if self.drill.is_some() {
            return Err(OfficeError::DrillTakesNoFeed);
        }
        self.shift.state().can_run()?;
        if self.is_exercise() {
            return Ok(());
        }
        let checked = match self.shift.store.path() {
            Some(_) => self.shift.store.check_is_writable(),
            None => Store::check_can_be_saved_as(&self.shift.autosave_path(folder)),
        };
        checked.map_err(OfficeError::FeedCannotSave)
    }

    fn is_exercise(&self) -> bool {
        self.shift.state().course.mode == Mode::Exercise
    }
}

/// What the office starts on, and why that is not what was asked for, if it is not.
pub fn first_shift(setup: &Setup) -> Result<(Opened, Option<OfficeError>), OfficeError> {
    let demo = || open_source(Source::Demo(Kind::default()), &setup.folder);
    let opened = match &setup.file {
        Some(path) => open_file(path, Some(&setup.folder), setup.feed.clone()),
        None => demo(),
    };
    match opened {
        Ok(opened) if setup.takes_feed => opened.check_feed(&setup.folder).map(|()| (opened, None)),
        Ok(opened) => Ok((opened, None)),
        // A feed must not fill the demo with real calls just because its shift could not be opened.
        Err(error) if setup.takes_feed => Err(error),
        Err(error) => Ok((demo()?, Some(error))),
    }
}

fn open_source(source: Source, folder: &Path) -> Result<Opened, OfficeError> {
    let (case, saving) = match source {
        Source::File(path) => return open_file(&path, Some(folder), FeedOptions::default()),
        Source::Feed(path, feed) => return open_file(&path, Some(folder), feed),
        Source::Drill(drill) => return open_drill(drill),
        Source::Demo(kind) => (formats::demo(kind), Saving::Automatic),
        Source::Imported(scenario) => (Case::of(&scenario)?, Saving::Automatic),
        Source::Showpiece { is_day: false } => (formats::demo(Kind::default()), Saving::OnRequest),
        Source::Showpiece { is_day: true } => (Case::of(&showpiece_day())?, Saving::OnRequest),
    };
    Ok(Shift::of(case, saving)?.into())
}

fn showpiece_day() -> Scenario {
    Scenario {
        name: "A morning in Mannheim–Heidelberg".to_owned(),
        contractors: Vec::new(),
        ..generate(LoadClass::Hindsight, 1, Some(190), Some(24))
    }
}

/// Road maps are cached in `folder`.
pub fn open_file(path: &Path, folder: Option<&Path>, feed: FeedOptions) -> Result<Opened, OfficeError> {
    if store::is_saved_shift(path) {
        return open_saved_shift(path, folder);
    }
    let name = path.display().to_string();
    let bytes = formats::read_bytes(path)?;
    if formats::drill::is_drill(&name, &bytes) {
        return open_drill(Arc::new(formats::drill::parse_drill(&name, &bytes)?));
    }
    let case = formats::parse_case(&name, &bytes, Reading { roads: None, maps: MapLoader::quiet(folder), feed })?;
    let source = case.scenario().feed().filter(|_| formats::is_feed(&bytes));
    let remarks = source.map(|feed| [feed.warnings.as_slice(), &feed.notes].concat().join("\n"));
    let warning = remarks.filter(|text| !text.is_empty());
    Ok(Opened { warning, ..Shift::of(case, Saving::Automatic)?.into() })
}

fn open_saved_shift(path: &Path, folder: Option<&Path>) -> Result<Opened, OfficeError> {
    // A shift that names no profile is from before there were any, and was planned for cars.
    let attach_roads = |travel: &mut Travel| MapLoader::quiet(folder).attach(travel, Profile::Car);
    // Earlier roads may be gone; only the last ones are still in use.
    let (store, mut saved) = Store::open(path, &mut |travel| drop(attach_roads(travel)))?;
    let mut notes = Vec::new();
    if let Err(error) = attach_roads(saved.desk.travel_mut()) {
        notes.push(format!(
            "This shift's roads are missing, so it travels by crow flight until you open a road map. {error}"
        ));
    }
    if let Some(original) = &saved.original {
        notes.push(format!("This shift now has today's format. The original is kept as {}.", original.display()));
    }
    if store.path().is_none() {
        notes.push("This file is read-only, so what you do is saved as a new shift.".to_owned());
    }
    let warning = (!notes.is_empty()).then(|| notes.join(" "));
    let shift = Shift::resume(saved.desk, store, Saving::Automatic)?;
    Ok(Opened { shift, plan: saved.plan, drill: None, warning })
}

fn open_drill(drill: Arc<Drill>) -> Result<Opened, OfficeError> {
    let mut shift = Shift::starting_from(Desk::new(drill.scenario.clone()), Saving::OnRequest)?;
    let stamp = Stamp { author: Author::Simulator, clock: drill.scenario.now, at: Instant::now() };
    let mut batch = shift.batch();
    batch.execute(stamp, &drill.beginning())?;
    shift.commit(batch)?;
    shift.update_planning()?;
    Ok(Opened { drill: Some(drill), ..shift.into() })
}

impl Coordinator {
    /// For a request that would leave the real shift.
    pub fn ask_first(&self, request: Request) -> Outcome {
        let name = &self.shift.desk.scenario().name;
        let kept = match self.shift.store.path() {
            Some(path) => format!("It stays saved in {}, and is live again when you open it.", path.display()),
            None => "Nothing has been entered in it yet.".to_owned(),
        };
        let (title, text, label) = match &request {
            Request::Open(source) if self.is_open(source) => return Ok(already_open()),
            Request::Open(Source::Demo(_) | Source::Showpiece { .. }) if self.takes_feed => {
                return Err(OfficeError::FeedIsOn);
            }
            Request::Open(_) if self.takes_feed => (
                "Leave the live shift?",
                format!("\"{name}\" is live. {kept} The feed will write to what you open in its place."),
                "Leave it and open",
            ),
            Request::Open(_) => ("Leave the live shift?", format!("\"{name}\" is live. {kept}"), "Leave it and open"),
            _ if self.takes_feed => return Err(OfficeError::FeedIsOn),
            _ => (
                "Play a copy of this shift?",
                format!("\"{name}\" is a real shift, so the simulation plays on a copy, and closes it. {kept}"),
                "Play a copy",
            ),
        };
        let request = Request::Confirmed(Box::new(request));
        let confirmation = Confirmation { title: title.to_owned(), text, label: label.to_owned(), request };
        Ok(Some(Reply::Confirm(Box::new(confirmation))))
    }

    fn is_open(&self, source: &Source) -> bool {
        matches!(source, Source::File(path) if self.shift.store.is_at(path))
    }

    pub fn open(&mut self, source: Source) -> Outcome {
        if self.is_open(&source) {
            return Ok(already_open());
        }
        let opened = open_source(source, self.preferences.folder())?;
        if self.takes_feed {
            opened.check_feed(self.preferences.folder())?;
            if opened.is_exercise() {
                return Err(Refusal::Exercise.into());
            }
        }
        self.take_up(opened.shift, opened.drill.map(Session::new), opened.plan.as_ref());
        if self.takes_feed {
            self.go_live()?;
        }
        self.begin_notifying()?;
        Ok(self.greeting(opened.warning))
    }

    /// Goes on with an exercise that starts where the real shift is now.
    pub fn open_copy(&mut self) -> Outcome {
        if self.takes_feed {
            return Err(OfficeError::FeedIsOn);
        }
        let mut text = "This is a copy, as an exercise.".to_owned();
        if let Some(path) = self.shift.store.path() {
            text += &format!(" To go back to the real shift, open {}.", path.display());
        }
        let copy = Shift::starting_from(self.shift.desk.copy_as_exercise(), Saving::AsCopy)?;
        self.take_up(copy, None, None);
        Ok(notice(Tone::Warning, text))
    }

    /// Starts afresh on another shift.
    pub fn take_up(&mut self, shift: Shift, session: Option<Session>, plan: Option<&Proposal>) {
        self.keep_plan();
        self.record_ended_calls();
        tracing::info!(name = ?shift.desk.scenario().name, path = ?shift.store.path(), "a shift is opened");
        self.clock = Clock::of(&shift, self.wall_clock.clone());
        self.shift = shift;
        self.workspace = Workspace { session, ..Workspace::default() };
        self.publisher.openings += 1;
        if let Err(error) = self.announce_people() {
            self.seats.complain(error);
        }
        self.begin_forecast();
        self.seats.forget_the_shift();
        self.analyst.forget_case();
        self.analyst.comparison.clear();
        self.start_planning(plan);
    }

    /// What is worth saying about a shift that has just been opened: `warning`, and its scenario's first few.
    pub fn greeting(&self, warning: Option<String>) -> Option<Reply> {
        /// More would hide the map.
        const SHOWN: usize = 10;
        let flaws = self.shift.desk.scenario().warnings();
        let mut lines: Vec<String> = warning.into_iter().collect();
        lines.extend(flaws.iter().take(SHOWN).map(ToString::to_string));
        if flaws.len() > SHOWN {
            lines.push(format!("There are {} more warnings, which the log file has.", flaws.len() - SHOWN));
        }
        for flaw in &flaws {
            tracing::warn!(warning = ?flaw.to_string());
        }
        if lines.is_empty() {
            return None;
        }
        notice(Tone::Warning, lines.join("\n"))
    }

    pub fn offer_last_shift(&self) {
        let Some(path) = &self.preferences.settings.last_shift else { return };
        if !path.exists() || self.shift.store.path().is_some() {
            return;
        }
        if !self.takes_feed {
            return self.seats.tell(Reply::LastShift(path.clone()));
        }
        // There is no start screen before a feed, and a restart must not pass for the shift that was running.
        self.seats.tell(Reply::Confirm(Box::new(Confirmation {
            title: "Go on with the last shift?".to_owned(),
            text: format!("The feed is writing to a new shift. The last one is saved in {}.", path.display()),
            label: "Open the last shift".to_owned(),
            request: Request::Confirmed(Box::new(Request::Open(Source::File(path.clone())))),
        })));
    }
}

fn already_open() -> Option<Reply> {
    notice(Tone::Done, "That shift is already open.")
}
