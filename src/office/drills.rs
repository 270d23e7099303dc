//! What a drill adds to its shift: a start, hints, a debrief and a retry.

use std::sync::Arc;

use super::OfficeError;
use super::coordinator::{Coordinator, Outcome, notice};
use super::shift::{Saving, Shift};
use super::tasks::TaskMessage;
use crate::desk::Gesture;
use crate::protocol::{Pace, Reply, Session, Settings, Tone};
use crate::store::results;
use crate::training::{Adviser, Attempt, Debrief, Help};

impl Coordinator {
    pub fn start_drill(&mut self, trainee: String, help: Help) -> Result<(), OfficeError> {
        let Some(session) = &mut self.workspace.session else { return Ok(()) };
        session.help = Some(help);
        self.clock.play(Pace::Simulated(session.drill.speed));
        self.replan();
        self.preferences.change(Settings { trainee, ..self.preferences.settings.clone() })
    }

    /// In a drill, to give a call to a unit is to send it there, and a phone call counts from its ring.
    pub fn as_meant_in_a_drill(&self, gesture: Gesture) -> Gesture {
        let state = self.shift.state();
        let Some(session) = &self.workspace.session else { return gesture };
        if let Gesture::AddEvent(entry) = gesture {
            return Gesture::AddEvent(session.drill.counted_from_the_ring(state, entry, self.clock.now));
        }
        if let Gesture::Assign { event, to } | Gesture::Place { event, unit: to, after: Some(_) } = &gesture
            && let Ok(unit) = state.unit(to)
            && !state.orders(unit).contains(event)
        {
            return Gesture::Order { event: event.clone(), to: to.clone() };
        }
        gesture
    }

    pub fn hint(&mut self) -> Option<Reply> {
        let session = self.workspace.session.as_mut().filter(|session| session.help == Some(Help::Hints))?;
        session.hints += 1;
        notice(Tone::Warning, Adviser::of(&session.drill).hint(self.shift.state()))
    }

    pub fn is_drill_due_to_end(&self) -> bool {
        let session = self.workspace.session.as_ref();
        session.is_some_and(|session| !session.is_over && session.drill.is_over(self.shift.state()))
    }

    pub fn end_drill(&mut self) -> Result<(), OfficeError> {
        let Some(session) = self.workspace.session.as_mut().filter(|session| !session.is_over) else { return Ok(()) };
        session.is_over = true;
        self.clock.pause();
        let drill = session.drill.clone();
        let mut entries = Vec::new();
        self.shift.each_entry(|entry| entries.push(entry))?;
        self.workspace.tasks.start("Preparing the debrief", move |task| {
            task.send(TaskMessage::Debrief(Arc::new(Debrief::of(&drill, &entries)?)));
            Ok(())
        });
        Ok(())
    }

    pub fn keep_result(&mut self, debrief: Arc<Debrief>) -> Result<(), OfficeError> {
        let Some(session) = &mut self.workspace.session else { return Ok(()) };
        let attempt = Attempt {
            trainee: self.preferences.settings.trainee.clone(),
            drill: session.drill.name.clone(),
            at: self.clock.wall(),
            score: debrief.score,
            help: session.help.unwrap_or(Help::None),
            hints: session.hints,
            is_retry: session.is_retry,
        };
        session.debrief = Some(debrief);
        Arc::make_mut(&mut self.attempts).push(attempt.clone());
        Ok(results::keep(self.preferences.folder(), &attempt)?)
    }

    /// Plays the drill again from after the entry of this number.
    pub fn retry(&mut self, last_entry: u64) -> Outcome {
        let Some(session) = self.workspace.session.clone() else { return Ok(None) };
        let mut shift = Shift::starting_from(self.shift.start()?, Saving::OnRequest)?;
        let mut batch = shift.batch();
        for entry in self.shift.store.entries(0, last_entry as usize)? {
            batch.desk.apply(&entry)?;
            batch.entries.push(entry);
        }
        shift.commit(batch)?;
        shift.update_planning()?;
        self.take_up(shift, Some(Session { is_retry: true, is_over: false, debrief: None, ..session }), None);
        let time = self.clock.now.clock();
        Ok(notice(Tone::Warning, format!("You are back at {time}, with the clock paused. Decide, then press Play.")))
    }
}
