//! The office's loop: takes requests and reports, and publishes views.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select_biased};

use super::analyst::Analyst;
use super::planner::Planner;
use super::shift::Shift;
use super::*;
use crate::desk::{Command, Refusal};
use crate::formats;
use crate::roadside::{Case, Options};
use crate::store::StoreError;

/// The optimizer's reports are gathered for this long; a request is answered at once.
const REFRESH: Duration = Duration::from_millis(40);

struct Clerk {
    setup: Setup,
    outbox: Sender<News>,
    settings: Settings,
    opening: u64,
    shift: Shift,
    planner: Planner,
    analyst: Analyst,
}

pub fn serve(setup: Setup, inbox: &Receiver<Request>, outbox: Sender<News>) {
    let mut clerk = Clerk::new(setup, outbox);
    let mut due = Some(Instant::now());
    loop {
        if due.is_some_and(|due| due <= Instant::now()) {
            due = None;
            clerk.publish();
        }
        let timer = due.map_or_else(crossbeam_channel::never, crossbeam_channel::at);
        select_biased! {
            recv(inbox) -> request => match request {
                Ok(Request::Close) | Err(_) => return clerk.keep_plan(),
                Ok(request) => {
                    let notice = clerk.handle(request);
                    clerk.publish();
                    notice.into_iter().for_each(|notice| clerk.tell(News::Notice(notice)));
                    continue;
                }
            },
            recv(timer) -> _ => continue,
            recv(clerk.planner.worker.reports) -> report => match report.ok().and_then(|report| clerk.planner.take(report)) {
                Some(Ok(())) => clerk.keep_plan(),
                Some(Err(cause)) => clerk.complain(format!("The optimizer stopped: {cause}. The plan on screen is its last good one.")),
                None => {}
            },
            recv(clerk.analyst.worker.reports) -> report => if let Some(cause) = report.ok().and_then(|report| clerk.analyst.take(report)) {
                clerk.complain(format!("A background calculation failed: {cause}."));
            },
        }
        due = due.or(Some(Instant::now() + REFRESH));
    }
}

fn demo() -> Shift {
    Shift::of(formats::demo())
}

impl Clerk {
    fn new(setup: Setup, outbox: Sender<News>) -> Self {
        let mut complaints = Vec::new();
        let settings = Settings::load(&setup.folder)
            .inspect_err(|error| complaints.push(format!("{error}. The default settings apply.")))
            .unwrap_or_default();
        let opened = setup
            .file
            .as_deref()
            .and_then(|path| Shift::open(path).inspect_err(|error| complaints.push(error.clone())).ok());
        let (shift, plan) = opened.unwrap_or_else(|| (demo(), None));
        let planner = Planner::new(
            (setup.spawn_worker)(),
            shift.footing.case.clone(),
            plan.as_ref(),
            options(&settings, &shift.footing.case),
        );
        let clerk =
            Self { analyst: Analyst::new((setup.spawn_worker)()), setup, outbox, settings, opening: 0, shift, planner };
        complaints.into_iter().for_each(|complaint| clerk.complain(complaint));
        clerk.warnings().into_iter().for_each(|notice| clerk.tell(News::Notice(notice)));
        if let Some(path) =
            clerk.settings.last_shift.clone().filter(|path| path.exists() && clerk.shift.store.is_none())
        {
            clerk.tell(News::LastShift(path));
        }
        clerk
    }

    fn tell(&self, news: News) {
        self.outbox.send(news).ok();
        (self.setup.wake)();
    }

    fn complain(&self, text: String) {
        self.tell(News::Notice(Notice::new(Tone::Error, text)));
    }

    fn options(&self) -> Options {
        options(&self.settings, &self.shift.footing.case)
    }

