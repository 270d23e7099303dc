//! `--history`, and the flags that say how its table is read.

use std::path::PathBuf;

use super::Failure;
use super::output::{tell, warn};
use crate::desk::Desk;
use crate::forecast::{Forecast, History, PastCall};
use crate::formats::sheets::{ColumnChoice, DateOrder, HistoryTable, ImportOptions, SkillSeparator};
use crate::kinds::scenario::Scenario;

#[derive(clap::Args)]
pub struct HistoryArguments {
    /// Past calls to forecast from: CSV, TSV, XLSX, XLS or ODS with call_time, lat and lon
    #[arg(long, value_name = "TABLE")]
    history: Option<PathBuf>,
    /// For the history's times without an offset, such as Europe/Berlin [default: the office's]
    #[arg(long, value_name = "NAME", requires = "history")]
    time_zone: Option<String>,
    /// For dates such as 12/01/2026, where the history does not show it
    #[arg(long, value_enum, requires = "history")]
    date_order: Option<DateOrder>,
    /// Read a column of the history as a field, such as release="Logged"; repeat it for more
    #[arg(long, value_name = "FIELD=HEADER", requires = "history")]
    column: Vec<ColumnChoice>,
    /// What separates the skills in a cell [default: as the history shows]
    #[arg(long, value_enum, requires = "history")]
    skill_separator: Option<SkillSeparator>,
    /// Also read the history's rows that are hidden or filtered out
    #[arg(long, requires = "history")]
    hidden_rows: bool,
}

impl HistoryArguments {
    pub fn table(&self) -> Option<HistoryTable> {
        let options = ImportOptions {
            time_zone: self.time_zone.clone(),
            date_order: self.date_order,
            skill_separator: self.skill_separator,
            reads_hidden_rows: self.hidden_rows,
            ..ImportOptions::default()
        };
        Some(HistoryTable { path: self.history.clone()?, columns: self.column.clone(), options })
    }

    /// Reads the table, if one is given, and says what a forecast for the scenario makes of it.
    /// `own` are the calls of a shift's earlier days.
    pub fn load(&self, scenario: &Scenario, own: Vec<PastCall>) -> Result<History, Failure> {
        let Some(table) = self.table() else { return Ok(History::with_own_calls(Vec::new(), own)) };
        let past = table.read(scenario).map_err(|error| Failure::Usage(error.to_string()))?;
        for note in &past.notes {
            tell(format_args!("note: {note}"));
        }
        warn(&past.warnings);

        let history = History::with_own_calls(past.calls, own);
        let basis = Forecast::of(&history, Desk::new(scenario.clone()).state()).basis;
        tell(format_args!("note: {}", basis.in_words()));
        warn(&basis.omissions());
        Ok(history)
    }
}
