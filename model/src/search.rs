//! Search across a workspace, limited to what the caller may read.

use serde::{Deserialize, Serialize};

keyed! {
    pub enum HitKind {
        Project = ("project", "Project"),
        Task = ("task", "Task"),
        Knowledge = ("knowledge", "Knowledge"),
        Member = ("member", "Member"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Hit {
    pub kind: HitKind,
    /// The id of the project, task or member, or the key of the knowledge entry.
    pub id: String,
    pub title: String,
    /// The slug of the project that it is in.
    pub project: Option<String>,
    /// A task's number.
    pub number: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SearchQuery {
    /// The words to find, or a task's number such as `#12`.
    pub q: Option<String>,
}
