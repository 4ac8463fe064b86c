//! The items that a reader may see, with what they show.

use muster_model::Result;
use muster_model::ids::{InboxId, MemberId, ProjectId};
use muster_model::inbox::{InboxEntry, InboxItem, InboxSubject, InboxTask, InboxView, OtherInboxItem, Subjects};
use muster_model::tasks::reference::task_key;

use super::subjects::then_title;
use crate::access::rights::{Names, project_rows};
use crate::store::{Connection, Query, Row};
use crate::text::input::disturbs_a_line;

const EXCERPT_CHARACTERS: usize = 240;
const OTHER_TASKS_NAMED: i64 = 3;

const COLUMNS: &str =
    "i.id, i.kind, i.actor_id, i.state, i.created_at, d.done_at, d.deleted_tasks, s.subject_type, s.subject_id,
    t.id AS task_id, t.number, t.status, COALESCE(t.project_id, s.project_id) AS project_id,
    (SELECT workspace_id FROM members WHERE id = i.member_id) AS workspace_id,
    (SELECT substr(body, 1, 1000) FROM comments WHERE id = d.comment_id) AS comment,
    (SELECT COUNT(*) FROM inbox_tasks WHERE item_id = i.id AND NOT is_settled) AS gathered";

/// Whether an item of this kind still asks something of its owner, now that its task stands as it does.
macro_rules! asks {
    ($kind:literal, $task:literal) => {
        concat!(
            "CASE ",
            $kind,
            " WHEN 'review' THEN ",
            $task,
            ".status = 'review'",
            " WHEN 'failed' THEN ",
            $task,
            ".status = 'failed'",
            " WHEN 'mention' THEN i.state = 'unread' OR ",
            $task,
            ".status NOT IN ('done', 'cancelled')",
            " WHEN 'changes_requested' THEN ",
            $task,
            ".status = 'in_progress' AND ",
            $task,
            ".assignee_id = i.member_id",
            " WHEN 'assignment' THEN ",
            $task,
            ".status IN ('backlog', 'todo', 'in_progress')",
            " WHEN 'question' THEN TRUE WHEN 'access_requested' THEN TRUE WHEN 'approval_requested' THEN TRUE ELSE FALSE END"
        )
    };
}

const IS_WAITING: &str = concat!(
    "COALESCE(CASE WHEN d.bulk_key IS NULL THEN ",
    asks!("i.kind", "t"),
    " ELSE EXISTS (SELECT 1 FROM inbox_tasks g JOIN tasks listed ON listed.id = g.task_id
                   WHERE g.item_id = i.id AND NOT g.is_settled AND ",
    asks!("g.kind", "listed"),
    ") END, FALSE)"
);

/// The items of some members, about what those may read.
pub(super) struct VisibleItems {
    pub members: Vec<MemberId>,
    pub projects: Vec<ProjectId>,
    pub subjects: Subjects,
}

impl VisibleItems {
    /// Continues a list of columns with `inbox i`, `inbox_details d`, `inbox_subjects s` and `tasks t`.
    fn narrow(&self, columns: Query) -> Query {
        let about_tasks = columns
            .then(
                "FROM inbox i LEFT JOIN inbox_details d ON d.item_id = i.id LEFT JOIN inbox_subjects s ON s.item_id = i.id
                   LEFT JOIN tasks t ON t.id = COALESCE(
                       i.task_id, (SELECT MIN(task_id) FROM inbox_tasks WHERE item_id = i.id AND NOT is_settled), s.subject_id)",
            )
            .with_list("WHERE i.member_id IN", &self.members)
            .with_list("AND (t.project_id IN", &self.projects);
        match self.subjects {
            Subjects::Tasks => about_tasks.then(")"),
            Subjects::All => {
                let in_reach = about_tasks
                    .with_list("OR (t.id IS NULL AND (s.project_id IS NULL OR s.project_id IN", &self.projects);
                then_title(in_reach.then(") AND")).then("IS NOT NULL))")
            }
        }
    }

    pub async fn unread(&self, db: &mut Connection) -> Result<i64> {
        self.narrow(sql!("SELECT COUNT(*)")).then("AND i.state = 'unread' AND d.done_at IS NULL").one(db).await
    }

