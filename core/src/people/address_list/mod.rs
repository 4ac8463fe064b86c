//! Reads a list of people to invite, as people really save it. No row is dropped or guessed at in silence: what is
//! unclear about one row is that row's problem, and what is unclear about the file refuses it.

mod cell;
mod heading;
mod hidden_rows;
mod left_out;
mod loose;
mod table;
mod text;
mod workbook;

use muster_model::roles::{Role, SystemRole};
use muster_model::{Error, ErrorCode, Keyed, Result, limits};

use crate::text::fold::{fold, name_key};
use crate::text::sheets::{is_a_workbook, is_blank};

/// Room for a title and a heading, above the most rows that may be invited.
const MOST_LINES: usize = limits::BULK_ROWS + 50;
/// Bounds the work. An export of contacts repeats each address in several columns.
const MOST_ADDRESSES: usize = 10 * limits::BULK_ROWS;
/// Every cell takes memory, even an empty one. This is far above a full list with a hundred columns.
const MOST_CELLS: usize = 300_000;
/// The most characters of a cell that a message repeats.
const LONGEST_QUOTE: usize = 300;

pub(crate) struct List {
    pub entries: Vec<Entry>,
    pub notes: Vec<String>,
}

pub(crate) struct Entry {
    pub line: u64,
    /// The address or, where there is a problem, the text that stands in its place.
    pub address: String,
    pub role: Option<String>,
    pub problem: Option<String>,
}

/// A row that is not empty, with its cells tidied.
struct Row {
    line: u64,
    cells: Vec<String>,
    /// The character that stood between the cells.
    separator: char,
    is_hidden: bool,
}

/// `column` chooses among several that hold addresses.
pub(crate) fn read(file: &[u8], roles: &[Role], column: Option<&str>) -> Result<List> {
    let mut notes = Vec::new();
    let rows = if is_a_workbook(file) { workbook::rows(file)? } else { text::rows(file, &mut notes)? };
    let rows = text::split_single_column(rows)?;
    if rows.iter().flat_map(|row| &row.cells).map(|text| text.matches('@').count()).sum::<usize>() > MOST_ADDRESSES {
        return Err(too_many_rows());
    }
    let (heading, body) = heading::split(&rows, roles, &mut notes);
    let mut entries = match (heading, column) {
        (None, None | Some("all")) => loose::entries(&body, roles, column.is_some(), &mut notes)?,
        _ => table::entries(heading, &body, roles, column, &mut notes)?,
    };
    left_out::mark(&mut entries, heading, &body);
    if entries.len() > limits::BULK_ROWS {
        return Err(too_many_rows());
    }
    if entries.is_empty() {
        return Err(Error::invalid("file", "It names nobody. Give one address per line, or a column of them."));
    }
    Ok(List { entries, notes })
}

/// Finds a role by its name or its key, in any letter case.
pub(crate) fn role_named<'a>(roles: &'a [Role], typed: &str) -> Option<&'a Role> {
    let typed = typed.split_whitespace().take(limits::NAME).collect::<Vec<_>>().join(" ");
    // A custom role keeps its key when it is renamed. So its key never counts before a name, nor in mixed case, in which
    // it looks like the former name.
    let named = |typed: &str| {
        let (exact, folded) = (name_key(typed), fold(typed));
        let is_a_key = typed == folded || typed == folded.to_uppercase() || SystemRole::from_key(&folded).is_some();
        let has_the_key = |role: &&Role| is_a_key && role.key == folded;
        let by_name = roles.iter().find(|role| name_key(&role.name) == exact);
        by_name
            .or_else(|| roles.iter().find(has_the_key))
            .or_else(|| roles.iter().find(|role| fold(&role.name) == folded))
    };
    named(&typed).or_else(|| named(typed.trim_matches(['.', ',', ';', ':', '-', '(', ')', '[', ']', ' '])))
}

pub(crate) fn unreadable(why: &str) -> Error {
    Error::invalid("file", format!("It cannot be read, because {why}. Save it as xlsx or CSV, or paste the addresses."))
}

fn too_many_rows() -> Error {
    ErrorCode::TooLarge
        .saying(format!("The list has more than {} rows. Split it into smaller ones.", limits::BULK_ROWS))
}

fn too_many_cells() -> Error {
    ErrorCode::TooLarge.saying(format!("The list has more than {MOST_CELLS} cells. Save only its addresses and roles."))
}

fn quote(text: &str) -> String {
    text.chars().take(LONGEST_QUOTE).collect()
}

impl Row {
    /// `None` if nothing is in it, or only a rule or a fence, as around a list that was copied from a chat.
    fn new(line: u64, separator: char, cells: impl Iterator<Item = impl AsRef<str>>) -> Option<Self> {
        let cells: Vec<_> = cells.map(|text| cell::tidy(text.as_ref())).collect();
        (!cells.iter().all(|text| is_blank(text))).then_some(Self { line, cells, separator, is_hidden: false })
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(String::as_str).enumerate().filter(|(_, text)| !text.is_empty())
    }

    fn text(&self) -> String {
        quote(&self.filled().map(|(_, text)| text).collect::<Vec<_>>().join(", "))
    }

    fn entry(&self, address: &str, role: Option<&str>) -> Entry {
        Entry {
            line: self.line,
            address: quote(address),
            role: role.filter(|role| !role.is_empty()).map(quote),
            problem: None,
        }
    }

    fn faulty(&self, text: &str, role: Option<&str>, problem: impl Into<String>) -> Entry {
        Entry { problem: Some(problem.into()), ..self.entry(text, role) }
    }
}
