//! Best-first labelling for one unit.
//!
//! A label is a partial tour. It remembers only the visited events that are near its last one (ng-memory) or that an
//! earlier search tried to repeat, so many labels dominate each other. When a tour with a repeat would win, the search
//! starts over with that event remembered. Labels leave the queue by their completion bound, so the front of the
//! queue is a proved floor whenever the search is cut short.
//!
//! A label that still owes the unit's break has a twin that takes it on the spot. Only labels without that debt go home,
//! and the two sorts never dominate each other.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::completion::Completion;
use super::head_start::HeadStart;
use super::shortcuts::latest_start_before_break;
use super::{Rested, Source};
use crate::engine::{Budget, Goal, Priced, PricingRequest, Sequential, Work};
use crate::kinds::roadside::Instance;
use crate::model::{Cost, Seconds, TaskIx, in_minutes};
use crate::travel::{Leg, NO_WAY};

const NG_SIZE: usize = 8;
const MAX_REPEATED: usize = 24;
const MAX_QUEUE: usize = 4_000_000;
const NONE: u32 = u32::MAX;
/// Values this close count as equal; the floor is lowered by as much.
const EPSILON: Cost = 1e-8;

/// A run in one of the search's arenas.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn of<T>(self, arena: &[T]) -> &[T] {
        &arena[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Copy)]
struct Label {
    value: Cost,
    free_at: Seconds,
    task: Option<TaskIx>,
    owes_break: bool,
    /// `NONE` at the end of the head.
    parent: u32,
    /// The previous label that may dominate the same ones.
    rival: u32,
    /// Sorted, without the label's own event.
    memory: Span,
    /// The cuts of which it has covered an odd number of rows, sorted.
    open_cuts: Span,
}

/// A label that has not been made yet.
#[derive(PartialEq)]
struct Candidate {
    floor: Cost,
    parent: u32,
    task: TaskIx,
}

impl Eq for Candidate {}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        other.floor.total_cmp(&self.floor)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Default)]
pub struct Search {
    labels: Vec<Label>,
    memories: Vec<TaskIx>,
    cuts: Vec<u32>,
    queue: BinaryHeap<Candidate>,
    /// The newest label at each event; when listing, at each event with each set.
    rivals: FxHashMap<u64, u32>,
    /// Finished tours, as their value and last label.
    found: Vec<(Cost, u32)>,
    tour: Vec<TaskIx>,
    head_start: HeadStart,
    work: Work,
}

/// What stays the same during one search.
struct Setting<'a> {
    instance: &'a Instance,
    completion: &'a Completion,
    source: &'a Source,
    request: &'a PricingRequest<'a>,
    repeated: &'a [TaskIx],
    is_listing: bool,
}

enum End {
    Exhausted,
    /// Nothing unexplored is worth less than this.
    CutShort(Cost),
    Repeat(TaskIx),
}

impl Search {
    /// Adds what the source can do to `priced`.
    #[expect(clippy::too_many_arguments, reason = "the search's inputs and outputs have no other use together")]
    pub fn run(
        &mut self,
        instance: &Instance,
        completion: &Completion,
        source: &Source,
        request: &PricingRequest,
        repeated: &mut Vec<TaskIx>,
        priced: &mut Priced,
        budget: &Budget,
    ) {
        let (count, is_listing) = match request.goal {
            Goal::Best { count } => (count, false),
            Goal::All { count, .. } => (count, true),
        };
        self.head_start = HeadStart::of(&instance.network, source);
        repeated.drain(..repeated.len().saturating_sub(MAX_REPEATED));
        loop {
            let setting = Setting { instance, completion, source, request, repeated, is_listing };
            let end = self.explore(&setting, priced.floor - EPSILON, count, budget);
            self.collect(&setting, priced);
            match end {
                End::Repeat(_) if budget.is_out_of_time() => {
                    (priced.floor, priced.complete) = (Cost::NEG_INFINITY, false);
                    break;
                }
                End::Repeat(task) => repeated.push(task),
                End::Exhausted => break,
                End::CutShort(floor) => {
                    (priced.floor, priced.complete) = (priced.floor.min(floor), false);
                    break;
                }
            }
        }
        priced.floor -= 2.0 * EPSILON;
    }

