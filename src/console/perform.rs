//! Carries out an action: it opens a dialog, changes what is looked at, or becomes a request.

use egui::{Context, ViewportCommand};

use super::action::{self, Action};
use super::dialogs::Purpose;
use super::erasure::ErasureForm;
use super::focus::{Intent, Pointing, Scene, Tab, Thing};
use super::forms::Form;
use super::intake::CallForm;
use super::office_form::OfficeForm;
use super::panels::{Dialog, Panels};
use super::people::PeopleDialog;
use super::picker::Picker;
use super::reports::ReportDialog;
use super::roster::RosterForm;
use super::times::TimesDialog;
use super::{live, moves};
use crate::formats::RoadChoice;
use crate::kinds::scenario::{Event, Provider};
use crate::protocol::{Export, Notice, Pace, Request, Source, Tone};
use crate::travel::Travel;

const PRESENTATION_ZOOM: f32 = 1.3;

impl Panels {
    pub fn attempt(&mut self, action: Action, scene: &mut Scene, context: &Context) {
        if action.is_available(scene) {
            self.perform(action, scene, context);
        } else if let Some(reason) = action.obstacle(scene) {
            self.notices.post(Notice::new(Tone::Warning, reason));
        }
    }

    fn perform(&mut self, action: Action, scene: &mut Scene, context: &Context) {
        use Action::*;
        if let Some(purpose) = file_purpose(action) {
            return self.ask_for_file(context, purpose);
        }
        match action {
            Import => self.open_import(),
            Training => self.dialog = Some(Dialog::Drills),
            CompareDays => {
                scene.focus.tab = Tab::Shift;
                self.dialog = Some(Dialog::Replay);
            }
            Help => self.dialog = Some(Dialog::Help),
            Give | Chain => self.dialog = Picker::new(action, scene).map(Dialog::Picker),
            Settings => self.open_form(Form::settings(&scene.view.settings)),
            Rates => self.open_form(Form::rates(scene.view.scenario())),
            RoadSettings => {
                if let Travel::Roads(roads) = &scene.view.scenario().travel {
                    self.open_form(Form::roads(RoadChoice::of(roads), scene.view.scenario()));
                }
            }
            NewEvent => self.open_new_event(scene, None, None),
            Office | WaitingPlaces => {
                let mut form = OfficeForm::new(scene.view.scenario(), self.map.centre());
                form.shows_only_waiting_places = action == WaitingPlaces;
                scene.focus.pointing = None;
                scene.focus.pointed_post = None;
                self.dialog = Some(Dialog::Office(Box::new(form)));
            }
            MoveUnit => self.ask_where_to_wait(scene),
            Times => self.dialog = Some(Dialog::Times(Box::new(TimesDialog::open(scene)))),
            People => self.dialog = Some(Dialog::People(Box::new(PeopleDialog::new(scene)))),
            Roster => self.dialog = Some(Dialog::Roster(Box::new(RosterForm::new(scene.view.scenario())))),
            Reports => self.dialog = Some(Dialog::Report(Box::new(ReportDialog::open(scene)))),
            Erasure => self.dialog = Some(Dialog::Erasure(Box::new(ErasureForm::new(scene.view.scenario())))),
            Edit => self.edit_selection(scene),
            NewUnit => self.open_form(Form::log_on(scene, None)),
            LogOn => self.open_form(Form::log_on(scene, action::selected_unit(scene))),
            NewContractor => self.open_form(Form::contractor(scene, None)),
            ContractorAccepts => {
                if let Some((job, by)) = action::offered_job(scene) {
                    self.open_form(Form::arrival(scene, job, by));
                }
            }

            AcceptAll => self.queue.accept_all(scene),
            Accept | Reject => self.queue.decide(action, scene),
            Acknowledge => self.alerts.acknowledge_first(),
            AcknowledgeAll => self.alerts.acknowledge_all(),
            Remedy => self.go_ahead(scene),
            Faster | Slower => live::change_speed(scene, action == Faster),
            EndDrill => {
                self.drills.dismissed = None;
                scene.send(Request::EndDrill);
            }
            Tour => self.welcome.start_tour(context, scene),
            ExportChart => self.picture.request(context),
            Quit => context.send_viewport_cmd(ViewportCommand::Close),

            Present => {
                scene.focus.is_presenting = !scene.focus.is_presenting;
                context.set_zoom_factor(if scene.focus.is_presenting { PRESENTATION_ZOOM } else { 1.0 });
                self.map.fit();
            }
            PlaceEvent => scene.focus.is_placing = !scene.focus.is_placing,
            Prices => scene.focus.shows_prices = !scene.focus.shows_prices,
            Demand => scene.focus.shows_demand = !scene.focus.shows_demand,
            DrawZone => scene.focus.pointing = Some(Pointing::ZoneCorner(Vec::new())),
            ClearZone => scene.focus.zone = None,
            Fit => self.map.fit(),
            ZoomIn => self.map.zoom_by(1.0),
            ZoomOut => self.map.zoom_by(-1.0),
            Show(tab) => {
                scene.focus.tab = tab;
                scene.focus.moment = None;
            }
            Search => self.lists.focus_search(),
            NextSuggestion | PreviousSuggestion => self.queue.step(action == NextSuggestion, scene),
            NextEvent | PreviousEvent => self.lists.step_event(action == NextEvent, scene),
            NextUnit | PreviousUnit => self.lists.step_unit(action == NextUnit, scene),
            Back if scene.focus.is_presenting && scene.selected().is_none() => scene.intents.push(Intent::Act(Present)),
            Back => self.back(scene),
            _ => {
                if let Some(request) = request(action, scene) {
                    scene.send(request);
                }
            }
        }
    }

