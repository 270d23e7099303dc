//! Everything that a menu, a button or a key can do, with its label, hint and shortcut.

mod availability;
mod field_work;
mod keys;
mod labels;
mod rights;
mod selection;
mod status;

use egui::{Button, KeyboardShortcut, Ui};

pub use self::field_work::{offered_job, selected_unit};
pub use self::keys::pressed;
pub use self::selection::{buttons_for_selection, give, overrides_on, selection_menu, unfinished_job};
pub use self::status::next_step;
use super::focus::{Intent, Scene, Tab};
use crate::formats::TourFormat;
use crate::kinds::Kind;
use crate::kinds::scenario::Provider;
use crate::model::Outcome;
use crate::protocol::Rights;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Open,
    OpenDemo(Kind),
    JoinOffice,
    LeaveOffice,
    Share,
    OpenRoads,
    RoadSettings,
    Import,
    ImportHistory,
    ForgetHistory,
    ExportTours(TourFormat),
    CompareDays,
    ExportStrategies,
    ExportDebrief,
    SaveDrill,
    Play,
    Step,
    Faster,
    Slower,
    GoLive,
    AutoAccept,
    NextStatus,
    MoreTime,
    Finish(Outcome),
    Break,
    ContractorAccepts,
    NewUnit,
    LogOn,
    LogOff,
    NewContractor,
    RemoveContractor,
    Acknowledge,
    AcknowledgeAll,
    BreakDown,
    Jam,
    Training,
    Hint,
    EndDrill,
    Tour,
    Present,
    SavePlan,
    SaveScenario,
    SaveShift,
    ExportLog,
    ExportCurves,
    ExportChart,
    Settings,
    Quit,
    Undo,
    Redo,
    NewEvent,
    PlaceEvent,
    Rates,
    Office,
    WaitingPlaces,
    Times,
    People,
    Roster,
    Reports,
    Erasure,
    Edit,
    Flip,
    CancelEvent,
    Accept,
    AcceptTour,
    AcceptAll,
    Reject,
    Give,
    TakeBack,
    Declined,
    Chain,
    Lock,
    SendHome,
    MoveUnit,
    CallOffMove,
    OutOfService,
    Lift,
    Remedy,
    Solve,
    Stop,
    KeepImproving,
    Fit,
    ZoomIn,
    ZoomOut,
    Prices,
    Demand,
    DrawZone,
    ClearZone,
    Theme,
    Show(Tab),
    Search,
    NextSuggestion,
    PreviousSuggestion,
    NextEvent,
    PreviousEvent,
    NextUnit,
    PreviousUnit,
    Back,
    Help,
}

use Action::*;

const DEMOS: [Action; 3] = {
    let [first, second, third] = Kind::ALL;
    [OpenDemo(first), OpenDemo(second), OpenDemo(third)]
};

pub const OUTCOMES: [Action; 4] = {
    let [first, second, third, fourth] = Outcome::ALL;
    [Finish(first), Finish(second), Finish(third), Finish(fourth)]
};

