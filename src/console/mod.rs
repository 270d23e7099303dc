//! The window: draws the office's views, and turns gestures into requests.

mod action;
mod app;
mod chart;
mod dialogs;
mod drag;
mod drills;
mod focus;
mod forms;
mod help;
mod import;
mod inspector;
mod lists;
mod live;
mod map;
mod notices;
mod picker;
mod published;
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

use std::time::{Duration, Instant};

use self::app::Console;
use crate::office::Setup;

const WINDOW_SIZE: [f32; 2] = [1500.0, 920.0];

/// `tile_url` stands in for the one in the settings; an empty one turns tiles off.
pub fn run(setup: Setup, tile_url: Option<String>) -> Result<(), eframe::Error> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("tourdesk")
        .with_inner_size(WINDOW_SIZE)
        .with_min_inner_size([1000.0, 620.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native(
        "Tourdesk",
        options,
        Box::new(|creation| Ok(Box::new(Console::new(&creation.egui_ctx, setup, tile_url)))),
    )
}

/// Draws the console without a window, up to 60 times a second, and times each frame after the first second.
pub fn time_frames(setup: Setup, duration: Duration) -> Vec<Duration> {
    let (context, began, mut times) = (egui::Context::default(), Instant::now(), Vec::new());
    let mut console = Console::new(&context, setup, Some(String::new()));
    while began.elapsed() < duration {
        let frame = Instant::now();
        let input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, WINDOW_SIZE.into())),
            time: Some(began.elapsed().as_secs_f64()),
            ..Default::default()
        };
        let mut output = context.run_ui(input, |ui| console.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
        times.extend((began.elapsed().as_secs() >= 1).then(|| frame.elapsed()));
        std::thread::sleep(Duration::from_millis(16).saturating_sub(frame.elapsed()));
    }
    times
}

impl eframe::App for Console {
    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut eframe::Frame) {
        self.show(ui);
    }
}
