//! Planned against real times, with the correction that the dispatcher can take.

use std::sync::Arc;

use egui::{Button, Context, Grid, Id, Modal, RichText, ScrollArea, Ui};

use super::focus::Scene;
use crate::kinds::scenario::Scenario;
use crate::protocol::{Comparison, Finding, Request, TimesReview};

const WIDTH: f32 = 660.0;
/// It is fixed, so that the buttons stay where they are when the answer comes.
const HEIGHT: f32 = 380.0;

pub struct TimesDialog {
    /// As it was when the office was asked.
    seen: Scenario,
    /// `None` until the office has answered.
    pub review: Option<Result<Arc<TimesReview>, String>>,
}

impl TimesDialog {
    pub fn open(scene: &mut Scene) -> Self {
        scene.send(Request::ReviewTimes);
        Self { seen: scene.view.scenario().clone(), review: None }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        let review = self.review.as_ref().and_then(|review| review.as_ref().ok());
        let offer = review.and_then(|review| review.offer.clone());
        let mut takes = false;
        let mut closes = false;
        let modal = Modal::new(Id::unique("times")).show(context, |ui| {
            ui.set_width(WIDTH);
            ui.heading("Planned and real times");
            let area = ScrollArea::vertical().max_height(HEIGHT).min_scrolled_height(HEIGHT).auto_shrink(false);
            area.show(ui, |ui| match &self.review {
                None => _ = ui.label("Reading the calls that are done…"),
                Some(Err(cause)) => _ = ui.colored_label(scene.palette.late, cause),
                Some(Ok(review)) => show_review(ui, scene, review),
            });
            ui.separator();
            ui.horizontal(|ui| {
                takes = ui.add_enabled(offer.is_some(), Button::new("Take the correction")).clicked();
                closes = ui.button("Close").clicked();
                ui.weak("Undo takes a correction back.");
            });
        });
        if let Some(offer) = offer.filter(|_| takes) {
            match offer.gesture(&self.seen) {
                Ok(gesture) => {
                    scene.make(gesture);
                    return false;
                }
                Err(flaw) => self.review = Some(Err(flaw.to_string())),
            }
        }
        !closes && !modal.should_close()
    }
}

fn show_review(ui: &mut Ui, scene: &Scene, review: &TimesReview) {
    ui.label("How long your own units took on average, to drive to a call and on scene, against today's settings.");
    ui.add_space(6.0);
    Grid::new("planned and real").striped(true).spacing([22.0, 4.0]).show(ui, |ui| {
        for heading in Comparison::HEADINGS {
            ui.weak(heading);
        }
        ui.end_row();
        for comparison in review.comparisons() {
            let differs = comparison.finding == Finding::Differs;
            let colour = if differs { scene.palette.warning } else { scene.palette.text };
            for cell in comparison.cells() {
                ui.label(RichText::new(cell).color(colour));
            }
            ui.end_row();
        }
    });
    if let Some(left_out) = review.left_out.in_words() {
        ui.add_space(4.0);
        ui.weak(left_out);
    }
    ui.add_space(10.0);
    ui.strong("The correction");
    for line in review.offer_in_words() {
        ui.label(line);
    }
}
