//! A lower bound on what the rest of a tour is worth, for each event and time bucket.
//!
//! It is a backward dynamic programme over paths without 2-cycles. It rounds times down, ignores waiting costs, cuts
//! and arc restrictions, and takes the most favourable rates and home of the units that share it.

use multiversion::multiversion;

use super::{Shortcuts, Source};
use crate::engine::{Budget, Work};
use crate::model::{Cost, Seconds, TaskIx, in_minutes};
use crate::roadside::Instance;
use crate::roadside::network::{FOREVER, Job, Vehicle};
use crate::travel::NO_WAY;

/// Buckets that are worked on together, as one vector.
const LANES: usize = 16;
const MAX_BUCKETS: Seconds = 1024;
const UNREACHABLE: f32 = 1e30;
const HOME: u32 = u32::MAX;
const NO_ROW: u32 = u32::MAX;
/// Covers the rounding of single-precision sums, relative to their size.
const ROUNDING: f64 = 2e-5;

type Lanes<T> = [T; LANES];

/// An event that some source can reach in time.
struct Row {
    task: TaskIx,
    job: Job,
    earliest: Seconds,
    first_bucket: usize,
    last_bucket: usize,
    /// Its service cost less its price.
    base: f32,
    home_cost: f32,
    /// Starting later than this means overtime.
    overtime_from: Seconds,
    arcs: std::ops::Range<usize>,
}

struct Arc {
    /// Where the successor's entry for this row's bucket zero is in the tables.
    offset: u32,
    shift: u16,
    /// The last bucket of this row from which the successor is in time.
    last_bucket: u16,
    cost: f32,
    task: u32,
}

#[derive(Default)]
pub struct Completion {
    origin: Seconds,
    width: Seconds,
    per_second: f64,
    stride: usize,
    rows: Vec<Row>,
    arcs: Vec<Arc>,
    /// For each event.
    row_of: Vec<u32>,
    latest: Vec<Seconds>,
    /// The least value from the start of service on; the next stop on that way; the least value by any other.
    best: Vec<f32>,
    next: Vec<u32>,
    second: Vec<f32>,
    /// For each bucket, the least of `best` over all events.
    least: Vec<f32>,
    margin: Cost,
}

fn lanes<T>(table: &[T], start: usize) -> &Lanes<T> {
    table[start..].first_chunk().expect("tables are padded by one block")
}

/// The most favourable rates and speed among the sources.
fn ideal_vehicle(instance: &Instance, sources: &[Source]) -> Vehicle {
    let vehicles = sources.iter().map(|source| instance.network.vehicles[source.unit]);
    let ideal = vehicles.reduce(|mut ideal, other| {
        ideal.travel_factor = ideal.travel_factor.min(other.travel_factor);
        ideal.rates.drive_per_min = ideal.rates.drive_per_min.min(other.rates.drive_per_min);
        ideal.rates.service_per_min = ideal.rates.service_per_min.min(other.rates.service_per_min);
        ideal.rates.overtime_per_min = ideal.rates.overtime_per_min.min(other.rates.overtime_per_min);
        ideal.rates.overtime_per_min2 = ideal.rates.overtime_per_min2.min(other.rates.overtime_per_min2);
        ideal
    });
    ideal.expect("a bound is built for at least one source")
}

/// What the sources, taken together, can do at an event.
#[derive(Clone)]
struct Reach {
    earliest: Seconds,
    latest: Seconds,
    home_cost: Cost,
    overtime_from: Seconds,
}

