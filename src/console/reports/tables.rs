//! A report's figures for each unit, contractor and person.

use egui::{Grid, Ui};

use super::charts::share;
use crate::protocol::{Decisions, PeriodReport};

pub fn show(ui: &mut Ui, report: &PeriodReport) {
    let units = report.units.iter().map(|unit| {
        let hours = [unit.busy_hours, unit.duty_hours].map(|hours| format!("{hours:.1} h"));
        let [busy, on_duty] = hours;
        [unit.id.clone(), unit.jobs.to_string(), busy, on_duty, share(unit.busy_hours, unit.duty_hours)]
    });
    let contractors =
        report.contractors.iter().map(|firm| [firm.id.clone(), firm.jobs.to_string(), format!("{:.2}", firm.spend)]);
    let people = report.people.iter().map(|person| {
        let Decisions { accepted, given, rejected, chained, locked } = person.decisions;
        let [accepted, given, rejected, others] =
            [accepted, given, rejected, chained + locked].map(|count| count.to_string());
        [person.name.clone(), accepted, given, rejected, others]
    });
    ui.columns(3, |columns| {
        table(&mut columns[0], ["Unit", "Jobs", "On jobs", "On duty", "Use"], units);
        table(&mut columns[1], ["Contractor", "Jobs", "Fees"], contractors);
        table(&mut columns[2], ["Person", "Accepted", "Given", "Rejected", "Other"], people);
    });
}

fn table<const COLUMNS: usize>(ui: &mut Ui, headings: [&str; COLUMNS], rows: impl Iterator<Item = [String; COLUMNS]>) {
    Grid::new(headings[0]).striped(true).spacing([16.0, 3.0]).max_col_width(130.0).show(ui, |ui| {
        for heading in headings {
            ui.weak(heading);
        }
        ui.end_row();
        for row in rows {
            for cell in row {
                ui.label(cell);
            }
            ui.end_row();
        }
    });
}
