//! The past calls that the office knows, and the history that they make for a shift.

use std::collections::BTreeMap;
use std::path::Path;

use crate::desk::State;
use crate::forecast::{History, PastCall};
use crate::formats::sheets::HistoryTable;
use crate::kinds::scenario::Scenario;
use crate::model::Seconds;
use crate::office::OfficeError;
use crate::protocol::TableSummary;
use crate::store::StoreError;
use crate::store::history::{HistoryFiles, ImportedTable};

/// Of the office's own calls, so many of the latest are kept.
pub const MAX_OWN_CALLS: usize = 50_000;
const DAY: Seconds = 24 * 3600;

/// Calls in order of time. One that is added again replaces itself.
#[derive(Default)]
struct OwnCalls(BTreeMap<(Seconds, u64), PastCall>);

impl OwnCalls {
    fn add(&mut self, calls: impl IntoIterator<Item = PastCall>) {
        self.0.extend(calls.into_iter().map(|call| (call.identity(), call)));
        while self.0.len() > MAX_OWN_CALLS {
            self.0.pop_first();
        }
    }

    fn has(&self, call: &PastCall) -> bool {
        self.0.get(&call.identity()) == Some(call)
    }

    fn iter(&self) -> impl Iterator<Item = &PastCall> {
        self.0.values()
    }
}

pub struct Records {
    files: HistoryFiles,
    table: Option<ImportedTable>,
    of_all_shifts: OwnCalls,
    has_unsaved_calls: bool,
    of_this_shift: OwnCalls,
}

impl Records {
    /// `given` stands in for the imported table. What cannot be read is done without, and its error comes beside.
    pub fn load(data_folder: &Path, given: Option<ImportedTable>) -> (Self, Vec<StoreError>) {
        let files = HistoryFiles::new(data_folder);
        let mut records = Self {
            files,
            table: given,
            of_all_shifts: OwnCalls::default(),
            has_unsaved_calls: false,
            of_this_shift: OwnCalls::default(),
        };
        let mut errors = Vec::new();
        match records.files.own_calls() {
            Ok(calls) => records.of_all_shifts.add(calls),
            Err(error) => errors.push(error),
        }
        if records.table.is_none() {
            match records.files.imported() {
                Ok(table) => records.table = table,
                Err(error) => errors.push(error),
            }
        }
        (records, errors)
    }

    pub fn table(&self) -> Option<TableSummary> {
        let table = self.table.as_ref()?;
        Some(TableSummary { file: table.file.clone(), calls: table.calls.len(), notes: table.notes.clone() })
    }

    pub fn import(&mut self, table: ImportedTable) -> Result<(), StoreError> {
        self.files.keep_imported(&table)?;
        self.table = Some(table);
        Ok(())
    }

    pub fn forget_table(&mut self) -> Result<(), StoreError> {
        self.files.forget_imported()?;
        self.table = None;
        Ok(())
    }

    pub fn begin_shift(&mut self) {
        self.of_this_shift = OwnCalls::default();
    }

    pub fn add(&mut self, ended: Vec<PastCall>) {
        self.has_unsaved_calls |= ended.iter().any(|call| !self.of_all_shifts.has(call));
        self.of_all_shifts.add(ended.iter().cloned());
        self.of_this_shift.add(ended);
    }

    pub fn save(&mut self) -> Result<(), StoreError> {
        if !self.has_unsaved_calls {
            return Ok(());
        }
        // Another console may have added its calls since.
        let mut on_disk = self.files.own_calls()?;
        on_disk.retain(|call| !self.of_all_shifts.0.contains_key(&call.identity()));
        self.of_all_shifts.add(on_disk);
        self.files.keep_own_calls(&self.of_all_shifts.iter().collect::<Vec<_>>())?;
        self.has_unsaved_calls = false;
        Ok(())
    }

    pub fn history(&self, state: &State) -> History {
        let of_earlier_shifts: Vec<&PastCall> =
            self.of_all_shifts.iter().filter(|call| call.at < state.began).collect();
        let imported: Vec<&PastCall> = self.table.iter().flat_map(|table| &table.calls).collect();
        let earlier = fuller_days(&of_earlier_shifts, &imported, state.scenario.now.offset_seconds());
        History::with_own_calls(earlier, self.of_this_shift.iter().cloned().collect())
    }
}

/// A table may list the very calls that the office has kept, so each day is taken from the one that has more of it.
fn fuller_days(own: &[&PastCall], imported: &[&PastCall], utc_offset: Seconds) -> Vec<PastCall> {
    let day_of = |call: &PastCall| (call.at.unix() + utc_offset).div_euclid(DAY);
    let mut lead_of_own: BTreeMap<i64, i64> = BTreeMap::new();
    for call in own {
        *lead_of_own.entry(day_of(call)).or_default() += 1;
    }
    for call in imported {
        *lead_of_own.entry(day_of(call)).or_default() -= 1;
    }
    let from_own = own.iter().filter(|call| lead_of_own[&day_of(call)] >= 0);
    let from_table = imported.iter().filter(|call| lead_of_own[&day_of(call)] < 0);
    from_own.chain(from_table).map(|&call| call.clone()).collect()
}

/// A table that has been read, and which rows were left out.
pub struct ReadTable {
    pub table: ImportedTable,
    pub warnings: Vec<String>,
}

impl ReadTable {
    pub fn read(source: &HistoryTable, scenario: &Scenario) -> Result<Self, OfficeError> {
        if !scenario.kind.features().runs_shifts {
            return Err(OfficeError::NoForecast);
        }
        let past = source.read(scenario).map_err(|error| OfficeError::PastCalls(error.to_string()))?;
        let file = source.path.file_name().unwrap_or_default().display().to_string();
        let notes = [past.warnings.as_slice(), &past.notes].concat();
        Ok(Self { table: ImportedTable { file, notes, calls: past.calls }, warnings: past.warnings })
    }
}
