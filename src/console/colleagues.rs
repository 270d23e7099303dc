//! Who else sits at the office, and which job each has selected.

use egui::{Frame, Label, RichText, Ui};

use super::focus::Scene;
use crate::protocol::{Presence, Rights};

/// How many letters of a name there is room for.
pub const IN_A_ROW: usize = 4;
pub const IN_A_HEADING: usize = 18;

fn looking_at<'a>(scene: &Scene<'a>, job: &str) -> Vec<&'a str> {
    let colleagues = scene.view.colleagues.iter().filter(|colleague| colleague.selected.as_deref() == Some(job));
    colleagues.map(|colleague| colleague.name.as_str()).collect()
}

/// Nothing, unless a colleague has the job selected.
pub fn badge(ui: &mut Ui, scene: &Scene, job: &str, letters: usize) {
    let names = looking_at(scene, job);
    let Some(first) = names.first() else { return };
    let mut text = shortened(first, letters);
    if names.len() > 1 {
        text += &format!(" +{}", names.len() - 1);
    }
    let words = format!("{job} is selected by {}", names.join(", "));
    let frame = Frame::NONE.fill(scene.palette.warning).corner_radius(3.0).inner_margin(egui::vec2(3.0, 0.0));
    frame.show(ui, |ui| {
        let label = ui.add(Label::new(RichText::new(text).small().color(scene.palette.on_colour)).selectable(false));
        label.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &words));
        label.on_hover_text(&words);
    });
}

/// For the top bar. Nothing at a lone console.
pub fn summary(ui: &mut Ui, scene: &Scene) {
    let view = scene.view;
    if view.seat.rights == Rights::Host && view.colleagues.is_empty() {
        return;
    }
    let company = match view.colleagues.as_slice() {
        [] => "alone".to_owned(),
        [only] => format!("with {}", shortened(&only.name, IN_A_HEADING)),
        several => format!("with {} others", several.len()),
    };
    let role = if view.seat.rights == Rights::Read { " (viewer)" } else { "" };
    let text = format!("You: {}{role}, {company}", shortened(&view.seat.name, IN_A_HEADING));
    let lines: Vec<String> = std::iter::once(&view.seat).chain(&view.colleagues).map(in_words).collect();
    ui.colored_label(scene.palette.accent, text).on_hover_text(lines.join("\n"));
    ui.separator();
}

fn shortened(name: &str, letters: usize) -> String {
    if name.chars().count() <= letters + 1 {
        return name.to_owned();
    }
    name.chars().take(letters).chain(['…']).collect()
}

fn in_words(presence: &Presence) -> String {
    match &presence.selected {
        Some(job) => format!("{} has {job} selected", presence.name),
        None => presence.name.clone(),
    }
}