    fn collect(&mut self, setting: &Setting, priced: &mut Priced) {
        self.found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sets = rustc_hash::FxHashSet::default();
        for position in 0..self.found.len() {
            let (value, label) = self.found[position];
            self.trace(setting, label);
            if setting.is_listing {
                let mut set = self.tour.clone();
                set.sort_unstable();
                if !sets.insert(set) {
                    continue;
                }
            } else {
                priced.floor = priced.floor.min(value);
            }
            priced.columns.extend(setting.instance.column(setting.source.unit, &self.tour));
        }
    }

    /// Spells out a label's tour in `self.tour`.
    fn trace(&mut self, setting: &Setting, mut label: u32) {
        self.tour.clear();
        while self.labels[label as usize].parent != NONE {
            self.tour.extend(self.labels[label as usize].task);
            label = self.labels[label as usize].parent;
        }
        self.tour.extend(setting.request.restrictions.head(setting.source.unit).iter().rev());
        self.tour.reverse();
    }

    fn explore(&mut self, setting: &Setting, mut cutoff: Cost, count: usize, budget: &Budget) -> End {
        self.start(setting);
        for root in 0..self.labels.len() as u32 {
            self.expand(setting, root, cutoff);
        }
        let mut end = End::Exhausted;
        while let Some(candidate) = self.queue.pop().filter(|candidate| candidate.floor < cutoff) {
            if self.work > 20_000 {
                budget.spend(std::mem::take(&mut self.work));
                if budget.is_over() || self.queue.len() > MAX_QUEUE {
                    end = End::CutShort(candidate.floor);
                    break;
                }
            }
            if setting.is_listing && self.found.len() >= count {
                end = End::CutShort(candidate.floor);
                break;
            }
            let Some(mut label) = self.settle(setting, &candidate, cutoff) else { continue };
            if self.labels[label as usize].owes_break {
                self.expand(setting, label, cutoff);
                let Some(twin) = self.take_break(setting, label) else { continue };
                label = twin;
            }
            if let Some(value) = self.value_at_home(setting, label).filter(|&value| value < cutoff) {
                if !setting.is_listing {
                    self.trace(setting, label);
                    let repeat =
                        self.tour.iter().enumerate().find(|&(position, task)| self.tour[..position].contains(task));
                    if let Some((_, &task)) = repeat {
                        end = End::Repeat(task);
                        break;
                    }
                }
                self.record(setting, value, label);
                if !setting.is_listing && self.found.len() >= count {
                    self.found.sort_by(|a, b| a.0.total_cmp(&b.0));
                    self.found.truncate(count);
                    cutoff = self.found[count - 1].0;
                }
            }
            self.expand(setting, label, cutoff);
        }
        budget.spend(std::mem::take(&mut self.work));
        end
    }

    /// Notes a finished tour. One that differs from another only in the place of its break is not a second tour.
    fn record(&mut self, setting: &Setting, value: Cost, label: u32) {
        let may_recur = !setting.is_listing && !setting.source.rested.is_empty();
        let same = may_recur.then(|| self.found.iter().position(|&(_, other)| self.is_same_tour(label, other)));
        match same.flatten() {
            Some(position) if value < self.found[position].0 => self.found[position] = (value, label),
            Some(_) => {}
            None => self.found.push((value, label)),
        }
    }

    fn is_same_tour(&self, first: u32, second: u32) -> bool {
        let stops = |last: u32| {
            let last = self.labels.get(last as usize);
            std::iter::successors(last, |label| self.labels.get(label.parent as usize)).map(|label| label.task)
        };
        stops(first).eq(stops(second))
    }

    fn start(&mut self, setting: &Setting) {
        let Setting { source, request, .. } = setting;
        self.labels.clear();
        self.memories.clear();
        self.queue.clear();
        self.rivals.clear();
        self.found.clear();
        self.cuts.clear();
        self.cuts.extend(request.duals.cuts_of_unit(source.unit));
        let mut open_cuts = Span { start: 0, end: self.cuts.len() as u32 };
        for &task in request.restrictions.head(source.unit) {
            open_cuts = self.cover(setting, open_cuts, task).0;
        }
        let Source { value, free_at, last, .. } = **source;
        let owes_break = !source.rested.is_empty();
        let memory = Span::default();
        let root = Label { value, free_at, task: last, owes_break, parent: NONE, rival: NONE, memory, open_cuts };
        self.labels.push(root);
        for &Rested { free_at, value } in &source.rested {
            self.labels.push(Label { value, free_at, owes_break: false, ..root });
        }
    }

