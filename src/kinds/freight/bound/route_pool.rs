//! The relaxed routes that are known for one vehicle.

use crate::engine::Work;
use crate::model::{Cost, TaskIx};

const CAPACITY: usize = 150;

/// A relaxed route, by the requests that it picks up. These are sorted, and may repeat.
pub struct RelaxedRoute {
    pub tasks: Vec<TaskIx>,
    pub cost: Cost,
}

impl RelaxedRoute {
    pub fn value(&self, prices: &[Cost]) -> Cost {
        self.cost - self.tasks.iter().map(|&task| prices[task]).sum::<Cost>()
    }
}

pub struct RoutePool {
    routes: Vec<RelaxedRoute>,
    /// Infinite if the vehicle has something to deliver.
    idle_cost: Cost,
}

impl RoutePool {
    pub fn new(idle_cost: Cost) -> Self {
        Self { routes: Vec::new(), idle_cost }
    }

    /// When it is full, the routes of highest value go.
    pub fn add(&mut self, found: Vec<RelaxedRoute>, prices: &[Cost]) {
        for route in found {
            match self.routes.iter_mut().find(|known| known.tasks == route.tasks) {
                Some(known) => known.cost = known.cost.min(route.cost),
                None => self.routes.push(route),
            }
        }
        if self.routes.len() > CAPACITY {
            self.routes.sort_by(|a, b| a.value(prices).total_cmp(&b.value(prices)));
            self.routes.truncate(CAPACITY * 2 / 3);
        }
    }

    /// The least value of any route or of staying idle, and that route's requests.
    pub fn best(&self, prices: &[Cost]) -> (Cost, &[TaskIx]) {
        let mut best = (self.idle_cost, &[][..]);
        for route in &self.routes {
            let value = route.value(prices);
            if value < best.0 {
                best = (value, &route.tasks);
            }
        }
        best
    }

    /// What a call to [`Self::best`] takes.
    pub fn work(&self) -> Work {
        10 + 6 * self.routes.len() as Work
    }
}
