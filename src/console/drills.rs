//! Training: the list of drills with a trainee's progress, the briefing, and the debrief.

use egui::{
    Align2, Button, Color32, Context, Grid, Modal, RichText, ScrollArea, Sense, Stroke, TextEdit, Ui, Vec2, vec2,
};

use super::action::Action;
use super::focus::{Intent, Scene};
use super::phone::Phone;
use super::theme::small;
use crate::formats::drill::built_in_drills;
use crate::protocol::{Attempt, Debrief, Help, Request, Session, Sketch, Source};

const LEVELS: [(Help, &str); 3] =
    [(Help::Suggestions, "Suggestions shown"), (Help::Hints, "Hints on request"), (Help::None, "No help")];

pub struct Drills {
    /// `None` until it is first taken from the settings.
    trainee: Option<String>,
    help: Help,
    decision: usize,
    phone: Phone,
    /// The opening whose debrief has been closed.
    pub dismissed: Option<u64>,
}

impl Default for Drills {
    fn default() -> Self {
        Self { trainee: None, help: Help::Hints, decision: 0, phone: Phone::default(), dismissed: None }
    }
}

impl Drills {
    fn name_field(&mut self, ui: &mut Ui, scene: &Scene) -> String {
        let trainee = self.trainee.get_or_insert_with(|| scene.view.settings.trainee.clone());
        ui.horizontal(|ui| {
            let label = ui.label("Trainee");
            ui.add(TextEdit::singleline(trainee).hint_text("your name, to keep your results").desired_width(220.0))
                .labelled_by(label.id);
        });
        trainee.trim().to_owned()
    }

    /// Returns whether it stays open.
    pub fn list(&mut self, context: &Context, scene: &mut Scene) -> bool {
        let modal = Modal::new(egui::Id::unique("drills")).show(context, |ui| {
            ui.heading("Training");
            let (trainee, mut chosen) = (self.name_field(ui, scene), None);
            ui.add_space(4.0);
            Grid::new("drills").striped(true).spacing([12.0, 8.0]).show(ui, |ui| {
                ["Drill", "Takes", "Best", "Your attempts, oldest first"]
                    .into_iter()
                    .for_each(|name| drop(ui.weak(name)));
                for drill in built_in_drills() {
                    ui.end_row();
                    let attempts: Vec<&Attempt> = scene
                        .view
                        .attempts
                        .iter()
                        .filter(|attempt| attempt.trainee == trainee && attempt.drill == drill.name)
                        .collect();
                    chosen = ui
                        .add(Button::new(&drill.title).min_size(vec2(230.0, 26.0)))
                        .clicked()
                        .then_some(drill)
                        .or(chosen);
                    ui.label(format!("{} min", drill.minutes()));
                    ui.label(
                        attempts
                            .iter()
                            .map(|attempt| attempt.score)
                            .reduce(f64::max)
                            .map_or("–".to_owned(), |best| format!("{best:.0}")),
                    );
                    progress(ui, scene, &attempts);
                }
            });
            ui.weak("File > Open takes an instructor's own drill.");
            (chosen, ui.button("Close").clicked())
        });
        let (chosen, closes) = modal.inner;
        chosen.into_iter().for_each(|drill| scene.send(Request::Open(Source::Drill(drill.clone()))));
        !(closes || chosen.is_some() || modal.should_close())
    }

    /// The briefing before a drill and the debrief after it. Returns whether either is shown.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        match &scene.view.session {
            Some(session @ Session { help: None, .. }) => self.briefing(context, scene, session),
            Some(Session { debrief: Some(debrief), .. }) if self.dismissed != Some(scene.view.opening) => {
                self.debrief(context, scene, debrief)
            }
            _ => return false,
        }
        true
    }

    pub fn show_phone(&mut self, context: &Context, scene: &Scene) {
        if let Some(Session { drill, help: Some(_), is_over: false, .. }) = &scene.view.session {
            self.phone.show(context, scene, drill);
        }
    }

    fn briefing(&mut self, context: &Context, scene: &mut Scene, session: &Session) {
        let drill = &session.drill;
        self.decision = 0;
        Modal::new(egui::Id::unique("briefing")).backdrop_color(Color32::from_black_alpha(60)).show(context, |ui| {
            ui.set_width(520.0);
            ui.heading(&drill.title);
            ui.label(&drill.briefing);
            ui.add_space(4.0);
            ui.weak(format!(
                "To send a unit, drag a call onto it, or select the call and press G. A unit does nothing until you send it. \
                 Space pauses. The clock runs at {}×, so this takes about {} minutes.",
                drill.speed,
                drill.minutes()
            ));
            ui.add_space(4.0);
            let trainee = self.name_field(ui, scene);
            ui.horizontal(|ui| LEVELS.into_iter().for_each(|(help, name)| drop(ui.radio_value(&mut self.help, help, name))));
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                if ui.button("Start").clicked() || ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                    scene.send(Request::StartDrill(trainee, self.help));
                }
                if ui.button("Cancel").clicked() || ui.input(|input| input.key_pressed(egui::Key::Escape)) {
                    scene.send(Request::Open(Source::Demo(Default::default())));
                }
            });
        });
    }

    fn debrief(&mut self, context: &Context, scene: &mut Scene, debrief: &Debrief) {
        let modal = Modal::new(egui::Id::unique("debrief")).show(context, |ui| {
            ui.set_width((context.content_rect().width() - 100.0).min(1000.0));
            ScrollArea::vertical().max_height(context.content_rect().height() - 100.0).show(ui, |ui| {
                ui.horizontal(|ui| {
                    ui.label(
                        RichText::new(format!("Score {:.0} of 100", debrief.score.floor()))
                            .size(22.0)
                            .color(scene.palette.accent),
                    )
                    .on_hover_text("The optimizer's cost as a share of yours");
                    ui.heading(&debrief.title);
                });
                ui.label(&debrief.lesson);
                comparison(ui, scene, debrief);
                ui.separator();
                self.decisions(ui, scene, debrief);
            });
            ui.separator();
            ui.horizontal(|ui| {
                Action::ExportDebrief.button(ui, scene);
                let goes_on = ui.button("All drills").clicked();
                scene.intents.extend(goes_on.then_some(Intent::Act(Action::Training)));
                ui.button("Close").clicked() || goes_on
            })
            .inner
        });
        if modal.inner || modal.should_close() {
            self.dismissed = Some(scene.view.opening);
        }
    }

    fn decisions(&mut self, ui: &mut Ui, scene: &mut Scene, debrief: &Debrief) {
        if debrief.decisions.is_empty() {
            ui.label(
                "No dispatching decision of yours cost anything worth a mention, judged on what was known at the time.",
            );
        }
        let Some(shown) = debrief.decisions.get(self.decision.min(debrief.decisions.len().saturating_sub(1))) else {
            return;
        };
        ui.weak("Your costliest decisions, each judged only on what was known at the time");
        for (position, decision) in debrief.decisions.iter().enumerate() {
            ui.selectable_value(&mut self.decision, position, decision.headline());
        }
        ui.horizontal_wrapped(|ui| {
            if ui.button("Try again from here").clicked() {
                scene.send(Request::Retry(shown.commands_before));
            }
            ui.label(&shown.why);
        });
        let size =
            vec2(ui.available_width() / 2.0 - 10.0, (ui.ctx().content_rect().height() - 470.0).clamp(180.0, 380.0));
        let sides = shown.captions().into_iter().zip([scene.palette.late, scene.palette.good]);
        ui.horizontal(|ui| {
            shown
                .sketches((size.x / size.y).into())
                .iter()
                .zip(sides)
                .for_each(|(sketch, (title, colour))| draw(ui, scene, size, sketch, &title, colour))
        });
    }
}

