//! Makes the views, and sends each seat its own.

use std::sync::Arc;
use std::time::{Duration, Instant as WallTime};

use tokio::sync::watch;

use super::coordinator::{Channels, Coordinator};
use super::seats::Seat;
use crate::desk::{UndoStep, alerts};
use crate::protocol::{Accounts, Newest, Pace, Person, Rights, SeatId, Stage, Step, View};

/// The optimizer's reports are gathered for this long; the dispatcher is answered at once.
const REFRESH: Duration = Duration::from_millis(40);

pub struct Publisher {
    feed_views: Newest<Arc<View>>,
    pub listening_on: Option<String>,
    pub accounts: watch::Sender<Accounts>,
    pub people: Arc<[Person]>,
    pub view_due: Option<WallTime>,
    /// How often another shift has been opened.
    pub openings: u64,
}

impl Publisher {
    pub fn new(channels: &Channels, listening_on: Option<String>) -> Self {
        Self {
            feed_views: channels.feed_views.clone(),
            listening_on,
            accounts: channels.accounts.clone(),
            people: Arc::default(),
            view_due: None,
            openings: 0,
        }
    }

    pub fn refresh_soon(&mut self) {
        self.view_due.get_or_insert(WallTime::now() + REFRESH);
    }
}

impl Coordinator {
    pub fn publish(&mut self) {
        self.publisher.view_due = None;
        self.catch_up();
        self.planner.outlook.trace_roads();
        // A simulation makes new plans too often, and needs every core for them.
        self.analyst.wants_own_bound = !matches!(self.clock.pace(), Pace::Simulated(_));
        self.analyst.wants_prices =
            !self.planner.outlook.is_bare && self.seats.all.iter().any(|seat| seat.wants_prices);
        self.analyst.proceed(&self.planner);
        let common = Arc::new(self.common_view());
        for seat in &self.seats.all {
            seat.outlet.show(Arc::new(self.view_of(seat, &common)));
        }
        self.publisher.feed_views.send(common);
    }

    fn view_of(&self, seat: &Seat, common: &View) -> View {
        let author = seat.presence.author();
        let step = |step: &UndoStep| Step { number: step.number, summary: step.summary.clone() };
        let may_manage = seat.presence.rights >= Rights::Manage;
        View {
            decisions: seat.decisions,
            answered: seat.answered,
            seat: seat.presence.clone(),
            colleagues: self.seats.colleagues_of(seat),
            replay: seat.replay.clone(),
            figures: seat.replay.as_ref().map_or(common.figures, |replay| replay.state.figures()),
            what_if: self.analyst.what_ifs.get(&seat.id).cloned(),
            preview: seat.previewer.latest.clone(),
            found: seat.found.clone(),
            next_undo: self.shift.desk.next_undo(&author).map(step),
            next_redo: self.shift.desk.next_redo(&author).map(step),
            people: if may_manage { self.publisher.people.clone() } else { Arc::default() },
            ..common.clone()
        }
    }

    /// Without what any seat has for itself.
    fn common_view(&self) -> View {
        let Self { shift, planner, analyst, workspace, .. } = self;
        let state = shift.state();
        let flags = &shift.planning.flags;
        View {
            opening: self.publisher.openings,
            decisions: 0,
            answered: 0,
            seat: self.seats[SeatId::HOST].presence.clone(),
            colleagues: Vec::new(),
            stage: Stage { state: Arc::new(state.clone()), clock: self.clock.now, outlook: planner.outlook.clone() },
            replay: None,
            flags: flags.clone(),
            changed: planner.changed_units(),
            moves: state.open_moves(&planner.moves),
            lower_bound: planner.lower_bound(),
            dual_prices: planner.dual_prices.clone(),
            is_solving: planner.is_solving(),
            trace: planner.trace.clone(),
            comparison: analyst.comparison.clone(),
            is_comparing: analyst.is_comparing(),
            override_prices: analyst.prices(planner),
            what_if: None,
            preview: None,
            found: Arc::default(),
            log: shift.log.clone(),
            next_undo: None,
            next_redo: None,
            saved_at: shift.store.path().map(ToOwned::to_owned),
            settings: self.preferences.settings.clone(),
            pace: self.clock.pace(),
            auto_accept: workspace.auto_accept,
            strategy: self.strategy,
            alerts: if state.is_running() {
                alerts(state, &planner.outlook, flags, self.clock.now)
            } else {
                Vec::new()
            },
            figures: state.figures(),
            forecast: self.forecaster.forecast.clone(),
            history_table: self.forecaster.table.clone(),
            study: workspace.study.clone(),
            listening_on: self.publisher.listening_on.clone().filter(|_| self.takes_feed),
            people: Arc::default(),
            session: workspace.session.clone(),
            attempts: self.attempts.clone(),
        }
    }
}
