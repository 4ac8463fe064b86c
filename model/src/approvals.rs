//! An agent's write that a rule held back. It is a decision, for the people who could do the same themselves.

use serde::{Deserialize, Serialize};

use crate::access_requests::AccessAnswer;
use crate::ids::{DecisionId, ProjectId, RunId, TaskId};
use crate::members::MemberName;
use crate::{Permissions, Timestamp};

keyed! {
    /// The label continues a sentence that starts with the agent.
    pub enum ApprovalKind {
        Approval = ("approval", "asks for approval"),
    }
}

keyed! {
    pub enum ApprovalStatus {
        Pending = ("pending", "Waiting for an answer"),
        /// It was carried out.
        Approved = ("approved", "Approved and done"),
        Rejected = ("rejected", "Rejected"),
        /// It was approved, but its target had changed or a right was gone.
        Failed = ("failed", "Approved, but nothing was done"),
        Expired = ("expired", "Not answered in time"),
        Withdrawn = ("withdrawn", "Withdrawn"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Approval {
    pub id: DecisionId,
    pub kind: ApprovalKind,
    pub status: ApprovalStatus,
    pub agent: MemberName,
    /// Null for an action in the workspace itself.
    pub project_id: Option<ProjectId>,
    /// The run that waits for the answer.
    pub run_id: Option<RunId>,
    /// The task that the action is on, or else that of the run.
    pub task_id: Option<TaskId>,
    /// The keys whose rules held it.
    pub permissions: Permissions,
    /// The action in one sentence, written by the server.
    pub summary: String,
    pub changes: Vec<ApprovalChange>,
    /// `summary`, and then a line for each of `changes`. Plain text.
    pub text: String,
    pub options: Vec<AccessAnswer>,
    pub answer: Option<AccessAnswer>,
    /// The `text` that came with the answer.
    pub note: Option<String>,
    pub answered_by: Option<MemberName>,
    /// Why it failed or was withdrawn.
    pub reason: Option<String>,
    /// Only for the agent: the body that its request would have been answered with, or the error if it failed.
    pub result: Option<serde_json::Value>,
    pub can_answer: bool,
    pub can_withdraw: bool,
    pub created_at: Timestamp,
    /// When it expires, unless it has ended before.
    pub expires_at: Timestamp,
    pub ended_at: Option<Timestamp>,
}

/// One thing that the action would change. The values are plain text, and may have many lines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ApprovalChange {
    /// Such as `Title`, or `PLAT-12 Fix the header: Status` if the action is on several things.
    pub what: String,
    /// Null if there is none.
    pub before: Option<String>,
    pub after: Option<String>,
}
