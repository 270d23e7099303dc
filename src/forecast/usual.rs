//! The digest of a history: what is usual in an area.

use super::PastCall;
use super::area::Area;
use super::clusters::{self, Cluster};
use super::mix::Mix;
use super::week::{LocalClock, WeeklyRates};

/// Places and the mix of calls are taken from so many of the latest.
const MAX_SAMPLE: usize = 20_000;

#[derive(Debug)]
pub struct Usual {
    pub area: Area,
    pub clock: LocalClock,
    pub calls: usize,
    /// Those with a call.
    pub days: usize,
    /// Left out, since the units do not serve their places.
    pub far_calls: usize,
    /// `None` if the calls are too few to tell.
    pub week: Option<WeeklyRates>,
    pub clusters: Vec<Cluster>,
    pub mix: Mix,
}

impl Usual {
    /// The calls are in order of time.
    pub fn of(mut calls: Vec<&PastCall>, area: Area, clock: LocalClock) -> Self {
        let given = calls.len();
        calls.retain(|call| area.reaches(call.place));
        let times: Vec<_> = calls.iter().map(|call| clock.time_of(call.at)).collect();
        let first_sampled = calls.len().saturating_sub(MAX_SAMPLE);
        let sample = &calls[first_sampled..];
        let days = times.chunk_by(|one, next| one.day() == next.day()).count();
        Self {
            calls: calls.len(),
            days,
            far_calls: given - calls.len(),
            week: WeeklyRates::of(&times, days),
            clusters: clusters::find(sample, &times[first_sampled..], &area),
            mix: Mix::of(sample),
            area,
            clock,
        }
    }
}
