//! A lower bound on what the rest of a tour is worth, for each event and time bucket.
//!
//! It is a backward dynamic programme over paths without 2-cycles. It rounds times down, ignores cuts and arc
//! restrictions, and takes the most favourable rates and home of the units that share it.
//!
//! Rounding down is safe only if earlier is never dearer, which paid waiting breaks. So the tables charge the waiting
//! rate for all time until the unit is home, and that much less for driving and service.
//!
//! An entry holds for every later start too. So with rush hours a drive costs what it would at the quickest time that
//! is still to come, while its arrival follows the traffic. A break only delays, and is left out.

use multiversion::multiversion;

use super::shortcuts::latest_start_before_break;
use super::{Shortcuts, Source};
use crate::engine::{Budget, Work};
use crate::kinds::roadside::Instance;
use crate::kinds::roadside::breaks::Pause;
use crate::kinds::roadside::network::{FOREVER, Job, Vehicle};
use crate::kinds::scenario::Traffic;
use crate::model::{Cost, Seconds, TaskIx, in_minutes};
use crate::travel::{Leg, NO_WAY};

/// Buckets that are worked on together, as one vector.
const LANES: usize = 16;
const MAX_BUCKETS: Seconds = 1024;
const ROWS_PER_POLL: usize = 128;
const UNREACHABLE: f32 = 1e30;
const HOME: u32 = u32::MAX;
/// Successors that are looked at between two checks of whether the rest can matter.
const BATCH: usize = 16;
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
    /// The least time from the start of service until the unit goes on.
    duration: Seconds,
    /// The least factor of the traffic after its service.
    pace: f64,
    /// The cost of its service and tow, less its price.
    base: f32,
    home_cost: f32,
    /// Starting later than this means overtime.
    overtime_from: Seconds,
}

/// Where an event is in the tables. Events without a row share the first, which stays unreachable.
#[derive(Clone, Copy, Default)]
struct Entry {
    offset: u32,
    /// One past its last bucket.
    end: u32,
}

#[derive(Default)]
pub struct Completion {
    origin: Seconds,
    width: Seconds,
    per_second: f64,
    stride: usize,
    rows: Vec<Row>,
    /// For each event; so too `latest` and `earliest`.
    entries: Vec<Entry>,
    earliest: Vec<Seconds>,
    latest: Vec<Seconds>,
    /// The least value from the start of service on; the next stop on that way; the least value by any other.
    best: Vec<f32>,
    next: Vec<u32>,
    second: Vec<f32>,
    /// For each bucket, the least of `best` over all events.
    least: Vec<f32>,
    margin: Cost,
    /// The tables hold this much for each second since the origin, on top of the values.
    clock_rate: Cost,
    /// Traffic that is, at the first bucket of a block, as quick as at any.
    block_traffic: Traffic,
}

/// No drive that takes `drive` on empty roads is shorter than this, while the traffic's factor is at least `pace`.
#[inline(always)]
fn at_pace(drive: Seconds, pace: f64) -> Seconds {
    if pace == 1.0 { drive } else { (drive as f64 * pace) as Seconds }
}

/// Lane-wise code is written one operation at a time and without branches, which the compiler turns into vectors.
#[inline(always)]
fn each<T: Copy + Default>(value: impl Fn(usize) -> T) -> Lanes<T> {
    let mut lanes = [T::default(); LANES];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane);
    }
    lanes
}

#[inline(always)]
fn mask(condition: bool) -> u32 {
    u32::from(condition).wrapping_neg()
}

#[inline(always)]
fn select(mask: u32, set: u32, clear: u32) -> u32 {
    set & mask | clear & !mask
}

/// `f32::min` would pay for handling NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn lanes<T>(table: &[T], start: usize) -> &Lanes<T> {
    table[start..].first_chunk().expect("tables are padded by one block")
}

