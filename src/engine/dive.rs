//! Diving: lock the tours that the LP likes most, price again, and repeat until the LP is integral.

use super::column_generation::{NodeLp, Purpose, Strategy};
use super::relaxation::Relaxation;
use super::{Column, Restriction, Restrictions, Server, SolverError};

/// Each step locks one more tour for this many fractional ones.
const TOURS_PER_LOCK: usize = 60;
const STEP: Strategy = Strategy { tolerance: 0.05, max_rounds: 3, ..Strategy::boxed(Purpose::Dive, 0.5) };

pub fn dive(relaxation: &mut Relaxation, mut restrictions: Restrictions, root: &NodeLp) -> Result<(), SolverError> {
    // A lock would bind a whole group of units, and would not fix a route.
    if relaxation.problem.fleet().is_some() {
        return Ok(());
    }
    let (mut certificate, mut support) = (root.certificate.clone(), root.lp.support.clone());
    loop {
        support.retain(|(column, _)| !restrictions.is_locked(column.unit));
        let whole = support.iter().filter(|(_, share)| *share > 0.999).count();
        if whole == support.len() {
            break;
        }
        // Whole tours stay free, to give way where a lock does harm.
        support.sort_by(|a, b| b.1.total_cmp(&a.1));
        let batch = 1 + (support.len() - whole) / TOURS_PER_LOCK;
        let mut locked = 0;
        for (Column { unit, tasks, .. }, share) in &support[whole..] {
            let is_free = !restrictions.is_locked(*unit)
                && tasks.iter().all(|&task| restrictions.allows(task, Server::Unit(*unit)));
            if is_free && locked < batch && (locked == 0 || *share > 0.5) {
                restrictions.add(Restriction::Lock(*unit, tasks.clone()));
                locked += 1;
            }
        }
        let Some(relaxed) = relaxation.solve_from(&restrictions, &certificate, STEP)? else { break };
        (certificate, support) = (relaxed.certificate, relaxed.lp.support);
    }
    relaxation.master.restrict(&relaxation.root)
}
