//! Makes views, and sends them and replies out.

use std::sync::Arc;
use std::time::{Duration, Instant as WallTime};

use tokio::sync::watch;

use super::coordinator::{Channels, Coordinator};
use crate::desk::{Author, UndoStep, alerts};
use crate::protocol::{Accounts, Newest, Notice, Pace, Person, Reply, Stage, Step, Tone, View, Wake};

/// The optimizer's reports are gathered for this long; the dispatcher is answered at once.
const REFRESH: Duration = Duration::from_millis(40);

#[derive(Clone)]
pub struct Publisher {
    replies: Newest<Reply>,
    console_views: Newest<Arc<View>>,
    feed_views: Newest<Arc<View>>,
    wake: Wake,
    listening_on: Option<String>,
    pub accounts: watch::Sender<Accounts>,
    pub people: Arc<[Person]>,
    pub view_due: Option<WallTime>,
    /// How often another shift has been opened.
    pub openings: u64,
    /// How many commands the dispatcher has given.
    pub decisions: u64,
}

impl Publisher {
    pub fn new(channels: &Channels, listening_on: Option<String>) -> Self {
        Self {
            replies: channels.console.replies.clone(),
            console_views: channels.console.views.clone(),
            feed_views: channels.feed_views.clone(),
            wake: channels.wake.clone(),
            listening_on,
            accounts: channels.accounts.clone(),
            people: Arc::default(),
            view_due: None,
            openings: 0,
            decisions: 0,
        }
    }

    pub fn tell(&self, reply: Reply) {
        self.replies.send(reply);
        (self.wake)();
    }

    pub fn complain(&self, error: impl ToString) {
        let text = error.to_string();
        tracing::error!(?text);
        self.tell(Notice::new(Tone::Error, text).into());
    }

    pub fn refresh_soon(&mut self) {
        self.view_due.get_or_insert(WallTime::now() + REFRESH);
    }

    fn show(&self, view: View) {
        let view = Arc::new(view);
        self.feed_views.send(view.clone());
        self.console_views.send(view);
        (self.wake)();
    }
}

impl Coordinator {
    pub fn publish(&mut self) {
        self.publisher.view_due = None;
        self.catch_up();
        self.planner.outlook.trace_roads();
        // A simulation makes new plans too often, and needs every core for them.
        self.analyst.wants_own_bound = !matches!(self.clock.pace(), Pace::Simulated(_));
        self.analyst.proceed(&self.planner);
        self.publisher.show(self.view());
    }

    pub fn view(&self) -> View {
        let Self { shift, planner, analyst, workspace, .. } = self;
        let state = shift.state();
        let flags = &shift.planning.flags;
        let shown_state = workspace.replay.as_ref().map_or(state, |replay| &replay.state);
        let step = |step: &UndoStep| Step { number: step.number, summary: step.summary.clone() };
        View {
            opening: self.publisher.openings,
            decisions: self.publisher.decisions,
            stage: Stage { state: Arc::new(state.clone()), clock: self.clock.now, outlook: planner.outlook.clone() },
            replay: workspace.replay.clone(),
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
            what_if: analyst.what_if.clone(),
            preview: self.previewer.latest.clone(),
            found: workspace.found.clone(),
            log: shift.log.clone(),
            next_undo: shift.desk.next_undo(&Author::dispatcher()).map(step),
            next_redo: shift.desk.next_redo(&Author::dispatcher()).map(step),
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
            figures: shown_state.figures(),
            forecast: self.forecaster.forecast.clone(),
            history_table: self.forecaster.table.clone(),
            study: workspace.study.clone(),
            listening_on: self.publisher.listening_on.clone().filter(|_| self.takes_feed),
            people: self.publisher.people.clone(),
            session: workspace.session.clone(),
            attempts: self.attempts.clone(),
        }
    }
}
