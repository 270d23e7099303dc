//! The paper's truncated column generation with rounding, section 5, on the engine's master.

use crate::engine::{Budget, Column, Duals, LpSolution, Master, Phase, Problem, Restrictions, SolverError};
use crate::kinds::timetable::graph::{Block, Graph, Ticks};
use crate::kinds::timetable::solver::Scores;
use crate::model::{Cost, TaskIx, UnitIx};

/// The threshold of section 5.2.
const ROUND_UP_FROM: f64 = 0.7;
/// The paper's Z_min, which is 0 in its tables: generation stops when the LP falls by no more than this in [`ROUNDS`].
const LEAST_PROGRESS: Ticks = 1e-6;
/// Its I, which is 2 or 5.
const ROUNDS: usize = 5;

/// The master's view, in ticks: a depot is one unit that drives as many blocks as it has vehicles.
struct Depots<'a> {
    graph: &'a Graph,
    restrictions: Restrictions,
}

impl Problem for Depots<'_> {
    fn task_count(&self) -> usize {
        self.graph.trip_count()
    }

    fn unit_count(&self) -> usize {
        self.graph.depot_count()
    }

    fn restrictions(&self) -> &Restrictions {
        &self.restrictions
    }

    fn fallback_cost(&self, _: TaskIx) -> Cost {
        Cost::INFINITY
    }

    fn copies(&self, depot: UnitIx) -> usize {
        self.graph.vehicles[depot]
    }
}

fn column(graph: &Graph, block: Block) -> Column {
    let cost = graph.cost(&block);
    Column::new(UnitIx::new(block.depot), block.trips, cost)
}

/// Shortest paths from the depot through the open trips: the least value of any block, and blocks below `cutoff` that
/// share no trip, best first.
pub fn price(graph: &Graph, depot: usize, duals: &Duals, is_open: &[bool], cutoff: Ticks) -> (Ticks, Vec<Block>) {
    let mut labels: Vec<(Ticks, Option<TaskIx>)> =
        graph.trips().map(|trip| (graph.pull_outs[graph.slot(trip, depot)], None)).collect();
    let mut ends = Vec::new();
    for &trip in graph.order.iter().filter(|&&trip| is_open[trip] && graph.allowed[trip] >> depot & 1 == 1) {
        let value = labels[trip].0 - duals.prices()[trip];
        ends.push((value + graph.pull_ins[graph.slot(trip, depot)], trip));
        for link in &graph.links[trip] {
            if value + Ticks::from(link.cost) < labels[link.to].0 {
                labels[link.to] = (value + Ticks::from(link.cost), Some(trip));
            }
        }
    }
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut is_taken, mut blocks) = (vec![false; graph.trip_count()], Vec::new());
    for &(_, last) in ends.iter().take_while(|end| end.0 < cutoff) {
        let mut trips: Vec<TaskIx> = std::iter::successors(Some(last), |&trip| labels[trip].1).collect();
        if trips.iter().all(|&trip| !is_taken[trip]) {
            trips.iter().for_each(|&trip| is_taken[trip] = true);
            trips.reverse();
            blocks.push(Block { depot, trips });
        }
    }
    (ends.first().map_or(0.0, |end| end.0.min(0.0)), blocks)
}

struct Generation<'a> {
    depots: &'a Depots<'a>,
    master: Master<'a>,
    is_open: Vec<bool>,
    /// Not from a known plan, as in section 6.3: that is a degenerate vertex, which the LP takes many rounds to leave.
    may_stop_early: bool,
    budget: &'a Budget<'a>,
}

