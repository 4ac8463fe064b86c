//! FTS5 hands over its matches one by one, latest first, so a look-up ends as soon as it has enough.

use std::collections::BTreeSet;

use muster_model::Result;
use muster_model::ids::{Id, ProjectId};

use super::{MOST_MATCHES, TextMatch, TextSearch, Within};
use crate::store::{Connection, Query};

/// Each kind has the ids that begin with its number.
const KIND_SHIFT: u32 = 48;
/// Each term is a look-up in every segment of the index, and further ones hardly narrow the rows.
const MOST_TERMS: usize = 24;

pub(super) async fn matches(search: &TextSearch<'_>, db: &mut Connection) -> Result<Vec<TextMatch>> {
    // FTS5 opens each trigram in every segment, even for a kind of which these projects have no text.
    let any_text =
        sql!("SELECT 1 FROM derived_texts INDEXED BY derived_texts_in_order WHERE kind = $1", search.kind as i64);
    if !any_text.with_list("AND project_id IN", search.projects).exists(db).await? {
        return Ok(Vec::new());
    }
    query(search).all(db).await
}

fn query(search: &TextSearch) -> Query {
    let trigrams: BTreeSet<_> = search.parts.iter().flat_map(|part| trigrams(part)).collect();
    let narrow = |rows: Query| search.with_every_part(rows.with_list("AND e.project_id IN", search.projects));
    // A part of under three characters has no trigram.
    if trigrams.is_empty() {
        let rows = search.select().then("FROM derived_texts e INDEXED BY derived_texts_in_order");
        return narrow(rows.with("WHERE e.kind = ?", search.kind as i64))
            .with("ORDER BY e.id DESC LIMIT ?", MOST_MATCHES);
    }
    let index = match search.within {
        Within::Title => "derived_title_trigrams",
        Within::Whole => "derived_whole_trigrams",
    };
    let rows = search
        .select()
        .then("FROM")
        .then(index)
        .then("f CROSS JOIN derived_texts e ON e.id = f.rowid WHERE")
        .then(index)
        .with("MATCH ?", expression(&trigrams, search.projects))
        .with("AND f.rowid > ?", (search.kind as i64) << KIND_SHIFT)
        .with("AND f.rowid < ?", (search.kind as i64 + 1) << KIND_SHIFT);
    narrow(rows).with("ORDER BY f.rowid DESC LIMIT ?", MOST_MATCHES)
}

fn expression(trigrams: &BTreeSet<String>, projects: &[&ProjectId]) -> String {
    let step = trigrams.len().div_ceil(MOST_TERMS);
    let mut terms: Vec<_> = trigrams.iter().step_by(step).map(|trigram| quoted(trigram)).collect();
    let projects: BTreeSet<_> = projects.iter().map(|id| quoted(&project_trigram(id.as_str()))).collect();
    if projects.len() <= MOST_TERMS {
        terms.push(format!("({})", Vec::from_iter(projects).join(" OR ")));
    }
    terms.join(" AND ")
}

fn trigrams(part: &str) -> Vec<String> {
    part.chars().collect::<Vec<_>>().windows(3).map(String::from_iter).collect()
}

/// What the triggers put before each text. Projects may share one.
fn project_trigram(id: &str) -> String {
    format!("\u{1}{}", id.get(id.len().saturating_sub(2)..).unwrap_or_default())
}

fn quoted(term: &str) -> String {
    format!("\"{}\"", term.replace('"', "\"\""))
}
