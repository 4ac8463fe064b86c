//! Creating a task that comes with files. A file needs its task, so the task comes first and the files follow.

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Keyed;
use muster_model::tasks::{NewTask, Task, TaskChange, TaskStatus};

use super::details::load_task;
use super::editing::update_task;
use crate::attachments::{Uploads, with_addresses};
use crate::data::{Call, Changes, Mutation, Outcome, Topic};
use crate::ui::Toaster;

#[server(prefix = "/fn", endpoint = "tasks/create_for_files", protocol = Call)]
async fn create_for_files(project: String, task: NewTask) -> Outcome<Task> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_task(&caller, &project, task).await?)
}

#[derive(Clone, Copy)]
pub(super) struct WithFiles {
    uploads: Uploads,
    changes: Changes,
    toaster: Toaster,
}

impl WithFiles {
    pub fn current() -> Self {
        Self { uploads: Uploads::current(), changes: Changes::current(), toaster: Toaster::current() }
    }

    /// Gives the task's number as soon as it exists. Until its files are there it stays in the backlog, where no agent
    /// begins without them. Whoever may not edit it afterwards gets it at once, with only the files' names in its text.
    pub fn create(
        self,
        topic: Topic,
        project: String,
        task: NewTask,
        files: Vec<String>,
        may_edit: bool,
    ) -> Mutation<i64> {
        let (typed, backlog) = (task.description.clone().unwrap_or_default(), TaskStatus::Backlog.key());
        let is_kept_back = may_edit && task.status.as_deref() != Some(backlog);
        let status = if is_kept_back { Some(backlog.to_owned()) } else { task.status.clone() };
        let task = NewTask { description: Some(with_addresses(&typed, &[])), status, ..task };
        Mutation::about(topic, create_for_files(project, task)).map(move |task: Task| {
            let (number, arrived) = (task.number, self.uploads.send_to(&task.id, files));
            if may_edit {
                spawn_local(
                    async move { self.finish(&task, with_addresses(&typed, &arrived.await), is_kept_back).await },
                );
            }
            number
        })
    }

    /// A description or a status that someone has changed meanwhile is left as they made it.
    async fn finish(self, created: &Task, description: String, is_kept_back: bool) {
        let now = load_task(created.project_id.to_string(), created.number.to_string(), None, None, None).await;
        let task = now.as_ref().map_or(created, |details| &details.task);
        let is_kept_back = is_kept_back && task.status == TaskStatus::Backlog;
        let change = TaskChange {
            description: (task.description == created.description).then_some(description),
            status: is_kept_back.then(|| TaskStatus::Todo.key().to_owned()),
            version: Some(task.version),
            ..Default::default()
        };
        if update_task(task, change, None).send(self.changes).await.is_err() {
            let place = if is_kept_back { " It was not moved from Backlog to To do either." } else { "" };
            self.toaster.warn(format!("The files of {} could not be put into its description.{place}", task.key));
        }
    }
}
