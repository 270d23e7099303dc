//! The shift's clock.

use std::time::Duration;

use crate::model::{Instant, Seconds};

const DAY: Seconds = 86_400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    Paused,
    /// This many times as fast as real time.
    Simulated(f64),
    /// Real work, in real time.
    Live,
}

pub struct Clock {
    pub pace: Pace,
    pub now: Instant,
    read_at: std::time::Instant,
    /// What has passed beyond whole seconds.
    fraction: f64,
}

impl Clock {
    pub fn paused_at(now: Instant) -> Self {
        Self { pace: Pace::Paused, now, read_at: std::time::Instant::now(), fraction: 0.0 }
    }

    /// Live work on a shift of today takes the wall clock's time. An older or later one runs on from its own.
    pub fn set_pace(&mut self, pace: Pace) {
        let behind = Instant::now().since(self.now);
        let now = if pace == Pace::Live && (0..DAY).contains(&behind) { self.now.plus(behind) } else { self.now };
        *self = Self { pace, ..Self::paused_at(now) };
    }

    /// Where the clock would be by now. The caller sets it there once everything until then has been stored.
    pub fn read(&mut self) -> Instant {
        let elapsed = std::mem::replace(&mut self.read_at, std::time::Instant::now()).elapsed().as_secs_f64();
        let passed = self.fraction
            + match self.pace {
                Pace::Paused => 0.0,
                // A simulation that cannot keep up slows down rather than leaps.
                Pace::Simulated(speed) => {
                    speed * elapsed.min(self.interval().map_or(0.0, |interval| 3.0 * interval.as_secs_f64()))
                }
                Pace::Live => elapsed,
            };
        self.fraction = passed.fract();
        self.now.plus(passed as Seconds)
    }

    /// How often the shift is moved on.
    pub fn interval(&self) -> Option<Duration> {
        match self.pace {
            Pace::Paused => None,
            Pace::Simulated(speed) => Some(Duration::from_secs_f64((1.0 / speed).clamp(0.1, 0.5))),
            Pace::Live => Some(Duration::from_millis(250)),
        }
    }
}
