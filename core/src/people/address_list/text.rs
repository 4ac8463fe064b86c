//! From bytes to rows, whatever the encoding, line end and separator.

use std::iter::once;

use muster_model::{Error, Result};

use super::{MOST_CELLS, MOST_LINES, Row, cell, too_many_cells, too_many_rows, unreadable};
use crate::text::sheets::encoding::{Charset, Pieces};
use crate::text::sheets::separated::{self, SEPARATORS};
use crate::text::sheets::{OLD_WORKBOOK, is_an_old_workbook};

/// How many rows decide the separator.
const SAMPLE: usize = 100;

pub(super) fn rows(file: &[u8], notes: &mut Vec<String>) -> Result<Vec<Row>> {
    if is_an_old_workbook(file) {
        return Err(unreadable(OLD_WORKBOOK));
    }
    let text = decode(file, notes).map_err(|_| unreadable("it is not text"))?;
    let mut text = text.replace(['\u{85}', '\u{2028}', '\u{2029}'], "\n");
    text.truncate(text.trim_end_matches('\0').len());
    if text.contains('\0') || text.starts_with("%PDF") {
        return Err(unreadable("it is not text"));
    }
    if text.trim_start().starts_with("BEGIN:VCARD") {
        return Err(unreadable("it is a vCard"));
    }
    // Excel's hint at the separator is no row.
    if let Some((first, _)) = text
        .split_once('\n')
        .filter(|(first, _)| first.len() < 8 && cell::tidy(first).to_lowercase().starts_with("sep="))
    {
        text.replace_range(..first.len(), "");
    }
    parse(&text)
}

/// A spreadsheet that expects another separator puts each whole line into one cell, and saves it so.
pub(super) fn split_single_column(rows: Vec<Row>) -> Result<Vec<Row>> {
    if !rows.iter().all(|row| row.filled().count() == 1 && row.cells.iter().all(|text| !text.contains(['\n', '\r']))) {
        return Ok(rows);
    }
    let lines: Vec<_> = rows.iter().flat_map(Row::filled).map(|(_, text)| text).collect();
    let at_its_own_line = |row: Row| {
        let Row { line, is_hidden, .. } = *rows.get(usize::try_from(row.line).ok()? - 1)?;
        Some(Row { line, is_hidden, ..row })
    };
    Ok(parse(&lines.join("\n"))?.into_iter().filter_map(at_its_own_line).collect())
}

fn parse(text: &str) -> Result<Vec<Row>> {
    if text.bytes().filter(|byte| SEPARATORS.contains(byte)).count() > MOST_CELLS {
        return Err(too_many_cells());
    }
    let fit = |separator: &u8| {
        let sample = split(text, *separator, SAMPLE);
        let count = |test: fn(&Row) -> bool| sample.iter().filter(|row| test(row)).count();
        (count(|row| row.filled().any(|(_, text)| cell::address(text).is_some())), count(|row| row.cells.len() > 1))
    };
    let separator = SEPARATORS.into_iter().max_by_key(fit).unwrap_or(b',');
    let rows = split(text, separator, MOST_LINES + 1);
    if rows.len() > MOST_LINES {
        return Err(too_many_rows());
    }
    // A contact's notes may run over several lines and mention an address, but are not as wide as a row.
    let has_a_lone_quote = text.matches('"').count() % 2 == 1;
    let swallows_a_row = |row: &&Row| {
        let width = if has_a_lone_quote { 2 } else { row.cells.len().max(2) };
        row.cells.iter().flat_map(|text| text.lines().skip(1)).any(|line| {
            let mut parts = line.split(char::from(separator));
            parts.clone().count() >= width && parts.any(|part| cell::address(part).is_some())
        })
    };
    match rows.iter().find(swallows_a_row) {
        Some(row) => Err(Error::invalid(
            "file",
            format!("A quotation mark on line {} is not closed on that line. Close it, or take it out.", row.line),
        )),
        None => Ok(rows),
    }
}

fn decode(file: &[u8], notes: &mut Vec<String>) -> std::io::Result<String> {
    let charset = Charset::detect(file)?;
    let text = Pieces::new(file, charset).collect::<std::io::Result<String>>()?;
    let mut words = text.split(|character: char| character.is_whitespace() || ",;|<".contains(character));
    if let Charset::Guessed(encoding) = charset
        && words.any(|word| word.contains('@') && !word.is_ascii())
    {
        notes.push(format!(
            "The file does not say its encoding, and was read as {}. Check the addresses with accents.",
            encoding.name()
        ));
    }
    Ok(text)
}

fn split(text: &str, separator: u8, most: usize) -> Vec<Row> {
    let rows = separated::rows(once(Ok(text.to_owned())), separator, u64::MAX).map_while(Result::ok);
    rows.filter_map(|row| Row::new(row.line, char::from(separator), row.cells.iter())).take(most).collect()
}
