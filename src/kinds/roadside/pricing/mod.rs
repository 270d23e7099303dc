//! Exact pricing: best-first labelling for each unit, guided by a completion bound that similar units share. The beam
//! search beside it is a heuristic.

mod beam;
mod clusters;
mod completion;
mod gains;
mod head_start;
mod labels;
mod next_stops;
mod shortcuts;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

pub use self::beam::Beam;
use self::clusters::{Clusters, Effort};
use self::completion::Completion;
pub use self::completion::end_of_longest_tour;
use self::labels::Search;
pub use self::next_stops::NextStops;
pub use self::shortcuts::Shortcuts;
use super::Instance;
use super::breaks::Placement;
use super::network::FOREVER;
use crate::engine::{Budget, Goal, Priced, Pricer, PricingRequest, Problem, Sequential, Server, Work};
use crate::model::{Cost, Seconds, TaskIx, UnitIx};

/// A unit at the end of its fixed head, where its free tail begins. Its break, if it has one, is still to come.
pub struct Source {
    pub unit: UnitIx,
    pub last: Option<TaskIx>,
    pub free_at: Seconds,
    /// The head's cost less its prices, with its penalties.
    pub value: Cost,
    /// The same for each place of the break within the head, or at either end of it.
    pub rested: Vec<Rested>,
    pub latest_home: Seconds,
    /// The events that its tail may hold.
    pub eligible: Vec<bool>,
}

/// A unit at the end of its head, with its break behind it.
#[derive(Clone, Copy)]
pub struct Rested {
    pub free_at: Seconds,
    pub value: Cost,
}

/// A unit has one source for tours within the overtime cap, and one for tours of ordered events only, which have none.
pub fn sources(instance: &Instance, request: &PricingRequest, unit: UnitIx) -> [Option<Source>; 2] {
    let (network, restrictions) = (&instance.network, request.restrictions);
    let head = restrictions.head(unit);
    let (mut last, mut free_at, mut cost) = (None, network.vehicles[unit].leaves, 0.0);
    for &task in head {
        let Some(visit) = network.step(unit, free_at, last, Some(task)) else { return [None, None] };
        (last, free_at, cost) = (Some(task), visit.end, cost + visit.cost());
    }
    let value = request.duals.value(unit, head, cost);
    let mut rested = Vec::new();
    if let Some(pause) = network.vehicles[unit].pause {
        let placed = network.place_breaks(unit, pause, head, |Placement { end, .. }| {
            rested.push(Rested { free_at: end.free_at, value: request.duals.value(unit, head, end.cost) });
        });
        if placed.is_err() {
            return [None, None];
        }
    }
    let is_free = |task: TaskIx| {
        let is_allowed =
            restrictions.is_empty() || (!restrictions.in_head(task) && restrictions.allows(task, Server::Unit(unit)));
        network.is_able(unit, task) && is_allowed
    };
    let is_ordered = |task: TaskIx| instance.ordered_for[task] == Some(unit);
    let source = |latest_home, eligible: Vec<bool>| {
        eligible.contains(&true).then_some(Source {
            unit,
            last,
            free_at,
            value,
            rested: rested.clone(),
            latest_home,
            eligible,
        })
    };
    if restrictions.is_locked(unit) {
        return [None, None];
    }
    let capped = source(network.vehicles[unit].latest_home, network.tasks().map(is_free).collect());
    let may_exceed = head.iter().all(|&task| is_ordered(task)) && instance.ordered_for.contains(&Some(unit));
    let uncapped =
        may_exceed.then(|| source(FOREVER, network.tasks().map(|task| is_ordered(task) && is_free(task)).collect()));
    [capped, uncapped.flatten()]
}

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
struct Scratch {
    completion: Completion,
    search: Search,
}

pub struct Labelling<'a> {
    instance: &'a Instance,
    shortcuts: &'a Shortcuts,
    clusters: Clusters,
    /// For each unit, the events that its searches have tried to visit twice. Labels never forget these.
    repeated: Vec<Vec<TaskIx>>,
    scratch: Mutex<Vec<Scratch>>,
    threads: Option<rayon::ThreadPool>,
}

