//! Menus, the figures that matter most, and the gap in plain words.

use egui::{Align, Layout, RichText, Ui};

use super::action::{Action, MENUS};
use super::focus::Scene;
use super::words::{LATE_FROM, duration};
use crate::kinds::solving::gap_in_words;
use crate::model::{Seconds, gap};
use crate::protocol::Mode;

pub fn show(ui: &mut Ui, scene: &mut Scene) {
    ui.add_space(2.0);
    egui::MenuBar::new().ui(ui, |ui| {
        for (name, sections) in MENUS {
            let applying = sections
                .iter()
                .map(|section| section.iter().copied().filter(|action| action.applies(scene)).collect::<Vec<_>>());
            let sections: Vec<Vec<Action>> = applying.filter(|section| !section.is_empty()).collect();
            if sections.is_empty() {
                continue;
            }
            ui.menu_button(name, |ui| {
                for (number, section) in sections.iter().enumerate() {
                    if number > 0 {
                        ui.separator();
                    }
                    section.iter().for_each(|action| action.menu_item(ui, scene));
                }
            });
        }
        ui.separator();
        [Action::Undo, Action::Redo].into_iter().for_each(|action| action.button(ui, scene));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            Action::Help.button(ui, scene);
            if let Some(path) = &scene.view.saved_at {
                ui.weak("Every command is saved").on_hover_text(path.display().to_string());
                ui.separator();
            }
            super::colleagues::summary(ui, scene);
            mode(ui, scene);
            ui.add(egui::Label::new(RichText::new(&scene.view.scenario().name)).truncate());
        });
    });
    ui.horizontal(|ui| {
        ui.set_min_height(28.0);
        if scene.kind().features().runs_shifts {
            super::live::controls(ui, scene);
            ui.add_space(6.0);
            figures(ui, scene);
        } else {
            fleet_figures(ui, scene);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| quality(ui, scene));
    });
    ui.add_space(2.0);
}

/// Whether what is done here reaches real drivers. A shift whose clock has never run is neither.
fn mode(ui: &mut Ui, scene: &Scene) {
    let (name, hint, colour) = match scene.view.stage.state.course.mode {
        Mode::Draft => return,
        _ if !scene.has_line => ("No line", "The office cannot be reached.", scene.palette.late),
        Mode::Real { .. } => ("Live shift", "This is real work. Nothing simulated can enter it.", scene.palette.good),
        Mode::Exercise => {
            ("Exercise", "The field is simulated. This can never become real work.", scene.palette.warning)
        }
    };
    let badge = RichText::new(name).color(scene.palette.on_colour);
    let frame = egui::Frame::NONE.fill(colour).corner_radius(3.0).inner_margin(egui::vec2(6.0, 0.0));
    frame.show(ui, |ui| ui.label(badge).on_hover_text(hint));
}

fn figure(ui: &mut Ui, scene: &Scene, name: &str, value: String, is_alarming: bool) {
    ui.add_space(8.0);
    ui.weak(name);
    ui.label(RichText::new(value).size(16.0).color(if is_alarming { scene.palette.late } else { scene.palette.text }));
}

fn fleet_figures(ui: &mut Ui, scene: &Scene) {
    let (plan, scenario) = (&scene.outlook.plan, scene.outlook.scenario());
    if scene.kind().features().spans_days && !scenario.is_on_plane() {
        ui.label(RichText::new(scene.clock.day_and_clock()).size(20.0));
    }
    let mut figure = |name: &str, value: f64, is_alarming| figure(ui, scene, name, format!("{value:.0}"), is_alarming);
    figure(&format!("{}s", scene.kind().words().job), scenario.events.len() as f64, false);
    figure("vehicles", plan.tours.iter().filter(|tour| !tour.stops.is_empty()).count() as f64, false);
    if let Some(published) = &plan.published {
        figure("as published", published.blocks as f64, false);
    }
    let unserved = plan.deferred.iter().filter(|request| request.cost > 0.0).count();
    if unserved > 0 {
        figure("not served", unserved as f64, true);
    }
    if let Some(km) = plan.tours.iter().filter_map(|tour| tour.distance_km).reduce(|sum, km| sum + km) {
        figure("km", km, false);
    }
    figure("cost", plan.cost, false);
}