/// The most favourable rates and speed among the sources.
fn ideal_vehicle(instance: &Instance, sources: &[Source]) -> Vehicle {
    let vehicles = sources.iter().map(|source| instance.network.vehicles[source.unit]);
    let ideal = vehicles.reduce(|mut ideal, other| {
        ideal.travel_factor = ideal.travel_factor.min(other.travel_factor);
        ideal.rates.drive_per_min = ideal.rates.drive_per_min.min(other.rates.drive_per_min);
        ideal.rates.wait_per_min = ideal.rates.wait_per_min.min(other.rates.wait_per_min);
        ideal.rates.service_per_min = ideal.rates.service_per_min.min(other.rates.service_per_min);
        ideal.rates.overtime_per_min = ideal.rates.overtime_per_min.min(other.rates.overtime_per_min);
        ideal.rates.overtime_per_min2 = ideal.rates.overtime_per_min2.min(other.rates.overtime_per_min2);
        ideal
    });
    let mut ideal = ideal.expect("a bound is built for at least one source");
    let rates = &mut ideal.rates;
    rates.wait_per_min = rates.wait_per_min.min(rates.drive_per_min);
    rates.drive_per_min -= rates.wait_per_min;
    rates.service_per_min -= rates.wait_per_min;
    ideal
}

/// What the sources, taken together, can do at an event.
#[derive(Clone)]
struct Reach {
    earliest: Seconds,
    latest: Seconds,
    pace: f64,
    home_cost: Cost,
    overtime_from: Seconds,
}

/// `None` if the time ran out.
fn reaches(
    instance: &Instance,
    shortcuts: &Shortcuts,
    sources: &[Source],
    latest: &[Seconds],
    budget: &Budget,
) -> Option<Vec<Reach>> {
    let network = &instance.network;
    let nothing = Reach {
        earliest: FOREVER,
        latest: -FOREVER,
        pace: f64::INFINITY,
        home_cost: UNREACHABLE.into(),
        overtime_from: -FOREVER,
    };
    let has_rush = network.has_rush();
    let mut reaches = vec![nothing; network.jobs.len()];
    for source in sources {
        if budget.is_out_of_time() {
            return None;
        }
        let vehicle = &network.vehicles[source.unit];
        let outward =
            source.last.map_or(network.from_unit.row(source.unit.get()), |last| network.between.row(last.get()));
        let homeward = network.to_home.row(source.unit.get());
        let latest_home =
            if source.latest_home == FOREVER { end_of_longest_tour(instance, source) } else { source.latest_home };
        for task in network.tasks().filter(|&task| source.eligible[task]) {
            let job = &network.jobs[task];
            let there = if shortcuts.direct_is_quickest { vehicle.drive_time(outward[task]) } else { 0 };
            let first = network.traffic.arrival(source.free_at, there).max(job.release);
            let worth_until = latest[task].max(latest_start_before_break(vehicle, job));
            if first > worth_until {
                continue;
            }
            let pace = if has_rush { network.traffic.least_factor(first + job.service, latest_home + 1) } else { 1.0 };
            let duration = job.handling() + at_pace(vehicle.drive_time(job.tow), pace);
            let home = at_pace(vehicle.drive_time(homeward[task]), pace);
            let back = if shortcuts.direct_is_quickest { home } else { 0 };
            let last = worth_until.min(latest_home - back - duration);
            if first <= last {
                let reach = &mut reaches[task];
                (reach.earliest, reach.latest) = (reach.earliest.min(first), reach.latest.max(last));
                reach.pace = reach.pace.min(pace);
                if homeward[task] != NO_WAY {
                    let driving = vehicle.rates.drive_per_min * in_minutes(home);
                    reach.home_cost = reach.home_cost.min(driving + network.end_price(source.unit, Some(task)));
                    reach.overtime_from = reach.overtime_from.max(vehicle.shift_end - home - duration);
                }
            }
        }
    }
    Some(reaches)
}

/// A time by which the source is home even if it serves every eligible event in the worst order.
pub fn end_of_longest_tour(instance: &Instance, source: &Source) -> Seconds {
    let (network, unit) = (&instance.network, source.unit);
    let tasks: Vec<TaskIx> = network.tasks().filter(|&task| source.eligible[task]).collect();
    let vehicle = &network.vehicles[unit];
    let slowest = network.traffic.greatest_factor();
    let longest_drive = |leg: Leg| (vehicle.drive_time(leg) as f64 * slowest).ceil() as Seconds;
    let longest_way_to = |to: Option<TaskIx>| {
        let legs = tasks.iter().copied().map(Some).chain([source.last]).map(|from| network.leg(unit, from, to));
        longest_drive(legs.filter(|&leg| leg != NO_WAY).max().unwrap_or(0))
    };
    let mut end = tasks.iter().map(|&task| network.jobs[task].release).fold(source.free_at, Seconds::max);
    end = source.rested.iter().map(|rested| rested.free_at).fold(end, Seconds::max);
    end += vehicle.pause.map_or(0, |pause| pause.longest_delay(end));
    for &task in &tasks {
        let job = &network.jobs[task];
        end += longest_way_to(Some(task)) + job.handling() + longest_drive(job.tow);
    }
    end + longest_way_to(None)
}

