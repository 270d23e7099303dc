//! Lays out the panels, and the dialog that may lie over them.

use std::path::PathBuf;

use egui::{Align, CentralPanel, Context, Frame, Layout, Panel, Rect, Ui};

use super::action::Action;
use super::alerts::Alerts;
use super::dialogs::{FileDialog, Purpose};
use super::drills::Drills;
use super::erasure::ErasureForm;
use super::focus::{Intent, Scene, Tab};
use super::forms::Form;
use super::import::ImportDialog;
use super::inspector::Inspector;
use super::intake::CallForm;
use super::lists::Lists;
use super::map::MapPanel;
use super::notices::Notices;
use super::office_form::OfficeForm;
use super::people::PeopleDialog;
use super::picker::Picker;
use super::picture::ChartPicture;
use super::queue::Queue;
use super::reports::ReportDialog;
use super::roster::RosterForm;
use super::shift_tab::ShiftTab;
use super::solver_tab::SolverTab;
use super::timeline::Timeline;
use super::times::TimesDialog;
use super::welcome::Welcome;
use super::{Launch, chart, drag, forecast_tab, help, intake, published, records, top_bar, words};
use crate::formats::TourFormat;
use crate::model::Place;
use crate::protocol::{Export, Notice, Request, Rights, Tone, View};

pub enum Dialog {
    Form(Box<Form>),
    Call(Box<CallForm>),
    Office(Box<OfficeForm>),
    Times(Box<TimesDialog>),
    People(Box<PeopleDialog>),
    Roster(Box<RosterForm>),
    Report(Box<ReportDialog>),
    Erasure(Box<ErasureForm>),
    Picker(Picker),
    File(FileDialog, Purpose),
    Import(Box<ImportDialog>),
    Drills,
    Replay,
    Help,
}

pub struct Panels {
    pub alerts: Alerts,
    pub lists: Lists,
    pub queue: Queue,
    inspector: Inspector,
    timeline: Timeline,
    solver: SolverTab,
    pub picture: ChartPicture,
    pub map: MapPanel,
    pub notices: Notices,
    shift: ShiftTab,
    pub drills: Drills,
    pub welcome: Welcome,
    pub dialog: Option<Dialog>,
    /// Whether a briefing or a debrief has the keyboard.
    is_briefing: bool,
    /// Where the lists end and the map begins.
    map_left: f32,
}

/// A dialog that is opened for the second time would lie over its own drop-down lists.
fn raise_open_menus(context: &Context) {
    for layer in context.memory(|memory| memory.areas().visible_layer_ids()) {
        if egui::Popup::is_id_open(context, layer.id) {
            context.move_to_top(layer);
        }
    }
}

impl Panels {
    pub fn new(launch: Launch) -> Self {
        let mut welcome = Welcome::default();
        welcome.is_open = launch.shows_welcome;
        Self {
            alerts: Alerts::default(),
            lists: Lists::default(),
            queue: Queue::default(),
            inspector: Inspector::default(),
            timeline: Timeline::default(),
            solver: SolverTab::default(),
            picture: ChartPicture::default(),
            map: MapPanel::new(launch.tile_cache, launch.tile_url),
            notices: Notices::default(),
            shift: ShiftTab::default(),
            drills: Drills::default(),
            welcome,
            dialog: None,
            is_briefing: false,
            map_left: 0.0,
        }
    }

    /// For a newly opened scenario or shift.
    pub fn reset(&mut self) {
        self.alerts = Alerts::default();
        self.lists = Lists::default();
        self.queue = Queue::default();
        self.timeline = Timeline::default();
        self.shift = ShiftTab::default();
        self.map.fit();
    }

    pub fn is_covered(&self) -> bool {
        self.dialog.is_some() || self.is_briefing
    }

    pub fn open_form(&mut self, form: Form) {
        self.dialog = Some(Dialog::Form(Box::new(form)));
    }

    /// For a new job, at a place if one was pointed at.
    pub fn open_new_event(&mut self, scene: &Scene, place: Option<Place>, label: Option<String>) {
        let centre = self.map.centre();
        if scene.kind().features().call_form {
            self.dialog = Some(Dialog::Call(Box::new(CallForm::new_call(scene, centre, place, label))));
        } else {
            self.open_form(Form::new_event(scene, place.unwrap_or(centre), label));
        }
    }

