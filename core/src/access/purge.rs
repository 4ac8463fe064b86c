//! Deleting a project or a workspace. A small one goes at once. A large one is closed to everyone at once, and emptied
//! by a job, in batches, so that no other write waits for it.

use std::time::Duration;

use muster_model::Result;
use muster_model::ids::{ProjectId, TaskId, WorkspaceId};
use muster_model::time::{DAY, MINUTE};
use serde::{Deserialize, Serialize};

use super::jobs::{Job, Setback};
use super::version::unforeseeable_version;
use crate::Muster;
use crate::access::{Upkeep, Write, set_version};
use crate::store::jobs::JobTerms;
use crate::store::turns::Share;
use crate::store::{Query, Transaction};

const TASKS_AT_ONCE: i64 = 200;
const ROWS_AT_ONCE: i64 = 2000;
const BATCHES_IN_THE_REQUEST: usize = 3;

/// What closes a project: its address is freed, and nothing leads into it or runs in it any more.
const CLOSE_PROJECTS: [&str; 8] = [
    "UPDATE projects SET is_deleted = TRUE, slug = id, access = 'private', is_public = FALSE, join_mode = 'invite',
                         retention_days = NULL, key = NULL WHERE id IN",
    "DELETE FROM project_roles WHERE project_id IN",
    "DELETE FROM team_roles WHERE project_id IN",
    "DELETE FROM tokens WHERE project_id IN",
    "UPDATE runs SET secret_hash = NULL WHERE secret_hash IS NOT NULL AND project_id IN",
    "DELETE FROM invitations WHERE project_id IN",
    "DELETE FROM automations WHERE project_id IN",
    "DELETE FROM webhooks WHERE project_id IN",
];
const CLOSE_WORKSPACE: [&str; 5] = [
    "UPDATE workspaces SET is_deleted = TRUE, slug = id WHERE id = $1",
    "UPDATE members SET status = 'inactive', expires_at = NULL WHERE workspace_id = $1",
    "DELETE FROM invitations WHERE workspace_id = $1",
    "DELETE FROM audit_retentions WHERE workspace_id = $1",
    "DELETE FROM webhooks WHERE workspace_id = $1",
];

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Purge {
    Project(WorkspaceId, ProjectId),
    Workspace(WorkspaceId),
}

impl Purge {
    pub async fn begin(self, Write { tx, muster, .. }: &mut Write) -> Result<()> {
        for _ in 0..BATCHES_IN_THE_REQUEST {
            if self.delete_batch(tx).await? {
                return Ok(());
            }
        }
        for statement in CLOSE_PROJECTS {
            self.then_projects(sql!(statement)).execute(tx).await?;
        }
        if let Self::Workspace(id) = &self {
            for statement in CLOSE_WORKSPACE {
                sql!(statement, id).execute(tx).await?;
            }
            set_version(id, &unforeseeable_version()).execute(tx).await?;
        }
        let terms =
            JobTerms { workspace_id: Some(self.workspace_id()), subject: None, give_up_at: muster.now() + DAY * 365 };
        muster.enqueue(tx, &self, terms).await
    }

    fn workspace_id(&self) -> &WorkspaceId {
        let (Self::Project(id, _) | Self::Workspace(id)) = self;
        id
    }

    fn then_projects(&self, query: Query) -> Query {
        match self {
            Self::Project(_, id) => query.with("(?)", id),
            Self::Workspace(id) => query.with("(SELECT id FROM projects WHERE workspace_id = ?)", id),
        }
    }

