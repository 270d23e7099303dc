//! Heuristic pricing by beam search: of the partial tours with one number of stops only the best few are extended, and
//! only to likely next stops. Times and costs are estimates. It takes microseconds for a unit, and proves nothing.

use multiversion::multiversion;

use super::next_stops::LANES;
use crate::engine::{HeuristicPricer, Price, Problem, Server, Work};
use crate::kinds::roadside::Instance;
use crate::kinds::roadside::breaks::Pause;
use crate::model::{Seconds, TaskIx, UnitIx};
use crate::travel::Leg;

const WIDTH: usize = 6;
const TOURS_FOUND: usize = 3;
/// In ranking partial tours, a second counts as up to this many times what the unit earns in one now.
const HIGHEST_TIME_SHARE: f32 = 1.8;
/// And this share of the way home counts, since later stops may be on it.
const HOME_SHARE: f32 = 0.5;
const MOST_STOPS: usize = 40;
const ROOT: u16 = 0;
/// A break is put off until its window has less than this many seconds left.
const BREAK_NOTICE: f32 = 1800.0;

/// A partial tour.
#[derive(Clone, Copy, Default)]
struct Label {
    /// Its rank among its rivals.
    score: Price,
    value: Price,
    free_at: f32,
    /// The drive from here to the unit's home.
    way_home: f32,
    /// Meaningless at the root.
    task: TaskIx,
    parent: u16,
    owes_break: bool,
}

/// The labels of least score among those offered, best first.
#[derive(Clone, Copy)]
struct Shortlist {
    /// What a score must undercut to get on the list.
    limit: Price,
    length: usize,
    width: usize,
    labels: [Label; WIDTH],
}

impl Shortlist {
    fn new(width: usize) -> Self {
        Self { limit: 1e9, length: 0, width, labels: [Label::default(); WIDTH] }
    }

    fn labels(&self) -> &[Label] {
        &self.labels[..self.length]
    }

    /// Keeps only the better of two labels at one event, so that the beam stays varied.
    #[inline(always)]
    fn add_varied(&mut self, label: Label) {
        match self.labels().iter().position(|rival| rival.task == label.task) {
            Some(position) if self.labels[position].score <= label.score => {}
            Some(position) => self.move_up(position, label),
            None => self.add(label),
        }
    }

    #[inline(always)]
    fn add(&mut self, label: Label) {
        self.length = (self.length + 1).min(self.width);
        self.move_up(self.length - 1, label);
    }

    #[inline(always)]
    fn move_up(&mut self, mut position: usize, label: Label) {
        while position > 0 && self.labels[position - 1].score > label.score {
            self.labels[position] = self.labels[position - 1];
            position -= 1;
        }
        self.labels[position] = label;
        if self.length == self.width {
            self.limit = self.labels[self.width - 1].score;
        }
    }
}

pub struct Beam<'a> {
    instance: &'a Instance,
    rng: fastrand::Rng,
    labels: Vec<Label>,
    /// The extensions of the labels that have the most stops so far.
    next: Shortlist,
    /// The best ways to end a tour. Their score is their value at home.
    endings: Shortlist,
    tour: Vec<TaskIx>,
    work: Work,
}

/// What stays the same during one search. Rates are for a second.
struct Setting<'a> {
    unit: UnitIx,
    prices: &'a [Price],
    able: &'a [bool],
    homeward: &'a [Leg],
    pause: Option<Pause>,
    travel_factor: f32,
    drive_rate: Price,
    wait_rate: Price,
    service_rate: Price,
    overtime_rate: Price,
    shift_end: f32,
    latest_home: f32,
    leaves: f32,
    /// What the score adds for each second that has passed, and for each of the way home.
    time_rate: Price,
    home_rate: Price,
    /// Whether there are neither restrictions nor prices for a tour's end.
    is_plain: bool,
}

