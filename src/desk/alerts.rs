//! What needs the dispatcher's attention while the clock runs.

use super::{Activity, Outlook, State};
use crate::model::duration;
use crate::model::{Instant, Seconds};

const DEADLINE_NEAR: Seconds = 10 * 60;
const SHIFT_END_NEAR: Seconds = 15 * 60;
const STALE_AFTER: Seconds = 5 * 60;
const UNDECIDED_FOR: Seconds = 3 * 60;

/// Most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Concern {
    SuggestionWaiting,
    AboutToBeLate,
    ShiftEnding,
    StalePosition,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alert {
    pub concern: Concern,
    /// The event that is about to be late; otherwise the unit.
    pub id: String,
    pub text: String,
}

pub fn alerts(state: &State, outlook: &Outlook, clock: Instant) -> Vec<Alert> {
    let mut alerts = Vec::new();
    let mut raise = |concern, id: &str, text: String| {
        alerts.push(Alert { concern, id: id.to_owned(), text: format!("{id} {text}") })
    };
    for (event, planned) in outlook.scenario().events.iter().zip(&outlook.events) {
        let left = event.deadline.since(clock);
        if (0..=DEADLINE_NEAR).contains(&left) && (planned.late > 0 || planned.start.is_none()) {
            raise(Concern::AboutToBeLate, &event.id, format!("is due in {}, and will be late", duration(left)));
        } else if left < 0 && planned.start.is_none() {
            raise(Concern::AboutToBeLate, &event.id, format!("is {} overdue, and nobody is sent", duration(-left)));
        }
    }
    for unit in state.units().filter(|&unit| !state.is_off_duty(unit) && !state.scenario.units[unit].out_of_service) {
        let (details, crew) = (&state.scenario.units[unit], &state.crews[unit]);
        let is_busy = matches!(crew.activity, Activity::OnScene(_)) || !state.orders(unit).is_empty();
        match details.shift_end.since(clock) {
            left @ 0..=SHIFT_END_NEAR if is_busy => raise(
                Concern::ShiftEnding,
                &details.id,
                format!("still has work, and its shift ends in {}", duration(left)),
            ),
            over @ ..0 if is_busy => {
                raise(Concern::ShiftEnding, &details.id, format!("is {} into overtime", duration(-over)))
            }
            _ => {}
        }
        if let Some(silence) =
            crew.last_fix.map(|(_, heard)| clock.since(heard)).filter(|&silence| silence > STALE_AFTER)
        {
            raise(
                Concern::StalePosition,
                &details.id,
                format!("has not reported its position for {}", duration(silence)),
            );
        }
        if let Some(event) = outlook.next_job(unit).filter(|_| !is_busy).map(|task| &outlook.scenario().events[task]) {
            let since = crew
                .idle_since
                .max(event.release)
                .max(details.shift_start)
                .max(details.available_from.unwrap_or(event.release));
            if clock.since(since) > UNDECIDED_FOR {
                raise(
                    Concern::SuggestionWaiting,
                    &details.id,
                    format!("could have left for {} {} ago", event.id, duration(clock.since(since))),
                );
            }
        }
    }
    alerts.sort_by_key(|alert| alert.concern);
    alerts
}
