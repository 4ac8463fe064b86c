//! Opening an xlsx file without trusting its size.

use std::io::{Read, Seek};

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

pub(crate) const NOT_XLSX: &str = "it is damaged, or is no xlsx file";

pub(crate) enum WorkbookFault {
    Damaged,
    TooLarge,
    TooManyCells,
}

/// Measures the workbook by unpacking it, since the sizes that an archive states may be false.
pub(crate) fn open<R: Read + Seek>(mut file: R, most_bytes: u64, most_cells: usize) -> Result<Xlsx<R>, WorkbookFault> {
    let mut archive = zip::ZipArchive::new(&mut file).map_err(|_| WorkbookFault::Damaged)?;
    let (mut left, mut buffer) = (most_bytes, vec![0; 64 * 1024]);
    for index in 0..archive.len() {
        let (mut part, mut tags) = (archive.by_index(index).map_err(|_| WorkbookFault::Damaged)?, 0);
        while let size @ 1.. = part.read(&mut buffer).map_err(|_| WorkbookFault::Damaged)? {
            left = left.checked_sub(size as u64).ok_or(WorkbookFault::TooLarge)?;
            tags += buffer[..size].iter().filter(|byte| **byte == b'<').count();
        }
        // The reader keeps each shared text and style in memory. A cell takes about four tags.
        if tags > 4 * most_cells {
            return Err(WorkbookFault::TooManyCells);
        }
    }
    drop(archive);
    file.rewind().map_err(|_| WorkbookFault::Damaged)?;
    Xlsx::new(file).map_err(|_| WorkbookFault::Damaged)
}

pub(crate) fn visible_sheets<R: Read + Seek>(book: &Xlsx<R>) -> Vec<String> {
    let sheets = book.sheets_metadata().iter();
    sheets
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect()
}
