//! The controls of a running shift.

use clap::ValueEnum;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, Checkbox, ComboBox, PopupCloseBehavior, RichText, Ui};

use super::action::Action;
use super::focus::Scene;
use crate::protocol::{Help, Model, Pace, Policy, Request, Settings, Strategy};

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
    if !scene.has_line {
        ui.colored_label(scene.palette.late, "● no line");
    } else if view.stage.state.is_real() {
        let hint = match &view.listening_on {
            Some(address) => format!("This is a real shift. The feed listens on {address}."),
            None => "This is a real shift. Its clock runs in real time, and cannot be paused.".to_owned(),
        };
        ui.colored_label(scene.palette.good, "● live").on_hover_text(hint);
        ui.weak(if view.listening_on.is_some() { "feed on" } else { "no feed" });
    } else {
        playback(ui, scene);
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

fn playback(ui: &mut Ui, scene: &mut Scene) {
    let label = if scene.view.pace == Pace::Paused { "▶ Play" } else { "‖ Pause" };
    Action::Play.add(ui, scene, Button::new(label).min_size(egui::vec2(66.0, 0.0)));
    Action::Step.button(ui, scene);
    let current = speed(scene);
    let menu = ComboBox::from_id_salt("speed").width(56.0).height(300.0).selected_text(format!("{current}×"));
    let shown = menu.show_ui(ui, |ui| {
        for choice in SPEEDS {
            if ui.selectable_label(choice == current, format!("{choice}×")).clicked() {
                set_speed(scene, choice);
            }
        }
    });
    shown.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, "Speed"));
}

/// Radio buttons for an enum, by its names on the command line.
fn choose<T: ValueEnum + PartialEq + Copy>(ui: &mut Ui, title: &str, chosen: &mut T) {
    ui.weak(title);
    for &variant in T::value_variants() {
        let Some(value) = variant.to_possible_value() else { continue };
        ui.radio_value(chosen, variant, value.get_name())
            .on_hover_text(value.get_help().map(ToString::to_string).unwrap_or_default());
    }
}

/// The same switch as in the settings.
fn look_ahead_switch(ui: &mut Ui, scene: &mut Scene) {
    let mut look_ahead = scene.view.settings.look_ahead;
    let switch = ui.add_enabled(scene.view.strategy.looks_ahead(), Checkbox::new(&mut look_ahead, "Look ahead"));
    let switch = switch.on_hover_text("Keeps areas covered, and suggests moves. Without it, replan is myopic.");
    if switch.on_disabled_hover_text("Only replan looks ahead.").changed() {
        scene.send(Request::Configure(Settings { look_ahead, ..scene.view.settings.clone() }));
    }
}

fn options(ui: &mut Ui, scene: &mut Scene) {
    look_ahead_switch(ui, scene);
    let Strategy { mut policy, mut model } = scene.view.strategy;
    choose::<Policy>(ui, "Policy", &mut policy);
    choose::<Model>(ui, "Model", &mut model);
    if (Strategy { policy, model }) != scene.view.strategy {
        scene.send(Request::Use(Strategy { policy, model }));
    }
    if scene.view.stage.state.is_real() {
        return;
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
