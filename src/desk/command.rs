//! What the desk can be told, and by whom.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Gesture, Happening, Mode, Quote, Refusal, Role, Script, State, Topic};
use crate::kinds::scenario::DutyHours;
use crate::model::{Instant, JobStatus, Outcome};
use crate::travel::Travel;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Author {
    /// Only a person can undo.
    Person(String),
    /// Whoever holds the office's own token.
    Feed,
    /// A person who speaks over HTTP, as a driver does.
    Remote(String),
    AutoAccept,
    Simulator,
    /// The shift's clock, and the file that it began with.
    Desk,
}

impl Author {
    /// Whoever sits at a lone console.
    pub fn dispatcher() -> Self {
        Self::Person("dispatcher".to_owned())
    }
}

impl fmt::Display for Author {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Person(name) | Self::Remote(name) => name,
            Self::Feed => "feed",
            Self::AutoAccept => "auto-accept",
            Self::Simulator => "simulator",
            Self::Desk => "desk",
        })
    }
}

/// Who gives a command, and when.
#[derive(Clone, Debug)]
pub struct Stamp {
    pub author: Author,
    /// On the shift's clock.
    pub clock: Instant,
    /// On the wall clock.
    pub at: Instant,
}

impl Stamp {
    /// Where no wall clock matters.
    pub fn simulated(author: Author, clock: Instant) -> Self {
        Self { author, clock, at: clock }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Decide(Gesture),
    Report(Report),
    /// A report of what happened a while ago, as from a phone that had no signal.
    LateReport {
        report: Report,
        happened: Instant,
    },
    /// Reverses the author's last command, which must be the entry of this number.
    Undo {
        step: u64,
    },
    Redo {
        step: u64,
    },
    /// Makes the shift a real one, for good.
    GoLive {
        follows_wall_clock: bool,
    },
    /// Makes the shift an exercise, for good. The calls that the script holds leave the desk until their cue.
    Begin(Arc<Script>),
    /// The script's next cue, which may find nothing left to do.
    Cue,
    /// An instructor adds a mishap to an exercise.
    Inject(Happening),
    /// The contractor that was offered this job has not answered in time.
    Lapse(String),
    /// This unit's move is over, although it has not said so.
    LapseMove(String),
    /// The roster gives a unit its next hours.
    BeginDuty {
        unit: String,
        hours: DutyHours,
    },
    /// The roster logs this unit off.
    EndDuty(String),
    /// Records what is expected for new calls, each by its id, so that it can be compared with their arrivals.
    Quote(Vec<(String, Quote)>),
    /// Nothing but time has passed.
    Tick,
    /// Other travel times from here on.
    Travel(Travel),
}

/// What a driver or a contractor says. An `eta` that is left out is worked out from the travel times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Report {
    Step {
        job: String,
        by: String,
        status: JobStatus,
        eta: Option<Instant>,
    },
    /// A contractor takes the job that it was offered, or corrects its arrival.
    Accept {
        job: String,
        by: String,
        eta: Option<Instant>,
    },
    /// Done, and how. The step `Done` alone means fixed, or towed for a tow.
    Finish {
        job: String,
        by: String,
        outcome: Outcome,
    },
    /// Setting out for a job ends a break too.
    BreakStart {
        unit: String,
        until: Option<Instant>,
    },
    BreakEnd {
        unit: String,
    },
    GoingHome {
        unit: String,
        eta: Option<Instant>,
    },
    AtHome {
        unit: String,
    },
    /// The unit will reach its waiting place later than was expected.
    MoveDelayed {
        unit: String,
        eta: Instant,
    },
    AtPost {
        unit: String,
    },
    InService {
        unit: String,
        in_service: bool,
    },
}

impl Report {
    pub fn step(job: &str, by: &str, status: JobStatus) -> Self {
        Self::Step { job: job.to_owned(), by: by.to_owned(), status, eta: None }
    }
}

