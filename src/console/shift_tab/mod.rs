//! The shift as a whole: its running figures, its earlier moments, hindsight, and replays of a day.

mod form;
mod results;

use egui::{Context, Grid, Panel, RichText, ScrollArea, Slider, Ui};
use jiff::civil::Date;

use self::form::ReplayForm;
use self::results::Results;
use super::action::Action;
use super::focus::Scene;
use super::words;
use crate::protocol::{MAX_WINDOW, Request};

#[derive(Default)]
pub struct ShiftTab {
    /// Made when it is first opened, and kept so that the next comparison starts from the last.
    form: Option<ReplayForm>,
    results: Results,
    hides_results: bool,
}

impl ShiftTab {
    pub fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let study = &scene.view.study;
        Action::CompareDays.button(ui, scene);
        if study.replayed.is_some() {
            let mut shows_results = !self.hides_results;
            ui.checkbox(&mut shows_results, "Comparison");
            self.hides_results = !shows_results;
        }
        if study.replayed.is_none() || self.hides_results {
            look_back(ui, scene);
            return;
        }
        Action::ExportStrategies.button(ui, scene);
        Action::ExportChart.button(ui, scene);
    }

    /// Returns whether it stays open.
    pub fn show_form(&mut self, context: &Context, scene: &mut Scene) -> bool {
        self.hides_results = false;
        self.form.get_or_insert_with(|| ReplayForm::new(&scene.view.stage.state)).show(context, scene)
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) {
        if let Some(day) = scene.view.study.replayed.as_ref().filter(|_| !self.hides_results) {
            self.results.show(ui, scene, day);
            return;
        }
        Panel::left("shift figures")
            .resizable(false)
            .exact_size(330.0)
            .show(ui, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, |ui| figures(ui, scene)));
        ui.weak(
            "Compare policies or fleets replays a day of this shift with another policy, or with a unit more or less, \
             and charts the difference.",
        );
    }
}

fn day_in_words(date: Option<Date>) -> String {
    date.map_or("The whole shift".to_owned(), |date| date.strftime("%a %Y-%m-%d").to_string())
}

/// Hindsight, and the slider that shows an earlier moment.
fn look_back(ui: &mut Ui, scene: &mut Scene) {
    let view = scene.view;
    let state = &view.stage.state;
    let length = view.stage.clock.since(state.began);
    if length == 0 {
        return;
    }
    // Jobs that are still under way cannot be judged yet.
    let end = state.first_unfinished_dispatch().unwrap_or(scene.clock.plus(1)).min(scene.clock.plus(1));
    if ui
        .button("Hindsight")
        .on_hover_text("Compare the five hours up to the time shown with perfect foresight")
        .clicked()
    {
        scene.send(Request::Hindsight([end.plus(-MAX_WINDOW).max(state.began), end]));
    }
    let id = ui.scope_id().with("scrubbed");
    let mut seconds = ui.data(|data| data.get_temp(id)).unwrap_or(scene.clock.since(state.began));
    ui.spacing_mut().slider_width = (ui.available_width() - 70.0).clamp(60.0, 420.0);
    let slider = ui.add(Slider::new(&mut seconds, 0..=length).show_value(false).smart_aim(false));
    let slider = slider.labelled_by(ui.weak("Replay").id);
    if slider.dragged() {
        ui.data_mut(|data| data.insert_temp(id, seconds));
    } else {
        ui.data_mut(|data| data.remove::<i64>(id));
    }
    if slider.changed() {
        scene.send(Request::Replay((seconds < length).then(|| state.began.plus(seconds))));
    }
}

fn figures(ui: &mut Ui, scene: &Scene) {
    let (figures, minutes) = (&scene.view.figures, |minutes: f64| words::duration((60.0 * minutes) as i64));
    scene
        .view
        .study
        .hindsight
        .iter()
        .for_each(|hindsight| drop(ui.label(RichText::new(hindsight.in_words()).color(scene.palette.accent))));
    let rows = [
        [("Served", figures.served.to_string()), ("On time", format!("{:.0}%", 100.0 * figures.on_time_share))],
        [("Mean wait", minutes(figures.mean_wait_min)), ("Driving", minutes(figures.driving_min))],
        [("9 in 10 within", minutes(figures.p90_wait_min)), ("Overtime", minutes(figures.overtime_min))],
        [
            ("Longest wait", minutes(figures.longest_wait_min)),
            ("Contractors", format!("{:.0}", figures.breakdown.contractor_fees)),
        ],
        [("Open per unit", format!("{:.1}", figures.load_ratio)), ("Cost so far", format!("{:.0}", figures.cost))],
    ];
    Grid::new("shift").spacing([10.0, 4.0]).min_col_width(52.0).show(ui, |ui| {
        for row in rows {
            for (name, value) in row {
                ui.weak(name);
                ui.label(value);
            }
            ui.end_row();
        }
    });
}