impl<'a> Labelling<'a> {
    pub fn new(instance: &'a Instance, shortcuts: &'a Shortcuts, threads: usize) -> Self {
        // Without a pool, pricing runs on the calling thread.
        let pool = (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten();
        let (clusters, repeated) =
            (Clusters::new(instance.unit_count(), threads), vec![Vec::new(); instance.unit_count()]);
        Self { instance, shortcuts, clusters, repeated, scratch: Mutex::default(), threads: pool }
    }

    fn price_cluster(
        &self,
        units: &[UnitIx],
        request: &PricingRequest,
        latest: &[Seconds],
        budget: &Budget,
    ) -> (Vec<(Priced, Vec<TaskIx>)>, Effort) {
        let instance = self.instance;
        let spare = || self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let Scratch { mut completion, mut search } = spare().pop().unwrap_or_default();
        let mut answers: Vec<_> =
            units.iter().map(|&unit| (head_alone(instance, request, unit), self.repeated[unit].clone())).collect();
        let (mut capped, mut batches) = (Vec::new(), Vec::new());
        for (position, &unit) in units.iter().enumerate() {
            if budget.is_out_of_time() {
                (answers[position].0.floor, answers[position].0.complete) = (Cost::NEG_INFINITY, false);
                continue;
            }
            let [within_cap, beyond_cap] = sources(instance, request, unit);
            capped.extend(within_cap.map(|source| (position, source)));
            batches.extend(beyond_cap.map(|source| vec![(position, source)]));
        }
        batches.push(capped);

        let mut effort = Effort::default();
        for batch in batches.into_iter().filter(|batch| !batch.is_empty()) {
            let (positions, batch): (Vec<usize>, Vec<Source>) = batch.into_iter().unzip();
            let table = budget.slice(Work::MAX);
            let is_built = !budget.is_over()
                && completion.build(instance, self.shortcuts, &batch, request.duals.prices(), latest, &table);
            effort.table += table.spent();
            for (position, source) in positions.into_iter().zip(&batch) {
                let (priced, repeated) = &mut answers[position];
                if is_built && !budget.is_over() {
                    let slice = budget.slice(request.effort);
                    search.run(instance, &completion, source, request, repeated, priced, &slice);
                    effort.labels += slice.spent();
                    if !priced.complete && matches!(request.goal, Goal::All { .. }) {
                        budget.end();
                    }
                } else {
                    (priced.floor, priced.complete) = (Cost::NEG_INFINITY, false);
                }
            }
        }
        spare().push(Scratch { completion, search });
        (answers, effort)
    }
}

/// The answer if the unit could only drive its head.
pub fn head_alone(instance: &Instance, request: &PricingRequest, unit: UnitIx) -> Priced {
    let (head, cutoff) = (request.restrictions.head(unit), request.cutoffs[unit]);
    let mut priced = Priced { columns: Vec::new(), floor: cutoff, complete: true };
    if let Some(column) = instance.column(unit, head).filter(|_| request.restrictions.allows_tour(unit, head)) {
        let value = request.duals.value(unit, head, column.cost);
        if value < cutoff {
            priced.columns.push(column);
            if matches!(request.goal, Goal::Best { .. }) {
                priced.floor = value;
            }
        }
    }
    priced
}

impl Pricer for Labelling<'_> {
    fn price(&mut self, request: &PricingRequest, budget: &Budget) -> Vec<Priced> {
        let latest = self.shortcuts.latest_starts(self.instance, request);
        self.clusters.regroup(self.instance, request.duals.prices());
        let mut clusters = self.clusters.current();
        if matches!(request.goal, Goal::All { .. }) {
            // Listing has little dominance to lean on, so each unit gets a bound of its own.
            clusters = clusters.into_iter().flat_map(|units| units.chunks(1)).collect();
        }
        let budget = budget.slice(if matches!(request.goal, Goal::All { .. }) { request.effort } else { Work::MAX });
        let price = |units: &&[UnitIx]| self.price_cluster(units, request, &latest, &budget);
        let results: Vec<_> = match &self.threads {
            Some(pool) => pool.install(|| clusters.par_iter().with_max_len(1).map(price).collect()),
            None => clusters.iter().map(price).collect(),
        };
        let (answers, efforts): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        let mut answers: Vec<_> = clusters.into_iter().flatten().copied().zip(answers.into_iter().flatten()).collect();
        if matches!(request.goal, Goal::Best { .. }) {
            self.clusters.record(&efforts);
        }
        answers.sort_by_key(|&(unit, _)| unit);
        let (priced, repeated) = answers.into_iter().map(|(_, answer)| answer).unzip();
        self.repeated = repeated;
        priced
    }
}
