//! Working through an import's batches. Each is deleted in the transaction that creates its tasks, under the workspace's
//! lock, so neither a kill nor a second server can create one twice.

use std::time::{Duration, Instant};

use muster_model::ids::{Id, ImportId, WorkspaceId};
use muster_model::imports::{Import, ImportStatus};
use muster_model::time::DAY;
use muster_model::{ErrorCode, Result};
use serde::{Deserialize, Serialize};

use super::batch;
use super::commands::{end, log_arrivals};
use super::record::select;
use super::stopping::NEEDS;
use crate::Muster;
use crate::access::jobs::{Job, Setback};
use crate::access::{Upkeep, Write};
use crate::store::jobs::{self, JobTerms};

/// After this long a job logs its progress, and leaves the rest to a new one. Imports thus take turns.
const STINT: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
pub(crate) struct ImportJob {
    pub(super) workspace_id: WorkspaceId,
    pub(super) import_id: ImportId,
}

impl Job for ImportJob {
    const KIND: &'static str = "import";
    const LEASE: Duration = Duration::from_secs(5);

    async fn attempt(&self, muster: &Muster, upkeep: &Upkeep) -> Result<(), Setback> {
        match self.bring_for_a_stint(muster, upkeep).await {
            Err(error) if error.code != ErrorCode::Unavailable => {
                let Some((mut write, mut import)) = self.lock_import(muster, upkeep).await? else { return Ok(()) };
                import.error = Some(error.details.fields.into_values().next().unwrap_or(error.message));
                let event = end(&mut write, &mut import, ImportStatus::Failed).await?;
                Ok(write.commit(event).await?)
            }
            outcome => Ok(outcome?),
        }
    }
}

impl ImportJob {
    async fn bring_for_a_stint(&self, muster: &Muster, upkeep: &Upkeep) -> Result<()> {
        let (began, mut expected_seq, mut has_company) = (Instant::now(), None, false);
        while let Some((mut write, mut import)) = self.lock_import(muster, upkeep).await? {
            let locked_at = Instant::now();
            has_company |= expected_seq.is_some_and(|expected| expected != write.next_seq());
            write.enter(&import.project_id).await?;
            let is_allowed = NEEDS.into_iter().all(|permission| write.actor.allows(permission));
            if !is_allowed || write.actor.facts.shortfall().is_some() {
                return Err(ErrorCode::InsufficientRole.saying("Its importer may no longer import into this project."));
            }
            let take = "DELETE FROM import_batches WHERE import_id = $1
                        AND n = (SELECT MIN(n) FROM import_batches WHERE import_id = $1) RETURNING content";
            if let Some(json) = sql!(take, import.id).optional::<String>(&mut write.tx).await? {
                let waiting = serde_json::from_str(&json).map_err(|_| ErrorCode::Internal)?;
                batch::create(&mut write, &mut import, waiting).await?;
            } else if import.totals.done() < import.totals.rows {
                return Err(ErrorCode::Internal.into());
            }
            if import.totals.done() >= import.totals.rows {
                let event = end(&mut write, &mut import, ImportStatus::Done).await?;
                return write.commit(event).await;
            }
            let is_last = began.elapsed() >= STINT;
            if is_last {
                log_arrivals(&mut write, &import).await?;
                go_on(&mut write, self).await?;
            }
            expected_seq = Some(write.next_seq());
            write.commit_consequences(upkeep).await?;
            // While others write here, the lock is theirs half of the time. On SQLite other workspaces wait for it too.
            tokio::time::sleep(locked_at.elapsed() / if has_company { 1 } else { 4 }).await;
            if is_last {
                break;
            }
        }
        Ok(())
    }

    /// A write in the importer's name. `None` if the import has ended or its project is gone.
    async fn lock_import(&self, muster: &Muster, upkeep: &Upkeep) -> Result<Option<(Write, Import)>> {
        let mut due = muster.write_as_upkeep(upkeep, &self.workspace_id).await?;
        let running = select()
            .with("AND i.id = ? AND i.status = 'running'", &self.import_id)
            .then("AND NOT (SELECT is_deleted FROM projects WHERE id = i.project_id)");
        let Some(import) = running.optional::<Import>(&mut due.tx).await? else { return Ok(None) };
        Ok(Some((due.in_name_of(&import.importer.id).await?, import)))
    }
}

/// Leaves the import with exactly one job, which is due now.
pub(super) async fn go_on(write: &mut Write, job: &ImportJob) -> Result<()> {
    let Write { tx, muster, .. } = write;
    let subject = job.import_id.as_str();
    jobs::withdraw(tx, subject).await?;
    let terms = JobTerms {
        workspace_id: Some(&job.workspace_id),
        subject: Some(subject),
        give_up_at: muster.now() + DAY * 3650,
    };
    muster.enqueue(tx, job, terms).await
}
