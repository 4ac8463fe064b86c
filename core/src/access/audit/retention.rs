//! Pruning the start of a chain. A signed checkpoint takes the place of what was deleted.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, WorkspaceId};
use muster_model::retention::{NewRetention, Retention, RetentionEffect};
use muster_model::{Keyed, Permission, Result, Timestamp};

use super::Event;
use super::format::Verdict;
use super::record::{EntryRecord, select_entries};
use crate::access::history::prune_history;
use crate::access::holding::Stored;
use crate::access::{Need, Place, Read, Upkeep, each_alone};
use crate::store::keys::Keys;
use crate::store::versions::check_version;
use crate::store::{Connection, FromRow, Row};
use crate::text::input::Form;
use crate::{Caller, Muster};

/// How many rows one transaction deletes, so that no other write waits long for the lock.
const BATCH: i64 = 500;

/// The last entry that was pruned. Before any was, it is the empty start of the chain.
#[derive(Default, PartialEq)]
pub(super) struct Checkpoint {
    pub seq: i64,
    pub hmac: String,
}

struct Setting {
    days: i64,
    set_by: MemberId,
    seal: String,
}

impl FromRow for Setting {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self { days: row.get("days")?, set_by: row.get("set_by")?, seal: row.get("seal")? })
    }
}

impl Checkpoint {
    /// A forged checkpoint is ignored, so the entries that it claims to replace are found missing.
    pub async fn load(db: &mut Connection, keys: &Keys, workspace_id: &WorkspaceId) -> Result<Self> {
        let Some(row) = sql!("SELECT seq, hmac, seal FROM audit_checkpoints WHERE workspace_id = $1", workspace_id)
            .rows(db)
            .await?
            .pop()
        else {
            return Ok(Self::default());
        };
        let checkpoint = Self { seq: row.get("seq")?, hmac: row.get("hmac")? };
        Ok(if row.get::<String>("seal")? == checkpoint.seal(keys, workspace_id) { checkpoint } else { Self::default() })
    }

    fn seal(&self, keys: &Keys, workspace_id: &WorkspaceId) -> String {
        keys.sign("audit checkpoint", &[workspace_id.as_str(), &self.seq.to_string(), &self.hmac])
    }
}

/// The number of the last entry that retention has deleted, or 0.
pub(crate) async fn pruned_through(db: &mut Connection, keys: &Keys, workspace_id: &WorkspaceId) -> Result<i64> {
    Ok(Checkpoint::load(db, keys, workspace_id).await?.seq)
}

