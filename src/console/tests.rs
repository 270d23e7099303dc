//! The console under a simulated mouse and keyboard, with the real office and optimizer behind it.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::Console;
use super::focus::Selection;
use crate::model::is_optimal;
use crate::office::{Setup, View};

mod running;
use crate::worker::Worker;

/// Long enough for any machine: it only keeps a broken test from hanging.
const PATIENCE: Duration = Duration::from_secs(8);

pub struct Bench {
    pub harness: Harness<'static, Option<Console>>,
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
        let mut setup = Some(Setup {
            file,
            folder: folder.path().to_owned(),
            roads: None,
            listener: None,
            auto_accept: false,
            spawn_worker,
        });
        let frame = move |ui: &mut egui::Ui, console: &mut Option<Console>| match setup.take() {
            Some(setup) => *console = Some(Console::new(ui.ctx(), setup, tile_url.clone().or(Some(String::new())))),
            None => console.iter_mut().for_each(|console| console.show(ui)),
        };
        let harness = Harness::builder()
            .with_size([1366.0, 768.0])
            .with_step_dt(0.05)
            .with_max_steps(1000)
            .build_ui_state(frame, None);
        let mut bench = Self { harness, folder };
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

#[test]
fn opens_the_demo_solves_it_and_selects_everywhere() {
    let mut bench = Bench::open(None);
    bench.until("a proved 1%", |bench| {
        bench.view().lower_bound.is_some_and(|bound| bound > 0.99 * bench.view().outlook().plan.cost)
    });
    bench.click("Demo");
    bench.sees("the best possible");
    bench.sees("Map tiles are off");
    bench.click("U03 on the timeline");
    assert_eq!(bench.console().focus.selection, Some(Selection::Provider("U03".into())));
    bench.sees("Total cost");
    bench.select("E07");
    assert_eq!(bench.console().focus.selection, Some(Selection::Event("E07".into())));
    bench.sees("Instead");
    bench.key(Key::Num2);
    bench.sees("Proved bound");
}

#[test]
fn lists_search_and_sort() {
    let mut bench = Bench::two_vans();
    let first_event = |bench: &mut Bench| {
        bench.key(Key::Escape);
        bench.key(Key::ArrowRight);
        bench.console().focus.selection.clone()
    };
    assert_eq!(first_event(&mut bench), Some(Selection::Event("crash".into())));
    bench.click("Event");
    assert_eq!(first_event(&mut bench), Some(Selection::Event("battery".into())));
    bench.select("tow");
    assert_eq!(bench.console().focus.selection, Some(Selection::Event("crash".into())));
}

#[test]
fn a_bad_file_leaves_the_open_scenario_untouched() {
    let mut bench = Bench::two_vans();
    let path = bench.folder.path().join("bad.json");
    std::fs::write(&path, std::fs::read_to_string(fixture("two-vans.json")).unwrap().replace("shift_end", "shift_ned"))
        .unwrap();
    bench.press(Modifiers::COMMAND, Key::O);
    bench.enter(path.to_str().unwrap());
    bench.sees("unknown key `shift_ned`; did you mean `shift_end`?");
    assert_eq!(bench.tours(), ["crash", "battery tyre"]);
}

#[test]
fn a_dropped_file_opens_and_its_plan_can_be_saved() {
    #[derive(Debug)]
    struct Dropped(PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &Path {
            &self.0
        }
        fn bytes(&self) -> Result<Vec<u8>, String> {
            std::fs::read(&self.0).map_err(|error| error.to_string())
        }
    }
    let mut bench = Bench::open(None);
    bench.harness.input_mut().dropped_files.push(Arc::new(Dropped(fixture("two-vans.json"))));
    bench.sees("Two vans");
    bench.settle();
    bench.press(Modifiers::COMMAND, Key::S);
    let plan = crate::Proposal::load(bench.save("plan.json")).unwrap();
    assert!(crate::Scenario::load(fixture("two-vans.json")).unwrap().check(&plan).valid);
}

#[test]
fn a_solver_panic_leaves_the_last_good_plan() {
    let broken = || Worker::spawn_with(|_, _, _| panic!("planted"));
    let mut bench = Bench::launch(Arc::new(tempfile::tempdir().unwrap()), Some(fixture("two-vans.json")), None, broken);
    bench.sees("The optimizer stopped: internal error: planted");
    assert_eq!(bench.tours(), ["crash", "battery tyre"]);
}

#[test]
fn stop_and_keep_improving() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    let path = folder.path().join("large.json");
    std::fs::write(
        &path,
        crate::formats::to_json(&crate::roadside::generate(crate::roadside::LoadClass::Uniform, 1, None, None)),
    )
    .unwrap();
    let mut bench = Bench::launch(folder, Some(path), None, Worker::spawn);
    bench.key(Key::F6);
    bench.settle();
    let stopped_at = bench.view().outlook().plan.cost;
    bench.click("Keep improving");
    bench.until("a better plan", |bench| bench.view().is_solving && bench.view().outlook().plan.cost < stopped_at);
}

