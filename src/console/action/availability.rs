//! When an action is in the menus, and when it can be used.

use super::Action::{self, *};
use super::{next_step, offered_job, selected_unit, unfinished_job};
use crate::console::focus::{Scene, Tab, Thing};
use crate::console::moves;
use crate::formats::TourFormat;
use crate::kinds::scenario::Provider;
use crate::model::is_optimal;
use crate::protocol::{self, Rights, View};
use crate::travel::Travel;

impl Action {
    /// Whether it means anything for this scenario. If not, it is left out of the menus.
    pub fn applies(self, scene: &Scene) -> bool {
        let scenario = scene.outlook.scenario();
        let features = scene.kind().features();
        let is_host = scene.view.seat.rights == Rights::Host;
        match self {
            _ if self.rights() == Rights::Host && !is_host => false,
            LeaveOffice => scene.can_leave,
            Share => features.runs_shifts,
            DrawZone | ClearZone => scenario.has_places(),
            Play | Step | Faster | Slower | GoLive | AutoAccept | NextStatus | BreakDown | Jam | Hint | EndDrill
            | Acknowledge | AcknowledgeAll | ExportDebrief | SaveDrill | Declined | CompareDays | Show(Tab::Shift) => {
                features.runs_shifts
            }
            MoreTime | Finish(_) | Break | ContractorAccepts | NewUnit | LogOn | LogOff | NewContractor
            | RemoveContractor | People => features.runs_shifts,
            Show(Tab::Forecast) | Demand | ImportHistory | ForgetHistory => scene.view.forecast.is_some(),
            NewEvent | PlaceEvent => features.new_jobs,
            MoveUnit | CallOffMove => features.runs_shifts,
            Office | WaitingPlaces | Times | Roster | Reports | Erasure => features.call_form,
            OutOfService => features.editable_units,
            Prices => features.prices,
            ExportTours(TourFormat::Gtfs) => features.gtfs_export,
            ExportTours(TourFormat::Zip) => scenario.feed().is_some(),
            Show(Tab::Published) => scene.outlook.plan.published.is_some(),
            OpenRoads | ExportTours(TourFormat::Geojson) => !scenario.is_on_plane(),
            RoadSettings => matches!(scenario.travel, Travel::Roads(_)),
            Flip => scenario.travel.road_map().is_some(),
            Edit | Rates | Fit | ZoomIn | ZoomOut | Show(Tab::Timeline) => scenario.has_places(),
            Tour => !scene.view.stage.state.is_real(),
            _ => true,
        }
    }

    pub fn is_available(self, scene: &Scene) -> bool {
        if !self.applies(scene) || self.hindrance(scene).is_some() {
            return false;
        }
        let view = scene.view;
        let state = &view.stage.state;
        let session = view.session.as_ref();
        let is_drill_over = session.is_some_and(|session| session.is_over);
        match self {
            // On a real shift, the office offers to play a copy.
            Play => !is_drill_over,
            Step | Faster | Slower => !is_drill_over && !state.is_real(),
            People => state.is_real(),
            JoinOffice => view.seat.rights < Rights::Host || !state.is_real(),
            Share => view.listening_on.is_none() && state.course.mode != protocol::Mode::Exercise,
            ClearZone => scene.focus.zone.is_some(),
            GoLive => !state.is_running() && session.is_none(),
            Acknowledge | AcknowledgeAll => !view.alerts.is_empty(),
            MoreTime | Finish(_) | Break | LogOff | RemoveContractor => self.field_request(scene).is_some(),
            ContractorAccepts => offered_job(scene).is_some(),
            NewUnit | NewContractor => scene.is_current(),
            LogOn => scene.is_current() && is_logged_off(scene),
            AutoAccept => session.is_none(),
            NextStatus => next_step(scene).is_ok(),
            BreakDown | Jam => state.script.is_some() && self.mishap(scene).is_some(),
            Hint => !is_drill_over && session.is_some_and(|session| session.help == Some(protocol::Help::Hints)),
            EndDrill => session.is_some(),
            ExportDebrief => session.is_some_and(|session| session.debrief.is_some()),
            Solve | KeepImproving | Prices if view.outlook().is_bare => false,
            ForgetHistory => view.history_table.is_some(),
            Undo => view.next_undo.is_some(),
            Redo => view.next_redo.is_some(),
            Stop => view.is_solving || view.is_comparing || view.study.progress.is_some(),
            KeepImproving => !is_proved_best(view),
            ExportChart => {
                scene.focus.tab == Tab::Solver || (scene.focus.tab == Tab::Shift && !view.study.runs.is_empty())
            }
            Give | Chain => scene.is_current() && matches!(scene.selected(), Some(Thing::Event(_))),
            Edit => scene.is_current() && is_editable(scene),
            AcceptAll if moves::suggested(scene).next().is_some() => true,
            AcceptAll => scene.is_current() && !scene.outlook.suggestions.is_empty(),
            MoveUnit => moves::movable_unit(scene).is_ok(),
            Accept | AcceptTour | Reject | TakeBack | Declined | Lock | SendHome | OutOfService | Lift | Flip
            | CancelEvent | CallOffMove => self.gesture(scene).is_some(),
            _ => true,
        }
    }

    /// Why it cannot be used just now, where a dispatcher might think that it could.
    pub fn obstacle(self, scene: &Scene) -> Option<String> {
        if !self.applies(scene) {
            return None;
        }
        if let Some(hindrance) = self.hindrance(scene) {
            return Some(hindrance.to_owned());
        }
        match self {
            NextStatus => next_step(scene).err().map(|reason| reason.to_string()),
            MoveUnit => moves::movable_unit(scene).err(),
            Flip if self.gesture(scene).is_none() => {
                Some("Select something that stands between the two carriageways of a divided road.".to_owned())
            }
            _ if self.is_available(scene) => None,
            JoinOffice => Some("This window runs a live shift. Start another Tourdesk to join an office.".to_owned()),
            Share => Some(match &scene.view.listening_on {
                Some(url) => format!("It is shared already, on {url}."),
                None => "An exercise cannot be shared.".to_owned(),
            }),
            CallOffMove => Some("Select a unit that is on its way to a waiting place.".to_owned()),
            MoreTime => Some("Select a call that a unit or contractor is at.".to_owned()),
            Finish(_) => Some("Select a call that has been reached, in a live shift.".to_owned()),
            Break => Some("Select a unit that is in service and not at a job, while the clock runs.".to_owned()),
            ContractorAccepts => Some("Select a call that is offered to a contractor, in a live shift.".to_owned()),
            _ => None,
        }
    }
}

fn is_logged_off(scene: &Scene) -> bool {
    selected_unit(scene).is_some_and(|unit| scene.state.scenario.units[unit].is_logged_off)
}

fn is_proved_best(view: &View) -> bool {
    match (view.trace.last(), view.lower_bound) {
        (Some(best), Some(bound)) => is_optimal(best.cost, bound),
        _ => false,
    }
}

fn is_editable(scene: &Scene) -> bool {
    match scene.selected() {
        Some(Thing::Provider(Provider::Unit(_))) => scene.kind().features().editable_units,
        Some(Thing::Provider(Provider::Contractor(_))) => true,
        _ => unfinished_job(scene).is_some(),
    }
}
