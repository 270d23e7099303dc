//! Runs one method on one case, and shows the case to the desk.

use super::chainer::{Chainer, Terms};
use super::construct::construct;
use super::graph::{Block, Graph, Ticks};
use super::housing::house;
use super::{Case, methods, report, search};
use crate::engine::{Board, Budget, Problem, Solution};
use crate::kinds::scenario::{Abilities, Proposal, Provider};
use crate::kinds::solving::{Alternative, Ending, Method, Offer, Planning, Run};
use crate::model::{Plan, Seconds, TaskIx};

/// The engine's board, in blocks and ticks.
#[derive(Clone, Copy)]
pub struct Scores<'a> {
    pub case: &'a Case,
    /// It has solved the relaxation of the case.
    pub chainer: &'a Chainer,
    pub board: &'a Board<'a>,
}

impl<'a> Scores<'a> {
    pub fn graph(self) -> &'a Graph {
        &self.case.instance.graph
    }

    pub fn best(self) -> Vec<Block> {
        self.case.instance.blocks(&self.board.best())
    }

    pub fn best_cost(self) -> Ticks {
        (self.board.best().cost() / self.graph().tick).round()
    }

    /// Returns whether the best plan improved.
    pub fn offer(self, blocks: &[Block]) -> bool {
        let best = self.board.best();
        self.case
            .instance
            .solution(blocks, Some(&|trip| best.server(trip).unit()))
            .is_some_and(|plan| self.board.offer(&plan) > 0.0)
    }

    /// Every plan costs whole ticks, so the bound is rounded up.
    pub fn prove(self, bound: Ticks) {
        self.board.prove((bound - 1e-6).ceil() * self.graph().tick);
    }
}

impl Case {
    /// Trips keep their depots where they may, and their successors where nothing is better.
    fn repair_within(&self, proposal: &Proposal, budget: &Budget) -> Solution {
        let (instance, graph, mut units) =
            (&self.instance, &self.instance.graph, vec![None; self.instance.task_count()]);
        let (mut terms, mut blocks) =
            (Terms { favoured: vec![None; graph.trip_count()], ..Terms::plain(graph) }, Vec::new());
        for tour in &proposal.tours {
            let Some(depot) = report::depot_of(&instance.ground, tour) else { continue };
            let trips: Vec<TaskIx> = tour.events.iter().filter_map(|id| instance.ground.task(id)).collect();
            trips.windows(2).for_each(|pair| terms.favoured[pair[0]] = Some(pair[1]));
            trips.iter().for_each(|&trip| units[trip] = instance.ground.unit(&tour.unit));
            if graph.depots_for(&trips) >> depot & 1 == 1 {
                trips.iter().for_each(|&trip| terms.allowed[trip] = 1 << depot);
            }
            blocks.extend((!trips.is_empty()).then_some(Block { depot, trips }));
        }
        let named = |blocks: &[Block]| instance.solution(blocks, Some(&|trip| units[trip]));
        let rechained = || {
            let rebuild = || construct(graph, &mut instance.chainer(budget)?.clone(), terms, budget).ok();
            let rebuilt = if blocks.is_empty() { None } else { rebuild() };
            let bare = instance.blocks(&self.skeleton);
            named(&rebuilt.filter(|rebuilt| graph.total(rebuilt) <= graph.total(&bare)).unwrap_or(bare))
        };
        named(&blocks).or_else(rechained).unwrap_or_else(|| self.skeleton.clone())
    }
}

impl Planning for Case {
    fn problem(&self) -> &dyn Problem {
        &self.instance
    }

    fn skeleton(&self) -> &Solution {
        &self.skeleton
    }

    fn refusal(&self, method: Method) -> Option<String> {
        methods::refusal(method, self)
    }

    fn solve(&self, run: &Run) -> Ending {
        let first =
            run.start_plan.map_or_else(|| self.skeleton.clone(), |plan| self.repair_within(plan, &run.hasty_budget()));
        run.supervise(&self.instance, first, |board, budget| {
            let Some(chainer) = self.instance.chainer(budget) else { return Ok(None) };
            let (scores, graph) = (Scores { case: self, chainer, board }, &self.instance.graph);
            if self.is_hasty
                && let Ok(blocks) = construct(graph, &mut chainer.clone(), Terms::plain(graph), budget)
            {
                scores.offer(&blocks);
            }
            match run.options.method {
                _ if self.instance.task_count() == 0 => scores.prove(0.0),
                Method::Default => search::run(scores, run.options, budget)?,
                _ => methods::run(scores, run.options, budget)?,
            }
            Ok(None)
        })
    }

    fn plan_within(&self, solution: &Solution, _: &Budget) -> Plan {
        report::plan(&self.instance.ground, solution)
    }

    fn review(&self, proposal: &Proposal) -> (Plan, Vec<String>) {
        report::review(self, proposal)
    }

    fn repair(&self, proposal: &Proposal) -> Solution {
        self.repair_within(proposal, &Budget::unlimited())
    }

    /// The other depots, each with what it would cost to move the trip's block there.
    fn offers(&self, solution: &Solution, trip: TaskIx) -> Vec<Alternative> {
        let (ground, blocks) = (&self.instance.ground, self.instance.blocks(solution));
        let Some(own) = blocks.iter().find(|block| block.trips.contains(&trip)) else { return Vec::new() };
        let offer = |depot: usize| {
            let (mut graph, id) = (self.instance.graph.clone(), &ground.timetable.depots[depot].id);
            if let Some(cause) = ground.inability(Provider::Depot(depot), trip) {
                return Err(cause);
            }
            if let Some(&bound) = own.trips.iter().find(|&&other| graph.allowed[other] >> depot & 1 == 0) {
                let cause = if graph.vehicles[depot] == 0 {
                    "has no vehicles".to_owned()
                } else {
                    format!("is ruled out for {} by an override", ground.event_id(bound))
                };
                return Err(format!("{id} {cause}"));
            }
            if graph.housing(depot, &own.trips).is_infinite() {
                return Err(format!("{id} has no road to this block and back"));
            }
            graph.allowed[trip] = 1 << depot;
            let moved = house(&graph, blocks.iter().map(|block| block.trips.clone()).collect())
                .ok_or_else(|| format!("{id} has no vehicle to spare for this block"))?;
            Ok(Offer {
                later_cost: 0.0,
                start: ground.deadheads.times[trip][0],
                approach: None,
                extra_cost: graph.total(&moved) * graph.tick - solution.cost(),
            })
        };
        let others = (0..self.instance.graph.depot_count()).filter(|&depot| depot != own.depot);
        others.map(|depot| Alternative { provider: Provider::Depot(depot), offer: offer(depot) }).collect()
    }

    fn time_between(&self, first: TaskIx, second: TaskIx) -> Result<Seconds, String> {
        let (ground, times) = (&self.instance.ground, &self.instance.ground.deadheads.times);
        ground.obstacle_between(first, second).map_or(Ok(times[second][0] - times[first][1]), Err)
    }
}
