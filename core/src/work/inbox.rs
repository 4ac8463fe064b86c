//! The inbox. An item holds no text: it is shown with its task, and only while its owner may read that.

use muster_model::audit::AuditEntry;
use muster_model::ids::{Id, InboxId, MemberId, ProjectId, TaskId};
use muster_model::inbox::{Inbox, InboxFilter, InboxItem, InboxKind, ReadMarks};
use muster_model::members::MemberStatus;
use muster_model::projects::Project;
use muster_model::{Paging, Result};

use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read, Write, audit};
use crate::store::keys::new_id;
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::text::input::given;
use crate::{Caller, Muster};

const FROM: &str = "FROM inbox i JOIN tasks t ON t.id = i.task_id JOIN projects p ON p.id = t.project_id";

/// The caller's members, and the projects that those may read.
#[derive(Default)]
struct Reach {
    members: Vec<MemberId>,
    projects: Vec<ProjectId>,
}

impl Reach {
    fn narrow(&self, query: Query) -> Query {
        query
            .then(FROM)
            .with_list("WHERE i.member_id IN", &self.members)
            .with_list("AND t.project_id IN", &self.projects)
    }

    async fn unread(&self, db: &mut Connection) -> Result<i64> {
        self.narrow(sql!("SELECT COUNT(*)")).then("AND i.state = 'unread'").one(db).await
    }
}

/// `projects` are those that the member may read.
pub(crate) async fn unread_about(db: &mut Connection, member_id: &MemberId, projects: &[Project]) -> Result<i64> {
    let projects = projects.iter().map(|project| project.id.clone()).collect();
    Reach { members: vec![member_id.clone()], projects }.unread(db).await
}

impl Muster {
    /// Newest first.
    pub async fn inbox(&self, caller: &Caller, filter: &InboxFilter, paging: &Paging) -> Result<Inbox> {
        let (actors, reach) = self.reach(caller, given(&filter.workspace)).await?;
        let window = Window::<InboxId>::new(paging)?;
        let Some(actor) = actors.first() else { return Ok(Inbox { items: Vec::new(), next_cursor: None, unread: 0 }) };
        let mut db = self.read_as_member_again(&actor.read_pass());
        let rows = reach
            .narrow(sql!(
                "SELECT i.id, i.task_id, i.kind, i.actor_id, i.state, i.created_at,
                        t.number, t.title, t.project_id, p.workspace_id"
            ))
            .then("AND i.state <> 'settled'")
            .with_some("AND i.id < ?", window.after.as_ref())
            .with("ORDER BY i.id DESC LIMIT ?", window.rows())
            .rows(&mut db)
            .await?;
        let names = Names::for_rows(&mut db, &rows, "actor_id").await?;
        let items = rows.iter().map(|row| item(row, &names)).collect::<Result<_>>()?;
        let page = window.page(items, |last| last.id.clone());
        Ok(Inbox { items: page.items, next_cursor: page.next_cursor, unread: reach.unread(&mut db).await? })
    }

    /// Returns how many items it marked.
    pub async fn mark_read(&self, caller: &Caller, marks: ReadMarks) -> Result<u64> {
        let mut marked = 0;
        for actor in self.reach(caller, given(&marks.workspace)).await?.0 {
            let mark =
                sql!("UPDATE inbox SET state = 'read' WHERE state = 'unread' AND member_id = $1", actor.member.id);
            marked += self
                .write_as_member_privately(&actor, mark.with_some("AND task_id = ?", marks.task_id.as_ref()))
                .await?;
        }
        Ok(marked)
    }

    async fn reach(&self, caller: &Caller, only: Option<&str>) -> Result<(Vec<Actor>, Reach)> {
        let workspaces = match only {
            Some(workspace) => vec![workspace.to_owned()],
            None => {
                let all = self.workspaces(caller).await?.items.into_iter();
                all.filter(|place| place.status == MemberStatus::Active)
                    .map(|place| place.id.as_str().to_owned())
                    .collect()
            }
        };
        let (mut actors, mut reach) = (Vec::new(), Reach::default());
        for workspace in workspaces {
            let Read { mut db, actor } = self.read(caller, Place::Workspace(&workspace), Need::Membership).await?;
            reach.projects.extend(actor.readable_projects(&mut db).await?.into_iter().map(|project| project.id));
            reach.members.push(actor.member.id.clone());
            actors.push(actor);
        }
        Ok((actors, reach))
    }
}

/// Tells `members`, but never the actor. Call it after any other event is recorded, just before the commit.
pub(crate) async fn notify(write: &mut Write, task_id: &TaskId, kind: InboxKind, members: &[MemberId]) -> Result<()> {
    let actor_id = write.actor.member.id.clone();
    for member_id in members.iter().filter(|member_id| **member_id != actor_id) {
        let seq = next_seq(write).await?;
        sql!(
            "INSERT INTO inbox (id, member_id, task_id, kind, actor_id, state, seq, created_at)
             VALUES ($1, $2, $3, $4, $5, 'unread', $6, $7)",
            new_id::<InboxId>(),
            member_id,
            task_id,
            kind,
            actor_id,
            seq,
            write.muster.now(),
        )
        .execute(&mut write.tx)
        .await?;
    }
    Ok(())
}

/// The task is no longer in review, so nobody is waited for.
pub(crate) async fn settle_reviews(write: &mut Write, task_id: &TaskId) -> Result<()> {
    let seq = next_seq(write).await?;
    sql!(
        "UPDATE inbox SET state = 'settled', seq = $2 WHERE task_id = $1 AND kind = 'review' AND state <> 'settled'",
        task_id,
        seq
    )
    .execute(&mut write.tx)
    .await
    .map(drop)
}

/// Whose inboxes `entries` changed, each with the entry's number.
pub(crate) async fn changed_by(db: &mut Connection, entries: &[AuditEntry]) -> Result<Vec<(MemberId, i64)>> {
    let about_tasks: Vec<_> = entries.iter().filter(|entry| entry.target.kind == "task").collect();
    let Some(first) = about_tasks.first() else { return Ok(Vec::new()) };
    sql!("SELECT member_id, seq FROM inbox WHERE seq >= $1", first.seq)
        .with_list("AND task_id IN", about_tasks.iter().map(|entry| &entry.target.id).collect::<Vec<_>>())
        .all(db)
        .await
}

async fn next_seq(write: &mut Write) -> Result<i64> {
    Ok(audit::head_seq(&mut write.tx, &write.actor.workspace.id).await? + 1)
}

fn item(row: &Row, names: &Names) -> Result<InboxItem> {
    Ok(InboxItem {
        id: row.get("id")?,
        kind: row.get("kind")?,
        actor: names.get(&row.get("actor_id")?)?,
        workspace_id: row.get("workspace_id")?,
        project_id: row.get("project_id")?,
        task_id: row.get("task_id")?,
        task_number: row.get("number")?,
        task_title: row.get("title")?,
        read: row.get::<String>("state")? == "read",
        created_at: row.get("created_at")?,
    })
}
