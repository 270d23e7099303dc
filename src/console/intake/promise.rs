//! The end of a call: the arrival time to tell the caller, which is then recorded.

use egui::{Id, RichText, TextEdit, Ui};

use crate::console::focus::{Scene, Thing};
use crate::console::forms::is_entered;
use crate::console::words;
use crate::kinds::form::parse_arrival;
use crate::kinds::scenario::Event;
use crate::model::Instant;
use crate::protocol::{Gesture, Job, Quote};

/// The proposal follows the optimizer for no longer than this.
const SETTLING_SECONDS: f64 = 2.0;

#[derive(Default)]
pub struct Promise {
    /// When it was first drawn, on the window's clock.
    opened_at: Option<f64>,
    /// The time stays once it may have been read out, whatever the plan does then.
    held: Option<Instant>,
    /// A time of the dispatcher's own.
    typed: Option<String>,
    is_unreadable: bool,
}

/// The time, if there is one to promise, and what it rests on.
fn proposal(scene: &Scene, job: &Job) -> (Option<Instant>, String) {
    if job.awaits_a_place() {
        return (None, "It has no place, so there is no arrival time yet. It alerts until it has one.".to_owned());
    }
    let outlook = scene.view.outlook();
    if outlook.is_bare {
        return (Some(job.event.deadline), "This is when it is due; nobody is sent yet.".to_owned());
    }
    let deferred = outlook.plan.deferred.iter().find(|deferred| deferred.event == job.id());
    let Some(quote) = scene.view.stage.state.quote(job, outlook, scene.clock) else {
        return (None, format!("The plan has no help for it. {}", deferred.map_or("", |deferred| &deferred.reason)));
    };
    if let Some(deferred) = deferred {
        return (Some(quote.promise), format!("This is a rough guess, as nobody is planned yet. {}", deferred.reason));
    }
    let thing = outlook.case.ground.task(job.id()).map_or(Thing::Job(job.number), Thing::Event);
    (Some(quote.promise), format!("{}.\n{}", words::prospect(scene, thing), margin_in_words(scene, quote)))
}

fn margin_in_words(scene: &Scene, quote: Quote) -> String {
    if quote.spread == 0 {
        return "That is in time for the appointment.".to_owned();
    }
    let expected = words::clock(scene.clock, quote.expected);
    let margin = words::duration(quote.promise.since(quote.expected));
    format!("We expect help at {expected}, and add {margin} for delays, so that nine promises in ten are kept.")
}

impl Promise {
    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene, job: &Job) -> bool {
        let (current, basis) = proposal(scene, job);
        self.hold_once_settled(ui, scene, job, current);
        let proposed = self.held.or(current);
        let proposed_text = proposed.map(|time| words::clock(scene.clock, time)).unwrap_or_default();
        ui.heading(format!("{} is saved", job.id()));
        let advice = match proposed {
            Some(time) => format!("Help by {proposed_text}, in {}", words::duration(time.since(scene.clock).max(0))),
            None => "No arrival time yet".to_owned(),
        };
        ui.label(RichText::new(advice).size(22.0));
        ui.label(basis);

        let mut text = self.typed.clone().unwrap_or(proposed_text);
        let mut is_confirmed = false;
        let mut is_skipped = false;
        ui.horizontal(|ui| {
            let name = ui.label("Told the caller");
            let field = TextEdit::singleline(&mut text).id(Id::unique("promise")).desired_width(70.0);
            let field = ui.add(field).labelled_by(name.id);
            is_confirmed = is_entered(ui, &field);
            if field.changed() {
                self.typed = Some(text.clone());
            }
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
            if self.typed.is_none() {
                crate::console::forms::select_all(ui, field.id, &text);
            }
            is_confirmed |= ui.button("Record (Enter)").clicked();
            is_skipped = ui.button("No promise (Esc)").clicked();
        });
        if let Some(time) = current.filter(|_| current != proposed) {
            let remark =
                format!("The plan has changed since, and would now promise {}.", words::clock(scene.clock, time));
            ui.colored_label(scene.palette.warning, remark);
        }
        if self.is_unreadable {
            ui.colored_label(
                scene.palette.late,
                "Give a time that is still to come, such as 08:30, or minutes from now.",
            );
        }
        if is_confirmed {
            return !self.record(scene, job, text.trim());
        }
        !is_skipped
    }

    fn hold_once_settled(&mut self, ui: &Ui, scene: &Scene, job: &Job, current: Option<Instant>) {
        let now = ui.input(|input| input.time);
        let has_waited = now - *self.opened_at.get_or_insert(now) >= SETTLING_SECONDS;
        let is_solved = !scene.view.is_solving && scene.view.outlook().case.ground.task(job.id()).is_some();
        if has_waited || is_solved {
            self.held = self.held.or(current);
        }
    }

    /// Returns whether the text was good.
    fn record(&mut self, scene: &mut Scene, job: &Job, text: &str) -> bool {
        if text.is_empty() {
            return true;
        }
        let Some(promised) = parse_arrival(text, scene.clock) else {
            self.is_unreadable = true;
            return false;
        };
        let mut wanted = Event::clone(&job.event);
        wanted.record.promised = Some(promised);
        scene.make(Gesture::edit_event(&job.event, &wanted));
        true
    }
}
