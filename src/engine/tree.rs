//! The branch-and-bound tree, searched lowest bound first.

use std::sync::Arc;

use super::branching::Brancher;
use super::relaxation::{Accuracy, Purpose, Relaxation, knob};
use super::{Certificate, Restriction, SolverError, cuts};
use crate::model::Cost;

const NODE: Accuracy = Accuracy { tolerance: 0.02, max_rounds: usize::MAX, radius: 1.0, purpose: Purpose::Node };

struct Node {
    decisions: Vec<Restriction>,
    parent: Arc<Certificate>,
}

pub struct Tree {
    /// By falling bound.
    open: Vec<Node>,
    /// The lowest bound of any closed node.
    closed_bound: Cost,
    brancher: Brancher,
}

impl Tree {
    pub fn new(root: Certificate) -> Self {
        let open = vec![Node { decisions: Vec::new(), parent: Arc::new(root) }];
        Self { open, closed_bound: Cost::INFINITY, brancher: Brancher::default() }
    }

    pub fn is_finished(&self) -> bool {
        self.open.is_empty()
    }

    /// Works on one node, and posts the tree's bound.
    pub fn step(&mut self, relaxation: &mut Relaxation) -> Result<(), SolverError> {
        let Some(node) = self.open.pop() else { return Ok(()) };
        for child in self.expand(relaxation, node)? {
            let position = self.open.partition_point(|other| other.parent.bound >= child.parent.bound);
            self.open.insert(position, child);
        }
        let open_bound = self.open.last().map_or(Cost::INFINITY, |node| node.parent.bound);
        relaxation.board.update(|standing| standing.nodes += 1);
        relaxation.board.prove(open_bound.min(self.closed_bound));
        Ok(())
    }

    /// The nodes that replace this one: none, two children, or itself if it is unfinished.
    fn expand(&mut self, relaxation: &mut Relaxation, node: Node) -> Result<Vec<Node>, SolverError> {
        let board = relaxation.board;
        if node.parent.bound >= board.cutoff() {
            self.closed_bound = self.closed_bound.min(node.parent.bound);
            return Ok(Vec::new());
        }
        let restrictions = relaxation.problem.restrictions().with(&node.decisions);
        let Some(mut relaxed) = relaxation.solve_from(&restrictions, &node.parent, NODE)? else {
            return Ok(vec![node]);
        };
        let tasks = relaxation.problem.task_count();
        if relaxed.certificate.bound < board.cutoff() && relaxation.master.cut_count() < tasks {
            let cuts = cuts::separate(&relaxed.lp.support, 5 + tasks / 10, relaxation.budget);
            if !cuts.is_empty() {
                relaxation.master.add_cuts(&cuts)?;
                let Some(tighter) = relaxation.solve(&restrictions, &relaxed.certificate, NODE)? else {
                    return Ok(vec![node]);
                };
                relaxed = tighter;
            }
        }
        board.update(|standing| standing.lp_value = Some(relaxed.lp.value));

        let certificate = Arc::new(relaxed.certificate);
        let trials = if node.decisions.len() < 6 { knob("SB1", 10.0) } else { knob("SB2", 4.0) } as usize;
        let is_open = certificate.bound < board.cutoff();
        let question =
            if is_open { self.brancher.choose(relaxation, &restrictions, &relaxed.lp, trials)? } else { None };
        let child = |answer: Vec<Restriction>| Node {
            decisions: [node.decisions.clone(), answer].concat(),
            parent: certificate.clone(),
        };
        Ok(match question {
            Some(question) => question.answers().map(child).into(),
            // Either it is bounded out, which the next visit sees, or pricing must go on.
            None => vec![child(Vec::new())],
        })
    }
}
