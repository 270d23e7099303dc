//! A list to choose from by typing: whom to give an event to, which event to chain after it, or where a unit is to wait.

use egui::{Button, Context, Key, Modal, Modifiers, RichText, ScrollArea, TextEdit};

use super::action::{self, Action};
use super::focus::{Pointing, Scene, Thing};
use super::inspector::{plain_offers, why_not};
use super::lists::neighbour;
use super::words;
use crate::kinds::scenario::Provider;
use crate::model::{TaskIx, UnitIx};
use crate::protocol::{Gesture, Request};

const SHOWN: usize = 60;

struct Choice {
    id: String,
    text: String,
    is_possible: bool,
    effect: Effect,
}

#[derive(Clone)]
enum Effect {
    Make(Gesture),
    AskForClick(Pointing),
}

pub struct Picker {
    title: String,
    hint: &'static str,
    choices: Vec<Choice>,
    search: String,
    cursor: usize,
}

impl Picker {
    pub fn new(action: Action, scene: &Scene) -> Option<Self> {
        let Some(Thing::Event(task)) = scene.selected() else { return None };
        let event = scene.outlook.case.ground.event_id(task);
        let (title, choices) = match action {
            Action::Give => (format!("Give {event} to"), providers(scene, task)),
            _ => (format!("Directly after {event}, {}", scene.kind().words().chain_verb), followers(scene, task)),
        };
        Some(Self { title, hint: "Type an id", choices, search: String::new(), cursor: 0 })
    }

    pub fn of_waiting_places(scene: &Scene, unit: UnitIx) -> Self {
        let title = format!("Move {} to", Thing::unit(unit).id(scene));
        Self { title, hint: "Type a name", choices: waiting_places(scene, unit), search: String::new(), cursor: 0 }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        let pressed = |modifiers, key| context.input_mut(|input| input.consume_key(modifiers, key));
        let asks = pressed(Modifiers::SHIFT, Key::Enter);
        let enters = pressed(Modifiers::NONE, Key::Enter);
        let down = pressed(Modifiers::NONE, Key::ArrowDown);
        let up = pressed(Modifiers::NONE, Key::ArrowUp);
        let modal = Modal::new(egui::Id::unique("picker")).show(context, |ui| {
            ui.set_width(430.0);
            let title = ui.heading(&self.title);
            let search = ui
                .add(TextEdit::singleline(&mut self.search).hint_text(self.hint).desired_width(f32::INFINITY))
                .labelled_by(title.id);
            search.request_focus();
            let needle = self.search.trim().to_lowercase();
            let mut matches: Vec<&Choice> =
                self.choices.iter().filter(|choice| choice.text.to_lowercase().contains(&needle)).collect();
            matches.sort_by_cached_key(|choice| {
                (choice.id.to_lowercase() != needle, !choice.id.to_lowercase().contains(&needle))
            });
            matches.truncate(SHOWN);
            if search.changed() || down || up {
                self.cursor = neighbour(Some(self.cursor).filter(|_| !search.changed()), matches.len().max(1), down);
            }
            let mut chosen = matches.get(self.cursor).filter(|_| asks || enters).map(|choice| choice.effect.clone());
            ScrollArea::vertical().max_height(300.0).min_scrolled_height(300.0).auto_shrink(false).show(ui, |ui| {
                for (row, choice) in matches.iter().enumerate() {
                    let text = if choice.is_possible {
                        RichText::new(&choice.text)
                    } else {
                        RichText::new(&choice.text).weak()
                    };
                    let response = ui.add(Button::selectable(row == self.cursor, text).truncate());
                    if row == self.cursor && (down || up) {
                        response.scroll_to_me(None);
                    }
                    if response.clicked() {
                        chosen = Some(choice.effect.clone());
                    }
                }
            });
            ui.weak("Enter does it  ·  Shift+Enter shows what if  ·  Esc closes");
            chosen
        });
        let stays_open = !modal.should_close() && modal.inner.is_none();
        match modal.inner {
            Some(Effect::Make(gesture)) if asks => scene.send(Request::WhatIf(Some(gesture))),
            Some(Effect::Make(gesture)) => scene.make(gesture),
            Some(Effect::AskForClick(pointing)) => scene.focus.pointing = Some(pointing),
            None => {}
        }
        stays_open
    }
}

/// Who could have the job, best first, and then who has it.
fn providers(scene: &Scene, task: TaskIx) -> Vec<Choice> {
    let outlook = scene.outlook;
    let ground = &outlook.case.ground;
    let choice = |provider, text, is_possible| {
        let id = ground.provider_id(provider);
        let effect = Effect::Make(action::give(scene, ground.event_id(task), id));
        Choice { effect, id: id.to_owned(), text, is_possible }
    };
    let mut choices = Vec::new();
    if outlook.is_bare {
        for offer in plain_offers(outlook, task) {
            choices.push(choice(offer.provider, offer.text, offer.is_possible));
        }
    } else {
        for other in outlook.alternatives(task) {
            choices.push(choice(other.provider, why_not(outlook, &other), other.offer.is_ok()));
        }
    }
    if let Some(planned) = outlook.events[task].provider {
        let depot = planned.unit().and_then(|unit| ground.depot_of(unit));
        let planned = depot.map_or(planned, Provider::Depot);
        choices.push(choice(planned, format!("{}, as planned", ground.provider_id(planned)), true));
    }
    choices
}

/// The jobs that could be served directly after this one, nearest first.
fn followers(scene: &Scene, task: TaskIx) -> Vec<Choice> {
    let case = &scene.outlook.case;
    let others = case.ground.tasks().filter(|&other| other != task);
    let mut gaps: Vec<_> = others.map(|other| (case.time_between(task, other), other)).collect();
    gaps.sort();
    let mut choices = Vec::new();
    for (gap, other) in gaps {
        let id = case.ground.event_id(other).to_owned();
        let is_possible = gap.is_ok();
        let way = match gap {
            Ok(gap) => scene.kind().describe_gap(case.scenario(), gap),
            Err(cause) => cause,
        };
        let text = format!("{}: {way}", words::title(scene, Thing::Event(other)));
        let gesture = Gesture::Chain { first: case.ground.event_id(task).to_owned(), second: id.clone() };
        choices.push(Choice { id, text, is_possible, effect: Effect::Make(gesture) });
    }
    choices
}

/// The office's, nearest as the crow flies first; and then any point.
fn waiting_places(scene: &Scene, unit: UnitIx) -> Vec<Choice> {
    let id = Thing::unit(unit).id(scene);
    let position = scene.state.position(unit, scene.clock);
    let mut posts = scene.state.scenario.office.waiting_places.clone();
    posts.sort_by(|a, b| position.metres_to(a.place).total_cmp(&position.metres_to(b.place)));
    let mut choices = Vec::new();
    for post in posts {
        choices.push(Choice {
            id: post.name.clone(),
            text: format!("{}, {:.1} km away", post.name, position.metres_to(post.place) / 1000.0),
            is_possible: true,
            effect: Effect::Make(Gesture::Move { unit: id.to_owned(), post }),
        });
    }
    choices.push(Choice {
        id: "point".to_owned(),
        text: "A point on the map…".to_owned(),
        is_possible: true,
        effect: Effect::AskForClick(Pointing::WhereToWait { unit: id.to_owned() }),
    });
    choices
}