impl Completion {
    /// Returns false if the budget ran out first.
    pub fn build(
        &mut self,
        instance: &Instance,
        shortcuts: &Shortcuts,
        sources: &[Source],
        prices: &[Cost],
        latest: &[Seconds],
        budget: &Budget,
    ) -> bool {
        let vehicle = ideal_vehicle(instance, sources);
        let Some(reaches) = reaches(instance, shortcuts, sources, latest, budget) else { return false };
        self.lay_out_rows(instance, &vehicle, &reaches, prices);
        budget.spend((4 * sources.len() * prices.len() + self.best.len()) as Work);

        // An event whose service spans a block depends only on later blocks. The others need repeated passes.
        let block_time = self.width * LANES as Seconds;
        let (lengthy, brief): (Vec<usize>, Vec<usize>) =
            (0..self.rows.len()).partition(|&row| self.rows[row].job.service > block_time);
        let briefest =
            brief.iter().map(|&row| (self.rows[row].job.service - 1).max(0) / self.width).min().unwrap_or(0) as usize;
        let passes = brief.len().min(LANES.checked_div(briefest).map_or(usize::MAX, |visits| visits + 1));
        let relax = if instance.network.has_rush() { relax_block::<true> } else { relax_block::<false> };
        for start in (0..self.stride - LANES).step_by(LANES).rev() {
            for (pass, rows) in std::iter::once(&lengthy).chain(std::iter::repeat_n(&brief, passes)).enumerate() {
                let mut changed = false;
                for rows in rows.chunks(ROWS_PER_POLL) {
                    let (work, has_changed) = relax(self, instance, &vehicle, rows, start, pass == 0);
                    changed |= has_changed;
                    budget.spend(work);
                    if budget.is_out_of_time() {
                        return false;
                    }
                }
                if budget.is_over() {
                    return false;
                }
                if pass > 0 && !changed {
                    break;
                }
            }
            let mut least = [UNREACHABLE; LANES];
            for row in 1..=self.rows.len() {
                let best = lanes(&self.best, row * self.stride + start);
                least = each(|lane| lesser(least[lane], best[lane]));
            }
            self.least[start..][..LANES].copy_from_slice(&least);
        }
        let largest_price = self.rows.iter().map(|row| row.base.abs()).fold(0.0, f32::max);
        self.margin = ROUNDING
            * (f64::from(largest_price - self.least[0].min(0.0))
                + self.clock_rate * (self.stride as Seconds * self.width) as Cost);
        true
    }

    fn lay_out_rows(&mut self, instance: &Instance, vehicle: &Vehicle, reaches: &[Reach], prices: &[Cost]) {
        let jobs = &instance.network.jobs;
        let live = || instance.network.tasks().filter(|&task| reaches[task].earliest <= reaches[task].latest);
        self.origin = live().map(|task| reaches[task].earliest).min().unwrap_or(0);
        let span = live().map(|task| reaches[task].latest - self.origin).max().unwrap_or(0);
        let briefest = live().map(|task| jobs[task].service).min().unwrap_or(0);
        self.width = ((briefest - 1) / LANES as Seconds).clamp(30, 120).max(span / MAX_BUCKETS + 1);
        self.clock_rate = vehicle.rates.wait_per_min / 60.0;
        let block_span = self.width * (LANES as Seconds - 1);
        self.block_traffic = instance.network.traffic.at_best_within(block_span);
        self.per_second = 1.0 / self.width as f64;
        self.stride = ((span / self.width) as usize / LANES + 2) * LANES;

        self.latest.clear();
        self.latest.extend(reaches.iter().map(|reach| reach.latest));
        self.earliest.clear();
        self.earliest.extend(reaches.iter().map(|reach| reach.earliest));
        self.entries.clear();
        self.entries.resize(jobs.len(), Entry::default());
        self.rows.clear();
        for task in live() {
            let (job, reach) = (jobs[task], &reaches[task]);
            self.entries[task] = Entry {
                offset: ((self.rows.len() + 1) * self.stride) as u32,
                end: self.bucket(reach.latest) as u32 + 1,
            };
            let towing = at_pace(vehicle.drive_time(job.tow), reach.pace);
            let duration = job.handling() + towing;
            let cost = vehicle.rates.service_per_min * in_minutes(job.handling())
                + vehicle.rates.drive_per_min * in_minutes(towing);
            self.rows.push(Row {
                task,
                job,
                earliest: reach.earliest,
                first_bucket: self.bucket(reach.earliest),
                last_bucket: self.bucket(reach.latest),
                duration,
                pace: reach.pace,
                base: (cost - prices[task]) as f32,
                home_cost: (reach.home_cost + self.clock_rate * duration as Cost) as f32,
                overtime_from: reach.overtime_from.max(self.origin - (1 << 30)),
            });
        }
        let size = (self.rows.len() + 1) * self.stride;
        for (table, size) in [(&mut self.best, size), (&mut self.second, size), (&mut self.least, self.stride)] {
            table.clear();
            table.resize(size, UNREACHABLE);
        }
        self.next.resize(size, HOME);
    }

