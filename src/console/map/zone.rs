//! The seat's zone on the map, and the clicks that draw it.

use egui::{Painter, Pos2, Response, Shape, Stroke};
use walkers::Projector;

use super::{on_screen, under};
use crate::console::focus::{Pointing, Scene};
use crate::console::zone;

/// A click this near to the first corner closes the outline.
const REACH: f32 = 12.0;

pub fn draw(painter: &Painter, projector: &Projector, scene: &Scene) {
    let stroke = Stroke::new(2.0, scene.palette.accent);
    if let Some(Pointing::ZoneCorner(corners)) = &scene.focus.pointing {
        let mut points: Vec<Pos2> = corners.iter().map(|&corner| on_screen(projector, corner)).collect();
        for &point in &points {
            painter.circle_filled(point, 4.0, stroke.color);
        }
        points.extend(painter.ctx().pointer_hover_pos());
        painter.line(points, stroke);
    } else if let Some(zone) = &scene.focus.zone {
        let points = zone.corners.iter().map(|&corner| on_screen(projector, corner)).collect();
        painter.add(Shape::closed_line(points, stroke));
    }
}

pub fn take_click(projector: &Projector, scene: &mut Scene, response: &Response, pointer: Pos2) {
    let Some(Pointing::ZoneCorner(corners)) = &mut scene.focus.pointing else { return };
    let is_near = |corner| on_screen(projector, corner).distance(pointer) <= REACH;
    let is_on_the_last = response.double_clicked() && corners.last().copied().is_some_and(is_near);
    if is_on_the_last || corners.first().copied().is_some_and(is_near) {
        return zone::close(scene);
    }
    corners.push(under(projector, pointer));
}
