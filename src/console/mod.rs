//! The window: draws the office's views, and turns gestures into requests.

mod action;
mod app;
mod chart;
mod dialogs;
mod drag;
mod focus;
mod forms;
mod inspector;
mod lists;
mod map;
mod notices;
mod picker;
mod queue;
mod records;
mod solver_tab;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod top_bar;
mod words;

use std::path::PathBuf;

use self::app::Console;

pub struct Launch {
    pub file: Option<PathBuf>,
    /// For shifts, settings and the tile cache.
    pub folder: PathBuf,
    pub offline: bool,
    /// In place of the one in the settings.
    pub tile_url: Option<String>,
}

pub fn run(launch: Launch) -> Result<(), eframe::Error> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("tourdesk")
        .with_inner_size([1500.0, 920.0])
        .with_min_inner_size([1000.0, 620.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native(
        "Tourdesk",
        options,
        Box::new(|creation| Ok(Box::new(Console::new(&creation.egui_ctx, launch, crate::worker::Worker::spawn)))),
    )
}

impl eframe::App for Console {
    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut eframe::Frame) {
        self.show(ui);
    }
}
