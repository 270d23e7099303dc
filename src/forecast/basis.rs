//! What a forecast rests on, and how to say so.

use serde::{Deserialize, Serialize};

use super::area::REACH_KM;

/// What says how the rate of calls rises and falls over the day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RateSource {
    History,
    /// There are too few past calls, so it is the number of units on duty.
    Roster,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Basis {
    pub rates: RateSource,
    /// Those of the history that were used.
    pub past_calls: usize,
    /// The days that those came on.
    pub past_days: usize,
    /// Those that came in during the last day of the shift.
    pub recent_calls: usize,
    /// Left out of the history, since they lie far outside the units' area.
    pub far_calls: usize,
    /// Left out of the history, since they are not from before the shift.
    pub later_calls: usize,
}

impl Basis {
    pub fn in_words(&self) -> String {
        let past = format!("{} on {}", counted(self.past_calls, "past call"), counted(self.past_days, "day"));
        let recent = format!("{} of this shift", counted(self.recent_calls, "call"));
        match (self.rates, self.past_calls, self.recent_calls) {
            (RateSource::History, _, 0) => format!("The forecast rests on {past}."),
            (RateSource::History, ..) => format!("The forecast rests on {past}, and on {recent}."),
            (RateSource::Roster, 0, 0) => {
                "Until a call comes in, the forecast is a guess from the units' homes and hours.".to_owned()
            }
            (RateSource::Roster, 0, _) => {
                format!("With no history, the forecast rests on {recent} and on the units' hours.")
            }
            (RateSource::Roster, ..) => {
                format!("With only {past}, the forecast rests on {recent} and on the units' hours.")
            }
        }
    }

    /// A sentence for each reason why calls of the history were left out.
    pub fn omissions(&self) -> Vec<String> {
        let mut omissions = Vec::new();
        if self.far_calls > 0 {
            let calls = counted(self.far_calls, "past call");
            omissions.push(format!("The forecast leaves out {calls} more than {REACH_KM} km outside the units' area."));
        }
        if self.later_calls > 0 {
            let calls = counted(self.later_calls, "call");
            omissions
                .push(format!("The forecast leaves out {calls} of the history from after the start of this shift."));
        }
        omissions
    }
}

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
