//! One row of the suggestion queue.

use egui::{Align, Button, Label, Layout, Rect, RichText, Sense, Ui, UiBuilder, Vec2, vec2};

use crate::console::action::Action;
use crate::console::focus::{Scene, Selection, Thing};
use crate::console::{colleagues, moves, words};
use crate::kinds::scenario::Provider;
use crate::protocol::{Gesture, MoveSuggestion, Suggestion};

const LINE_HEIGHT: f32 = 26.0;
const REASON_HEIGHT: f32 = 16.0;

#[derive(Clone)]
pub enum Row {
    Call(Suggestion),
    Move(MoveSuggestion),
    /// It needs no decision any more, and only keeps its place until the pointer leaves.
    Settled {
        title: String,
        height: f32,
    },
}

impl Row {
    pub fn is_open(&self) -> bool {
        !matches!(self, Self::Settled { .. })
    }

    pub fn settled(&self) -> Self {
        Self::Settled { title: self.title(), height: self.height() }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Call(call) => format!("{} → {}", call.acceptance.to, call.event),
            Self::Move(suggestion) => format!("{} → wait at {}", suggestion.unit, suggestion.post.name),
            Self::Settled { title, .. } => title.clone(),
        }
    }

    pub fn height(&self) -> f32 {
        match self {
            Self::Call(_) => LINE_HEIGHT,
            Self::Move(_) => LINE_HEIGHT + REASON_HEIGHT,
            Self::Settled { height, .. } => *height,
        }
    }

    /// What a click on it selects: the call, or the unit that is to move.
    pub fn selection(&self) -> Option<Selection> {
        match self {
            Self::Call(call) => Some(Selection::Event(call.event.clone())),
            Self::Move(suggestion) => Some(Selection::Provider(suggestion.unit.clone())),
            Self::Settled { .. } => None,
        }
    }

    pub fn subject(&self, scene: &Scene) -> Option<Thing> {
        self.selection()?.find(scene)
    }

    pub fn is_selected(&self, scene: &Scene) -> bool {
        match (self, &scene.focus.selection) {
            (Self::Call(call), Some(Selection::Event(id))) => call.event == *id,
            (Self::Call(call), Some(Selection::Provider(id))) => {
                call.acceptance.to == *id && scene.outlook.case.ground.unit(id).is_some()
            }
            (Self::Move(suggestion), Some(Selection::Provider(id))) => suggestion.unit == *id,
            _ => false,
        }
    }

    /// `action` is to accept or to reject.
    pub fn gesture(&self, action: Action) -> Option<Gesture> {
        Some(match (self, action) {
            (Self::Call(call), Action::Reject) => {
                Gesture::Reject { event: call.event.clone(), to: call.acceptance.to.clone() }
            }
            (Self::Call(call), _) => Gesture::Accept(vec![call.acceptance.clone()]),
            (Self::Move(suggestion), Action::Reject) => suggestion.dismissal(),
            (Self::Move(suggestion), _) => suggestion.acceptance(),
            (Self::Settled { .. }, _) => return None,
        })
    }

    /// Returns what a click on one of its buttons asks for.
    pub fn show(&self, ui: &mut Ui, scene: &mut Scene, size: Vec2, is_selected: bool) -> Option<Gesture> {
        let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK);
        if is_selected {
            ui.painter().rect_filled(rect, 4.0, scene.palette.selection);
        } else if response.hovered() && self.is_open() {
            ui.painter().rect_filled(rect, 4.0, scene.palette.raised.gamma_multiply(0.5));
        }
        scene.offer_selection(&response, self.subject(scene));

        let inside = rect.shrink2(vec2(4.0, 0.0));
        let (first_line, below) = inside.split_top_bottom_at_y(inside.top() + LINE_HEIGHT);
        let mut line = self.part(ui, "line", first_line, Layout::right_to_left(Align::Center));
        let clicked = if self.is_open() { self.buttons(&mut line, scene) } else { None };
        line.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.set_clip_rect(ui.clip_rect().intersect(ui.available_rect_before_wrap()));
            match self {
                Self::Call(call) => describe_call(ui, scene, call),
                Self::Move(suggestion) => describe_move(ui, scene, suggestion),
                Self::Settled { title, .. } => _ = ui.label(RichText::new(title).weak().strikethrough()),
            }
        });
        if let Self::Move(suggestion) = self {
            let mut line = self.part(ui, "reason", below, Layout::left_to_right(Align::Min));
            line.add(Label::new(RichText::new(&suggestion.reason).small().weak()).truncate());
        }
        self.gesture(clicked?)
    }

    fn part(&self, ui: &mut Ui, name: &str, rect: Rect, layout: Layout) -> Ui {
        ui.new_child(UiBuilder::new().id_salt((self.title(), self.is_open(), name)).max_rect(rect).layout(layout))
    }

    fn buttons(&self, ui: &mut Ui, scene: &Scene) -> Option<Action> {
        let mut clicked = None;
        for (action, text) in [(Action::Reject, "×"), (Action::Accept, "Accept")] {
            let name = format!("{} {}", action.label(), self.title());
            let button = ui.add_enabled(scene.is_current() && action.hindrance(scene).is_none(), Button::new(text));
            let button = button.on_hover_text(format!("{name}  ·  {}", action.keys(ui.ctx())));
            button.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, &name));
            if button.clicked() {
                clicked = Some(action);
            }
        }
        clicked
    }
}

fn describe_call(ui: &mut Ui, scene: &Scene, call: &Suggestion) {
    let ground = &scene.outlook.case.ground;
    let provider = ground.provider(&call.acceptance.to);
    let runs_shifts = scene.kind().features().runs_shifts;
    let then = if call.acceptance.depth() > 1 && runs_shifts { "then " } else { "" };
    ui.label(RichText::new(&call.acceptance.to).color(scene.colour(provider)));
    ui.label(format!("{then}→ {}", call.event));
    colleagues::badge(ui, scene, &call.event, colleagues::IN_A_ROW);
    let when = if runs_shifts {
        words::duration(call.start.since(scene.clock).max(0))
    } else {
        words::time(scene, call.start)
    };
    if call.late >= words::LATE_FROM {
        ui.label(RichText::new(format!("{when}, late")).color(scene.palette.late));
    } else {
        ui.weak(when);
    }

    let current = ground.task(&call.event).and_then(|task| scene.outlook.acceptance(task));
    let unit = provider.and_then(Provider::unit);
    if current.as_ref() != Some(&call.acceptance) {
        mark_as_outdated(ui, scene);
    } else if unit.is_some_and(|unit| scene.is_current() && scene.view.changed[unit]) {
        ui.label(RichText::new("new").small().color(scene.palette.accent))
            .on_hover_text("This suggestion has changed since your last command.");
    }
}

fn describe_move(ui: &mut Ui, scene: &Scene, suggestion: &MoveSuggestion) {
    let provider = scene.outlook.case.ground.provider(&suggestion.unit);
    ui.label(RichText::new(&suggestion.unit).color(scene.colour(provider)));
    if !moves::suggested(scene).any(|current| current.unit == suggestion.unit && current.post == suggestion.post) {
        mark_as_outdated(ui, scene);
    }
    // The name comes last, since whatever follows a label that is cut short widens the panel.
    ui.weak(words::duration(suggestion.drive));
    ui.add(Label::new(format!("→ wait at {}", suggestion.post.name)).truncate());
}

fn mark_as_outdated(ui: &mut Ui, scene: &Scene) {
    ui.label(RichText::new("outdated").small().color(scene.palette.warning))
        .on_hover_text("The optimizer now suggests something else. Accept still takes what this row shows.");
}
