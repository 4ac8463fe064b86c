//! A preview and a result, in words and tables.

use muster_model::Keyed;
use muster_model::imports::{Import, ImportOutcome, ImportPreview, ImportRow, ImportTotals};

use crate::commands::printing::table;

const FIRST_ROWS: usize = 20;
const WIDEST_CELL: usize = 48;

/// The mapping, the first rows, and every later one that is left out or changed.
pub(super) fn of_preview(preview: &ImportPreview) -> String {
    let ImportPreview { source, rows, notes, totals, columns, statuses, people, question } = preview;
    let columns = columns.iter().filter(|column| !column.example.is_empty());
    let columns = columns.map(|column| [short(&column.heading), column.field.key().to_owned(), short(&column.example)]);
    let statuses =
        statuses.iter().map(|found| [short(&found.name), found.status.key().to_owned(), found.rows.to_string()]);
    let people = people.iter().map(|person| {
        let member = person.member.as_ref().map_or("none", |member| member.display_name.as_str());
        [short(&person.name), short(member), person.rows.to_string()]
    });
    let shown = rows.iter().enumerate().filter(|(at, row)| *at < FIRST_ROWS || needs_a_look(row)).map(|(_, row)| row);
    let summary = format!("Would create {}. Nothing was written.", counts(totals));
    paragraphs([
        format!("Read as: {}", source.label()),
        table_if_any(["COLUMN", "BECOMES", "EXAMPLE"], columns.collect()),
        table_if_any(["STATUS", "BECOMES", "TASKS"], statuses.collect()),
        table_if_any(["PERSON", "BECOMES", "TASKS"], people.collect()),
        of_rows(shown.collect()),
        of_notes(notes),
        if question.is_none() { summary } else { String::new() },
    ])
}

/// `rows` are those of the preview that came before it.
pub(super) fn of_import(import: &Import, rows: &[ImportRow], page: &str) -> String {
    let agents = match (import.totals.created, import.agents_allowed) {
        (0, _) => String::new(),
        (_, true) => "\nAgents may take these tasks.".to_owned(),
        (_, false) => format!("\nNo agent starts on these tasks until a person says so, at {page}"),
    };
    paragraphs([
        of_rows(rows.iter().filter(|row| needs_a_look(row)).collect()),
        of_notes(&import.notes),
        format!("Created {}.{agents}", counts(&import.totals)),
    ])
}

fn needs_a_look(row: &ImportRow) -> bool {
    row.outcome != ImportOutcome::AlreadyImported && !row.message.is_empty()
}

fn counts(totals: &ImportTotals) -> String {
    let ImportTotals { rows, created, already_imported, left_out } = totals;
    format!("{created} of {rows} tasks ({already_imported} imported before, {left_out} left out)")
}

fn of_rows(rows: Vec<&ImportRow>) -> String {
    let cells = |row: &ImportRow| {
        let [outcome, status, priority] = [row.outcome.key(), row.status.key(), row.priority.key()].map(str::to_owned);
        let labels = short(&row.labels.join(", "));
        [row.line.to_string(), outcome, status, priority, short(&row.title), labels, plain(&row.message)]
    };
    let headings = ["LINE", "OUTCOME", "STATUS", "PRIORITY", "TITLE", "LABELS", "MESSAGE"];
    table_if_any(headings, rows.into_iter().map(cells).collect())
}

fn of_notes(notes: &[String]) -> String {
    notes.iter().map(|note| format!("- {}", plain(note))).collect::<Vec<_>>().join("\n")
}

fn table_if_any<const N: usize>(headings: [&str; N], rows: Vec<[String; N]>) -> String {
    if rows.is_empty() { String::new() } else { table(headings, rows.into_iter()) }
}

fn paragraphs<const N: usize>(all: [String; N]) -> String {
    all.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// What comes from a file could hold a terminal's escape sequences.
pub(super) fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn short(text: &str) -> String {
    match text.char_indices().nth(WIDEST_CELL) {
        Some((end, _)) => format!("{}…", plain(&text[..end])),
        None => plain(text),
    }
}
