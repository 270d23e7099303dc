//! Forms for an event, a unit, the rates and the settings. Every field is text until the form is submitted.

use std::sync::Arc;

use clap::ValueEnum;
use egui::{Context, Grid, Key, Modal, TextEdit};

use super::focus::{Scene, Selection};
use super::words;
use crate::desk::{Costs, Gesture};
use crate::model::{Instant, Minutes, Place};
use crate::office::{Request, Settings};
use crate::roadside::scenario::{Lateness, RateChanges};
use crate::roadside::{Event, Method, Scenario, Unit};

struct Field {
    name: &'static str,
    hint: String,
    first: String,
    text: String,
}

enum Subject {
    NewEvent(Event),
    Event(Event),
    Unit(Unit),
    Rates,
    Settings(Settings),
}

pub struct Form {
    title: String,
    subject: Subject,
    fields: Vec<Field>,
    error: Option<String>,
    is_new: bool,
}

fn field(name: &'static str, text: impl ToString, hint: impl ToString) -> Field {
    Field { name, hint: hint.to_string(), first: text.to_string(), text: text.to_string() }
}

fn place_field(name: &'static str, place: Place, scenario: &Scenario) -> Field {
    let hint = if scenario.travel.is_metric() {
        "latitude, longitude"
    } else {
        "latitude, longitude; timed as the nearest known place"
    };
    field(name, format!("{:.5}, {:.5}", place.lat, place.lon), hint)
}

fn time_field(name: &'static str, instant: Instant, scenario: &Scenario) -> Field {
    field(name, words::clock(scenario.now, instant), "08:30, or 00:15+1d for tomorrow")
}

fn skills_field(skills: &[String], scenario: &Scenario) -> Field {
    let mut known: Vec<&str> = scenario.units.iter().flat_map(|unit| &unit.skills).map(String::as_str).collect();
    known.sort_unstable();
    known.dedup();
    field("Skills", skills.join(", "), known[..known.len().min(6)].join(", "))
}

impl Form {
    fn new(title: String, subject: Subject, fields: Vec<Field>) -> Self {
        Self { title, subject, fields, error: None, is_new: true }
    }

    fn event_fields(scenario: &Scenario, event: &Event) -> Vec<Field> {
        vec![
            field("Name", event.label.clone().unwrap_or_default(), "caller, street or note"),
            place_field("Position", event.position, scenario),
            skills_field(&event.skills, scenario),
            time_field("Called", event.release, scenario),
            time_field("Due", event.deadline, scenario),
            field("Service", event.service_min.0, "minutes"),
            field("Priority", event.priority, "multiplies its lateness cost"),
        ]
    }

    /// It is promised as soon as the newest event was.
    pub fn new_event(scene: &Scene, place: Place, label: Option<String>) -> Self {
        let (state, scenario) = (&scene.view.stage.state, scene.view.scenario());
        let to_come = state.script.as_ref().map_or(0, |script| script.cues.len() - state.cues_played);
        let is_free = |id: &String| state.event(id).is_none() && state.ending(id).is_none();
        // A simulation's own calls keep their ids, so an injected one is named apart.
        let (letter, first) =
            if to_come > 0 { ('X', 1) } else { ('E', scenario.events.len() + state.endings.len() + 1) };
        let id = (first..).map(|number| format!("{letter}{number}")).find(is_free).unwrap_or_default();
        let mut event = Event {
            label,
            ..Event::with_defaults(id, scenario.new_place(place.lat, place.lon), scene.view.stage.clock)
        };
        event.deadline =
            scenario.events.last().map_or(event.deadline, |last| event.release.plus(last.deadline.since(last.release)));
        Self::new(
            format!("New event {}", event.id),
            Subject::NewEvent(event.clone()),
            Self::event_fields(scenario, &event),
        )
    }

    pub fn event(scenario: &Scenario, event: &Event) -> Self {
        Self::new(format!("Event {}", event.id), Subject::Event(event.clone()), Self::event_fields(scenario, event))
    }

    pub fn unit(scenario: &Scenario, unit: &Unit) -> Self {
        let fields = vec![
            field("Name", unit.label.clone().unwrap_or_default(), "driver or vehicle"),
            place_field("Position", unit.position, scenario),
            place_field("Home", unit.home(), scenario),
            skills_field(&unit.skills, scenario),
            time_field("Shift start", unit.shift_start, scenario),
            time_field("Shift end", unit.shift_end, scenario),
            time_field("Free from", unit.available_from.unwrap_or(unit.shift_start), scenario),
            field("Overtime limit", unit.max_overtime_min.0, "minutes"),
        ];
        Self::new(format!("Unit {}", unit.id), Subject::Unit(unit.clone()), fields)
    }

