//! Finds the hours of the week whose drives depart from the plan otherwise than the rest do.

use std::ops::Range;

use super::estimate::{DRIVES, Estimate, Timing, median};
use super::week::Hours;

const MOST_FINDINGS: usize = 12;
const LONGEST_HOURS: usize = 12;
/// In standard errors. It is high because some two thousand sets of hours are tried.
const CERTAINTY: f64 = 4.5;
/// The hours must differ from the others by this share.
const LEAST_CONTRAST: f64 = 0.1;
/// Keeps the score finite where drives do not scatter at all.
const LEAST_VARIANCE: f64 = 1e-4;
/// In the search, no drive counts as further than this factor from the median.
const FARTHEST: f64 = 2.0;
/// From Monday, the narrowest first: each day, the weekend, the working days, and the week.
const DAY_SETS: [Range<usize>; 10] = [0..1, 1..2, 2..3, 3..4, 4..5, 5..6, 6..7, 5..7, 0..5, 0..7];

pub struct Drive {
    /// From Monday. Like the hour, it is that of the middle of the drive, on the office's clocks.
    pub day: usize,
    pub hour: usize,
    pub timing: Timing,
}

pub struct Split {
    pub usual: Vec<Timing>,
    /// They do not overlap.
    pub unusual: Vec<(Hours, Vec<Timing>)>,
}

/// Takes out the hours that stand out most, again and again.
pub fn split(mut drives: Vec<Drive>) -> Split {
    let mut unusual: Vec<(Hours, Vec<Timing>)> = Vec::new();
    while unusual.len() < MOST_FINDINGS {
        let is_free = |hours: &Hours| unusual.iter().all(|(taken, _)| !taken.overlaps(hours));
        let Some(hours) = most_unusual(&drives, is_free) else { break };
        let (inside, outside): (Vec<_>, Vec<_>) =
            drives.iter().partition(|drive| hours.contains(drive.day, drive.hour));
        let inside = timings(inside);
        if !is_confirmed(&inside, &timings(outside)) {
            break;
        }
        drives.retain(|drive| !hours.contains(drive.day, drive.hour));
        unusual.push((hours, inside));
    }
    unusual.sort_by_key(|(hours, _)| (hours.days.first().copied(), hours.of_day.start));
    Split { usual: timings(&drives), unusual }
}

fn timings<'a>(drives: impl IntoIterator<Item = &'a Drive>) -> Vec<Timing> {
    drives.into_iter().map(|drive| drive.timing).collect()
}

/// A run of forgotten reports also stands out, but not once they are left out.
fn is_confirmed(inside: &[Timing], outside: &[Timing]) -> bool {
    let inside = Estimate::of(inside, DRIVES);
    let outside = Estimate::of(outside, DRIVES);
    let difference = (inside.ratio - outside.ratio).abs();
    let noise = inside.standard_error.hypot(outside.standard_error);
    inside.count >= DRIVES.least_count && difference >= LEAST_CONTRAST * outside.ratio && difference >= 3.0 * noise
}

/// Sums over the logarithms of some drives' ratios.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: usize,
    sum: f64,
    squares: f64,
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// Student's t of these drives against the rest of `all`. It is 0 if they are too few, most, or much the same.
    fn score(self, all: Self) -> f64 {
        if self.count < DRIVES.least_count || 2 * self.count > all.count {
            return 0.0;
        }
        let inside = self.count as f64;
        let outside = (all.count - self.count) as f64;
        let outside_sum = all.sum - self.sum;
        let contrast = (self.sum / inside - outside_sum / outside).abs();
        if contrast < LEAST_CONTRAST.ln_1p() {
            return 0.0;
        }
        let scatter = all.squares - self.sum.powi(2) / inside - outside_sum.powi(2) / outside;
        let variance = (scatter / (inside + outside - 2.0)).max(LEAST_VARIANCE);
        contrast / (variance * (1.0 / inside + 1.0 / outside)).sqrt()
    }
}

fn sums_by_day_and_hour(drives: &[Drive]) -> [[Sums; 24]; 7] {
    let usual = median(drives.iter().map(|drive| drive.timing.log_ratio()).collect());
    let mut table = [[Sums::default(); 24]; 7];
    for drive in drives {
        let value = (drive.timing.log_ratio() - usual).clamp(-FARTHEST.ln(), FARTHEST.ln());
        table[drive.day][drive.hour].add(Sums { count: 1, sum: value, squares: value * value });
    }
    table
}

/// Of equals, the narrowest wins, so that nothing is claimed for hours without drives.
fn most_unusual(drives: &[Drive], is_free: impl Fn(&Hours) -> bool) -> Option<Hours> {
    let table = sums_by_day_and_hour(drives);
    let mut all = Sums::default();
    for &cell in table.iter().flatten() {
        all.add(cell);
    }
    let mut best = None;
    let mut best_score = CERTAINTY;
    for candidate in candidates() {
        let has_drives = |&day: &usize| table[day][candidate.of_day.clone()].iter().any(|cell| cell.count > 0);
        let days = candidate.days.iter().copied().filter(has_drives).collect();
        let hours = Hours { days, ..candidate };
        let mut inside = Sums::default();
        for &cell in hours.days.iter().flat_map(|&day| &table[day][hours.of_day.clone()]) {
            inside.add(cell);
        }
        let score = inside.score(all);
        if score > best_score && is_free(&hours) {
            best_score = score;
            best = Some(hours);
        }
    }
    best
}

fn candidates() -> Vec<Hours> {
    let mut candidates = Vec::new();
    for length in (1..=LONGEST_HOURS).chain([24]) {
        for days in DAY_SETS {
            for start in 0..=24 - length {
                candidates.push(Hours { days: days.clone().collect(), of_day: start..start + length });
            }
        }
    }
    candidates
}
