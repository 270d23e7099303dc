//! The branch-and-bound tree, searched lowest bound first by any number of threads, each with a master of its own.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::branching::Brancher;
use super::column_generation::{Purpose, Strategy};
use super::dive::dive;
use super::pool::Pool;
use super::relaxation::Relaxation;
use super::separation::separate;
use super::{Certificate, Restriction, SolverError, Work};
use crate::model::Cost;

const NODE: Strategy = Strategy::boxed(Purpose::Node, 1.0);

struct Node {
    decisions: Vec<Restriction>,
    parent: Arc<Certificate>,
}

struct Frontier {
    /// By falling bound.
    open: Vec<Node>,
    /// The bounds of the nodes that are being worked on.
    taken: Vec<Cost>,
    /// The lowest bound of any closed node.
    closed_bound: Cost,
}

pub struct Tree {
    frontier: Mutex<Frontier>,
    /// Every tour that matters, if they have been listed.
    pub listed: Option<Pool>,
}

/// What one thread keeps from node to node.
#[derive(Default)]
pub struct TreeWorker {
    brancher: Brancher,
    node_work: Work,
    dive_work: Work,
}

impl Tree {
    pub fn new(root: Certificate, listed: Option<Pool>) -> Self {
        let open = vec![Node { decisions: Vec::new(), parent: Arc::new(root) }];
        Self { frontier: Mutex::new(Frontier { open, taken: Vec::new(), closed_bound: Cost::INFINITY }), listed }
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.frontier.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_finished(&self) -> bool {
        let frontier = self.frontier();
        frontier.open.is_empty() && frontier.taken.is_empty()
    }

    /// Works on one node, and posts the tree's bound. Returns false if none is free just now.
    pub fn step(&self, relaxation: &mut Relaxation, worker: &mut TreeWorker) -> Result<bool, SolverError> {
        let (node, bound) = {
            let mut frontier = self.frontier();
            let Some(node) = frontier.open.pop() else { return Ok(false) };
            let bound = node.parent.bound;
            frontier.taken.push(bound);
            (node, bound)
        };
        let successors =
            if bound >= relaxation.board.cutoff() { Vec::new() } else { worker.expand(relaxation, node)? };

        let mut frontier = self.frontier();
        if let Some(position) = frontier.taken.iter().position(|&taken| taken == bound) {
            frontier.taken.swap_remove(position);
        }
        if successors.is_empty() {
            frontier.closed_bound = frontier.closed_bound.min(bound);
        }
        for node in successors {
            let position = frontier.open.partition_point(|other| other.parent.bound >= node.parent.bound);
            frontier.open.insert(position, node);
        }
        let lowest_open = frontier.open.last().map(|node| node.parent.bound);
        let lowest = frontier.taken.iter().copied().chain(lowest_open).fold(frontier.closed_bound, Cost::min);
        drop(frontier);
        relaxation.board.update(|incumbent| incumbent.nodes += 1);
        relaxation.board.prove(lowest);
        Ok(true)
    }
}

impl TreeWorker {
    /// The nodes that replace this one: two children, or itself with a better bound.
    fn expand(&mut self, relaxation: &mut Relaxation, node: Node) -> Result<Vec<Node>, SolverError> {
        let (board, budget, tasks) = (relaxation.board, relaxation.budget, relaxation.problem.task_count());
        let (restrictions, began) = (relaxation.root.with(&node.decisions), budget.spent());
        relaxation.take_in(&restrictions, &node.parent)?;
        let Some(mut relaxed) = relaxation.solve_from(&restrictions, &node.parent, NODE)? else {
            return Ok(vec![node]);
        };
        if relaxed.certificate.bound < board.cutoff() && relaxation.master.cut_count() < tasks {
            let cuts = separate(relaxation.problem, &relaxed.lp.support, 5 + tasks / 10, budget);
            if !cuts.is_empty() {
                relaxation.master.add_cuts(&cuts)?;
                let Some(tighter) = relaxation.solve(&restrictions, &relaxed.certificate, NODE)? else {
                    return Ok(vec![node]);
                };
                relaxed = tighter;
            }
        }
        if relaxed.lp.value < board.cutoff() {
            board.update(|incumbent| incumbent.lp_value = Some(relaxed.lp.value));
        }

        let trials = if node.decisions.len() < 6 { 14 } else { 8 };
        let is_open = relaxed.certificate.bound < board.cutoff();
        let candidate =
            if is_open { self.brancher.choose(relaxation, &restrictions, &relaxed.lp, trials)? } else { None };
        let worked = budget.spent();
        self.node_work += worked - began;
        // Searching by bound alone finds plans late.
        if candidate.is_some() && !node.decisions.is_empty() && 4 * self.dive_work < self.node_work {
            dive(relaxation, restrictions, &relaxed)?;
            self.dive_work += budget.spent() - worked;
        }
        let certificate = Arc::new(relaxed.certificate);
        let child = |branch: Vec<Restriction>| Node {
            decisions: [node.decisions.clone(), branch].concat(),
            parent: certificate.clone(),
        };
        Ok(candidate.map_or_else(|| vec![child(Vec::new())], |candidate| candidate.branches().map(child).into()))
    }
}