impl Muster {
    pub async fn audit_retention(&self, caller: &Caller, workspace: &str, asked: Retention) -> Result<RetentionEffect> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        // Whoever may set the retention must see what it is, and what another would delete.
        if !actor.allows(Permission::AuditRetain) {
            actor.require(Permission::AuditRead)?;
        }
        let mut form = Form::default();
        let days = form.retention("days", asked.days);
        form.finish()?;
        let days = days.or(self.retention_of(&mut db, &actor.workspace.id).await?.map(|setting| setting.days));
        self.effect_of(&mut db, &actor.workspace.id, days).await
    }

    pub async fn set_audit_retention(
        &self,
        caller: &Caller,
        workspace: &str,
        Retention { days }: Retention,
    ) -> Result<RetentionEffect> {
        self.change_audit_retention(caller, workspace, NewRetention { days, version: None }).await
    }

    pub async fn change_audit_retention(
        &self,
        caller: &Caller,
        workspace: &str,
        NewRetention { days, version }: NewRetention,
    ) -> Result<RetentionEffect> {
        let caller = &caller.asking(|| Stored::RetainAuditLog { days, version });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::AuditRetain).await?;
        let (workspace, setter, mut form) =
            (write.actor.workspace.clone(), write.actor.member.id.clone(), Form::default());
        let days = form.retention("days", days);
        form.finish()?;
        let before = self.retention_of(&mut write.tx, &workspace.id).await?.map(|setting| setting.days);
        let effect = self.effect_of(&mut write.tx, &workspace.id, days).await?;
        check_version(version, effect.version)?;
        if days == before {
            return Ok(effect);
        }
        let effect = RetentionEffect { version: write.next_seq(), ..effect };
        sql!("DELETE FROM audit_retentions WHERE workspace_id = $1", workspace.id).execute(&mut write.tx).await?;
        if let Some(days) = days {
            let insert = "INSERT INTO audit_retentions (workspace_id, days, set_by, seal) VALUES ($1, $2, $3, $4)";
            sql!(insert, workspace.id, days, setter, self.seal_retention(&workspace.id, days, &setter))
                .execute(&mut write.tx)
                .await?;
        }
        write
            .commit(Event::about(Action::AuditRetentionChanged, &workspace).change_optional("days", before, days))
            .await?;
        Ok(effect)
    }

    pub(crate) async fn prune_every_audit_log(&self, upkeep: &Upkeep) -> Result<()> {
        let keeping = sql!("SELECT workspace_id FROM audit_retentions").all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("pruning an audit log", keeping, |workspace_id| async move {
            while self.prune_entries(upkeep, &workspace_id).await? {}
            Ok(())
        })
        .await
    }

    /// Returns whether more may be due. Only entries that verify are pruned, or the checkpoint would hide tampering.
    async fn prune_entries(&self, upkeep: &Upkeep, workspace_id: &WorkspaceId) -> Result<bool> {
        let mut write = self.write_as_upkeep(upkeep, workspace_id).await?;
        let Some(setting) = self.retention_of(&mut write.tx, workspace_id).await? else { return Ok(false) };
        let (cutoff, mut end) =
            (self.now().days_earlier(setting.days), Checkpoint::load(&mut write.tx, self.keys(), workspace_id).await?);
        let (start, mut last_at) = (end.seq, cutoff);
        // A delivery is written from its entry, and waits for a few days at most.
        let awaited = "SELECT MIN(d.event_seq) FROM webhooks w JOIN webhook_deliveries d ON d.webhook_id = w.id
            WHERE w.workspace_id = $1 AND d.due_at IS NOT NULL";
        let awaited: Option<i64> = sql!(awaited, workspace_id).one(&mut write.tx).await?;
        let oldest = select_entries(workspace_id).with_some("AND seq < ?", awaited);
        let oldest = oldest.with("ORDER BY seq LIMIT ?", BATCH).rows(&mut write.tx).await?;
        for entry in
            oldest.iter().map_while(|row| EntryRecord::from_row(row).ok()).take_while(|entry| entry.at < cutoff)
        {
            let verdict = entry.verify(self.keys(), workspace_id, &end.hmac);
            if let Verdict::LaterFormat(format) = verdict {
                tracing::info!(%workspace_id, seq = entry.seq, format, "only a later version can prune the audit log from here");
                break;
            }
            if entry.seq != end.seq + 1 || verdict != Verdict::Sound {
                tracing::warn!(%workspace_id, seq = entry.seq, "the audit log is broken here, so it is not pruned any further");
                break;
            }
            (end, last_at) = (Checkpoint { seq: entry.seq, hmac: entry.hmac }, entry.at);
        }
        if end.seq == start {
            return Ok(false);
        }
        let mut write = write.in_name_of(&setting.set_by).await?;
        let has_more = end.seq - start == BATCH;
        prune_history(&mut write, if has_more || awaited.is_some() { last_at } else { cutoff }).await?;
        sql!("DELETE FROM events WHERE workspace_id = $1 AND seq <= $2", workspace_id, end.seq)
            .execute(&mut write.tx)
            .await?;
        sql!(
            "INSERT INTO audit_checkpoints (workspace_id, seq, hmac, seal) VALUES ($1, $2, $3, $4)
             ON CONFLICT (workspace_id) DO UPDATE SET seq = $2, hmac = $3, seal = $4",
            workspace_id,
            end.seq,
            end.hmac,
            end.seal(self.keys(), workspace_id),
        )
        .execute(&mut write.tx)
        .await?;
        let event = Event::about(Action::AuditPruned, &write.actor.workspace).change("pruned_through", start, end.seq);
        write.commit(event).await.map(|()| has_more)
    }

    /// The setting is signed, or whoever can write to the database could have the server erase the log for them.
    async fn retention_of(&self, db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Option<Setting>> {
        let setting: Option<Setting> =
            sql!("SELECT days, set_by, seal FROM audit_retentions WHERE workspace_id = $1", workspace_id)
                .optional(db)
                .await?;
        Ok(setting.filter(|setting| setting.seal == self.seal_retention(workspace_id, setting.days, &setting.set_by)))
    }

    fn seal_retention(&self, workspace_id: &WorkspaceId, days: i64, set_by: &MemberId) -> String {
        self.keys().sign("audit retention", &[workspace_id.as_str(), &days.to_string(), set_by.as_str()])
    }

    async fn effect_of(
        &self,
        db: &mut Connection,
        workspace_id: &WorkspaceId,
        days: Option<i64>,
    ) -> Result<RetentionEffect> {
        let last_change = "SELECT COALESCE(MAX(seq), 0) FROM events WHERE workspace_id = $1 AND action = $2";
        let version = sql!(last_change, workspace_id, Action::AuditRetentionChanged.key()).one(db).await?;
        let Some(cutoff): Option<Timestamp> = days.map(|days| self.now().days_earlier(days)) else {
            return Ok(RetentionEffect { days, would_delete: 0, version });
        };
        let would_delete =
            sql!("SELECT COUNT(*) FROM events WHERE workspace_id = $1 AND at < $2", workspace_id, cutoff)
                .one(db)
                .await?;
        Ok(RetentionEffect { days, would_delete, version })
    }
}