    fn view(&self) -> View {
        let Self { shift, planner, analyst, .. } = self;
        View {
            opening: self.opening,
            scenario: Arc::new(shift.desk.scenario().clone()),
            flags: shift.footing.flags.clone(),
            outlook: planner.outlook.clone(),
            changed: planner.changed_units(),
            lower_bound: planner.lower_bound(),
            dual_prices: planner.dual_prices.clone(),
            is_solving: planner.is_solving(),
            trace: planner.trace.clone(),
            comparison: analyst.comparison.clone(),
            is_comparing: analyst.is_comparing(),
            override_prices: analyst.prices(planner),
            what_if: analyst.what_if.clone(),
            log: shift.log.clone(),
            next_undo: shift.desk.next_undo().map(|edit| edit.summary.clone()),
            next_redo: shift.desk.next_redo().map(|edit| edit.summary.clone()),
            saved_at: shift.store.as_ref().map(|store| store.path().to_owned()),
            settings: self.settings.clone(),
        }
    }

    fn publish(&mut self) {
        self.planner.catch_up(self.settings.calm_threshold);
        self.analyst.proceed(&self.planner);
        self.tell(News::View(Arc::new(self.view())));
    }

    /// Losing this costs a resumed shift only its head start, so a failure is left for the next command to report.
    fn keep_plan(&mut self) {
        self.planner.catch_up(self.settings.calm_threshold);
        if let Some(store) = &mut self.shift.store {
            store.keep_plan(&(&self.planner.outlook.plan).into()).ok();
        }
    }

    fn handle(&mut self, request: Request) -> Option<Notice> {
        let error = |text: String| Notice::new(Tone::Error, text);
        match request {
            Request::Open(path) => return self.open(path.as_deref()).unwrap_or_else(|text| Some(error(text))),
            Request::Do(gesture) => {
                let done = gesture.edit(self.shift.desk.scenario()).and_then(|edit| self.run(Command::Edit(edit)));
                return Some(done.unwrap_or_else(|refusal| refused(refusal, Some(gesture))));
            }
            Request::Undo => return Some(self.run(Command::Undo).unwrap_or_else(|refusal| refused(refusal, None))),
            Request::Redo => return Some(self.run(Command::Redo).unwrap_or_else(|refusal| refused(refusal, None))),
            Request::Solve => self.planner.solve_afresh(self.options()),
            Request::KeepImproving => self.planner.keep_improving(self.options()),
            Request::Stop => {
                self.planner.worker.stop();
                self.analyst.stop();
            }
            Request::WhatIf(gesture) => match gesture.map(|gesture| self.what_if(gesture)).transpose() {
                Ok(what_if) => self.analyst.ask(what_if),
                Err(refusal) => return Some(refused(refusal, None)),
            },
            Request::PriceOverrides(wanted) => self.analyst.wants_prices = wanted,
            Request::Compare(methods) => {
                let case = &self.shift.footing.case;
                if let Some(refusal) = methods.iter().find_map(|method| method.refusal(case.scenario())) {
                    return Some(error(refusal));
                }
                // Each method gets the whole machine, so that the curves can be compared.
                self.planner.worker.stop();
                self.analyst.compare(&methods, case, &self.settings.options());
            }
            Request::Configure(settings) => {
                self.settings = Settings { last_shift: self.settings.last_shift.take(), ..settings };
                let unsaved = self.settings.save(&self.setup.folder).err();
                return unsaved.or(self.settings.method.refusal(self.shift.desk.scenario())).map(error);
            }
            Request::Export(export, path) => return Some(self.export(export, &path).unwrap_or_else(error)),
            Request::Close => {}
        }
        None
    }

    fn open(&mut self, path: Option<&Path>) -> Result<Option<Notice>, String> {
        if path.zip(self.shift.store.as_ref()).is_some_and(|(path, store)| store.is_at(path)) {
            return Ok(Some(Notice::new(Tone::Done, "That shift is already open.")));
        }
        let (shift, plan) = path.map_or_else(|| Ok((demo(), None)), Shift::open)?;
        self.keep_plan();
        (self.shift, self.opening) = (shift, self.opening + 1);
        self.planner =
            Planner::new((self.setup.spawn_worker)(), self.shift.footing.case.clone(), plan.as_ref(), self.options());
        self.analyst.forget_case();
        self.analyst.comparison.clear();
        Ok(self.warnings())
    }

