//! An entry exactly as the database holds it, which is the form that is signed.

use muster_model::audit::{AuditActor, AuditEntry, Target};
use muster_model::ids::{Id, WorkspaceId};
use muster_model::members::MemberKind;
use muster_model::{Keyed, Result, Timestamp};

use crate::store::keys::Keys;
use crate::store::{FromRow, Query, Row};

/// The start of a query for a workspace's entries, to be continued with `AND` or `ORDER BY`.
pub(crate) fn select_entries(workspace_id: &WorkspaceId) -> Query {
    sql!(
        "SELECT seq, at, action, actor_id, actor_kind, actor_name, sponsor_id, sponsor_name, token_id, address, project_id,
                target_type, target_id, target_name, changes, hmac
         FROM events WHERE workspace_id = $1",
        workspace_id,
    )
}

pub(super) struct EntryRecord {
    pub seq: i64,
    pub at: Timestamp,
    pub action: String,
    pub actor_id: String,
    pub actor_kind: String,
    pub actor_name: String,
    pub sponsor_id: Option<String>,
    pub sponsor_name: Option<String>,
    pub token_id: Option<String>,
    pub address: Option<String>,
    pub project_id: Option<String>,
    pub target_type: String,
    pub target_id: String,
    pub target_name: String,
    /// JSON, signed as the text that it is stored as.
    pub changes: String,
    pub hmac: String,
}

impl FromRow for EntryRecord {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            seq: row.get("seq")?,
            at: row.get("at")?,
            action: row.get("action")?,
            actor_id: row.get("actor_id")?,
            actor_kind: row.get("actor_kind")?,
            actor_name: row.get("actor_name")?,
            sponsor_id: row.get("sponsor_id")?,
            sponsor_name: row.get("sponsor_name")?,
            token_id: row.get("token_id")?,
            address: row.get("address")?,
            project_id: row.get("project_id")?,
            target_type: row.get("target_type")?,
            target_id: row.get("target_id")?,
            target_name: row.get("target_name")?,
            changes: row.get("changes")?,
            hmac: row.get("hmac")?,
        })
    }
}

impl EntryRecord {
    /// The HMAC of format 1. Stored chains depend on every detail of it: the fields, their order and their spelling.
    pub fn sign(&self, keys: &Keys, workspace_id: &WorkspaceId, previous_hmac: &str) -> String {
        // The prefix keeps a null apart from an empty text.
        let nullable = |field: &Option<String>| field.as_ref().map_or_else(String::new, |text| format!("={text}"));
        let parts: [&str; 17] = [
            previous_hmac,
            workspace_id.as_str(),
            &self.seq.to_string(),
            &self.at.micros().to_string(),
            &self.action,
            &self.actor_id,
            &self.actor_kind,
            &self.actor_name,
            &nullable(&self.sponsor_id),
            &nullable(&self.sponsor_name),
            &nullable(&self.token_id),
            &nullable(&self.address),
            &nullable(&self.project_id),
            &self.target_type,
            &self.target_id,
            &self.target_name,
            &self.changes,
        ];
        keys.sign("audit entry", &parts)
    }

    /// This never fails, so that a log that was tampered with can still be read.
    pub fn into_view(self) -> AuditEntry {
        AuditEntry {
            seq: self.seq,
            at: self.at,
            action: self.action,
            actor: AuditActor {
                id: self.actor_id.into(),
                kind: MemberKind::from_key(&self.actor_kind).unwrap_or(MemberKind::Human),
                display_name: self.actor_name,
                sponsor_id: self.sponsor_id.map(Into::into),
                sponsor_name: self.sponsor_name,
                token_id: self.token_id,
            },
            address: self.address,
            project_id: self.project_id.map(Into::into),
            target: Target { kind: self.target_type, id: self.target_id, name: self.target_name },
            changes: serde_json::from_str(&self.changes).unwrap_or_default(),
            hmac: self.hmac,
            role_names: Default::default(),
        }
    }
}
