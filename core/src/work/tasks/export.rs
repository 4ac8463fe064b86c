//! A filtered list as CSV, which an import reads back.

use std::collections::HashMap;

use futures::{StreamExt, stream};
use muster_model::ids::{GoalId, Id, MemberId, TaskId};
use muster_model::spreadsheet::{BYTE_ORDER_MARK, list, reversible_line};
use muster_model::tasks::{Task, TaskFilter};
use muster_model::{Keyed, Page, Paging, Permission, Result, limits};

use super::across::page_across;
use super::list::Selection;
use super::ranks;
use super::record::complete;
use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read};
use crate::store::Connection;
use crate::{Caller, Export, Muster};

/// An import knows the file for Muster's own by `muster_id`.
const HEADINGS: [&str; 16] = [
    "key",
    "title",
    "status",
    "priority",
    "labels",
    "estimate",
    "assignee",
    "assignee_email",
    "due_date",
    "parent",
    "goal",
    "creator",
    "created_at",
    "completed_at",
    "description",
    "muster_id",
];
/// A part of the file has fewer tasks rather than more bytes of descriptions.
const MOST_PART_BYTES: i64 = 4 * 1024 * 1024;

#[derive(Clone)]
enum Listed {
    Project(String),
    Workspace(String),
}

impl Muster {
    pub async fn export_tasks(&self, caller: &Caller, project: &str, filter: TaskFilter) -> Result<Export> {
        let project = self.read(caller, Place::Project(project), Permission::ProjectRead).await?.actor.project()?;
        export(self, caller, Listed::Project(project.id.to_string()), &project.slug, filter).await
    }

    pub async fn export_workspace_tasks(&self, caller: &Caller, workspace: &str, filter: TaskFilter) -> Result<Export> {
        let workspace = self.read(caller, Place::Workspace(workspace), Need::Membership).await?.actor.workspace;
        export(self, caller, Listed::Workspace(workspace.id.to_string()), &workspace.slug, filter).await
    }
}

/// The first part is read at once, so that a faulty filter is refused before the file begins.
async fn export(muster: &Muster, caller: &Caller, listed: Listed, slug: &str, filter: TaskFilter) -> Result<Export> {
    let (first, cursor) = part(muster, caller, &listed, &filter, None).await?;
    let file_name = format!("{slug}-tasks-{}.csv", muster.now().day());
    let (muster, caller) = (muster.clone(), caller.clone());
    let rest = stream::try_unfold(cursor, move |cursor: Option<String>| {
        let (muster, caller, listed, filter) = (muster.clone(), caller.clone(), listed.clone(), filter.clone());
        async move {
            match cursor {
                None => Ok(None),
                cursor => part(&muster, &caller, &listed, &filter, cursor).await.map(Some),
            }
        }
    });
    let start = BYTE_ORDER_MARK.to_owned() + &reversible_line(&HEADINGS) + &first;
    Ok(Export { file_name, text: stream::iter([Ok(start)]).chain(rest).boxed() })
}

/// Its lines, and the cursor of the next part. The rights are read for each, since a slow download can outlast them.
async fn part(
    muster: &Muster,
    caller: &Caller,
    listed: &Listed,
    filter: &TaskFilter,
    cursor: Option<String>,
) -> Result<(String, Option<String>)> {
    let Read { mut db, actor } = match listed {
        Listed::Project(id) => muster.read(caller, Place::Project(id), Permission::ProjectRead).await?,
        Listed::Workspace(id) => muster.read(caller, Place::Workspace(id), Need::Membership).await?,
    };
    let mut paging = Paging { limit: Some(limits::MAX_PAGE_SIZE), cursor };
    loop {
        let Page { mut items, next_cursor } = match listed {
            Listed::Project(_) => Selection::new(&actor, filter)?.page(&mut db, &paging).await?,
            Listed::Workspace(_) => {
                let projects = actor.readable_projects(&mut db).await?;
                page_across(&mut db, &actor, &projects, filter, &paging).await?
            }
        };
        let sizes = sql!("SELECT CAST(octet_length(description) AS BIGINT) FROM task_texts");
        let sizes: Vec<i64> = sizes.with_list("WHERE task_id IN", ids_of(&items)).all(&mut db).await?;
        if items.len() > 1 && sizes.iter().sum::<i64>() > MOST_PART_BYTES {
            paging.limit = Some((items.len() as u32).div_ceil(4));
            continue;
        }
        complete(&mut db, items.iter_mut().collect()).await?;
        return Ok((lines(&mut db, &actor, &items).await?, next_cursor));
    }
}

fn ids_of(tasks: &[Task]) -> Vec<TaskId> {
    tasks.iter().map(|task| task.id.clone()).collect()
}

async fn lines(db: &mut Connection, actor: &Actor, tasks: &[Task]) -> Result<String> {
    let texts = sql!("SELECT task_id, description FROM task_texts").with_list("WHERE task_id IN", ids_of(tasks));
    let texts: HashMap<TaskId, String> = texts.all::<(TaskId, String)>(db).await?.into_iter().collect();
    let ranks =
        sql!("SELECT id, rank FROM tasks WHERE status IN ('done', 'cancelled')").with_list("AND id IN", ids_of(tasks));
    let ranks: HashMap<TaskId, i64> = ranks.all::<(TaskId, i64)>(db).await?.into_iter().collect();
    let goals: Vec<GoalId> = tasks.iter().filter_map(|task| task.goal_id.clone()).collect();
    let goals = sql!("SELECT id, title FROM goals").with_list("WHERE id IN", goals);
    let goals: HashMap<GoalId, String> = goals.all::<(GoalId, String)>(db).await?.into_iter().collect();
    let mut assignees: Vec<MemberId> = tasks.iter().filter_map(|task| task.assignee_id.clone()).collect();
    assignees.retain(|id| *id == actor.member.id || actor.allows(Permission::MemberRead));
    let addresses = sql!("SELECT id, email FROM members WHERE email IS NOT NULL").with_list("AND id IN", assignees);
    let addresses: HashMap<MemberId, String> = addresses.all::<(MemberId, String)>(db).await?.into_iter().collect();
    let creators = tasks.iter().map(|task| task.creator_id.clone()).collect();
    let creators = Names::load(db, creators).await?;

    let mut text = String::new();
    for task in tasks {
        // Without a description it was deleted meanwhile.
        let Some(description) = texts.get(&task.id) else { continue };
        text += &reversible_line(&[
            &task.key,
            &task.title,
            task.status.key(),
            task.priority.key(),
            &list(&task.labels),
            &task.estimate.map(|estimate| estimate.to_string()).unwrap_or_default(),
            task.assignee.as_ref().map_or("", |assignee| assignee.display_name.as_str()),
            task.assignee_id.as_ref().and_then(|id| addresses.get(id)).map_or("", String::as_str),
            task.due_date.as_deref().unwrap_or_default(),
            task.parent.as_ref().map_or("", |parent| parent.key.as_str()),
            task.goal_id.as_ref().and_then(|id| goals.get(id)).map_or("", String::as_str),
            &creators.get(&task.creator_id)?.display_name,
            &task.created_at.to_string(),
            &ranks.get(&task.id).map(|rank| ranks::finished_at(*rank).to_string()).unwrap_or_default(),
            description,
            task.id.as_str(),
        ]);
    }
    Ok(text)
}