impl Command {
    pub(super) fn role(&self) -> Role {
        match self {
            Self::Decide(_) => Role::Decision,
            Self::Report(_) | Self::LateReport { .. } | Self::Inject(_) => Role::Report,
            _ => Role::Routine,
        }
    }

    /// What the command speaks of, even if it finds that so already.
    pub(super) fn topics(&self) -> Vec<Topic> {
        match self {
            Self::LateReport { report, .. } => Self::Report(report.clone()).topics(),
            Self::Report(Report::Step { job, .. } | Report::Accept { job, .. } | Report::Finish { job, .. }) => {
                vec![Topic::Status(job.clone())]
            }
            Self::Report(
                Report::GoingHome { unit, .. }
                | Report::AtHome { unit }
                | Report::AtPost { unit }
                | Report::BreakStart { unit, .. }
                | Report::BreakEnd { unit },
            ) => {
                vec![Topic::Activity(unit.clone())]
            }
            Self::Report(Report::InService { unit, .. }) => {
                vec![Topic::UnitField(unit.clone(), "/out_of_service".to_owned())]
            }
            Self::Decide(Gesture::Cancel { event, .. } | Gesture::Order { event, .. }) => {
                vec![Topic::Status(event.clone())]
            }
            Self::Decide(Gesture::EditEvent { id, patch }) => Topic::of_fields(patch, id, Topic::EventField),
            Self::Decide(Gesture::EditUnit { id, patch }) => Topic::of_fields(patch, id, Topic::UnitField),
            _ => Vec::new(),
        }
    }
}

impl State {
    /// Keeps simulated steps out of a real shift, and real ones out of an exercise.
    pub(super) fn admit(&self, author: &Author, command: &Command) -> Result<(), Refusal> {
        let is_simulated =
            *author == Author::Simulator || matches!(command, Command::Begin(_) | Command::Cue | Command::Inject(_));
        let is_real = matches!(author, Author::Feed | Author::Remote(_)) || matches!(command, Command::GoLive { .. });
        let starts_the_clock = matches!(command, Command::Begin(_) | Command::GoLive { .. });
        let needs_the_clock =
            matches!(command, Command::Report(_) | Command::LateReport { .. } | Command::Cue | Command::Inject(_));
        match self.course.mode {
            Mode::Real { .. } if is_simulated => Err(Refusal::RealShift),
            Mode::Exercise if is_real => Err(Refusal::Exercise),
            Mode::Draft if starts_the_clock => self.can_run(),
            Mode::Draft if needs_the_clock => Err(Refusal::NotRunning),
            _ => Ok(()),
        }
    }

    /// Returns the summary, which is empty for what is not worth a line in the log.
    pub(super) fn perform(&mut self, command: &Command) -> Result<String, Refusal> {
        match command {
            Command::Decide(gesture) => self.decide(gesture),
            Command::Report(report) => self.take_report(report),
            Command::LateReport { report, happened } => self.take_late_report(report, *happened),
            Command::GoLive { .. } if self.is_running() => Err(Refusal::AlreadySo),
            &Command::GoLive { follows_wall_clock } => {
                self.course.mode = Mode::Real { follows_wall_clock };
                self.course.live_since = Some(self.now());
                Ok("The shift goes live".to_owned())
            }
            Command::Begin(_) if self.script.is_some() => Err(Refusal::AlreadySo),
            Command::Begin(script) => {
                self.begin(script);
                Ok("The simulation begins".to_owned())
            }
            Command::Lapse(job) => self.lapse(job),
            Command::LapseMove(unit) => self.lapse_move(unit),
            Command::BeginDuty { unit, hours } => self.begin_duty(unit, *hours),
            Command::EndDuty(unit) => self.end_duty(unit),
            Command::Quote(quotes) => self.keep_quotes(quotes),
            Command::Cue => self.play_cue(),
            Command::Inject(happening) => self.inject(happening),
            Command::Travel(travel) => {
                self.scenario.travel = travel.clone();
                Ok("Open a road map".to_owned())
            }
            Command::Tick | Command::Undo { .. } | Command::Redo { .. } => Ok(String::new()),
        }
    }
}
