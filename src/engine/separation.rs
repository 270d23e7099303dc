//! Finds the subset-row cuts that an LP solution violates.
//!
//! A cut is violated if the tours that cover an odd number of its rows, with what goes outside, have shares that add up
//! to less than one. Sets of three rows are all tried, and larger ones are grown greedily.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::cuts::{Cut, MOST_ROWS, Row, rows_of};
use super::{Budget, Column, Problem, Work};

const MIN_VIOLATION: f64 = 0.03;
const CUTS_PER_ROW: usize = 3;
/// A set is grown from each row with each of this many of its best partners.
const PARTNERS: usize = 3;

/// Up to `limit` of the most violated cuts, spread over the rows.
pub fn separate(problem: &dyn Problem, support: &[(Column, f64)], limit: usize, budget: &Budget) -> Vec<Cut> {
    // Several tours may cover a group's row.
    let graph = Hypergraph::new(support, |row| !matches!(row, Row::Unit(unit) if problem.copies(unit) > 1));
    let mut search = OddSet::new(&graph);
    for seed in (0..graph.rows.len()).take_while(|_| !budget.is_over()) {
        search.try_sets_with(seed, budget);
        budget.spend(std::mem::take(&mut search.work));
    }
    if budget.is_out_of_time() {
        return Vec::new();
    }
    spread(search.violated, limit)
}

/// Takes the cuts best first, but only a few on any row.
fn spread(mut violated: Vec<(f64, Cut)>, limit: usize) -> Vec<Cut> {
    // A large cut is denser, and slows the pricing more.
    let merit = |(violation, cut): &(f64, Cut)| violation / (cut.rows().len() as f64).sqrt();
    violated.sort_by(|a, b| merit(b).total_cmp(&merit(a)).then(a.1.cmp(&b.1)));
    let mut uses = BTreeMap::<Row, usize>::new();
    let mut seen = FxHashSet::default();
    let mut cuts = Vec::new();
    for (_, cut) in violated {
        let has_room = cut.rows().iter().all(|row| uses.get(row).is_none_or(|&count| count < CUTS_PER_ROW));
        if cuts.len() < limit && has_room && seen.insert(cut) {
            for &row in cut.rows() {
                *uses.entry(row).or_default() += 1;
            }
            cuts.push(cut);
        }
    }
    cuts
}

/// The fractional tours, and the rows that they cover.
#[derive(Default)]
struct Hypergraph {
    rows: Vec<Row>,
    tours_of_row: Vec<Vec<usize>>,
    /// Each one's share, and its rows.
    tours: Vec<(f64, Vec<usize>)>,
}

impl Hypergraph {
    fn new(support: &[(Column, f64)], may_be_cut: impl Fn(Row) -> bool) -> Self {
        let mut graph = Self::default();
        let mut indices = BTreeMap::new();
        for (column, share) in support.iter().filter(|(_, share)| *share < 1.0 - 1e-6) {
            let mut rows = Vec::new();
            for row in rows_of(column).filter(|&row| may_be_cut(row)) {
                let index = *indices.entry(row).or_insert(graph.rows.len());
                if index == graph.rows.len() {
                    graph.rows.push(row);
                    graph.tours_of_row.push(Vec::new());
                }
                graph.tours_of_row[index].push(graph.tours.len());
                rows.push(index);
            }
            graph.tours.push((*share, rows));
        }
        graph
    }
}

/// A set of rows that grows and shrinks.
struct OddSet<'a> {
    graph: &'a Hypergraph,
    members: Vec<usize>,
    /// For each tour, whether it covers an odd number of the members.
    is_odd: Vec<bool>,
    /// How many pairs of members the tours cover, by their shares.
    pairs: f64,
    /// For each row, how many more they would with it.
    gains: Vec<f64>,
    violated: Vec<(f64, Cut)>,
    work: Work,
}

impl<'a> OddSet<'a> {
    fn new(graph: &'a Hypergraph) -> Self {
        let (is_odd, gains) = (vec![false; graph.tours.len()], vec![0.0; graph.rows.len()]);
        Self { graph, members: Vec::new(), is_odd, pairs: 0.0, gains, violated: Vec::new(), work: 0 }
    }

