//! What asks for one member's attention.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{InboxId, ProjectId, TaskId, WorkspaceId};
use crate::members::MemberName;

keyed! {
    /// The label continues a sentence that starts with the actor.
    pub enum InboxKind {
        Assignment = ("assignment", "gave you a task"),
        Mention = ("mention", "mentioned you"),
        Review = ("review", "asks for a review"),
        ChangesRequested = ("changes_requested", "requested changes"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxItem {
    pub id: InboxId,
    pub kind: InboxKind,
    pub actor: MemberName,
    pub workspace_id: WorkspaceId,
    pub project_id: ProjectId,
    pub task_id: TaskId,
    pub task_number: i64,
    pub task_title: String,
    pub read: bool,
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Inbox {
    pub items: Vec<InboxItem>,
    pub next_cursor: Option<String>,
    pub unread: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxFilter {
    /// Only this workspace's items, by its id or slug.
    pub workspace: Option<String>,
}

/// Which items to mark as read. With nothing given, all of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ReadMarks {
    pub workspace: Option<String>,
    /// Only the items about this task.
    pub task_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Marked {
    /// How many items were unread.
    pub marked: u64,
}
