//! The open shift: a desk whose every command is on disk before it takes effect.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::desk::{Command, Desk, Entry, Footing, Refusal};
use crate::formats;
use crate::model::Instant;
use crate::roadside::{Case, Proposal, Scenario};
use crate::store::{self, Store, StoreError, Trouble};

pub struct Shift {
    start: Scenario,
    pub desk: Desk,
    pub footing: Footing,
    pub log: Arc<Vec<Arc<Entry>>>,
    /// Made with the first command, so that looking at a scenario leaves no file behind.
    pub store: Option<Store>,
}

impl Shift {
    pub fn of(case: Case) -> Self {
        let start = Scenario { overrides: case.overrides.clone(), ..case.scenario().clone() };
        let footing = Footing { case: Arc::new(case), flags: Vec::new() };
        Self { desk: Desk::new(start.clone()), start, footing, log: Arc::default(), store: None }
    }

    /// Opens a scenario, or a saved shift with its last plan.
    pub fn open(path: &Path) -> Result<(Self, Option<Proposal>), String> {
        if !store::is_database(path) && path.extension().is_none_or(|extension| extension != store::EXTENSION) {
            return formats::read_case(path).map(|case| (Self::of(case), None)).map_err(|error| error.to_string());
        }
        let (store, saved) = Store::open(path).map_err(|error| error.to_string())?;
        let damaged =
            |cause: String| StoreError { path: path.to_owned(), trouble: Trouble::Damaged(cause) }.to_string();
        let mut desk = Desk::new(saved.scenario.clone());
        for (number, entry) in (1..).zip(&saved.entries) {
            desk.replay(entry).map_err(|refusal| damaged(format!("command {number}: {refusal}")))?;
        }
        let footing = Footing::of(desk.scenario(), None).map_err(|refusal| damaged(refusal.reason))?;
        let log = Arc::new(saved.entries.into_iter().map(Arc::new).collect());
        Ok((Self { start: saved.scenario, desk, footing, log, store: Some(store) }, saved.plan))
    }

    /// A name in `folder` that no file has yet.
    pub fn autosave_path(&self, folder: &Path) -> PathBuf {
        let words = self.start.name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        let name: String = words.collect::<Vec<_>>().join("-").chars().take(40).collect();
        let stamp = Instant::now().to_string()[..19].replace(':', "").replace('T', "-");
        let numbered = |number: u32| {
            folder.join("shifts").join(format!("{stamp}-{name}-{}-{number}.{}", std::process::id(), store::EXTENSION))
        };
        (1..).map(numbered).find(|path| !path.exists()).unwrap_or_default()
    }

    /// Copies the shift to `path`, and goes on saving there.
    pub fn save_as(&mut self, path: &Path) -> Result<(), StoreError> {
        if !self.store.as_ref().is_some_and(|store| store.is_at(path)) {
            let entries: Vec<Entry> = self.log.iter().map(|entry| (**entry).clone()).collect();
            self.store = Some(Store::create(path, &self.start, &entries)?);
        }
        Ok(())
    }

    /// Checks, stores and then takes the command. `prepare_store` makes the file if there is none. Returns the summary.
    pub fn run(
        &mut self,
        command: Command,
        prepare_store: impl FnOnce(&mut Self) -> Result<(), StoreError>,
    ) -> Result<String, Refusal> {
        let step = self.desk.prepare(command, Instant::now())?;
        let mut footing = Footing::of(&step.scenario, Some(&self.footing.case.ground))?;
        if let Command::Edit(edit) = &step.entry.command {
            footing = footing.admitting(edit)?;
        }
        let stored = prepare_store(self)
            .and_then(|()| self.store.as_mut().map_or(Ok(()), |store| store.append(std::slice::from_ref(&step.entry))));
        stored.map_err(|error| {
            format!("Not done, because it could not be saved. {error}. Use File > Save shift as to go on elsewhere.")
        })?;
        let summary = step.entry.summary.clone();
        Arc::make_mut(&mut self.log).push(Arc::new(step.entry.clone()));
        self.desk.take(step);
        self.footing = footing;
        Ok(summary)
    }
}