#[test]
fn tiles_come_from_the_configured_server_with_our_user_agent_and_credit() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/{{z}}/{{x}}/{{y}}.png", server.local_addr().unwrap());
    let (seen, requests) = crossbeam_channel::unbounded();
    std::thread::spawn(move || {
        let mut png = std::io::Cursor::new(Vec::new());
        image::RgbImage::new(256, 256).write_to(&mut png, image::ImageFormat::Png).unwrap();
        for mut stream in server.incoming().flatten().take(200) {
            seen.send(
                BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty())
                    .collect::<Vec<_>>(),
            )
            .ok();
            let head =
                format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", png.get_ref().len());
            stream.write_all(&[head.as_bytes(), png.get_ref()].concat()).ok();
        }
    });
    let mut bench =
        Bench::launch(Arc::new(tempfile::tempdir().unwrap()), Some(fixture("two-vans.json")), Some(url), Worker::spawn);
    bench.sees("© OpenStreetMap contributors");
    assert!(requests.recv().unwrap().iter().any(|line| line.starts_with("user-agent: Tourdesk/")));
}

#[test]
fn accept_one_a_tour_and_all_with_undo_and_redo() {
    let mut bench = Bench::two_vans();
    bench.click("Accept south → battery");
    bench.logs("Accept battery for south");
    bench.sees("proved to be the best possible with your overrides");
    bench.click("Accept all");
    bench.logs("Accept 2 suggestions");
    assert_eq!(bench.overrides(), ["north starts with crash", "south starts with battery, tyre"]);
    bench.press(Modifiers::COMMAND, Key::Z);
    bench.logs("Undo: Accept 2 suggestions");
    bench.press(Modifiers::COMMAND, Key::Z);
    bench.logs("Undo: Accept battery for south");
    bench.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    bench.logs("Redo: Accept battery for south");
    bench.select("south");
    bench.press(Modifiers::SHIFT, Key::A);
    bench.logs("Accept tyre for south");
}

#[test]
fn the_keyboard_alone_works_through_the_queue() {
    let mut bench = Bench::two_vans();
    bench.key(Key::ArrowDown);
    for summary in ["Accept crash for north", "Accept battery for south", "Accept tyre for south"] {
        bench.key(Key::A);
        bench.logs(summary);
    }
    bench.sees("Nothing to decide.");
}

#[test]
fn reject_marks_what_changed_and_the_overrides_tab_prices_and_lifts() {
    let mut bench = Bench::two_vans();
    let free_cost = bench.view().outlook().plan.cost;
    bench.select("battery");
    bench.key(Key::R);
    bench.logs("Reject south for battery");
    assert!(!bench.tours()[1].contains("battery") && bench.view().changed[1]);
    bench.sees("new");
    bench.key(Key::Num3);
    bench.sees("costs ");
    eprintln!("{:?}", bench.harness.query_all_by_label_contains("costs ").map(|n| n.value()).collect::<Vec<_>>());
    bench.sees(&format!("costs {:.1}", bench.view().outlook().plan.cost - free_cost));
    bench.click("Lift forbid battery for south");
    bench.logs("Lift \"forbid battery for south\"");
    assert!(is_optimal(bench.view().outlook().plan.cost, free_cost));
}

