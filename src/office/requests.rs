//! Which part of the office takes which request.

use std::sync::Arc;

use crossbeam_channel::Receiver;

use super::OfficeError;
use super::coordinator::{Coordinator, Outcome};
use super::forecasting::HistoryTask;
use crate::desk::{Command, Gesture};
use crate::kinds::solving::Method;
use crate::protocol::{Reply, Request, SeatCall, SeatId, Settings, WhatIf};

impl Coordinator {
    pub fn take_host_requests(&mut self, mut request: Request, waiting: &Receiver<Request>) {
        while let Some(next) = request.is_fleeting().then(|| waiting.try_recv().ok()).flatten() {
            // Of a drag along the scrubber, or of a word being typed, only the last step matters.
            if std::mem::discriminant(&next) != std::mem::discriminant(&request) {
                self.take_request(SeatId::HOST, request);
            }
            request = next;
        }
        self.take_request(SeatId::HOST, request);
    }

    pub fn take_seat_call(&mut self, call: SeatCall) {
        match call {
            SeatCall::Join(seat, presence, outlet) => {
                tracing::info!(name = ?presence.name, "a console has joined");
                self.seats.join(seat, presence, outlet);
                self.publisher.refresh_soon();
            }
            SeatCall::Ask { seat, .. } if self.seats.get_mut(seat).is_none() => {}
            SeatCall::Ask { seat, requests, done } => {
                for request in requests {
                    self.take_request(seat, request);
                }
                done();
            }
            SeatCall::Leave(seat) => {
                self.seats.all.retain(|other| other.id != seat);
                self.analyst.drop_what_if(seat);
                self.publisher.refresh_soon();
            }
        }
    }

    /// The view goes first, so that no reply speaks of what the console cannot show yet.
    fn take_request(&mut self, seat: SeatId, request: Request) {
        let outcome = self.handle(seat, request);
        self.seats[seat].answered += 1;
        self.publish();
        match outcome {
            Ok(Some(reply)) => self.seats[seat].outlet.tell(reply),
            Ok(None) => {}
            Err(error) => self.seats[seat].outlet.complain(error),
        }
    }

    fn handle(&mut self, seat: SeatId, request: Request) -> Outcome {
        if self.seats[seat].presence.rights < request.rights() {
            return Err(OfficeError::Lacks(request.rights()));
        }
        match request {
            Request::Confirmed(request) => return self.handle_confirmed(*request),
            request if self.shift.state().is_real() && request.leaves_the_shift() => return self.ask_first(request),
            Request::Open(source) => return self.open(source),
            Request::OpenRoads(choice) => self.load_roads(choice),
            Request::ImportHistory(table) => self.change_history(HistoryTask::Import(table)),
            Request::ForgetHistory => self.change_history(HistoryTask::ForgetTable),
            Request::Do(gesture) => return self.decide(seat, gesture),
            Request::Report(report) => return self.command(seat, &Command::Report(report)),
            Request::Inject(happening) => return self.command(seat, &Command::Inject(happening)),
            Request::Undo(step) => return self.command(seat, &Command::Undo { step }),
            Request::Redo(step) => return self.command(seat, &Command::Redo { step }),
            Request::Solve => self.planner.solve_afresh(self.brief()),
            Request::KeepImproving => self.planner.keep_improving(self.brief()),
            Request::Stop => self.stop_solving(),
            Request::WhatIf(Some(gesture)) => self.start_what_if(seat, gesture)?,
            Request::WhatIf(None) => self.analyst.drop_what_if(seat),
            Request::Preview(gesture) => {
                let stamp = self.clock.stamp(self.seats[seat].presence.author());
                self.seats[seat].previewer.ask(gesture, &self.shift.desk, &self.planner.outlook, stamp);
            }
            Request::Search(text) => self.seats[seat].found = Arc::new(self.shift.search(text)?),
            Request::Select(job) => self.select(seat, job),
            Request::ReviewTimes => self.review_times_for_the_console(seat),
            Request::ReportOn(period) => self.report_to_a_seat(seat, period),
            Request::PriceOverrides(wanted) => self.seats[seat].wants_prices = wanted,
            Request::Compare(methods) => self.compare_methods(&methods)?,
            Request::Configure(settings) if seat == SeatId::HOST => self.configure(settings)?,
            Request::Configure(settings) => self.configure(self.preferences.settings.with_shared(&settings))?,
            Request::SwitchTheme => self.preferences.switch_theme()?,
            Request::AddPerson(person) => {
                return Ok(Some(Reply::Invited(self.add_person(person).map_err(|error| error.to_string()))));
            }
            Request::RemovePerson(name) => self.remove_person(&name)?,
            Request::Share(url) => self.share(url)?,
            Request::Export(export, path) => return self.export(seat, export, path),
            Request::Run(pace, disturbances) => self.set_pace(pace, disturbances)?,
            Request::Step(disturbances) => self.step(disturbances)?,
            Request::AutoAccept(is_on) => self.switch_auto_accept(is_on),
            Request::Use(strategy) => {
                self.strategy = strategy;
                self.replan();
            }
            Request::Replay(Some(clock)) => self.replay_at(seat, clock)?,
            Request::Replay(None) => self.seats[seat].replay = None,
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
                self.handle(SeatId::HOST, request)?;
                Ok(reply)
            }
            request => self.handle(SeatId::HOST, request),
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

    fn select(&mut self, seat: SeatId, job: Option<String>) {
        self.seats[seat].is_attended = true;
        self.seats[seat].presence.selected = job.filter(|id| self.shift.state().job(id).is_ok());
    }

    fn share(&mut self, url: String) -> Result<(), OfficeError> {
        self.go_live()?;
        self.takes_feed = true;
        self.publisher.listening_on = Some(url);
        self.keep_on_disk().map_err(OfficeError::FeedCannotSave)
    }

    pub fn start_what_if(&mut self, seat: SeatId, gesture: Gesture) -> Result<(), OfficeError> {
        let stamp = self.clock.stamp(self.seats[seat].presence.author());
        let shown = &self.planner.outlook;
        let (summary, outlook) = shown.after(&gesture, &self.shift.desk, stamp)?;
        self.analyst.ask(seat, WhatIf { gesture, summary, outlook: Arc::new(outlook), is_settled: shown.is_bare });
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

    fn switch_auto_accept(&mut self, is_on: bool) {
        self.workspace.auto_accept = is_on && self.workspace.session.is_none();
    }
}
