//! A view, as its difference from the one before.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::WireError;
use super::list::{ListDelta, ValueDelta, is_identical, list_of};
use super::plans::{Known, OutlookDelta, TraceDelta};
use super::state::StateDelta;
use crate::model::{Cost, Instant, Override};
use crate::protocol::{
    Alert, Effect, Figures, Flag, Forecast, Found, Gesture, LogLine, MoveSuggestion, Pace, Person, Presence, Preview,
    Price, Settings, Stage, State, Step, Strategy, Study, TableSummary, View, WhatIf,
};
use crate::travel::{Roads, Travel};

/// A drill is never served, so nothing of one is here.
#[derive(Serialize, Deserialize)]
pub struct ViewDelta {
    /// The road map that the office plans on. The reader needs the same.
    roads: Option<Travel>,
    state: StateDelta,
    clock: Instant,
    /// Whether no outlook that the reader has may be referred to.
    has_other_selection: bool,
    plans: Plans,
    flags: ListDelta<Flag>,
    changed: ListDelta<bool>,
    moves: ListDelta<MoveSuggestion>,
    dual_prices: ValueDelta<Option<Arc<[Cost]>>>,
    override_prices: ListDelta<(Override, Price)>,
    found: ValueDelta<Arc<Found>>,
    log: ListDelta<Arc<LogLine>>,
    alerts: ListDelta<Alert>,
    forecast: ValueDelta<Option<Arc<Forecast>>>,
    study: ValueDelta<Study>,
    people: ValueDelta<Arc<[Person]>>,
    details: Details,
}

/// In the order in which they are written and read.
#[derive(Serialize, Deserialize)]
struct Plans {
    current: OutlookDelta,
    trace: TraceDelta,
    comparison: Vec<TraceDelta>,
    /// With its summary, and whether it is settled.
    what_if: Option<(Gesture, String, OutlookDelta, bool)>,
    preview: Option<(Gesture, Result<EffectDelta, String>)>,
    replay: Option<(StateDelta, Instant, OutlookDelta)>,
}

#[derive(Serialize, Deserialize)]
struct EffectDelta {
    summary: String,
    extra_cost: Cost,
    later_cost: Cost,
    outlook: OutlookDelta,
}

/// What is small enough to be sent every time.
#[derive(Serialize, Deserialize)]
struct Details {
    opening: u64,
    decisions: u64,
    answered: u64,
    seat: Presence,
    colleagues: Vec<Presence>,
    lower_bound: Option<Cost>,
    is_solving: bool,
    is_comparing: bool,
    next_undo: Option<Step>,
    next_redo: Option<Step>,
    saved_at: Option<PathBuf>,
    settings: Settings,
    pace: Pace,
    auto_accept: bool,
    strategy: Strategy,
    figures: Figures,
    history_table: Option<TableSummary>,
    listening_on: Option<String>,
}

impl Details {
    fn of(view: &View) -> Self {
        Self {
            opening: view.opening,
            decisions: view.decisions,
            answered: view.answered,
            seat: view.seat.clone(),
            colleagues: view.colleagues.clone(),
            lower_bound: view.lower_bound,
            is_solving: view.is_solving,
            is_comparing: view.is_comparing,
            next_undo: view.next_undo.clone(),
            next_redo: view.next_redo.clone(),
            // JSON cannot hold every path.
            saved_at: view.saved_at.as_ref().map(|path| path.to_string_lossy().into_owned().into()),
            settings: Settings::default().with_shared(&view.settings),
            pace: view.pace,
            auto_accept: view.auto_accept,
            strategy: view.strategy,
            figures: view.figures,
            history_table: view.history_table.clone(),
            listening_on: view.listening_on.clone(),
        }
    }
}

impl Plans {
    fn write(known: &mut Known, old: Option<&View>, new: &View) -> Self {
        let selected = new.seat.selected.as_deref();
        Self {
            current: known.write_outlook(new.outlook(), selected),
            trace: known.write_trace(&new.trace),
            comparison: new.comparison.iter().map(|trace| known.write_trace(trace)).collect(),
            what_if: new.what_if.as_ref().map(|WhatIf { gesture, summary, outlook, is_settled }| {
                (gesture.clone(), summary.clone(), known.write_outlook(outlook, selected), *is_settled)
            }),
            preview: new.preview.as_ref().map(|Preview { gesture, effect }| {
                (gesture.clone(), effect.clone().map(|effect| EffectDelta::write(known, effect)))
            }),
            replay: new.replay.as_ref().map(|Stage { state, clock, outlook }| {
                let base = base_for_a_replay(old, &new.stage.state);
                (StateDelta::between(Some(base), state), *clock, known.write_outlook(outlook, None))
            }),
        }
    }
}

impl EffectDelta {
    fn write(known: &mut Known, Effect { summary, extra_cost, later_cost, outlook }: Effect) -> Self {
        Self { summary, extra_cost, later_cost, outlook: known.write_outlook(&outlook, None) }
    }

    fn read(self, known: &mut Known) -> Result<Effect, WireError> {
        let Self { summary, extra_cost, later_cost, outlook } = self;
        Ok(Effect { summary, extra_cost, later_cost, outlook: known.read_outlook(outlook)? })
    }
}

fn base_for_a_replay<'a>(old: Option<&'a View>, present: &'a State) -> &'a State {
    old.and_then(|old| old.replay.as_ref()).map_or(present, |replay| &replay.state)
}

