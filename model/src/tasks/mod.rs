//! Tasks. Their transitions are in [`machine`].

pub mod bulk;
mod estimate;
pub mod machine;
mod moving;
pub mod reference;

use serde::{Deserialize, Serialize};

pub use self::estimate::Estimate;
use crate::ids::{GoalId, MemberId, ProjectId, RunId, TaskId};
use crate::members::MemberName;
use crate::patch::Patch;
use crate::{Page, Timestamp};

keyed! {
    /// In the order of a board's columns.
    pub enum TaskStatus {
        Backlog = ("backlog", "Backlog"),
        Todo = ("todo", "To do"),
        InProgress = ("in_progress", "In progress"),
        Review = ("review", "In review"),
        Done = ("done", "Done"),
        Blocked = ("blocked", "Blocked"),
        Failed = ("failed", "Failed"),
        Cancelled = ("cancelled", "Cancelled"),
    }
}

impl TaskStatus {
    pub fn is_finished(self) -> bool {
        matches!(self, Self::Done | Self::Cancelled)
    }
}

keyed! {
    /// The most urgent first.
    pub enum Priority {
        Critical = ("critical", "Critical"),
        High = ("high", "High"),
        Medium = ("medium", "Medium"),
        Low = ("low", "Low"),
    }
}

keyed! {
    pub enum TaskOrder {
        Newest = ("newest", "Newest first"),
        Oldest = ("oldest", "Oldest first"),
        /// By priority, and then by age or as ordered by hand. Finished tasks follow, by when they finished, latest first.
        Queue = ("queue", "By priority"),
        Updated = ("updated", "Recently changed"),
        /// The earliest day first. Tasks without one follow.
        Due = ("due", "By due date"),
    }
}

