//! Running a project's queue: how it stands, its commands, and the limits on its agents.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ids::{MemberId, RateLimitId, TaskId};
use crate::members::MemberName;
use crate::patch::Patch;
use crate::runs::pickup::Takes;
use crate::tasks::Task;
use crate::{Permission, Timestamp};

keyed! {
    pub enum Command {
        Retry = ("retry", "Retry"),
        Cancel = ("cancel", "Cancel"),
        BulkRetry = ("bulk-retry", "Retry all"),
        Purge = ("purge", "Purge"),
        Restart = ("restart", "Restart"),
    }
}

impl Command {
    pub fn permission(self) -> Permission {
        if self == Self::Cancel { Permission::TaskCancel } else { Permission::QueueOperate }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Queue {
    /// The tasks that are `todo`.
    pub waiting: Lane,
    /// Those of `waiting` that no agent would take: they are a person's, or match no agent that can claim here.
    pub without_taker: Lane,
    pub running: Lane,
    pub failed: Lane,
    /// By the id of a task in `failed`: the first line of the comment with which it last failed, and its last
    /// line that names an error, or else its very last.
    pub failure_reasons: BTreeMap<String, String>,
    /// When the oldest waiting task was created.
    pub oldest_waiting_at: Option<Timestamp>,
    /// The agents that may claim tasks here.
    pub agents: Vec<Worker>,
    /// The last 14 days, in UTC, the oldest first.
    pub days: Vec<Day>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Lane {
    pub count: i64,
    /// The first 10 tasks, in the queue's order.
    pub tasks: Vec<Task>,
    /// Changes when a task comes into the lane, or one in it is edited.
    pub version: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Worker {
    pub member: MemberName,
    /// False while it or its sponsor is suspended.
    pub active: bool,
    /// Whether its sponsor cannot meet the workspace's demands on sign-in. It is then not active.
    #[serde(default)]
    pub is_held: bool,
    /// To the minute.
    pub last_seen_at: Option<Timestamp>,
    pub held_back_until: Option<Timestamp>,
    pub takes: Takes,
    pub takes_label: Option<String>,
    /// Whether a worker has lately asked for work for it, or reported on a run.
    pub connected: bool,
    /// The tasks that it holds here, each with its lease.
    pub tasks: Vec<Task>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Day {
    pub day: String,
    /// Done or cancelled.
    pub finished: i64,
    pub failed: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct CommandInput {
    /// `retry` or `cancel` one task, `bulk-retry` failed ones, `purge` all that wait, or `restart` an agent.
    pub command: String,
    /// For `retry` and `cancel`.
    pub task_id: Option<String>,
    /// For `bulk-retry`: only these. Without it, every failed task.
    pub task_ids: Option<Vec<String>>,
    /// How many tasks you saw. If that has changed, nothing is done. `purge` needs it.
    pub expected: Option<i64>,
    /// For `restart`: the agent.
    pub member_id: Option<String>,
    /// For `purge` and `bulk-retry`: the lane's `version` that you saw. If other tasks have come, nothing is done.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct CommandResult {
    pub command: Command,
    /// How many tasks were changed.
    pub count: i64,
    pub task_ids: Vec<TaskId>,
}

/// Caps the requests to a project by one agent, or by each agent. It never applies to a person.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RateLimit {
    pub id: RateLimitId,
    /// Null for each agent, counted by itself.
    pub member_id: Option<MemberId>,
    pub member: Option<MemberName>,
    pub requests: i64,
    pub per_seconds: i64,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    pub version: i64,
}

/// Creating a rule needs both numbers. A change gives only what differs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct RateLimitInput {
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub member_id: Patch<String>,
    /// 1 to 10,000.
    pub requests: Option<i64>,
    /// 1 to 86,400.
    pub per_seconds: Option<i64>,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}