    /// The half second keeps a whole multiple of the width from rounding into the bucket before.
    fn bucket(&self, time: Seconds) -> usize {
        ((((time - self.origin) as f64 + 0.5) * self.per_second) as i32).max(0) as usize
    }

    /// A table's entry as a floor for whoever is there at `time`.
    #[inline(always)]
    fn safely(&self, value: f32, time: Seconds) -> Cost {
        Cost::from(value)
            - ROUNDING * Cost::from(value.abs())
            - self.margin
            - self.clock_rate * (time - self.origin) as Cost
    }

    /// How much lower the floors are for a unit that has yet to take this break: the tables charge for its time.
    pub fn break_discount(&self, pause: Pause) -> Cost {
        self.clock_rate * pause.length as Cost
    }

    /// The latest start that was considered for the event.
    pub fn latest_start(&self, task: TaskIx) -> Seconds {
        self.latest[task]
    }

    /// A floor under the value of serving any event from `arrival` on, and all that follows.
    #[inline]
    pub fn after(&self, arrival: Seconds) -> Cost {
        self.safely(*self.least.get(self.bucket(arrival)).unwrap_or(&UNREACHABLE), arrival)
    }

    /// A floor under the value of starting `task` at `start`, coming from `from`, and all that follows.
    /// `start` must lie within the event's window.
    #[inline]
    pub fn at(&self, task: TaskIx, start: Seconds, from: Option<TaskIx>) -> Cost {
        let entry = self.entries[task].offset as usize + self.bucket(start);
        let turns_back = from.is_some_and(|from| self.next[entry] == from.get() as u32);
        self.safely(if turns_back { self.second[entry] } else { self.best[entry] }, start)
    }

    /// The lateness that [`Self::at`] misses by rounding `start` down.
    pub fn rounded_off(&self, task: TaskIx, job: &Job, start: Seconds) -> Cost {
        let rounded = (self.origin + self.bucket(start) as Seconds * self.width).max(self.earliest[task]);
        (job.lateness_cost(start) - job.lateness_cost(rounded)) * (1.0 - ROUNDING)
    }

    /// A quick test that is true for all but a few of the events that [`Self::at`] would rule out.
    #[inline]
    pub fn rules_out(&self, task: TaskIx, arrival: Seconds, room: Cost) -> bool {
        let bucket = self.bucket(arrival).min(self.stride - 1);
        self.safely(self.best[self.entries[task].offset as usize + bucket], arrival) >= room
    }
}

