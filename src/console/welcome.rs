//! The start screen, and the guided tour.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Align2, Area, Button, Context, Frame, Rect, RichText, Stroke, Ui, vec2};

use super::action::Action;
use super::focus::{Intent, Scene, Tab, Thing};
use crate::kinds::Kind;
use crate::protocol::{Gesture, Pace, Request, Source};

const STEP_SECONDS: f64 = 24.0;
const STEPS: [(&str, &str); 5] = [
    (
        "The gap closes",
        "The first plan comes at once. The blue curve is its cost, falling; the green one is a proved floor under every possible plan, rising. Where they meet, nothing better exists.",
    ),
    (
        "Every suggestion has a reason",
        "Select any call, and the panel on the right says why it goes to that unit, and what each other unit or contractor would cost.",
    ),
    (
        "You overrule it",
        "This call has just been given to another unit. The optimizer planned around that, and the Overrides tab shows what the decision costs.",
    ),
    (
        "A day at speed",
        "Now calls arrive as the clock runs at 300 times real speed. The plan is made anew at every change, and each free unit is sent on automatically.",
    ),
    (
        "Your turn",
        "Drag a call onto a unit, press A to accept a suggestion, or press F1 for all keys. The Training menu has drills with a score and a debrief.",
    ),
];

#[derive(Default)]
pub struct Welcome {
    pub is_open: bool,
    pub last_shift: Option<PathBuf>,
    /// The tour's step, and when it began.
    tour: Option<(usize, f64)>,
}

impl Welcome {
    pub fn start_tour(&mut self, context: &Context, scene: &mut Scene) {
        self.is_open = false;
        self.enter(0, context, scene);
    }

    /// Returns whether there was anything to close.
    pub fn close(&mut self) -> bool {
        std::mem::take(&mut self.is_open) | self.tour.take().is_some()
    }

    pub fn show(&mut self, context: &Context, map: Rect, scene: &mut Scene) {
        // The tour opens other scenarios and gives orders, which must never happen to real work.
        if scene.view.stage.state.is_real() {
            self.close();
        }
        self.is_open &= scene.focus.selection.is_none() && scene.view.log.is_empty();
        if self.is_open {
            self.start_screen(context, map, scene);
        } else if let Some((step, began)) = self.tour {
            self.tour_card(context, map, scene, step, began);
        }
    }

    /// It does not block: the demo is being solved behind it, and can be used at once.
    fn start_screen(&mut self, context: &Context, map: Rect, scene: &mut Scene) {
        let area = Area::new(egui::Id::unique("start")).pivot(Align2::CENTER_CENTER).fixed_pos(map.center());
        let shown = area.show(context, |ui| {
            let frame = Frame::popup(ui.style()).inner_margin(16.0).stroke(Stroke::new(1.5, scene.palette.accent));
            frame.show(ui, |ui| self.choices(ui, scene));
        });
        self.is_open &= !shown.response.clicked_elsewhere();
    }

    fn choices(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.label(RichText::new("Tourdesk").size(24.0));
        ui.weak("Tours in a second, and proof of how good they are.");
        ui.add_space(6.0);
        let can_resume = self.last_shift.is_some();
        if choice(ui, "Resume", "your last shift, as you left it", can_resume, can_resume)
            && let Some(path) = &self.last_shift
        {
            scene.send(Request::Open(Source::File(path.clone())));
        }
        let mut choices = vec![
            ("Open", "a scenario, a GTFS feed or a saved shift", Some(Action::Open)),
            ("Import", "calls and units from spreadsheets", Some(Action::Import)),
            ("Join", "an office that runs on another computer", Some(Action::JoinOffice)),
            ("Demo", "roadside calls, solved behind this", None),
        ];
        for kind in Kind::ALL.into_iter().filter(|&kind| kind != scene.kind()) {
            choices.push((kind.words().demo, kind.words().demo_hint, Some(Action::OpenDemo(kind))));
        }
        choices.push(("Training", "drills with a score and a debrief", Some(Action::Training)));
        choices.push(("Guided tour", "two minutes", Some(Action::Tour)));
        for (name, hint, action) in choices {
            if choice(ui, name, hint, true, action.is_none() && !can_resume) {
                self.is_open = false;
                scene.intents.extend(action.map(Intent::Act));
            }
        }
    }

    fn tour_card(&mut self, context: &Context, map: Rect, scene: &mut Scene, step: usize, began: f64) {
        let (title, text) = STEPS[step];
        let (mut goes_on, mut skips) = (context.input(|input| input.time) - began >= STEP_SECONDS, false);
        context.request_repaint_after(Duration::from_secs(1));
        Area::new(egui::Id::unique("tour"))
            .pivot(Align2::LEFT_BOTTOM)
            .fixed_pos(map.left_bottom() + vec2(10.0, -50.0))
            .show(context, |ui| {
                Frame::popup(ui.style()).inner_margin(12.0).stroke(Stroke::new(1.5, scene.palette.accent)).show(
                    ui,
                    |ui| {
                        ui.set_width(320.0);
                        ui.heading(title);
                        ui.label(text);
                        ui.horizontal(|ui| {
                            goes_on |= ui.button(if step + 1 < STEPS.len() { "Next" } else { "Done" }).clicked();
                            skips = ui.button("Skip the tour").clicked();
                            ui.weak(format!("{} of {}", step + 1, STEPS.len()));
                        });
                    },
                );
            });
        if skips || goes_on {
            self.enter(if skips { STEPS.len() } else { step + 1 }, context, scene);
        }
    }

    fn enter(&mut self, step: usize, context: &Context, scene: &mut Scene) {
        self.tour = (step < STEPS.len()).then(|| (step, context.input(|input| input.time)));
        let outlook = scene.outlook;
        let task = outlook.suggestions.first().and_then(|suggestion| outlook.case.ground.task(&suggestion.event));
        match step {
            0 => {
                scene.send(Request::Open(Source::Showpiece { is_day: false }));
                scene.focus.tab = Tab::Solver;
            }
            1 => {
                if let Some(task) = task {
                    scene.select(Thing::Event(task));
                }
                scene.focus.tab = Tab::Timeline;
            }
            2 => {
                let overrule = task.and_then(|task| {
                    let other = outlook
                        .alternatives(task)
                        .into_iter()
                        .find(|other| other.offer.is_ok() && other.provider.unit().is_some())?;
                    Some(Gesture::Assign {
                        event: outlook.case.ground.event_id(task).to_owned(),
                        to: outlook.case.ground.provider_id(other.provider).to_owned(),
                    })
                });
                if let Some(gesture) = overrule {
                    scene.make(gesture);
                }
                scene.focus.tab = Tab::Overrides;
            }
            3 => {
                scene.send(Request::Open(Source::Showpiece { is_day: true }));
                scene.send(Request::AutoAccept(true));
                scene.send(Request::Run(Pace::Simulated(300.0), Default::default()));
                scene.focus.tab = Tab::Timeline;
            }
            4 => scene.focus.tab = Tab::Shift,
            _ => scene.send(Request::Open(Source::Demo(Default::default()))),
        }
    }
}

/// A line of the start screen. Returns whether it was chosen.
fn choice(ui: &mut Ui, name: &str, hint: &str, is_enabled: bool, is_default: bool) -> bool {
    let line = ui.horizontal(|ui| {
        let button = ui.add_enabled(is_enabled, Button::new(name).min_size(vec2(124.0, 26.0)));
        ui.weak(hint);
        button
    });
    let is_keyboard_free = ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
    if is_default && is_keyboard_free {
        line.inner.request_focus();
    }
    line.inner.clicked()
}
