//! What an owner sets up so that an identity provider can keep a workspace's people and teams.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::ids::{MemberId, ScimTokenId, TeamId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ScimToken {
    pub id: ScimTokenId,
    /// Shown only when it is made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token: Option<Secret>,
    /// Its last characters.
    pub hint: String,
    /// The key of the role that newcomers get.
    pub role: String,
    /// Who made it. It acts within their present rights.
    pub owner_id: MemberId,
    pub owner_name: String,
    /// Why it cannot invite anyone now, if it cannot.
    pub problem: Option<String>,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewScimToken {
    /// What newcomers get: `member` by default, and never `owner`.
    pub role: Option<String>,
}

/// A team that SCIM made or an owner linked. SCIM sees no other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ScimTeam {
    pub id: TeamId,
    pub name: String,
}
