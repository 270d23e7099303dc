//! The people who use the office from elsewhere: adding one, with a QR code for a phone, and revoking a token.

use egui::{Button, Color32, ComboBox, Context, Grid, Id, Modal, Rect, ScrollArea, Sense, Ui, Vec2, vec2};
use qrcode::{Color, QrCode};

use super::focus::Scene;
use super::forms::is_entered;
use super::office_form::text_field;
use crate::protocol::{Invitation, Person, PersonRole, Request, Settings};

const WIDTH: f32 = 600.0;
/// It is fixed, so that the buttons stay where they are when the list changes.
const LIST_HEIGHT: f32 = 240.0;
const CODE_SIZE: f32 = 280.0;
/// The white border that a QR code needs, in modules.
const QUIET_ZONE: usize = 4;

pub struct PeopleDialog {
    name: String,
    role: PersonRole,
    speaks_for: Option<String>,
    /// Where phones reach the office.
    address: String,
    /// Whose Revoke button has been pressed once.
    about_to_revoke: Option<String>,
    /// The office's answer about the person that was added last.
    pub answer: Option<Result<Invitation, String>>,
}

impl PeopleDialog {
    pub fn new(scene: &Scene) -> Self {
        let chosen = Some(scene.view.settings.public_url.clone()).filter(|url| !url.is_empty());
        Self {
            name: String::new(),
            role: PersonRole::Driver,
            speaks_for: None,
            address: chosen.or(scene.view.listening_on.clone()).unwrap_or_default(),
            about_to_revoke: None,
            answer: None,
        }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        if let Some(Ok(invitation)) = self.answer.clone() {
            // A stray click or key must not close the only showing of a token.
            Modal::new(Id::unique("invitation")).show(context, |ui| self.show_invitation(ui, scene, &invitation));
            return true;
        }
        let modal = Modal::new(Id::unique("people")).show(context, |ui| {
            ui.set_width(WIDTH);
            ui.heading("People");
            if scene.view.listening_on.is_none() {
                let text = "Nobody can reach this shift yet. Use File > Share this shift.";
                ui.colored_label(scene.palette.warning, text);
            }
            let area = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
            area.auto_shrink(false).show(ui, |ui| self.show_list(ui, scene));
            ui.separator();
            self.show_form(ui, scene);
            ui.separator();
            ui.button("Close").clicked()
        });
        !modal.inner && !modal.should_close()
    }

    fn show_list(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let people = scene.view.people.clone();
        if people.is_empty() {
            ui.weak("Nobody yet. A dispatcher or a viewer joins with a console; a driver or a contractor gets a page for the phone.");
        }
        Grid::new("people").striped(true).spacing([18.0, 4.0]).max_col_width(200.0).show(ui, |ui| {
            for person in people.iter() {
                ui.label(&person.name);
                ui.label(person.role.to_string());
                ui.label(person.speaks_for.as_deref().unwrap_or_default());
                self.revoke_button(ui, scene, &person.name);
                ui.end_row();
            }
        });
    }

