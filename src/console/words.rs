//! Short texts that several panels share.

use egui::{RichText, Ui};

use super::focus::{Scene, Thing};
use crate::kinds::scenario::Provider;
pub(crate) use crate::kinds::words::clock;
use crate::kinds::words::{local_clock, skills_or};
pub(crate) use crate::model::duration;
use crate::model::{Cost, Instant, JobStatus, Outcome, Seconds, TaskIx, UnitIx};
use crate::protocol::{Activity, Commitment, Job};

/// Less than this is not worth calling late.
pub const LATE_FROM: Seconds = 30;

/// A change of cost, and what a look-ahead expects it to add for the calls to come.
pub fn signed_with_later(now: Cost, later: Cost) -> String {
    if later.abs() < 0.05 {
        signed(now)
    } else {
        format!("{} (and about {} on later calls)", signed(now), signed(later))
    }
}

pub fn signed(cost: Cost) -> String {
    if cost < -0.05 { format!("−{:.1}", -cost) } else { format!("+{:.1}", cost.max(0.0)) }
}

/// Nothing, where the scenario's times only give an order.
pub fn time(scene: &Scene, instant: Instant) -> String {
    let scenario = scene.outlook.scenario();
    if scenario.has_places() { local_clock(scenario, instant) } else { String::new() }
}

pub fn lateness(scene: &Scene, late: Seconds) -> RichText {
    if late >= LATE_FROM {
        RichText::new(format!("{} late", duration(late))).color(scene.palette.late)
    } else {
        RichText::new("on time").weak()
    }
}

/// A clause that starts with an id keeps that id's case.
pub fn sentence(clause: &str) -> String {
    let first_word = clause.split(' ').next().unwrap_or_default();
    if !["there", "the", "no", "after"].contains(&first_word) {
        return format!("{clause}.");
    }
    format!("{}{}.", clause[..1].to_uppercase(), &clause[1..])
}

pub fn override_count(scene: &Scene) -> RichText {
    match (scene.view.scenario().overrides.len(), scene.view.flags.len()) {
        (count, 0) => RichText::new(format!("Overrides ({count})")),
        (count, flagged) => {
            RichText::new(format!("Overrides ({count}, {flagged} impossible)")).color(scene.palette.warning)
        }
    }
}

/// Its id and label.
pub fn title(scene: &Scene, thing: Thing) -> String {
    let scenario = scene.outlook.scenario();
    let label = match thing {
        Thing::Event(task) => &scenario.events[task].label,
        Thing::Job(number) => scene.job_by_number(number).map_or(&None, |job| &job.event.label),
        Thing::Provider(Provider::Unit(unit)) => &scenario.units[unit].label,
        Thing::Provider(Provider::Contractor(contractor)) => &scenario.contractors[contractor].label,
        Thing::Provider(Provider::Depot(depot)) if scenario.depots[depot].id.parse::<u32>().is_ok() => {
            return format!("Depot {}", scenario.depots[depot].id);
        }
        Thing::Provider(Provider::Depot(depot)) => &scenario.depots[depot].label,
    };
    let id = thing.id(scene);
    label.as_ref().map_or_else(|| id.to_owned(), |label| format!("{id} · {label}"))
}

/// A few lines on what the thing is.
pub fn facts(scene: &Scene, thing: Thing) -> Vec<String> {
    let scenario = scene.outlook.scenario();
    match thing {
        Thing::Event(task) => scenario.kind.event_facts(scenario, &scenario.events[task]),
        Thing::Job(number) => match scene.job_by_number(number) {
            Some(job) => scenario.kind.event_facts(scenario, &job.event),
            None => Vec::new(),
        },
        Thing::Provider(Provider::Unit(unit)) => {
            scenario.kind.unit_facts(scenario, &scene.state.scenario.units[unit], &activity(scene, unit))
        }
        Thing::Provider(Provider::Contractor(index)) => {
            // The plan's copy has only what is left of its limit.
            let planned = &scenario.contractors[index];
            let contractor = scene.state.contractor(&planned.id).unwrap_or(planned);
            let response = duration(contractor.response_min.seconds());
            let terms = format!("Contractor · fee {} · sets out after {response}", contractor.fee);
            let at = |instant| clock(scenario.now, instant);
            let limits = [
                contractor.phone.clone(),
                contractor.max_jobs.map(|limit| format!("{limit} at a time")),
                contractor.available_from.map(|from| format!("from {}", at(from))),
                contractor.available_until.map(|until| format!("until {}", at(until))),
            ];
            let limits: Vec<String> = limits.into_iter().flatten().collect();
            let mut facts = vec![skills_or(&contractor.skills, "no special skills"), terms];
            facts.extend((!limits.is_empty()).then(|| limits.join(" · ")));
            facts
        }
        Thing::Provider(Provider::Depot(depot)) => {
            vec![format!("A depot with {} vehicles", scenario.depots[depot].vehicles)]
        }
    }
}

