//! From an xlsx file to rows.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Xlsx};
use muster_model::{Error, ErrorCode, Result, limits};

use super::{MOST_CELLS, MOST_LINES, Row, hidden_rows, quote, too_many_cells, too_many_rows, unreadable};

const MOST_COLUMNS: u32 = 256;
const NOT_XLSX: &str = "it is damaged, or is no xlsx file";

/// The rows of the one visible sheet that holds addresses.
pub(super) fn rows(file: &[u8]) -> Result<Vec<Row>> {
    check_unpacked_size(file)?;
    let mut book = Xlsx::new(Cursor::new(file)).map_err(|_| unreadable(NOT_XLSX))?;
    let sheets = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    let (mut budget, mut chosen) = (limits::BULK_UNPACKED_BYTES, None::<(String, Vec<Row>)>);
    for name in sheets.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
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

/// Measures the workbook by unpacking it, since the sizes that an archive states may be false.
fn check_unpacked_size(file: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(|_| unreadable(NOT_XLSX))?;
    let mut left = limits::BULK_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|_| unreadable(NOT_XLSX))?;
        let mut content = Vec::new();
        let size = part.take(left + 1).read_to_end(&mut content).map_err(|_| unreadable(NOT_XLSX))?;
        left = left.checked_sub(size as u64).ok_or_else(too_large)?;
        // The reader keeps each shared text and style in memory. A cell takes about four tags.
        if content.iter().filter(|byte| **byte == b'<').count() > 4 * MOST_CELLS {
            return Err(too_many_cells());
        }
    }
    Ok(())
}

fn too_large() -> Error {
    let mebibytes = limits::BULK_UNPACKED_BYTES >> 20;
    ErrorCode::TooLarge
        .saying(format!("Unpacked, the workbook is larger than {mebibytes} MiB. Save only the list, as CSV."))
}
