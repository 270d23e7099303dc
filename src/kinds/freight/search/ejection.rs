//! Finds which requests to take off a tour so that another fits in: those whose penalties add up to least.
//!
//! It is the lexicographic search of Nagata and Kobayashi, which walks along the tour and at each stop may insert the
//! new request's next stop, or eject the stop's request. Like the scan it leaves out the breaks.

use crate::engine::{Problem, Server, Work};
use crate::kinds::freight::draft::Draft;
use crate::kinds::freight::network::{Halt, Network, Spot};
use crate::kinds::freight::scan::SLACK;
use crate::kinds::freight::tour::Tour;
use crate::model::{StopIx, TaskIx, UnitIx};

/// The search of one tour ends after this much work.
const WORK_PER_TOUR: Work = 20_000;
const WORK_PER_STEP: Work = 12;

pub struct Ejection {
    pub unit: UnitIx,
    pub tasks: Vec<TaskIx>,
}

/// A vehicle on its way along the changed tour.
#[derive(Clone, Copy)]
struct Cursor {
    /// How many of the tour's stops, and how many of the new request's, are behind it.
    passed: usize,
    placed: usize,
    spot: Spot,
    leaves: f64,
    load: f64,
    /// How many stops of the ejected requests lie ahead.
    to_skip: usize,
    /// Of the ejected requests.
    penalty: u32,
}

struct Search<'a> {
    network: &'a Network,
    new_stops: &'a [StopIx],
    penalties: &'a [u32],
    most_ejected: usize,
    ejected: Vec<TaskIx>,
    best: Option<Ejection>,
    /// What an ejection's penalty must undercut.
    limit: u32,
    work: Work,
    last_work: Work,
}

/// A request with a penalty of `u32::MAX` is never ejected. Of equal ejections, any may be chosen.
pub fn cheapest_ejection(draft: &mut Draft, task: TaskIx, penalties: &[u32], most_ejected: usize) -> Option<Ejection> {
    let (network, rules) = (draft.instance.network(), draft.instance.restrictions());
    let may_take = |tour: &&Tour| {
        network.can_carry(tour.unit, task) && rules.allows(task, Server::Unit(tour.unit)) && !rules.is_locked(tour.unit)
    };
    let in_use = draft.tours.iter().filter(|tour| !tour.stops.is_empty());
    let mut tours: Vec<&Tour> = in_use.filter(may_take).collect();
    draft.effort.rng.shuffle(&mut tours);
    let mut search = Search {
        network,
        new_stops: &network.requests[task].stops,
        penalties,
        most_ejected: 0,
        ejected: Vec::new(),
        best: None,
        limit: u32::MAX,
        work: 0,
        last_work: 0,
    };
    // The short searches come first, and their result prunes the long ones.
    for count in 1..=most_ejected {
        search.most_ejected = count;
        for tour in &tours {
            // No penalty is below one.
            if search.limit > count as u32 {
                search.try_tour(tour);
            }
        }
    }
    draft.effort.work += search.work;
    search.best
}

