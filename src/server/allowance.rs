//! A limit on the rate of requests.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

#[derive(Clone, Copy)]
pub struct Rate {
    pub per_second: f64,
    pub burst: f64,
}

/// A token bucket.
pub struct Allowance {
    pub rate: Rate,
    bucket: Mutex<Bucket>,
}

struct Bucket {
    tokens: f64,
    refilled_at: Instant,
}

impl Allowance {
    pub fn full(rate: Rate) -> Self {
        Self { rate, bucket: Mutex::new(Bucket { tokens: rate.burst, refilled_at: Instant::now() }) }
    }

    pub fn take(&self, now: Instant) -> bool {
        let mut bucket = self.bucket.lock().unwrap_or_else(PoisonError::into_inner);
        let elapsed = now.duration_since(bucket.refilled_at);
        bucket.refilled_at = now;
        bucket.tokens = (bucket.tokens + self.rate.per_second * elapsed.as_secs_f64()).min(self.rate.burst);
        if bucket.tokens < 1.0 {
            return false;
        }
        bucket.tokens -= 1.0;
        true
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_flood_is_cut_off_and_the_allowance_comes_back() {
        let allowance = Allowance::full(Rate { per_second: 1000.0, burst: 3000.0 });
        let start = Instant::now();
        assert_eq!((0..5000).filter(|_| allowance.take(start)).count(), 3000);
        assert_eq!((0..5000).filter(|_| allowance.take(start + Duration::from_millis(500))).count(), 500);
    }
}
