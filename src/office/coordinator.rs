//! The office's loop: waits for whatever comes next, and hands it to the part whose job it is.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant as WallTime};

use crossbeam_channel::{Receiver, Sender, select_biased};
use tokio::sync::watch;

use super::analyst::Analyst;
use super::clock::{Clock, WallClock};
use super::erasing::Eraser;
use super::feed::TrackerWarnings;
use super::forecasting::Forecaster;
use super::foresight::Foresight;
use super::opening::{self, Opened};
use super::planner::{Brief, Planner};
use super::preferences::Preferences;
use super::publishing::Publisher;
use super::reporting::Reporter;
use super::reviewer::Reviewer;
use super::seats::Seats;
use super::service::Health;
use super::shift::Shift;
use super::tasks::Tasks;
use super::worker::{Report, Worker};
use super::{OfficeError, Setup};
use crate::desk::Mode;
use crate::kinds::solving::panic_message;
use crate::protocol::feed::FeedCall;
use crate::protocol::{
    Accounts, Attempt, Newest, Notice, OfficeEnd, Pace, Preview, Reply, SeatCall, SeatId, Session, Strategy, Study,
    Tone, View,
};
use crate::store::results;

/// After this many internal errors, each within `CALM` of the one before, the office gives up.
const MAX_PANICS: u32 = 5;
const CALM: Duration = Duration::from_secs(5);

pub struct Channels {
    pub console: OfficeEnd,
    pub seat_calls: Receiver<SeatCall>,
    pub feed_calls: Receiver<FeedCall>,
    pub feed_views: Newest<Arc<View>>,
    pub accounts: watch::Sender<Accounts>,
    /// Disconnects when the office is to close.
    pub closing: Receiver<()>,
    /// Gets one message, once the office is at work or has given up.
    pub started: Sender<Result<(), OfficeError>>,
}

/// What is to be said about a request, beside the new view.
pub type Outcome = Result<Option<Reply>, OfficeError>;

/// What belongs to the shift that is open, and is dropped with it.
#[derive(Default)]
pub struct Workspace {
    pub session: Option<Session>,
    pub auto_accept: bool,
    /// When the plan must catch up with entries that it does not know yet.
    pub replan_due: Option<WallTime>,
    pub study: Study,
    pub tasks: Tasks,
    pub reviewer: Reviewer,
    pub reporter: Reporter,
    pub foresight: Foresight,
    pub eraser: Eraser,
    pub tracker_warnings: TrackerWarnings,
    pub health: Option<Health>,
    /// The last entry that the webhook is done with, if there is a webhook.
    pub notified: Option<u64>,
    /// Why the clock's last tick failed.
    pub tick_error: Option<String>,
}

pub struct Coordinator {
    pub shift: Shift,
    pub clock: Clock,
    pub workspace: Workspace,
    pub planner: Planner,
    pub forecaster: Forecaster,
    pub analyst: Analyst,
    pub seats: Seats,
    pub publisher: Publisher,
    pub preferences: Preferences,
    pub attempts: Arc<Vec<Attempt>>,
    pub strategy: Strategy,
    pub takes_feed: bool,
    pub has_webhook: bool,
    pub spawn_worker: fn() -> Worker,
    pub wall_clock: WallClock,
    ticked: WallTime,
}

impl Coordinator {
    /// The body of the office's thread. A command takes effect only once it is stored, so after an internal error the
    /// desk is as it was, and work goes on.
    pub fn run(setup: Setup, channels: Channels) {
        let started = catch_unwind(AssertUnwindSafe(|| Self::start(setup, &channels)));
        let started = started.unwrap_or_else(|panic| Err(OfficeError::Internal(panic_message(&*panic))));
        let mut coordinator = match started {
            Ok(coordinator) => coordinator,
            Err(error) => {
                channels.console.outlet.complain(format!("The desk cannot start: {error}"));
                channels.started.send(Err(error)).ok();
                return;
            }
        };
        channels.started.send(Ok(())).ok();
        let mut panics = 0;
        loop {
            let resumed = WallTime::now();
            let Err(panic) = catch_unwind(AssertUnwindSafe(|| coordinator.serve(&channels))) else { return };
            let cause = panic_message(&*panic);
            panics = if resumed.elapsed() < CALM { panics + 1 } else { 1 };
            if panics == MAX_PANICS {
                return coordinator.seats.complain(format!(
                    "The desk has stopped ({cause}). Everything that it confirmed is saved; start Tourdesk again."
                ));
            }
            coordinator.seats.complain(format!(
                "The desk had to start over ({cause}). Everything that it confirmed is kept; check your last action."
            ));
        }
    }