impl Search<'_> {
    fn try_tour(&mut self, tour: &Tour) {
        let start = &tour.nodes()[0];
        self.last_work = self.work + WORK_PER_TOUR;
        let cursor = Cursor {
            passed: 0,
            placed: 0,
            spot: start.spot,
            leaves: start.leaves,
            load: start.load,
            to_skip: 0,
            penalty: 0,
        };
        self.walk(tour, cursor);
    }

    fn walk(&mut self, tour: &Tour, mut cursor: Cursor) {
        let network = self.network;
        while cursor.penalty < self.limit && self.work < self.last_work {
            self.work += WORK_PER_STEP;
            let stop = tour.stops.get(cursor.passed).map(|&stop| &network.halts[stop]);
            if stop.is_some_and(|stop| self.ejected.contains(&stop.task)) {
                cursor.passed += 1;
                cursor.to_skip -= 1;
                continue;
            }
            let (last, next) = (&tour.nodes()[cursor.passed], &tour.nodes()[cursor.passed + 1]);
            let drive = if cursor.spot == last.spot { last.onward } else { network.time(cursor.spot, next.spot) };
            let is_rest_on_time = cursor.leaves + drive <= next.latest;
            let is_all_ejected = self.ejected.len() == self.most_ejected || cursor.penalty + 1 >= self.limit;
            if !is_rest_on_time && is_all_ejected && cursor.to_skip == 0 {
                return;
            }
            if let Some(&new_stop) = self.new_stops.get(cursor.placed) {
                let new_stop = &network.halts[new_stop];
                if cursor.leaves > new_stop.closes {
                    return;
                }
                let could_be_in_time = !is_all_ejected || cursor.to_skip > 0 || new_stop.opens <= next.latest;
                if could_be_in_time && stop.is_none_or(|stop| new_stop.opens <= stop.closes || !is_all_ejected) {
                    let approach = network.time_into(cursor.spot, new_stop.spot);
                    if let Some(served) = self.serve(tour, cursor, new_stop, approach) {
                        self.walk(tour, Cursor { placed: cursor.placed + 1, ..served });
                    }
                }
            } else if is_rest_on_time {
                return self.record(tour, cursor);
            }
            let Some(stop) = stop else { return };
            if stop.is_pickup && !is_all_ejected {
                self.try_without(tour, cursor, stop.task);
            }
            let Some(served) = self.serve(tour, cursor, stop, drive) else { return };
            cursor = Cursor { passed: cursor.passed + 1, ..served };
            let has_gained_nothing = cursor.placed == 0 && cursor.to_skip == 0 && cursor.leaves >= next.leaves;
            if has_gained_nothing && !self.ejected.is_empty() {
                return;
            }
        }
    }

    /// Goes on past the request's pickup, which is next.
    #[inline(always)]
    fn try_without(&mut self, tour: &Tour, cursor: Cursor, task: TaskIx) {
        let penalty = cursor.penalty.saturating_add(self.penalties[task]);
        if penalty >= self.limit {
            return;
        }
        let to_skip = cursor.to_skip + self.network.requests[task].stops.len() - 1;
        self.ejected.push(task);
        self.walk(tour, Cursor { passed: cursor.passed + 1, to_skip, penalty, ..cursor });
        self.ejected.pop();
    }

    #[inline(always)]
    fn serve(&self, tour: &Tour, from: Cursor, stop: &Halt, drive: f64) -> Option<Cursor> {
        let start = (from.leaves + drive).max(stop.opens);
        let load = from.load + stop.change;
        let fits = start <= stop.closes + SLACK && load <= self.network.vehicles[tour.unit].capacity + SLACK;
        fits.then_some(Cursor { spot: stop.spot, leaves: start + stop.service, load, ..from })
    }

    fn record(&mut self, tour: &Tour, cursor: Cursor) {
        // If it fits as the tour is, then the breaks or the overrides are what keeps it out.
        if !self.ejected.is_empty() {
            self.limit = cursor.penalty;
            self.best = Some(Ejection { unit: tour.unit, tasks: self.ejected.clone() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Budget;
    use crate::kinds::freight::{Case, Class, Ground, generate};
    use crate::kinds::scenario::Roster;
    use crate::model::Cost;

    fn fits_without(draft: &mut Draft, task: TaskIx, unit: UnitIx, ejected: &[TaskIx]) -> bool {
        let fits = draft.remove(unit, ejected.iter().copied(), &mut Vec::new())
            && draft.place(task, Some(unit), Cost::INFINITY, &Budget::unlimited());
        draft.undo();
        fits
    }

    #[test]
    fn the_ejection_makes_room_and_no_other_of_up_to_two_has_a_lower_penalty() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut pairs_ejected = 0;
        for seed in 0..40 {
            let scenario = generate(if seed % 2 == 0 { Class::B30 } else { Class::D30 }, seed, Some(20), Some(2));
            let case = Case::new(Ground::new(Roster::new(&scenario).unwrap()).unwrap(), &[]).unwrap();
            let mut draft = Draft::new(&case.instance, &case.skeleton, seed);
            draft.fill(&Budget::unlimited());
            let penalties: Vec<u32> = (0..20).map(|_| rng.u32(1..9)).collect();
            let penalty = |tasks: &[TaskIx]| tasks.iter().map(|&task| penalties[task]).sum::<u32>();
            for task in draft.unserved().collect::<Vec<_>>() {
                let mut least = None::<u32>;
                for unit in case.instance.ground.units() {
                    let own = case.instance.network().tasks(unit, &draft.tours[unit].stops);
                    for (position, &first) in own.iter().enumerate() {
                        let pairs = own[..position].iter().map(|&second| vec![first, second]);
                        for ejected in pairs.chain([vec![first]]) {
                            if fits_without(&mut draft, task, unit, &ejected) {
                                least = Some(least.unwrap_or(u32::MAX).min(penalty(&ejected)));
                            }
                        }
                    }
                }
                let ejection = cheapest_ejection(&mut draft, task, &penalties, 2);
                assert_eq!(ejection.as_ref().map(|ejection| penalty(&ejection.tasks)), least);
                if let Some(Ejection { unit, tasks }) = ejection {
                    assert!(fits_without(&mut draft, task, unit, &tasks));
                    pairs_ejected += usize::from(tasks.len() == 2);
                }
            }
        }
        assert!(pairs_ejected > 10, "{pairs_ejected}");
    }
}
