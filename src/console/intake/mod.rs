//! The form for taking a call, with the place first, and for changing one. It leaves the map in sight.

mod place_field;
mod problem_field;
mod promise;
mod reading;

use std::sync::Arc;

use egui::{
    Align2, Area, Color32, Context, Id, Key, Label, Modal, Modifiers, RichText, ScrollArea, TextEdit, Ui, vec2,
};

pub use self::place_field::{PlaceField, Wording};
use self::problem_field::ProblemField;
use self::promise::Promise;
use super::focus::{Candidates, Scene, Selection};
use super::forms::{blank_event, choices, free_id, is_entered, select_all};
use crate::kinds::form::{Field, FormError};
use crate::kinds::scenario::{Event, Scenario};
use crate::model::Place;
use crate::protocol::{Gesture, Job};

const WIDTH: f32 = 410.0;
/// Of the form while it is being filled in, with its margins.
pub const RIGHT_EDGE: f32 = WIDTH + 24.0;
const NAME_WIDTH: f32 = 78.0;
const ABOVE_THE_TOW: [&[&str]; 3] = [&["Caller", "Phone"], &["Vehicle", "Plate"], &["Notes"]];
const BELOW_THE_TOW: [&[&str]; 5] =
    [&["Appointment", "Unloading"], &["Service", "Priority"], &["Due", "Called"], &["Promised", "Name"], &["Skills"]];

const PLACE: Wording = Wording {
    hint: "street and town, crossing, A5 km 570, coordinates or a link",
    none_of_these: "None of these: keep it unlocated",
    nothing_found: "Nothing found. It will be kept as unlocated.",
};
const DESTINATION: Wording =
    Wording { hint: "empty for no tow", none_of_these: "None of these", nothing_found: "Nothing found." };

enum Stage {
    Typing,
    /// The office has not shown the new call, or its new place, yet.
    Saving(String),
    Promising(String, Promise),
}

pub struct CallForm {
    /// As it was when the form opened, as is the call.
    scenario: Scenario,
    seen: Event,
    is_new: bool,
    /// Of equal hits, the nearest to this comes first.
    near: Place,
    place: PlaceField,
    problem: ProblemField,
    destination: PlaceField,
    fields: Vec<Field>,
    error: Option<FormError>,
    wants_focus: Option<Id>,
    stage: Stage,
}

fn field_id(name: &str) -> Id {
    Id::unique(("call field", name))
}

fn is_own(scene: &Scene, job: &Job) -> bool {
    job.history.first().is_some_and(|first| first.by == scene.view.seat.author())
}

impl CallForm {
    /// With a place if one was pointed at.
    pub fn new_call(scene: &Scene, near: Place, place: Option<Place>, label: Option<String>) -> Self {
        let mut blank = blank_event(scene, place.unwrap_or(near));
        blank.label = label;
        if place.is_none() {
            blank = blank.unlocated();
        }
        let mut form = Self::new(scene, blank, near);
        form.is_new = true;
        form.fields.retain(|field| field.name != "Promised");
        if place.is_some() {
            form.wants_focus = Some(ProblemField::id());
        }
        form
    }

    pub fn new(scene: &Scene, seen: Event, near: Place) -> Self {
        let scenario = scene.view.scenario().clone();
        let position = (!seen.is_unlocated).then_some(seen.position);
        let place = PlaceField::new("Place", 6, position, seen.label.as_deref());
        let tow = seen.tow.as_ref();
        let destination =
            PlaceField::new("Tow to", 4, tow.map(|tow| tow.destination), tow.and_then(|tow| tow.label.as_deref()));
        Self {
            wants_focus: Some(place.id()),
            problem: ProblemField::new(scenario.problems(), seen.record.problem.as_deref()),
            fields: scenario.kind.event_sheet(&scenario, &seen).fields,
            is_new: false,
            error: None,
            stage: Stage::Typing,
            scenario,
            seen,
            near,
            place,
            destination,
        }
    }

