//! The office of the benchmark: `tourdesk serve`, as a process of its own.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use super::{Failure, failed};
use crate::protocol::{SHIFT_EXTENSION, random_token};

pub struct OfficeProcess {
    child: Child,
    folder: PathBuf,
    pub url: String,
    pub token: String,
}

impl OfficeProcess {
    pub fn start(file: &Path, folder: &Path) -> Result<Self, Failure> {
        let token = random_token().map_err(failed)?;
        let (child, url) = spawn(file, folder, "0", &token)?;
        Ok(Self { child, folder: folder.to_owned(), url, token })
    }

    /// Returns the file of its shift.
    pub fn kill(&mut self) -> Result<PathBuf, Failure> {
        self.child.kill().map_err(failed)?;
        self.child.wait().map_err(failed)?;
        let files = std::fs::read_dir(self.folder.join("shifts")).map_err(failed)?;
        let mut paths = files.flatten().map(|file| file.path());
        let shift = paths.find(|path| path.extension().is_some_and(|ending| ending == SHIFT_EXTENSION));
        shift.ok_or_else(|| failed("the office has saved no shift"))
    }

    /// On the same port.
    pub fn restart(&mut self, file: &Path) -> Result<(), Failure> {
        (self.child, _) = spawn(file, &self.folder, self.url.trim_start_matches("http://"), &self.token)?;
        Ok(())
    }

    /// Only Linux tells.
    pub fn peak_megabytes(&self) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        let kibibytes: f64 = line.split_whitespace().next()?.parse().ok()?;
        Some(kibibytes * 1024.0 / 1e6)
    }
}

impl Drop for OfficeProcess {
    fn drop(&mut self) {
        self.kill().ok();
    }
}

/// Returns once it listens, and where.
fn spawn(file: &Path, folder: &Path, address: &str, token: &str) -> Result<(Child, String), Failure> {
    let mut command = Command::new(std::env::current_exe().map_err(failed)?);
    command.arg("serve").arg(file).args(["--listen", address, "--data-dir"]).arg(folder).env("TOURDESK_TOKEN", token);
    let mut child = command.stderr(Stdio::piped()).spawn().map_err(failed)?;
    let mut lines = BufReader::new(child.stderr.take().expect("it is piped")).lines().map_while(Result::ok);
    let first = lines.next().unwrap_or_default();
    // A full pipe would stop it.
    std::thread::spawn(move || lines.count());
    match first.strip_prefix("Listening on ") {
        Some(url) => Ok((child, url.to_owned())),
        None => Err(failed(format!("the office has not started: {first}"))),
    }
}