    fn ask_where_to_wait(&mut self, scene: &mut Scene) {
        let Ok(unit) = moves::movable_unit(scene) else { return };
        let scenario = scene.view.scenario();
        if scenario.office.waiting_places.is_empty() {
            scene.focus.pointing = Some(Pointing::WhereToWait { unit: scenario.units[unit].id.clone() });
        } else {
            self.dialog = Some(Dialog::Picker(Picker::of_waiting_places(scene, unit)));
        }
    }

    fn edit_selection(&mut self, scene: &Scene) {
        let scenario = scene.view.scenario();
        if let Some(Thing::Provider(Provider::Unit(unit))) = scene.selected() {
            self.open_form(Form::unit(scenario, &scenario.units[unit]));
        } else if let Some(Thing::Provider(Provider::Contractor(contractor))) = scene.selected() {
            self.open_form(Form::contractor(scene, Some(contractor)));
        } else if let Some(job) = action::unfinished_job(scene) {
            if scene.kind().features().call_form {
                let form = CallForm::new(scene, Event::clone(&job.event), self.map.centre());
                self.dialog = Some(Dialog::Call(Box::new(form)));
            } else {
                self.open_form(Form::event(scenario, &job.event));
            }
        }
    }

    fn go_ahead(&mut self, scene: &mut Scene) {
        let gesture = match &scene.view.what_if {
            Some(what_if) => Some(what_if.gesture.clone()),
            None => self.notices.take_remedy(),
        };
        if let Some(gesture) = gesture {
            scene.make(gesture);
        }
    }

    /// Undoes the most fleeting state first.
    fn back(&mut self, scene: &mut Scene) {
        let focus = &mut *scene.focus;
        if focus.drag.take().is_some()
            || std::mem::take(&mut focus.is_placing)
            || focus.pointing.take().is_some()
            || self.notices.dismiss()
            || self.welcome.close()
            || focus.moment.take().is_some()
        {
            return;
        }
        match scene.view.what_if {
            Some(_) => scene.send(Request::WhatIf(None)),
            None if scene.view.replay.is_some() => scene.send(Request::Replay(None)),
            None => focus.selection = None,
        }
    }
}

/// For the actions that begin by asking for a file.
fn file_purpose(action: Action) -> Option<Purpose> {
    let export = match action {
        Action::Open => return Some(Purpose::Open),
        Action::ImportHistory => return Some(Purpose::History),
        Action::OpenRoads => return Some(Purpose::Roads),
        Action::ExportTours(format) => Export::Tours(format),
        Action::ExportStrategies => Export::Strategies,
        Action::ExportDebrief => Export::Debrief,
        Action::SaveDrill => Export::Drill,
        Action::SavePlan => Export::Plan,
        Action::SaveScenario => Export::Scenario,
        Action::SaveShift => Export::Shift,
        Action::ExportLog => Export::Log,
        Action::ExportCurves => Export::Curves,
        _ => return None,
    };
    Some(Purpose::Save(export))
}

/// For the actions that are nothing but a request.
fn request(action: Action, scene: &Scene) -> Option<Request> {
    use Action::*;
    let view = scene.view;
    let disturbances = scene.focus.disturbances;
    Some(match action {
        OpenDemo(kind) => Request::Open(Source::Demo(kind)),
        Play if matches!(view.pace, Pace::Simulated(_)) => Request::Run(Pace::Paused, disturbances),
        Play => Request::Run(Pace::Simulated(live::speed(scene)), disturbances),
        GoLive => Request::Run(Pace::Live, disturbances),
        Step => Request::Step(disturbances),
        AutoAccept => Request::AutoAccept(!view.auto_accept),
        NextStatus => Request::Report(action::next_step(scene).ok()?.report),
        BreakDown | Jam => Request::Inject(action.mishap(scene)?),
        MoreTime | Finish(_) | Break | LogOff | RemoveContractor => action.field_request(scene)?,
        ForgetHistory => Request::ForgetHistory,
        Hint => Request::Hint,
        Undo => Request::Undo(view.next_undo.as_ref()?.number),
        Redo => Request::Redo(view.next_redo.as_ref()?.number),
        Solve => Request::Solve,
        Stop => Request::Stop,
        KeepImproving => Request::KeepImproving,
        Theme => Request::SwitchTheme,
        _ => Request::Do(action.gesture(scene)?),
    })
}