/// The menus, each in sections.
pub const MENUS: [(&str, &[&[Action]]); 8] = [
    (
        "File",
        &[
            &[Open, Import, OpenRoads, RoadSettings],
            &[JoinOffice, LeaveOffice, Share],
            &[ImportHistory, ForgetHistory],
            &DEMOS,
            &[SavePlan, SaveScenario, SaveShift],
            &[
                ExportTours(TourFormat::Xlsx),
                ExportTours(TourFormat::Csv),
                ExportTours(TourFormat::Geojson),
                ExportTours(TourFormat::Html),
                ExportTours(TourFormat::Zip),
                ExportTours(TourFormat::Gtfs),
                ExportLog,
            ],
            &[Settings, Quit],
        ],
    ),
    (
        "Edit",
        &[
            &[Undo, Redo],
            &[NewEvent, PlaceEvent, Edit, Flip, CancelEvent],
            &[NewUnit, LogOn, LogOff, Roster],
            &[NewContractor, RemoveContractor],
            &[Rates, Office, WaitingPlaces, People, Erasure],
        ],
    ),
    (
        "Dispatch",
        &[
            &[Accept, AcceptTour, AcceptAll, Reject],
            &[Give, TakeBack, ContractorAccepts, Declined, Chain],
            &[Lock, SendHome, OutOfService],
            &[MoveUnit, CallOffMove],
            &[Lift, Remedy],
        ],
    ),
    (
        "Shift",
        &[
            &[Play, Step, Faster, Slower],
            &[GoLive, AutoAccept],
            &[NextStatus, MoreTime, Break],
            &OUTCOMES,
            &[Acknowledge, AcknowledgeAll],
            &[Reports, CompareDays, Times],
        ],
    ),
    ("Training", &[&[Training, Hint, EndDrill, ExportDebrief], &[BreakDown, Jam, SaveDrill], &[Tour, Present]]),
    ("Optimizer", &[&[Solve, Stop, KeepImproving], &[ExportCurves, ExportChart]]),
    (
        "View",
        &[
            &[Fit, ZoomIn, ZoomOut, Prices, Demand, Theme],
            &[DrawZone, ClearZone],
            &[
                Show(Tab::Timeline),
                Show(Tab::Solver),
                Show(Tab::Overrides),
                Show(Tab::Log),
                Show(Tab::Shift),
                Show(Tab::Published),
                Show(Tab::Forecast),
            ],
            &[Help],
        ],
    ),
    (
        "Go",
        &[
            &[NextSuggestion, PreviousSuggestion],
            &[NextEvent, PreviousEvent],
            &[NextUnit, PreviousUnit],
            &[Search, Back],
        ],
    ),
];

pub fn all() -> impl Iterator<Item = Action> {
    MENUS.into_iter().flat_map(|(_, sections)| sections).flat_map(|section| section.iter().copied())
}

impl Action {
    pub fn label(self) -> &'static str {
        self.description().0
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        self.description().1.map(|(modifiers, key)| KeyboardShortcut::new(modifiers, key))
    }

    pub fn keys(self, context: &egui::Context) -> String {
        self.shortcut().map(|shortcut| context.format_shortcut(&shortcut)).unwrap_or_default()
    }

    fn hint(self, scene: &Scene) -> String {
        let step = match self {
            Undo => &scene.view.next_undo,
            Redo => &scene.view.next_redo,
            _ => return self.reworded(scene.kind()).map_or(self.description().2, |(_, hint)| hint).to_owned(),
        };
        step.as_ref().map(|step| step.summary.clone()).unwrap_or_default()
    }

    /// Its label in this kind's words, whatever is selected.
    pub fn label_for(self, kind: Kind) -> &'static str {
        self.reworded(kind).map_or(self.label(), |(label, _)| label)
    }

    /// Its label as it applies to the selection just now.
    pub fn label_in(self, scene: &Scene) -> String {
        let is_out_of_service = || {
            let unit = scene.selected_provider().and_then(Provider::unit);
            unit.is_some_and(|unit| scene.state.scenario.units[unit].out_of_service)
        };
        let label = match self {
            NextStatus => return next_step(scene).map_or_else(|_| self.label().to_owned(), |step| step.label),
            OutOfService if is_out_of_service() => "Back in service",
            Break if field_work::is_on_a_break(scene) => "End break",
            SaveShift if scene.view.seat.rights < Rights::Host => "Save a copy of the shift…",
            Play if scene.view.stage.state.is_real() => "Play a copy…",
            _ => self.label_for(scene.kind()),
        };
        label.to_owned()
    }

    pub fn add(self, ui: &mut Ui, scene: &mut Scene, button: Button) -> egui::Response {
        let response = ui.add_enabled(self.is_available(scene), button);
        if response.clicked() {
            scene.intents.push(Intent::Act(self));
        }
        if let Some(obstacle) = self.obstacle(scene) {
            return response.on_disabled_hover_text(obstacle);
        }
        let mut parts = vec![self.hint(scene), self.keys(ui.ctx())];
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() { response } else { response.on_hover_text(parts.join("  ·  ")) }
    }

    pub fn button(self, ui: &mut Ui, scene: &mut Scene) {
        self.add(ui, scene, Button::new(self.label_in(scene)));
    }

    pub fn menu_item(self, ui: &mut Ui, scene: &mut Scene) {
        self.add(ui, scene, Button::new(self.label_in(scene)).shortcut_text(self.keys(ui.ctx())));
    }
}
