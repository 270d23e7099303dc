//! The panel of alerts: like ones are one line, and those that this seat has acknowledged step back.

mod chime;

use std::time::Duration;

use egui::{
    Align, Button, Context, Label, Layout, RichText, ScrollArea, Sense, Ui, UserAttentionType, ViewportCommand,
};
use rustc_hash::FxHashMap;

use self::chime::Chime;
use super::action::Action;
use super::focus::{Scene, Thing};
use super::zone::Zone;
use crate::model::{Instant, Seconds};
use crate::protocol::{Alert, Concern, Request, Settings, View};

/// An alert that comes and goes with each new plan is not news every time.
const REMEMBERED_FOR: Seconds = 2 * 60;
const HELD_FOR: Duration = Duration::from_millis(1500);
const MAX_IN_A_TOOLTIP: usize = 12;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Occasion {
    concern: Concern,
    id: String,
    since: Option<Seconds>,
}

impl Occasion {
    fn of(alert: &Alert) -> Self {
        Self { concern: alert.concern, id: alert.id.clone(), since: alert.since.map(Instant::unix) }
    }
}

struct Memory {
    last_seen: Instant,
    is_acknowledged: bool,
}

/// Alerts of one concern, all acknowledged or all not.
struct Line {
    alerts: Vec<Alert>,
    is_acknowledged: bool,
}

#[derive(Default)]
pub struct Alerts {
    known: FxHashMap<Occasion, Memory>,
    lines: Vec<Line>,
    pub chime: Chime,
}

impl Alerts {
    /// This runs while the window is hidden too. What follows from the seat's own command makes no sound.
    pub fn take_view(&mut self, view: &View, zone: Option<&Zone>, is_own_doing: bool, context: &Context) {
        let clock = view.stage.clock;
        let mut has_news = false;
        for alert in &view.alerts {
            let memory = self.known.entry(Occasion::of(alert)).or_insert_with(|| {
                has_news |= alert.concern <= Concern::NewCall && zone.is_none_or(|zone| zone.has_alert(view, alert));
                Memory { last_seen: clock, is_acknowledged: false }
            });
            memory.last_seen = clock;
        }
        self.known.retain(|_, memory| clock.since(memory.last_seen) <= REMEMBERED_FOR);
        if has_news && !is_own_doing && view.settings.alert_sound {
            self.chime.ring();
            context.send_viewport_cmd(ViewportCommand::RequestUserAttention(UserAttentionType::Informational));
        }
    }

    /// Acknowledges the topmost line that was drawn and is not acknowledged yet.
    pub fn acknowledge_first(&mut self) {
        if let Some(line) = self.lines.iter().position(|line| !line.is_acknowledged) {
            self.acknowledge(line);
        }
    }

    pub fn acknowledge_all(&mut self) {
        for line in 0..self.lines.len() {
            self.acknowledge(line);
        }
    }

    fn acknowledge(&mut self, line: usize) {
        self.lines[line].is_acknowledged = true;
        for alert in &self.lines[line].alerts {
            if let Some(memory) = self.known.get_mut(&Occasion::of(alert)) {
                memory.is_acknowledged = true;
            }
        }
    }

    fn regroup(&mut self, view: &View, zone: Option<&Zone>) {
        let alerts = view.alerts.iter().filter(|alert| zone.is_none_or(|zone| zone.has_alert(view, alert)));
        let is_acknowledged =
            |alert: &Alert| self.known.get(&Occasion::of(alert)).is_some_and(|memory| memory.is_acknowledged);
        let (old, new): (Vec<Alert>, Vec<Alert>) = alerts.cloned().partition(is_acknowledged);
        self.lines.clear();
        for (alerts, is_acknowledged) in [(new, false), (old, true)] {
            for like in alerts.chunk_by(|a, b| a.concern == b.concern) {
                self.lines.push(Line { alerts: like.to_vec(), is_acknowledged });
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        self.header(ui, scene);
        // Lines keep their place under a pointer that is in use, but one that was left there must hide no alert.
        let is_moving = ui.input(|input| input.pointer.time_since_last_movement() < HELD_FOR.as_secs_f32());
        if is_moving && ui.rect_contains_pointer(ui.available_rect_before_wrap()) {
            ui.ctx().request_repaint_after(HELD_FOR);
        } else {
            self.regroup(scene.view, scene.focus.zone.as_ref());
        }
        let mut acknowledged = None;
        ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            ui.spacing_mut().interact_size.y = 16.0;
            for (position, line) in self.lines.iter().enumerate() {
                if line.show(ui, scene) {
                    acknowledged = Some(position);
                }
            }
        });
        if let Some(line) = acknowledged {
            self.acknowledge(line);
        }
    }

