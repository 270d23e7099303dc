//! ZIBDIP's top level: Algorithm 4.1 of Krumke, Rambau and Torres.

use super::control::PricingControl;
use super::periodic_ip::PeriodicIp;
use super::round::Round;
use super::switches::Switches;
use super::tails::{Found, Tails};
use super::{rccg, tree_search};
use crate::engine::{
    Board, Budget, Column, LpSolution, MILLISECOND, Master, Phase, Problem, Sequential, SolverError, best_combination,
};
use crate::kinds::roadside::Instance;
use crate::kinds::roadside::pricing::Shortcuts;
use crate::kinds::solving::Options;
use crate::model::{Cost, TaskIx};

/// The LP is solved when its value is this close to the bound.
const LP_TOLERANCE: Cost = 1e-3;

pub fn run(
    instance: &Instance,
    switches: Switches,
    options: &Options,
    board: &Board,
    budget: &Budget,
) -> Result<(), SolverError> {
    if instance.unit_count() == 0 {
        board.prove(board.best().cost());
        return Ok(());
    }
    let Some(shortcuts) = Shortcuts::of(instance, budget) else { return Ok(()) };
    let mut zibdip = Zibdip {
        instance,
        shortcuts,
        switches,
        board,
        budget,
        pool: rayon::ThreadPoolBuilder::new().num_threads(options.threads.max(1)).build().ok(),
        master: Master::new(instance)?,
        control: PricingControl::new(instance, switches),
        ip: PeriodicIp::new(instance, options, board, budget),
        rounds: 0,
    };
    zibdip.master.add_columns(board.best().tours().iter().cloned())?;
    zibdip.master.add_columns(first_columns(instance))?;
    let Some(lp) = zibdip.solve_lp()? else { return Ok(()) };
    zibdip.ip.solve(&zibdip.master, &lp, budget)?;
    if budget.is_over() {
        return Ok(());
    }
    best_combination(instance, zibdip.master.columns(), 0, board, budget)
}

/// Every unit's way home, and a nearest-neighbour tour through the events that are closest to it.
fn first_columns(instance: &Instance) -> Vec<Column> {
    let network = &instance.network;
    let mut closest = vec![Vec::new(); instance.unit_count()];
    for task in network.tasks() {
        let able = network.units().filter(|&unit| network.is_able(unit, task));
        if let Some(unit) = able.min_by_key(|&unit| network.leg(unit, None, Some(task))) {
            closest[unit].push(task);
        }
    }
    let mut columns = Vec::new();
    for (unit, mut open) in network.units().zip(closest) {
        let mut tour: Vec<TaskIx> = instance.restrictions().head(unit).to_vec();
        open.retain(|task| !tour.contains(task));
        columns.extend(instance.column(unit, &tour));
        while let Some(next) =
            (0..open.len()).min_by_key(|&next| network.leg(unit, tour.last().copied(), Some(open[next])))
        {
            tour.push(open.swap_remove(next));
            columns.extend(instance.column(unit, &tour));
        }
    }
    columns
}

struct Zibdip<'a> {
    instance: &'a Instance,
    shortcuts: &'a Shortcuts,
    switches: Switches,
    board: &'a Board<'a>,
    budget: &'a Budget<'a>,
    pool: Option<rayon::ThreadPool>,
    master: Master<'a>,
    control: PricingControl,
    ip: PeriodicIp<'a>,
    rounds: usize,
}

/// What pricing did for the master.
struct Pricing {
    new_columns: usize,
    /// Whether the bound has reached the LP's value.
    is_tight: bool,
}

impl Zibdip<'_> {
    /// Generates columns until the LP is optimal. `None` if the budget ran out first.
    fn solve_lp(&mut self) -> Result<Option<LpSolution>, SolverError> {
        // The paper does not stabilise its prices, so their limit is far above any that they should take.
        let mut price_limit = 10.0 * self.board.best().cost() + 1e3;
        self.limit_prices(price_limit)?;
        self.board.enter(Phase::ColumnGeneration);
        let Some(mut lp) = self.master.solve(self.budget)? else { return Ok(None) };
        while !self.budget.is_over() {
            let mut pricing = self.price(&lp)?;
            self.control.adapt_threshold(pricing.new_columns);
            if pricing.new_columns == 0 && !pricing.is_tight && self.control.is_deep_enough() {
                pricing = self.check_optimality(&lp)?;
            }
            if self.budget.is_over() {
                break;
            }
            if pricing.new_columns == 0 && pricing.is_tight {
                if !lp.uses_artificials {
                    return Ok(Some(lp));
                }
                price_limit *= 10.0;
                self.limit_prices(price_limit)?;
            }

            let Some(solved) = self.master.solve(self.budget)? else { break };
            self.control.next_round(lp.value, solved.value);
            lp = solved;
            self.rounds += 1;
            self.show(&lp);
            self.ip.solve_if_due(&self.master, &lp)?;
        }
        Ok(None)
    }

    fn limit_prices(&mut self, limit: Cost) -> Result<(), SolverError> {
        let tasks = self.instance.task_count();
        self.master.set_dual_box(&vec![0.0; tasks], &vec![limit; tasks], limit)
    }

    fn price(&mut self, lp: &LpSolution) -> Result<Pricing, SolverError> {
        let round = Round::new(self.instance, self.shortcuts, lp);
        let limits = self.control.limits;
        let bucket_width = self.switches.labelling.then(|| rccg::bucket_width(self.rounds));
        let budget = self.budget;
        let search = |tails: &Tails| {
            let found = tree_search::search(tails, limits, budget);
            match bucket_width {
                Some(width) => found.with(rccg::search(tails, width, budget)),
                None => found,
            }
        };
        let found = if self.switches.early_stop {
            round.price_until_first_column(self.rounds, search)
        } else {
            round.price_all(self.pool.as_ref(), search)
        };
        self.take(lp, found)
    }

    /// Searches the whole space, for up to half as long as all the work so far.
    fn check_optimality(&mut self, lp: &LpSolution) -> Result<Pricing, SolverError> {
        let limits = self.control.whole_space();
        let allowance = self.budget.slice(self.budget.spent() / 2 + 10 * MILLISECOND);
        let round = Round::new(self.instance, self.shortcuts, lp);
        let found = round.price_all(self.pool.as_ref(), |tails| tree_search::search(tails, limits, &allowance));
        self.take(lp, found)
    }

    /// Adds the columns, and posts Lasdon's bound. That is infinitely low unless every unit has a floor.
    fn take(&mut self, lp: &LpSolution, found: Vec<Found>) -> Result<Pricing, SolverError> {
        let floors: Vec<Cost> = found.iter().map(|found| found.floor).collect();
        let bound = lp.duals.bound(self.instance, self.instance.restrictions(), &floors);
        self.board.prove(bound);
        let nodes: usize = found.iter().map(|found| found.nodes).sum();
        self.board.update(|incumbent| incumbent.nodes += nodes);

        let mut new_columns = 0;
        if !self.budget.is_over() {
            new_columns = self.master.add_columns(found.into_iter().flat_map(|found| found.columns))?;
        }
        Ok(Pricing { new_columns, is_tight: lp.value - bound < LP_TOLERANCE })
    }

    fn show(&self, lp: &LpSolution) {
        self.board.update(|incumbent| {
            incumbent.lp_value = Some(lp.value);
            incumbent.prices = Some(lp.duals.prices().into());
            incumbent.rounds = self.rounds;
            incumbent.columns = self.master.columns().len();
        });
    }
}
