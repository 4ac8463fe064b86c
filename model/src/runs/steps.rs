//! What an agent says and does during a run.

use serde::{Deserialize, Serialize};

use super::{ReportedUsage, RunStatus, Usage};
use crate::Timestamp;
use crate::ids::CommentId;

keyed! {
    /// Messages, thoughts and output may come in pieces, which a reader joins.
    pub enum StepKind {
        Message = ("message", "Message"),
        Thought = ("thought", "Thought"),
        /// The first line names the call. The rest is its detail, such as a unified diff.
        Tool = ("tool", "Tool call"),
        /// The whole plan, an item to a line, each after `[ ] `, `[~] ` for in progress, or `[x] `. The latest counts.
        Plan = ("plan", "Plan"),
        Output = ("output", "Output"),
    }
}

keyed! {
    pub enum CallState {
        Running = ("running", "Running"),
        Done = ("done", "Done"),
        Failed = ("failed", "Failed"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RunStep {
    pub n: i64,
    pub kind: StepKind,
    /// Plain text.
    pub text: String,
    /// A later `tool` step with the same `call` takes this one's place.
    pub call: Option<String>,
    pub state: Option<CallState>,
    pub at: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewStep {
    /// Counts from 1. A number that the run has had is ignored.
    pub n: i64,
    /// `message`, `thought`, `tool`, `plan` or `output`.
    pub kind: String,
    pub text: String,
    /// Names a tool call, so that a later step can say how it went.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub call: Option<String>,
    /// Of a tool call: `running`, `done` or `failed`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewSteps {
    /// At most 500. With none, the lease is still renewed.
    #[serde(default)]
    pub steps: Vec<NewStep>,
    /// It is still booked for an hour after the run has ended.
    pub usage: Option<ReportedUsage>,
    /// The latest comment on the task that the agent has been given.
    pub read_comment_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct StepReceipt {
    pub status: RunStatus,
    pub last_step: i64,
    pub lease_expires_at: Timestamp,
    /// What the run may spend on top of what it has reported. Null if no budget applies.
    #[serde(default)]
    pub allowance_micros: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct StepsAfter {
    /// The `n` of the last step that you have.
    pub after: Option<i64>,
}

/// One message of a run's socket. The last has a status that is not open, and `has_more` false.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepBatch {
    pub steps: Vec<RunStep>,
    /// More steps are stored already, and follow at once.
    pub has_more: bool,
    pub status: RunStatus,
    pub usage: Usage,
    pub read_comment_id: Option<CommentId>,
}
