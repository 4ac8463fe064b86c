//! What a change would take away. Each feature asks the policy again, with rights as they would be after the change,
//! just as it does in `consequences` once the change is made.

mod account;
mod handover;
mod member;
mod others;

use muster_model::Result;
use muster_model::ids::{ProjectId, RunId};
use muster_model::impact::{Impact, Named};
use muster_model::projects::Project;
use muster_model::tasks::Task;
use muster_model::tasks::reference::task_key;

use crate::access::{Actor, PlannedRights};
use crate::connect::{automations, imports, webhooks};
use crate::control::approvals;
use crate::people::{admission, invitations};
use crate::store::{Connection, Query};
use crate::work::tasks;

const LONGEST_LIST: usize = 200;

/// The tasks, runs, invitations, schedules, triggers, webhooks and imports that rest on the rights that would go.
async fn lost_work(
    db: &mut Connection,
    actor: &Actor,
    planned: &PlannedRights,
    readable: &[Project],
) -> Result<Impact> {
    let (mut impact, now) = (Impact::default(), actor.facts.now);
    for hold in tasks::unfounded_holds(db, planned.affected(), Some(planned), now).await? {
        let list = if hold.is_in_progress { &mut impact.tasks } else { &mut impact.assigned_tasks };
        if list.len() <= LONGEST_LIST && readable.iter().any(|project| project.id == hold.project_id) {
            list.extend(named_tasks(db, hold.tasks(), readable).await?);
        }
    }
    impact.runs = runs_on(db, &impact.tasks, readable).await?;
    impact.invitations = invitations::ended_by(db, actor, planned, readable).await?;
    impact.automations = automations::paused_by(db, planned, readable, now).await?;
    impact.webhooks = webhooks::paused_by(db, actor, planned, readable).await?;
    impact.imports = imports::stopped_by(db, planned, readable, now).await?;
    impact.approvals = approvals::stopped_by(db, actor, planned).await?;
    impact.admission_rules = admission::rules_stopped_by(db, actor, planned).await?;
    Ok(cut(impact))
}

/// The open runs of these tasks, each named by its agent and its task's key.
async fn runs_on(db: &mut Connection, tasks: &[Named], readable: &[Project]) -> Result<Vec<Named>> {
    let runs = sql!(
        "SELECT r.id, r.project_id, t.number, m.display_name FROM runs r JOIN tasks t ON t.id = r.task_id
         JOIN members m ON m.id = r.agent_id WHERE r.ended_at IS NULL"
    );
    let task_ids: Vec<_> = tasks.iter().take(LONGEST_LIST).map(|task| &task.id).collect();
    let mut named = Vec::new();
    for row in runs.with_list("AND r.task_id IN", task_ids).then("ORDER BY r.id").rows(db).await? {
        let (id, project_id, agent): (RunId, ProjectId, String) =
            (row.get("id")?, row.get("project_id")?, row.get("display_name")?);
        if let Some(project) = readable.iter().find(|project| project.id == project_id) {
            named.push(Named::new(&id, format!("{agent} on {}", task_key(&project.key, row.get("number")?))));
        }
    }
    Ok(named)
}

/// Leaves out the tasks of projects that are not `readable`.
async fn named_tasks(db: &mut Connection, tasks: Query, readable: &[Project]) -> Result<Vec<Named>> {
    let tasks: Vec<Task> = tasks.with("ORDER BY t.id LIMIT ?", LONGEST_LIST as i64 + 1).all(db).await?;
    let name = |task: Task| {
        let project = readable.iter().find(|project| project.id == task.project_id)?;
        Some(Named::new(&task.id, format!("{} #{} {}", project.name, task.number, task.title)))
    };
    Ok(tasks.into_iter().filter_map(name).collect())
}

fn cut(mut impact: Impact) -> Impact {
    let Impact { tasks, assigned_tasks, losing_access, losing_rights, freed_tasks, is_cut, .. } = &mut impact;
    for list in [tasks, assigned_tasks, losing_access, losing_rights, freed_tasks] {
        *is_cut |= list.len() > LONGEST_LIST;
        list.truncate(LONGEST_LIST);
    }
    impact
}
