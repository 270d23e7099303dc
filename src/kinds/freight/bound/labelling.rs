//! The relaxed route of least value for one vehicle. Pairing, order and capacity hold, but a request may be served again
//! once it has been delivered.
//!
//! A request's price is earned at its pickup. So a label dominates every dearer and later one at the same stop that has
//! at least the same deliveries due (Ropke and Cordeau). With a limited width, the same search is a beam heuristic.

use rustc_hash::FxHashMap;

use super::due::Due;
use super::relaxed_driver::{RelaxedDriver, RelaxedDuty, Target};
use super::route_pool::RelaxedRoute;
use super::windows::{Windows, least_interval};
use crate::engine::{Budget, Work};
use crate::kinds::freight::drive::SLACK;
use crate::kinds::freight::network::Network;
use crate::model::{Cost, StopIx, TaskIx};

/// The search gives up at this many labels, and when more is on board than [`Due`] holds.
const MAX_LABELS: usize = 2_000_000;
/// Labels are extended in the order of time, in slices of this many minutes.
const SLICE: f64 = 30.0;
const MOST_SLICES: usize = 4000;
/// Each stop moves a label on by a slice at least. One that falls this far behind is in a cycle that takes no time.
const MOST_SLICES_BEHIND: usize = 40;
const ROUTES_FOUND: usize = 6;
/// In the beam's guess at the rest of a route, in minutes of driving. Later requests will share much of the way home.
const GUESS_PER_DRIVING_MINUTE: f64 = 0.9;
const GUESS_PER_SERVICE_MINUTE: f64 = 0.3;
const GUESS_PER_HOMEWARD_MINUTE: f64 = 0.5;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Label {
    /// Its cost is the value so far.
    duty: RelaxedDuty,
    stop: Option<StopIx>,
    due: Due,
    load: f64,
    parent: u32,
    /// The last label before it at the same stop, on the same day, and with the same deliveries due.
    rival: u32,
    /// For the beam: the value, and a guess at what the deliveries will add.
    score: Cost,
}

#[derive(Default)]
struct Slice {
    labels: Vec<Label>,
    /// In a beam, once the slice has been full: what a score must undercut.
    limit: Option<Cost>,
}

/// A request that is worth picking up.
#[derive(Clone, Copy)]
pub struct Offer {
    pub pickup: StopIx,
    pub load: f64,
    pub price: Cost,
}

impl Offer {
    pub fn of(network: &Network, task: TaskIx, price: Cost) -> Self {
        let request = &network.requests[task];
        Self { pickup: request.stops[0], load: request.load, price }
    }
}

pub struct Found {
    /// Best first.
    pub routes: Vec<RelaxedRoute>,
    /// Whether it is proved that no route has a lower value.
    pub is_exact: bool,
}

pub struct RelaxedLabelling<'a> {
    network: &'a Network,
    targets: Vec<Target>,
    /// For each stop, the driving from it along the rest of its request.
    remaining: Vec<f64>,
    windows: &'a Windows,
    settled: Vec<Label>,
    newest: FxHashMap<(u128, u32, u32), u32>,
    slices: Vec<Slice>,
    current_slice: usize,
    /// The best ways home: each one's value, and its last label.
    endings: Vec<(Cost, u32)>,
    /// Of the beam; `None` for an exact search.
    width: Option<usize>,
    is_exact: bool,
    work: Work,
}

impl<'a> RelaxedLabelling<'a> {
    pub fn new(network: &'a Network, windows: &'a Windows) -> Self {
        let mut targets = Vec::new();
        for (halt, (&earliest, &latest)) in network.halts.iter().zip(windows.earliest.iter().zip(&windows.latest)) {
            targets.push(Target { spot: halt.spot, earliest, latest, service: halt.service });
        }
        let mut remaining = vec![0.0; network.halts.len()];
        for request in network.requests.iter().filter(|request| request.is_within_horizon) {
            for pair in request.stops.windows(2).rev() {
                remaining[pair[0]] =
                    remaining[pair[1]] + network.least_time(targets[pair[0]].spot, targets[pair[1]].spot);
            }
        }
        Self {
            network,
            targets,
            remaining,
            windows,
            settled: Vec::new(),
            newest: FxHashMap::default(),
            slices: Vec::new(),
            current_slice: 0,
            endings: Vec::new(),
            width: None,
            is_exact: true,
            work: 0,
        }
    }

    /// `offers` must be sorted by load. `prices` has one for each request.
    pub fn search(
        &mut self,
        driver: &RelaxedDriver,
        offers: &[Offer],
        prices: &[Cost],
        width: Option<usize>,
        budget: &Budget,
    ) -> Found {
        self.settled.clear();
        self.newest.clear();
        self.endings.clear();
        for slice in &mut self.slices {
            slice.labels.clear();
            slice.limit = None;
        }
        self.current_slice = 0;
        self.width = width;
        self.is_exact = true;
        match self.first_label(driver) {
            Some(label) => self.settle(driver, offers, label),
            None => self.is_exact = false,
        }
        while self.current_slice < self.slices.len() && (self.is_exact || width.is_some()) {
            self.current_slice += 1;
            self.settle_slice(driver, offers, budget);
        }
        budget.spend(std::mem::take(&mut self.work) + 2000);
        Found {
            routes: self.endings.iter().map(|&(value, last)| self.route(value, last, prices)).collect(),
            is_exact: self.is_exact && width.is_none(),
        }
    }

