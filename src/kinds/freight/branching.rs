//! The paper's five variants of branch-and-price, sections 3.2.3 to 3.3: assignment branching, best bound first, with a
//! primal heuristic at every node.

use std::collections::BTreeMap;

use super::Case;
use super::draft::Draft;
use super::generation::{Generation, Pricing};
use crate::engine::*;
use crate::kinds::solving::Method;
use crate::model::Cost;

/// While columns are generated, the primal heuristic runs before every so many rounds of pricing.
const PRIMAL_EVERY: usize = 10;

/// Builds a plan in the order of the LP's assignment values, and improves it.
fn round(case: &Case, lp: &LpSolution, board: &Board, budget: &Budget) {
    let (instance, mut values) = (&case.instance, BTreeMap::new());
    let mut by_share: Vec<_> = lp.support.iter().filter(|(tour, _)| !tour.tasks.is_empty()).collect();
    by_share.sort_by(|a, b| b.1.total_cmp(&a.1));
    // In a group of like vehicles, each tour counts for the member that has most of its requests so far.
    let mut first_seen = vec![None; instance.task_count()];
    let mut idle: Vec<_> = instance.ground.units().collect();
    for (tour, share) in by_share {
        let is_member = |unit| instance.fleet.leader(unit) == tour.unit;
        let known = tour.tasks.iter().filter_map(|&task| first_seen[task]).find(|&unit| is_member(unit));
        let unit = known
            .or_else(|| idle.iter().position(|&unit| is_member(unit)).map(|position| idle.remove(position)))
            .unwrap_or(tour.unit);
        for &task in &tour.tasks {
            first_seen[task].get_or_insert(unit);
            *values.entry((task, unit)).or_insert(0.0) += share;
        }
    }
    let mut pairs: Vec<(_, f64)> = values.into_iter().collect();
    pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut draft = Draft::new(instance, &case.skeleton, 0);
    for ((task, unit), _) in pairs {
        draft.place_for_good(task, Some(unit), Cost::INFINITY, budget);
    }
    draft.fill(budget);
    draft.descend(budget);
    draft.solution().iter().for_each(|plan| _ = board.offer(plan));
}

/// The largest assignment value below one. Like vehicles can share a request in ways that only an arc tells apart.
fn choose_candidate(problem: &dyn Problem, rules: &Restrictions, lp: &LpSolution) -> Option<BranchingCandidate> {
    let rank = |&(candidate, share): &(BranchingCandidate, f64)| {
        share + f64::from(matches!(candidate, BranchingCandidate::Serves(_, Server::Unit(_))))
    };
    branching_candidates(problem, rules, lp)
        .into_iter()
        .max_by(|a, b| rank(a).total_cmp(&rank(b)))
        .map(|(candidate, _)| candidate)
}

pub fn run(mut generation: Generation, method: Method) -> Result<Option<PricesAndColumns>, SolverError> {
    let (case, board, budget) = (generation.case, generation.relaxation.board, generation.relaxation.budget);
    let [at_root, below] = match method {
        Method::A1 => [Pricing::Heuristic; 2],
        Method::A2 | Method::A3 => [Pricing::HeuristicThenExact, Pricing::Heuristic],
        Method::O1 => [Pricing::Exact; 2],
        _ => [Pricing::HeuristicThenExact; 2],
    };
    let mut rounds = 0;
    let mut interlude = |_: &mut Relaxation, lp: &LpSolution| {
        rounds += 1;
        if rounds % PRIMAL_EVERY == 0 {
            round(case, lp, board, budget);
        }
        Ok(())
    };
    let Some(root) = generation.solve_root(at_root, &mut interlude)? else { return Ok(None) };
    let (carried, rules) = (generation.relaxation.prices_and_columns(), generation.relaxation.root.clone());
    round(case, &root.lp, board, budget);
    if method == Method::A3 {
        board.enter(Phase::IntegerProgram);
        best_combination(&case.instance, generation.relaxation.master.columns(), rules.in_use()[0], board, budget)?;
        return Ok(carried);
    }
    board.enter(Phase::Branching);
    let (mut open, mut closed_bound): (Vec<(Restrictions, NodeLp)>, _) = (vec![(rules, root)], Cost::INFINITY);
    while let Some((rules, node)) = open.pop() {
        let branches = choose_candidate(&case.instance, &rules, &node.lp)
            .filter(|_| node.estimate() < board.cutoff())
            .map(BranchingCandidate::branches);
        closed_bound = closed_bound.min(if branches.is_some() { Cost::INFINITY } else { node.certificate.bound });
        for rules in branches.into_iter().flatten().map(|branch| rules.with(&branch)) {
            let Some(child) = generation.solve(&rules, below, Purpose::Node, &mut interlude)? else {
                return Ok(carried);
            };
            if child.estimate() < board.cutoff() {
                round(case, &child.lp, board, budget);
            }
            open.insert(open.partition_point(|(_, other)| other.estimate() >= child.estimate()), (rules, child));
            board.update(|incumbent| incumbent.nodes += 1);
        }
        board.prove(open.iter().map(|(_, node)| node.certificate.bound).fold(closed_bound, Cost::min));
    }
    Ok(carried)
}
