//! The usual rate of calls by weekday and hour.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;

use super::{DAY, HOUR, faded, in_hours};
use crate::kinds::scenario::Scenario;
use crate::model::{Instant, Seconds};

/// With less, the roster is the better guide.
const MIN_CALLS: usize = 30;
const MIN_SPAN: Seconds = 20 * HOUR;
/// A silence is a hole in the records if it lasts this long, and so many calls were to be expected in it.
const MIN_HOLE: Seconds = DAY;
const MIN_CALLS_IN_A_HOLE: f64 = 8.0;
/// A day counts with at most so many times the median day's calls, beyond what chance explains.
const STORM_CAP: f64 = 1.3;
const HALF_LIFE: Seconds = 42 * DAY;
/// The share of an hour's calls that counts for each of its neighbours.
const SMOOTHING: f64 = 0.1;
/// So many calls in an hour of working days, or of weekends, weigh as much as that hour's rate over all days.
const DAY_TYPE_PRIOR: f64 = 15.0;
/// The same for one weekday against its type of day.
const WEEKDAY_PRIOR: f64 = 80.0;

type Hourly = [f64; 24];

/// Seconds since 1970 on the office's wall clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LocalTime(Seconds);

impl LocalTime {
    pub fn day(self) -> i64 {
        self.0.div_euclid(DAY)
    }

    pub fn hour(self) -> usize {
        (self.0.rem_euclid(DAY) / HOUR) as usize
    }

    pub fn is_at_weekend(self) -> bool {
        is_weekend(weekday(self.day()))
    }
}

/// Monday is 0, and 1970 began on a Thursday.
fn weekday(day: i64) -> usize {
    (day + 3).rem_euclid(7) as usize
}

fn is_weekend(weekday: usize) -> bool {
    weekday >= 5
}

#[derive(Clone, Debug, PartialEq)]
pub struct LocalClock {
    zone: TimeZone,
    is_named: bool,
}

impl LocalClock {
    pub fn of(scenario: &Scenario) -> Self {
        Self { zone: scenario.office_zone(), is_named: scenario.office.time_zone.is_some() }
    }

    /// An office that names no zone still changes its clocks. So an offset within an hour of its own is taken as meant.
    pub fn time_of(&self, instant: Instant) -> LocalTime {
        let at_the_office = instant.shown_in(&self.zone).offset_seconds();
        let as_written = instant.offset_seconds();
        let is_meant = !self.is_named && (as_written - at_the_office).abs() <= HOUR;
        LocalTime(instant.unix() + if is_meant { as_written } else { at_the_office })
    }
}

/// Calls per hour, from Monday on.
#[derive(Debug)]
pub struct WeeklyRates([Hourly; 7]);

impl WeeklyRates {
    /// The times are in order, and fall on so many `days`.
    pub fn of(times: &[LocalTime], days: usize) -> Option<Self> {
        let first = times.first()?;
        let last = times.last()?;
        if times.len() < MIN_CALLS || last.0 - first.0 < MIN_SPAN {
            return None;
        }
        let mut records = daily_records(times, times.len() as f64 / days as f64);
        cap_storms(&mut records);

        // Not the very last call, which may be a stray one with a wrong year.
        let end = times[times.len() * 19 / 20].day();
        let mut all = Record::default();
        let mut by_type = [Record::default(); 2];
        let mut by_weekday = [Record::default(); 7];
        for (&day, record) in &records {
            let weight = faded((end - day).max(0) * DAY, HALF_LIFE);
            all.add(record, weight);
            by_type[usize::from(is_weekend(weekday(day)))].add(record, weight);
            by_weekday[weekday(day)].add(record, weight);
        }

        let mean = all.calls.iter().sum::<f64>() / all.hours.iter().sum::<f64>().max(1.0);
        let daily = all.shrunk_to(&[mean; 24], 1.0);
        let of_type = by_type.map(|record| record.shrunk_to(&daily, DAY_TYPE_PRIOR));
        let rates_on = |day: usize| by_weekday[day].shrunk_to(&of_type[usize::from(is_weekend(day))], WEEKDAY_PRIOR);
        Some(Self(std::array::from_fn(rates_on)))
    }

    /// Each hour's rate holds at its middle.
    pub fn calls_per_hour(&self, time: LocalTime) -> f64 {
        let of_hour = |time: LocalTime| self.0[weekday(time.day())][time.hour()];
        let earlier = LocalTime(time.0 - HOUR / 2);
        let later = LocalTime(time.0 + HOUR / 2);
        let share = in_hours(earlier.0.rem_euclid(HOUR));
        (1.0 - share) * of_hour(earlier) + share * of_hour(later)
    }
}

/// For each hour of the day: the calls, and for how many hours calls were being recorded.
#[derive(Clone, Copy, Default)]
struct Record {
    calls: Hourly,
    hours: Hourly,
}

impl Record {
    fn add(&mut self, other: &Self, weight: f64) {
        for hour in 0..24 {
            self.calls[hour] += weight * smoothed(&other.calls, hour);
            self.hours[hour] += weight * smoothed(&other.hours, hour);
        }
    }

    /// The mean of a Gamma-Poisson model whose prior has these `rates`, and the weight of so many `calls`.
    fn shrunk_to(&self, rates: &Hourly, calls: f64) -> Hourly {
        std::array::from_fn(|hour| {
            let expected = rates[hour] * self.hours[hour];
            rates[hour] * (self.calls[hour] + calls) / (expected + calls)
        })
    }

    fn total(&self) -> f64 {
        self.calls.iter().sum()
    }
}

fn smoothed(values: &Hourly, hour: usize) -> f64 {
    let neighbours = values[(hour + 23) % 24] + values[(hour + 1) % 24];
    (1.0 - 2.0 * SMOOTHING) * values[hour] + SMOOTHING * neighbours
}

/// By day. The time between two calls counts as recorded unless it is a hole.
fn daily_records(times: &[LocalTime], calls_per_day: f64) -> BTreeMap<i64, Record> {
    let mut records: BTreeMap<i64, Record> = BTreeMap::new();
    for time in times {
        records.entry(time.day()).or_default().calls[time.hour()] += 1.0;
    }
    let is_recorded = |silence: Seconds| {
        let expected = calls_per_day * silence as f64 / DAY as f64;
        silence < MIN_HOLE || expected < MIN_CALLS_IN_A_HOLE
    };
    for stretch in times.chunk_by(|one, next| is_recorded(next.0 - one.0)) {
        let first_hour = stretch[0].0.div_euclid(HOUR);
        let last_hour = stretch[stretch.len() - 1].0.div_euclid(HOUR);
        for hour in first_hour..=last_hour {
            let time = LocalTime(hour * HOUR);
            records.entry(time.day()).or_default().hours[time.hour()] = 1.0;
        }
    }
    records
}

/// Scales down the days that stand out among those of their weekday, or among all if those are too few to tell.
fn cap_storms(records: &mut BTreeMap<i64, Record>) {
    let median_of_all = median(records.values().map(Record::total).collect());
    for of_weekday in 0..7 {
        let alike = records.iter_mut().filter(|(day, _)| weekday(**day) == of_weekday);
        let alike: Vec<&mut Record> = alike.map(|(_, record)| record).collect();
        let totals: Vec<f64> = alike.iter().map(|record| record.total()).collect();
        let usual = if totals.len() >= 3 { median(totals) } else { median_of_all };
        let cap = STORM_CAP * usual + 2.0 * (usual + 1.0).sqrt();
        for record in alike {
            let scale = (cap / record.total()).min(1.0);
            record.calls = record.calls.map(|calls| calls * scale);
        }
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