    fn header(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.horizontal(|ui| {
            let scope = if scene.focus.zone.is_some() { " in your zone" } else { "" };
            let is_quiet = scene.view.alerts.is_empty();
            ui.weak(if is_quiet { "No alerts.".to_owned() } else { format!("Alerts{scope}") });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.sound_switch(ui, scene);
                Action::AcknowledgeAll.add(ui, scene, Button::new("Acknowledge all").small());
            });
        });
    }

    fn sound_switch(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let is_on = scene.view.settings.alert_sound;
        let (label, hint) = if is_on && self.chime.has_failed() {
            ("Cannot sound", "No sound could be played. Tourdesk tries pw-play, paplay, aplay and afplay.")
        } else {
            ("Sound", "Chime for a new call, and for any alert that is worse")
        };
        if !ui.add(Button::new(label).small().selected(is_on)).on_hover_text(hint).clicked() {
            return;
        }
        if !is_on {
            self.chime.ring();
        }
        scene.send(Request::Configure(Settings { alert_sound: !is_on, ..scene.view.settings.clone() }));
    }
}

impl Line {
    /// Returns whether it was acknowledged just now.
    fn show(&self, ui: &mut Ui, scene: &mut Scene) -> bool {
        let concern = self.alerts[0].concern;
        let colour = match (self.is_acknowledged, concern.is_grave()) {
            (true, _) => scene.palette.faint,
            (false, true) => scene.palette.late,
            (false, false) => scene.palette.warning,
        };
        let row = ui.horizontal(|ui| {
            let button = ui.add_enabled(!self.is_acknowledged, Button::new("OK").small());
            let label = Label::new(RichText::new(self.text()).color(colour)).truncate().sense(Sense::CLICK);
            let response = ui.add(label.show_tooltip_when_elided(false)).on_hover_ui(|ui| self.tooltip(ui));
            let subject = self.next_subject(scene);
            scene.offer_selection(&response, subject);
            button.on_hover_text(format!("Acknowledge  ·  {}", Action::Acknowledge.keys(ui.ctx()))).clicked()
        });
        row.inner
    }

    fn text(&self) -> String {
        if let [only] = self.alerts.as_slice() {
            return only.text.clone();
        }
        let ids: Vec<&str> = self.alerts.iter().take(MAX_IN_A_TOOLTIP).map(|alert| alert.id.as_str()).collect();
        format!("{} {}: {}", self.alerts.len(), self.alerts[0].concern.plural(), ids.join(", "))
    }

    fn tooltip(&self, ui: &mut Ui) {
        for alert in self.alerts.iter().take(MAX_IN_A_TOOLTIP) {
            ui.label(&alert.text);
        }
        if self.alerts.len() > 1 {
            ui.weak("Each click selects the next of them.");
        }
    }

    /// The one after the selected one, or else the first.
    fn next_subject(&self, scene: &Scene) -> Option<Thing> {
        let selected = scene.selected().map(|thing| thing.id(scene));
        let current = self.alerts.iter().position(|alert| Some(alert.id.as_str()) == selected);
        let alert = &self.alerts[current.map_or(0, |current| (current + 1) % self.alerts.len())];
        if alert.concern.is_about_a_job() {
            return scene.find_job(&alert.id);
        }
        scene.outlook.case.ground.provider(&alert.id).map(Thing::Provider)
    }
}
