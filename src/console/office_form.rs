//! The office's own settings: its kinds of problem, its time zone, its weekly traffic, and its waiting places.

use egui::{Context, DragValue, Grid, Id, Modal, ScrollArea, TextEdit, Ui, vec2};

use super::focus::Scene;
use super::forms::{Closing, ok_or_cancel};
use super::waiting_places::WaitingPlaces;
use super::weekly_hours::WeeklyHours;
use crate::kinds::form::FormError;
use crate::kinds::scenario::{DRIVE_FACTORS, OfficeSettings, ProblemType, Scenario, WeeklyRush};
use crate::model::{Minutes, Place};
use crate::protocol::{Gesture, Patch};

struct ProblemRow {
    name: String,
    skills: String,
    minutes: f64,
    is_tow: bool,
}

struct RushRow {
    hours: WeeklyHours,
    factor: f64,
}

pub struct OfficeForm {
    /// As it was when the form opened.
    seen: Scenario,
    time_zone: String,
    drive_factor: f64,
    problems: Vec<ProblemRow>,
    rush_hours: Vec<RushRow>,
    waiting_places: WaitingPlaces,
    pub shows_only_waiting_places: bool,
    error: Option<FormError>,
}

pub fn text_field(ui: &mut Ui, text: &mut String, width: f32, name: String) -> egui::Response {
    let field = ui.add(TextEdit::singleline(text).min_size(vec2(width, 0.0)).desired_width(width));
    field.widget_info(|| egui::WidgetInfo::labeled(egui::Role::TextInput, true, &name));
    field
}

impl ProblemRow {
    fn of(problem: ProblemType) -> Self {
        Self {
            name: problem.name,
            skills: problem.skills.join(", "),
            minutes: problem.service_min.0,
            is_tow: problem.tow,
        }
    }

    fn read(&self) -> ProblemType {
        let skills = self.skills.split(',').map(str::trim).filter(|skill| !skill.is_empty());
        ProblemType {
            name: self.name.trim().to_owned(),
            skills: skills.map(str::to_owned).collect(),
            service_min: Minutes(self.minutes),
            tow: self.is_tow,
        }
    }

    fn show(&mut self, ui: &mut Ui, number: usize) {
        text_field(ui, &mut self.name, 170.0, format!("Problem {number}"));
        text_field(ui, &mut self.skills, 190.0, format!("Skills of problem {number}"));
        ui.add(DragValue::new(&mut self.minutes).range(0.0..=1440.0).suffix(" min"));
        ui.checkbox(&mut self.is_tow, "tow");
    }
}

impl RushRow {
    fn of(weekly: &WeeklyRush) -> Self {
        Self { hours: WeeklyHours::of(&weekly.days, weekly.from, weekly.until), factor: weekly.factor }
    }

    fn read(&self) -> Result<WeeklyRush, FormError> {
        let (days, from, until) = self.hours.read()?;
        Ok(WeeklyRush { days, from, until, factor: self.factor })
    }

    fn show(&mut self, ui: &mut Ui, number: usize) {
        self.hours.show(ui, &format!("rush hour {number}"));
        ui.add(DragValue::new(&mut self.factor).range(0.1..=10.0).speed(0.02).max_decimals(2).prefix("× "));
    }
}

/// Each row ends in a button that removes it.
pub fn table<Row>(ui: &mut Ui, headings: [&str; 4], rows: &mut Vec<Row>, show: fn(&mut Row, &mut Ui, usize)) {
    let mut removed = None;
    Grid::new(headings[0]).spacing([8.0, 4.0]).show(ui, |ui| {
        for heading in headings {
            ui.weak(heading);
        }
        ui.end_row();
        for (position, row) in rows.iter_mut().enumerate() {
            show(row, ui, position + 1);
            if ui.small_button("Remove").clicked() {
                removed = Some(position);
            }
            ui.end_row();
        }
    });
    if let Some(position) = removed {
        rows.remove(position);
    }
}

