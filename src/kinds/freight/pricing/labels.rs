//! Exact pricing for one vehicle: elementary labelling over the states, in order of time.
//!
//! One label beats another in the same state if it is no later, has served nothing that the other still could, and is
//! cheaper by all that the daily minimum and the cuts could yet cost it. That needs no triangle inequality.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::states::{Move, StateIx, States};
use crate::engine::{Budget, Column, Goal, Priced, PricingRequest, Server, Work};
use crate::kinds::freight::Instance;
use crate::kinds::freight::drive::{Driver, Duty, SLACK};
use crate::kinds::freight::network::Network;
use crate::model::{Cost, StopIx, TaskIx, UnitIx};

/// These keep the memory within a few hundred megabytes.
const MAX_LABELS: usize = 1_000_000;
const MAX_STATES: usize = 600_000;
const START: StateIx = StateIx::MAX;

#[derive(Clone, Copy)]
struct Label {
    /// Its cost is the reduced cost so far.
    duty: Duty,
    state: StateIx,
    parent: u32,
    /// The last pickup, if that limits the next; and how much of the head is done.
    binding: Option<TaskIx>,
    head_done: u16,
    is_beaten: bool,
}

/// Buffers that are kept from search to search.
#[derive(Default)]
pub struct Labels {
    labels: Vec<Label>,
    /// For each label, a bit for each request that it has served, then one for each cut that it has touched an odd number of times.
    bits: Vec<u64>,
    unbeaten: Vec<Vec<u32>>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
}

struct LabelSearch<'a> {
    store: &'a mut Labels,
    network: &'a Network,
    driver: Driver<'a>,
    unit: UnitIx,
    request: &'a PricingRequest<'a>,
    allowed: Vec<bool>,
    task_words: usize,
    words: usize,
    lists_all: bool,
    served: Vec<Duty>,
    work: Work,
}

fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        (word != 0).then(|| {
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            bit
        })
    })
}

impl Labels {
    pub fn search(
        &mut self,
        instance: &Instance,
        states: &mut States,
        unit: UnitIx,
        request: &PricingRequest,
        budget: &Budget,
    ) -> Priced {
        let (network, rules, cutoff) = (instance.network(), request.restrictions, request.cutoffs[unit]);
        let (Goal::Best { count } | Goal::All { count, .. }) = request.goal;
        let task_words = network.requests.len().div_ceil(64);
        let mut search = LabelSearch {
            store: self,
            network,
            driver: network.driver(unit),
            unit,
            request,
            allowed: instance
                .ground
                .tasks()
                .map(|task| network.can_carry(unit, task) && rules.allows(task, Server::Unit(unit)))
                .collect(),
            task_words,
            words: task_words + request.duals.cuts().count().div_ceil(64),
            lists_all: matches!(request.goal, Goal::All { .. }),
            served: Vec::new(),
            work: 0,
        };
        let mut ends = Vec::new();
        let mut complete = !rules.allows_use(unit, true) || search.run(states, &mut ends, budget);
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let idle = [
            Some(instance.ground.column(unit, &[], instance.ground.idle_costs[unit])),
            instance.may_stand_by(unit).then(|| instance.ground.standby(unit)),
        ];
        let idle = idle
            .into_iter()
            .flatten()
            .filter(|tour| network.vehicles[unit].aboard.is_empty() && rules.allows_column(tour));
        let mut columns: Vec<Column> = idle.filter(|tour| request.duals.value_of(tour) < cutoff).collect();
        let floor = columns
            .iter()
            .map(|tour| request.duals.value_of(tour))
            .chain(ends.first().map(|end| end.0))
            .fold(cutoff, Cost::min);
        let mut sets = FxHashMap::default();
        ends.retain(|&(_, label)| sets.insert(search.bits(label)[..task_words].to_vec(), ()).is_none());
        complete &= !search.lists_all || ends.len() <= count;
        let wanted = if search.lists_all && !complete { 0 } else { count };
        columns.extend(
            ends.iter().take(wanted).filter_map(|&(_, label)| instance.priced(unit, &search.route(states, label))),
        );
        let floor = if !complete {
            Cost::NEG_INFINITY
        } else if search.lists_all {
            cutoff
        } else {
            floor - 1e-9 * floor.abs().min(1e12)
        };
        self.clear();
        Priced { columns, floor, complete }
    }

