//! The map: its view, and what the pointer does on it.

mod base;
mod candidates;
mod demand;
mod layout;
mod legend;
mod markers;
mod offline;
mod posts;
mod symbols;
mod tiles;
mod tours;
mod zone;

use egui::{DragPanButtons, Pos2, Rect, Response, Ui, UiBuilder, vec2};
use geo::{BoundingRect, MultiPoint};
use walkers::{Map, MapMemory, Projector};

use self::layout::Layout;
use self::tiles::TileLayer;
use super::action::Action;
use super::focus::{Intent, Pointing, Scene, Thing};
use super::{drag, words};
use crate::kinds::scenario::{Provider, Unit};
use crate::model::{Place, UnitIx};
use crate::protocol::Gesture;

const MANNHEIM: Place = Place::new(49.46, 8.55);

pub struct MapPanel {
    memory: MapMemory,
    tiles: TileLayer,
    must_fit: bool,
    /// While the map shows what it was fitted to, it is fitted again when its size changes.
    fitted_to: Option<egui::Vec2>,
    /// Whether a press would take hold of a marker rather than of the map.
    is_over_handle: bool,
    seen_selections: u64,
    /// The hit of the call form that the map last moved to.
    shown_hit: Option<Place>,
}

pub fn on_screen(projector: &Projector, place: Place) -> Pos2 {
    projector.project(walkers::lat_lon(place.lat.clamp(-85.0, 85.0), place.lon)).to_pos2()
}

fn under(projector: &Projector, pointer: Pos2) -> Place {
    let position = projector.unproject(pointer.to_vec2());
    let round = |degrees: f64| (degrees * 1e5).round() / 1e5;
    Place::new(round(position.y()), round(position.x()))
}

impl MapPanel {
    pub fn new(tile_cache: std::path::PathBuf, tile_url: Option<String>) -> Self {
        Self {
            memory: MapMemory::default(),
            tiles: TileLayer::new(tile_cache, tile_url),
            must_fit: true,
            fitted_to: None,
            is_over_handle: false,
            seen_selections: 0,
            shown_hit: None,
        }
    }

    pub fn fit(&mut self) {
        self.must_fit = true;
    }

    pub fn zoom_by(&mut self, levels: f64) {
        self.fitted_to = None;
        self.memory.set_zoom((self.memory.zoom() + levels).clamp(2.0, 19.0)).ok();
    }

    pub fn centre(&self) -> Place {
        self.memory.detached().map_or(MANNHEIM, |centre| Place::new(centre.y(), centre.x()))
    }

    fn fit_to(&mut self, scene: &Scene, size: egui::Vec2) {
        let northing = |lat: f64| lat.clamp(-85.0, 85.0).to_radians().tan().asinh().to_degrees();
        // Where a simulation's calls will be is no secret worth a map that keeps jumping.
        let cues = scene.state.script.iter().flat_map(|script| &script.cues);
        let to_come = cues.filter_map(|cue| cue.call()).map(|event| event.position);
        let in_hand = scene.state.jobs.iter().filter(|job| job.is_in_hand()).map(|job| job.event.position);
        let posts = scene.state.scenario.office.waiting_places.iter().map(|post| post.place);
        let places = scene.state.scenario.places().chain(posts).chain(to_come).chain(in_hand);
        let points: MultiPoint = places.map(|place| (place.lon, northing(place.lat))).collect();
        let Some(bounds) = points.bounding_rect() else { return self.zoom_by(11.0 - self.memory.zoom()) };
        let room = (size - vec2(70.0, 90.0)).max(vec2(50.0, 50.0));
        let pixels_per_degree = (f64::from(room.x) / bounds.width()).min(f64::from(room.y) / bounds.height());
        self.memory.set_zoom((pixels_per_degree * 360.0 / 256.0).log2().clamp(1.0, 14.0)).ok();
        let centre = bounds.center();
        self.memory.center_at(walkers::lat_lon(centre.y.to_radians().sinh().atan().to_degrees(), centre.x));
        self.fitted_to = Some(size);
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let rect = ui.available_rect_before_wrap();
        if std::mem::take(&mut self.must_fit) || self.fitted_to.is_some_and(|size| size != rect.size()) {
            self.fit_to(scene, rect.size());
        }
        ui.painter().rect_filled(rect, 0.0, scene.palette.land);
        let has_tiles = self.tiles.prepare(ui.ctx(), scene);
        let credit = self.tiles.caption();
        let pans = if self.is_over_handle || scene.focus.drag.is_some() {
            DragPanButtons::MIDDLE
        } else {
            DragPanButtons::PRIMARY | DragPanButtons::MIDDLE
        };
        let [offline, online] = self.tiles.layers();
        let mut map = Map::new(offline, &mut self.memory, walkers::lat_lon(MANNHEIM.lat, MANNHEIM.lon))
            .zoom_with_ctrl(false)
            .drag_pan_buttons(pans);
        if let Some(tiles) = online {
            map = map.with_layer(tiles, if ui.visuals().dark_mode { 0.3 } else { 0.6 });
        }
        let shown = map.show(ui, |ui, response, projector, _| {
            let painter = ui.painter().with_clip_rect(rect);
            if !has_tiles {
                base::draw(&painter, projector, scene);
            }
            demand::draw(&painter, projector, scene);
            let layout = Layout::new(scene, projector, rect);
            let hovered = ui
                .ctx()
                .pointer_latest_pos()
                .filter(|_| response.contains_pointer())
                .and_then(|pointer| layout.thing_at(pointer, scene));
            zone::draw(&painter, projector, scene);
            posts::draw(ui, &painter, projector, scene);
            layout.draw(ui, &painter, scene, hovered);
            candidates::draw(&painter, projector, scene);
            legend::draw(ui, &painter, projector, scene, credit);
            let is_over_handle = interact(ui, response, projector, scene, &layout, hovered);
            let is_out_of_sight = |place: &Place| !rect.contains(on_screen(projector, *place));
            let hidden_selection = scene.selected().and_then(|thing| thing.place(scene)).filter(is_out_of_sight);
            // The call form lies over the map's left edge.
            let beside_the_form = rect.with_min_x(rect.left() + 0.25 * rect.width()).shrink(30.0);
            let chosen = scene.focus.candidates.places.get(scene.focus.candidates.chosen).copied();
            let hidden_hit = chosen.filter(|&place| !beside_the_form.contains(on_screen(projector, place)));
            (is_over_handle, hidden_selection, hidden_hit)
        });
        let (is_over_handle, hidden_selection, hidden_hit) = shown.inner;
        if let Some(place) = hidden_hit.filter(|place| Some(*place) != self.shown_hit) {
            self.shown_hit = Some(place);
            self.fitted_to = None;
            self.memory.center_at(walkers::lat_lon(place.lat, place.lon));
            ui.ctx().request_repaint();
        }
        if !ui.input(|input| input.pointer.primary_down() && !input.pointer.primary_pressed()) {
            self.is_over_handle = is_over_handle;
        }
        if shown.response.changed() {
            self.fitted_to = None;
        }
        if let (true, Some(place)) = (scene.is_newly_selected(&mut self.seen_selections), hidden_selection) {
            self.memory.center_at(walkers::lat_lon(place.lat, place.lon));
        }
        buttons(ui, scene, rect);
    }
}

