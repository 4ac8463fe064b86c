//! A list with no heading: rows of a table, recipient lines from a mail program, or a mixture.

use muster_model::roles::{Role, SystemRole};
use muster_model::{Keyed, Result};

use super::cell::{self, NOT_AN_ADDRESS};
use super::table::{role_column, several_address_columns, tally};
use super::{Entry, Row, quote, role_named};

/// With `takes_all`, several addresses in a row are several people even where they line up in columns.
pub(super) fn entries(rows: &[&Row], roles: &[Role], takes_all: bool, notes: &mut Vec<String>) -> Result<Vec<Entry>> {
    let role_column = role_column(None, rows, roles)?;
    let is_a_grid = rows.len() > 1 && rows.iter().all(|row| row.cells.len() == rows[0].cells.len());
    if !takes_all && (is_a_grid || role_column.is_some()) {
        refuse_address_columns(rows)?;
    }
    let is_no_role = |text: &str| !text.is_empty() && !text.contains('@') && role_named(roles, text).is_none();
    if let Some(column) = role_column.filter(|column| rows.iter().any(|row| is_no_role(row.cell(*column)))) {
        let advice = "If it holds job titles, delete it or give the list a heading.";
        notes.push(format!("Roles were taken from column {}, though it holds other words too. {advice}", column + 1));
    }
    let mut reading = Reading { roles, is_a_grid, entries: Vec::new(), unused: None };
    for row in rows {
        let in_column =
            role_column.map(|column| row.cell(column)).filter(|text| !text.contains('@') && !text.is_empty());
        let among_cells = |test: &dyn Fn(&str) -> bool| row.filled().map(|(_, text)| text).find(|text| test(text));
        let role = in_column
            .or_else(|| among_cells(&|text| role_named(roles, text).is_some()))
            .or_else(|| among_cells(&|text| resembles_a_role(roles, text)));
        reading.take(row, role);
    }
    notes.extend(reading.unused.map(|(line, text)| {
        format!("Text that is neither an address nor a role was not used, such as “{text}” on line {line}.")
    }));
    Ok(reading.entries)
}

struct Reading<'a> {
    roles: &'a [Role],
    is_a_grid: bool,
    entries: Vec<Entry>,
    /// The first text that was left out, with its line.
    unused: Option<(u64, String)>,
}

impl Reading<'_> {
    fn take(&mut self, row: &Row, role: Option<&str>) {
        let rest: Vec<_> = row.filled().map(|(_, text)| text).filter(|text| Some(*text) != role).collect();
        // Only a comma may have stood inside a name.
        let found = cell::recipients(&rest.join(if row.separator == ',' { ", " } else { "; " }));
        let addresses = found.iter().filter(|one| one.as_ref().err().is_none_or(|text| text.contains('@'))).count();
        if addresses == 0 {
            return self.entries.push(row.faulty(&row.text(), role, NOT_AN_ADDRESS));
        }
        // Beside one address, or in a table, other text is a name or the like. In a run of them, it is a mistyped one.
        let is_mistyped = match (self.is_a_grid, addresses) {
            (true, 1) => |_: &str| false,
            (false, 2..) => |_: &str| true,
            _ => cell::resembles_an_address,
        };
        for one in found {
            let roleless = self.entries.last_mut().filter(|last| last.line == row.line && last.role.is_none());
            match (one, roleless) {
                (Ok(address), _) => self.entries.push(row.entry(&address, role)),
                (Err(text), _) if text.contains('@') => self.take_among_words(row, &text, role),
                (Err(text), Some(before)) if resembles_a_role(self.roles, &text) => before.role = Some(quote(&text)),
                (Err(text), _) if is_mistyped(&text) => self.entries.push(row.faulty(&text, role, NOT_AN_ADDRESS)),
                (Err(text), _) => self.leave_out(row, &text),
            }
        }
    }

    /// Such as `- Ada Okafor ada@example.com admin`. A word in lower case before it may be a part of the address.
    fn take_among_words(&mut self, row: &Row, text: &str, role: Option<&str>) {
        let mut words: Vec<_> =
            text.split_whitespace().map(|word| word.trim_matches(['(', ')', '[', ']', '<', '>'])).collect();
        let last = words.pop_if(|word| resembles_a_role(self.roles, word));
        let (addresses, others): (Vec<&str>, Vec<&str>) = words.iter().partition(|word| word.contains('@'));
        match (addresses.as_slice(), addresses.first().and_then(|word| cell::address(word))) {
            ([_], Some(address)) if !others.iter().any(|word| word.starts_with(char::is_lowercase)) => {
                self.entries.push(row.entry(&address, role.or(last)));
                if others.iter().any(|word| word.contains(char::is_alphabetic)) {
                    self.leave_out(row, &others.join(" "));
                }
            }
            _ => self.entries.push(row.faulty(text, role, NOT_AN_ADDRESS)),
        }
    }

    fn leave_out(&mut self, row: &Row, text: &str) {
        self.unused.get_or_insert_with(|| (row.line, quote(text)));
    }
}

/// A role, or a word such as `veiwer` or `Administrator`, whose row must not pass with the usual role.
fn resembles_a_role(roles: &[Role], text: &str) -> bool {
    let letters = |word: &str| {
        let mut letters: Vec<_> = word.chars().collect();
        letters.sort_unstable();
        letters
    };
    let word = text.to_lowercase();
    let is_near = |role: &SystemRole| word.starts_with(role.key()) || letters(&word) == letters(role.key());
    role_named(roles, text).is_some() || (word.chars().all(char::is_alphabetic) && SystemRole::ALL.iter().any(is_near))
}

/// Addresses that line up row after row, or stand beside a role, are more likely a person's and their manager's.
fn refuse_address_columns(rows: &[&Row]) -> Result<()> {
    let is_bare = |text: &str| !cell::is_named(text) && cell::address(text).is_some();
    let with_several: Vec<_> =
        rows.iter().copied().filter(|row| row.filled().filter(|(_, text)| is_bare(text)).count() > 1).collect();
    if with_several.is_empty() {
        return Ok(());
    }
    Err(several_address_columns(None, &tally(&with_several, is_bare).into_keys().collect::<Vec<_>>()))
}
