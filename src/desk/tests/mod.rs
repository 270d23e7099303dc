//! The desk by itself, with no store, clock or thread.

mod contracting;
mod edits;
mod jobs;
mod moves;
mod on_scene;
mod plans;
mod roster;
mod shift;
mod staffing;
mod undo;

use std::sync::Arc;

use super::*;
use crate::kinds::scenario::{Event, Unit};
use crate::model::JobStatus::{Accepted, Cancelled, Done, EnRoute, OnScene, Open, Towing};
use crate::model::{JobStatus, Override, Place};

fn two_vans() -> Scenario {
    serde_json::from_str(include_str!("../../../fixtures/two-vans.json")).unwrap()
}

fn early() -> Author {
    Author::Person("early shift".to_owned())
}

fn late() -> Author {
    Author::Person("late shift".to_owned())
}

fn order(event: &str, to: &str) -> Gesture {
    Gesture::Order { event: event.to_owned(), to: to.to_owned() }
}

fn take_back(event: &str, from: &str) -> Gesture {
    Gesture::TakeBack { event: event.to_owned(), from: from.to_owned() }
}

fn in_service(unit: &str, in_service: bool) -> Report {
    Report::InService { unit: unit.to_owned(), in_service }
}

fn with_priority(seen: &Event, priority: f64) -> Gesture {
    Gesture::edit_event(seen, &Event { priority, ..seen.clone() })
}

/// A desk with a clock, and every entry that it has made.
struct Shift {
    desk: Desk,
    clock: Instant,
    entries: Vec<Entry>,
}

impl Shift {
    fn draft(scenario: Scenario) -> Self {
        Self { clock: scenario.now, desk: Desk::new(scenario), entries: Vec::new() }
    }

    fn live() -> Self {
        let mut shift = Self::draft(two_vans());
        shift.execute(Author::Desk, Command::GoLive { follows_wall_clock: false }).unwrap();
        shift
    }

    fn wait(&mut self, minutes: i64) {
        self.clock = self.clock.plus(60 * minutes);
    }

    /// Also checks that a refused command changes nothing.
    fn execute(&mut self, author: Author, command: Command) -> Result<Entry, Refusal> {
        let before = self.desk.clone();
        let result = self.desk.execute(Stamp::simulated(author, self.clock), &command);
        match &result {
            Ok(entry) => self.entries.push(entry.clone()),
            Err(_) => assert_eq!(self.desk, before),
        }
        result
    }

    fn decide(&mut self, author: Author, gesture: Gesture) -> Result<Entry, Refusal> {
        self.execute(author, Command::Decide(gesture))
    }

    fn report(&mut self, author: Author, report: Report) -> Result<Entry, Refusal> {
        self.execute(author, Command::Report(report))
    }

    /// The early shift orders the job and reports the steps, all at once.
    fn send(&mut self, job: &str, to: &str, steps: &[JobStatus]) {
        self.decide(early(), order(job, to)).unwrap();
        for &status in steps {
            self.report(early(), Report::step(job, to, status)).unwrap();
        }
    }

    /// Returns whether the step was reversed, rather than passed over.
    fn undo(&mut self, author: Author) -> bool {
        let step = self.desk.next_undo(&author).unwrap().number;
        self.execute(author, Command::Undo { step }).unwrap().role == Role::Undo { of: step }
    }

    fn redo(&mut self, author: Author) -> bool {
        let step = self.desk.next_redo(&author).unwrap().number;
        self.execute(author, Command::Redo { step }).unwrap().role == Role::Redo { of: step }
    }

    fn track(&mut self, unit: &str, place: Place) {
        let sighting =
            self.state().sighting(self.state().unit(unit).unwrap(), place, self.clock, Fix::fresh(self.clock));
        self.desk.track(&sighting);
    }

    fn state(&self) -> &State {
        self.desk.state()
    }

    fn job(&self, id: &str) -> &Job {
        self.state().job(id).unwrap()
    }

    fn status(&self, id: &str) -> JobStatus {
        self.job(id).status()
    }

    fn event(&self, id: &str) -> Event {
        (*self.job(id).event).clone()
    }

    fn unit(&self, id: &str) -> Unit {
        (*self.desk.scenario().units[self.state().unit(id).unwrap()]).clone()
    }

    fn activity(&self, unit: &str) -> &Activity {
        &self.state().crews[self.state().unit(unit).unwrap()].activity
    }

    fn orders(&self, unit: &str) -> &[String] {
        self.state().orders(self.state().unit(unit).unwrap())
    }

    /// As the planner sees it.
    fn planned_unit(&self, id: &str) -> Unit {
        (*self.state().snapshot().units[self.state().unit(id).unwrap()]).clone()
    }

    fn is_queued(&self, id: &str) -> bool {
        self.state().snapshot().events.iter().any(|event| event.id == id)
    }
}
