//! The restricted master LP, kept alive in HiGHS from the first round to the last node.
//!
//! Rows are tasks, units, a fleet's count and reserve, quotas, then cuts. First come two columns for each task, which
//! confine its dual price, an artificial one for each unit, and three for the fleet. So the LP is always feasible. The
//! quotas' bids and the tours follow.

use std::ffi::CStr;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cuts::{Cut, Row, rows_of};
use super::highs::{Batch, Highs, Outcome};
use super::{Budget, Column, Duals, Problem, Restrictions, Route, Server, Solution, SolverError};
use crate::model::{Cost, TaskIx, UnitIx};

const NON_NEGATIVE: [f64; 2] = [0.0, f64::INFINITY];
const NEGLIGIBLE: f64 = 1e-6;

// Values of HiGHS options.
const DUAL_SIMPLEX: &CStr = c"1";
const PRIMAL_SIMPLEX: &CStr = c"4";
const DEVEX: &CStr = c"1";
const STEEPEST_EDGE: &CStr = c"2";

/// An optimum of the restricted master.
#[derive(Clone, Debug)]
pub struct LpSolution {
    pub value: Cost,
    pub duals: Duals,
    pub unit_duals: Vec<Cost>,
    /// The tours in use, with their shares.
    pub support: Vec<(Column, f64)>,
    /// Whether an artificial column is in use, so that this solves only the stabilised problem.
    pub uses_artificials: bool,
    /// For each task, whether its price presses against its box.
    pub is_at_box_limit: Vec<bool>,
}

impl LpSolution {
    pub fn reduced_cost(&self, column: &Column) -> Cost {
        self.duals.value_of(column) - self.unit_duals[column.unit]
    }

    pub fn as_solution(&self, problem: &dyn Problem) -> Option<Solution> {
        Solution::from_shares(problem, self.support.iter().map(|(column, share)| (column, *share)))
    }

    /// How many units are in use.
    pub fn in_use(&self) -> f64 {
        self.support.iter().filter(|(column, _)| column.is_used()).map(|(_, share)| share).sum()
    }
}

struct Variable {
    column: Column,
    is_allowed: bool,
    is_forced: bool,
    /// As of the last solve; zero if it is basic or new.
    reduced_cost: Cost,
}

