//! Builds a plan afresh from prices: the augmented Lagrangian heuristic, and then a mild annealing of its plan.
//!
//! Prices settle who serves which area, which local search is slow at. Annealing settles the order within long tours,
//! which prices are slow at. So the longer the tours, the more work there is, and the more of it goes to annealing.

use super::annealing::{Annealing, geometric};
use super::augmented::{AugmentedLagrangian, Setting};
use super::parts::Part;
use super::{Board, Budget, Cooling, Improvable, PricesAndColumns, Schedule, Solution, Work};
use crate::model::Cost;

/// The schedule has two legs: first the prices settle, then the penalty grows. This is the share of the first.
const SETTLING: f64 = 0.2;
/// Each at the start, between the legs, and at the end.
const STEPS: [f64; 3] = [0.14, 0.022, 0.016];
const PENALTIES: [f64; 3] = [0.12, 0.03, 0.8];
const PRICING_INTERVALS: [f64; 3] = [7.0, 12.0, 55.0];
/// The prices are nearest to the LP's during this part of the schedule.
const BEST_PRICES: std::ops::Range<f64> = 0.2..0.45;
/// Plans are made from the tours at these points of the schedule.
const PLANS_AT: [f64; 8] = [0.3, 0.5, 0.65, 0.75, 0.83, 0.9, 0.95, 1.0];

/// Tours of so few stops count as short, and of so many as long. The next three are for these two.
const SHORT_AND_LONG: [f64; 2] = [3.0, 8.0];
const WORK_PER_TASK: [f64; 2] = [260e3, 1700e3];
const ANNEALING_SHARES: [f64; 2] = [0.2, 0.55];
const ANNEALING_HEATS: [f64; 2] = [0.3, 0.15];

/// With fewer tasks the LP is solved before this search would end, and on longer tours prices say too little.
const LEAST_TASKS: usize = 40;
const MOST_STOPS: f64 = 25.0;

fn setting_at(progress: f64) -> Setting {
    let curve = |[first, middle, last]: [f64; 3]| {
        if progress < SETTLING {
            geometric([first, middle], progress / SETTLING)
        } else {
            geometric([middle, last], (progress - SETTLING) / (1.0 - SETTLING))
        }
    };
    Setting { step: curve(STEPS), penalty: curve(PENALTIES), pricing_interval: curve(PRICING_INTERVALS) as usize }
}

pub struct PriceGuided<'a> {
    pub problem: &'a dyn Improvable,
    pub board: &'a Board<'a>,
    /// More than one must be those of rayon's current pool.
    pub threads: usize,
}

pub struct Outcome {
    pub saved: Cost,
    /// The prices, and the tours that were good at them.
    pub carried: PricesAndColumns,
}

impl PriceGuided<'_> {
    pub fn is_promising(&self) -> bool {
        self.problem.task_count() >= LEAST_TASKS && self.stops_per_tour() <= MOST_STOPS
    }

    fn stops_per_tour(&self) -> f64 {
        let best = self.board.best();
        let stops: usize = best.tours().iter().map(|tour| tour.tasks.len()).sum();
        stops as f64 / best.tours().iter().filter(|tour| tour.is_used()).count().max(1) as f64
    }

    /// From 0 if the best plan's tours are short, to 1 if they are long.
    fn tour_length(&self) -> f64 {
        let [short, long] = SHORT_AND_LONG;
        ((self.stops_per_tour() - short) / (long - short)).clamp(0.0, 1.0)
    }

    /// The least work for a good plan.
    pub fn usual_work(&self) -> Work {
        let per_task = geometric(WORK_PER_TASK, self.tour_length());
        (per_task * self.problem.task_count() as f64) as Work
    }

    pub fn annealing_share(&self) -> f64 {
        geometric(ANNEALING_SHARES, self.tour_length())
    }

    /// Takes `work`, or all that the budget has left if that is less.
    pub fn run(
        &self,
        prices: &[Cost],
        work: Work,
        annealing_share: f64,
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Outcome {
        let work = work.min(budget.work_left());
        let annealing_work = (annealing_share * work as f64) as Work;
        let pricing_budget = budget.share_of_time(1.0 - annealing_share);
        let (plan, mut outcome) =
            self.follow_prices(prices, &Schedule::new(&pricing_budget, work - annealing_work), rng);
        if let Some(plan) = plan.filter(|_| annealing_work > 0 && !budget.is_over()) {
            let heat = geometric(ANNEALING_HEATS, self.tour_length());
            let cooling = Cooling::new(self.problem, &plan, annealing_work).milder(heat);
            let annealing = Annealing { problem: self.problem, board: self.board, threads: self.threads };
            outcome.saved += annealing.run(&plan, cooling, rng, budget);
        }
        outcome
    }

    /// Also gives the best pieces of the plans that it made, as one plan.
    fn follow_prices(
        &self,
        prices: &[Cost],
        schedule: &Schedule,
        rng: &mut fastrand::Rng,
    ) -> (Option<Solution>, Outcome) {
        let (problem, start) = (self.problem, self.board.best());
        let parts = Part::whole(problem).split(self.threads, problem, &start, rng);
        let regions: Vec<_> = parts.into_iter().map(|part| part.units).collect();
        let mut search = AugmentedLagrangian::new(problem, &start, prices, &regions, rng.u64(..));
        let mut mean_prices = MeanPrices::default();
        let mut columns = Vec::new();
        let (mut best, mut saved, mut plans_made) = (None::<Solution>, 0.0, 0);
        while plans_made < PLANS_AT.len() && !schedule.budget().has_ended() {
            let progress = schedule.progress();
            let conflicts = search.sweep(setting_at(progress), schedule.budget());
            if BEST_PRICES.contains(&progress) {
                mean_prices.add(search.prices());
            } else if progress >= BEST_PRICES.end && columns.is_empty() {
                columns = search.tours();
            }
            let is_settled = conflicts == 0 && progress > SETTLING;
            if !is_settled && progress < PLANS_AT[plans_made] {
                continue;
            }
            plans_made = if is_settled { PLANS_AT.len() } else { PLANS_AT.partition_point(|&at| at <= progress) };
            let Some(plan) = search.plan(schedule.budget()) else { continue };
            saved += self.board.offer(&plan);
            best = Some(match best {
                Some(best) => best.adopt(problem, &plan, |difference| difference.saving > 0.0).unwrap_or(best),
                None => plan,
            });
        }
        if columns.is_empty() && !schedule.budget().has_ended() {
            columns = search.tours();
        }
        let prices = mean_prices.get().unwrap_or_else(|| search.prices().collect());
        (best, Outcome { saved, carried: PricesAndColumns { prices: prices.into_iter().map(Some).collect(), columns } })
    }
}

#[derive(Default)]
struct MeanPrices {
    sums: Vec<Cost>,
    count: usize,
}

impl MeanPrices {
    fn add(&mut self, prices: impl ExactSizeIterator<Item = Cost>) {
        self.sums.resize(prices.len(), 0.0);
        for (sum, price) in self.sums.iter_mut().zip(prices) {
            *sum += price;
        }
        self.count += 1;
    }

    fn get(&self) -> Option<Vec<Cost>> {
        (self.count > 0).then(|| self.sums.iter().map(|sum| sum / self.count as Cost).collect())
    }
}
