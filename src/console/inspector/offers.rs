//! Who else could serve the selected job, with buttons to give it to them.

use egui::{Button, CollapsingHeader, Grid, Label, RichText, ScrollArea, Ui};

use super::reasons::{plain_offers, start_time, why_not};
use crate::console::focus::{Scene, Thing};
use crate::console::{action, words};
use crate::kinds::scenario::Provider;
use crate::kinds::solving::{Alternative, Offer};
use crate::model::TaskIx;
use crate::protocol::Request;

const BEST_UNITS: usize = 4;
const BEST_CONTRACTORS: usize = 2;
const CANDIDATES: usize = 12;

pub fn show(ui: &mut Ui, scene: &mut Scene, task: TaskIx, alternatives: &[Alternative]) {
    let possible = alternatives.iter().filter(|other| other.offer.is_ok());
    let (mut best, others): (Vec<_>, Vec<_>) = possible.partition(|other| other.provider.unit().is_some());
    let room_for_others = if scene.kind().features().depots { BEST_UNITS } else { BEST_CONTRACTORS };
    best.truncate(BEST_UNITS);
    best.extend(others.into_iter().take(room_for_others));
    if !best.is_empty() {
        table(ui, scene, task, &best);
    }
    let rest: Vec<&Alternative> = alternatives.iter().filter(|other| !best.contains(other)).collect();
    if !rest.is_empty() {
        CollapsingHeader::new("Why not the others?").show(ui, |ui| reasons(ui, scene, &rest));
    }
}

fn reasons(ui: &mut Ui, scene: &Scene, alternatives: &[&Alternative]) {
    let line = ui.text_style_height(&egui::TextStyle::Body);
    let area = ScrollArea::vertical().max_height(220.0).min_scrolled_height(120.0);
    area.show_rows(ui, line, alternatives.len(), |ui, range| {
        for other in &alternatives[range] {
            ui.add(Label::new(RichText::new(why_not(scene.outlook, other)).weak()).truncate());
        }
    });
}

fn table(ui: &mut Ui, scene: &mut Scene, task: TaskIx, alternatives: &[&Alternative]) {
    let looks_ahead = scene.outlook.case.lookahead.is_some();
    Grid::new("best").striped(true).min_col_width(if looks_ahead { 28.0 } else { 38.0 }).show(ui, |ui| {
        for name in ["Instead", scene.kind().words().offer_start, "Cost"] {
            ui.weak(name);
        }
        if looks_ahead {
            ui.weak("Later").on_hover_text("What the calls to come are expected to cost more. It is an estimate.");
        }
        ui.end_row();
        for other in alternatives {
            let Ok(offer) = &other.offer else { continue };
            scene.link(ui, Thing::Provider(other.provider));
            ui.label(start(scene, task, offer));
            ui.label(words::signed(offer.extra_cost));
            if looks_ahead {
                ui.label(format!("{:+.0}", offer.later_cost));
            }
            ui.horizontal(|ui| buttons(ui, scene, task, other.provider));
            ui.end_row();
        }
    });
}

fn start(scene: &Scene, task: TaskIx, offer: &Offer) -> RichText {
    if scene.kind().features().fixed_times {
        return RichText::new("");
    }
    let scenario = scene.outlook.scenario();
    let time = start_time(scene.outlook, offer);
    if scenario.now.plus(offer.start).since(scenario.events[task].deadline) >= words::LATE_FROM {
        return RichText::new(format!("{time} late")).color(scene.palette.late);
    }
    RichText::new(time)
}

fn buttons(ui: &mut Ui, scene: &mut Scene, task: TaskIx, provider: Provider) {
    let to = Thing::Provider(provider).id(scene);
    let mut button = |verb: &str, is_allowed: bool, hint: &str| {
        let response = ui.add_enabled(scene.is_current() && is_allowed, Button::new(verb).small()).on_hover_text(hint);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("{verb}: {to}")));
        response.clicked()
    };
    let asks = button("What if", scene.has_line, "See the plan that would follow, without committing it");
    let gives = button("Give", action::Action::Give.hindrance(scene).is_none(), "Assign it");
    let gesture = action::give(scene, Thing::Event(task).id(scene), to);
    if asks {
        scene.send(Request::WhatIf(Some(gesture)));
    } else if gives {
        scene.make(gesture);
    }
}

/// In a drill without the optimizer: who could be sent to a job that nobody has yet.
pub fn candidates(ui: &mut Ui, scene: &mut Scene, task: TaskIx) {
    if scene.outlook.events[task].provider.is_some() {
        return;
    }
    for offer in plain_offers(scene.outlook, task).into_iter().take(CANDIDATES) {
        ui.horizontal_wrapped(|ui| {
            if !offer.is_possible {
                ui.weak(offer.text);
                return;
            }
            let to = Thing::Provider(offer.provider).id(scene);
            if ui.add_enabled(scene.is_current(), Button::new(format!("Send {to}"))).clicked() {
                scene.make(action::give(scene, Thing::Event(task).id(scene), to));
            }
            ui.label(offer.text);
        });
    }
}