/// Works out one block of buckets for the given rows. Returns the work done, and whether any value changed.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2+fma"))]
fn relax_block<const HAS_RUSH: bool>(
    table: &mut Completion,
    instance: &Instance,
    vehicle: &Vehicle,
    rows: &[usize],
    start: usize,
    later_blocks_suffice: bool,
) -> (Work, bool) {
    let (mut work, mut changed) = (0, false);
    let block_time = table.origin + start as Seconds * table.width;
    let steps: Lanes<f32> = each(|lane| (lane as Seconds * table.width) as f32);
    let mut live = [(0, 0.0, 0); BATCH];
    for &position in rows {
        let row = &table.rows[position];
        if row.first_bucket >= start + LANES || row.last_bucket < start {
            continue;
        }
        let convex = |from: Seconds, least: Seconds, per_min: f64, per_min2: f64| -> Lanes<f32> {
            let (first, least) = ((block_time - from) as f32, (least - from).max(0) as f32);
            each(|lane| {
                let minutes = (first + steps[lane]).max(least) * (1.0 / 60.0);
                minutes * (per_min as f32 + per_min2 as f32 * minutes)
            })
        };
        let overtime =
            convex(row.overtime_from, row.earliest, vehicle.rates.overtime_per_min, vehicle.rates.overtime_per_min2);
        let lateness = convex(row.job.deadline, row.earliest, row.job.lateness.per_min, row.job.lateness.per_min2);

        let clock = convex(table.origin, row.earliest, vehicle.rates.wait_per_min, 0.0);
        let mut best = each(|lane| lesser(overtime[lane] + clock[lane] + row.home_cost, UNREACHABLE));
        let (mut second, mut next) = ([UNREACHABLE; LANES], [HOME; LANES]);
        let own = row.task.get() as u32;
        // Single precision is quicker here; the small deduction keeps it from rounding a shift up.
        let slack = if vehicle.travel_factor == 1.0 { 0.25 } else { -0.75 };
        let first_shift = ((row.duration as f64 + slack) * table.per_second) as f32;
        let shift_per_leg = (vehicle.travel_factor * table.per_second) as f32;
        let cost_per_second = vehicle.rates.drive_per_min / 60.0;
        let (first_cost, cost_per_leg) =
            ((cost_per_second * slack.min(0.0)) as f32, (cost_per_second * vehicle.travel_factor) as f32);
        let leaving = if HAS_RUSH { vehicle.finish(&table.block_traffic, block_time, &row.job) } else { 0 };
        let arc = |leg: Leg| {
            if HAS_RUSH {
                let drive = vehicle.drive_time(leg);
                let elapsed = table.block_traffic.arrival(leaving, drive) - block_time;
                let shift = ((elapsed as f64 + 0.5) * table.per_second) as u32;
                let cost = cost_per_second * at_pace(drive, row.pace) as f64;
                return (shift.saturating_add(start as u32), cost as f32);
            }
            let shift = ((first_shift + shift_per_leg * leg as f32) * (1.0 - 1e-6)) as u32;
            (shift.saturating_add(start as u32), first_cost + cost_per_leg * leg as f32)
        };
        for successors in instance.neighbours.successors(&instance.network, row.task).chunks(BATCH) {
            // Successors come nearest first, so once the best of all events is too dear by this one, it is by the rest.
            let (bucket, cost) = arc(successors[0].0);
            if bucket as usize >= table.stride - LANES {
                break;
            }
            let least = lanes(&table.least, bucket as usize);
            let is_open = |lane: usize| {
                (start + lane <= row.last_bucket)
                    & (start + lane >= row.first_bucket)
                    & (least[lane] + cost < second[lane])
            };
            if later_blocks_suffice && !(0..LANES).fold(false, |any, lane| any | is_open(lane)) {
                break;
            }
            let mut count = 0;
            for &(leg, task) in successors {
                let ((bucket, cost), Entry { offset, end }) = (arc(leg), table.entries[task]);
                live[count % BATCH] = (offset.wrapping_add(bucket), cost, task.get() as u32);
                count += usize::from(bucket < end);
            }
            work += 30 + 3 * count as Work;
            for &(entry, cost, task) in &live[..count] {
                let entry = entry as usize;
                let (onward, turn, other) =
                    (lanes(&table.best, entry), lanes(&table.next, entry), lanes(&table.second, entry));
                let turns_back = each(|lane| mask(turn[lane] == own));
                let value = each(|lane| {
                    cost + f32::from_bits(select(turns_back[lane], other[lane].to_bits(), onward[lane].to_bits()))
                });
                next = each(|lane| select(mask(value[lane] < best[lane]), task, next[lane]));
                second =
                    each(|lane| lesser(second[lane], if value[lane] < best[lane] { best[lane] } else { value[lane] }));
                best = each(|lane| lesser(value[lane], best[lane]));
            }
        }

        let finish =
            |values: Lanes<f32>| -> Lanes<f32> {
                each(|lane| {
                    if start + lane > row.last_bucket { UNREACHABLE } else { values[lane] + row.base + lateness[lane] }
                })
            };
        let (best, second, origin) = (finish(best), finish(second), (position + 1) * table.stride);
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
