//! What a console asks of the office.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Disturbances, Drill, Gesture, Happening, Help, Person, ReplayChoice, Report, Settings, Strategy};
use crate::formats::sheets::HistoryTable;
use crate::formats::{FeedOptions, RoadChoice, TourFormat};
use crate::kinds::Kind;
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::Method;
use crate::model::Instant;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    /// Over a real shift, the office asks first.
    Open(Source),
    /// The answer yes to a [`super::Confirmation`].
    Confirmed(Box<Request>),
    OpenRoads(RoadChoice),
    /// Past calls for the forecast. They replace those that were imported before, and are kept until they are forgotten.
    ImportHistory(Box<HistoryTable>),
    ForgetHistory,
    Do(Gesture),
    /// What a driver or a contractor has said.
    Report(Report),
    /// An instructor adds a mishap to an exercise.
    Inject(Happening),
    /// With the number of the view's `next_undo`.
    Undo(u64),
    /// With the number of the view's `next_redo`.
    Redo(u64),
    /// From scratch, for the usual time.
    Solve,
    KeepImproving,
    Stop,
    /// Plans as if the gesture had been made; `None` ends that.
    WhatIf(Option<Gesture>),
    /// What a drop would do at once. The answer comes in the view's `preview`.
    Preview(Gesture),
    /// Looks among all jobs of the shift, archived ones too. The answer comes in the view's `found`.
    Search(String),
    /// Compares planned with real times. The answer is a [`super::Reply::Times`].
    ReviewTimes,
    /// Whether anyone is looking at what the overrides cost.
    PriceOverrides(bool),
    Compare(Vec<Method>),
    Configure(Settings),
    SwitchTheme,
    /// The answer is a [`super::Reply::Invited`].
    AddPerson(Person),
    RemovePerson(String),
    Export(Export, PathBuf),
    /// The first time, this starts the simulation, with these disturbances. On a real shift the office offers a copy.
    Run(Pace, Disturbances),
    /// Plays on to the next thing that happens.
    Step(Disturbances),
    AutoAccept(bool),
    Use(Strategy),
    /// Shows the shift as it was at a time; `None` returns to the present.
    Replay(Option<Instant>),
    /// Replays a day in the background. The answers come in the view's `study`.
    CompareStrategies(ReplayChoice),
    Hindsight([Instant; 2]),
    /// The trainee's name, and how much help there is.
    StartDrill(String, Help),
    Hint,
    EndDrill,
    /// Plays the drill again from after the entry of this number.
    Retry(u64),
}

impl Request {
    /// Whether the next request of its sort makes it pointless.
    pub fn is_fleeting(&self) -> bool {
        matches!(self, Self::Replay(_) | Self::Search(_) | Self::Preview(_))
    }

    /// Whether a real shift would have to be closed for it.
    pub fn leaves_the_shift(&self) -> bool {
        matches!(self, Self::Open(_) | Self::Run(Pace::Simulated(_), _) | Self::Step(_))
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// A scenario, a drill or a saved shift.
    File(PathBuf),
    /// One day of a GTFS zip.
    Feed(PathBuf, FeedOptions),
    Demo(Kind),
    /// The demo, or a generated day, for the guided tour. Neither is saved.
    Showpiece {
        is_day: bool,
    },
    Imported(Box<Scenario>),
    Drill(Arc<Drill>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Export {
    Plan,
    /// With its edits and the overrides that hold.
    Scenario,
    Shift,
    Log,
    Curves,
    /// Already encoded.
    Picture(Vec<u8>),
    /// In the format that the file's ending names, or else in this one.
    Tours(TourFormat),
    Strategies,
    Drill,
    Debrief,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pace {
    Paused,
    /// This many times as fast as real time.
    Simulated(f64),
    /// Real work, in real time. A real shift has no other pace.
    Live,
}
