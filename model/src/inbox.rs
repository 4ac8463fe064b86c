//! What asks for one member's attention.

use serde::{Deserialize, Serialize};

use crate::ids::{InboxId, ProjectId, TaskId, WorkspaceId};
use crate::members::MemberName;
use crate::tasks::TaskStatus;
use crate::{Keyed, Timestamp};

keyed! {
    /// The label continues a sentence that starts with the actor.
    pub enum InboxKind {
        Assignment = ("assignment", "gave you a task"),
        Mention = ("mention", "mentioned you"),
        Review = ("review", "asks for a review"),
        ChangesRequested = ("changes_requested", "requested changes"),
        Failed = ("failed", "could not finish a task"),
        TakenAway = ("taken_away", "took a task from you"),
        Blocked = ("blocked", "blocked a task"),
        Cancelled = ("cancelled", "cancelled a task"),
        AccessReduced = ("access_reduced", "reduced your access"),
        Comment = ("comment", "commented"),
        Submitted = ("submitted", "submitted a task for review"),
        Completed = ("completed", "marked a task as done"),
        Reopened = ("reopened", "reopened a task"),
        /// A run waits for the member's answer. The decisions themselves have a list of their own.
        Question = ("question", "waits for your answer"),
        /// The requests themselves are among the decisions.
        AccessRequested = ("access_requested", "asks for access"),
        /// A rule holds back a write of the agent. The approvals themselves are among the decisions.
        ApprovalRequested = ("approval_requested", "asks for approval"),
        AccessApproved = ("access_approved", "approved your request for access"),
        AccessRejected = ("access_rejected", "rejected your request for access"),
        /// Its actor is its reader.
        AccessEnded = ("access_ended", "reached the end of a role or of a place on a team"),
        /// About a project, for its owners. Its actor is the agent.
        GuestAgent = ("guest_agent", "is a guest's agent, and can read the work"),
        /// About a budget. Its actor is whoever set that, who may be its reader.
        BudgetWarning = ("budget_warning", "set a budget that is now 80% spent"),
        /// It takes the place of the warning.
        BudgetSpent = ("budget_spent", "set a budget that has reached its limit, so work under it waits"),
        /// About a workspace, for its owners. Its actor is whoever made the token.
        ScimStopped = ("scim_stopped", "made a SCIM token that has stopped working"),
        /// About a workspace, for its owners and admins. Its actor is the webhook's author.
        WebhookPaused = ("webhook_paused", "can no longer manage a webhook, so it has paused"),
        /// About a workspace. Its actor is its reader.
        WebhookFailed = ("webhook_failed", "has a failing webhook that was turned off"),
        /// The same for the address that the reader's own inbox is sent to.
        InboxWebhookFailed = ("inbox_webhook_failed", "has a failing address for chat and phone that was turned off"),
        /// A bulk change that did different things to the member's tasks.
        Changed = ("changed", "changed a task"),
    }
}

impl InboxKind {
    /// Whether it asks something of its reader, rather than only telling them.
    pub fn asks_for_something(self) -> bool {
        matches!(
            self,
            Self::Assignment
                | Self::Mention
                | Self::Review
                | Self::ChangesRequested
                | Self::Failed
                | Self::Question
                | Self::AccessRequested
                | Self::ApprovalRequested
        )
    }

    /// The label, for an item about `count` tasks.
    pub fn told_of(self, count: i64) -> String {
        match self {
            _ if count <= 1 => self.label().to_owned(),
            Self::Assignment => format!("gave you {count} tasks"),
            Self::Review => format!("asks for {count} reviews"),
            Self::Mention => format!("mentioned you on {count} tasks"),
            Self::TakenAway => format!("took {count} tasks from you"),
            Self::Blocked => format!("blocked {count} tasks"),
            Self::Cancelled => format!("cancelled {count} tasks"),
            Self::Completed => format!("marked {count} tasks as done"),
            Self::Reopened => format!("reopened {count} tasks"),
            _ => format!("changed {count} tasks"),
        }
    }
}

keyed! {
    /// A part of the inbox. `open` is `waiting` and `updates` together.
    pub enum InboxView {
        Open = ("open", "Open"),
        Waiting = ("waiting", "Waiting for you"),
        Updates = ("updates", "Updates"),
        Done = ("done", "Done"),
    }
}