    /// The open cuts after a visit, and the penalties for those that it closes.
    fn cover(&mut self, setting: &Setting, open: Span, task: TaskIx) -> (Span, Cost) {
        let duals = setting.request.duals;
        let touched = duals.cuts_of_task(task);
        if touched.is_empty() {
            return (open, 0.0);
        }
        let (start, mut penalty) = (self.cuts.len(), 0.0);
        self.cuts.extend_from_within(open.start as usize..open.end as usize);
        for cut in touched {
            match self.cuts[start..].binary_search(cut) {
                Ok(position) => penalty += duals.penalty(self.cuts.remove(start + position)),
                Err(position) => self.cuts.insert(start + position, *cut),
            }
        }
        (Span { start: start as u32, end: self.cuts.len() as u32 }, penalty)
    }

    /// Makes the candidate's label, unless another dominates it.
    fn settle(&mut self, setting: &Setting, candidate: &Candidate, cutoff: Cost) -> Option<u32> {
        let Setting { instance, completion, source, request, .. } = setting;
        let (network, task, parent) = (&instance.network, candidate.task, self.labels[candidate.parent as usize]);
        self.work += 120;
        let visit = network.step(source.unit, parent.free_at, parent.task, Some(task))?;
        if parent.owes_break && network.vehicles[source.unit].pause.is_some_and(|pause| visit.end > pause.latest) {
            return None;
        }
        let arenas = (self.memories.len(), self.cuts.len());
        let (open_cuts, penalty) = self.cover(setting, parent.open_cuts, task);

        let legs = network.between.row(task.get());
        let near: Leg = instance.neighbours.successors(network, task).get(NG_SIZE).map_or(NO_WAY, |&(leg, _)| leg);
        let previous = parent.task.filter(|_| parent.parent != NONE);
        for position in parent.memory.start..=parent.memory.end {
            let is_previous = position == parent.memory.end;
            let Some(seen) = (if is_previous { previous } else { Some(self.memories[position as usize]) }) else {
                break;
            };
            let is_remembered = legs[seen] <= near || setting.repeated.contains(&seen);
            if setting.is_listing || (is_remembered && visit.end <= completion.latest_start(seen)) {
                self.memories.push(seen);
            }
        }
        self.memories[arenas.0..].sort_unstable();
        let memory = Span { start: arenas.0 as u32, end: self.memories.len() as u32 };

        let value = parent.value + visit.cost() - request.duals.prices()[task] + penalty;
        let label = Label {
            value,
            free_at: visit.end,
            task: Some(task),
            parent: candidate.parent,
            memory,
            open_cuts,
            ..parent
        };
        let kept = if candidate.floor + penalty < cutoff { self.keep(setting, task, label) } else { None };
        if kept.is_none() {
            self.memories.truncate(arenas.0);
            self.cuts.truncate(arenas.1);
        }
        kept
    }

    /// Makes the twin of a label that owes its break, unless another dominates it.
    fn take_break(&mut self, setting: &Setting, label: u32) -> Option<u32> {
        let (label, vehicle) = (self.labels[label as usize], &setting.instance.network.vehicles[setting.source.unit]);
        let rest = vehicle.pause?.take(vehicle, label.free_at);
        self.work += 40;
        let twin = Label { value: label.value + rest.cost, free_at: rest.end, owes_break: false, ..label };
        self.keep(setting, label.task?, twin)
    }

    /// Stores a label at `task` among its rivals, unless one of them dominates it.
    #[inline(always)]
    fn keep(&mut self, setting: &Setting, task: TaskIx, mut label: Label) -> Option<u32> {
        let set = if setting.is_listing { FxBuildHasher.hash_one(label.memory.of(&self.memories)) } else { 0 };
        let key = set << 17 | u64::from(label.owes_break) << 16 | task.get() as u64;
        label.rival = self.rivals.get(&key).copied().unwrap_or(NONE);
        if self.is_dominated(setting, &label) {
            return None;
        }
        self.rivals.insert(key, self.labels.len() as u32);
        self.labels.push(label);
        Some(self.labels.len() as u32 - 1)
    }