    pub fn open_import(&mut self) {
        self.dialog = Some(Dialog::Import(Box::new(ImportDialog::new())));
    }

    pub fn ask_for_file(&mut self, context: &Context, purpose: Purpose) {
        self.dialog = Some(Dialog::File(FileDialog::new(context, purpose.kind()), purpose));
    }

    /// Returns the request that opens the file, unless a dialog has to ask more about it first.
    pub fn take_dropped(&mut self, path: PathBuf, view: &View, context: &Context) -> Option<Request> {
        if view.seat.rights < Rights::Host {
            self.notices.post(Notice::new(Tone::Warning, Rights::Host.refusal()));
            return None;
        }
        if crate::formats::is_table(&path) && !matches!(self.dialog, Some(Dialog::Import(_))) {
            self.open_import();
        }
        if let Some(Dialog::Import(dialog)) = &self.dialog {
            dialog.load(path, context);
            return None;
        }
        self.take_file(path, Purpose::Open, view)
    }

    fn take_file(&mut self, path: PathBuf, purpose: Purpose, view: &View) -> Option<Request> {
        if matches!(purpose, Purpose::Open)
            && let Some(form) = Form::for_feed(&path)
        {
            self.open_form(form);
            return None;
        }
        let request = purpose.request(path);
        if let Request::OpenRoads(choice) = &request
            && let Some(form) = Form::for_large_map(choice, view.scenario())
        {
            self.open_form(form);
            return None;
        }
        if let Request::ImportHistory(table) = &request {
            self.open_form(Form::history(&table.path));
            return None;
        }
        Some(request)
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let size = ui.available_size();
        Panel::top("top").show(ui, |ui| top_bar::show(ui, scene));
        if scene.focus.is_presenting {
            Panel::bottom("curves")
                .resizable(true)
                .default_size(0.3 * size.y)
                .show(ui, |ui| chart::show(ui, scene, std::slice::from_ref(&scene.view.trace)));
        } else {
            self.working_panels(ui, scene, size);
        }
        let centre = self.centre(ui, scene);
        self.map_left = centre.left();
        let covered_up_to = if matches!(self.dialog, Some(Dialog::Call(_))) { intake::RIGHT_EDGE } else { 0.0 };
        self.notices.show(ui.ctx(), centre.with_min_x(centre.left().max(covered_up_to)), scene);
        self.welcome.show(ui.ctx(), centre, scene);
        drag::finish_frame(ui, scene);
    }

