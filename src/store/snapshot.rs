//! Reads a saved shift without changing or locking it, even while a console has it open.
//!
//! That console's lock keeps SQLite out, so the file is copied together with its journal. If a write was under way,
//! SQLite rolls it back in the copy, as it would after a crash.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

use tempfile::TempDir;

use super::{Store, StoreError, Trouble, file};
use crate::desk::Desk;
use crate::travel::Travel;

const ATTEMPTS: usize = 40;
const PAUSE: Duration = Duration::from_millis(25);

/// A saved shift as it was a moment ago.
pub struct Snapshot {
    pub store: Store,
    pub desk: Desk,
    /// Holds the copy, and so is dropped after the store.
    _folder: TempDir,
}

impl Snapshot {
    /// Never take one of a shift that this process has open: see [`file::is_database`].
    pub fn of(path: &Path, attach_roads: &mut dyn FnMut(&mut Travel)) -> Result<Self, StoreError> {
        Self::take(path, attach_roads).map_err(|trouble| StoreError::at(Some(path), trouble))
    }

    fn take(path: &Path, attach_roads: &mut dyn FnMut(&mut Travel)) -> Result<Self, Trouble> {
        let folder = tempfile::tempdir().map_err(Trouble::other)?;
        let copy = folder.path().join("copy");
        // The journal lies beside the file itself, not beside a link to it.
        copy_between_writes(&path.canonicalize().map_err(Trouble::other)?, &copy)?;
        let (mut store, saved) = Store::load(&copy, attach_roads)?;
        // For the sake of error messages.
        store.path = Some(path.to_owned());
        Ok(Self { store, desk: saved.desk, _folder: folder })
    }
}

/// The file must be the same before and after its journal is copied, or the two may not belong together.
fn copy_between_writes(path: &Path, copy: &Path) -> Result<(), Trouble> {
    if !path.is_file() {
        return Err(Trouble::Foreign);
    }
    for _ in 0..ATTEMPTS {
        io::copy(&mut File::open(path).map_err(Trouble::other)?, &mut File::create(copy)?)?;
        let mut journal_copy = File::create(file::with_suffix(copy, "-journal"))?;
        match File::open(file::with_suffix(path, "-journal")) {
            Ok(mut journal) => drop(io::copy(&mut journal, &mut journal_copy)?),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(Trouble::other(error)),
        }
        if checksum(path)? == checksum(copy)? {
            return Ok(());
        }
        std::thread::sleep(PAUSE);
    }
    Err(Trouble::other("it is being written to without a pause; replay it in the console that has it open"))
}

fn checksum(path: &Path) -> io::Result<u32> {
    let mut file = File::open(path)?;
    let mut hasher = crc32fast::Hasher::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        let length = file.read(&mut buffer)?;
        if length == 0 {
            return Ok(hasher.finalize());
        }
        hasher.update(&buffer[..length]);
    }
}
