//! What a command is told besides the task itself.

use muster_model::comments::Comment;
use muster_model::ids::{Id, TaskId};
use muster_model::projects::Project;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;
use muster_model::{ErrorCode, Page, Result};
use serde::Serialize;
use serde_json::json;

use super::Worker;

pub(super) struct Input {
    pub project: Project,
    pub instructions: Option<String>,
    /// Oldest first.
    pub comments: Vec<Comment>,
    pub requested_changes: Option<String>,
    pub dependencies: Vec<Dependency>,
}

/// A task that this one waited for.
#[derive(Serialize)]
pub(super) struct Dependency {
    pub key: String,
    pub title: String,
    /// The comment with which it was last submitted for review.
    pub summary: Option<String>,
}

impl Input {
    pub fn as_a_line_of_json(&self, task: &Task) -> String {
        let Self { project, instructions, comments, requested_changes, dependencies } = self;
        let mut input = json!(task);
        input["instructions"] = json!(instructions);
        input["project"] = json!({ "id": project.id, "slug": project.slug, "name": project.name });
        input["requested_changes"] = json!(requested_changes);
        input["dependencies"] = json!(dependencies);
        input["comments"] = comments
            .iter()
            .map(|comment| json!({ "author": comment.author.display_name, "action": comment.action, "body": comment.body }))
            .collect();
        format!("{input}\n")
    }
}

impl Worker {
    /// The instructions are read for each task, so that a change to them needs no restart. Each request is repeated by
    /// itself, or a tight rate limit would never let all of them through.
    pub(super) async fn input(&self, project: Project, task: &Task) -> Result<Input> {
        let comments = self.comments_on(&task.id).await?;
        let verdict = comments
            .iter()
            .rfind(|comment| matches!(comment.action, Some(TaskAction::RequestChanges | TaskAction::SubmitReview)));
        let requested = verdict.filter(|comment| comment.action == Some(TaskAction::RequestChanges));
        Ok(Input {
            instructions: self.retry(async || self.client.myself().await).await?.agent.instructions,
            requested_changes: requested.map(|comment| comment.body.clone()),
            dependencies: self.dependencies_of(task).await?,
            project,
            comments,
        })
    }

    /// Oldest first.
    pub(super) async fn comments_on(&self, task: &TaskId) -> Result<Vec<Comment>> {
        let path = ["tasks", task.as_str(), "comments"];
        let mut comments: Vec<Comment> = self.retry(async || self.client.all(&path, &()).await).await?;
        comments.sort_by(|one, other| one.id.cmp(&other.id));
        Ok(comments)
    }

    async fn dependencies_of(&self, task: &Task) -> Result<Vec<Dependency>> {
        let path = ["tasks", task.id.as_str(), "dependencies"];
        let awaited: Page<Task> = self.retry(async || self.client.get(&path).await).await?;
        let mut dependencies = Vec::new();
        for Task { id, key, title, .. } in awaited.items {
            let comments = match self.comments_on(&id).await {
                // It was deleted just now.
                Err(error) if error.code == ErrorCode::NotFound => continue,
                comments => comments?,
            };
            let submission = comments.into_iter().rfind(|comment| comment.action == Some(TaskAction::SubmitReview));
            dependencies.push(Dependency { key, title, summary: submission.map(|comment| comment.body) });
        }
        Ok(dependencies)
    }
}
