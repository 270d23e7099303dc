//! Draws the forms for a job, a unit, the rates, a feed and the settings, and sends what they ask for.

mod edit;
mod feed;
mod history;
mod roads;
mod settings;
mod staff;

use std::path::{Path, PathBuf};

use egui::text::{CCursor, CCursorRange};
use egui::{Context, Grid, Key, Modal, Response, ScrollArea, TextEdit, Ui, vec2};

pub use self::edit::{blank_event, free_id};
use super::focus::{Scene, Selection};
use crate::formats::RoadChoice;
use crate::kinds::Kind;
use crate::kinds::form::{Field, FormError, Reader, Sheet};
use crate::kinds::scenario::{Contractor, Event, Scenario, Unit};
use crate::model::{Place, UnitIx};
use crate::protocol::{Gesture, Job, Request, Settings, Source, View};

const INPUT_WIDTH: f32 = 210.0;
const CHOICES_WIDTH: f32 = 340.0;

/// What a form is about, as it was when the form opened.
enum Subject {
    /// Before the kind has added its own parts.
    NewEvent(Scenario, Event),
    Event(Scenario, Event),
    Unit(Scenario, Unit),
    LogOn(Scenario, Unit),
    Contractor(Scenario, Contractor),
    Arrival {
        job: String,
        by: String,
    },
    Terms(Scenario),
    Feed(PathBuf),
    History(PathBuf),
    Roads(RoadChoice),
    Settings(settings::Choices),
}

impl Subject {
    fn scenario(&self) -> Option<&Scenario> {
        match self {
            Self::NewEvent(scenario, _) | Self::Event(scenario, _) => Some(scenario),
            Self::Unit(scenario, _) | Self::Terms(scenario) => Some(scenario),
            Self::LogOn(scenario, _) | Self::Contractor(scenario, _) => Some(scenario),
            Self::Arrival { .. } | Self::Feed(_) | Self::History(_) | Self::Roads(_) | Self::Settings(_) => None,
        }
    }
}

pub struct Form {
    sheet: Sheet,
    subject: Subject,
    error: Option<FormError>,
    wants_focus: bool,
}

impl Form {
    fn new(sheet: Sheet, subject: Subject) -> Self {
        Self { sheet, subject, error: None, wants_focus: true }
    }

    pub fn new_event(scene: &Scene, place: Place, label: Option<String>) -> Self {
        let scenario = scene.view.scenario();
        let blank = Event { label, ..blank_event(scene, place) };
        let kind = scenario.kind;
        let mut sheet = kind.event_sheet(scenario, &kind.new_event(blank.clone()));
        sheet.title = format!("New {} {}", kind.words().job, blank.id);
        Self::new(sheet, Subject::NewEvent(scenario.clone(), blank))
    }

    pub fn event(scenario: &Scenario, event: &Event) -> Self {
        Self::new(scenario.kind.event_sheet(scenario, event), Subject::Event(scenario.clone(), event.clone()))
    }

    pub fn unit(scenario: &Scenario, unit: &Unit) -> Self {
        Self::new(scenario.kind.unit_sheet(scenario, unit), Subject::Unit(scenario.clone(), unit.clone()))
    }

    /// For a unit that has logged off, or else for a new one.
    pub fn log_on(scene: &Scene, unit: Option<UnitIx>) -> Self {
        let scenario = scene.view.scenario();
        let earlier = unit.map(|unit| &*scenario.units[unit]);
        let unit = staff::unit_to_log_on(scene.state, earlier, scene.clock);
        Self::new(staff::log_on_sheet(scenario, &unit), Subject::LogOn(scenario.clone(), unit))
    }

    /// For the contractor at that position, or else for a new one.
    pub fn contractor(scene: &Scene, position: Option<usize>) -> Self {
        let scenario = scene.view.scenario();
        let contractor = match position {
            Some(position) => scenario.contractors[position].clone(),
            None => staff::blank_contractor(scene.state),
        };
        Self::new(staff::contractor_sheet(scenario, &contractor), Subject::Contractor(scenario.clone(), contractor))
    }

    pub fn arrival(scene: &Scene, job: &Job, by: &str) -> Self {
        let subject = Subject::Arrival { job: job.id().to_owned(), by: by.to_owned() };
        Self::new(staff::arrival_sheet(scene.state, job, by, scene.clock), subject)
    }

    pub fn rates(scenario: &Scenario) -> Self {
        Self::new(scenario.kind.terms_sheet(scenario), Subject::Terms(scenario.clone()))
    }

    /// What a GTFS zip does not say; `None` for any other file.
    pub fn for_feed(path: &Path) -> Option<Self> {
        Some(Self::new(feed::sheet(path)?, Subject::Feed(path.to_owned())))
    }

    pub fn history(path: &Path) -> Self {
        Self::new(history::sheet(path), Subject::History(path.to_owned()))
    }

    pub fn roads(mut choice: RoadChoice, scenario: &Scenario) -> Self {
        choice.profile.get_or_insert(scenario.kind.road_profile());
        Self::new(roads::sheet(&choice, scenario), Subject::Roads(choice))
    }

    /// Asks which part of a large road map is needed; `None` for a small one.
    pub fn for_large_map(choice: &RoadChoice, scenario: &Scenario) -> Option<Self> {
        roads::is_large(&choice.file).then(|| Self::roads(choice.clone(), scenario))
    }

