//! Tables for spreadsheets.

use std::borrow::Cow;

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text.
pub fn as_text(cell: &str) -> Cow<'_, str> {
    let looks_like_formula = cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if looks_like_formula { format!("'{cell}").into() } else { cell.into() }
}

pub enum Cell {
    Text(String),
    Number(Option<f64>),
}

/// UTF-8 with a byte-order mark, without which Excel would guess a code page.
pub fn to_csv(header: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(b"\xEF\xBB\xBF".to_vec());
    let field = |cell: Cell| match cell {
        Cell::Text(text) => as_text(&text).into_owned(),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        let csv = to_csv(&["a", "b"], [vec![Cell::Text("=1+1, \"x\"".into()), Cell::Number(Some(-2.5))]]);
        assert_eq!(String::from_utf8(csv).unwrap(), "\u{feff}a,b\n\"'=1+1, \"\"x\"\"\",-2.5\n");
    }
}
