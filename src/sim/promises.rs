//! The promises of a simulated day: what each caller would have been told, and how many of them held.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{SimError, world};
use crate::desk::{Author, Command, Desk, Job, Outlook, PlanningCase, State};
use crate::kinds::scenario::Proposal;
use crate::model::in_minutes;

/// Over the calls that were promised a time. One that is never served breaks its promise; a cancelled one does not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Promises {
    pub promises: usize,
    /// `None` if there were no promises.
    pub promises_kept_share: Option<f64>,
    /// From the expected arrival to the promised one.
    pub mean_margin_min: Option<f64>,
}

impl Promises {
    pub(super) fn of(state: &State) -> Self {
        let mut promises = 0;
        let mut kept = 0;
        let mut margins = 0;
        for job in &state.jobs {
            let Some(quote) = job.quote.filter(|_| job.service().is_some() || job.is_planned()) else { continue };
            promises += 1;
            kept += usize::from(job.service().is_some_and(|visit| visit.start <= quote.promise));
            margins += quote.promise.since(quote.expected);
        }
        let mean = |sum: f64| (promises > 0).then(|| sum / promises as f64);
        Self { promises, promises_kept_share: mean(kept as f64), mean_margin_min: mean(in_minutes(margins)) }
    }
}

/// Quotes the calls that have just come in. The policy makes no plan while every unit is busy, so they are put into
/// its last one, as a console does at once. The policy never sees that plan.
pub(super) fn quote_new_calls(desk: &mut Desk, last_plan: Option<&Proposal>) -> Result<(), SimError> {
    let state = desk.state();
    let now = state.now();
    let is_new = |job: &Arc<Job>| job.quote.is_none() && job.history.first().is_some_and(|first| first.at == now);
    if !state.jobs.iter().any(is_new) {
        return Ok(());
    }
    let case = PlanningCase::of(&state.snapshot(), None).map_err(|refusal| SimError::refused(now, refusal))?.case;
    let solution = case.repair(last_plan.unwrap_or(&Proposal::default()));
    let quotes = state.new_quotes(&Outlook::new(case, Arc::new(solution)), now).collect();
    world::execute(desk, Author::Simulator, now, &Command::Quote(quotes))?;
    Ok(())
}
