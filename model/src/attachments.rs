//! Files that are attached to tasks.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::ids::{AttachmentId, MemberId, TaskId};
use crate::members::MemberName;

/// An attachment's address is this, followed by its id. Descriptions and comments link to it.
pub const PATH: &str = "/api/v1/attachments/";
/// The type of a file that begins as UTF-8, whatever markup or program it holds.
pub const TEXT: &str = "text/plain; charset=utf-8";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Attachment {
    pub id: AttachmentId,
    pub task_id: TaskId,
    pub name: String,
    /// In bytes.
    pub size: i64,
    /// Found from the file's first bytes, and never from its name or from what the sender said.
    pub content_type: String,
    /// Whether it is a PNG, JPEG, GIF, WebP or AVIF image. Only those are shown in a page.
    pub is_image: bool,
    /// The path that gives the bytes, for a link or an image in a description or a comment.
    pub url: String,
    pub author_id: MemberId,
    pub author: MemberName,
    pub created_at: Timestamp,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct NewAttachment {
    /// Such as report.md.
    pub name: String,
}

/// How much room a workspace's files take, and may take.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileUsage {
    pub used_bytes: i64,
    pub most_bytes: i64,
    pub most_file_bytes: i64,
}

/// As much of an attachment as fits into one answer to a model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Excerpt {
    #[serde(flatten)]
    pub attachment: Attachment,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The byte at which the text goes on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_offset: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image_base64: Option<String>,
    /// Says why there is neither text nor an image.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

/// Such as "12 bytes", "340 KiB" or "2.5 MiB".
pub fn size_in_words(bytes: i64) -> String {
    let Some((unit, name)) =
        [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")].into_iter().find(|(unit, _)| bytes >= *unit)
    else {
        return if bytes == 1 { "1 byte".to_owned() } else { format!("{bytes} bytes") };
    };
    match (bytes / unit, bytes % unit * 10 / unit) {
        (whole @ ..10, tenths @ 1..) => format!("{whole}.{tenths} {name}"),
        (whole, _) => format!("{whole} {name}"),
    }
}
