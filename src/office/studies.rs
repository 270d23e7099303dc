//! The background tasks about a whole shift: loading roads and hindsight, and what any task sends back.

use std::sync::Arc;

use super::OfficeError;
use super::coordinator::{Coordinator, Outcome, notice};
use super::shift::Shift;
use super::tasks::TaskMessage;
use crate::desk::{Command, Desk};
use crate::formats::{MapLoader, RoadChoice};
use crate::kinds::scenario::Scenario;
use crate::kinds::solving::{Method, Options};
use crate::model::Instant;
use crate::protocol::{SeatId, Tone};
use crate::sim;
use crate::travel::Travel;

impl Coordinator {
    pub fn load_roads(&mut self, choice: RoadChoice) {
        const LABEL: &str = "Building the road map";
        let folder = self.preferences.folder().to_owned();
        let usual_profile = self.shift.desk.scenario().kind.road_profile();
        self.workspace.tasks.start(LABEL, move |task| {
            let maps = MapLoader { folder: Some(&folder), on_progress: &|share| task.progress(LABEL, share) };
            task.send(TaskMessage::Roads(maps.load(&choice, usual_profile)?));
            Ok(())
        });
    }

    fn use_roads(&mut self, travel: Travel) -> Outcome {
        if self.shift.desk.scenario().is_on_plane() {
            return Err(OfficeError::NoGeography);
        }
        let profile = travel.road_map().map(|map| map.options.profile).unwrap_or_default();
        if self.shift.desk.entry_count() == 0 && self.shift.store.path().is_none() {
            // Before the first command the roads are simply part of the scenario.
            let desk = Desk::new(Scenario { travel, ..self.shift.desk.scenario().clone() });
            self.shift = Shift::starting_from(desk, self.shift.saving)?;
            self.replan();
            self.planner.solve_afresh(self.brief());
        } else {
            self.command(SeatId::HOST, &Command::Travel(travel))?;
        }
        let text =
            format!("Travel now follows the roads that are open to a {profile}. File > Road settings changes that.");
        let done = notice(Tone::Done, text);
        Ok(self.greeting(None).or(done))
    }

    pub fn hindsight(&mut self, window: [Instant; 2]) -> Result<(), OfficeError> {
        let start = self.shift.start()?;
        let state = self.shift.whole_state()?;
        let options = Options { gap: 0.005, method: Method::Default, ..self.preferences.settings.options() };
        self.workspace.tasks.start("Solving with perfect foresight", move |task| {
            let found = sim::hindsight(start.scenario(), &state, window, &options, &task.cancel);
            task.send(TaskMessage::Hindsight(found.map_err(OfficeError::NoHindsight)?));
            Ok(())
        });
        Ok(())
    }

    /// `None` means that the task's thread has gone.
    pub fn take_task_message(&mut self, message: Option<TaskMessage>) {
        let study = &mut self.workspace.study;
        let mut outcome = Ok(None);
        match message.unwrap_or(TaskMessage::End(Ok(()))) {
            TaskMessage::Progress(label, share) => study.progress = Some((label, share)),
            TaskMessage::Day(day) => {
                study.replayed = Some(Arc::new(day));
                study.runs.clear();
            }
            TaskMessage::Run(run) => study.runs.push(run),
            TaskMessage::Hindsight(hindsight) => study.hindsight = Some(hindsight),
            TaskMessage::Roads(travel) => outcome = self.use_roads(travel),
            TaskMessage::Debrief(debrief) => outcome = self.keep_result(debrief).map(|()| None),
            TaskMessage::End(end) => {
                study.progress = None;
                self.workspace.tasks.cancel();
                outcome = end.map(|()| None);
            }
        }
        match outcome {
            Ok(None) => self.publisher.refresh_soon(),
            outcome => self.answer(outcome),
        }
    }
}
