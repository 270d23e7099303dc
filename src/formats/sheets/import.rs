//! From tables to a scenario.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cells, RowResult};
use super::columns::{Content, Field};
use super::dates::{DateOrder, Written};
use super::days::Calendar;
use super::error::{BadRow, ImportError, RowError, count_of, list_rows};
use super::notes::{self, Assumption, Assumptions};
use super::options::ImportOptions;
use super::priority::PriorityScale;
use super::records::RecordReader;
use super::skills::{SkillSeparator, SkillSpelling};
use super::table::Table;
use super::times::TimeReader;
use super::validation::{Record, locate};
use crate::kinds::scenario::{Lateness, Scenario};
use crate::model::Instant;
use crate::travel::Travel;

const SPEED_KMH: f64 = 40.0;
const LATENESS: Lateness = Lateness { per_min: 0.1, per_min2: 0.045 };

pub struct Import {
    pub scenario: Scenario,
    /// How every column was read, and every default and guess that was used.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// At most one table of each content.
pub fn import(tables: &[&Table], options: &ImportOptions) -> Result<Import, ImportError> {
    for table in tables {
        table.check_columns(options)?;
    }
    let table_of = |content: Content| tables.iter().copied().find(|table| table.content == content);
    let mut importer = Importer::new(tables, options)?;
    // The calls come first, since they may have to say when `now` is.
    if let Some(table) = table_of(Content::Events) {
        importer.add_table(table, RecordReader::event, |event| Some(event.release))?;
        importer.start_at_first_call();
    }
    if let Some(table) = table_of(Content::Units) {
        importer.add_table(table, RecordReader::unit, |unit| Some(unit.shift_start))?;
    }
    if let Some(table) = table_of(Content::Contractors) {
        importer.add_table(table, RecordReader::contractor, |_| None)?;
    }
    importer.finish(tables)
}

struct Importer<'a> {
    options: &'a ImportOptions,
    calendar: Calendar,
    date_order: Option<DateOrder>,
    skill_separator: SkillSeparator,
    now: Option<Instant>,
    scenario: Scenario,
    /// The row of everything in the scenario.
    sources: Vec<Cells<'a>>,
    /// The row of each id. Units and contractors share their ids, and the calls have their own.
    ids: FxHashMap<String, Cells<'a>>,
    bad_rows: Vec<BadRow>,
    notes: Vec<String>,
}

impl<'a> Importer<'a> {
    fn new(tables: &[&Table], options: &'a ImportOptions) -> Result<Self, ImportError> {
        let zone = options.zone()?;
        let times: Vec<Written> = tables.iter().flat_map(|table| table.written_times()).collect();
        let mut notes = Vec::new();
        if options.time_zone.is_none() && times.iter().any(Written::needs_zone) {
            notes.push(zone_note(&zone, options));
        }
        let shown_order = times.iter().find_map(Written::evidence);
        notes.extend(notes::on_date_order(shown_order, options));
        let spelling = SkillSpelling::of(tables);
        let skill_separator = options.skill_separator.unwrap_or_else(|| spelling.likely_separator());
        notes.extend(spelling.note(skill_separator));
        Ok(Self {
            options,
            calendar: Calendar { zone },
            date_order: options.date_order.or(shown_order),
            skill_separator,
            now: options.now,
            scenario: empty_scenario(Instant::EPOCH),
            sources: Vec::new(),
            ids: FxHashMap::default(),
            bad_rows: Vec::new(),
            notes,
        })
    }

