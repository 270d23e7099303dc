//! The console under a simulated mouse and keyboard, with the real office and optimizer behind it.

mod forecast;
mod gestures;
mod gtfs;
mod import;
mod intake;
mod kinds;
mod live;
mod lookahead;
mod moves;
mod people;
mod reports;
mod roads;
mod running;
mod seats;
mod times;
mod whole_job;
mod window;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::focus::Selection;
use super::{Console, Launch};
use crate::office::worker::Worker;
use crate::office::{Office, Setup};
use crate::protocol::{Connection, View};

/// Long enough for any machine: it only keeps a broken test from hanging.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Bench {
    pub harness: Harness<'static, Option<Console>>,
    /// `None` if the console was started on another.
    office: Option<Office>,
    /// How far the office's wall clock has come. It stands still until a test moves it.
    wall_seconds: Arc<AtomicI64>,
    planted_move: moves::PlantedMove,
    folder: Arc<tempfile::TempDir>,
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

impl Bench {
    fn launch(
        folder: Arc<tempfile::TempDir>,
        file: Option<PathBuf>,
        tile_url: Option<String>,
        spawn_worker: fn() -> Worker,
    ) -> Self {
        let launch = Launch {
            tile_cache: folder.path().join("tiles"),
            tile_url: Some(tile_url.unwrap_or_default()),
            shows_welcome: file.is_none(),
            network: Some(Box::new(seats::Dialler(folder.path().to_owned()))),
            joins: None,
        };
        let wall_seconds = Arc::new(AtomicI64::new(0));
        let passed = wall_seconds.clone();
        let began: crate::model::Instant = serde_json::from_str("\"2026-01-12T08:00:00+01:00\"").unwrap();
        let wall_clock = Arc::new(move || began.plus(passed.load(Ordering::SeqCst)));
        let setup = Setup { file, spawn_worker, wall_clock, ..Setup::new(folder.path()) };
        let (office, connection) = Office::open(setup, || {});
        Self::on(connection, launch, Some(office), wall_seconds, folder)
    }

    fn on(
        mut connection: Connection,
        launch: Launch,
        office: Option<Office>,
        wall_seconds: Arc<AtomicI64>,
        folder: Arc<tempfile::TempDir>,
    ) -> Self {
        let planted_move = Arc::new(Mutex::new(None));
        let mut pass_on_views = moves::relay(&mut connection, planted_move.clone());
        let mut start = Some((connection, launch));
        let frame = move |ui: &mut egui::Ui, console: &mut Option<Console>| {
            pass_on_views();
            if let Some((connection, launch)) = start.take() {
                *console = Some(Console::new(ui.ctx(), connection, launch));
            } else if let Some(console) = console {
                console.show(ui);
            }
        };
        let harness = Harness::builder()
            .with_size([1366.0, 768.0])
            .with_step_dt(0.05)
            .with_max_steps(1000)
            .build_ui_state(frame, None);
        let mut bench = Self { harness, office, wall_seconds, planted_move, folder };
        bench.until("the first view", |bench| bench.console().view.is_some());
        bench
    }

    pub fn open(file: Option<PathBuf>) -> Self {
        Self::launch(Arc::new(tempfile::tempdir().unwrap()), file, None, Worker::spawn)
    }

    /// Solved, it has north serve crash, and south battery and then tyre.
    fn two_vans() -> Self {
        let mut bench = Self::open(Some(fixture("two-vans.json")));
        bench.settle();
        bench
    }

    fn console(&self) -> &Console {
        self.harness.state().as_ref().unwrap()
    }

    pub fn view(&self) -> Arc<View> {
        self.console().view.clone().unwrap()
    }

    pub fn until(&mut self, what: &str, condition: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        self.harness.run_steps(2);
        while !condition(self) {
            assert!(
                began.elapsed() < PATIENCE,
                "gave up waiting for {what} in {:?}",
                self.harness.query_all_by_role(egui::Role::Label).filter_map(|node| node.value()).collect::<Vec<_>>()
            );
            std::thread::sleep(Duration::from_millis(2));
            self.harness.step();
        }
        self.harness.run_steps(3);
    }

    fn settle(&mut self) {
        self.until("the optimizer", |bench| !bench.view().is_solving);
    }

    fn has_text(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    pub fn sees(&mut self, text: &str) {
        self.until(text, |bench| bench.has_text(text));
    }

    fn centre(&self, label: &str) -> Pos2 {
        self.harness.get_all_by_label(label).last().unwrap().rect().center()
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.harness.event(egui::Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.harness.step();
    }

    fn point_at(&mut self, position: Pos2) {
        self.harness.hover_at(position);
        self.harness.run_steps(3);
    }

    fn click_at(&mut self, position: Pos2, button: PointerButton) {
        // Waiting first keeps two clicks from counting as a double one.
        self.point_at(position);
        self.harness.run_steps(12);
        [true, false].into_iter().for_each(|pressed| self.button(position, button, pressed));
        self.harness.run_steps(3);
    }

    pub fn click(&mut self, label: &str) {
        self.click_at(self.centre(label), PointerButton::Primary);
    }

    fn menu(&mut self, menu: &str, item: &str) {
        let title = self.harness.get_all_by_label(menu).next().unwrap().rect().center();
        self.click_at(title, PointerButton::Primary);
        let entry = self.harness.get_all_by_label_contains(item).last().unwrap().rect().center();
        self.click_at(entry, PointerButton::Primary);
    }

    fn play_fast(&mut self) {
        for _ in 0..5 {
            self.key(Key::PageUp);
        }
    }

    fn hold(&mut self, from: Pos2, to: Pos2) {
        self.point_at(from);
        self.button(from, PointerButton::Primary, true);
        [from.lerp(to, 0.3), to].into_iter().for_each(|position| self.point_at(position));
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.hold(from, to);
        self.button(to, PointerButton::Primary, false);
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(4);
    }

    pub fn key(&mut self, key: Key) {
        self.press(Modifiers::NONE, key);
    }

    pub fn types(&mut self, text: &str) {
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.harness.run_steps(2);
    }

    /// Replaces the text of the field that has the keyboard, and confirms.
    pub fn enter(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.types(text);
        self.key(Key::Enter);
    }

    fn fill(&mut self, field: &str, text: &str) {
        self.harness.get_by_role_and_label(egui::Role::TextInput, field).focus();
        self.harness.run_steps(2);
        self.enter(text);
    }

    /// By keyboard, through the search field.
    fn select(&mut self, id: &str) {
        self.key(Key::Slash);
        self.enter(id);
    }

    /// Waits for a command, and for the plan that follows it.
    pub fn logs(&mut self, summary: &str) {
        self.until(summary, |bench| bench.view().log.last().is_some_and(|entry| entry.summary.ends_with(summary)));
        self.settle();
    }

    fn tours(&self) -> Vec<String> {
        self.view().outlook().plan.tours.iter().map(|tour| tour.events.join(" ")).collect()
    }

    fn overrides(&self) -> Vec<String> {
        self.view().scenario().overrides.iter().map(ToString::to_string).collect()
    }

    fn save(&mut self, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        self.enter(path.to_str().unwrap());
        self.sees(&format!("Saved {}", path.display()));
        path
    }
}
