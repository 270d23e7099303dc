//! The form that says when callers' details and tracks are erased.

use egui::{Context, DragValue, Id, Modal};

use super::focus::Scene;
use super::forms::{Closing, ok_or_cancel};
use crate::kinds::scenario::Scenario;
use crate::protocol::{Gesture, Patch};

const USUAL_DAYS: u16 = 90;
const WHAT_GOES: &str = "A call loses its caller, phone, vehicle, plate, notes and addresses, in the log too, and the \
    units' tracks go. Times, costs and coordinates stay, for reports and the forecast.";

pub struct ErasureForm {
    /// As it was when the form opened.
    seen: Scenario,
    is_on: bool,
    days: u16,
}

impl ErasureForm {
    pub fn new(scenario: &Scenario) -> Self {
        let days = scenario.office.erase_after_days;
        Self { seen: scenario.clone(), is_on: days.is_some(), days: days.unwrap_or(USUAL_DAYS) }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        let modal = Modal::new(Id::unique("erasure")).show(context, |ui| {
            ui.set_width(480.0);
            ui.heading("Erase old details");
            ui.label(WHAT_GOES);
            ui.horizontal(|ui| {
                ui.checkbox(&mut self.is_on, "Erase them after");
                ui.add_enabled(self.is_on, DragValue::new(&mut self.days).range(1..=3650).suffix(" days"));
            });
            let warning = "In a live shift it begins ten minutes from now. What is erased cannot be brought back.";
            ui.colored_label(scene.palette.warning, warning);
            ui.separator();
            ok_or_cancel(ui)
        });
        if modal.inner == Some(Closing::Submit) {
            let mut wanted = self.seen.terms();
            wanted.office.erase_after_days = self.is_on.then_some(self.days);
            let patch = Patch::between(&self.seen.terms(), &wanted);
            if !patch.is_empty() {
                scene.make(Gesture::EditTerms(patch));
            }
        }
        modal.inner.is_none() && !modal.should_close()
    }
}
