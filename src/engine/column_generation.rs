//! The column-generation loop, which solves the LP relaxation of one node. Its variants are [`Strategy`]s.

use super::relaxation::Relaxation;
use super::{Certificate, Column, Duals, LpSolution, Restrictions, SolverError, Work};
use crate::model::{Cost, TaskIx, UnitIx};

/// The weight of the best multipliers so far in those that are priced first (Wentges).
const SMOOTHING: f64 = 0.3;
const COLUMNS_PER_UNIT: usize = 10;
/// Disjoint selection draws on this many of the pool's tours for each unit.
const CANDIDATES_PER_UNIT: usize = 8;
/// A column is improving if its reduced cost is below this.
const IMPROVING: Cost = -1e-6;

#[derive(Clone, Copy)]
pub struct Strategy {
    pub purpose: Purpose,
    pub stabilisation: Stabilisation,
    pub selection: Selection,
    /// Without the exact pricer, the loop ends when the heuristic finds nothing, and proves no bound.
    pub prices_exactly: bool,
    /// Stop once the LP's value and the bound differ by this share of the remaining gap.
    pub tolerance: f64,
    pub max_rounds: usize,
}

impl Strategy {
    /// Stabilised, exact, and to within 2% of the gap.
    pub const fn boxed(purpose: Purpose, radius: f64) -> Self {
        Self {
            purpose,
            stabilisation: Stabilisation::Box { radius },
            selection: Selection::Best,
            prices_exactly: true,
            tolerance: 0.02,
            max_rounds: usize::MAX,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Its bound holds for the whole problem.
    Root,
    Node,
    /// It goes on above the cutoff, because pieces of its result may still improve the best plan.
    Dive,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stabilisation {
    /// The prices stay near the best so far, and are smoothed. The box's first half-width is a share of the mean price.
    Box { radius: f64 },
    /// Only artificial columns of a high cost limit the prices.
    Off,
}

/// Which improving columns the master gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    /// The best few of each unit.
    Best,
    /// A partial plan, best first (Savelsbergh and Sol). One exact search adds up to `per_search` tours to the pool.
    Disjoint { per_search: usize },
}

/// Looks for improving tours before the exact pricer is asked.
pub trait PricingHeuristic<'a> {
    /// Adds what it finds to the relaxation's pool.
    fn extend_pool(
        &mut self,
        relaxation: &mut Relaxation<'a>,
        lp: &LpSolution,
        restrictions: &Restrictions,
    ) -> Result<(), SolverError>;
}

/// A node's LP, and what exact pricing has proved about it.
pub struct NodeLp {
    pub certificate: Certificate,
    pub lp: LpSolution,
}

impl NodeLp {
    /// The bound, or without exact pricing the LP's value, which only stands in for one.
    pub fn estimate(&self) -> Cost {
        if self.certificate.proves_nothing() { self.lp.value } else { self.certificate.bound }
    }
}

/// What pricing did for the master in one round.
#[derive(Clone, Copy)]
struct Pricing {
    new_columns: usize,
    /// False if an exact search stopped at its limit of effort.
    is_complete: bool,
}

impl Pricing {
    fn added(new_columns: usize) -> Self {
        Self { new_columns, is_complete: true }
    }
}

pub struct ColumnGeneration<'a, 'b> {
    relaxation: &'b mut Relaxation<'a>,
    restrictions: &'b Restrictions,
    strategy: Strategy,
    heuristic: Option<&'b mut dyn PricingHeuristic<'a>>,
    /// The multipliers with the best bound so far.
    centre: Certificate,
    /// How far each task's price may be from the middle of the box.
    radii: Vec<Cost>,
    /// The highest price of a unit.
    unit_limit: Cost,
    /// What the last LP took.
    lp_work: Work,
}

impl<'a, 'b> ColumnGeneration<'a, 'b> {
    /// `centre` must be certified under `restrictions`.
    pub fn new(
        relaxation: &'b mut Relaxation<'a>,
        restrictions: &'b Restrictions,
        centre: Certificate,
        strategy: Strategy,
    ) -> Self {
        let problem = relaxation.problem;
        let plan_cost = relaxation.board.best().cost();
        let (radius, unit_limit) = match strategy.stabilisation {
            Stabilisation::Box { radius } => {
                let mean_price = centre.duals.mean_price();
                (radius * mean_price.max(0.01), 2.0 * plan_cost.max(1.0) + 100.0 * mean_price)
            }
            Stabilisation::Off => {
                let fallbacks = TaskIx::all(problem.task_count()).map(|task| problem.fallback_cost(task));
                let penalty = fallbacks.fold(plan_cost, Cost::max) + 1.0;
                (penalty, penalty)
            }
        };
        let radii = vec![radius; problem.task_count()];
        Self { relaxation, restrictions, strategy, heuristic: None, centre, radii, unit_limit, lp_work: 0 }
    }

