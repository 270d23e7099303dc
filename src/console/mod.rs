//! The window: draws the office's views, and turns gestures into requests.

mod action;
mod alerts;
mod app;
mod carriageway;
mod chart;
mod colleagues;
mod dialogs;
mod drag;
mod drills;
mod erasure;
mod focus;
mod forecast_tab;
mod forms;
mod help;
mod import;
mod inspector;
mod intake;
mod lists;
mod live;
mod map;
mod moves;
mod notices;
mod office_form;
mod panels;
mod people;
mod perform;
mod phone;
mod picker;
mod picture;
mod published;
mod question;
mod queue;
mod records;
mod reports;
mod roster;
mod seating;
mod shift_tab;
mod solver_tab;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod times;
mod top_bar;
mod waiting_places;
mod weekly_hours;
mod welcome;
mod words;
mod zone;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use self::app::Console;
pub use self::seating::Network;
use crate::protocol::{Connection, Wake};

const WINDOW_SIZE: [f32; 2] = [1500.0, 920.0];
const FRAME_INTERVAL: Duration = Duration::from_millis(16);

/// How the console starts.
#[derive(Default)]
pub struct Launch {
    pub tile_cache: PathBuf,
    /// Stands in for the one in the settings; an empty one turns tiles off.
    pub tile_url: Option<String>,
    pub shows_welcome: bool,
    /// The address of its office, if that is on another machine.
    pub joins: Option<String>,
    pub network: Option<Box<dyn Network>>,
}

pub fn run(connect: impl FnOnce(Wake) -> Connection, launch: Launch) -> Result<(), eframe::Error> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("tourdesk")
        .with_inner_size(WINDOW_SIZE)
        .with_min_inner_size([1000.0, 620.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native(
        "Tourdesk",
        options,
        Box::new(|creation| {
            let context = &creation.egui_ctx;
            let connection = connect(waker(context));
            Ok(Box::new(Console::new(context, connection, launch)))
        }),
    )
}

/// Draws the console without a window or tiles, up to 60 times a second, and times each frame after the first second.
pub fn time_frames(connect: impl FnOnce(Wake) -> Connection, launch: Launch, duration: Duration) -> Vec<Duration> {
    let context = egui::Context::default();
    let began = Instant::now();
    let launch = Launch { tile_url: Some(String::new()), ..launch };
    let mut console = Console::new(&context, connect(waker(&context)), launch);
    let mut times = Vec::new();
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
        if began.elapsed().as_secs() >= 1 {
            times.push(frame.elapsed());
        }
        std::thread::sleep(FRAME_INTERVAL.saturating_sub(frame.elapsed()));
    }
    times
}

fn waker(context: &egui::Context) -> Wake {
    let context = context.clone();
    Arc::new(move || context.request_repaint())
}

impl eframe::App for Console {
    fn logic(&mut self, context: &egui::Context, _frame: &mut eframe::Frame) {
        self.keep_up(context);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut eframe::Frame) {
        fit_a_small_screen(ui.ctx());
        self.show(ui);
    }
}

/// There the title bar would push the charts' time axis off the screen. A window manager ignores the request for a
/// window that it does not show yet, so it waits for a few frames.
fn fit_a_small_screen(context: &egui::Context) {
    const FRAME: u64 = 3;
    const TITLE_AND_TASK_BAR: f32 = 100.0;
    let frame = context.cumulative_frame_nr();
    if frame < FRAME {
        return context.request_repaint();
    }
    let screen = context.input(|input| input.viewport().monitor_size);
    if frame == FRAME && screen.is_some_and(|screen| screen.y < WINDOW_SIZE[1] + TITLE_AND_TASK_BAR) {
        context.send_viewport_cmd(egui::ViewportCommand::Maximized(true));
    }
}
