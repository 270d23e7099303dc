//! A table of past calls, for the forecast: when and where each came in, and perhaps what it needed.

use std::path::PathBuf;

use super::cells::{Cells, RowResult};
use super::columns::{Content, Field};
use super::dates::Written;
use super::days::Calendar;
use super::error::{CellError, ImportError, count_of, list_rows};
use super::mapping::{ColumnChoice, check_choices};
use super::notes;
use super::options::ImportOptions;
use super::places::Axis;
use super::skills::{SkillSeparator, SkillSpelling};
use super::table::Table;
use super::times::TimeReader;
use crate::files::{InputError, read_bytes};
use crate::forecast::PastCall;
use crate::kinds::scenario::{ProblemType, Scenario};
use crate::model::{Minutes, Place};

pub const MAX_PAST_CALLS: usize = 200_000;
const MAX_SERVICE: Minutes = Minutes(24.0 * 60.0);
const FIELDS: [Field; 8] = [
    Field::Release,
    Field::Date,
    Field::Lat,
    Field::Lon,
    Field::Position,
    Field::Skills,
    Field::Problem,
    Field::Service,
];

/// Which file, and how to read it.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct HistoryTable {
    pub path: PathBuf,
    pub columns: Vec<ColumnChoice>,
    pub options: ImportOptions,
}

pub struct PastCalls {
    pub calls: Vec<PastCall>,
    /// How every column was read, and every guess.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl HistoryTable {
    /// The scenario's office gives the time zone, and what each kind of problem needs.
    pub fn read(&self, scenario: &Scenario) -> Result<PastCalls, ImportError> {
        let options = ImportOptions {
            now: Some(scenario.now),
            time_zone: self.options.time_zone.clone().or_else(|| scenario.office.time_zone.clone()),
            ..self.options.clone()
        };
        let table = self.table(&options)?;
        let mut notes = table.notes.clone();
        notes.extend(notes::on_columns(&table));
        notes.extend(notes::on_hidden_rows(&table, &options));
        let reader = PastCallReader::new(&table, &options, scenario, &mut notes)?;

        let mut calls = Vec::new();
        let mut bad_rows = Vec::new();
        for row in table.rows_to_read(&options) {
            match reader.call(Cells { table: &table, row }) {
                Ok(call) => calls.push(call),
                Err(bad) if bad.concerns_all_rows() => return Err(ImportError::EveryRow(bad)),
                Err(bad) => bad_rows.push(*bad),
            }
        }

        let file = &table.file;
        let mut warnings = Vec::new();
        match (calls.is_empty(), bad_rows.is_empty()) {
            (true, true) => warnings.push(format!("{file}: it has no calls")),
            (true, false) => {
                return Err(InputError::new(file, format_args!("no row can be read{}", list_rows(&bad_rows))).into());
            }
            (false, false) => {
                let rows = count_of(bad_rows.len(), "row");
                warnings.push(format!("left out {rows} that cannot be read{}", list_rows(&bad_rows)));
            }
            (false, true) => {}
        }
        Ok(PastCalls { calls, notes: notes.iter().map(|note| format!("{file}: {note}")).collect(), warnings })
    }

    /// With only the columns that a past call has.
    fn table(&self, options: &ImportOptions) -> Result<Table, ImportError> {
        let file = self.path.display().to_string();
        let bytes = read_bytes(&self.path)?;
        let mut table = Table::parse_up_to(MAX_PAST_CALLS, &file, &bytes, Content::Events, &self.columns)?;
        check_choices(&self.columns, &[&table]).map_err(|error| InputError::new(&file, error))?;
        for field in table.fields.iter_mut().chain(&mut table.misfits) {
            field.take_if(|field| !FIELDS.contains(field));
        }
        table.check_columns(options)?;
        if !table.has(Field::Release) {
            return Err(ImportError::NoColumn { file, field: Field::Release.name(), headers: table.header_list() });
        }
        Ok(table)
    }
}

struct PastCallReader {
    times: TimeReader,
    skill_separator: SkillSeparator,
    problems: Vec<ProblemType>,
}

impl PastCallReader {
    /// Adds what it assumes to the `notes`.
    fn new(
        table: &Table,
        options: &ImportOptions,
        scenario: &Scenario,
        notes: &mut Vec<String>,
    ) -> Result<Self, ImportError> {
        let zone = options.zone()?;
        let times: Vec<Written> = table.written_times().collect();
        if times.iter().any(Written::needs_zone) {
            let name = zone.iana_name().unwrap_or("the scenario's offset");
            notes.push(format!("times without an offset were read in {name}; --time-zone sets another"));
        }
        let shown_order = times.iter().find_map(Written::evidence);
        notes.extend(notes::on_date_order(shown_order, options));
        let spelling = SkillSpelling::of(&[table]);
        let skill_separator = options.skill_separator.unwrap_or_else(|| spelling.likely_separator());
        notes.extend(spelling.note(skill_separator));
        Ok(Self {
            times: TimeReader::new(table, Calendar { zone }, options.date_order.or(shown_order), None),
            skill_separator,
            problems: scenario.problems(),
        })
    }

    fn call(&self, cells: Cells) -> RowResult<PastCall> {
        cells.check_width()?;
        let mut call = PastCall::new(self.times.past_call(cells)?, place(cells)?);
        let named = cells.text(Field::Problem).unwrap_or_default();
        if let Some(problem) = self.problems.iter().find(|problem| problem.name.eq_ignore_ascii_case(named)) {
            call.skills = Some(problem.skills.clone());
            call.service = Some(problem.service_min.seconds());
        }
        if let Some(skills) = cells.text(Field::Skills) {
            call.skills = Some(self.skill_separator.split(skills));
        } else if cells.table.has(Field::Skills) {
            call.skills.get_or_insert_default();
        }
        if let Some(service) = cells.minutes(Field::Service)? {
            if !(0.0..=MAX_SERVICE.0).contains(&service.0) {
                return Err(cells.cell_error(Field::Service, CellError::OutOfRange));
            }
            call.service = Some(service.seconds());
        }
        Ok(call)
    }
}

fn place(cells: Cells) -> RowResult<Place> {
    let place = cells.required(Field::Lat, cells.position()?)?;
    for (field, axis, degrees) in [(Field::Lat, Axis::Latitude, place.lat), (Field::Lon, Axis::Longitude, place.lon)] {
        if degrees.abs() > axis.limit() {
            let written_in = if cells.table.has(field) { field } else { Field::Position };
            return Err(cells.cell_error(written_in, CellError::OutOfRange));
        }
    }
    Ok(place)
}
