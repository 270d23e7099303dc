//! Tables for spreadsheets.

use std::borrow::Cow;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};

use crate::model::Instant;

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text.
fn as_text(cell: &str) -> Cow<'_, str> {
    let looks_like_formula = cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if looks_like_formula { format!("'{cell}").into() } else { cell.into() }
}

pub enum Cell {
    Text(String),
    Number(Option<f64>),
    Time(Option<Instant>),
}

/// UTF-8 with a byte-order mark, without which Excel would guess a code page.
pub fn to_csv(header: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(b"\xEF\xBB\xBF".to_vec());
    let field = |cell: Cell| match cell {
        Cell::Text(text) => as_text(&text).into_owned(),
        Cell::Time(time) => time.map(|time| time.to_string()).unwrap_or_default(),
        Cell::Number(number) => number.map(|number| number.to_string()).unwrap_or_default(),
    };
    let written = writer
        .write_record(header)
        .and_then(|()| rows.into_iter().try_for_each(|row| writer.write_record(row.into_iter().map(field))));
    written
        .ok()
        .and_then(|()| writer.into_inner().ok())
        .expect("rows are as wide as the header, and memory takes any write")
}

/// Text goes into string cells, which a spreadsheet never runs. Times are local to their own offset.
pub fn to_xlsx(name: &str, header: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, clock) = (Workbook::new(), Format::new().set_num_format("yyyy-mm-dd hh:mm"));
    let sheet = workbook.add_worksheet().set_name(name)?;
    sheet.write_row_with_format(0, 0, header.iter().copied(), &Format::new().set_bold())?.set_freeze_panes(1, 0)?;
    for (cells, row) in rows.into_iter().zip(1..) {
        for (cell, column) in cells.into_iter().zip(0..) {
            match cell {
                Cell::Text(text) => sheet.write_string(row, column, text.chars().take(32_000).collect::<String>())?,
                Cell::Number(Some(number)) => sheet.write_number(row, column, number)?,
                Cell::Time(Some(time)) => sheet.set_column_width(column, 17)?.write_datetime_with_format(
                    row,
                    column,
                    ExcelDateTime::parse_from_str(&time.date_and_time())?,
                    &clock,
                )?,
                Cell::Number(None) | Cell::Time(None) => continue,
            };
        }
    }
    workbook.save_to_buffer()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        let csv = to_csv(&["a", "b"], [vec![Cell::Text("=1+1, \"x\"".into()), Cell::Number(Some(-2.5))]]);
        assert_eq!(String::from_utf8(csv).unwrap(), "\u{feff}a,b\n\"'=1+1, \"\"x\"\"\",-2.5\n");
    }
}
