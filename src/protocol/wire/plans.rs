//! Cases, plans and the solver's curves. Each is sent once, and from then on named by its place in a list.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::WireError;
use super::list::ListDelta;
use super::state::ScenarioDelta;
use crate::desk::{Outlook, PlanningCase, Relayed};
use crate::engine::Solution;
use crate::kinds::case::{Case, LookaheadPrices};
use crate::kinds::scenario::{Proposal, ProposedTour, Scenario};
use crate::kinds::solving::{Method, Progress};
use crate::model::{TaskIx, UnitIx};
use crate::protocol::{Sample, Trace, View};
use crate::travel::Travel;

/// It says all about a tour whose jobs have one stop each, as those of every shift that can be served do.
type Tour = (UnitIx, Vec<TaskIx>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum CaseDelta {
    Known(usize),
    New(Box<ScenarioDelta>, Option<LookaheadPrices>),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OutlookDelta {
    Known(usize),
    New(Box<NewOutlook>),
}

#[derive(Serialize, Deserialize)]
pub struct NewOutlook {
    case: CaseDelta,
    /// `None` for a bare outlook.
    tours: Option<Vec<Tour>>,
    relayed: Option<Relayed>,
}

#[derive(Serialize, Deserialize)]
pub struct TraceDelta {
    method: Method,
    case: CaseDelta,
    /// A known trace that it begins like, and for how many samples.
    continues: Option<(usize, usize)>,
    /// Each with its tours against those of the sample before, unless its plan is the same.
    samples: Vec<(Progress, Option<ListDelta<Tour>>)>,
}

/// What writer and reader both have. They add to it in the same order.
pub struct Known {
    cases: Vec<Arc<Case>>,
    outlooks: Vec<Arc<Outlook>>,
    traces: Vec<Arc<Trace>>,
    /// The scenario that the next new case is written against.
    base: Scenario,
    roads: Option<Travel>,
}

impl Known {
    /// `declared` is the new view's scenario.
    pub fn of(old: Option<&View>, declared: &Scenario, roads: Option<&Travel>) -> Self {
        let mut outlooks = Vec::new();
        let mut traces = Vec::new();
        if let Some(old) = old {
            outlooks.push(old.outlook().clone());
            outlooks.extend(old.replay.iter().map(|replay| replay.outlook.clone()));
            outlooks.extend(old.what_if.iter().map(|what_if| what_if.outlook.clone()));
            outlooks
                .extend(old.preview.iter().flat_map(|preview| &preview.effect).map(|effect| effect.outlook.clone()));
            traces.push(old.trace.clone());
            traces.extend(old.comparison.iter().cloned());
        }
        let cases = outlooks.iter().map(|outlook| &outlook.case).chain(traces.iter().map(|trace| &trace.case));
        Self {
            cases: cases.cloned().collect(),
            base: old.map_or_else(|| declared.clone(), |old| old.outlook().case.whole_scenario()),
            roads: roads.cloned(),
            outlooks,
            traces,
        }
    }

    /// What was relayed with the outlooks is for another selection.
    pub fn forget_outlooks(&mut self) {
        self.outlooks.clear();
    }

    fn write_case(&mut self, case: &Arc<Case>) -> CaseDelta {
        if let Some(position) = self.cases.iter().position(|known| Arc::ptr_eq(known, case)) {
            return CaseDelta::Known(position);
        }
        let scenario = case.whole_scenario();
        let delta = ScenarioDelta::between(Some(&self.base), &scenario);
        self.base = scenario;
        self.cases.push(case.clone());
        CaseDelta::New(Box::new(delta), case.lookahead.as_ref().map(|lookahead| lookahead.prices.without_ends()))
    }

    fn read_case(&mut self, delta: CaseDelta) -> Result<Arc<Case>, WireError> {
        let (scenario, prices) = match delta {
            CaseDelta::Known(position) => return self.cases.get(position).cloned().ok_or(WireError::OutOfStep),
            CaseDelta::New(scenario, prices) => (scenario, prices),
        };
        self.base = scenario.apply(Some(&self.base), self.roads.as_ref())?;
        let mut case = PlanningCase::of(&self.base, self.cases.first().map(|known| &known.ground))?.case;
        if let Some(prices) = prices {
            case = case.looking_ahead(prices);
        }
        self.cases.push(case.clone());
        Ok(case)
    }

    /// `selected` is the job whose alternatives the console shows.
    pub fn write_outlook(&mut self, outlook: &Arc<Outlook>, selected: Option<&str>) -> OutlookDelta {
        if let Some(position) = self.outlooks.iter().position(|known| Arc::ptr_eq(known, outlook)) {
            return OutlookDelta::Known(position);
        }
        OutlookDelta::New(Box::new(NewOutlook {
            case: self.write_case(&outlook.case),
            tours: (!outlook.is_bare).then(|| tours_of(&outlook.solution)),
            relayed: outlook.case.lookahead.as_ref().map(|_| relayed_with(outlook, selected)),
        }))
    }

    pub fn read_outlook(&mut self, delta: OutlookDelta) -> Result<Arc<Outlook>, WireError> {
        let NewOutlook { case, tours, relayed } = match delta {
            OutlookDelta::Known(position) => return self.outlooks.get(position).cloned().ok_or(WireError::OutOfStep),
            OutlookDelta::New(outlook) => *outlook,
        };
        let case = self.read_case(case)?;
        let mut outlook = match tours {
            Some(tours) => Outlook::new(case.clone(), solution_of(&case, &tours)?),
            None => Outlook::bare(case),
        };
        outlook.relayed = relayed;
        outlook.trace_roads();
        Ok(Arc::new(outlook))
    }

    pub fn write_trace(&mut self, trace: &Trace) -> TraceDelta {
        let lengths = self.traces.iter().map(|known| common_start(known, trace)).enumerate();
        let continues = lengths.max_by_key(|&(_, length)| length);
        let (kept, new) = trace.samples.split_at(continues.map_or(0, |(_, length)| length));
        let mut solution = kept.last().map(|last| &last.solution);
        let mut samples = Vec::new();
        for sample in new {
            let is_same = solution.is_some_and(|before| Arc::ptr_eq(before, &sample.solution));
            let before = || solution.map(|before| tours_of(before)).unwrap_or_default();
            let tours = (!is_same).then(|| ListDelta::between(&before(), &tours_of(&sample.solution)));
            samples.push((sample.progress, tours));
            solution = Some(&sample.solution);
        }
        TraceDelta { method: trace.method, case: self.write_case(&trace.case), continues, samples }
    }

    pub fn read_trace(&mut self, delta: TraceDelta) -> Result<Arc<Trace>, WireError> {
        let case = self.read_case(delta.case)?;
        let mut samples = Vec::new();
        if let Some((position, length)) = delta.continues {
            let kept = self.traces.get(position).and_then(|known| known.samples.get(..length));
            samples.extend_from_slice(kept.ok_or(WireError::OutOfStep)?);
        }
        for (progress, tours) in delta.samples {
            let before = samples.last().map(|last| last.solution.clone());
            let solution = match tours {
                Some(tours) => solution_of(&case, &tours.apply(&before.as_deref().map(tours_of).unwrap_or_default())?)?,
                None => before.ok_or(WireError::OutOfStep)?,
            };
            samples.push(Sample { progress, solution });
        }
        Ok(Arc::new(Trace { method: delta.method, case, samples }))
    }
}

/// For how many samples the two are the same.
fn common_start(one: &Trace, other: &Trace) -> usize {
    if !Arc::ptr_eq(&one.case, &other.case) {
        return 0;
    }
    let is_same = |(a, b): &(&Sample, &Sample)| a.progress == b.progress && Arc::ptr_eq(&a.solution, &b.solution);
    one.samples.iter().zip(&other.samples).take_while(is_same).count()
}

fn tours_of(solution: &Solution) -> Vec<Tour> {
    let used = solution.tours().iter().filter(|tour| !tour.tasks.is_empty());
    used.map(|tour| (tour.unit, tour.tasks.clone())).collect()
}

fn solution_of(case: &Case, tours: &[Tour]) -> Result<Arc<Solution>, WireError> {
    let Scenario { units, events, .. } = case.scenario();
    let mut proposal = Proposal::default();
    for (unit, tasks) in tours {
        let ids: Option<Vec<String>> = tasks.iter().map(|task| Some(events.get(task.get())?.id.clone())).collect();
        proposal.tours.push(ProposedTour {
            unit: units.get(unit.get()).ok_or(WireError::OutOfStep)?.id.clone(),
            events: ids.ok_or(WireError::OutOfStep)?,
            depot: None,
            standby: false,
        });
    }
    Ok(Arc::new(case.restore(&proposal)))
}

fn relayed_with(outlook: &Outlook, selected: Option<&str>) -> Relayed {
    let task = selected.and_then(|id| outlook.case.ground.task(id));
    let mut later_costs = Vec::new();
    for alternative in task.map(|task| outlook.alternatives(task)).unwrap_or_default() {
        if let Ok(offer) = alternative.offer {
            // They are estimates, and every digit takes room.
            later_costs.push((alternative.provider, (100.0 * offer.later_cost).round() / 100.0));
        }
    }
    Relayed { objective: outlook.objective(), task, later_costs }
}