/// JSON has no infinity.
fn finite_prices(view: &View) -> Option<Arc<[Cost]>> {
    view.dual_prices.clone().filter(|prices| prices.iter().all(|price| price.is_finite()))
}

fn is_same_study(one: &Study, other: &Study) -> bool {
    is_identical(&one.replayed, &other.replayed)
        && one.runs.len() == other.runs.len()
        && one.hindsight == other.hindsight
        && one.progress == other.progress
}

impl ViewDelta {
    pub fn between(old: Option<&View>, new: &View) -> Self {
        let has_other_selection = old.is_some_and(|old| old.seat.selected != new.seat.selected);
        let mut known = Known::of(old, new.scenario(), None);
        if has_other_selection {
            known.forget_outlooks();
        }
        let travel = &new.scenario().travel;
        Self {
            roads: travel.road_map().map(|_| travel.clone()),
            state: StateDelta::between(old.map(|old| &*old.stage.state), &new.stage.state),
            clock: new.stage.clock,
            has_other_selection,
            plans: Plans::write(&mut known, old, new),
            flags: ListDelta::between(list_of(old, |old| &old.flags), &new.flags),
            changed: ListDelta::between(list_of(old, |old| &old.changed), &new.changed),
            moves: ListDelta::between(list_of(old, |old| &old.moves), &new.moves),
            dual_prices: ValueDelta::between(old.map(finite_prices).as_ref(), &finite_prices(new), is_identical),
            override_prices: ListDelta::between(list_of(old, |old| &old.override_prices), &new.override_prices),
            found: ValueDelta::between(old.map(|old| &old.found), &new.found, Arc::ptr_eq),
            log: ListDelta::between_shared(list_of(old, |old| &old.log), &new.log),
            alerts: ListDelta::between(list_of(old, |old| &old.alerts), &new.alerts),
            forecast: ValueDelta::between(old.map(|old| &old.forecast), &new.forecast, is_identical),
            study: ValueDelta::between(old.map(|old| &old.study), &new.study, is_same_study),
            people: ValueDelta::between(old.map(|old| &old.people), &new.people, Arc::ptr_eq),
            details: Details::of(new),
        }
    }

    /// Without the map itself.
    pub fn roads(&self) -> Option<&Roads> {
        if let Some(Travel::Roads(roads)) = &self.roads { Some(roads) } else { None }
    }

    /// `roads` must be those of [`Self::roads`], with their map.
    pub fn apply(self, old: Option<&View>, roads: Option<&Travel>) -> Result<View, WireError> {
        let Self { plans, details, .. } = self;
        let state = Arc::new(self.state.apply(old.map(|old| &*old.stage.state), roads)?);
        let mut known = Known::of(old, &state.scenario, roads);
        if self.has_other_selection {
            known.forget_outlooks();
        }
        let outlook = known.read_outlook(plans.current)?;
        let trace = known.read_trace(plans.trace)?;
        let comparison = plans.comparison.into_iter().map(|trace| known.read_trace(trace)).collect::<Result<_, _>>()?;
        let mut what_if = None;
        if let Some((gesture, summary, outlook, is_settled)) = plans.what_if {
            what_if = Some(WhatIf { gesture, summary, outlook: known.read_outlook(outlook)?, is_settled });
        }
        let preview = match plans.preview {
            Some((gesture, Ok(effect))) => Some(Preview { gesture, effect: Ok(effect.read(&mut known)?) }),
            Some((gesture, Err(refusal))) => Some(Preview { gesture, effect: Err(refusal) }),
            None => None,
        };
        let mut replay = None;
        if let Some((then, clock, outlook)) = plans.replay {
            let then = then.apply(Some(base_for_a_replay(old, &state)), roads)?;
            replay = Some(Stage { state: Arc::new(then), clock, outlook: known.read_outlook(outlook)? });
        }
        Ok(View {
            stage: Stage { state, clock: self.clock, outlook },
            trace,
            comparison,
            what_if,
            preview,
            replay,
            flags: self.flags.apply(list_of(old, |old| &old.flags))?,
            changed: self.changed.apply(list_of(old, |old| &old.changed))?,
            moves: self.moves.apply(list_of(old, |old| &old.moves))?,
            dual_prices: self.dual_prices.apply(old.map(|old| &old.dual_prices))?,
            override_prices: self.override_prices.apply(list_of(old, |old| &old.override_prices))?,
            found: self.found.apply(old.map(|old| &old.found))?,
            log: Arc::new(self.log.apply(list_of(old, |old| &old.log))?),
            alerts: self.alerts.apply(list_of(old, |old| &old.alerts))?,
            forecast: self.forecast.apply(old.map(|old| &old.forecast))?,
            study: self.study.apply(old.map(|old| &old.study))?,
            people: self.people.apply(old.map(|old| &old.people))?,
            opening: details.opening,
            decisions: details.decisions,
            answered: details.answered,
            seat: details.seat,
            colleagues: details.colleagues,
            lower_bound: details.lower_bound,
            is_solving: details.is_solving,
            is_comparing: details.is_comparing,
            next_undo: details.next_undo,
            next_redo: details.next_redo,
            saved_at: details.saved_at,
            settings: details.settings,
            pace: details.pace,
            auto_accept: details.auto_accept,
            strategy: details.strategy,
            figures: details.figures,
            history_table: details.history_table,
            listening_on: details.listening_on,
            session: None,
            attempts: Arc::default(),
        })
    }
}
