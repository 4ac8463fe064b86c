//! The order of a list of tasks, and its pages.

use muster_model::tasks::{Task, TaskGrouping, TaskOrder, TaskStatus};
use muster_model::{Keyed, Page, Paging, Result};
use serde::{Deserialize, Serialize};

use super::list::Selection;
use super::ranks;
use super::record::columns;
use crate::store::paging::Window;
use crate::store::{Connection, FromRow, Query, Row};

pub(super) const DAY: &str = "COALESCE(t.due_date, '9999-99-99')";

/// A task's place in a list: its rank or time, its number, and then its group and day where the list goes by those.
/// Without them it is the cursor that 0.1.0 gives and takes.
#[derive(Clone, Serialize, Deserialize)]
struct Position(i64, i64, #[serde(default, skip_serializing_if = "Option::is_none")] Option<(String, String)>);

impl Position {
    fn group_and_day(&self) -> (&str, &str) {
        self.2.as_ref().map_or(("", ""), |(group, day)| (group.as_str(), day.as_str()))
    }
}

impl Selection<'_> {
    /// One page of tasks, without labels and names.
    pub async fn page(&self, db: &mut Connection, paging: &Paging) -> Result<Page<Task>> {
        let window = Window::<Position>::new(paging)?;
        let placed = match self.group {
            Some(TaskGrouping::Status) => self.status_by_status(db, &window).await?,
            _ => self.after(db, window.after.as_ref(), window.rows()).await?,
        };
        Ok(window.page(placed, |(position, _)| position.clone()).map(|(_, task)| task))
    }

    /// Each status has an index in order, so a query for each is quicker than sorting the whole project.
    async fn status_by_status(&self, db: &mut Connection, window: &Window<Position>) -> Result<Vec<(Position, Task)>> {
        let reached = window.after.as_ref().and_then(|after| TaskStatus::from_key(after.group_and_day().0));
        let is_wanted = |status: &TaskStatus| self.statuses.is_empty() || self.statuses.contains(status);
        let ahead: Vec<_> =
            TaskStatus::ALL.iter().copied().filter(|status| Some(*status) >= reached && is_wanted(status)).collect();
        let mut placed = Vec::new();
        for status in ahead {
            let room = window.rows() - placed.len() as i64;
            if room == 0 {
                break;
            }
            let mut one = self.clone();
            one.statuses = vec![status];
            placed.extend(one.after(db, window.after.as_ref().filter(|_| reached == Some(status)), room).await?);
        }
        Ok(placed)
    }

    async fn after(&self, db: &mut Connection, after: Option<&Position>, most: i64) -> Result<Vec<(Position, Task)>> {
        let select = columns().then(",").then(self.group.map_or("''", group_of)).then("AS in_group FROM tasks t");
        let sorted_group = self.group.filter(|group| *group != TaskGrouping::Status).map(group_of);
        let mut query = self.narrow(select);
        match (after, sorted_group) {
            (Some(after), Some(group)) => {
                let reached = after.group_and_day().0;
                query = query.then("AND (").then(group).with("> ? OR (", reached).then(group).with("= ? AND", reached);
                query = self.then_is_past(query, after).then("))");
            }
            (Some(after), None) => query = self.then_is_past(query.then("AND"), after),
            (None, _) => {}
        }
        let query = query.then(if sorted_group.is_some() { "ORDER BY in_group," } else { "ORDER BY" });
        let query = match self.order {
            TaskOrder::Newest => query.then("t.number DESC"),
            TaskOrder::Oldest => query.then("t.number"),
            TaskOrder::Queue => query.then("t.rank, t.number"),
            TaskOrder::Updated => query.then("t.updated_at DESC, t.number DESC"),
            TaskOrder::Due => query.then(DAY).then(", t.rank, t.number"),
        };
        query.with("LIMIT ?", most).rows(db).await?.iter().map(|row| self.place(row)).collect()
    }

    fn then_is_past(&self, query: Query, after: &Position) -> Query {
        let Position(value, number, _) = after;
        let rank = ranks::in_a_cursor(*value, *number);
        match self.order {
            TaskOrder::Newest => query.with("t.number < ?", number),
            TaskOrder::Oldest => query.with("t.number > ?", number),
            TaskOrder::Queue => query.with("(t.rank, t.number) > (?,", rank).with("?)", number),
            TaskOrder::Updated => query.with("(t.updated_at, t.number) < (?,", value).with("?)", number),
            TaskOrder::Due => query
                .then("(")
                .then(DAY)
                .with(", t.rank, t.number) > (COALESCE(NULLIF(?, ''), '9999-99-99'),", after.group_and_day().1)
                .with("?,", rank)
                .with("?)", number),
        }
    }

    fn place(&self, row: &Row) -> Result<(Position, Task)> {
        let task = Task::from_row(row)?;
        let value = if self.order == TaskOrder::Updated { task.updated_at.micros() } else { row.get("rank")? };
        let texts = (row.get("in_group")?, task.due_date.clone().unwrap_or_default());
        let has_texts = self.group.is_some() || self.order == TaskOrder::Due;
        Ok((Position(value, task.number, has_texts.then_some(texts)), task))
    }
}

/// The text by which the group of the task `t` sorts. That of a status only names it.
pub(super) fn group_of(grouping: TaskGrouping) -> &'static str {
    match grouping {
        TaskGrouping::Status => "t.status",
        TaskGrouping::Priority => {
            "CASE t.priority WHEN 'critical' THEN '0' WHEN 'high' THEN '1' WHEN 'medium' THEN '2' ELSE '3' END"
        }
        TaskGrouping::Assignee => {
            "COALESCE((SELECT '0' || m.folded_name || '  ' || m.id FROM members m WHERE m.id = t.assignee_id), '1')"
        }
        TaskGrouping::Goal => "COALESCE('0' || t.goal_id, '1')",
    }
}