    fn clear(&mut self) {
        self.labels
            .drain(..)
            .filter(|label| label.state != START)
            .for_each(|label| self.unbeaten[label.state as usize].clear());
        self.bits.clear();
        self.queue.clear();
    }
}

impl LabelSearch<'_> {
    fn bits(&self, label: u32) -> &[u64] {
        &self.store.bits[label as usize * self.words..][..self.words]
    }

    /// Collects the labels that get home below the cutoff, with their values. Returns whether it saw them all.
    fn run(&mut self, states: &mut States, ends: &mut Vec<(Cost, u32)>, budget: &Budget) -> bool {
        let (network, vehicle, rules) = (self.network, self.driver.vehicle, self.request.restrictions);
        let mut start =
            Label { duty: self.driver.start(), state: START, parent: 0, binding: None, head_done: 0, is_beaten: false };
        start.duty.cost -= self.request.duals.reward(self.unit);
        self.store.bits.resize(self.words, 0);
        self.request
            .duals
            .cuts_of_unit(self.unit)
            .iter()
            .for_each(|&cut| self.store.bits[self.task_words + cut as usize / 64] |= 1 << (cut % 64));
        for &task in &vehicle.aboard {
            if !self.may_pick_up(&start, 0, task) {
                return true;
            }
            start.duty.cost += self.pick_up(&mut start, task);
        }
        self.store.labels.push(start);
        let due: Vec<StopIx> = vehicle.aboard.iter().map(|&task| network.requests[task].stops[0]).collect();
        let load = vehicle.aboard.iter().map(|&task| network.requests[task].load).sum();
        for step in states.moves_from(network, (vehicle.start, vehicle.leaves), &due, load) {
            if self.work > 20_000 && budget.is_out_of_time() {
                return false;
            }
            self.extend(states, 0, step);
        }
        while let Some(Reverse((_, index))) = self.store.queue.pop() {
            if self.work > 20_000 {
                budget.spend(std::mem::take(&mut self.work));
                if budget.is_over() || self.store.labels.len() > MAX_LABELS || states.len() > MAX_STATES {
                    return false;
                }
            }
            let label = self.store.labels[index as usize];
            if label.is_beaten {
                continue;
            }
            let may_end = states[label.state].due.is_empty()
                && usize::from(label.head_done) == rules.head(self.unit).len()
                && rules.allows_arc(label.binding, None);
            if may_end
                && label.duty.cost < self.request.cutoffs[self.unit]
                && let Some(home) = self.driver.finish(&[label.duty])
            {
                ends.extend((home.cost < self.request.cutoffs[self.unit]).then_some((home.cost, index)));
            }
            let (moves, is_new) = states.moves_of(network, label.state);
            self.work += 100 + if is_new { 100 * network.requests.len() as Work } else { 0 };
            for position in moves {
                let step = states.moves[position];
                if label.duty.time > step.last_departure {
                    break;
                }
                self.extend(states, index, step);
            }
        }
        budget.spend(self.work);
        true
    }

    fn may_pick_up(&self, label: &Label, index: u32, task: TaskIx) -> bool {
        let rules = self.request.restrictions;
        let is_in_turn = || {
            rules
                .head(self.unit)
                .get(usize::from(label.head_done))
                .map_or(!rules.is_locked(self.unit), |&due| due == task)
                && rules.allows_arc(label.binding, Some(task))
        };
        self.allowed[task]
            && self.bits(index)[task.get() / 64] >> (task.get() % 64) & 1 == 0
            && (rules.is_empty() || is_in_turn())
    }

    /// Marks the request in the last bits of the store, and returns what it adds to the value.
    fn pick_up(&mut self, label: &mut Label, task: TaskIx) -> Cost {
        let (duals, rules, first) = (self.request.duals, self.request.restrictions, self.store.bits.len() - self.words);
        let (bits, mut value) = (&mut self.store.bits[first..], -duals.prices()[task]);
        bits[task.get() / 64] |= 1 << (task.get() % 64);
        for &cut in duals.cuts_of_task(task) {
            let (word, bit) = (&mut bits[self.task_words + cut as usize / 64], 1 << (cut % 64));
            value += if *word & bit != 0 { duals.penalty(cut) } else { 0.0 };
            *word ^= bit;
        }
        label.binding = rules.binds_successor(task).then_some(task);
        label.head_done += u16::from(usize::from(label.head_done) < rules.head(self.unit).len());
        value
    }

    fn extend(&mut self, states: &States, index: u32, Move { to, .. }: Move) {
        let (from, state) = (self.store.labels[index as usize], &states[to]);
        let (halt, vehicle) = (&self.network.halts[state.stop], self.driver.vehicle);
        self.work += 10;
        if halt.is_pickup && (state.load > vehicle.capacity + SLACK || !self.may_pick_up(&from, index, halt.task)) {
            return;
        }
        let mut served = std::mem::take(&mut self.served);
        self.driver.visit(&[from.duty], halt, &mut served);
        self.work += if vehicle.breaks.is_empty() { 40 } else { 200 };
        let last_departure =
            state.last_departure.min(vehicle.until - self.network.least_time(halt.spot, vehicle.home)) + 8.0 * SLACK;
        for duty in served.drain(..).filter(|duty| duty.time <= last_departure) {
            let (mut label, first) = (Label { duty, state: to, parent: index, ..from }, index as usize * self.words);
            self.store.bits.extend_from_within(first..first + self.words);
            if halt.is_pickup {
                label.duty.cost += self.pick_up(&mut label, halt.task);
            }
            self.admit(label);
        }
        self.served = served;
    }

    /// Its bits are in the store already.
    fn admit(&mut self, label: Label) {
        let (new, state) = (self.store.labels.len() as u32, label.state as usize);
        if self.store.unbeaten.len() <= state {
            self.store.unbeaten.resize(state + 1, Vec::new());
        }
        self.store.labels.push(label);
        let mut rivals = std::mem::take(&mut self.store.unbeaten[state]);
        self.work += 5 * rivals.len() as Work;
        if rivals.iter().any(|&rival| self.beats(rival, new)) {
            self.store.labels.pop();
            self.store.bits.truncate(new as usize * self.words);
        } else {
            self.work += 100 + 5 * rivals.len() as Work;
            rivals.retain(|&rival| {
                let is_beaten = self.beats(new, rival);
                self.store.labels[rival as usize].is_beaten = is_beaten;
                !is_beaten
            });
            rivals.push(new);
            self.store.queue.push(Reverse(((1e4 * label.duty.time) as i64, new)));
        }
        self.store.unbeaten[state] = rivals;
    }

    #[inline(always)]
    fn beats(&self, first: u32, second: u32) -> bool {
        let (one, other) = (&self.store.labels[first as usize], &self.store.labels[second as usize]);
        let mut excess = self.driver.excess(&one.duty, &other.duty);
        if excess > 0.0 || one.binding != other.binding || one.head_done != other.head_done {
            return false;
        }
        let (own, others) = (self.bits(first), self.bits(second));
        if self.lists_all {
            return own == others;
        }
        let only_own = |word: usize| ones(own[word] & !others[word]).map(move |bit| 64 * word + bit);
        let is_out_of_reach = |task: usize| {
            let pickup = &self.network.halts[task];
            other.duty.time + self.network.least_time(other.duty.spot, pickup.spot) > pickup.closes + 8.0 * SLACK
        };
        (0..self.task_words).flat_map(only_own).all(is_out_of_reach)
            && (self.task_words..self.words).flat_map(only_own).all(|bit| {
                excess += self.request.duals.penalty((bit - 64 * self.task_words) as u32);
                excess <= 0.0
            })
    }

    fn route(&self, states: &States, label: u32) -> Vec<StopIx> {
        let labels = std::iter::successors(Some(&self.store.labels[label as usize]), |label| {
            Some(&self.store.labels[label.parent as usize])
        });
        let mut route: Vec<StopIx> =
            labels.take_while(|label| label.state != START).map(|label| states[label.state].stop).collect();
        route.reverse();
        route
    }
}
