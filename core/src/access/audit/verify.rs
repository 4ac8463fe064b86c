//! Checking a chain from its checkpoint to its sealed head, a batch at a time.

use muster_model::audit::{SavedHead, Verification};
use muster_model::ids::WorkspaceId;
use muster_model::workspaces::Workspace;
use muster_model::{Error, Permission, Result};

use super::chain::Head;
use super::format::Verdict;
use super::record::{EntryRecord, select_entries};
use super::retention::Checkpoint;
use crate::access::rights::workspace_rows;
use crate::access::{Host, Place};
use crate::store::FromRow;
use crate::{Caller, Muster};

const BATCH: i64 = 1000;

impl Muster {
    /// With `saved_head`, the chain is sound only if it passes through that head.
    pub async fn verify_audit_log(
        &self,
        caller: &Caller,
        workspace: &str,
        saved_head: Option<&str>,
    ) -> Result<Verification> {
        let workspace = self.read(caller, Place::Workspace(workspace), Permission::AuditRead).await?.actor.workspace;
        let saved_head = saved_head.map(str::trim).filter(|head| !head.is_empty()).map(SavedHead::read).transpose();
        let mut unseen = saved_head.map_err(|problem| Error::invalid("head", problem))?.into_iter().collect();
        let verification = self.verify_chain(&workspace.id, &mut unseen).await?;
        if !verification.ok || unseen.is_empty() {
            return Ok(verification);
        }
        let or_pruned = if verification.pruned_through > 0 { ", or that head is older than its retention" } else { "" };
        Ok(broken(
            verification,
            &format!("The saved head is not in this log: the database was rolled back{or_pruned}."),
        ))
    }

    pub(crate) async fn verify_every_chain(
        &self,
        _: &Host,
        unseen_heads: &mut Vec<String>,
    ) -> Result<Vec<(Workspace, Verification)>> {
        // The database may not be migrated, so this uses only columns of the first release. A workspace that is being
        // deleted has its id for a slug.
        let all = sql!("SELECT").then(workspace_rows::IN_ANY_SCHEMA);
        let all = all.then("FROM workspaces w WHERE w.slug <> w.id ORDER BY w.id");
        let all: Vec<Workspace> = all.all(&mut self.connection()).await?;
        let mut results = Vec::new();
        for workspace in all {
            let verification = self.verify_chain(&workspace.id, unseen_heads).await?;
            let ok = verification.ok;
            results.push((workspace, verification));
            if !ok {
                break;
            }
        }
        Ok(results)
    }

    /// Pruning meanwhile would look like missing entries, so a failure counts only if the checkpoint stood still.
    async fn verify_chain(&self, workspace_id: &WorkspaceId, unseen: &mut Vec<String>) -> Result<Verification> {
        let mut start = Checkpoint::load(&mut self.connection(), self.keys(), workspace_id).await?;
        loop {
            let verification = self.verify_from(workspace_id, &start, unseen).await?;
            let latest = Checkpoint::load(&mut self.connection(), self.keys(), workspace_id).await?;
            if verification.ok {
                return self.verify_history(workspace_id, verification).await;
            }
            if latest == start {
                return Ok(verification);
            }
            start = latest;
        }
    }

    /// Entries appended meanwhile lie beyond the head that was read first, and are left for the next check.
    async fn verify_from(
        &self,
        workspace_id: &WorkspaceId,
        start: &Checkpoint,
        unseen: &mut Vec<String>,
    ) -> Result<Verification> {
        let head = Head::load(&mut self.connection(), workspace_id).await?;
        let mut sound = Verification {
            ok: true,
            entries: 0,
            pruned_through: start.seq,
            head: start.hmac.clone(),
            first_bad_seq: None,
            problem: None,
            later_format: None,
            history_since: None,
        };
        unseen.retain(|saved| *saved != sound.head);
        let mut after = i64::MIN;
        while after < head.end {
            let rows = select_entries(workspace_id)
                .with("AND seq > ?", after)
                .with("AND seq <= ?", head.end)
                .with("ORDER BY seq LIMIT ?", BATCH)
                .rows(&mut self.connection())
                .await?;
            if rows.is_empty() {
                break;
            }
            for row in &rows {
                let Ok(entry) = EntryRecord::from_row(row) else { return Ok(broken(sound, "The entry was edited.")) };
                if entry.seq != sound.last_seq() + 1 {
                    return Ok(broken(sound, "The entry is missing, or another was put before it."));
                }
                match entry.verify(self.keys(), workspace_id, &sound.head) {
                    Verdict::Sound => {}
                    Verdict::LaterFormat(format) => return Ok(of_later_format(sound, format)),
                    Verdict::Tampered => {
                        return Ok(broken(
                            sound,
                            "The entry was edited or moved, or does not follow the one before it.",
                        ));
                    }
                }
                unseen.retain(|saved| *saved != entry.hmac);
                (after, sound.entries, sound.head) = (entry.seq, sound.entries + 1, entry.hmac);
            }
        }
        let ends_at_head = sound.last_seq() == head.seq && sound.head == head.hmac;
        if !ends_at_head || !head.is_sealed(self.keys(), workspace_id) {
            return Ok(broken(sound, "The log does not end where it should: entries were cut from its tail."));
        }
        Ok(sound)
    }
}

fn broken(sound: Verification, problem: &str) -> Verification {
    Verification { ok: false, first_bad_seq: Some(sound.last_seq() + 1), problem: Some(problem.to_owned()), ..sound }
}

/// The result is not `ok` and names an entry, because a client that knows no `later_format` must not call it intact.
fn of_later_format(sound: Verification, format: u32) -> Verification {
    let problem =
        format!("A later version of Muster wrote the entry, in format {format}. Verify the log with that version.");
    Verification { later_format: Some(format), ..broken(sound, &problem) }
}