    pub fn settings(settings: &Settings) -> Self {
        Self::new(settings::sheet(settings), Subject::Settings(settings::Choices::of(settings)))
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        let mut submits = false;
        let modal = Modal::new(egui::Id::unique("form")).show(context, |ui| {
            ui.heading(&self.sheet.title);
            ui.add_space(4.0);
            let height = context.content_rect().height() - 160.0;
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                Grid::new("fields").spacing([10.0, 6.0]).show(ui, |ui| submits = self.rows(ui, scene.kind()));
            });
            if let Some(error) = &self.error {
                ui.colored_label(scene.palette.late, error.to_string());
            }
            ui.add_space(4.0);
            ok_or_cancel(ui)
        });
        if submits || modal.inner == Some(Closing::Submit) {
            match self.submit(scene) {
                Ok(()) => return false,
                Err(error) => {
                    self.error = Some(error);
                    self.wants_focus = true;
                }
            }
        }
        modal.inner != Some(Closing::Cancel) && !modal.should_close()
    }

    /// Returns whether Enter was pressed in a field.
    fn rows(&mut self, ui: &mut Ui, kind: Kind) -> bool {
        let mut submits = false;
        let is_at_fault = |field: &Field| self.error.as_ref().is_some_and(|error| error.is_about(&field.name));
        let first_to_fill = self.sheet.fields.iter().position(is_at_fault).unwrap_or(0);
        for (position, field) in self.sheet.fields.iter_mut().enumerate() {
            let name = ui.label(&field.name);
            let input = TextEdit::singleline(&mut field.text).min_size(vec2(INPUT_WIDTH, 0.0));
            let input = ui.add(input).labelled_by(name.id);
            if self.wants_focus && position == first_to_fill && !ui.is_sizing_pass() {
                input.request_focus();
                select_all(ui, input.id, &field.text);
                self.wants_focus = false;
            }
            submits |= is_entered(ui, &input);
            if field.choices.is_empty() {
                ui.weak(&field.hint);
            } else {
                choices(ui, field);
            }
            ui.end_row();
        }
        match &mut self.subject {
            Subject::Settings(choices) => settings::choice_rows(ui, kind, choices),
            Subject::Roads(choice) => roads::vehicle_row(ui, &mut choice.profile),
            _ => {}
        }
        submits
    }

    fn submit(&self, scene: &mut Scene) -> Result<(), FormError> {
        let Some(request) = self.request(scene.view)? else { return Ok(()) };
        let added = match &request {
            Request::Do(Gesture::AddEvent(event)) => Some(Selection::Event(event.id.clone())),
            Request::Do(Gesture::LogOn(unit)) => Some(Selection::Provider(unit.id.clone())),
            Request::Do(Gesture::AddContractor(contractor)) => Some(Selection::Provider(contractor.id.clone())),
            _ => None,
        };
        if added.is_some() {
            scene.focus.selection = added;
        }
        scene.send(request);
        Ok(())
    }

    /// `None` if there is nothing to change.
    fn request(&self, view: &View) -> Result<Option<Request>, FormError> {
        let scenario = self.subject.scenario().unwrap_or(view.scenario());
        let reader = Reader { fields: &self.sheet.fields, scenario };
        Ok(match &self.subject {
            Subject::NewEvent(_, blank) => Some(Request::Do(edit::add_event(&reader, blank, &view.stage.state)?)),
            Subject::Event(_, seen) => edit::event(&reader, seen)?.map(Request::Do),
            Subject::Unit(_, seen) => edit::unit(&reader, seen)?.map(Request::Do),
            Subject::LogOn(_, blank) => Some(Request::Do(staff::log_on(&reader, blank, &view.stage.state)?)),
            Subject::Contractor(_, seen) => staff::contractor(&reader, seen, &view.stage.state)?.map(Request::Do),
            Subject::Arrival { job, by } => Some(Request::Report(staff::arrival(&reader, job, by, view.stage.clock)?)),
            Subject::Terms(_) => edit::terms(&reader)?.map(Request::Do),
            Subject::Feed(path) => Some(Request::Open(Source::Feed(path.clone(), feed::read(&reader)?))),
            Subject::History(path) => Some(Request::ImportHistory(Box::new(history::read(&reader, path)?))),
            Subject::Roads(choice) => Some(Request::OpenRoads(roads::read(&reader, choice)?)),
            Subject::Settings(choices) => Some(Request::Configure(settings::read(&reader, *choices, &view.settings)?)),
        })
    }
}

/// So that typing replaces what the form proposes.
pub fn select_all(ui: &Ui, field: egui::Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), field).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), field);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Closing {
    Submit,
    Cancel,
}

/// The buttons under a form. `None` while neither is pressed.
pub fn ok_or_cancel(ui: &mut Ui) -> Option<Closing> {
    let mut closing = None;
    ui.horizontal(|ui| {
        if ui.button("OK").clicked() {
            closing = Some(Closing::Submit);
        }
        if ui.button("Cancel").clicked() {
            closing = Some(Closing::Cancel);
        }
    });
    closing
}

/// A button for each of the field's choices. Tab passes them by, since they can be typed as well.
pub fn choices(ui: &mut Ui, field: &mut Field) {
    let mut clicked = None;
    ui.allocate_ui(vec2(CHOICES_WIDTH, ui.spacing().interact_size.y), |ui| {
        ui.horizontal_wrapped(|ui| {
            for choice in &field.choices {
                let button = egui::Button::new(choice).small().selected(field.has(choice)).sense(egui::Sense::CLICK);
                if ui.add(button).clicked() {
                    clicked = Some(choice.clone());
                }
            }
        });
    });
    if let Some(choice) = clicked {
        field.toggle(&choice);
    }
}

/// Whether the field was left with the Enter key.
pub fn is_entered(ui: &Ui, field: &Response) -> bool {
    field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}
