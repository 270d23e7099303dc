//! String removals, and the order in which their requests go back, after Christiaens and Vanden Berghe.

use crate::engine::{Problem, Server, Work};
use crate::kinds::freight::Instance;
use crate::kinds::freight::draft::Draft;
use crate::model::{StopIx, TaskIx};

const LONGEST_STRING: f64 = 10.0;

/// Removes strings of about `size` stops in all from tours that pass near a stop of `seed`, and lists their requests in
/// `removed`. Returns whether what is left can be driven.
pub fn remove_strings(
    draft: &mut Draft,
    seed: TaskIx,
    size: f64,
    rng: &mut fastrand::Rng,
    removed: &mut Vec<TaskIx>,
) -> bool {
    let network = draft.instance.network();
    removed.clear();
    let stop_count: usize = draft.in_use().map(|tour| tour.stops.len()).sum();
    let longest = (stop_count as f64 / draft.in_use().count().max(1) as f64).min(LONGEST_STRING);
    let strings = (rng.f64() * (4.0 * size / (1.0 + longest) - 1.0)) as usize + 1;
    let seed_stops = &network.requests[seed].stops;
    let mut ruined = Vec::with_capacity(strings);
    draft.effort.work += 300 + 4 * draft.tours.len() as Work;
    for &stop in network.neighbours(seed_stops[rng.usize(..seed_stops.len())]) {
        let Some(unit) = draft.owner(network.halts[stop].task).filter(|unit| !ruined.contains(unit)) else { continue };
        let string = string_around(&draft.tours[unit].stops, stop, longest, rng);
        let tasks: Vec<TaskIx> = string.map(|stop| network.halts[stop].task).collect();
        if !draft.remove(unit, tasks, removed) {
            return false;
        }
        ruined.push(unit);
        if ruined.len() >= strings {
            break;
        }
    }
    true
}

/// Half of the time, some stops in the middle of the string are spared.
fn string_around<'a>(
    route: &'a [StopIx],
    stop: StopIx,
    longest: f64,
    rng: &mut fastrand::Rng,
) -> impl Iterator<Item = StopIx> + use<'a> {
    let length = (rng.f64() * longest.min(route.len() as f64)) as usize + 1;
    let spared = if length > 1 && rng.bool() { rng.usize(..=route.len() - length) } else { 0 };
    let span = length + spared;
    let position = route.iter().position(|&other| other == stop).unwrap_or(0);
    let first = rng.usize((position + 1).saturating_sub(span)..=position.min(route.len() - span));
    let gap = first + rng.usize(1..length.max(2));
    route[first..gap].iter().chain(&route[gap + spared..first + span]).copied()
}

/// Sorts the requests by a rule that is drawn at random, or only shuffles them.
pub fn order_for_insertion(instance: &Instance, tasks: &mut [TaskIx], rng: &mut fastrand::Rng) {
    let network = instance.network();
    let home = network.vehicles[0].home;
    let rule = rng.u8(..16);
    let key = |&task: &TaskIx| {
        let request = &network.requests[task];
        let first = &network.halts[request.stops[0]];
        let last = &network.halts[request.stops[request.stops.len() - 1]];
        match rule {
            0..2 => -request.load,
            2..4 => -network.time(home, first.spot) - network.time(last.spot, home),
            4 => network.time(home, first.spot),
            5..7 => first.closes - first.opens + last.closes - last.opens,
            7 => first.opens,
            8 => -last.closes,
            _ => -network.time(first.spot, last.spot),
        }
    };
    rng.shuffle(tasks);
    if rule < 10 {
        tasks.sort_by(|a, b| key(a).total_cmp(&key(b)));
    }
    let rules = instance.restrictions();
    if rules.is_empty() {
        return;
    }
    // Heads go back first and in order, then what else is bound to a vehicle; a chain's later links come last.
    let place_in_head = |task: TaskIx| {
        let Some(unit) = rules.owner(task).and_then(Server::unit) else { return usize::MAX };
        rules.head(unit).iter().position(|&other| other == task).unwrap_or(usize::MAX - 1)
    };
    tasks.sort_by_key(|&task| (rules.previous(task).is_some(), place_in_head(task)));
}