    pub fn rates(scenario: &Scenario) -> Self {
        let rates = scenario.rates();
        let fields = vec![
            field("Lateness", scenario.lateness.per_min, "per minute past the deadline"),
            field("Lateness, squared", scenario.lateness.per_min2, "per minute²; makes long waits dearer"),
            field("Leaving for later", scenario.defer_after_min.0, "costs as much as this many minutes late"),
            field("Driving", rates.drive_per_min, "per minute; a unit's own rates come first"),
            field("Waiting", rates.wait_per_min, "per minute"),
            field("Service", rates.service_per_min, "per minute"),
            field("Overtime", rates.overtime_per_min, "per minute"),
            field("Overtime, squared", rates.overtime_per_min2, "per minute²"),
        ];
        Self::new("Rates and lateness".to_owned(), Subject::Rates, fields)
    }

    pub fn settings(settings: &Settings) -> Self {
        let fields = vec![
            field("Calm", settings.calm_threshold, "a suggestion changes only to save more than this"),
            field("Solving time", settings.solve_seconds, "seconds after each change"),
            field("Map tiles", &settings.tile_url, "a URL with {z}, {x} and {y}; empty for none"),
        ];
        Self::new("Settings".to_owned(), Subject::Settings(settings.clone()), fields)
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, scene: &mut Scene) -> bool {
        let modal = Modal::new(egui::Id::unique("form")).show(context, |ui| {
            ui.heading(&self.title);
            ui.add_space(4.0);
            let mut submits = false;
            Grid::new("fields").spacing([10.0, 6.0]).show(ui, |ui| {
                for field in &mut self.fields {
                    let name = ui.label(field.name);
                    let input = ui
                        .add(TextEdit::singleline(&mut field.text).min_size(egui::vec2(210.0, 0.0)))
                        .labelled_by(name.id);
                    if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
                        input.request_focus();
                    }
                    submits |= input.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
                    ui.weak(&field.hint);
                    ui.end_row();
                }
                if let Subject::Settings(settings) = &mut self.subject {
                    let name = ui.label("Method");
                    let chosen = settings.method.to_string();
                    let methods = |ui: &mut egui::Ui| {
                        Method::value_variants().iter().for_each(|&method| {
                            drop(ui.selectable_value(&mut settings.method, method, method.to_string()))
                        })
                    };
                    egui::ComboBox::from_id_salt("method")
                        .width(210.0)
                        .selected_text(chosen)
                        .show_ui(ui, methods)
                        .response
                        .labelled_by(name.id);
                    ui.weak("the others are the papers', for comparison");
                    ui.end_row();
                }
            });
            self.error.iter().for_each(|error| drop(ui.colored_label(scene.palette.late, error)));
            ui.add_space(4.0);
            ui.horizontal(|ui| (ui.button("OK").clicked() || submits, ui.button("Cancel").clicked())).inner
        });
        let (submits, cancels) = modal.inner;
        if submits {
            match self.request(scene.view.scenario()) {
                Ok(request) => return self.send(request, scene),
                Err(error) => (self.error, self.is_new) = (Some(error), true),
            }
        }
        !cancels && !modal.should_close()
    }

    fn send(&self, request: Request, scene: &mut Scene) -> bool {
        if let Request::Do(Gesture::AddEvent(event)) = &request {
            scene.focus.selection = Some(Selection::Event(event.id.clone()));
        }
        let is_untouched = self.fields.iter().all(|field| field.text == field.first);
        if !is_untouched || matches!(self.subject, Subject::NewEvent(_) | Subject::Settings(_)) {
            scene.send(request);
        }
        false
    }

    fn request(&self, scenario: &Scenario) -> Result<Request, String> {
        let read = Reader { fields: &self.fields, scenario };
        // Checked here as well as at the desk, so that a mistake leaves the form open.
        let mut trial = Scenario {
            events: Vec::new(),
            units: Vec::new(),
            overrides: Vec::new(),
            contractors: Vec::new(),
            ..scenario.clone()
        };
        let gesture = match &self.subject {
            Subject::NewEvent(old) | Subject::Event(old) => {
                let event = read.event(old)?;
                trial.events.push(Arc::new(event.clone()));
                if matches!(self.subject, Subject::Event(_)) {
                    Gesture::EditEvent(event)
                } else {
                    Gesture::AddEvent(event)
                }
            }
            Subject::Unit(old) => {
                let unit = read.unit(old)?;
                trial.units.push(Arc::new(unit.clone()));
                Gesture::EditUnit(unit)
            }
            Subject::Rates => {
                let costs = read.costs()?;
                Costs { lateness: trial.lateness, rates: trial.rates, defer_after_min: trial.defer_after_min } = costs;
                Gesture::SetCosts(costs)
            }
            Subject::Settings(old) => return read.settings(old).map(Request::Configure),
        };
        trial.validate().map_err(|flaw| {
            format!("{}: {}", flaw.path.rsplit("].").next().unwrap_or_default().replace('_', " "), flaw.cause)
        })?;
        Ok(Request::Do(gesture))
    }
}

