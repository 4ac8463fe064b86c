//! The tasks of all the projects that the reader may see, as one list.

use muster_model::ids::{GoalId, ProjectId, TaskId};
use muster_model::projects::Project;
use muster_model::tasks::{Task, TaskFilter, TaskGrouping, TaskOrder, TaskStatus};
use muster_model::views::{FilterChoices, MOST_CHOICES};
use muster_model::{Keyed, Page, Paging, Result};

use super::list::Selection;
use super::order::{DAY, group_of};
use super::ranks::URGENCY;
use super::record::{complete, select};
use crate::access::{Actor, Need, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::{Caller, Muster};

/// A task's group, its day, two numbers and its id. Whatever the order, the list ascends by these.
type Position = (String, String, i64, i64, TaskId);

impl Muster {
    pub async fn workspace_tasks(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &TaskFilter,
        paging: &Paging,
    ) -> Result<Page<Task>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let projects = actor.readable_projects(&mut db).await?;
        let mut page = page_across(&mut db, &actor, &projects, filter, paging).await?;
        complete(&mut db, page.items.iter_mut().collect()).await?;
        Ok(page)
    }

    /// The first labels by name and the newest goals. The goals `in_use` are always among them, if they can be read.
    pub async fn filter_choices(&self, caller: &Caller, workspace: &str, in_use: &[GoalId]) -> Result<FilterChoices> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let projects: Vec<ProjectId> = actor.readable_projects(&mut db).await?.into_iter().map(|one| one.id).collect();
        let labels = sql!("SELECT MIN(name) FROM labels")
            .with_list("WHERE project_id IN", &projects)
            .with("GROUP BY folded_name ORDER BY folded_name LIMIT ?", MOST_CHOICES);
        let goals = sql!("SELECT id, project_id, title FROM goals")
            .with_list("WHERE project_id IN", &projects)
            .with_list("ORDER BY CASE WHEN id IN", in_use)
            .with("THEN 0 ELSE 1 END, id DESC LIMIT ?", MOST_CHOICES + in_use.len() as i64);
        let goal = |row: &Row| Ok((row.get("id")?, row.get("project_id")?, row.get("title")?));
        let goals = goals.rows(&mut db).await?.iter().map(goal).collect::<Result<_>>()?;
        Ok(FilterChoices { labels: labels.all(&mut db).await?, goals })
    }
}

/// One page of tasks, without labels and names. No index spans projects, so only ids are sorted, and the rest is read
/// for the page alone.
pub(super) async fn page_across(
    db: &mut Connection,
    actor: &Actor,
    projects: &[Project],
    filter: &TaskFilter,
    paging: &Paging,
) -> Result<Page<Task>> {
    let (selection, window) = (Selection::across(actor, projects, filter)?, Window::<Position>::new(paging)?);
    let placed = with_group(sql!("SELECT in_group, on_day, major, minor, id FROM (SELECT"), selection.group)
        .then("AS in_group,")
        .then(if selection.order == TaskOrder::Due { DAY } else { "''" })
        .then("AS on_day,");
    let placed = match selection.order {
        TaskOrder::Newest => placed.then("-t.created_at AS major, -t.number AS minor,"),
        TaskOrder::Oldest => placed.then("t.created_at AS major, t.number AS minor,"),
        TaskOrder::Updated => placed.then("-t.updated_at AS major, -t.number AS minor,"),
        // An order by hand holds only within its project, so here the oldest of a priority comes first.
        TaskOrder::Queue | TaskOrder::Due => placed
            .then("CASE WHEN t.status IN ('done', 'cancelled') THEN t.rank ELSE")
            .then(URGENCY)
            .then("END AS major, t.created_at AS minor,"),
    };
    let mut query = selection.narrow(placed.then("t.id FROM tasks t")).then(") placed");
    if let Some((group, day, major, minor, id)) = &window.after {
        query = query.with("WHERE (in_group, on_day, major, minor, id) > (?,", group).with("?,", day);
        query = query.with("?,", major).with("?,", minor).with("?)", id);
    }
    let rows = query.with("ORDER BY in_group, on_day, major, minor, id LIMIT ?", window.rows()).rows(db).await?;
    let position = |row: &Row| -> Result<Position> {
        Ok((row.get("in_group")?, row.get("on_day")?, row.get("major")?, row.get("minor")?, row.get("id")?))
    };
    let page = window.page(rows.iter().map(position).collect::<Result<Vec<_>>>()?, Position::clone);

    let mut items: Vec<Task> = select().with_list("WHERE t.id IN", page.items.iter().map(|at| &at.4)).all(db).await?;
    // A task may have moved to another project between the two queries.
    items.retain(|task| projects.iter().any(|project| project.id == task.project_id));
    items.sort_by_cached_key(|task| page.items.iter().position(|at| at.4 == task.id));
    Ok(Page { items, next_cursor: page.next_cursor })
}

fn with_group(query: Query, grouping: Option<TaskGrouping>) -> Query {
    match grouping {
        None => query.then("''"),
        Some(TaskGrouping::Status) => {
            let case = |query: Query, (place, status): (usize, &TaskStatus)| {
                query.with("WHEN ?", status.key()).with("THEN ?", format!("{place:02}"))
            };
            TaskStatus::ALL.iter().enumerate().fold(query.then("CASE t.status"), case).then("ELSE '' END")
        }
        Some(other) => query.then(group_of(other)),
    }
}
