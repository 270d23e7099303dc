//! Takes commands from the dispatcher and the feed: tries them, stores them, and only then confirms them.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use crossbeam_channel::Receiver;

use super::OfficeError;
use super::coordinator::{Coordinator, Outcome, notice};
use super::execution;
use super::feed::{self, FeedContext};
use super::replanning::BURST;
use super::rivalry;
use super::service::Health;
use super::shift::Saving;
use crate::desk::{Author, Change, Command, Entry, Gesture, Role};
use crate::protocol::feed::{FeedCall, FeedQuery, FeedRequest, FeedResponse};
use crate::protocol::{Notice, Remedy, SeatId, Tone, WhatIf};
use crate::store::{Batch, StoreError};

/// The most feed requests in one transaction.
const MAX_CALLS: usize = 1000;
/// New positions and the passing of time alone would otherwise keep the optimizer from ever getting far.
const DRIFT: Duration = Duration::from_secs(2);

fn changes_the_fleet(entries: &[Entry]) -> bool {
    let mut changes = entries.iter().flat_map(|entry| &entry.changes);
    changes.any(|change| matches!(change, Change::UnitAdded(_) | Change::Contractor { .. }))
}

impl Coordinator {
    pub fn decide(&mut self, seat: SeatId, gesture: Gesture) -> Outcome {
        let gesture = self.as_meant_in_a_drill(gesture);
        let outcome = self.command(seat, &Command::Decide(gesture.clone()));
        let Err(OfficeError::Refused(refusal)) = outcome else { return outcome };
        let remedy = gesture.remedy(&refusal).map(|(label, gesture)| Remedy { label, gesture });
        let origin = rivalry::who_came_first(&self.shift, &gesture, &refusal).unwrap_or_default();
        Ok(Some(Notice { remedy, ..Notice::new(Tone::Error, format!("{refusal}{origin}")) }.into()))
    }

    /// One of a dispatcher's commands. The plan follows at once.
    pub fn command(&mut self, seat: SeatId, command: &Command) -> Outcome {
        let mut batch = self.shift.batch();
        let stamp = self.clock.stamp(self.seats[seat].presence.author());
        let entry = execution::execute(&self.shift.store, &mut batch, stamp, command)?;
        let planning = self.shift.planning_for(batch.desk.state())?;
        if entry.role == Role::Decision {
            planning.admit(&entry)?;
        }
        self.commit(batch)?;
        let flagged_before = std::mem::replace(&mut self.shift.planning, planning).flags;
        self.workspace.replan_due = None;
        self.seats[seat].decisions += 1;
        self.analyst.what_ifs.remove(&seat);
        let what_ifs = self.forget_the_case(changes_the_fleet(std::slice::from_ref(&entry)));
        self.replan();
        self.ask_again(what_ifs);

        let summary = entry.summary;
        let flags = &self.shift.planning.flags;
        if let Some(flag) = flags.iter().find(|flag| flagged_before.iter().all(|old| old.rule != flag.rule)) {
            let text = format!("{summary}. That makes \"{}\" impossible: {}.", flag.rule, flag.cause);
            return Ok(notice(Tone::Warning, text));
        }
        let tone = if matches!(entry.role, Role::PassOver { .. }) { Tone::Warning } else { Tone::Done };
        Ok(notice(tone, summary))
    }

    /// After entries that the plans in hand do not know. Returns the what-ifs that were open.
    fn forget_the_case(&mut self, has_another_fleet: bool) -> BTreeMap<SeatId, WhatIf> {
        if has_another_fleet {
            // A view's plans and its state must have the same units and contractors, so nothing older may be shown.
            for seat in &mut self.seats.all {
                seat.decisions += 1;
                seat.previewer.latest = None;
            }
        }
        let what_ifs = std::mem::take(&mut self.analyst.what_ifs);
        self.analyst.forget_case();
        what_ifs
    }

    /// What somebody else has done does not end a seat's what-if, unless it rules it out.
    fn ask_again(&mut self, what_ifs: BTreeMap<SeatId, WhatIf>) {
        for (seat, what_if) in what_ifs {
            if let Err(error) = self.start_what_if(seat, what_if.gesture) {
                let text = format!("The what-if \"{}\" has been overtaken. {error}", what_if.summary);
                self.seats[seat].outlet.tell(Notice::new(Tone::Warning, text).into());
            }
        }
    }

