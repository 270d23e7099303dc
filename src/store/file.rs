//! Locks a shift's file, and replaces it so that it never holds part of a shift.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use tempfile::TempPath;

use super::{APPLICATION_ID, Trouble, VERSION};

/// A larger file would take too long to open if it were read through. Damage in it shows when that part is read.
const MAX_CHECKED_BYTES: i64 = 32 << 20;

/// The rollback journal, unlike WAL, leaves every confirmed command in the one file.
const SETTINGS: &str = "
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA synchronous = FULL;
    PRAGMA journal_size_limit = 524288;
    PRAGMA secure_delete = ON;
    PRAGMA trusted_schema = OFF;";

/// Whether the file is an SQLite database. Never ask this of a shift that this process has open: on Unix, closing any
/// handle on a file drops the process's locks on it.
pub fn is_database(path: &Path) -> bool {
    let mut magic = [0; 16];
    let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok();
    is_read && magic == *b"SQLite format 3\0"
}

fn pragma(connection: &Connection, name: &str) -> Result<i32, Trouble> {
    Ok(connection.pragma_query_value(None, name, |row| row.get(0))?)
}

pub fn version(connection: &Connection) -> Result<i32, Trouble> {
    pragma(connection, "user_version")
}

/// Opens a saved shift of any version up to this one, for this connection alone.
pub fn lock(path: &Path) -> Result<Connection, Trouble> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection.busy_timeout(Duration::ZERO)?;
    connection.execute_batch(SETTINGS)?;
    match (pragma(&connection, "application_id")?, version(&connection)?) {
        (APPLICATION_ID, 1..=VERSION) => {}
        (APPLICATION_ID, version) if version > VERSION => return Err(Trouble::Newer(version)),
        _ => return Err(Trouble::Foreign),
    }
    // A read-only file can still be looked at; the first command will say why it cannot be saved.
    match connection.execute_batch("BEGIN EXCLUSIVE; COMMIT;").map_err(Trouble::from) {
        Ok(()) | Err(Trouble::ReadOnly) => Ok(connection),
        Err(trouble) => Err(trouble),
    }
}

fn is_small(connection: &Connection) -> Result<bool, Trouble> {
    let bytes = i64::from(pragma(connection, "page_count")?) * i64::from(pragma(connection, "page_size")?);
    Ok(bytes <= MAX_CHECKED_BYTES)
}

pub fn check_if_small(connection: &Connection) -> Result<(), Trouble> {
    if !is_small(connection)? {
        return Ok(());
    }
    let verdict: String = connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
    if verdict != "ok" {
        return Err(Trouble::Damaged(verdict.replace('\n', " ")));
    }
    Ok(())
}

/// Deleted rows are overwritten anyway. But the journal keeps old pages, and a page can keep bytes of a row that has
/// moved to another. Only a small file is rebuilt against that, since the office waits for it.
pub fn wipe_traces(connection: &Connection) -> Result<(), Trouble> {
    let is_small = is_small(connection)?;
    connection.execute_batch("PRAGMA journal_size_limit = 0")?;
    let wiped = match is_small {
        true => connection.execute_batch("VACUUM"),
        false => connection.pragma_update(None, "user_version", VERSION),
    };
    connection.execute_batch(SETTINGS)?;
    Ok(wiped?)
}

/// A write needs a journal beside the file, so this tries the folder too.
pub fn try_writing(connection: &Connection) -> Result<(), Trouble> {
    let transaction = connection.unchecked_transaction()?;
    transaction.pragma_update(None, "user_version", VERSION)?;
    Ok(transaction.rollback()?)
}

pub fn try_creating(path: &Path) -> Result<(), Trouble> {
    fs::create_dir_all(folder_of(path)?)?;
    let staged = stage(path)?;
    // An empty file would fit on a full disk.
    Ok(fs::write(&staged, [0; 4096])?)
}

/// Writes a copy of the database to `path`, unless somebody has a shift open there. Returns the copy, locked.
pub fn save_copy(source: &Connection, path: &Path) -> Result<Connection, Trouble> {
    fs::create_dir_all(folder_of(path)?)?;
    let replaced = match lock(path) {
        Err(Trouble::InUse) => return Err(Trouble::InUse),
        other => other.ok(),
    };
    let staged = stage_copy(source, path)?;
    replace(path, staged, replaced)?;
    lock(path)
}

/// An empty file beside `path`. Any that a kill has left there are removed.
pub fn stage(path: &Path) -> Result<TempPath, Trouble> {
    let folder = folder_of(path)?;
    let mut prefix = OsString::from(".");
    prefix.push(path.file_name().unwrap_or_default());
    prefix.push(".staged-");
    for neighbour in fs::read_dir(&folder).into_iter().flatten().flatten() {
        if neighbour.file_name().as_encoded_bytes().starts_with(prefix.as_encoded_bytes()) {
            // One that stays does no harm.
            fs::remove_file(neighbour.path()).ok();
        }
    }
    Ok(tempfile::Builder::new().prefix(&prefix).tempfile_in(folder)?.into_temp_path())
}

/// A whole copy of the database beside `path`, on disk.
pub fn stage_copy(source: &Connection, path: &Path) -> Result<TempPath, Trouble> {
    let staged = stage(path)?;
    // As bytes, since a path need not be UTF-8.
    source.execute("VACUUM INTO CAST(?1 AS TEXT)", [staged.as_os_str().as_encoded_bytes()])?;
    sync_file(&staged)?;
    Ok(staged)
}

/// Renames the staged file to `path`. `replaced` holds the lock on the shift that is there until then.
pub fn replace(path: &Path, staged: TempPath, mut replaced: Option<Connection>) -> Result<(), Trouble> {
    // SQLite would roll the journal of a file that is gone back into the new one.
    if !path.exists() {
        fs::remove_file(with_suffix(path, "-journal")).ok();
    }
    // Windows does not replace a file that is open.
    if cfg!(windows) {
        drop(replaced.take());
    }
    staged.persist(path).map_err(|error| error.error)?;
    sync_folder_of(path)
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub fn sync_file(path: &Path) -> Result<(), Trouble> {
    Ok(File::options().write(true).open(path)?.sync_all()?)
}

/// Makes a rename last through a power cut.
pub fn sync_folder_of(path: &Path) -> Result<(), Trouble> {
    if cfg!(unix) {
        File::open(folder_of(path)?)?.sync_all()?;
    }
    Ok(())
}

fn folder_of(path: &Path) -> Result<PathBuf, Trouble> {
    Ok(std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default())
}
