//! Re-solves a group of related units exactly, while the rest of the plan stays as it is.

use super::branch_and_price::{BranchAndPrice, Limits};
use super::parts::{Part, Subproblem};
use super::pool::Pool;
use super::relaxation::Relaxation;
use super::*;
use crate::model::{Cost, TaskIx, UnitIx};

const SHORTLIST: usize = 30;

/// What the root LP says about where a better plan might be.
pub struct Guide {
    certificate: Certificate,
    shortlist: Pool,
    /// The LP's own tours first, then others of low reduced cost.
    tours: Vec<Column>,
    support: usize,
    /// Positions in `tours`, rising.
    tours_of_task: Vec<Vec<usize>>,
    tours_of_unit: Vec<Vec<usize>>,
}

impl Guide {
    pub fn shortlist(&self) -> &Pool {
        &self.shortlist
    }

    pub fn new(relaxation: &mut Relaxation, root: &NodeLp) -> Self {
        let (problem, certificate) = (relaxation.problem, root.certificate.clone());
        let shortlist = relaxation.pool.shortlist(&certificate, SHORTLIST, Cost::INFINITY);
        let mut tours: Vec<Column> = root.lp.support.iter().map(|(column, _)| column.clone()).collect();
        let support = tours.len();
        for unit in UnitIx::all(problem.unit_count()) {
            tours.extend(shortlist.tours(unit));
        }
        tours[support..].sort_by_cached_key(|tour| (1e3 * certificate.reduced_cost(tour)) as i64);
        let (mut tours_of_task, mut tours_of_unit) =
            (vec![Vec::new(); problem.task_count()], vec![Vec::new(); problem.unit_count()]);
        for (position, tour) in tours.iter().enumerate() {
            tours_of_unit[tour.unit].push(position);
            tour.tasks.iter().for_each(|&task| tours_of_task[task].push(position));
        }
        Self { certificate, shortlist, tours, support, tours_of_task, tours_of_unit }
    }

    /// Mostly one of the LP's tours, sometimes one of the next best.
    fn pick(&self, positions: &[usize], rng: &mut fastrand::Rng) -> Option<&Column> {
        let in_lp = positions.partition_point(|&position| position < self.support);
        let reach = if in_lp > 0 && rng.f64() < 0.8 { in_lp } else { positions.len().min(in_lp + 8) };
        (reach > 0).then(|| &self.tours[positions[rng.usize(..reach)]])
    }

    /// A unit or an unserved task, drawn by its share of the gap.
    fn seed(&self, problem: &dyn Problem, plan: &Solution, rng: &mut fastrand::Rng) -> Option<UnitIx> {
        let units = plan.tours().iter().map(|tour| (tour.unit, self.certificate.reduced_cost(tour)));
        let unserved =
            TaskIx::all(problem.task_count()).filter(|&task| plan.server(task) == Server::Outside).filter_map(|task| {
                let unit = self.tours[*self.tours_of_task[task].first()?].unit;
                Some((unit, plan.cost_outside(problem, task) - self.certificate.duals.prices()[task]))
            });
        // The weighted draw of Efraimidis and Spirakis.
        let keyed = units.chain(unserved).map(|(unit, share)| (unit, rng.f64().ln() / (share.max(0.0).sqrt() + 0.1)));
        keyed.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(unit, _)| unit)
    }

    /// Grows a group along good tours until it has about `size` rows.
    fn draw(&self, problem: &dyn Problem, plan: &Solution, size: usize, rng: &mut fastrand::Rng) -> Part {
        let mut group = Part::default();
        if let Some(seed) = self.seed(problem, plan, rng) {
            group.take_unit(seed, plan);
        }
        for _ in 0..30 * size {
            if group.units.is_empty() || group.units.len() + group.tasks.len() >= size {
                break;
            }
            // Early members are drawn more often, which keeps the group compact.
            let early = |count: usize, rng: &mut fastrand::Rng| (rng.f64().powf(1.2) * count as f64) as usize;
            let positions = if group.tasks.is_empty() || rng.u8(..3) == 0 {
                &self.tours_of_unit[group.units[early(group.units.len(), rng)]]
            } else {
                &self.tours_of_task[group.tasks[early(group.tasks.len(), rng)]]
            };
            let Some(tour) = self.pick(positions, rng) else { continue };
            group.take_unit(tour.unit, plan);
            for &task in &tour.tasks {
                match plan.server(task) {
                    Server::Unit(unit) => group.take_unit(unit, plan),
                    Server::Outside if !group.tasks.contains(&task) => group.tasks.push(task),
                    Server::Outside => {}
                }
            }
        }
        group
    }
}

pub struct Resolved {
    pub solution: Solution,
    /// Whether the group's part of it is proved to be the best.
    pub is_exact: bool,
    /// A plan of the group has refuted one of its bounds.
    pub bound_dropped: bool,
}

pub fn resolve_group(
    problem: &dyn Improvable,
    plan: &Solution,
    guide: &Guide,
    size: usize,
    rng: &mut fastrand::Rng,
    budget: &Budget,
) -> Result<Option<Resolved>, SolverError> {
    let group = guide.draw(problem, plan, size, rng);
    budget.spend(200 * (group.tasks.len() * group.units.len()) as Work);
    let subproblem = Subproblem::new(problem, group, plan, budget);
    let (Part { units, tasks }, part) = (&subproblem.part, &subproblem.problem);
    let (Some(start), Some(pricer)) = (subproblem.local_plan(plan), part.pricer(1, budget)) else { return Ok(None) };

    let board = Board::new(&**part, start, 0.0, budget, &|_| {});
    let mut relaxation = Relaxation::new(&**part, pricer, &board, budget)?;
    for (local, &unit) in UnitIx::all(units.len()).zip(units) {
        for column in guide.shortlist.tours(unit).filter_map(|tour| subproblem.local_tour(local, &tour)) {
            relaxation.pool.add(&column);
        }
    }
    let prices = tasks.iter().map(|&task| guide.certificate.duals.prices()[task]).collect();
    let limits = Limits { ascent_steps: 5, listed_tours: 10_000, listing_work: 4 * MILLISECOND, cut_rounds: 4 };
    BranchAndPrice::new(&mut relaxation, limits, &mut ()).run(prices)?;

    let result = board.incumbent();
    let mut tours = plan.tours().to_vec();
    subproblem.write_back(&result.solution, &mut tours);
    let is_exact = result.lower_bound.is_some_and(|bound| bound >= board.cutoff() - 0.01);
    Ok(Solution::new(problem, tours).map(|solution| Resolved {
        solution,
        is_exact,
        bound_dropped: result.bound_dropped,
    }))
}
