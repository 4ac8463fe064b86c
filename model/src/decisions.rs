//! What an agent asks, and a person decides.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::access_requests::AccessRequest;
use crate::approvals::Approval;
use crate::ids::{DecisionId, ProjectId, RunId, TaskId};
use crate::members::MemberName;

keyed! {
    /// The label continues a sentence that starts with the agent.
    pub enum DecisionKind {
        Question = ("question", "has a question"),
        /// To act on the agent's own machine.
        Permission = ("permission", "asks for permission"),
    }
}

keyed! {
    pub enum DecisionStatus {
        Pending = ("pending", "Waiting for an answer"),
        Answered = ("answered", "Answered"),
        /// Its run ended first, or the request for access was withdrawn.
        Cancelled = ("cancelled", "No longer needed"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Decision {
    pub id: DecisionId,
    pub kind: DecisionKind,
    pub status: DecisionStatus,
    pub run_id: RunId,
    pub project_id: ProjectId,
    pub task_id: TaskId,
    pub task_number: i64,
    /// Such as `PLAT-12`.
    pub task_key: String,
    pub task_title: String,
    pub agent: MemberName,
    /// Plain text. The first line is the question, and any others are its detail.
    pub text: String,
    pub options: Vec<String>,
    /// One of the options, or free text.
    pub answer: Option<String>,
    pub answered_by: Option<MemberName>,
    /// While it is pending: those who can answer it.
    pub waits_for: Vec<MemberName>,
    pub can_answer: bool,
    pub created_at: Timestamp,
    /// When it was answered or cancelled.
    pub ended_at: Option<Timestamp>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewQuestion {
    /// Plain text. Put the question in the first line.
    pub text: String,
    /// Up to 10 answers to choose from. Free text is always possible too.
    pub options: Option<Vec<String>>,
    /// `question`, the default, or `permission` to act on the agent's own machine.
    pub kind: Option<String>,
}

/// Give one of the two. An approval takes `option`, and `text` as a note beside it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct DecisionAnswer {
    pub text: Option<String>,
    /// One of the decision's options, to the letter.
    pub option: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct DecisionFilter {
    /// `pending`, `answered` or `cancelled`; for approvals, `approved`, `rejected`, `failed`, `expired` or `withdrawn`.
    pub status: Option<String>,
    /// A run's id.
    pub run: Option<String>,
    /// A project's id.
    pub project: Option<String>,
    /// Only the pending ones that you can answer.
    pub answerable: Option<bool>,
}

/// A decision of any kind. `kind` tells which.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum AnyDecision {
    OfRun(Decision),
    Access(AccessRequest),
    Approval(Approval),
}

impl AnyDecision {
    pub fn id(&self) -> &DecisionId {
        let (Self::OfRun(Decision { id, .. })
        | Self::Access(AccessRequest { id, .. })
        | Self::Approval(Approval { id, .. })) = self;
        id
    }
}
