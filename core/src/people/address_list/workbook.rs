//! From an xlsx file to rows.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Xlsx};
use muster_model::{Error, ErrorCode, Result, limits};

use super::{MOST_CELLS, MOST_LINES, Row, hidden_rows, quote, too_many_cells, too_many_rows, unreadable};
use crate::text::sheets::workbook::{NOT_XLSX, WorkbookFault, open, visible_sheets};

const MOST_COLUMNS: u32 = 256;

/// The rows of the one visible sheet that holds addresses.
pub(super) fn rows(file: &[u8]) -> Result<Vec<Row>> {
    let mut book = open(Cursor::new(file), limits::BULK_UNPACKED_BYTES, MOST_CELLS).map_err(|fault| match fault {
        WorkbookFault::Damaged => unreadable(NOT_XLSX),
        WorkbookFault::TooLarge => too_large(),
        WorkbookFault::TooManyCells => too_many_cells(),
    })?;
    let (mut budget, mut chosen) = (limits::BULK_UNPACKED_BYTES, None::<(String, Vec<Row>)>);
    for name in visible_sheets(&book) {
        let Some(rows) = sheet(&mut book, &name, &mut budget)? else { continue };
        if let Some((first, _)) = chosen.replace((name.clone(), rows)) {
            let (first, name) = (quote(&first), quote(&name));
            return Err(Error::invalid(
                "file",
                format!("The sheets “{first}” and “{name}” both hold addresses. Keep one, or hide the other."),
            ));
        }
    }
    let Some((name, mut rows)) = chosen else { return Ok(Vec::new()) };
    let hidden = hidden_rows::of_sheet(file, &name).ok_or_else(|| unreadable(NOT_XLSX))?;
    // A workbook leaves out the empty cells at a row's end, which must not look like a separator that is missing.
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    for row in &mut rows {
        row.cells.resize(width, String::new());
        row.is_hidden = hidden.contains(&row.line);
    }
    Ok(rows)
}

/// Cell by cell, because a range would be as large as the space between its farthest cells. `None` with no address.
fn sheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, budget: &mut u64) -> Result<Option<Vec<Row>>> {
    let mut cells = book.worksheet_cells_reader(name).map_err(|_| unreadable(NOT_XLSX))?;
    let (mut lines, mut has_addresses) = (BTreeMap::<u32, Vec<String>>::new(), false);
    while let Some(cell) = cells.next_cell().map_err(|_| unreadable(NOT_XLSX))? {
        let ((line, column), text) = (cell.get_position(), Data::from(cell.get_value().clone()).to_string());
        // A workbook keeps a repeated text once, so what its cells add up to needs a limit of its own.
        *budget = budget.checked_sub(text.len() as u64 + 1).ok_or_else(too_large)?;
        has_addresses |= text.contains('@');
        if column >= MOST_COLUMNS && text.contains('@') {
            return Err(unreadable(&format!("it has addresses beyond column {MOST_COLUMNS}")));
        }
        if column < MOST_COLUMNS && !text.trim().is_empty() && lines.len() <= MOST_LINES {
            let row = lines.entry(line).or_default();
            row.resize(row.len().max(column as usize + 1), String::new());
            row[column as usize] = text;
        }
        if has_addresses && lines.len() > MOST_LINES {
            return Err(too_many_rows());
        }
    }
    Ok(has_addresses.then(|| {
        lines.into_iter().filter_map(|(line, cells)| Row::new(u64::from(line) + 1, '\t', cells.iter())).collect()
    }))
}

fn too_large() -> Error {
    let mebibytes = limits::BULK_UNPACKED_BYTES >> 20;
    ErrorCode::TooLarge
        .saying(format!("Unpacked, the workbook is larger than {mebibytes} MiB. Save only the list, as CSV."))
}
