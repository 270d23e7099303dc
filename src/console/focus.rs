//! What the dispatcher is looking at, and what every panel gets to draw with.

use std::sync::Arc;

use super::action::Action;
use super::drag::Drag;
use super::theme::Palette;
use super::zone::Zone;
use crate::kinds::Kind;
use crate::kinds::scenario::{Post, Provider};
use crate::model::{Instant, Place, TaskIx, UnitIx};
use crate::protocol::{Disturbances, Gesture, Job, Outlook, Request, State, View};

/// By id, so that it outlives edits, and follows a job to its end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selection {
    Event(String),
    Provider(String),
}

/// A selection, found in one scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Thing {
    /// A job that the plan holds.
    Event(TaskIx),
    /// By its number, a job that the plan does not hold: it is on scene, with a contractor, done or cancelled.
    Job(u64),
    Provider(Provider),
}

impl Thing {
    pub fn unit(unit: UnitIx) -> Self {
        Self::Provider(Provider::Unit(unit))
    }

    pub fn is_job(self) -> bool {
        matches!(self, Self::Event(_) | Self::Job(_))
    }

    pub fn id<'a>(self, scene: &Scene<'a>) -> &'a str {
        let ground = &scene.outlook.case.ground;
        match self {
            Self::Event(task) => ground.event_id(task),
            Self::Job(number) => scene.job_by_number(number).map_or("", |job| job.id()),
            Self::Provider(provider) => ground.provider_id(provider),
        }
    }

    /// Its record, if it is a job.
    pub fn job<'a>(self, scene: &Scene<'a>) -> Option<&'a Arc<Job>> {
        match self {
            Self::Event(_) => scene.job(self.id(scene)),
            Self::Job(number) => scene.job_by_number(number),
            Self::Provider(_) => None,
        }
    }

    pub fn place(self, scene: &Scene) -> Option<Place> {
        let scenario = scene.outlook.scenario();
        match self {
            Self::Event(task) => Some(scenario.events[task].position),
            Self::Job(number) => {
                let event = &scene.job_by_number(number)?.event;
                (!event.is_unlocated).then_some(event.position)
            }
            Self::Provider(Provider::Unit(unit)) => Some(scene.state.position(unit, scene.clock)),
            Self::Provider(Provider::Contractor(contractor)) => scenario.contractors[contractor].position,
            Self::Provider(Provider::Depot(depot)) => Some(scenario.depots[depot].position),
        }
    }

    /// Itself, or whoever serves or served it.
    pub fn provider(self, scene: &Scene) -> Option<Provider> {
        match self {
            Self::Event(task) => scene.outlook.events[task].provider,
            Self::Job(number) => scene.outlook.case.ground.provider(scene.job_by_number(number)?.to()?),
            Self::Provider(provider) => Some(provider),
        }
    }
}

impl Selection {
    pub fn find(&self, scene: &Scene) -> Option<Thing> {
        match self {
            Self::Event(id) => scene.find_job(id),
            Self::Provider(id) => scene.outlook.case.ground.provider(id).map(Thing::Provider),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Timeline,
    Solver,
    Overrides,
    Log,
    Shift,
    Forecast,
    Published,
}

/// A plan from the solver's past, shown in place of the current one.
pub struct Moment {
    pub caption: String,
    pub seconds: f64,
    pub outlook: Arc<Outlook>,
}

/// The places that the call form offers, for the map to show.
#[derive(Clone, Default, PartialEq)]
pub struct Candidates {
    pub places: Vec<Place>,
    /// Past the end if none is.
    pub chosen: usize,
}

/// What the next click on the map is to say.
#[derive(Clone, Debug, PartialEq)]
pub enum Pointing {
    WhereToWait {
        unit: String,
    },
    NewWaitingPlace,
    /// With the corners so far.
    ZoneCorner(Vec<Place>),
}

#[derive(Default)]
pub struct Focus {
    pub candidates: Candidates,
    pub selection: Option<Selection>,
    /// Rises with every selection, so that each panel can scroll to it once.
    pub selections: u64,
    pub tab: Tab,
    pub drag: Option<Drag>,
    /// The next click on the map places a new event.
    pub is_placing: bool,
    pub pointing: Option<Pointing>,
    /// The new waiting place that was clicked, until the office's form takes it.
    pub pointed_post: Option<Post>,
    /// What this seat looks after, if not everything.
    pub zone: Option<Zone>,
    pub shows_prices: bool,
    /// Whether the map shades where calls are expected.
    pub shows_demand: bool,
    pub moment: Option<Moment>,
    pub is_presenting: bool,
    /// Of the simulation, once it has been chosen.
    pub speed: Option<f64>,
    pub disturbances: Disturbances,
}

/// What a panel wants done after the frame.
pub enum Intent {
    Act(Action),
    Send(Request),
    /// With a name for it, or none.
    NewEventAt(Place, Option<String>),
}

pub struct Scene<'a> {
    pub view: &'a View,
    /// The plan to draw: the current one, a what-if, or a moment from the past.
    pub outlook: &'a Arc<Outlook>,
    /// The field at `clock`: now, or the moment that is replayed.
    pub state: &'a State,
    pub clock: Instant,
    pub palette: &'static Palette,
    /// Whether a command would reach the office.
    pub has_line: bool,
    /// Whether the console has an office of its own to go back to.
    pub can_leave: bool,
    pub focus: &'a mut Focus,
    pub intents: &'a mut Vec<Intent>,
}

impl<'a> Scene<'a> {
    /// Whether the plan on screen is the real one, which gestures apply to.
    pub fn is_current(&self) -> bool {
        Arc::ptr_eq(self.outlook, self.view.outlook())
    }