pub fn is_under_way(scene: &Scene, task: TaskIx) -> bool {
    let Some(Provider::Unit(unit)) = scene.outlook.events[task].provider else { return false };
    let Activity::Driving { job: Some(job), .. } = &scene.state.crews[unit].activity else { return false };
    job == scene.outlook.case.ground.event_id(task)
}

/// How late the job's service began, or is expected to. `None` until somebody has it in hand.
pub fn visit_lateness(job: &Job) -> Option<Seconds> {
    let visit = job.progress.visit.as_ref()?;
    Some(visit.start.since(job.event.deadline).max(0))
}

/// What the plan has in store for the thing; or, for a job that the plan does not hold, where it stands.
pub fn prospect(scene: &Scene, thing: Thing) -> String {
    match thing {
        Thing::Event(task) => planned_prospect(scene, task),
        Thing::Job(number) => scene.job_by_number(number).map(|job| progress(scene, job)).unwrap_or_default(),
        Thing::Provider(Provider::Unit(unit)) => tour_prospect(scene, unit),
        Thing::Provider(Provider::Depot(depot)) => format!("In use: {}", blocks_of(scene, depot).count()),
        Thing::Provider(contractor) => format!("Jobs: {}", job_count(scene, contractor)),
    }
}

fn planned_prospect(scene: &Scene, task: TaskIx) -> String {
    let outlook = scene.outlook;
    let planned = &outlook.events[task];
    let Some((provider, start)) = planned.provider.zip(planned.start) else {
        let text = if outlook.is_bare { "Not sent yet" } else { scene.kind().words().unserved };
        return text.to_owned();
    };
    if let Some(offer) = describe_offer(scene, task, start) {
        return offer;
    }
    let verb = match planned.commitment {
        Commitment::Suggested => "Suggested",
        Commitment::Pinned => "Pinned",
        Commitment::Accepted if is_under_way(scene, task) => "En route",
        Commitment::Accepted if scene.kind().carrier(&outlook.scenario().events[task]).is_some() => "On board",
        Commitment::Accepted => "Accepted",
    };
    let by = outlook.case.ground.provider_id(provider);
    if scene.kind().features().fixed_times {
        return format!("{verb}: {by}");
    }
    let start = clock(outlook.scenario().now, start);
    format!("{verb}: {by} at {start}, {}", lateness(scene, planned.late).text())
}

/// For a job that a contractor has been asked to take, in a live shift.
fn describe_offer(scene: &Scene, task: TaskIx, start: Instant) -> Option<String> {
    let job = Thing::Event(task).job(scene).filter(|_| scene.state.is_real())?;
    let lapses = clock(scene.clock, scene.state.offer_lapses_at(job)?);
    Some(format!("Offered to {} for about {}; it lapses at {lapses}", job.to()?, clock(scene.clock, start)))
}

fn progress(scene: &Scene, job: &Job) -> String {
    if job.awaits_a_place() {
        return "It has no place, so it is not planned. Press E to find one.".to_owned();
    }
    let at = |instant| clock(scene.clock, instant);
    let status = job.progress.outcome.map_or(job.status().label(), Outcome::label);
    let (Some(by), Some(visit)) = (job.to(), &job.progress.visit) else {
        return match job.ended_at() {
            Some(ended) => format!("{status} at {}", at(ended)),
            None => status.to_owned(),
        };
    };
    let when = match job.status() {
        JobStatus::Accepted | JobStatus::EnRoute => format!("expected at {}", at(visit.start)),
        JobStatus::Done => format!("from {} to {}", at(visit.start), at(visit.end)),
        _ => format!("since {}, until about {}", at(visit.start), at(visit.end.max(scene.clock))),
    };
    let late = lateness(scene, visit_lateness(job).unwrap_or(0));
    format!("{status}: {by} {when}, {}", late.text())
}

