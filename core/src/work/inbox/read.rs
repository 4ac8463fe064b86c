//! Reading one's inbox, and marking it as read.

use muster_model::ids::{Id, InboxId, MemberId, ProjectId};
use muster_model::inbox::{
    Inbox, InboxEntry, InboxFilter, InboxItem, InboxSubject, OtherInboxItem, ReadMarks, Subjects,
};
use muster_model::members::MemberStatus;
use muster_model::projects::Project;
use muster_model::{Paging, Result};

use super::subjects::then_title;
use crate::access::rights::Names;
use crate::access::{Actor, Need, Place};
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const COLUMNS: &str = "i.id, i.kind, i.actor_id, i.state, i.created_at, t.id AS task_id, t.number, s.subject_type, s.subject_id,
    COALESCE(t.project_id, s.project_id) AS project_id, (SELECT workspace_id FROM members WHERE id = i.member_id) AS workspace_id";

const ITS_TASK: &str =
    "COALESCE(task_id, (SELECT subject_id FROM inbox_subjects WHERE item_id = inbox.id AND subject_type = 'task'))";

/// The items that a caller may see: those of their members, about what those may read.
struct VisibleItems {
    members: Vec<MemberId>,
    projects: Vec<ProjectId>,
    subjects: Subjects,
}

impl VisibleItems {
    /// Continues a list of columns with `inbox i`, `tasks t` and `inbox_subjects s`.
    fn narrow(&self, columns: Query) -> Query {
        let about_tasks = columns
            .then(
                "FROM inbox i LEFT JOIN inbox_subjects s ON s.item_id = i.id
                   LEFT JOIN tasks t ON t.id = COALESCE(i.task_id, s.subject_id)",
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

    async fn unread(&self, db: &mut Connection) -> Result<i64> {
        self.narrow(sql!("SELECT COUNT(*)")).then("AND i.state = 'unread'").one(db).await
    }
}

/// Counts the unread items of all subjects. `projects` are those that the member may read.
pub(crate) async fn unread_about(db: &mut Connection, member_id: &MemberId, projects: &[Project]) -> Result<i64> {
    let projects = projects.iter().map(|project| project.id.clone()).collect();
    VisibleItems { members: vec![member_id.clone()], projects, subjects: Subjects::All }.unread(db).await
}

impl Muster {
    /// Newest first.
    pub async fn inbox(&self, caller: &Caller, filter: &InboxFilter, paging: &Paging) -> Result<Inbox> {
        let actors = self.actors_of(caller, given(&filter.workspace)).await?;
        let (subjects, window) = (subjects_named(&filter.subjects)?, Window::<InboxId>::new(paging)?);
        let Some(first) = actors.first() else { return Ok(Inbox { items: Vec::new(), next_cursor: None, unread: 0 }) };
        let mut db = self.read_as_member_again(&first.read_pass());
        let mut visible = VisibleItems { members: Vec::new(), projects: Vec::new(), subjects };
        for actor in actors {
            visible.projects.extend(actor.readable_projects(&mut db).await?.into_iter().map(|project| project.id));
            visible.members.push(actor.member.id);
        }
        let rows = visible
            .narrow(then_title(sql!("SELECT").then(COLUMNS).then(", COALESCE(t.title,")).then(") AS title"))
            .then("AND i.state <> 'settled'")
            .with_some("AND i.id < ?", window.after.as_ref())
            .with("ORDER BY i.id DESC LIMIT ?", window.rows())
            .rows(&mut db)
            .await?;
        let names = Names::for_rows(&mut db, &rows, "actor_id").await?;
        let items = rows.iter().map(|row| entry(row, &names)).collect::<Result<_>>()?;
        let page = window.page(items, |last| last.id().clone());
        Ok(Inbox { items: page.items, next_cursor: page.next_cursor, unread: visible.unread(&mut db).await? })
    }

    /// Returns how many items it marked. A client that is not shown the other subjects does not mark them either.
    pub async fn mark_read(&self, caller: &Caller, marks: ReadMarks) -> Result<u64> {
        let actors = self.actors_of(caller, given(&marks.workspace)).await?;
        let only_tasks = subjects_named(&marks.subjects)? == Subjects::Tasks;
        let mut marked = 0;
        for actor in actors {
            let mark =
                sql!("UPDATE inbox SET state = 'read' WHERE state = 'unread' AND member_id = $1", actor.member.id);
            let mark = match &marks.task_id {
                Some(task_id) => mark.then("AND").then(ITS_TASK).with("= ?", task_id),
                None if only_tasks => mark.then("AND").then(ITS_TASK).then("IS NOT NULL"),
                None => mark,
            };
            marked += self.write_as_member_privately(&actor, mark).await?;
        }
        Ok(marked)
    }

    /// The caller in one workspace, or in each in which they are active.
    async fn actors_of(&self, caller: &Caller, only: Option<&str>) -> Result<Vec<Actor>> {
        let workspaces = match only {
            Some(workspace) => vec![workspace.to_owned()],
            None => {
                let all = self.workspaces(caller).await?.items.into_iter();
                all.filter(|place| place.status == MemberStatus::Active)
                    .map(|place| place.id.as_str().to_owned())
                    .collect()
            }
        };
        let mut actors = Vec::new();
        for workspace in workspaces {
            actors.push(self.read(caller, Place::Workspace(&workspace), Need::Membership).await?.actor);
        }
        Ok(actors)
    }
}

fn subjects_named(key: &Option<String>) -> Result<Subjects> {
    let mut form = Form::default();
    let subjects = form.choice("subjects", given(key)).unwrap_or(Subjects::Tasks);
    form.finish().map(|()| subjects)
}

fn entry(row: &Row, names: &Names) -> Result<InboxEntry> {
    let (id, kind, actor) = (row.get("id")?, row.get("kind")?, names.get(&row.get("actor_id")?)?);
    let (workspace_id, title, created_at) = (row.get("workspace_id")?, row.get("title")?, row.get("created_at")?);
    let read = row.get::<String>("state")? == "read";
    Ok(match row.get("task_id")? {
        Some(task_id) => InboxEntry::AboutTask(InboxItem {
            id,
            kind,
            actor,
            workspace_id,
            project_id: row.get("project_id")?,
            task_id,
            task_number: row.get("number")?,
            task_title: title,
            read,
            created_at,
        }),
        None => InboxEntry::Other(OtherInboxItem {
            id,
            kind,
            actor,
            workspace_id,
            project_id: row.get("project_id")?,
            subject: InboxSubject { kind: row.get("subject_type")?, id: row.get("subject_id")?, title },
            read,
            created_at,
        }),
    })
}
