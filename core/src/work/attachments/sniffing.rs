//! Telling a file's type from its first bytes. The only images here are those that can hold no script, so SVG is text.

use muster_model::attachments::TEXT;

pub(super) fn content_type(start: &[u8]) -> &'static str {
    let has = |at: usize, mark: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if has(0, b"\x89PNG\r\n\x1a\n") {
        "image/png"
    } else if has(0, b"\xff\xd8\xff") {
        "image/jpeg"
    } else if has(0, b"GIF87a") || has(0, b"GIF89a") {
        "image/gif"
    } else if has(0, b"RIFF") && has(8, b"WEBP") {
        "image/webp"
    } else if has(4, b"ftypavif") {
        "image/avif"
    } else if has(0, b"%PDF-") {
        "application/pdf"
    } else if is_text(start) {
        TEXT
    } else {
        "application/octet-stream"
    }
}

/// The start may end in the middle of a character.
fn is_text(start: &[u8]) -> bool {
    !start.contains(&0) && std::str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none())
}
