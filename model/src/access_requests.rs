//! Asking for a role in a project. A request is a decision, for those who could grant the role.

use serde::{Deserialize, Serialize};

use crate::decisions::DecisionStatus;
use crate::ids::{DecisionId, ProjectId};
use crate::members::MemberName;
use crate::roles::ProjectRole;
use crate::{Permissions, Timestamp};

keyed! {
    pub enum AccessRequestKind {
        Access = ("access", "asks for access"),
    }
}

keyed! {
    pub enum AccessAnswer {
        Approve = ("approve", "Approve"),
        Reject = ("reject", "Reject"),
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewAccessRequest {
    /// `owner`, `maintainer`, `editor`, `contributor`, `operator` or `viewer`.
    pub role: String,
    /// Plain text, for those who decide.
    pub reason: Option<String>,
    /// For how long, counted from the approval: 1 to 8,760. Without it, the role has no end.
    pub hours: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AccessRequest {
    pub id: DecisionId,
    pub kind: AccessRequestKind,
    pub status: DecisionStatus,
    pub project_id: ProjectId,
    pub project_name: String,
    pub requester: MemberName,
    /// Null for an agent, and for a reader who may not see addresses.
    pub requester_email: Option<String>,
    pub role: ProjectRole,
    /// While it is pending: what approving it now would do.
    pub effect: Option<RequestEffect>,
    pub hours: Option<i64>,
    pub reason: Option<String>,
    /// The request in words. The reason follows on a line of its own.
    pub text: String,
    pub options: Vec<AccessAnswer>,
    pub answer: Option<AccessAnswer>,
    pub answered_by: Option<MemberName>,
    /// When the role that was granted ends. The approver's own end may have brought that forward.
    pub expires_at: Option<Timestamp>,
    /// While it is pending: the first of those who can answer it.
    pub waits_for: Vec<MemberName>,
    pub can_answer: bool,
    pub created_at: Timestamp,
    /// When it was answered or cancelled.
    pub ended_at: Option<Timestamp>,
}

/// A role of one's own takes the place of any other, so it can also take something away.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RequestEffect {
    /// What the requester's access amounts to now.
    pub present_role: ProjectRole,
    /// Empty if they hold it all already, or if their sponsor's rights leave an agent no more.
    pub gained: Permissions,
    pub lost: Permissions,
}
