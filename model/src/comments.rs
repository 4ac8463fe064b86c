//! Comments on tasks.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{CommentId, MemberId};
use crate::members::MemberName;
use crate::tasks::machine::TaskAction;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Comment {
    pub id: CommentId,
    pub author_id: MemberId,
    pub author: MemberName,
    /// Set if it was imported: its author as the file names them, which may be empty. No member wrote it then, so
    /// `author_id` is the import's id, and `author` only words this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub imported_author: Option<String>,
    /// Markdown.
    pub body: String,
    /// The body as sanitized HTML.
    pub body_html: String,
    /// The action whose reason or summary this is.
    pub action: Option<TaskAction>,
    pub created_at: Timestamp,
    pub edited_at: Option<Timestamp>,
    /// Grows with every change. Send it with an edit, to be told if someone else was faster.
    #[serde(default)]
    pub version: i64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct CommentInput {
    /// Markdown. `@` followed by a member's name or id puts the comment into their inbox.
    pub body: String,
    /// The version that the edit is based on. If there is a later one, nothing is changed.
    pub version: Option<i64>,
}
