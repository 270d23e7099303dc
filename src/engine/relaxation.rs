//! The LP relaxation: its master, its pool of tours and its pricer, which last from node to node.

use super::column_generation::{ColumnGeneration, NodeLp, Strategy};
use super::pool::Pool;
use super::*;
use crate::model::{Cost, UnitIx};

const FIRST_EFFORT: Work = 4 * MILLISECOND;
const POOL_LIMIT: usize = 200_000;
const REMEMBERED_TOURS: usize = 40;

/// The result of pricing once.
pub struct Round {
    pub certificate: Certificate,
    /// For each unit, its tours of least value, best first.
    pub best: Vec<Vec<(Column, Cost)>>,
    pub complete: bool,
}

pub struct Relaxation<'a> {
    pub problem: &'a dyn Problem,
    pub board: &'a Board<'a>,
    pub budget: &'a Budget<'a>,
    pub master: Master<'a>,
    pub pool: Pool,
    /// The problem's restrictions, and any that every better plan is proved to obey.
    pub root: Restrictions,
    /// `None` once the pool holds every tour that could improve on the best plan.
    pricer: Option<Box<dyn Pricer + 'a>>,
    effort: Work,
    /// Of the pricer's last call.
    pricing_work: Work,
    has_given_up: bool,
}

impl<'a> Relaxation<'a> {
    pub fn new(
        problem: &'a dyn Problem,
        pricer: Box<dyn Pricer + 'a>,
        board: &'a Board<'a>,
        budget: &'a Budget<'a>,
    ) -> Result<Self, SolverError> {
        let (master, pool) = (Master::new(problem)?, Pool::new(problem.unit_count()));
        Ok(Self {
            problem,
            board,
            budget,
            master,
            pool,
            root: problem.restrictions().clone(),
            pricer: Some(pricer),
            effort: FIRST_EFFORT,
            pricing_work: 0,
            has_given_up: false,
        })
    }

    pub fn is_enumerated(&self) -> bool {
        self.pricer.is_none()
    }

    /// Puts the best plan's tours in the pool and the master, which must be under the root's restrictions.
    pub fn take_in_best_plan(&mut self) -> Result<(), SolverError> {
        let best = self.best_tours();
        best.iter().for_each(|tour| self.pool.add(tour));
        self.master.add_columns(best).map(drop)
    }

    fn best_tours(&self) -> Vec<Column> {
        self.board.best().tours().iter().map(|tour| self.problem.pooled(tour)).collect()
    }

    /// The root's prices, and the tours that are best under them.
    pub fn prices_and_columns(&self) -> Option<PricesAndColumns> {
        let prices = self.board.incumbent().prices?;
        let duals = Duals::new(prices.to_vec(), []);
        let best = |unit| self.pool.best(unit, &duals, &self.root, REMEMBERED_TOURS, self.budget);
        let columns = UnitIx::all(self.problem.unit_count()).flat_map(best).map(|(column, _)| column).collect();
        Some(PricesAndColumns { prices: prices.iter().copied().map(Some).collect(), columns })
    }

    /// Gives the master the cuts that the certificate rests on, and the tours that are best under it.
    pub fn take_in(&mut self, restrictions: &Restrictions, certificate: &Certificate) -> Result<(), SolverError> {
        self.master.restrict(restrictions)?;
        let missing: Vec<_> = certificate.duals.cuts().filter(|&cut| !self.master.has_cut(cut)).collect();
        if !missing.is_empty() {
            self.master.add_cuts(&missing)?;
        }
        let count = 2 + 2 * self.problem.task_count() / self.problem.unit_count();
        let best = UnitIx::all(self.problem.unit_count())
            .flat_map(|unit| self.pool.best(unit, &certificate.duals, restrictions, count, self.budget));
        self.master.add_columns(best.map(|(column, _)| column)).map(drop)
    }

    /// From here on only these tours are priced.
    pub fn use_listed(&mut self, listed: Pool) {
        (self.pool, self.pricer) = (listed, None);
    }

