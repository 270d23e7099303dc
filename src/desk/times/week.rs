//! Hours of the week, and the traffic profile that follows from changing their factors.

use std::fmt;
use std::ops::Range;

use jiff::civil::Time;

use super::rounded;
use crate::kinds::scenario::{DRIVE_FACTORS, Day, WeeklyRush};

const DAY_MINUTES: usize = 24 * 60;
const WEEK_MINUTES: usize = 7 * DAY_MINUTES;
/// A factor this near to 1 needs no rush hour.
const NEGLIGIBLE: f64 = 0.05;

/// The same whole hours on each of some days, which count from Monday.
pub struct Hours {
    pub days: Vec<usize>,
    pub of_day: Range<usize>,
}

impl Hours {
    pub fn contains(&self, day: usize, hour: usize) -> bool {
        self.days.contains(&day) && self.of_day.contains(&hour)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        other.days.iter().any(|&day| other.of_day.clone().any(|hour| self.contains(day, hour)))
    }
}

impl fmt::Display for Hours {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let days: Vec<Day> = self.days.iter().map(|&day| Day::ALL[day]).collect();
        write!(formatter, "{} {:02}:00–{:02}:00", days_in_words(&days), self.of_day.start, self.of_day.end)
    }
}

/// Such as "Mon–Fri" or "Sat, Sun".
pub fn days_in_words(days: &[Day]) -> String {
    let is_a_run = days.len() > 2 && Day::ALL.windows(days.len()).any(|run| run == days);
    let names: Vec<String> = days.iter().map(|day| format!("{day:?}")).collect();
    if is_a_run { format!("{}–{}", names[0], names[names.len() - 1]) } else { names.join(", ") }
}

/// The profile with its factors multiplied in those hours.
pub fn corrected_profile(profile: &[WeeklyRush], changes: &[(Hours, f64)]) -> Vec<WeeklyRush> {
    let mut factors = factor_of_each_minute(profile);
    for (hours, change) in changes {
        for day in &hours.days {
            let midnight = day * DAY_MINUTES;
            for factor in &mut factors[midnight + 60 * hours.of_day.start..midnight + 60 * hours.of_day.end] {
                let changed = rounded(*factor * change).clamp(*DRIVE_FACTORS.start(), *DRIVE_FACTORS.end());
                *factor = if (changed - 1.0).abs() < NEGLIGIBLE { 1.0 } else { changed };
            }
        }
    }
    profile_of(&factors)
}

/// Where two rush hours overlap, that of the earlier day holds, and then the earlier in the list.
fn factor_of_each_minute(profile: &[WeeklyRush]) -> Vec<f64> {
    let mut factors = vec![None; WEEK_MINUTES];
    for (number, day) in Day::ALL.iter().enumerate() {
        for rush in profile.iter().filter(|rush| rush.days.contains(day)) {
            let from = minute_of_day(rush.from);
            let until = minute_of_day(rush.until) + if rush.until > rush.from { 0 } else { DAY_MINUTES };
            for minute in from..until {
                factors[(number * DAY_MINUTES + minute) % WEEK_MINUTES].get_or_insert(rush.factor);
            }
        }
    }
    factors.into_iter().map(|factor| factor.unwrap_or(1.0)).collect()
}

fn profile_of(factors: &[f64]) -> Vec<WeeklyRush> {
    let mut profile: Vec<WeeklyRush> = Vec::new();
    for (day, minutes) in Day::ALL.into_iter().zip(factors.chunks(DAY_MINUTES)) {
        let mut minute = 0;
        for run in minutes.chunk_by(|a, b| a == b) {
            let factor = run[0];
            let from = time_of_day(minute);
            minute += run.len();
            let until = time_of_day(minute);
            if factor == 1.0 {
                continue;
            }
            match profile.iter_mut().find(|rush| rush.from == from && rush.until == until && rush.factor == factor) {
                Some(same) => same.days.push(day),
                None => profile.push(WeeklyRush { days: vec![day], from, until, factor }),
            }
        }
    }
    profile
}

fn minute_of_day(time: Time) -> usize {
    60 * time.hour() as usize + time.minute() as usize
}

fn time_of_day(minute: usize) -> Time {
    jiff::civil::time((minute / 60 % 24) as i8, (minute % 60) as i8, 0, 0)
}
