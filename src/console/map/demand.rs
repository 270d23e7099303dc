//! The layer that shades where calls are expected. It lies under everything that can be pointed at.

use egui::{Color32, Mesh, Painter, Pos2, Vec2};
use walkers::Projector;

use super::on_screen;
use crate::console::focus::Scene;
use crate::console::theme::Palette;
use crate::protocol::{Forecast, Zone};

/// A zone's shade fades out at this multiple of its spread.
const REACH: f64 = 2.0;
const MIN_RADIUS: f32 = 14.0;
const CORNERS: u32 = 20;
/// The opacity in the middle of the densest zone.
const DENSEST: f32 = 0.6;

/// The forecast, while its layer is on. It is not that of a moment that is replayed.
pub fn shown<'a>(scene: &Scene<'a>) -> Option<&'a Forecast> {
    scene.view.forecast.as_deref().filter(|_| scene.focus.shows_demand && scene.view.replay.is_none())
}

pub fn draw(painter: &Painter, projector: &Projector, scene: &Scene) {
    let Some(forecast) = shown(scene) else { return };
    let spots: Vec<Spot> = forecast.zones.iter().map(|zone| Spot::of(zone, projector)).collect();
    let densest = spots.iter().map(|spot| spot.density).fold(f32::MIN_POSITIVE, f32::max);
    let mut mesh = Mesh::default();
    for spot in spots.iter().filter(|spot| painter.clip_rect().expand(spot.radius).contains(spot.centre)) {
        // The root keeps the countryside visible beside a town.
        spot.add_to(&mut mesh, shade(scene.palette, (spot.density / densest).sqrt()));
    }
    painter.add(mesh);
}

/// From no calls at 0 to the most at 1.
pub fn shade(palette: &Palette, level: f32) -> Color32 {
    palette.demand.gamma_multiply(DENSEST * level)
}

struct Spot {
    centre: Pos2,
    radius: f32,
    /// The share of calls for each square point of the screen.
    density: f32,
}

impl Spot {
    fn of(zone: &Zone, projector: &Projector) -> Self {
        let centre = on_screen(projector, zone.place);
        let edge = on_screen(projector, zone.place.north_by(REACH * zone.spread_km));
        let radius = centre.distance(edge).max(MIN_RADIUS);
        Self { centre, radius, density: zone.share as f32 / (radius * radius) }
    }

    /// A fan that fades from its middle to its rim.
    fn add_to(&self, mesh: &mut Mesh, colour: Color32) {
        let middle = mesh.vertices.len() as u32;
        mesh.colored_vertex(self.centre, colour);
        for corner in 0..CORNERS {
            let angle = std::f32::consts::TAU * corner as f32 / CORNERS as f32;
            mesh.colored_vertex(self.centre + self.radius * Vec2::angled(angle), Color32::TRANSPARENT);
            mesh.add_triangle(middle, middle + 1 + corner, middle + 1 + (corner + 1) % CORNERS);
        }
    }
}
