//! Reading an attachment in pieces that a model can take.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::StreamExt;
use muster_model::attachments::{Excerpt, TEXT};
use muster_model::{Result, limits};

use crate::store::files::FileStream;
use crate::{Caller, Muster};

impl Muster {
    /// A text from the byte `offset` on, or a whole image.
    pub async fn attachment_excerpt(&self, caller: &Caller, id: &str, offset: u64) -> Result<Excerpt> {
        let (attachment, blob_id) = self.readable_attachment(caller, id).await?;
        let (size, is_text) = (attachment.size.unsigned_abs(), attachment.content_type == TEXT);
        let is_a_small_image = attachment.is_image && size <= limits::EXCERPT_IMAGE_BYTES as u64;
        let mut excerpt = Excerpt { attachment, text: None, next_offset: None, image_base64: None, note: None };
        if is_text && offset >= size {
            excerpt.text = Some(String::new());
        } else if is_text {
            let mut bytes = start_of(self.open_blob(&blob_id, offset).await?, limits::EXCERPT_TEXT_BYTES).await?;
            if offset + (bytes.len() as u64) < size {
                // The last character may be cut, so it is left to the next piece.
                let cut = bytes.iter().rev().take(4).position(|byte| byte & 0xc0 != 0x80).map_or(0, |at| at + 1);
                bytes.truncate(bytes.len() - cut);
                excerpt.next_offset = Some(offset + bytes.len() as u64);
            }
            excerpt.text = Some(String::from_utf8_lossy(&bytes).into_owned());
        } else if is_a_small_image {
            let bytes = start_of(self.open_blob(&blob_id, 0).await?, limits::EXCERPT_IMAGE_BYTES).await?;
            excerpt.image_base64 = Some(BASE64_STANDARD.encode(bytes));
        } else {
            let address = self.link(&excerpt.attachment.url);
            excerpt.note = Some(format!("This is neither text nor a small image. GET {address} gives its bytes."));
        }
        Ok(excerpt)
    }
}

async fn start_of(mut file: FileStream, most: usize) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    while start.len() < most
        && let Some(chunk) = file.bytes.next().await
    {
        start.extend_from_slice(&chunk?);
    }
    start.truncate(most);
    Ok(start)
}
