//! What a seat needs for an action. The office checks that again.

use super::Action::{self, *};
use crate::console::focus::Scene;
use crate::protocol::Rights;

impl Action {
    pub(super) fn rights(self) -> Rights {
        match self {
            Open | OpenDemo(_) | OpenRoads | RoadSettings | Import | ImportHistory | Share => Rights::Host,
            Play | Step | Faster | Slower | GoLive | BreakDown | Jam => Rights::Host,
            Training | Hint | EndDrill | ExportDebrief | Tour => Rights::Host,
            People => Rights::Manage,
            ExportTours(_) | ExportStrategies | ExportLog | ExportCurves | SaveDrill | SavePlan | SaveScenario => {
                Rights::Read
            }
            Times | Reports => Rights::Read,
            _ if self.needs_no_office() => Rights::Read,
            _ => Rights::Dispatch,
        }
    }

    fn needs_no_office(self) -> bool {
        let is_looking =
            matches!(self, Fit | ZoomIn | ZoomOut | Prices | Demand | Show(_) | Present | DrawZone | ClearZone);
        let is_stepping =
            matches!(self, NextSuggestion | PreviousSuggestion | NextEvent | PreviousEvent | NextUnit | PreviousUnit);
        let is_own = matches!(self, JoinOffice | LeaveOffice | Settings | Theme | ExportChart | Help | Quit);
        is_looking || is_stepping || is_own || matches!(self, Search | Back | Acknowledge | AcknowledgeAll)
    }

    /// Why this seat cannot use it now, whatever is selected.
    pub fn hindrance(self, scene: &Scene) -> Option<&'static str> {
        if scene.view.seat.rights < self.rights() {
            return Some(self.rights().refusal());
        }
        // A caller's details can be taken down meanwhile.
        let can_wait = self.needs_no_office() || matches!(self, NewEvent | PlaceEvent);
        (!scene.has_line && !can_wait).then_some("There is no line to the office, so that cannot be done now.")
    }
}