    fn revoke_button(&mut self, ui: &mut Ui, scene: &mut Scene, name: &str) {
        let is_armed = self.about_to_revoke.as_deref() == Some(name);
        let text = if is_armed { "Yes, revoke" } else { "Revoke" };
        let button = ui.add(Button::new(text).selected(is_armed).min_size(vec2(96.0, 0.0)));
        button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("{text} {name}")));
        if !button.on_hover_text("The token stops working at once, for good.").clicked() {
            return;
        }
        if is_armed {
            scene.send(Request::RemovePerson(name.to_owned()));
        }
        self.about_to_revoke = (!is_armed).then(|| name.to_owned());
    }

    fn show_form(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let ids = ids_for(self.role, scene);
        self.speaks_for = self.speaks_for.take().filter(|id| ids.contains(id));
        ui.horizontal(|ui| {
            for role in PersonRole::ALL {
                ui.radio_value(&mut self.role, role, role.to_string());
            }
        });
        ui.weak(rights_in_words(self.role));
        ui.horizontal(|ui| {
            ui.label("Name");
            let field = text_field(ui, &mut self.name, 200.0, "Name of the person".to_owned());
            let submits = is_entered(ui, &field);
            ui.add_enabled_ui(self.role.is_in_the_field(), |ui| self.id_menu(ui, ids));
            let name = self.name.trim().to_owned();
            let is_complete = !name.is_empty() && self.speaks_for.is_some() == self.role.is_in_the_field();
            if ui.add_enabled(is_complete, Button::new("Add this person")).clicked() || (submits && is_complete) {
                scene.send(Request::AddPerson(Person { name, role: self.role, speaks_for: self.speaks_for.clone() }));
            }
        });
        if let Some(Err(cause)) = &self.answer {
            ui.colored_label(scene.palette.late, cause);
        }
    }

    fn id_menu(&mut self, ui: &mut Ui, ids: Vec<String>) {
        let label = ui.label("for");
        let chosen = self.speaks_for.clone().unwrap_or_else(|| "choose".to_owned());
        let menu = ComboBox::from_id_salt("speaks for").width(140.0).selected_text(chosen).show_ui(ui, |ui| {
            for id in ids {
                ui.selectable_value(&mut self.speaks_for, Some(id.clone()), id);
            }
        });
        menu.response.labelled_by(label.id);
    }

    fn show_invitation(&mut self, ui: &mut Ui, scene: &mut Scene, invitation: &Invitation) {
        ui.set_width(WIDTH);
        ui.heading(format!("For {}", invitation.person.name));
        ui.label("This is shown only once. Whoever has it can act as this person, until you revoke it.");
        let mut secret = invitation.token.clone();
        if let Some(path) = invitation.page_path() {
            ui.horizontal(|ui| {
                ui.label("Phones reach the office at");
                text_field(ui, &mut self.address, 300.0, "Address of the office".to_owned());
            });
            ui.colored_label(scene.palette.warning, doubt_about(self.address.trim()).unwrap_or_default());
            secret = format!("{}{path}", self.address.trim().trim_end_matches('/'));
            ui.vertical_centered(|ui| draw_code(ui, &secret));
        } else {
            let address = self.address.trim().replace("0.0.0.0", "<this computer's name>");
            ui.label(format!("In Tourdesk, they choose File > Join an office, and enter {address} and this token:"));
        }
        ui.monospace(&secret);
        ui.separator();
        ui.horizontal(|ui| {
            if ui.button("Done").clicked() {
                self.keep_address(scene);
                self.name.clear();
                self.speaks_for = None;
                self.answer = None;
            }
            if ui.button("Copy").clicked() {
                ui.ctx().copy_text(secret);
            }
        });
    }

    fn keep_address(&self, scene: &mut Scene) {
        let address = self.address.trim();
        let is_usual = scene.view.listening_on.as_deref() == Some(address);
        let public_url = if is_usual { String::new() } else { address.to_owned() };
        if public_url != scene.view.settings.public_url {
            scene.send(Request::Configure(Settings { public_url, ..scene.view.settings.clone() }));
        }
    }
}

fn ids_for(role: PersonRole, scene: &Scene) -> Vec<String> {
    let scenario = scene.view.scenario();
    match role {
        PersonRole::Driver => scenario.units.iter().map(|unit| unit.id.clone()).collect(),
        PersonRole::Contractor => scenario.contractors.iter().map(|contractor| contractor.id.clone()).collect(),
        PersonRole::Dispatcher | PersonRole::Viewer => Vec::new(),
    }
}

fn rights_in_words(role: PersonRole) -> &'static str {
    match role {
        PersonRole::Dispatcher => "May do everything but add or revoke people.",
        PersonRole::Viewer => "May read, and change nothing.",
        PersonRole::Driver => "Sees the jobs of one unit on a phone, and reports its status and position.",
        PersonRole::Contractor => "Sees the jobs of one contractor on a phone, accepts or declines, and reports.",
    }
}

fn doubt_about(address: &str) -> Option<&'static str> {
    let Some((scheme, host)) = address.split_once("://") else {
        return Some("Type the office's address, such as https://dispatch.example.org");
    };
    if ["127.", "0.0.0.0", "[::", "localhost"].iter().any(|own| host.starts_with(own)) {
        return Some("No phone can reach that address. Type the name that this computer has in the network.");
    }
    (scheme != "https").then_some("Without https, a phone sends no positions, and others can read the token.")
}

fn draw_code(ui: &mut Ui, text: &str) {
    let (response, painter) = ui.allocate_painter(Vec2::splat(CODE_SIZE), Sense::hover());
    let Ok(code) = QrCode::new(text) else { return };
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "QR code"));
    // Modules of whole pixels leave no seams.
    let pixel = 1.0 / ui.ctx().pixels_per_point();
    let to_pixels = |length: f32| (length / pixel).floor() * pixel;
    let module = to_pixels(CODE_SIZE / (code.width() + 2 * QUIET_ZONE) as f32);
    let corner = response.rect.center() - Vec2::splat(module * code.width() as f32 / 2.0);
    let corner = egui::pos2(to_pixels(corner.x), to_pixels(corner.y));
    painter.rect_filled(response.rect, 0.0, Color32::WHITE);
    for (number, colour) in code.to_colors().into_iter().enumerate() {
        if colour == Color::Dark {
            let offset = module * vec2((number % code.width()) as f32, (number / code.width()) as f32);
            painter.rect_filled(Rect::from_min_size(corner + offset, Vec2::splat(module)), 0.0, Color32::BLACK);
        }
    }
}
