//! How `replan` looks ahead: it prices what a plan leaves for the calls to come, and moves idle units.
//!
//! Nothing here is proved; it shapes the objective, and the solver proves its plans against that. It knows the future
//! only as a [`Forecast`]. Times are minutes from now, and both they and costs are `f32`, which is twice as quick.

mod cover;
mod demand;
mod fleet;
mod futures;
mod ideas;
mod moves;
mod prices;
#[cfg(test)]
mod tests;
mod words;

use std::sync::Arc;

pub use self::ideas::{Idea, Ideas};
pub use self::moves::{may_move, next_look};
use crate::desk::{MoveSuggestion, Outlook, State};
use crate::forecast::Forecast;
use crate::kinds::case::Case;
use crate::kinds::solving::Method;
use crate::model::Seconds;

/// What the policy knows at one moment of a shift.
#[derive(Clone, Copy)]
pub struct Lookahead<'a> {
    state: &'a State,
    forecast: &'a Forecast,
    ideas: Ideas,
}

impl<'a> Lookahead<'a> {
    /// `None` while nothing says that more calls will come: a snapshot is planned as it stands.
    pub fn of(state: &'a State, forecast: &'a Forecast, ideas: Ideas) -> Option<Self> {
        let expects_calls = state.has_had_calls() || forecast.basis.past_calls > 0;
        (state.is_running() && expects_calls).then_some(Self { state, forecast, ideas })
    }

    /// The case of this moment, with the objective that the method is to minimise.
    pub fn price(self, case: &Arc<Case>, method: Method) -> Arc<Case> {
        match case.plain().roadside() {
            Some(plain) => case.looking_ahead(prices::of(self, plain, method)),
            None => case.clone(),
        }
    }

    /// The moves that pay, beside this plan. One that is `shown` already stays unless it has become clearly worse.
    pub fn moves(self, outlook: &Outlook, shown: &[MoveSuggestion]) -> Vec<MoveSuggestion> {
        match outlook.case.plain().roadside() {
            Some(plain) => moves::suggest(self, plain, &outlook.solution, shown),
            None => Vec::new(),
        }
    }
}

fn minutes(seconds: Seconds) -> f32 {
    seconds as f32 / 60.0
}

fn seconds(minutes: f32) -> Seconds {
    (minutes * 60.0).round() as Seconds
}

/// Unlike `f32::min` and `f32::max`, these two do not pay for handling NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
