//! The console's frame: lays out the panels, then carries out what they and the keys asked for.

use std::sync::Arc;

use egui::{CentralPanel, Context, Frame, Panel, Ui, ViewportCommand};

use super::action::{self, Action};
use super::dialogs::{FileDialog, Purpose};
use super::focus::{Focus, Intent, Scene, Selection, Tab, Thing};
use super::forms::Form;
use super::inspector::Inspector;
use super::lists::Lists;
use super::map::MapPanel;
use super::notices::Notices;
use super::picker::Picker;
use super::queue::Queue;
use super::solver_tab::SolverTab;
use super::theme::{self, Palette};
use super::timeline::Timeline;
use super::{Launch, drag, records, top_bar, words};
use crate::desk::{Gesture, Outlook};
use crate::office::{Export, News, Office, Request, Settings, Setup, Theme, View};
use crate::roadside::Provider;
use crate::worker::Worker;

enum Dialog {
    Form(Box<Form>),
    Picker(Picker),
    File(FileDialog),
    Help,
}

pub struct Console {
    office: Office,
    /// As it was last drawn. Input is read against this one, before any news replaces it.
    pub view: Option<Arc<View>>,
    pub focus: Focus,
    panels: Panels,
    prices_are_wanted: bool,
}

pub struct Panels {
    lists: Lists,
    queue: Queue,
    inspector: Inspector,
    timeline: Timeline,
    solver: SolverTab,
    map: MapPanel,
    notices: Notices,
    dialog: Option<Dialog>,
}

impl Console {
    pub fn new(context: &Context, launch: Launch, spawn_worker: fn() -> Worker) -> Self {
        theme::install(context);
        let waker = context.clone();
        let setup = Setup {
            folder: launch.folder.clone(),
            file: launch.file.clone(),
            spawn_worker,
            wake: Arc::new(move || waker.request_repaint()),
        };
        let panels = Panels {
            lists: Lists::default(),
            queue: Queue::default(),
            inspector: Inspector::default(),
            timeline: Timeline::default(),
            solver: SolverTab::default(),
            map: MapPanel::new(launch),
            notices: Notices::default(),
            dialog: None,
        };
        Self { office: Office::open(setup), view: None, focus: Focus::default(), panels, prices_are_wanted: false }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        if self.panels.dialog.is_none() && !egui::Popup::is_any_open(&context) {
            let keys = action::pressed(&context);
            if !keys.is_empty() {
                context.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
            }
            self.with_scene(&context, |_, scene| scene.intents.extend(keys.into_iter().map(Intent::Act)));
        }
        if let Some(path) = context.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned())) {
            self.office.send(Request::Open(Some(path)));
        }
        // A click belongs to what was on screen when the button went down.
        let is_clicking =
            context.input(|input| input.pointer.any_released() || input.pointer.could_any_button_be_click());
        if is_clicking && self.view.is_some() {
            context.request_repaint();
        } else {
            self.read_news(&context);
        }
        if self.view.is_none() {
            CentralPanel::default().show(ui, |ui| ui.centered_and_justified(|ui| ui.label("Opening…")));
        }
        self.with_scene(&context, |panels, scene| panels.show(ui, scene));

        let wants_prices = self.focus.tab == Tab::Overrides;
        if std::mem::replace(&mut self.prices_are_wanted, wants_prices) != wants_prices {
            self.office.send(Request::PriceOverrides(wants_prices));
        }
    }

    fn read_news(&mut self, context: &Context) {
        for news in self.office.news.try_iter() {
            match news {
                News::View(view) => {
                    let old = self.view.replace(view.clone());
                    if old.as_ref().is_none_or(|old| old.settings.theme != view.settings.theme) {
                        theme::switch(context, view.settings.theme);
                    }
                    if old.as_ref().is_none_or(|old| old.log.len() != view.log.len()) {
                        self.panels.queue.thaw();
                        self.focus.moment = None;
                    }
                    if old.as_ref().is_none_or(|old| old.opening != view.opening) {
                        self.focus = Focus { tab: self.focus.tab, ..Focus::default() };
                        (self.panels.lists, self.panels.queue, self.panels.timeline) = Default::default();
                        self.panels.map.fit();
                        self.panels.notices.clear(old.is_some());
                        context.send_viewport_cmd(ViewportCommand::Title(format!("{} – Tourdesk", view.scenario.name)));
                    }
                }
                News::Notice(notice) => self.panels.notices.post(notice),
                News::LastShift(path) => self.panels.notices.last_shift = Some(path),
            }
        }
    }

    /// Lets `work` use the current scene, then carries out its intents.
    fn with_scene(&mut self, context: &Context, work: impl FnOnce(&mut Panels, &mut Scene)) {
        let Some(view) = self.view.clone() else { return };
        let previews = [
            view.what_if.as_ref().map(|what_if| &what_if.outlook),
            self.focus.moment.as_ref().map(|moment| &moment.outlook),
        ];
        let outlook: Arc<Outlook> = previews.into_iter().flatten().next().unwrap_or(&view.outlook).clone();
        let mut scene = Scene {
            view: &view,
            outlook: &outlook,
            palette: Palette::of(view.settings.theme),
            focus: &mut self.focus,
            intents: &mut Vec::new(),
        };
        work(&mut self.panels, &mut scene);
        while !scene.intents.is_empty() {
            match scene.intents.remove(0) {
                Intent::Act(action) if action.is_available(&scene) => self.panels.perform(action, &mut scene, context),
                Intent::Act(_) => {}
                Intent::Send(request) => self.office.send(request),
                Intent::NewEventAt(place) => {
                    self.panels.dialog = Some(Dialog::Form(Box::new(Form::new_event(&view.scenario, place))))
                }
            }
            context.request_repaint();
        }
    }
}