    fn start(setup: Setup, channels: &Channels) -> Result<Self, OfficeError> {
        let (preferences, unreadable) = Preferences::load(setup.folder.clone());
        let (opened, complaint) = opening::first_shift(&setup)?;
        let Opened { shift, plan, drill, warning } = opened;
        let session = drill.map(Session::new);
        let mut remarks = Vec::from_iter(warning);
        let forecaster = Forecaster::start(&setup, &shift, session.as_ref(), &mut remarks)?;
        let case = shift.planning.case.clone();
        let brief = Brief::new(&preferences.settings, &case, Strategy::PLAIN, session.as_ref());
        let mut coordinator = Self {
            clock: Clock::of(&shift, setup.wall_clock.clone()),
            workspace: Workspace { session, auto_accept: setup.auto_accept, ..Workspace::default() },
            planner: Planner::new((setup.spawn_worker)(), case, plan.as_ref(), brief),
            analyst: Analyst::new((setup.spawn_worker)()),
            seats: Seats::with_host(channels.console.outlet.clone()),
            publisher: Publisher::new(channels, setup.listening_on),
            attempts: Arc::new(results::all(&setup.folder)),
            strategy: Strategy::default(),
            takes_feed: setup.takes_feed,
            has_webhook: setup.has_webhook,
            spawn_worker: setup.spawn_worker,
            wall_clock: setup.wall_clock,
            ticked: WallTime::now(),
            shift,
            forecaster,
            preferences,
        };
        coordinator.replan_for_the_lookahead();
        let is_exercise = coordinator.shift.state().course.mode == Mode::Exercise;
        if coordinator.takes_feed && !is_exercise {
            coordinator.go_live()?;
        }
        coordinator.announce_people()?;
        coordinator.begin_notifying()?;
        if let Some(choice) = setup.roads {
            coordinator.load_roads(choice);
        }
        let greeting = coordinator.greeting((!remarks.is_empty()).then(|| remarks.join("\n")));
        coordinator.answer(Ok(greeting));
        if coordinator.takes_feed && is_exercise {
            let text = "This shift is an exercise, so the feed can read it, and cannot change it.";
            coordinator.seats.tell(Notice::new(Tone::Warning, text).into());
        }
        if let Some(error) = unreadable {
            coordinator.seats.complain(format!("{error}. The default settings apply."));
        }
        if let Some(error) = complaint {
            coordinator.seats.complain(error);
        }
        coordinator.offer_last_shift();
        Ok(coordinator)
    }

