//! A lower bound on a square assignment problem, by shortest augmenting paths. It can be cut short at any time.

use crate::engine::{Budget, Work};
use crate::model::Cost;

/// Rows of single precision halve the memory. Each entry is rounded down.
pub struct CostMatrix {
    size: usize,
    entries: Vec<f32>,
}

impl CostMatrix {
    /// Every pair is forbidden at first.
    pub fn new(size: usize) -> Self {
        Self { size, entries: vec![f32::INFINITY; size * size] }
    }

    pub fn set(&mut self, row: usize, column: usize, cost: Cost) {
        let nearest = cost as f32;
        self.entries[row * self.size + column] = if Cost::from(nearest) > cost { nearest.next_down() } else { nearest };
    }

    fn row(&self, row: usize) -> &[f32] {
        &self.entries[row * self.size..][..self.size]
    }

    /// No assignment costs less, and if the budget suffices, one costs this much. The diagonal must be allowed.
    pub fn lower_bound(&self, budget: &Budget) -> Cost {
        let mut matching = Matching { costs: self, row_of: vec![None; self.size], prices: vec![0.0; self.size] };
        for row in (0..self.size).take_while(|_| !budget.is_over()) {
            matching.add_row(row, budget);
        }
        self.bound_at(&matching.prices)
    }

    /// By weak duality this holds for any prices of the columns.
    fn bound_at(&self, prices: &[Cost]) -> Cost {
        let mut bound: Cost = prices.iter().sum();
        let mut magnitude: Cost = prices.iter().map(|price| price.abs()).sum();
        for row in 0..self.size {
            let reduced = self.row(row).iter().zip(prices).map(|(&cost, price)| Cost::from(cost) - price);
            let least = reduced.fold(Cost::INFINITY, Cost::min);
            bound += least;
            magnitude += least.abs();
        }
        bound - 1e-11 * magnitude
    }
}

struct Matching<'a> {
    costs: &'a CostMatrix,
    /// For each column.
    row_of: Vec<Option<usize>>,
    prices: Vec<Cost>,
}

impl Matching<'_> {
    /// Dijkstra's search from the row to the nearest free column.
    fn add_row(&mut self, new_row: usize, budget: &Budget) {
        let size = self.costs.size;
        let mut distances = vec![Cost::INFINITY; size];
        let mut came_from = vec![None; size];
        let mut open: Vec<usize> = (0..size).collect();
        let mut settled = Vec::new();
        let (mut row, mut offset) = (new_row, 0.0);
        let free_column = loop {
            let costs = self.costs.row(row);
            let (mut nearest, mut least) = (0, Cost::INFINITY);
            for (position, &column) in open.iter().enumerate() {
                let distance = offset + Cost::from(costs[column]) - self.prices[column];
                if distance < distances[column] {
                    distances[column] = distance;
                    came_from[column] = settled.last().copied();
                }
                // Like vehicles make many ties, and a free column ends the search.
                if distances[column] < least || (distances[column] == least && self.row_of[column].is_none()) {
                    (nearest, least) = (position, distances[column]);
                }
            }
            budget.spend(2 * open.len() as Work);
            if least == Cost::INFINITY {
                return;
            }
            let column = open.swap_remove(nearest);
            let Some(next_row) = self.row_of[column] else { break column };
            settled.push(column);
            row = next_row;
            offset = least - (Cost::from(self.costs.row(row)[column]) - self.prices[column]);
        };
        for &column in &settled {
            self.prices[column] += distances[column] - distances[free_column];
        }
        let mut column = free_column;
        while let Some(earlier) = came_from[column] {
            self.row_of[column] = self.row_of[earlier];
            column = earlier;
        }
        self.row_of[column] = Some(new_row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cheapest(costs: &CostMatrix, row: usize, taken: usize) -> Cost {
        if row == costs.size {
            return 0.0;
        }
        let free = (0..costs.size).filter(|column| taken >> column & 1 == 0);
        let totals =
            free.map(|column| Cost::from(costs.row(row)[column]) + cheapest(costs, row + 1, taken | 1 << column));
        totals.fold(Cost::INFINITY, Cost::min)
    }

    #[test]
    fn the_bound_is_the_optimum_and_below_it_when_cut_short() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut costs = CostMatrix::new(6);
            for (row, column) in (0..36).map(|entry| (entry / 6, entry % 6)) {
                if row == column || rng.u8(..3) > 0 {
                    costs.set(row, column, f64::from(rng.i8(-5..30)));
                }
            }
            let best = cheapest(&costs, 0, 0);
            let bound = costs.lower_bound(&Budget::unlimited());
            assert!(bound <= best && bound > best - 1e-6, "{bound} for {best}");
            assert!(costs.lower_bound(&Budget::unlimited().slice(30)) <= best);
        }
    }
}
