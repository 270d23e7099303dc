//! Which part of the office takes which request.

use std::sync::Arc;

use super::OfficeError;
use super::coordinator::{Coordinator, Outcome};
use super::forecasting::HistoryTask;
use crate::desk::{Author, Command, Gesture};
use crate::kinds::solving::Method;
use crate::protocol::{Reply, Request, Settings, Theme, WhatIf};

impl Coordinator {
    pub fn handle(&mut self, request: Request) -> Outcome {
        match request {
            Request::Confirmed(request) => return self.handle_confirmed(*request),
            request if self.shift.state().is_real() && request.leaves_the_shift() => return self.ask_first(request),
            Request::Open(source) => return self.open(source),
            Request::OpenRoads(choice) => self.load_roads(choice),
            Request::ImportHistory(table) => self.change_history(HistoryTask::Import(table)),
            Request::ForgetHistory => self.change_history(HistoryTask::ForgetTable),
            Request::Do(gesture) => return self.decide(gesture),
            Request::Report(report) => return self.command(&Command::Report(report)),
            Request::Inject(happening) => return self.command(&Command::Inject(happening)),
            Request::Undo(step) => return self.command(&Command::Undo { step }),
            Request::Redo(step) => return self.command(&Command::Redo { step }),
            Request::Solve => self.planner.solve_afresh(self.brief()),
            Request::KeepImproving => self.planner.keep_improving(self.brief()),
            Request::Stop => self.stop_solving(),
            Request::WhatIf(Some(gesture)) => self.start_what_if(gesture)?,
            Request::WhatIf(None) => self.analyst.ask(None),
            Request::Preview(gesture) => {
                let stamp = self.clock.stamp(Author::dispatcher());
                self.previewer.ask(gesture, &self.shift.desk, &self.planner.outlook, stamp);
            }
            Request::Search(text) => self.workspace.found = Arc::new(self.shift.search(text)?),
            Request::ReviewTimes => self.review_times_for_the_console(),
            Request::PriceOverrides(wanted) => self.analyst.wants_prices = wanted && !self.planner.outlook.is_bare,
            Request::Compare(methods) => self.compare_methods(&methods)?,
            Request::Configure(settings) => self.configure(settings)?,
            Request::SwitchTheme => self.switch_theme()?,
            Request::AddPerson(person) => {
                return Ok(Some(Reply::Invited(self.add_person(person).map_err(|error| error.to_string()))));
            }
            Request::RemovePerson(name) => self.remove_person(&name)?,
            Request::Export(export, path) => return self.export(export, &path),
            Request::Run(pace, disturbances) => self.set_pace(pace, disturbances)?,
            Request::Step(disturbances) => self.step(disturbances)?,
            Request::AutoAccept(is_on) => self.switch_auto_accept(is_on),
            Request::Use(strategy) => {
                self.strategy = strategy;
                self.replan();
            }
            Request::Replay(Some(clock)) => self.replay_at(clock)?,
            Request::Replay(None) => self.workspace.replay = None,
            Request::CompareStrategies(choice) => self.replay_day(choice)?,
            Request::Hindsight(window) => self.hindsight(window)?,
            Request::StartDrill(trainee, help) => self.start_drill(trainee, help)?,
            Request::Hint => return Ok(self.hint()),
            Request::EndDrill => self.end_drill()?,
            Request::Retry(entry) => return self.retry(entry),
        }
        Ok(None)
    }

    fn handle_confirmed(&mut self, request: Request) -> Outcome {
        match request {
            Request::Open(source) => self.open(source),
            request if self.shift.state().is_real() && request.leaves_the_shift() => {
                let reply = self.open_copy()?;
                self.handle(request)?;
                Ok(reply)
            }
            request => self.handle(request),
        }
    }

    fn stop_solving(&mut self) {
        self.planner.worker.stop();
        self.analyst.stop();
        // A drill's debrief is always finished.
        if self.workspace.session.is_none() {
            self.workspace.study.progress = None;
            self.workspace.tasks.cancel();
        }
    }

    fn start_what_if(&mut self, gesture: Gesture) -> Result<(), OfficeError> {
        let stamp = self.clock.stamp(Author::dispatcher());
        let shown = &self.planner.outlook;
        let (summary, outlook) = shown.after(&gesture, &self.shift.desk, stamp)?;
        self.analyst.ask(Some(WhatIf { gesture, summary, outlook: Arc::new(outlook), is_settled: shown.is_bare }));
        Ok(())
    }

    fn compare_methods(&mut self, methods: &[Method]) -> Result<(), OfficeError> {
        let case = &self.shift.planning.case;
        if let Some(why) = methods.iter().find_map(|&method| case.unsuited(method)) {
            return Err(OfficeError::UnsuitedMethod(why));
        }
        // Each method gets the whole machine, so that the curves can be compared.
        self.planner.worker.stop();
        self.analyst.compare(methods, case, &self.preferences.settings.options());
        Ok(())
    }

    fn configure(&mut self, settings: Settings) -> Result<(), OfficeError> {
        let switches_the_lookahead = settings.look_ahead != self.preferences.settings.look_ahead;
        let switches_the_method = settings.method != self.preferences.settings.method;
        self.preferences.change(settings)?;
        if switches_the_lookahead || switches_the_method {
            self.replan_for_the_lookahead();
        }
        match self.shift.planning.case.refusal(self.preferences.settings.method) {
            Some(why) => Err(OfficeError::UnsuitedMethod(why)),
            None => Ok(()),
        }
    }

    fn switch_theme(&mut self) -> Result<(), OfficeError> {
        let settings = self.preferences.settings.clone();
        let theme = match settings.theme {
            Theme::Dark => Theme::Light,
            Theme::Light => Theme::Dark,
        };
        self.preferences.change(Settings { theme, ..settings })
    }

    fn switch_auto_accept(&mut self, is_on: bool) {
        self.workspace.auto_accept = is_on && self.workspace.session.is_none();
    }
}
