//! Chooses what to branch on: an assignment or an arc, by strong branching with a memory of earlier gains.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::relaxation::Relaxation;
use super::{LpSolution, Problem, Restriction, Restrictions, Server, SolverError};
use crate::model::{Cost, TaskIx, UnitIx};

/// Something to branch on, which is true or false of every plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BranchingCandidate {
    Serves(TaskIx, Server),
    Follows(TaskIx, TaskIx),
    IsUsed(UnitIx),
    UsesMoreThan(usize),
}

impl BranchingCandidate {
    /// The restrictions for no, and for yes.
    pub fn branches(self) -> [Vec<Restriction>; 2] {
        match self {
            Self::Serves(task, server) => {
                [vec![Restriction::Forbid(task, server)], vec![Restriction::Assign(task, server)]]
            }
            Self::IsUsed(unit) => [false, true].map(|is_used| vec![Restriction::Use(unit, is_used)]),
            Self::UsesMoreThan(count) => {
                [vec![Restriction::UseAtMost(count)], vec![Restriction::UseAtLeast(count + 1)]]
            }
            Self::Follows(first, second) => [
                vec![Restriction::NotFollow(first, second)],
                vec![Restriction::Follow(first, second), Restriction::Forbid(first, Server::Outside)],
            ],
        }
    }
}

/// The candidates that are fractional in the LP, with their values. A fleet's size comes before all others.
pub fn branching_candidates(
    problem: &dyn Problem,
    restrictions: &Restrictions,
    lp: &LpSolution,
) -> Vec<(BranchingCandidate, f64)> {
    let (in_use, [fewest, most]) = (lp.in_use(), restrictions.in_use());
    if problem.fleet().is_some()
        && (1e-4..1.0 - 1e-4).contains(&in_use.fract())
        && (fewest..most).contains(&(in_use as usize))
    {
        return vec![(BranchingCandidate::UsesMoreThan(in_use as usize), in_use.fract())];
    }
    let has_reserve = problem.fleet().is_some_and(|fleet| fleet.reserve.is_some());
    let mut shares = BTreeMap::new();
    for (column, share) in &lp.support {
        if has_reserve && column.is_used() {
            *shares.entry(BranchingCandidate::IsUsed(column.unit)).or_insert(0.0) += share;
        }
        for &task in &column.tasks {
            *shares.entry(BranchingCandidate::Serves(task, Server::Unit(column.unit))).or_insert(0.0) += share;
            *shares.entry(BranchingCandidate::Serves(task, Server::Outside)).or_insert(1.0) -= share;
        }
        for pair in column.tasks.windows(2) {
            *shares.entry(BranchingCandidate::Follows(pair[0], pair[1])).or_insert(0.0) += share;
        }
    }
    shares.into_iter().filter(|(_, share)| (1e-5..1.0 - 1e-5).contains(share)).collect()
}

fn score([no, yes]: [Cost; 2]) -> f64 {
    no.max(1e-4) * yes.max(1e-4)
}

#[derive(Default)]
pub struct Brancher {
    /// The rise in LP value for each branch, per unit of change in the fraction.
    gains: FxHashMap<BranchingCandidate, [Cost; 2]>,
}

impl Brancher {
    /// Tries up to `trials` candidates on the master alone. `None` if the LP is integral.
    pub fn choose(
        &mut self,
        relaxation: &mut Relaxation,
        restrictions: &Restrictions,
        lp: &LpSolution,
        trials: usize,
    ) -> Result<Option<BranchingCandidate>, SolverError> {
        let (mut known, mut fresh): (Vec<_>, Vec<_>) = branching_candidates(relaxation.problem, restrictions, lp)
            .into_iter()
            .partition(|(candidate, _)| self.gains.contains_key(candidate));
        let expected = |&(candidate, share): &(BranchingCandidate, f64)| {
            let [no, yes] = self.gains[&candidate];
            score([no * share, yes * (1.0 - share)])
        };
        let promise = |&(candidate, share): &(BranchingCandidate, f64)| {
            let stake = match candidate {
                BranchingCandidate::Serves(task, _) | BranchingCandidate::Follows(task, _) => lp.duals.prices()[task],
                BranchingCandidate::IsUsed(unit) => lp.duals.reward(unit),
                BranchingCandidate::UsesMoreThan(_) => 0.0,
            };
            share * (1.0 - share) * (1.0 + stake.abs())
        };
        known.sort_by(|a, b| expected(b).total_cmp(&expected(a)));
        fresh.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        let candidates: Vec<_> = known.iter().take(trials.div_ceil(2)).chain(&fresh).take(trials).copied().collect();

        let room = relaxation.board.cutoff() - lp.value;
        let children: Vec<Restrictions> = candidates
            .iter()
            .flat_map(|(candidate, _)| candidate.branches())
            .map(|branch| restrictions.with(&branch))
            .collect();
        let values = relaxation.master.probe(restrictions, &children, relaxation.budget)?;
        let scores = candidates.into_iter().zip(values.chunks(2)).map(|((candidate, share), values)| {
            let rises = [values[0], values[1]].map(|value| (value - lp.value).min(room).max(0.0));
            self.gains.insert(candidate, [rises[0] / share, rises[1] / (1.0 - share)]);
            (score(rises), candidate)
        });
        Ok(scores.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate))
    }
}
