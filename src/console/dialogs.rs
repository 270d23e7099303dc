//! Choosing a file.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use egui::{Context, Key, Modal, TextEdit};

use super::focus::Scene;
use crate::formats::sheets::HistoryTable;
use crate::formats::{RoadChoice, TableFormat};
use crate::protocol::{Export, Request, SHIFT_EXTENSION, Source};

/// Nobody cancels a dialog this fast: the desktop has none to show.
const NO_DIALOG: Duration = Duration::from_millis(700);

/// What a file is asked for.
#[derive(Clone, Copy)]
pub struct FileKind {
    title: &'static str,
    /// The name to suggest for saving; empty for opening.
    name: &'static str,
    endings: &'static [&'static str],
}

impl FileKind {
    pub fn open(title: &'static str, endings: &'static [&'static str]) -> Self {
        Self { title, name: "", endings }
    }
}

pub enum Purpose {
    Open,
    Roads,
    History,
    Save(Export),
}

impl Purpose {
    pub fn kind(&self) -> FileKind {
        let (title, name) = match self {
            Self::Open => {
                return FileKind::open(
                    "Open a scenario, a drill or a saved shift",
                    &["json", "txt", "inp", "zip", SHIFT_EXTENSION],
                );
            }
            Self::History => return FileKind::open("Import past calls", &["csv", "tsv", "xlsx", "xls", "ods"]),
            Self::Roads => return FileKind::open("Open a road map", &["pbf"]),
            Self::Save(Export::Plan) => ("Save the plan", "plan.json"),
            Self::Save(Export::Scenario) => ("Save the scenario", "scenario.json"),
            Self::Save(Export::Shift) => ("Save the shift", "shift.tourdesk"),
            Self::Save(Export::Log) => ("Export the log", "log.csv"),
            Self::Save(Export::Curves | Export::Strategies) => ("Export the curves", "curves.csv"),
            Self::Save(Export::Picture(_)) => ("Export the chart", "chart.png"),
            Self::Save(Export::Tours(format)) => (
                "Export the tours",
                ["tours.csv", "tours.xlsx", "tours.geojson", "sheets.html", "trips.txt", "blocks.zip"]
                    [*format as usize],
            ),
            Self::Save(Export::EndedJobs(_, TableFormat::Csv)) => ("Export the ended calls", "calls.csv"),
            Self::Save(Export::EndedJobs(_, TableFormat::Xlsx)) => ("Export the ended calls", "calls.xlsx"),
            Self::Save(Export::Drill) => ("Save as a drill", "drill.json"),
            Self::Save(Export::Debrief) => ("Export the debrief", "debrief.html"),
        };
        FileKind { title, name, endings: &[] }
    }

    pub fn request(self, path: PathBuf) -> Request {
        match self {
            Self::Save(export) => Request::Export(export, path),
            Self::History => Request::ImportHistory(Box::new(HistoryTable { path, ..HistoryTable::default() })),
            Self::Open if path.extension().is_none_or(|ending| ending != "pbf") => Request::Open(Source::File(path)),
            Self::Open | Self::Roads => Request::OpenRoads(RoadChoice::new(path)),
        }
    }
}

/// The desktop's own dialog, or a field for the path where it has none.
pub struct FileDialog {
    kind: FileKind,
    native: Option<(Receiver<Option<PathBuf>>, Instant)>,
    path: String,
    would_replace: bool,
}

impl FileDialog {
    pub fn new(context: &Context, kind: FileKind) -> Self {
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