    fn is_dominated(&mut self, setting: &Setting, label: &Label) -> bool {
        let (memory, open_cuts) = (label.memory.of(&self.memories), label.open_cuts.of(&self.cuts));
        let mut position = label.rival;
        while let Some(rival) = self.labels.get(position as usize) {
            position = rival.rival;
            self.work += 4;
            if rival.free_at > label.free_at || rival.value > label.value {
                continue;
            }
            self.work += 10;
            let remembered = rival.memory.of(&self.memories);
            let is_as_free = if setting.is_listing {
                remembered == memory
            } else {
                remembered.iter().all(|task| memory.contains(task))
            };
            if !is_as_free {
                continue;
            }
            // Being early can mean paying to wait or to stand in a jam, and an open cut can mean paying its penalty.
            let mut lead = label.value - rival.value - self.head_start.cost(rival.free_at, label.free_at);
            for cut in rival.open_cuts.of(&self.cuts) {
                if lead < 0.0 {
                    break;
                }
                if open_cuts.binary_search(cut).is_err() {
                    lead -= setting.request.duals.penalty(*cut);
                }
            }
            if lead >= 0.0 {
                return true;
            }
        }
        false
    }

    fn value_at_home(&self, setting: &Setting, label: u32) -> Option<Cost> {
        let (label, source) = (&self.labels[label as usize], setting.source);
        let home = setting.instance.network.step(source.unit, label.free_at, label.task, None)?;
        let is_allowed =
            home.arrival <= source.latest_home && setting.request.restrictions.allows_arc(label.task, None);
        is_allowed.then(|| label.value + home.cost())
    }

    /// Queues every extension of a label that could end below the cutoff.
    fn expand(&mut self, setting: &Setting, position: u32, cutoff: Cost) {
        if setting.instance.network.has_rush() {
            self.expand_in::<true>(setting, position, cutoff);
        } else {
            self.expand_in::<false>(setting, position, cutoff);
        }
    }

    /// This is the innermost loop, so it is compiled once with rush hours and once without.
    fn expand_in<const HAS_RUSH: bool>(&mut self, setting: &Setting, position: u32, cutoff: Cost) {
        let Setting { instance, completion, source, request, .. } = setting;
        let (network, label) = (&instance.network, self.labels[position as usize]);
        let vehicle = &network.vehicles[source.unit];
        let owed = vehicle.pause.filter(|_| label.owes_break);
        let value = label.value - owed.map_or(0.0, |pause| completion.break_discount(pause));
        let mut offer = |task: TaskIx, arrival: Seconds, value: Cost| {
            if arrival > completion.latest_start(task) || !source.eligible[task] {
                return;
            }
            let start = arrival.max(network.jobs[task].release);
            if label.owes_break && start > latest_start_before_break(vehicle, &network.jobs[task]) {
                return;
            }
            let floor = value + completion.at(task, start, label.task);
            if floor < cutoff {
                let floor = floor
                    + completion.rounded_off(task, &network.jobs[task], start)
                    + vehicle.rates.wait_per_min * in_minutes(start - arrival);
                let is_new = !label.memory.of(&self.memories).contains(&task);
                if floor < cutoff && is_new && request.restrictions.allows_arc(label.task, Some(task)) {
                    self.queue.push(Candidate { floor, parent: position, task });
                    self.work += 50;
                }
            }
        };
        let driven = |leg: Leg| {
            let drive = vehicle.drive_time(leg);
            let arrival = if HAS_RUSH { network.traffic.arrival(label.free_at, drive) } else { label.free_at + drive };
            (arrival, value + vehicle.rates.drive_per_min * in_minutes(arrival - label.free_at))
        };
        let mut tried = 0;
        if let Some(from) = label.task {
            for nearest in instance.neighbours.successors(network, from).chunks(8) {
                let (arrival, value) = driven(nearest[0].0);
                let is_too_late = owed.is_some_and(|pause| arrival > pause.latest);
                if is_too_late || value + completion.after(arrival) >= cutoff.min(1e29) {
                    break;
                }
                tried += 8;
                for &(leg, task) in nearest {
                    let (arrival, value) = driven(leg);
                    if !completion.rules_out(task, arrival, cutoff - value) {
                        offer(task, arrival, value);
                    }
                }
            }
        } else {
            for (&leg, task) in
                network.from_unit.row(source.unit.get()).iter().zip(network.tasks()).filter(|(leg, _)| **leg != NO_WAY)
            {
                let (arrival, value) = driven(leg);
                if !completion.rules_out(task, arrival, cutoff - value) {
                    offer(task, arrival, value);
                }
                tried += 1;
            }
        }
        self.work += 3 * tried;
    }
}
