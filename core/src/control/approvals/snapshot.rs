//! How something stands, in the words that an approver is shown.

use muster_model::automations::{TaskTemplate, TriggerFilter, TriggerRules};
use muster_model::ids::Id;
use muster_model::tasks::{Estimate, TaskStatus};
use muster_model::{ErrorCode, Keyed, Permission, Result, Timestamp};
use serde::Serialize;
use sha2::{Digest, Sha256};

use super::touched::Touched;
use crate::access::Actor;
use crate::store::{Connection, Query, Row};

/// A lane's other tasks are only counted.
const MOST_TASKS_NAMED: usize = 200;

pub(super) const DAYS_UNTIL_DELETION: &str = "Days until finished tasks are deleted";

#[derive(Clone, Serialize)]
pub(super) struct Snapshot {
    pub name: String,
    /// It is not shown, but catches a change that the fields do not.
    version: Option<i64>,
    digest: String,
    pub fields: Vec<(&'static str, Option<String>)>,
}

/// How a column is read, with its label.
#[derive(Clone, Copy)]
enum Column {
    Text(&'static str),
    Flag(&'static str),
    Number(&'static str),
    Size(&'static str),
    Time(&'static str),
    /// Joined with `|~|`, in any order.
    List(&'static str),
    Status,
    Template,
    /// A trigger's, if it has any.
    Rules,
}

use Column::*;

/// The query gives a name, a version and then the columns. `$1` is the id, and `$2` the project or the workspace.
struct Source(&'static str, &'static [Column]);

const TASK: Source = Source(
    "SELECT CAST(t.number AS TEXT) || ' “' || t.title || '”', t.version, t.title, t.status, t.priority,
        (SELECT display_name FROM members WHERE id = t.assignee_id), (SELECT display_name FROM members WHERE id = t.reviewer_id),
        t.due_date, (SELECT title FROM goals WHERE id = t.goal_id),
        (SELECT string_agg(l.name, '|~|') FROM task_labels tl JOIN labels l ON l.id = tl.label_id WHERE tl.task_id = t.id),
        (SELECT string_agg('#' || CAST(n.number AS TEXT), '|~|') FROM task_dependencies d JOIN tasks n ON n.id = d.depends_on_id
         WHERE d.task_id = t.id),
        (SELECT estimate FROM task_estimates WHERE task_id = t.id),
        (SELECT '#' || CAST(n.number AS TEXT) || ' “' || n.title || '”' FROM task_parents up JOIN tasks n ON n.id = up.parent_id
         WHERE up.task_id = t.id),
        (SELECT description FROM task_texts WHERE task_id = t.id)
     FROM tasks t WHERE t.id = $1 AND t.project_id = $2",
    &[
        Text("Title"), Status, Text("Priority"), Text("Assignee"), Text("Reviewer"), Text("Due date"), Text("Goal"),
        List("Labels"), List("Depends on"), Size("Estimate"), Text("Parent"), Text("Description"),
    ],
);
const DELETED_TASK: Source = Source(
    "SELECT CAST(number AS TEXT) || ' “' || title || '”', deleted_at FROM deleted_tasks WHERE id = $1 AND project_id = $2",
    &[],
);
const TASK_TO_MOVE: Source = Source(
    "SELECT CAST(t.number AS TEXT) || ' “' || t.title || '”', t.version,
        (SELECT string_agg(task_id, '|~|') FROM task_parents WHERE parent_id = t.id) FROM tasks t WHERE t.id = $1 AND t.project_id = $2",
    &[List("Sub-tasks")],
);
const DESTINATION: Source =
    Source("SELECT name, version FROM projects WHERE id = $1 AND workspace_id = $2 AND NOT is_deleted", &[]);
const COMMENT: Source = Source(
    "SELECT CAST(t.number AS TEXT) || ' “' || t.title || '”', c.edited_at, (SELECT display_name FROM members WHERE id = c.author_id),
        c.body FROM comments c JOIN tasks t ON t.id = c.task_id WHERE c.id = $1 AND t.project_id = $2",
    &[Text("Author"), Text("Comment")],
);
const ATTACHMENT: Source = Source(
    "SELECT CAST(t.number AS TEXT) || ' “' || t.title || '”', a.created_at, a.name, a.content_type, a.size,
        (SELECT display_name FROM members WHERE id = a.author_id)
     FROM attachments a JOIN tasks t ON t.id = a.task_id WHERE a.id = $1 AND t.project_id = $2",
    &[Text("File"), Text("Type"), Number("Bytes"), Text("Author")],
);
const LABEL: Source = Source(
    "SELECT name, version, name, color FROM labels WHERE id = $1 AND project_id = $2",
    &[Text("Name"), Text("Colour")],
);
const GOAL: Source = Source(
    "SELECT g.title, g.created_at, g.title, (SELECT display_name FROM members WHERE id = g.lead_id), g.due_date, g.description,
        (SELECT start_date FROM sprints WHERE goal_id = g.id),
        (SELECT COALESCE((SELECT title FROM goals WHERE id = e.next_goal_id), 'No goal') FROM sprint_ends e WHERE e.goal_id = g.id)
     FROM goals g WHERE g.id = $1 AND g.project_id = $2",
    &[Text("Title"), Text("Lead"), Text("Due date"), Text("Description"), Text("Start date"), Text("Its unfinished tasks go to")],
);
const KNOWLEDGE: Source = Source(
    "SELECT key, version, title, tags, is_public, content FROM knowledge WHERE key = $1 AND project_id = $2",
    &[Text("Title"), Text("Tags"), Flag("Public"), Text("Content")],
);
const AUTOMATION: Source = Source(
    "SELECT a.name, (SELECT version FROM automation_versions WHERE id = a.id), a.name, a.cron,
        CASE WHEN a.kind = 'schedule' THEN a.timezone END, a.pause IS NOT NULL,
        (SELECT display_name FROM members WHERE id = a.author_id), a.task, (SELECT rules FROM trigger_rules WHERE id = a.id)
     FROM automations a WHERE a.id = $1 AND a.project_id = $2",
    &[Text("Name"), Text("Timetable"), Text("Time zone"), Flag("Paused"), Text("Author"), Template, Rules],
);
const RATE_LIMIT: Source = Source(
    "SELECT COALESCE(m.display_name, 'each agent'), r.requests, COALESCE(m.display_name, 'Each agent'), r.requests, r.per_seconds
     FROM rate_limits r LEFT JOIN members m ON m.id = r.member_id WHERE r.id = $1 AND r.project_id = $2",
    &[Text("For"), Number("Requests"), Number("In seconds")],
);
const PROJECT_ROLE: Source = Source(
    "SELECT m.display_name, r.set_at_seq, r.role, r.expires_at FROM members m
     LEFT JOIN project_roles r ON r.member_id = m.id AND r.project_id = $2 WHERE m.id = $1",
    &[Text("Project role"), Time("Until")],
);
const TEAM_ROLE: Source = Source(
    "SELECT 'the team ' || t.name, (SELECT COUNT(*) FROM team_members WHERE team_id = t.id), r.role FROM teams t
     LEFT JOIN team_roles r ON r.team_id = t.id AND r.project_id = $2 WHERE t.id = $1",
    &[Text("Project role")],
);
const PROJECT: Source = Source(
    "SELECT name, version, name, slug, key, access, is_public, join_mode, cta_enabled, human_approval, members_maintain,
        retention_days, description FROM projects WHERE id = $1 AND workspace_id = $2 AND NOT is_deleted",
    &[
        Text("Name"), Text("Address"), Text("Key"), Text("Access"), Flag("Public"), Text("Joining"), Flag("Shows a button to join"),
        Flag("Only a person approves"), Flag("Members maintain"), Number(DAYS_UNTIL_DELETION), Text("Description"),
    ],
);
const CONTENTS_OF_PROJECT: Source = Source(
    "SELECT 'Its contents', p.last_task_number, (SELECT COUNT(*) FROM tasks WHERE project_id = p.id),
        (SELECT COUNT(*) FROM knowledge WHERE project_id = p.id)
     FROM projects p WHERE p.id = $1 AND p.workspace_id = $2 AND NOT p.is_deleted",
    &[Number("Tasks"), Number("Knowledge entries")],
);
const WORKSPACE: Source = Source(
    "SELECT name, version, name, slug, restrict_publishing, agent_creation FROM workspaces WHERE id = $1 AND id = $2",
    &[Text("Name"), Text("Address"), Flag("Restricts publishing"), Text("Who creates agents")],
);
const RETENTION: Source = Source(
    "SELECT w.name, r.days, r.days FROM workspaces w LEFT JOIN audit_retentions r ON r.workspace_id = w.id
     WHERE w.id = $1 AND w.id = $2",
    &[Number("Days that entries are kept")],
);
const MEMBER: Source = Source(
    "SELECT m.display_name, m.version, m.display_name,
        COALESCE((SELECT name FROM roles WHERE workspace_id = m.workspace_id AND key = m.role), m.role),
        CASE WHEN m.status = 'inactive' THEN 'removed' ELSE m.status END, m.expires_at, a.takes, a.takes_label, a.max_run_seconds,
        a.description FROM members m LEFT JOIN agents a ON a.member_id = m.id WHERE m.id = $1 AND m.workspace_id = $2",
    &[
        Text("Name"), Text("Role"), Text("Status"), Time("Access ends"), Text("Takes"), Text("Takes the label"),
        Number("Seconds that a run may take"), Text("Description"),
    ],
);
const TOKEN: Source = Source(
    "SELECT m.display_name, t.created_at, t.hint, t.expires_at FROM tokens t JOIN members m ON m.id = t.member_id
     WHERE t.id = $1 AND m.workspace_id = $2",
    &[Text("Token"), Time("Expires")],
);
const ROLE: Source = Source(
    "SELECT r.name, (SELECT COUNT(*) FROM members WHERE workspace_id = $2 AND role = $1 AND status <> 'inactive'), r.name,
        r.description, r.permissions FROM roles r WHERE r.key = $1 AND r.workspace_id = $2",
    &[Text("Name"), Text("Description"), Text("Permissions")],
);
const TEAM: Source = Source(
    "SELECT t.name, (SELECT version FROM team_versions WHERE id = t.id), t.name, (SELECT display_name FROM members WHERE id = t.lead_id),
        (SELECT COUNT(*) FROM team_members WHERE team_id = t.id) FROM teams t WHERE t.id = $1 AND t.workspace_id = $2",
    &[Text("Name"), Text("Lead"), Number("Members")],
);
/// `$3` is the team. Its version moves with the roles that a place on it gives.
const PLACE: Source = Source(
    "SELECT m.display_name, (SELECT version FROM team_versions WHERE id = $3), (SELECT name FROM teams WHERE id = p.team_id),
        p.expires_at FROM members m LEFT JOIN team_members p ON p.member_id = m.id AND p.team_id = $3
     WHERE m.id = $1 AND m.workspace_id = $2",
    &[Text("Team"), Time("Until")],
);
/// `$3` says whether the agent `$4` may see the addresses that others have typed.
const INVITATION: Source = Source(
    "SELECT CASE WHEN i.sender_id = $4 OR $3 THEN COALESCE(i.email, 'anyone with the link') ELSE 'someone' END, i.issued_at_seq,
        COALESCE((SELECT name FROM roles WHERE workspace_id = $2 AND key = i.role AND i.project_id IS NULL), i.role),
        (SELECT string_agg(t.name, '|~|') FROM invitation_teams p JOIN teams t ON t.id = p.team_id WHERE p.invitation_id = i.id),
        i.ttl_days, i.access_expires_at, (SELECT display_name FROM members WHERE id = i.sender_id)
     FROM invitations i WHERE i.id = $1 AND i.workspace_id = $2 AND i.state = 'open'",
    &[Text("Role"), List("Teams"), Number("Days that the link works"), Time("Access ends"), Text("Sender")],
);
const ADMISSION: Source = Source(
    "SELECT r.name, r.version, r.role, (SELECT name FROM teams WHERE id = r.team_id),
        (SELECT display_name FROM members WHERE id = r.granter_id), r.is_ended
     FROM admission_rules r WHERE r.id = $1 AND r.workspace_id = $2",
    &[Text("Role"), Text("Team"), Text("Granted by"), Flag("Ended")],
);

/// One for each of `touched`, but several for a lane. It is `None` for what does not exist.
pub(super) async fn of_all(db: &mut Connection, actor: &Actor, touched: &[Touched]) -> Result<Vec<Option<Snapshot>>> {
    let project_id = actor.project_id().map_or("", Id::as_str);
    let (workspace_id, key) =
        (actor.workspace.id.as_str(), actor.project().map(|project| project.key).unwrap_or_default());
    let mut all = Vec::new();
    for one in touched {
        let (source, id, place) = match one {
            Touched::Lane { status, only, holder } => {
                let mut tasks = sql!(
                    "SELECT number, version, title FROM tasks WHERE project_id = $1 AND status = $2",
                    project_id,
                    status
                )
                .with_some("AND assignee_id = ?", holder.as_ref());
                if let Some(only) = only {
                    tasks = tasks.with_list("AND id IN", only);
                }
                all.extend(
                    of_a_lane(&tasks.then("ORDER BY number").rows(db).await?, &key, *status)?.into_iter().map(Some),
                );
                continue;
            }
            Touched::Task(id) | Touched::TaskToDelete(id) => (&TASK, id.as_str(), project_id),
            Touched::TaskToMove(id) => (&TASK_TO_MOVE, id.as_str(), project_id),
            Touched::Destination(id) => (&DESTINATION, id.as_str(), workspace_id),
            Touched::Comment(id) => (&COMMENT, id.as_str(), project_id),
            Touched::Attachment(id) => (&ATTACHMENT, id.as_str(), project_id),
            Touched::Label(id) => (&LABEL, id.as_str(), project_id),
            Touched::Goal(id) => (&GOAL, id.as_str(), project_id),
            Touched::Knowledge(id) => (&KNOWLEDGE, id.as_str(), project_id),
            Touched::Automation(id) => (&AUTOMATION, id.as_str(), project_id),
            Touched::RateLimit(id) => (&RATE_LIMIT, id.as_str(), project_id),
            Touched::ProjectRole(id) => (&PROJECT_ROLE, id.as_str(), project_id),
            Touched::TeamRole(id) => (&TEAM_ROLE, id.as_str(), project_id),
            Touched::Project(id) => (&PROJECT, id.as_str(), workspace_id),
            Touched::ContentsOfProject(id) => (&CONTENTS_OF_PROJECT, id.as_str(), workspace_id),
            Touched::Workspace => (&WORKSPACE, workspace_id, workspace_id),
            Touched::Retention => (&RETENTION, workspace_id, workspace_id),
            Touched::Member(id) => (&MEMBER, id.as_str(), workspace_id),
            Touched::Token(id) => (&TOKEN, id.as_str(), workspace_id),
            Touched::Role(id) => (&ROLE, id.as_str(), workspace_id),
            Touched::Team(id) => (&TEAM, id.as_str(), workspace_id),
            Touched::Place { member, .. } => (&PLACE, member.as_str(), workspace_id),
            Touched::Invitation(id) => (&INVITATION, id.as_str(), workspace_id),
            Touched::Admission(id) => (&ADMISSION, id.as_str(), workspace_id),
        };
        let query = sql!(source.0, id, place);
        let query = match one {
            Touched::Place { team, .. } => query.bind(team),
            Touched::Invitation(_) => {
                query.bind(&(project_id.is_empty() || actor.allows(Permission::MemberRead))).bind(&actor.member.id)
            }
            _ => query,
        };
        let mut snapshot = of_one(db, query, source.1).await?;
        if snapshot.is_none() && matches!(one, Touched::Task(_) | Touched::TaskToDelete(_)) {
            snapshot = of_one(db, sql!(DELETED_TASK.0, id, place), DELETED_TASK.1).await?;
        }
        if let (
            Some(snapshot),
            Touched::Task(_)
            | Touched::TaskToDelete(_)
            | Touched::TaskToMove(_)
            | Touched::Comment(_)
            | Touched::Attachment(_),
        ) = (&mut snapshot, one)
        {
            snapshot.name = format!("{key}-{}", snapshot.name);
        }
        if let (Some(snapshot), Touched::TaskToDelete(_)) = (&mut snapshot, one) {
            // The agent may say on the task that it has asked, without undoing its own request.
            let comments = "SELECT id FROM comments WHERE task_id = $1 AND author_id <> $2
                UNION ALL SELECT id FROM attachments WHERE task_id = $1 AND author_id <> $2 ORDER BY id";
            let mut digest = Sha256::new();
            for comment in sql!(comments, id, actor.member.id).rows(db).await? {
                digest.update(comment.get::<String>("id")?);
            }
            snapshot.digest = hex::encode(digest.finalize());
        }
        all.push(snapshot);
    }
    Ok(all)
}

pub(super) fn fingerprint(all: &[Option<Snapshot>]) -> Result<String> {
    Ok(hex::encode(Sha256::digest(serde_json::to_vec(all).map_err(|_| ErrorCode::Internal)?)))
}

async fn of_one(db: &mut Connection, query: Query, columns: &[Column]) -> Result<Option<Snapshot>> {
    let Some(row) = query.rows(db).await?.pop() else { return Ok(None) };
    let mut fields = Vec::new();
    for (column, at) in columns.iter().zip(2_usize..) {
        match *column {
            Text(label) => fields.push((label, row.get(at)?)),
            Flag(label) => fields.push((label, Some(if row.get::<bool>(at)? { "yes" } else { "no" }.to_owned()))),
            Number(label) => fields.push((label, row.get::<Option<i64>>(at)?.map(|number| number.to_string()))),
            Size(label) => fields.push((label, row.get::<Option<Estimate>>(at)?.map(|size| size.to_string()))),
            Time(label) => fields.push((label, row.get::<Option<Timestamp>>(at)?.map(|time| time.to_string()))),
            List(label) => {
                fields.push((label, row.get::<Option<String>>(at)?.map(|joined| listed(joined.split("|~|")))))
            }
            Status => fields.push(("Status", Some(row.get::<TaskStatus>(at)?.label().to_owned()))),
            Template => {
                let TaskTemplate { title, description, priority, status, labels } =
                    serde_json::from_str(&row.get::<String>(at)?).map_err(|_| ErrorCode::Internal)?;
                fields.extend([
                    ("Its task's title", Some(title)),
                    ("Its task's status", status),
                    ("Its task's priority", priority),
                    ("Its task's labels", labels.map(|names| names.join(", "))),
                    ("Its task's description", description),
                ]);
            }
            Rules => {
                if let Some(rules) = row.get::<Option<String>>(at)? {
                    fields.extend(of_a_triggers_rules(db, &rules).await?);
                }
            }
        }
    }
    for (_, value) in &mut fields {
        value.take_if(|text| text.trim().is_empty());
    }
    Ok(Some(Snapshot { name: row.get(0_usize)?, version: row.get(1_usize)?, digest: String::new(), fields }))
}

async fn of_a_triggers_rules(db: &mut Connection, json: &str) -> Result<[(&'static str, Option<String>); 6]> {
    let rules: TriggerRules = serde_json::from_str(json).map_err(|_| ErrorCode::Internal)?;
    let assignee = sql!("SELECT display_name FROM members WHERE id = $1", rules.assignee_id).optional(db).await?;
    let switch = |is_on: bool| is_on.then(|| "yes".to_owned());
    Ok([
        ("Sender", rules.preset.map(|preset| preset.label().to_owned())),
        ("Only when", Some(TriggerFilter::as_lines(&rules.filters))),
        ("One task for each", rules.repeat_key),
        ("Its task's assignee", assignee),
        ("Links pull requests", switch(rules.link_pull_requests)),
        ("Completes a task on a merge", switch(rules.complete_on_merge)),
    ])
}

pub(super) fn listed<'a>(items: impl Iterator<Item = &'a str>) -> String {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable();
    items.dedup();
    items.join(", ")
}

fn of_a_lane(tasks: &[Row], key: &str, status: TaskStatus) -> Result<Vec<Snapshot>> {
    let (named, others) = tasks.split_at(tasks.len().min(MOST_TASKS_NAMED));
    let fields = vec![("Status", Some(status.label().to_owned()))];
    let mut all = Vec::new();
    for task in named {
        let name = format!("{key}-{} “{}”", task.get::<i64>("number")?, task.get::<String>("title")?);
        all.push(Snapshot { name, version: task.get("version")?, digest: String::new(), fields: fields.clone() });
    }
    if !others.is_empty() {
        let mut digest = Sha256::new();
        for task in others {
            digest.update(format!("{} {},", task.get::<i64>("number")?, task.get::<i64>("version")?));
        }
        let (name, digest) = (format!("{} more", others.len()), hex::encode(digest.finalize()));
        all.push(Snapshot { name, version: None, digest, fields });
    }
    Ok(all)
}
