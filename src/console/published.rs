//! The plan beside the timetable's own blocks.

use egui::{Align2, Grid, Panel, Rect, Sense, Ui, vec2};

use super::focus::{Scene, Thing};
use super::theme::small;
use crate::model::{Breakdown, Instant, Tour};

const PRICING: &str = "Published blocks are priced from their cheapest depot, each with a vehicle of its own. A connection is \
    too tight if the deadhead and the layover do not fit.";

pub fn show(ui: &mut Ui, scene: &mut Scene) {
    let (plan, Some(published)) = (&scene.outlook.plan, &scene.outlook.plan.published) else { return };
    let mut own: Vec<&Tour> = plan.tours.iter().filter(|tour| !tour.stops.is_empty()).collect();
    own.sort_by_key(|tour| tour.leaves);
    let sides = [("This plan", own), ("As published", published.tours.iter().collect())];
    Panel::left("published figures").resizable(false).exact_size(265.0).show(ui, |ui| {
        Grid::new("published")
            .spacing([12.0, 3.0])
            .show(ui, |ui| {
                let costs = |part: fn(&Breakdown) -> f64| {
                    [&plan.breakdown, &published.breakdown].map(|breakdown| format!("{:.0}", part(breakdown)))
                };
                for (name, cells) in [
                    ("", ["Plan", "Published"].map(str::to_owned)),
                    ("Blocks", sides.each_ref().map(|(_, tours)| tours.len().to_string())),
                    ("Vehicle cost", costs(|costs| costs.vehicles)),
                    ("Deadhead cost", costs(|costs| costs.driving)),
                    ("Waiting cost", costs(|costs| costs.waiting)),
                    ("Total cost", costs(Breakdown::total)),
                    ("Too tight", [0, published.tight_connections].map(|count| count.to_string())),
                ] {
                    ui.weak(name);
                    cells.into_iter().for_each(|cell| drop(ui.label(cell)));
                    ui.end_row();
                }
            })
            .response
            .on_hover_text(PRICING);
    });
    let all = || sides.iter().flat_map(|(_, tours)| tours);
    let (Some(first), Some(last)) = (all().map(|tour| tour.leaves).min(), all().map(|tour| tour.home).max()) else {
        return;
    };
    let rows = sides.iter().map(|(_, tours)| tours.len()).max().unwrap_or(1);
    ui.columns(2, |columns| {
        sides.iter().zip(columns).for_each(|((name, tours), ui)| blocks(ui, scene, name, tours, [first, last], rows))
    });
}

/// Every trip has the colour of its vehicle in the plan, so the published side shows what was regrouped.
fn blocks(ui: &mut Ui, scene: &mut Scene, name: &str, tours: &[&Tour], [first, last]: [Instant; 2], rows: usize) {
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name));
    let caption = format!("{name}, {} to {}", super::words::time(scene, first), super::words::time(scene, last));
    ui.painter().text(rect.left_top(), Align2::LEFT_TOP, caption, small(), scene.palette.faint);
    let (body, lit, mut pointed) = (rect.with_min_y(rect.top() + 16.0), scene.selected_provider(), None);
    let (height, x) = ((body.height() / rows as f32).min(14.0), |time: Instant| {
        body.left() + body.width() * time.since(first) as f32 / last.since(first).max(1) as f32
    });
    for (row, stop) in tours.iter().enumerate().flat_map(|(row, tour)| tour.stops.iter().map(move |stop| (row, stop))) {
        let area = Rect::from_min_size(
            egui::pos2(x(stop.start), body.top() + height * row as f32),
            vec2((x(stop.end) - x(stop.start)).max(1.0), 0.8 * height),
        );
        let provider = scene.outlook.events[stop.task].provider;
        ui.painter().rect_filled(
            area,
            0.0,
            scene.colour(provider).gamma_multiply(if lit.is_none() || lit == provider { 1.0 } else { 0.2 }),
        );
        pointed =
            response.hover_pos().filter(|&pointer| area.contains(pointer)).map(|_| Thing::Event(stop.task)).or(pointed);
    }
    scene.offer_selection(&response, pointed);
    pointed
        .into_iter()
        .for_each(|trip| drop(response.clone().on_hover_ui_at_pointer(|ui| super::words::tooltip(ui, scene, trip))));
}