    /// The start of a query for [`entries`], to be continued with `AND`.
    pub fn select(&self, view: InboxView) -> Query {
        let columns = sql!("SELECT (SELECT")
            .then(project_rows::KEY)
            .then("FROM projects p WHERE p.id = t.project_id) AS project_key,")
            .then(COLUMNS)
            .then(",")
            .then(IS_WAITING)
            .then("AS waiting, COALESCE(t.title,");
        // A budget's project is named only to those who may read it, which a sponsor who is told may not.
        let titled = then_title(columns)
            .then(") || COALESCE((SELECT ' in ' || covered.name FROM budgets b")
            .then("JOIN projects covered ON covered.id = b.project_id")
            .with_list("WHERE b.id = s.subject_id AND covered.id IN", &self.projects)
            .then("), '') AS title");
        let all = self.narrow(titled).then("AND i.state <> 'settled'");
        match view {
            InboxView::Open => all.then("AND d.done_at IS NULL"),
            InboxView::Waiting => all.then("AND d.done_at IS NULL AND").then(IS_WAITING),
            InboxView::Updates => all.then("AND d.done_at IS NULL AND NOT").then(IS_WAITING),
            InboxView::Done => all.then("AND d.done_at IS NOT NULL"),
        }
    }
}

pub(super) async fn entries(db: &mut Connection, query: Query) -> Result<Vec<InboxEntry>> {
    let rows = query.rows(db).await?;
    let names = Names::for_rows(db, &rows, "actor_id").await?;
    let mut entries = rows.iter().map(|row| entry(row, &names)).collect::<Result<Vec<_>>>()?;
    for (entry, row) in entries.iter_mut().zip(&rows) {
        if let InboxEntry::AboutTask(item) = entry
            && item.task_count > 1
        {
            item.other_tasks = other_tasks(db, &item.id, &row.get::<String>("project_key")?).await?;
        }
    }
    Ok(entries)
}

/// `None` if the item is read, done or settled, or is about something outside `projects`.
pub(crate) async fn unread_item(
    db: &mut Connection,
    member_id: &MemberId,
    projects: Vec<ProjectId>,
    item_id: &InboxId,
) -> Result<Option<InboxEntry>> {
    let visible = VisibleItems { members: vec![member_id.clone()], projects, subjects: Subjects::All };
    let unread = visible.select(InboxView::Open).with("AND i.state = 'unread' AND i.id = ?", item_id);
    Ok(entries(db, unread).await?.pop())
}

async fn other_tasks(db: &mut Connection, item_id: &InboxId, project_key: &str) -> Result<Vec<InboxTask>> {
    let after_the_first = "SELECT t.id, t.number, t.title FROM inbox_tasks g JOIN tasks t ON t.id = g.task_id
        WHERE g.item_id = $1 AND NOT g.is_settled ORDER BY g.task_id LIMIT $2 OFFSET 1";
    let task = |row: &Row| {
        let number = row.get("number")?;
        Ok(InboxTask { id: row.get("id")?, number, key: task_key(project_key, number), title: row.get("title")? })
    };
    sql!(after_the_first, item_id, OTHER_TASKS_NAMED).rows(db).await?.iter().map(task).collect()
}

fn entry(row: &Row, names: &Names) -> Result<InboxEntry> {
    let (id, kind, actor) = (row.get("id")?, row.get("kind")?, names.get(&row.get("actor_id")?)?);
    let (workspace_id, title, created_at) = (row.get("workspace_id")?, row.get("title")?, row.get("created_at")?);
    let done = row.get::<Option<i64>>("done_at")?.is_some();
    let read = done || row.get::<String>("state")? == "read";
    Ok(match row.get("task_id")? {
        Some(task_id) => InboxEntry::AboutTask(InboxItem {
            id,
            kind,
            actor,
            workspace_id,
            project_id: row.get("project_id")?,
            task_id,
            task_number: row.get("number")?,
            task_key: task_key(&row.get::<String>("project_key")?, row.get("number")?),
            task_title: title,
            task_status: row.get("status")?,
            task_count: row.get::<i64>("gathered")?.max(1),
            other_tasks: Vec::new(),
            excerpt: row.get::<Option<String>>("comment")?.as_deref().map(excerpt),
            waiting: !done && row.get("waiting")?,
            read,
            done,
            created_at,
        }),
        None => InboxEntry::Other(OtherInboxItem {
            id,
            kind,
            actor,
            workspace_id,
            project_id: row.get("project_id")?,
            subject: InboxSubject { kind: row.get("subject_type")?, id: row.get("subject_id")?, title },
            task_count: row.get::<Option<i64>>("deleted_tasks")?.filter(|count| *count > 0),
            waiting: !done && row.get("waiting")?,
            read,
            done,
            created_at,
        }),
    })
}

/// The start of a comment as one line, without the marks of fences, headings and bold text.
fn excerpt(markdown: &str) -> String {
    let words = markdown.split(|character: char| character.is_whitespace() || disturbs_a_line(character));
    let words = words.filter(|word| !word.starts_with("```") && !word.chars().all(|character| character == '#'));
    let line = Vec::from_iter(words).join(" ").replace("**", "");
    match line.char_indices().nth(EXCERPT_CHARACTERS) {
        Some((end, _)) => format!("{}…", line[..end].trim_end()),
        None => line,
    }
}