impl Panels {
    fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let size = ui.available_size();
        Panel::top("top").show(ui, |ui| top_bar::show(ui, scene));
        Panel::right("decisions").resizable(true).default_size(330.0).size_range(290.0..=520.0).show(ui, |ui| {
            let frame = Frame::NONE.inner_margin(egui::vec2(0.0, 4.0));
            let height = ui.available_height();
            Panel::top("queue")
                .frame(frame)
                .resizable(true)
                .default_size(0.38 * height)
                .size_range(110.0..=0.7 * height)
                .show(ui, |ui| self.queue.show(ui, scene));
            CentralPanel::default().frame(frame).show(ui, |ui| self.inspector.show(ui, scene));
        });
        Panel::bottom("tabs")
            .resizable(true)
            .default_size(0.29 * size.y)
            .size_range(130.0..=0.7 * size.y)
            .show(ui, |ui| self.tabs(ui, scene));
        Panel::left("lists")
            .resizable(true)
            .default_size(285.0)
            .size_range(240.0..=480.0)
            .show(ui, |ui| self.lists.show(ui, scene));
        let map = CentralPanel::no_frame().show(ui, |ui| self.map.show(ui, scene)).response.rect;
        self.notices.show(ui.ctx(), map, scene);
        drag::finish_frame(ui, scene);

