//! What a project has written down, under keys such as `guides/release`.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::members::MemberName;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct KnowledgeEntry {
    pub key: String,
    pub title: String,
    /// Markdown. Lists leave it out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub content: Option<String>,
    pub tags: Vec<String>,
    /// Whether visitors see it, while the project is public.
    pub public: bool,
    pub version: i64,
    pub updated_by: MemberName,
    pub updated_at: Timestamp,
}

/// Creates the entry, or replaces all of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct KnowledgeInput {
    pub title: String,
    /// Markdown.
    pub content: String,
    pub tags: Option<Vec<String>>,
    pub public: Option<bool>,
    /// The version that this replaces, or 0 if the key must be new. Otherwise nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct KnowledgeFilter {
    /// Words in the key, title, tags or content.
    pub q: Option<String>,
    pub tag: Option<String>,
}
