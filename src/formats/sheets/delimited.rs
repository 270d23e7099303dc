//! Text whose cells are parted by commas, semicolons, tabs or bars, in whichever encoding.

use encoding_rs::Encoding;

use super::table::{Row, Sheet};
use crate::files::{InputError, decode};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// The rows under each separator that the text might use.
pub fn splittings(file: &str, bytes: &[u8], max_rows: usize) -> Result<Vec<Sheet>, InputError> {
    let mut notes = Vec::new();
    let text = match decode(file, bytes) {
        Ok(text) => text,
        Err(error) if Encoding::for_bom(bytes).is_some() || bytes.contains(&0) => return Err(error),
        Err(_) => {
            let encoding = guess_code_page(bytes);
            let name = encoding.name();
            notes.push(format!("it is not UTF-8, and was read as {name}; if names look wrong, save it as UTF-8"));
            encoding.decode_without_bom_handling(bytes).0
        }
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut sheets = Vec::new();
    for separator in SEPARATORS {
        let rows = split(&text, separator, max_rows);
        sheets.push(Sheet { is_cut_off: rows.len() > max_rows, rows, notes: notes.clone() });
    }
    let has_odd_quote = text.matches('"').count() % 2 == 1;
    let mut rows = sheets.iter().flat_map(|sheet| &sheet.rows);
    if has_odd_quote && let Some(row) = rows.find(|row| row.cells.iter().any(|cell| has_swallowed_rows(cell))) {
        let error = InputError::new(file, "a quotation mark is opened and never closed");
        return Err(InputError { place: Some(format!("row {}", row.number)), ..error });
    }
    Ok(sheets)
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    // A few umlauts are too little to tell the Latin code pages apart, and the Western one is by far the commonest.
    let is_mostly_ascii = bytes.windows(3).all(|run| run.iter().any(u8::is_ascii));
    if is_mostly_ascii {
        return encoding_rs::WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, chardetng::Utf8Detection::Deny)
}

/// Stops one row past the limit.
fn split(text: &str, separator: char, max_rows: usize) -> Vec<Row> {
    let text = without_spaces_before_quotes(text, separator) + "\n";
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.has_headers(false).flexible(true).delimiter(separator as u8).from_reader(text.as_bytes());
    let rows = reader.records().map_while(Result::ok).filter_map(|record| {
        // A record's position is that of the empty lines before it.
        let start = record.position()?;
        let empty_lines = text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        Row::new(start.line() + empty_lines as u64, record.iter())
    });
    rows.take(max_rows + 1).collect()
}

/// A quote counts only at the very start of a cell.
fn without_spaces_before_quotes(text: &str, separator: char) -> String {
    let mut parts = Vec::new();
    for (position, part) in text.split('"').enumerate() {
        let trimmed = part.trim_end_matches(' ');
        let is_outside_quotes = position % 2 == 0;
        let ends_at_cell_start = trimmed.is_empty() || trimmed.ends_with([separator, '\n']);
        parts.push(if is_outside_quotes && ends_at_cell_start { trimmed } else { part });
    }
    parts.join("\"")
}

/// Whether a cell has further lines that look like rows.
fn has_swallowed_rows(cell: &str) -> bool {
    let is_row =
        |line: &str| line.matches(SEPARATORS).count() >= 3 && line.contains(|sign: char| sign.is_ascii_digit());
    cell.lines().skip(1).any(is_row)
}
