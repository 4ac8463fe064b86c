//! A list in columns: finding the one with addresses and the one with roles.

use std::collections::BTreeMap;

use muster_model::roles::Role;
use muster_model::{Error, Result};

use super::cell::{self, NOT_AN_ADDRESS};
use super::heading::{names_addresses, names_roles};
use super::{Entry, Row, quote, role_named};
use crate::text::fold::fold;

pub(super) fn entries(
    heading: Option<&Row>,
    rows: &[&Row],
    roles: &[Role],
    chosen: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Vec<Entry>> {
    let columns = address_columns(heading, rows, chosen)?;
    let role_column = role_column(heading, rows, roles)?;
    notes.extend(heading.and_then(|heading| note_on_roles(heading, rows, roles, role_column)));
    let mut entries = Vec::new();
    for row in rows {
        let role = role_column.map(|column| row.cell(column));
        let found: Vec<_> = columns.iter().flat_map(|column| cell::recipients(first_of(row, *column, notes))).collect();
        if found.iter().all(Result::is_err) {
            let elsewhere = row.filled().find(|(_, text)| cell::has_only_addresses(text));
            entries.push(match (elsewhere, found.is_empty()) {
                (Some((column, text)), _) => row.faulty(
                    text,
                    role,
                    format!(
                        "This address stands in {}. Move it to {}.",
                        name(heading, column),
                        name(heading, columns[0])
                    ),
                ),
                (None, true) => row.faulty(&row.text(), role, "This row has no address. Add one, or delete the row."),
                (None, false) => row.faulty(row.cell(columns[0]), role, NOT_AN_ADDRESS),
            });
            continue;
        }
        // In a row with a separator too many or too few, the role has slipped into another column.
        let has_slipped = role == Some("") && heading.is_some_and(|heading| heading.cells.len() != row.cells.len());
        let slipped = row.filled().find(|(_, text)| has_slipped && role_named(roles, text).is_some());
        entries.extend(found.into_iter().map(|one| match one {
            Ok(address) => match slipped {
                Some((column, text)) => {
                    let problem = format!("This role stands in {}. Move it to the other roles.", name(heading, column));
                    row.faulty(&address, Some(text), problem)
                }
                None => row.entry(&address, role),
            },
            Err(text) => row.faulty(&text, role, NOT_AN_ADDRESS),
        }));
    }
    Ok(entries)
}

/// An export of contacts puts all of one person's addresses into one cell.
fn first_of<'a>(row: &'a Row, column: usize, notes: &mut Vec<String>) -> &'a str {
    let Some((first, _)) = row.cell(column).split_once(cell::FURTHER_VALUE) else { return row.cell(column) };
    notes.push(format!("Line {} has several addresses for one person. The first was taken.", row.line));
    first
}

/// The columns to take addresses from. The list is never empty.
fn address_columns(heading: Option<&Row>, rows: &[&Row], chosen: Option<&str>) -> Result<Vec<usize>> {
    let counts = tally(rows, cell::has_only_addresses);
    let is_headed = |column: usize| heading.is_some_and(|heading| names_addresses(heading.cell(column)));
    let main = counts
        .iter()
        .max_by_key(|(column, count)| (is_headed(**column), **count, usize::MAX - **column))
        .map(|(column, _)| *column);
    let main =
        main.or_else(|| heading?.filled().map(|(column, _)| column).find(|column| is_headed(*column))).unwrap_or(0);
    let differs = |row: &Row, column: usize| {
        let (other, own) = (row.cell(column), row.cell(main));
        cell::has_only_addresses(other) && (is_headed(column) || own.contains('@')) && fold(other) != fold(own)
    };
    let columns: Vec<_> =
        counts.into_keys().filter(|column| *column == main || rows.iter().any(|row| differs(row, *column))).collect();
    match chosen {
        None | Some("all") if columns.len() < 2 => Ok(vec![main]),
        None => Err(several_address_columns(heading, &columns)),
        Some("all") => Ok(columns),
        Some(chosen) => {
            let by_name = heading
                .and_then(|heading| heading.filled().find(|(_, text)| fold(text) == fold(chosen)))
                .map(|(column, _)| column);
            let column = by_name.or_else(|| {
                chosen
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(1)
                    .filter(|column| rows.iter().any(|row| *column < row.cells.len()))
            });
            Ok(vec![column.ok_or_else(|| {
                Error::invalid("column", "The file has no such column. Give its heading, or its number from 1.")
            })?])
        }
    }
}

/// Unless the heading says where the roles are, the reader should know what was made of it.
fn note_on_roles(heading: &Row, rows: &[&Row], roles: &[Role], used: Option<usize>) -> Option<String> {
    match used {
        Some(_) => None,
        None => tally(rows, |text| role_named(roles, text).is_some()).into_keys().next().map(|column| {
            format!("No roles were taken from {}. If it holds them, head it “Role”.", name(Some(heading), column))
        }),
    }
}

/// Under a heading only a column that is headed so holds roles, since a job may be called Owner. With no heading it is
/// the one in which most values are roles, and a single role will do:
/// the rest of its column is then refused, which is safer than giving those rows the usual role.
pub(super) fn role_column(heading: Option<&Row>, rows: &[&Row], roles: &[Role]) -> Result<Option<usize>> {
    let (known, filled) = (tally(rows, |text| role_named(roles, text).is_some()), tally(rows, |_| true));
    let headed: Vec<_> = heading
        .into_iter()
        .flat_map(Row::filled)
        .filter(|(_, text)| names_roles(text))
        .map(|(column, _)| column)
        .collect();
    let holds_roles =
        |column: &usize| known.get(column).is_some_and(|count| headed.contains(column) || count * 2 >= filled[column]);
    let candidates: Vec<_> = known
        .keys()
        .copied()
        .filter(|column| heading.is_none() || headed.contains(column))
        .filter(holds_roles)
        .collect();
    match candidates.as_slice() {
        [] => Ok(headed.first().or(known.keys().next().filter(|_| heading.is_none())).copied()),
        [only] => Ok(Some(*only)),
        several => Err(Error::invalid(
            "file",
            format!("Roles stand in {}. Delete all but one of them.", names(heading, several)),
        )),
    }
}

pub(super) fn several_address_columns(heading: Option<&Row>, columns: &[usize]) -> Error {
    Error::invalid(
        "column",
        format!(
            "Addresses stand in {}. Say which column to use, by its heading or number, or say all.",
            names(heading, columns)
        ),
    )
}

/// How many cells of each column pass the test.
pub(super) fn tally(rows: &[&Row], test: impl Fn(&str) -> bool) -> BTreeMap<usize, usize> {
    let mut counts = BTreeMap::new();
    for (column, _) in rows.iter().flat_map(|row| row.filled()).filter(|(_, text)| test(text)) {
        *counts.entry(column).or_default() += 1;
    }
    counts
}

fn names(heading: Option<&Row>, columns: &[usize]) -> String {
    columns.iter().take(10).map(|column| name(heading, *column)).collect::<Vec<_>>().join(" and ")
}

fn name(heading: Option<&Row>, column: usize) -> String {
    match heading.map_or("", |heading| heading.cell(column)) {
        "" => format!("column {}", column + 1),
        text => format!("column {} (“{}”)", column + 1, quote(text)),
    }
}
