//! Messages over the map: what was done or refused, a preview's banner, and the progress of long work.

use std::time::{Duration, Instant};

use egui::{Align2, Area, Color32, Context, Frame, Rect, Stroke, Ui, vec2};

use super::action::Action;
use super::focus::{Pointing, Scene};
use super::{words, zone};
use crate::protocol::{Gesture, Notice, Request, Tone};

const DONE_FOR: Duration = Duration::from_secs(4);
/// Notices and views travel apart, so what is said about a new shift can arrive this much before its first view.
const AHEAD_OF_VIEW: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Notices {
    notice: Option<(Notice, Instant)>,
}

fn banner(ui: &mut Ui, colour: Color32, contents: impl FnOnce(&mut Ui)) {
    Frame::popup(ui.style())
        .stroke(Stroke::new(1.5, colour))
        .inner_margin(vec2(10.0, 6.0))
        .show(ui, |ui| ui.horizontal_wrapped(contents));
}

impl Notices {
    pub fn post(&mut self, notice: Notice) {
        self.notice = Some((notice, Instant::now()));
    }

    pub fn text(&self) -> Option<&str> {
        self.notice.as_ref().map(|(notice, _)| notice.text.as_str())
    }

    pub fn forget_earlier_shift(&mut self) {
        self.notice.take_if(|(notice, since)| notice.remedy.is_some() || since.elapsed() > AHEAD_OF_VIEW);
    }

    /// Returns whether there was a message that waited to be dismissed.
    pub fn dismiss(&mut self) -> bool {
        self.notice.take().is_some_and(|(notice, _)| notice.tone != Tone::Done)
    }

    pub fn take_remedy(&mut self) -> Option<Gesture> {
        let (notice, _) = self.notice.as_mut()?;
        notice.remedy.take().map(|remedy| remedy.gesture)
    }

    pub fn show(&mut self, context: &Context, map: Rect, scene: &mut Scene) {
        self.notice.take_if(|(notice, since)| notice.tone == Tone::Done && since.elapsed() >= DONE_FOR);

        let area = Area::new(egui::Id::unique("notices"))
            .pivot(Align2::CENTER_TOP)
            .fixed_pos(map.center_top() + vec2(0.0, 8.0))
            .constrain_to(map);
        area.show(context, |ui| {
            ui.set_max_width((map.width() - 110.0).clamp(200.0, 620.0));
            preview_banner(ui, scene);
            progress_banner(ui, scene);
            self.message(ui, scene);
            if !context.input(|input| input.raw.hovered_files.is_empty()) {
                banner(ui, scene.palette.accent, |ui| {
                    ui.label("Drop the file to open it");
                });
            }
        });
    }

    fn message(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let Some((notice, since)) = &self.notice else { return };
        let mut is_dismissed = false;
        let colour = match notice.tone {
            Tone::Done => scene.palette.line,
            Tone::Warning => scene.palette.warning,
            Tone::Error => scene.palette.late,
        };
        banner(ui, colour, |ui| {
            ui.label(&notice.text);
            if notice.tone == Tone::Done {
                return ui.ctx().request_repaint_after(DONE_FOR.saturating_sub(since.elapsed()));
            }
            // While a what-if is shown, the same key applies that.
            if let (Some(remedy), None) = (&notice.remedy, &scene.view.what_if) {
                Action::Remedy.add(ui, scene, egui::Button::new(&remedy.label));
            }
            is_dismissed = ui.button("Dismiss").clicked();
        });
        if is_dismissed {
            self.notice = None;
        }
    }
}

fn preview_banner(ui: &mut Ui, scene: &mut Scene) {
    let view = scene.view;
    if let Some(what_if) = &view.what_if {
        banner(ui, scene.palette.warning, |ui| {
            let units = what_if.outlook.case.ground.units();
            let changes = units.filter(|&unit| what_if.outlook.differs_from(view.outlook(), unit)).count();
            let later_cost = what_if.outlook.later_cost_over(view.outlook());
            let cost = words::signed_with_later(what_if.outlook.plan.cost - view.outlook().plan.cost, later_cost);
            let state = if what_if.is_settled { "" } else { " so far" };
            ui.label(format!("What if: {}. Cost {cost}{state}; suggestions changed: {changes}.", what_if.summary));
            Action::Remedy.add(ui, scene, egui::Button::new("Apply"));
            if ui.button("Discard").clicked() {
                scene.send(Request::WhatIf(None));
            }
        });
    } else if let Some(caption) = scene.focus.moment.as_ref().map(|moment| moment.caption.clone()) {
        banner(ui, scene.palette.warning, |ui| {
            ui.label(caption);
            if ui.button("Back to the current plan").clicked() {
                scene.focus.moment = None;
            }
        });
    } else if view.replay.is_some() {
        banner(ui, scene.palette.warning, |ui| {
            ui.label(format!("Replay: the shift as it was at {}.", scene.clock.clock()));
            if ui.button("Back to the present").clicked() {
                scene.send(Request::Replay(None));
            }
        });
    } else if let Some(pointing) = scene.focus.pointing.clone() {
        banner(ui, scene.palette.accent, |ui| match pointing {
            Pointing::WhereToWait { unit } => {
                _ = ui.label(format!("Click the map where {unit} is to wait. Esc cancels."))
            }
            Pointing::NewWaitingPlace => _ = ui.label("Click the map where the waiting place is. Esc cancels."),
            Pointing::ZoneCorner(corners) => zone::drawing_banner(ui, scene, corners.len()),
        });
    } else if scene.focus.is_placing {
        banner(ui, scene.palette.accent, |ui| {
            ui.label(format!("Click the map where the new {} is. Esc cancels.", scene.kind().words().job));
        });
    }
}

fn progress_banner(ui: &mut Ui, scene: &mut Scene) {
    let Some((label, share)) = &scene.view.study.progress else { return };
    banner(ui, scene.palette.accent, |ui| {
        let label = ui.label(format!("{label}…"));
        ui.add(egui::ProgressBar::new(*share).desired_width(160.0).desired_height(8.0)).labelled_by(label.id);
        // A drill's debrief is always finished.
        if scene.view.session.is_none() && ui.button("Stop").clicked() {
            scene.send(Request::Stop);
        }
    });
}
