//! From bytes to rows, whatever the encoding, line end and separator.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use muster_model::{Error, Result};

use super::{MOST_CELLS, MOST_LINES, Row, cell, too_many_cells, too_many_rows, unreadable};

/// Of two that fit equally well the later is taken, since a tab or a semicolon is less often part of a value.
const SEPARATORS: [u8; 4] = [b'|', b',', b';', b'\t'];
/// How many rows decide the separator.
const SAMPLE: usize = 100;

pub(super) fn rows(file: &[u8], notes: &mut Vec<String>) -> Result<Vec<Row>> {
    if file.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(unreadable("it is an old Excel file, or has a password"));
    }
    let mut text = decode(file, notes)
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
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

fn decode<'a>(file: &'a [u8], notes: &mut Vec<String>) -> Cow<'a, str> {
    for (mark, read) in [(b"\xff\xfe\0\0", u32::from_le_bytes as fn(_) -> _), (b"\0\0\xfe\xff", u32::from_be_bytes)] {
        if let Some(units) = file.strip_prefix(mark) {
            return units.as_chunks().0.iter().map(|unit| char::from_u32(read(*unit)).unwrap_or('\u{fffd}')).collect();
        }
    }
    // In UTF-16 without a mark, every other byte of an address is zero.
    let zeros = |first: usize| file.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let unmarked =
        [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find(|(_, at)| zeros(*at) > file.len() / 8 + zeros(1 - at));
    if let Some(encoding) =
        Encoding::for_bom(file).map(|(encoding, _)| encoding).or(unmarked.map(|(encoding, _)| encoding))
    {
        return encoding.decode(file).0;
    }
    if let Ok(text) = str::from_utf8(file) {
        return text.into();
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&file[..file.len().min(64 * 1024)], true);
    let (text, encoding, _) = detector.guess(None, Utf8Detection::Deny).decode(file);
    if text
        .split(|character: char| character.is_whitespace() || ",;|<".contains(character))
        .any(|word| word.contains('@') && !word.is_ascii())
    {
        notes.push(format!(
            "The file does not say its encoding, and was read as {}. Check the addresses with accents.",
            encoding.name()
        ));
    }
    text
}

fn split(text: &str, separator: u8, most: usize) -> Vec<Row> {
    let text = without_space_before_quotes(text, separator);
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let (mut line, mut counted) = (1, 0);
    let row = |record: csv::StringRecord| {
        // The reader's own position lies before any empty lines that it skipped.
        let start = usize::try_from(record.position()?.byte()).ok()?;
        let start = start + text.as_bytes().get(start..)?.iter().take_while(|byte| **byte == b'\n').count();
        line += text.as_bytes().get(counted..start)?.iter().filter(|byte| **byte == b'\n').count() as u64;
        counted = start;
        Row::new(line, char::from(separator), record.iter())
    };
    reader.records().flatten().filter_map(row).take(most).collect()
}

/// CSV takes a quotation mark for one only at the very start of a field, but people type a space after a comma.
fn without_space_before_quotes(text: &str, separator: u8) -> String {
    let mut tidy = String::with_capacity(text.len());
    for part in text.split_inclusive('"') {
        let before = part.strip_suffix('"').map(|before| before.trim_end_matches([' ', '\u{a0}']));
        match before
            .filter(|before| before.ends_with([char::from(separator), '\n']) || (before.is_empty() && tidy.is_empty()))
        {
            Some(before) => tidy.extend([before, "\""]),
            None => tidy.push_str(part),
        }
    }
    tidy
}