    /// Returns whether it stays open. Only Esc closes it, so that a stray click loses no call.
    pub fn show(&mut self, context: &Context, scene: &mut Scene, map_left: f32) -> bool {
        let id = Id::unique("call form");
        // The saved call is to be seen in the list.
        let left = 6.0 + if matches!(self.stage, Stage::Promising(..)) { map_left } else { 0.0 };
        let area: Area = Modal::default_area(id).anchor(Align2::LEFT_TOP, vec2(left, 64.0));
        let modal = Modal::new(id).area(area).backdrop_color(Color32::TRANSPARENT).show(context, |ui| {
            ui.set_width(WIDTH);
            self.show_stage(ui, scene)
        });
        let is_escaped = context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
        let stays_open = modal.inner && !is_escaped;
        if !stays_open || !matches!(self.stage, Stage::Typing) {
            scene.focus.candidates = Candidates::default();
        }
        stays_open
    }

    fn show_stage(&mut self, ui: &mut Ui, scene: &mut Scene) -> bool {
        match &mut self.stage {
            Stage::Typing => return self.show_fields(ui, scene),
            Stage::Saving(id) if self.is_new && scene.job(id).is_some_and(|job| !is_own(scene, job)) => {
                // A colleague has saved a call with this id a moment earlier, so it takes the next.
                return self.save(scene);
            }
            Stage::Saving(id) if scene.job(id).is_some_and(|job| self.is_new || !job.event.is_unlocated) => {
                scene.focus.selection = Some(Selection::Event(id.clone()));
                scene.focus.selections += 1;
                self.stage = Stage::Promising(id.clone(), Promise::default());
                ui.ctx().request_repaint();
            }
            Stage::Saving(id) => {
                ui.heading(format!("Saving {id}…"));
                if ui.button("Back to the form").clicked() {
                    self.stage = Stage::Typing;
                }
            }
            Stage::Promising(id, promise) => return scene.job(id).is_some_and(|job| promise.show(ui, scene, job)),
        }
        true
    }