pub struct Master<'a> {
    problem: &'a dyn Problem,
    lp: Highs,
    variables: Vec<Variable>,
    present: FxHashSet<(UnitIx, Vec<TaskIx>, Route)>,
    /// Each cut with the number of solves in a row that left it slack.
    cuts: Vec<(Cut, usize)>,
    cuts_of_row: FxHashMap<Row, Vec<usize>>,
    /// The task of each bid, and whether it may go outside.
    bids: Vec<(TaskIx, bool)>,
    outside_costs: Vec<Cost>,
    cover_costs: Vec<Cost>,
    /// Whether a task's covering column is cheaper than its true outside cost.
    is_capped: Vec<bool>,
    lost_feasibility: bool,
    in_use: [usize; 2],
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a dyn Problem) -> Result<Self, SolverError> {
        let (tasks, units) = (problem.task_count(), problem.unit_count());
        let mut lp = Highs::new()?;
        lp.set_option(c"presolve", c"off")?;
        lp.set_option(c"simplex_scale_strategy", c"0")?;
        lp.set_option(c"simplex_dual_edge_weight_strategy", STEEPEST_EDGE)?;
        let (mut rows, mut columns) = (Batch::default(), Batch::default());
        (0..tasks).for_each(|_| rows.push_row([1.0, 1.0], []));
        UnitIx::all(units).for_each(|unit| rows.push_row([problem.copies(unit) as f64; 2], []));
        (0..tasks + units).for_each(|row| columns.push_column(0.0, NON_NEGATIVE, [(row, 1.0)]));
        (0..tasks).for_each(|row| columns.push_column(0.0, NON_NEGATIVE, [(row, -1.0)]));
        if let Some(fleet) = problem.fleet() {
            let (least, price) = fleet.reserve.as_ref().map_or((0.0, 0.0), |reserve| (reserve.least, reserve.price));
            rows.push_row([0.0, units as f64], []);
            rows.push_row([least, f64::INFINITY], []);
            [1.0, -1.0].into_iter().for_each(|sign| columns.push_column(0.0, NON_NEGATIVE, [(tasks + units, sign)]));
            columns.push_column(price, NON_NEGATIVE, [(tasks + units + 1, 1.0)]);
        }
        let mut bids = Vec::new();
        if let Some(quotas) = problem.quotas() {
            for (task, bid) in quotas.all_bids() {
                columns.push_column(bid.cost, NON_NEGATIVE, [(task.get(), 1.0), (rows.len() + bid.quota, 1.0)]);
                bids.push((task, true));
            }
            quotas.limits.iter().for_each(|&limit| rows.push_row([f64::NEG_INFINITY, limit as f64], []));
        }
        lp.add_rows(&rows)?;
        lp.add_columns(&columns)?;
        let mut master = Self {
            problem,
            lp,
            variables: Vec::new(),
            present: FxHashSet::default(),
            cuts: Vec::new(),
            cuts_of_row: FxHashMap::default(),
            bids,
            outside_costs: Vec::new(),
            cover_costs: Vec::new(),
            is_capped: vec![false; tasks],
            lost_feasibility: true,
            in_use: [0, units],
        };
        master.restrict(problem.restrictions())?;
        Ok(master)
    }

    fn count_row(&self) -> usize {
        self.problem.task_count() + self.problem.unit_count()
    }

    fn first_cut_row(&self) -> usize {
        self.first_quota_row() + self.problem.quotas().map_or(0, |quotas| quotas.limits.len())
    }

    fn first_quota_row(&self) -> usize {
        self.count_row() + 2 * usize::from(self.problem.fleet().is_some())
    }

    fn first_tour_column(&self) -> usize {
        self.first_bid_column() + self.bids.len()
    }

    fn first_bid_column(&self) -> usize {
        self.count_row() + self.problem.task_count() + 3 * usize::from(self.problem.fleet().is_some())
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = &Column> {
        self.variables.iter().map(|variable| &variable.column)
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    pub fn has_cut(&self, cut: Cut) -> bool {
        self.cuts_of_row
            .get(&cut.rows()[0])
            .is_some_and(|known| known.iter().any(|&position| self.cuts[position].0 == cut))
    }

    /// The position of each cut of whose rows the column covers some pairs, and how many.
    fn cuts_covered(&self, column: &Column) -> Vec<(usize, f64)> {
        let mut touched: Vec<usize> =
            rows_of(column).filter_map(|row| self.cuts_of_row.get(&row)).flatten().copied().collect();
        touched.sort_unstable();
        touched
            .chunk_by(|a, b| a == b)
            .filter(|run| run.len() > 1)
            .map(|run| (run[0], (run.len() / 2) as f64))
            .collect()
    }

    fn index_cuts(&mut self) {
        self.cuts_of_row.clear();
        for (position, (cut, _)) in self.cuts.iter().enumerate() {
            for &row in cut.rows() {
                self.cuts_of_row.entry(row).or_default().push(position);
            }
        }
    }

    /// Returns how many of the columns were new. They must obey the current restrictions.
    pub fn add_columns(&mut self, columns: impl IntoIterator<Item = Column>) -> Result<usize, SolverError> {
        let mut batch = Batch::default();
        for column in columns {
            if self.present.insert((column.unit, column.tasks.clone(), column.route.clone())) {
                let unit_row = self.problem.task_count() + column.unit.get();
                let cut_rows =
                    self.cuts_covered(&column).into_iter().map(|(cut, pairs)| (self.first_cut_row() + cut, pairs));
                let rows = column.tasks.iter().map(|task| task.get()).chain([unit_row]);
                let fleet = self.problem.fleet().filter(|_| column.is_used());
                let weight = fleet.and_then(|fleet| fleet.reserve.as_ref()).map(|reserve| reserve.weights[column.unit]);
                let fleet_rows = [self.count_row(), self.count_row() + 1]
                    .into_iter()
                    .zip(fleet.map(|_| 1.0).into_iter().chain(weight));
                batch.push_column(
                    column.cost,
                    NON_NEGATIVE,
                    rows.map(|row| (row, 1.0)).chain(cut_rows).chain(fleet_rows),
                );
                self.variables.push(Variable { column, is_allowed: true, is_forced: false, reduced_cost: 0.0 });
            }
        }
        if batch.len() > 0 {
            self.lp.add_columns(&batch)?;
        }
        Ok(batch.len())
    }

    pub fn add_cuts(&mut self, cuts: &[Cut]) -> Result<(), SolverError> {
        let known = self.cuts.len();
        self.cuts.extend(cuts.iter().map(|&cut| (cut, 0)));
        self.index_cuts();
        let mut rows = vec![Vec::new(); cuts.len()];
        for (position, column) in self.columns().enumerate() {
            for (cut, pairs) in self.cuts_covered(column).into_iter().filter(|&(cut, _)| cut >= known) {
                rows[cut - known].push((self.first_tour_column() + position, pairs));
            }
        }
        let mut batch = Batch::default();
        for (cut, entries) in cuts.iter().zip(rows) {
            batch.push_row([f64::NEG_INFINITY, cut.most_pairs()], entries);
        }
        self.lost_feasibility = true;
        self.lp.add_rows(&batch)
    }

    /// From now on the LP takes this column of its own in full.
    pub fn force(&mut self, column: &Column) -> Result<(), SolverError> {
        let Some(position) = self.columns().position(|known| known == column) else { return Ok(()) };
        (self.variables[position].is_forced, self.lost_feasibility) = (true, true);
        self.lp.set_column_bounds(self.first_tour_column() + position, [1.0, f64::INFINITY])
    }

    /// Switches off the columns that break the restrictions, and on all others.
    pub fn restrict(&mut self, restrictions: &Restrictions) -> Result<(), SolverError> {
        let tasks = TaskIx::all(self.problem.task_count());
        self.outside_costs = tasks.map(|task| self.problem.outside_cost(task, restrictions)).collect();
        let (first, mut changes) = (self.first_tour_column(), Vec::new());
        for (column, (task, was_allowed)) in (self.first_bid_column()..).zip(&mut self.bids) {
            let is_allowed = restrictions.allows(*task, Server::Outside);
            if std::mem::replace(was_allowed, is_allowed) != is_allowed {
                changes.push((column, if is_allowed { f64::INFINITY } else { 0.0 }));
            }
        }
        for (position, variable) in self.variables.iter_mut().enumerate() {
            let is_allowed = restrictions.allows_column(&variable.column);
            if std::mem::replace(&mut variable.is_allowed, is_allowed) != is_allowed {
                changes.push((first + position, if is_allowed { f64::INFINITY } else { 0.0 }));
            }
        }
        if std::mem::replace(&mut self.in_use, restrictions.in_use()) != self.in_use {
            self.lost_feasibility = true;
            self.lp.set_row_bounds(self.count_row(), self.in_use.map(|count| count as f64))?;
        }
        if changes.is_empty() {
            return Ok(());
        }
        self.lost_feasibility = true;
        self.lp.set_upper_bounds(&changes)
    }

    /// Bars the covering column of each task that must now be on a tour, within the box that is set.
    fn reprice_outside(&mut self) -> Result<(), SolverError> {
        let cost = |(&cover, &outside): (&Cost, &Cost)| {
            if outside.is_finite() { cover } else { cover + 100.0 * (1.0 + cover.abs()) }
        };
        self.lp.set_costs(&self.cover_costs.iter().zip(&self.outside_costs).map(cost).collect::<Vec<_>>())
    }

    /// Keeps each task's price within its radius of `centre`, and each unit's below `unit_limit`.
    pub fn set_dual_box(&mut self, centre: &[Cost], radii: &[Cost], unit_limit: Cost) -> Result<(), SolverError> {
        let boxes = || {
            centre
                .iter()
                .zip(radii)
                .zip(&self.outside_costs)
                .map(|((price, radius), &outside)| (price.min(outside), radius, outside))
        };
        self.is_capped = boxes().map(|(middle, radius, outside)| middle + radius < outside).collect();
        let covers = boxes().map(|(middle, radius, outside)| outside.min(middle + radius));
        let units = std::iter::repeat_n(unit_limit, self.problem.unit_count());
        let count = self.problem.fleet().into_iter().flat_map(|_| [unit_limit; 2]);
        let costs: Vec<Cost> =
            covers.chain(units).chain(boxes().map(|(middle, radius, _)| radius - middle)).chain(count).collect();
        self.cover_costs = costs[..centre.len()].to_vec();
        self.lp.set_costs(&costs)
    }

    /// `None` if the budget ran out.
    pub fn solve(&mut self, budget: &Budget) -> Result<Option<LpSolution>, SolverError> {
        if budget.is_out_of_time() {
            return Ok(None);
        }
        // New columns and costs leave the basis primal feasible; cuts and branches leave it dual feasible.
        let strategy = if std::mem::take(&mut self.lost_feasibility) { DUAL_SIMPLEX } else { PRIMAL_SIMPLEX };
        self.lp.set_option(c"simplex_strategy", strategy)?;
        let size = (self.lp.nonzero_count() + 20 * self.lp.row_count()) as u64;
        budget.spend(150_000 + 50 * size);
        let should_stop = || {
            budget.spend(3 * size / 2);
            budget.is_over()
        };
        let outcome = match self.lp.run(&should_stop, &|_| {}) {
            Ok(Outcome::Infeasible) | Err(_) => {
                // The LP is feasible by construction, so this is numerical trouble with the old basis.
                self.lp.reset()?;
                self.lp.set_option(c"simplex_strategy", DUAL_SIMPLEX)?;
                self.lp.run(&should_stop, &|_| {})?
            }
            Ok(outcome) => outcome,
        };
        match outcome {
            Outcome::Optimal => Ok(Some(self.read_optimum())),
            Outcome::Stopped => Ok(None),
            Outcome::Infeasible | Outcome::IterationLimit => Err(SolverError::Call("solve the master LP")),
        }
    }

    /// Estimates the LP's value under each set of restrictions by a few dual simplex steps from the current optimum,
    /// to which it returns.
    pub fn probe(
        &mut self,
        current: &Restrictions,
        trials: &[Restrictions],
        budget: &Budget,
    ) -> Result<Vec<Cost>, SolverError> {
        let (basis, size) = (self.lp.basis(), (self.lp.nonzero_count() + 20 * self.lp.row_count()) as u64);
        self.lp.set_option(c"simplex_strategy", DUAL_SIMPLEX)?;
        self.lp.set_option(c"simplex_dual_edge_weight_strategy", DEVEX)?;
        self.lp.set_option(c"simplex_iteration_limit", c"40")?;
        let should_stop = || {
            budget.spend(3 * size / 2);
            budget.is_over()
        };
        let mut values = Vec::new();
        for restrictions in trials {
            if budget.is_out_of_time() {
                values.push(0.0);
                continue;
            }
            self.restrict(restrictions)?;
            self.reprice_outside()?;
            budget.spend(150_000 + 50 * size);
            // A failure here costs only the estimate.
            values.push(self.lp.run(&should_stop, &|_| {}).map_or(0.0, |_| self.lp.objective()));
            self.lp.set_basis(&basis)?;
        }
        self.restrict(current)?;
        self.reprice_outside()?;
        self.lp.set_option(c"simplex_dual_edge_weight_strategy", STEEPEST_EDGE)?;
        self.lp.set_option(c"simplex_iteration_limit", c"2147483647")?;
        Ok(values)
    }

    fn read_optimum(&mut self) -> LpSolution {
        let [shares, reduced_costs, activities, duals] = self.lp.solution();
        let (tasks, first_cut, first_tour) =
            (self.problem.task_count(), self.first_cut_row(), self.first_tour_column());
        for (variable, &reduced_cost) in self.variables.iter_mut().zip(&reduced_costs[first_tour..]) {
            variable.reduced_cost = reduced_cost;
        }
        for ((cut, idle), activity) in self.cuts.iter_mut().zip(&activities[first_cut..]) {
            *idle = if *activity < cut.most_pairs() - NEGLIGIBLE { *idle + 1 } else { 0 };
        }
        let (is_used, count_row) = (|column: usize| shares[column] > NEGLIGIBLE, self.count_row());
        let count_columns = self.problem.fleet().into_iter().flat_map(|_| first_tour - 3..first_tour - 1);
        let is_at_box_limit: Vec<bool> =
            (0..tasks).map(|task| (self.is_capped[task] && is_used(task)) || is_used(count_row + task)).collect();
        let used = self.columns().zip(&shares[first_tour..]).filter(|(_, share)| **share > NEGLIGIBLE);
        let penalties = self.cuts.iter().zip(&duals[first_cut..]).map(|(&(cut, _), dual)| (cut, -dual));
        LpSolution {
            value: self.lp.objective(),
            duals: self.with_rewards(Duals::new(duals[..tasks].to_vec(), penalties), &duals[count_row..first_cut]),
            unit_duals: duals[tasks..count_row].to_vec(),
            support: used.map(|(column, &share)| (column.clone(), share)).collect(),
            uses_artificials: is_at_box_limit.contains(&true) || (tasks..count_row).chain(count_columns).any(is_used),
            is_at_box_limit,
        }
    }

    /// Adds the multipliers of the fleet's two rows.
    fn with_rewards(&self, duals: Duals, of_fleet: &[f64]) -> Duals {
        let (Some(fleet), &[per_unit, per_weight]) = (self.problem.fleet(), of_fleet) else { return duals };
        let mut rewards = vec![per_unit; self.problem.unit_count()];
        let mut constant = per_unit * self.in_use[usize::from(per_unit < 0.0)] as f64;
        if let Some(reserve) = &fleet.reserve {
            let per_weight = per_weight.clamp(0.0, reserve.price);
            rewards.iter_mut().zip(&reserve.weights).for_each(|(reward, weight)| *reward += per_weight * weight);
            constant += per_weight * reserve.least;
        }
        duals.with_rewards(rewards, constant)
    }

    /// Keeps the LP small: drops the least promising columns and long-slack cuts. Call it directly after a solve.
    pub fn trim(&mut self) -> Result<(), SolverError> {
        let keep = 2 * self.lp.row_count() + 50;
        if self.variables.len() > keep * 3 / 2 {
            let badness = |variable: &Variable| match variable.reduced_cost.abs() {
                cost if cost < NEGLIGIBLE || variable.is_forced => 0.0,
                cost if variable.is_allowed => cost,
                _ => Cost::INFINITY,
            };
            let mut ranks: Vec<Cost> = self.variables.iter().map(badness).collect();
            let limit = ranks.select_nth_unstable_by(keep, Cost::total_cmp).1.min(Cost::MAX);
            self.drop_columns(|variable| badness(variable) > limit)?;
        }
        let is_stale = |&(_, idle): &(Cut, usize)| idle > 4;
        if self.cuts.iter().filter(|cut| is_stale(cut)).count() > 10 {
            let first = self.first_cut_row();
            self.lp.delete_rows(|row| row >= first && is_stale(&self.cuts[row - first]))?;
            self.cuts.retain(|cut| !is_stale(cut));
            self.index_cuts();
        }
        Ok(())
    }

    fn drop_columns(&mut self, doomed: impl Fn(&Variable) -> bool) -> Result<(), SolverError> {
        let first = self.first_tour_column();
        self.lp.delete_columns(|column| column >= first && doomed(&self.variables[column - first]))?;
        for Variable { column, .. } in self.variables.extract_if(.., |variable| doomed(variable)) {
            self.present.remove(&(column.unit, column.tasks, column.route));
        }
        Ok(())
    }
}