fn comparison(ui: &mut Ui, scene: &Scene, debrief: &Debrief) {
    Grid::new("comparison").striped(true).min_col_width(96.0).show(ui, |ui| {
        [""].into_iter().chain(Debrief::COLUMNS).for_each(|name| drop(ui.weak(name)));
        for (name, figures) in &debrief.rows {
            ui.end_row();
            [(*name).to_owned()].into_iter().chain(Debrief::cells(figures)).for_each(|cell| drop(ui.label(cell)));
        }
    });
    if debrief.unserved > 0 {
        ui.colored_label(
            scene.palette.late,
            format!("Calls that you never served, which count as hours late: {}.", debrief.unserved),
        );
    }
    for remark in debrief.call_remarks.iter().chain(&debrief.coverage_remarks) {
        ui.label(remark);
    }
    debrief.hindsight.iter().for_each(|hindsight| drop(ui.weak(hindsight.in_words())));
}

fn progress(ui: &mut Ui, scene: &Scene, attempts: &[&Attempt]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for attempt in &attempts[attempts.len().saturating_sub(14)..] {
            let (rect, response) = ui.allocate_exact_size(vec2(10.0, 24.0), Sense::hover());
            ui.painter().rect_filled(rect, 1.0, scene.palette.raised);
            ui.painter().rect_filled(
                rect.with_min_y(rect.bottom() - 0.24 * attempt.score as f32),
                1.0,
                if attempt.is_retry { scene.palette.faint } else { scene.palette.accent },
            );
            let help = LEVELS.iter().find(|(help, _)| *help == attempt.help).map_or("", |(_, name)| name);
            let retry = if attempt.is_retry { "; tried again from the middle" } else { "" };
            response.on_hover_text(format!(
                "{}: score {}\n{help}; hints taken: {}{retry}",
                attempt.at.date_and_time(),
                attempt.score,
                attempt.hints
            ));
        }
    });
}

fn draw(ui: &mut Ui, scene: &Scene, size: Vec2, sketch: &Sketch, title: &str, colour: Color32) {
    let ((response, painter), palette) = (ui.allocate_painter(size, Sense::hover()), scene.palette);
    let at = |share: [f32; 2]| response.rect.lerp_inside(Vec2::from(share));
    painter.rect_filled(response.rect, 4.0, palette.land);
    painter.text(response.rect.min + vec2(8.0, 6.0), Align2::LEFT_TOP, title, egui::FontId::proportional(15.0), colour);
    for (points, stands_out) in &sketch.tours {
        painter.line(
            points.iter().copied().map(at).collect(),
            if *stands_out { Stroke::new(2.5, colour) } else { Stroke::new(1.0, palette.faint.gamma_multiply(0.5)) },
        );
    }
    for mark in &sketch.marks {
        if mark.is_event {
            painter.circle(
                at(mark.at),
                if mark.is_subject { 8.0 } else { 4.0 },
                palette.land,
                Stroke::new(1.5, palette.text),
            );
            painter.text(at(mark.at) + vec2(8.0, 2.0), Align2::LEFT_TOP, &mark.name, small(), palette.text);
        } else {
            painter.rect_filled(egui::Rect::from_center_size(at(mark.at), Vec2::splat(8.0)), 1.0, palette.accent);
            painter.text(at(mark.at) + vec2(7.0, -1.0), Align2::LEFT_BOTTOM, &mark.name, small(), palette.accent);
        }
    }
}
