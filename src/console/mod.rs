//! The window: draws the office's views, and turns gestures into requests.

mod action;
mod app;
mod chart;
mod dialogs;
mod drag;
mod drills;
mod focus;
mod forms;
mod import;
mod inspector;
mod lists;
mod live;
mod map;
mod notices;
mod picker;
mod queue;
mod records;
mod shift_tab;
mod solver_tab;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod top_bar;
mod welcome;
mod words;

use self::app::Console;

use crate::office::Setup;

/// `tile_url` stands in for the one in the settings; an empty one turns tiles off.
pub fn run(setup: Setup, tile_url: Option<String>) -> Result<(), eframe::Error> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("tourdesk")
        .with_inner_size([1500.0, 920.0])
        .with_min_inner_size([1000.0, 620.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native(
        "Tourdesk",
        options,
        Box::new(|creation| Ok(Box::new(Console::new(&creation.egui_ctx, setup, tile_url)))),
    )
}

impl eframe::App for Console {
    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut eframe::Frame) {
        self.show(ui);
    }
}
