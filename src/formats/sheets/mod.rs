//! Spreadsheets in: calls, units and contractors from CSV, TSV, XLSX or pasted rows.

mod columns;
mod dates;
mod import;
mod numbers;
mod table;
#[cfg(test)]
mod tests;

pub use columns::{Content, Field};
pub use dates::DateOrder;
pub use import::{Import, ImportOptions, import};
pub use table::Table;
