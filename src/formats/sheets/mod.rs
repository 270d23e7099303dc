//! Spreadsheets in: calls, units and contractors from CSV, TSV, workbooks or pasted rows.
//!
//! A file first becomes a [`Table`] of text, whose columns are mapped to fields. [`import`] then makes a scenario of
//! the tables, and notes everything that it had to assume.

mod cells;
mod columns;
mod dates;
mod days;
mod delimited;
mod error;
mod history;
mod import;
mod mapping;
mod names;
mod notes;
mod numbers;
mod options;
mod places;
mod priority;
mod records;
mod roster;
mod skills;
mod table;
#[cfg(test)]
mod tests;
mod times;
mod validation;
mod workbook;

pub use columns::Content;
pub use dates::DateOrder;
pub use error::{ImportError, count_of};
pub use history::HistoryTable;
pub use import::import;
pub use mapping::{ColumnChoice, check_choices};
pub use options::ImportOptions;
pub use roster::ReadRoster;
pub use skills::SkillSeparator;
pub use table::Table;
#[cfg(feature = "console")]
pub use {columns::Field, import::Import};
