//! A row of history exactly as the database holds it, which is the form that is signed.

use muster_model::ids::{Id, WorkspaceId};
use muster_model::{Result, Timestamp};

use super::fact::{Fact, from_json};
use crate::store::keys::Keys;
use crate::store::{FromRow, Query, Row, Transaction};

pub(super) const BATCH: i64 = 2000;

/// A later row about the same thing as `h`. It is to be closed with a bracket.
pub(super) const SUCCESSOR: &str = "EXISTS (SELECT 1 FROM access_history l WHERE l.workspace_id = h.workspace_id
    AND l.kind = h.kind AND l.subject = h.subject AND l.object = h.object AND l.n > h.n";

#[derive(Default)]
pub(super) struct HistoryRow {
    pub n: i64,
    pub at: Timestamp,
    pub kind: String,
    pub subject: String,
    pub object: String,
    pub folded_name: Option<String>,
    /// Null for a member who is no longer there.
    pub role: Option<String>,
    pub value: Option<String>,
    pub cause: Option<String>,
    pub hmac: String,
}

impl FromRow for HistoryRow {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            n: row.get("n")?,
            at: row.get("at")?,
            kind: row.get("kind")?,
            subject: row.get("subject")?,
            object: row.get("object")?,
            folded_name: row.get("folded_name")?,
            role: row.get("role")?,
            value: row.get("value")?,
            cause: row.get("cause")?,
            hmac: row.get("hmac")?,
        })
    }
}

impl HistoryRow {
    /// The start of a query on `access_history h`, to be continued with `AND`.
    pub fn select(workspace_id: &WorkspaceId) -> Query {
        sql!(
            "SELECT h.n, h.at, h.kind, h.subject, h.object, h.folded_name, h.role, h.value, h.cause, h.hmac
             FROM access_history h WHERE h.workspace_id = $1",
            workspace_id
        )
    }

    pub fn fact(&self) -> Result<Option<Fact>> {
        self.value.as_deref().map(from_json).transpose()
    }

    /// Stored histories depend on every detail of this: the fields, their order and their spelling.
    pub fn sign(&self, keys: &Keys, workspace_id: &WorkspaceId) -> String {
        let (n, at) = (self.n.to_string(), self.at.micros().to_string());
        // The prefix keeps a null apart from an empty text.
        let [folded_name, role, value, cause] = [&self.folded_name, &self.role, &self.value, &self.cause]
            .map(|field| field.as_ref().map_or_else(String::new, |text| format!("={text}")));
        let parts: [&str; 10] = [
            workspace_id.as_str(),
            &n,
            &at,
            &self.kind,
            &self.subject,
            &self.object,
            &folded_name,
            &role,
            &value,
            &cause,
        ];
        keys.sign("access history row", &parts)
    }

    pub async fn insert(&self, tx: &mut Transaction, workspace_id: &WorkspaceId) -> Result<()> {
        sql!(
            "INSERT INTO access_history (workspace_id, n, at, kind, subject, object, folded_name, role, value, cause, hmac)
             VALUES",
            workspace_id,
            self.n,
            self.at,
            self.kind,
            self.subject,
            self.object,
            self.folded_name,
            self.role,
            self.value,
            self.cause,
            self.hmac,
        )
        .insert_later(tx)
        .await
    }
}

/// Narrows a query on `access_history h` to the facts that held once row `n` was written. The sum keeps the planner
/// from reading the whole history in the order of its numbers.
pub(super) fn holding_at(query: Query, n: i64) -> Query {
    query.with("AND h.n + 0 <= ? AND h.value IS NOT NULL AND NOT", n).then(SUCCESSOR).with("AND l.n <= ?)", n)
}