/// `f32::max` would pay for handling NaN.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl<'a> Beam<'a> {
    pub fn new(instance: &'a Instance, seed: u64) -> Self {
        let empty = Shortlist::new(1);
        let rng = fastrand::Rng::with_seed(seed);
        Self { instance, rng, labels: Vec::new(), next: empty, endings: empty, tour: Vec::new(), work: 0 }
    }

    fn setting<'b>(&mut self, unit: UnitIx, prices: &'b [Price], current: &[TaskIx]) -> Setting<'b>
    where
        'a: 'b,
    {
        let network = &*self.instance.network;
        let vehicle = &network.vehicles[unit];
        let per_second = |per_min: f64| (per_min / 60.0) as Price;
        let earned: Price = current.iter().map(|&task| prices[task]).sum();
        let busy: Seconds = current.iter().map(|&task| network.jobs[task].handling() + 600).sum();
        // What time is worth is a guess, so each search makes another.
        let time_share = HIGHEST_TIME_SHARE * self.rng.f32();
        Setting {
            unit,
            prices,
            able: network.able_row(unit),
            homeward: network.to_home.row(unit.get()),
            pause: vehicle.pause,
            travel_factor: vehicle.travel_factor as f32,
            drive_rate: per_second(vehicle.rates.drive_per_min),
            wait_rate: per_second(vehicle.rates.wait_per_min),
            service_rate: per_second(vehicle.rates.service_per_min),
            overtime_rate: per_second(vehicle.rates.overtime_per_min),
            shift_end: vehicle.shift_end as f32,
            latest_home: vehicle.latest_home as f32,
            leaves: vehicle.leaves as f32,
            time_rate: time_share * earned.max(0.0) / busy.max(1) as f32,
            home_rate: HOME_SHARE * per_second(vehicle.rates.drive_per_min),
            is_plain: self.instance.restrictions().is_empty() && network.end_prices.is_none(),
        }
    }

    fn last_stop(&self, label: u16) -> Option<TaskIx> {
        (label != ROOT).then(|| self.labels[usize::from(label)].task)
    }

    #[inline(always)]
    fn has_visited(&self, mut label: u16, task: TaskIx) -> bool {
        while label != ROOT {
            if self.labels[usize::from(label)].task == task {
                return true;
            }
            label = self.labels[usize::from(label)].parent;
        }
        false
    }

    /// Stores the label, after its break if that cannot wait for another job.
    #[inline(always)]
    fn settle(&mut self, setting: &Setting, mut label: Label) -> u16 {
        if let Some(pause) = setting.pause
            && label.owes_break
            && label.free_at + BREAK_NOTICE >= pause.latest as f32
        {
            label.free_at = greater(label.free_at, pause.earliest as f32) + pause.length as f32;
            label.owes_break = false;
        }
        self.labels.push(label);
        self.labels.len() as u16 - 1
    }

    /// Goes on to a given event, with exact times and costs.
    fn follow(&mut self, setting: &Setting, parent: u16, task: TaskIx) -> Option<u16> {
        let before = self.labels[usize::from(parent)];
        let visit =
            self.instance.network.step(setting.unit, before.free_at as Seconds, self.last_stop(parent), Some(task))?;
        let label = Label {
            value: before.value + visit.cost() as Price - setting.prices[task],
            free_at: visit.end as f32,
            way_home: setting.travel_factor * setting.homeward[task] as f32,
            task,
            parent,
            ..before
        };
        self.work += 40;
        Some(self.settle(setting, label))
    }

    /// Offers the label's extensions to the next level, and as endings.
    #[inline(always)]
    fn extend(&mut self, setting: &Setting, parent: u16) {
        let (instance, network) = (self.instance, &*self.instance.network);
        let label = self.labels[usize::from(parent)];
        let mut pace = setting.travel_factor;
        if network.has_rush() {
            let leaves = label.free_at as Seconds;
            pace *= (network.traffic.arrival(leaves, 600) - leaves) as f32 / 600.0;
        }
        for stops in instance.neighbours.next_stops(network, setting.unit, self.last_stop(parent)) {
            let mut prices = [0.0; LANES];
            for (price, &task) in prices.iter_mut().zip(&stops.tasks) {
                *price = setting.prices[task];
            }
            let (mut values, mut ends, mut promising) = ([0.0; LANES], [0.0; LANES], 0_u32);
            for lane in 0..LANES {
                let drive = pace * stops.legs[lane];
                let start = greater(label.free_at + drive, stops.releases[lane]);
                let late = greater(start - stops.deadlines[lane], 0.0);
                let lateness = late * (stops.lateness_rates[lane] + stops.squared_lateness_rates[lane] * late);
                let waiting = start - label.free_at - drive;
                let cost = setting.drive_rate * drive + setting.wait_rate * waiting + lateness;
                values[lane] = label.value + cost + setting.service_rate * stops.durations[lane] - prices[lane];
                ends[lane] = start + stops.durations[lane];
                let least_way_home = greater(label.way_home - drive, 0.0);
                let least_score = values[lane]
                    + setting.time_rate * (ends[lane] - setting.leaves)
                    + setting.home_rate * least_way_home;
                let is_wanted = (least_score < self.next.limit)
                    | (values[lane] + setting.drive_rate * least_way_home < self.endings.limit);
                let is_possible = (lateness < prices[lane]) & (ends[lane] + least_way_home <= setting.latest_home);
                promising |= u32::from(is_wanted & is_possible) << lane;
            }
            self.work += 25 + 12 * Work::from(promising.count_ones());
            while promising != 0 {
                let lane = promising.trailing_zeros() as usize % LANES;
                promising &= promising - 1;
                let task = stops.tasks[lane];
                let way_home = pace * setting.homeward[task] as f32;
                let extension = Label { value: values[lane], free_at: ends[lane], way_home, task, parent, ..label };
                self.consider(setting, extension);
            }
        }
    }

    #[inline(always)]
    fn consider(&mut self, setting: &Setting, label: Label) {
        let home = label.free_at + label.way_home;
        let value = label.value + setting.overtime_rate * greater(home - setting.shift_end, 0.0);
        let score = value + setting.time_rate * (label.free_at - setting.leaves) + setting.home_rate * label.way_home;
        let mut at_home = value + setting.drive_rate * label.way_home;
        let is_wanted = (score < self.next.limit) | (at_home < self.endings.limit);
        if !(is_wanted & (home <= setting.latest_home) & setting.able[label.task])
            || self.has_visited(label.parent, label.task)
        {
            return;
        }
        if !setting.is_plain {
            let restrictions = self.instance.restrictions();
            if !restrictions.allows(label.task, Server::Unit(setting.unit))
                || !restrictions.allows_arc(self.last_stop(label.parent), Some(label.task))
            {
                return;
            }
            at_home += self.instance.network.end_price(setting.unit, Some(label.task)) as Price;
        }
        self.work += 15;
        if score < self.next.limit {
            self.next.add_varied(Label { score, ..label });
        }
        if at_home < self.endings.limit {
            self.endings.add(Label { score: at_home, ..label });
        }
    }

    fn spell_out(&mut self, ending: Label) {
        self.tour.clear();
        self.tour.push(ending.task);
        let mut label = ending.parent;
        while let Some(task) = self.last_stop(label) {
            self.tour.push(task);
            label = self.labels[usize::from(label)].parent;
        }
        self.tour.reverse();
    }
}