    pub fn with_heuristic(self, heuristic: &'b mut dyn PricingHeuristic<'a>) -> Self {
        Self { heuristic: Some(heuristic), ..self }
    }

    /// `None` if the budget ran out.
    pub fn run(mut self) -> Result<Option<NodeLp>, SolverError> {
        self.relaxation.master.restrict(self.restrictions)?;
        for round in 1.. {
            let Some(lp) = self.solve_master()? else { break };
            let pricing = self.price(&lp)?;
            self.publish(&lp);
            if self.is_finished(&lp, pricing) || round >= self.strategy.max_rounds {
                return Ok(Some(NodeLp { certificate: self.centre, lp }));
            }
            if self.relaxation.budget.is_over() {
                break;
            }
            self.widen_box(&lp, pricing);
            if !pricing.is_complete {
                self.relaxation.try_harder();
            }
        }
        Ok(None)
    }

    fn solve_master(&mut self) -> Result<Option<LpSolution>, SolverError> {
        let Relaxation { problem, board, budget, master, .. } = &mut *self.relaxation;
        match self.strategy.stabilisation {
            Stabilisation::Box { .. } => {
                master.set_dual_box(self.centre.duals.prices(), &self.radii, self.unit_limit)?
            }
            Stabilisation::Off => master.set_dual_box(&vec![0.0; self.radii.len()], &self.radii, self.unit_limit)?,
        }
        let spent_before = budget.spent();
        let Some(lp) = master.solve(budget)? else { return Ok(None) };
        self.lp_work = budget.spent() - spent_before;
        master.trim()?;
        if let Some(solution) = lp.as_solution(*problem) {
            board.offer(&solution);
        }
        Ok(Some(lp))
    }

    /// Asks the pool, the heuristic and the exact pricer, each only if those before it have found nothing.
    fn price(&mut self, lp: &LpSolution) -> Result<Pricing, SolverError> {
        if self.is_tight(lp) {
            return Ok(Pricing::added(0));
        }
        if self.asks_pool_first() {
            let new_columns = self.select_from_pool(lp)?;
            if new_columns > 0 {
                return Ok(Pricing::added(new_columns));
            }
        }
        if let Some(heuristic) = &mut self.heuristic {
            heuristic.extend_pool(self.relaxation, lp, self.restrictions)?;
            let new_columns = self.select_from_pool(lp)?;
            if new_columns > 0 {
                return Ok(Pricing::added(new_columns));
            }
        }
        if !self.strategy.prices_exactly {
            return Ok(Pricing::added(0));
        }
        if self.is_smoothed() {
            let pricing = self.price_exactly(lp, self.centre.duals.blend(SMOOTHING, &lp.duals))?;
            if pricing.new_columns > 0 || self.is_tight(lp) {
                return Ok(pricing);
            }
        }
        self.price_exactly(lp, lp.duals.clone())
    }

    /// Another LP is better spent on the pool's columns only while pricing costs more than an LP.
    fn asks_pool_first(&self) -> bool {
        let is_pricing_dear = !self.relaxation.is_enumerated() && self.relaxation.pricing_work() > 2 * self.lp_work;
        is_pricing_dear || self.strategy.selection != Selection::Best
    }

    fn is_smoothed(&self) -> bool {
        self.strategy.stabilisation != Stabilisation::Off && !self.relaxation.is_enumerated()
    }

    /// Prices at `duals`, which become the centre if they prove more, and adds what improves on `lp`.
    fn price_exactly(&mut self, lp: &LpSolution, duals: Duals) -> Result<Pricing, SolverError> {
        if self.relaxation.budget.is_over() {
            return Ok(Pricing { new_columns: 0, is_complete: false });
        }
        let count = match self.strategy.selection {
            Selection::Best => COLUMNS_PER_UNIT,
            Selection::Disjoint { per_search } => per_search,
        };
        let round = self.relaxation.price(duals, self.restrictions, count);
        if round.certificate.bound > self.centre.bound {
            self.centre = round.certificate;
        }
        let new_columns = match self.strategy.selection {
            Selection::Best => self.add_improving(lp, round.best.into_iter().flatten())?,
            Selection::Disjoint { .. } => self.select_from_pool(lp)?,
        };
        Ok(Pricing { new_columns, is_complete: round.complete })
    }

