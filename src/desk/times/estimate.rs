//! The ratio of real to planned time over many drives or visits, with forgotten reports left out.

use super::{Finding, LEAST_CHANGE};
use crate::model::Seconds;

/// A difference counts once it is this many standard errors.
const CERTAINTY: f64 = 3.0;
/// A time that is this many times off the usual ratio is never believed.
const WIDEST_FENCE: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Standard {
    pub least_count: usize,
    /// A time within this factor of the usual ratio is always believed.
    narrowest_fence: f64,
}

pub const DRIVES: Standard = Standard { least_count: 20, narrowest_fence: 1.7 };
pub const SERVICES: Standard = Standard { least_count: 10, narrowest_fence: 2.1 };

/// In seconds, both above 0.
#[derive(Clone, Copy)]
pub struct Timing {
    planned: f64,
    real: f64,
}

impl Timing {
    pub fn new(planned: Seconds, real: Seconds) -> Self {
        Self { planned: planned as f64, real: real as f64 }
    }

    pub fn log_ratio(self) -> f64 {
        (self.real / self.planned).ln()
    }
}

/// Means, because times add up along a tour; a median would plan too little for the long ones.
#[derive(Default)]
pub struct Estimate {
    pub count: usize,
    pub outliers: usize,
    pub mean_planned: f64,
    pub mean_real: f64,
    pub ratio: f64,
    pub standard_error: f64,
}

impl Estimate {
    pub fn of(timings: &[Timing], standard: Standard) -> Self {
        let kept = believable(timings, standard);
        let outliers = timings.len() - kept.len();
        if kept.is_empty() {
            return Self { ratio: 1.0, outliers, ..Self::default() };
        }
        let count = kept.len() as f64;
        let mean_planned = kept.iter().map(|timing| timing.planned).sum::<f64>() / count;
        let mean_real = kept.iter().map(|timing| timing.real).sum::<f64>() / count;
        let ratio = mean_real / mean_planned;
        let squares: f64 = kept.iter().map(|timing| (timing.real - ratio * timing.planned).powi(2)).sum();
        let variance = squares / (count - 1.0).max(1.0);
        let standard_error = (variance / count).sqrt() / mean_planned;
        Self { count: kept.len(), outliers, mean_planned, mean_real, ratio, standard_error }
    }

    pub fn finding(&self, standard: Standard) -> Finding {
        let difference = (self.ratio - 1.0).abs();
        if self.count < standard.least_count {
            Finding::TooFew
        } else if difference < LEAST_CHANGE {
            Finding::AsPlanned
        } else if difference < CERTAINTY * self.standard_error {
            Finding::WithinNoise
        } else {
            Finding::Differs
        }
    }
}

/// Those within three standard deviations of the median ratio. The deviation comes from a median too, so that the
/// outliers do not widen it.
fn believable(timings: &[Timing], standard: Standard) -> Vec<Timing> {
    const DEVIATION_PER_MEDIAN_DISTANCE: f64 = 1.48;
    let usual = median(timings.iter().map(|timing| timing.log_ratio()).collect());
    let distance = |timing: &Timing| (timing.log_ratio() - usual).abs();
    let deviation = DEVIATION_PER_MEDIAN_DISTANCE * median(timings.iter().map(distance).collect());
    let fence = (3.0 * deviation).clamp(standard.narrowest_fence.ln(), WIDEST_FENCE.ln());
    timings.iter().filter(|timing| distance(timing) <= fence).copied().collect()
}

/// 0 if there are no values.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or_default()
}
