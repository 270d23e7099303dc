//! The parts of the look-ahead. Each can be left out, to measure what it gains.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Idea {
    /// Late and busy minutes cost more, the higher the load
    Haste,
    /// A price for where and when a tour leaves its unit free
    Cover,
    /// Sampled futures decide between the best few plans
    Futures,
    /// A call is not left for later if nobody will be on duty then
    Closing,
    /// Idle units go to waiting places
    Moves,
    /// A unit stays free for calls on its way home
    Homeward,
}

/// All of them by default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ideas {
    left_out: u8,
}

impl Ideas {
    pub fn without(ideas: &[Idea]) -> Self {
        Self { left_out: ideas.iter().fold(0, |bits, &idea| bits | bit(idea)) }
    }

    pub fn has(self, idea: Idea) -> bool {
        self.left_out & bit(idea) == 0
    }
}

fn bit(idea: Idea) -> u8 {
    1 << idea as u8
}
