//! A project's feed and a task's history, drawn from the audit log but without what is the log's alone.

use std::collections::HashMap;

use muster_model::activity::Activity;
use muster_model::audit::{Action, Audience, AuditEntry, Change};
use muster_model::ids::{MemberId, ProjectId, WorkspaceId};
use muster_model::members::MemberName;
use muster_model::{Keyed, Page, Paging, Permission, Result};

use crate::access::rights::{Names, oversight};
use crate::access::{Need, Place, Read, audit};
use crate::store::Connection;
use crate::{Caller, Muster};

const RECENT: u32 = 20;

/// The changes that a feed shows. Whatever is not named here stays in the log.
const SHOWN: &[&str] = &[
    "schedule",
    "trigger",
    "count",
    "status",
    "priority",
    "assignee_id",
    "reviewer_id",
    "due_date",
    "estimate",
    "before",
    "after",
    "carried_over",
    "depends_on",
    "pull_request",
    "pull_request_state",
    "parent",
    "project_role",
    "title",
    "description",
    "labels",
    "reason",
];

/// The changes that hold a member's id, each with the one that gives their name.
const NAMED: [(&str, &str); 2] = [("assignee_id", "assignee"), ("reviewer_id", "reviewer")];

/// By id and project, so that the feed of a project that a task has left does not show what it is called now.
type Titles = HashMap<(String, Option<ProjectId>), String>;

impl Muster {
    /// Newest first.
    pub async fn project_activity(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<Activity>> {
        feed(self.read(caller, Place::Project(project), Permission::ProjectRead).await?, None, paging).await
    }

    /// An agent's latest actions and refusals, for those who oversee it, and only in projects that they may read.
    pub async fn agent_activity(&self, caller: &Caller, workspace: &str, agent: &str) -> Result<Page<Activity>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let agent = oversight::find_overseen(&mut db, &actor, agent).await?.view;
        let readable: Vec<_> = actor.readable_projects(&mut db).await?.into_iter().map(|project| project.id).collect();
        let query = audit::select_entries(&actor.workspace.id)
            .with("AND actor_id = ?", &agent.id)
            .with_list("AND target_type <> 'invitation' AND (project_id IS NULL OR project_id IN", readable)
            .then(")");
        let page = audit::newest_first(&mut db, query, &Paging { limit: Some(RECENT), cursor: None }).await?;
        describe(&mut db, &actor.workspace.id, Page::whole(page.items)).await
    }

    /// Newest first.
    pub async fn task_activity(&self, caller: &Caller, task: &str, paging: &Paging) -> Result<Page<Activity>> {
        feed(self.read(caller, Place::Task(task), Permission::ProjectRead).await?, Some(task), paging).await
    }
}

pub(crate) fn is_in_feeds(action: Action) -> bool {
    match action {
        // A run may ask dozens of times, and shows that itself.
        Action::DecisionAsked | Action::DecisionAnswered => false,
        // A large import has dozens of these, and its end gives their sum.
        Action::TaskImported => false,
        // An approval is only for those who could do its action. What it does has an entry of its own.
        Action::ApprovalRequested | Action::ApprovalAnswered | Action::ApprovalEnded => false,
        _ => matches!(action.audience(), Audience::ProjectReaders | Audience::MemberReaders),
    }
}

async fn feed(Read { mut db, actor }: Read, task: Option<&str>, paging: &Paging) -> Result<Page<Activity>> {
    let shown = Action::ALL.iter().filter(|action| is_in_feeds(**action));
    // The concatenation keeps the planner on the index that is in order, rather than on the one by action.
    let shown: Vec<_> = shown.map(|action| action.key()).collect();
    let entries = || {
        let query = audit::select_entries(&actor.workspace.id).with_list("AND action || '' IN", &shown);
        match task {
            Some(task) => query.with("AND target_id = ? AND target_type = 'task'", task),
            None => query.with("AND project_id = ?", actor.project_id()),
        }
    };
    let mut page = audit::newest_first(&mut db, entries(), paging).await?;
    // What happened to a task before it was moved is only for those who can read the project where it happened.
    if page.items.iter().any(|entry| entry.project_id.as_ref() != actor.project_id()) {
        let readable: Vec<_> = actor.readable_projects(&mut db).await?.into_iter().map(|project| project.id).collect();
        page = audit::newest_first(&mut db, entries().with_list("AND project_id IN", readable), paging).await?;
    }
    describe(&mut db, &actor.workspace.id, page).await
}

/// `page` holds only entries of projects that the reader may read.
pub(crate) async fn describe(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    mut page: Page<AuditEntry>,
) -> Result<Page<Activity>> {
    audit::hide_deleted_users(db, workspace_id, &mut page.items).await?;
    let is_titled = |entry: &&AuditEntry| matches!(entry.target.kind.as_str(), "task" | "goal");
    let targets: Vec<_> = page.items.iter().filter(is_titled).map(|entry| entry.target.id.clone()).collect();
    let titled = sql!("SELECT id, project_id, title FROM tasks")
        .with_list("WHERE id IN", &targets)
        .with_list("UNION ALL SELECT id, project_id, title FROM goals WHERE id IN", &targets)
        .rows(db)
        .await?;
    let mut titles = Titles::new();
    for row in titled {
        titles.insert((row.get("id")?, row.get("project_id")?), row.get("title")?);
    }
    let members = page.items.iter().flat_map(|entry| NAMED.map(|(field, _)| entry.changes.get(field))).flatten();
    let members =
        members.flat_map(|change| [change.from.clone(), change.to.clone()]).flatten().map(MemberId::from).collect();
    let names = Names::load(db, members).await?;
    Ok(page.map(|entry| activity(entry, &titles, &names)))
}

fn activity(entry: AuditEntry, titles: &Titles, names: &Names) -> Activity {
    let AuditEntry { seq, at, action, actor, project_id, target, mut changes, .. } = entry;
    changes.retain(|field, _| SHOWN.contains(&field.as_str()));
    for (with_ids, with_names) in NAMED {
        let Some(Change { from, to }) = changes.get(with_ids).cloned() else { continue };
        let name = |id: Option<String>| names.optional(id.map(MemberId::from).as_ref()).map(|name| name.display_name);
        changes.insert(with_names.to_owned(), Change { from: name(from), to: name(to) });
    }
    let actor = MemberName {
        id: actor.id,
        kind: actor.kind,
        display_name: actor.display_name,
        sponsor_name: actor.sponsor_name,
    };
    let title = titles.get(&(target.id.clone(), project_id.clone())).cloned();
    Activity { seq, at, action, actor, project_id, title, target, changes }
}