fn tour_prospect(scene: &Scene, unit: UnitIx) -> String {
    let tour = &scene.outlook.plan.tours[unit];
    match tour.events.len() {
        _ if tour.standby => "No jobs, but kept for tomorrow".to_owned(),
        0 => "No further jobs".to_owned(),
        count if tour.depot.is_some() => format!("{count} trips"),
        count @ 9.. => format!("{count} stops"),
        _ => format!("{}, home at {}", tour.events.join(" → "), local_clock(scene.outlook.scenario(), tour.home)),
    }
}

/// The jobs that are planned for the provider, and those that it has in hand.
pub fn job_count(scene: &Scene, provider: Provider) -> usize {
    let id = scene.outlook.case.ground.provider_id(provider);
    let planned = scene.outlook.events.iter().filter(|event| event.provider == Some(provider));
    let in_hand = scene.state.jobs.iter().filter(|job| job.is_in_hand() && job.to() == Some(id));
    planned.count() + in_hand.count()
}

/// The depot's vehicles that are in use.
pub fn blocks_of<'a>(scene: &Scene<'a>, depot: usize) -> impl Iterator<Item = UnitIx> + use<'a> {
    let outlook = scene.outlook;
    outlook
        .solution
        .tours()
        .iter()
        .filter(move |tour| tour.is_used() && outlook.case.ground.depot_of(tour.unit) == Some(depot))
        .map(|tour| tour.unit)
}

/// A stop's id, with an arrow for a pickup or a delivery.
pub fn stop_name(stop: &crate::model::Stop) -> String {
    let arrow = match (stop.load, &stop.request) {
        (None, _) => "",
        (_, None) => "▲",
        (_, Some(_)) => "▼",
    };
    format!("{arrow}{}", stop.event)
}

pub fn tooltip(ui: &mut Ui, scene: &Scene, thing: Thing) {
    ui.set_max_width(320.0);
    ui.label(RichText::new(title(scene, thing)).heading());
    for fact in facts(scene, thing) {
        ui.weak(fact);
    }
    ui.label(prospect(scene, thing));
}

/// A checkbox for whether `item` is among the chosen.
pub fn toggle<T: PartialEq + ToString>(ui: &mut Ui, chosen: &mut Vec<T>, item: T) -> egui::Response {
    let mut is_chosen = chosen.contains(&item);
    let response = ui.checkbox(&mut is_chosen, item.to_string());
    if response.changed() {
        chosen.retain(|other| *other != item);
        chosen.extend(is_chosen.then_some(item));
    }
    response
}

/// What the unit is doing.
pub fn activity(scene: &Scene, unit: UnitIx) -> String {
    let state = scene.state;
    let details = &state.scenario.units[unit];
    let at = |instant| clock(state.now(), instant);
    let free = details.shift_start.max(details.available_from.unwrap_or(details.shift_start));
    match &state.crews[unit].activity {
        Activity::Driving { job: Some(job), eta, .. } => format!("en route to {job}, there at {}", at(*eta)),
        Activity::Driving { .. } => "driving home".to_owned(),
        Activity::Moving { post, eta, .. } => format!("moving to {}, there at {}", post.name, at(*eta)),
        Activity::Towing { job, .. } if state.is_towing_to_nowhere(unit) => format!("towing {job}"),
        Activity::OnScene { job } => format!("on scene at {job}"),
        Activity::Towing { job, eta, .. } => format!("towing {job}, there at {}", at(*eta)),
        Activity::OnBreak { until, .. } => format!("on a break until {}", at(*until)),
        Activity::Idle if details.is_logged_off => "logged off".to_owned(),
        Activity::Idle if details.out_of_service => "out of service".to_owned(),
        Activity::Idle if state.is_off_duty(unit) => "off duty".to_owned(),
        Activity::Idle if free > scene.clock => format!("free from {}", at(free)),
        Activity::Idle => "free now".to_owned(),
    }
}

/// Gives a painted thing a name, for screen readers and tests.
pub fn name_area(ui: &Ui, rect: egui::Rect, salt: impl egui::AsIdSalt, name: impl Fn() -> String) {
    let response = ui.interact(rect, ui.scope_id().with(salt), egui::Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name()));
}
