//! What would pass to the heir of a member who is removed, and what would not.

use muster_model::handover::{Bequest, BequestKind, Handover};
use muster_model::ids::{Id, MemberId};
use muster_model::impact::{Impact, Named};
use muster_model::members::Member;
use muster_model::policy::handover::{self, Obstacle};
use muster_model::projects::Project;
use muster_model::{Permission, Result};

use super::{LONGEST_LIST, named_tasks};
use crate::access::Actor;
use crate::connect::automations;
use crate::store::Connection;
use crate::top::handover::{IN_PROJECTS, agents_of, chosen_heir, estates};
use crate::work::{goals, tasks};

/// Adds the handover to the impact of a removal, and takes out of the other lists what it saves.
pub(super) async fn add(
    db: &mut Connection,
    actor: &Actor,
    (gone, heir): (&Member, &str),
    readable: &[Project],
    impact: &mut Impact,
) -> Result<()> {
    let heir = chosen_heir(db, actor, gone, heir).await?;
    let mut all = Handover::default();
    let mut note = |kind, Named { id, name }, obstacle: Option<Obstacle>| {
        let list = if obstacle.is_some() { &mut all.not_passing } else { &mut all.passing };
        list.push(Bequest { kind, id, name, reason: obstacle.map(|why| why.explain(&heir.view.display_name)) });
    };
    let mut taken_over = Vec::new();
    for agent in agents_of(db, actor, &gone.id).await? {
        let obstacle = handover::of_agent(&actor.facts, &agent.standing(), heir.view.id == actor.member.id);
        note(BequestKind::Agent, Named::new(&agent.view.id, agent.view.display_name), obstacle);
        taken_over.extend(obstacle.is_none().then_some(agent.view.id));
    }
    // The number of tasks that are named is bounded for each side, so that many which pass hide none that does not.
    let (mut tasks_named, mut tasks_pass_in) = ([0, 0], Vec::new());
    for estate in estates(db, actor, &gone.id, &heir).await? {
        let Some(project) = readable.iter().find(|project| project.id == estate.project.id) else { continue };
        for kind in IN_PROJECTS {
            let obstacle = handover::in_project(kind, &estate.giver, &estate.heir);
            let left = match kind {
                BequestKind::Task => {
                    tasks_pass_in.extend(obstacle.is_none().then(|| project.id.clone()));
                    let so_far = &mut tasks_named[usize::from(obstacle.is_some())];
                    let mut left = named_tasks(db, tasks::left_by(&gone.id, &project.id), readable).await?;
                    impact.is_cut |= *so_far + left.len() > LONGEST_LIST;
                    left.truncate(LONGEST_LIST - *so_far);
                    *so_far += left.len();
                    left
                }
                BequestKind::Goal => {
                    let left = goals::left_by(db, &gone.id, &project.id).await?;
                    left.iter().map(|(id, title)| Named::new(id, format!("{}: {title}", project.name))).collect()
                }
                _ => automations::left_by(db, kind, &gone.id, project).await?,
            };
            left.into_iter().for_each(|one| note(kind, one, obstacle));
        }
    }

    // An agent that is taken over keeps the tasks that wait for it. Its claims end with its tokens.
    let listed: Vec<_> = impact.tasks.iter().chain(&impact.assigned_tasks).map(|task| task.id.clone()).collect();
    let mut saved: Vec<String> = sql!("SELECT id FROM tasks")
        .with_list("WHERE id IN", listed)
        .with("AND ((assignee_id = ?", &gone.id)
        .with_list("AND project_id IN", tasks_pass_in)
        .with_list(") OR (status <> 'in_progress' AND assignee_id IN", &taken_over)
        .then("))")
        .all(db)
        .await?;
    saved.extend(all.passing.iter().map(|one| one.id.clone()));
    saved.extend(still_running(db, &taken_over, readable).await?);
    for list in [&mut impact.agents, &mut impact.tasks, &mut impact.assigned_tasks, &mut impact.automations] {
        list.retain(|item| !saved.contains(&item.id));
    }
    impact.handover = Some(all);
    Ok(())
}

/// The ids of these agents' schedules and triggers that go on with the reader as their sponsor.
async fn still_running(db: &mut Connection, agents: &[MemberId], readable: &[Project]) -> Result<Vec<String>> {
    let authored = sql!("SELECT id, kind, project_id FROM automations").with_list("WHERE author_id IN", agents);
    let mut ids = Vec::new();
    for row in authored.rows(db).await? {
        let (kind, project_id): (String, String) = (row.get("kind")?, row.get("project_id")?);
        let needs = if kind == "trigger" { Permission::TriggerManage } else { Permission::ScheduleManage };
        if readable.iter().any(|project| project.id.as_str() == project_id && project.permissions.contains(needs)) {
            ids.push(row.get("id")?);
        }
    }
    Ok(ids)
}