#[test]
fn dragging_on_the_map_previews_assigns_or_refuses() {
    let mut bench = Bench::two_vans();
    let (crash, tyre, north, south) =
        ["crash", "tyre", "north", "south"].map(|id| bench.centre(&format!("{id} on the map"))).into();
    bench.hold(crash, south);
    bench.sees("south lacks the skill tow");
    bench.key(Key::Escape);
    bench.button(south, PointerButton::Primary, false);
    bench.hold(tyre, north);
    bench.sees("before replanning");
    bench.sees("There at 08:");
    bench.button(north, PointerButton::Primary, false);
    bench.logs("Give tyre to north");
    assert_eq!((bench.tours(), bench.view().log.len()), (vec!["crash tyre".to_owned(), "battery".to_owned()], 1));
}

#[test]
fn dragging_on_the_timeline_places_and_assigns() {
    let mut bench = Bench::two_vans();
    bench.drag(bench.centre("tyre on the timeline"), bench.centre("battery on the timeline") - vec2(30.0, 0.0));
    bench.logs("Put tyre first on south");
    assert_eq!(bench.tours(), ["crash", "tyre battery"]);
    bench.drag(bench.centre("battery on the timeline"), bench.centre("crash on the timeline") + vec2(30.0, 0.0));
    bench.logs("Put battery on north after crash");
    assert_eq!(bench.tours(), ["crash battery", "tyre"]);
    bench.drag(bench.centre("tyre on the timeline"), bench.centre("north on the timeline"));
    bench.sees("That conflicts with \"south starts with tyre\"");
    bench.key(Key::Y);
    bench.logs("Give tyre to north, lifting \"south starts with tyre\"");
}

#[test]
fn lock_send_home_and_lift() {
    let mut bench = Bench::two_vans();
    bench.select("north");
    bench.key(Key::L);
    bench.logs("Lock north to crash");
    bench.click_at(bench.centre("south on the map"), PointerButton::Secondary);
    bench.click("Send home H");
    bench.logs("Send south home");
    assert_eq!(bench.tours(), ["crash", ""]);
    bench.key(Key::X);
    bench.logs("Lift \"send south home\"");
}

#[test]
fn give_to_a_contractor_who_then_declines() {
    let mut bench = Bench::two_vans();
    bench.select("crash");
    bench.key(Key::G);
    bench.sees("south lacks the skill tow");
    bench.enter("garage");
    bench.logs("Give crash to garage");
    assert_eq!(bench.view().outlook().plan.contracted[0].event, "crash");
    bench.key(Key::D);
    bench.logs("garage declined crash");
    assert_eq!(
        (bench.overrides(), bench.tours().remove(0)),
        (vec!["forbid crash for garage".to_owned()], "crash".to_owned())
    );
}

#[test]
fn chain_two_events() {
    let mut bench = Bench::two_vans();
    bench.select("tyre");
    bench.key(Key::C);
    bench.enter("battery");
    bench.logs("Chain battery after tyre");
    assert!(bench.tours().iter().any(|tour| tour.contains("tyre battery")));
}

#[test]
fn add_an_event_on_the_map_then_edit_and_cancel_it() {
    let mut bench = Bench::two_vans();
    bench.click("+ Event");
    bench.click_at(bench.centre("crash on the map").lerp(bench.centre("tyre on the map"), 0.5), PointerButton::Primary);
    bench.enter("Flat tyre on the A656");
    bench.logs("Add E4");
    let added = bench.view().scenario().events[3].clone();
    assert!((added.position.lat - 49.475).abs() < 0.002 && (added.position.lon - 8.53).abs() < 0.002);
    bench.key(Key::E);
    bench.fill("Due", "soon");
    bench.sees("Due: \"soon\" is not a time of day");
    bench.fill("Due", "9:05");
    bench.logs("Edit E4");
    assert_eq!(bench.view().scenario().events[3].deadline.clock(), "09:05");
    bench.key(Key::Delete);
    bench.logs("Cancel E4");
}

