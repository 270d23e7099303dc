//! The console's frame: reads the keys and the office's news, has the panels drawn, and sends what they ask for.

mod line;

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::TryRecvError;
use egui::{CentralPanel, Context, Ui, ViewportCommand};

use self::line::Closing;
use super::Launch;
use super::action::{self, Action};
use super::focus::{Focus, Intent, Scene, Selection, Tab};
use super::panels::{Dialog, Panels};
use super::question::{self, Answer};
use super::seating::{Network, SeatingDialog};
use super::theme::{self, Palette};
use crate::protocol::{Confirmation, Connection, Line, LinkError, Notice, Outlook, Reply, Request, Rights, Tone, View};

/// An error may be the office's last word, and an office that has stopped wakes nobody.
const LOOK_AGAIN_AFTER_ERROR: Duration = Duration::from_secs(1);

pub struct Console {
    connection: Connection,
    /// The connection to the console's own office, while it has joined another.
    own_office: Option<Connection>,
    /// The office that the console was started on, if it has none of its own.
    first_url: Option<String>,
    has_asked_to_join: bool,
    closing: Closing,
    network: Option<Box<dyn Network>>,
    seating: Option<SeatingDialog>,
    /// It waits for the view that says that the shift is shared.
    after_sharing: Option<Intent>,
    /// The selected job, as the office was last told.
    told_selection: Option<Option<String>>,
    /// As it was last drawn. Input is read against this one, before any news replaces it.
    pub view: Option<Arc<View>>,
    pub focus: Focus,
    pub(super) panels: Panels,
    question: Option<Box<Confirmation>>,
    prices_are_wanted: bool,
    is_disconnected: bool,
    /// Whether the window was drawn after the last call of `keep_up`.
    was_drawn: bool,
}

impl Console {
    pub fn new(context: &Context, connection: Connection, mut launch: Launch) -> Self {
        theme::install(context);
        Self {
            connection,
            own_office: None,
            first_url: launch.joins.take(),
            has_asked_to_join: false,
            closing: Closing::NotAsked,
            network: launch.network.take(),
            seating: None,
            after_sharing: None,
            told_selection: None,
            view: None,
            focus: Focus::default(),
            panels: Panels::new(launch),
            question: None,
            prices_are_wanted: false,
            is_disconnected: false,
            was_drawn: true,
        }
    }

    /// Runs before every frame, and in place of frames while the window is hidden. Only then does it read the news: a
    /// visible window must first read its keys against the view that it showed.
    pub fn keep_up(&mut self, context: &Context) {
        if !self.was_drawn {
            self.read_news(context);
        }
        self.was_drawn = false;
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        self.was_drawn = true;
        self.read_keys(&context);
        self.read_dropped_file(&context);
        // A click belongs to what was on screen when the button went down.
        let is_clicking =
            context.input(|input| input.pointer.any_released() || input.pointer.could_any_button_be_click());
        if is_clicking && self.view.is_some() {
            context.request_repaint();
        } else {
            self.read_news(&context);
        }

        self.show_trouble(ui);
        if self.view.is_none() {
            let is_opening = !self.is_disconnected && self.connection.line() == Line::Up;
            let text = self.panels.notices.text().unwrap_or(if is_opening { "Opening…" } else { "" });
            CentralPanel::default().show(ui, |ui| ui.centered_and_justified(|ui| ui.label(text)));
        }
        // A dialog under a question would take the keys that are meant for the question.
        let shows_dialog = !self.is_asking();
        let is_shared = self.is_shared();
        let awaited = self.after_sharing.take_if(|_| is_shared);
        self.with_scene(&context, |panels, scene| {
            scene.intents.extend(awaited);
            panels.show(ui, scene);
            if shows_dialog {
                panels.show_dialog(&context, scene);
            }
        });
        self.ask(&context);
        self.show_seating(&context);
        self.ask_before_closing(&context);
        self.tell_what_is_looked_at();
    }

    fn is_shared(&self) -> bool {
        self.view.as_ref().is_some_and(|view| view.listening_on.is_some())
    }

    fn tell_what_is_looked_at(&mut self) {
        let job = match &self.focus.selection {
            Some(Selection::Event(id)) => Some(id.clone()),
            _ => None,
        };
        if self.is_shared() && self.told_selection.as_ref() != Some(&job) {
            self.told_selection = Some(job.clone());
            self.send(Request::Select(job));
        }
        let wants_prices = self.focus.tab == Tab::Overrides;
        if self.prices_are_wanted != wants_prices {
            self.prices_are_wanted = wants_prices;
            self.send(Request::PriceOverrides(wants_prices));
        }
    }

    fn is_asking(&self) -> bool {
        self.question.is_some() || self.seating.is_some() || self.closing == Closing::Asking
    }

    fn send(&mut self, request: Request) {
        match self.connection.send(request) {
            Ok(()) => {}
            Err(LinkError::Closed) => self.is_disconnected = true,
            Err(error) => self.panels.notices.post(Notice::new(Tone::Error, error)),
        }
    }

    fn ask(&mut self, context: &Context) {
        let Some(confirmation) = self.question.take() else { return };
        match question::show(context, &confirmation.title, &confirmation.text, &confirmation.label) {
            None => self.question = Some(confirmation),
            Some(Answer::Yes) => self.send(confirmation.request),
            Some(Answer::No) => {}
        }
    }

    fn read_keys(&mut self, context: &Context) {
        if self.is_asking() || self.panels.is_covered() || egui::Popup::is_any_open(context) {
            return;
        }
        let actions = action::pressed(context);
        if actions.is_empty() {
            return;
        }
        context.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        self.with_scene(context, |_, scene| scene.intents.extend(actions.into_iter().map(Intent::Act)));
    }

