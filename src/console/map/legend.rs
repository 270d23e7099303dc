//! The map's legend, scale and credit.

use egui::{Align2, Painter, Pos2, Rect, Stroke, Ui, pos2, vec2};
use walkers::Projector;

use super::demand;
use super::symbols::{Symbol, draw_leg, draw_link, draw_pin};
use crate::console::focus::Scene;
use crate::console::theme::small;
use crate::console::words;
use crate::kinds::LegendMark;

const HEIGHT: f32 = 20.0;

pub fn draw(ui: &Ui, painter: &Painter, projector: &Projector, scene: &Scene, credit: &str) {
    let (rect, palette) = (painter.clip_rect(), scene.palette);
    let ink = palette.faint;
    let symbol = |symbol: Symbol, colour| -> Box<dyn Fn(Pos2)> {
        Box::new(move |at| symbol.draw(painter, at, 4.5, colour, palette))
    };
    let leg = |is_dashed| -> Box<dyn Fn(Pos2)> {
        Box::new(move |at| {
            draw_leg(painter, [at - vec2(8.0, 0.0), at + vec2(8.0, 0.0)], Stroke::new(1.7, ink), is_dashed)
        })
    };
    let event = |is_accepted, is_late| Symbol::Event { is_accepted, is_late };
    let mut entries = Vec::new();
    for &(name, mark) in scene.kind().legend() {
        let draw = match mark {
            LegendMark::Unit => symbol(Symbol::Unit, ink),
            LegendMark::Home => symbol(Symbol::Home, ink),
            LegendMark::Contractor => symbol(Symbol::Contractor, ink),
            LegendMark::Depot => symbol(Symbol::Depot, ink),
            LegendMark::Event => symbol(event(false, false), ink),
            LegendMark::LateEvent => symbol(event(false, true), ink),
            LegendMark::Deferred => symbol(Symbol::Deferred, palette.late),
            LegendMark::Delivery => symbol(Symbol::Delivery { is_accepted: false }, ink),
            LegendMark::Night => symbol(Symbol::Night, ink),
            LegendMark::DashedLeg => leg(true),
            LegendMark::SolidLeg => leg(false),
            LegendMark::Link => {
                Box::new(|at| draw_link(painter, [at - vec2(8.0, 0.0), at + vec2(8.0, 0.0)], Stroke::new(1.0, ink)))
            }
        };
        entries.push((name, draw));
    }
    let has_posts = !scene.state.scenario.office.waiting_places.is_empty();
    if has_posts || scene.state.is_running() {
        entries.push(("waiting place", symbol(Symbol::Post, ink)));
    }
    entries.push(("override", Box::new(|at| draw_pin(painter, at + vec2(-5.0, 7.0), ink))));
    if scene.focus.shows_prices {
        entries.extend([
            ("low price", symbol(event(true, false), palette.heat(0.0))),
            ("high price: fleet is short", symbol(event(true, false), palette.heat(1.0))),
        ]);
    }
    if demand::shown(scene).is_some() {
        for (name, level) in [("few calls expected", 0.35), ("many", 1.0)] {
            entries.push((name, Box::new(move |at| _ = painter.circle_filled(at, 6.5, demand::shade(palette, level)))));
        }
    }
    let (mut offset, mut placed) = (vec2(6.0, 0.0), Vec::new());
    for (name, draw) in entries {
        let text = painter.layout_no_wrap(name.to_owned(), small(), ink);
        let width = text.size().x + 26.0;
        if offset.x + width > rect.width() {
            offset = vec2(6.0, offset.y + HEIGHT);
        }
        placed.push((offset, text, draw));
        offset.x += width;
    }
    let strip = rect.with_min_y(rect.bottom() - offset.y - HEIGHT);
    painter.rect_filled(strip, 0.0, palette.panel.gamma_multiply(0.9));
    for (offset, text, draw) in placed {
        let at = strip.min + offset + vec2(8.0, HEIGHT / 2.0);
        draw(at);
        painter.galley(at + vec2(11.0, -text.size().y / 2.0), text, ink);
    }

    if scene.outlook.scenario().is_on_plane() {
        return;
    }
    let text = painter.layout_no_wrap(credit.to_owned(), small(), ink);
    let area = Align2::RIGHT_BOTTOM.anchor_size(strip.right_top() - vec2(5.0, 2.0), text.size());
    painter.rect_filled(area.expand2(vec2(5.0, 2.0)), 0.0, palette.panel.gamma_multiply(0.9));
    painter.galley(area.min, text, ink);
    words::name_area(ui, area, "credit", || credit.to_owned());
    scale(painter, projector, strip, Stroke::new(1.5, palette.text));
}

fn scale(painter: &Painter, projector: &Projector, strip: Rect, stroke: Stroke) {
    let per_metre = projector.scale_pixel_per_meter(projector.unproject(painter.clip_rect().center().to_vec2()));
    let longest = 110.0 / per_metre;
    let decade = 10_f32.powf(longest.log10().floor());
    let metres = [5.0, 2.0].into_iter().map(|step| step * decade).find(|&metres| metres <= longest).unwrap_or(decade);
    let (left, right, y) = (strip.left() + 10.0, strip.left() + 10.0 + metres * per_metre, strip.top() - 7.0);
    painter.line(vec![pos2(left, y - 4.0), pos2(left, y), pos2(right, y), pos2(right, y - 4.0)], stroke);
    let length = if metres >= 1000.0 { format!("{:.0} km", metres / 1000.0) } else { format!("{metres:.0} m") };
    painter.text(pos2((left + right) / 2.0, y - 2.0), Align2::CENTER_BOTTOM, length, small(), stroke.color);
}