/// Fills the beam's endings. `own` is the label at the end of the head, and `tail` the rest of the unit's tour so far.
#[multiversion(targets("x86_64+avx2+fma+bmi1+popcnt"))]
fn search_from(beam: &mut Beam, setting: &Setting, own: u16, tail: &[TaskIx]) {
    let mut own = Some(own);
    let mut level = Shortlist::new(WIDTH);
    for stops in 0..MOST_STOPS {
        beam.next = Shortlist::new(WIDTH);
        // The tour at hand is always in the beam, so that its beginnings get new endings.
        let own_label = own.map(|own| beam.labels[usize::from(own)]);
        if let Some(own) = own {
            beam.extend(setting, own);
        }
        for &label in level.labels() {
            if own_label.is_none_or(|own| (own.task, own.parent) != (label.task, label.parent)) {
                let settled = beam.settle(setting, label);
                beam.extend(setting, settled);
            }
        }
        own = own.zip(tail.get(stops)).and_then(|(own, &task)| beam.follow(setting, own, task));
        level = beam.next;
        if level.length == 0 && own.is_none() {
            break;
        }
    }
}

impl HeuristicPricer for Beam<'_> {
    fn search(&mut self, unit: UnitIx, prices: &[Price], current: &[TaskIx], found: &mut dyn FnMut(&[TaskIx])) -> Work {
        let restrictions = self.instance.restrictions();
        if restrictions.is_locked(unit) {
            return 10;
        }
        let (setting, head) = (self.setting(unit, prices, current), restrictions.head(unit));
        self.labels.clear();
        self.endings = Shortlist::new(TOURS_FOUND);
        let way_home = setting.travel_factor * self.instance.network.leg(unit, None, None) as f32;
        let root = Label { free_at: setting.leaves, way_home, owes_break: setting.pause.is_some(), ..Label::default() };
        let mut own = Some(self.settle(&setting, root));
        for &task in head {
            own = own.and_then(|own| self.follow(&setting, own, task));
        }
        if let Some(own) = own {
            search_from(self, &setting, own, current.get(head.len()..).unwrap_or_default());
        }
        found(head);
        let endings = self.endings;
        for &ending in endings.labels() {
            self.spell_out(ending);
            found(&self.tour);
        }
        std::mem::take(&mut self.work) + 600
    }
}
