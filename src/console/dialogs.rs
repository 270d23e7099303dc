//! Choosing a file, and the help overlay.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use egui::{Context, Grid, Key, Modal, RichText, ScrollArea, TextEdit};

use super::action::MENUS;
use super::focus::Scene;
use crate::office::{Export, Request, Source};
use crate::store::EXTENSION;

/// Nobody cancels a dialog this fast: the desktop has none to show.
const NO_DIALOG: Duration = Duration::from_millis(700);

/// What a file is asked for.
#[derive(Clone, Copy)]
pub struct Kind {
    title: &'static str,
    /// The name to suggest for saving; empty for opening.
    name: &'static str,
    endings: &'static [&'static str],
}

impl Kind {
    pub fn open(title: &'static str, endings: &'static [&'static str]) -> Self {
        Self { title, name: "", endings }
    }
}

pub enum Purpose {
    Open,
    Roads,
    Save(Export),
}

impl Purpose {
    pub fn kind(&self) -> Kind {
        let (title, name) = match self {
            Self::Open => {
                return Kind::open(
                    "Open a scenario, a drill or a saved shift",
                    &["json", "txt", "inp", "zip", EXTENSION],
                );
            }
            Self::Roads => return Kind::open("Open a road map", &["pbf"]),
            Self::Save(Export::Plan) => ("Save the plan", "plan.json"),
            Self::Save(Export::Scenario) => ("Save the scenario", "scenario.json"),
            Self::Save(Export::Shift) => ("Save the shift", "shift.tourdesk"),
            Self::Save(Export::Log) => ("Export the log", "log.csv"),
            Self::Save(Export::Curves | Export::Strategies) => ("Export the curves", "curves.csv"),
            Self::Save(Export::Picture(_)) => ("Export the chart", "chart.png"),
            Self::Save(Export::Tours(format)) => (
                "Export the tours",
                ["tours.csv", "tours.xlsx", "tours.geojson", "sheets.html", "trips.txt"][*format as usize],
            ),
            Self::Save(Export::Drill) => ("Save as a drill", "drill.json"),
            Self::Save(Export::Debrief) => ("Export the debrief", "debrief.html"),
        };
        Kind { title, name, endings: &[] }
    }

    pub fn request(self, path: PathBuf) -> Request {
        match self {
            Self::Save(export) => Request::Export(export, path),
            Self::Open if path.extension().is_none_or(|ending| ending != "pbf") => Request::Open(Source::File(path)),
            Self::Open | Self::Roads => Request::OpenRoads(path, 1.0),
        }
    }
}

/// The desktop's own dialog, or a field for the path where it has none.
pub struct FileDialog {
    kind: Kind,
    native: Option<(Receiver<Option<PathBuf>>, Instant)>,
    path: String,
    would_replace: bool,
}

impl FileDialog {
    pub fn new(context: &Context, kind: Kind) -> Self {
        let native = (!cfg!(test)).then(|| {
            let ((answer, inbox), context) = (crossbeam_channel::bounded(1), context.clone());
            std::thread::spawn(move || {
                let dialog = rfd::FileDialog::new().set_title(kind.title);
                let path = match kind.name {
                    "" => dialog
                        .add_filter(kind.endings.join(", "), kind.endings)
                        .add_filter("All files", &["*"])
                        .pick_file(),
                    name => dialog.set_file_name(name).save_file(),
                };
                answer.send(path).ok();
                context.request_repaint();
            });
            (inbox, Instant::now())
        });
        let path = std::env::current_dir().unwrap_or_default().join(kind.name).display().to_string();
        Self { kind, native, path, would_replace: false }
    }

    /// `None` while it is open; then the file that was chosen, if any.
    pub fn show(&mut self, context: &Context, scene: &Scene) -> Option<Option<PathBuf>> {
        if let Some((inbox, since)) = &self.native {
            match inbox.try_recv() {
                Ok(path) if path.is_some() || since.elapsed() >= NO_DIALOG => return Some(path),
                Err(crossbeam_channel::TryRecvError::Empty) => return None,
                _ => self.native = None,
            }
        }
        let modal = Modal::new(egui::Id::unique("file")).show(context, |ui| {
            ui.set_width(520.0);
            let title = ui.heading(self.kind.title);
            let field = ui.add(TextEdit::singleline(&mut self.path).desired_width(f32::INFINITY)).labelled_by(title.id);
            field.request_focus();
            self.would_replace &= !field.changed();
            if self.would_replace {
                ui.colored_label(scene.palette.warning, "That file exists. Confirm again to replace it.");
            }
            ui.horizontal(|ui| {
                (
                    ui.button("OK").clicked() || ui.input(|input| input.key_pressed(Key::Enter)),
                    ui.button("Cancel").clicked(),
                )
            })
            .inner
        });
        let ((confirms, cancels), path) = (modal.inner, PathBuf::from(self.path.trim()));
        if confirms && !self.would_replace && !self.kind.name.is_empty() && path.exists() {
            self.would_replace = true;
        } else if confirms {
            return Some(Some(path));
        }
        (cancels || modal.should_close()).then_some(None)
    }
}

const MOUSE: [(&str, &str); 6] = [
    ("Drag an event onto a unit or contractor", "Give it to them"),
    ("Drag it into a timeline row, or onto a stop", "Put it at that place in the tour"),
    ("Drag the selected unit on the map", "Move it"),
    ("Double-click the map", "New event there"),
    ("Right-click an event or unit", "What can be done with it"),
    ("Drag along a curve in the Solver tab", "The plan of that moment"),
];

/// Returns whether it stays open.
pub fn help(context: &Context, scene: &Scene) -> bool {
    let modal = Modal::new(egui::Id::unique("help")).show(context, |ui| {
        ui.set_width((context.content_rect().width() - 60.0).min(1080.0));
ui.spacing_mut().item_spacing.y = 1.0;
        ui.heading("Keys and gestures");
        ui.weak("The optimizer suggests and you decide. Whatever you fix, it plans around, and it proves how good that plan is.");
        let height = context.content_rect().height() - 150.0;
ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| { ui.columns(4, |columns| {
                for ((name, sections), column) in MENUS.into_iter().zip([3, 1, 0, 0, 3, 3, 2, 1]) {
if !sections.iter().copied().flatten().any(|action| action.applies(scene)) { continue; }
                    let ui = &mut columns[column];
                    ui.add_space(6.0);
                    ui.label(RichText::new(name).color(scene.palette.accent));
                    Grid::new(name).min_col_width(78.0).show(ui, |ui| {
                        for action in sections.iter().copied().flatten().filter(|action| action.shortcut().is_some() && action.applies(scene)) {
                            ui.weak(action.keys(context));
                            ui.label(action.label_in(scene).trim_end_matches('…'));
                            ui.end_row();
                        }
                    });
                }
            });
            ui.add_space(6.0);
            ui.label(RichText::new("Mouse").color(scene.palette.accent));
            Grid::new("mouse").show(ui, |ui| {
                for (gesture, effect) in MOUSE {
                    ui.weak(gesture);
                    ui.label(effect);
                    ui.end_row();
                }
            });
        });
        ui.button("Close").clicked() || ui.input(|input| input.key_pressed(Key::F1) && ui.memory(|memory| memory.top_modal_layer().is_some()))
    });
    !modal.inner && !modal.should_close()
}
