//! A run is one attempt by one agent at one task.

pub mod pickup;
pub mod steps;

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::ids::{CommentId, MemberId, ProjectId, RunId, TaskId};
use crate::members::MemberName;
use crate::tasks::Task;

keyed! {
    pub enum RunStatus {
        Running = ("running", "Running"),
        /// It has asked something that is not answered yet.
        Waiting = ("waiting", "Waiting"),
        Submitted = ("submitted", "Submitted"),
        Failed = ("failed", "Failed"),
        Released = ("released", "Released"),
        Lapsed = ("lapsed", "Lapsed"),
        Stopped = ("stopped", "Stopped"),
    }
}

keyed! {
    /// Why a run was ended with its task returned to the queue. The label is the run's `reason`.
    pub enum WaitReason {
        Budget = ("budget", "A budget was spent."),
        RunBudget = ("run_budget", "It reached the budget for one run."),
        AgentsPaused = ("agents_paused", "All agents were paused."),
    }
}

impl RunStatus {
    pub fn is_open(self) -> bool {
        matches!(self, Self::Running | Self::Waiting)
    }
}

/// One attempt by one agent at one task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AgentRun {
    pub id: RunId,
    pub status: RunStatus,
    /// Why it failed, or was ended for it.
    pub reason: Option<String>,
    /// Set if it was stopped with its task left to wait in the queue, until a person moves that task on.
    #[serde(default)]
    pub wait_reason: Option<WaitReason>,
    pub project_id: ProjectId,
    pub task_id: TaskId,
    pub task_number: i64,
    /// Such as `PLAT-12`.
    pub task_key: String,
    pub task_title: String,
    pub agent_id: MemberId,
    pub agent: MemberName,
    pub sponsor_id: MemberId,
    /// Whoever assigned the task, or else created it.
    pub requester_id: MemberId,
    pub requester: MemberName,
    /// Someone other than the requester wrote or changed the task's text, so the run's token is at most a contributor's.
    pub has_foreign_text: bool,
    pub started_at: Timestamp,
    pub ended_at: Option<Timestamp>,
    /// When its worker last posted steps, even none.
    pub heard_at: Option<Timestamp>,
    pub usage: Usage,
    /// False until it has reported a cost. `usage.cost_micros` is then 0, and means nothing.
    #[serde(default)]
    pub reports_cost: bool,
    /// The highest `n` of its steps.
    pub last_step: i64,
    /// How many steps were dropped from the middle, to keep within the limit.
    pub dropped_steps: i64,
    /// Set when it ends. The audit entry that ended it has the same.
    pub steps_digest: Option<String>,
    /// Its latest tool call or line of output, if you may read its steps.
    pub activity: Option<String>,
    /// Whether its worker passes comments of the requester and the sponsor on to the agent while it runs.
    pub steerable: bool,
    /// The latest comment that the agent has been given.
    pub read_comment_id: Option<CommentId>,
    /// Those who can answer what it is waiting for.
    pub waits_for: Vec<MemberName>,
    pub can_read_steps: bool,
    pub can_stop: bool,
    pub can_retry: bool,
}

/// The total so far, as the agent reports it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Usage {
    /// Millionths of a US dollar.
    pub cost_micros: i64,
    pub tokens: i64,
}

/// The totals so far. Leave out one that you do not know, since 0 is taken as a fact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ReportedUsage {
    /// Millionths of a US dollar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost_micros: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tokens: Option<i64>,
}

/// [`Usage`] cannot tell a cost of zero from none, so a zero is left out.
impl From<Usage> for ReportedUsage {
    fn from(Usage { cost_micros, tokens }: Usage) -> Self {
        Self { cost_micros: (cost_micros != 0).then_some(cost_micros), tokens: Some(tokens) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NextRun {
    /// How many seconds to wait for a task if there is none: 0 by default, 60 at most.
    pub wait: Option<u32>,
    /// Only this project, by id or slug.
    pub project: Option<String>,
    /// Says that you pass comments on to the agent while it runs.
    pub steerable: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct StartedRun {
    pub run: AgentRun,
    pub task: Task,
    /// The run's own token. It is shown once, and works until the run ends.
    pub token: Secret,
    /// What the run may spend: its share of what its budgets have left. Null if no budget applies.
    #[serde(default)]
    pub allowance_micros: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RunFilter {
    /// One or more, with commas between.
    pub status: Option<String>,
    /// An agent's id, or `me`.
    pub agent: Option<String>,
    /// A project's id or slug.
    pub project: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Renewal {
    /// Refuses the renewal if this run has ended.
    pub run_id: Option<String>,
}
