//! XLSX, XLS and ODS workbooks, read as their user sees them.
//!
//! `calamine` gives the values. What it leaves out of a format, such as the hidden rows, comes from that format's
//! module here.

mod compound;
mod grid;
mod ods;
mod values;
mod xls;
mod xlsx;
mod xml;

use std::io::Cursor;

use calamine::{Data, Range, Reader, SheetType, SheetVisible, Sheets};

use self::grid::{Grid, Layout};
use super::table::Sheet;

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";

type Bytes<'a> = Cursor<&'a [u8]>;

#[derive(Debug, thiserror::Error)]
pub enum WorkbookError {
    #[error("this is not a workbook that can be read: it is damaged, or it has a password ({0})")]
    Unreadable(#[from] calamine::Error),
    #[error("this is not a workbook that can be read, or it is damaged ({0})")]
    Archive(#[from] zip::result::ZipError),
    #[error("unpacked, the workbook is larger than the limit of {} MB", xml::MAX_UNPACKED_BYTES >> 20)]
    TooLarge,
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(&compound::SIGNATURE)
}

/// The visible sheets.
pub fn sheets(bytes: &[u8], max_rows: usize) -> Result<Vec<Sheet>, WorkbookError> {
    if bytes.starts_with(ZIP_SIGNATURE) {
        xml::check_unpacked_size(bytes)?;
    }
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))?;
    let layouts = match &workbook {
        Sheets::Xlsx(_) => xlsx::layouts(bytes),
        Sheets::Ods(_) => ods::layouts(bytes),
        Sheets::Xls(_) => xls::layouts(bytes),
        Sheets::Xlsb(_) => None,
    };
    let mut layouts = layouts.unwrap_or_default().into_iter();
    let listed = workbook.sheets_metadata().to_vec();
    let is_hidden = |sheet: &calamine::Sheet| sheet.visible != SheetVisible::Visible;
    let hidden: Vec<String> =
        listed.iter().filter(|sheet| is_hidden(sheet)).map(|sheet| format!("\"{}\"", sheet.name)).collect();

    let mut sheets = Vec::new();
    for entry in &listed {
        let layout = layouts.next().unwrap_or_default();
        if is_hidden(entry) || entry.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet = read_sheet(&mut workbook, &entry.name, layout, max_rows)?;
        if listed.len() > 1 {
            sheet.notes.push(format!("of its {} sheets only \"{}\" was read", listed.len(), entry.name));
        }
        if !hidden.is_empty() {
            sheet.notes.push(format!("hidden sheets are never read: {}", hidden.join(", ")));
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn read_sheet(
    workbook: &mut Sheets<Bytes>,
    name: &str,
    mut layout: Layout,
    max_rows: usize,
) -> Result<Sheet, calamine::Error> {
    let grid = match workbook {
        Sheets::Xlsx(workbook) => xlsx::grid(workbook, name, max_rows)?,
        _ => grid_of(&workbook.worksheet_range(name)?, &layout, max_rows),
    };
    match workbook {
        Sheets::Xlsx(workbook) => layout.merged = workbook.merge_cells_by_sheet_name(name)?,
        Sheets::Xls(workbook) => layout.merged = workbook.merge_cells_by_sheet_name(name)?,
        Sheets::Xlsb(workbook) => layout.merged = workbook.merge_cells_by_sheet_name(name)?,
        Sheets::Ods(_) => {}
    }
    Ok(grid.into_sheet(&layout))
}

fn grid_of(range: &Range<Data>, layout: &Layout, max_rows: usize) -> Grid {
    let (top, left) = range.start().unwrap_or_default();
    let mut grid = Grid::new(max_rows);
    for (down, across, value) in range.used_cells() {
        let position = (top + down as u32, left + across as u32);
        grid.set(position, values::text(value, layout.date_style(position)));
        if grid.is_full() {
            break;
        }
    }
    grid
}
