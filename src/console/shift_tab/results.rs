//! The replays of a day side by side: in words, in a table and in a chart.

use egui::{ComboBox, Grid, Panel, RichText, ScrollArea, Ui};
use egui_plot::{GridInput, GridMark, HLine, Line, Plot, Points};

use super::day_in_words;
use crate::console::chart::{plot, round_marks};
use crate::console::focus::Scene;
use crate::model::{Instant, whole_seconds};
use crate::protocol::{Measure, ReplayedDay, Run};

const TABLE_WIDTH: f32 = 500.0;

#[derive(Clone, Copy)]
struct Curve {
    name: &'static str,
    unit: &'static str,
    measure: Measure,
}

const CURVES: [Curve; 4] = [
    Curve { name: "Mean wait", unit: " min", measure: |point| point.mean_wait_min },
    Curve { name: "Cost", unit: "", measure: |point| point.cost },
    Curve { name: "Lateness L1", unit: " min", measure: |point| point.lateness_l1 },
    Curve { name: "Lateness L2", unit: " min", measure: |point| point.lateness_l2 },
];
const GAPS: &str = "Gap against load";

pub struct Results {
    /// A position in [`CURVES`], or past it for the gap against the load.
    curve: usize,
    shows_difference: bool,
}

impl Default for Results {
    fn default() -> Self {
        Self { curve: 0, shows_difference: true }
    }
}

impl Results {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, day: &ReplayedDay) {
        Panel::left("replay table").resizable(false).exact_size(TABLE_WIDTH).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| summary(ui, scene, day));
        });
        let runs = &scene.view.study.runs;
        let curve = CURVES.get(self.curve).copied();
        let has_difference = curve.is_some() && runs.iter().any(|run| run.baseline(runs).is_some());
        ui.horizontal(|ui| {
            let names = CURVES.iter().map(|curve| curve.name).chain([GAPS]);
            let choice = ComboBox::from_id_salt("curve").width(140.0);
            choice.selected_text(curve.map_or(GAPS, |curve| curve.name)).show_ui(ui, |ui| {
                for (position, name) in names.enumerate() {
                    ui.selectable_value(&mut self.curve, position, name);
                }
            });
            ui.add_enabled(has_difference, egui::Checkbox::new(&mut self.shows_difference, "Difference"))
                .on_hover_text("A policy against the first row, and a changed fleet against the same policy");
            ui.weak("Lower is better.");
            ui.separator();
            ui.weak("What is left out?").on_hover_text(day.notes.join("\n"));
        });
        match curve {
            Some(curve) if has_difference && self.shows_difference => differences(ui, scene, day, curve),
            Some(curve) => totals(ui, scene, day, curve),
            None => gaps(ui, scene),
        }
    }
}

/// The table has the curves' colours, so the chart needs no legend.
fn summary(ui: &mut Ui, scene: &Scene, day: &ReplayedDay) {
    let runs = &scene.view.study.runs;
    let sentences = Run::differences_in_words(runs);
    if let Some(main) = sentences.first() {
        ui.label(RichText::new(main).color(scene.palette.accent));
    }
    if runs.iter().any(|run| run.is_unfinished()) {
        ui.colored_label(scene.palette.warning, "The first row is only the day so far, and the others are all of it.");
    }
    Grid::new("replays").striped(true).spacing([12.0, 2.0]).show(ui, |ui| {
        ui.weak(day_in_words(day.date)).on_hover_text(format!("Calls: {}", day.calls));
        for name in Run::COLUMNS {
            ui.weak(name);
        }
        ui.end_row();
        for (number, run) in runs.iter().enumerate() {
            ui.label(RichText::new(run.label()).color(scene.palette.series(number)));
            for cell in run.cells() {
                ui.label(if run.is_unfinished() { RichText::new(cell).weak() } else { RichText::new(cell) });
            }
            ui.end_row();
        }
    });
    for sentence in sentences.iter().skip(1) {
        ui.label(sentence);
    }
    for note in &day.notes {
        ui.weak(note);
    }
}