    /// The map; or the timeline, for a scenario without places.
    fn centre(&mut self, ui: &mut Ui, scene: &mut Scene) -> Rect {
        if scene.outlook.scenario().has_places() {
            return CentralPanel::no_frame().show(ui, |ui| self.map.show(ui, scene)).response.rect;
        }
        let panel = CentralPanel::default().show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.heading("Blocks");
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.timeline.toolbar(ui, scene));
            });
            self.timeline.show(ui, scene);
        });
        panel.response.rect
    }

    pub fn show_dialog(&mut self, context: &Context, scene: &mut Scene) {
        self.drills.show_phone(context, scene);
        self.is_briefing = self.dialog.is_none() && self.drills.show(context, scene);
        let mut chosen_file = None;
        let earlier_intents = scene.intents.len();
        let stays_open = match &mut self.dialog {
            Some(Dialog::Form(form)) => form.show(context, scene),
            Some(Dialog::Call(form)) => form.show(context, scene, self.map_left),
            Some(Dialog::Office(form)) => form.show(context, scene),
            Some(Dialog::Times(dialog)) => dialog.show(context, scene),
            Some(Dialog::People(dialog)) => dialog.show(context, scene),
            Some(Dialog::Roster(form)) => form.show(context, scene),
            Some(Dialog::Report(dialog)) => dialog.show(context, scene),
            Some(Dialog::Erasure(form)) => form.show(context, scene),
            Some(Dialog::Picker(picker)) => picker.show(context, scene),
            Some(Dialog::File(dialog, _)) => {
                chosen_file = dialog.show(context, scene);
                chosen_file.is_none()
            }
            Some(Dialog::Import(dialog)) => dialog.show(context, scene),
            Some(Dialog::Drills) => self.drills.list(context, scene),
            Some(Dialog::Replay) => self.shift.show_form(context, scene),
            Some(Dialog::Help) => help::show(context, scene),
            None => true,
        };
        raise_open_menus(context);
        // What has been typed into a form is kept until the office can take it.
        let is_command = |intent: &Intent| matches!(intent, Intent::Send(request) if request.is_command());
        let is_held_up = !scene.has_line && scene.intents[earlier_intents..].iter().any(is_command);
        if !stays_open && !is_held_up {
            let closed = self.dialog.take();
            if let (Some(Dialog::File(_, purpose)), Some(Some(path))) = (closed, chosen_file)
                && let Some(request) = self.take_file(path, purpose, scene.view)
            {
                scene.send(request);
            }
        }
        if let Some(picture) = self.picture.take(context) {
            self.ask_for_file(context, Purpose::Save(Export::Picture(picture)));
        }
    }

    fn working_panels(&mut self, ui: &mut Ui, scene: &mut Scene, size: egui::Vec2) {
        Panel::right("decisions").resizable(true).default_size(330.0).size_range(290.0..=520.0).show(ui, |ui| {
            let frame = Frame::NONE.inner_margin(egui::vec2(0.0, 4.0));
            let height = ui.available_height();
            if scene.view.stage.state.is_running() {
                Panel::top("alerts")
                    .frame(frame)
                    .resizable(true)
                    .default_size(92.0)
                    .size_range(48.0..=300.0)
                    .show(ui, |ui| self.alerts.show(ui, scene));
            }
            if !scene.outlook.is_bare || !scene.outlook.suggestions.is_empty() {
                let queue = Panel::top("queue")
                    .frame(frame)
                    .resizable(true)
                    .default_size(0.34 * height)
                    .size_range(110.0..=0.7 * height);
                queue.show(ui, |ui| self.queue.show(ui, scene));
            }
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
    }

    fn tabs(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let all = [Tab::Timeline, Tab::Solver, Tab::Overrides, Tab::Log, Tab::Shift, Tab::Published, Tab::Forecast];
        let tabs: Vec<Tab> = all.into_iter().filter(|&tab| Action::Show(tab).applies(scene)).collect();
        if !tabs.contains(&scene.focus.tab) {
            scene.focus.tab = tabs[0];
        }
        ui.add_space(3.0);
        ui.horizontal(|ui| {
            for tab in tabs {
                let mut label = egui::RichText::new(Action::Show(tab).label());
                if tab == Tab::Overrides && !scene.view.scenario().overrides.is_empty() {
                    label = words::override_count(scene);
                } else if tab == Tab::Forecast {
                    label = forecast_tab::label(scene);
                }
                Action::Show(tab).add(ui, scene, egui::Button::selectable(scene.focus.tab == tab, label));
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| match scene.focus.tab {
                Tab::Timeline => self.timeline.toolbar(ui, scene),
                Tab::Solver => self.solver.toolbar(ui, scene),
                Tab::Overrides => records::overrides_toolbar(ui, scene),
                Tab::Log => records::log_toolbar(ui, scene),
                Tab::Shift => self.shift.toolbar(ui, scene),
                Tab::Forecast => forecast_tab::toolbar(ui, scene),
                Tab::Published if Action::ExportTours(TourFormat::Zip).applies(scene) => {
                    Action::ExportTours(TourFormat::Zip).button(ui, scene);
                }
                Tab::Published => Action::ExportTours(TourFormat::Gtfs).button(ui, scene),
            });
        });
        CentralPanel::no_frame().show(ui, |ui| match scene.focus.tab {
            Tab::Timeline => self.timeline.show(ui, scene),
            Tab::Solver => self.picture.area = self.solver.show(ui, scene),
            Tab::Overrides => records::overrides(ui, scene),
            Tab::Log => records::log(ui, scene),
            Tab::Shift => {
                self.picture.area = ui.available_rect_before_wrap();
                self.shift.show(ui, scene);
            }
            Tab::Forecast => forecast_tab::show(ui, scene),
            Tab::Published => published::show(ui, scene),
        });
    }
}
