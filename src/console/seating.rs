//! Which office the console sits at: joining one, leaving it, and sharing the console's own.

use egui::{Context, Id, Key, Modal, TextEdit, Ui};

use crate::protocol::{Connection, Line, Wake};

const WIDTH: f32 = 480.0;
const USUAL_ADDRESS: &str = "0.0.0.0:8080";

/// What only the program around the console can do. Errors are in words for the user.
pub trait Network {
    /// Returns at once; the connection's line tells how it goes.
    fn join(&mut self, url: &str, token: &str, wake: Wake) -> Result<Connection, String>;

    /// Serves the console's own office, and returns where.
    fn share(&mut self, address: &str) -> Result<String, String>;
}

pub enum SeatingDialog {
    Join(JoinForm),
    Share(ShareForm),
}

pub enum Settled {
    Cancelled,
    Joined(Connection),
    Shared(String),
}

impl SeatingDialog {
    pub fn join(url: &str, error: Option<String>) -> Self {
        Self::Join(JoinForm { url: url.to_owned(), token: String::new(), attempt: None, error, wants_focus: true })
    }

    pub fn share() -> Self {
        Self::Share(ShareForm { address: USUAL_ADDRESS.to_owned(), error: None })
    }

    /// `None` while it is open.
    pub fn show(&mut self, context: &Context, network: &mut dyn Network) -> Option<Settled> {
        let modal = Modal::new(Id::unique("seating")).show(context, |ui| {
            ui.set_width(WIDTH);
            match self {
                Self::Join(form) => form.show(ui, network),
                Self::Share(form) => form.show(ui, network),
            }
        });
        if modal.should_close() { Some(Settled::Cancelled) } else { modal.inner }
    }
}

pub struct JoinForm {
    url: String,
    token: String,
    attempt: Option<Connection>,
    error: Option<String>,
    wants_focus: bool,
}

impl JoinForm {
    fn show(&mut self, ui: &mut Ui, network: &mut dyn Network) -> Option<Settled> {
        ui.heading("Join an office");
        ui.weak("Whoever runs the office gives you a token, under Edit > People and phones.");
        let url =
            field(ui, "Address", TextEdit::singleline(&mut self.url).hint_text("https://dispatch.example.org:8443"));
        let token = field(ui, "Token", TextEdit::singleline(&mut self.token).password(true));
        if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            if self.url.is_empty() { url } else { token }.request_focus();
        }
        match self.attempt.as_ref().map(Connection::line) {
            Some(Line::Up) => return self.attempt.take().map(Settled::Joined),
            Some(Line::Connecting(progress)) => _ = ui.label(progress),
            Some(Line::Down(cause) | Line::Refused(cause)) => {
                self.attempt = None;
                self.error = Some(cause);
                self.wants_focus = true;
                ui.ctx().request_repaint();
            }
            None => show_error(ui, "Not joined", self.error.as_deref()),
        }
        match buttons(ui, "Join") {
            Some(false) => return Some(Settled::Cancelled),
            Some(true) if self.url.is_empty() || self.token.is_empty() => self.wants_focus = true,
            Some(true) => match network.join(&self.url, &self.token, super::waker(ui.ctx())) {
                Ok(connection) => self.attempt = Some(connection),
                Err(cause) => self.error = Some(cause),
            },
            None => {}
        }
        None
    }
}

pub struct ShareForm {
    address: String,
    error: Option<String>,
}

impl ShareForm {
    fn show(&mut self, ui: &mut Ui, network: &mut dyn Network) -> Option<Settled> {
        ui.heading("Share this shift");
        ui.label(
            "The shift goes live, and other consoles and phones can reach it for as long as this window is open. \
             Each person needs a token, which you give out next.",
        );
        field(ui, "Listen on", TextEdit::singleline(&mut self.address));
        ui.weak("0.0.0.0 is every network of this computer. A port alone is for this computer only.");
        let warning = "It is not encrypted. Outside your own network, start Tourdesk with --listen and --tls-cert.";
        ui.colored_label(ui.visuals().warn_fg_color, warning);
        show_error(ui, "Not shared", self.error.as_deref());
        if !buttons(ui, "Share")? {
            return Some(Settled::Cancelled);
        }
        let shared = network.share(self.address.trim());
        self.error = shared.clone().err();
        shared.ok().map(Settled::Shared)
    }
}

fn field(ui: &mut Ui, name: &str, input: TextEdit) -> egui::Response {
    let label = ui.label(name);
    ui.add(input.desired_width(f32::INFINITY)).labelled_by(label.id)
}

/// The line is always there, so that the buttons stay where they are.
fn show_error(ui: &mut Ui, lead: &str, cause: Option<&str>) {
    let text = cause.map(|cause| format!("{lead}: {cause}.")).unwrap_or_default();
    ui.colored_label(ui.visuals().error_fg_color, text);
}

/// Whether to go ahead. `None` while neither button is pressed.
fn buttons(ui: &mut Ui, verb: &str) -> Option<bool> {
    let mut choice = ui.input(|input| input.key_pressed(Key::Enter)).then_some(true);
    ui.horizontal(|ui| {
        if ui.button(verb).clicked() {
            choice = Some(true);
        }
        if ui.button("Cancel").clicked() {
            choice = Some(false);
        }
    });
    choice
}