    fn serve(&mut self, channels: &Channels) {
        let requests = &channels.console.requests;
        loop {
            self.do_what_is_due();
            let timer = self.next_due().map_or_else(crossbeam_channel::never, crossbeam_channel::at);
            select_biased! {
                recv(requests) -> request => match request {
                    Ok(request) => self.take_host_requests(request, requests),
                    Err(_) => break,
                },
                recv(channels.closing) -> _ => break,
                recv(channels.seat_calls) -> call => match call {
                    Ok(call) => self.take_seat_call(call),
                    Err(_) => break,
                },
                recv(self.workspace.tasks.messages) -> message => self.take_task_message(message.ok()),
                recv(self.forecaster.keeper.updates) -> update => self.take_history(update.ok()),
                recv(self.seats.previews) -> answer => if let Ok((seat, preview)) = answer {
                    self.take_preview(seat, preview);
                },
                recv(self.workspace.foresight.prices.answers) -> priced => self.take_prices(priced.ok().flatten()),
                recv(self.workspace.foresight.moves.answers) -> moves => self.take_moves(moves.ok().flatten()),
                recv(self.planner.worker.reports) -> report => if let Ok(report) = report {
                    self.take_plan(report);
                },
                recv(self.analyst.worker.reports) -> report => if let Ok(report) = report {
                    self.take_analysis(report);
                },
                recv(channels.feed_calls) -> call => match call {
                    Ok(call) => self.take_feed_calls(call, &channels.feed_calls),
                    Err(_) => break,
                },
                recv(self.workspace.reporter.queries) -> query => if let Ok(query) = query {
                    query(&self.shift.store);
                },
                recv(timer) -> _ => {},
            }
        }
        while let Ok(request) = requests.try_recv() {
            self.take_host_requests(request, requests);
        }
        self.keep_plan();
        self.record_ended_calls();
    }

    fn take_preview(&mut self, seat: SeatId, preview: Preview) {
        if let Some(seat) = self.seats.get_mut(seat) {
            seat.previewer.latest = Some(preview);
            seat.answered += 1;
            self.publish();
        }
    }

    fn tick_due(&self) -> Option<WallTime> {
        Some(self.ticked + self.clock.interval()?)
    }

    /// A simulation replans at its ticks only.
    fn replan_due(&self) -> Option<WallTime> {
        self.workspace.replan_due.filter(|_| !matches!(self.clock.pace(), Pace::Simulated(_)))
    }

    fn next_due(&self) -> Option<WallTime> {
        [self.tick_due(), self.replan_due(), self.publisher.view_due, self.forecaster.backlog_due()]
            .into_iter()
            .flatten()
            .min()
    }

    fn do_what_is_due(&mut self) {
        let now = WallTime::now();
        let has_come = |due: Option<WallTime>| due.is_some_and(|due| due <= now);
        if has_come(self.tick_due()) {
            self.ticked = now;
            let outcome = self.tick();
            self.answer_tick(outcome);
        } else if has_come(self.replan_due()) {
            let outcome = self.replan_if_due().map(|()| None);
            self.answer(outcome);
        } else if has_come(self.publisher.view_due) {
            self.publish();
        } else if has_come(self.forecaster.backlog_due()) {
            self.read_backlog();
        }
    }

    /// A live clock goes on while the disk is full, and must not say so four times a second.
    fn answer_tick(&mut self, outcome: Outcome) {
        let error = outcome.as_ref().err().filter(|_| self.clock.pace() == Pace::Live).map(ToString::to_string);
        let is_repeated = error.is_some() && error == self.workspace.tick_error;
        self.workspace.tick_error = error;
        self.answer(if is_repeated { Ok(None) } else { outcome });
    }

    fn take_plan(&mut self, report: Report) {
        match self.planner.take(report) {
            Some(Ok(())) if self.clock.pace() == Pace::Paused => self.keep_plan(),
            Some(Err(cause)) => {
                self.seats.complain(format!("The optimizer stopped: {cause}. The plan on screen is its last good one."))
            }
            _ => {}
        }
        self.publisher.refresh_soon();
    }

    fn take_analysis(&mut self, report: Report) {
        if let Some(cause) = self.analyst.take(report) {
            self.seats.complain(OfficeError::Panicked(cause.to_string()));
        }
        self.publisher.refresh_soon();
    }

    /// For what concerns every seat. The view goes first, so that no reply speaks of what a console cannot show yet.
    pub fn answer(&mut self, outcome: Outcome) {
        self.publish();
        match outcome {
            Ok(Some(reply)) => self.seats.tell(reply),
            Ok(None) => {}
            Err(error) => self.seats.complain(error),
        }
    }
}

pub fn notice(tone: Tone, text: impl ToString) -> Option<Reply> {
    Some(Notice::new(tone, text).into())
}