struct Reader<'a> {
    fields: &'a [Field],
    scenario: &'a Scenario,
}

impl Reader<'_> {
    fn text(&self, name: &str) -> &str {
        self.fields.iter().find(|field| field.name == name).map_or("", |field| field.text.trim())
    }

    /// A field that was left alone keeps its exact value, of which the text shows only a rounding.
    fn read<T>(&self, name: &str, old: T, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        if self.fields.iter().any(|field| field.name == name && field.text == field.first) {
            return Ok(old);
        }
        parse(self.text(name)).ok_or_else(|| format!("{name}: \"{}\" is not {expected}.", self.text(name)))
    }

    fn number(&self, name: &str) -> Result<f64, String> {
        let number =
            self.text(name).replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
        number.ok_or_else(|| format!("{name}: \"{}\" is not a number of 0 or more.", self.text(name)))
    }

    fn label(&self) -> Option<String> {
        Some(self.text("Name").to_owned()).filter(|label| !label.is_empty())
    }

    fn skills(&self, old: &[String]) -> Result<Vec<String>, String> {
        self.read("Skills", old.to_vec(), "", |text| {
            Some(text.split(',').map(str::trim).filter(|skill| !skill.is_empty()).map(str::to_owned).collect())
        })
    }

    fn place(&self, name: &str, old: Place) -> Result<Place, String> {
        self.read(name, old, "a latitude and a longitude, such as 49.49, 8.47", |text| {
            let numbers: Vec<f64> = text
                .split([',', ' ', ';'])
                .filter(|part| !part.is_empty())
                .map(|part| part.parse().ok())
                .collect::<Option<_>>()?;
            <[f64; 2]>::try_from(numbers).ok().map(|[lat, lon]| self.scenario.new_place(lat, lon))
        })
    }

    fn time(&self, name: &str, old: Instant) -> Result<Instant, String> {
        self.read(name, old, "a time of day, such as 08:30", |text| {
            let (clock, days) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
            let days: i16 = if days.is_empty() { 0 } else { days.strip_suffix('d')?.parse().ok()? };
            let (hour, minute) = clock.trim().split_once([':', '.'])?;
            let (hour, minute) = (
                hour.parse::<u8>().ok().filter(|&hour| hour < 24)?,
                minute.parse::<u8>().ok().filter(|&minute| minute < 60)?,
            );
            let now = self.scenario.now;
            Some(
                now.plus(
                    86_400 * i64::from(days) + 3600 * i64::from(hour) + 60 * i64::from(minute) - now.second_of_day(),
                ),
            )
        })
    }

    fn event(&self, old: &Event) -> Result<Event, String> {
        Ok(Event {
            label: self.label(),
            position: self.place("Position", old.position)?,
            skills: self.skills(&old.skills)?,
            release: self.time("Called", old.release)?,
            deadline: self.time("Due", old.deadline)?,
            service_min: Minutes(self.number("Service")?),
            priority: self.number("Priority")?,
            ..old.clone()
        })
    }

    fn unit(&self, old: &Unit) -> Result<Unit, String> {
        let was_free_from = old.available_from.unwrap_or(old.shift_start);
        let free_from = self.time("Free from", was_free_from)?;
        Ok(Unit {
            label: self.label(),
            position: self.place("Position", old.position)?,
            home: Some(self.place("Home", old.home())?),
            skills: self.skills(&old.skills)?,
            shift_start: self.time("Shift start", old.shift_start)?,
            shift_end: self.time("Shift end", old.shift_end)?,
            available_from: if free_from == was_free_from { old.available_from } else { Some(free_from) },
            max_overtime_min: Minutes(self.number("Overtime limit")?),
            ..old.clone()
        })
    }

    fn costs(&self) -> Result<Costs, String> {
        let rate = |name| self.number(name).map(Some);
        Ok(Costs {
            lateness: Lateness { per_min: self.number("Lateness")?, per_min2: self.number("Lateness, squared")? },
            defer_after_min: Minutes(self.number("Leaving for later")?),
            rates: RateChanges {
                drive_per_min: rate("Driving")?,
                wait_per_min: rate("Waiting")?,
                service_per_min: rate("Service")?,
                overtime_per_min: rate("Overtime")?,
                overtime_per_min2: rate("Overtime, squared")?,
            },
        })
    }

    fn settings(&self, old: &Settings) -> Result<Settings, String> {
        let is_template = |url: &str| url.is_empty() || ["{z}", "{x}", "{y}"].iter().all(|part| url.contains(part));
        let tile_url = self.read("Map tiles", old.tile_url.clone(), "a URL with {z}, {x} and {y}", |url| {
            is_template(url).then(|| url.to_owned())
        })?;
        Ok(Settings {
            calm_threshold: self.number("Calm")?,
            solve_seconds: self.number("Solving time")?,
            tile_url,
            ..old.clone()
        })
    }
}