    /// Adds every good row to the scenario, and keeps the bad ones for the end. `time_of` says when a record is.
    fn add_table<T: Record>(
        &mut self,
        table: &'a Table,
        read: impl Fn(&RecordReader<'a>, Cells, &mut Vec<Assumption>) -> RowResult<T>,
        time_of: impl Fn(&T) -> Option<Instant>,
    ) -> Result<(), ImportError> {
        let priorities = PriorityScale::of(table, self.options);
        let mut notes = table.notes.clone();
        notes.extend(notes::on_columns(table));
        notes.extend(notes::on_hidden_rows(table, self.options));
        notes.extend(priorities.notes());

        let times = TimeReader::new(table, self.calendar.clone(), self.date_order, self.now);
        let reader = RecordReader::new(table, times, priorities, self.skill_separator);
        let mut readings = Vec::new();
        for row in table.rows_to_read(self.options) {
            let cells = Cells { table, row };
            let mut assumed = Vec::new();
            let record = cells.check_width().and_then(|()| read(&reader, cells, &mut assumed));
            readings.push((cells, record, assumed));
        }

        // Until `now` is known, times are held against the middle one, which a mistyped year does not move.
        let instants = readings.iter().filter_map(|(_, record, _)| time_of(record.as_ref().ok()?));
        let empty = empty_scenario(self.now.or_else(|| median(instants.collect())).unwrap_or(Instant::EPOCH));
        let mut assumptions = Assumptions::default();
        let mut is_all_bad = !readings.is_empty();
        for (cells, record, assumed) in readings {
            match record.and_then(|record| self.add_record(record, cells, &empty)) {
                Ok(()) => {
                    is_all_bad = false;
                    assumptions.add(&assumed, cells.row.number);
                }
                Err(bad) if bad.concerns_all_rows() => return Err(ImportError::EveryRow(bad)),
                Err(bad) => self.bad_rows.push(*bad),
            }
        }
        if is_all_bad {
            return Err(ImportError::NoGoodRow { file: table.file.clone(), rows: std::mem::take(&mut self.bad_rows) });
        }
        notes.extend(assumptions.notes(table));
        self.notes.extend(notes.iter().map(|note| format!("{}: {note}", table.file)));
        if table.content == Content::Events {
            self.ids.clear();
        }
        Ok(())
    }

    fn add_record(&mut self, record: impl Record, cells: Cells<'a>, empty: &Scenario) -> RowResult<()> {
        record.validate(empty, cells)?;
        let id = record.id().to_owned();
        if let Some(first) = self.ids.get(&id) {
            let cause = RowError::DuplicateId { id, row: first.row.number, file: first.table.file.clone() };
            return Err(cells.error(Field::Id, cause));
        }
        self.ids.insert(id, cells);
        self.sources.push(cells);
        record.add_to(&mut self.scenario);
        Ok(())
    }

    fn start_at_first_call(&mut self) {
        let first_call = self.scenario.events.iter().map(|event| event.release).min();
        if let (None, Some(first_call)) = (self.now, first_call) {
            self.now = Some(first_call);
            self.notes.push(format!("`now` is the time of the first call, {first_call}; --now sets another"));
        }
    }

    fn finish(self, tables: &[&Table]) -> Result<Import, ImportError> {
        let Self { mut scenario, mut notes, bad_rows, sources, .. } = self;
        let mut warnings = Vec::new();
        if !bad_rows.is_empty() {
            if !self.options.skips_bad_rows {
                return Err(ImportError::BadRows(bad_rows));
            }
            warnings.push(format!(
                "skipped {} that cannot be read{}",
                count_of(bad_rows.len(), "row"),
                list_rows(&bad_rows)
            ));
        }
        let first_shift = scenario.units.iter().map(|unit| unit.shift_start).min();
        scenario.now = self.now.or(first_shift).unwrap_or_else(Instant::now);
        scenario.name = format!("Calls of {}", scenario.now.date_in(&scenario.now.fixed_zone()));
        scenario.validate().map_err(|flaw| locate(flaw, tables, &sources))?;
        warnings.extend(scenario.warnings().into_iter().map(|flaw| locate(flaw, tables, &sources).to_string()));
        warnings.extend(skills_that_nobody_has(&scenario));
        notes.push(format!(
            "travel is by crow flight at {SPEED_KMH} km/h, and lateness costs {} a minute plus {} a minute squared",
            LATENESS.per_min, LATENESS.per_min2
        ));
        Ok(Import { scenario, notes, warnings })
    }
}

fn empty_scenario(now: Instant) -> Scenario {
    let travel = Travel::Crow { speed_kmh: SPEED_KMH, detour: 1.3 };
    Scenario { lateness: LATENESS, ..Scenario::new(String::new(), now, travel) }
}

fn median(mut instants: Vec<Instant>) -> Option<Instant> {
    instants.sort_unstable();
    instants.get(instants.len() / 2).copied()
}

fn zone_note(zone: &TimeZone, options: &ImportOptions) -> String {
    let unnamed = if options.now.is_some() { "the offset of --now" } else { "this computer's zone" };
    format!("times without an offset were read in {}; --time-zone sets another", zone.iana_name().unwrap_or(unnamed))
}

/// A skill that is spelled in two ways shows here.
fn skills_that_nobody_has(scenario: &Scenario) -> Vec<String> {
    if scenario.units.is_empty() && scenario.contractors.is_empty() {
        return Vec::new();
    }
    let mut offered: FxHashSet<&String> = scenario.units.iter().flat_map(|unit| &unit.skills).collect();
    offered.extend(scenario.contractors.iter().flat_map(|contractor| &contractor.skills));
    let mut calls_by_skill: BTreeMap<&String, usize> = BTreeMap::new();
    for skill in scenario.events.iter().flat_map(|event| &event.skills) {
        if !offered.contains(skill) {
            *calls_by_skill.entry(skill).or_default() += 1;
        }
    }
    let warn = |(skill, calls)| {
        format!("no unit or contractor has the skill \"{skill}\", needed by {}", count_of(calls, "call"))
    };
    calls_by_skill.into_iter().map(warn).collect()
}
