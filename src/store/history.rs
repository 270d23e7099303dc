//! The office's past calls, in its data folder, so that they outlast a shift: its own, and a table that was imported.

use std::io;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{StoreError, Trouble};
use crate::files::write_atomically;
use crate::forecast::PastCall;

const FOLDER: &str = "history";
const OWN: &str = "own.json";
const IMPORTED: &str = "imported.json";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImportedTable {
    /// Without its folder.
    pub file: String,
    /// How it was read, and which rows were left out.
    pub notes: Vec<String>,
    pub calls: Vec<PastCall>,
}

pub struct HistoryFiles {
    folder: PathBuf,
}

impl HistoryFiles {
    pub fn new(data_folder: &Path) -> Self {
        Self { folder: data_folder.join(FOLDER) }
    }

    pub fn own_calls(&self) -> Result<Vec<PastCall>, StoreError> {
        Ok(self.read(OWN)?.unwrap_or_default())
    }

    pub fn keep_own_calls(&self, calls: &[&PastCall]) -> Result<(), StoreError> {
        self.write(OWN, &calls)
    }

    pub fn imported(&self) -> Result<Option<ImportedTable>, StoreError> {
        self.read(IMPORTED)
    }

    pub fn keep_imported(&self, table: &ImportedTable) -> Result<(), StoreError> {
        self.write(IMPORTED, table)
    }

    pub fn forget_imported(&self) -> Result<(), StoreError> {
        match std::fs::remove_file(self.folder.join(IMPORTED)) {
            Err(error) if !is_missing(&error) => Err(self.failure(IMPORTED, "removed", &error)),
            _ => Ok(()),
        }
    }

    /// `None` if there is no such file.
    fn read<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>, StoreError> {
        let read = || -> io::Result<T> { Ok(serde_json::from_slice(&std::fs::read(self.folder.join(name))?)?) };
        match read() {
            Ok(value) => Ok(Some(value)),
            Err(error) if is_missing(&error) => Ok(None),
            Err(error) => Err(self.failure(name, "read", &error)),
        }
    }

    fn write(&self, name: &str, value: &impl Serialize) -> Result<(), StoreError> {
        let write = || {
            std::fs::create_dir_all(&self.folder)?;
            write_atomically(&self.folder.join(name), &serde_json::to_vec(value)?)
        };
        write().map_err(|error| self.failure(name, "saved", &error))
    }

    fn failure(&self, name: &str, done: &str, cause: &io::Error) -> StoreError {
        let trouble = Trouble::Other(format!("these past calls cannot be {done}: {cause}"));
        StoreError { path: self.folder.join(name), trouble }
    }
}

fn is_missing(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}