    fn push(&mut self, row: usize) {
        self.pairs += self.gains[row];
        self.members.push(row);
        self.flip_tours_of(row);
    }

    fn pop(&mut self) {
        let Some(row) = self.members.pop() else { return };
        self.flip_tours_of(row);
        self.pairs -= self.gains[row];
    }

    fn flip_tours_of(&mut self, row: usize) {
        for &tour in &self.graph.tours_of_row[row] {
            let (share, rows) = &self.graph.tours[tour];
            self.is_odd[tour] = !self.is_odd[tour];
            for &other in rows {
                self.gains[other] += if self.is_odd[tour] { *share } else { -share };
            }
            self.work += 3 * rows.len() as Work;
        }
    }

    /// The other rows that would add pairs, best first.
    fn partners(&mut self) -> Vec<usize> {
        let graph = self.graph;
        let mut partners = Vec::new();
        for &tour in self.members.iter().flat_map(|&member| &graph.tours_of_row[member]) {
            if self.is_odd[tour] {
                partners.extend(graph.tours[tour].1.iter().filter(|row| !self.members.contains(row)));
            }
        }
        self.work += 20 * partners.len() as Work;
        partners.sort_unstable_by(|&a: &usize, &b| self.gains[b].total_cmp(&self.gains[a]).then(a.cmp(&b)));
        partners.dedup();
        partners
    }

    fn try_sets_with(&mut self, seed: usize, budget: &Budget) {
        self.push(seed);
        for (rank, partner) in self.partners().into_iter().enumerate() {
            // In a violated set of three, some pair is covered by more than a third.
            let may_be_in_triple = self.gains[partner] > 1.0 / 3.0;
            if (!may_be_in_triple && rank >= PARTNERS) || budget.is_out_of_time() {
                break;
            }
            self.push(partner);
            for third in self.partners() {
                if self.pairs + self.gains[third] <= 1.0 + MIN_VIOLATION {
                    break;
                }
                self.push(third);
                self.note_if_violated();
                self.pop();
            }
            if rank < PARTNERS {
                self.grow();
            }
            self.pop();
        }
        self.pop();
    }

    /// Adds the best partner again and again, and then takes them all out.
    fn grow(&mut self) {
        let size = self.members.len();
        while self.members.len() < MOST_ROWS
            && let Some(&best) = self.partners().first()
        {
            self.push(best);
            if self.members.len() % 2 == 1 {
                self.note_if_violated();
            }
        }
        while self.members.len() > size {
            self.pop();
        }
    }

    fn note_if_violated(&mut self) {
        let violation = self.pairs - (self.members.len() / 2) as f64;
        if violation > MIN_VIOLATION {
            let rows: Vec<Row> = self.members.iter().map(|&member| self.graph.rows[member]).collect();
            self.violated.push((violation, Cut::new(rows)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Restrictions;
    use crate::model::{Cost, TaskIx, UnitIx};

    struct Plain(Restrictions);

    impl Problem for Plain {
        fn task_count(&self) -> usize {
            7
        }

        fn unit_count(&self) -> usize {
            7
        }

        fn restrictions(&self) -> &Restrictions {
            &self.0
        }

        fn fallback_cost(&self, _: TaskIx) -> Cost {
            1.0
        }
    }

    #[test]
    fn an_odd_cycle_of_half_tours_is_cut_off_and_an_even_one_is_not() {
        for length in 3..=7 {
            let tour =
                |first| Column::new(UnitIx::new(first), [first, (first + 1) % length].map(TaskIx::new).to_vec(), 0.0);
            let support: Vec<_> = (0..length).map(|first| (tour(first), 0.5)).collect();
            let cuts = separate(&Plain(Restrictions::none(7, 7)), &support, 10, &Budget::unlimited());
            let cycle: Vec<Row> = TaskIx::all(length).map(Row::Task).collect();
            assert_eq!(cuts, Vec::from_iter((length % 2 == 1).then(|| Cut::new(cycle))));
        }
    }
}
