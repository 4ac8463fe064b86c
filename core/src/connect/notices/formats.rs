//! A notice as the body of a request.

use muster_model::webhooks::WebhookFormat;
use muster_model::{ErrorCode, Result};
use serde::Serialize;
use serde_json::json;

use super::notice::Notice;
use super::{Body, slack};
use crate::text::input::disturbs_a_line;

/// Together they keep a text below 4,096 bytes, above which ntfy turns a message into a file.
const SENTENCE_CHARACTERS: usize = 600;
const EXCERPT_CHARACTERS: usize = 300;

pub(super) fn body(notice: &Notice, format: WebhookFormat) -> Result<Body> {
    let (sentence, url) = (one_line(&notice.data.text, SENTENCE_CHARACTERS), &notice.data.url);
    let excerpt = notice.data.excerpt.as_deref().map(|excerpt| one_line(excerpt, EXCERPT_CHARACTERS));
    let excerpt = excerpt.filter(|excerpt| !excerpt.is_empty());
    match format {
        WebhookFormat::Json => as_json(notice),
        WebhookFormat::Slack => as_json(&json!({ "text": slack::message(&sentence, excerpt.as_deref(), url) })),
        WebhookFormat::Text => {
            let lines: Vec<_> = [Some(sentence), excerpt, Some(url.clone())].into_iter().flatten().collect();
            Ok(Body { content_type: "text/plain; charset=utf-8", text: lines.join("\n") })
        }
    }
}

fn as_json(value: &impl Serialize) -> Result<Body> {
    Ok(Body { content_type: "application/json", text: serde_json::to_string(value).map_err(|_| ErrorCode::Internal)? })
}

pub(super) fn one_line(text: &str, most: usize) -> String {
    let words = text.split(|character: char| character.is_whitespace() || disturbs_a_line(character));
    let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", line[..end].trim_end()),
        None => line,
    }
}