fn reaches(instance: &Instance, shortcuts: &Shortcuts, sources: &[Source], latest: &[Seconds]) -> Vec<Reach> {
    let network = &instance.network;
    let nothing = Reach { earliest: FOREVER, latest: -FOREVER, home_cost: UNREACHABLE.into(), overtime_from: -FOREVER };
    let mut reaches = vec![nothing; network.jobs.len()];
    for source in sources {
        let vehicle = &network.vehicles[source.unit];
        let outward = source.last.map_or(network.from_unit.row(source.unit.get()), |last| network.between.row(last.get()));
        let homeward = network.to_home.row(source.unit.get());
        let latest_home = if source.latest_home == FOREVER { end_of_longest_tour(instance, source) } else { source.latest_home };
        for task in network.tasks().filter(|&task| source.eligible[task]) {
            let (job, home) = (&network.jobs[task], vehicle.drive_time(homeward[task]));
            let (there, back) = if shortcuts.direct_is_quickest { (vehicle.drive_time(outward[task]), home) } else { (0, 0) };
            let (first, last) = ((source.free_at + there).max(job.release), latest[task].min(latest_home - back - job.service));
            if first <= last {
                let reach = &mut reaches[task];
                (reach.earliest, reach.latest) = (reach.earliest.min(first), reach.latest.max(last));
                if homeward[task] != NO_WAY {
                    reach.home_cost = reach.home_cost.min(vehicle.rates.drive_per_min * in_minutes(home));
                    reach.overtime_from = reach.overtime_from.max(vehicle.shift_end - home - job.service);
                }
            }
        }
    }
    reaches
}

/// A time by which the source is home even if it serves every eligible event in the worst order.
pub fn end_of_longest_tour(instance: &Instance, source: &Source) -> Seconds {
    let (network, unit) = (&instance.network, source.unit);
    let tasks: Vec<TaskIx> = network.tasks().filter(|&task| source.eligible[task]).collect();
    let longest_way_to = |to: Option<TaskIx>| {
        let legs = tasks.iter().copied().map(Some).chain([source.last]).map(|from| network.leg(unit, from, to));
        network.vehicles[unit].drive_time(legs.filter(|&leg| leg != NO_WAY).max().unwrap_or(0))
    };
    let start = tasks.iter().map(|&task| network.jobs[task].release).fold(source.free_at, Seconds::max);
    start + longest_way_to(None) + tasks.iter().map(|&task| longest_way_to(Some(task)) + network.jobs[task].service).sum::<Seconds>()
}

impl Completion {
    /// Returns false if the budget ran out first.
    pub fn build(&mut self, instance: &Instance, shortcuts: &Shortcuts, sources: &[Source], prices: &[Cost], latest: &[Seconds], budget: &Budget) -> bool {
        let vehicle = ideal_vehicle(instance, sources);
        self.lay_out_rows(instance, &vehicle, &reaches(instance, shortcuts, sources, latest), prices);
        budget.spend((4 * sources.len() * prices.len() + self.best.len()) as Work);
        if !self.link_rows(instance, &vehicle, budget) {
            return false;
        }

        // An event whose service spans a block depends only on later blocks. The others need repeated passes.
        let block_time = self.width * LANES as Seconds;
        let (lengthy, brief): (Vec<usize>, Vec<usize>) = (0..self.rows.len()).partition(|&row| self.rows[row].job.service >= block_time);
        let briefest = brief.iter().map(|&row| self.rows[row].job.service / self.width).min().unwrap_or(0) as usize;
        let passes = brief.len().min(LANES.checked_div(briefest).map_or(usize::MAX, |visits| visits + 1));
        for start in (0..self.stride - LANES).step_by(LANES).rev() {
            for (pass, rows) in std::iter::once(&lengthy).chain(std::iter::repeat_n(&brief, passes)).enumerate() {
                let (work, changed) = relax_block(self, &vehicle, rows, start, pass == 0);
                budget.spend(work);
                if budget.is_over() {
                    return false;
                }
                if pass > 0 && !changed {
                    break;
                }
            }
            let mut least = [UNREACHABLE; LANES];
            for row in 0..self.rows.len() {
                let best = lanes(&self.best, row * self.stride + start);
                least = std::array::from_fn(|lane| least[lane].min(best[lane]));
            }
            self.least[start..][..LANES].copy_from_slice(&least);
        }
        let largest_price = self.rows.iter().map(|row| row.base.abs()).fold(0.0, f32::max);
        self.margin = ROUNDING * f64::from(largest_price - self.least[0].min(0.0));
        true
    }

