//! Files in and out.

mod atomic;
mod json;
mod tables;
mod text;

use std::path::Path;

pub(crate) use atomic::{check_writable, write_atomically};
pub(crate) use json::{parse_json, to_json};
pub(crate) use tables::{Cell, to_csv};
pub(crate) use text::{decode, read_bytes};

use crate::roadside::{Case, Flaw, Scenario};

/// A file that cannot be used: which, where in it, and why.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {}{cause}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct InputError {
    pub file: String,
    /// A JSON path, a line and column, or both.
    pub place: Option<String>,
    pub cause: String,
}

impl InputError {
    pub(crate) fn new(file: &str, cause: impl ToString) -> Self {
        Self { file: file.to_owned(), place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(file: &str, flaw: Flaw) -> Self {
        Self { file: file.to_owned(), place: Some(flaw.path), cause: flaw.cause }
    }
}

pub(crate) fn parse_case(file: &str, bytes: &[u8]) -> Result<Case, InputError> {
    let scenario: Scenario = parse_json(file, &decode(file, bytes)?)?;
    Case::of(&scenario).map_err(|flaw| InputError::at(file, flaw))
}

pub(crate) fn read_case(path: &Path) -> Result<Case, InputError> {
    parse_case(&path.display().to_string(), &read_bytes(path)?)
}

pub(crate) fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, InputError> {
    let file = path.display().to_string();
    parse_json(&file, &decode(&file, &read_bytes(path)?)?)
}

/// The built-in demo.
pub(crate) fn demo() -> Case {
    parse_case("demo", include_bytes!("../../assets/demo.json")).expect("the demo is valid")
}
