//! Deleting a project's finished tasks once they are old.

use muster_model::audit::Action;
use muster_model::ids::{MemberId, ProjectId, TaskId};
use muster_model::projects::Project;
use muster_model::retention::{Retention, RetentionEffect};
use muster_model::{Permission, Result, Timestamp};

use super::ranks;
use crate::access::audit::Event;
use crate::access::rights::project_rows;
use crate::access::{Place, Read, Upkeep, each_alone};
use crate::store::Query;
use crate::text::input::Form;
use crate::{Caller, Muster};

/// How many rows one transaction deletes, so that no other write waits long for the lock.
const BATCH: i64 = 100;

impl Muster {
    pub async fn task_retention(&self, caller: &Caller, project: &str, asked: Retention) -> Result<RetentionEffect> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectUpdate).await?;
        let (project, mut form) = (actor.project()?, Form::default());
        let days = form.retention("days", asked.days).or(project.retention_days);
        form.finish()?;
        let Some(cutoff) = days.map(|days| self.now().days_earlier(days)) else {
            return Ok(RetentionEffect { days, version: project.version, would_delete: 0 });
        };
        Ok(RetentionEffect {
            days,
            version: project.version,
            would_delete: older(sql!("SELECT COUNT(*)"), &project.id, cutoff).one(&mut db).await?,
        })
    }

    /// Each deletion is logged in the name of whoever set the retention.
    pub(crate) async fn prune_tasks_everywhere(&self, upkeep: &Upkeep) -> Result<()> {
        let keeping = sql!("SELECT id FROM projects WHERE retention_days IS NOT NULL");
        let keeping = keeping.all(&mut self.read_as_upkeep(upkeep)).await?;
        each_alone("deleting a project's old tasks", keeping, |id| self.prune_project(upkeep, id)).await
    }

    async fn prune_project(&self, upkeep: &Upkeep, id: ProjectId) -> Result<()> {
        let project = project_rows::select().with("WHERE p.id = ?", &id);
        let Some(project) = project.optional::<Project>(&mut self.read_as_upkeep(upkeep)).await? else { return Ok(()) };
        let cutoff = self.now().days_earlier(project.retention_days.unwrap_or_default());
        while older(sql!("SELECT id"), &id, cutoff).exists(&mut self.read_as_upkeep(upkeep)).await?
            && self.prune_batch(upkeep, &project).await?
        {}
        Ok(())
    }

    /// Returns whether it deleted any task. The retention is read again under the lock, since it may have been lifted just now.
    async fn prune_batch(&self, upkeep: &Upkeep, project: &Project) -> Result<bool> {
        let mut write = self.write_as_upkeep(upkeep, &project.workspace_id).await?;
        let setting = sql!(
            "SELECT retention_days, retention_by FROM projects WHERE id = $1 AND retention_days IS NOT NULL",
            project.id
        );
        let Some((days, setter)) = setting.optional::<(i64, MemberId)>(&mut write.tx).await? else { return Ok(false) };
        let mut write = write.in_name_of(&setter).await?;
        let due = older(sql!("SELECT id"), &project.id, self.now().days_earlier(days)).with("LIMIT ?", BATCH);
        let due: Vec<TaskId> = due.all(&mut write.tx).await?;
        let keep_counting = sql!(
            "INSERT INTO goal_pruned_tasks (goal_id, done, estimate)
             SELECT t.goal_id, COUNT(*), COALESCE(SUM(e.estimate), 0) FROM tasks t LEFT JOIN task_estimates e ON e.task_id = t.id"
        );
        let keep_counting = keep_counting.with_list("WHERE t.id IN", &due).then(
            "AND t.status = 'done' AND t.goal_id IS NOT NULL GROUP BY t.goal_id ON CONFLICT (goal_id) DO UPDATE
             SET done = goal_pruned_tasks.done + excluded.done, estimate = goal_pruned_tasks.estimate + excluded.estimate",
        );
        keep_counting.execute(&mut write.tx).await?;
        let delete = sql!("DELETE FROM tasks").with_list("WHERE id IN", &due).then("RETURNING number");
        let mut numbers: Vec<i64> = delete.all(&mut write.tx).await?;
        if numbers.is_empty() {
            return Ok(false);
        }
        numbers.sort_unstable();
        let listed = numbers.iter().map(|number| format!("#{number}")).collect::<Vec<_>>().join(" ");
        let event = Event::about(Action::TaskPruned, project)
            .in_project(Some(&project.id))
            .set("count", numbers.len())
            .set("tasks", listed);
        write.commit(event).await.map(|()| true)
    }
}

/// Only a finished task has so high a rank, and the earlier it finished, the higher. A sub-task stays while its parent is
/// unfinished, whose progress would otherwise fall back.
fn older(query: Query, project_id: &ProjectId, cutoff: Timestamp) -> Query {
    let rank = ranks::if_finished_at(cutoff.max(Timestamp::default()));
    query
        .with("FROM tasks WHERE project_id = ?", project_id)
        .with("AND status IN ('done', 'cancelled') AND rank > ?", rank)
        .then(
            "AND NOT EXISTS (SELECT 1 FROM task_parents up JOIN tasks whole ON whole.id = up.parent_id
                             WHERE up.task_id = tasks.id AND whole.status NOT IN ('done', 'cancelled'))",
        )
}
