//! Brings the stored search and sort keys in line with folding that knows more scripts. Keys of ASCII text stay.

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::Result;

use crate::store::Transaction;
use crate::text::fold::{fold, name_key};

const BATCH: i64 = 100;

struct Keys {
    /// Selects an id and the source of its key, for text that is not ASCII. It is continued with a bound on the id.
    select: &'static str,
    after: &'static str,
    /// Sets the key `$2` of the row `$1`. A name that would now collide with another keeps its old key.
    update: &'static str,
    key_of: fn(&str) -> String,
}

const BY_ID: &str = "AND id > ? ORDER BY id";
const ALL: [Keys; 6] = [
    Keys {
        select: "SELECT id, display_name FROM members WHERE octet_length(display_name) > length(display_name)",
        after: BY_ID,
        update: "UPDATE members SET folded_name = $2 WHERE id = $1",
        key_of: fold,
    },
    Keys {
        select: "SELECT id, name FROM projects WHERE octet_length(name) > length(name)",
        after: BY_ID,
        update: "UPDATE projects SET folded_name = $2 WHERE id = $1",
        key_of: fold,
    },
    Keys {
        select: "SELECT id, name FROM teams WHERE octet_length(name) > length(name)",
        after: BY_ID,
        update: "UPDATE teams SET folded_name = $2 WHERE id = $1 AND NOT EXISTS
                 (SELECT 1 FROM teams other WHERE other.workspace_id = teams.workspace_id AND other.folded_name = $2)",
        key_of: name_key,
    },
    Keys {
        select: "SELECT id, name FROM labels WHERE octet_length(name) > length(name)",
        after: BY_ID,
        update: "UPDATE labels SET folded_name = $2 WHERE id = $1 AND NOT EXISTS
                 (SELECT 1 FROM labels other WHERE other.project_id = labels.project_id AND other.folded_name = $2)",
        key_of: name_key,
    },
    // Folding what was folded before gives the same as folding the text itself.
    Keys {
        select: "SELECT task_id, search_text FROM task_texts WHERE octet_length(search_text) > length(search_text)",
        after: "AND task_id > ? ORDER BY task_id",
        update: "UPDATE task_texts SET search_text = $2 WHERE task_id = $1",
        key_of: fold,
    },
    // A project's id has 36 characters.
    Keys {
        select: "SELECT project_id || key, search_text FROM knowledge WHERE octet_length(search_text) > length(search_text)",
        after: "AND (project_id, key) > (substr(?, 1, 36), substr(?, 37)) ORDER BY project_id, key",
        update: "UPDATE knowledge SET search_text = $2 WHERE project_id = substr($1, 1, 36) AND key = substr($1, 37)",
        key_of: fold,
    },
];

pub(super) fn fold_again(tx: &mut Transaction) -> BoxFuture<'_, Result<()>> {
    async move {
        for Keys { select, after, update, key_of } in ALL {
            let mut last = String::new();
            loop {
                let rows: Vec<(String, String)> =
                    sql!(select).with(after, &last).with("LIMIT ?", BATCH).all(tx).await?;
                if rows.is_empty() {
                    break;
                }
                for (id, source) in rows {
                    sql!(update, id, key_of(&source)).execute(tx).await?;
                    last = id;
                }
            }
        }
        Ok(())
    }
    .boxed()
}
