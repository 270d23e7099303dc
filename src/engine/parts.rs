//! Cuts a problem into parts, which can be worked on side by side, and whose tables fit into the processor's cache.

use super::{Budget, Column, Improvable, Server, Solution, Work};
use crate::model::{TaskIx, UnitIx};

/// Some units, with the tasks that are on their tours and some that are on none.
#[derive(Clone, Default)]
pub struct Part {
    pub units: Vec<UnitIx>,
    pub tasks: Vec<TaskIx>,
}

/// A part as a problem of its own.
pub struct Subproblem {
    pub part: Part,
    pub problem: Box<dyn Improvable>,
    /// For each task of the whole problem, its index here.
    indices: Vec<Option<TaskIx>>,
}

impl Part {
    pub fn whole(problem: &dyn Improvable) -> Self {
        Self { units: UnitIx::all(problem.unit_count()).collect(), tasks: TaskIx::all(problem.task_count()).collect() }
    }

    /// Adds the unit with the tasks of its tour, unless it is there already.
    pub fn take_unit(&mut self, unit: UnitIx, plan: &Solution) {
        if !self.units.contains(&unit) {
            self.units.push(unit);
            self.tasks.extend(&plan.tours()[unit].tasks);
        }
    }

    /// Up to `count` parts of about equal size. Each cut runs in another direction, which is drawn at random.
    pub fn split(self, count: usize, problem: &dyn Improvable, plan: &Solution, rng: &mut fastrand::Rng) -> Vec<Self> {
        if count < 2 || self.units.len() < 2 || self.tasks.is_empty() {
            return vec![self];
        }
        let [first, second] = self.cut((count / 2) as f64 / count as f64, problem, plan, rng);
        let mut parts = first.split(count / 2, problem, plan, rng);
        parts.extend(second.split(count - count / 2, problem, plan, rng));
        parts
    }

    /// Orders the units by how much nearer they are to one task than to another, and cuts after `share` of the tasks.
    fn cut(mut self, share: f64, problem: &dyn Improvable, plan: &Solution, rng: &mut fastrand::Rng) -> [Self; 2] {
        let poles = [(); 2].map(|()| self.tasks[rng.usize(..self.tasks.len())]);
        let side = |unit: UnitIx| {
            let [near, far] = poles.map(|pole| problem.distance(unit, &plan.tours()[unit].tasks, pole));
            (near - far) as i64
        };
        self.units.sort_by_cached_key(|&unit| side(unit));
        let rows_of = |unit: &UnitIx| 1 + plan.tours()[*unit].tasks.len();
        let wanted = share * self.units.iter().map(rows_of).sum::<usize>() as f64;
        let (mut halves, mut rows) = ([Self::default(), Self::default()], 0);
        for (position, unit) in self.units.iter().enumerate() {
            let half = &mut halves[usize::from(rows as f64 >= wanted || position + 1 == self.units.len())];
            rows += rows_of(unit);
            half.units.push(*unit);
            half.tasks.extend(&plan.tours()[*unit].tasks);
        }
        for &task in self.tasks.iter().filter(|&&task| plan.server(task) == Server::Outside) {
            let [first, second] = [&halves[0], &halves[1]].map(|half| half.distance_to(task, problem, rng));
            halves[usize::from(second < first)].tasks.push(task);
        }
        halves
    }

    /// From the nearest of a sample of its units.
    fn distance_to(&self, task: TaskIx, problem: &dyn Improvable, rng: &mut fastrand::Rng) -> f64 {
        let sample = (0..24).filter_map(|_| rng.choice(&self.units));
        sample.map(|&unit| problem.distance(unit, &[], task)).fold(f64::INFINITY, f64::min)
    }
}

impl Subproblem {
    /// The rest of the problem stays as in `plan`.
    pub fn new(whole: &dyn Improvable, part: Part, plan: &Solution, budget: &Budget) -> Self {
        budget.spend(
            (200 * whole.task_count() + 4 * part.tasks.len() * (part.tasks.len() + 3 * part.units.len())) as Work,
        );
        let mut indices = vec![None; whole.task_count()];
        for (position, &task) in part.tasks.iter().enumerate() {
            indices[task] = Some(TaskIx::new(position));
        }
        Self { problem: whole.part(&part.units, &part.tasks, plan), part, indices }
    }

    /// A tour of the whole problem as that of this one's `unit`, if all of its tasks are here.
    pub fn local_tour(&self, unit: UnitIx, tour: &Column) -> Option<Column> {
        let tasks = tour.tasks.iter().map(|&task| self.indices[task]).collect::<Option<_>>()?;
        Some(Column::new(unit, tasks, tour.cost))
    }

    pub fn local_plan(&self, plan: &Solution) -> Option<Solution> {
        let units = UnitIx::all(self.part.units.len()).zip(&self.part.units);
        let tours = units.map(|(local, &unit)| self.local_tour(local, &plan.tours()[unit]));
        Solution::new(&*self.problem, tours.collect::<Option<_>>()?)
    }

    /// Writes a plan of this problem into the whole one's tours.
    pub fn write_back(&self, local: &Solution, tours: &mut [Column]) {
        for (tour, &unit) in local.tours().iter().zip(&self.part.units) {
            tours[unit] = Column::new(unit, tour.tasks.iter().map(|&task| self.part.tasks[task]).collect(), tour.cost);
        }
    }
}
