//! When the plan is made again, and by which objective.

use std::sync::Arc;
use std::time::{Duration, Instant as WallTime};

use super::OfficeError;
use super::coordinator::Coordinator;
use super::foresight::is_large;
use super::planner::{Brief, Planner};
use crate::desk::MoveSuggestion;
use crate::forecast::Forecast;
use crate::kinds::case::Case;
use crate::kinds::scenario::Proposal;
use crate::kinds::solving::Method;
use crate::model::Cost;
use crate::sim::{Ideas, Lookahead, Strategy};

/// Changes within this time are planned for together.
pub const BURST: Duration = Duration::from_millis(90);

impl Coordinator {
    fn strategy_in_use(&self) -> Strategy {
        if self.preferences.settings.look_ahead { self.strategy } else { self.strategy.without_lookahead() }
    }

    fn lookahead(&self) -> Option<Lookahead<'_>> {
        let forecast = self.forecaster.forecast.as_ref().filter(|_| self.strategy_in_use().looks_ahead())?;
        Lookahead::of(self.shift.state(), forecast, Ideas::default())
    }

    pub fn brief(&self) -> Brief {
        let session = self.workspace.session.as_ref();
        Brief::new(&self.preferences.settings, &self.shift.planning.case, self.strategy_in_use(), session)
    }

    /// For a shift that has just been opened, with the plan that it was left with.
    pub fn start_planning(&mut self, plan: Option<&Proposal>) {
        let brief = self.brief();
        let case = brief.objective_of(&self.shift.planning.case, self.lookahead());
        self.planner = Planner::new((self.spawn_worker)(), case, plan, brief);
    }

    pub fn replan(&mut self) {
        let brief = self.brief();
        let plain = self.shift.planning.case.clone();
        let Some(forecast) = self.forecast_for_the_helpers().filter(|_| brief.takes_end_prices()) else {
            let case = brief.objective_of(&plain, self.lookahead());
            return self.planner.replan(case, brief);
        };
        self.planner.replan_without_prices(&plain, &brief);
        let price = move |lookahead: Lookahead| lookahead.price(&plain, Method::Default);
        self.workspace.foresight.prices.ask(self.shift.state(), &forecast, price);
    }

    /// `None` unless there is a look-ahead, and it is too slow for this thread.
    fn forecast_for_the_helpers(&self) -> Option<Arc<Forecast>> {
        self.forecaster.forecast.clone().filter(|_| is_large(self.shift.state()) && self.lookahead().is_some())
    }

    /// Without any, the optimizer goes on with the prices that it has.
    pub fn take_prices(&mut self, priced: Option<Arc<Case>>) {
        if self.planner.awaits_prices {
            let priced = priced.unwrap_or_else(|| self.planner.outlook.case.clone());
            self.planner.reprice(&priced, self.brief());
            self.publisher.refresh_soon();
        }
    }

    pub fn take_moves(&mut self, moves: Option<Vec<MoveSuggestion>>) {
        self.planner.moves = moves.filter(|_| self.lookahead().is_some()).unwrap_or_default();
        self.publisher.refresh_soon();
    }

    /// Plans again if the look-ahead has a say, or had one in the plan on screen.
    pub fn replan_for_the_lookahead(&mut self) {
        if self.lookahead().is_some() || self.planner.outlook.case.lookahead.is_some() {
            self.analyst.forget_case();
            self.replan();
        }
    }

    /// Brings the plan on screen and its moves up to date with the optimizer.
    pub fn catch_up(&mut self) {
        self.planner.catch_up(self.preferences.settings.calm_threshold);
        if self.planner.takes_new_moves() {
            self.update_moves();
        }
        self.planner.drop_moves_of_busy_units();
    }

    fn update_moves(&mut self) {
        let outlook = self.planner.outlook.clone();
        let shown = self.planner.moves.clone();
        let is_bare = outlook.is_bare;
        let suggest = move |lookahead: Lookahead| lookahead.moves(&outlook, &shown);
        match self.forecast_for_the_helpers() {
            _ if is_bare => self.planner.moves.clear(),
            Some(forecast) => self.workspace.foresight.moves.ask(self.shift.state(), &forecast, suggest),
            None => self.planner.moves = self.lookahead().map(suggest).unwrap_or_default(),
        }
    }

    /// No plan costs less at the scenario's own rates, whatever the objective in use.
    pub fn own_cost_bound(&self) -> Option<Cost> {
        match &self.planner.outlook.case.lookahead {
            Some(lookahead) => self.analyst.bound_of(&lookahead.plain),
            None => self.planner.lower_bound(),
        }
    }

    pub fn replan_if_due(&mut self) -> Result<(), OfficeError> {
        let now = WallTime::now();
        let Some(due) = self.workspace.replan_due else { return Ok(()) };
        // A plan that is always replaced before it is ripe would never be accepted.
        if self.workspace.auto_accept && !self.planner.is_ripe() && !self.planner.outlook.is_bare {
            self.workspace.replan_due = Some(due.max(now + BURST / 10));
            return Ok(());
        }
        if due <= now {
            self.replan_now()?;
        }
        Ok(())
    }

    /// Plans for the desk as it is.
    pub fn replan_now(&mut self) -> Result<(), OfficeError> {
        self.workspace.replan_due = None;
        self.shift.update_planning()?;
        self.replan();
        Ok(())
    }
}