    fn lay_out_rows(&mut self, instance: &Instance, vehicle: &Vehicle, reaches: &[Reach], prices: &[Cost]) {
        let jobs = &instance.network.jobs;
        let live = || instance.network.tasks().filter(|&task| reaches[task].earliest <= reaches[task].latest);
        self.origin = live().map(|task| reaches[task].earliest).min().unwrap_or(0);
        let span = live().map(|task| reaches[task].latest - self.origin).max().unwrap_or(0);
        let briefest = live().map(|task| jobs[task].service).min().unwrap_or(0);
        self.width = (briefest / LANES as Seconds).clamp(30, 120).max(span / MAX_BUCKETS + 1);
        self.per_second = 1.0 / self.width as f64;
        self.stride = ((span / self.width) as usize / LANES + 2) * LANES;

        self.latest.clear();
        self.latest.extend(reaches.iter().map(|reach| reach.latest));
        self.row_of.clear();
        self.row_of.resize(jobs.len(), NO_ROW);
        self.rows.clear();
        for task in live() {
            let (job, reach) = (jobs[task], &reaches[task]);
            self.row_of[task] = self.rows.len() as u32;
            self.rows.push(Row {
                task,
                job,
                earliest: reach.earliest,
                first_bucket: self.bucket(reach.earliest),
                last_bucket: self.bucket(reach.latest),
                base: (vehicle.rates.service_per_min * in_minutes(job.service) - prices[task]) as f32,
                home_cost: reach.home_cost as f32,
                overtime_from: reach.overtime_from.max(self.origin - (1 << 30)),
                arcs: 0..0,
            });
        }
        let size = self.rows.len() * self.stride;
        for (table, size) in [(&mut self.best, size), (&mut self.second, size), (&mut self.least, self.stride)] {
            table.clear();
            table.resize(size, UNREACHABLE);
        }
        self.next.resize(size, HOME);
    }

    fn link_rows(&mut self, instance: &Instance, vehicle: &Vehicle, budget: &Budget) -> bool {
        let horizon = self.latest.iter().copied().max().unwrap_or(0);
        self.arcs.clear();
        for position in 0..self.rows.len() {
            let (row, first_arc) = (&self.rows[position], self.arcs.len());
            let mut seen = 0;
            for &(leg, task) in instance.neighbours.successors(&instance.network, row.task) {
                let drive = vehicle.drive_time(leg);
                let arrival = row.earliest + row.job.service + drive;
                if arrival > horizon {
                    break;
                }
                seen += 1;
                if arrival <= self.latest[task] {
                    let (successor, shift) = (self.row_of[task] as usize, self.bucket(self.origin + row.job.service + drive));
                    self.arcs.push(Arc {
                        offset: (successor * self.stride + shift) as u32,
                        shift: shift as u16,
                        last_bucket: (self.rows[successor].last_bucket - shift) as u16,
                        cost: (vehicle.rates.drive_per_min * in_minutes(drive)) as f32,
                        task: task.get() as u32,
                    });
                }
            }
            self.rows[position].arcs = first_arc..self.arcs.len();
            budget.spend(3 * seen);
            if position % 64 == 63 && budget.is_over() {
                return false;
            }
        }
        true
    }

    /// The half second keeps a whole multiple of the width from rounding into the bucket before.
    fn bucket(&self, time: Seconds) -> usize {
        (((time - self.origin) as f64 + 0.5) * self.per_second) as usize
    }

    fn safely(&self, value: f32) -> Cost {
        Cost::from(value) - ROUNDING * Cost::from(value.abs()) - self.margin
    }

    /// The latest start that was considered for the event.
    pub fn latest_start(&self, task: TaskIx) -> Seconds {
        self.latest[task]
    }

    /// A floor under the value of serving any event from `arrival` on, and all that follows.
    #[inline]
    pub fn after(&self, arrival: Seconds) -> Cost {
        self.safely(*self.least.get(self.bucket(arrival)).unwrap_or(&UNREACHABLE))
    }

    /// A floor under the value of starting `task` at `start`, coming from `from`, and all that follows.
    /// `start` must lie within the event's window.
    #[inline]
    pub fn at(&self, task: TaskIx, start: Seconds, from: Option<TaskIx>) -> Cost {
        let entry = self.row_of[task] as usize * self.stride + self.bucket(start);
        let turns_back = from.is_some_and(|from| self.next[entry] == from.get() as u32);
        self.safely(if turns_back { self.second[entry] } else { self.best[entry] })
    }

