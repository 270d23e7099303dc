//! What each of a trainee's decisions cost.
//!
//! Each is judged on the state at its own moment, which holds nothing of the future: the best plan with it against
//! the best plan without it. Both look ahead as the desk's suggestions do, so following those is never blamed. The loss
//! is in the scenario's own costs.

use std::sync::Arc;

use super::adviser::{Adviser, best_plan_like};
use crate::desk::{Author, Desk, Entry, Outlook, Role, State};
use crate::model::{Cost, Instant, Minutes, Seconds, TaskIx, UnitIx, duration, in_minutes};
use crate::sim::{self, SimError, Strategy};

/// A decision that is undone this soon was a slip of the hand.
const SLIP: Seconds = 120;
/// The desk keeps a suggestion that is this little worse than the best.
const AS_GOOD: Cost = 1.0;

#[derive(Clone)]
pub struct Decision {
    pub at: Instant,
    /// The number of the last entry that a retry from here keeps.
    pub commands_before: u64,
    pub what: String,
    pub why: String,
    pub loss: Cost,
    /// The event that it was about.
    pub event: String,
    /// Whether it was to do nothing, so that `yours` is only the best that could still follow.
    pub is_wait: bool,
    /// The best plan after the decision, and the best plan without it.
    pub yours: Arc<Outlook>,
    pub better: Arc<Outlook>,
}

pub(super) struct Judge {
    pub desk: Desk,
    adviser: Adviser,
    pub decisions: Vec<Decision>,
    wait: Option<Wait>,
}

/// The latest decision to leave a call waiting, which may still go on.
struct Wait {
    /// Its position among the decisions.
    decision: usize,
    /// The state when it began.
    since: State,
}

impl Judge {
    pub fn new(desk: Desk, adviser: Adviser) -> Self {
        Self { desk, adviser, decisions: Vec::new(), wait: None }
    }

    pub fn follow(&mut self, entry: &Entry) -> Result<(), SimError> {
        let mut before = self.desk.state().clone();
        self.judge_waiting(&before, entry.clock);
        before.scenario.now = entry.clock;
        self.desk.apply(entry).map_err(|refusal| SimError::refused(entry.clock, refusal))?;
        if !matches!(entry.author, Author::Person(_)) {
            return Ok(());
        }
        match entry.role {
            Role::Decision if entry.added_overrides().next().is_some() => {
                self.decisions.extend(judge_decision(&self.adviser, entry, &before, self.desk.state()));
            }
            Role::Undo { .. } => self.forget_slip(entry),
            _ => {}
        }
        Ok(())
    }

    fn forget_slip(&mut self, undo: &Entry) {
        self.wait = None;
        let Some(undone) = self.desk.next_redo(&undo.author) else { return };
        self.decisions.retain(|decision| decision.what != undone.summary || undo.clock.since(decision.at) > SLIP);
    }

    /// Doing nothing until `until` is judged as the decision to hold every free unit and contractor back that long.
    fn judge_waiting(&mut self, state: &State, until: Instant) {
        if until <= state.now() || !state.is_running() || !state.has_undecided_calls() {
            return;
        }
        let Some(better) = self.adviser.best_plan(state) else { return };
        let due = sim::due_acceptances(state, &better, Strategy::default());
        let Some(first) = due.first() else { return };
        let Some(event) = first.events.first() else { return };
        let Some(yours) = held_back(state, until, &better, sim::is_free) else { return };
        let loss = (yours.plan.cost - better.plan.cost).max(0.0);

        let is_due = |event: &String| due.iter().any(|acceptance| acceptance.events.contains(event));
        if let Some(wait) = self.wait.as_ref().filter(|wait| is_due(&self.decisions[wait.decision].event)) {
            let decision = &mut self.decisions[wait.decision];
            decision.loss += loss;
            decision.what = left_waiting(&decision.event, decision.at, until);
            // The picture has to show the whole wait, in which the units that finished a job stood still too.
            let has_no_orders = |state: &State, unit: UnitIx| state.orders(unit).is_empty();
            if let Some(whole_wait) = held_back(&wait.since, until, &decision.better, has_no_orders) {
                decision.yours = Arc::new(whole_wait);
            }
            return;
        }
        self.wait = Some(Wait { decision: self.decisions.len(), since: state.clone() });
        self.decisions.push(Decision {
            at: state.now(),
            commands_before: self.desk.entry_count(),
            what: left_waiting(event, state.now(), until),
            why: format!(
                "{} could have set out at {}; every minute of waiting made this and later calls later.",
                first.to,
                state.now().clock()
            ),
            loss,
            event: event.clone(),
            is_wait: true,
            yours: Arc::new(yours),
            better: Arc::new(better),
        });
    }
}

fn left_waiting(event: &str, from: Instant, until: Instant) -> String {
    format!("Left {event} waiting for {}", duration(until.since(from)))
}

fn judge_decision(adviser: &Adviser, entry: &Entry, before: &State, after: &State) -> Option<Decision> {
    let better = adviser.best_plan(before)?;
    let yours = best_plan_like(&better, &after.snapshot())?;
    if yours.objective() < better.objective() + AS_GOOD {
        return None;
    }
    let task = subject(entry, &yours, &better)?;
    let ground = &better.case.ground;
    let planned = &better.events[task];
    let event = ground.event_id(task).to_owned();
    let advice = match planned.provider.zip(planned.start) {
        Some((provider, start)) => {
            format!("The better plan has {} at {event} at {}", ground.provider_id(provider), start.clock())
        }
        None => format!("The better plan leaves {event} for later"),
    };
    Some(Decision {
        at: entry.clock,
        commands_before: entry.number.saturating_sub(1),
        what: entry.summary.clone(),
        why: format!("{advice}, and {}.", main_saving(&yours, &better)),
        loss: yours.plan.cost - better.plan.cost,
        event,
        is_wait: false,
        yours: Arc::new(yours),
        better: Arc::new(better),
    })
}

/// The job that the decision named last, or else one that it moved to somebody else.
fn subject(entry: &Entry, yours: &Outlook, better: &Outlook) -> Option<TaskIx> {
    let ground = &better.case.ground;
    let mut named = entry.added_overrides().flat_map(|rule| rule.events().iter().rev());
    let has_moved =
        |&task: &TaskIx| yours.events.get(task.get()).is_some_and(|own| own.provider != better.events[task].provider);
    named.find_map(|id| ground.task(id)).or_else(|| ground.tasks().find(has_moved))
}

/// The best plan in which no held unit and no contractor is sent before `until`.
fn held_back(state: &State, until: Instant, better: &Outlook, is_held: fn(&State, UnitIx) -> bool) -> Option<Outlook> {
    let mut scenario = state.snapshot();
    for unit in state.units().filter(|&unit| is_held(state, unit)) {
        let details = Arc::make_mut(&mut scenario.units[unit]);
        details.available_from = details.available_from.max(Some(until));
    }
    for contractor in &mut scenario.contractors {
        contractor.response_min = Minutes(contractor.response_min.0 + in_minutes(until.since(state.now())));
    }
    best_plan_like(better, &scenario)
}

fn main_saving(yours: &Outlook, better: &Outlook) -> String {
    let savings = yours
        .plan
        .breakdown
        .parts()
        .into_iter()
        .zip(better.plan.breakdown.parts())
        .map(|((name, own), (_, other))| (name, own - other));
    let (name, saving) = savings.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    format!(
        "saves {saving:.0} in {}",
        if name == "Left for later" { "calls left for later".to_owned() } else { name.to_lowercase() }
    )
}
