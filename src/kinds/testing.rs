//! What the tests of every kind share: random overrides, brute force over sets, and a checked solve.

use std::sync::Mutex;

use crate::engine::{Cancel, Column, Incumbent, Problem};
use crate::kinds::case::Case;
use crate::kinds::scenario::{Proposal, Scenario};
use crate::kinds::solving::{Ending, Method, Options, Run, WarmStart};
use crate::model::{Cost, Override, TaskIx, UnitIx};

pub fn pick<T: Copy>(rng: &mut fastrand::Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

pub fn random_override(rng: &mut fastrand::Rng, scenario: &Scenario) -> Override {
    let event = |rng: &mut fastrand::Rng| scenario.events[rng.usize(..scenario.events.len())].id.clone();
    let unit = scenario.units[rng.usize(..scenario.units.len())].id.clone();
    let to = scenario
        .contractors
        .first()
        .filter(|_| rng.u8(..4) == 0)
        .map_or(scenario.server_for(unit.clone()), |contractor| contractor.id.clone());
    match rng.u8(..8) {
        0 | 1 => Override::Assign { event: event(rng), to },
        2 | 3 => Override::Forbid { event: event(rng), to },
        4 | 5 => Override::Follow { events: [event(rng), event(rng)] },
        6 => Override::Head { unit, events: (0..rng.usize(1..3)).map(|_| event(rng)).collect() },
        _ => Override::Lock { unit, events: (0..rng.usize(..3)).map(|_| event(rng)).collect() },
    }
}

/// By dynamic programming over sets of tasks. Of a reserve, every choice of units in use is tried.
pub fn optimum(problem: &dyn Problem, tours_of: impl Fn(UnitIx) -> Vec<Column>) -> Cost {
    let (tasks, restrictions, units) =
        (problem.task_count(), problem.restrictions(), UnitIx::all(problem.unit_count()));
    let members = |set: usize| TaskIx::all(tasks).filter(move |task| set >> task.get() & 1 == 1);
    let tours: Vec<Vec<Column>> = units.clone().map(tours_of).collect();
    let least = |is_allowed: &dyn Fn(&Column) -> bool| {
        let outside = |task| problem.outside_cost(task, restrictions);
        let all_outside = |set: usize| match problem.quotas() {
            Some(quotas) => quotas.cheapest_of_all(&members(set).collect::<Vec<_>>(), &outside),
            None => members(set).map(outside).sum(),
        };
        let mut best: Vec<Cost> = (0..1 << tasks).map(all_outside).collect();
        for tours in &tours {
            let mut cheapest = vec![Cost::INFINITY; best.len()];
            for tour in tours.iter().filter(|tour| is_allowed(tour)) {
                let set: usize = tour.tasks.iter().map(|task| 1 << task.get()).sum();
                cheapest[set] = cheapest[set].min(tour.cost);
            }
            let with_unit = |set: usize| {
                (0..=set)
                    .filter(|own| own & set == *own)
                    .map(|own| cheapest[own] + best[set ^ own])
                    .fold(Cost::INFINITY, Cost::min)
            };
            best = (0..best.len()).map(with_unit).collect();
        }
        best[best.len() - 1]
    };
    let Some(reserve) = problem.fleet().and_then(|fleet| fleet.reserve.as_ref()) else { return least(&|_| true) };
    let with_units = |in_use: usize| {
        let is_used = |unit: UnitIx| in_use >> unit.get() & 1 == 1;
        let kept: f64 = units.clone().filter(|&unit| is_used(unit)).map(|unit| reserve.weights[unit]).sum();
        least(&|tour| tour.is_used() == is_used(tour.unit)) + reserve.price * (reserve.least - kept).max(0.0)
    };
    (0..1 << problem.unit_count()).map(with_units).fold(Cost::INFINITY, Cost::min)
}

/// The scenario with those of some random overrides that can hold together; `None` if it has no plan without any.
pub fn with_random_overrides(rng: &mut fastrand::Rng, scenario: &Scenario) -> Option<Case> {
    let mut case = Case::of(scenario).ok()?;
    for _ in 0..pick(rng, &[0, 1, 3, 5]) {
        let more = [case.overrides.clone(), vec![random_override(rng, scenario)]].concat();
        case = Case::new(case.ground.clone(), more).unwrap_or(case);
    }
    Some(case)
}

/// Solves on one thread and checks the plan. Also returns the highest bound that was ever shown.
pub fn solved(
    case: &Case,
    method: Method,
    work_limit: u64,
    earlier: Option<(&Proposal, Option<&WarmStart>)>,
) -> (Ending, Cost) {
    solved_with(case, &Options { method, ..Options::repeatable(work_limit) }, earlier)
}

/// Like [`solved`], once on one thread and once on two.
fn solved_on_one_and_two_threads(
    case: &Case,
    method: Method,
    work_limit: u64,
    earlier: Option<(&Proposal, Option<&WarmStart>)>,
) -> [(Ending, Cost); 2] {
    [1, 2].map(|threads| solved_with(case, &Options { method, threads, ..Options::repeatable(work_limit) }, earlier))
}

pub fn solved_with(case: &Case, options: &Options, earlier: Option<(&Proposal, Option<&WarmStart>)>) -> (Ending, Cost) {
    let highest = Mutex::new(0.0);
    let observer = |incumbent: &Incumbent| {
        let mut highest = highest.lock().unwrap();
        *highest = incumbent.lower_bound.unwrap_or(0.0).max(*highest);
    };
    let (start_plan, warm_start) = earlier.unzip();
    let ending = case.solve(&Run {
        options,
        started: std::time::Instant::now(),
        cancel: &Cancel::default(),
        start_plan,
        warm_start: warm_start.flatten(),
        observer: &observer,
    });
    assert_eq!(ending.failure, None);
    // A look-ahead's prices are in the solver's cost and bound, but not in the plan's.
    let is_priced = case.lookahead.is_some();
    let bound = ending.incumbent.lower_bound.filter(|_| !is_priced);
    let plan = case.finished(case.plan(&ending.incumbent.solution), bound, 0.0);
    assert_eq!(case.check(&(&plan).into()).violations, [""; 0], "{}", options.method);
    assert!(
        is_priced || (plan.cost - ending.incumbent.solution.cost()).abs() < 1e-5 + 1e-13 * plan.cost,
        "{} is not {}",
        plan.cost,
        ending.incumbent.solution.cost()
    );
    (ending, highest.into_inner().unwrap())
}

pub fn assert_proves(best: Cost, (ending, bound): &(Ending, Cost)) {
    let cost = ending.incumbent.solution.cost();
    let last_bound = ending.incumbent.lower_bound.expect("nothing is proved");
    assert!(*bound <= best + 1e-6 && cost >= best - 1e-6, "bound {bound}, cost {cost}, optimum {best}");
    assert!(crate::model::is_optimal(cost, last_bound), "cost {cost}, bound {last_bound}, optimum {best}");
}

/// The method proves that `best` is the optimum, on one thread and on two.
pub fn assert_method_proves(best: Cost, case: &Case, method: Method, earlier: Option<(&Proposal, Option<&WarmStart>)>) {
    // The proof ends the solve long before this, even where one thread is kept waiting while the other works.
    const WORK_LIMIT: u64 = 1_000_000;
    for result in solved_on_one_and_two_threads(case, method, WORK_LIMIT, earlier) {
        assert_proves(best, &result);
    }
}

/// No bound of the method is above the optimum `best` and no plan below, on one thread and on two. Returns the last
/// bound on one thread.
pub fn assert_method_is_sound(best: Cost, case: &Case, method: Method, work_limit: u64) -> Option<Cost> {
    let results = solved_on_one_and_two_threads(case, method, work_limit, None);
    for (ending, bound) in &results {
        let cost = ending.incumbent.solution.cost();
        assert!(*bound <= best + 1e-6 && cost >= best - 1e-6, "{method}: bound {bound}, cost {cost}, optimum {best}");
    }
    results[0].0.incumbent.lower_bound
}

/// Property tests run the same cases every time.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}
