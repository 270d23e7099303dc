//! The selected unit's move to a waiting place: the one that is suggested, or the one that is under way.

use egui::{RichText, Ui};

use crate::console::action::Action;
use crate::console::focus::Scene;
use crate::console::{moves, words};
use crate::model::{UnitIx, in_minutes};

pub fn show(ui: &mut Ui, scene: &mut Scene, unit: UnitIx) {
    if let Some(post) = scene.state.post_of(unit) {
        ui.label(format!("On its way to wait at {}, and free for calls.", post.name));
        drive_left(ui, scene, unit);
        Action::CallOffMove.button(ui, scene);
        ui.separator();
    } else if let Some(suggestion) = moves::suggested_for(scene, unit) {
        let text = format!("Suggested: wait at {}, {} away", suggestion.post.name, words::duration(suggestion.drive));
        ui.label(RichText::new(text).color(scene.palette.tour(unit)));
        ui.label(&suggestion.reason);
        ui.weak(format!("That saves an estimated {:.1}, after the cost of the drive.", suggestion.saving));
        Action::Reject.button(ui, scene);
        ui.separator();
    }
}

fn drive_left(ui: &mut Ui, scene: &Scene, unit: UnitIx) {
    let Some(drive) = scene.state.crews[unit].activity.drive() else { return };
    let left = drive.eta.since(scene.clock).max(0);
    let cost = scene.state.scenario.unit_rates(unit).drive_per_min * in_minutes(left);
    ui.label(format!("It has {} left to drive, which costs {cost:.1}.", words::duration(left)));
    ui.weak("The plan leaves that out and starts from where the unit is, since a call can end the move.");
}
