//! What a dispatcher decides. Each gesture names its jobs and units, and carries what its author saw of them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::refusal::quoted;
use super::{Patch, Refusal, State};
use crate::kinds::scenario::{Contractor, Event, Post, Unit};
use crate::model::{JobStatus, Minutes, Override};

/// A suggestion as the dispatcher saw it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Acceptance {
    pub to: String,
    /// What the unit had accepted already.
    pub behind: Vec<String>,
    /// What is accepted now, in order.
    pub events: Vec<String>,
}

impl Acceptance {
    /// For the start of a tour in a plan that was made with these overrides.
    pub fn of_tour(to: &str, mut tour: Vec<String>, overrides: &[Override]) -> Self {
        let accepted = Override::prefix_of(overrides, to).len().min(tour.len());
        let events = tour.split_off(accepted);
        Self { to: to.to_owned(), behind: tour, events }
    }

    /// How many stops the unit has, up to and including the last that is accepted.
    pub fn depth(&self) -> usize {
        self.behind.len() + self.events.len()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Gesture {
    Accept(Vec<Acceptance>),
    /// To a contractor, or to a unit after the jobs that it has accepted.
    Order {
        event: String,
        to: String,
    },
    /// A unit may serve it anywhere in its tour.
    Assign {
        event: String,
        to: String,
    },
    /// Into a unit's tour, directly after `after`, or first.
    Place {
        event: String,
        unit: String,
        after: Option<String>,
    },
    TakeBack {
        event: String,
        from: String,
    },
    Reject {
        event: String,
        to: String,
    },
    /// A driver can decline too.
    Decline {
        event: String,
        contractor: String,
    },
    Lock {
        unit: String,
        events: Vec<String>,
    },
    Chain {
        first: String,
        second: String,
    },
    Lift(Vec<Override>),
    AddEvent(Arc<Event>),
    EditEvent {
        id: String,
        patch: Patch,
    },
    Cancel {
        event: String,
        seen: JobStatus,
    },
    EditUnit {
        id: String,
        patch: Patch,
    },
    /// On scene, or before.
    MoreTime {
        event: String,
        minutes: Minutes,
    },
    /// Sends an idle unit to a waiting place. It sets out at once.
    Move {
        unit: String,
        post: Post,
    },
    /// The unit waits where it has got to.
    CallOffMove {
        unit: String,
    },
    /// Turns down a suggestion to move the unit.
    DismissMove {
        unit: String,
    },
    /// A new unit, or one that comes back.
    LogOn(Box<Unit>),
    LogOff(String),
    AddContractor(Box<Contractor>),
    EditContractor {
        id: String,
        patch: Patch,
    },
    RemoveContractor(String),
    EditTerms(Patch),
    /// All of them as one step, or none.
    Several(Vec<Gesture>),
}

impl Gesture {
    pub fn edit_event(seen: &Event, wanted: &Event) -> Self {
        Self::EditEvent { id: seen.id.clone(), patch: Patch::between(seen, wanted) }
    }

    /// A unit that is moved keeps its home, unless `wanted` names another.
    pub fn edit_unit(seen: &Unit, wanted: Unit) -> Self {
        let wanted = Unit { home: wanted.home.or(Some(seen.home())), ..wanted };
        Self::EditUnit { id: seen.id.clone(), patch: Patch::between(&seen.with_home(), &wanted) }
    }

    /// What would get past the refusal, if its author still wants it; and a name for that.
    pub fn remedy(&self, refusal: &Refusal) -> Option<(String, Self)> {
        let (label, first) = match (refusal, self) {
            (Refusal::Stale { clashes, .. }, _) => {
                let mut insisting = self.clone();
                let (Self::EditEvent { patch, .. }
                | Self::EditUnit { patch, .. }
                | Self::EditContractor { patch, .. }
                | Self::EditTerms(patch)) = &mut insisting
                else {
                    return None;
                };
                *patch = patch.insisting(clashes);
                return Some(("Use mine".to_owned(), insisting));
            }
            (Refusal::OrdersChanged { found, .. }, Self::Accept(acceptances)) if acceptances.len() == 1 => {
                let behind_them = Acceptance { behind: found.clone(), ..acceptances[0].clone() };
                return Some(("Accept it after those".to_owned(), Self::Accept(vec![behind_them])));
            }
            (Refusal::Taken { job, owner }, _) => {
                (format!("Take it from {owner}"), Self::TakeBack { event: job.clone(), from: owner.clone() })
            }
            (Refusal::Conflict { in_the_way, .. }, _) => {
                ("Lift that and go ahead".to_owned(), Self::Lift(in_the_way.clone()))
            }
            _ => return None,
        };
        let mut gestures = match self {
            Self::Several(gestures) => gestures.clone(),
            other => vec![other.clone()],
        };
        gestures.insert(gestures.len().saturating_sub(1), first);
        Some((label, Self::Several(gestures)))
    }
}

impl State {
    /// Returns the summary.
    pub(super) fn decide(&mut self, gesture: &Gesture) -> Result<String, Refusal> {
        match gesture.clone() {
            Gesture::Accept(acceptances) => self.accept_all(&acceptances),
            Gesture::Order { event, to } => self.order(event, to),
            Gesture::Assign { event, to } => {
                let to = self.scenario.server_for(to);
                let summary = format!("Give {event} to {to}");
                self.impose(Override::Assign { event, to })?;
                Ok(summary)
            }
            Gesture::Place { event, unit, after } => self.put(event, unit, after),
            Gesture::TakeBack { event, from } => {
                self.take_back(&event, &from)?;
                Ok(format!("Take {event} back from {from}"))
            }
            Gesture::Reject { event, to } => {
                let to = self.scenario.server_for(to);
                let summary = format!("Reject {to} for {event}");
                self.impose(Override::Forbid { event, to })?;
                Ok(summary)
            }
            Gesture::Decline { event, contractor } => {
                if self.owner(&event) == Some(&contractor) {
                    self.take_back(&event, &contractor)?;
                }
                let summary = format!("{contractor} declined {event}");
                self.impose(Override::Forbid { event, to: contractor })?;
                Ok(summary)
            }
            Gesture::Lock { unit, events } => {
                let summary = match events.is_empty() {
                    true => format!("Send {unit} home"),
                    false => format!("Lock {unit} to {}", events.join(", ")),
                };
                self.impose(Override::Lock { unit, events })?;
                Ok(summary)
            }
            Gesture::Chain { first, second } => {
                let summary = format!("Chain {second} after {first}");
                self.impose(Override::Follow { events: [first, second] })?;
                Ok(summary)
            }
            Gesture::Lift(rules) => self.lift(&rules),
            Gesture::AddEvent(event) => {
                let summary = format!("Add {}", event.id);
                self.add_job(event)?;
                Ok(summary)
            }
            Gesture::EditEvent { id, patch } => self.edit_event(&id, &patch),
            Gesture::Cancel { event, seen } => self.cancel_as_seen(&event, seen),
            Gesture::EditUnit { id, patch } => self.edit_unit(&id, &patch),
            Gesture::MoreTime { event, minutes } => self.allow_more_time(&event, minutes),
            Gesture::Move { unit, post } => self.start_move(&unit, post),
            Gesture::CallOffMove { unit } => self.call_off_move(&unit),
            Gesture::DismissMove { unit } => self.dismiss_move(&unit),
            Gesture::LogOn(unit) => self.log_on(&unit),
            Gesture::LogOff(unit) => self.log_off(&unit),
            Gesture::AddContractor(contractor) => self.add_contractor(*contractor),
            Gesture::EditContractor { id, patch } => self.edit_contractor(&id, &patch),
            Gesture::RemoveContractor(id) => self.remove_contractor(&id),
            Gesture::EditTerms(patch) => {
                let terms = patch.applied_to("The rates", &self.scenario.terms())?;
                let erased_after = self.scenario.office.erase_after_days;
                self.scenario.set_terms(terms);
                match self.scenario.office.erase_after_days {
                    days if days == erased_after => {}
                    Some(days) => return Ok(format!("Erase old details after {days} days")),
                    None => return Ok("Keep old details".to_owned()),
                }
                let is_about_the_office = |field: &str| field.starts_with("/office") || field == "/rush_hours";
                let subject = if patch.fields().all(|field| field.starts_with("/office/waiting_places")) {
                    "the waiting places"
                } else if patch.fields().all(|field| field.starts_with("/office/roster")) {
                    "the roster"
                } else if patch.fields().all(is_about_the_office) {
                    "the office's settings"
                } else {
                    "the rates"
                };
                Ok(format!("Change {subject}"))
            }
            Gesture::Several(gestures) => {
                let mut summaries = Vec::new();
                for gesture in &gestures {
                    summaries.push(self.decide(gesture)?);
                }
                Ok(summaries.join(". "))
            }
        }
    }

    fn impose(&mut self, rule: Override) -> Result<(), Refusal> {
        if self.scenario.overrides.contains(&rule) {
            return Ok(());
        }
        self.check_override(&rule)?;
        self.scenario.overrides.push(rule);
        Ok(())
    }

    fn lift(&mut self, rules: &[Override]) -> Result<String, Refusal> {
        if let Some(gone) = rules.iter().find(|rule| !self.scenario.overrides.contains(rule)) {
            return Err(Refusal::NotInForce(gone.clone()));
        }
        self.scenario.overrides.retain(|rule| !rules.contains(rule));
        Ok(format!("Lift {}", quoted(rules)))
    }

    pub(super) fn head_of(&self, unit: &str) -> Vec<String> {
        let heads = self.scenario.overrides.iter().filter(|rule| rule.is_head_of(unit));
        heads.map(Override::events).max_by_key(|events| events.len()).unwrap_or_default().to_vec()
    }

    pub(super) fn set_head(&mut self, unit: &str, events: Vec<String>) -> Result<(), Refusal> {
        self.scenario.overrides.retain(|rule| !rule.is_head_of(unit) || rule.events() == events);
        if events.is_empty() {
            return Ok(());
        }
        self.impose(Override::Head { unit: unit.to_owned(), events })
    }

    fn accept_all(&mut self, acceptances: &[Acceptance]) -> Result<String, Refusal> {
        let mut accepted = Vec::new();
        for acceptance in acceptances {
            accepted.extend(self.accept(acceptance)?);
        }
        Ok(match acceptances {
            [only] => format!("Accept {} for {}", accepted.join(", "), only.to),
            _ => format!("Accept {} suggestions", accepted.len()),
        })
    }

    /// Returns the events that were not accepted before.
    fn accept(&mut self, Acceptance { to, behind, events }: &Acceptance) -> Result<Vec<String>, Refusal> {
        if self.is_contractor(to) {
            for event in events {
                self.impose(Override::Assign { event: event.clone(), to: to.clone() })?;
            }
            return Ok(events.clone());
        }
        // Jobs that were reached or cancelled since the suggestion was shown are no reason to refuse it.
        let mut tour = behind.clone();
        tour.retain(|id| self.job(id).is_ok_and(|job| job.is_planned()));
        let seen = tour.clone();
        tour.extend(events.iter().cloned());

        let found = Override::prefix_of(&self.scenario.overrides, to).to_vec();
        if found.starts_with(&tour) {
            return Ok(Vec::new());
        }
        if !found.starts_with(&seen) || !tour.starts_with(&found) {
            return Err(Refusal::OrdersChanged { unit: to.clone(), seen, found });
        }
        let accepted = tour[found.len()..].to_vec();
        self.set_head(to, tour)?;
        Ok(accepted)
    }

    fn order(&mut self, event: String, to: String) -> Result<String, Refusal> {
        let summary = format!("Accept {event} for {to}");
        if self.current_job(&event)?.to() == Some(&to) && self.owner(&event) == Some(&to) {
            return Ok(summary);
        }
        let mut behind = Vec::new();
        if !self.is_contractor(&to) {
            behind = self.orders(self.unit(&to)?).to_vec();
        }
        self.accept(&Acceptance { to, behind, events: vec![event] })?;
        Ok(summary)
    }

    /// In or right after the head it becomes part of the head. In the tail it is tied to the stop before.
    fn put(&mut self, event: String, unit: String, after: Option<String>) -> Result<String, Refusal> {
        let mut head = self.head_of(&unit);
        head.retain(|other| *other != event);
        let Some(after) = after else {
            head.insert(0, event.clone());
            self.set_head(&unit, head)?;
            return Ok(format!("Put {event} first on {unit}"));
        };
        let summary = format!("Put {event} on {unit} after {after}");
        if let Some(position) = head.iter().position(|other| *other == after) {
            head.insert(position + 1, event);
            self.set_head(&unit, head)?;
            return Ok(summary);
        }
        self.set_head(&unit, head)?;
        self.impose(Override::Assign { event: event.clone(), to: self.scenario.server_for(unit) })?;
        self.impose(Override::Follow { events: [after, event] })?;
        Ok(summary)
    }

    fn take_back(&mut self, id: &str, from: &str) -> Result<(), Refusal> {
        self.current_job(id)?;
        if self.owner(id) != Some(from) {
            return Err(Refusal::NotGiven { job: id.to_owned(), to: from.to_owned() });
        }
        self.reopen(id)
    }

    fn cancel_as_seen(&mut self, id: &str, seen: JobStatus) -> Result<String, Refusal> {
        let summary = format!("Cancel {id}");
        if self.job(id)?.status() == JobStatus::Cancelled {
            return Ok(summary);
        }
        let job = self.current_job(id)?;
        if job.status() != seen {
            return Err(Refusal::StatusChanged { job: id.to_owned(), seen, status: job.status() });
        }
        let summary = job.to().map_or(summary, |to| format!("Cancel {id}, which {to} had"));
        self.cancel(id)?;
        Ok(summary)
    }
}
