//! Standard output, standard error and output files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::Failure;
use crate::formats;

/// Writes a line to standard error. If that is closed there is nobody to tell.
pub fn tell(message: impl Display) {
    writeln!(io::stderr(), "{message}").ok();
}

pub fn unwritable(path: &Path, error: &io::Error) -> Failure {
    let cause = if error.kind() == io::ErrorKind::NotFound {
        "its folder does not exist".to_owned()
    } else {
        error.to_string()
    };
    let message = format!("{}: cannot be written: {cause}", path.display());
    match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::IsADirectory | io::ErrorKind::NotADirectory => Failure::Usage(message),
        _ => Failure::Other(message),
    }
}

/// Writes to the file, or else to standard output.
pub fn deliver(text: &str, path: Option<&Path>) -> Result<(), Failure> {
    match path {
        Some(path) => formats::write_atomically(path, text.as_bytes()).map_err(|error| unwritable(path, &error)),
        None => match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(unwritable(Path::new("standard output"), &error))
            }
            _ => Ok(()),
        },
    }
}
