//! Instants and durations. Users' minutes become whole seconds here and nowhere else.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};
use serde::{Deserialize, Serialize};

/// A duration, or a time counted from a scenario's `now`.
pub type Seconds = i64;

/// Rounds half up.
pub fn whole_seconds(seconds: f64) -> Seconds {
    (seconds + 0.5).floor() as Seconds
}

pub fn in_minutes(seconds: Seconds) -> f64 {
    seconds as f64 * (1.0 / 60.0)
}

/// A duration as users write it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Minutes(pub f64);

impl Minutes {
    pub fn seconds(self) -> Seconds {
        whole_seconds(60.0 * self.0)
    }
}

/// A moment to the second. It prints as RFC 3339, with the UTC offset that it was written in.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Instant {
    timestamp: Timestamp,
    offset: Offset,
}

impl Instant {
    pub(crate) const EPOCH: Self = Self { timestamp: Timestamp::UNIX_EPOCH, offset: Offset::UTC };

    pub(crate) fn in_zone(timestamp: Timestamp, zone: &TimeZone) -> Self {
        Self { timestamp, offset: zone.to_offset(timestamp) }
    }

    /// The same moment, with the offset that the zone has then.
    pub(crate) fn shown_in(self, zone: &TimeZone) -> Self {
        Self::in_zone(self.timestamp, zone)
    }

    pub(crate) fn fixed_zone(self) -> TimeZone {
        TimeZone::fixed(self.offset)
    }

    pub(crate) fn date_in(self, zone: &TimeZone) -> jiff::civil::Date {
        zone.to_datetime(self.timestamp).date()
    }

    /// The wall clock, in the system's time zone.
    pub(crate) fn now() -> Self {
        let now = jiff::ZonedDateTime::now();
        Self { timestamp: now.timestamp(), offset: now.offset() }.plus(0)
    }

    pub(crate) fn since(self, earlier: Self) -> Seconds {
        self.timestamp.as_second() - earlier.timestamp.as_second()
    }

    /// Saturates at the ends of the calendar.
    pub(crate) fn plus(self, seconds: Seconds) -> Self {
        let end = if seconds < 0 { Timestamp::MIN } else { Timestamp::MAX };
        let second = self.timestamp.as_second().saturating_add(seconds);
        Self { timestamp: Timestamp::from_second(second).unwrap_or(end), ..self }
    }

    /// Hours and minutes, as on a clock at this instant's offset.
    pub(crate) fn clock(self) -> String {
        let time = self.offset.to_datetime(self.timestamp);
        format!("{:02}:{:02}", time.hour(), time.minute())
    }

    /// Seconds since 1970.
    pub(crate) fn unix(self) -> Seconds {
        self.timestamp.as_second()
    }

    /// How far its clock is ahead of UTC.
    pub(crate) fn offset_seconds(self) -> Seconds {
        Seconds::from(self.offset.seconds())
    }

    pub(crate) fn day_and_clock(self) -> String {
        self.offset.to_datetime(self.timestamp).strftime("%a %H:%M").to_string()
    }

    pub(crate) fn date_and_time(self) -> String {
        self.offset.to_datetime(self.timestamp).strftime("%Y-%m-%d %H:%M:%S").to_string()
    }

    /// At this instant's offset.
    pub(crate) fn weekday(self) -> jiff::civil::Weekday {
        self.offset.to_datetime(self.timestamp).weekday()
    }

    pub(crate) fn midnight(self) -> Self {
        self.plus(-self.second_of_day())
    }

    /// Rounds to the second.
    pub(crate) fn plus_minutes(self, minutes: f64) -> Self {
        self.plus(Minutes(minutes).seconds())
    }

    pub(crate) fn second_of_day(self) -> Seconds {
        (self.timestamp.as_second() + Seconds::from(self.offset.seconds())).rem_euclid(86_400)
    }
}

/// The same moment is equal at any offset.
impl PartialEq for Instant {
    fn eq(&self, other: &Self) -> bool {
        self.timestamp == other.timestamp
    }
}

impl Eq for Instant {}

impl Ord for Instant {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.timestamp.cmp(&other.timestamp)
    }
}

impl PartialOrd for Instant {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Instant {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let problem = || format!("\"{text}\" is not a date and time with an offset, such as 2026-01-12T08:00:00+01:00");
        let exact: Timestamp = text.trim().parse().map_err(|_| problem())?;
        let offset = Pieces::parse(text.trim()).ok().and_then(|pieces| pieces.to_numeric_offset());
        let second = (exact.as_nanosecond() + 500_000_000).div_euclid(1_000_000_000);
        let timestamp = Timestamp::from_second(second as i64).map_err(|_| problem())?;
        Ok(Self { timestamp, offset: offset.unwrap_or(Offset::UTC) })
    }
}

impl TryFrom<String> for Instant {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.timestamp.display_with_offset(self.offset).fmt(formatter)
    }
}

impl From<Instant> for String {
    fn from(instant: Instant) -> Self {
        instant.to_string()
    }
}

/// Rounded to the minute, such as "9 min" or "1 h 05".
pub fn duration(seconds: Seconds) -> String {
    match in_minutes(seconds).round() as i64 {
        minutes @ 100.. => format!("{} h {:02}", minutes / 60, minutes % 60),
        minutes => format!("{minutes} min"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instants_round_half_up_and_keep_their_offset() {
        let instant: Instant = "2026-01-12T08:00:59.5+01:00".parse().unwrap();
        assert_eq!(instant.to_string(), "2026-01-12T08:01:00+01:00");
        assert_eq!(instant.since("2026-01-12T07:00:00.499Z".parse().unwrap()), 60);
        assert_eq!(instant.clock(), "08:01");
    }

    #[test]
    fn an_instant_needs_an_offset() {
        assert!("2026-01-12T08:00:00".parse::<Instant>().unwrap_err().contains("offset"));
    }
}
