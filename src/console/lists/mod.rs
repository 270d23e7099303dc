//! The lists of jobs and of units, with one search over both.

mod cells;
mod rows;
mod table;

use std::sync::Arc;

use egui::{Button, TextEdit, Ui};

use self::table::List;
use super::action::Action;
use super::focus::{Intent, Scene, Thing};
use super::forms::is_entered;
use super::zone;
use crate::kinds::case::Ground;
use crate::protocol::{Found, Request};
use crate::travel::finder::{self, Hit};

const MAX_STREETS: usize = 6;

pub struct Lists {
    search: String,
    /// The search that `streets` answers, and that the office was last asked.
    searched: String,
    wants_search: bool,
    /// The streets and places that match the search.
    streets: Vec<Hit>,
    jobs: List,
    units: List,
    /// `None` while the rows must be listed again.
    basis: Option<Basis>,
}

/// What the rows were listed from.
struct Basis {
    ground: Arc<Ground>,
    found: Arc<Found>,
}

impl Default for Lists {
    fn default() -> Self {
        Self {
            search: String::new(),
            searched: String::new(),
            wants_search: false,
            streets: Vec::new(),
            jobs: List::sorted_by(1),
            units: List::sorted_by(0),
            basis: None,
        }
    }
}

impl Lists {
    pub fn focus_search(&mut self) {
        self.wants_search = true;
    }

    pub fn step_event(&self, forward: bool, scene: &mut Scene) {
        self.step(&self.jobs.rows, forward, scene.selected(), scene);
    }

    pub fn step_unit(&self, forward: bool, scene: &mut Scene) {
        self.step(&self.units.rows, forward, scene.selected_provider().map(Thing::Provider), scene);
    }

    fn step(&self, rows: &[Thing], forward: bool, from: Option<Thing>, scene: &mut Scene) {
        if rows.is_empty() || !self.is_for(scene) {
            return;
        }
        let current = rows.iter().position(|&row| Some(row) == from);
        scene.select(rows[neighbour(current, rows.len(), forward)]);
    }

    fn is_for(&self, scene: &Scene) -> bool {
        let Some(basis) = &self.basis else { return false };
        Arc::ptr_eq(&basis.ground, &scene.outlook.case.ground) && Arc::ptr_eq(&basis.found, &scene.view.found)
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.add_space(5.0);
        let is_submitted = self.search_field(ui, scene);
        zone::reminder(ui, scene);
        if self.search.trim() != self.searched {
            self.start_search(scene);
        }
        // Rows keep their place under the pointer, unless the dispatcher sorts them.
        let is_frozen = self.is_for(scene) && ui.rect_contains_pointer(ui.available_rect_before_wrap());
        if !is_frozen {
            self.refresh(scene);
        }
        let has_rows = !(self.jobs.rows.is_empty() && self.units.rows.is_empty());
        if is_submitted && let Some(thing) = self.best_match(scene) {
            scene.select(thing);
            self.search.clear();
        }
        self.street_results(ui, scene, is_submitted && !has_rows);
        self.search_remarks(ui, scene, has_rows);

        let words = scene.kind().words();
        let size = egui::vec2(ui.available_width(), 0.56 * ui.available_height());
        let jobs = ui.allocate_ui(size, |ui| self.jobs.show(ui, scene, words.event_columns, scene.selected()));
        ui.separator();
        let provider = scene.selected_provider().map(Thing::Provider);
        let are_units_resorted = self.units.show(ui, scene, words.unit_columns, provider);
        if jobs.inner || are_units_resorted {
            self.basis = None;
        }
    }

    /// Returns whether Enter was pressed in it.
    fn search_field(&mut self, ui: &mut Ui, scene: &mut Scene) -> bool {
        let words = scene.kind().words();
        let has_streets = scene.outlook.scenario().travel.road_map().is_some();
        let hint = if has_streets { "Search id, skill or street" } else { words.search_hint };
        let can_add = Action::PlaceEvent.applies(scene);
        let line = ui.horizontal(|ui| {
            let width = ui.available_width() - if can_add { 74.0 } else { 10.0 };
            let field = ui.add(TextEdit::singleline(&mut self.search).hint_text(hint).desired_width(width));
            field.widget_info(|| egui::WidgetInfo::labeled(egui::Role::TextInput, true, "Search"));
            if can_add {
                Action::PlaceEvent.add(ui, scene, Button::new(words.add_button).selected(scene.focus.is_placing));
            }
            field
        });
        if std::mem::take(&mut self.wants_search) {
            line.inner.request_focus();
        }
        is_entered(ui, &line.inner)
    }

    fn start_search(&mut self, scene: &mut Scene) {
        self.searched = self.search.trim().to_owned();
        self.basis = None;
        self.streets.clear();
        // The office keeps its last answer, so an archived job stays selected when the field is cleared.
        if self.searched.is_empty() {
            return;
        }
        scene.send(Request::Search(self.searched.clone()));
        let scenario = scene.outlook.scenario();
        if let Some(map) = scenario.travel.road_map() {
            let near = scenario.units.first().map(|unit| unit.position);
            self.streets = finder::find(&self.searched, Some(map), near, MAX_STREETS);
        }
    }

    /// The row with exactly that id, or else the first.
    fn best_match(&self, scene: &Scene) -> Option<Thing> {
        let mut rows = self.jobs.rows.iter().chain(&self.units.rows).copied();
        let named = rows.clone().find(|thing| thing.id(scene).eq_ignore_ascii_case(&self.searched));
        named.or_else(|| rows.next())
    }

    fn street_results(&mut self, ui: &mut Ui, scene: &mut Scene, takes_first: bool) {
        let mut chosen = self.streets.first().filter(|_| takes_first);
        for street in &self.streets {
            let button = ui.add(Button::new(format!("+ {}", street.label)).truncate());
            if button.on_hover_text(format!("New {} here", scene.kind().words().job)).clicked() {
                chosen = Some(street);
            }
        }
        if let Some(Hit { label, place }) = chosen {
            scene.intents.push(Intent::NewEventAt(*place, Some(label.clone())));
            self.search.clear();
        }
    }

    fn search_remarks(&mut self, ui: &mut Ui, scene: &Scene, has_rows: bool) {
        if self.search.is_empty() {
            return;
        }
        let found = &scene.view.found;
        if found.has_more && found.text == self.searched {
            ui.weak("Older ones match too. Type more to find them.");
        }
        if !has_rows && self.streets.is_empty() && ui.button("Nothing matches. Clear the search").clicked() {
            self.search.clear();
        }
    }

    fn refresh(&mut self, scene: &Scene) {
        self.jobs.rows = rows::jobs(scene, &self.searched, self.jobs.order);
        self.units.rows = rows::providers(scene, &self.searched, self.units.order);
        if self.searched.is_empty() {
            self.jobs.rows.retain(|&job| zone::includes(scene, job));
            self.units.rows.retain(|&provider| zone::includes(scene, provider));
        }
        self.basis = Some(Basis { ground: scene.outlook.case.ground.clone(), found: scene.view.found.clone() });
    }
}

/// The next or previous of `count` rows; the first if there is no current one.
pub fn neighbour(current: Option<usize>, count: usize, forward: bool) -> usize {
    match current {
        None => 0,
        Some(current) if forward => (current + 1).min(count - 1),
        Some(current) => current.saturating_sub(1),
    }
}
