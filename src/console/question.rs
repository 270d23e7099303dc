//! A question that must be answered before anything else.

use egui::{Context, Modal};

pub enum Answer {
    Yes,
    No,
}

/// `None` while it is open. Enter is no answer, since it may have been meant for the dialog that led here.
pub fn show(context: &Context, title: &str, text: &str, yes: &str) -> Option<Answer> {
    let modal = Modal::new(egui::Id::unique("question")).show(context, |ui| {
        ui.set_width(440.0);
        ui.heading(title);
        ui.label(text);
        ui.add_space(8.0);
        let mut answer = None;
        ui.horizontal(|ui| {
            if ui.button("Cancel").clicked() {
                answer = Some(Answer::No);
            }
            if ui.button(yes).clicked() {
                answer = Some(Answer::Yes);
            }
        });
        answer
    });
    if modal.should_close() { Some(Answer::No) } else { modal.inner }
}