    pub fn kind(&self) -> Kind {
        self.outlook.scenario().kind
    }

    /// A timetable's idle vehicles are only a number in their depot.
    pub fn shows(&self, unit: UnitIx) -> bool {
        !self.kind().features().depots
            || self.outlook.solution.tours()[unit].is_used()
            || self.outlook.case.restrictions().is_locked(unit)
    }

    /// Those on the desk, newest first, and then the archived ones that the last search found.
    fn known_jobs(&self) -> impl Iterator<Item = &'a Arc<Job>> + use<'a> {
        self.state.jobs.iter().rev().chain(&self.view.found.jobs)
    }

    /// A job of any status.
    pub fn job(&self, id: &str) -> Option<&'a Arc<Job>> {
        self.known_jobs().find(|job| job.id() == id)
    }

    pub fn job_by_number(&self, number: u64) -> Option<&'a Arc<Job>> {
        match self.state.jobs.binary_search_by_key(&number, |job| job.number) {
            Ok(position) => Some(&self.state.jobs[position]),
            Err(_) => self.view.found.jobs.iter().find(|job| job.number == number),
        }
    }

    /// The job as a thing to select, whether or not the plan holds it.
    pub fn find_job(&self, id: &str) -> Option<Thing> {
        match self.outlook.case.ground.task(id) {
            Some(task) => Some(Thing::Event(task)),
            None => self.job(id).map(|job| Thing::Job(job.number)),
        }
    }

    pub fn selected(&self) -> Option<Thing> {
        self.focus.selection.as_ref()?.find(self)
    }

    pub fn selected_provider(&self) -> Option<Provider> {
        self.selected()?.provider(self)
    }

    pub fn select(&mut self, thing: Thing) {
        let id = thing.id(self).to_owned();
        self.focus.selection = Some(if thing.is_job() { Selection::Event(id) } else { Selection::Provider(id) });
        self.focus.selections += 1;
    }

    /// Whether there has been a selection since a panel last asked. The one that starts a drag does not count, since
    /// scrolling to it would move the targets.
    pub fn is_newly_selected(&self, seen: &mut u64) -> bool {
        let is_new = *seen != self.focus.selections;
        *seen = self.focus.selections;
        is_new && self.focus.drag.is_none()
    }

    pub fn send(&mut self, request: Request) {
        self.intents.push(Intent::Send(request));
    }

    pub fn make(&mut self, gesture: Gesture) {
        self.send(Request::Do(gesture));
    }

    pub fn colour(&self, provider: Option<Provider>) -> egui::Color32 {
        match provider {
            Some(Provider::Unit(unit)) => self.palette.tour(unit),
            Some(_) => self.palette.contractor,
            None if self.outlook.is_bare => self.palette.text,
            None => self.palette.late,
        }
    }

    /// A link that selects the thing.
    pub fn link(&mut self, ui: &mut egui::Ui, thing: Thing) {
        let colour = match (thing, thing.provider(self)) {
            (Thing::Job(_), None) => self.palette.faint,
            (_, provider) => self.colour(provider),
        };
        if ui.link(egui::RichText::new(thing.id(self)).color(colour)).clicked() {
            self.select(thing);
        }
    }

    /// Clicking selects the thing, and the context menu offers what can be done with it.
    pub fn offer_selection(&mut self, response: &egui::Response, thing: Option<Thing>) {
        if let Some(thing) = thing.filter(|_| response.clicked() || response.secondary_clicked()) {
            self.select(thing);
        }
        if self.selected().is_some() {
            response.context_menu(|ui| super::action::selection_menu(ui, self));
        }
    }
}
