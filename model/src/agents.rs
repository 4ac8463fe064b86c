//! Agents, and the tokens with which they act.

use serde::{Deserialize, Serialize};

use crate::accounts::{Me, Secret};
use crate::demands::Shortfall;
use crate::ids::{ProjectId, TaskId, TokenId};
use crate::members::{Member, MemberName};
use crate::patch::Patch;
use crate::runs::pickup::Takes;
use crate::workspaces::Membership;
use crate::{Permissions, Timestamp};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Agent {
    #[serde(flatten)]
    pub member: Member,
    pub description: String,
    /// What it is told at the start of its work. Shown only to itself and to those who manage it.
    pub instructions: Option<String>,
    /// The project to which all its tokens are bound.
    pub project_id: Option<ProjectId>,
    pub last_seen_at: Option<Timestamp>,
    /// While this is false, the agent has no access, whatever its own status.
    pub sponsor_active: bool,
    /// Set while its sponsor cannot meet the workspace's demands on sign-in. It has no access meanwhile. Only holders
    /// of `member:manage` or `audit:read` are given it.
    #[serde(default)]
    pub sponsor_shortfall: Option<Shortfall>,
    /// While a rate-limit rule refuses its requests to a project: until when.
    pub held_back_until: Option<Timestamp>,
    /// The projects in which it is held back, as far as the reader can see them.
    #[serde(default)]
    pub held_back_in: Vec<ProjectId>,
    /// A task that it holds now, if the reader may read it.
    pub current_task: Option<HeldTask>,
    /// Which tasks it is given when it asks for the next one.
    #[serde(default)]
    pub takes: Takes,
    pub takes_label: Option<String>,
    /// A run that has lasted this long is stopped, and its task is blocked. Null sets no limit.
    #[serde(default)]
    pub max_run_seconds: Option<i64>,
    /// The people who may answer its prompts for permission, besides its sponsor.
    #[serde(default)]
    pub deputies: Vec<MemberName>,
    /// Whether a worker has lately asked for work for it, or reported on a run.
    #[serde(default)]
    pub connected: bool,
    /// `token` and `token_id` are present on creation only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token: Option<Secret>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token_id: Option<TokenId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct HeldTask {
    pub id: TaskId,
    pub project_id: ProjectId,
    pub number: i64,
    /// Such as `PLAT-12`.
    #[serde(default)]
    pub key: String,
    pub title: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewAgent {
    pub display_name: String,
    pub description: Option<String>,
    pub instructions: Option<String>,
    /// A workspace role: `agent` for a worker, `inherit` for an assistant, or any other that you could grant.
    pub role: Option<String>,
    /// `any` (the default), `assigned`, or `labelled` with `takes_label`. It always takes what is assigned to it.
    pub takes: Option<String>,
    /// A label's name, in any project.
    pub takes_label: Option<String>,
    /// Stops each of its runs after this long: 1 second to 30 days.
    pub max_run_seconds: Option<i64>,
    /// Sets approval rules for it on `member:invite`, `task:delete`, `knowledge:delete` and `project:delete`.
    pub ask_first: Option<bool>,
    /// `project_id`, `permissions` and `expires_at` limit its first token.
    pub project_id: Option<String>,
    pub permissions: Option<Vec<String>>,
    pub expires_at: Option<Timestamp>,
}

/// An agent that sees one project and nothing else.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewProjectAgent {
    pub display_name: String,
    /// `inherit`, the default, or a project role.
    pub role: Option<String>,
    /// `any` (the default), `assigned`, or `labelled` with `takes_label`. It always takes what is assigned to it.
    pub takes: Option<String>,
    /// A label's name, in any project.
    pub takes_label: Option<String>,
    /// Stops each of its runs after this long: 1 second to 30 days.
    pub max_run_seconds: Option<i64>,
    /// Sets approval rules for it on `member:invite`, `task:delete`, `knowledge:delete` and `project:delete`.
    pub ask_first: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct AgentChange {
    pub display_name: Option<String>,
    pub description: Option<String>,
    pub instructions: Option<String>,
    /// `any`, `assigned`, or `labelled` with `takes_label`. It always takes what is assigned to it.
    pub takes: Option<String>,
    /// A label's name, in any project.
    pub takes_label: Option<String>,
    /// Stops each of its runs after this long, including those under way: 1 second to 30 days. Null sets no limit.
    /// For people only.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub max_run_seconds: Patch<i64>,
    /// Replaces its deputies, by their member ids. Only its sponsor may.
    pub deputy_ids: Option<Vec<String>>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Token {
    pub id: TokenId,
    /// Its last four characters, by which to recognise it.
    pub hint: String,
    pub project_id: Option<ProjectId>,
    /// All that it may be used for. Null leaves the agent's rights as they are.
    pub permissions: Option<Permissions>,
    pub created_at: Timestamp,
    pub expires_at: Option<Timestamp>,
    /// To the minute.
    pub last_used_at: Option<Timestamp>,
    /// Present when it is minted, and never again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub token: Option<Secret>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewToken {
    /// Binds the token to this project, by id or slug.
    pub project_id: Option<String>,
    /// Limits the token to these permission keys.
    pub permissions: Option<Vec<String>>,
    pub expires_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TokenChange {
    /// In the future, and no later than the token's present expiry.
    pub expires_at: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Rotation {
    /// How long the old token goes on working: an hour by default, a week at most, or 0 to revoke it now.
    pub overlap_seconds: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Waiting {
    /// How many seconds to wait, for a task or an answer, if there is none yet: 0 by default, 60 at most.
    pub wait: Option<u32>,
}

/// The answer to "who am I?".
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum Identity {
    Person(Me),
    Agent {
        #[serde(flatten)]
        agent: Box<Agent>,
        /// The one workspace that it belongs to.
        workspaces: Vec<Membership>,
    },
}