keyed! {
    /// Statuses and priorities come in their own order, assignees by name and goals by age. Tasks without one follow.
    pub enum TaskGrouping {
        Status = ("status", "Status"),
        Priority = ("priority", "Priority"),
        Assignee = ("assignee", "Assignee"),
        Goal = ("goal", "Goal"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Task {
    pub id: TaskId,
    pub project_id: ProjectId,
    /// Counts from 1 in each project.
    pub number: i64,
    /// The project's key and the number, such as `PLAT-12`.
    #[serde(default)]
    pub key: String,
    pub title: String,
    /// Markdown. Lists leave it out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    pub status: TaskStatus,
    pub priority: Priority,
    /// The names of its labels.
    pub labels: Vec<String>,
    pub assignee_id: Option<MemberId>,
    pub assignee: Option<MemberName>,
    pub reviewer_id: Option<MemberId>,
    pub reviewer: Option<MemberName>,
    pub creator_id: MemberId,
    /// A day, such as `2030-01-31`.
    pub due_date: Option<String>,
    pub goal_id: Option<GoalId>,
    /// How much work it is, in any unit.
    #[serde(default)]
    pub estimate: Option<Estimate>,
    /// Its place within its priority is no longer given by its age alone.
    #[serde(default)]
    pub ordered_by_hand: bool,
    /// The task that this is a sub-task of.
    #[serde(default)]
    pub parent_id: Option<TaskId>,
    #[serde(default)]
    pub parent: Option<ParentTask>,
    #[serde(default)]
    pub sub_tasks: SubTaskProgress,
    /// How many of the tasks that this one depends on are not finished.
    pub open_dependencies: i64,
    /// Set if it came from a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub imported: Option<crate::imports::TaskOrigin>,
    /// Those that name it in their branch or title, as a trigger has reported them.
    #[serde(default)]
    pub pull_requests: Vec<crate::pull_requests::PullRequest>,
    /// While an agent holds the task: when it returns to the queue, unless the agent renews.
    pub lease_expires_at: Option<Timestamp>,
    /// How often it was claimed, sent back or handed on. A worker that sees this change has lost its claim.
    pub attempts: i64,
    /// Its latest run, which may have ended.
    #[serde(default)]
    pub run_id: Option<RunId>,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Task {
    /// Whether it was imported, and nobody has let agents start on it yet.
    pub fn waits_for_a_person(&self) -> bool {
        self.imported.as_ref().is_some_and(|origin| !origin.agents_allowed)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ParentTask {
    pub number: i64,
    pub key: String,
    pub title: String,
}

/// Counts the tasks directly under a task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SubTaskProgress {
    pub total: i64,
    pub done: i64,
    pub cancelled: i64,
}

impl SubTaskProgress {
    /// What `done` is a share of. As with a goal, cancelled tasks are left out.
    pub fn wanted(self) -> i64 {
        self.total - self.cancelled
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewTask {
    pub title: String,
    /// Markdown.
    pub description: Option<String>,
    /// `critical`, `high`, `medium` (the default) or `low`.
    pub priority: Option<String>,
    /// `todo` (the default) or `backlog`.
    pub status: Option<String>,
    /// Names or ids. Someone who may manage labels creates those that are new.
    pub labels: Option<Vec<String>>,
    /// Makes it a sub-task of this task.
    pub parent_id: Option<String>,
    pub assignee_id: Option<String>,
    /// The member who is asked to review it.
    pub reviewer_id: Option<String>,
    /// A day, such as `2030-01-31`.
    pub due_date: Option<String>,
    pub goal_id: Option<String>,
    pub estimate: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TaskChange {
    /// The version that the edit is based on. If the task has moved on, nothing is changed.
    pub version: Option<i64>,
    pub title: Option<String>,
    pub description: Option<String>,
    pub priority: Option<String>,
    /// Moves between `backlog` and `todo`. Every other status is reached by an action.
    pub status: Option<String>,
    /// Replaces all labels.
    pub labels: Option<Vec<String>>,
    /// Its parent task. Null clears it.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub parent_id: Patch<String>,
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub due_date: Patch<String>,
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub goal_id: Patch<String>,
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub estimate: Patch<f64>,
    /// The member who is asked to review it.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub reviewer_id: Patch<String>,
}

/// Give one of `before` and `after`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Reordering {
    /// The id, number or key of an unfinished task with the same project and priority, which the task is to precede.
    pub before: Option<String>,
    /// The same, for the one that it is to follow.
    pub after: Option<String>,
    /// The version that you saw. If the task has moved on, nothing is changed.
    pub version: Option<i64>,
    /// The same for the task in `before` or `after`.
    pub neighbour_version: Option<i64>,
}

/// What an action may need besides the task.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ActionInput {
    /// For `assign` and `handoff`: a member's id, or `me`. `assign` without one clears the assignee.
    pub member_id: Option<String>,
    /// The reason or summary, in Markdown. `fail`, `submit-review`, `request-changes` and `block` need one.
    pub comment: Option<String>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
    /// For `release`: the task stays yours if someone assigned it to you.
    pub keep_assignment: Option<bool>,
    /// Refuses the action if this run has ended.
    pub run_id: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TaskFilter {
    /// Words in the title or description, or a number such as `#12`.
    pub q: Option<String>,
    /// This and the other filters take several values, with commas between.
    pub status: Option<String>,
    pub priority: Option<String>,
    /// A member's id, `me`, or `none`.
    pub assignee: Option<String>,
    /// A label's name or id.
    pub label: Option<String>,
    /// A goal's id, or `none`.
    pub goal: Option<String>,
    /// A task's id or key, or `none`.
    pub parent_id: Option<String>,
    /// `newest` (the default), `oldest`, `updated`, `due`, or `queue` for by priority.
    pub order: Option<String>,
    /// Sorts by `status`, `priority`, `assignee` or `goal` first.
    pub group: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewDependencies {
    /// Ids, numbers such as `#12` or keys such as `PLAT-12`, of tasks in the same project.
    pub depends_on: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TaskMove {
    /// The id or slug of another project in the same workspace.
    pub project_id: String,
    /// The version that the move is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub status: TaskStatus,
    /// At most [`crate::limits::COUNTED_TASKS`].
    pub count: i64,
    pub tasks: Page<Task>,
}

/// What waits for one member, across the projects of a workspace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MyWork {
    pub assigned: Vec<Task>,
    pub to_review: Vec<Task>,
}

/// A task that was deleted, and can still be restored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct DeletedTask {
    pub id: TaskId,
    pub number: i64,
    pub key: String,
    pub title: String,
    pub deleted_at: Timestamp,
    pub restorable_until: Timestamp,
}
