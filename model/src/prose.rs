//! What descriptions and comments have in common: checklists, and a preview.

use serde::{Deserialize, Serialize};

use crate::members::MemberName;

/// Sets one box of a checklist.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Tick {
    /// Which box, counted from 1 through the whole text. Boxes in code do not count.
    pub item: i64,
    pub done: bool,
    /// The version in which the boxes were counted. If the text was edited since, nothing is changed.
    pub version: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct TextToPreview {
    /// Markdown.
    pub body: String,
    /// False for a text in which `@` mentions nobody, such as knowledge. True by default.
    pub mentions: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TextPreview {
    /// The body as sanitized HTML.
    pub body_html: String,
    pub mentioned: Vec<MemberName>,
    /// The first word after each `@` that names no single active reader of the project.
    pub unreached: Vec<String>,
    /// Whether the text has more mentions than are looked at.
    pub too_many_mentions: bool,
}
