//! What a person can say about an import that has begun.

use muster_model::audit::Action;
use muster_model::imports::{Import, ImportStatus};
use muster_model::{Permission, Result};

use super::record::select;
use crate::access::audit::Event;
use crate::access::{Place, Write};
use crate::store::jobs;
use crate::{Caller, Muster};

impl Muster {
    /// What has arrived stays, and the same file brings the rest. An import that has ended is left as it is.
    pub async fn cancel_import(&self, caller: &Caller, import: &str) -> Result<Import> {
        let (mut write, mut import) = self.take_up_import(caller, import).await?;
        if import.status == ImportStatus::Running {
            let event = end(&mut write, &mut import, ImportStatus::Cancelled).await?;
            write.commit(event).await?;
        }
        Ok(import)
    }

    /// Lets agents start on all of its tasks that are in its project, including those that have yet to arrive.
    pub async fn allow_agents_on_import(&self, caller: &Caller, import: &str) -> Result<Import> {
        let (mut write, import) = self.take_up_import(caller, import).await?;
        if !import.agents_allowed {
            sql!("UPDATE imports SET agents_allowed = TRUE WHERE id = $1", import.id).execute(&mut write.tx).await?;
            write.commit(Event::about(Action::TaskImportAllowed, &import)).await?;
        }
        Ok(Import { agents_allowed: true, ..import })
    }

    async fn take_up_import(&self, caller: &Caller, import: &str) -> Result<(Write, Import)> {
        let admitted = self.admit_to_write(caller, Place::Import(import), Permission::ProjectUpdate).await?;
        admitted.clone().into_actor().require_person()?;
        let mut write = self.begin_write(admitted).await?;
        let import = select().with("AND i.id = ?", import).one(&mut write.tx).await?;
        Ok((write, import))
    }
}

/// Logs the tasks that have arrived since the last such entry. Open boards load again when they hear of it.
pub(super) async fn log_arrivals(write: &mut Write, import: &Import) -> Result<()> {
    let logged: i64 = sql!("SELECT logged_count FROM imports WHERE id = $1", import.id).one(&mut write.tx).await?;
    if import.totals.created <= logged {
        return Ok(());
    }
    sql!("UPDATE imports SET logged_count = created_count WHERE id = $1", import.id).execute(&mut write.tx).await?;
    let event = Event::about(Action::TaskImported, import).in_project(Some(&import.project_id));
    write.record(event.set("count", import.totals.created - logged)).await
}

/// Ends a running import. Upkeep deletes the batches that it leaves.
pub(super) async fn end(write: &mut Write, import: &mut Import, status: ImportStatus) -> Result<Event> {
    log_arrivals(write, import).await?;
    (import.status, import.ended_at) = (status, Some(write.muster.now()));
    let end = "UPDATE imports SET status = $2, ended_at = $3, error = $4 WHERE id = $1";
    sql!(end, import.id, status, import.ended_at, import.error).execute(&mut write.tx).await?;
    jobs::withdraw(&mut write.tx, &import.id.to_string()).await?;
    let action = match status {
        ImportStatus::Cancelled => Action::ImportCancelled,
        ImportStatus::Failed => Action::ImportFailed,
        ImportStatus::Running | ImportStatus::Done => Action::ImportFinished,
    };
    Ok(Event::about(action, &*import).in_project(Some(&import.project_id)).set("count", import.totals.created))
}
