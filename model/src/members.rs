//! The people and agents of a workspace.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::demands::Shortfall;
use crate::ids::MemberId;
use crate::patch::Patch;
use crate::{Permission, Timestamp};

keyed! {
    pub enum MemberKind {
        Human = ("human", "Person"),
        Agent = ("agent", "Agent"),
    }
}

keyed! {
    pub enum MemberStatus {
        Active = ("active", "Active"),
        Suspended = ("suspended", "Suspended"),
        /// Left, removed or expired. The member stays, so that past work keeps its name.
        Inactive = ("inactive", "Former"),
    }
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Member {
    pub id: MemberId,
    pub kind: MemberKind,
    pub display_name: String,
    /// Null for an agent, and for a reader who may not see addresses.
    pub email: Option<String>,
    /// Whether its holder has followed a link that was only mailed there, or the identity provider has vouched for it.
    /// Null where `email` is.
    pub email_verified: Option<bool>,
    /// The key of the member's workspace role.
    pub role: String,
    pub status: MemberStatus,
    pub sponsor_id: Option<MemberId>,
    pub sponsor_name: Option<String>,
    /// For an agent. Unless its sponsor is active it has no access, whatever its own status.
    pub sponsor_status: Option<MemberStatus>,
    pub expires_at: Option<Timestamp>,
    pub joined_at: Timestamp,
    /// When they last used this workspace, to five minutes. Null if never, and for a reader who may not see addresses.
    #[serde(default)]
    pub last_active_at: Option<Timestamp>,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    #[serde(default)]
    pub version: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MemberList {
    pub items: Vec<Member>,
    pub next_cursor: Option<String>,
    /// The counts are of the whole workspace, whatever the filter. Former members are left out.
    pub counts: MemberCounts,
    /// By the id of each member on this page who is locked out or held: the demand on sign-in that they or their sponsor
    /// cannot meet. Only holders of `member:manage` are given it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub shortfalls: BTreeMap<String, Shortfall>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MemberCounts {
    pub humans: i64,
    pub agents: i64,
    pub pending_invitations: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MemberFilter {
    /// Part of a name or an address.
    pub q: Option<String>,
    /// `human` or `agent`.
    pub kind: Option<String>,
    /// A role's key.
    pub role: Option<String>,
    /// `active`, `suspended` or `inactive`. Without it, inactive members are left out.
    pub status: Option<String>,
    /// A team's id.
    pub team: Option<String>,
    /// Only members who can be given work right now.
    pub assignable: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct MemberChange {
    /// A role's key.
    pub role: Option<String>,
    /// `suspended`, or `active` to restore.
    pub status: Option<String>,
    /// Your own id, or `me`, to take an agent over. That revokes all its tokens.
    pub sponsor_id: Option<String>,
    /// When their access ends. Null lets it go on.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub expires_at: Patch<Timestamp>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

/// The policy's own answer for each permission.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MemberAccess {
    pub permissions: Vec<Explained>,
    /// With `project`: whether anyone at all could read its public page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub is_public: Option<bool>,
    /// The demand on sign-in that the person, or the agent's sponsor, cannot meet. A person keeps their permissions, but
    /// cannot use them meanwhile. Only holders of `member:manage` or `audit:read` are given it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<Shortfall>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Explained {
    pub key: Permission,
    pub allowed: bool,
    pub because: String,
    /// A rule holds the agent's use of it until a person approves. History keeps no rules, so it is never set with `at`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_approval: bool,
}

/// A member as named beside their work. It holds no address, so anyone who sees the work may see it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MemberName {
    pub id: MemberId,
    pub kind: MemberKind,
    pub display_name: String,
    pub sponsor_name: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AccessScope {
    /// A project's id or slug. Without one, project permissions are those in a project open to the workspace.
    pub project: Option<String>,
    /// The id of one of the agent's tokens, to take its limits into account.
    pub token: Option<String>,
    /// The answer as it was at this moment, in RFC 3339. It takes `audit:read`, or `project:audit` in `project`.
    pub at: Option<String>,
}