keyed! {
    /// What an item can be about, besides a task. The keys are the audit log's names for them.
    pub enum SubjectType {
        Budget = ("budget", "Budget"),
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
    /// Such as `PLAT-12`.
    pub task_key: String,
    pub task_title: String,
    pub task_status: TaskStatus,
    /// Above 1 for a bulk change. The item's own task is then the first of them.
    pub task_count: i64,
    /// The next few tasks of a bulk change.
    pub other_tasks: Vec<InboxTask>,
    /// The start of the comment, summary or reason that came with it, as one line of text.
    pub excerpt: Option<String>,
    /// Whether it asks something of you that is still open.
    pub waiting: bool,
    pub read: bool,
    pub done: bool,
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxTask {
    pub id: TaskId,
    pub number: i64,
    pub key: String,
    pub title: String,
}

impl InboxItem {
    /// The page that it leads to, inside its project. That of a review goes on to the next one that waits.
    pub fn path(&self) -> String {
        let query = if self.kind == InboxKind::Review { "?review=1" } else { "" };
        format!("/tasks/{}{query}", self.task_number)
    }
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
    /// How many of your tasks a bulk change deleted. Null for any other item.
    pub task_count: Option<i64>,
    /// Whether it asks something of you that is still open.
    #[serde(default)]
    pub waiting: bool,
    pub read: bool,
    pub done: bool,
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

impl OtherInboxItem {
    /// The page that it leads to, inside its project or workspace.
    pub fn path(&self) -> &'static str {
        match self.kind {
            InboxKind::GuestAgent => "/members",
            InboxKind::ScimStopped => "/sign-in",
            InboxKind::WebhookPaused | InboxKind::WebhookFailed => "/webhooks",
            InboxKind::InboxWebhookFailed => "/inbox/webhook",
            _ => self.subject.kind.path(),
        }
    }
}

impl SubjectType {
    /// The page that shows such a subject, inside its project or workspace.
    pub fn path(self) -> &'static str {
        match self {
            Self::Budget => "/budgets",
            Self::Goal => "/goals",
            Self::Project | Self::Workspace => "",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum InboxEntry {
    AboutTask(InboxItem),
    Other(OtherInboxItem),
}

impl InboxEntry {
    pub fn asks_for_approval(&self) -> bool {
        let (Self::AboutTask(InboxItem { kind, .. }) | Self::Other(OtherInboxItem { kind, .. })) = self;
        *kind == InboxKind::ApprovalRequested
    }

    pub fn id(&self) -> &InboxId {
        let (Self::AboutTask(InboxItem { id, .. }) | Self::Other(OtherInboxItem { id, .. })) = self;
        id
    }

    pub fn is_read(&self) -> bool {
        let (Self::AboutTask(InboxItem { read, .. }) | Self::Other(OtherInboxItem { read, .. })) = self;
        *read
    }

    pub fn is_waiting(&self) -> bool {
        let (Self::AboutTask(InboxItem { waiting, .. }) | Self::Other(OtherInboxItem { waiting, .. })) = self;
        *waiting
    }

    pub fn actor(&self) -> &MemberName {
        let (Self::AboutTask(InboxItem { actor, .. }) | Self::Other(OtherInboxItem { actor, .. })) = self;
        actor
    }

    pub fn project_id(&self) -> Option<&ProjectId> {
        match self {
            Self::AboutTask(item) => Some(&item.project_id),
            Self::Other(item) => item.project_id.as_ref(),
        }
    }

    /// What the actor did, as the rest of a sentence that starts with their name.
    pub fn deed(&self) -> String {
        match self {
            Self::AboutTask(item) => item.kind.told_of(item.task_count),
            Self::Other(item) => item.kind.told_of(item.task_count.unwrap_or(1)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Inbox {
    pub items: Vec<InboxEntry>,
    pub next_cursor: Option<String>,
    /// How many items about the subjects that were asked for are unread, in all views and on all pages.
    pub unread: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct InboxFilter {
    /// Only this workspace's items, by its id or slug.
    pub workspace: Option<String>,
    /// `tasks`, the default, or `all` to get the items about other subjects too.
    pub subjects: Option<String>,
    /// `open`, the default, for all that are not done; or only `waiting`, `updates` or `done`.
    pub view: Option<String>,
}

/// What to set on some of one's items. What is left out stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ItemMarks {
    /// Up to 200 items. One that is not yours, or is gone, is passed over.
    pub ids: Vec<String>,
    pub read: Option<bool>,
    /// A done item counts as read. `false` brings it back as it was.
    pub done: Option<bool>,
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
    /// How many items were marked.
    pub marked: u64,
}
