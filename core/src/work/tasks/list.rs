//! Reading tasks: one, or a filtered list.

use muster_model::ids::Id;
use muster_model::tasks::{Priority, Task, TaskFilter, TaskOrder, TaskStatus};
use muster_model::{Page, Paging, Permission, Result};

use super::record::{complete, load, select, whole};
use crate::access::{Actor, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, FromRow, Query};
use crate::text::fold::name_key;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    pub async fn task(&self, caller: &Caller, task: &str) -> Result<Task> {
        let mut db = self.read(caller, Place::Task(task), Permission::ProjectRead).await?.db;
        let task = load(&mut db, task).await?;
        whole(&mut db, task).await
    }

    pub async fn task_by_number(&self, caller: &Caller, project: &str, number: &str) -> Result<Task> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let task =
            select().with("WHERE t.project_id = ?", actor.project_id()).with("AND t.number = ?", number_in(number));
        let task = task.one(&mut db).await?;
        whole(&mut db, task).await
    }

    pub async fn tasks(
        &self,
        caller: &Caller,
        project: &str,
        filter: &TaskFilter,
        paging: &Paging,
    ) -> Result<Page<Task>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let mut page = Selection::new(&actor, filter)?.page(&mut db, paging).await?;
        complete(&mut db, page.items.iter_mut().collect()).await?;
        Ok(page)
    }
}

/// A checked filter on one project's tasks.
pub(super) struct Selection<'a> {
    actor: &'a Actor,
    filter: &'a TaskFilter,
    pattern: Option<String>,
    priority: Option<Priority>,
    pub status: Option<TaskStatus>,
    pub order: TaskOrder,
}

impl<'a> Selection<'a> {
    pub fn new(actor: &'a Actor, filter: &'a TaskFilter) -> Result<Self> {
        let mut form = Form::default();
        let selection = Self {
            actor,
            filter,
            pattern: form.search("q", given(&filter.q)),
            priority: form.choice("priority", given(&filter.priority)),
            status: form.choice("status", given(&filter.status)),
            order: form.choice("order", given(&filter.order)).unwrap_or(TaskOrder::Newest),
        };
        form.finish().map(|()| selection)
    }

    /// Continues a query on `tasks t`.
    pub fn narrow(&self, query: Query) -> Query {
        let mut query = query
            .with("WHERE t.project_id = ?", self.actor.project_id())
            .with_some("AND t.status = ?", self.status)
            .with_some("AND t.priority = ?", self.priority)
            .with_some("AND t.goal_id = ?", given(&self.filter.goal))
            .with_some(
                "AND EXISTS (SELECT 1 FROM task_labels tl JOIN labels l ON l.id = tl.label_id
                             WHERE tl.task_id = t.id AND (l.id = ? OR l.folded_name = ?))",
                given(&self.filter.label).map(name_key),
            );
        if let (Some(words), Some(pattern)) = (given(&self.filter.q), &self.pattern) {
            query = matching(query, words, pattern);
        }
        match given(&self.filter.assignee) {
            Some("none") => query.then("AND t.assignee_id IS NULL"),
            Some("me") => query.with("AND t.assignee_id = ?", self.actor.member.id.as_str()),
            member => query.with_some("AND t.assignee_id = ?", member),
        }
    }

    /// One page of tasks, without labels and names.
    pub async fn page(&self, db: &mut Connection, paging: &Paging) -> Result<Page<Task>> {
        let window = Window::<(i64, i64)>::new(paging)?;
        let (query, number) = (self.narrow(select()), window.after.map(|(_, number)| number));
        let query = match (self.order, window.after) {
            (TaskOrder::Newest, _) => query.with_some("AND t.number < ?", number).then("ORDER BY t.number DESC"),
            (TaskOrder::Oldest, _) => query.with_some("AND t.number > ?", number).then("ORDER BY t.number"),
            (TaskOrder::Queue, None) => query.then("ORDER BY t.rank, t.number"),
            (TaskOrder::Queue, Some((rank, number))) => {
                query.with("AND (t.rank, t.number) > (?,", rank).with("?) ORDER BY t.rank, t.number", number)
            }
        };
        let rows = query.with("LIMIT ?", window.rows()).rows(db).await?;
        let ranked = rows
            .iter()
            .map(|row| Ok((row.get("rank")?, Task::from_row(row)?)))
            .collect::<Result<Vec<(i64, Task)>>>()?;
        Ok(window.page(ranked, |(rank, task)| (*rank, task.number)).map(|(_, task)| task))
    }
}

/// Narrows a query on `tasks t` to those whose number is `words`, or whose text fits `pattern`.
pub(crate) fn matching(query: Query, words: &str, pattern: &str) -> Query {
    query
        .with(
            "AND (EXISTS (SELECT 1 FROM task_texts x WHERE x.task_id = t.id AND strpos(x.search_text, ?) > 0)",
            pattern,
        )
        .with_some("OR t.number = ?", number_in(words))
        .then(")")
}

/// Reads `12` and `#12`.
pub(crate) fn number_in(text: &str) -> Option<i64> {
    text.trim().trim_start_matches('#').parse().ok()
}
