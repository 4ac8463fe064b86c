//! GIN collects every match before it gives the first, which is slow for a common word. Such a word is also among the
//! latest texts, so those are read first.

use muster_model::Result;
use muster_model::ids::Id;

use super::{MOST_MATCHES, TextMatch, TextSearch, Within};
use crate::store::{Connection, Query};

/// How many of the latest texts are read without the index. The projects share them.
const LATEST_TEXTS: i64 = 2000;

pub(super) async fn matches(search: &TextSearch<'_>, db: &mut Connection) -> Result<Vec<TextMatch>> {
    let projects = search.projects.iter().map(|id| id.as_str()).collect::<Vec<_>>().join(" ");
    let finish = |rows: Query| search.with_every_part(rows).with("ORDER BY e.id DESC LIMIT ?", MOST_MATCHES);
    let recent: Vec<TextMatch> = finish(latest(search, &projects)).all(db).await?;
    if recent.len() as i64 == MOST_MATCHES {
        return Ok(recent);
    }
    finish(indexed(search, &projects)).all(db).await
}

fn latest(search: &TextSearch, projects: &str) -> Query {
    search
        .select()
        .with("FROM unnest(string_to_array(?, ' ')) AS p (id), LATERAL", projects)
        .then("(SELECT id, source_id, title, whole FROM derived_texts WHERE project_id = p.id")
        .with("AND kind = ?", search.kind as i64)
        .with("ORDER BY id DESC LIMIT ?) e WHERE TRUE", (LATEST_TEXTS / search.projects.len() as i64).max(1))
}

/// `OFFSET 0` keeps the outer conditions and order from tempting the planner away from the index.
fn indexed(search: &TextSearch, projects: &str) -> Query {
    let kind = search.kind as i64;
    let rows = search.select().then("FROM (SELECT id, source_id, title, whole FROM derived_texts WHERE");
    let long_enough: Vec<_> = search.parts.iter().filter(|part| part.len() >= 3).collect();
    let rows = if long_enough.is_empty() {
        rows.with("project_id = ANY (string_to_array(?, ' '))", projects).with("AND kind = ?", kind)
    } else {
        let rows = rows.with("ARRAY[project_id] && string_to_array(?, ' ')", projects).then(match search.within {
            Within::Title => "AND trigrams(kind, title) @> (ARRAY[]::INTEGER[]",
            Within::Whole => "AND trigrams(kind, whole) @> (ARRAY[]::INTEGER[]",
        });
        long_enough.iter().fold(rows, |rows, part| rows.with("|| trigrams(?,", kind).with("?)", part)).then(")")
    };
    rows.then("OFFSET 0) e WHERE TRUE")
}
