//! The log of every change in a workspace.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{MemberId, ProjectId};
use crate::members::MemberKind;

keyed! {
    /// What happened. The label continues a sentence that starts with the actor, and `{}` stands for the target.
    pub enum Action {
        WorkspaceCreated = ("workspace.created", "created the workspace {}"),
        WorkspaceUpdated = ("workspace.updated", "changed the workspace {}"),
        MembershipInvited = ("membership.invited", "invited {}"),
        MembershipAccepted = ("membership.accepted", "accepted an invitation"),
        MembershipRenamed = ("membership.renamed", "changed their name"),
        MembershipRoleChanged = ("membership.role_changed", "changed the role of {}"),
        MembershipSuspended = ("membership.suspended", "suspended {}"),
        MembershipRestored = ("membership.restored", "restored {}"),
        MembershipRemoved = ("membership.removed", "removed {}"),
        MembershipLeft = ("membership.left", "left the workspace"),
        InvitationResent = ("invitation.resent", "renewed the invitation for {}"),
        InvitationRevoked = ("invitation.revoked", "revoked the invitation for {}"),
        AccessDenied = ("access.denied", "was refused"),
    }
}

/// Who is told of an event, besides those who may read the audit log.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Audience {
    Nobody,
    EveryMember,
    /// Whoever may see the member that it is about.
    MemberReaders,
}

impl Action {
    pub fn audience(self) -> Audience {
        match self {
            Self::WorkspaceCreated | Self::WorkspaceUpdated => Audience::EveryMember,
            Self::MembershipAccepted
            | Self::MembershipRenamed
            | Self::MembershipRoleChanged
            | Self::MembershipSuspended
            | Self::MembershipRestored
            | Self::MembershipRemoved
            | Self::MembershipLeft => Audience::MemberReaders,
            Self::MembershipInvited | Self::InvitationResent | Self::InvitationRevoked | Self::AccessDenied => {
                Audience::Nobody
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditEntry {
    pub seq: i64,
    pub at: Timestamp,
    pub action: String,
    pub actor: AuditActor,
    /// The client's network address.
    pub address: Option<String>,
    pub project_id: Option<ProjectId>,
    pub target: Target,
    pub changes: Changes,
    pub hmac: String,
}

/// The member who acted, named as they were then.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditActor {
    pub id: MemberId,
    pub kind: MemberKind,
    pub display_name: String,
    pub sponsor_id: Option<MemberId>,
    pub sponsor_name: Option<String>,
    pub token_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Target {
    #[serde(rename = "type")]
    pub kind: String,
    pub id: String,
    pub name: String,
}

pub type Changes = BTreeMap<String, Change>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Change {
    pub from: Option<String>,
    pub to: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuditFilter {
    /// An action such as `membership.removed`, or a noun such as `membership`.
    pub action: Option<String>,
    /// A member's id, or `me`.
    pub actor: Option<String>,
    /// The earliest time, or a day in UTC such as `2030-01-31`.
    pub from: Option<String>,
    /// The latest time, or the last day.
    pub to: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Verification {
    pub ok: bool,
    /// How many entries were found sound.
    pub entries: i64,
    /// The HMAC of the last sound entry. Keep it elsewhere to expose a rollback of the whole database.
    pub head: String,
    pub first_bad_seq: Option<i64>,
    /// What is wrong at `first_bad_seq`.
    pub problem: Option<String>,
}
