//! Waiting places and the moves to them, as the map draws them; and the click that chooses one.

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, Ui, Vec2, vec2};
use walkers::Projector;

use super::symbols::{Symbol, draw_leg};
use super::{on_screen, under};
use crate::console::focus::{Pointing, Scene};
use crate::console::theme::small;
use crate::console::{moves, words};
use crate::kinds::scenario::Post;
use crate::protocol::Gesture;

/// A click this near to a named waiting place means that place.
const REACH: f32 = 14.0;

/// The way of a move that is under way is drawn with its unit's tour.
pub fn draw(ui: &Ui, painter: &Painter, projector: &Projector, scene: &Scene) {
    let mut flags = Flags { ui, painter, projector, scene, drawn: Vec::new(), names: Vec::new() };
    for unit in scene.state.units() {
        if let Some(post) = scene.state.post_of(unit) {
            flags.draw(post, scene.palette.tour(unit));
        }
    }
    for suggestion in moves::suggested(scene) {
        let Ok(unit) = scene.state.unit(&suggestion.unit) else { continue };
        let colour = scene.palette.tour(unit);
        let ends = [scene.state.position(unit, scene.clock), suggestion.post.place];
        draw_leg(painter, ends.map(|place| on_screen(projector, place)), Stroke::new(1.4, colour), true);
        flags.draw(&suggestion.post, colour);
    }
    for post in &scene.state.scenario.office.waiting_places {
        flags.draw(post, scene.palette.faint);
    }
}

/// Draws each waiting place once, and its name where that covers no earlier one.
struct Flags<'a> {
    ui: &'a Ui,
    painter: &'a Painter,
    projector: &'a Projector<'a>,
    scene: &'a Scene<'a>,
    drawn: Vec<Pos2>,
    names: Vec<Rect>,
}

impl Flags<'_> {
    fn draw(&mut self, post: &Post, colour: Color32) {
        let at = on_screen(self.projector, post.place);
        if !self.painter.clip_rect().contains(at) || self.drawn.contains(&at) {
            return;
        }
        Symbol::Post.draw(self.painter, at - vec2(0.0, 6.0), 6.0, colour, self.scene.palette);
        let foot = Rect::from_center_size(at, Vec2::splat(8.0));
        words::name_area(self.ui, foot, ("post", self.drawn.len()), || format!("Waiting place {}", post.name));
        self.drawn.push(at);

        let name = self.painter.layout_no_wrap(post.name.clone(), small(), colour);
        let area = Align2::CENTER_TOP.anchor_size(at + vec2(0.0, 6.0), name.size());
        if !self.names.iter().any(|earlier| earlier.intersects(area)) {
            self.painter.galley(area.min, name, colour);
            self.names.push(area);
        }
    }
}

/// Answers whoever has asked for a click on the map.
pub fn take_click(projector: &Projector, scene: &mut Scene, pointer: Pos2) {
    let clicked = moves::post_at(scene, under(projector, pointer));
    match scene.focus.pointing.take() {
        Some(Pointing::WhereToWait { unit }) => {
            let distance = |post: &Post| on_screen(projector, post.place).distance(pointer);
            let near = scene.state.scenario.office.waiting_places.iter().filter(|post| distance(post) <= REACH);
            let named = near.min_by(|a, b| distance(a).total_cmp(&distance(b)));
            scene.make(Gesture::Move { unit, post: named.cloned().unwrap_or(clicked) });
        }
        Some(Pointing::NewWaitingPlace) => scene.focus.pointed_post = Some(clicked),
        Some(Pointing::ZoneCorner(_)) | None => {}
    }
}
