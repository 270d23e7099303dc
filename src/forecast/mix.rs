//! What calls ask for: skills, a unit's time, and how soon.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::PastCall;
use super::arrivals::{Arrivals, has_come_in};
use crate::desk::State;
use crate::model::{Seconds, whole_seconds};

/// The history's mix weighs at most as much as so many calls of the day.
const HISTORY_PRIOR: f64 = 50.0;
const MAX_NEEDS: usize = 32;
/// Those of a call of which nobody has said more.
const DEFAULT_SERVICE: Seconds = 20 * 60;
const DEFAULT_GRACE: Seconds = 30 * 60;
/// A job that was closed the next morning did not hold its unit all night.
const MAX_SERVICE: Seconds = 4 * 3600;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Need {
    /// In alphabetical order.
    pub skills: Vec<String>,
    pub share: f64,
}

/// Of past calls, as far as it was recorded.
#[derive(Debug)]
pub struct Mix {
    needs: Vec<Need>,
    calls_with_skills: f64,
    mean_service: f64,
    calls_with_service: f64,
}

impl Mix {
    pub fn of(calls: &[&PastCall]) -> Self {
        let skills: Vec<&[String]> = calls.iter().filter_map(|call| call.skills.as_deref()).collect();
        let services: Vec<Seconds> = calls.iter().filter_map(|call| Some(call.service?.min(MAX_SERVICE))).collect();
        Self {
            needs: shares(skills.iter().map(|&skills| (skills, 1.0))),
            calls_with_skills: skills.len() as f64,
            mean_service: services.iter().sum::<Seconds>() as f64 / services.len().max(1) as f64,
            calls_with_service: services.len() as f64,
        }
    }
}

pub fn needs(past: &Mix, arrivals: &Arrivals) -> Vec<Need> {
    let prior = past.calls_with_skills.min(HISTORY_PRIOR);
    let of_history = past.needs.iter().map(|need| (need.skills.as_slice(), prior * need.share));
    let of_today = arrivals.calls.iter().map(|call| (call.skills, 1.0));
    let needs = shares(of_history.chain(of_today));
    if needs.is_empty() { vec![Need { skills: Vec::new(), share: 1.0 }] } else { needs }
}

/// The commonest of the weighted lists of skills.
fn shares<'a>(weighted: impl Iterator<Item = (&'a [String], f64)>) -> Vec<Need> {
    let mut as_written: BTreeMap<&[String], f64> = BTreeMap::new();
    for (skills, weight) in weighted {
        *as_written.entry(skills).or_default() += weight;
    }
    let mut in_order: BTreeMap<Vec<String>, f64> = BTreeMap::new();
    for (skills, weight) in as_written {
        let mut skills = skills.to_vec();
        skills.sort();
        skills.dedup();
        *in_order.entry(skills).or_default() += weight;
    }

    let mut needs: Vec<Need> = in_order.into_iter().map(|(skills, share)| Need { skills, share }).collect();
    needs.sort_by(|one, other| other.share.total_cmp(&one.share));
    needs.truncate(MAX_NEEDS);
    let total: f64 = needs.iter().map(|need| need.share).sum();
    for need in &mut needs {
        need.share /= total;
    }
    needs
}

pub fn service(past: &Mix, arrivals: &Arrivals) -> Seconds {
    let mut calls = past.calls_with_service.min(HISTORY_PRIOR);
    let mut total = calls * past.mean_service;
    for service in arrivals.calls.iter().filter_map(|call| call.service) {
        calls += 1.0;
        total += service.min(MAX_SERVICE) as f64;
    }
    if calls == 0.0 { DEFAULT_SERVICE } else { whole_seconds(total / calls) }
}

/// The median over the calls on the desk.
pub fn grace(state: &State) -> Seconds {
    let calls = state.jobs.iter().map(|job| &job.event).filter(|call| has_come_in(call, state.now()));
    let mut graces: Vec<Seconds> = calls.map(|call| call.deadline.since(call.release).max(0)).collect();
    if graces.is_empty() {
        return DEFAULT_GRACE;
    }
    let middle = graces.len() / 2;
    *graces.select_nth_unstable(middle).1
}
