//! The console's line to its office: what it says when that drops, and the change to another office.

use egui::{Context, Frame, Panel, RichText, Ui, ViewportCommand};

use super::Console;
use crate::console::action::Action;
use crate::console::focus::Intent;
use crate::console::panels::Dialog;
use crate::console::question::{self, Answer};
use crate::console::seating::{SeatingDialog, Settled};
use crate::console::theme::Palette;
use crate::protocol::{Connection, Line, LinkError, Request, Rights, Theme};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Closing {
    NotAsked,
    Asking,
    Confirmed,
}

impl Console {
    /// The office closes with the window that it runs in.
    pub(super) fn ask_before_closing(&mut self, context: &Context) {
        let has_guests =
            self.view.as_ref().is_some_and(|view| view.seat.rights == Rights::Host && !view.colleagues.is_empty());
        if has_guests && self.closing != Closing::Confirmed && context.input(|input| input.viewport().close_requested())
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.closing = Closing::Asking;
        }
        if self.closing != Closing::Asking {
            return;
        }
        let text =
            "Colleagues are working on this shift. It stays saved, but they cannot go on until it is served again.";
        match question::show(context, "Close the office?", text, "Close it for everybody") {
            Some(Answer::Yes) => {
                self.closing = Closing::Confirmed;
                context.send_viewport_cmd(ViewportCommand::Close);
            }
            Some(Answer::No) => self.closing = Closing::NotAsked,
            None => {}
        }
    }

    /// `None` while all is well.
    fn trouble(&self) -> Option<String> {
        if self.is_disconnected {
            return Some(LinkError::Closed.to_string());
        }
        let standstill = match &self.view {
            Some(view) => {
                format!(" This is the desk as it was at {}, and takes no commands.", view.stage.clock.clock())
            }
            None => String::new(),
        };
        match self.connection.line() {
            Line::Up => None,
            Line::Connecting(progress) => Some(progress),
            Line::Down(cause) => Some(format!("No line to the office: {cause}. Trying again.{standstill}")),
            Line::Refused(cause) => Some(format!("No line to the office: {cause}.{standstill}")),
        }
    }

    /// At the bottom, so that nothing at the top moves under the pointer.
    pub(super) fn show_trouble(&mut self, ui: &mut Ui) {
        let Some(text) = self.trouble() else { return };
        let palette = Palette::of(self.view.as_ref().map_or(Theme::Dark, |view| view.settings.theme));
        let line = self.connection.line();
        let colour = if matches!(line, Line::Connecting(_)) { palette.warning } else { palette.late };
        Panel::bottom("trouble").frame(Frame::NONE.fill(colour).inner_margin(8.0)).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(RichText::new(text).size(16.0).color(palette.on_colour));
                if let Line::Refused(cause) = &line {
                    let is_news = !std::mem::replace(&mut self.has_asked_to_join, true);
                    if ui.button("Join again…").clicked() || is_news {
                        self.seating = Some(SeatingDialog::join(&self.office_url(), Some(cause.clone())));
                    }
                } else if self.view.is_none() && self.first_url.is_some() && ui.button("Another address…").clicked() {
                    self.change_seating(Action::JoinOffice);
                }
            });
        });
    }

    fn office_url(&self) -> String {
        let remembered = self.view.as_ref().map(|view| view.settings.office_url.clone());
        remembered.or(self.first_url.clone()).unwrap_or_default()
    }

    pub(super) fn change_seating(&mut self, action: Action) {
        match action {
            Action::JoinOffice => self.seating = Some(SeatingDialog::join(&self.office_url(), None)),
            Action::Share => self.seating = Some(SeatingDialog::share()),
            _ => {
                if let Some(own) = self.own_office.take() {
                    self.take_up(own);
                }
            }
        }
    }

    pub(super) fn show_seating(&mut self, context: &Context) {
        let (Some(dialog), Some(network)) = (&mut self.seating, &mut self.network) else { return self.seating = None };
        let Some(settled) = dialog.show(context, network.as_mut()) else { return };
        self.seating = None;
        match settled {
            Settled::Cancelled => {}
            Settled::Joined(connection) => {
                let left = self.take_up(connection);
                // To drop the connection to the console's own office would close that.
                if self.own_office.is_none() && self.first_url.is_none() {
                    self.own_office = Some(left);
                }
            }
            Settled::Shared(url) => {
                self.send(Request::Share(url));
                self.after_sharing = Some(Intent::Act(Action::People));
            }
        }
    }

    /// Returns the connection that is left.
    fn take_up(&mut self, connection: Connection) -> Connection {
        let left = std::mem::replace(&mut self.connection, connection);
        self.view = None;
        self.is_disconnected = false;
        self.prices_are_wanted = false;
        self.told_selection = None;
        self.has_asked_to_join = false;
        // A call that is being taken down outlasts a token that has to be replaced.
        let is_rejoining = matches!(left.line(), Line::Refused(_));
        self.panels.dialog.take_if(|dialog| !(is_rejoining && matches!(dialog, Dialog::Call(_))));
        self.panels.welcome.is_open = false;
        self.panels.notices.dismiss();
        // Every request is answered with a view.
        self.send(Request::PriceOverrides(false));
        left
    }
}
