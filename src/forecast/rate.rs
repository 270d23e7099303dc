//! The rate of calls: a baseline, times a factor that follows the day.

use super::arrivals::Arrivals;
use super::roster::Roster;
use super::usual::Usual;
use super::{DAY, HOUR, RateSource, faded, in_hours};
use crate::desk::State;
use crate::model::{Instant, Seconds};

pub const RATE_STEP: Seconds = HOUR / 2;
const OBSERVATION_STEP: Seconds = HOUR / 4;

/// What a unit on duty is taken to get, until the shift's own calls say more.
const CALLS_PER_UNIT_HOUR: f64 = 0.7;
const LEVEL_HALF_LIFE: Seconds = 6 * HOUR;
const BURST_HALF_LIFE: Seconds = 3 * HOUR / 4;
/// Each prior weighs as much as so many calls.
const LEVEL_PRIOR_WITH_HISTORY: f64 = 40.0;
const LEVEL_PRIOR_PER_DAY: f64 = 6.0;
const LEVEL_PRIOR_WITH_ROSTER: f64 = 10.0;
const BURST_PRIOR: f64 = 5.0;
/// Half of a burst is expected to be over after this.
const BURST_FADES: Seconds = 5 * HOUR / 2;
/// The same for a level that departs from the history.
const LEVEL_FADES: Seconds = 12 * HOUR;

/// The rate that is expected before anything is known of the day.
pub struct Baseline<'a> {
    usual: &'a Usual,
    roster: Roster,
}

impl<'a> Baseline<'a> {
    pub fn new(usual: &'a Usual, state: &State) -> Self {
        Self { usual, roster: Roster::planned(state) }
    }

    pub fn source(&self) -> RateSource {
        if self.usual.week.is_some() { RateSource::History } else { RateSource::Roster }
    }

    pub fn calls_per_hour(&self, at: Instant) -> f64 {
        match &self.usual.week {
            Some(week) => week.calls_per_hour(self.usual.clock.time_of(at)),
            None => CALLS_PER_UNIT_HOUR * self.roster.usually_on_duty(at).max(1.0),
        }
    }
}

/// Two Gamma-Poisson estimates that forget: the day's level over the baseline, and the last hour's burst over that.
pub struct Surge {
    level: f64,
    burst: f64,
    source: RateSource,
}

impl Surge {
    pub fn observe(baseline: &Baseline, arrivals: &Arrivals, state: &State) -> Self {
        let now = state.now();
        let watched = now.since(state.began).min(DAY);
        let mut came = FadedCalls::default();
        // Of the time before the shift, the desk has only the calls that were still open.
        for call in arrivals.calls.iter().filter(|call| call.age < watched) {
            came.add(1.0, call.age);
        }
        let mut expected = FadedCalls::default();
        for from in (0..watched).step_by(OBSERVATION_STEP as usize) {
            let length = OBSERVATION_STEP.min(watched - from);
            let age = from + length / 2;
            expected.add(baseline.calls_per_hour(now.plus(-age)) * in_hours(length), age);
        }

        let source = baseline.source();
        let prior = match source {
            // A history of a few days may be that of a storm.
            RateSource::History => LEVEL_PRIOR_WITH_HISTORY.min(LEVEL_PRIOR_PER_DAY * baseline.usual.days as f64),
            RateSource::Roster => LEVEL_PRIOR_WITH_ROSTER,
        };
        let level = (prior + came.slowly) / (prior + expected.slowly);
        let burst = (BURST_PRIOR + came.quickly) / (BURST_PRIOR + level * expected.quickly);
        Self { level, burst, source }
    }

    /// What the baseline is multiplied by, so long after now.
    pub fn factor_after(&self, lead: Seconds) -> f64 {
        let level = match self.source {
            RateSource::History => 1.0 + (self.level - 1.0) * faded(lead, LEVEL_FADES),
            RateSource::Roster => self.level,
        };
        level * (1.0 + (self.burst - 1.0) * faded(lead, BURST_FADES))
    }

    /// The roster says nothing of what is usual.
    pub fn over_usual(&self) -> f64 {
        match self.source {
            RateSource::History => self.level * self.burst,
            RateSource::Roster => self.burst,
        }
    }
}

/// A count of calls in which the older ones weigh less.
#[derive(Default)]
struct FadedCalls {
    slowly: f64,
    quickly: f64,
}

impl FadedCalls {
    fn add(&mut self, calls: f64, age: Seconds) {
        self.slowly += calls * faded(age, LEVEL_HALF_LIFE);
        self.quickly += calls * faded(age, BURST_HALF_LIFE);
    }
}
