//! The form for the settings.

use egui::{ComboBox, Ui};

use super::INPUT_WIDTH;
use crate::kinds::Kind;
use crate::kinds::form::{Field, FormError, Reader, Sheet};
use crate::kinds::solving::Method;
use crate::protocol::Settings;

pub fn sheet(settings: &Settings) -> Sheet {
    let fields = vec![
        Field::new("Calm", settings.calm_threshold, "a suggestion changes only to save more than this"),
        Field::new("Solving time", settings.solve_seconds, "seconds after each change"),
        Field::new("Map tiles", &settings.tile_url, "a URL with {z}, {x} and {y}; empty for none"),
    ];
    Sheet { title: "Settings".to_owned(), fields }
}

/// The settings that are chosen rather than typed.
#[derive(Clone, Copy)]
pub struct Choices {
    method: Method,
    look_ahead: bool,
}

impl Choices {
    pub fn of(settings: &Settings) -> Self {
        Self { method: settings.method, look_ahead: settings.look_ahead }
    }
}

pub fn choice_rows(ui: &mut Ui, kind: Kind, choices: &mut Choices) {
    if kind.features().runs_shifts {
        ui.label("Look ahead");
        ui.checkbox(&mut choices.look_ahead, "Plan for the calls to come");
        ui.weak("keeps areas covered, and suggests moves");
        ui.end_row();
    }
    method_row(ui, kind, &mut choices.method);
}

fn method_row(ui: &mut Ui, kind: Kind, chosen: &mut Method) {
    let name = ui.label("Method");
    let menu = ComboBox::from_id_salt("method").width(INPUT_WIDTH).selected_text(chosen.to_string());
    let shown = menu.show_ui(ui, |ui| {
        for method in Method::all_for(kind) {
            ui.selectable_value(chosen, method, method.to_string());
        }
    });
    shown.response.labelled_by(name.id);
    ui.weak("the others are the papers', for comparison");
    ui.end_row();
}

/// Whatever was not typed in stays as it is in `current`.
pub fn read(reader: &Reader, choices: Choices, current: &Settings) -> Result<Settings, FormError> {
    let tile_url = current.tile_url.clone();
    Ok(Settings {
        calm_threshold: reader.number("Calm", current.calm_threshold)?,
        solve_seconds: reader.number("Solving time", current.solve_seconds)?,
        tile_url: reader.value("Map tiles", tile_url, "a URL with {z}, {x} and {y}", parse_tile_url)?,
        method: choices.method,
        look_ahead: choices.look_ahead,
        ..current.clone()
    })
}

fn parse_tile_url(url: &str) -> Option<String> {
    let is_template = ["{z}", "{x}", "{y}"].iter().all(|part| url.contains(part));
    (url.is_empty() || is_template).then(|| url.to_owned())
}
