//! Rush hours: periods in which every drive is slower. They are listed, or follow from a weekly profile.

use jiff::civil::{Date, Time, Weekday};
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use super::Scenario;
use crate::model::{Instant, Seconds};

const DAY: Seconds = 86_400;
/// A weekly profile is spelled out for no longer than this.
const LONGEST_HORIZON: Seconds = 60 * DAY;
/// Keeps an arrival that is exactly on a half second from being rounded down by floating point.
const HALF: f64 = 0.5 + 1e-7;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a rush hour with `from`, `until` and `factor`")]
pub struct RushHour {
    pub from: Instant,
    pub until: Instant,
    /// Drives take this many times as long.
    pub factor: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Day {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}

impl Day {
    pub const ALL: [Self; 7] = [Self::Mon, Self::Tue, Self::Wed, Self::Thu, Self::Fri, Self::Sat, Self::Sun];

    fn of(weekday: Weekday) -> Self {
        Self::ALL[weekday.to_monday_zero_offset() as usize]
    }
}

/// A rush hour that comes every week, by the clocks of the office's time zone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a weekly rush hour with `days`, `from`, `until` and `factor`")]
pub struct WeeklyRush {
    /// The days on which it begins.
    pub days: Vec<Day>,
    pub from: Time,
    /// If it is not after `from`, it is on the next day.
    pub until: Time,
    pub factor: f64,
}

impl WeeklyRush {
    fn on(&self, date: Date, zone: &TimeZone) -> Option<RushHour> {
        let [from, until] = weekly_period(&self.days, [self.from, self.until], date, zone)?;
        Some(RushHour { from, until, factor: self.factor })
    }
}

/// The start and the end of a period that comes on some days of the week, if it begins on this date.
pub(super) fn weekly_period(
    days: &[Day],
    [from, until]: [Time; 2],
    date: Date,
    zone: &TimeZone,
) -> Option<[Instant; 2]> {
    if !days.contains(&Day::of(date.weekday())) {
        return None;
    }
    let last_date = if until > from { date } else { date.tomorrow().ok()? };
    let instant = |date: Date, time| Some(Instant::in_zone(zone.to_timestamp(date.to_datetime(time)).ok()?, zone));
    Some([instant(date, from)?, instant(last_date, until)?])
}

/// A rush hour in seconds from a scenario's `now`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub begin: Seconds,
    pub end: Seconds,
    pub factor: f64,
}

/// The rush hours that are not over yet. They are in order, and do not overlap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Traffic {
    periods: Vec<Period>,
}

impl Traffic {
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    /// Adds whatever part of the rush hour no earlier one covers.
    fn add(&mut self, rush: &RushHour, now: Instant) {
        let end = rush.until.since(now);
        let mut begin = rush.from.since(now).max(0);
        let mut position = self.periods.partition_point(|period| period.end <= begin);
        while begin < end {
            let next = self.periods.get(position).copied();
            let gap_end = next.map_or(end, |next| next.begin.min(end));
            if begin < gap_end {
                self.periods.insert(position, Period { begin, end: gap_end, factor: rush.factor });
                position += 1;
            }
            begin = next.map_or(end, |next| next.end);
            position += 1;
        }
    }

    /// When a drive ends that takes `drive` on empty roads. Leaving later never means arriving sooner.
    #[inline]
    pub fn arrival(&self, leaving: Seconds, drive: Seconds) -> Seconds {
        if self.periods.is_empty() { leaving + drive } else { self.stretched_arrival(leaving, drive) }
    }

    fn stretched_arrival(&self, leaving: Seconds, drive: Seconds) -> Seconds {
        let mut clock = leaving;
        let mut left = drive as f64;
        let first = self.periods.partition_point(|period| period.end <= leaving);
        for period in &self.periods[first..] {
            let before = (period.begin - clock).max(0);
            if left <= before as f64 {
                break;
            }
            left -= before as f64;
            clock += before;
            let within = (period.end - clock) as f64;
            if left * period.factor <= within {
                left *= period.factor;
                break;
            }
            left -= within / period.factor;
            clock = period.end;
        }
        clock + (left + HALF) as Seconds
    }