    fn read_dropped_file(&mut self, context: &Context) {
        let dropped = context.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        let (Some(path), Some(view)) = (dropped, &self.view) else { return };
        if let Some(request) = self.panels.take_dropped(path, view, context) {
            self.send(request);
        }
    }

    fn read_news(&mut self, context: &Context) {
        // Taken before the view and shown after it, so that no reply is on screen before the view that it is about.
        let replies: Vec<Reply> = self.connection.replies.try_iter().collect();
        match self.connection.views.try_recv() {
            Ok(view) => self.take_view(view, context),
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => self.is_disconnected = true,
        }
        for reply in replies {
            self.take_reply(reply, context);
        }
    }

    fn take_reply(&mut self, reply: Reply, context: &Context) {
        match reply {
            Reply::Notice(notice) => {
                if notice.tone == Tone::Error {
                    context.request_repaint_after(LOOK_AGAIN_AFTER_ERROR);
                }
                if let Some(Dialog::Report(dialog)) = &mut self.panels.dialog {
                    dialog.notice = Some(Notice::clone(&notice));
                }
                self.panels.notices.post(*notice);
            }
            Reply::Confirm(confirmation) => {
                // Enter or Space would press whichever button has the keyboard.
                context.memory_mut(|memory| {
                    if let Some(focused) = memory.focused() {
                        memory.surrender_focus(focused);
                    }
                });
                self.question = Some(confirmation);
            }
            Reply::LastShift(path) => self.panels.welcome.last_shift = Some(path),
            // The link to the office writes these itself.
            Reply::Exported(_) => {}
            Reply::Invited(answer) => {
                if let Some(Dialog::People(dialog)) = &mut self.panels.dialog {
                    dialog.answer = Some(answer);
                }
            }
            Reply::Period(period, report) => {
                if let Some(Dialog::Report(dialog)) = &mut self.panels.dialog {
                    dialog.take(period, report);
                }
            }
            Reply::Times(review) => {
                if let Some(Dialog::Times(dialog)) = &mut self.panels.dialog {
                    dialog.review = Some(review);
                }
            }
        }
    }

    fn take_view(&mut self, view: Arc<View>, context: &Context) {
        let old = self.view.replace(view.clone());
        let old = old.as_deref();
        if old.is_none_or(|old| old.settings.theme != view.settings.theme) {
            theme::switch(context, view.settings.theme);
        }
        let has_same_fleet = |old: &View| old.stage.state.crews.len() == view.stage.state.crews.len();
        if old.is_none_or(|old| old.decisions != view.decisions || !has_same_fleet(old)) {
            self.panels.queue.thaw();
            self.focus.moment = None;
        }
        // An office that has been started again counts from the beginning, and may have another shift.
        let is_same_shift =
            |old: &&View| old.opening == view.opening && old.stage.state.began == view.stage.state.began;
        if let Some(old) = old.filter(is_same_shift) {
            self.panels.alerts.take_view(&view, self.focus.zone.as_ref(), old.decisions != view.decisions, context);
            return;
        }
        self.focus = Focus { tab: self.focus.tab, is_presenting: self.focus.is_presenting, ..Focus::default() };
        self.panels.reset();
        self.panels.alerts.take_view(&view, None, true, context);
        if old.is_some() {
            self.panels.notices.forget_earlier_shift();
            self.panels.welcome.is_open = false;
        }
        let seat = if view.seat.rights == Rights::Host { String::new() } else { format!(" – {}", view.seat.name) };
        context.send_viewport_cmd(ViewportCommand::Title(format!("{}{seat} – Tourdesk", view.scenario().name)));
    }

    /// Lets `work` use the current scene, then carries out its intents.
    fn with_scene(&mut self, context: &Context, work: impl FnOnce(&mut Panels, &mut Scene)) {
        let Some(view) = self.view.clone() else { return };
        let stage = view.replay.as_ref().unwrap_or(&view.stage);
        let outlook: Arc<Outlook> = match (&view.what_if, &self.focus.moment) {
            (Some(what_if), _) => what_if.outlook.clone(),
            (None, Some(moment)) => moment.outlook.clone(),
            (None, None) => stage.outlook.clone(),
        };
        let mut scene = Scene {
            view: &view,
            outlook: &outlook,
            state: &stage.state,
            clock: stage.clock,
            palette: Palette::of(view.settings.theme),
            has_line: self.connection.line() == Line::Up,
            can_leave: self.own_office.is_some(),
            focus: &mut self.focus,
            intents: &mut Vec::new(),
        };
        work(&mut self.panels, &mut scene);

        let mut requests = Vec::new();
        let mut seating = None;
        while !scene.intents.is_empty() {
            match scene.intents.remove(0) {
                Intent::Act(action @ (Action::JoinOffice | Action::LeaveOffice | Action::Share))
                    if action.is_available(&scene) =>
                {
                    seating = Some(action);
                }
                Intent::Act(action) => self.panels.attempt(action, &mut scene, context),
                Intent::Send(request) => requests.push(request),
                Intent::NewEventAt(..) if !Action::NewEvent.applies(&scene) => {}
                Intent::NewEventAt(place, name) => self.panels.open_new_event(&scene, Some(place), name),
            }
            context.request_repaint();
        }
        for request in requests {
            self.send(request);
        }
        if let Some(action) = seating {
            self.change_seating(action);
        }
    }
}

#[cfg(test)]
mod tests;
