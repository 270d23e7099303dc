//! A sheet's cells as text, and how the sheet shows them.

use std::collections::BTreeMap;
use std::ops::Range;

use calamine::Dimensions;
use rustc_hash::FxHashSet;

use super::values::DateStyle;
use crate::formats::sheets::notes::name_rows;
use crate::formats::sheets::table::{Row, Sheet};

/// One long text can stand in many cells, and one cell far to the right makes its whole row long.
const MAX_BYTES: usize = 200 << 20;

/// Row and column from 0, as `calamine` gives them.
pub type Position = (u32, u32);

#[derive(Default)]
pub struct Layout {
    /// In ascending order.
    pub hidden_rows: Vec<Range<u32>>,
    pub merged: Vec<Dimensions>,
    /// The cells that show a time of day.
    pub clocks: FxHashSet<Position>,
}

impl Layout {
    pub fn date_style(&self, position: Position) -> DateStyle {
        if self.clocks.contains(&position) { DateStyle::WithClock } else { DateStyle::DateOnly }
    }

    fn is_hidden(&self, row: u32) -> bool {
        let next = self.hidden_rows.partition_point(|rows| rows.end <= row);
        self.hidden_rows.get(next).is_some_and(|rows| rows.contains(&row))
    }
}

pub struct Grid {
    max_rows: usize,
    rows: BTreeMap<u32, Vec<String>>,
    bytes: usize,
}

impl Grid {
    pub fn new(max_rows: usize) -> Self {
        Self { max_rows, rows: BTreeMap::new(), bytes: 0 }
    }

    pub fn set(&mut self, (row, column): Position, text: String) {
        if text.trim().is_empty() {
            return;
        }
        let column = column as usize;
        let cells = self.rows.entry(row).or_default();
        let new_cells = (column + 1).saturating_sub(cells.len());
        self.bytes += text.len() + new_cells * size_of::<String>();
        if self.bytes > MAX_BYTES {
            return;
        }
        cells.resize(cells.len() + new_cells, String::new());
        cells[column] = text;
    }

    pub fn is_full(&self) -> bool {
        self.rows.len() > self.max_rows || self.bytes > MAX_BYTES
    }

    pub fn into_sheet(mut self, layout: &Layout) -> Sheet {
        let mut notes = Vec::new();
        let filled = self.fill_merged(&layout.merged);
        if !filled.is_empty() {
            notes.push(format!("a merged cell counts for each row that it spans ({})", name_rows(&filled)));
        }
        let mut rows = Vec::new();
        for (&index, cells) in &self.rows {
            let row = Row::new(u64::from(index) + 1, cells.iter().map(String::as_str));
            rows.extend(row.map(|row| Row { is_hidden: layout.is_hidden(index), ..row }));
        }
        Sheet { rows, is_cut_off: self.is_full(), notes }
    }

    /// Copies each merged cell down, and returns the numbers of the rows that got a value. A row with nothing of its
    /// own stays empty: it only makes the one above it taller.
    fn fill_merged(&mut self, merged: &[Dimensions]) -> Vec<u64> {
        let mut filled = Vec::new();
        for area in merged {
            let (top, left) = area.start;
            let (bottom, _) = area.end;
            let Some(text) = self.rows.get(&top).and_then(|cells| cells.get(left as usize)).cloned() else { continue };
            if bottom <= top || text.is_empty() || self.is_full() {
                continue;
            }
            let below: Vec<u32> = self.rows.range(top + 1..=bottom).map(|(&row, _)| row).collect();
            for row in below {
                self.set((row, left), text.clone());
                filled.push(u64::from(row) + 1);
            }
        }
        filled.sort_unstable();
        filled.dedup();
        filled
    }
}