    /// The least factor from `from` until just before `until`. Between rush hours the factor is 1.
    #[inline]
    pub fn least_factor(&self, from: Seconds, until: Seconds) -> f64 {
        let mut least = f64::INFINITY;
        let mut covered = from;
        let first = self.periods.partition_point(|period| period.end <= from);
        for period in self.periods[first..].iter().take_while(|period| period.begin < until) {
            if period.begin > covered {
                least = least.min(1.0);
            }
            least = least.min(period.factor);
            covered = period.end;
        }
        if covered < until || covered == from { least.min(1.0) } else { least }
    }

    /// The greatest factor at any time.
    pub fn greatest_factor(&self) -> f64 {
        self.periods.iter().map(|period| period.factor).fold(1.0, f64::max)
    }

    /// The last time up to `until` at which the roads get quicker, or 0. From then on a later drive is never shorter.
    pub fn last_easing(&self, until: Seconds) -> Seconds {
        let factor_at = |time: Seconds| self.least_factor(time, time + 1);
        let begun = &self.periods[..self.periods.partition_point(|period| period.begin <= until)];
        let mut changes = begun.iter().rev().flat_map(|period| [period.end, period.begin]);
        changes.find(|&time| time <= until && factor_at(time) < factor_at(time - 1)).unwrap_or(0)
    }

    /// Traffic in which a drive takes no longer than it really does if it leaves up to `window` later.
    pub fn at_best_within(&self, window: Seconds) -> Self {
        let real_changes = self.periods.iter().flat_map(|period| [period.begin, period.end]);
        let mut changes: Vec<Seconds> = real_changes.flat_map(|time| [(time - window).max(0), time]).collect();
        changes.sort_unstable();
        changes.dedup();
        let mut periods: Vec<Period> = Vec::new();
        for pair in changes.windows(2) {
            let (begin, end) = (pair[0], pair[1]);
            let factor = self.least_factor(begin, end + window);
            match periods.last_mut() {
                Some(last) if last.end == begin && last.factor == factor => last.end = end,
                _ if factor == 1.0 => {}
                _ => periods.push(Period { begin, end, factor }),
            }
        }
        Self { periods }
    }
}

impl Scenario {
    /// Where a listed rush hour and the weekly profile overlap, the listed one holds.
    pub fn traffic(&self) -> Traffic {
        let mut traffic = Traffic::default();
        for rush in self.rush_hours.iter().chain(&self.weekly_rush_hours()) {
            traffic.add(rush, self.now);
        }
        traffic
    }

    /// The weekly profile alone, for a drive that begins at any time, also a past one. Seconds count from there.
    pub fn weekly_traffic_from(&self, start: Instant) -> Traffic {
        let mut traffic = Traffic::default();
        for rush in self.weekly_rush_hours_around(start, DAY) {
            traffic.add(&rush, start);
        }
        traffic
    }

    /// From yesterday until two days after the last shift or deadline.
    fn weekly_rush_hours(&self) -> Vec<RushHour> {
        if self.office.traffic_profile.is_empty() {
            return Vec::new();
        }
        let shift_ends = self.units.iter().map(|unit| unit.shift_end);
        let last = shift_ends.chain(self.events.iter().map(|event| event.deadline.max(event.release))).max();
        let horizon = last.map_or(0, |last| last.since(self.now)).clamp(0, LONGEST_HORIZON) + 2 * DAY;
        self.weekly_rush_hours_around(self.now, horizon)
    }

