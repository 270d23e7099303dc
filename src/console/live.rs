//! The controls of a running shift, and its alerts.

use clap::ValueEnum;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, ComboBox, Label, PopupCloseBehavior, RichText, ScrollArea, Sense, Ui};

use super::action::Action;
use super::focus::{Scene, Thing};
use crate::desk::Concern;
use crate::office::{Pace, Request};
use crate::sim::{Model, Policy, Strategy};
use crate::training::Help;

const SPEEDS: [f64; 9] = [1.0, 2.0, 5.0, 10.0, 20.0, 60.0, 120.0, 300.0, 600.0];

pub fn change_speed(scene: &mut Scene, is_faster: bool) {
    let current = speed(scene);
    let next = if is_faster {
        SPEEDS.into_iter().find(|&other| other > current)
    } else {
        SPEEDS.into_iter().rfind(|&other| other < current)
    };
    set_speed(scene, next.unwrap_or(current));
}

fn set_speed(scene: &mut Scene, speed: f64) {
    scene.focus.speed = Some(speed);
    if matches!(scene.view.pace, Pace::Simulated(_)) {
        scene.send(Request::Run(Pace::Simulated(speed), scene.focus.disturbances));
    }
}

pub fn speed(scene: &Scene) -> f64 {
    if let Pace::Simulated(speed) = scene.view.pace {
        return speed;
    }
    scene.focus.speed.or(scene.view.session.as_ref().map(|session| session.drill.speed)).unwrap_or(20.0)
}

pub fn controls(ui: &mut Ui, scene: &mut Scene) {
    let view = scene.view;
    ui.label(RichText::new(scene.clock.clock()).size(20.0));
    if view.pace == Pace::Live {
        let feed = view
            .listening_on
            .map_or("The clock runs in real time.".to_owned(), |address| format!("The feed listens on {address}."));
        ui.colored_label(scene.palette.good, "● live").on_hover_text(feed);
    } else {
        Action::Play.add(
            ui,
            scene,
            Button::new(if view.pace == Pace::Paused { "▶ Play" } else { "‖ Pause" }).min_size(egui::vec2(66.0, 0.0)),
        );
        Action::Step.button(ui, scene);
        let choices = |ui: &mut Ui| {
            SPEEDS
                .into_iter()
                .filter(|&choice| ui.selectable_label(choice == speed(scene), format!("{choice}×")).clicked())
                .last()
        };
        let chosen = ComboBox::from_id_salt("speed")
            .width(56.0)
            .height(300.0)
            .selected_text(format!("{}×", speed(scene)))
            .show_ui(ui, choices);
        chosen.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, "Speed"));
        chosen.inner.flatten().into_iter().for_each(|speed| set_speed(scene, speed));
    }
    match &view.session {
        Some(session) => {
            if session.help == Some(Help::Hints) {
                Action::Hint.button(ui, scene);
            }
            Action::EndDrill.button(ui, scene);
        }
        None => {
            Action::AutoAccept.add(ui, scene, Button::new("Auto-accept").selected(view.auto_accept));
            let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            MenuButton::new("Policy ▾").config(config).ui(ui, |ui| options(ui, scene));
        }
    }
}

/// Radio buttons for an enum, by its names on the command line.
fn choose<T: ValueEnum + PartialEq + Copy>(ui: &mut Ui, title: &str, chosen: &mut T) {
    ui.weak(title);
    for (&variant, value) in
        T::value_variants().iter().filter_map(|variant| Some((variant, variant.to_possible_value()?)))
    {
        ui.radio_value(chosen, variant, value.get_name())
            .on_hover_text(value.get_help().map(ToString::to_string).unwrap_or_default());
    }
}

fn options(ui: &mut Ui, scene: &mut Scene) {
    let Strategy { mut policy, mut model } = scene.view.strategy;
    choose::<Policy>(ui, "Policy", &mut policy);
    choose::<Model>(ui, "Model", &mut model);
    if (Strategy { policy, model }) != scene.view.strategy {
        scene.send(Request::Use(Strategy { policy, model }));
    }
    ui.separator();
    ui.weak("Disturbances, set before Play");
    let mut shown = scene.state.script.as_ref().map(|script| script.disturbances);
    ui.add_enabled_ui(shown.is_none(), |ui| {
        let chosen = shown.as_mut().unwrap_or(&mut scene.focus.disturbances);
        ui.checkbox(&mut chosen.longer_service, "Longer service");
        ui.checkbox(&mut chosen.traffic, "Traffic");
        ui.checkbox(&mut chosen.breakdowns, "Breakdowns");
        ui.checkbox(&mut chosen.cancellations, "Cancellations");
        ui.checkbox(&mut chosen.declines, "Declining contractors");
        ui.add(egui::DragValue::new(&mut chosen.seed).prefix("Seed "));
    });
}

pub fn alerts(ui: &mut Ui, scene: &mut Scene) {
    let (view, outlook) = (scene.view, scene.outlook);
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show_rows(
        ui,
        16.0,
        view.alerts.len().max(1),
        |ui, rows| {
            if view.alerts.is_empty() {
                ui.weak("No alerts.");
            }
            for alert in rows.filter_map(|row| view.alerts.get(row)) {
                let is_event = alert.concern == Concern::AboutToBeLate;
                let colour = if is_event { scene.palette.late } else { scene.palette.warning };
                let response = ui.add(
                    Label::new(RichText::new(format!("▲ {}", alert.text)).color(colour)).truncate().sense(Sense::CLICK),
                );
                let ground = &outlook.case.ground;
                scene.offer_selection(
                    &response,
                    if is_event {
                        ground.task(&alert.id).map(Thing::Event)
                    } else {
                        ground.provider(&alert.id).map(Thing::Provider)
                    },
                );
            }
        },
    );
}