    fn show_fields(&mut self, ui: &mut Ui, scene: &mut Scene) -> bool {
        ui.heading(if self.is_new {
            format!("New call {}", self.new_id(scene))
        } else {
            format!("Call {}", self.seen.id)
        });
        let mut saves = ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Enter));
        let height = ui.ctx().content_rect().height() - 170.0;
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            saves |= self.rows(ui, scene);
        });
        self.remark(ui, scene);
        let mut cancels = false;
        ui.horizontal(|ui| {
            saves |= ui.button("Save").clicked();
            cancels = ui.button("Cancel").clicked();
            ui.weak("Tab: next field  ·  ↑ ↓: choose  ·  Ctrl+Enter: save");
        });
        if saves {
            return self.save(scene);
        }
        !cancels
    }

    /// Returns whether Enter asked to save. In a field with a choice it takes that choice, and moves on.
    fn rows(&mut self, ui: &mut Ui, scene: &mut Scene) -> bool {
        if let Some(field) = self.wants_focus.take_if(|_| !ui.is_sizing_pass()) {
            ui.memory_mut(|memory| memory.request_focus(field));
            if field == self.place.id() {
                select_all(ui, field, &self.place.text);
            }
        }
        let place = self.place.show(ui, scene, self.near, &PLACE);
        if is_entered(ui, &place) {
            self.wants_focus = Some(ProblemField::id());
        }
        let problem = self.problem.show(ui);
        if problem.changed() {
            self.take_problem();
        }
        if is_entered(ui, &problem) {
            self.wants_focus = Some(field_id("Caller"));
        }
        let mut saves = self.plain_rows(ui, &ABOVE_THE_TOW);
        let near = self.place.hit().map_or(self.near, |hit| hit.place);
        let destination = self.destination.show(ui, scene, near, &DESTINATION);
        if is_entered(ui, &destination) {
            self.wants_focus = Some(field_id("Appointment"));
        }
        saves |= self.plain_rows(ui, &BELOW_THE_TOW);

        let shown = if destination.has_focus() { &self.destination } else { &self.place };
        if scene.focus.candidates != shown.candidates() || self.wants_focus.is_some() {
            scene.focus.candidates = shown.candidates();
            ui.ctx().request_repaint();
        }
        saves
    }

    fn plain_rows(&mut self, ui: &mut Ui, rows: &[&[&str]]) -> bool {
        let mut saves = false;
        for names in rows {
            let share = (WIDTH - 14.0) / names.len() as f32;
            ui.horizontal(|ui| {
                for name in *names {
                    let Some(field) = self.fields.iter_mut().find(|field| field.name == *name) else { continue };
                    saves |= plain_field(ui, field, share - NAME_WIDTH - 16.0);
                }
            });
        }
        for field in &mut self.fields {
            if !field.choices.is_empty() && rows.iter().any(|names| names.contains(&field.name.as_str())) {
                choices(ui, field);
            }
        }
        saves
    }

    fn take_problem(&mut self) {
        let Some(problem) = self.problem.chosen() else { return };
        for field in &mut self.fields {
            match field.name.as_str() {
                "Skills" => field.text = problem.skills.join(", "),
                "Service" => field.text = problem.service_min.0.to_string(),
                _ => {}
            }
        }
    }

    /// One line that is always there: a mistake, a likely duplicate, or nothing.
    fn remark(&self, ui: &mut Ui, scene: &Scene) {
        let call = self.read().ok().filter(|_| self.is_new);
        let duplicate = call.as_ref().and_then(|call| scene.view.stage.state.likely_duplicate(call));
        let text = match (&self.error, duplicate) {
            (Some(error), _) if self.read().is_err() => RichText::new(error.to_string()).color(scene.palette.late),
            _ if !scene.has_line => RichText::new("There is no line to the office. Go on, and save when it is back.")
                .color(scene.palette.late),
            (_, Some((likeness, id))) => {
                RichText::new(format!("Likely a duplicate: {id} has {likeness}.")).color(scene.palette.warning)
            }
            _ => RichText::new(" "),
        };
        ui.add(Label::new(text).wrap());
    }

    /// Returns whether it stays open.
    fn save(&mut self, scene: &mut Scene) -> bool {
        let mut call = match self.read() {
            Ok(call) => call,
            Err(error) => {
                self.wants_focus = Some(self.field_of(&error));
                self.error = Some(error);
                return true;
            }
        };
        if !scene.has_line {
            self.stage = Stage::Typing;
            return true;
        }
        if !self.is_new {
            if call != self.seen {
                scene.make(Gesture::edit_event(&self.seen, &call));
            }
            // A call that has a place at last can be promised a time.
            self.stage = Stage::Saving(call.id);
            return self.seen.is_unlocated && !call.is_unlocated;
        }
        call.id = self.new_id(scene);
        self.stage = Stage::Saving(call.id.clone());
        scene.make(Gesture::AddEvent(Arc::new(call)));
        true
    }

    /// Another call may have taken the first while the form was open.
    fn new_id(&self, scene: &Scene) -> String {
        let state = &scene.view.stage.state;
        if state.job(&self.seen.id).is_ok() { free_id(state) } else { self.seen.id.clone() }
    }

    fn field_of(&self, error: &FormError) -> Id {
        if error.is_about("Problem") {
            return ProblemField::id();
        }
        if error.is_about("Tow to") {
            return self.destination.id();
        }
        let at_fault = self.fields.iter().find(|field| error.is_about(&field.name));
        at_fault.map_or(self.place.id(), |field| field_id(&field.name))
    }
}

/// Returns whether Enter was pressed in it.
fn plain_field(ui: &mut Ui, field: &mut Field, width: f32) -> bool {
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let name = ui.allocate_ui_with_layout(vec2(NAME_WIDTH, ui.spacing().interact_size.y), layout, |ui| {
        ui.set_min_width(NAME_WIDTH);
        ui.label(&field.name)
    });
    let input = TextEdit::singleline(&mut field.text).id(field_id(&field.name)).desired_width(width);
    let input = ui.add(input.hint_text(&field.hint)).labelled_by(name.inner.id);
    if input.gained_focus() && !input.is_pointer_button_down_on() {
        select_all(ui, input.id, &field.text);
    }
    is_entered(ui, &input.on_hover_text(&field.hint))
}
