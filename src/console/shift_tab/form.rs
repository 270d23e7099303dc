//! Asks which day to replay, with which policies and which fleet.

use egui::{Button, ComboBox, Context, Grid, Id, Modal, TextEdit, Ui};
use jiff::civil::Date;

use super::day_in_words;
use crate::console::focus::Scene;
use crate::console::words;
use crate::kinds::scenario::Unit;
use crate::protocol::{FleetChange, NotHours, Policy, ReplayChoice, Request, State, Strategy, shift_dates};

/// The list of days goes no further back.
const DAYS_LISTED: usize = 366;

#[derive(Clone, Copy, PartialEq)]
enum Fleet {
    AsItWas,
    OneLess,
    OneMore,
}

pub struct ReplayForm {
    /// `None` is the whole shift.
    date: Option<Date>,
    strategies: Vec<Strategy>,
    fleet: Fleet,
    /// The id of the unit that is left out, or that gets a twin.
    unit: String,
    /// The twin's, as typed. Empty means those of its unit.
    hours: String,
}

impl ReplayForm {
    /// A real shift that has run for days starts on the last whole one.
    pub fn new(state: &State) -> Self {
        let [first, last] = shift_dates(state);
        let yesterday = last.yesterday().ok().filter(|&date| state.is_real() && date >= first);
        let strategies = [Policy::Replan, Policy::Nearest].map(|policy| Strategy { policy, ..Strategy::default() });
        Self {
            date: yesterday,
            strategies: strategies.to_vec(),
            fleet: Fleet::AsItWas,
            unit: state.scenario.units.first().map(|unit| unit.id.clone()).unwrap_or_default(),
            hours: String::new(),
        }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        let state = scene.view.stage.state.clone();
        let modal = Modal::new(Id::unique("replay form")).show(context, |ui| {
            ui.set_width(560.0);
            ui.heading("Compare policies or fleets");
            ui.weak("The day's calls are played again in the background. The shift itself is not touched.");
            ui.add_space(6.0);
            Grid::new("replay choice").num_columns(2).spacing([14.0, 10.0]).show(ui, |ui| {
                self.day_row(ui, &state);
                self.policy_row(ui);
                self.fleet_rows(ui, &state);
            });
            ui.separator();
            ui.horizontal(|ui| self.buttons(ui, scene)).inner
        });
        modal.inner && !modal.should_close()
    }

    fn day_row(&mut self, ui: &mut Ui, state: &State) {
        let label = ui.label("Day");
        let [first, last] = shift_dates(state);
        let dates = std::iter::successors(Some(last), |date| date.yesterday().ok()).take_while(|&date| date >= first);
        let choice = ComboBox::from_id_salt("replayed day").width(220.0).selected_text(day_in_words(self.date));
        let choice = choice.show_ui(ui, |ui| {
            ui.selectable_value(&mut self.date, None, day_in_words(None));
            for date in dates.take(DAYS_LISTED) {
                ui.selectable_value(&mut self.date, Some(date), day_in_words(Some(date)));
            }
        });
        choice.response.labelled_by(label.id);
        ui.end_row();
    }

    fn policy_row(&mut self, ui: &mut Ui) {
        ui.label("Policies");
        Grid::new("replayed policies").show(ui, |ui| {
            for row in Strategy::usual().chunks(3) {
                for &strategy in row {
                    words::toggle(ui, &mut self.strategies, strategy).on_hover_text(help(strategy.policy));
                }
                ui.end_row();
            }
        });
        ui.end_row();
    }

    fn fleet_rows(&mut self, ui: &mut Ui, state: &State) {
        ui.label("Fleet");
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.fleet, Fleet::AsItWas, "As it was");
            ui.radio_value(&mut self.fleet, Fleet::OneLess, "One unit less");
            ui.radio_value(&mut self.fleet, Fleet::OneMore, "One unit more");
        });
        ui.end_row();

        let label = ui.label("Unit");
        ui.horizontal(|ui| {
            ui.add_enabled_ui(self.fleet != Fleet::AsItWas, |ui| {
                let choice = ComboBox::from_id_salt("replayed unit").width(220.0).selected_text(&self.unit);
                let choice = choice.show_ui(ui, |ui| {
                    for unit in &state.scenario.units {
                        ui.selectable_value(&mut self.unit, unit.id.clone(), describe(unit));
                    }
                });
                choice.response.labelled_by(label.id);
            });
            ui.weak(match self.fleet {
                Fleet::AsItWas => "",
                Fleet::OneLess => "is left out",
                Fleet::OneMore => "gets a twin with the same home and skills",
            });
        });
        ui.end_row();

        let label = ui.label("Twin's hours");
        let field = TextEdit::singleline(&mut self.hours).hint_text("the same, or such as 14:00-22:00");
        ui.add_enabled(self.fleet == Fleet::OneMore, field.desired_width(220.0)).labelled_by(label.id);
        ui.end_row();
    }

    /// Returns whether the form stays open.
    fn buttons(&self, ui: &mut Ui, scene: &mut Scene) -> bool {
        let fleet = self.fleet_change();
        let is_complete = fleet.is_ok() && !self.strategies.is_empty();
        let plays = ui.add_enabled(is_complete, Button::new("Play the day with each")).clicked();
        let cancels = ui.button("Cancel").clicked();
        match fleet {
            Ok(fleet) if plays => {
                let strategies = self.strategies.clone();
                let choice =
                    ReplayChoice { date: self.date, strategies, fleet, disturbances: scene.focus.disturbances };
                scene.send(Request::CompareStrategies(choice));
            }
            Ok(_) if self.strategies.is_empty() => drop(ui.weak("Choose at least one policy.")),
            Ok(_) => {}
            Err(NotHours) => drop(ui.colored_label(scene.palette.late, "Write the hours like 14:00-22:00.")),
        }
        !plays && !cancels
    }

    fn fleet_change(&self) -> Result<FleetChange, NotHours> {
        let mut change = FleetChange::default();
        match self.fleet {
            Fleet::AsItWas => {}
            Fleet::OneLess => change.without.push(self.unit.clone()),
            Fleet::OneMore => {
                change.extra.push(self.unit.clone());
                if !self.hours.trim().is_empty() {
                    change.extra_hours = Some(self.hours.parse()?);
                }
            }
        }
        Ok(change)
    }
}

fn describe(unit: &Unit) -> String {
    let label = unit.label.as_ref().map(|label| format!(" · {label}")).unwrap_or_default();
    format!("{}{label} · {}–{}", unit.id, unit.shift_start.clock(), unit.shift_end.clock())
}

fn help(policy: Policy) -> String {
    let value = clap::ValueEnum::to_possible_value(&policy);
    value.and_then(|value| value.get_help().map(ToString::to_string)).unwrap_or_default()
}
