//! Appending to a chain, and the sealed head that marks its end.

use std::net::IpAddr;

use muster_model::audit::AuditActor;
use muster_model::ids::{Id, WorkspaceId};
use muster_model::{ErrorCode, Keyed, Result};

use super::Event;
use super::record::EntryRecord;
use crate::Muster;
use crate::access::history::{RightsChanges, WITH_HISTORY, concerns_rights};
use crate::access::{set_version, version_after};
use crate::store::keys::Keys;
use crate::store::{Connection, FromRow, Query, Row, Transaction};

/// The end of a chain, as the database claims it.
pub(crate) struct Head {
    pub seq: i64,
    pub hmac: String,
    seal: String,
    /// The number of the last stored entry. It is beyond `seq` only if someone has added entries behind the server's back.
    pub end: i64,
    pub access_version: String,
}

/// A point in a workspace's history: an entry's number, and the access version.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Mark {
    pub seq: i64,
    /// At least as new as the entry at `seq`.
    pub access_version: String,
}

impl FromRow for Head {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            seq: row.get("seq")?,
            hmac: row.get("hmac")?,
            seal: row.get("seal")?,
            end: row.get("end_seq")?,
            access_version: row.get("access_version")?,
        })
    }
}

impl Head {
    /// One statement, so that the head and the last entry are seen at the same moment. A head that was deleted reads
    /// as one with a broken seal. It looks only beyond the head: a plan that PostgreSQL made while the log was short
    /// would otherwise read all of it for each write.
    pub async fn load(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Self> {
        Self::select(sql!("SELECT"), workspace_id).one(db).await
    }

    /// For a transaction that may log something. The same statement finds out whether any webhook waits for that.
    pub async fn load_to_append(tx: &mut Transaction, workspace_id: &WorkspaceId) -> Result<Self> {
        let listeners = sql!(
            "SELECT EXISTS (SELECT 1 FROM webhooks WHERE workspace_id = $1 AND member_id IS NULL) AS log_is_sent,
                    EXISTS (SELECT 1 FROM webhooks WHERE workspace_id = $1 AND member_id IS NOT NULL) AS inbox_is_sent,"
        );
        let row = Self::select(listeners, workspace_id).rows(tx).await?.pop().ok_or(ErrorCode::NotFound)?;
        let head = Self::from_row(&row)?;
        if row.get::<bool>("log_is_sent")? {
            tx.outgoing().note_log(workspace_id, head.end);
        }
        if row.get::<bool>("inbox_is_sent")? {
            tx.outgoing().watches_inboxes = true;
        }
        Ok(head)
    }

    /// Continues a list of columns. The workspace's id becomes `$1`.
    fn select(start: Query, workspace_id: &WorkspaceId) -> Query {
        start.bind(workspace_id).then(
            "COALESCE(h.seq, 0) AS seq, COALESCE(h.hmac, '') AS hmac, COALESCE(h.seal, '') AS seal, w.access_version,
             COALESCE((SELECT MAX(e.seq) FROM events e WHERE e.workspace_id = $1 AND e.seq > COALESCE(h.seq, 0)),
                      h.seq, 0) AS end_seq
             FROM workspaces w LEFT JOIN audit_heads h ON h.workspace_id = w.id WHERE w.id = $1",
        )
    }

    pub fn is_sealed(&self, keys: &Keys, workspace_id: &WorkspaceId) -> bool {
        self.seal == seal(keys, workspace_id, self.seq, &self.hmac)
    }

    /// The workspace's lock must have been held since the head was loaded, or two writers would fork the chain.
    pub async fn append(
        &mut self,
        muster: &Muster,
        tx: &mut Transaction,
        rights_changes: &mut RightsChanges,
        workspace_id: &WorkspaceId,
        (actor, address): (&AuditActor, Option<IpAddr>),
        event: Event,
    ) -> Result<()> {
        let (seq, at) = (self.end.saturating_add(1), muster.now());
        let mut changes = serde_json::to_string(&event.changes).map_err(|_| ErrorCode::Internal)?;
        if concerns_rights(event.action) {
            rights_changes.note_entry(workspace_id, (seq, at), actor, event.action, &event.target);
            changes += WITH_HISTORY;
        }
        let mut entry = EntryRecord {
            seq,
            at,
            action: event.action.key().to_owned(),
            actor_id: actor.id.to_string(),
            actor_kind: actor.kind.key().to_owned(),
            actor_name: actor.display_name.clone(),
            sponsor_id: actor.sponsor_id.as_ref().map(ToString::to_string),
            sponsor_name: actor.sponsor_name.clone(),
            token_id: actor.token_id.clone(),
            address: address.map(|address| address.to_string()),
            project_id: event.project_id.map(|id| id.to_string()),
            target_type: event.target.kind,
            target_id: event.target.id,
            target_name: event.target.name,
            changes,
            hmac: String::new(),
        };
        // Chaining onto a forged head would seal it anew and hide the cut. Work goes on, but the break stays visible.
        let previous = if self.is_sealed(muster.keys(), workspace_id) { &self.hmac } else { "broken seal" };
        entry.hmac = entry.sign(muster.keys(), workspace_id, previous);
        let insert = sql!(
            "INSERT INTO events (workspace_id, seq, at, action, actor_id, actor_kind, actor_name, sponsor_id, sponsor_name,
                                 token_id, address, project_id, target_type, target_id, target_name, changes, hmac) VALUES",
            workspace_id,
            entry.seq,
            entry.at,
            entry.action,
            entry.actor_id,
            entry.actor_kind,
            entry.actor_name,
            entry.sponsor_id,
            entry.sponsor_name,
            entry.token_id,
            entry.address,
            entry.project_id,
            entry.target_type,
            entry.target_id,
            entry.target_name,
            entry.changes,
            entry.hmac,
        );

        let seal = seal(muster.keys(), workspace_id, entry.seq, &entry.hmac);
        insert.insert_later(tx).await?;
        move_head(workspace_id, entry.seq, &entry.hmac, &seal).overwrite_later(tx);
        if event.action.may_change_access() {
            self.access_version = version_after(&self.access_version, &entry.hmac);
            set_version(workspace_id, &self.access_version).overwrite_later(tx);
        }
        (self.seq, self.end, self.hmac, self.seal) = (entry.seq, entry.seq, entry.hmac, seal);
        Ok(())
    }
}

pub(crate) async fn head_seq(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<i64> {
    Ok(Head::load(db, workspace_id).await?.end)
}

pub(crate) async fn mark(db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Mark> {
    let head = Head::load(db, workspace_id).await?;
    Ok(Mark { seq: head.end, access_version: head.access_version })
}

pub(crate) async fn start_chain(muster: &Muster, tx: &mut Transaction, workspace_id: &WorkspaceId) -> Result<()> {
    move_head(workspace_id, 0, "", &seal(muster.keys(), workspace_id, 0, "")).execute(tx).await.map(drop)
}

fn move_head(workspace_id: &WorkspaceId, seq: i64, hmac: &str, seal: &str) -> Query {
    sql!(
        "INSERT INTO audit_heads (workspace_id, seq, hmac, seal) VALUES ($1, $2, $3, $4)
         ON CONFLICT (workspace_id) DO UPDATE SET seq = $2, hmac = $3, seal = $4",
        workspace_id,
        seq,
        hmac,
        seal,
    )
}

fn seal(keys: &Keys, workspace_id: &WorkspaceId, seq: i64, hmac: &str) -> String {
    keys.sign("audit head", &[workspace_id.as_str(), &seq.to_string(), hmac])
}