    fn first_label(&self, driver: &RelaxedDriver) -> Option<Label> {
        let (mut due, mut load) = (Due::default(), 0.0);
        for &task in &driver.vehicle.aboard {
            due = due.with(self.network.requests[task].stops[0])?;
            load += self.network.requests[task].load;
        }
        Some(Label { duty: driver.start(), stop: None, due, load, parent: NONE, rival: NONE, score: 0.0 })
    }

    /// Settles the slice before the current one.
    fn settle_slice(&mut self, driver: &RelaxedDriver, offers: &[Offer], budget: &Budget) {
        let mut labels = std::mem::take(&mut self.slices[self.current_slice - 1].labels);
        // Labels that could dominate others come before them.
        match self.width {
            Some(_) => labels.sort_unstable_by(|a, b| a.score.total_cmp(&b.score)),
            None => labels.sort_unstable_by(|a, b| a.duty.time.total_cmp(&b.duty.time)),
        }
        self.work += 60 * labels.len() as Work;
        let most_settled = self.width.map_or(usize::MAX, |width| self.settled.len() + width);
        for &label in &labels {
            if self.work > 100_000 {
                budget.spend(std::mem::take(&mut self.work));
                if budget.is_over() || self.label_count() > MAX_LABELS {
                    self.is_exact = false;
                    self.slices.clear();
                    return;
                }
            }
            if self.settled.len() < most_settled && !self.is_dominated(driver, &label) {
                self.settle(driver, offers, label);
            }
        }
        labels.clear();
        if self.width.is_some() {
            self.slices[self.current_slice - 1].labels = labels;
        }
    }

    fn label_count(&self) -> usize {
        self.settled.len() + self.slices.iter().map(|slice| slice.labels.len()).sum::<usize>()
    }

    fn key(label: &Label, due: &Due) -> (u128, u32, u32) {
        (due.packed(), label.duty.spot, label.duty.nights)
    }

    fn is_dominated(&mut self, driver: &RelaxedDriver, label: &Label) -> bool {
        // Every label at this stop has the rest of the stop's own request due.
        let own_next = label.stop.and_then(|stop| self.network.halts[stop].next);
        let own = label.due.stops().iter().position(|&stop| Some(stop) == own_next).map_or(0, |position| 1 << position);
        for mask in (0..1 << label.due.count()).filter(|mask| mask & own == own) {
            self.work += 25;
            let mut rival = self.newest.get(&Self::key(label, &label.due.subset(mask))).copied().unwrap_or(NONE);
            while let Some(other) = self.settled.get(rival as usize) {
                if driver.dominates(&other.duty, &label.duty) {
                    return true;
                }
                rival = other.rival;
                self.work += 5;
            }
        }
        false
    }

    /// Keeps the label, and offers each of its extensions to a later slice.
    fn settle(&mut self, driver: &RelaxedDriver, offers: &[Offer], mut label: Label) {
        let index = self.settled.len() as u32;
        label.rival = self.newest.insert(Self::key(&label, &label.due), index).unwrap_or(NONE);
        self.settled.push(label);
        self.work += 100;
        if label.due.count() == 0 {
            let mut value = Cost::INFINITY;
            driver.visit(&label.duty, &driver.home(), |home| value = value.min(home.cost));
            self.note_ending(value, index);
        }
        for (position, &stop) in label.due.stops().iter().enumerate() {
            self.extend(driver, index, stop, label.due.without(position), 0.0);
        }
        let room = driver.vehicle.capacity + 2.0 * SLACK - label.load;
        for offer in offers.iter().take_while(|offer| offer.load <= room) {
            self.work += 3;
            if label.duty.time <= self.targets[offer.pickup].latest && self.may_pick_up(&label, offer.pickup) {
                self.extend(driver, index, offer.pickup, label.due, offer.price);
            }
        }
    }

    /// A quick test of whether the request is not on board, and leaves time for those that are.
    #[inline(always)]
    fn may_pick_up(&mut self, label: &Label, pickup: StopIx) -> bool {
        let (network, target) = (self.network, &self.targets[pickup]);
        self.work += 6;
        let start = (label.duty.time + network.least_time(label.duty.spot, target.spot)).max(target.earliest);
        let is_still_possible = |&stop: &StopIx| {
            network.halts[stop].task != network.halts[pickup].task
                && start + target.service + network.least_time_into(target.spot, self.targets[stop].spot)
                    <= self.targets[stop].latest
        };
        start <= target.latest && label.due.stops().iter().all(is_still_possible)
    }

