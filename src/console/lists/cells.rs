//! What a row of either list says.

use egui::RichText;

use crate::console::focus::{Scene, Thing};
use crate::console::words;
use crate::kinds::Figure;
use crate::kinds::scenario::{Event, Provider};
use crate::model::{Seconds, TaskIx, UnitIx};
use crate::protocol::{Activity, Commitment, Job};

type Cells = [RichText; 4];

pub fn of(scene: &Scene, thing: Thing) -> Cells {
    let title = words::title(scene, thing);
    match thing {
        Thing::Event(task) => planned_job(scene, task, title),
        Thing::Job(number) => match scene.job_by_number(number) {
            Some(job) => unplanned_job(scene, job, title),
            None => Cells::default(),
        },
        Thing::Provider(Provider::Unit(index)) => unit(scene, index, title),
        Thing::Provider(Provider::Depot(depot)) => {
            let vehicles = scene.outlook.scenario().depots[depot].vehicles;
            let in_use = RichText::new(format!("{} of {vehicles}", words::blocks_of(scene, depot).count())).weak();
            [RichText::new(title).color(scene.palette.contractor), blank(), in_use, blank()]
        }
        Thing::Provider(contractor) => {
            let jobs = words::job_count(scene, contractor).to_string();
            [RichText::new(title).color(scene.palette.contractor), blank(), blank(), jobs.into()]
        }
    }
}

fn blank() -> RichText {
    RichText::default()
}

fn job_name(event: &Event, title: String) -> RichText {
    if event.priority > 1.0 { format!("! {title}").into() } else { title.into() }
}

fn lateness(scene: &Scene, late: Seconds) -> Option<RichText> {
    (late >= words::LATE_FROM).then(|| RichText::new(format!("+{}", (late + 30) / 60)).color(scene.palette.late))
}

fn planned_job(scene: &Scene, task: TaskIx, title: String) -> Cells {
    let outlook = scene.outlook;
    let event = &outlook.scenario().events[task];
    let planned = &outlook.events[task];
    let mark = match planned.commitment {
        Commitment::Suggested => "",
        Commitment::Pinned => " ◆",
        Commitment::Accepted if words::is_under_way(scene, task) => " ▶",
        Commitment::Accepted => " ●",
    };
    let by = match planned.provider {
        Some(provider) => outlook.case.ground.provider_id(provider),
        None if outlook.is_bare => "",
        None => scene.kind().nobody(outlook.scenario(), event),
    };
    let load = scene.kind().load(event).map(|load| RichText::new(load.to_string()));
    [
        job_name(event, title),
        words::time(scene, scene.kind().due(event)).into(),
        RichText::new(format!("{by}{mark}")).color(scene.colour(planned.provider)),
        lateness(scene, planned.late).or(load).unwrap_or_default(),
    ]
}

/// Its status stands where its deadline stood.
fn unplanned_job(scene: &Scene, job: &Job, title: String) -> Cells {
    let mut name = job_name(&job.event, title);
    if job.status().is_over() {
        name = name.weak();
    }
    let status = if job.awaits_a_place() {
        RichText::new("no place").color(scene.palette.late)
    } else {
        RichText::new(job.status().to_string()).weak()
    };
    let by = job.to().unwrap_or_default();
    let provider = scene.outlook.case.ground.provider(by);
    [
        name,
        status.small(),
        RichText::new(by).color(scene.colour(provider)),
        words::visit_lateness(job).and_then(|late| lateness(scene, late)).unwrap_or_default(),
    ]
}

fn unit(scene: &Scene, unit: UnitIx, title: String) -> Cells {
    let outlook = scene.outlook;
    let figure = match scene.kind().unit_figure(&scene.state.scenario.units[unit], &outlook.plan.tours[unit]) {
        Figure::Time(time) => words::time(scene, time),
        Figure::Amount(amount) => amount.to_string(),
    };
    let lock = if outlook.case.restrictions().is_locked(unit) { " ◆" } else { "" };
    let jobs = format!("{}{lock}", outlook.solution.tours()[unit].tasks.len());
    [title.into(), figure.into(), next_work(scene, unit), jobs.into()]
}

fn next_work(scene: &Scene, unit: UnitIx) -> RichText {
    let outlook = scene.outlook;
    let details = &scene.state.scenario.units[unit];
    let doing = match scene.state.crews[unit].activity {
        Activity::OnScene { .. } => Some("on scene"),
        Activity::Towing { .. } => Some("towing"),
        Activity::OnBreak { .. } => Some("break"),
        _ => details.is_logged_off.then_some("logged off"),
    };
    if let Some(doing) = doing {
        return RichText::new(doing).weak().small();
    }
    if let Some(post) = scene.state.post_of(unit) {
        return RichText::new(format!("to {}", post.name)).weak().small();
    }
    match outlook.solution.tours()[unit].tasks.first() {
        Some(&task) => RichText::new(outlook.case.ground.event_id(task)).color(scene.palette.tour(unit)),
        None if details.out_of_service => RichText::new("out").color(scene.palette.warning),
        None if outlook.plan.tours[unit].standby => RichText::new("kept").weak(),
        None if scene.state.is_off_duty(unit) || details.shift_start > scene.clock => RichText::new("off").weak(),
        None if scene.state.is_running() => RichText::new("free").weak(),
        None => RichText::new("home").weak(),
    }
}
