//! Saved views: a list's filters, grouping and order under a name.

use serde::{Deserialize, Serialize};

use crate::ids::{GoalId, ProjectId, ViewId};
use crate::tasks::TaskFilter;
use crate::{Permission, Timestamp};

/// Stands in a filter for labels, goals or parents that the reader cannot see, or that are gone. It matches no task.
pub const HIDDEN: &str = "_hidden";

/// The most bytes of a view's filter, as JSON. Every page carries the reader's views.
pub const FILTER_BYTES: usize = 2000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SavedView {
    pub id: ViewId,
    pub name: String,
    /// Null if it spans the projects that its reader may see.
    pub project_id: Option<ProjectId>,
    pub shared: bool,
    /// In a view that spans projects, `_hidden` stands for labels, goals or parents that are in none of the reader's.
    pub filter: TaskFilter,
    /// Whether the reader saved it.
    pub is_own: bool,
    /// Whether the reader may change its name and filter.
    pub can_edit: bool,
    pub version: i64,
    pub updated_at: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewView {
    pub name: String,
    /// A project's id or slug. Without one, the view spans the projects that its reader may see.
    pub project_id: Option<String>,
    /// False by default.
    pub shared: Option<bool>,
    pub filter: Option<TaskFilter>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct ViewChange {
    pub name: Option<String>,
    pub shared: Option<bool>,
    /// Replaces the whole filter.
    pub filter: Option<TaskFilter>,
    /// The version that this is based on. If the view has changed since, nothing is changed.
    pub version: Option<i64>,
}

/// The most labels, and the most goals, that a list across projects offers.
pub const MOST_CHOICES: i64 = 500;

/// What a list across projects can be filtered by.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FilterChoices {
    /// A name stands for the labels that bear it in any project.
    pub labels: Vec<String>,
    pub goals: Vec<(GoalId, ProjectId, String)>,
}

/// The key that it takes to share a view, in its project or else in the workspace.
pub fn key_to_share(is_of_a_project: bool) -> Permission {
    if is_of_a_project { Permission::LabelManage } else { Permission::ProjectCreate }
}

/// The key that it takes to change or delete a view that someone else has shared.
pub fn key_to_manage(is_of_a_project: bool) -> Permission {
    if is_of_a_project { Permission::ProjectUpdate } else { Permission::WorkspaceUpdate }
}