/// Its x is in hours from the midnight before the day began.
fn plot_over_the_day(scene: &Scene, day: &ReplayedDay, curve: Curve) -> Plot<'static> {
    let midnight = day.began.midnight();
    crate::console::chart::fixed_plot("replays over the day", scene.palette.line)
        .show_x(false)
        .include_y(0.0)
        .y_axis_min_width(56.0)
        .x_grid_spacer(hour_marks)
        .y_grid_spacer(|input| round_marks(input, 4.0))
        .x_axis_formatter(move |mark, _| time_at(midnight, mark))
        .y_axis_formatter(move |mark, _| format!("{}{}", (mark.value * 1e3).round() / 1e3, curve.unit))
}

fn time_at(midnight: Instant, mark: GridMark) -> String {
    let instant = midnight.plus(whole_seconds(3600.0 * mark.value));
    if mark.step_size >= 24.0 { instant.day_and_clock() } else { instant.clock() }
}

/// At most six marks, at round times of day.
fn hour_marks(GridInput { bounds: (low, high), .. }: GridInput) -> Vec<GridMark> {
    let steps = [0.25, 0.5, 1.0, 2.0, 3.0, 6.0, 12.0, 24.0, 48.0];
    let step = steps.into_iter().find(|step| high - low <= 6.0 * step).unwrap_or((high - low) / 6.0);
    let marks = (low / step).ceil() as i64..=(high / step).floor() as i64;
    marks.take(8).map(|mark| GridMark { value: mark as f64 * step, step_size: 2.0 * step }).collect()
}

/// `value` gives the height at so many hours into the day, if there is one.
fn line(scene: &Scene, day: &ReplayedDay, number: usize, value: impl Fn(f64) -> Option<f64>) -> Line<'static> {
    let run = &scene.view.study.runs[number];
    let start = day.began.second_of_day() as f64 / 3600.0;
    let points: Vec<[f64; 2]> = run.chart_hours().filter_map(|hours| Some([start + hours, value(hours)?])).collect();
    Line::new(run.label(), points).color(scene.palette.series(number)).width(1.8).allow_band(false)
}

fn totals(ui: &mut Ui, scene: &Scene, day: &ReplayedDay, curve: Curve) {
    plot_over_the_day(scene, day, curve).show(ui, |plot| {
        for (number, run) in scene.view.study.runs.iter().enumerate() {
            plot.line(line(scene, day, number, |hours| Some(run.value_at(hours, curve.measure))));
        }
    });
}

fn differences(ui: &mut Ui, scene: &Scene, day: &ReplayedDay, curve: Curve) {
    let runs = &scene.view.study.runs;
    plot_over_the_day(scene, day, curve).show(ui, |plot| {
        plot.hline(HLine::new("", 0.0).color(scene.palette.faint));
        for (number, run) in runs.iter().enumerate() {
            let Some(baseline) = run.baseline(runs) else { continue };
            plot.line(line(scene, day, number, |hours| run.excess_at(baseline, hours, curve.measure)));
        }
    });
}

fn gaps(ui: &mut Ui, scene: &Scene) {
    let chart = plot("gap against load", scene.palette.line, " per unit")
        .include_y(0.0)
        .y_grid_spacer(|input| round_marks(input, 4.0))
        .y_axis_formatter(|mark, _| format!("{}%", (mark.value * 1e3).round() / 1e3));
    chart.show(ui, |plot| {
        for (number, run) in scene.view.study.runs.iter().enumerate() {
            let points: Vec<[f64; 2]> =
                run.report.series.iter().filter_map(|point| Some([point.load_ratio, 100.0 * point.gap?])).collect();
            plot.points(Points::new(run.label(), points).color(scene.palette.series(number)).radius(2.5));
        }
    });
}
