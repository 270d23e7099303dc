//! The sheet of keys and gestures.

use egui::{Context, Grid, Key, Modal, RichText, ScrollArea, Ui};

use super::action::{Action, MENUS};
use super::focus::Scene;

const LEAD: &str =
    "The optimizer suggests and you decide. Whatever you fix, it plans around, and it proves how good that plan is.";
const MOUSE: [(&str, &str); 6] = [
    ("Drag a call onto a unit or contractor", "Give it to them"),
    ("Drag it into a timeline row, or onto a stop", "Put it at that place in the tour"),
    ("Drag the selected unit on the map", "Correct its position"),
    ("Double-click the map", "New call there"),
    ("Right-click a call or unit", "What can be done with it"),
    ("Drag along a curve in the Solver tab", "The plan of that moment"),
];

/// Returns whether it stays open.
pub fn show(context: &Context, scene: &Scene) -> bool {
    let modal = Modal::new(egui::Id::unique("help")).show(context, |ui| {
        ui.set_width((context.content_rect().width() - 60.0).min(1080.0));
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.heading("Keys and gestures");
        ui.weak(LEAD);
        let height = context.content_rect().height() - 150.0;
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            ui.columns(4, |columns| keys(columns, scene));
            let gestures = MOUSE.map(|(gesture, effect)| [gesture, effect].map(str::to_owned));
            section(ui, scene, "Mouse", &gestures);
        });
        let is_on_top = ui.memory(|memory| memory.top_modal_layer().is_some());
        ui.button("Close").clicked() || (is_on_top && ui.input(|input| input.key_pressed(Key::F1)))
    });
    !modal.inner && !modal.should_close()
}

fn keys(columns: &mut [Ui], scene: &Scene) {
    let context = columns[0].ctx().clone();
    let row =
        |action: &Action| [action.keys(&context), action.label_for(scene.kind()).trim_end_matches('…').to_owned()];
    for ((name, sections), column) in MENUS.into_iter().zip([3, 1, 0, 0, 3, 3, 2, 1]) {
        let actions = sections.iter().copied().flatten();
        let rows: Vec<_> =
            actions.filter(|action| action.shortcut().is_some() && action.applies(scene)).map(row).collect();
        if !rows.is_empty() {
            section(&mut columns[column], scene, name, &rows);
        }
    }
}

fn section(ui: &mut Ui, scene: &Scene, name: &str, rows: &[[String; 2]]) {
    ui.add_space(6.0);
    ui.label(RichText::new(name).color(scene.palette.accent));
    Grid::new(name).min_col_width(78.0).show(ui, |ui| {
        for [input, effect] in rows {
            ui.weak(input);
            ui.label(effect);
            ui.end_row();
        }
    });
}
