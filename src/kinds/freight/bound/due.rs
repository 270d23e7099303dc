//! What a vehicle has on board, as a small value that is quick to copy and to hash.

use crate::model::StopIx;

const MOST_ON_BOARD: usize = 7;

/// The next stop of each request on board, in rising order.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Due {
    count: u16,
    stops: [StopIx; MOST_ON_BOARD],
}

impl Due {
    pub fn count(&self) -> usize {
        self.count.into()
    }

    pub fn stops(&self) -> &[StopIx] {
        &self.stops[..usize::from(self.count)]
    }

    /// `None` if it is full.
    pub fn with(mut self, stop: StopIx) -> Option<Self> {
        let mut position = usize::from(self.count);
        if position == MOST_ON_BOARD {
            return None;
        }
        while position > 0 && self.stops[position - 1] > stop {
            self.stops[position] = self.stops[position - 1];
            position -= 1;
        }
        self.stops[position] = stop;
        self.count += 1;
        Some(self)
    }

    pub fn without(&self, position: usize) -> Self {
        self.subset(!(1 << position))
    }

    /// Those whose bit is set in `mask`.
    pub fn subset(&self, mask: u32) -> Self {
        let mut subset = Self::default();
        for (position, &stop) in self.stops().iter().enumerate() {
            if mask >> position & 1 == 1 {
                subset.stops[usize::from(subset.count)] = stop;
                subset.count += 1;
            }
        }
        subset
    }

    pub fn packed(&self) -> u128 {
        self.stops.iter().fold(u128::from(self.count), |packed, stop| packed << 16 | stop.get() as u128)
    }
}
