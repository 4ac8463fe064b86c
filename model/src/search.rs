//! Search across a workspace, limited to what the caller may read.

use serde::{Deserialize, Serialize};

use crate::ids::TaskId;
use crate::tasks::TaskStatus;

keyed! {
    pub enum HitKind {
        Project = ("project", "Project"),
        Task = ("task", "Task"),
        Knowledge = ("knowledge", "Knowledge"),
        Member = ("member", "Member"),
        Comment = ("comment", "Comment"),
        Goal = ("goal", "Goal"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Hit {
    pub kind: HitKind,
    /// The id of the project, task, comment, goal or member, or the key of the knowledge entry.
    pub id: String,
    /// For a comment, its task's.
    pub title: String,
    /// The slug of the project that it is in.
    pub project: Option<String>,
    /// The number of the task, or of the comment's task.
    pub number: Option<i64>,
    /// That task's key, such as `PLAT-12`.
    pub key: Option<String>,
    /// That task's id.
    pub task_id: Option<TaskId>,
    /// That task's status.
    pub status: Option<TaskStatus>,
    /// The line that matches best, as plain text. Null if the title holds every word.
    pub line: Option<String>,
}

impl Hit {
    pub fn new(kind: HitKind, id: String, title: String) -> Self {
        Self { kind, id, title, project: None, number: None, key: None, task_id: None, status: None, line: None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SearchQuery {
    /// Words in any order, or a task such as `#12` or `PLAT-12`.
    pub q: Option<String>,
}
