//! What a console asks of the office.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Disturbances, Drill, Gesture, Happening, Help, Period, Person, ReplayChoice, Report, Rights, Settings, Strategy,
};
use crate::formats::sheets::HistoryTable;
use crate::formats::{FeedOptions, RoadChoice, TableFormat, TourFormat};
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
    /// Lets the other seats see which job this one has selected.
    Select(Option<String>),
    /// Compares planned with real times. The answer is a [`super::Reply::Times`].
    ReviewTimes,
    /// The answer is a [`super::Reply::Period`].
    ReportOn(Period),
    /// Whether anyone is looking at what the overrides cost.
    PriceOverrides(bool),
    Compare(Vec<Method>),
    Configure(Settings),
    SwitchTheme,
    /// The answer is a [`super::Reply::Invited`].
    AddPerson(Person),
    RemovePerson(String),
    /// From now on, the shift is served at this address.
    Share(String),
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
    /// The least that a seat must have.
    pub fn rights(&self) -> Rights {
        use Request::*;
        match self {
            Open(_) | Confirmed(_) | OpenRoads(_) | ImportHistory(_) | Share(_) | SwitchTheme => Rights::Host,
            StartDrill(..) | Hint | EndDrill | Retry(_) => Rights::Host,
            Export(self::Export::Shift | self::Export::Picture(_), _) => Rights::Host,
            AddPerson(_) | RemovePerson(_) => Rights::Manage,
            Do(_) | Report(_) | Inject(_) | Undo(_) | Redo(_) | ForgetHistory | Configure(_) => Rights::Dispatch,
            Solve | KeepImproving | Stop | Compare(_) | CompareStrategies(_) | Hindsight(_) => Rights::Dispatch,
            Run(..) | Step(_) | AutoAccept(_) | Use(_) => Rights::Dispatch,
            WhatIf(_) | Preview(_) | Search(_) | Select(_) | Replay(_) | PriceOverrides(_) => Rights::Read,
            ReviewTimes | ReportOn(_) | Export(..) => Rights::Read,
        }
    }

    /// Whether it is to change something at the office, so that it matters whether it arrives.
    pub fn is_command(&self) -> bool {
        self.rights() > Rights::Read && !matches!(self, Self::Configure(_) | Self::SwitchTheme | Self::Export(..))
    }

    /// Whether the next request of its sort makes it pointless.
    pub fn is_fleeting(&self) -> bool {
        matches!(self, Self::Replay(_) | Self::Search(_) | Self::Preview(_) | Self::Select(_))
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
    /// Likewise.
    EndedJobs(Period, TableFormat),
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