impl OfficeForm {
    /// A search for a waiting place prefers what is `near`.
    pub fn new(scenario: &Scenario, near: Place) -> Self {
        Self {
            seen: scenario.clone(),
            time_zone: scenario.office.time_zone.clone().unwrap_or_default(),
            drive_factor: scenario.office.drive_factor(),
            problems: scenario.problems().into_iter().map(ProblemRow::of).collect(),
            rush_hours: scenario.office.traffic_profile.iter().map(RushRow::of).collect(),
            waiting_places: WaitingPlaces::new(scenario, near),
            shows_only_waiting_places: false,
            error: None,
        }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        if self.waiting_places.awaits_a_click(context, scene) {
            return true;
        }
        let modal = Modal::new(Id::unique("office form")).show(context, |ui| {
            ui.set_width(620.0);
            let height = context.content_rect().height() - 160.0;
            ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                if !self.shows_only_waiting_places {
                    self.show_problems(ui);
                    ui.add_space(10.0);
                    self.show_traffic(ui);
                    ui.add_space(10.0);
                }
                self.waiting_places.show(ui, scene);
            });
            if let Some(error) = &self.error {
                ui.colored_label(scene.palette.late, error.to_string());
            }
            ui.separator();
            ok_or_cancel(ui)
        });
        match modal.inner {
            Some(Closing::Submit) => {
                self.error = self.submit(scene).err();
                self.error.is_some()
            }
            Some(Closing::Cancel) => false,
            None => !modal.should_close(),
        }
    }

    fn show_problems(&mut self, ui: &mut Ui) {
        ui.heading("Kinds of problem");
        let skills: Vec<&str> = self.seen.known_skills().into_iter().collect();
        ui.weak(format!("Choosing one for a call sets its skills and minutes. Skills in use: {}", skills.join(", ")));
        table(ui, ["Name", "Skills", "On scene", ""], &mut self.problems, ProblemRow::show);
        if ui.button("Add a problem").clicked() {
            self.problems.push(ProblemRow { name: String::new(), skills: String::new(), minutes: 20.0, is_tow: false });
        }
    }

    fn show_traffic(&mut self, ui: &mut Ui) {
        ui.heading("Driving times and weekly rush hours");
        ui.horizontal(|ui| {
            ui.label("At all hours, our units take");
            ui.add(
                DragValue::new(&mut self.drive_factor).range(DRIVE_FACTORS).speed(0.01).max_decimals(2).prefix("× "),
            );
            ui.label("the map's time");
        });
        ui.horizontal(|ui| {
            ui.label("Time zone");
            text_field(ui, &mut self.time_zone, 190.0, "Time zone".to_owned());
            ui.weak("such as Europe/Berlin; empty ignores clock changes");
        });
        table(ui, ["Days", "From", "Until", "Drives take"], &mut self.rush_hours, RushRow::show);
        if ui.button("Add a rush hour").clicked() {
            self.rush_hours.push(RushRow { hours: WeeklyHours::on_working_days("07:00", "09:00"), factor: 1.4 });
        }
    }

    fn submit(&self, scene: &mut Scene) -> Result<(), FormError> {
        let mut problems: Vec<ProblemType> = self.problems.iter().map(ProblemRow::read).collect();
        // The usual list follows the fleet's skills for as long as nobody changes it.
        if problems == self.seen.problems() {
            problems = self.seen.office.problems.clone();
        }
        let office = OfficeSettings {
            time_zone: Some(self.time_zone.trim().to_owned()).filter(|zone| !zone.is_empty()),
            drive_factor: Some(self.drive_factor).filter(|&factor| factor != 1.0),
            traffic_profile: self.rush_hours.iter().map(RushRow::read).collect::<Result<_, _>>()?,
            problems,
            waiting_places: self.waiting_places.read(),
            ..self.seen.office.clone()
        };
        let wanted = Scenario { office, ..self.seen.clone() };
        wanted.validate()?;
        let patch = Patch::between(&self.seen.terms(), &wanted.terms());
        if !patch.is_empty() {
            scene.make(Gesture::EditTerms(patch));
        }
        Ok(())
    }
}