/// A unit must be selected before it can be dragged, so that panning does not move one by accident.
fn is_handle(scene: &Scene, thing: Thing) -> bool {
    match thing {
        Thing::Event(_) => true,
        Thing::Job(_) => false,
        Thing::Provider(provider) => provider.unit().is_some() && scene.selected() == Some(thing),
    }
}

/// Returns whether the pointer is over something that can be dragged.
fn interact(
    ui: &Ui,
    response: &Response,
    projector: &Projector,
    scene: &mut Scene,
    layout: &Layout,
    hovered: Option<Thing>,
) -> bool {
    let pointer = ui.ctx().pointer_latest_pos().unwrap_or_default();
    if matches!(scene.focus.pointing, Some(Pointing::ZoneCorner(_))) && response.clicked() {
        zone::take_click(projector, scene, response, pointer);
    } else if scene.focus.pointing.is_some() && response.clicked() {
        posts::take_click(projector, scene, pointer);
    } else if (scene.focus.is_placing && response.clicked())
        || (response.double_clicked() && hovered.is_none() && scene.is_current())
    {
        scene.focus.is_placing = false;
        scene.intents.push(Intent::NewEventAt(under(projector, pointer), None));
    } else if hovered.is_none() && (response.clicked() || response.secondary_clicked()) {
        scene.focus.selection = None;
    } else {
        scene.offer_selection(response, hovered);
    }
    let pressed = ui.input(|input| input.pointer.press_origin()).and_then(|origin| layout.thing_at(origin, scene));
    if let Some(thing) =
        pressed.filter(|&thing| response.drag_started_by(egui::PointerButton::Primary) && is_handle(scene, thing))
    {
        drag::start(scene, thing);
    }

    match scene.focus.drag.as_ref().map(|drag| drag.what.clone()) {
        Some(what) if response.contains_pointer() => {
            let dragged = what.find(scene);
            let gesture = match dragged {
                Some(Thing::Provider(Provider::Unit(unit))) => Some(move_unit(scene, unit, under(projector, pointer))),
                _ => hovered.and_then(|thing| drag::onto(scene, thing)),
            };
            drag::aim(scene, gesture);
            if let Some(place) = dragged.and_then(|thing| thing.place(scene)) {
                ui.painter()
                    .with_clip_rect(response.rect)
                    .line_segment([on_screen(projector, place), pointer], (1.5, scene.palette.text));
            }
        }
        Some(_) => {}
        None if scene.focus.is_placing || scene.focus.pointing.is_some() => {
            response.clone().on_hover_cursor(egui::CursorIcon::Crosshair);
        }
        None => {
            if let Some(thing) = hovered {
                response.clone().on_hover_ui_at_pointer(|ui| words::tooltip(ui, scene, thing));
            }
        }
    }
    hovered.is_some_and(|thing| is_handle(scene, thing))
}

fn move_unit(scene: &Scene, unit: UnitIx, place: Place) -> Gesture {
    let scenario = scene.view.scenario();
    let seen = &*scenario.units[unit];
    let moved = Unit { position: scenario.new_place(place.lat, place.lon), ..seen.clone() };
    Gesture::edit_unit(seen, moved)
}

fn buttons(ui: &mut Ui, scene: &mut Scene, map: Rect) {
    let mut ui = ui.new_child(
        UiBuilder::new()
            .max_rect(map.shrink(8.0).with_min_x(map.right() - 42.0))
            .layout(egui::Layout::top_down(egui::Align::Center)),
    );
    for (action, text) in [(Action::ZoomIn, "+"), (Action::ZoomOut, "−"), (Action::Fit, "Fit")] {
        let response = action.add(&mut ui, scene, egui::Button::new(text).min_size(vec2(32.0, 24.0)));
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, action.label()));
    }
}
