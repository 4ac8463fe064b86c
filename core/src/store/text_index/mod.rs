//! Finding folded text by any part of it, through each database's own index of trigrams.
//!
//! Triggers copy each text into `derived_texts`, so the index also follows cascades, restores and servers of 0.1.0. An
//! index only narrows the rows. `strpos` decides, so both databases agree on what matches.

mod folding;
mod postgres;
mod sqlite;
#[cfg(test)]
mod tests;

pub(crate) use folding::{fold_backlog, fold_written, has_backlog};
use muster_model::Result;
use muster_model::ids::{ProjectId, TaskId};

use super::{Connection, FromRow, Query, Row, Transaction};

/// One look-up stops at this many matches, which is what keeps a common word quick.
pub(crate) const MOST_MATCHES: i64 = 40;

/// The numbers are those of the triggers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TextKind {
    Task = 1,
    Comment = 2,
    Goal = 3,
    Knowledge = 4,
}

#[derive(Clone, Copy)]
pub(crate) enum Within {
    Title,
    Whole,
}

pub(crate) struct TextSearch<'a> {
    pub kind: TextKind,
    pub within: Within,
    pub projects: &'a [&'a ProjectId],
    /// All of these must occur. They are in the form of [`indexed_form`].
    pub parts: &'a [String],
}

pub(crate) struct TextMatch {
    /// An id, or for knowledge the project's id, a space and the key.
    pub source_id: String,
    /// Whether the first part stands at the start of a word, after the title's first.
    pub starts_a_word: bool,
}

impl FromRow for TextMatch {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self { source_id: row.get("source_id")?, starts_a_word: row.get("starts_a_word")? })
    }
}

/// Folding spells a few rare letters with capitals, which the triggers lower.
pub(crate) fn indexed_form(text: &str) -> String {
    crate::text::fold::fold(text).to_ascii_lowercase()
}

/// Files the texts of these tasks, and their comments, under the project that the tasks have moved to.
pub(crate) async fn follow_tasks(tx: &mut Transaction, ids: &[TaskId], project_id: &ProjectId) -> Result<()> {
    // SQLite's index has the project among each text's trigrams, so there the text is entered anew.
    let start = match tx.is_postgres() {
        true => "UPDATE derived_texts SET project_id = $1",
        false => "INSERT INTO index_text SELECT kind, source_id, $1, title, whole FROM derived_texts",
    };
    let tasks = sql!(start, project_id).with_list("WHERE kind = 1 AND source_id IN", ids);
    tasks.execute(tx).await?;
    let comments = sql!(start, project_id)
        .with_list("WHERE kind = 2 AND source_id IN (SELECT id FROM comments WHERE task_id IN", ids)
        .then(")");
    comments.execute(tx).await.map(drop)
}

impl TextSearch<'_> {
    /// Every match, or recently written ones if there are many. Other projects' rows have no bearing on which.
    pub async fn recent_matches(&self, db: &mut Connection) -> Result<Vec<TextMatch>> {
        if self.projects.is_empty() {
            return Ok(Vec::new());
        }
        if db.is_postgres() { postgres::matches(self, db).await } else { sqlite::matches(self, db).await }
    }

    /// The start of a query on the rows `e`.
    fn select(&self) -> Query {
        let first = self.parts.first().map_or("", String::as_str);
        sql!(
            "SELECT e.source_id, (strpos(e.whole, $1) > 0 OR strpos(e.whole, $2) > 0) AS starts_a_word",
            format!(" {first}"),
            format!("\n{first}")
        )
    }

    fn with_every_part(&self, query: Query) -> Query {
        let condition = match self.within {
            Within::Title => "AND strpos(e.title, ?) > 0",
            Within::Whole => "AND strpos(e.whole, ?) > 0",
        };
        self.parts.iter().fold(query, |query, part| query.with(condition, part))
    }
}
