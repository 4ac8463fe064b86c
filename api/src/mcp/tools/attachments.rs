use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use muster_model::Permission::*;
use muster_model::attachments::NewAttachment;
use muster_model::{Error, Paging, Result};
use serde_json::{Value, json};

use super::*;

#[derive(Deserialize, JsonSchema)]
struct Content {
    text: Option<String>,
    base64: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Wanted {
    task: Option<String>,
    /// Its id or url.
    attachment: Option<String>,
    offset: Option<u64>,
    cursor: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "attachments_read",
            Reads,
            &[ProjectRead],
            "With task, list its files. With attachment, read that text or image.",
            async |me: Agent, (wanted,): (Wanted,)| read(me, wanted).await,
        ),
        Tool::new(
            "attachments_add",
            Writes,
            &[CommentWrite],
            "Attach a file to a task, as text or base64, up to 700 kB.",
            async |me: Agent, (on, input, content): (OnTask, NewAttachment, Content)| {
                me.muster.attach_file(&me.caller, &on.task, input, bytes_of(content)?.into()).await
            },
        ),
    ]
}

async fn read(me: Agent, Wanted { task, attachment, offset, cursor }: Wanted) -> Result<Value> {
    match (attachment.filter(|named| !named.is_empty()), task) {
        (Some(named), _) => {
            let id = named.rsplit('/').next().unwrap_or_default();
            Ok(json!(me.muster.attachment_excerpt(&me.caller, id, offset.unwrap_or(0)).await?))
        }
        (None, Some(task)) => {
            Ok(json!(me.muster.attachments(&me.caller, &task, &Paging { limit: None, cursor }).await?))
        }
        (None, None) => Err(Error::invalid("task", "Give a task to list its files, or an attachment to read.")),
    }
}

fn bytes_of(Content { text, base64 }: Content) -> Result<Vec<u8>> {
    match (text.filter(|text| !text.is_empty()), base64.filter(|encoded| !encoded.is_empty())) {
        (Some(text), None) => Ok(text.into_bytes()),
        (None, Some(encoded)) => {
            // Models also send a data URL, and leave the padding out.
            let bare = encoded.split_once(";base64,").map_or(encoded.as_str(), |(_, bare)| bare);
            BASE64_STANDARD_NO_PAD
                .decode(bare.split_whitespace().collect::<String>().trim_end_matches('='))
                .map_err(|_| Error::invalid("base64", "This is not Base64. Use its standard alphabet."))
        }
        _ => Err(Error::invalid("text", "Give either text or base64.")),
    }
}
