//! The user's preferences, kept between runs.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::kinds::solving::{Method, Options};
use crate::model::Cost;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    Dark,
    Light,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub theme: Theme,
    /// After a command, a suggestion changes only if that saves more than this.
    pub calm_threshold: Cost,
    /// How long the optimizer works after each change, and on each method in a comparison.
    pub solve_seconds: f64,
    pub method: Method,
    /// Whether `replan` looks ahead and moves idle units. If not, it is `myopic`.
    pub look_ahead: bool,
    pub tile_url: String,
    pub alert_sound: bool,
    /// Whose drill results are being kept.
    pub trainee: String,
    pub last_shift: Option<PathBuf>,
    /// Where phones reach the office, if that is not where it listens.
    pub public_url: String,
    /// The office that this console joined last.
    pub office_url: String,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            theme: Theme::Dark,
            calm_threshold: 1.0,
            solve_seconds: 10.0,
            method: Method::Default,
            look_ahead: true,
            tile_url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png".to_owned(),
            alert_sound: false,
            trainee: String::new(),
            last_shift: None,
            public_url: String::new(),
            office_url: String::new(),
        }
    }
}

impl Settings {
    /// These, with what all seats have in common taken from the office's.
    pub fn with_shared(&self, office: &Self) -> Self {
        Self {
            calm_threshold: office.calm_threshold,
            solve_seconds: office.solve_seconds,
            method: office.method,
            look_ahead: office.look_ahead,
            public_url: office.public_url.clone(),
            ..self.clone()
        }
    }

    pub fn options(&self) -> Options {
        let time_limit = std::time::Duration::try_from_secs_f64(self.solve_seconds).ok();
        Options { method: self.method, time_limit, ..Options::default() }
    }
}
