//! What an action comes to for the selection, as the scene shows it.

use egui::Ui;

use super::Action::{self, *};
use super::selected_unit;
use crate::console::focus::{Scene, Thing};
use crate::console::{carriageway, moves};
use crate::kinds::scenario::{Provider, Unit};
use crate::model::{Override, Seconds, TaskIx, UnitIx};
use crate::protocol::{Acceptance, Commitment, Gesture, Happening, Job, MoveSuggestion};

const FOR_JOB: [Action; 12] =
    [Accept, NextStatus, MoreTime, Reject, Give, TakeBack, ContractorAccepts, Declined, Chain, Lift, Edit, CancelEvent];
const FOR_UNIT: [Action; 15] = [
    Accept,
    NextStatus,
    MoreTime,
    AcceptTour,
    Lock,
    SendHome,
    MoveUnit,
    CallOffMove,
    Break,
    OutOfService,
    LogOn,
    LogOff,
    Lift,
    Edit,
    RemoveContractor,
];

const MISHAP_LASTS: Seconds = 45 * 60;
const JAM_FACTOR: f64 = 1.6;

impl Action {
    pub fn gesture(self, scene: &Scene) -> Option<Gesture> {
        if !scene.is_current() {
            return None;
        }
        let selected = scene.selected()?;
        let suggested_move = selected_unit(scene).and_then(|unit| moves::suggested_for(scene, unit));
        match self {
            Accept if suggested_move.is_some() => suggested_move.map(MoveSuggestion::acceptance),
            Reject if suggested_move.is_some() => suggested_move.map(MoveSuggestion::dismissal),
            CallOffMove => moves::call_off(scene),
            Accept => {
                let acceptance = scene.outlook.acceptance(suggested_task(scene, selected)?)?;
                Some(Gesture::Accept(vec![acceptance]))
            }
            Reject => {
                let event = Thing::Event(suggested_task(scene, selected)?).id(scene).to_owned();
                let to = Thing::Provider(selected.provider(scene)?).id(scene).to_owned();
                Some(Gesture::Reject { event, to })
            }
            Lift => {
                let rules = overrides_on(scene, selected);
                (!rules.is_empty()).then_some(Gesture::Lift(rules))
            }
            Flip => carriageway::flip(scene),
            TakeBack | Declined | CancelEvent => self.job_gesture(scene, selected),
            _ => self.unit_gesture(scene, selected.provider(scene)?.unit()?),
        }
    }

    fn job_gesture(self, scene: &Scene, selected: Thing) -> Option<Gesture> {
        let job = unfinished_job(scene)?;
        let event = job.id().to_owned();
        match (self, selected.provider(scene)) {
            (TakeBack, _) => Some(Gesture::TakeBack { from: scene.state.owner(&event)?.to_owned(), event }),
            (Declined, _) if job.to().is_some() && job.service().is_none() => {
                Some(Gesture::Decline { event, contractor: job.to()?.to_owned() })
            }
            (Declined, Some(provider @ Provider::Contractor(_))) => {
                Some(Gesture::Decline { event, contractor: Thing::Provider(provider).id(scene).to_owned() })
            }
            (CancelEvent, _) => Some(Gesture::Cancel { event, seen: job.status() }),
            _ => None,
        }
    }

    fn unit_gesture(self, scene: &Scene, unit: UnitIx) -> Option<Gesture> {
        let outlook = scene.outlook;
        let ground = &outlook.case.ground;
        let restrictions = outlook.case.restrictions();
        let id = ground.unit_id(unit);
        let tour = || ground.event_ids(&outlook.solution.tours()[unit].tasks);
        match self {
            _ if scene.state.scenario.units[unit].is_logged_off => None,
            AcceptTour if outlook.next_job(unit).is_some() => {
                Some(Gesture::Accept(vec![Acceptance::of_tour(id, tour(), &outlook.case.overrides)]))
            }
            Lock | SendHome if restrictions.is_locked(unit) => None,
            Lock => Some(Gesture::Lock { unit: id.to_owned(), events: tour() }),
            SendHome => Some(Gesture::Lock { unit: id.to_owned(), events: ground.event_ids(restrictions.head(unit)) }),
            OutOfService => {
                let seen: &Unit = &scene.state.scenario.units[unit];
                let mut wanted = seen.clone();
                wanted.out_of_service = !seen.out_of_service;
                Some(Gesture::edit_unit(seen, wanted))
            }
            _ => None,
        }
    }

    /// What an instructor adds to an exercise by this action.
    pub fn mishap(self, scene: &Scene) -> Option<Happening> {
        let until = scene.clock.plus(MISHAP_LASTS);
        match self {
            BreakDown => {
                let unit = Thing::unit(scene.selected_provider()?.unit()?);
                Some(Happening::Breakdown { unit: unit.id(scene).to_owned(), until })
            }
            Jam => Some(Happening::Jam { until, factor: JAM_FACTOR }),
            _ => None,
        }
    }
}

/// The selected job, or the selected unit's next one, if it is still to be accepted.
fn suggested_task(scene: &Scene, selected: Thing) -> Option<TaskIx> {
    let task = match selected {
        Thing::Event(task) => task,
        Thing::Provider(provider) => scene.outlook.next_job(provider.unit()?)?,
        Thing::Job(_) => return None,
    };
    (scene.outlook.events[task].commitment != Commitment::Accepted).then_some(task)
}

/// The selected job, unless it is done or cancelled.
pub fn unfinished_job<'a>(scene: &Scene<'a>) -> Option<&'a Job> {
    let job: &Job = scene.selected()?.job(scene)?;
    (!job.status().is_over()).then_some(job)
}

/// Giving a job to a unit or contractor. Without the optimizer nothing would find it a place in a tour, so it is an order.
pub fn give(scene: &Scene, event: &str, to: &str) -> Gesture {
    let (event, to) = (event.to_owned(), to.to_owned());
    if scene.outlook.is_bare { Gesture::Order { event, to } } else { Gesture::Assign { event, to } }
}

pub fn overrides_on(scene: &Scene, thing: Thing) -> Vec<Override> {
    let id = thing.id(scene);
    let concerns = |rule: &&Override| if thing.is_job() { rule.names(id) } else { rule.server() == Some(id) };
    scene.view.scenario().overrides.iter().filter(concerns).cloned().collect()
}

/// What can be done with the selection just now.
fn for_selection(scene: &Scene) -> Vec<Action> {
    let actions: &[Action] = if scene.selected().is_some_and(Thing::is_job) { &FOR_JOB } else { &FOR_UNIT };
    actions.iter().copied().filter(|action| action.is_available(scene)).collect()
}

/// A unit's buttons are all there, usable or not, so that none slides into the place of another.
pub fn buttons_for_selection(scene: &Scene) -> Vec<Action> {
    let Some(unit) = selected_unit(scene).filter(|_| scene.state.is_running()) else { return for_selection(scene) };
    let logging = if scene.state.scenario.units[unit].is_logged_off { LogOn } else { LogOff };
    let mut actions = vec![Accept, AcceptTour, Lock, SendHome, Lift, Edit, Break, logging, OutOfService, MoveUnit];
    actions.retain(|action| action.applies(scene));
    actions
}

pub fn selection_menu(ui: &mut Ui, scene: &mut Scene) {
    for action in for_selection(scene) {
        action.menu_item(ui, scene);
    }
}
