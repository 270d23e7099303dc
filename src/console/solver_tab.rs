//! The mathematics: the optimizer's figures and curves, and methods side by side.

use clap::ValueEnum;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Grid, Panel, PopupCloseBehavior, Rect, RichText, ScrollArea, Ui};

use super::action::Action;
use super::chart;
use super::focus::Scene;
use crate::kinds::solving::Method;
use crate::protocol::Request;

const WIDTH_OF_ALL_BUTTONS: f32 = 590.0;

pub struct SolverTab {
    methods: Vec<Method>,
    shows_comparison: bool,
}

impl Default for SolverTab {
    fn default() -> Self {
        Self {
            methods: {
                use Method::*;
                vec![Default, Zibdip, Rccg, TwoExchange, A1, A2, O2, Mip, Lagrangian, ColumnGeneration, Lns, Tabu]
            },
            shows_comparison: false,
        }
    }
}

impl SolverTab {
    pub fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene) {
        // The Optimizer menu has it too.
        if ui.available_width() >= WIDTH_OF_ALL_BUTTONS {
            Action::ExportCurves.button(ui, scene);
        }
        Action::ExportChart.button(ui, scene);
        let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("Compare methods").config(config).ui(ui, |ui| self.chooser(ui, scene));
        ui.separator();
        [Action::KeepImproving, Action::Stop, Action::Solve].into_iter().for_each(|action| action.button(ui, scene));
        if !scene.view.comparison.is_empty() {
            ui.checkbox(&mut self.shows_comparison, "Comparison");
        }
    }

    fn chooser(&mut self, ui: &mut Ui, scene: &mut Scene) {
        for method in Method::all_for(scene.kind()) {
            let help = method
                .to_possible_value()
                .and_then(|value| value.get_help().map(ToString::to_string))
                .unwrap_or_default();
            super::words::toggle(ui, &mut self.methods, method).on_hover_text(help);
        }
        ui.separator();
        let methods: Vec<Method> = self.methods.iter().copied().filter(|method| method.suits(scene.kind())).collect();
        if ui
            .add_enabled(
                !methods.is_empty(),
                egui::Button::new(format!("Run each for up to {} s", scene.view.settings.solve_seconds)),
            )
            .clicked()
        {
            scene.send(Request::Compare(methods));
            self.shows_comparison = true;
            ui.close();
        }
    }

    /// Returns where the chart is.
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) -> Rect {
        let view = scene.view;
        let is_comparison = self.shows_comparison && !view.comparison.is_empty();
        let with_ranking = ui.available_rect_before_wrap();
        Panel::left("solver figures").resizable(false).exact_size(if is_comparison { 300.0 } else { 245.0 }).show(
            ui,
            |ui| {
                ScrollArea::both()
                    .auto_shrink(false)
                    .show(ui, |ui| if is_comparison { ranking(ui, scene) } else { figures(ui, scene) });
            },
        );
        let area = if is_comparison { with_ranking } else { ui.available_rect_before_wrap() };
        chart::show(ui, scene, if is_comparison { &view.comparison } else { std::slice::from_ref(&view.trace) });
        area
    }
}

fn figures(ui: &mut Ui, scene: &Scene) {
    let Some(last) = scene.view.trace.last() else { return };
    let number = |value: Option<f64>| value.map_or("–".to_owned(), |value| format!("{value:.2}"));
    let phase = if scene.view.is_solving { last.phase.to_string() } else { "finished".to_owned() };
    let objective = if scene.view.trace.case.lookahead.is_some() { "cost and look-ahead" } else { "cost" };
    Grid::new("figures").spacing([8.0, 2.0]).show(ui, |ui| {
        for (name, value) in [
            ("Objective", objective.to_owned()),
            ("Phase", phase),
            ("Best plan", number(Some(last.cost))),
            ("Master LP", number(last.lp_value)),
            ("Proved bound", number(last.lower_bound)),
            ("Gap", last.gap().map_or("–".to_owned(), |gap| format!("{:.3}%", 100.0 * gap))),
            ("Columns", format!("{} in {} rounds", last.columns, last.rounds)),
            ("Cuts, nodes", format!("{}, {}", last.cuts, last.nodes)),
            ("Time", format!("{:.2} s, {}", last.seconds, scene.view.trace.method)),
        ] {
            ui.weak(name);
            ui.label(value);
            ui.end_row();
        }
    });
}

fn ranking(ui: &mut Ui, scene: &Scene) {
    Grid::new("ranking").spacing([8.0, 2.0]).show(ui, |ui| {
        ["Method", "Cost", "Gap", "Time"].into_iter().for_each(|name| drop(ui.weak(name)));
        ui.end_row();
        for (number, trace) in scene.view.comparison.iter().enumerate() {
            let Some(last) = trace.last() else { continue };
            ui.label(RichText::new(trace.method.to_string()).color(scene.palette.series(number)));
            ui.label(format!("{:.1}", last.cost));
            ui.label(last.gap().map_or("–".to_owned(), |gap| format!("{:.2}%", 100.0 * gap)));
            ui.label(format!("{:.2} s", last.seconds));
            ui.end_row();
        }
    });
    ui.weak(if scene.view.is_comparing { "Running…" } else { "Solid: best plan. Dashed: proved bound." });
}
