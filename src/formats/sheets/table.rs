//! A file or pasted text as a header and rows of text.

use std::path::Path;

use super::columns::{Content, Field};
use super::dates::Written;
use super::error::ImportError;
use super::mapping::{self, ColumnChoice};
use super::notes::why_unfit;
use super::options::ImportOptions;
use super::{delimited, workbook};
use crate::files::{InputError, read_bytes};

const MAX_BYTES: usize = 30 << 20;
const MAX_ROWS: usize = 20_000;
const MAX_COLUMNS: usize = 1000;
/// The header is among the first rows.
pub const MAX_TITLE_ROWS: usize = 30;
const PLACEHOLDERS: [&str; 7] = ["-", "–", "n/a", "na", "null", "#n/a", "nan"];

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// As a spreadsheet or an editor would show it.
    pub number: u64,
    pub cells: Vec<String>,
    /// By hand or by a filter.
    pub is_hidden: bool,
}

impl Row {
    /// `None` if all its cells are empty.
    pub(super) fn new<'a>(number: u64, cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let is_padding = |letter: char| letter.is_whitespace() || ['\u{feff}', '\u{200b}', '\u{1a}'].contains(&letter);
        let cells: Vec<String> = cells.map(|cell| cell.trim_matches(is_padding).to_owned()).collect();
        cells.iter().any(|cell| !cell.is_empty()).then_some(Self { number, cells, is_hidden: false })
    }
}

/// Rows that may hold the table: a workbook's sheet, or text that was split at one separator.
#[derive(Default)]
pub struct Sheet {
    pub rows: Vec<Row>,
    /// It is too large, and only its start was read.
    pub is_cut_off: bool,
    /// What to say if it is the one that is used.
    pub notes: Vec<String>,
}

impl Sheet {
    pub(super) fn all_in(file: &str, bytes: &[u8], max_rows: usize) -> Result<Vec<Self>, InputError> {
        if bytes.len() > MAX_BYTES {
            let cause = format!("the table is larger than the limit of {} MB", MAX_BYTES >> 20);
            return Err(InputError::new(file, cause));
        }
        if workbook::is_workbook(bytes) {
            return workbook::sheets(bytes, max_rows).map_err(|error| InputError::new(file, error));
        }
        delimited::splittings(file, bytes, max_rows)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub file: String,
    pub content: Content,
    pub headers: Vec<String>,
    /// For each header, what its column is read as.
    pub fields: Vec<Option<Field>>,
    /// For each header, the field that it names but whose values the column does not hold.
    pub(super) misfits: Vec<Option<Field>>,
    /// None of them is empty.
    pub rows: Vec<Row>,
    /// What was assumed in reading it.
    pub(super) notes: Vec<String>,
}

impl Table {
    pub fn read(path: &Path, content: Content, choices: &[ColumnChoice]) -> Result<Self, InputError> {
        Self::parse(&path.display().to_string(), &read_bytes(path)?, content, choices)
    }

    pub fn parse(file: &str, bytes: &[u8], content: Content, choices: &[ColumnChoice]) -> Result<Self, InputError> {
        Self::parse_up_to(MAX_ROWS, file, bytes, content, choices)
    }

    pub(super) fn parse_up_to(
        max_rows: usize,
        file: &str,
        bytes: &[u8],
        content: Content,
        choices: &[ColumnChoice],
    ) -> Result<Self, InputError> {
        let mut sheets = Sheet::all_in(file, bytes, max_rows)?;
        let Some(start) = find_header(&sheets, content, choices) else {
            return Err(InputError::new(file, "the table is empty"));
        };
        let sheet = sheets.swap_remove(start.sheet);
        let mut rows = sheet.rows.into_iter().skip(start.row);
        let mut headers = rows.next().map(|row| row.cells).unwrap_or_default();
        // A printed report repeats its header on every page.
        let rows: Vec<Row> = rows.filter(|row| row.cells != headers).collect();
        if workbook::is_workbook(bytes) {
            // Here no stray separator can have made a row wider than the header.
            let width = rows.iter().map(|row| row.cells.len()).fold(headers.len(), usize::max);
            headers.resize(width, String::new());
        }
        if sheet.is_cut_off {
            return Err(InputError::new(file, format_args!("it is larger than the limit of {max_rows} rows")));
        }
        if headers.iter().skip(MAX_COLUMNS).any(|header| !header.is_empty()) {
            return Err(InputError::new(file, format_args!("it is wider than the limit of {MAX_COLUMNS} columns")));
        }
        let fields = vec![None; headers.len()];
        let misfits = fields.clone();
        let mut table = Self { file: file.to_owned(), content, headers, fields, misfits, rows, notes: sheet.notes };
        mapping::map_columns(&mut table, choices);
        Ok(table)
    }

    /// The field is taken from any column that had it.
    pub fn read_column_as(&mut self, column: usize, field: Option<Field>) {
        for other in &mut self.fields {
            other.take_if(|other| Some(*other) == field);
        }
        self.fields[column] = field;
        self.misfits[column] = None;
    }

