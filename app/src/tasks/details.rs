//! The data of a task's page: loading it, and keeping it current.

use leptos::prelude::*;
use muster_model::activity::Activity;
use muster_model::attachments::Attachment;
use muster_model::audit::Action;
use muster_model::comments::Comment;
use muster_model::following::Following;
use muster_model::ids::{Id, TaskId};
use muster_model::live::Frame;
use muster_model::tasks::Task;
use muster_model::{Keyed, Page};
use serde::{Deserialize, Serialize};

use super::answer::{ChangedTask, topic_of};
use crate::address::Query;
use crate::attachments::{ATTACHMENT, FILES_CURSOR};
use crate::data::{Call, Edit, Loader, Outcome, Topic, Topics};
use crate::runs::{RUN, TaskRuns};

pub(super) const HISTORY_CURSOR: &str = "history";

#[derive(Clone, Serialize, Deserialize)]
pub struct TaskDetails {
    pub task: Task,
    pub description_html: String,
    pub dependencies: Vec<Task>,
    /// The tasks that wait for this one.
    #[serde(default)]
    pub dependents: Vec<Task>,
    /// The oldest first.
    pub sub_tasks: Page<Task>,
    pub following: Following,
    pub comments: Page<Comment>,
    pub history: Page<Activity>,
    pub files: Page<Attachment>,
    #[serde(default)]
    pub runs: TaskRuns,
}

impl TaskDetails {
    /// The task itself, or one of its sub-tasks.
    pub(super) fn find(&self, id: &TaskId) -> Option<Task> {
        self.sub_tasks.items.iter().chain([&self.task]).find(|task| task.id == *id).cloned()
    }
}

#[server(prefix = "/fn", endpoint = "tasks/read", protocol = Call)]
pub(super) async fn load_task(
    project: String,
    number: String,
    cursor: Option<String>,
    history_cursor: Option<String>,
    files_cursor: Option<String>,
) -> Outcome<TaskDetails> {
    let (muster, caller) = crate::data::requester()?;
    let at = |cursor| muster_model::Paging { cursor, limit: None };
    let task = match muster.task_by_number(&caller, &project, &number).await {
        Ok(task) => task,
        Err(error) => {
            return Err(super::moving::with_the_way_on((&muster, &caller), &project, &number, error).await.into());
        }
    };
    let id = task.id.to_string();
    let mut sub_tasks = Page::whole(Vec::new());
    if task.sub_tasks.total > 0 {
        let (parent_id, order) = (Some(id.clone()), Some("oldest".to_owned()));
        let filter = muster_model::tasks::TaskFilter { parent_id, order, ..Default::default() };
        sub_tasks = muster.tasks(&caller, task.project_id.as_str(), &filter, &at(None)).await?;
    }
    Ok(TaskDetails {
        description_html: muster.render_description(&caller, &task).await?,
        dependencies: muster.dependencies(&caller, &id).await?.items,
        dependents: muster.dependents(&caller, &id).await?,
        following: muster.following(&caller, &id).await?,
        comments: muster.latest_comments(&caller, &id, &at(cursor)).await?,
        history: muster.task_activity(&caller, &id, &at(history_cursor)).await?,
        files: muster.attachments(&caller, &id, &at(files_cursor)).await?,
        runs: crate::runs::runs_of(&muster, &caller, &task).await?,
        sub_tasks,
        task,
    })
}

pub(super) fn loader(project: String, number: String, query: Query) -> Loader<TaskDetails> {
    // Beside a list, the address also changes with that list's filters.
    let cursors = Memo::new(move |_| (query.get(Query::CURSOR), query.get(HISTORY_CURSOR), query.get(FILES_CURSOR)));
    let load = move || {
        let (comments, history, files) = cursors.get();
        load_task(project.clone(), number.clone(), comments, history, files)
    };
    // An answer holds first pages only.
    let is_paged = move || query.has_any(&[Query::CURSOR, HISTORY_CURSOR]);
    Loader::new(
        Topics::Only(&[
            "task",
            "comment",
            "label",
            "goal",
            "membership",
            "following",
            "decision",
            "approval",
            RUN,
            ATTACHMENT,
        ]),
        load,
    )
    .about(topics)
    .applying(move |details, changed| with_answer(details, changed).filter(|_| !is_paged()), is_covered)
    .overlaying(with_edit)
}

fn topics(TaskDetails { task, dependencies, dependents, sub_tasks, .. }: &TaskDetails) -> Vec<Topic> {
    let tasks = dependencies.iter().chain(dependents).chain(&sub_tasks.items).chain([task]).map(topic_of);
    let tasks =
        tasks.chain(task.parent_id.iter().map(|id| Topic::new("task").in_project(&task.project_id).of_task(id)));
    // An approval that this task's run waits for may be about any task.
    let in_project = ["label", "goal", "approval"].map(|noun| Topic::new(noun).in_project(&task.project_id));
    tasks
        .chain(in_project)
        .chain(["comment", "decision", ATTACHMENT].map(|noun| Topic::new(noun).of_task(&task.id)))
        .collect()
}

fn with_answer(details: &TaskDetails, changed: &ChangedTask) -> Option<TaskDetails> {
    Some(TaskDetails {
        task: Some(changed.task.clone())
            .filter(|task| task.id == details.task.id && !affects_runs(&details.task, task))?,
        description_html: changed.description_html.clone()?,
        following: changed.following?,
        history: changed.history.clone()?,
        comments: changed.comments.as_ref().unwrap_or(&details.comments).clone(),
        dependencies: changed.dependencies.as_ref().unwrap_or(&details.dependencies).clone(),
        dependents: details.dependents.clone(),
        sub_tasks: details.sub_tasks.clone(),
        files: details.files.clone(),
        runs: details.runs.clone(),
    })
}

/// An answer holds no runs, and any change to a task may end its run or narrow that run's rights.
fn affects_runs(before: &Task, after: &Task) -> bool {
    after.run_id.is_some() && (before.version != after.version || before.run_id != after.run_id)
}

fn is_covered(changed: &ChangedTask, event: &Frame) -> bool {
    changed.is_subject_of(event)
        && match Action::from_key(&event.kind) {
            Some(Action::TaskUpdated) => true,
            Some(Action::TaskLinked | Action::TaskUnlinked) => changed.dependencies.is_some(),
            Some(Action::DecisionAsked | Action::DecisionAnswered) => false,
            Some(Action::AttachmentAdded | Action::AttachmentDeleted) => false,
            // Any action can come with a comment.
            _ => changed.comments.is_some(),
        }
}

fn with_edit(details: &TaskDetails, edit: &Edit<Task>) -> Option<TaskDetails> {
    let mut details = details.clone();
    let edited =
        details.sub_tasks.items.iter_mut().chain([&mut details.task]).find(|task| task.id.as_str() == edit.id)?;
    *edited = edit.made_to(edited);
    Some(details)
}
