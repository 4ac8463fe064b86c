//! A project's feed and a task's history: work events, without what is the audit log's alone.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::audit::{Changes, Target};
use crate::ids::ProjectId;
use crate::members::MemberName;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Activity {
    pub seq: i64,
    pub at: Timestamp,
    pub action: String,
    pub actor: MemberName,
    pub project_id: Option<ProjectId>,
    pub target: Target,
    /// The present title of the task or goal that it is about, unless that was deleted.
    pub title: Option<String>,
    pub changes: Changes,
}
