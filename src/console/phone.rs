//! The phone of a drill: what the callers say, until the trainee enters it or hangs up.

use std::sync::Arc;

use egui::{Align2, Area, Context, Frame, Id, Order, RichText, Ui, vec2};

use super::focus::Scene;
use crate::model::duration;
use crate::protocol::{Drill, Ring, Stage};

const WIDTH: f32 = 340.0;
/// The others wait their turn, so that the map stays in sight.
const SHOWN: usize = 2;

#[derive(Default)]
pub struct Phone {
    /// Each with the opening of the drill in which it was.
    hung_up: Vec<(u64, Ring)>,
    /// The stage that `ringing` was worked out for.
    seen: Option<Stage>,
    ringing: Vec<Ring>,
}

impl Phone {
    /// It stands beside the call form and below the messages, so that all can be read.
    pub fn show(&mut self, context: &Context, scene: &Scene, drill: &Drill) {
        self.listen(&scene.view.stage, drill);
        let mut ringing = self.ringing.clone();
        ringing.retain(|ring| !self.hung_up.contains(&(scene.view.opening, ring.clone())));
        if ringing.is_empty() {
            return;
        }
        let area = Area::new(Id::unique("phone")).order(Order::Middle).anchor(Align2::LEFT_TOP, vec2(450.0, 150.0));
        area.show(context, |ui| {
            for ring in ringing.iter().take(SHOWN) {
                Frame::popup(ui.style()).show(ui, |ui| self.caller(ui, scene, ring));
            }
            if ringing.len() > SHOWN {
                Frame::popup(ui.style()).show(ui, |ui| ui.label(format!("{} more on hold", ringing.len() - SHOWN)));
            }
        });
    }

    fn listen(&mut self, stage: &Stage, drill: &Drill) {
        if self.seen.as_ref().is_some_and(|seen| Arc::ptr_eq(&seen.state, &stage.state)) {
            return;
        }
        self.ringing = drill.ringing(&stage.state, stage.clock);
        self.seen = Some(stage.clone());
    }

    fn caller(&mut self, ui: &mut Ui, scene: &Scene, ring: &Ring) {
        ui.set_width(WIDTH);
        let waited = duration(scene.view.stage.clock.since(ring.at));
        ui.colored_label(scene.palette.warning, format!("On the phone since {} ({waited})", ring.at.clock()));
        ui.label(&ring.says);
        ui.label(RichText::new(&ring.place).monospace());
        ui.horizontal(|ui| {
            if ui.button("Copy the place").clicked() {
                ui.ctx().copy_text(ring.place.clone());
            }
            if ui.button("Hang up").on_hover_text("For a call that needs no entry").clicked() {
                self.hung_up.push((scene.view.opening, ring.clone()));
            }
            ui.weak("N takes the call");
        });
    }
}
