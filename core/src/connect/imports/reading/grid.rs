//! The rows of a CSV file or of a workbook's sheet, and which of them is the heading.

use std::io::{Read, Seek};
use std::iter::once;
use std::ops::ControlFlow;

use calamine::{Data, Xlsx};
use muster_model::{Error, ErrorCode, Result};

use super::values::quote;
use super::{Choices, LONGEST_ROW_BYTES, headings, too_long, unreadable};
use crate::text::input::is_invisible;
use crate::text::sheets::encoding::{Charset, Pieces};
use crate::text::sheets::is_blank;
use crate::text::sheets::separated::{self, RawRow, RowFault, SEPARATORS};
use crate::text::sheets::workbook::{self, NOT_XLSX, WorkbookFault};

/// The heading is among so many rows at the top.
const TOP_ROWS: usize = 20;
/// Jira writes as many columns for comments as its busiest issue has.
const MOST_COLUMNS: usize = 5000;
const MOST_SHEETS: usize = 50;
const MOST_UNPACKED_BYTES: u64 = 128 * 1024 * 1024;
const MOST_WORKBOOK_CELLS: usize = 2_000_000;
/// No text holds this, so each line is one cell.
const NO_SEPARATOR: u8 = 0x1f;

pub(super) enum Grid<R: Read + Seek> {
    Text { file: R, charset: Charset, separator: u8 },
    Sheet { book: Box<Xlsx<R>>, name: String },
}

pub(super) struct Table<R: Read + Seek> {
    pub grid: Grid<R>,
    pub heading: Heading,
}

#[derive(Default)]
pub(super) struct Heading {
    pub line: u64,
    pub cells: Vec<String>,
    /// The first row above it, if there is any.
    pub title: Option<String>,
    /// A spreadsheet that expects another separator puts each whole line into one cell, and saves it so.
    inner_separator: Option<u8>,
    /// Whether it heads titles, how many of its cells are known, and how many are filled.
    fit: (bool, usize, usize),
}

impl Heading {
    /// With the wrong separator a whole line seems to be one cell, in which the right one is then found.
    fn merit(&self) -> ((bool, usize, usize), bool, usize) {
        (self.fit, self.inner_separator.is_none(), self.cells.len())
    }
}

impl<R: Read + Seek> Table<R> {
    pub fn of_text(file: R, charset: Charset, choices: &Choices) -> Result<Self> {
        let (mut grid, mut best) = (Grid::Text { file, charset, separator: NO_SEPARATOR }, None::<(u8, Heading)>);
        for tried in SEPARATORS {
            grid.separate_by(tried);
            let heading = grid.find_heading(choices)?;
            if best.as_ref().is_none_or(|(_, best)| heading.merit() >= best.merit()) {
                best = Some((tried, heading));
            }
        }
        let (separator, heading) = best.unwrap_or_default();
        grid.separate_by(if heading.cells.len() > 1 { separator } else { NO_SEPARATOR });
        Ok(Self { grid, heading })
    }

    /// The visible sheet that looks most like a list of tasks.
    pub fn of_workbook(file: R, choices: &Choices, notes: &mut Vec<String>) -> Result<Self> {
        let book = workbook::open(file, MOST_UNPACKED_BYTES, MOST_WORKBOOK_CELLS).map_err(|fault| match fault {
            WorkbookFault::Damaged => unreadable(NOT_XLSX),
            WorkbookFault::TooLarge | WorkbookFault::TooManyCells => too_large_a_workbook(),
        })?;
        let names = workbook::visible_sheets(&book);
        let mut grid = Grid::Sheet { book: Box::new(book), name: String::new() };
        let mut best = (String::new(), Heading::default());
        for name in names.iter().take(MOST_SHEETS) {
            grid.turn_to(name);
            let heading = grid.find_heading(choices)?;
            if heading.fit > best.1.fit {
                best = (name.clone(), heading);
            }
        }
        let (name, heading) = best;
        if names.len() > 1 {
            let others: Vec<_> =
                names.iter().filter(|other| **other != name).take(10).map(|other| quote(other)).collect();
            notes.push(format!("Only the sheet “{}” was read, and not: {}.", quote(&name), others.join(", ")));
        }
        grid.turn_to(&name);
        Ok(Self { grid, heading })
    }