        let stays_open = match &mut self.dialog {
            Some(Dialog::Form(form)) => form.show(ui.ctx(), scene),
            Some(Dialog::Picker(picker)) => picker.show(ui.ctx(), scene),
            Some(Dialog::File(dialog)) => dialog.show(ui.ctx(), scene),
            Some(Dialog::Help) => super::dialogs::help(ui.ctx(), scene),
            None => true,
        };
        if !stays_open {
            self.dialog = None;
        }
        if let Some(picture) = self.solver.take_picture(ui.ctx()) {
            self.ask_for_file(ui.ctx(), Purpose::Save(Export::Picture(picture)));
        }
    }

    fn tabs(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.add_space(3.0);
        ui.horizontal(|ui| {
            for tab in [Tab::Timeline, Tab::Solver, Tab::Overrides, Tab::Log] {
                let mut label = egui::RichText::new(Action::Show(tab).label());
                if tab == Tab::Overrides && !scene.view.scenario.overrides.is_empty() {
                    label = words::override_count(scene);
                }
                Action::Show(tab).add(ui, scene, egui::Button::selectable(scene.focus.tab == tab, label));
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| match scene.focus.tab {
                Tab::Timeline => self.timeline.toolbar(ui, scene),
                Tab::Solver => self.solver.toolbar(ui, scene),
                Tab::Overrides => records::overrides_toolbar(ui, scene),
                Tab::Log => records::log_toolbar(ui, scene),
            });
        });
        CentralPanel::no_frame().show(ui, |ui| match scene.focus.tab {
            Tab::Timeline => self.timeline.show(ui, scene),
            Tab::Solver => self.solver.show(ui, scene),
            Tab::Overrides => records::overrides(ui, scene),
            Tab::Log => records::log(ui, scene),
        });
    }

    fn ask_for_file(&mut self, context: &Context, purpose: Purpose) {
        self.dialog = Some(Dialog::File(FileDialog::new(context, purpose)));
    }

    fn perform(&mut self, action: Action, scene: &mut Scene, context: &Context) {
        use Action::*;
        let (view, outlook) = (scene.view, scene.outlook);
        let mut open_form = |form: Option<Form>| self.dialog = form.map(|form| Dialog::Form(Box::new(form)));
        match action {
            Open => self.ask_for_file(context, Purpose::Open),
            OpenDemo => scene.send(Request::Open(None)),
            SavePlan => self.ask_for_file(context, Purpose::Save(Export::Plan)),
            SaveScenario => self.ask_for_file(context, Purpose::Save(Export::Scenario)),
            SaveShift => self.ask_for_file(context, Purpose::Save(Export::Shift)),
            ExportLog => self.ask_for_file(context, Purpose::Save(Export::Log)),
            ExportCurves => self.ask_for_file(context, Purpose::Save(Export::Curves)),
            ExportChart => self.solver.request_picture(context),
            Quit => context.send_viewport_cmd(ViewportCommand::Close),
            Undo => scene.send(Request::Undo),
            Redo => scene.send(Request::Redo),
            Settings => open_form(Some(Form::settings(&view.settings))),
            Rates => open_form(Some(Form::rates(&view.scenario))),
            NewEvent => open_form(Some(Form::new_event(&view.scenario, self.map.centre()))),
            Edit => open_form(match scene.selected() {
                Some(Thing::Event(task)) => Some(Form::event(&view.scenario, &outlook.scenario().events[task])),
                Some(Thing::Provider(Provider::Unit(unit))) => {
                    Some(Form::unit(&view.scenario, &outlook.scenario().units[unit]))
                }
                _ => None,
            }),
            PlaceEvent => scene.focus.is_placing ^= true,
            Give | Chain => self.dialog = Picker::new(action, scene).map(Dialog::Picker),
            AcceptAll => scene.make(Gesture::Accept(self.queue.acceptances())),
            Accept | Reject => self.queue.decide(action, scene),
            AcceptTour | Declined | Lock | SendHome | OutOfService | Lift | CancelEvent => {
                action.gesture(scene).into_iter().for_each(|gesture| scene.make(gesture))
            }
            Remedy => view
                .what_if
                .as_ref()
                .map(|what_if| what_if.gesture.clone())
                .or(self.notices.take_remedy())
                .into_iter()
                .for_each(|gesture| scene.make(gesture)),
            Solve => scene.send(Request::Solve),
            Stop => scene.send(Request::Stop),
            KeepImproving => scene.send(Request::KeepImproving),
            Fit => self.map.fit(),
            ZoomIn => self.map.zoom_by(1.0),
            ZoomOut => self.map.zoom_by(-1.0),
            Prices => scene.focus.shows_prices ^= true,
            Theme => scene.send(Request::Configure(other_theme(&view.settings))),
            Show(tab) => (scene.focus.tab, scene.focus.moment) = (tab, None),
            Search => self.lists.focus_search(),
            NextSuggestion | PreviousSuggestion => self.queue.step(action == NextSuggestion, scene),
            NextEvent | PreviousEvent => self.lists.step_event(action == NextEvent, scene),
            NextUnit | PreviousUnit => self.lists.step_unit(action == NextUnit, scene),
            Back => self.back(scene),
            Help => self.dialog = Some(Dialog::Help),
        }
    }

    /// Undoes the most fleeting state first.
    fn back(&mut self, scene: &mut Scene) {
        let focus = &mut *scene.focus;
        if focus.drag.take().is_some()
            || std::mem::take(&mut focus.is_placing)
            || self.notices.dismiss()
            || focus.moment.take().is_some()
        {
            return;
        }
        match scene.view.what_if {
            Some(_) => scene.send(Request::WhatIf(None)),
            None => focus.selection = None::<Selection>,
        }
    }
}

fn other_theme(settings: &Settings) -> Settings {
    Settings { theme: if settings.theme == Theme::Dark { Theme::Light } else { Theme::Dark }, ..settings.clone() }
}