#[test]
fn move_a_unit_change_its_shift_and_take_it_out_of_service() {
    let mut bench = Bench::two_vans();
    bench.click("north on the map");
    bench.drag(bench.centre("north on the map"), bench.centre("north on the map") + vec2(60.0, 0.0));
    bench.logs("Move north");
    assert!(bench.view().scenario().units[0].position.lon > 8.5);
    bench.key(Key::E);
    bench.fill("Shift end", "12:30");
    bench.logs("Edit north");
    assert_eq!(bench.view().scenario().units[0].shift_end.clock(), "12:30");
    bench.key(Key::A);
    bench.logs("Accept crash for north");
    bench.select("north");
    bench.key(Key::O);
    bench.sees("That makes \"north starts with crash\" impossible: north is out of service");
    bench.sees("Overrides (1, 1 impossible)");
}

#[test]
fn rates_and_settings_forms() {
    let mut bench = Bench::two_vans();
    let before = bench.view().outlook().plan.breakdown.driving;
    bench.press(Modifiers::COMMAND, Key::R);
    bench.fill("Driving", "0,25");
    bench.logs("Change the rates");
    assert!((bench.view().outlook().plan.breakdown.driving - before / 2.0).abs() < 1e-9);
    bench.press(Modifiers::COMMAND, Key::Comma);
    bench.fill("Calm", "12");
    bench.key(Key::T);
    bench.until("the settings", |bench| bench.view().settings.calm_threshold == 12.0);
}

#[test]
fn a_what_if_commits_nothing_until_it_is_applied() {
    let mut bench = Bench::two_vans();
    bench.select("tyre");
    bench.sees("The cheapest choice: the next best, north");
    bench.click("What if: north");
    bench.sees("What if: Give tyre to north");
    assert!(bench.view().log.is_empty() && bench.tours()[0] == "crash");
    bench.click("Apply");
    bench.logs("Give tyre to north");
    bench.key(Key::P);
    bench.sees("Dual price");
}

#[test]
fn methods_compare_scrub_and_export() {
    let mut bench = Bench::two_vans();
    bench.key(Key::Num2);
    bench.click("Compare methods");
    bench.click("Run each for up to 10 s");
    bench.until("four curves", |bench| bench.view().comparison.len() == 4 && !bench.view().is_comparing);
    bench.hold(bench.centre("Cost chart"), bench.centre("Cost chart") + vec2(40.0, 0.0));
    bench.sees("The plan of ");
    bench.button(bench.centre("Cost chart"), PointerButton::Primary, false);
    bench.click("Export curves…");
    let csv = std::fs::read_to_string(bench.save("curves.csv")).unwrap();
    assert!(["\ndefault,", "\nzibdip,", "\nrccg,", "\ntwo-exchange,"].iter().all(|method| csv.contains(method)));
}

#[test]
fn a_shift_is_saved_exported_and_resumed() {
    let mut bench = Bench::two_vans();
    bench.click("Reject south → battery");
    bench.logs("Reject south for battery");
    bench.key(Key::Num4);
    bench.click("Export log…");
    assert!(std::fs::read_to_string(bench.save("log.csv")).unwrap().contains("Reject south for battery"));
    let (folder, tours) = (bench.folder.clone(), bench.tours());

    let mut second = Bench::launch(folder.clone(), None, None, Worker::spawn);
    second.click("Resume");
    second.sees("this shift is open in another console");
    drop(bench);
    second.click("Resume");
    second.logs("Reject south for battery");
    assert_eq!(second.tours(), tours);
    second.press(Modifiers::COMMAND, Key::Z);
    second.logs("Undo: Reject south for battery");
}

#[test]
fn a_command_that_cannot_be_saved_is_not_done() {
    let mut bench = Bench::two_vans();
    std::fs::write(bench.folder.path().join("shifts"), "a file in the folder's place").unwrap();
    bench.click("Accept north → crash");
    bench.sees("Not done, because it could not be saved");
    assert!(bench.overrides().is_empty());
    bench.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    bench.save("elsewhere.tourdesk");
    bench.click("Accept north → crash");
    bench.logs("Accept crash for north");
}

#[test]
fn help_opens_and_no_two_actions_share_a_key() {
    let mut bench = Bench::two_vans();
    bench.key(Key::F1);
    bench.sees("Keys and gestures");
    let shortcuts: Vec<_> = super::action::all().filter_map(|action| action.shortcut()).collect();
    assert!(shortcuts.iter().enumerate().all(|(position, shortcut)| !shortcuts[..position].contains(shortcut)));
}
