//! All that a visitor can see. These types share no field by reference with the members' views, so that a field added
//! there cannot leak here.

use serde::{Deserialize, Serialize};

use crate::projects::JoinMode;
use crate::tasks::{Priority, TaskStatus};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PublicProject {
    pub name: String,
    /// Markdown.
    pub description: String,
    pub join_mode: JoinMode,
    pub cta_enabled: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PublicTask {
    pub title: String,
    pub status: TaskStatus,
    pub priority: Priority,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PublicKnowledge {
    pub key: String,
    pub title: String,
    /// Markdown.
    pub content: String,
    pub tags: Vec<String>,
}

/// Whether the reader is in a project that is public or open, and whether they could join it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Door {
    pub is_public: bool,
    /// Whether the project is open, and joining would give the reader something.
    pub can_join: bool,
    pub is_member: bool,
    pub is_signed_in: bool,
}