impl Generation<'_> {
    /// `None` if the budget ran out. Before any rounding, `scores` gets the Lagrangian bounds.
    fn relax(&mut self, scores: Option<Scores>) -> Result<Option<LpSolution>, SolverError> {
        let (graph, mut values) = (self.depots.graph, Vec::new());
        loop {
            let Some(lp) = self.master.solve(self.budget)? else { return Ok(None) };
            self.master.trim()?;
            let (mut floors, mut columns) = (Vec::new(), Vec::new());
            for depot in 0..graph.depot_count() {
                // Paths that share trips with those found are hidden behind them, so the search is repeated without.
                let mut is_open = self.is_open.clone();
                for pass in 0..4 {
                    if self.budget.is_out_of_time() {
                        return Ok(None);
                    }
                    let (floor, blocks) = price(graph, depot, &lp.duals, &is_open, lp.unit_duals[depot] - 1e-4);
                    floors.extend((pass == 0).then_some(floor));
                    self.budget.spend((graph.trip_count() * graph.trip_count()) as u64);
                    if blocks.is_empty() {
                        break;
                    }
                    blocks.iter().flat_map(|block| &block.trips).for_each(|&trip| is_open[trip] = false);
                    columns.extend(blocks.into_iter().map(|block| column(graph, block)));
                }
            }
            if let Some(scores) = scores {
                scores.prove(lp.duals.bound(self.depots, &self.depots.restrictions, &floors) - 1e-4);
                scores.board.update(|incumbent| {
                    (incumbent.lp_value, incumbent.rounds, incumbent.columns) =
                        (Some(lp.value * graph.tick), incumbent.rounds + 1, incumbent.columns + columns.len())
                });
            }
            values.push(lp.value);
            let has_stalled = self.may_stop_early
                && !lp.uses_artificials
                && values.iter().rev().nth(ROUNDS).is_some_and(|earlier| earlier - lp.value <= LEAST_PROGRESS);
            if has_stalled || self.master.add_columns(columns)? == 0 {
                return Ok(Some(lp));
            }
        }
    }
}

/// `None` if the budget ran out, or the rounding left too few vehicles.
pub fn solve(
    graph: &Graph,
    known: &[Block],
    scores: Option<Scores>,
    budget: &Budget,
) -> Result<Option<Vec<Block>>, SolverError> {
    let (trips, mut fixed) = (graph.trip_count(), Vec::new());
    let depots = Depots { graph, restrictions: Restrictions::none(trips, graph.depot_count()) };
    let mut generation = Generation {
        master: Master::new(&depots)?,
        depots: &depots,
        is_open: vec![true; trips],
        may_stop_early: known.is_empty(),
        budget,
    };
    let dearest = |costs: &[Ticks]| costs.iter().copied().filter(|cost| cost.is_finite()).fold(0.0, Ticks::max);
    let longest = graph.links.iter().flatten().map(|link| link.cost).max().unwrap_or(0);
    let penalty = 4.0 * (dearest(&graph.pull_outs) + dearest(&graph.pull_ins) + Ticks::from(longest)) + 1.0;
    generation.master.set_dual_box(&vec![0.0; trips], &vec![penalty; trips], penalty)?;
    let idle = (0..graph.depot_count()).map(|depot| Block { depot, trips: Vec::new() });
    generation.master.add_columns(idle.chain(known.iter().cloned()).map(|block| column(graph, block)))?;
    scores.iter().for_each(|scores| scores.board.enter(Phase::ColumnGeneration));
    loop {
        let Some(lp) = generation.relax(scores.filter(|_| fixed.is_empty()))? else { return Ok(None) };
        let mut open: Vec<&(Column, f64)> = lp
            .support
            .iter()
            .filter(|(tour, _)| tour.tasks.first().is_some_and(|&trip| generation.is_open[trip]))
            .collect();
        open.sort_by(|a, b| b.1.total_cmp(&a.1));
        let block = |tour: &Column| Block { depot: tour.unit.get(), trips: tour.tasks.clone() };
        if open.iter().all(|(_, share)| *share > 1.0 - 1e-6) {
            fixed.extend(open.iter().map(|(tour, _)| block(tour)));
            return Ok((fixed.iter().map(|block: &Block| block.trips.len()).sum::<usize>() == trips).then_some(fixed));
        }
        open.retain(|(_, share)| *share <= 1.0 - 1e-6);
        for (tour, _) in open
            .iter()
            .enumerate()
            .take_while(|(rank, (_, share))| *rank == 0 || *share >= ROUND_UP_FROM)
            .map(|(_, entry)| entry)
        {
            let has_vehicle =
                fixed.iter().filter(|block| block.depot == tour.unit.get()).count() < graph.vehicles[tour.unit];
            if has_vehicle && tour.tasks.iter().all(|&trip| generation.is_open[trip]) {
                tour.tasks.iter().for_each(|&trip| generation.is_open[trip] = false);
                generation.master.force(tour)?;
                fixed.push(block(tour));
            }
        }
        scores.iter().for_each(|scores| scores.board.enter(Phase::Diving));
    }
}