    /// Stores `first` and the calls that wait behind it in one transaction, and only then answers any.
    pub fn take_feed_calls(&mut self, first: FeedCall, waiting: &Receiver<FeedCall>) {
        let mut calls = Vec::new();
        for call in std::iter::once(first).chain(waiting.try_iter().take(MAX_CALLS - 1)) {
            match call.request {
                FeedRequest::Service(request) => (call.reply)(self.answer_service(request)),
                FeedRequest::Read(FeedQuery::Times) => self.review_times_for_the_feed(call),
                FeedRequest::Read(FeedQuery::Report(period, format)) => {
                    self.report_to_the_feed(period, format, call.reply)
                }
                _ => calls.push(call),
            }
        }
        if calls.is_empty() {
            return;
        }
        let responses = match self.answer_feed(&calls) {
            Ok(responses) => responses,
            Err(error) => calls.iter().map(|_| FeedResponse::unavailable(error.to_string())).collect(),
        };
        for (call, response) in calls.into_iter().zip(responses) {
            if let Some(warning) = self.workspace.tracker_warnings.about(&call.request, &response) {
                tracing::warn!(?warning);
                self.seats.tell(Notice::new(Tone::Warning, warning).into());
            }
            (call.reply)(response);
        }
    }

    fn answer_feed(&mut self, calls: &[FeedCall]) -> Result<Vec<FeedResponse>, OfficeError> {
        if !self.shift.state().is_running() {
            return Err(OfficeError::NotLive);
        }
        self.clock.catch_up();
        let mut context = self.feed_context();
        let mut batch = self.shift.batch();
        let mut responses = Vec::new();
        for call in calls {
            context.author = call.author.clone();
            responses.push(feed::answer(&context, &mut batch, &call.request));
        }
        let has_entries = !batch.entries.is_empty();
        if let Err(error) = self.record(batch) {
            self.seats.complain(&error);
            return Err(error);
        }
        if has_entries {
            self.publish();
        }
        Ok(responses)
    }

    pub fn feed_context(&self) -> FeedContext<'_> {
        FeedContext {
            store: &self.shift.store,
            outlook: &self.planner.outlook,
            moves: &self.planner.moves,
            lower_bound: self.own_cost_bound(),
            objective_bound: self.planner.lower_bound(),
            forecast: self.forecaster.forecast.as_ref(),
            clock: self.clock.now,
            wall: self.clock.wall(),
            author: Author::Feed,
            happened: None,
        }
    }

    /// Stores the batch, and notes when the plan must catch up with it.
    pub fn record(&mut self, batch: Batch) -> Result<(), OfficeError> {
        if batch.is_empty() {
            return Ok(());
        }
        let is_urgent = batch.entries.iter().any(|entry| !entry.summary.is_empty());
        let has_another_fleet = changes_the_fleet(&batch.entries);
        self.commit(batch)?;
        if has_another_fleet {
            let what_ifs = self.forget_the_case(true);
            self.replan_now()?;
            self.ask_again(what_ifs);
            return Ok(());
        }
        let due = self.planner.planned_at + if is_urgent { BURST } else { DRIFT };
        self.workspace.replan_due = Some(self.workspace.replan_due.map_or(due, |known| known.min(due)));
        Ok(())
    }

    pub(super) fn commit(&mut self, batch: Batch) -> Result<(), OfficeError> {
        if let Err(error) = self.store(batch) {
            self.workspace.health = Some(Health::now(Err(error.clone())));
            return Err(OfficeError::NotSaved(error));
        }
        self.update_forecast();
        Ok(())
    }

    fn store(&mut self, batch: Batch) -> Result<(), StoreError> {
        // A clock that merely runs is not worth a file, and must not displace the shift that is offered for resuming.
        let has_commands = batch.entries.iter().any(|entry| entry.author != Author::Desk);
        if has_commands || batch.has_positions() || batch.has_receipts() {
            self.keep_on_disk()?;
        }
        self.shift.commit(batch)
    }

    pub fn keep_on_disk(&mut self) -> Result<(), StoreError> {
        let path = match self.shift.store.path() {
            Some(path) => path.to_owned(),
            None if self.shift.saving == Saving::OnRequest && !self.shift.state().is_real() => return Ok(()),
            None => self.shift.autosave_path(self.preferences.folder()),
        };
        // This also brings back a file that was deleted while it was open, to which SQLite would go on writing.
        self.save_as(&path)
    }

    /// Copies the shift to `path`, and goes on saving there.
    pub fn save_as(&mut self, path: &Path) -> Result<(), StoreError> {
        if !self.shift.store.is_at(path) {
            self.shift.store.save_as(path)?;
            tracing::info!(?path, "the shift is saved");
        }
        self.remember_shift(path);
        Ok(())
    }

    fn remember_shift(&mut self, path: &Path) {
        if self.shift.saving != Saving::AsCopy {
            self.preferences.remember_shift(path);
        }
    }

    /// Losing this costs a resumed shift only its head start.
    pub fn keep_plan(&mut self) {
        self.planner.catch_up(self.preferences.settings.calm_threshold);
        if let Err(error) = self.shift.store.keep_plan(&(&self.planner.outlook.plan).into()) {
            tracing::warn!(%error, "the plan is not saved");
        }
    }
}