    /// Prices from the pool, then lets the pricer look for anything better.
    pub fn price(&mut self, duals: Duals, restrictions: &Restrictions, count: usize) -> Round {
        let units = UnitIx::all(self.problem.unit_count());
        let mut best: Vec<_> =
            units.map(|unit| self.pool.best(unit, &duals, restrictions, count, self.budget)).collect();
        let floor = |unit| {
            if self.problem.copies(unit) == 0 { 0.0 } else { best[unit].first().map_or(Cost::INFINITY, |tour| tour.1) }
        };
        let mut floors: Vec<Cost> = UnitIx::all(best.len()).map(floor).collect();
        let mut complete = true;
        if let Some(pricer) = &mut self.pricer {
            let goal = Goal::Best { count };
            let request = PricingRequest { duals: &duals, restrictions, cutoffs: &floors, goal, effort: self.effort };
            let meter = self.budget.slice(Work::MAX);
            let answers = pricer.price(&request, &meter);
            self.pricing_work = meter.spent();
            for ((priced, tours), floor) in answers.into_iter().zip(&mut best).zip(&mut floors) {
                *floor = floor.min(priced.floor);
                complete &= priced.complete;
                for column in priced.columns {
                    self.pool.add(&column);
                    let value = duals.value_of(&column);
                    tours.push((column, value));
                }
                tours.sort_by(|a, b| a.1.total_cmp(&b.1));
                tours.truncate(count);
            }
        }
        self.has_given_up = !complete;
        self.board.update(|incumbent| {
            incumbent.rounds += 1;
            incumbent.columns = self.pool.len();
        });
        let bound = duals.bound(self.problem, restrictions, &floors);
        Round { certificate: Certificate { duals, floors, bound }, best, complete }
    }

    pub fn pricing_work(&self) -> Work {
        self.pricing_work
    }

    /// Whether the pricer's last call stopped at its limit of effort.
    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    pub fn try_harder(&mut self) {
        self.effort = (self.effort * 2).min(1000 * MILLISECOND);
    }

    /// Generates columns around `centre`, the best multipliers so far. `None` if the budget ran out.
    pub fn solve(
        &mut self,
        restrictions: &Restrictions,
        centre: &Certificate,
        strategy: Strategy,
    ) -> Result<Option<NodeLp>, SolverError> {
        ColumnGeneration::new(self, restrictions, centre.clone(), strategy).run()
    }

    /// Like [`Self::solve`], from multipliers that were certified under other restrictions.
    pub fn solve_from(
        &mut self,
        restrictions: &Restrictions,
        parent: &Certificate,
        strategy: Strategy,
    ) -> Result<Option<NodeLp>, SolverError> {
        // More restrictions only raise the floors, so the parent's still hold.
        let bound = parent.duals.bound(self.problem, restrictions, &parent.floors);
        self.solve(restrictions, &Certificate { bound, ..parent.clone() }, strategy)
    }

    pub fn limit_pool(&mut self, certificate: &Certificate) {
        if !self.is_enumerated() && self.pool.len() > POOL_LIMIT {
            self.pool = self.pool.shortlist(certificate, POOL_LIMIT / 2 / self.problem.unit_count(), Cost::INFINITY);
        }
    }

    /// The tours within `margin` of their unit's floor under the root's restrictions, at most `count` for each unit,
    /// and whether those are all.
    pub fn list(&mut self, root: &Certificate, margin: Cost, count: usize, effort: Work) -> (Vec<Column>, bool) {
        let Some(pricer) = &mut self.pricer else { return (Vec::new(), true) };
        let cutoffs: Vec<Cost> = root.floors.iter().map(|floor| floor + margin).collect();
        let (restrictions, goal) = (&self.root, Goal::All { count, margin });
        let listed = pricer
            .price(&PricingRequest { duals: &root.duals, restrictions, cutoffs: &cutoffs, goal, effort }, self.budget);
        let complete = listed.iter().all(|priced| priced.complete);
        (listed.into_iter().flat_map(|priced| priced.columns).collect(), complete)
    }

    /// Tries to list every tour that could be in a better plan. From then on the pool does all pricing.
    pub fn enumerate(&mut self, root: &Certificate, count: usize, effort: Work) -> bool {
        let margin = self.board.best().cost() - root.bound;
        let (columns, complete) = self.list(root, margin, count, effort);
        if complete {
            let mut listed = Pool::new(self.problem.unit_count());
            columns.iter().chain(&self.best_tours()).for_each(|column| listed.add(column));
            self.use_listed(listed);
        }
        complete
    }

    /// Reduced-cost elimination: drops the listed tours that a root certificate rules out.
    pub fn eliminate(&mut self, root: &Certificate) {
        if self.is_enumerated() {
            let best = self.board.best();
            self.pool = self.pool.shortlist(root, usize::MAX, best.cost() - root.bound);
            self.best_tours().iter().for_each(|tour| self.pool.add(tour));
        }
    }
}
