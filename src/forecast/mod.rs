//! Where and when calls are expected, from past calls and from those of the shift so far.
//!
//! A forecast reads only calls that have come in by the shift's clock, and never the simulator's script.

mod area;
mod arrivals;
mod basis;
mod clusters;
mod history;
mod load;
mod mix;
mod rate;
mod roster;
#[cfg(test)]
mod tests;
mod usual;
mod week;
mod zones;

use serde::{Deserialize, Serialize};

use self::arrivals::Arrivals;
pub use self::basis::{Basis, RateSource};
pub use self::history::{History, PastCall};
pub use self::load::HourLoad;
pub use self::mix::Need;
use self::rate::{Baseline, RATE_STEP, Surge};
pub use self::zones::Zone;
use crate::desk::State;
use crate::model::{Instant, Seconds};

const HOUR: Seconds = 3600;
const DAY: Seconds = 24 * HOUR;
/// Chance alone seldom takes the rate this far above the usual one.
const NOTABLE_SURGE: f64 = 1.6;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    /// The shift's clock when it was made.
    pub at: Instant,
    /// Where calls come in the next hours. Their shares sum to 1, and there are none only without units and calls.
    pub zones: Vec<Zone>,
    /// The calls per hour that are expected at `at`, and at each half hour of the day after it.
    rates: Vec<f64>,
    /// The present rate over the usual one. Without a history, the usual one is the shift's own of the last hours.
    pub surge: f64,
    /// The commonest first. Their shares sum to 1.
    pub needs: Vec<Need>,
    /// How long a call holds a unit once it is there, on average, tows included.
    pub service: Seconds,
    /// The usual time from a call's release to its deadline.
    pub grace: Seconds,
    /// The present hour of the clock, and those after it.
    pub hours: Vec<HourLoad>,
    pub basis: Basis,
}

impl Forecast {
    pub fn of(history: &History, state: &State) -> Self {
        let now = state.now();
        let usual = history.usual(state);
        let arrivals = Arrivals::of(history, state);
        let baseline = Baseline::new(&usual, state);
        let surge = Surge::observe(&baseline, &arrivals, state);
        let rate_after = |lead: Seconds| baseline.calls_per_hour(now.plus(lead)) * surge.factor_after(lead);
        let mut forecast = Self {
            at: now,
            zones: zones::expected(&usual, &arrivals, state),
            rates: (0..=DAY / RATE_STEP).map(|step| rate_after(step * RATE_STEP)).collect(),
            surge: surge.over_usual(),
            needs: mix::needs(&usual.mix, &arrivals),
            service: mix::service(&usual.mix, &arrivals),
            grace: mix::grace(state),
            hours: Vec::new(),
            basis: Basis {
                rates: baseline.source(),
                past_calls: usual.calls,
                past_days: usual.days,
                recent_calls: arrivals.calls.len(),
                far_calls: usual.far_calls,
                later_calls: history.later_calls(state),
            },
        };
        forecast.hours = load::coming_hours(&forecast, state);
        forecast
    }

    pub fn is_surging(&self) -> bool {
        self.surge >= NOTABLE_SURGE
    }

    /// `None` unless calls come well above the usual rate.
    pub fn surge_in_words(&self) -> Option<String> {
        let usual = match self.basis.rates {
            RateSource::History => "is usual at this time",
            RateSource::Roster => "earlier in this shift",
        };
        self.is_surging().then(|| format!("Calls are coming {:.1} times as fast as {usual}.", self.surge))
    }

    /// It is known for a day ahead, and stays as it is beyond either end.
    pub fn calls_per_hour(&self, at: Instant) -> f64 {
        let lead = at.since(self.at).clamp(0, DAY);
        let step = (lead / RATE_STEP) as usize;
        let before = self.rates.get(step).copied().unwrap_or(0.0);
        let after = self.rates.get(step + 1).copied().unwrap_or(before);
        before + (after - before) * (lead % RATE_STEP) as f64 / RATE_STEP as f64
    }
}

fn in_hours(seconds: Seconds) -> f64 {
    seconds as f64 / HOUR as f64
}

/// The weight that is left at an age, if it halves with each `half_life`.
fn faded(age: Seconds, half_life: Seconds) -> f64 {
    (-(age as f64) / half_life as f64).exp2()
}
