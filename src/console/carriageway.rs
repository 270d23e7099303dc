//! Which side of a divided road a job or a unit was taken to be on, and changing that.

use egui::{Button, Painter, Pos2, Stroke, Ui, Vec2};

use super::action::{Action, unfinished_job};
use super::focus::{Scene, Thing};
use crate::kinds::scenario::{Event, Provider, Unit};
use crate::model::{Place, compass_point};
use crate::protocol::Gesture;

/// The directions of two carriageways that are about equally near a place, in degrees.
#[derive(Clone, Copy)]
pub struct Carriageways {
    taken: f32,
    other: f32,
    /// If so, a tracker or a person has said which it is. If not, it is only the nearer.
    is_known: bool,
}

impl Carriageways {
    /// `None` where there is no doubt, or no road map.
    pub fn of(scene: &Scene, thing: Thing) -> Option<Self> {
        let map = scene.outlook.scenario().travel.road_map()?;
        let place = standing_place(scene, thing)?;
        let snap = map.router.snap(place);
        Some(Self { taken: snap.heading?, other: snap.other_heading?, is_known: place.heading.is_some() })
    }

    /// An arrow from the marker's rim, in the direction of travel.
    pub fn draw(self, painter: &Painter, at: Pos2, radius: f32, stroke: Stroke) {
        let along = Vec2::angled((self.taken - 90.0).to_radians());
        let tip = at + (radius + 16.0) * along;
        painter.line_segment([at + (radius + 1.0) * along, tip], stroke);
        let barb = |side: f32| tip - 6.0 * along + side * along.rot90();
        painter.line(vec![barb(4.0), tip, barb(-4.0)], stroke);
    }
}

/// A unit that is driving is wherever its route says.
fn standing_place(scene: &Scene, thing: Thing) -> Option<Place> {
    match thing {
        Thing::Event(_) | Thing::Job(_) => thing.place(scene),
        Thing::Provider(Provider::Unit(unit)) => {
            let is_driving = scene.state.crews[unit].activity.drive().is_some();
            let is_on_the_map = !scene.kind().features().depots;
            (is_on_the_map && !is_driving).then(|| scene.state.scenario.units[unit].position)
        }
        Thing::Provider(_) => None,
    }
}

/// Puts the selection on the other carriageway.
pub fn flip(scene: &Scene) -> Option<Gesture> {
    let selected = scene.selected()?;
    let heading = Some(Carriageways::of(scene, selected)?.other.round());
    if let Thing::Provider(Provider::Unit(unit)) = selected {
        let seen: &Unit = &scene.state.scenario.units[unit];
        let wanted = Unit { position: Place { heading, ..seen.position }, ..seen.clone() };
        return Some(Gesture::edit_unit(seen, wanted));
    }
    let seen: &Event = &unfinished_job(scene)?.event;
    let wanted = Event { position: Place { heading, ..seen.position }, ..seen.clone() };
    Some(Gesture::edit_event(seen, &wanted))
}

/// The inspector's row. Its button comes first, so that it stays in place when the words change.
pub fn show(ui: &mut Ui, scene: &mut Scene, thing: Thing) {
    let Some(carriageways) = Carriageways::of(scene, thing) else { return };
    let direction = compass_point(carriageways.taken);
    ui.horizontal(|ui| {
        let label = format!("Other side ({})", Action::Flip.keys(ui.ctx()));
        Action::Flip.add(ui, scene, Button::new(label));
        if carriageways.is_known {
            ui.label(format!("Heading {direction}"));
        } else {
            ui.colored_label(scene.palette.warning, format!("Heading {direction}, as a guess"))
                .on_hover_text("Both carriageways are about equally near, and this is the nearer. Ask which way the vehicle was going.");
        }
    });
}