    fn warnings(&self) -> Option<Notice> {
        let warnings = self.shift.desk.scenario().warnings();
        let more = if warnings.len() > 1 { format!(" ({} more like this)", warnings.len() - 1) } else { String::new() };
        warnings.first().map(|first| Notice::new(Tone::Warning, format!("{first}{more}")))
    }

    fn run(&mut self, command: Command) -> Result<Notice, Refusal> {
        let (settings, folder) = (&mut self.settings, &self.setup.folder);
        let flagged_before = self.shift.footing.flags.clone();
        let summary = self.shift.run(command, |shift| {
            let path =
                shift.store.as_ref().map_or_else(|| shift.autosave_path(folder), |store| store.path().to_owned());
            save_as(shift, &path, settings, folder)
        })?;
        self.analyst.forget_case();
        self.planner.replan(self.shift.footing.case.clone(), self.options());
        Ok(match self.shift.footing.flags.iter().find(|flag| flagged_before.iter().all(|old| old.rule != flag.rule)) {
            Some(flag) => Notice::new(
                Tone::Warning,
                format!("{summary}. That makes \"{}\" impossible: {}.", flag.rule, flag.cause),
            ),
            None => Notice::new(Tone::Done, summary),
        })
    }

    fn what_if(&self, gesture: Gesture) -> Result<WhatIf, Refusal> {
        let scenario = self.shift.desk.scenario();
        let (summary, outlook) =
            (gesture.edit(scenario)?.summary, Arc::new(self.planner.outlook.after(&gesture, scenario)?));
        Ok(WhatIf { gesture, summary, outlook, is_settled: false })
    }

    fn export(&mut self, export: Export, path: &Path) -> Result<Notice, String> {
        match export.bytes(&self.view()) {
            Some(_) if self.shift.store.as_ref().is_some_and(|store| store.is_at(path)) => {
                return Err(format!("{}: writing here would destroy the open shift", path.display()));
            }
            Some(bytes) => formats::write_atomically(path, &bytes)
                .map_err(|error| format!("{}: cannot be written: {error}", path.display()))?,
            None => save_as(&mut self.shift, path, &mut self.settings, &self.setup.folder)
                .map_err(|error| error.to_string())?,
        }
        Ok(Notice::new(Tone::Done, format!("Saved {}", path.display())))
    }
}

/// The chosen method, or the default one where that cannot take the case.
fn options(settings: &Settings, case: &Case) -> Options {
    let options = settings.options();
    Options { method: options.method.refusal(case.scenario()).map_or(options.method, |_| Method::Default), ..options }
}

/// Also remembers the shift, so that the next start can offer it.
fn save_as(shift: &mut Shift, path: &Path, settings: &mut Settings, folder: &Path) -> Result<(), StoreError> {
    shift.save_as(path)?;
    let path: Option<PathBuf> = std::path::absolute(path).ok();
    if settings.last_shift != path {
        settings.last_shift = path;
        // The shift itself is safe, and can be opened by hand.
        settings.save(folder).ok();
    }
    Ok(())
}

fn refused(refusal: Refusal, gesture: Option<Gesture>) -> Notice {
    let Refusal { reason, mut in_the_way } = refusal;
    let remedy = gesture.filter(|_| !in_the_way.is_empty()).map(|gesture| match gesture {
        Gesture::Instead(lifted, gesture) => {
            in_the_way.extend(lifted);
            Gesture::Instead(in_the_way, gesture)
        }
        gesture => Gesture::Instead(in_the_way, Box::new(gesture)),
    });
    Notice { remedy, ..Notice::new(Tone::Error, reason) }
}
