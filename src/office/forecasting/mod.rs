//! Keeps the forecast of the open shift current, and hands the shift's ended calls on to the office's history.

mod keeper;
mod records;

use std::sync::Arc;
use std::time::{Duration, Instant as WallTime};

pub use self::keeper::HistoryTask;
use self::keeper::{HistoryKeeper, HistoryRequest, HistoryUpdate};
use self::records::{MAX_OWN_CALLS, ReadTable, Records};
use super::coordinator::Coordinator;
use super::shift::{Saving, Shift};
use super::{OfficeError, Setup};
use crate::desk::{Job, State};
use crate::forecast::{Forecast, History, PastCall};
use crate::model::{Instant, Seconds};
use crate::protocol::{Session, TableSummary};
use crate::store::JobQuery;

/// A job stays on the desk for an hour after its end, so none is missed.
const RECORD_EVERY: Seconds = 15 * 60;
/// The jobs that a shift had before it was opened are read so many at a time, between other work.
const PAGE: usize = 250;
const PAGE_EVERY: Duration = Duration::from_millis(20);

pub struct Forecaster {
    /// A drill has only that of its file, so that its scores can be compared between offices.
    pub history: Arc<History>,
    /// For the desk as it is; `None` for a kind that runs no shifts.
    pub forecast: Option<Arc<Forecast>>,
    pub table: Option<TableSummary>,
    pub keeper: HistoryKeeper,
    /// The number of the desk's last entry when the forecast was made.
    forecast_after: u64,
    recorded_at: Instant,
    backlog: Option<Backlog>,
}

/// How far the store's jobs have been read, newest first.
struct Backlog {
    after: Option<u64>,
    read: usize,
    due: WallTime,
}

impl Backlog {
    fn of(shift: &Shift) -> Option<Self> {
        shift.state().is_real().then(|| Self { after: None, read: 0, due: WallTime::now() })
    }
}

impl Forecaster {
    /// Adds what is worth saying to the `remarks`.
    pub fn start(
        setup: &Setup,
        shift: &Shift,
        session: Option<&Session>,
        remarks: &mut Vec<String>,
    ) -> Result<Self, OfficeError> {
        let state = shift.state();
        let mut given = None;
        match setup.history.as_ref().map(|source| ReadTable::read(source, &state.scenario)) {
            Some(Ok(ReadTable { table, warnings })) => {
                // With a feed there may be no window to show the notes in.
                remarks.extend(if setup.takes_feed { table.notes.clone() } else { warnings });
                given = Some(table);
            }
            Some(Err(error)) if setup.takes_feed => return Err(error),
            Some(Err(error)) => remarks.push(format!("The history is not used. {error}")),
            None => {}
        }
        let is_given = given.is_some();
        let (records, errors) = Records::load(&setup.folder, given);
        remarks.extend(errors.iter().map(ToString::to_string));

        let mut forecaster = Self {
            history: Arc::new(session.map_or_else(|| records.history(state), |session| session.drill.past_calls())),
            forecast: None,
            table: records.table(),
            keeper: HistoryKeeper::spawn(records),
            forecast_after: 0,
            recorded_at: state.now(),
            backlog: Backlog::of(shift),
        };
        forecaster.refresh(shift);
        if let Some(forecast) = forecaster.forecast.as_ref().filter(|_| is_given) {
            remarks.extend(forecast.basis.omissions());
        }
        Ok(forecaster)
    }

    pub fn backlog_due(&self) -> Option<WallTime> {
        self.backlog.as_ref().map(|backlog| backlog.due)
    }

    fn refresh(&mut self, shift: &Shift) {
        let state = shift.state();
        let runs_shifts = state.scenario.kind.features().runs_shifts;
        self.forecast = runs_shifts.then(|| Arc::new(Forecast::of(&self.history, state)));
        self.forecast_after = shift.desk.entry_count();
    }
}

impl Coordinator {
    /// After each commit.
    pub fn update_forecast(&mut self) {
        if self.forecaster.forecast_after != self.shift.desk.entry_count() {
            self.forecaster.refresh(&self.shift);
        }
        let is_due = self.shift.state().now().since(self.forecaster.recorded_at) >= RECORD_EVERY;
        if is_due && !self.forecaster.keeper.is_busy() {
            self.record_ended_calls();
        }
    }

    /// Also before a shift is left.
    pub fn record_ended_calls(&mut self) {
        let state = self.shift.state();
        self.forecaster.recorded_at = state.now();
        let ended = ended_calls(state.jobs.iter(), state);
        if !ended.is_empty() {
            self.change_history(HistoryTask::Add(ended));
        }
    }

    /// Once another shift has been taken up.
    pub fn begin_forecast(&mut self) {
        // A copy goes on from the real shift, and so has its history.
        if self.shift.saving != Saving::AsCopy {
            let of_a_drill = self.workspace.session.as_ref().map(|session| session.drill.past_calls());
            self.forecaster.history = Arc::new(of_a_drill.unwrap_or_default());
            self.change_history(HistoryTask::BeginShift);
        }
        self.forecaster.recorded_at = self.shift.state().now();
        self.forecaster.backlog = Backlog::of(&self.shift);
        self.forecaster.refresh(&self.shift);
    }

    pub fn change_history(&self, task: HistoryTask) {
        let state = self.shift.state().clone();
        self.forecaster.keeper.send(HistoryRequest { task, state, opening: self.publisher.openings });
    }

    /// `None` if the keeper's thread has failed.
    pub fn take_history(&mut self, update: Option<HistoryUpdate>) {
        let Some(update) = update else {
            self.forecaster.keeper.updates = crossbeam_channel::never();
            return self.seats.complain("The forecast's history is no longer kept up to date.");
        };
        self.forecaster.table = update.table;
        if update.opening == self.publisher.openings && self.workspace.session.is_none() {
            self.forecaster.history = update.history;
            self.forecaster.refresh(&self.shift);
            self.replan_for_the_lookahead();
        }
        self.publish();
        for notice in update.notices {
            self.seats.tell(notice.into());
        }
    }

    /// Reads one more page of the jobs that the store had when the shift was opened.
    pub fn read_backlog(&mut self) {
        let Some(mut backlog) = self.forecaster.backlog.take() else { return };
        if !self.forecaster.keeper.is_busy() {
            let query = JobQuery { after: backlog.after, limit: PAGE, newest_first: true, ..JobQuery::default() };
            let page = match self.shift.store.search(&query) {
                Ok(page) => page,
                Err(error) => return tracing::warn!(%error, "the forecast does without the shift's older calls"),
            };
            let ended = ended_calls(page.items.iter().map(|stored| &stored.job), self.shift.state());
            if !ended.is_empty() {
                self.change_history(HistoryTask::Add(ended));
            }
            backlog.after = page.next;
            backlog.read += page.items.len();
            if page.next.is_none() || backlog.read >= MAX_OWN_CALLS {
                return;
            }
        }
        backlog.due = WallTime::now() + PAGE_EVERY;
        self.forecaster.backlog = Some(backlog);
    }
}

/// Those of a real shift that came in while it ran. Of the time before, it has only a few.
fn ended_calls<'a>(jobs: impl Iterator<Item = &'a Arc<Job>>, state: &State) -> Vec<PastCall> {
    if !state.is_real() {
        return Vec::new();
    }
    let ended = jobs.filter(|job| job.status().is_over() && job.event.release >= state.began);
    ended.filter_map(|job| PastCall::of(job, state.now())).collect()
}
