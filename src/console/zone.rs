//! The part of the map that this seat looks after. It narrows what is listed, and nothing that is planned.

use egui::Ui;
use geo::{Intersects, LineString, Polygon};

use super::action::Action;
use super::focus::{Pointing, Scene, Thing};
use crate::kinds::scenario::{Event, Provider};
use crate::model::{Place, UnitIx};
use crate::protocol::{Alert, View};

const LEAST_CORNERS: usize = 3;

pub struct Zone {
    pub corners: Vec<Place>,
    area: Polygon,
}

impl Zone {
    fn with_corners(corners: Vec<Place>) -> Self {
        let outline: LineString = corners.iter().map(|corner| corner.point()).collect();
        Self { corners, area: Polygon::new(outline, Vec::new()) }
    }

    pub fn has_place(&self, place: Place) -> bool {
        self.area.intersects(&place.point())
    }

    /// A call without a place could be anybody's.
    fn has_event(&self, event: &Event) -> bool {
        event.is_unlocated || self.has_place(event.position)
    }

    pub fn has_job(&self, view: &View, id: &str) -> bool {
        view.stage.state.job(id).map_or(true, |job| self.has_event(&job.event))
    }

    /// One that is in it, or that the plan sends into it.
    fn has_unit(&self, view: &View, unit: UnitIx) -> bool {
        let outlook = view.outlook();
        let mut jobs = outlook.solution.tours()[unit].tasks.iter().map(|&task| &outlook.scenario().events[task]);
        self.has_place(view.scenario().units[unit].position) || jobs.any(|event| self.has_event(event))
    }

    pub fn has_alert(&self, view: &View, alert: &Alert) -> bool {
        if alert.concern.is_about_a_job() {
            return self.has_job(view, &alert.id);
        }
        view.outlook().case.ground.unit(&alert.id).is_none_or(|unit| self.has_unit(view, unit))
    }
}

/// Whether the seat looks after it. Contractors go anywhere.
pub fn includes(scene: &Scene, thing: Thing) -> bool {
    let Some(zone) = &scene.focus.zone else { return true };
    match thing {
        Thing::Provider(Provider::Unit(unit)) => zone.has_unit(scene.view, unit),
        Thing::Provider(_) => true,
        _ => thing.place(scene).is_none_or(|place| zone.has_place(place)),
    }
}

/// Makes a zone of the corners that have been clicked, if there are enough.
pub fn close(scene: &mut Scene) {
    let is_complete =
        |pointing: &mut Pointing| matches!(pointing, Pointing::ZoneCorner(corners) if corners.len() >= LEAST_CORNERS);
    if let Some(Pointing::ZoneCorner(corners)) = scene.focus.pointing.take_if(is_complete) {
        scene.focus.zone = Some(Zone::with_corners(corners));
    }
}

pub fn drawing_banner(ui: &mut Ui, scene: &mut Scene, corners: usize) {
    ui.label("Click the corners of your zone, and then the first one again. Esc cancels.");
    if ui.add_enabled(corners >= LEAST_CORNERS, egui::Button::new("Done")).clicked() {
        close(scene);
    }
}

/// Above the lists, so that nobody forgets what they leave out.
pub fn reminder(ui: &mut Ui, scene: &mut Scene) {
    let Some(zone) = &scene.focus.zone else { return };
    let outside = scene.outlook.scenario().events.iter().filter(|event| !zone.has_event(event)).count();
    let text = format!("Your zone only; {outside} more outside");
    ui.horizontal(|ui| {
        ui.colored_label(scene.palette.accent, text).on_hover_text("The search finds those too.");
        Action::ClearZone.add(ui, scene, egui::Button::new("Show all").small());
    });
}
