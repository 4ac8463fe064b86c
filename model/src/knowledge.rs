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

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct KnowledgeComparison {
    /// By default, the last version before `to`.
    pub from: Option<i64>,
    /// By default, the present version.
    pub to: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct KnowledgeDiff {
    /// Without its content. Null if no version before `to` is kept, and every line is then added.
    pub from: Option<KnowledgeEntry>,
    /// With its content.
    pub to: KnowledgeEntry,
    /// Each run of changed lines, with up to three unchanged ones on either side.
    pub hunks: Vec<Vec<DiffLine>>,
    /// Whether lines beyond the first 5,000 are left out.
    pub is_cut: bool,
}

keyed! {
    pub enum DiffLineKind {
        Same = ("same", "Unchanged"),
        Removed = ("removed", "Removed"),
        Added = ("added", "Added"),
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct DiffLine {
    pub kind: DiffLineKind,
    /// The line's text, in pieces. Where a line was reworded, every second piece holds words that differ.
    pub pieces: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct KnowledgeRestoration {
    /// The version whose title, tags and content come back.
    pub restore: i64,
    /// The present version, as you saw it. If the entry has changed since, nothing is changed.
    pub version: i64,
}