    /// The rows below the heading.
    pub fn each_row(&mut self, mut visit: impl FnMut(u64, Vec<String>) -> Result<()>) -> Result<()> {
        let Heading { line, cells: headings, inner_separator, .. } = &self.heading;
        self.grid.scan(&mut |row| {
            if row.is_unclosed {
                let problem =
                    format!("A quotation mark on line {} is never closed. Close it, or take it out.", row.line);
                return Err(Error::invalid("file", problem));
            }
            let cells = match inner_separator {
                Some(separator) => split_again(&row.cells, *separator),
                None => row.cells,
            };
            // Lists that were joined together repeat their heading.
            if row.line > *line && cells != *headings {
                visit(row.line, cells)?;
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

type Visit<'a> = &'a mut dyn FnMut(RawRow) -> Result<ControlFlow<()>>;

impl<R: Read + Seek> Grid<R> {
    fn separate_by(&mut self, chosen: u8) {
        if let Self::Text { separator, .. } = self {
            *separator = chosen;
        }
    }

    fn turn_to(&mut self, sheet: &str) {
        if let Self::Sheet { name, .. } = self {
            sheet.clone_into(name);
        }
    }

    fn find_heading(&mut self, choices: &Choices) -> Result<Heading> {
        let (mut best, mut title, mut widest, mut seen) = (Heading::default(), None::<String>, 0_usize, 0);
        let scanned = self.scan(&mut |row| {
            let is_one_cell = filled(&row.cells).count() == 1;
            let inner = SEPARATORS.into_iter().filter(|_| is_one_cell);
            let inner = inner.map(|separator| (Some(separator), split_again(&row.cells, separator)));
            for (inner_separator, cells) in once((None, row.cells.clone())).chain(inner) {
                let looked_at = || filled(&cells).take(MOST_COLUMNS);
                let (known, width) =
                    (looked_at().filter(|cell| headings::is_known(cell, choices)).count(), looked_at().count());
                let has_titles = looked_at().any(|cell| headings::could_head_titles(cell, choices));
                let fit = (has_titles, if has_titles { known } else { 0 }, width);
                // A row of tasks can hold words such as “Task” and “Done”, but is no wider than its heading.
                let is_plausible = match inner_separator {
                    Some(_) => fit.0 && known > 1,
                    None => width > widest || (!best.fit.0 && has_titles && 2 * known > width),
                };
                let is_clearly_better = !best.fit.0 || known > best.fit.1 + 1 || (best.fit.2 == 1 && known > 1);
                if is_plausible && fit > best.fit && is_clearly_better {
                    best = Heading { line: row.line, cells, title: title.clone(), inner_separator, fit };
                }
            }
            widest = widest.max(filled(&row.cells).count());
            if !row.cells[0].to_ascii_lowercase().starts_with("sep=") {
                title.get_or_insert_with(|| quote(&filled(&row.cells).take(5).collect::<Vec<_>>().join(", ")));
            }
            seen += 1;
            Ok(if seen < TOP_ROWS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        });
        // With the wrong separator a quotation mark can seem to stay open. The right one meets a true fault again.
        if let Err(error) = scanned
            && best.cells.is_empty()
        {
            return Err(error);
        }
        if best.cells.len() > MOST_COLUMNS {
            return Err(too_many_columns());
        }
        Ok(best)
    }

    /// Every row that is not blank, from the top.
    fn scan(&mut self, visit: Visit<'_>) -> Result<()> {
        let mut unless_blank = |row: RawRow| {
            let is_empty = filled(&row.cells).all(is_blank);
            if is_empty { Ok(ControlFlow::Continue(())) } else { visit(row) }
        };
        match self {
            Self::Sheet { book, name } => scan_sheet(book, name, &mut unless_blank),
            Self::Text { file, charset, separator } => {
                file.rewind().map_err(super::failed)?;
                for row in separated::rows(Pieces::new(file, *charset), *separator, LONGEST_ROW_BYTES) {
                    let row = row.map_err(|fault| match fault {
                        RowFault::Unreadable => Error::from(ErrorCode::Internal),
                        RowFault::TooLong { line } => too_long(&format!("The row on line {line}")),
                    })?;
                    if unless_blank(row)?.is_break() {
                        break;
                    }
                }
                Ok(())
            }
        }
    }
}

/// Cell by cell, because a range would be as large as the space between its farthest cells.
fn scan_sheet<R: Read + Seek>(book: &mut Xlsx<R>, name: &str, visit: Visit<'_>) -> Result<()> {
    let mut reader = book.worksheet_cells_reader(name).map_err(|_| unreadable(NOT_XLSX))?;
    let empty = |line| RawRow { line, cells: Vec::new(), is_unclosed: false };
    let (mut row, mut row_bytes, mut all_bytes) = (empty(0), 0_u64, 0_u64);
    while let Some(cell) = reader.next_cell().map_err(|_| unreadable(NOT_XLSX))? {
        let ((line, column), text) = (cell.get_position(), text_of(Data::from(cell.get_value().clone())));
        let (line, column) = (u64::from(line) + 1, column as usize);
        if line != row.line {
            if visit(std::mem::replace(&mut row, empty(line)))?.is_break() {
                return Ok(());
            }
            row_bytes = 0;
        }
        if text.is_empty() {
            continue;
        }
        // A workbook keeps a repeated text once, and no empty cells, so what its rows add up to needs limits of its own.
        let bytes = (text.len() + column.saturating_sub(row.cells.len())) as u64;
        (row_bytes, all_bytes) = (row_bytes + bytes, all_bytes + bytes);
        if column >= MOST_COLUMNS {
            return Err(too_many_columns());
        } else if row_bytes > LONGEST_ROW_BYTES {
            return Err(too_long(&format!("Row {line}")));
        } else if all_bytes > MOST_UNPACKED_BYTES {
            return Err(too_large_a_workbook());
        }
        row.cells.resize(row.cells.len().max(column + 1), String::new());
        row.cells[column] = text;
    }
    visit(row).map(|_| ())
}

fn text_of(value: Data) -> String {
    match value {
        Data::DateTime(time) if time.is_datetime() && (1.0..100_000.0).contains(&time.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        // As text, three decimals could be taken for thousands.
        Data::Float(number) if number.to_string().split_once('.').is_some_and(|(_, part)| part.len() == 3) => {
            format!("{number}0")
        }
        Data::String(text) => text,
        other => other.to_string(),
    }
}

pub(super) fn filled(cells: &[String]) -> impl Iterator<Item = &str> {
    let is_nothing = |letter: char| letter.is_whitespace() || letter.is_control() || is_invisible(letter);
    cells.iter().map(move |cell| cell.trim_matches(is_nothing)).filter(|cell| !cell.is_empty())
}

fn split_again(cells: &[String], separator: u8) -> Vec<String> {
    let text = filled(cells).collect::<Vec<_>>().join(" ");
    separated::rows(once(Ok(text)), separator, u64::MAX).find_map(Result::ok).map(|row| row.cells).unwrap_or_default()
}

fn too_many_columns() -> Error {
    ErrorCode::TooLarge
        .saying(format!("The file has more than {MOST_COLUMNS} columns. Delete those that you do not need."))
}

fn too_large_a_workbook() -> Error {
    let mebibytes = MOST_UNPACKED_BYTES >> 20;
    ErrorCode::TooLarge.saying(format!(
        "Unpacked, the workbook has more than {mebibytes} MiB or {MOST_WORKBOOK_CELLS} cells. Save the tasks as CSV."
    ))
}
