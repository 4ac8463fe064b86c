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
        Failed = ("failed", "could not finish a task"),
        TakenAway = ("taken_away", "took a task from you"),
        Blocked = ("blocked", "blocked your task"),
        Cancelled = ("cancelled", "cancelled your task"),
        AccessReduced = ("access_reduced", "reduced your access"),
    }
}

keyed! {
    /// What an item can be about, besides a task. The keys are the audit log's names for them.
    pub enum SubjectType {
        Goal = ("goal", "Goal"),
        Project = ("project", "Project"),
        Workspace = ("workspace", "Workspace"),
    }
}

keyed! {
    /// Which items a client is ready for.
    pub enum Subjects {
        Tasks = ("tasks", "Those about tasks"),
        All = ("all", "All"),
    }
}

/// An item about a task.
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

/// An item about something other than a task. It is given only with `subjects=all`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(extend("x-only-with" = "subjects")))]
pub struct OtherInboxItem {
    pub id: InboxId,
    pub kind: InboxKind,
    pub actor: MemberName,
    pub workspace_id: WorkspaceId,
    /// Null if the subject is in no project.
    pub project_id: Option<ProjectId>,
    pub subject: InboxSubject,
    pub read: bool,
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxSubject {
    #[serde(rename = "type")]
    pub kind: SubjectType,
    pub id: String,
    pub title: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum InboxEntry {
    AboutTask(InboxItem),
    Other(OtherInboxItem),
}

impl InboxEntry {
    pub fn id(&self) -> &InboxId {
        let (Self::AboutTask(InboxItem { id, .. }) | Self::Other(OtherInboxItem { id, .. })) = self;
        id
    }

    pub fn is_read(&self) -> bool {
        let (Self::AboutTask(InboxItem { read, .. }) | Self::Other(OtherInboxItem { read, .. })) = self;
        *read
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Inbox {
    pub items: Vec<InboxEntry>,
    pub next_cursor: Option<String>,
    /// How many of the items that were asked for are unread, on all pages.
    pub unread: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxFilter {
    /// Only this workspace's items, by its id or slug.
    pub workspace: Option<String>,
    /// `tasks`, the default, or `all` to get the items about other subjects too.
    pub subjects: Option<String>,
}

/// Which items to mark as read. With nothing given, all those about tasks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ReadMarks {
    pub workspace: Option<String>,
    /// Only the items about this task.
    pub task_id: Option<String>,
    /// `tasks`, the default, or `all` to mark the items about other subjects too.
    pub subjects: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Marked {
    /// How many items were unread.
    pub marked: u64,
}