    fn column(&self, field: Field) -> Option<usize> {
        self.fields.iter().position(|known| *known == Some(field))
    }

    pub(super) fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    /// The header of the column that holds the field, or else the field's own name.
    pub(super) fn header(&self, field: Field) -> &str {
        let shared = || self.column(Field::Position).filter(|_| matches!(field, Field::Lat | Field::Lon));
        self.column(field).or_else(shared).map_or(field.name(), |column| &self.headers[column])
    }

    /// The columns that have a header or a value.
    pub fn filled_columns(&self) -> Vec<usize> {
        let mut is_filled: Vec<bool> = self.headers.iter().map(|header| !header.is_empty()).collect();
        for row in &self.rows {
            for (is_filled, cell) in is_filled.iter_mut().zip(&row.cells) {
                *is_filled |= !cell.is_empty();
            }
        }
        (0..is_filled.len()).filter(|&column| is_filled[column]).collect()
    }

    /// Its header, or else its number.
    pub fn column_name(&self, column: usize) -> String {
        match self.headers[column].as_str() {
            "" => format!("column {}", column + 1),
            header => header.to_owned(),
        }
    }

    /// For an error that asks the user to pick a column.
    pub(super) fn header_list(&self) -> String {
        let describe = |(header, misfit): (&String, &Option<Field>)| match misfit {
            Some(field) => format!("\"{header}\" ({})", why_unfit(*field)),
            None => format!("\"{header}\""),
        };
        let named = self.headers.iter().zip(&self.misfits).filter(|(header, _)| !header.is_empty());
        named.map(describe).collect::<Vec<_>>().join(", ")
    }

    pub fn rows_to_read(&self, options: &ImportOptions) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| options.reads_hidden_rows || !row.is_hidden)
    }

    /// `None` if there is no such column, or the cell says nothing.
    pub(super) fn cell<'a>(&self, row: &'a Row, field: Field) -> Option<&'a str> {
        row.cells.get(self.column(field)?).map(String::as_str).filter(|cell| !is_blank(cell, field))
    }

    /// The decimal mark that the row's latitude shows.
    pub(super) fn decimal_mark(&self, row: &Row) -> Option<char> {
        self.cell(row, Field::Lat)?.chars().find(|letter| ['.', ','].contains(letter))
    }

    /// Every date and time in it that can be read.
    pub(super) fn written_times(&self) -> impl Iterator<Item = Written> {
        let cells = self.rows.iter().flat_map(|row| Field::TIMES.map(|field| self.cell(row, field)));
        cells.flatten().filter_map(|cell| Written::parse(cell).ok())
    }

    /// Checks that each field has at most one column, and that the needed ones have one.
    pub(super) fn check_columns(&self, options: &ImportOptions) -> Result<(), ImportError> {
        let file = self.file.clone();
        for &field in self.content.fields() {
            if self.fields.iter().filter(|&&other| other == Some(field)).count() > 1 {
                return Err(ImportError::FieldTwice { file, field: field.name() });
            }
        }
        let needed: &[Field] = match self.content {
            Content::Contractors => &[Field::Fee],
            _ if self.has(Field::Position) => &[],
            _ => &[Field::Lat, Field::Lon],
        };
        if let Some(field) = needed.iter().find(|&&field| !self.has(field)) {
            return Err(ImportError::NoColumn { file, field: field.name(), headers: self.header_list() });
        }
        let needs_times = self.content == Content::Events && options.now.is_none() && !self.rows.is_empty();
        if needs_times && !self.has(Field::Release) {
            return Err(ImportError::NoCallTimes { file, headers: self.header_list() });
        }
        Ok(())
    }
}

/// Whether a cell says nothing. An id or a label may well be "NA".
pub fn is_blank(cell: &str, field: Field) -> bool {
    let is_free_text = matches!(field, Field::Id | Field::Label);
    cell.is_empty() || (!is_free_text && PLACEHOLDERS.iter().any(|word| cell.eq_ignore_ascii_case(word)))
}

struct HeaderPlace {
    sheet: usize,
    row: usize,
}

/// The row that names the most fields, or the fullest if none names two. The first of equals wins.
fn find_header(sheets: &[Sheet], content: Content, choices: &[ColumnChoice]) -> Option<HeaderPlace> {
    let mut best = None;
    let mut best_score = (0, 0);
    for (sheet, Sheet { rows, .. }) in sheets.iter().enumerate() {
        for (row, Row { cells, .. }) in rows.iter().take(MAX_TITLE_ROWS).enumerate() {
            let cells = &cells[..cells.len().min(MAX_COLUMNS)];
            let named = mapping::count_named_fields(cells, content, choices);
            let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
            let score = if named >= 2 { (named, 0) } else { (0, filled) };
            if score > best_score {
                best = Some(HeaderPlace { sheet, row });
                best_score = score;
            }
        }
    }
    best
}
