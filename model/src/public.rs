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

/// The project, as `workspace/project`, that the address of a members' page lies in.
pub fn project_of_path(path: &str) -> Option<String> {
    let (ws, rest) = path.strip_prefix("/w/")?.split_once('/')?;
    Some(format!("{ws}/{}", rest.strip_prefix("p/")?.split(['/', '?']).next()?))
}

/// Someone who comes from a project's public page, or from a link into the project, may sign up to join it.
pub fn project_to_join(next: &str) -> Option<String> {
    next.strip_prefix("/p/").map(str::to_owned).or_else(|| project_of_path(next))
}