    /// The lateness that [`Self::at`] misses by rounding `start` down.
    pub fn rounded_off(&self, task: TaskIx, start: Seconds) -> Cost {
        let row = &self.rows[self.row_of[task] as usize];
        let rounded = (self.origin + self.bucket(start) as Seconds * self.width).max(row.earliest);
        (row.job.lateness_cost(start) - row.job.lateness_cost(rounded)) * (1.0 - ROUNDING)
    }
}

/// Works out one block of buckets for the given rows. Returns the work done, and whether any value changed.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2+fma"))]
fn relax_block(table: &mut Completion, vehicle: &Vehicle, rows: &[usize], start: usize, later_blocks_suffice: bool) -> (Work, bool) {
    let (mut work, mut changed) = (0, false);
    let block_time = table.origin + start as Seconds * table.width;
    let steps: Lanes<f32> = std::array::from_fn(|lane| (lane as Seconds * table.width) as f32);
    for &position in rows {
        let row = &table.rows[position];
        if row.first_bucket >= start + LANES || row.last_bucket < start {
            continue;
        }
        let convex = |from: Seconds, least: Seconds, per_min: f64, per_min2: f64| -> Lanes<f32> {
            let (first, least) = ((block_time - from) as f32, (least - from).max(0) as f32);
            std::array::from_fn(|lane| {
                let minutes = (first + steps[lane]).max(least) * (1.0 / 60.0);
                minutes * (per_min as f32 + per_min2 as f32 * minutes)
            })
        };
        let overtime = convex(row.overtime_from, row.earliest, vehicle.rates.overtime_per_min, vehicle.rates.overtime_per_min2);
        let lateness = convex(row.job.deadline, row.earliest, row.job.lateness.per_min, row.job.lateness.per_min2);

        let mut best: Lanes<f32> = overtime.map(|cost| (cost + row.home_cost).min(UNREACHABLE));
        let (mut second, mut next) = ([UNREACHABLE; LANES], [HOME; LANES]);
        let own = row.task.get() as u32;
        for arcs in table.arcs[row.arcs.clone()].chunks(8) {
            // Arcs come nearest first, so once the best of all events is too dear by this one, it is by the rest.
            let nearest = &arcs[0];
            if start + usize::from(nearest.shift) >= table.stride - LANES {
                break;
            }
            let least = lanes(&table.least, start + usize::from(nearest.shift));
            if later_blocks_suffice && (0..LANES).fold(true, |all, lane| all & (least[lane] + nearest.cost >= second[lane])) {
                break;
            }
            work += 20;
            for arc in arcs.iter().filter(|arc| usize::from(arc.last_bucket) >= start) {
                let entry = arc.offset as usize + start;
                let (onward, turn, other) = (lanes(&table.best, entry), lanes(&table.next, entry), lanes(&table.second, entry));
                for lane in 0..LANES {
                    let (onward, other) = (onward[lane], other[lane]);
                    let value = arc.cost + if turn[lane] == own { other } else { onward };
                    let is_best = value < best[lane];
                    let loser = if is_best { best[lane] } else { value };
                    second[lane] = if loser < second[lane] { loser } else { second[lane] };
                    next[lane] = if is_best { arc.task } else { next[lane] };
                    best[lane] = if is_best { value } else { best[lane] };
                }
            }
        }

        let finish = |values: Lanes<f32>| -> Lanes<f32> {
            std::array::from_fn(|lane| if start + lane > row.last_bucket { UNREACHABLE } else { values[lane] + row.base + lateness[lane] })
        };
        let (best, second, origin) = (finish(best), finish(second), position * table.stride);
        changed |= &best != lanes(&table.best, origin + start) || &second != lanes(&table.second, origin + start);
        table.best[origin + start..][..LANES].copy_from_slice(&best);
        table.second[origin + start..][..LANES].copy_from_slice(&second);
        table.next[origin + start..][..LANES].copy_from_slice(&next);
        // Whoever comes before the earliest start waits for it.
        if let Some(lane) = row.first_bucket.checked_sub(start) {
            table.best[origin..][..row.first_bucket].fill(best[lane]);
            table.second[origin..][..row.first_bucket].fill(second[lane]);
            table.next[origin..][..row.first_bucket].fill(next[lane]);
        }
        work += 60;
    }
    (work, changed)
}
