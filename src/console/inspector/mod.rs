//! The selection in detail: its stops, its costs, its history, and why the plan is as it is.

mod history;
mod moving;
mod offers;
mod reasons;
mod tour;

use std::sync::Arc;

use egui::{Button, RichText, ScrollArea, Ui};

pub use self::reasons::{plain_offers, why_not};
use super::action::{self, Action};
use super::focus::{Scene, Thing};
use super::{carriageway, colleagues, words};
use crate::kinds::scenario::Provider;
use crate::kinds::solving::Alternative;
use crate::model::TaskIx;
use crate::protocol::Outlook;

#[derive(Default)]
pub struct Inspector {
    alternatives: Option<Alternatives>,
}

/// Who else could serve a job, as worked out for one plan.
struct Alternatives {
    outlook: Arc<Outlook>,
    task: TaskIx,
    list: Vec<Alternative>,
}

impl Alternatives {
    /// Rows with buttons keep their place under the pointer, unless the problem or the job's provider has changed.
    fn still_hold(&self, outlook: &Arc<Outlook>, task: TaskIx, is_held: bool) -> bool {
        if self.task != task {
            return false;
        }
        if Arc::ptr_eq(&self.outlook, outlook) {
            return true;
        }
        is_held
            && Arc::ptr_eq(&self.outlook.case, &outlook.case)
            && self.outlook.events[task].provider == outlook.events[task].provider
    }
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let is_held = ui.ui_contains_pointer() || ui.rect_contains_pointer(ui.max_rect());
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let Some(thing) = scene.selected() else {
                return overview(ui, scene);
            };
            header(ui, scene, thing);
            ui.separator();
            match thing {
                Thing::Event(task) => self.planned_job(ui, scene, task, is_held),
                Thing::Job(_) => {
                    ui.label(words::prospect(scene, thing));
                    history::show(ui, scene, thing);
                }
                Thing::Provider(Provider::Unit(unit)) => {
                    jobs_in_hand(ui, scene, thing);
                    moving::show(ui, scene, unit);
                    tour::show(ui, scene, unit);
                }
                Thing::Provider(Provider::Depot(depot)) => blocks(ui, scene, depot),
                Thing::Provider(contractor) => contractor_jobs(ui, scene, contractor),
            }
        });
    }

    fn planned_job(&mut self, ui: &mut Ui, scene: &mut Scene, task: TaskIx, is_held: bool) {
        let outlook = scene.outlook;
        let provider = outlook.events[task].provider;
        ui.label(RichText::new(words::prospect(scene, Thing::Event(task))).color(scene.colour(provider)));
        if scene.state.is_running() {
            history::show(ui, scene, Thing::Event(task));
        }
        if outlook.is_bare {
            return offers::candidates(ui, scene, task);
        }

        self.alternatives.take_if(|kept| !kept.still_hold(outlook, task, is_held));
        let alternatives = self.alternatives.get_or_insert_with(|| Alternatives {
            outlook: outlook.clone(),
            task,
            list: outlook.alternatives(task),
        });
        ui.label(reasons::why(outlook, task, &alternatives.list));
        let price = scene.view.dual_prices.as_ref().and_then(|prices| prices.get(task.get()));
        if let Some(price) = price.filter(|_| scene.focus.shows_prices) {
            ui.weak(format!("Dual price {price:.1}: about what the plan would save without it."));
        }
        offers::show(ui, scene, task, &alternatives.list);
        if let Some(unit) = provider.and_then(Provider::unit) {
            ui.separator();
            tour::show(ui, scene, unit);
        }
    }
}

fn header(ui: &mut Ui, scene: &mut Scene, thing: Thing) {
    ui.horizontal_wrapped(|ui| {
        ui.heading(words::title(scene, thing));
        if thing.is_job() {
            colleagues::badge(ui, scene, thing.id(scene), colleagues::IN_A_HEADING);
        }
    });
    for fact in words::facts(scene, thing) {
        ui.weak(fact);
    }
    carriageway::show(ui, scene, thing);
    if scene.state.is_real() {
        step_row(ui, scene);
    }
    ui.horizontal_wrapped(|ui| {
        for action in action::buttons_for_selection(scene) {
            if action != Action::NextStatus && !(action == Action::MoreTime && scene.state.is_real()) {
                action.button(ui, scene);
            }
        }
    });
    if scene.outlook.is_bare {
        return;
    }
    for rule in action::overrides_on(scene, thing) {
        match scene.view.flags.iter().find(|flag| flag.rule == rule) {
            Some(flag) => ui.colored_label(scene.palette.warning, format!("◆ {rule}: impossible, as {}", flag.cause)),
            None => ui.weak(format!("◆ {rule}")),
        };
    }
}

/// The step has a row of its own, so that no other button slides under a pointer that clicks through the steps.
fn step_row(ui: &mut Ui, scene: &mut Scene) {
    ui.horizontal(|ui| {
        if Action::NextStatus.is_available(scene) {
            ui.weak("Report");
        }
        let button = Button::new(Action::NextStatus.label_in(scene));
        Action::NextStatus.add(ui, scene, button);
        if let Some(obstacle) = Action::NextStatus.obstacle(scene) {
            ui.add(egui::Label::new(RichText::new(obstacle).weak()).truncate());
        } else if Action::MoreTime.is_available(scene) {
            Action::MoreTime.button(ui, scene);
        }
    });
    if action::OUTCOMES.iter().any(|outcome| outcome.is_available(scene)) {
        ui.horizontal(|ui| {
            for outcome in action::OUTCOMES {
                outcome.button(ui, scene);
            }
        });
    }
}

fn overview(ui: &mut Ui, scene: &Scene) {
    if scene.outlook.is_bare {
        ui.weak("Select a call to see which units could take it. Drag it onto one, or press G, to send that unit.");
        return;
    }
    ui.heading("The plan");
    let words = scene.kind().words();
    ui.weak(format!(
        "Select any {} or {} to see why it is planned as it is. The arrow keys step through the suggestions.",
        words.job, words.unit
    ));
    tour::costs(ui, &scene.outlook.plan.breakdown);
}

fn blocks(ui: &mut Ui, scene: &mut Scene, depot: usize) {
    ui.label(words::prospect(scene, Thing::Provider(Provider::Depot(depot))));
    ui.horizontal_wrapped(|ui| {
        for unit in words::blocks_of(scene, depot) {
            scene.link(ui, Thing::unit(unit));
        }
    });
}

fn contractor_jobs(ui: &mut Ui, scene: &mut Scene, contractor: Provider) {
    let outlook = scene.outlook;
    ui.label(words::prospect(scene, Thing::Provider(contractor)));
    jobs_in_hand(ui, scene, Thing::Provider(contractor));
    for task in outlook.case.ground.tasks() {
        if outlook.events[task].provider == Some(contractor) {
            job_row(ui, scene, Thing::Event(task));
        }
    }
}

/// What the unit or contractor is at work on, which the plan no longer shows.
fn jobs_in_hand(ui: &mut Ui, scene: &mut Scene, provider: Thing) {
    let id = provider.id(scene);
    let state = scene.state;
    for job in &state.jobs {
        if job.is_in_hand() && job.to() == Some(id) {
            job_row(ui, scene, Thing::Job(job.number));
        }
    }
}

fn job_row(ui: &mut Ui, scene: &mut Scene, job: Thing) {
    ui.horizontal_wrapped(|ui| {
        scene.link(ui, job);
        ui.weak(words::prospect(scene, job));
    });
}
