//! Office Open XML: the cells with their formats, and the hidden rows.

use calamine::{Data, Xlsx, XlsxError};

use super::Bytes;
use super::grid::{Grid, Layout};
use super::values::{self, DateStyle};
use super::xml::{Package, tags};

pub fn grid(workbook: &mut Xlsx<Bytes>, name: &str, max_rows: usize) -> Result<Grid, XlsxError> {
    let mut reader = workbook.worksheet_cells_reader(name)?;
    let mut grid = Grid::new(max_rows);
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let date_style = format.map_or(DateStyle::DateOnly, |format| DateStyle::of_format(&format.format_code));
        let value = Data::from(cell.get_value().clone());
        grid.set(cell.get_position(), values::text(&value, date_style));
        if grid.is_full() {
            break;
        }
    }
    Ok(grid)
}

/// One for each sheet, in the workbook's order.
pub fn layouts(bytes: &[u8]) -> Option<Vec<Layout>> {
    let mut package = Package::open(bytes)?;
    let workbook = package.part("xl/workbook.xml")?;
    let relations = package.part("xl/_rels/workbook.xml.rels")?;
    let mut layouts = Vec::new();
    for sheet in tags(&workbook).filter(|tag| tag.name == "sheet") {
        let id = sheet.attribute("id")?;
        let target = tags(&relations).find(|relation| relation.attribute("Id") == Some(id))?.attribute("Target")?;
        let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
        layouts.push(layout(&package.part(&path).unwrap_or_default()));
    }
    Some(layouts)
}

fn layout(sheet: &str) -> Layout {
    let mut layout = Layout::default();
    let mut number: u32 = 0;
    for row in tags(sheet).filter(|tag| tag.name == "row") {
        number = row.number("r").unwrap_or(number.saturating_add(1));
        if matches!(row.attribute("hidden"), Some("1" | "true")) {
            layout.hidden_rows.push(number.saturating_sub(1)..number);
        }
    }
    layout
}