    /// `others` is what is due besides the stop's own request.
    #[inline(always)]
    fn extend(&mut self, driver: &RelaxedDriver, parent: u32, stop: StopIx, others: Due, price: Cost) {
        let (from, halt) = (self.settled[parent as usize], &self.network.halts[stop]);
        let Some(due) = halt.next.map_or(Some(others), |next| others.with(next)) else {
            self.is_exact = false;
            return;
        };
        self.work += 40;
        let target = self.targets[stop];
        driver.visit(&from.duty, &target, |mut duty| {
            duty.cost -= price;
            let load = from.load + halt.change;
            self.enqueue(driver, Label { duty, stop: Some(stop), due, load, parent, rival: NONE, score: 0.0 });
        });
    }

    fn enqueue(&mut self, driver: &RelaxedDriver, mut label: Label) {
        let own_slice = ((label.duty.time - driver.vehicle.leaves) / SLICE) as usize;
        let slice = own_slice.min(MOST_SLICES).max(self.current_slice);
        if slice > own_slice.min(MOST_SLICES) + MOST_SLICES_BEHIND {
            self.is_exact = false;
            return;
        }
        if self.slices.len() <= slice {
            self.slices.resize_with(slice + 1, Slice::default);
        }
        let Some(width) = self.width else {
            if self.may_deliver(&label) && !self.is_dominated(driver, &label) {
                self.slices[slice].labels.push(label);
            }
            return;
        };
        label.score = label.duty.cost + self.guess_rest(driver, &label);
        if self.slices[slice].limit.is_some_and(|limit| label.score >= limit) || !self.may_deliver(&label) {
            return;
        }
        let Slice { labels, limit } = &mut self.slices[slice];
        labels.push(label);
        if labels.len() >= 4 * width {
            *limit = Some(labels.select_nth_unstable_by(2 * width, |a, b| a.score.total_cmp(&b.score)).1.score);
            labels.truncate(2 * width);
        }
    }

    /// False only if some delivery, or some two in either order, cannot be on time.
    fn may_deliver(&mut self, label: &Label) -> bool {
        let (network, windows, due) = (self.network, self.windows, label.due.stops());
        self.work += 8 * (due.len() * due.len()) as Work;
        let start = |stop: StopIx| {
            (label.duty.time + network.least_time(label.duty.spot, self.targets[stop].spot)).max(windows.earliest[stop])
        };
        let may_precede =
            |first, second| start(first) + least_interval(network, first, second) <= windows.latest[second];
        for (position, &stop) in due.iter().enumerate() {
            let clashes = |&other: &StopIx| !may_precede(stop, other) && !may_precede(other, stop);
            if start(stop) > windows.latest[stop] || due[..position].iter().any(clashes) {
                return false;
            }
        }
        true
    }

    /// What it may cost to deliver all, nearest first, and to get home.
    fn guess_rest(&mut self, driver: &RelaxedDriver, label: &Label) -> Cost {
        let network = self.network;
        let (mut spot, mut minutes) = (label.duty.spot, 0.0);
        let mut left = label.due;
        while left.count() > 0 {
            let (mut nearest, mut least) = (0, f64::INFINITY);
            for (position, &stop) in left.stops().iter().enumerate() {
                let drive = network.least_time(spot, self.targets[stop].spot);
                if drive < least {
                    (nearest, least) = (position, drive);
                }
            }
            let stop = left.stops()[nearest];
            minutes += least + self.remaining[stop] + GUESS_PER_SERVICE_MINUTE * self.targets[stop].service;
            spot = self.targets[stop].spot;
            self.work += 10 * left.count() as Work;
            left = left.without(nearest);
        }
        let homeward = network.least_time_into(spot, driver.vehicle.home);
        let guess = GUESS_PER_DRIVING_MINUTE * minutes + GUESS_PER_HOMEWARD_MINUTE * homeward;
        driver.vehicle.rate * (guess - network.alpha * label.duty.prepaid)
    }

    fn note_ending(&mut self, value: Cost, last: u32) {
        let rank = self.endings.partition_point(|ending| ending.0 <= value);
        if rank < ROUTES_FOUND && value.is_finite() {
            self.endings.insert(rank, (value, last));
            self.endings.truncate(ROUTES_FOUND);
        }
    }

    fn route(&self, value: Cost, mut last: u32, prices: &[Cost]) -> RelaxedRoute {
        let mut route = RelaxedRoute { tasks: Vec::new(), cost: value };
        while let Some(label) = self.settled.get(last as usize) {
            if let Some(halt) = label.stop.map(|stop| &self.network.halts[stop]).filter(|halt| halt.is_pickup) {
                route.tasks.push(halt.task);
                route.cost += prices[halt.task];
            }
            last = label.parent;
        }
        route.tasks.sort_unstable();
        route
    }
}
