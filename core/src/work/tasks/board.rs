//! The overviews: a project's board, and one member's work.

use muster_model::projects::Project;
use muster_model::tasks::{Column, MyWork, Task, TaskFilter, TaskOrder, TaskStatus};
use muster_model::{Keyed, Page, Paging, Permission, Result, limits};

use super::list::Selection;
use super::ranks::URGENCY;
use super::record::{complete, select};
use crate::access::{Need, Place, Read};
use crate::store::{Connection, FromRow, Query};
use crate::{Caller, Muster};

const CARDS_PER_PAGE: u32 = 25;
/// A longer column is better read as a list, or filtered.
const MOST_PAGES: usize = 40;
const MOST_OF_MY_TASKS: i64 = 100;

impl Muster {
    /// The columns of `statuses`. Each holds its first page, and one more for each time that its status is in `more`.
    pub async fn board(
        &self,
        caller: &Caller,
        project: &str,
        filter: &TaskFilter,
        statuses: &[TaskStatus],
        more: &[TaskStatus],
    ) -> Result<Vec<Column>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let mut selection = Selection::new(&actor, filter)?;
        (selection.order, selection.group) = (TaskOrder::Queue, None);

        let mut columns = Vec::new();
        for &status in TaskStatus::ALL.iter().filter(|status| statuses.contains(status)) {
            selection.statuses = vec![status];
            let mut tasks = Page::whole(Vec::new());
            for _ in 0..MOST_PAGES.min(1 + more.iter().filter(|wanted| **wanted == status).count()) {
                let page =
                    selection.page(&mut db, &Paging { limit: Some(CARDS_PER_PAGE), cursor: tasks.next_cursor }).await?;
                tasks.items.extend(page.items);
                tasks.next_cursor = page.next_cursor;
                if tasks.next_cursor.is_none() {
                    break;
                }
            }
            let mut count = tasks.items.len() as i64;
            if tasks.next_cursor.is_some() {
                let some = selection.narrow(sql!("SELECT COUNT(*) FROM (SELECT 1 AS one FROM tasks t"));
                count = some.with("LIMIT ?) AS counted", limits::COUNTED_TASKS).one(&mut db).await?;
            }
            columns.push(Column { status, count, tasks });
        }
        complete(&mut db, columns.iter_mut().flat_map(|column| &mut column.tasks.items).collect()).await?;
        Ok(columns)
    }

    /// The caller's unfinished tasks, and the reviews that are theirs or that they could end, the most urgent first.
    pub async fn my_work(&self, caller: &Caller, workspace: &str) -> Result<MyWork> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let projects = actor.readable_projects(&mut db).await?;
        let ids_where = |wanted: fn(&Project) -> bool| -> Vec<_> {
            projects.iter().filter(|project| wanted(project)).map(|project| project.id.clone()).collect()
        };

        let assigned = select()
            .with("WHERE t.assignee_id = ? AND t.status NOT IN ('done', 'cancelled')", &actor.member.id)
            .with_list("AND t.project_id IN", ids_where(|_| true));
        let mut assigned = most_urgent(&mut db, assigned).await?;
        let to_review = select()
            .with_list("WHERE t.status = 'review' AND t.project_id IN", ids_where(|_| true))
            .with_list(
                "AND (t.project_id IN",
                ids_where(|project| project.permissions.contains(Permission::TaskApprove)),
            )
            .with("OR t.reviewer_id = ?)", &actor.member.id);
        let mut to_review = most_urgent(&mut db, to_review).await?;
        complete(&mut db, assigned.iter_mut().chain(&mut to_review).collect()).await?;
        Ok(MyWork { assigned, to_review })
    }
}

/// By priority and age, but the tasks of one project and priority take their places in that project's own order.
async fn most_urgent(db: &mut Connection, tasks: Query) -> Result<Vec<Task>> {
    let rows = tasks.then("ORDER BY").then(URGENCY).with(", t.id LIMIT ?", MOST_OF_MY_TASKS).rows(db).await?;
    let mut ranked = Vec::new();
    for row in &rows {
        ranked.push((row.get::<i64>("rank")?, Task::from_row(row)?));
    }
    let places: Vec<_> = ranked.iter().map(|(_, task)| task.project_id.clone()).collect();
    ranked.sort_by_key(|(rank, task)| (*rank, task.number));
    let next_of =
        |project_id| Some(ranked.remove(ranked.iter().position(|(_, task)| task.project_id == project_id)?).1);
    Ok(places.into_iter().filter_map(next_of).collect())
}
