//! The shapes and lines that the map and its legend share.

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

use crate::console::theme::Palette;

const HOUSE: [[f32; 2]; 5] = [[0.0, -0.9], [0.8, -0.1], [0.8, 0.8], [-0.8, 0.8], [-0.8, -0.1]];

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Unit,
    Home,
    Contractor,
    Event {
        is_accepted: bool,
        is_late: bool,
    },
    Delivery {
        is_accepted: bool,
    },
    Depot,
    Night,
    Deferred,
    /// A flag, for a waiting place.
    Post,
}

impl Symbol {
    pub fn draw(self, painter: &Painter, at: Pos2, radius: f32, colour: Color32, palette: &Palette) {
        let polygon = |corners: &[[f32; 2]], fill, stroke| {
            painter.add(Shape::convex_polygon(
                corners.iter().map(|&corner| at + radius * Vec2::from(corner)).collect(),
                fill,
                stroke,
            ));
        };
        let (outline, rim) = (Stroke::new(1.5, colour), Stroke::new(1.0, palette.land));
        match self {
            Self::Unit => drop(painter.rect(
                Rect::from_center_size(at, Vec2::splat(2.1 * radius)),
                2.0,
                colour,
                rim,
                StrokeKind::Outside,
            )),
            Self::Depot => polygon(&HOUSE.map(|corner| corner.map(|value| 1.6 * value)), colour, rim),
            Self::Delivery { is_accepted } => polygon(
                &[[-1.1, -0.8], [1.1, -0.8], [0.0, 1.2]],
                if is_accepted { colour } else { palette.land },
                outline,
            ),
            Self::Night => {
                painter.circle_filled(at, radius, colour);
                painter.circle_filled(at + radius * vec2(0.5, -0.35), 0.85 * radius, palette.land);
            }
            Self::Home => polygon(&HOUSE, Color32::TRANSPARENT, Stroke::new(1.0, colour)),
            Self::Contractor => polygon(&[[0.0, -1.4], [1.4, 0.0], [0.0, 1.4], [-1.4, 0.0]], colour, rim),
            Self::Event { is_accepted, is_late } => {
                let fill = if is_accepted { colour } else { palette.land };
                if is_late {
                    polygon(&[[0.0, -1.4], [1.25, 0.9], [-1.25, 0.9]], fill, outline);
                    painter.circle_filled(
                        at + vec2(0.0, 0.1 * radius),
                        0.36 * radius,
                        palette.late.gamma_multiply(f32::from(colour.a()) / 255.0),
                    );
                } else {
                    painter.circle(at, 0.9 * radius, fill, outline);
                }
            }
            Self::Post => {
                painter.vline(at.x, at.y - radius..=at.y + radius, outline);
                polygon(&[[0.0, -1.1], [1.3, -0.5], [0.0, 0.1]], colour, Stroke::NONE);
            }
            Self::Deferred => {
                for arm in [vec2(radius, radius), vec2(radius, -radius)] {
                    painter.line_segment([at - 0.8 * arm, at + 0.8 * arm], Stroke::new(2.0, colour));
                }
            }
        }
    }
}

pub fn draw_pin(painter: &Painter, at: Pos2, colour: Color32) {
    painter.line_segment([at + vec2(3.0, -3.0), at + vec2(8.0, -10.0)], Stroke::new(1.5, colour));
    painter.circle_filled(at + vec2(8.0, -10.0), 3.0, colour);
}

/// Draws the part of a leg that is in sight: a long dashed line would be millions of dashes when zoomed in.
pub fn draw_leg(painter: &Painter, [from, to]: [Pos2; 2], stroke: Stroke, is_dashed: bool) {
    let (rect, along) = (painter.clip_rect().expand(4.0), to - from);
    let (mut enter, mut leave) = (0.0_f32, 1.0_f32);
    for axis in 0..2 {
        let [a, b] = [rect.min[axis], rect.max[axis]].map(|edge| (edge - from[axis]) / along[axis]);
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    let ends = [from + enter * along, from + leave * along];
    match enter < leave {
        true if is_dashed => painter.extend(Shape::dashed_line(&ends, stroke, 6.0, 4.0)),
        true => drop(painter.line_segment(ends, stroke)),
        false => {}
    }
}

/// An arc of dots from a pickup to a delivery. It bends, so that it does not hide behind the drive between them.
pub fn draw_link(painter: &Painter, [from, to]: [Pos2; 2], stroke: Stroke) {
    let (bend, dots) = (0.45 * (to - from).rot90(), (from.distance(to) / 4.5).clamp(2.0, 400.0).round());
    for share in (0..=dots as usize).map(|dot| dot as f32 / dots) {
        painter.circle_filled(from.lerp(to, share) + share * (1.0 - share) * bend, stroke.width, stroke.color);
    }
}
