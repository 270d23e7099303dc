//! Prices any plan and lists what it breaks. It reads the overrides afresh, not through the solver's restrictions.

use serde::{Deserialize, Serialize};

use super::case::Provider;
use super::{Case, report, wording};
use crate::model::{Breakdown, Cost, Override, Plan, Status, TaskIx, is_optimal};

/// The decisions in a plan file, and what it claims about them. Other keys are ignored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "a plan object")]
pub struct Proposal {
    pub tours: Vec<ProposedTour>,
    #[serde(default)]
    pub contracted: Vec<ProposedContract>,
    #[serde(default)]
    pub deferred: Vec<ProposedDeferral>,
    pub cost: Option<Cost>,
    pub lower_bound: Option<Cost>,
    pub status: Option<Status>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProposedTour {
    pub unit: String,
    pub events: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProposedContract {
    pub event: String,
    pub contractor: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProposedDeferral {
    pub event: String,
}

impl From<&Plan> for Proposal {
    fn from(plan: &Plan) -> Self {
        Self {
            tours: plan
                .tours
                .iter()
                .map(|tour| ProposedTour { unit: tour.unit.clone(), events: tour.events.clone() })
                .collect(),
            contracted: plan
                .contracted
                .iter()
                .map(|job| ProposedContract { event: job.event.clone(), contractor: job.contractor.clone() })
                .collect(),
            deferred: plan.deferred.iter().map(|job| ProposedDeferral { event: job.event.clone() }).collect(),
            cost: Some(plan.cost),
            lower_bound: plan.lower_bound,
            status: Some(plan.status),
        }
    }
}

/// What a plan costs, and every rule that it breaks.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    pub valid: bool,
    /// Recomputed; of an invalid plan, the cost of those parts that can be priced.
    pub cost: Cost,
    pub breakdown: Breakdown,
    pub violations: Vec<String>,
}

pub fn check(case: &Case, proposal: &Proposal) -> Verdict {
    let (Plan { cost, breakdown, .. }, violations) = review(case, proposal);
    Verdict { valid: violations.is_empty(), cost, breakdown, violations }
}

/// The plan in full, as far as it can be driven, and what it breaks.
pub fn review(case: &Case, proposal: &Proposal) -> (Plan, Vec<String>) {
    let (ground, mut violations) = (&*case.ground, Vec::new());
    let mut servers: Vec<Vec<&str>> = vec![Vec::new(); ground.network.jobs.len()];
    let mut find_event = |id: &str, server, violations: &mut Vec<String>| {
        let task = ground.task(id);
        match task {
            Some(task) => servers[task].push(server),
            None => violations.push(format!("there is no event \"{id}\"")),
        }
        task
    };

    let (mut tours, mut tour_counts) = (Vec::new(), vec![0; ground.network.vehicles.len()]);
    for tour in &proposal.tours {
        let tasks: Vec<TaskIx> =
            tour.events.iter().filter_map(|id| find_event(id, &tour.unit, &mut violations)).collect();
        let Some(unit) = ground.unit(&tour.unit) else {
            violations.push(format!("there is no unit \"{}\"", tour.unit));
            continue;
        };
        tour_counts[unit] += 1;
        violations.extend(
            case.instance.drive(unit, &tasks, |_| {}).err().map(|obstacle| wording::obstacle(ground, unit, obstacle)),
        );
        tours.push(report::tour(ground, unit, &tasks));
    }
    let mut fallbacks = Vec::new();
    for job in &proposal.contracted {
        match (find_event(&job.event, &job.contractor, &mut violations), ground.provider(&job.contractor)) {
            (Some(task), Some(provider @ Provider::Contractor(contractor))) => {
                violations.extend(wording::inability(ground, provider, task));
                fallbacks.extend(ground.contract(contractor, task).map(|contract| (task, contract)));
            }
            (None, Some(Provider::Contractor(_))) => {}
            _ => violations.push(format!("there is no contractor \"{}\"", job.contractor)),
        }
    }
    for job in &proposal.deferred {
        fallbacks.extend(find_event(&job.event, "", &mut violations).map(|task| (task, ground.deferral(task))));
    }

    for (unit, count) in ground.network.units().zip(tour_counts).filter(|&(_, count)| count != 1) {
        violations.push(format!("unit {} has {count} tours instead of one", ground.unit_id(unit)));
    }
    for (task, servers) in ground.network.tasks().zip(&servers).filter(|(_, servers)| servers.len() != 1) {
        let trouble =
            if servers.is_empty() { "is missing".to_owned() } else { format!("appears {} times", servers.len()) };
        violations.push(format!("event {} {trouble}", ground.event_id(task)));
    }
    let serves = |event: &str, server: &str| ground.task(event).is_some_and(|task| servers[task].contains(&server));
    for (position, rule) in case.overrides.iter().enumerate().filter(|(_, rule)| !is_obeyed(rule, proposal, serves)) {
        violations.push(format!("overrides[{position}] is not obeyed: {rule}"));
    }
    let plan = report::assemble(ground, tours, fallbacks.into_iter(), |task| wording::deferral(case, task));
    if violations.is_empty() {
        violations.extend(false_claims(proposal, plan.cost));
    }
    (plan, violations)
}

fn is_obeyed(rule: &Override, proposal: &Proposal, serves: impl Fn(&str, &str) -> bool) -> bool {
    let mut tours = proposal.tours.iter();
    match rule {
        Override::Assign { event, to } => serves(event, to),
        Override::Forbid { event, to } => !serves(event, to),
        Override::Follow { events } => {
            let mut carriers = tours.filter(|tour| tour.events.iter().any(|event| events.contains(event)));
            carriers.all(|tour| tour.events.windows(2).any(|pair| pair == events))
        }
        Override::Head { unit, events } => tours.any(|tour| tour.unit == *unit && tour.events.starts_with(events)),
        Override::Lock { unit, events } => tours.any(|tour| tour.unit == *unit && tour.events == *events),
    }
}

fn false_claims(proposal: &Proposal, cost: Cost) -> impl Iterator<Item = String> {
    let tolerance = 0.01 + 1e-7 * cost;
    let claimed = proposal.cost.filter(|claimed| (claimed - cost).abs() > tolerance);
    let bound = proposal.lower_bound.filter(|&bound| bound > cost + tolerance);
    let is_overstated =
        proposal.status == Some(Status::Optimal) && !proposal.lower_bound.is_some_and(|bound| is_optimal(cost, bound));
    [
        claimed.map(|claimed| format!("the plan says that it costs {claimed:.2}, but it costs {cost:.2}")),
        bound.map(|bound| format!("the lower bound {bound:.2} is above the cost {cost:.2}")),
        is_overstated.then(|| "the plan is called optimal, but its gap is open".to_owned()),
    ]
    .into_iter()
    .flatten()
}
