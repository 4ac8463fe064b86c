//! A list with no heading: rows of a table, recipient lines from a mail program, or a mixture.

use muster_model::roles::Role;
use muster_model::{Result, limits};

use super::cell::{self, NOT_AN_ADDRESS};
use super::table::{role_column, several_address_columns, tally};
use super::{Entry, Row, role_named, too_many_rows};

/// With `takes_all`, several addresses in a row are several people even where they line up in columns.
pub(super) fn entries(rows: &[&Row], roles: &[Role], takes_all: bool, notes: &mut Vec<String>) -> Result<Vec<Entry>> {
    if rows.iter().flat_map(|row| &row.cells).map(|text| text.matches('@').count()).sum::<usize>()
        > 4 * limits::BULK_ROWS
    {
        return Err(too_many_rows());
    }
    let role_column = role_column(None, rows, roles)?;
    if !takes_all {
        refuse_address_columns(rows, role_column.is_some())?;
    }
    let (mut entries, mut unused) = (Vec::new(), None);
    for row in rows {
        let in_column =
            role_column.map(|column| row.cell(column)).filter(|text| !text.contains('@') && !text.is_empty());
        let role =
            in_column.or_else(|| row.filled().map(|(_, text)| text).find(|text| role_named(roles, text).is_some()));
        let rest: Vec<_> = row.filled().map(|(_, text)| text).filter(|text| Some(*text) != role).collect();
        let found = cell::recipients(&rest.join(", "));
        match found.iter().filter(|one| one.as_ref().map_or_else(|text| text.contains('@'), |_| true)).count() {
            0 => entries.push(row.faulty(&row.text(), role, NOT_AN_ADDRESS)),
            // Beside one address, other text is that person's name or the like. Among several, it is one that is mistyped.
            addresses => {
                for one in found {
                    match one {
                        Ok(address) => entries.push(row.entry(&address, role)),
                        Err(text) if text.contains('@') => entries.push(among_words(row, &text, role, roles)),
                        Err(text) if addresses > 1 => entries.push(row.faulty(&text, role, NOT_AN_ADDRESS)),
                        Err(text) => unused = unused.or(Some((row.line, super::quote(&text)))),
                    }
                }
            }
        }
    }
    notes.extend(unused.map(|(line, text)| {
        format!("Text that is neither an address nor a role was not used, such as “{text}” on line {line}.")
    }));
    Ok(entries)
}

/// Such as `- Ada Okafor ada@example.com admin`. A word in lower case before it may be a part of the address.
fn among_words(row: &Row, text: &str, role: Option<&str>, roles: &[Role]) -> Entry {
    let words: Vec<_> = text.split_whitespace().map(|word| word.trim_matches(['(', ')', '[', ']', '<', '>'])).collect();
    let last = words.last().copied().filter(|word| role_named(roles, word).is_some());
    let (addresses, others): (Vec<&str>, Vec<&str>) = words.iter().partition(|word| word.contains('@'));
    let is_apart = |word: &&str| Some(*word) == last || !word.starts_with(char::is_lowercase);
    match (addresses.as_slice(), addresses.first().and_then(|word| cell::address(word))) {
        ([_], Some(address)) if others.iter().all(is_apart) => row.entry(&address, role.or(last)),
        _ => row.faulty(text, role, NOT_AN_ADDRESS),
    }
}

/// Addresses that line up row after row, or stand beside a role, are more likely a person's and their manager's.
fn refuse_address_columns(rows: &[&Row], has_roles: bool) -> Result<()> {
    let is_bare = |text: &str| !cell::is_named(text) && cell::address(text).is_some();
    let with_several: Vec<_> =
        rows.iter().copied().filter(|row| row.filled().filter(|(_, text)| is_bare(text)).count() > 1).collect();
    let is_a_grid = rows.len() > 1 && rows.iter().all(|row| row.cells.len() == rows[0].cells.len());
    if with_several.is_empty() || !(has_roles || is_a_grid) {
        return Ok(());
    }
    Err(several_address_columns(None, &tally(&with_several, is_bare).into_keys().collect::<Vec<_>>()))
}
