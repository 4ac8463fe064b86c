//! Linking a pull request to the tasks that it names, and keeping its links current.

use muster_model::audit::Action;
use muster_model::ids::{ProjectId, TaskId};
use muster_model::projects::Project;
use muster_model::pull_requests::PullRequest;
use muster_model::quotas::Quota;
use muster_model::tasks::Task;
use muster_model::tasks::reference::keys_in;
use muster_model::{Keyed, Result, Timestamp, limits};

use super::super::record::select;
use super::{LINE, of_line};
use crate::access::Write;
use crate::access::audit::Event;
use crate::store::keys::new_id;
use crate::store::{FromRow, Row};
use crate::work::comments::TaskRef;
use crate::work::former_numbers;

/// What one delivery says of a pull request.
pub(crate) struct PullRequestNews {
    /// Its `id` means nothing yet.
    pub pull_request: PullRequest,
    pub fingerprint: String,
    /// Set only for the event of the merge itself, and not for what happens to a merged pull request later.
    pub merged_at: Option<Timestamp>,
    /// It comes from a fork of someone who is not known to belong to the repository.
    pub is_a_strangers: bool,
}

pub(crate) struct Link {
    pub task_id: TaskId,
    pub task_number: i64,
    pub project_id: ProjectId,
    pub pull_request: PullRequest,
    pub is_removed: bool,
    pub(super) linked_at: Timestamp,
    pub(super) is_merge_judged: bool,
    /// The branch or the title of this delivery names the task.
    pub(super) is_named: bool,
}

impl FromRow for Link {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            task_id: row.get("task_id")?,
            task_number: row.get("task_number")?,
            project_id: row.get("project_id")?,
            pull_request: of_line(&row.get::<String>("line")?)?,
            is_removed: row.get("is_removed")?,
            linked_at: row.get("linked_at")?,
            is_merge_judged: row.get("is_merge_judged")?,
            is_named: false,
        })
    }
}

/// Touches only tasks of `projects`, and checks no right. Returns all the pull request's links there, and the named
/// tasks that had no room for one.
pub(crate) async fn link_pull_request(
    write: &mut Write,
    projects: &[Project],
    news: &PullRequestNews,
    trigger_id: &str,
) -> Result<(Vec<Link>, Vec<Task>)> {
    let known = sql!("SELECT pr.task_id, t.number AS task_number, t.project_id, pr.is_removed, pr.linked_at,")
        .then(LINE)
        .then("AS line, pr.is_merge_judged FROM task_pull_requests pr JOIN tasks t ON t.id = pr.task_id")
        .with("WHERE pr.fingerprint = ? ORDER BY pr.id", &news.fingerprint);
    let mut links: Vec<Link> = known.all(&mut write.tx).await?;
    links.retain(|link| projects.iter().any(|project| project.id == link.project_id));

    // A late delivery may name a task for the first time. That link starts from what the others know.
    let mut latest = news.pull_request.clone();
    for link in links.iter().filter(|link| !link.is_removed) {
        if !latest.supersedes(&link.pull_request) {
            latest = link.pull_request.clone();
        }
    }
    for link in links.iter_mut().filter(|link| !link.is_removed) {
        let current = PullRequest { id: link.pull_request.id.clone(), ..latest.clone() };
        let before = std::mem::replace(&mut link.pull_request, current);
        if before != link.pull_request {
            save_link(write, link, &news.fingerprint).await?;
        }
        // A push or a new label moves only the time, which nobody needs to be told.
        if (PullRequest { updated_at: latest.updated_at, ..before }) != link.pull_request {
            write.record_where_it_belongs(entry(Action::TaskPullRequestUpdated, link, trigger_id)).await?;
        }
    }

    let mut without_room = Vec::new();
    for task in named_tasks(write, projects, &news.pull_request).await? {
        if let Some(link) = links.iter_mut().find(|link| link.task_id == task.id) {
            link.is_named = true;
            continue;
        }
        let in_its_project = links.iter().filter(|link| link.project_id == task.project_id).count();
        if in_its_project >= limits::TASKS_OF_A_PULL_REQUEST
            || task.pull_requests.len() as i64 >= write.muster.quota(Quota::PullRequests)
        {
            without_room.push(task);
            continue;
        }
        let link = Link {
            task_id: task.id,
            task_number: task.number,
            project_id: task.project_id,
            pull_request: PullRequest { id: new_id(), ..latest.clone() },
            is_removed: false,
            linked_at: write.muster.now(),
            is_merge_judged: false,
            is_named: true,
        };
        save_link(write, &link, &news.fingerprint).await?;
        write.record_where_it_belongs(entry(Action::TaskPullRequestLinked, &link, trigger_id)).await?;
        links.push(link);
    }
    Ok((links, without_room))
}

/// A key that a task had before it was moved names it too.
async fn named_tasks(write: &mut Write, projects: &[Project], pull_request: &PullRequest) -> Result<Vec<Task>> {
    let mut keys: Vec<(String, i64)> = Vec::new();
    for key in keys_in(&pull_request.branch).into_iter().chain(keys_in(&pull_request.title)) {
        if !keys.contains(&key) && keys.len() < limits::KEYS_OF_A_PULL_REQUEST {
            keys.push(key);
        }
    }
    let (names, numbers): (Vec<&str>, Vec<i64>) = keys.iter().map(|(name, number)| (name.as_str(), *number)).unzip();
    let moved = former_numbers::find(&mut write.tx, &write.actor, projects, &names, &numbers).await?;
    let mut tasks: Vec<Task> = Vec::new();
    for (name, number) in &keys {
        let project = projects.iter().find(|project| project.key == *name);
        let former = moved.iter().find(|task| task.former_project_key == *name && task.former_number == *number);
        let query = match (former, project) {
            (Some(task), _) => select().with("WHERE t.id = ?", &task.id),
            (_, Some(project)) => {
                select().with("WHERE t.project_id = ?", &project.id).with("AND t.number = ?", *number)
            }
            _ => continue,
        };
        let found: Option<Task> = query.optional(&mut write.tx).await?;
        if let Some(task) = found.filter(|task| tasks.iter().all(|other| other.id != task.id)) {
            tasks.push(task);
        }
    }
    Ok(tasks)
}

async fn save_link(write: &mut Write, link: &Link, fingerprint: &str) -> Result<()> {
    let one = &link.pull_request;
    let save = sql!(
        "INSERT INTO task_pull_requests (id, task_id, fingerprint, provider, url, repository, number, title, branch, state,
                                         updated_at, linked_at, is_merge_judged, is_removed)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, FALSE, FALSE)
         ON CONFLICT (id) DO UPDATE SET url = $5, repository = $6, title = $8, branch = $9, state = $10, updated_at = $11",
        one.id,
        link.task_id,
        fingerprint,
        one.provider.key(),
        one.url,
        one.repository,
        one.number,
        one.title,
        one.branch,
        one.state.key(),
        one.updated_at,
        link.linked_at,
    );
    save.execute(&mut write.tx).await.map(drop)
}

fn entry(action: Action, link: &Link, trigger_id: &str) -> Event {
    Event::about(action, &TaskRef { id: link.task_id.clone(), number: link.task_number })
        .in_project(Some(&link.project_id))
        .set("pull_request", link.pull_request.short_name())
        .set("pull_request_state", link.pull_request.state.key())
        .set("trigger", trigger_id)
}
