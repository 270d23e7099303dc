//! Reports that reach the desk a while after what they report.

use super::{Activity, Refusal, Report, State};
use crate::model::Instant;

impl State {
    /// The shift's clock is set back for this one report.
    pub(super) fn take_late_report(&mut self, report: &Report, happened: Instant) -> Result<String, Refusal> {
        let now = self.now();
        let happened = self.time_of(report, happened);
        self.scenario.now = happened;
        let summary = self.take_report(report);
        self.scenario.now = now;
        if happened.clock() == now.clock() {
            return summary;
        }
        Ok(format!("{} (as of {})", summary?, happened.clock()))
    }

    /// A phone's clock may be wrong, so nothing is taken to have happened before the step that led to it.
    pub(super) fn time_of(&self, report: &Report, stated: Instant) -> Instant {
        let mut time = stated.max(self.began);
        let (reporter, job) = report.reporter_and_job();
        if let Some(last) = job.and_then(|id| self.job(id).ok()?.history.last()) {
            time = time.max(last.at);
        }
        if let Ok(unit) = self.unit(reporter) {
            let crew = &self.crews[unit];
            let began = match crew.activity {
                Activity::OnBreak { since, .. } => since,
                _ => crew.activity.drive().map_or(crew.idle_since, |drive| drive.departed),
            };
            time = time.max(began);
        }
        let age = self.now().since(time).max(0);
        self.now().plus(-age)
    }
}

impl Report {
    fn reporter_and_job(&self) -> (&str, Option<&str>) {
        match self {
            Self::Step { job, by, .. } | Self::Accept { job, by, .. } | Self::Finish { job, by, .. } => (by, Some(job)),
            Self::BreakStart { unit, .. }
            | Self::BreakEnd { unit }
            | Self::GoingHome { unit, .. }
            | Self::AtHome { unit }
            | Self::MoveDelayed { unit, .. }
            | Self::AtPost { unit }
            | Self::InService { unit, .. } => (unit, None),
        }
    }
}
