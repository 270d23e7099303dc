//! Choosing a file, and the help overlay.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use egui::{Context, Grid, Key, Modal, RichText, ScrollArea, TextEdit};

use super::action::MENUS;
use super::focus::Scene;
use crate::office::{Export, Request};
use crate::store::EXTENSION;

/// Nobody cancels a dialog this fast: the desktop has none to show.
const NO_DIALOG: Duration = Duration::from_millis(700);

#[derive(Clone)]
pub enum Purpose {
    Open,
    Save(Export),
}

impl Purpose {
    fn title_and_name(&self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("Open a scenario or a saved shift", ""),
            Self::Save(Export::Plan) => ("Save the plan", "plan.json"),
            Self::Save(Export::Scenario) => ("Save the scenario", "scenario.json"),
            Self::Save(Export::Shift) => ("Save the shift", "shift.tourdesk"),
            Self::Save(Export::Log) => ("Export the log", "log.csv"),
            Self::Save(Export::Curves) => ("Export the curves", "curves.csv"),
            Self::Save(Export::Picture(_)) => ("Export the chart", "chart.png"),
        }
    }

    fn request(self, path: PathBuf) -> Request {
        match self {
            Self::Open => Request::Open(Some(path)),
            Self::Save(export) => Request::Export(export, path),
        }
    }
}

/// The desktop's own dialog, or a field for the path where it has none.
pub struct FileDialog {
    purpose: Purpose,
    native: Option<(Receiver<Option<PathBuf>>, Instant)>,
    path: String,
    would_replace: bool,
}

impl FileDialog {
    pub fn new(context: &Context, purpose: Purpose) -> Self {
        let (title, name) = purpose.title_and_name();
        let native = (!cfg!(test)).then(|| {
            let ((answer, inbox), context) = (crossbeam_channel::bounded(1), context.clone());
            std::thread::spawn(move || {
                let dialog = rfd::FileDialog::new().set_title(title);
                let path = match name {
                    "" => dialog
                        .add_filter("Scenarios and shifts", &["json", EXTENSION])
                        .add_filter("All files", &["*"])
                        .pick_file(),
                    name => dialog.set_file_name(name).save_file(),
                };
                answer.send(path).ok();
                context.request_repaint();
            });
            (inbox, Instant::now())
        });
        let path = std::env::current_dir().unwrap_or_default().join(name).display().to_string();
        Self { purpose, native, path, would_replace: false }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        if let Some((inbox, since)) = &self.native {
            match inbox.try_recv() {
                Ok(Some(path)) => scene.send(self.purpose.clone().request(path)),
                Ok(None) if since.elapsed() >= NO_DIALOG => {}
                Err(crossbeam_channel::TryRecvError::Empty) => return true,
                _ => self.native = None,
            }
            if self.native.is_some() {
                return false;
            }
        }
        let modal = Modal::new(egui::Id::unique("file")).show(context, |ui| {
            ui.set_width(520.0);
            let title = ui.heading(self.purpose.title_and_name().0);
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
        if confirms && !self.would_replace && matches!(self.purpose, Purpose::Save(_)) && path.exists() {
            self.would_replace = true;
        } else if confirms {
            scene.send(self.purpose.clone().request(path));
            return false;
        }
        !cancels && !modal.should_close()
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
        ui.set_width(880.0);
        ui.heading("Keys and gestures");
        ui.weak("The optimizer suggests and you decide. Whatever you fix, it plans around, and it proves how good that plan is.");
        ScrollArea::vertical().max_height(context.content_rect().height() - 150.0).show(ui, |ui| {
            ui.columns(4, |columns| {
                for ((name, sections), column) in MENUS.into_iter().zip([3, 1, 0, 3, 2, 1]) {
                    let ui = &mut columns[column];
                    ui.add_space(6.0);
                    ui.label(RichText::new(name).color(scene.palette.accent));
                    Grid::new(name).min_col_width(78.0).show(ui, |ui| {
                        for action in sections.iter().copied().flatten().filter(|action| action.shortcut().is_some()) {
                            ui.weak(action.keys(context));
                            ui.label(action.label().trim_end_matches('…'));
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
