//! The part of the office's form that lists its waiting places.

use egui::{Align, Button, Context, Key, Modifiers, Ui};

use super::focus::{Pointing, Scene};
use super::forms::is_entered;
use super::intake::{PlaceField, Wording};
use super::office_form::{table, text_field};
use crate::kinds::scenario::{Post, Scenario};
use crate::model::Place;

const SEARCH: &str = "Find a waiting place";
const SEARCH_ROWS: usize = 4;
const WORDING: Wording = Wording {
    hint: "street, crossing, town or coordinates",
    none_of_these: "None of these",
    nothing_found: "No such place was found.",
};

pub struct WaitingPlaces {
    posts: Vec<Post>,
    search: PlaceField,
    /// Of two hits that fit equally well, the one nearer to here comes first.
    near: Place,
    /// Whether the form is to scroll down to this part.
    wants_attention: bool,
}

fn empty_search() -> PlaceField {
    PlaceField::new(SEARCH, SEARCH_ROWS, None, None)
}

fn show_post(post: &mut Post, ui: &mut Ui, number: usize) {
    text_field(ui, &mut post.name, 260.0, format!("Name of waiting place {number}"));
    for degrees in post.place.coordinates() {
        ui.weak(format!("{degrees:.5}"));
    }
}

impl WaitingPlaces {
    pub fn new(scenario: &Scenario, near: Place) -> Self {
        Self { posts: scenario.office.waiting_places.clone(), search: empty_search(), near, wants_attention: false }
    }

    pub fn read(&self) -> Vec<Post> {
        self.posts.iter().map(|post| Post { name: post.name.trim().to_owned(), place: post.place }).collect()
    }

    /// Whether the form has to step aside for a click on the map. Takes that click once it has come.
    pub fn awaits_a_click(&mut self, context: &Context, scene: &mut Scene) -> bool {
        if let Some(post) = scene.focus.pointed_post.take() {
            self.posts.push(post);
            self.wants_attention = true;
        }
        if scene.focus.pointing != Some(Pointing::NewWaitingPlace) {
            return false;
        }
        if context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape)) {
            scene.focus.pointing = None;
            context.request_repaint();
        }
        true
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.heading("Waiting places");
        ui.weak("Where an idle unit can be sent to wait for its next call.");
        ui.weak("Once you name any, moves are suggested only to these, so name some in each part of your area.");
        let has_streets = scene.view.scenario().travel.road_map().is_some();
        let hint = if has_streets { WORDING.hint } else { "coordinates or a map link; streets need a road map" };
        let field = self.search.show(ui, scene, self.near, &Wording { hint, ..WORDING });
        let mut adds = is_entered(ui, &field);
        ui.horizontal(|ui| {
            adds |= ui.add_enabled(self.search.hit().is_some(), Button::new("Add this place")).clicked();
            if ui.button("Add by a click on the map").clicked() {
                scene.focus.pointing = Some(Pointing::NewWaitingPlace);
            }
        });
        if adds {
            self.add_hit(scene.view.scenario());
        }
        if !self.posts.is_empty() {
            table(ui, ["Waiting place", "Latitude", "Longitude", ""], &mut self.posts, show_post);
        }
        if self.wants_attention && !ui.is_sizing_pass() {
            self.wants_attention = false;
            ui.scroll_to_cursor(Some(Align::BOTTOM));
        }
    }

    fn add_hit(&mut self, scenario: &Scenario) {
        let Some(hit) = self.search.hit() else { return };
        let place = Place { heading: hit.place.heading, ..scenario.new_place(hit.place.lat, hit.place.lon) };
        self.posts.push(Post { name: hit.label.clone(), place });
        self.search = empty_search();
        self.wants_attention = true;
    }
}
