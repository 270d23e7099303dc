//! The fields for a period that comes every week: its days, and two times of day.

use egui::{Button, Ui};
use jiff::civil::Time;

use super::office_form::text_field;
use crate::kinds::form::FormError;
use crate::kinds::scenario::Day;

pub struct WeeklyHours {
    days: Vec<Day>,
    from: String,
    until: String,
}

impl WeeklyHours {
    pub fn of(days: &[Day], from: Time, until: Time) -> Self {
        let clock = |time: Time| time.strftime("%H:%M").to_string();
        Self { days: days.to_vec(), from: clock(from), until: clock(until) }
    }

    pub fn on_working_days(from: &str, until: &str) -> Self {
        Self { days: Day::ALL[..5].to_vec(), from: from.to_owned(), until: until.to_owned() }
    }

    pub fn read(&self) -> Result<(Vec<Day>, Time, Time), FormError> {
        let days = Day::ALL.into_iter().filter(|day| self.days.contains(day)).collect();
        Ok((days, read_time("From", &self.from)?, read_time("Until", &self.until)?))
    }

    /// Three cells of a grid. `name` is the period's, for screen readers.
    pub fn show(&mut self, ui: &mut Ui, name: &str) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for day in Day::ALL {
                let is_chosen = self.days.contains(&day);
                if ui.add(Button::new(format!("{day:?}")).small().selected(is_chosen)).clicked() {
                    self.days.retain(|&other| other != day);
                    self.days.extend((!is_chosen).then_some(day));
                }
            }
        });
        text_field(ui, &mut self.from, 50.0, format!("Start of {name}"));
        text_field(ui, &mut self.until, 50.0, format!("End of {name}"));
    }
}

fn read_time(field: &str, text: &str) -> Result<Time, FormError> {
    Time::strptime("%H:%M", text.trim().replace("24:00", "00:00")).map_err(|_| FormError::Unreadable {
        field: field.to_owned(),
        text: text.to_owned(),
        expected: "a time of day, such as 07:30",
    })
}