    /// From the day before `start` until the day that is `horizon` later.
    fn weekly_rush_hours_around(&self, start: Instant, horizon: Seconds) -> Vec<RushHour> {
        let profile = &self.office.traffic_profile;
        let zone = self.office_zone();
        let last_date = start.plus(horizon).date_in(&zone);
        let mut rush_hours = Vec::new();
        let mut next_date = Some(start.plus(-DAY).date_in(&zone));
        while let Some(date) = next_date.filter(|&date| date <= last_date) {
            rush_hours.extend(profile.iter().filter_map(|weekly| weekly.on(date, &zone)));
            next_date = date.tomorrow().ok();
        }
        rush_hours
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::travel::Travel;

    fn scenario(now: &str) -> Scenario {
        Scenario::new(String::new(), now.parse().unwrap(), Travel::Crow { speed_kmh: 50.0, detour: 1.3 })
    }

    fn rush(scenario: &Scenario, from: Seconds, until: Seconds, factor: f64) -> RushHour {
        RushHour { from: scenario.now.plus(from), until: scenario.now.plus(until), factor }
    }

    #[test]
    fn a_drive_is_stretched_only_while_it_is_in_a_rush_hour() {
        let mut scenario = scenario("2026-01-12T08:00:00+01:00");
        scenario.rush_hours = vec![rush(&scenario, 400, 500, 2.0), rush(&scenario, 100, 250, 1.5)];
        let traffic = scenario.traffic();
        let cases = [(0, 100, 100), (0, 101, 102), (100, 100, 250), (0, 210, 260), (0, 1000, 1100), (500, 7, 507)];
        for (leaving, drive, arrival) in cases {
            assert_eq!(traffic.arrival(leaving, drive), arrival, "{leaving} {drive}");
        }
        for leaving in 0..600 {
            assert!(traffic.arrival(leaving, 173) <= traffic.arrival(leaving + 1, 173));
        }
    }

    #[test]
    fn the_bounds_on_a_drive_hold_at_every_second() {
        let mut scenario = scenario("2026-01-12T08:00:00+01:00");
        scenario.rush_hours =
            vec![rush(&scenario, 50, 120, 3.0), rush(&scenario, 120, 200, 0.5), rush(&scenario, 260, 400, 1.5)];
        let traffic = scenario.traffic();
        let hopeful = traffic.at_best_within(30);
        assert_eq!([119, 120, 399, 400].map(|until| traffic.last_easing(until)), [0, 120, 120, 400]);
        assert_eq!(hopeful.arrival(260, 20), 290);
        for leaving in 0..450 {
            for drive in [0, 1, 25, 170] {
                let arrival = traffic.arrival(leaving, drive);
                let least = traffic.least_factor(leaving, arrival + 1) * drive as f64;
                assert!(least as Seconds <= arrival - leaving);
                for earlier in (leaving - 30).max(0)..=leaving {
                    assert!(hopeful.arrival(earlier, drive) - earlier <= arrival - leaving, "{leaving} {drive}");
                }
            }
        }
    }

    #[test]
    fn a_weekly_profile_follows_the_office_clock_across_a_clock_change() {
        // Saturday; the clocks go forward in the night.
        let mut scenario = scenario("2026-03-28T07:30:00+01:00");
        scenario.office.time_zone = Some("Europe/Berlin".to_owned());
        let weekly = |days: &[Day], from: &str, until: &str| WeeklyRush {
            days: days.to_vec(),
            from: from.parse().unwrap(),
            until: until.parse().unwrap(),
            factor: 1.5,
        };
        scenario.office.traffic_profile =
            vec![weekly(&[Day::Sat, Day::Sun], "07:00", "09:00"), weekly(&[Day::Sat], "23:00", "01:00")];
        scenario.rush_hours = vec![rush(&scenario, 1800, 3600, 3.0)];
        let in_hours = |period: &Period| (period.begin as f64 / 3600.0, period.end as f64 / 3600.0, period.factor);
        let periods: Vec<_> = scenario.traffic().periods().iter().map(in_hours).collect();
        assert_eq!(periods, [(0.0, 0.5, 1.5), (0.5, 1.0, 3.0), (1.0, 1.5, 1.5), (15.5, 17.5, 1.5), (22.5, 24.5, 1.5)]);
    }
}
