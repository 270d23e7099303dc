//! The form for the weekly roster.

use crossbeam_channel::Receiver;
use egui::{Align, Context, Id, Label, Modal, RichText, ScrollArea, Ui};

use super::dialogs::{FileDialog, FileKind};
use super::focus::Scene;
use super::forms::{Closing, ok_or_cancel};
use super::office_form::{table, text_field};
use super::weekly_hours::WeeklyHours;
use crate::files::InputError;
use crate::formats::sheets::ReadRoster;
use crate::kinds::form::FormError;
use crate::kinds::scenario::{Scenario, Unit, WeeklyDuty};
use crate::protocol::Gesture;

/// It is fixed, so that the buttons stay where they are when a line is added.
const TABLE_HEIGHT: f32 = 340.0;

struct Line {
    unit: String,
    hours: WeeklyHours,
}

impl Line {
    fn of(duty: &WeeklyDuty) -> Self {
        Self { unit: duty.unit.clone(), hours: WeeklyHours::of(&duty.days, duty.from, duty.until) }
    }

    /// With the hours that the unit has now.
    fn like(unit: &Unit) -> Self {
        let hours = WeeklyHours::on_working_days(&unit.shift_start.clock(), &unit.shift_end.clock());
        Self { unit: unit.id.clone(), hours }
    }

    fn read(&self) -> Result<WeeklyDuty, FormError> {
        let (days, from, until) = self.hours.read()?;
        Ok(WeeklyDuty { unit: self.unit.trim().to_owned(), days, from, until })
    }

    fn show(&mut self, ui: &mut Ui, number: usize) {
        text_field(ui, &mut self.unit, 130.0, format!("Unit of duty {number}"));
        self.hours.show(ui, &format!("duty {number}"));
    }
}

pub struct RosterForm {
    /// As it was when the form opened.
    seen: Scenario,
    lines: Vec<Line>,
    has_new_lines: bool,
    error: Option<FormError>,
    import: Import,
}

/// How far the import of a table has come.
enum Import {
    None,
    Choosing(FileDialog),
    Reading(Receiver<Result<ReadRoster, InputError>>),
    /// With what to say about it.
    Read(String),
    Refused(InputError),
}

impl RosterForm {
    pub fn new(scenario: &Scenario) -> Self {
        let lines = scenario.office.roster.iter().map(Line::of).collect();
        Self { seen: scenario.clone(), lines, has_new_lines: false, error: None, import: Import::None }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        self.go_on_importing(context, scene);
        if matches!(self.import, Import::Choosing(_)) {
            return true;
        }
        let modal = Modal::new(Id::unique("roster")).show(context, |ui| {
            ui.set_width(660.0);
            ui.heading("Weekly roster");
            ui.weak("In a live shift it puts these units on and off duty. A duty can end on the next day.");
            match &self.seen.office.time_zone {
                Some(zone) => ui.weak(format!("Times are by the clocks of {zone}.")),
                None => ui.colored_label(
                    scene.palette.warning,
                    "To follow clock changes, name the time zone in Edit > Problems and rush hours.",
                ),
            };
            self.show_lines(ui);
            self.show_buttons(ui);
            ui.add(Label::new(self.remark(scene)).wrap());
            ui.separator();
            ok_or_cancel(ui)
        });
        match modal.inner {
            Some(Closing::Submit) => {
                self.error = self.submit(scene).err();
                self.error.is_some()
            }
            Some(Closing::Cancel) => false,
            None => !modal.should_close(),
        }
    }

    fn go_on_importing(&mut self, context: &Context, scene: &Scene) {
        match &mut self.import {
            Import::Choosing(dialog) => match dialog.show(context, scene) {
                Some(Some(path)) => {
                    let (sender, outcome) = crossbeam_channel::bounded(1);
                    let (scenario, context) = (self.seen.clone(), context.clone());
                    std::thread::spawn(move || {
                        sender.send(ReadRoster::of_file(&path, &scenario)).ok();
                        context.request_repaint();
                    });
                    self.import = Import::Reading(outcome);
                }
                Some(None) => self.import = Import::None,
                None => {}
            },
            Import::Reading(outcome) => match outcome.try_recv() {
                Ok(Ok(ReadRoster { duties, notes })) => {
                    self.lines = duties.iter().map(Line::of).collect();
                    let notes: String = notes.iter().map(|note| format!("; {note}")).collect();
                    self.import = Import::Read(format!("These lines replace the roster when you press OK{notes}."));
                }
                Ok(Err(error)) => self.import = Import::Refused(error),
                Err(_) => {}
            },
            _ => {}
        }
    }

    fn remark(&self, scene: &Scene) -> RichText {
        match (&self.error, &self.import) {
            (Some(error), _) => RichText::new(error.to_string()).color(scene.palette.late),
            (_, Import::Refused(error)) => RichText::new(error.to_string()).color(scene.palette.late),
            (_, Import::Read(remark)) => RichText::new(remark).color(scene.palette.warning),
            _ => RichText::new(" "),
        }
    }

    fn show_lines(&mut self, ui: &mut Ui) {
        let area = ScrollArea::vertical().max_height(TABLE_HEIGHT).min_scrolled_height(TABLE_HEIGHT);
        area.auto_shrink(false).show(ui, |ui| {
            table(ui, ["Unit", "Begins on", "From", "Until"], &mut self.lines, Line::show);
            if std::mem::take(&mut self.has_new_lines) {
                ui.scroll_to_cursor(Some(Align::BOTTOM));
            }
        });
    }

    fn show_buttons(&mut self, ui: &mut Ui) {
        let lines_before = self.lines.len();
        ui.horizontal(|ui| {
            if ui.button("Add a duty").clicked() {
                self.lines.push(Line { unit: String::new(), hours: WeeklyHours::on_working_days("08:00", "16:00") });
            }
            if ui.button("Add each missing unit, with its present hours").clicked() {
                let is_missing = |unit: &Unit| self.lines.iter().all(|line| line.unit.trim() != unit.id);
                let missing = self.seen.units.iter().filter(|unit| is_missing(unit));
                let new_lines: Vec<Line> = missing.map(|unit| Line::like(unit)).collect();
                self.lines.extend(new_lines);
            }
            let hint = "A table with the columns unit, days, from and until; or with unit, and Mon to Sun";
            if ui.button("Import a table…").on_hover_text(hint).clicked() {
                let kind = FileKind::open("Import a roster", &["csv", "tsv", "xlsx", "xls", "ods"]);
                self.import = Import::Choosing(FileDialog::new(ui.ctx(), kind));
                self.error = None;
            }
        });
        self.has_new_lines = self.lines.len() > lines_before;
    }

    fn submit(&self, scene: &mut Scene) -> Result<(), FormError> {
        let roster: Vec<WeeklyDuty> = self.lines.iter().map(Line::read).collect::<Result<_, _>>()?;
        if roster != self.seen.office.roster {
            scene.make(Gesture::replace_roster(&self.seen, roster)?);
        }
        Ok(())
    }
}
