//! When the plan is made again, and by which objective.

use std::time::{Duration, Instant as WallTime};

use super::OfficeError;
use super::coordinator::Coordinator;
use super::forecasting::Forecaster;
use super::planner::{Brief, Planner};
use super::shift::Shift;
use crate::kinds::scenario::Proposal;
use crate::model::Cost;
use crate::sim::{Ideas, Lookahead, Strategy};

/// Changes within this time are planned for together.
pub const BURST: Duration = Duration::from_millis(90);

fn lookahead_of<'a>(strategy: Strategy, shift: &'a Shift, forecaster: &'a Forecaster) -> Option<Lookahead<'a>> {
    let forecast = forecaster.forecast.as_ref().filter(|_| strategy.looks_ahead())?;
    Lookahead::of(shift.state(), forecast, Ideas::default())
}

impl Coordinator {
    fn strategy_in_use(&self) -> Strategy {
        if self.preferences.settings.look_ahead { self.strategy } else { self.strategy.without_lookahead() }
    }

    fn lookahead(&self) -> Option<Lookahead<'_>> {
        lookahead_of(self.strategy_in_use(), &self.shift, &self.forecaster)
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
        let case = brief.objective_of(&self.shift.planning.case, self.lookahead());
        self.planner.replan(case, brief);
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
        let lookahead = lookahead_of(self.strategy_in_use(), &self.shift, &self.forecaster);
        self.planner.update_moves(lookahead);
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
