//! What needs the dispatcher's attention while the clock runs.

mod jobs;
mod units;

use serde::{Deserialize, Serialize};

use super::{Flag, Outlook, State};
use crate::model::Instant;

/// Ranked by the harm to a customer, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Concern {
    Unlocated,
    UnknownSkill,
    NobodyCanServe,
    OrderImpossible,
    OfferLapsed,
    Declined,
    PriorityRaised,
    PromiseAtRisk,
    ContractorSilent,
    AboutToBeLate,
    NewCall,
    NoDestination,
    SuggestionWaiting,
    JobOverrun,
    BreakDue,
    ShiftEnding,
    StalePosition,
}

impl Concern {
    /// If not, it is about a unit.
    pub fn is_about_a_job(self) -> bool {
        !matches!(self, Self::SuggestionWaiting | Self::BreakDue | Self::ShiftEnding | Self::StalePosition)
    }

    /// Whether a customer suffers if nobody acts.
    pub fn is_grave(self) -> bool {
        self < Self::NewCall
    }

    /// What follows the count in a line for several alerts.
    pub fn plural(self) -> &'static str {
        match self {
            Self::Unlocated => "calls have no place",
            Self::UnknownSkill => "calls need an unknown skill",
            Self::NobodyCanServe => "calls get no help",
            Self::OrderImpossible => "orders are impossible",
            Self::OfferLapsed => "offers have lapsed",
            Self::Declined => "calls were declined",
            Self::PriorityRaised => "calls became more urgent",
            Self::PromiseAtRisk => "promises are at risk",
            Self::ContractorSilent => "contractors' jobs are overdue",
            Self::AboutToBeLate => "calls are nearly due or overdue",
            Self::NewCall => "new calls",
            Self::NoDestination => "tows have no destination",
            Self::SuggestionWaiting => "units could have left",
            Self::JobOverrun => "jobs overrun",
            Self::BreakDue => "breaks are due or overrun",
            Self::ShiftEnding => "units work to the end of their shift",
            Self::StalePosition => "units report no position",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alert {
    pub concern: Concern,
    /// Of the job or the unit.
    pub id: String,
    pub text: String,
    /// Tells one occasion from the next, where the same thing can happen again before the alert has ended.
    pub since: Option<Instant>,
}

impl Alert {
    fn new(concern: Concern, id: &str, text: String) -> Self {
        Self { concern, id: id.to_owned(), text: format!("{id} {text}"), since: None }
    }
}

/// By rank, and within one concern the most urgent job first.
pub fn alerts(state: &State, outlook: &Outlook, flags: &[Flag], clock: Instant) -> Vec<Alert> {
    let mut alerts = Vec::new();
    for flag in flags {
        if let (Some(to), Some(job)) = (flag.rule.ordered_server(), flag.rule.events().last()) {
            alerts.push(Alert::new(Concern::OrderImpossible, job, format!("is given to {to}, but {}", flag.cause)));
        }
    }
    alerts.extend(jobs::alerts(state, outlook, clock));
    alerts.extend(units::alerts(state, outlook, clock));
    alerts.sort_by_key(|alert| alert.concern);
    alerts
}
