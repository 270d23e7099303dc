//! Every trainee's results, as one JSON line each, so that adding one never rewrites the rest.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Help;
use crate::model::Instant;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attempt {
    pub trainee: String,
    pub drill: String,
    pub at: Instant,
    pub score: f64,
    pub help: Help,
    pub hints: usize,
    /// Whether it went on from the middle of an earlier attempt.
    pub is_retry: bool,
}

fn path(folder: &Path) -> PathBuf {
    folder.join("results.jsonl")
}

impl Attempt {
    /// Oldest first. A line that a crash cut short is passed over.
    pub fn all(folder: &Path) -> Vec<Self> {
        let bytes = std::fs::read(path(folder)).unwrap_or_default();
        bytes.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok()).collect()
    }

    pub fn keep(&self, folder: &Path) -> Result<(), String> {
        let append = || {
            std::fs::create_dir_all(folder)?;
            let mut file = std::fs::OpenOptions::new().create(true).append(true).open(path(folder))?;
            file.write_all(format!("\n{}", serde_json::to_string(self)?).as_bytes())?;
            file.sync_all()
        };
        append().map_err(|error| format!("{}: the result cannot be saved: {error}", path(folder).display()))
    }
}
