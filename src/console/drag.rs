//! Dragging an event onto a unit or into a tour, and a unit to a new position.

use egui::{CursorIcon, PopupAnchor, Response, RichText, Tooltip, Ui};

use super::focus::{Scene, Selection, Thing};
use super::{action, words};
use crate::model::Instant;
use crate::protocol::{Effect, Gesture, Outlook, Request};

pub struct Drag {
    pub what: Selection,
    /// What a drop would do now. The panel under the pointer sets it in every frame.
    pub target: Option<Gesture>,
    /// The target that the office was last asked about.
    asked: Option<Gesture>,
}

pub fn start(scene: &mut Scene, thing: Thing) {
    scene.select(thing);
    let what = scene.focus.selection.clone().filter(|_| scene.is_current());
    scene.focus.drag = what.map(|what| Drag { what, target: None, asked: None });
}

pub fn dragged_event(scene: &Scene) -> Option<String> {
    match &scene.focus.drag.as_ref()?.what {
        Selection::Event(id) => Some(id.clone()),
        Selection::Provider(_) => None,
    }
}

pub fn aim(scene: &mut Scene, gesture: Option<Gesture>) {
    if let Some(drag) = &mut scene.focus.drag {
        drag.target = gesture;
    }
}

/// Giving the dragged event to a provider, or putting it right after another event.
pub fn onto(scene: &Scene, thing: Thing) -> Option<Gesture> {
    let event = dragged_event(scene)?;
    let id = thing.id(scene).to_owned();
    match thing {
        Thing::Provider(_) => Some(action::give(scene, &event, &id)),
        Thing::Job(_) => None,
        Thing::Event(_) if id == event => None,
        Thing::Event(_) => {
            let unit = scene.outlook.case.ground.unit_id(thing.provider(scene)?.unit()?).to_owned();
            Some(Gesture::Place { event, unit, after: Some(id) })
        }
    }
}

/// Makes a list row a source of drags if it is an event, and a target otherwise.
pub fn offer(scene: &mut Scene, response: &Response, thing: Thing) {
    match thing {
        Thing::Event(_) if response.drag_started() => start(scene, thing),
        Thing::Provider(_) if response.contains_pointer() => aim(scene, onto(scene, thing)),
        _ => {}
    }
}

/// Shows what a drop would do, and does it when the button is released.
pub fn finish_frame(ui: &Ui, scene: &mut Scene) {
    let Some(mut drag) = scene.focus.drag.take() else { return };
    let target = drag.target.take();
    if !ui.input(|input| input.pointer.primary_down()) {
        if let Some(gesture) = target {
            scene.make(gesture);
        }
        return;
    }
    // A unit's new position changes every travel time, which is too much to work out at every pixel.
    let target = target.filter(|_| matches!(drag.what, Selection::Event(_)));
    if drag.asked != target {
        drag.asked.clone_from(&target);
        if let Some(gesture) = &target {
            scene.send(Request::Preview(gesture.clone()));
        }
    }
    show_note(ui, scene, &drag.what, target.as_ref());
    scene.focus.drag = Some(drag);
}

fn show_note(ui: &Ui, scene: &Scene, what: &Selection, target: Option<&Gesture>) {
    let preview = scene.view.preview.as_ref().filter(|preview| Some(&preview.gesture) == target);
    let effect = preview.map(|preview| &preview.effect);
    let is_refused = matches!(effect, Some(Err(_)));
    ui.ctx().set_cursor_icon(if is_refused { CursorIcon::NoDrop } else { CursorIcon::Grabbing });
    let note = Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), ui.scope_id().with("drag"), PopupAnchor::Pointer);
    note.gap(16.0).show(|ui| {
        ui.set_max_width(300.0);
        match (what, effect) {
            (Selection::Provider(id), _) => ui.label(format!("{id} is here")),
            (Selection::Event(id), Some(Ok(effect))) => ui.vertical(|ui| describe(ui, scene, id, effect)).response,
            (Selection::Event(_), Some(Err(reason))) => ui.colored_label(scene.palette.late, reason),
            (Selection::Event(id), None) if target.is_some() => ui.label(format!("Drop {id} here")),
            (Selection::Event(id), None) => ui.label(format!("Drop {id} on {}", scene.kind().words().drop_targets)),
        }
    });
}

fn start_in(outlook: &Outlook, id: &str) -> Option<Instant> {
    outlook.events[outlook.case.ground.task(id)?].start
}

fn describe(ui: &mut Ui, scene: &Scene, id: &str, effect: &Effect) {
    ui.label(RichText::new(&effect.summary).heading());
    if !scene.outlook.is_bare {
        let colour =
            if effect.extra_cost + effect.later_cost > 0.05 { scene.palette.warning } else { scene.palette.good };
        let cost = words::signed_with_later(effect.extra_cost, effect.later_cost);
        ui.colored_label(colour, format!("Cost {cost} before replanning"));
    }
    if scene.kind().features().fixed_times {
        return;
    }
    let Some(after) = start_in(&effect.outlook, id) else { return };
    let change = match start_in(scene.view.outlook(), id).map_or(0, |before| after.since(before)) {
        shift @ 30.. => format!(", {} later", words::duration(shift)),
        shift @ ..=-30 => format!(", {} sooner", words::duration(-shift)),
        _ => String::new(),
    };
    ui.label(format!("There at {}{change}", words::time(scene, after)));
}
