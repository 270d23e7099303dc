//! The Forecast tab: the coming hours' load against the units on duty, and what the forecast rests on.

use egui::{Align2, Button, Color32, Painter, Panel, Pos2, Rect, RichText, ScrollArea, Sense, Stroke, Ui, pos2, vec2};

use super::action::Action;
use super::focus::Scene;
use super::theme::{Palette, small};
use crate::formats::sheets::count_of;
use crate::protocol::{Forecast, HourLoad};

const LINE: f32 = 15.0;
/// For the names of the rows under the bars.
const GUTTER: f32 = 62.0;

/// It stands out in a surge, since another tab is usually open.
pub fn label(scene: &Scene) -> RichText {
    match scene.view.forecast.as_ref().filter(|forecast| forecast.is_surging()) {
        Some(forecast) => {
            RichText::new(format!("Forecast ({:.1} times as busy)", forecast.surge)).color(scene.palette.warning)
        }
        None => RichText::new("Forecast"),
    }
}

pub fn toolbar(ui: &mut Ui, scene: &mut Scene) {
    Action::ForgetHistory.button(ui, scene);
    Action::ImportHistory.button(ui, scene);
    Action::Demand.add(ui, scene, Button::new(Action::Demand.label()).selected(scene.focus.shows_demand));
}

pub fn show(ui: &mut Ui, scene: &Scene) {
    let Some(forecast) = &scene.view.forecast else { return };
    Panel::left("forecast in words").resizable(false).exact_size(340.0).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| summary(ui, scene, forecast));
    });
    ui.horizontal(|ui| {
        let palette = scene.palette;
        ui.add_space(8.0);
        ui.colored_label(palette.accent, "■ units needed, drives included");
        ui.colored_label(palette.warning, "■ more than are on duty");
        ui.label("— units on duty");
    });
    chart(ui, scene.palette, &forecast.hours);
}

fn summary(ui: &mut Ui, scene: &Scene, forecast: &Forecast) {
    if let Some(surge) = forecast.surge_in_words() {
        ui.colored_label(scene.palette.warning, surge);
    }
    let rate = forecast.calls_per_hour(forecast.at.plus(1800));
    ui.label(format!("About {} in the next hour.", count_of(rate.round() as usize, "call")));
    ui.label(shortage_in_words(&forecast.hours));
    ui.add_space(4.0);
    ui.weak(forecast.basis.in_words());
    for omission in forecast.basis.omissions() {
        ui.weak(omission);
    }
    // A drill has its own past calls.
    if let Some(table) = scene.view.history_table.as_ref().filter(|_| scene.view.session.is_none()) {
        let title = format!("{} has {}", table.file, count_of(table.calls, "call"));
        egui::CollapsingHeader::new(title).id_salt("notes on the table").show(ui, |ui| {
            for note in &table.notes {
                ui.weak(note);
            }
        });
    }
}

fn is_short(hour: &HourLoad) -> bool {
    hour.units_needed > hour.units_on_duty
}

fn shortage_in_words(hours: &[HourLoad]) -> String {
    match hours.iter().find(|hour| is_short(hour)) {
        None => format!("On average, the calls of the next {} hours need fewer units than are on duty.", hours.len()),
        Some(hour) if hour.units_on_duty == 0.0 => format!("From {} no unit is on duty.", hour.from.clock()),
        Some(hour) => format!("Short of units from {}: {}.", hour.from.clock(), need_in_words(hour)),
    }
}

fn need_in_words(hour: &HourLoad) -> String {
    format!("{:.1} needed, {:.1} on duty", hour.units_needed, hour.units_on_duty)
}

/// A column for each hour, with its time and its calls written under it.
fn chart(ui: &mut Ui, palette: &Palette, hours: &[HourLoad]) {
    let (response, painter) = ui.allocate_painter(ui.available_size(), Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Load chart"));
    let whole = response.rect;
    let bars = Rect::from_min_max(whole.min + vec2(GUTTER, LINE), whole.max - vec2(4.0, 2.0 * LINE + 4.0));
    let most = hours.iter().map(|hour| hour.units_needed.max(hour.units_on_duty)).fold(1.0, f64::max);
    let y_of = |units: f64| bars.bottom() - bars.height().max(0.0) * (units / most) as f32;
    let time_row = bars.bottom() + 0.5 * LINE + 2.0;
    let call_row = time_row + LINE;
    write(&painter, pos2(whole.left() + 0.5 * GUTTER, call_row), "calls", palette.faint);
    write(&painter, pos2(whole.left() + 0.5 * GUTTER, bars.top()), &format!("{most:.0} units"), palette.faint);
    painter.hline(bars.x_range(), bars.top(), Stroke::new(1.0, palette.line));
    painter.hline(bars.x_range(), bars.bottom(), Stroke::new(1.0, palette.line));

    let width = bars.width() / hours.len() as f32;
    let mut on_duty = Vec::new();
    for (position, hour) in hours.iter().enumerate() {
        let left = bars.left() + width * position as f32;
        let column = Rect::from_x_y_ranges(left..=left + width, whole.y_range());
        let bar = Rect::from_x_y_ranges(column.shrink(0.15 * width).x_range(), y_of(hour.units_needed)..=bars.bottom());
        painter.rect_filled(bar, 2.0, if is_short(hour) { palette.warning } else { palette.accent });
        on_duty.push(pos2(column.left(), y_of(hour.units_on_duty)));
        on_duty.push(pos2(column.right(), y_of(hour.units_on_duty)));
        write(&painter, pos2(column.center().x, time_row), &hour.from.clock(), palette.faint);
        write(&painter, pos2(column.center().x, call_row), &format!("{:.0}", hour.calls), palette.text);
        if response.hover_pos().is_some_and(|pointer| column.contains(pointer)) {
            let text = format!("From {}: {:.1} calls. Units: {}.", hour.from.clock(), hour.calls, need_in_words(hour));
            response.clone().on_hover_text_at_pointer(text);
        }
    }
    for step in on_duty.windows(2) {
        painter.line_segment([step[0], step[1]], Stroke::new(2.0, palette.text));
    }
}

fn write(painter: &Painter, at: Pos2, text: &str, colour: Color32) {
    painter.text(at, Align2::CENTER_CENTER, text, small(), colour);
}
