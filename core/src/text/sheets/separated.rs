//! From text to rows, each with the line on which it starts.

use std::io::{self, Read};
use std::iter::{from_fn, once};

use super::encoding::Joined;

/// Of two that fit equally well the later is taken, since a tab or a semicolon is less often part of a value.
pub(crate) const SEPARATORS: [u8; 4] = [b'|', b',', b';', b'\t'];
/// Follows the text. It is a row of its own, unless a quotation mark is still open.
const END: &str = "\n\u{1}\u{4}\n";

pub(crate) struct RawRow {
    pub line: u64,
    pub cells: Vec<String>,
    /// A quotation mark in it is never closed, so its last cell holds all the rest of the text.
    pub is_unclosed: bool,
}

pub(crate) enum RowFault {
    Unreadable,
    TooLong { line: u64 },
}

/// The text's lines must end in `\n`. A row of more than `most_bytes` is a fault, after which the rest means nothing.
pub(crate) fn rows(
    pieces: impl Iterator<Item = io::Result<String>>,
    separator: u8,
    most_bytes: u64,
) -> impl Iterator<Item = Result<RawRow, RowFault>> {
    let mut place = Position::BeforeCell;
    let pieces = pieces.map(move |piece| piece.map(|piece| place.without_leading_spaces(&piece, separator.into())));
    let text = Joined::new(pieces.chain(once(Ok(END.to_owned())))).take(most_bytes);
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text);
    let mut record = csv::StringRecord::new();
    from_fn(move || {
        let line = reader.position().line();
        reader.get_mut().set_limit(most_bytes);
        match reader.read_record(&mut record) {
            _ if reader.get_ref().limit() == 0 => return Some(Err(RowFault::TooLong { line })),
            Ok(true) if record.as_slice() != END.trim() => {}
            Ok(_) => return None,
            Err(_) => return Some(Err(RowFault::Unreadable)),
        }
        let mut cells: Vec<_> = record.iter().map(str::to_owned).collect();
        let is_unclosed = record.as_slice().ends_with(END);
        if is_unclosed && let Some(last) = cells.last_mut() {
            *last = last.trim_end_matches(END).to_owned();
        }
        // The reader's position before a row lies before any empty lines that it skipped, so this counts from its end.
        let line_ends = record.as_slice().matches('\n').count() as u64 + u64::from(!is_unclosed);
        Some(Ok(RawRow { line: reader.position().line().saturating_sub(line_ends), cells, is_unclosed }))
    })
}

#[derive(Clone, Copy)]
enum Position {
    BeforeCell,
    Bare,
    Quoted,
    AfterQuote,
}

impl Position {
    /// CSV takes a quotation mark for one only at the very start of a cell, but people type a space after a comma.
    fn without_leading_spaces(&mut self, piece: &str, separator: char) -> String {
        let mut kept = String::with_capacity(piece.len());
        for character in piece.chars() {
            *self = match (*self, character) {
                (Self::BeforeCell, ' ' | '\u{a0}') => continue,
                (Self::BeforeCell | Self::AfterQuote, '"') => Self::Quoted,
                (Self::Quoted, '"') => Self::AfterQuote,
                (Self::Quoted, _) => Self::Quoted,
                _ if character == '\n' || character == separator => Self::BeforeCell,
                _ => Self::Bare,
            };
            kept.push(character);
        }
        kept
    }
}
