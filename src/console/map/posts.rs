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
    let named = &scene.state.scenario.office.waiting_places;
    for (position, post) in named.iter().enumerate() {
        let at = draw_post(painter, projector, scene, post, scene.palette.faint);
        if painter.clip_rect().contains(at) {
            let area = Rect::from_center_size(at, Vec2::splat(8.0));
            words::name_area(ui, area, ("post", position), || format!("Waiting place {}", post.name));
        }
    }
    for unit in scene.state.units() {
        if let Some(post) = scene.state.post_of(unit) {
            draw_post(painter, projector, scene, post, scene.palette.tour(unit));
        }
    }
    for suggestion in moves::suggested(scene) {
        let Ok(unit) = scene.state.unit(&suggestion.unit) else { continue };
        let colour = scene.palette.tour(unit);
        let from = on_screen(projector, scene.state.position(unit, scene.clock));
        let to = draw_post(painter, projector, scene, &suggestion.post, colour);
        draw_leg(painter, [from, to], Stroke::new(1.4, colour), true);
    }
}

/// Returns where it is on the screen.
fn draw_post(painter: &Painter, projector: &Projector, scene: &Scene, post: &Post, colour: Color32) -> Pos2 {
    let at = on_screen(projector, post.place);
    if painter.clip_rect().contains(at) {
        Symbol::Post.draw(painter, at - vec2(0.0, 6.0), 6.0, colour, scene.palette);
        painter.text(at + vec2(0.0, 6.0), Align2::CENTER_TOP, &post.name, small(), colour);
    }
    at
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
        None => {}
    }
}
