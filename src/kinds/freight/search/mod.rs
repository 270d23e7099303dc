//! Local search: annealing on cost, in turns with attempts to do with fewer vehicles.

mod annealing;
mod ejection;
mod fleet;
mod ruin;
mod shared_tours;

use std::time::Instant;

use self::annealing::Annealing;
use self::fleet::FleetMinimisation;
pub use self::shared_tours::SharedTours;
use super::Instance;
use super::draft::Draft;
use super::tour::Tour;
use crate::engine::{Board, Budget, MILLISECOND, Problem, Server, Solution, Work};
use crate::model::{Cost, TaskIx};

const BLINK: u8 = 4;
/// The work on fleet minimisation for each step of annealing: while the fleet keeps shrinking, and afterwards.
const FLEET_SHARE_WHILE_SHRINKING: f64 = 8.0;
const FLEET_SHARE: f64 = 0.7;
/// The fleet counts as shrinking until the search has worked this many times as long as when it last did.
const SHRINKING_FOR: Work = 4;
/// An attempt at a smaller fleet starts over after this many runs' work.
const FLEET_PATIENCE: Work = 8;
/// A smaller fleet comes with long tours, so the last part of a time limit is left to annealing.
const FLEET_SHARE_OF_TIME: f64 = 0.87;
/// Runs grow to this much work for each pair of requests.
const LONGEST_RUN: Work = 120_000;

pub struct Search<'a> {
    instance: &'a Instance,
    board: &'a Board<'a>,
    shared_tours: &'a SharedTours,
    rng: fastrand::Rng,
    /// The requests that some vehicle could serve.
    servable: Vec<TaskIx>,
    /// Of the next annealing; each is longer than the last.
    length: Work,
    /// It goes on from run to run.
    attempt: Option<FleetMinimisation<'a>>,
    /// The best plan's vehicles when the search last looked, and the work done when they last became fewer.
    in_use: usize,
    shrank_at: Work,
    fleet_deadline: Option<Instant>,
    pub work_done: Work,
}

fn vehicles_in_use(plan: &Solution) -> usize {
    plan.tours().iter().filter(|tour| !tour.tasks.is_empty()).count()
}

impl<'a> Search<'a> {
    pub fn new(
        instance: &'a Instance,
        skeleton: &Solution,
        board: &'a Board<'a>,
        shared_tours: &'a SharedTours,
        seed: u64,
        budget: &Budget,
    ) -> Self {
        let mut bare = Draft::new(instance, skeleton, seed);
        let mut is_servable = |task: TaskIx| {
            if !instance.network().requests[task].is_within_horizon || budget.is_out_of_time() {
                return false;
            }
            let first = instance.restrictions().chain(task)[0];
            let fits = bare.place(first, None, Cost::INFINITY, budget) || !instance.network().is_metric;
            bare.undo();
            fits
        };
        let best = board.best();
        let servable: Vec<TaskIx> =
            instance.ground.tasks().filter(|&task| best.server(task) != Server::Outside || is_servable(task)).collect();
        Self {
            instance,
            board,
            shared_tours,
            rng: fastrand::Rng::with_seed(seed),
            length: 200_000 * servable.len() as Work,
            servable,
            attempt: None,
            in_use: vehicles_in_use(&best),
            shrank_at: 0,
            fleet_deadline: budget.time_left().map(|left| Instant::now() + left.mul_f64(FLEET_SHARE_OF_TIME)),
            work_done: 0,
        }
    }

    /// One run of each kind, from the best plan.
    pub fn step(&mut self, budget: &Budget) {
        let meter = budget.slice(Work::MAX);
        meter.spend(MILLISECOND / 10);
        let is_shrinking = self.work_done < SHRINKING_FOR * self.shrank_at;
        if !self.servable.is_empty() && !budget.is_out_of_time() {
            let share = if is_shrinking { FLEET_SHARE_WHILE_SHRINKING } else { FLEET_SHARE };
            self.minimise_fleet(&meter.until(self.fleet_deadline).slice((share * self.length as f64) as Work));
            self.note_fleet(self.work_done + meter.spent());
            // The last run takes all the time that is left.
            let is_last =
                self.attempt.is_some() && self.fleet_deadline.is_some_and(|deadline| deadline <= Instant::now());
            let length = if is_last { Work::MAX } else { self.length };
            let annealing = Annealing::new(self.draft(), &self.servable, &mut self.rng);
            self.shared_tours.add(annealing.run(length, self.board, &meter));
        }
        if !is_shrinking {
            let longest = (LONGEST_RUN * (self.servable.len() as Work).pow(2)).min(2000 * MILLISECOND);
            self.length = (self.length * 3 / 2).min(longest);
        }
        self.work_done += meter.spent();
    }

    fn note_fleet(&mut self, work_done: Work) {
        let in_use = vehicles_in_use(&self.board.best());
        if in_use < self.in_use && self.attempt.is_some() {
            self.shrank_at = work_done;
        }
        self.in_use = in_use;
    }

    fn draft(&mut self) -> Draft<'a> {
        let mut draft = Draft::new(self.instance, &self.board.best(), self.rng.u64(..));
        draft.effort.blink = BLINK;
        draft
    }

    /// Fits in the unserved requests, or else those of one tour into the others, again and again.
    fn minimise_fleet(&mut self, budget: &Budget) {
        // Another thread may succeed first, so the best plan is looked at this often.
        const WORK_BETWEEN_LOOKS: Work = 20 * MILLISECOND;
        while !budget.is_over() {
            let best = self.board.best();
            let is_short = self.servable.iter().any(|&task| best.server(task) == Server::Outside);
            let target = if is_short { usize::MAX } else { vehicles_in_use(&best).saturating_sub(1) };
            let patience = (FLEET_PATIENCE * self.length).max(self.shrank_at);
            let kept = self.attempt.take().filter(|attempt| attempt.most_in_use() == target && attempt.work < patience);
            let Some(mut attempt) = kept.or_else(|| self.start_attempt(target)) else { return };
            attempt.run(&self.servable, &mut self.rng, &budget.slice(WORK_BETWEEN_LOOKS));
            if !attempt.is_done() {
                self.attempt = Some(attempt);
            } else if attempt.solution().is_none_or(|plan| self.board.offer(&plan) <= 0.0) {
                return;
            }
        }
    }

    /// `None` if no vehicle is worth saving, or the bound shows that none can be.
    fn start_attempt(&mut self, target: usize) -> Option<FleetMinimisation<'a>> {
        let (network, rules) = (self.instance.network(), self.instance.restrictions());
        let mut draft = self.draft();
        if target != usize::MAX {
            let room = self.board.incumbent().lower_bound.map_or(Cost::INFINITY, |bound| self.board.cutoff() - bound);
            let is_spare = |tour: &&Tour| {
                let fixed_cost = network.vehicles[tour.unit].fixed_cost;
                fixed_cost > 0.0
                    && room > fixed_cost / 2.0
                    && tour.stops.iter().all(|&stop| rules.owner(network.halts[stop].task).is_none())
            };
            let size = |tour: &&Tour| (tour.stops.len() as f64 * (1.0 + self.rng.f64())) as usize;
            let unit = draft.in_use().filter(is_spare).min_by_key(size).filter(|_| target > 0)?.unit;
            draft.remove(unit, network.tasks(unit, &draft.tours[unit].stops), &mut Vec::new());
            draft.commit();
        }
        draft.most_in_use = target;
        Some(FleetMinimisation::new(draft, &self.servable))
    }
}
