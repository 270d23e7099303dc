//! The report on a period: choosing it, and its charts and tables.

mod charts;
mod tables;

use std::sync::Arc;

use egui::{Button, Context, Id, Key, Label, Modal, RichText, ScrollArea, Ui};
use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::dialogs::{FileDialog, Purpose};
use super::focus::Scene;
use super::office_form::text_field;
use crate::formats::TableFormat;
use crate::protocol::{Export, Notice, Period, PeriodReport, Request, Tone};

pub struct ReportDialog {
    first_day: String,
    last_day: String,
    shows_tables: bool,
    /// What the office was last asked for.
    period: Period,
    /// `None` until it has answered.
    report: Option<Result<Arc<PeriodReport>, String>>,
    export: Option<(FileDialog, Purpose)>,
    /// What came of an export. The dialog hides the usual place for it.
    pub notice: Option<Notice>,
}

fn zone(scene: &Scene) -> TimeZone {
    scene.view.scenario().office_zone()
}

/// Each with its first and last day.
fn usual_periods(scene: &Scene) -> [(&'static str, Date, Date); 5] {
    let today = scene.view.stage.clock.date_in(&zone(scene));
    let days_ago = |days: i64| today.saturating_sub(jiff::Span::new().days(days));
    let last_month = today.first_of_month().yesterday().unwrap_or(today);
    [
        ("Today", today, today),
        ("Yesterday", days_ago(1), days_ago(1)),
        ("Last 7 days", days_ago(6), today),
        ("This month", today.first_of_month(), today),
        ("Last month", last_month.first_of_month(), last_month),
    ]
}

impl ReportDialog {
    pub fn open(scene: &mut Scene) -> Self {
        let (_, today, _) = usual_periods(scene)[0];
        let mut dialog = Self {
            first_day: today.to_string(),
            last_day: today.to_string(),
            shows_tables: false,
            period: Period::default(),
            report: None,
            export: None,
            notice: None,
        };
        dialog.ask(scene);
        dialog
    }

    /// The answer to an earlier question is dropped.
    pub fn take(&mut self, period: Period, report: Result<Arc<PeriodReport>, String>) {
        if period == self.period {
            self.report = Some(report);
        }
    }

    fn ask(&mut self, scene: &mut Scene) {
        match self.read_period(scene) {
            Ok(period) => {
                self.period = period;
                self.report = None;
                scene.send(Request::ReportOn(period));
            }
            Err(cause) => self.report = Some(Err(cause)),
        }
    }

    fn read_period(&self, scene: &Scene) -> Result<Period, String> {
        if !scene.has_line {
            return Err("There is no line to the office.".to_owned());
        }
        let day = |text: &str| text.trim().parse().map_err(|_| format!("\"{text}\" is not a day such as 2026-01-31."));
        let period = Period::of_days(day(&self.first_day)?, day(&self.last_day)?, &zone(scene));
        period.ok_or_else(|| "Those days are out of range.".to_owned())
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        if self.export.is_some() {
            self.show_file_dialog(context, scene);
            return true;
        }
        let size = context.content_rect().size() - egui::vec2(120.0, 230.0);
        let modal = Modal::new(Id::unique("report")).show(context, |ui| {
            ui.set_width(size.x.min(1240.0));
            self.show_period(ui, scene);
            ui.separator();
            // The height is fixed, so that the buttons stay where they are when the answer comes.
            let area = ScrollArea::vertical().max_height(size.y).min_scrolled_height(size.y).auto_shrink(false);
            area.show(ui, |ui| match &self.report {
                None => _ = ui.label("Adding it up…"),
                Some(Err(cause)) => _ = ui.colored_label(scene.palette.late, cause),
                Some(Ok(report)) if self.shows_tables => tables::show(ui, report),
                Some(Ok(report)) => charts::show(ui, scene.palette, report, size.y),
            });
            ui.separator();
            self.show_buttons(ui, scene)
        });
        !modal.inner && !modal.should_close()
    }

    fn show_period(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.horizontal(|ui| {
            ui.heading("Report");
            let mut asks = ui.input(|input| input.key_pressed(Key::Enter));
            for (name, first, last) in usual_periods(scene) {
                let days = [first, last].map(|day| day.to_string());
                if ui.selectable_label(days == [self.first_day.as_str(), &self.last_day], name).clicked() {
                    [self.first_day, self.last_day] = days;
                    asks = true;
                }
            }
            ui.label("or from");
            text_field(ui, &mut self.first_day, 90.0, "First day".to_owned());
            ui.label("through");
            text_field(ui, &mut self.last_day, 90.0, "Last day".to_owned());
            if ui.button("Show").clicked() || asks {
                self.ask(scene);
            }
        });
    }

    /// Returns whether Close was pressed.
    fn show_buttons(&mut self, ui: &mut Ui, scene: &Scene) -> bool {
        let row = ui.horizontal(|ui| {
            let closes = ui.button("Close").clicked();
            ui.separator();
            ui.selectable_value(&mut self.shows_tables, false, "Charts");
            ui.selectable_value(&mut self.shows_tables, true, "Units, contractors and people");
            ui.separator();
            let can_export = scene.has_line && matches!(self.report, Some(Ok(_)));
            for (format, name) in [(TableFormat::Xlsx, "XLSX"), (TableFormat::Csv, "CSV")] {
                if ui.add_enabled(can_export, Button::new(format!("Export ended calls as {name}…"))).clicked() {
                    let purpose = Purpose::Save(Export::EndedJobs(self.period, format));
                    self.export = Some((FileDialog::new(ui.ctx(), purpose.kind()), purpose));
                }
            }
            if let Some(notice) = &self.notice {
                let colour = if notice.tone == Tone::Done { scene.palette.good } else { scene.palette.late };
                ui.add(Label::new(RichText::new(&notice.text).color(colour)).truncate());
            }
            closes
        });
        row.inner
    }

    fn show_file_dialog(&mut self, context: &Context, scene: &mut Scene) {
        let Some(chosen) = self.export.as_mut().and_then(|(dialog, _)| dialog.show(context, scene)) else { return };
        if let (Some((_, purpose)), Some(path)) = (self.export.take(), chosen) {
            scene.send(purpose.request(path));
        }
    }
}