fn figures(ui: &mut Ui, scene: &Scene) {
    let outlook = scene.outlook;
    let late = outlook
        .events
        .iter()
        .zip(&outlook.scenario().events)
        .filter(|(planned, event)| planned.late.max(scene.clock.since(event.deadline)) >= LATE_FROM)
        .count();
    let waits = outlook
        .events
        .iter()
        .zip(&outlook.scenario().events)
        .filter_map(|(planned, event)| Some(planned.start?.since(event.release)));
    let mean_wait = waits.clone().sum::<Seconds>() / waits.count().max(1) as Seconds;
    let has_room = ui.available_width() > 800.0;
    let mut figure = |name: &str, value: String, is_alarming: bool| figure(ui, scene, name, value, is_alarming);
    figure("open", outlook.events.len().to_string(), false);
    figure("late", late.to_string(), late > 0);
    if outlook.is_bare {
        figure("not sent", outlook.events.iter().filter(|event| event.provider.is_none()).count().to_string(), false);
        return figure("cost so far", format!("{:.0}", scene.view.figures.cost), false);
    }
    if !outlook.plan.deferred.is_empty() {
        figure("for later", outlook.plan.deferred.len().to_string(), true);
    }
    figure("mean wait", duration(mean_wait), false);
    if has_room {
        figure("cost", format!("{:.0}", outlook.plan.cost), false);
    }
}

fn quality(ui: &mut Ui, scene: &mut Scene) {
    let (view, palette) = (scene.view, scene.palette);
    if let Some(session) = view.session.as_ref().filter(|session| session.hides_the_optimizer()) {
        ui.weak(format!("Drill: {}", session.drill.title));
        return;
    }
    let action = [Action::Stop, Action::KeepImproving]
        .into_iter()
        .find(|action| action.is_available(scene))
        .unwrap_or(Action::Solve);
    action.add(ui, scene, egui::Button::new(action.label()).min_size(egui::vec2(106.0, 0.0)));
    if !std::sync::Arc::ptr_eq(scene.outlook, view.outlook()) {
        ui.weak("not the current plan");
        return;
    }
    let cost = view.outlook().objective();
    let looks_ahead = view.outlook().case.lookahead.is_some();
    let colour = match view.lower_bound.map(|bound| gap(cost, bound)) {
        Some(gap) if gap <= 0.02 => palette.good,
        Some(_) => palette.warning,
        None => palette.faint,
    };
    let scope = if view.outlook().case.overrides.is_empty() || view.lower_bound.is_none() {
        ""
    } else {
        " with your overrides"
    };
    let mut hint = view.lower_bound.map_or("The optimizer has not proved a lower bound yet.".to_owned(), |bound| {
        if !looks_ahead {
            return format!("This plan costs {cost:.2}. It is proved that no plan{scope} costs less than {bound:.2}.");
        }
        format!(
            "This plan costs {:.2}. The optimizer looks ahead: it also prices what a plan leaves for the calls to \
             come, which is an estimate. With those prices the plan comes to {cost:.2}, and it is proved that no \
             plan{scope} comes to less than {bound:.2}.\nThe Policy menu can turn the look-ahead off.",
            view.outlook().plan.cost
        )
    });
    if let Some(gap) = view.lower_bound.and_then(|bound| view.outlook().plan.gap_beyond_vehicles(bound)) {
        hint += &format!("\nWithout the vehicles' fixed costs, the gap is {:.2}%.", (1e4 * gap).ceil() / 100.0);
    }
    if let Some(best) = view.trace.last().filter(|last| last.cost < cost - 0.05 && !view.is_solving) {
        hint += &format!(
            "\nA plan for {:.2} is known, but would change suggestions for too little. Solve (F5) takes it.",
            best.cost
        );
    }
    let will_look_ahead =
        !looks_ahead && view.settings.look_ahead && view.strategy.looks_ahead() && scene.state.is_running();
    let note = if will_look_ahead { "; looks ahead from the next call" } else { "" };
    let text = RichText::new(format!(
        "{} {}{}{scope}{note}",
        if view.is_solving { "◐" } else { "●" },
        if looks_ahead { "Looking ahead: " } else { "" },
        gap_in_words(cost, view.lower_bound)
    ));
    ui.add(egui::Label::new(text.size(15.0).color(colour)).truncate()).on_hover_text(hint);
}
