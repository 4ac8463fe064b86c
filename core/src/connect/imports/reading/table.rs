//! A table of tasks. It is read twice: first for what only the whole file can tell, and then for its records.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use muster_model::import_files::{ImportColumn, ImportField, ImportSource};
use muster_model::{Error, Result};

use super::dates::Evidence;
use super::grid::{Grid, Table, filled};
use super::headings::{self, Column, Meaning, squeezed};
use super::row::{Layout, comment_parts};
use super::values::{self, quote};
use super::{Choices, Reading, Take, no_tasks, words};

/// Bounds the memory for the names of Jira's accounts.
const MOST_ACCOUNTS: usize = 10_000;

#[derive(Default)]
struct Survey {
    rows: u64,
    dates: Evidence,
    /// The first value of each column that has one.
    examples: BTreeMap<usize, String>,
    /// Jira gives a comment's author only by an id, whose name other columns may tell.
    accounts: BTreeMap<String, String>,
    /// The last row's line, if it adds the others up.
    total: Option<u64>,
}

pub(super) fn read<R: Read + Seek>(
    mut table: Table<R>,
    choices: &Choices,
    mut notes: Vec<String>,
    take: Take<'_>,
) -> Result<Reading> {
    if table.heading.cells.is_empty() {
        return Err(no_tasks());
    }
    let (columns, line) = (headings::columns(&table.heading.cells, choices), table.heading.line);
    let is_a_sheet = matches!(table.grid, Grid::Sheet { .. });
    let source = headings::source(&columns).unwrap_or(if is_a_sheet { ImportSource::Xlsx } else { ImportSource::Csv });
    let survey = survey(&mut table, &columns)?;
    if let Some(title) = &table.heading.title {
        notes.push(format!("Line {line} was taken for the heading, and what stands above it was left out: {title}"));
    }
    notes.extend(survey.total.map(|line| format!("Line {line} was taken for a total, and left out.")));
    notes.extend(left_out(&columns, &survey, is_a_sheet));
    let order = match (headings::question(&columns, line, choices), choices.day_order) {
        (Some(question), _) => Err(Error::invalid("columns", question)),
        (None, _) if survey.rows == 0 => return Err(no_tasks()),
        (None, Some(order)) => Ok(order),
        (None, None) => survey.dates.order(&mut notes).map_err(|question| Error::invalid("day_order", question)),
    };
    if let Ok(order) = order {
        let zone = choices.zone_or_utc();
        let mut layout = Layout::new(source, &columns, &survey.accounts, &zone, order, is_a_sheet);
        table.each_row(
            |line, cells| if survey.total == Some(line) { Ok(()) } else { take(layout.record(line, &cells)) },
        )?;
    }
    Ok(Reading { source, columns: listed(&columns, &survey), notes, question: order.err() })
}

fn survey<R: Read + Seek>(table: &mut Table<R>, columns: &[Column]) -> Result<Survey> {
    use ImportField::{Archived, Cancelled, Comment, Completed, Created, Due};

    let find = |wanted: &str| columns.iter().position(|column| squeezed(&column.heading) == wanted);
    let accounts: Vec<_> = (["assignee", "reporter", "creator"].iter())
        .filter_map(|person| find(&format!("{person}id")).zip(find(person)))
        .collect();
    let mut survey = Survey::default();
    table.each_row(|line, cells| {
        survey.rows += 1;
        survey.total = (survey.rows > 1 && is_a_total(&cells)).then_some(line);
        for (at, cell) in cells.iter().map(|cell| cell.trim()).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            survey.examples.entry(at.min(columns.len())).or_insert_with(|| quote(cell));
            match columns.get(at).map(|column| column.meaning.field()) {
                Some(Created | Completed | Cancelled | Archived | Due) => survey.dates.weigh(line, cell),
                Some(Comment) => survey.dates.weigh(line, comment_parts(cell).map_or("", |(date, _, _)| date)),
                _ => {}
            }
        }
        for (id, name) in &accounts {
            let [id, name] = [id, name].map(|at| cells.get(*at).and_then(|cell| values::name(cell)));
            if survey.accounts.len() < MOST_ACCOUNTS {
                survey.accounts.extend(id.zip(name));
            }
        }
        Ok(())
    })?;
    Ok(survey)
}

fn is_a_total(cells: &[String]) -> bool {
    const NAMES: [&str; 8] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "итого", "合計"];
    let mut cells = filled(cells);
    cells.next().is_some_and(|first| first.len() < 20 && NAMES.contains(&words::plain(first).as_str()))
        && cells.all(|cell| !cell.contains(char::is_alphabetic))
}

fn left_out(columns: &[Column], survey: &Survey, is_a_sheet: bool) -> Vec<String> {
    let mut unread: Vec<_> = survey.examples.keys().filter_map(|at| columns.get(*at)).collect();
    unread.retain(|column| column.meaning.field() == ImportField::Ignore && squeezed(&column.heading) != "musterid");
    unread.dedup_by(|one, other| one.heading == other.heading);
    let names: Vec<_> = unread.iter().take(100).map(|column| quote(&column.heading)).collect();
    let mut notes = Vec::new();
    if !names.is_empty() {
        let more = if unread.len() > names.len() { " and more" } else { "" };
        notes.push(format!("These columns were left out: {}{more}.", names.join(", ")));
    }
    if unread.iter().any(|column| squeezed(&column.heading).starts_with("attachment")) {
        notes.push("Attachments were left out, since the file holds only links to them.".to_owned());
    }
    if is_a_sheet && survey.examples.contains_key(&columns.len()) {
        notes.push("Cells to the right of the last heading were left out.".to_owned());
    }
    notes
}

fn listed(columns: &[Column], survey: &Survey) -> Vec<ImportColumn> {
    let (mut listed, mut places) = (Vec::<ImportColumn>::new(), BTreeMap::<&String, usize>::new());
    for (at, Column { heading, meaning }) in columns.iter().enumerate() {
        let example = survey.examples.get(&at).cloned().unwrap_or_default();
        let is_unused = *meaning == Meaning::Field(ImportField::Ignore) && *heading == format!("Column {}", at + 1);
        match places.get(heading) {
            Some(&place) => {
                let first = &mut listed[place];
                if first.example.is_empty() {
                    first.example = example;
                }
            }
            None if is_unused && example.is_empty() => {}
            None => {
                places.insert(heading, listed.len());
                listed.push(ImportColumn { heading: heading.clone(), field: meaning.field(), example });
            }
        }
    }
    listed
}
