//! Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger). Of an odd number of rows, the chosen tours cannot cover
//! all in pairs. So of three rows, at most one tour covers two.

use super::Column;
use crate::model::{TaskIx, UnitIx};

pub const MOST_ROWS: usize = 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Row {
    Task(TaskIx),
    Unit(UnitIx),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cut {
    length: u8,
    /// Sorted, and then padded with the first.
    rows: [Row; MOST_ROWS],
}

impl Cut {
    pub fn new(rows: impl AsRef<[Row]>) -> Self {
        let mut sorted = rows.as_ref().to_vec();
        sorted.sort_unstable();
        assert!(sorted.len() % 2 == 1 && sorted.len() <= MOST_ROWS);
        let mut rows = [sorted[0]; MOST_ROWS];
        rows[..sorted.len()].copy_from_slice(&sorted);
        Self { length: sorted.len() as u8, rows }
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows[..usize::from(self.length)]
    }

    /// How many pairs of its rows the tours of a plan cover at most.
    pub fn most_pairs(&self) -> f64 {
        f64::from(self.length / 2)
    }
}

pub fn rows_of(column: &Column) -> impl Iterator<Item = Row> + Clone {
    column.tasks.iter().map(|&task| Row::Task(task)).chain([Row::Unit(column.unit)])
}
