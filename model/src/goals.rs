//! What a project's tasks add up to.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{GoalId, MemberId};
use crate::members::MemberName;
use crate::patch::Patch;
use crate::sprints::SprintEnd;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Goal {
    pub id: GoalId,
    pub title: String,
    pub description: String,
    pub lead_id: Option<MemberId>,
    pub lead: Option<MemberName>,
    /// A goal that has one is a sprint.
    #[serde(default)]
    pub start_date: Option<String>,
    pub due_date: Option<String>,
    /// Set once the sprint has been ended. Its progress then stays as it was.
    #[serde(default)]
    pub ended: Option<SprintEnd>,
    pub progress: Progress,
    pub created_at: Timestamp,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    #[serde(default)]
    pub version: i64,
}

/// What a choice among goals needs to know of each.
#[derive(Clone, Debug, PartialEq)]
pub struct GoalTitle {
    pub id: GoalId,
    pub title: String,
    pub is_a_sprint: bool,
    pub has_ended: bool,
}

/// How many of the goal's tasks are done. Cancelled ones do not count.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Progress {
    pub done: i64,
    pub total: i64,
}

/// Creating a goal needs its title. A change gives only what differs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct GoalInput {
    pub title: Option<String>,
    pub description: Option<String>,
    /// A member who can read the project.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub lead_id: Patch<String>,
    /// A day, which makes the goal a sprint.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub start_date: Patch<String>,
    /// A day, such as `2030-01-31`.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub due_date: Patch<String>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}
