//! Rules that hold an agent's writes back until a person approves them.

use serde::{Deserialize, Serialize};

use crate::ids::{ApprovalRuleId, MemberId, ProjectId};
use crate::members::MemberName;
use crate::{Permission, Timestamp};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ApprovalRule {
    pub id: ApprovalRuleId,
    pub permission: Permission,
    /// The one agent that it holds, or null for every agent.
    pub member_id: Option<MemberId>,
    pub member: Option<MemberName>,
    /// The one project in which it holds, or null for anywhere.
    pub project_id: Option<ProjectId>,
    /// Null for a reader who may not be told. The rule stays when that person leaves.
    pub set_by: Option<MemberName>,
    pub can_delete: bool,
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewApprovalRule {
    /// A permission's key. Those that an agent needs to read or to keep its lease cannot be ruled.
    pub permission: String,
    /// An agent's id. Without one, the rule holds every agent.
    pub member_id: Option<String>,
    /// A project's id or slug. Without one, the rule holds anywhere.
    pub project_id: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct ApprovalRuleFilter {
    /// An agent's id, for the rules that name it and those for every agent.
    pub member: Option<String>,
    /// A project's id, for the rules that name it and those that hold anywhere.
    pub project: Option<String>,
}