    /// Returns whether everything is gone now.
    async fn delete_batch(&self, tx: &mut Transaction) -> Result<bool> {
        let tasks = self.then_projects(sql!("SELECT id FROM tasks WHERE project_id IN")).with("LIMIT ?", TASKS_AT_ONCE);
        let tasks: Vec<TaskId> = tasks.all(tx).await?;
        let comments =
            sql!("DELETE FROM comments WHERE id IN").with_list("(SELECT id FROM comments WHERE task_id IN", &tasks);
        let run_steps = sql!("DELETE FROM run_steps WHERE (run_id, n) IN").with_list(
            "(SELECT s.run_id, s.n FROM runs r JOIN run_steps s ON s.run_id = r.id WHERE r.task_id IN",
            &tasks,
        );
        let delete_tasks = sql!("DELETE FROM tasks").with_list("WHERE id IN", &tasks);
        let knowledge = sql!(
            "DELETE FROM knowledge WHERE (project_id, key) IN (SELECT project_id, key FROM knowledge WHERE project_id IN"
        );
        let versions = sql!(
            "DELETE FROM knowledge_versions WHERE (project_id, key, version) IN
             (SELECT project_id, key, version FROM knowledge_versions WHERE project_id IN"
        );
        let deleted = sql!("DELETE FROM deleted_tasks WHERE id IN (SELECT id FROM deleted_tasks WHERE project_id IN");
        let batches = sql!(
            "DELETE FROM import_batches WHERE (import_id, n) IN
             (SELECT b.import_id, b.n FROM imports i JOIN import_batches b ON b.import_id = i.id WHERE i.project_id IN"
        );
        let mut steps = vec![
            (self.then_projects(batches).with("LIMIT ?)", TASKS_AT_ONCE), TASKS_AT_ONCE),
            (comments.with("LIMIT ?)", ROWS_AT_ONCE), ROWS_AT_ONCE),
            (run_steps.with("LIMIT ?)", ROWS_AT_ONCE), ROWS_AT_ONCE),
            (delete_tasks, TASKS_AT_ONCE),
            (self.then_projects(deleted).with("LIMIT ?)", TASKS_AT_ONCE), TASKS_AT_ONCE),
            (self.then_projects(versions).with("LIMIT ?)", TASKS_AT_ONCE), TASKS_AT_ONCE),
            (self.then_projects(knowledge).with("LIMIT ?)", TASKS_AT_ONCE), TASKS_AT_ONCE),
        ];
        match self {
            Self::Project(_, id) => steps.push((sql!("DELETE FROM projects WHERE id = $1", id), i64::MAX)),
            Self::Workspace(id) => {
                let events = "DELETE FROM events WHERE workspace_id = $1
                              AND seq IN (SELECT seq FROM events WHERE workspace_id = $1 ORDER BY seq LIMIT $2)";
                steps.push((sql!(events, id, ROWS_AT_ONCE), ROWS_AT_ONCE));
                let history = "DELETE FROM access_history WHERE workspace_id = $1
                               AND n IN (SELECT n FROM access_history WHERE workspace_id = $1 ORDER BY n LIMIT $2)";
                steps.push((sql!(history, id, ROWS_AT_ONCE), ROWS_AT_ONCE));
                let spend = "DELETE FROM spend WHERE (run_id, at) IN (SELECT run_id, at FROM spend WHERE workspace_id = $1 LIMIT $2)";
                steps.push((sql!(spend, id, ROWS_AT_ONCE), ROWS_AT_ONCE));
                steps.push((sql!("DELETE FROM workspaces WHERE id = $1", id), i64::MAX));
            }
        }
        for (delete, full_batch) in steps {
            if delete.execute(tx).await? >= full_batch.unsigned_abs() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Job for Purge {
    const KIND: &'static str = "purge";
    const LEASE: Duration = MINUTE.saturating_mul(10);

    async fn attempt(&self, muster: &Muster, _: &Upkeep) -> Result<(), Setback> {
        loop {
            let mut write = muster.begin_for(&Share::of_workspace(self.workspace_id())).await?;
            write.lock_workspace(self.workspace_id()).await?;
            let is_done = self.delete_batch(&mut write.tx).await?;
            write.commit().await?;
            if is_done {
                return Ok(());
            }
        }
    }
}