    fn select_from_pool(&mut self, lp: &LpSolution) -> Result<usize, SolverError> {
        let Relaxation { problem, pool, budget, .. } = &*self.relaxation;
        let mut tours = Vec::new();
        for unit in UnitIx::all(problem.unit_count()).filter(|&unit| problem.copies(unit) > 0) {
            let count = match self.strategy.selection {
                Selection::Best => COLUMNS_PER_UNIT,
                Selection::Disjoint { .. } => CANDIDATES_PER_UNIT * problem.copies(unit),
            };
            tours.extend(pool.best(unit, &lp.duals, self.restrictions, count, budget));
        }
        if self.strategy.selection != Selection::Best {
            tours = self.partial_plan(lp, tours);
        }
        self.add_improving(lp, tours.into_iter())
    }

    /// Goes through the tours by reduced cost, and keeps each whose unit and tasks are still free.
    fn partial_plan(&self, lp: &LpSolution, mut tours: Vec<(Column, Cost)>) -> Vec<(Column, Cost)> {
        let problem = self.relaxation.problem;
        let reduced_cost = |(column, value): &(Column, Cost)| value - lp.unit_duals[column.unit];
        tours.sort_by(|a, b| reduced_cost(a).total_cmp(&reduced_cost(b)));
        let mut is_taken = vec![false; problem.task_count()];
        let mut uses = vec![0; problem.unit_count()];
        let mut plan = Vec::new();
        for (column, value) in tours {
            if uses[column.unit] == problem.copies(column.unit) || column.tasks.iter().any(|&task| is_taken[task]) {
                continue;
            }
            uses[column.unit] += 1;
            for &task in &column.tasks {
                is_taken[task] = true;
            }
            plan.push((column, value));
        }
        plan
    }

    fn add_improving(
        &mut self,
        lp: &LpSolution,
        tours: impl Iterator<Item = (Column, Cost)>,
    ) -> Result<usize, SolverError> {
        let improving = tours.map(|(column, _)| column).filter(|column| lp.reduced_cost(column) < IMPROVING);
        self.relaxation.master.add_columns(improving)
    }

    fn publish(&mut self, lp: &LpSolution) {
        if self.strategy.purpose == Purpose::Root {
            self.relaxation.board.update(|incumbent| incumbent.lp_value = Some(lp.value));
            self.relaxation.board.prove(self.centre.bound);
        }
        if !self.centre.proves_nothing() {
            self.relaxation.limit_pool(&self.centre);
        }
    }

    fn is_cut_off(&self) -> bool {
        self.centre.bound >= self.relaxation.board.cutoff() && self.strategy.purpose != Purpose::Dive
    }

    /// Whether more columns could not lower the LP by enough to matter.
    fn is_tight(&self, lp: &LpSolution) -> bool {
        if self.centre.proves_nothing() {
            return false;
        }
        let cutoff = self.relaxation.board.cutoff();
        let allowance = if lp.value < cutoff { self.strategy.tolerance * (cutoff - self.centre.bound) } else { 0.0 };
        self.is_cut_off() || lp.value - self.centre.bound <= allowance.max(1e-4)
    }

    fn is_finished(&self, lp: &LpSolution, pricing: Pricing) -> bool {
        if self.is_cut_off() {
            return true;
        }
        let is_solved = self.is_tight(lp) || (pricing.new_columns == 0 && pricing.is_complete);
        // A wider box could only raise the value.
        let looks_hopeless = !self.strategy.prices_exactly && lp.value >= self.relaxation.board.cutoff();
        is_solved && (!lp.uses_artificials || looks_hopeless)
    }

    /// The box grows where the prices press against it, and everywhere once the LP within it is solved.
    fn widen_box(&mut self, lp: &LpSolution, pricing: Pricing) {
        let is_stuck = pricing.new_columns == 0 || self.is_tight(lp);
        let (if_pressed, if_free) = match self.strategy.stabilisation {
            Stabilisation::Box { .. } if is_stuck => (3.0, 1.5),
            Stabilisation::Box { .. } => (1.3, 1.0),
            Stabilisation::Off if is_stuck && pricing.is_complete => (4.0, 4.0),
            Stabilisation::Off => return,
        };
        for (radius, &is_at_box_limit) in self.radii.iter_mut().zip(&lp.is_at_box_limit) {
            *radius *= if is_at_box_limit { if_pressed } else { if_free };
        }
        self.unit_limit *= if_free;
    }
}
