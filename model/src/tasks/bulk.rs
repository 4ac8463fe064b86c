//! One change to many tasks of a project.

use std::collections::BTreeMap;

use serde::de::{Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};

use super::{Task, TaskFilter};
use crate::Error;
use crate::patch::Patch;

/// Give one of `task_ids` and `filter`, and one of `change`, `action`, `delete` and `restore`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct BulkTasks {
    /// Up to 500 ids, numbers such as `#12` or keys such as `PLAT-12`.
    pub task_ids: Option<Vec<String>>,
    /// All the tasks that match, if they are at most 500.
    #[serde(default, deserialize_with = "without_unknown_fields")]
    pub filter: Option<TaskFilter>,
    pub change: Option<BulkTaskChange>,
    /// Any action on a task, such as `approve`.
    pub action: Option<String>,
    /// The reason or summary for `action`, or for a change of status.
    pub comment: Option<String>,
    /// For the actions `assign` and `handoff`: a member's id, or `me`.
    pub member_id: Option<String>,
    pub delete: Option<bool>,
    /// Brings back the deleted tasks that `task_ids` names.
    pub restore: Option<bool>,
    /// By task id, the version that you saw. A task that has moved on is refused.
    pub versions: Option<BTreeMap<String, i64>>,
}

/// A list ignores a parameter that it does not know. Here a mistyped one would change more tasks than were meant.
fn without_unknown_fields<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<TaskFilter>, D::Error> {
    #[derive(Deserialize)]
    struct Sent {
        #[serde(flatten)]
        filter: TaskFilter,
        #[serde(flatten)]
        unknown: BTreeMap<String, IgnoredAny>,
    }

    let Some(Sent { filter, unknown }) = Option::deserialize(deserializer)? else { return Ok(None) };
    match unknown.into_keys().next() {
        Some(field) => Err(D::Error::custom(format_args!("unknown field `{field}`"))),
        None => Ok(Some(filter)),
    }
}

/// A task gets all of this or, if any part is refused, none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct BulkTaskChange {
    /// Any status. Each task gets there by the action that fits it.
    pub status: Option<String>,
    pub priority: Option<String>,
    /// A member's id, `me`, or null for nobody.
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub assignee_id: Patch<String>,
    /// Names or ids.
    pub add_labels: Option<Vec<String>>,
    pub remove_labels: Option<Vec<String>>,
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub goal_id: Patch<String>,
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub due_date: Patch<String>,
    #[serde(default, deserialize_with = "crate::patch::present", skip_serializing_if = "Option::is_none")]
    pub estimate: Patch<f64>,
}

/// Tasks that were already as asked count as neither changed nor refused.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct BulkTaskResults {
    pub results: Vec<BulkTaskResult>,
    pub changed: i64,
    pub refused: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct BulkTaskResult {
    /// As the request named it.
    pub task_id: String,
    /// The task as it is now, without its description. Null if it was refused or deleted.
    pub task: Option<Task>,
    pub error: Option<Error>,
}
