//! The settings, and their file in the data folder.

use std::path::{Path, PathBuf};

use super::OfficeError;
use crate::files::{InputError, write_atomically};
use crate::formats::{read_json, to_json};
use crate::protocol::{Settings, Theme};

pub struct Preferences {
    folder: PathBuf,
    pub settings: Settings,
}

impl Preferences {
    /// If the file cannot be read, the defaults apply, and the error comes beside them.
    pub fn load(folder: PathBuf) -> (Self, Option<InputError>) {
        let mut preferences = Self { folder, settings: Settings::default() };
        if !preferences.path().exists() {
            return (preferences, None);
        }
        match read_json(&preferences.path()) {
            Ok(settings) => preferences.settings = settings,
            Err(error) => return (preferences, Some(error)),
        }
        (preferences, None)
    }

    /// Shifts, results and caches are kept here too.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    fn path(&self) -> PathBuf {
        self.folder.join("settings.json")
    }

    /// They apply even if they cannot be saved.
    pub fn change(&mut self, settings: Settings) -> Result<(), OfficeError> {
        self.settings = Settings { last_shift: self.settings.last_shift.take(), ..settings };
        self.save()
    }

    pub fn switch_theme(&mut self) -> Result<(), OfficeError> {
        let theme = match self.settings.theme {
            Theme::Dark => Theme::Light,
            Theme::Light => Theme::Dark,
        };
        self.change(Settings { theme, ..self.settings.clone() })
    }

    /// Lets the next start offer this shift.
    pub fn remember_shift(&mut self, path: &Path) {
        let path = std::path::absolute(path).ok();
        if self.settings.last_shift == path {
            return;
        }
        self.settings.last_shift = path;
        if let Err(error) = self.save() {
            // The shift itself is safe, and can be opened by hand.
            tracing::warn!(%error);
        }
    }

    fn save(&self) -> Result<(), OfficeError> {
        let path = self.path();
        let text = to_json(&self.settings);
        let saved = std::fs::create_dir_all(&self.folder).and_then(|()| write_atomically(&path, text.as_bytes()));
        saved.map_err(|cause| OfficeError::SettingsNotSaved { path, cause })
    }
}
