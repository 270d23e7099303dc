//! The messages between a console and an office: requests go in, and views and replies come out.
//!
//! All of them can cross a network; [`wire`] says how. The data types that they hold are named here too, so that a
//! console needs nothing else of the desk.

mod connection;
pub mod feed;
mod feed_moves;
mod reply;
mod request;
mod seat;
mod service;
mod settings;
mod study;
#[cfg(test)]
mod tests;
mod trace;
mod view;
pub mod wire;

pub use self::connection::{Accounts, Connection, FeedPort, Line, LinkError, Newest, OfficeEnd, Outlet, Wake, connect};
pub use self::reply::{Confirmation, ExportedFile, Notice, Remedy, Reply, Tone};
pub use self::request::{Export, Pace, Request, Source};
pub use self::seat::{Presence, Rights, SeatCall, SeatId};
pub use self::service::{Bookmark, Invitation, Notification, ServiceRequest};
pub use self::settings::{Settings, Theme};
pub use self::study::{ReplayChoice, ReplayedDay, Study};
pub use self::trace::{Sample, Trace};
pub use self::view::{Effect, Found, LogLine, Preview, Price, Session, Stage, Step, TableSummary, View, WhatIf};
pub use crate::desk::{
    Acceptance, Activity, Alert, Author, Commitment, Concern, Disturbances, Figures, Flag, Gesture, Happening, Job,
    JobSearch, Mode, MoveSuggestion, Outlook, Patch, Refusal, Report, State, Suggestion,
};
pub use crate::desk::{Comparison, Decisions, Finding, Grain, Period, PeriodReport, Quote, Sums, TimesReview};
pub use crate::forecast::{Forecast, HourLoad, Zone};
pub use crate::sim::replay::{FleetChange, Measure, NotHours, Run, shift_dates};
pub use crate::sim::{Hindsight, MAX_WINDOW, Model, Policy, Strategy};
pub use crate::store::EXTENSION as SHIFT_EXTENSION;
pub use crate::store::people::{Account, Person, PersonRole, TokenHash, random_token};
pub use crate::training::{Attempt, Debrief, Drill, Help, Ring, Sketch};
